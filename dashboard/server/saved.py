"""Named views, and the boards that they are pinned on. Anyone with the id may look."""

import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, ClassVar, Generic, TypeVar

from dashboard.server.board_tiles import LONGEST_QUERY, VIEW, StoredTile
from dashboard.server.disk import Disk, is_id, new_id
from dashboard.server.errors import Missing, NotYours
from dashboard.server.names import clean_name
from dashboard.server.records import typed
from recommender import ChartfitError

MOST_PINS, MOST_TILES = 20, 40


@dataclass(frozen=True)
class Named:
    noun: ClassVar[str]

    id: str
    name: str
    owner: str
    created: float


@dataclass(frozen=True)
class SavedView(Named):
    """`query` is the part of the chart page's address after the question mark."""

    noun = "view"

    query: str


@dataclass(frozen=True)
class Board(Named):
    """`tiles` are the records of `StoredTile`s, and `pins` the ids of the saved views among them.

    Before format 3 there were only pins. `filters` has those of each dataset, as in an address.
    """

    noun = "board"

    pins: list[str] = field(default_factory=list)
    tiles: list[Any] = field(default_factory=list)
    filters: dict[str, str] = field(default_factory=dict)


T = TypeVar("T", bound=Named)


class RecordStore(Generic[T]):
    """The records of one kind, a file each."""

    def __init__(self, disk: Disk, kind: type[T]) -> None:
        self._disk, self._kind = disk, kind
        self._folder = disk.root / f"{kind.noun}s"

    def add(self, owner: str, name: object, **more: Any) -> T:
        item = self._kind(new_id(), clean_name(name), owner, time.time(), **more)
        self._write(item)
        return item

    def find(self, id: object) -> T | None:
        if not is_id(id):
            return None
        path = self._folder / f"{id}.json"
        return self._disk.load(path, lambda record: typed(self._kind, record, id))

    def exists(self, id: object) -> bool:
        """Also true of a record that is damaged, and may yet be restored."""
        return is_id(id) and (self._folder / f"{id}.json").exists()

    def get(self, id: object) -> T:
        if item := self.find(id):
            return item
        raise Missing(
            f"This {self._kind.noun} is not on the server. Its owner may have deleted it, or "
            "the link may be cut short."
        )

    def own(self, id: object, user: str) -> T:
        item = self.get(id)
        if item.owner != user:
            raise NotYours(f"Only the person who made this {item.noun} can change it.")
        return item

    def owned_by(self, user: str) -> list[T]:
        """Newest first."""
        found = (self.find(path.stem) for path in self._folder.glob("*.json"))
        owned = [item for item in found if item and item.owner == user]
        return sorted(owned, key=lambda item: -item.created)

    def change(self, id: object, user: str, **changes: Any) -> None:
        with self._disk.lock:
            self._write(replace(self.own(id, user), **changes))

    def rename(self, id: object, user: str, name: object) -> None:
        self.change(id, user, name=clean_name(name))

    def delete(self, id: object, user: str) -> None:
        with self._disk.lock:
            self._disk.remove(self._folder / f"{self.own(id, user).id}.json")

    def _write(self, item: T) -> None:
        self._disk.write(self._folder / f"{item.id}.json", asdict(item))


class SavedWork:
    def __init__(self, disk: Disk) -> None:
        self.views = RecordStore(disk, SavedView)
        self.boards = RecordStore(disk, Board)
        self._lock = disk.lock

    def save_view(self, user: str, name: object, query: str) -> SavedView:
        if len(query) > LONGEST_QUERY:
            raise ChartfitError("This view's link is too long to save. Choose fewer columns.")
        return self.views.add(user, name, query=query.removeprefix("?"))

    def add_board(
        self, user: str, name: object, tiles: Sequence[StoredTile], filters: dict[str, str]
    ) -> Board:
        return self.boards.add(user, name, tiles=[tile.record() for tile in tiles], filters=filters)

    def tiles(self, board: Board) -> list[StoredTile]:
        """The board's tiles in order, less only those whose view was deleted."""
        found: dict[str, StoredTile] = {}
        for place, stored in enumerate(board.tiles):
            tile = StoredTile.parse(stored, place)
            found.setdefault(tile.id, tile)
        for id in filter(is_id, board.pins):
            if id not in found:
                view = self.views.find(id)
                found[id] = StoredTile.of_chart(id, VIEW, view.query if view else "")
        return [t for t in found.values() if t.kind != VIEW or self.views.exists(t.id)]

    def arrange(
        self, board_id: object, user: str, change: Callable[[list[StoredTile]], list[StoredTile]]
    ) -> None:
        with self._lock:
            before = self.tiles(self.boards.own(board_id, user))
            tiles = change(list(before))
            if len(tiles) > len(before):
                _check_room(tiles)
            pins = [tile.id for tile in tiles if tile.kind == VIEW]
            self.boards.change(board_id, user, tiles=[t.record() for t in tiles], pins=pins)

    def set_filters(self, board_id: object, user: str, source: str, filters: str) -> None:
        if len(filters) > LONGEST_QUERY:
            raise ChartfitError("These filters are too long to save. Tick fewer values.")
        with self._lock:
            every = {**self.boards.own(board_id, user).filters, source: filters}
            self.boards.change(board_id, user, filters={k: v for k, v in every.items() if v})

    def pin(self, board_id: object, user: str, view_id: object) -> None:
        def add(tiles: list[StoredTile]) -> list[StoredTile]:
            view = self.views.get(view_id)
            there = any(tile.id == view.id for tile in tiles)
            return tiles if there else [*tiles, StoredTile.of_chart(view.id, VIEW, view.query)]

        self.arrange(board_id, user, add)


def _check_room(tiles: Sequence[StoredTile]) -> None:
    if sum(not tile.is_text for tile in tiles) > MOST_PINS:
        raise ChartfitError(
            f"A board holds {MOST_PINS} charts. Remove one, or start another board."
        )
    if len(tiles) > MOST_TILES:
        raise ChartfitError(
            f"A board holds {MOST_TILES} tiles. Remove one, or start another board."
        )
