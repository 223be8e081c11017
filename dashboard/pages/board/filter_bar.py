"""The filters above a board: for each dataset its tools and chips, and the editor that is open."""

from dataclasses import replace
from typing import Any

from dash import html

from dashboard.components.elements import attrs, button, link
from dashboard.components.filter_form import FILTER
from dashboard.components.forms import EDIT, EDIT_COLUMN, EDIT_METHOD
from dashboard.components.notes import caveats
from dashboard.components.regions import placer, region
from dashboard.condition_syntax import format_condition
from dashboard.filters import method_of
from dashboard.links import Query, Transform
from dashboard.runtime import board_filters, editors
from dashboard.runtime.board_filters import VIEWERS_PARAMETERS, Mark
from dashboard.runtime.boards import BOARD, OpenBoard
from dashboard.server.context import store
from recommender import Cancelled, ChartfitError, Column, Condition, Dataset, counted

TOOL = "button small tool"


def layout(opened: OpenBoard) -> html.Div:
    rows, notices = [], []
    for source in opened.sources:
        try:
            data, skipped = opened.filtered(source)
        except Cancelled:
            raise
        except ChartfitError:
            continue  # its tiles say why
        rows.append(_row(opened, source, data))
        notices += _notices(opened, source, data, skipped)
        # A replaced or published file is read with nobody looking at its reading notes.
        if opened.own and (doubts := caveats(data.notes)):
            notices.append(doubts)
    if chosen := _choices(opened):
        rows.append(html.Div(chosen, className="buttons"))
    editing = opened.query.get(EDIT) == FILTER and not opened.wall
    parts = editors.regions(opened.request) if editing else []
    # The board's own row of tools comes last, and so takes the place of the usual one.
    tools = editors.frame(placer([*parts, region("tools", *rows, *notices)]))
    return html.Div(tools, className="board-filters")


def _row(opened: OpenBoard, source: str, data: Dataset) -> html.Div:
    query, parts = board_filters.filtering(opened.query, opened.sources[source]), list[Any]()
    if len(opened.sources) > 1:
        parts.append(html.Strong(store().entry(opened.sources[source]).name))
    if not opened.wall:
        parts.append(_editor_link("Filter", query, f"{TOOL} tool-{FILTER}"))
        if clock := _clock(opened, source, data):
            parts.append(_editor_link("Date range", query, TOOL, clock.name))
    if len(data.sheets) > 1 and not data.stacked and (sheet := data.options.get("sheet")):
        parts.append(html.Span(f"Only “{sheet}”, of {len(data.sheets)} sheets", className="muted"))
    if chips := _chips(opened, source, data, query):
        parts.append(html.Ul(chips, className="chips", **attrs(aria_label="Filters")))
        rows = f"{data.rows:,} of {counted(data.unfiltered.rows, 'row')}"
        parts.append(html.Span(rows, className="rows-left muted", role="status"))
    return html.Div(parts, className="chip-row")


def _editor_link(words: str, query: Query, style: str, column: str = "", how: str = "") -> html.A:
    opening = {EDIT: FILTER, EDIT_COLUMN: column or None, EDIT_METHOD: how or None}
    return link(words, BOARD, query.changed(opening), style)


def _clock(opened: OpenBoard, source: str, data: Dataset) -> Column | None:
    """The column of dates that the tiles use, or else the table's first."""
    views = (slot.view for slot in opened.slots if slot.view and slot.source == source)
    used = {name for view in views for name in view.spec.columns}
    times = [c for c in data.columns if c.kind == "time" and c.grain != "clock"]
    return next((column for column in times if column.name in used), next(iter(times), None))


def _chips(opened: OpenBoard, source: str, data: Dataset, query: Query) -> list[html.Li]:
    viewers, chips = Transform.parse(query), []

    def chip(condition: Condition, remove: Any, style: str = "", editable: bool = True) -> None:
        words = data.describe(condition)
        text: Any = html.Span(words, className="chip-text")
        if editable and not opened.wall:
            how = method_of(condition)
            text = _editor_link(words, query, "chip-text", condition.column, how)
        parts = [text, None if opened.wall else remove]
        chips.append(html.Li(parts, className=f"chip {style}", title=words))

    def removal(condition: Condition, address: str) -> html.A:
        label = f"Remove the filter {data.describe(condition)}"
        return link("×", BOARD, address, "chip-remove", aria_label=label)

    own = opened.stored_filters(source) or Transform()
    for condition in board_filters.overridden(own, viewers).where:
        if condition in viewers.where:
            rest = replace(viewers, where=tuple(c for c in viewers.where if c != condition))
            chip(condition, removal(condition, rest.written(query)))
            continue
        label = f"Remove the filter {data.describe(condition)} from the board"
        value = {"source": source, "filter": format_condition(condition)}
        drop = button("×", "drop_filter", value, "chip-remove", aria_label=label)
        chip(condition, drop if opened.own else None, "column", condition.column not in own.derive)
    for mark in opened.marks_on(source):
        address = Mark.written(opened.query, [other for other in opened.marks if other != mark])
        chip(mark.condition, removal(mark.condition, address), editable=False)
    return chips


def _notices(opened: OpenBoard, source: str, data: Dataset, skipped: list[Condition]) -> list[Any]:
    said: list[list[Any]] = [
        [f"The filter “{data.describe(c)}” does not fit the present data, and is not applied."]
        for c in skipped
    ]
    if opened.stored_filters(source) is None:
        clear = button("Remove them", "drop_filter", {"source": source}, "button small")
        said.append(["The board's filters are damaged, and not applied. ", opened.own and clear])
    return [html.P([*filter(None, parts)], className="notice error") for parts in said]


def _choices(opened: OpenBoard) -> list[Any]:
    """What can be done with filters that are only in the link."""
    query = opened.query
    viewers = any(board_filters.viewers_filters(query, source).where for source in opened.sources)
    if opened.wall or not (viewers or opened.marks):
        return []
    style = "button quiet small"
    clear = link("Clear", BOARD, query.without(*VIEWERS_PARAMETERS), style)
    return [clear, button("Keep on the board", "keep_filters", None, style) if opened.own else None]
