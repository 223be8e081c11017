"""A stored board as one request sees it: its tiles, their data, and a job that fits each."""

import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import recommender
from dashboard.links import Query, Size, Transform, View
from dashboard.runtime import board_filters, charts
from dashboard.runtime.board_filters import Mark
from dashboard.runtime.request import PageRequest
from dashboard.server import board_tiles
from dashboard.server.board_tiles import StoredTile
from dashboard.server.context import saved, store, user
from recommender import Cancelled, Change, ChartfitError, Condition, Dataset, Tile, TileSpec

BOARD = "/board"
WALL, ARRANGE = "wall", "arrange"
# The page's gutters and room for a scroll bar, beside a board on a desk and on a phone.
MARGINS, PHONE_MARGINS, WIDEST = 56, 24, 2400
# What the title and the filters take of a wall display.
ABOVE_A_WALL = 104
OLDEST_COPY_SECONDS = 300
DAMAGED = "This tile's record on the server is damaged. Ask the administrator to restore it."

Box = tuple[int, int, int, int]


@dataclass(frozen=True)
class Slot:
    """A stored tile with its view looked up. `problem` says why it has none."""

    tile: StoredTile
    view: View | None = None
    name: str = ""
    source: str = ""
    problem: str = ""

    @property
    def moves_on(self) -> bool:
        """The board's own charts follow the newest periods; a saved view keeps those it names."""
        return self.tile.kind == board_tiles.CHART

    @property
    def spec(self) -> TileSpec:
        tile, chart = self.tile, self.view.spec if self.view else None
        if chart and self.name:
            chart = chart.changed(Change(labels={"title": self.name}))
        texts = {tile.kind: tile.text} if tile.is_text else {}
        return TileSpec(chart, width=tile.width, height=tile.height, **texts)


@dataclass(frozen=True)
class Fitted:
    """A tile with all that the page needs of it, and the view that it opens."""

    tile: Tile
    title: str
    figure: str = ""
    alt_text: str = ""
    view: View | None = None


def board_width(window: Size, wall: bool = False) -> int:
    width = window[0] - (PHONE_MARGINS if window[0] <= TileSpec.PHONE else MARGINS)
    return width if wall else min(width, WIDEST)


def _slot(tile: StoredTile) -> Slot:
    if tile.is_text:
        return Slot(tile, name=tile.text)
    name, query = tile.text, tile.query
    if tile.kind == board_tiles.VIEW and (pinned := saved().views.find(tile.id)):
        name, query = pinned.name, pinned.query
    if not query:
        return Slot(tile, name="A damaged tile", problem=DAMAGED)
    try:
        view = View.parse(query)
        return Slot(tile, view, name, board_filters.source_of(view.data))
    except ChartfitError as refusal:
        return Slot(tile, name=name or "A chart", problem=str(refusal))


