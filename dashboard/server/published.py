"""Files that the administrator shares. A browser knows them by id alone, never by path."""

import hashlib
import hmac
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from dashboard.server.names import showable
from dashboard.server.settings import Settings
from recommender import LAYOUT_RULES

# What editors and copying programs leave beside a file while they work on it.
_TEMPORARY = (".tmp", ".part", ".crdownload", ".swp", "~")
# Pictures and sounds belong to the table that names them, or to their folder as a collection.
_MEDIA = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".bmp", ".tif", ".tiff", ".wav")
# A page asks for a dataset's version many times, so a folder of more files is not walked each time.
MANY_FILES = 500
LOOK_AGAIN_SECONDS = 2.0
_WAIT_PER_WALK = 20


@dataclass(frozen=True)
class SharedFile:
    """A file has an id for each version of the layout rules, so a link keeps its columns."""

    id: str
    name: str
    path: Path
    key: str
    layout_rules: int


class Published:
    """The published folder, at any depth, and the files named on the command line."""

    def __init__(self, settings: Settings, secret: bytes) -> None:
        self._secret = secret
        self._folder = Path(settings.publish).resolve() if settings.publish else None
        paths = [Path(file).resolve() for file in settings.files]
        self.named = [self._shared(path, path.name, str(path)) for path in paths]
        self._known: dict[str, SharedFile] = {}
        self._versions: dict[Path, tuple[str, float]] = {}  # and until when each is believed

    def scan(self) -> list[SharedFile]:
        """The files under their latest ids. Earlier ids are found, but not listed."""
        files = {file.id: file for file in (*self.named, *self._in_folder())}
        earlier = (
            self._shared(file.path, file.name, file.key, rules)
            for file in files.values()
            for rules in range(1, LAYOUT_RULES)
        )
        self._known = files | {file.id: file for file in earlier}
        return list(files.values())

    def find(self, id: str) -> SharedFile | None:
        if not id.startswith("p-"):
            return None
        if id not in self._known:
            self.scan()
        file = self._known.get(id)
        if file is None:
            return None
        named = any(file.key == other.key for other in self.named)
        return file if named or self._is_inside(file.path) else None

    def version(self, path: Path) -> str:
        """Changes when the file, or anything at any depth in the folder, is added or changed."""
        version, until = self._versions.get(path, ("", 0.0))
        if (start := time.monotonic()) < until:
            return version
        marks = _marks(path)
        version = hashlib.sha256(os.fsencode("\0".join(sorted(marks)))).hexdigest()[:32]
        if len(marks) > MANY_FILES:
            now = time.monotonic()
            wait = max(LOOK_AGAIN_SECONDS, _WAIT_PER_WALK * (now - start))
            self._versions[path] = version, now + wait
        return version

    def _in_folder(self) -> Iterator[SharedFile]:
        if self._folder is None:
            return
        for path in _datasets_in(self._folder):
            if self._is_inside(path):
                name = path.relative_to(self._folder).as_posix()
                yield self._shared(path, name, name)

    def _is_inside(self, path: Path) -> bool:
        """A link that leads out of the folder would publish more than the administrator meant."""
        return bool(self._folder and path.exists() and path.resolve().is_relative_to(self._folder))

    def _shared(self, path: Path, name: str, key: str, rules: int = LAYOUT_RULES) -> SharedFile:
        purpose = b"published:" if rules == 1 else b"published-%d:" % rules
        digest = hmac.new(self._secret, purpose + os.fsencode(key), "sha256").hexdigest()
        return SharedFile(f"p-{digest[:32]}", showable(name), path, key, rules)


def _marks(path: Path) -> list[str]:
    marks = [_mark(path)]
    for folder, _, names in os.walk(path):
        for name in names:
            with suppress(OSError):  # a writer's temporary file, gone again
                marks.append(_mark(os.path.join(folder, name)))
    # SQLite and DuckDB keep their latest rows in a log beside the file.
    for ending in ("-wal", ".wal"):
        with suppress(OSError):
            if (stat := os.stat(f"{path}{ending}")).st_size:
                marks.append(f"{ending} {stat.st_mtime_ns} {stat.st_size}")
    return marks


def _mark(path: str | Path) -> str:
    stat = os.stat(path)
    return f"{path} {stat.st_ino} {stat.st_mtime_ns} {stat.st_ctime_ns} {stat.st_size}"


def _datasets_in(root: Path) -> Iterator[Path]:
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        if folder != str(root) and folder.endswith(".parquet"):
            subfolders.clear()
            yield Path(folder)
            continue
        shown = sorted(name for name in names if not _is_hidden(name))
        tables = [name for name in shown if not name.lower().endswith(_MEDIA)]
        yield from (Path(folder, name) for name in tables if Path(folder, name).is_file())
        if folder != str(root) and shown and not tables:
            yield Path(folder)


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower().endswith(_TEMPORARY)
