"""One chart at its exact size, with its controls, its metrics, advice and exports."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import html

from dashboard.components import (
    advice,
    cautions,
    figures,
    measures,
    panels,
    picks,
    question_box,
    screens,
    values,
)
from dashboard.components.chips import Chips
from dashboard.components.controls import CURVE, WINDOW, Controls, has_range
from dashboard.components.databases import freshness
from dashboard.components.download_menu import download_menu
from dashboard.components.elements import button, download, folded, href, link, page_head
from dashboard.components.regions import kept, placer, region
from dashboard.components.saving import save_button
from dashboard.links import (
    CHART,
    COLUMN,
    COMPARE,
    EXPLORE,
    FIT,
    GALLERY,
    OWN,
    SETTING,
    Query,
    View,
    format_size,
)
from dashboard.reasons import readability_fixes
from dashboard.runtime import asking, charts, editors, searches
from dashboard.runtime.charts import DrawnChart
from dashboard.runtime.downloads import WARNED_FIGURE, file_stem
from dashboard.runtime.request import PageRequest, Redirect
from dashboard.server.context import store
from recommender import LONGEST_SIDE, Change, ChartfitError, Fix, get_technique

SWEEP = "sweep"


def layout(request: PageRequest) -> html.Div:
    view = charts.checked(request, View.parse(request.query))
    if not request.query.get("size"):
        # Without a size in it, a link would show a colleague another chart.
        raise Redirect(href(CHART, _in_this_window(request)))
    data = charts.dataset(request, view.data)
    charts.keep_link_short(request, CHART, data)
    drawn = charts.drawn_or_reason(request, view)
    if isinstance(drawn, str):
        return _page(view, _without_a_chart(request, view, drawn))
    question = asking.on_a_chart(request, drawn)
    _fit(request, drawn)
    chart = drawn.chart
    request.title = chart.title
    controls = Controls(CHART, request.query)
    refitting = Query(charts.kept_in_window(request, drawn, request.query.text()))
    return _page(
        view,
        [
            *_head(request, view, chart.title, drawn.finding),
            region("chips", *Chips(CHART, refitting, chart.data).row()),
            *question,
            *editors.regions(request, drawn),
            region("toolbar", *_toolbar(request, drawn)),
            region("search", *searches.boxes(request, drawn), inputs=True),
            searches.matches(request, drawn),
            region("chart", figures.exact(drawn.figure, drawn.alt_text, "chart")),
            region("reading", *_reading(request, drawn)),
            *_advice(request, drawn),
            region("headline", *measures.headline(chart)),
            _curve(request, drawn),
            region("controls", *controls.settings(chart, drawn.controls), inputs=True),
            region("subject", *controls.subject(chart.data, chart.spec), inputs=True),
            *_panels(request, drawn),
            _values(request, drawn),
            region("method", *measures.explanations(chart)),
            _score(request, drawn),
            region("tray", *picks.tray(CHART, request.query)),
        ],
    )


def _in_this_window(request: PageRequest) -> str:
    size = format_size(screens.in_window(request.window))
    return request.query.changed({"size": size, FIT: screens.stage(request.window)})


def _fit(request: PageRequest, drawn: DrawnChart) -> None:
    """What axes and legend take is known only once a chart is drawn, so it is narrowed then."""
    if not request.query.get(FIT):
        return
    most = int(request.query.number(FIT, 0, 1, LONGEST_SIDE))
    size = screens.narrowed(drawn.chart.size, drawn.figure["layout"]["width"], most)
    again = most if size != drawn.chart.size else None
    raise Redirect(href(CHART, request.query.changed({"size": format_size(size), FIT: again})))


def _page(view: View, regions: list[html.Div]) -> html.Div:
    """The same frame for every chart, so that controls keep the keyboard's focus."""
    place = placer(regions)
    ways = [place("steering", "stack"), place("search"), place("matches", "buttons")]
    stage = [place("advice"), html.Div(ways, className="ways"), place("chart")]
    stage += [
        place("other-answers", "stack"),
        place("reading", "stack"),
        place("alternatives", "alternatives"),
    ]
    side = [
        html.Section(
            [html.H2("How readable is it?"), place("headline"), place("curve")],
            className="box readability",
        ),
        html.Section([html.H2("Adjust it"), place("controls", "stack")], className="box stack"),
    ]
    more = [
        place("panels", "panels"),
        html.Section(
            [html.H2("Show something else"), place("subject", "subject")], className="box stack"
        ),
        folded("The numbers behind the chart", place("values", "stack"), style="box"),
        folded("How is this measured?", place("method", "explanations"), style="box"),
        folded("How was it scored?", place("score", "score"), style="box"),
    ]
    parts = [
        html.Div(stage, className="box stack chart-main"),
        html.Div(side, className="stack chart-side"),
        html.Div(more, className="stack chart-more"),
    ]
    top = html.Div([place("back"), place("toolbar", "spread")], className="spread chart-top")
    heading = [place("head"), question_box.frame(place), editors.frame(place)]
    heading.append(place("chips", "chip-row"))
    return html.Div(
        [
            top,
            html.Div(heading, className="chart-heading"),
            freshness(view.data),
            html.Div(parts, className="chart-page"),
            place("tray", "tray"),
        ],
        className="page charting",
    )


