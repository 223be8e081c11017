"""Which files make up a table that an engine can scan, and how much memory it would take."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath

from recommender.properties import cached_property
from recommender.reading import limits
from recommender.reading.options import ReadOptions

TEXT_SUFFIXES = {".csv", ".tsv", ".tab", ".psv"}
COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2"}
# Packed text is taken to have shrunk this many times.
PACKING = 6
# Counting in memory takes about three times a table's bytes, so this keeps it under 2 GB.
MOST_IN_MEMORY = 600 * limits.MEGABYTE


def memory_budget() -> int:
    """Tables of more bytes than this go to DuckDB: less on a machine with little memory."""
    try:
        return min(MOST_IN_MEMORY, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 12)
    except (AttributeError, ValueError, OSError):
        return MOST_IN_MEMORY


@dataclass(frozen=True)
class Files:
    """One CSV or Parquet file, or the parts of a table in a `folder`."""

    name: str
    paths: tuple[Path, ...]
    format: str
    folder: Path | None = None

    def compression(self, path: Path) -> str | None:
        """An upload is stored under another name than its own, which has the telling ending."""
        return COMPRESSIONS.get(PurePath(path.name if self.folder else self.name).suffix.lower())

    @cached_property
    def bytes(self) -> int:
        """About what the table would take in memory."""
        if self.format == "parquet":
            return sum(map(_parquet_bytes, self.paths))
        return sum(p.stat().st_size * (PACKING if self.compression(p) else 1) for p in self.paths)

    def is_one_table(self, options: ReadOptions) -> bool:
        """A small folder of CSV files is a directory tree, unless an engine is named for it."""
        return self.folder is not None and (self.format == "parquet" or options.engine is not None)


def _parquet_bytes(path: Path) -> int:
    import pyarrow.parquet as pq

    with limits.refusing_damage("Parquet file"):
        about = pq.read_metadata(path)
    stored = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
    return max(stored, 8 * about.num_rows * about.num_columns)


def _format(path: Path, name: str) -> str | None:
    suffixes = [suffix.lower() for suffix in PurePath(name).suffixes]
    packed = bool(suffixes) and suffixes[-1] in COMPRESSIONS
    if TEXT_SUFFIXES.intersection(suffixes[-2:-1] if packed else suffixes[-1:]):
        return "text"
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(b"PAR1") and b"\0" in head:
        return "parquet"
    # Text under another ending may be a hierarchy, as long as it is small enough to be read as one.
    tabular = suffixes[-1:] in ([".txt"], [".dat"]) and path.stat().st_size > limits.FILE_BYTES
    return "text" if tabular else None


def _contents(folder: Path) -> Iterator[Path]:
    """Its files, but for hidden ones and the _SUCCESS and _metadata that Spark and Dask leave."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "_")))
        yield from (Path(parent, name) for name in sorted(names) if not name.startswith((".", "_")))


def _in_folder(folder: Path, name: str) -> Files | None:
    paths, formats = [], set()
    for path in _contents(folder):
        try:
            formats.add(_format(path, path.name) if path.is_file() else None)
        except OSError:
            return None
        if None in formats or len(formats) > 1:
            return None
        paths.append(path)
    # part.2 comes before part.10, as their rows did.
    paths.sort(key=lambda path: (path.parent, len(path.name), path.name))
    return Files(name, tuple(paths), str(formats.pop()), folder) if paths else None


def find(path: Path, name: str | None) -> Files | None:
    """None unless `path` is a CSV or Parquet file, or a folder that holds one of the two only."""
    if path.is_dir():
        return _in_folder(path.resolve(), name or path.resolve().name)
    name = name or path.name
    format = _format(path, name) if path.is_file() else None
    return None if format is None else Files(name, (path.resolve(),), format)