class OpenBoard:
    """The board in a request's address, on its window, or else at the width of an export."""

    def __init__(self, request: PageRequest, export_width: int | None = None) -> None:
        self.request, self.query = request, request.query
        self.board = saved().boards.get(self.query.get("id"))
        self.wall = bool(self.query.get(WALL)) and not export_width
        self.own = self.board.owner == user() and not self.wall
        self.slots = [_slot(tile) for tile in saved().tiles(self.board)]
        self.width = export_width or board_width(request.window, self.wall)
        self.height = request.window[1] - ABOVE_A_WALL if self.wall else None
        # A file cannot show what was clicked, so there a click filters its own tile too.
        self._exported = export_width is not None
        self._grows = self.width < TileSpec.TABLET
        self._by_id = {slot.tile.id: slot for slot in self.slots}
        self.marks = [m for m in Mark.all_in(self.query) if m.tile in self._by_id]

    @cached_property
    def sources(self) -> dict[str, str]:
        """A ref for each dataset on the board, by its source."""
        found: dict[str, str] = {}
        for slot in self.slots:
            if slot.view:
                found.setdefault(slot.source, slot.view.data)
        return found

    @cached_property
    def boxes(self) -> dict[str, Box]:
        specs = [slot.spec for slot in self.slots]
        placed = recommender.place_tiles(specs, self.width, self.height)
        return {slot.tile.id: box for slot, box in zip(self.slots, placed, strict=True)}

    def keep_current(self) -> list[str]:
        """Reads again, in the background, each database table whose copy is old. Gives failures."""
        failures = []
        for ref in self.sources.values():
            if (table := store().shared_table(ref)) is None or table.copy is None:
                continue
            # One attempt in each such stretch of time, however many are looking.
            if overdue := int((time.time() - table.copy.read_at) // OLDEST_COPY_SECONDS):
                key = "keep current", table.id, table.version, overdue
                try:
                    self.request.defer(key, partial(table.refresh, table.version))
                except ChartfitError as refusal:
                    failures.append(f"{table.name} could not be read again. {refusal}")
        return failures

    def slot(self, id: object) -> Slot:
        return self.slots[board_tiles.position([slot.tile for slot in self.slots], id)]

    def stored_filters(self, source: str) -> Transform | None:
        """None if they are damaged."""
        text = self.board.filters.get(source, "")
        with suppress(ChartfitError):
            return Transform.parse(Query(text)) if isinstance(text, str) else None
        return None

    def marks_on(self, source: str) -> list[Mark]:
        return [mark for mark in self.marks if self._by_id[mark.tile].source == source]

    def filters(self, source: str, but: str = "") -> Transform:
        """All that are in force on a dataset, `but` for the clicks on one tile."""
        viewers = board_filters.viewers_filters(self.query, source)
        both = board_filters.overridden(self.stored_filters(source) or Transform(), viewers)
        where, derive = list(both.where), dict(both.derive)
        for mark in self.marks_on(source):
            if (mark.tile != but or self._exported) and (view := self._by_id[mark.tile].view):
                where.append(mark.condition)
                if mark.condition.column in view.spec.derive:
                    derive |= view.spec.derive
        return Transform(tuple(dict.fromkeys(where)), derive)

    def tile_key(self, slot: Slot) -> Hashable:
        assert slot.view is not None
        filters = tuple(self.filters(slot.source, slot.tile.id).pairs())
        size, picked = self.boxes[slot.tile.id][2:], repr(self._picked(slot))
        chart = charts.view_key(slot.view), slot.name, slot.moves_on
        return "tile", chart, filters, size, picked, self._grows

    def _picked(self, slot: Slot) -> list[Condition]:
        return [mark.condition for mark in self.marks if mark.tile == slot.tile.id]

    def fitted(self, slot: Slot) -> Fitted:
        """Whatever goes wrong with a tile is said in that tile, and spoils no other."""
        box, spec = self.boxes[slot.tile.id], slot.spec
        if slot.tile.is_text:
            return Fitted(Tile(box, None, spec.heading, spec.note), slot.name)
        try:
            if slot.view is None:
                raise ChartfitError(slot.problem)
            done = self._fit(slot, slot.view, box)
        except Cancelled:
            raise
        except ChartfitError as refusal:
            title = slot.name or "A chart"
            return Fitted(Tile.spoiled(box, title, str(refusal)), title)
        # The job is shared by tiles of one size, wherever they stand.
        return replace(done, tile=replace(done.tile, box=(*box[:2], *done.tile.box[2:])))

    def _fit(self, slot: Slot, view: View, box: Box) -> Fitted:
        inputs, picked = self._inputs(slot, view), self._picked(slot)
        grow = self._grows

        def fit() -> Fitted:
            data, spec, where = inputs()
            assert spec.chart is not None
            tile = recommender.fit_tile(data, spec.chart, box, where, grow)
            shown = replace(spec.chart, labels=view.spec.labels) if slot.moves_on else view.spec
            opened = recommender.under_filters(data, shown, where)
            opened = replace(opened, derive={**data.derivations, **opened.derive})
            if tile.chart is None:
                return Fitted(tile, tile.heading, view=View(view.data, opened))
            said = tile.chart.title, tile.to_json(picked), tile.chart.alt_text
            return Fitted(tile, *said, View(view.data, opened))

        return self.request.require(self.tile_key(slot), fit, "Fitting the tiles")

    def _inputs(
        self, slot: Slot, view: View
    ) -> Callable[[], tuple[Dataset, TileSpec, tuple[Condition, ...]]]:
        """For a job, which cannot reach the request: a tile's data, its chart and its filters."""
        source, filters, spec = store(), self.filters(slot.source, slot.tile.id), slot.spec

        def read() -> tuple[Dataset, TileSpec, tuple[Condition, ...]]:
            assert spec.chart is not None
            data = source.open(view.data)
            applied = board_filters.usable(data, filters)
            chart = View(view.data, spec.chart).unpacked(data).spec
            data = data.derive(**applied.derive)
            if slot.moves_on:
                chart = recommender.up_to_date(data, chart, applied.where)
            return data, replace(spec, chart=chart), applied.where

        return read

    def room_needed(self, slot: Slot) -> tuple[int, ...] | None:
        """The columns and rows that would make a tile readable: () if none, None until known."""
        assert slot.view is not None
        inputs, width = self._inputs(slot, slot.view), self.width
        tiles = [one.tile for one in self.slots]
        height = board_tiles.band_height(tiles, tiles.index(slot.tile))

        def measure() -> tuple[int, ...]:
            data, spec, where = inputs()
            return recommender.room_needed(data, replace(spec, height=height), width, where) or ()

        try:
            return self.request.defer(("room", self.tile_key(slot), width), measure, eager=True)
        except ChartfitError:
            return ()

    def filtered(self, source: str) -> tuple[Dataset, list[Condition]]:
        """A dataset under the filters in force, and those that it could not take."""
        ref, filters = self.sources[source], self.filters(source)
        data = charts.dataset(self.request, ref)

        def apply() -> tuple[Dataset, list[Condition]]:
            applied = board_filters.usable(data, filters)
            return applied.apply(data), [c for c in filters.where if c not in applied.where]

        key = "board rows", charts.rows_key(ref, filters)
        return self.request.require(key, apply, "Choosing the rows") if filters else (data, [])
