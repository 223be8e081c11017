"""The recommendations for a dataset: ranked cards, what was ruled out, and the data itself."""

from typing import Any

from dash import html

from dashboard.components import (
    fields,
    meaning,
    notes,
    picks,
    preview,
    question_box,
    reading,
    screens,
)
from dashboard.components.chips import Chips
from dashboard.components.databases import freshness, refresh_button
from dashboard.components.elements import button, folded, link, page_head, problem
from dashboard.components.regions import kept, placer, region
from dashboard.components.row_browser import Browsing
from dashboard.components.saving import make_board_button
from dashboard.links import (
    GALLERY,
    Size,
    Transform,
)
from dashboard.pages import gallery_cards
from dashboard.runtime import asking, charts, editors, estimates
from dashboard.runtime.estimates import Estimate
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
    Result,
    counted,
)


def layout(request: PageRequest) -> html.Div:
    entry = store().entry(request.query.get("data"))
    request.title = entry.name
    screen, size = screens.target(request.query, request.window)
    estimate = estimates.before_opening(request, size)
    try:
        data = charts.dataset(request, entry.ref)
    except Pending:
        if estimate is None:
            raise
        data = estimate.data
    except Cancelled:
        raise
    except ChartfitError as refusal:
        return _unreadable(request, entry, str(refusal))
    charts.keep_link_short(request, GALLERY, data)
    transform = Transform.parse(request.query)
    question = asking.on_the_gallery(request, data, size, screens.room(screen, request.window))
    rows = (
        data
        if data.estimated_from
        else charts.transformed_if_possible(request, entry.ref, transform)
    )
    chips = Chips(GALLERY, request.query, rows)
    tools = editors.frame(placer(editors.regions(request)))
    key = charts.ranking_key(request, size)
    result, estimate = estimates.ranking_or_estimate(request, data, size, estimate)
    place = placer(_meaning(request, data, rows, result, estimate))
    said = [*(result.notes if result else ()), *data.notes]
    criteria = region("criteria", *_criteria(request, rows, screen, size), inputs=True)
    # On a phone the controls would take the place of the first chart.
    choices = folded(
        "Choose what to show",
        criteria,
        place("about", "about"),
        style="choices",
        open=request.window[0] > screens.NARROW,
    )
    how_read = reading.summary(data, entry.options, store().outline_files(user()), said)
    folds = [
        meaning.corrections(place("roles", "stack")),
        region("notes", how_read, inputs=True),
        region("stacking", reading.stack_buttons(data, entry.options)),
    ]
    return html.Div(
        [
            region(
                "head",
                page_head(entry.name, _extent(data)),
                _actions(request, result),
                className="spread",
            ),
            freshness(entry.ref),
            place("sentence"),
            question_box.frame(placer(question)),
            html.Div([choices, tools], className="row-tools"),
            region("chips", *chips.row(), className="chip-row"),
            html.Div(folds, className="small-folds"),
            region("caveats", notes.caveats(said)),
            region(
                "cards",
                *gallery_cards.recommended(request, result, estimate, chips, screen),
                className="stack",
            ),
            gallery_cards.ruled_out(request, result, key),
            _your_data(request, rows if rows.rows else rows.unfiltered, result),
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


def _actions(request: PageRequest, result: Result | None) -> html.Div:
    """What can be done with the whole table, and the way to what lies below a dozen cards."""
    actions: list[Any] = [html.A("Check the data", href="#data", className="button small")]
    if result is not None and result.rejected:
        actions.append(html.A("Ruled out", href="#rejections", className="button small"))
    return html.Div([make_board_button(), *actions], className="buttons head-actions")


def _meaning(
    request: PageRequest,
    data: Dataset,
    rows: Dataset,
    result: Result | None,
    estimate: Estimate | None,
) -> list[html.Div]:
    understood, query = result and result.understanding, request.query
    guess = understood.about if understood else None
    about = region("about", *meaning.about_choice(rows, guess, query), inputs=True)
    if result is None:
        waiting = kept("sentence", html.Div(className="placeholder"))
        if estimate is not None:
            waiting = region("sentence", meaning.estimating(estimate.data))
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
            size="xs",
        ),
        fields.select_many(
            fields.field_id("column", "list"),
            "Which columns?",
            names,
            chosen,
            placeholder="" if chosen else "Let Chartfit choose",
            className="columns",
            size="xs",
        ),
        fields.select(
            fields.field_id("screen"), "Where will it be shown?", places, screen, size="xs"
        ),
    ]
    if screen == screens.CUSTOM:
        limits = {"min": SHORTEST_SIDE, "max": LONGEST_SIDE, "allowDecimal": False, "suffix": " px"}
        for side, pixels in zip(("width", "height"), size, strict=True):
            identity = fields.field_id(f"size.{side}", "side")
            parts.append(
                fields.number(identity, side.title(), pixels, className="side", size="xs", **limits)
            )
    return parts


def _your_data(request: PageRequest, data: Dataset, result: Result | None) -> html.Section:
    browsing = Browsing.parse(request.query, data)
    head = [html.H2("Your data"), region("row-search", browsing.search_box(), inputs=True)]
    waiting = html.Div(className="placeholder body")
    shown = region("preview", waiting, className="stack", inputs=True)
    if result is not None:
        shown = _preview(request, data, browsing, waiting)
    return html.Section([html.Div(head, className="spread"), shown], className="stack", id="data")


def _preview(request: PageRequest, data: Dataset, browsing: Browsing, waiting: Any) -> html.Div:
    first = preview.PAGES.first(request.query, len(data.columns))
    names = [column.name for column in data.columns[first : first + preview.PAGES.size]]
    shown = Transform(data.conditions, data.derivations)

    def work() -> tuple[dict[str, Any], Any]:
        described = data.cached(("preview", first), lambda: preview.describe(data, first))
        return described, browsing.page(data, names)

    return charts.deferred_region(
        request,
        "preview",
        ("preview", charts.rows_key(request.query.get("data"), shown), first, browsing),
        work,
        lambda found: preview.preview(data, *found, GALLERY, request.query),
        waiting,
        "stack",
        eager=data.is_cached(("preview", first)),
        inputs=True,
    )
