"""Looks through a whole data directory for damage. It only reads."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from dashboard.server import visitors
from dashboard.server.board_tiles import DAMAGED
from dashboard.server.databases import tables_in
from dashboard.server.disk import FOLDERS, FORMAT, MARKER, is_abandoned, is_id, read_marker
from dashboard.server.inventory import Inventory, Item, entries
from dashboard.server.locks import SERVER_LOCK, WRITE_LOCK
from dashboard.server.read_options import options_in
from dashboard.server.records import Damaged, Record, parse, typed
from dashboard.server.saved import Board, SavedView
from dashboard.server.uploads import upload_in

_ID = "[0-9a-f]{32}"
# Each folder, with the names that belong in it.
_NAMES = {
    "uploads": _ID,
    "readings": "[a-z0-9_-]{1,64}",
    "views": rf"{_ID}\.json",
    "boards": rf"{_ID}\.json",
    "databases": rf"{_ID}\.json",
    "signed-out": rf"\d+-({_ID}|in)",  # the cookies of earlier versions all say "in"
    visitors.FOLDER: _ID,
    "incoming": ".*",
}
_FILES = (MARKER, SERVER_LOCK, WRITE_LOCK)
_RESTORE = "Restore it from a backup"


@dataclass(frozen=True)
class Finding:
    """`path` is relative to the data directory. What is not `damaged` is only worth knowing."""

    path: str
    damaged: bool
    problem: str
    remedy: str
    owner: str | None = None


class Inspection:
    def __init__(self, inventory: Inventory) -> None:
        self._inventory, self._root = inventory, inventory.disk.root
        self.items = inventory.items()
        self._uploads = {item.id: item for item in self.items if item.kind == "upload"}

    def findings(self) -> list[Finding]:
        found = [*self._marker(), *self._layout(), *self._readings(), *self._databases()]
        found += [finding for item in self.items for finding in self._item(item)]
        return sorted(found, key=lambda finding: (not finding.damaged, finding.path))

    def _marker(self) -> Iterator[Finding]:
        try:
            read_marker(self._root)
        except (Damaged, FileNotFoundError) as fault:
            yield self._damage(
                self._root / MARKER,
                fault if isinstance(fault, Damaged) else "it is missing",
                f"{_RESTORE}. With a new one, links to published files and tables change",
            )

    def _layout(self) -> Iterator[Finding]:
        for path in entries(self._root):
            if path.name in _NAMES and not path.is_dir():
                yield self._damage(path, "it should be a folder", _RESTORE)
            elif path.name not in (*_NAMES, *_FILES, "lost+found"):
                yield self._foreign(path)
        for folder, pattern in _NAMES.items():
            paths = entries(self._root / folder)
            yield from (self._foreign(p) for p in paths if not re.fullmatch(pattern, p.name))
        for folder in FOLDERS:
            if not (path := self._root / folder).exists():
                yield self._note(path, "the folder is missing", "The next start makes an empty one")
        for path in filter(is_abandoned, entries(self._root / "incoming")):
            yield self._note(path, "a write was never finished", "The next start erases it")

    def _item(self, item: Item) -> Iterator[Finding]:
        remedy = f"{_RESTORE}, or run: chartfit admin delete {item.id}"
        if item.stored is None:
            fault = _fault(item.record_path, lambda record: _load(item, record))
            yield self._damage(item.record_path, fault or "it cannot be used", remedy, item.owner)
        elif item.kind == "upload":
            yield from self._upload(item, remedy)
        elif item.kind == "board":
            tiles, pins = self._inventory.saved.tiles(item.stored), item.stored.pins
            if any(tile.kind == DAMAGED for tile in tiles) or not all(map(is_id, pins)):
                remedy = f"{_RESTORE}, or have its owner remove the tile"
                yield self._damage(item.path, "one of its tiles is damaged", remedy, item.owner)

    def _upload(self, item: Item, remedy: str) -> Iterator[Finding]:
        upload, uploads = item.stored, self._inventory.uploads
        path, fault = uploads.path(upload), None
        try:
            with path.open("rb") as file:
                if (size := file.seek(0, 2)) != upload.size:
                    fault = f"it has {size:,} bytes, and was uploaded with {upload.size:,}"
        except OSError as error:
            fault = f"it cannot be read ({error.strerror})"
        if uploads.find(item.id) != upload:  # a running server has changed it meanwhile
            return
        if fault:
            yield self._damage(path, fault, remedy, item.owner)
        reading = self._inventory.readings.path(item.id, upload.reading)
        if upload.reading and not reading.exists():
            yield self._reading_damage(reading, "it is missing")

    def _readings(self) -> Iterator[Finding]:
        for folder in entries(self._root / "readings"):
            if is_id(folder.name) and not (self._root / "uploads" / folder.name).exists():
                yield self._note(folder, "its upload is gone", "It can be deleted")
                continue
            for path in entries(folder):
                if not re.fullmatch(r"[0-9a-f]{16}\.json", path.name):
                    yield self._foreign(path)
                    continue
                fault = _fault(path, lambda record, key=path.stem: options_in(record, key))  # type: ignore[misc]
                if fault and path.exists():
                    yield self._reading_damage(path, fault)

    def _databases(self) -> Iterator[Finding]:
        for path in entries(self._root / "databases"):
            if re.fullmatch(_NAMES["databases"], path.name) and (fault := _fault(path, tables_in)):
                yield self._damage(path, fault, "Delete it: the tables are listed again")

    def _reading_damage(self, path: Path, fault: str) -> Finding:
        upload = self._uploads.get(path.parent.name)
        remedy = f"{_RESTORE}, or choose the same reading options again"
        return self._damage(path, fault, remedy, upload.owner if upload else None)

    def _damage(self, path: Path, fault: object, remedy: str, owner: str | None = None) -> Finding:
        return Finding(path.relative_to(self._root).as_posix(), True, str(fault), remedy, owner)

    def _note(self, path: Path, problem: str, remedy: str) -> Finding:
        return Finding(path.relative_to(self._root).as_posix(), False, problem, remedy)

    def _foreign(self, path: Path) -> Finding:
        return self._note(path, "Chartfit does not use it", "It can be moved elsewhere")


def _load(item: Item, record: Record) -> object:
    if item.kind == "upload":
        return upload_in(record, item.id)
    return typed(SavedView if item.kind == "view" else Board, record, item.id)


def _fault(path: Path, load: Callable[[Record], object]) -> str | None:
    try:
        load(parse(path, FORMAT)[1])
    except OSError:
        return "it is missing"
    except Damaged as fault:
        return str(fault)
    return None
