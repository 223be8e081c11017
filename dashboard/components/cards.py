"""Cards: a thumbnail that fills in when it is ready, under a link to the full chart."""

from typing import Any

from dash import html

from dashboard.components.elements import attrs, href, link
from dashboard.components.measures import verdict
from dashboard.links import CHART, View
from recommender import Recommendation

THUMBNAIL = "/thumbnail"


def thumbnail(query: str, alt_text: str) -> html.Div:
    """assets/charts.js fetches the figure and puts its picture here."""
    about = attrs(data_figure=href(THUMBNAIL, query), aria_label=alt_text)
    return html.Div(className="thumbnail", role="img", **about)


def card(picture: Any, heading: Any, *more: Any, above: Any = None) -> html.Article:
    body = [above, html.H3(heading), *more]
    return html.Article([picture, html.Div(body, className="card-body")], className="card")


def view_card(view: View, title: str, *more: Any) -> html.Article:
    """A card for any view, without measuring it first."""
    heading = link(title, CHART, view.query(), "card-link")
    return card(thumbnail(view.query(), f"Preview of {title}"), heading, *more)


def ranked_card(chart: Recommendation, place: int, source: str, target: str, *more: Any) -> Any:
    """`source` is the query of the thumbnail, and `target` that of the chart page."""
    kind = html.Span(
        [html.Span(place, className="place"), chart.definition.label], className="kind"
    )
    return card(
        thumbnail(source, chart.alt_text),
        link(chart.title, CHART, target, "card-link"),
        *more,
        above=html.Div([kind, verdict(chart)], className="spread"),
    )


def reason(chart: Recommendation) -> html.P:
    """What the chart shows stands out from the small print on how it was set up."""
    lead = chart.finding if chart.why.startswith(chart.finding) else chart.legibility
    rest = html.Span(chart.why.removeprefix(lead), className="small-print")
    return html.P([lead, rest], className="why")


def waiting_cards(count: int) -> html.Div:
    blank = [html.Div(className="card placeholder") for _ in range(count)]
    return html.Div(blank, className="cards")
