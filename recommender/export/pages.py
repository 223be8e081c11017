"""Charts as web pages that need no network."""

import html
from collections.abc import Iterable

from recommender.plotting.page import figures, html_page
from recommender.ranking.recommendation import Recommendation


def to_html(chart: Recommendation) -> str:
    """One self-contained page with the chart and its reason."""
    chart = chart.measured()
    return html_page(chart.title, [chart], [chart.figure()])


def report_html(charts: Iterable[Recommendation], title: str) -> str:
    """One self-contained page with several charts and their reasons."""
    measured = [chart.measured() for chart in charts]
    return html_page(title, measured, figures(measured), f"<h1>{html.escape(title)}</h1>")