def _head(request: PageRequest, view: View, title: str, lead: str) -> list[html.Div]:
    asked = view.transform.unmarked(request.query.all(OWN))
    gallery = picks.carried(request.query, asked.query(view.data).text())
    back = link(f"All charts for {store().entry(view.data).name}", GALLERY, gallery, "back resume")
    head = page_head(title, lead or get_technique(view.spec.technique).purpose)
    return [region("back", back), region("head", head)]


def _without_a_chart(request: PageRequest, view: View, reason: str) -> list[html.Div]:
    """The user is part of the way through a change of columns, or no chart is left to draw."""
    query, spec = request.query, view.spec
    request.title = label = get_technique(spec.technique).label
    data = charts.transformed_if_possible(request, view.data, view.transform)
    chips = Chips(CHART, query, data)
    failing = charts.failing_step(request, view.data, view.transform)
    shown, names = view.unpacked(data).spec, set(view.transform.names(data))
    known = [name for name in shown.columns if name in names]
    # Removing a sound filter would not bring back a column that is gone.
    suspect = failing is not None or len(known) == len(shown.columns)
    ways_out = chips.way_out(failing) if request.refusal and suspect else []
    if spec.facet:
        ways_out.append(link("Join the panels", CHART, query.without("facet"), "button"))
    if spec.settings and request.refusal:
        ways_out.append(link("Reset the settings", CHART, query.without(SETTING), "button"))
    asked = view.transform.query(view.data).changed({COLUMN: view.transform.packed(data, known)})
    ways_out.append(link("See the charts for these columns", GALLERY, asked, "button"))
    message = [html.P(reason, role="status"), html.Div(ways_out, className="buttons")]
    subject = Controls(CHART, query).subject(data.unfiltered, shown)
    return [
        *_head(request, view, label, ""),
        region("chips", *chips.row()),
        *editors.regions(request),
        region("chart", html.Div(message, className="empty")),
        region("subject", *subject, inputs=True),
    ]


def _toolbar(request: PageRequest, drawn: DrawnChart) -> list[Any]:
    chart, view = drawn.chart, View.of(drawn.view.data, drawn.chart)
    query, name = view.query(), file_stem(chart.title)
    # The figure on the page lacks the title and the warnings, which a picture must carry itself.
    image = {"name": name, "figure": href(WARNED_FIGURE, query)}
    files = [
        html.Span("Download", className="muted"),
        *(
            button(kind.upper(), "image", {"format": kind, **image}, "button small")
            for kind in ("png", "svg")
        ),
        *download_menu(query),
        download("Web page", "/export/html", query, "button small"),
        download("CSV", values.VALUES_FILE, query, "button small"),
        download("Python", "/export/python", query, "button small"),
    ]
    twice = picks.side_by_side(view, view, request.query.all(OWN))
    steps = [
        link("Compare", COMPARE, twice, "button small"),
        picks.toggle(CHART, request.query, view, chart.title, "button small", "Add to report"),
        button("Copy link", "copy", style="button small"),
        save_button(),
    ]
    if search := chart.definition.exploration:
        steps.insert(0, link(search, EXPLORE, query, "button primary small"))
    return [html.Div(files, className="buttons"), html.Div(steps, className="buttons")]


