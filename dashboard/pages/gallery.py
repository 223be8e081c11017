"""The recommendations for a dataset: ranked cards, what was ruled out, and the data itself."""

from collections.abc import Hashable
from typing import Any

from dash import html

from dashboard.components import (
    cards,
    cautions,
    fields,
    meaning,
    picks,
    preview,
    question_box,
    reading,
    screens,
)
from dashboard.components.chips import Chips
from dashboard.components.databases import freshness, refresh_button
from dashboard.components.elements import button, folded, link, page_head, problem
from dashboard.components.measures import verdict
from dashboard.components.regions import kept, placer, region
from dashboard.links import (
    ABOUT,
    CHART,
    FIT,
    GALLERY,
    OWN,
    Query,
    Size,
    Transform,
    View,
    format_size,
)
from dashboard.runtime import asking, charts, editors
from dashboard.runtime.request import PageRequest, Pending
from dashboard.server.context import store, user
from dashboard.server.store import Entry
from recommender import (
    LONGEST_SIDE,
    SHORTEST_SIDE,
    Cancelled,
    ChartfitError,
    Dataset,
    Goal,
    Recommendation,
    Result,
    counted,
)

LISTED_REJECTIONS = 12


def layout(request: PageRequest) -> html.Div:
    entry = store().entry(request.query.get("data"))
    request.title = entry.name
    try:
        data = charts.dataset(request, entry.ref)
    except Cancelled:
        raise
    except ChartfitError as refusal:
        return _unreadable(request, entry, str(refusal))
    charts.keep_link_short(request, GALLERY, data)
    screen, size = screens.target(request.query, request.window)
    transform = Transform.parse(request.query)
    question = asking.on_the_gallery(request, data, size, screens.room(screen, request.window))
    rows = charts.transformed_if_possible(request, entry.ref, transform)
    chips = Chips(GALLERY, request.query, rows)
    tools = editors.frame(placer(editors.regions(request)))
    key = charts.ranking_key(request, size)
    try:
        result = charts.ranking(request, size)
    except Pending:
        result = None
    except Cancelled:
        raise
    except ChartfitError as refusal:
        # The controls and the preview stay, as they are how the user gets out of this.
        result = Result([], [], (str(refusal),))
    return html.Div(
        [
            region(
                "head", page_head(entry.name, _extent(data)), _jumps(result), className="spread"
            ),
            freshness(entry.ref),
            meaning.frame(placer(_meaning(request, data, rows, result))),
            question_box.frame(placer(question)),
            region(
                "criteria",
                *_criteria(request, rows, screen, size),
                className="box criteria",
                inputs=True,
            ),
            html.Div(
                [tools, region("chips", *chips.row(), className="chip-row")], className="row-tools"
            ),
            region(
                "notes",
                reading.summary(data, entry.options, store().outline_files(user())),
                inputs=True,
            ),
            region("cards", *_cards(request, result, chips, screen, size), className="stack"),
            _rejected(request, result, key),
            html.Section(
                [
                    html.H2("Your data"),
                    _preview(request, rows if rows.rows else rows.unfiltered, result),
                ],
                className="stack",
                id="data",
            ),
            region("tray", *picks.tray(GALLERY, request.query), className="tray"),
        ],
        className="page gallery",
    )


def _unreadable(request: PageRequest, entry: Entry, reason: str) -> html.Div:
    other = "table" if entry.origin == "database" else "file"
    ways_out: list[Any] = [link(f"Choose another {other}", "/", style="button")]
    if entry.options:
        ways_out.insert(0, reading.undo_button("button"))
    if table := store().shared_table(entry.ref):
        ways_out.insert(0, refresh_button(table, "Try again", "button primary"))
        return html.Div(
            problem(f"{entry.name} could not be read", reason, *ways_out), className="page"
        )
    if entry.origin == "upload" and entry.owner == user():
        ways_out.append(button("Delete this file", "delete", entry.ref))
    return html.Div(
        [
            region("problem", problem(f"{entry.name} could not be read", reason, *ways_out)),
            region("second-try", reading.second_try(request.query), inputs=True),
        ],
        className="page",
    )


def _extent(data: Dataset) -> str:
    parts = [counted(data.rows, "row"), counted(len(data.columns), "column")]
    if data.tree is not None:
        tree = data.tree.to_dict()
        parts.append(
            f"a hierarchy of {counted(tree['nodes'], 'item')} "
            f"on {counted(tree['height'] + 1, 'level')}"
        )
    return " · ".join(parts)


def _jumps(result: Result | None) -> html.Div:
    """What lies below a dozen cards would otherwise not be found."""
    places = [("Check the data and its columns", "#data")]
    if result is not None and result.rejected:
        places.append(("What was ruled out", "#rejections"))
    links = [html.A(words, href=place, className="button small") for words, place in places]
    return html.Div(links, className="buttons")


