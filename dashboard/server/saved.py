"""Named views, and the boards that they are pinned on. Anyone with the id may look."""

import time
from dataclasses import asdict, dataclass, field, replace
from typing import Any, ClassVar, Generic, TypeVar

from dashboard.server.disk import Disk, is_id, new_id
from dashboard.server.errors import Missing, NotYours
from dashboard.server.names import clean_name
from recommender import ChartfitError

MOST_PINS = 20
_LONGEST_QUERY = 100_000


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
    """`pins` are the ids of saved views, in the order shown."""

    noun = "board"

    pins: list[str] = field(default_factory=list)


T = TypeVar("T", bound=Named)


class RecordStore(Generic[T]):
    """The records of one kind, a file each."""

    def __init__(self, disk: Disk, kind: type[T]) -> None:
        self._disk, self._kind = disk, kind
        self._folder = disk.root / f"{kind.noun}s"

    def add(self, owner: str, name: object, **fields: Any) -> T:
        item = self._kind(new_id(), clean_name(name), owner, time.time(), **fields)
        self._write(item)
        return item

    def find(self, id: object) -> T | None:
        record = self._disk.read(self._folder / f"{id}.json") if is_id(id) else None
        try:
            return self._kind(**record) if record else None
        except TypeError:
            return None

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
        if len(query) > _LONGEST_QUERY:
            raise ChartfitError("This view's link is too long to save. Choose fewer columns.")
        return self.views.add(user, name, query=query.removeprefix("?"))

    def pinned(self, board: Board) -> list[SavedView]:
        """The board's views, less those that were deleted."""
        return [view for id in board.pins if (view := self.views.find(id))]

    def pin(self, board_id: object, user: str, view_id: object) -> None:
        with self._lock:
            pins, view = self._pins(board_id, user), self.views.get(view_id)
            if view.id in pins:
                return
            if len(pins) >= MOST_PINS:
                raise ChartfitError(
                    f"A board holds {MOST_PINS} views. Unpin one, or start another board."
                )
            self.boards.change(board_id, user, pins=[*pins, view.id])

    def unpin(self, board_id: object, user: str, view_id: object) -> None:
        with self._lock:
            pins = [id for id in self._pins(board_id, user) if id != view_id]
            self.boards.change(board_id, user, pins=pins)

    def move_up(self, board_id: object, user: str, view_id: object) -> None:
        with self._lock:
            pins = self._pins(board_id, user)
            if view_id in pins[1:]:
                place = pins.index(str(view_id))
                pins.insert(place - 1, pins.pop(place))
                self.boards.change(board_id, user, pins=pins)

    def _pins(self, board_id: object, user: str) -> list[str]:
        return [view.id for view in self.pinned(self.boards.own(board_id, user))]
