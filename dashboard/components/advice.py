"""Says how readable a chart is, and offers the measured ways to make it so."""

from typing import Any

from dash import html

from dashboard.components.cautions import Target
from dashboard.components.elements import link
from dashboard.links import CHART
from recommender import Fix, Recommendation


def strip(chart: Recommendation, fixes: list[Fix] | None, target: Target) -> html.Div:
    """The verdict in a sentence, and the first fix. `fixes` is None until they are known."""
    words, follow = [html.P(chart.legibility, className="legibility")], None
    if fixes:
        best = fixes[0]
        words.append(html.P(best.text, className="promise"))
        follow = link("Fix it for me", CHART, target(best), "button primary")
    elif fixes is None:
        words.append(html.P("Looking for ways to make it readable…"))
    elif chart.verdict != "good":
        words.append(html.P("No setting was found that rescues it. Try another kind of chart."))
    return html.Div(
        [html.Div(words, role="status"), follow], className=f"fix strip {chart.verdict}"
    )


def alternatives(fixes: list[Fix], target: Target) -> list[Any]:
    rows = [
        html.Div(
            [
                html.P(fix.text),
                link(
                    "Do this", CHART, target(fix), "button small", aria_label=f"Do this: {fix.text}"
                ),
            ],
            className="fix",
        )
        for fix in fixes
    ]
    return [html.H2("Other ways to fix it"), *rows] if rows else []


def best_first(fixes: list[Fix], widest: int) -> list[Fix]:
    """Those that reach the target lead, by rising sacrifice as the technique lists them.

    A plot area over `widest` would not be seen whole in the user's window, so it is a last resort.
    """

    def rank(fix: Fix) -> tuple[bool, bool, float]:
        return not fix.sufficient, fix.size[0] > widest, 0 if fix.sufficient else -fix.readability

    return sorted(fixes, key=rank)
