"""Two charts of one dataset side by side, each with its own controls, over their metrics."""

from typing import Any

from dash import html

from dashboard.components import cautions, figures, measures, picks, screens
from dashboard.components.chips import Chips
from dashboard.components.controls import Controls
from dashboard.components.elements import download, link, page_head, scroller
from dashboard.components.regions import region
from dashboard.links import CHART, COMPARE, GALLERY, OWN, Query, View
from dashboard.runtime import charts
from dashboard.runtime.charts import DrawnChart
from dashboard.runtime.request import PageRequest
from recommender import percent

SIDES = ("a", "b")


def layout(request: PageRequest) -> html.Div:
    request.title = "Compare"
    views = [charts.checked(request, View.parse(request.query, f"{side}.")) for side in SIDES]
    data = charts.dataset(request, views[0].data)
    charts.keep_link_short(request, COMPARE, data, *(f"{side}." for side in SIDES))
    outcomes = [charts.drawn_or_reason(request, view) for view in views]
    asked = views[0].transform.unmarked(request.query.all(OWN))
    back = link("All charts", GALLERY, asked.query(views[0].data).text(), "back resume")
    lead = "Change the settings or the kind of either chart, and watch the numbers."
    both = Query().changed({picks.PICK: [view.query() for view in views]})
    report = download("Download both as a report", "/export/report", both)
    sides = [_side(request, *side) for side in zip(SIDES, views, outcomes, strict=True)]
    return html.Div(
        [
            region("head", page_head("Side by side", lead, back), report, className="spread"),
            html.Div(sides, className="sides"),
            html.Section(
                [html.H2("The numbers"), region("numbers", _numbers(outcomes))],
                className="box stack",
            ),
        ],
        className="page",
    )


def _side(request: PageRequest, side: str, view: View, drawn: DrawnChart | str) -> html.Section:
    controls = Controls(COMPARE, request.query, f"{side}.")
    data = charts.transformed_if_possible(request, view.data, view.transform)
    chips = Chips(COMPARE, request.query, data, f"{side}.").row()
    if isinstance(drawn, str):
        adjust = controls.subject(data.unfiltered, view.unpacked(data).spec)
        shown: list[Any] = [html.P(drawn, className="empty")]
    else:
        adjust = controls.subject(data, drawn.chart.spec)
        adjust += controls.settings(drawn.chart, drawn.controls)
        room = screens.half_stage(request.window)
        scale = room / drawn.figure["layout"]["width"]
        remark = f"Shown here at {percent(scale)} of the size that was measured."
        shown = [
            html.Div(measures.headline(drawn.chart)),
            *cautions.listing(
                charts.cautions_of(request, drawn),
                COMPARE,
                lambda fix: view.fixed(fix).packed(data).written(request.query, f"{side}."),
            ),
            html.H3(drawn.chart.title),
            figures.fitted(drawn.figure, drawn.alt_text, room),
            html.P(
                [drawn.chart.legibility, html.Span(f" {remark}" * (scale < 1), className="muted")]
            ),
        ]
    alone = link("Open on its own", CHART, picks.onward(request.query, view), "button small")
    return html.Section(
        [
            region(f"head-{side}", html.H2(f"Chart {side.upper()}"), alone, className="spread"),
            region(f"chips-{side}", *chips, className="chip-row"),
            region(f"chart-{side}", *shown, className="stack"),
            region(f"controls-{side}", *adjust, className="fields", inputs=True),
        ],
        className="box stack",
    )


def _numbers(outcomes: list[DrawnChart | str]) -> Any:
    """Metrics share a row if they have the same name and label, and so the same meaning."""
    rows: dict[tuple[str, str], list[str]] = {}
    for side, drawn in enumerate(outcomes):
        if isinstance(drawn, str):
            continue
        for metric, value in drawn.chart.described_metrics:
            label = measures.qualified(drawn.chart, metric)
            key = metric.name, "Readable" if metric.name == "readability" else label
            rows.setdefault(key, ["–", "–"])[side] = measures.format_metric(metric, value)
    head = html.Tr([html.Th(name, scope="col") for name in ("Measure", "Chart A", "Chart B")])
    body = [
        html.Tr([html.Th(label, scope="row"), *map(html.Td, values)])
        for (_, label), values in rows.items()
    ]
    table = html.Table([html.Thead(head), html.Tbody(body)], className="table")
    return scroller(table, "The metrics of both charts")
