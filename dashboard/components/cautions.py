"""The ways in which a chart may mislead, each with the button that ends it."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import html

from dashboard.components.elements import link
from recommender import Fix, MeasuredCaution, Recommendation

# Gives the query of the page that a fix leads to.
Target = Callable[[Fix], str]


def listing(cautions: Sequence[MeasuredCaution], path: str, target: Target) -> list[Any]:
    return [_caution(caution, path, target) for caution in cautions]


def unmeasured(chart: Recommendation) -> list[MeasuredCaution]:
    """The warnings alone, for as long as their fixes are being tried."""
    return [MeasuredCaution("", text, None) for text in chart.warnings]


def _caution(caution: MeasuredCaution, path: str, target: Target) -> html.Div:
    words, follow = [html.P(caution.text, className="caution-text")], None
    if fix := caution.fix:
        words.append(html.P(fix.text, className="promise"))
        style, label = "button primary small", f"Fix it: {fix.text}"
        follow = link("Fix it", path, target(fix), style, aria_label=label)
    return html.Div([html.Div(words), follow], className="fix caution", role="note")
