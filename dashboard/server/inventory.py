"""Everything that users keep in a data directory, sound or damaged, and changes of its owner."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dashboard.server import visitors
from dashboard.server.disk import Disk, is_id
from dashboard.server.identity import SHORT_ID_DIGITS, owner_named
from dashboard.server.quota import bytes_of
from dashboard.server.read_options import ReadOptionsStore
from dashboard.server.records import owner_in
from dashboard.server.saved import SavedWork
from dashboard.server.uploads import Uploads
from recommender import ChartfitError

KINDS = ("upload", "view", "board")


@dataclass(frozen=True)
class Item:
    """`stored` is the upload, view or board, or None if its record is damaged."""

    kind: str
    id: str
    owner: str | None
    bytes: int
    path: Path
    record_path: Path
    stored: Any


class Inventory:
    def __init__(self, disk: Disk) -> None:
        self.disk, self.saved = disk, SavedWork(disk)
        self.uploads, self.readings = Uploads(disk), ReadOptionsStore(disk)
        stores = self.uploads, self.saved.views, self.saved.boards
        self._stores: dict[str, Any] = dict(zip(KINDS, stores, strict=True))

    def items(self) -> list[Item]:
        return [item for kind in KINDS for item in self._items(kind)]

    def damaged(self, owner: str) -> list[Item]:
        found = (item for kind in KINDS for item in self._items(kind, owner))
        return [item for item in found if item.stored is None]

    def owners(self, items: Collection[Item]) -> set[str]:
        """Those of `items`, and the users who own nothing but were shown their ID."""
        return {item.owner for item in items if item.owner} | visitors.remembered(self.disk.root)

    def delete(self, item: Item) -> None:
        with self.disk.lock:
            if item.stored is None:
                self.disk.remove(item.path)
            elif item.path.exists():
                self._stores[item.kind].delete(item.id, item.owner)
            if item.kind == "upload":
                self.readings.forget(item.id)

    def reassign(self, item: Item, owner: str) -> None:
        with self.disk.lock:
            if item.path.exists():
                self._stores[item.kind].change(item.id, item.owner, owner=owner)

    def _items(self, kind: str, only_of: str | None = None) -> Iterator[Item]:
        for path in entries(self.disk.root / f"{kind}s"):
            id, record = path.stem, path / "upload.json" if kind == "upload" else path
            if not is_id(id) or path.suffix != ("" if kind == "upload" else ".json"):
                continue
            if only_of is not None and owner_in(record) != only_of:
                continue
            stored = self._stores[kind].find(id)
            if stored is not None or path.exists():  # else it was deleted just now
                owner = stored.owner if stored else owner_in(record)
                yield Item(kind, id, owner, bytes_of(path), path, record, stored)


def entries(folder: Path) -> list[Path]:
    """A folder that may not be read raises, where `glob` would call it empty."""
    try:
        return sorted(folder.iterdir())
    except (FileNotFoundError, NotADirectoryError):
        return []


def short_ids(owners: Collection[str]) -> dict[str, str]:
    """The start of each hash, at one length that tells them all apart."""
    digits = SHORT_ID_DIGITS
    while len({owner[:digits] for owner in owners}) < len(set(owners)):
        digits += 1
    return {owner: owner[:digits] for owner in owners}


def find_owner(text: str, owners: Collection[str]) -> str | None:
    """The hash that `text` stands for: its start, all of it, or `user:NAME` behind a proxy."""
    if text.startswith("user:") and (name := text.removeprefix("user:").strip()):
        return owner_named(name)
    start = text.strip().lower()
    # An unknown hash is nobody's: a mistyped one, an upload's id or a personal key looks the same.
    if start in owners:
        return start
    if len(start) < SHORT_ID_DIGITS or not is_id(start.ljust(32, "0")):
        raise ChartfitError(
            f"{text!r} is not a user ID. Give at least {SHORT_ID_DIGITS} digits of one, as "
            "`chartfit admin list` prints them, or user:NAME for a user whom a proxy names."
        )
    matches = sorted(owner for owner in owners if owner.startswith(start))
    if len(matches) > 1:
        raise ChartfitError(f"{start} could be {' or '.join(matches)}. Give more digits.")
    return matches[0] if matches else None
