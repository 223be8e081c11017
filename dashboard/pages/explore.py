"""The results of a technique's own search for good settings, side by side."""

from dash import html

from dashboard.components import cards, cautions, measures
from dashboard.components.chips import Chips
from dashboard.components.elements import link, page_head
from dashboard.links import CHART, EXPLORE, View
from dashboard.runtime import charts
from dashboard.runtime.request import PageRequest
from recommender import ChartfitError, Recommendation

SECONDS = 20


def layout(request: PageRequest) -> html.Div:
    drawn = charts.drawn(request, View.parse(request.query))
    request.title = title = drawn.chart.definition.exploration
    if not title:
        raise ChartfitError("This kind of chart has no search for better settings.")
    found = request.require(
        ("explore", drawn.key), lambda: drawn.chart.explore(SECONDS), "Searching"
    )
    lead = f"What could be tried in about {SECONDS} seconds, the best first. Pick one to open it."
    back = link("Back to the chart", CHART, drawn.view.query(), "back")
    named = [
        setting
        for setting in drawn.controls
        if setting.name in drawn.chart.definition.explored
        or len({str(chart.params[setting.name]) for chart in found}) > 1
    ]

    measured = [chart.metrics for chart in found]
    varying = {name for one in measured for name in one if one[name] != measured[0].get(name)}

    def card(place: int, chart: Recommendation) -> html.Article:
        query = View.of(drawn.view.data, chart).query()
        choices = [f"{s.label}: {s.show(chart.params[s.name])}" for s in named]
        listed = html.Ul([html.Li(choice) for choice in choices], className="notes")
        numbers = measures.metric_list(chart, varying or None)
        warnings = cautions.listing(cautions.unmeasured(chart), CHART, lambda _: query)
        return cards.ranked_card(chart, place, query, query, *warnings, listed, numbers)

    shown = [card(place, chart) for place, chart in enumerate(found, 1)]
    return html.Div(
        [
            page_head(title, lead, back),
            html.Div(Chips(EXPLORE, request.query, drawn.chart.data).row(), className="chip-row"),
            html.H2("Results", className="unseen"),
            html.Div(shown, className="cards")
            if shown
            else html.P("Nothing could be finished in that time.", className="box empty"),
        ],
        className="page",
    )