def _reading(request: PageRequest, drawn: DrawnChart) -> list[Any]:
    chart, notes = drawn.chart, [html.Li(note) for note in drawn.chart.notes]
    if drawn.figure["layout"]["width"] > screens.stage(request.window):
        fit = link("fit it to this window", CHART, _in_this_window(request))
        notes.insert(
            0, html.Li(["The chart is wider than its box. Scroll sideways, or ", fit, "."])
        )
    listed = html.Ul(notes, className="notes muted") if notes else None
    return [listed, *measures.plain_then_technical(chart), measures.by_panel(chart)]


def _advice(request: PageRequest, drawn: DrawnChart) -> list[html.Div]:
    def target(fix: Fix) -> str:
        return picks.onward(request.query, drawn.view.fixed(fix).packed(drawn.chart.data))

    def repair(fix: Fix) -> str:
        own = picks.own_marks(request.query, drawn.view.fixed(fix))
        return charts.kept_in_window(request, drawn, Query(target(fix)).changed({OWN: own}))

    fixes: list[Fix] | None = []
    if drawn.chart.verdict != "good":
        with suppress(ChartfitError):
            fixes = request.defer(("fixes", drawn.key), lambda: readability_fixes(drawn.chart))
    margins = drawn.figure["layout"]["width"] - drawn.chart.size[0]
    widest = max(screens.stage(request.window) - margins, drawn.chart.size[0])
    fixes = fixes and advice.best_first(fixes, widest)
    warnings = cautions.listing(charts.cautions_of(request, drawn), CHART, repair)
    # Praise for a chart's readability would drown the warning above it.
    praise = warnings and drawn.chart.verdict == "good"
    return [
        region("advice", *warnings, None if praise else advice.strip(drawn.chart, fixes, target)),
        region("alternatives", *advice.alternatives((fixes or [])[1:], target)),
    ]


def _curve(request: PageRequest, drawn: DrawnChart) -> html.Div:
    chart, params = drawn.chart, drawn.chart.params
    ranged = [s for s in drawn.controls if has_range(s) and params[s.name] is not None]
    tuned = [setting.name for setting in ranged if setting.default is None]
    name = request.query.get(CURVE)
    if name != WINDOW and name not in [setting.name for setting in ranged]:
        name = tuned[0] if tuned else WINDOW
    if drawn.slow and request.query.get(SWEEP) != name:
        ask = link("Draw the curve", CHART, request.query.changed({SWEEP: name}), "button small")
        why = html.P("For this chart, trying other values takes a while.", className="muted")
        return region("curve", html.Div([why, ask], className="on-request"))
    # A setting's curve does not depend on its own value, so it is made once for a whole drag.
    held = drawn.view.spec.settings if name == chart.definition.threshold.name else params
    rest = tuple((other, str(value)) for other, value in sorted(held.items()) if other != name)
    subject = View(drawn.view.data, replace(chart.spec, settings={}, labels={}))
    key = "curve", charts.view_key(subject), name, rest
    current = chart.size[0] if name == WINDOW else params[name]
    return charts.deferred_region(
        request,
        "curve",
        key,
        lambda: chart.curve(name),
        lambda curve: figures.readability_curve(curve, current, chart.readability, chart.threshold),
        html.Div(className="placeholder"),
    )


def _panels(request: PageRequest, drawn: DrawnChart) -> list[html.Div]:
    def linker(change: Change, style: str) -> Any:
        path, query = charts.destination(request.query, drawn, change)
        return link(change.text, path, query, style)

    key, eager = ("panels", drawn.key), not request.sliding
    try:
        prepared = request.defer(key, lambda: panels.prepare(drawn.chart), eager)
    except ChartfitError as refusal:
        return [region("panels", html.P(str(refusal), className="notice error"))]
    if prepared is None:
        return [kept("steering"), kept("panels", html.Div(className="placeholder panel"))]
    return [
        region("steering", *panels.above(prepared, linker)),
        region(
            "panels", *panels.below(prepared, drawn.view.query(), screens.stage(request.window))
        ),
    ]


def _values(request: PageRequest, drawn: DrawnChart) -> html.Div:
    return charts.deferred_region(
        request,
        "values",
        ("values", drawn.key),
        lambda: values.first_rows(drawn.chart),
        lambda first: values.values_table(first, drawn.view.query()),
    )


def _score(request: PageRequest, drawn: DrawnChart) -> html.Div:
    return charts.deferred_region(
        request,
        "score",
        ("score", drawn.key),
        lambda: (drawn.chart.score_parts, drawn.chart.score),
        lambda scored: measures.score_parts(*scored),
    )
