"""The charts in the gallery: the ranked cards, and those that were ruled out."""

from collections.abc import Hashable
from typing import Any

from dash import html

from dashboard.components import (
    cards,
    cautions,
    picks,
    screens,
)
from dashboard.components.chips import Chips
from dashboard.components.elements import folded, link
from dashboard.components.measures import verdict
from dashboard.components.regions import region
from dashboard.links import (
    ABOUT,
    CHART,
    FIT,
    GALLERY,
    OWN,
    Query,
    Transform,
    View,
    format_size,
)
from dashboard.runtime import charts
from dashboard.runtime.estimates import ESTIMATE, Estimate
from dashboard.runtime.request import PageRequest
from dashboard.server.context import store
from recommender import (
    ChartfitError,
    Recommendation,
    Result,
)

LISTED_REJECTIONS = 12


def recommended(
    request: PageRequest,
    result: Result | None,
    estimate: Estimate | None,
    chips: Chips,
    screen: str,
) -> list[Any]:
    title = html.H2("Recommended charts", className="unseen")
    result, stage = (estimate.result, estimate.stage) if estimate else (result, None)
    if result is None:
        return [title, cards.waiting_card()]
    if not (found := result.recommended):
        return [title, _nothing(request, result, chips)]
    room = screens.room(screen, request.window)
    best, *rest = (_card(request, chart, place, room, stage) for place, chart in enumerate(found))
    others = (
        "How else can they be shown?" if request.query.get("column") else "What else stands out?"
    )
    return [title, best, cards.grouped(found[1:], rest, others)]


def _card(
    request: PageRequest, chart: Recommendation, place: int, room: int | None, stage: str | None
) -> Any:
    """`stage` names the estimate that it is from, if any. Its links lead to counted charts."""
    query, transform = request.query, Transform.parse(request.query)
    view = View.of(query.get("data"), chart)
    asked = {name: query.all(name) for name in ("column", "goal", ABOUT)}
    # The browser draws a thumbnail again only if its address changes, so a refresh must change it.
    copy = table.version if (table := store().shared_table(view.data)) else None
    source = transform.query(view.data).changed(
        {**asked, "size": format_size(chart.size), "place": place, "copy": copy, ESTIMATE: stage}
    )
    return cards.finding_card(
        chart,
        source,
        _opening(query, view, room),
        cards.own_filters(chart, transform.where),
        *cautions.listing(
            chart.cautions,
            CHART,
            lambda fix: _opening(query, view.fixed(fix).packed(chart.data), room),
        ),
        picks.toggle(
            GALLERY,
            query,
            view,
            chart.title,
            "button quiet small",
            "+ Add to report",
        ),
        best=place == 0,
    )


def _opening(query: Query, view: View, room: int | None = None) -> str:
    """The query of a chart's page. It marks the filters that are to stay behind on the way back."""
    own = picks.own_marks(query, view)
    return picks.carried(query, Query(view.query()).changed({FIT: room, OWN: own}))


def _nothing(request: PageRequest, result: Result, chips: Chips) -> html.Div:
    advice = (
        "Each chart that suits it was ruled out. The list below says what would rescue them."
        if result.rejected
        else "Charts need a column of numbers, dates or categories whose values differ. Check the "
        "column kinds below, or choose other columns."
    )
    failing = charts.failing_step(request, request.query.get("data"), chips.transform)
    if isinstance(failing, str):
        advice = f"The new column “{failing}” cannot be worked out from this data."
    elif failing:
        fault = "leaves no rows to chart" if chips.data.conditions else "does not fit this data"
        advice = f"The filter “{chips.data.describe(failing)}” {fault}."
    afresh = Query().changed({"data": request.query.get("data")})
    undo = link("Clear my choices", GALLERY, afresh, "button")
    parts = [html.H3("No readable chart for this choice"), html.P(advice, className="muted")]
    ways_out = [*chips.way_out(failing), undo if afresh != request.query.text() else None]
    return html.Div([*parts, html.Div(ways_out, className="buttons")], className="box empty")


def ruled_out(request: PageRequest, result: Result | None, key: Hashable) -> html.Div:
    if result is None or not result.rejected:
        return region("rejected")
    rejected = result.rejected[:LISTED_REJECTIONS]
    try:
        fixes = request.defer(("rescue", key), lambda: [chart.fixes for chart in rejected])
    except ChartfitError:
        fixes = None
    items = [
        _rejection(request, chart, fixes[place] if fixes else [])
        for place, chart in enumerate(rejected)
    ]
    title = ["Charts that were ruled out", html.Span(f" · {len(items)}", className="muted")]
    listing = html.Ul(items, className="rejections", id="rejections")
    return region("rejected", folded(title, listing, style="box", id="ruled-out"))


def _rejection(request: PageRequest, chart: Recommendation, fixes: list[Any]) -> html.Li:
    def to(view: View, words: str) -> Any:
        return link(words, CHART, _opening(request.query, view))

    view = View.of(request.query.get("data"), chart)
    name = html.H3(to(view, f"{chart.definition.label}: {chart.title}"))
    rescues = [html.Li(to(view.fixed(fix).packed(chart.data), fix.text)) for fix in fixes]
    return html.Li(
        [
            html.Div([name, verdict(chart)], className="buttons"),
            html.P(chart.why),
            html.Ul(rescues, className="notes") if rescues else None,
        ]
    )
