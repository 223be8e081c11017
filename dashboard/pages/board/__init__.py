"""A board. Anyone with its link sees it and can filter it; its owner arranges it."""

import time
from typing import Any

from dash import html

from dashboard.components import saving, tiles
from dashboard.components.download_menu import download_menu
from dashboard.components.elements import attrs, button, download, link
from dashboard.components.forms import EDITOR_PARAMETERS
from dashboard.components.freshness import data_age, moment
from dashboard.components.picks import MOST_PICKS, PICK
from dashboard.components.regions import kept, region
from dashboard.links import CHART, Query
from dashboard.pages.board import adding, filter_bar
from dashboard.runtime.board_downloads import BOARD_FILES
from dashboard.runtime.boards import ARRANGE, BOARD, WALL, Fitted, OpenBoard, Slot
from dashboard.runtime.request import PageRequest, Pending
from dashboard.server.saved import Board
from recommender import TileSpec

# Each is a thread, and more of them would only slow each other down.
TILES_AT_ONCE = 3
CHECK_EVERY_SECONDS = 30


def layout(request: PageRequest) -> html.Div:
    opened = OpenBoard(request)
    request.title = opened.board.name
    arranging = opened.own and bool(request.query.get(ARRANGE))
    failures = [html.P(text, className="notice error") for text in opened.keep_current()]
    bar = filter_bar.layout(opened)
    fitted = _fitted(opened)
    shown = [_tile(opened, slot, fitted.get(slot.tile.id), arranging) for slot in opened.slots]
    heading = html.Div([html.H1(opened.board.name), _ages(opened)], className="board-title")
    head = region("head", heading, _buttons(opened, fitted, arranging), className="spread")
    about = attrs(data_config=tiles.PLOT_OPTIONS, data_every=CHECK_EVERY_SECONDS)
    return html.Div(
        [
            head,
            region("failures", *failures),
            bar,
            adding.layout(opened) if arranging else None,
            html.H2("Tiles", className="unseen"),
            html.Div(shown, className="tiles") if shown else _empty(opened.own),
        ],
        className=f"page board{' wall' * opened.wall}{' arranging' * arranging}",
        style={"width": opened.width},
        **about,
    )


def delete_button(board: Board, style: str) -> html.Button:
    effect = "Its link will stop working. Its saved views stay saved."
    return saving.delete_button("board", board.id, board.name, effect, style)


def _fitted(opened: OpenBoard) -> dict[str, Fitted]:
    """The tiles that are ready. The others are started a few at a time."""
    ready, waiting = {}, 0
    for slot in opened.slots:
        known = slot.view is None or opened.request.jobs.known(opened.tile_key(slot))
        if known or waiting < TILES_AT_ONCE:
            try:
                ready[slot.tile.id] = opened.fitted(slot)
            except Pending:
                waiting += 1
    return ready


def _tile(opened: OpenBoard, slot: Slot, fitted: Fitted | None, arranging: bool) -> html.Div:
    name, box = f"tile-{slot.tile.id}", opened.boxes[slot.tile.id]
    if fitted is None:
        return kept(name, tiles.placeholder(box), className="pin")
    tile, query = fitted.tile, fitted.view.query() if fitted.view and not opened.wall else ""
    remedy = _remedy(opened, slot, fitted) if tile.too_small else None
    if slot.tile.is_text:
        body = tiles.text_tile(tile)
    elif tile.chart is None:
        body = tiles.spoiled_tile(tile, query, remedy)
    else:
        said = fitted.title, fitted.figure, fitted.alt_text
        body = tiles.chart_tile(tile, slot.tile.id, *said, query, remedy)
    controls = tiles.controls(slot.tile, fitted.title, box[2], opened.width) if arranging else None
    return region(name, controls, body, className="pin")


def _remedy(opened: OpenBoard, slot: Slot, fitted: Fitted) -> Any:
    """The size that was measured to be enough, or else the chart's page, which has more advice."""
    if opened.wall or fitted.view is None:
        return None
    if opened.own and opened.width >= TileSpec.TABLET:
        if (size := opened.room_needed(slot)) is None:
            return None
        if size:
            return tiles.enlarge_button(slot.tile, fitted.title, size)
    label = f"Open {fitted.title}"
    return link("Open", CHART, fitted.view.query(), "button small", aria_label=label)


def _ages(opened: OpenBoard) -> html.P:
    parts: list[Any] = [data_age(ref, not opened.wall) for ref in opened.sources.values()]
    if opened.wall:
        # A display that has lost its server shows an old time here.
        parts.append(html.Span(f"Checked on {moment(time.time())}", className="data-age"))
    return html.P(parts, className="data-ages muted")


def _buttons(opened: OpenBoard, fitted: dict[str, Fitted], arranging: bool) -> html.Div:
    query, board = opened.query, opened.board
    if opened.wall:
        leave = link("Leave full screen", BOARD, query.without(WALL), "button quiet small")
        return html.Div(leave, className="buttons")
    if arranging:
        parts: list[Any] = [
            saving.rename_button("board", board.id, board.name, "button"),
            delete_button(board, "button"),
            link("Done", BOARD, query.without(ARRANGE), "button primary", data_focus="arrange"),
        ]
        return html.Div(parts, className="buttons")
    wall = Query(query.without(*EDITOR_PARAMETERS)).changed({WALL: 1})
    parts = [
        button("Copy link", "copy"),
        _downloads(opened, fitted),
        link("Full screen", BOARD, wall, "button", data_full_screen=""),
    ]
    if opened.own:
        address = query.changed({ARRANGE: 1})
        parts.append(link("Edit", BOARD, address, "button", data_focus="arrange"))
    return html.Div(parts, className="buttons")


def _downloads(opened: OpenBoard, fitted: dict[str, Fitted]) -> Any:
    views = [one.view.query() for one in fitted.values() if one.view and one.tile.chart]
    if not views:
        return None
    query, style = opened.query.without(*EDITOR_PARAMETERS), "button quiet"
    files = [
        *download_menu(query, BOARD_FILES, style),
        download("Web page", f"{BOARD_FILES}/html", query, style),
        download(
            "Report with reasons",
            "/export/report",
            Query().changed({PICK: views[:MOST_PICKS]}),
            style,
        ),
    ]
    summary = html.Summary("Download", className="button")
    return html.Details([summary, html.Div(files, className="box")], className="board-files")


def _empty(own: bool) -> html.P:
    hint = " Press Edit to add to it, or open a chart, press Save and choose this board."
    return html.P(f"Nothing is pinned here yet.{hint * own}", className="box muted")
