"""The image or sound behind each row, and the folder or archive that it may be read from."""

import io
import os
import threading
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np

from recommender.errors import ChartfitError

MediaKind = Literal["image", "sound"]

MOST_FILE_BYTES = 128 * 2**20
# The zipfile module inflates bzip2 and LZMA blocks whole, however large they turn out to be.
BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def _hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _read_bounded(stream: IO[bytes], size: int, name: str) -> bytes:
    if size > MOST_FILE_BYTES:
        raise ChartfitError(f"{name} is larger than {MOST_FILE_BYTES // 2**20} MB. Shorten it.")
    return stream.read(size)


class Folder:
    """The regular files under one folder. A name or link that leads out of it finds nothing."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def names(self) -> Iterator[str]:
        """Every file but hidden ones and links, with "/" between its folders."""
        for folder, folders, files in os.walk(self.root):
            folders[:] = sorted(name for name in folders if not _hidden(name))
            for name in sorted(files):
                path = Path(folder, name)
                if not _hidden(name) and not os.path.islink(path):
                    yield path.relative_to(self.root).as_posix()

    def _locate(self, name: str) -> Path | None:
        try:
            path = (self.root / name).resolve()
            return path if path.is_relative_to(self.root) and path.is_file() else None
        except (OSError, ValueError, RuntimeError):
            return None

    def __contains__(self, name: str) -> bool:
        return self._locate(name) is not None

    def read(self, name: str) -> bytes:
        if (path := self._locate(name)) is None:
            raise ChartfitError(f"{name} is not a file inside {self.root.name}.")
        try:
            with path.open("rb") as stream:
                return _read_bounded(stream, path.stat().st_size, name)
        except OSError as error:
            raise ChartfitError(f"{name} cannot be read: {error.strerror}.") from None


class _ReopenedFile(io.RawIOBase):
    """A file that is open only within `opened`. Windows cannot move or delete an open one."""

    def __init__(self, path: Path) -> None:
        self._path = path

    @contextmanager
    def opened(self) -> Iterator[None]:
        with self._path.open("rb") as self._stream:
            yield

    def read(self, size: int = -1) -> bytes:
        return self._stream.read(size)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def seekable(self) -> bool:
        return True


class Archive:
    """The members of a zip file. They are read into memory one by one, and never unpacked."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self._lock = threading.Lock()
        self._file = _ReopenedFile(self.path)
        self._open: zipfile.ZipFile | None = None
        with zipfile.ZipFile(self.path) as archive:
            listed = {info.filename.replace("\\", "/"): info for info in archive.infolist()}
        self.members = {
            name: info
            for name, info in sorted(listed.items())
            if not name.endswith("/") and not any(map(_hidden, name.split("/")))
        }

    def __getstate__(self) -> dict[str, Any]:
        return {"path": self.path, "members": self.members}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock(), _open=None)
        self._file = _ReopenedFile(self.path)

    def names(self) -> Iterator[str]:
        return iter(self.members)

    def __contains__(self, name: str) -> bool:
        return name in self.members

    def read(self, name: str) -> bytes:
        if (info := self.members.get(name)) is None:
            raise ChartfitError(f"{name} is not a file inside {self.path.name}.")
        if info.flag_bits & 1 or info.compress_type not in BOUNDED_METHODS:
            raise ChartfitError(
                f"{name} is encrypted or unusually compressed. Zip it again with default settings."
            )
        try:
            with self._lock, self._file.opened():
                # Kept, since making another parses the whole list of members again.
                self._open = self._open or zipfile.ZipFile(self._file)
                with self._open.open(info) as stream:
                    return _read_bounded(stream, info.file_size, name)
        except (OSError, EOFError, zipfile.BadZipFile, zlib.error, NotImplementedError):
            raise ChartfitError(f"{name} is damaged inside the archive. Zip it again.") from None


Files = Folder | Archive


@dataclass(frozen=True, eq=False)
class Media:
    """`names[row]` is that row's file, or None; `column` is where the table names it.

    `features` has a row of numbers for each, NaN where the file is absent or unreadable. It is
    None when the table brings features of its own.
    """

    kind: MediaKind
    column: str
    files: Files = field(repr=False)
    names: Sequence[str | None] = field(repr=False)
    features: np.ndarray | None = field(default=None, repr=False)

    @property
    def nbytes(self) -> int:
        """About how much memory it holds; the files themselves stay on disk."""
        return 500 * len(self.names) + (0 if self.features is None else self.features.nbytes)

    def of_rows(self, rows: np.ndarray) -> "Media":
        """The media of those rows alone."""
        names = [self.names[row] for row in rows.tolist()]
        features = None if self.features is None else self.features[rows]
        return replace(self, names=names, features=features)

    def read(self, row: int) -> bytes:
        if (name := self.names[row]) is None:
            raise ChartfitError(f"Row {row + 1} has no {self.kind} file.")
        return self.files.read(name)