def _meaning(
    request: PageRequest, data: Dataset, rows: Dataset, result: Result | None
) -> list[html.Div]:
    understood, query = result and result.understanding, request.query
    guess = understood.about if understood else None
    about = region("about", *meaning.about_choice(rows, guess, query), inputs=True)
    if result is None:
        waiting = kept("sentence", html.Div(className="placeholder"))
        return [waiting, about, kept("roles", inputs=True)]
    if not understood:
        return [about, region("roles", inputs=True)]
    roles = region("roles", *meaning.role_choices(data, understood, query), inputs=True)
    return [region("sentence", meaning.sentence(understood)), about, roles]


def _criteria(request: PageRequest, data: Dataset, screen: str, size: Size) -> list[Any]:
    query = request.query
    goals = [(charts.ANY_GOAL, "Whatever stands out"), *((goal.value, goal.label) for goal in Goal)]
    names = [(column.name, column.name) for column in data.columns]
    chosen = Transform.parse(query).unpacked(data, query.all("column"))
    places = [(name, label) for name, (label, _) in screens.SCREENS.items()]
    parts = [
        reading.sheet_switch(data),
        reading.table_switch(data),
        reading.range_switch(data),
        fields.select(
            fields.field_id("goal"),
            "What do you want to see?",
            goals,
            query.get("goal") or charts.ANY_GOAL,
        ),
        fields.select_many(
            fields.field_id("column", "list"),
            "Which columns?",
            names,
            chosen,
            placeholder="" if chosen else "Let Chartfit choose",
            className="columns",
        ),
        fields.select(fields.field_id("screen"), "Where will it be shown?", places, screen),
    ]
    if screen == screens.CUSTOM:
        limits = {"min": SHORTEST_SIDE, "max": LONGEST_SIDE, "allowDecimal": False, "suffix": " px"}
        for side, pixels in zip(("width", "height"), size, strict=True):
            identity = fields.field_id(f"size.{side}", "side")
            parts.append(fields.number(identity, side.title(), pixels, className="side", **limits))
    return parts


def _cards(
    request: PageRequest, result: Result | None, chips: Chips, screen: str, size: Size
) -> list[Any]:
    title = html.H2("Recommended charts")
    if result is None:
        return [html.Div(title, className="spread"), cards.waiting_cards(3)]
    sized = html.Span(
        f"Best first, each set up for {size[0]:,} × {size[1]:,} px", className="muted"
    )
    style = "remark" if result.recommended else "notice"
    notes = html.P(" ".join(result.notes), className=style) if result.notes else None
    room = screens.room(screen, request.window)
    shown = [_card(request, chart, place, room) for place, chart in enumerate(result.recommended)]
    body = html.Div(shown, className="cards") if shown else _nothing(request, result, chips)
    return [html.Div([title, sized], className="spread"), notes, body]


def _card(request: PageRequest, chart: Recommendation, place: int, room: int | None) -> Any:
    query, transform = request.query, Transform.parse(request.query)
    view = View.of(query.get("data"), chart)
    asked = {name: query.all(name) for name in ("column", "goal", ABOUT)}
    # The browser draws a thumbnail again only if its address changes, so a refresh must change it.
    copy = table.version if (table := store().shared_table(view.data)) else None
    source = transform.query(view.data).changed(
        {**asked, "size": format_size(chart.size), "place": place, "copy": copy}
    )
    return cards.ranked_card(
        chart,
        place + 1,
        source,
        _opening(query, view, room),
        cards.own_filters(chart, transform.where),
        *cautions.listing(
            chart.cautions,
            CHART,
            lambda fix: _opening(query, view.fixed(fix).packed(chart.data), room),
        ),
        cards.reason(chart),
        picks.toggle(
            GALLERY,
            query,
            view,
            chart.title,
            "button quiet small",
            "+ Choose for a report or to compare",
        ),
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


def _rejected(request: PageRequest, result: Result | None, key: Hashable) -> html.Div:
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


def _preview(request: PageRequest, data: Dataset, result: Result | None) -> html.Div:
    waiting = html.Div(className="placeholder body")
    if result is None:
        return region("preview", waiting, className="stack", inputs=True)
    first = preview.PAGES.first(request.query, len(data.columns))
    shown = Transform(data.conditions, data.derivations)
    key = "preview", charts.rows_key(request.query.get("data"), shown), first
    return charts.deferred_region(
        request,
        "preview",
        key,
        lambda: preview.describe(data, first),
        lambda described: preview.preview(data, described, first, GALLERY, request.query),
        waiting,
        "stack",
        inputs=True,
    )
