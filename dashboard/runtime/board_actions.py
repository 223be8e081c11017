"""Making a dashboard, arranging its tiles, filtering it, and giving it next month's file."""

from collections.abc import Callable
from dataclasses import replace

import recommender
from dashboard.components import screens
from dashboard.components.elements import href
from dashboard.condition_syntax import format_condition
from dashboard.filters import Form
from dashboard.links import ABOUT, Size, Transform, View
from dashboard.runtime import board_filters, charts
from dashboard.runtime.board_filters import Mark
from dashboard.runtime.boards import BOARD, OpenBoard, board_width
from dashboard.runtime.edit_actions import OUT_OF_DATE
from dashboard.runtime.request import PageRequest
from dashboard.server import board_tiles
from dashboard.server.board_tiles import StoredTile
from dashboard.server.context import saved, store, user
from dashboard.server.disk import new_id
from dashboard.server.names import LONGEST
from recommender import ChartfitError

# The whole of each screen, where `screens` has what it leaves for one plot.
SCREENS = {"slide": (1280, 720), "wall": (1864, 976), "phone": (366, 800)}
ABOVE_A_BOARD, LOWEST_BOARD = 190, 750

Tiles = list[StoredTile]


def _screen(request: PageRequest) -> Size:
    screen, size = screens.target(request.query, request.window)
    if screen == screens.WINDOW:
        return board_width(request.window), max(request.window[1] - ABOVE_A_BOARD, LOWEST_BOARD)
    return SCREENS.get(screen, size)


def _make(request: PageRequest, _form: Form) -> str:
    """From the recommendations, whose filters become the board's."""
    query = request.query
    ref, transform, about = query.get("data"), Transform.parse(query), query.get(ABOUT) or None
    rows, size = charts.transformed(request, ref, transform), _screen(request)
    key = "plan", charts.rows_key(ref, transform), size, about
    plan = request.require(
        key, lambda: recommender.plan_board(rows, size, about), "Making your dashboard"
    )
    tiles = []
    for tile in plan:
        assert tile.chart is not None
        view = View(ref, replace(tile.chart, derive={**transform.derive, **tile.chart.derive}))
        tiles.append(
            StoredTile(new_id(), board_tiles.CHART, tile.width, tile.height, query=view.query())
        )
    filters = {board_filters.source_of(ref): board_filters.as_text(transform)}
    name = recommender.board_title(store().entry(ref).name)[:LONGEST]
    board = saved().add_board(user(), name, tiles, filters if transform.where else {})
    return href(BOARD, f"id={board.id}")


def _whole(form: Form, name: str) -> int:
    if type(number := form.get(name)) is not int:
        raise ChartfitError(OUT_OF_DATE)
    return number


def _arranging(change: Callable[[Tiles, Form], Tiles]) -> Callable[[PageRequest, Form], None]:
    return lambda request, form: saved().arrange(
        request.query.get("id"), user(), lambda tiles: change(tiles, form)
    )


def _move(tiles: Tiles, form: Form) -> Tiles:
    """To a place, or by so many places."""
    place = board_tiles.position(tiles, form.get("id"))
    to = _whole(form, "to") if "to" in form else place + _whole(form, "by")
    return board_tiles.moved(tiles, form.get("id"), min(to, len(tiles)))


def _resize(tiles: Tiles, form: Form) -> Tiles:
    """By so many columns and rows, so that two quick presses of a key both count."""
    place = board_tiles.position(tiles, form.get("id"))
    width = tiles[place].width + _whole(form, "columns")
    height = board_tiles.band_height(tiles, place) + _whole(form, "rows")
    return board_tiles.resized(tiles, form.get("id"), width, height)


def _enlarge(tiles: Tiles, form: Form) -> Tiles:
    return board_tiles.resized(tiles, form.get("id"), _whole(form, "width"), _whole(form, "height"))


def _remove(tiles: Tiles, form: Form) -> Tiles:
    return [tile for tile in tiles if tile.id != form.get("id")]


def _reword(tiles: Tiles, form: Form) -> Tiles:
    place = board_tiles.position(tiles, form.get("id"))
    tiles[place] = tiles[place].reworded(form.get("text", form.get("name")))
    return tiles


def _add_chart(tiles: Tiles, form: Form) -> Tiles:
    view = View.parse(str(form.get("query")))
    store().entry(view.data)
    return [*tiles, StoredTile.of_chart(new_id(), board_tiles.CHART, view.query())]


def _click(request: PageRequest, point: Form) -> str | None:
    """A click on a mark filters the other tiles, and a second one on it lets go."""
    opened = OpenBoard(request)
    slot = opened.slot(point.get("tile"))
    tile = opened.fitted(slot).tile
    if slot.view is None:
        return None
    key = "board click", opened.tile_key(slot), repr(sorted(point.items()))
    conditions = request.require(key, lambda: tile.conditions_at(point), "Filtering")
    if not conditions:
        request.done = "This mark stands for no single value. Use Filter to choose rows."
        return None
    others = [mark for mark in opened.marks if mark.tile != slot.tile.id]
    marks = [*others, *(Mark(slot.tile.id, condition) for condition in conditions)]
    chosen = others if set(marks) == set(opened.marks) else marks
    return href(BOARD, Mark.written(request.query, chosen))


def _keep_filters(request: PageRequest, _form: Form) -> str:
    """The filters in the owner's link become the board's own."""
    opened = OpenBoard(request)
    for source in opened.sources:
        saved().set_filters(
            opened.board.id, user(), source, board_filters.as_text(opened.filters(source))
        )
    request.done = "Everyone who opens this board now sees it with these filters."
    return href(BOARD, request.query.without(*board_filters.VIEWERS_PARAMETERS))


def _drop_filter(request: PageRequest, form: Form) -> None:
    opened, source = OpenBoard(request), str(form.get("source"))
    own = opened.stored_filters(source) or Transform()
    where = tuple(c for c in own.where if format_condition(c) != form.get("filter"))
    kept = board_filters.as_text(replace(own, where=where)) if where else ""
    saved().set_filters(opened.board.id, user(), source, kept)


def _replace_upload(request: PageRequest, form: Form) -> None:
    source, owner, old, new = store(), user(), str(form.get("id")), str(form.get("by"))
    gone = request.require(
        ("replace", owner, old, new),
        lambda: source.replace_file(old, owner, new),
        "Reading the new file",
    )
    request.done = "The file was replaced. Its boards, views and links now show the new data."
    if gone:
        request.done += f" It lacks {', '.join(gone[:8])}{' and more' * (len(gone) > 8)}."


ACTIONS: dict[str, Callable[[PageRequest, Form], str | None]] = {
    "make_board": _make,
    "move_tile": _arranging(_move),
    "resize_tile": _arranging(_resize),
    "enlarge_tile": _arranging(_enlarge),
    "remove_tile": _arranging(_remove),
    "reword_tile": _arranging(_reword),
    "add_chart": _arranging(_add_chart),
    "add_heading": _arranging(
        lambda tiles, form: [*tiles, StoredTile.of_text(board_tiles.HEADING, form.get("name"))]
    ),
    "add_note": _arranging(
        lambda tiles, form: [*tiles, StoredTile.of_text(board_tiles.NOTE, form.get("text"))]
    ),
    "click_tile": _click,
    "keep_filters": _keep_filters,
    "drop_filter": _drop_filter,
    "replace_upload": _replace_upload,
}
