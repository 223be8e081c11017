"""A board as a file: a web page, or a PowerPoint, Excel or PDF document."""

from collections.abc import Callable, Hashable

from flask import Response

import recommender
from dashboard.runtime import documents
from dashboard.runtime.attachments import attachment
from dashboard.runtime.boards import OpenBoard
from dashboard.runtime.request import PageRequest
from recommender import Cancelled, ChartfitError

BOARD_FILES = "/export/board"
WIDTH = 1600


def routes() -> dict[str, Callable[[PageRequest], Response]]:
    return {f"{BOARD_FILES}/html": _page, **documents.routes(BOARD_FILES, _board)}


def _board(request: PageRequest) -> tuple[Hashable, recommender.Board]:
    """The board in the address, under a key. Its title states the filters in force."""
    opened = OpenBoard(request, WIDTH)
    tiles = [opened.fitted(slot).tile for slot in opened.slots]
    stated: list[str] = []
    for source in opened.sources:
        try:
            rows = opened.filtered(source)[0]
        except Cancelled:
            raise
        except ChartfitError:
            continue  # its tiles say why
        stated += map(rows.describe, rows.conditions)
    title = opened.board.name + f" ({'; '.join(stated)})" * bool(stated)
    charts = tuple(opened.tile_key(slot) for slot in opened.slots if slot.view)
    key = title, charts, tuple((tile.box, tile.heading, tile.note) for tile in tiles)
    return key, recommender.Board.of(title, (WIDTH, 1), tiles)


def _page(request: PageRequest) -> Response:
    board = _board(request)[1]
    return attachment(board.to_html(), board.title, "html", "text/html")
