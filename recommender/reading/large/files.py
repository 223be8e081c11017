"""Which files make up a table that an engine can scan."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from recommender.errors import ChartfitError
from recommender.processes.memory import reading_memory
from recommender.properties import cached_property
from recommender.reading import limits
from recommender.reading.frames import refusing_bad_parquet
from recommender.reading.large import table_logs
from recommender.reading.large.partitions import Values, values_in
from recommender.reading.notes import listed
from recommender.reading.options import ReadOptions

TEXT_SUFFIXES = {".csv", ".tsv", ".tab", ".psv"}
COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2"}
# Packed text is taken to have shrunk this many times.
PACKING = 6
LARGE_BYTES = 600 * limits.MEGABYTE
# A folder of Parquet files may hold this many others, such as a README.
MOST_STRAYS = 3
# Hidden files, the _SUCCESS and _metadata of Spark and Dask, and what file managers leave.
_LITTER = re.compile(
    r"(?is)\..*|_[^=]*|desktop\.ini|(?:eh)?thumbs\.db|icon\r|.*(?::zone\.identifier|\$folder\$)"
)


def large_bytes() -> int:
    """Files of more bytes than this are not stacked, repaired row by row or shown as a directory.

    That decides what they are read as, so it does not depend on what is free at the moment.
    """
    return min(LARGE_BYTES, reading_memory() // 6)


@dataclass(frozen=True)
class Files:
    """One CSV or Parquet file, or the parts of a table in a `folder`."""

    name: str
    paths: tuple[Path, ...]
    format: str
    folder: Path | None = None
    partitions: Mapping[Path, Values] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def compression(self, path: Path) -> str | None:
        """An upload is stored under another name than its own, which has the telling ending."""
        return COMPRESSIONS.get(PurePath(path.name if self.folder else self.name).suffix.lower())

    @cached_property
    def bytes(self) -> int:
        """About the size unpacked, without a look at any text; `footprint_of` is more exact."""
        if self.format == "parquet":
            return sum(map(_parquet_bytes, self.paths))
        return sum(p.stat().st_size * (PACKING if self.compression(p) else 1) for p in self.paths)

    @property
    def is_large(self) -> bool:
        return self.bytes > large_bytes()

    def is_one_table(self, options: ReadOptions) -> bool:
        """A small folder of CSV files is a directory tree, unless an engine is named for it."""
        if self.folder is None:
            return False
        return self.format == "parquet" or options.engine is not None or self.is_large


def _parquet_bytes(path: Path) -> int:
    import pyarrow.parquet as pq

    with refusing_bad_parquet():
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
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not _LITTER.fullmatch(name))
        yield from (Path(parent, name) for name in sorted(names) if not _LITTER.fullmatch(name))


def _in_folder(folder: Path, name: str) -> Files | None:
    # One partition of a table may be opened by itself.
    top = next(above for above in (folder, *folder.parents) if "=" not in above.name)
    for root in (folder, top):
        if (root / table_logs.DELTA_LOG).is_dir():
            return _parquet_folder(name, folder, [], {root}, [])
    paths: list[Path] = []
    strays: list[Path] = []
    formats = set()
    for path in _contents(folder):
        try:
            form = _format(path, path.name) if path.is_file() else None
        except OSError:
            return None
        if form is not None:
            formats.add(form)
        (strays if form is None else paths).append(path)
        if len(strays) > MOST_STRAYS or len(formats) > 1:
            return None
    if formats == {"text"} and not strays:
        return Files(name, tuple(sorted(paths, key=_part_order)), "text", folder)
    broken = any(path.suffix.lower() == ".parquet" for path in strays)
    if formats != {"parquet"} or broken or len(strays) >= len(paths):
        return None
    within = {above for path in paths for above in path.parents if above.is_relative_to(top)}
    for above in within:
        table_logs.refuse_other_logs(above)
    roots = {above for above in within if (above / table_logs.DELTA_LOG).is_dir()}
    notes = [f"Left out what is not Parquet: {listed(p.name for p in strays)}."] if strays else []
    return _parquet_folder(name, folder, paths, roots, notes)


def _parquet_folder(
    name: str, folder: Path, paths: list[Path], delta_roots: set[Path], notes: list[str]
) -> Files:
    """The files found, but under each Delta Lake table only those that its log lists."""
    values: dict[Path, Values] = {
        path: values_in(path.parent.relative_to(folder))
        for path in paths
        if delta_roots.isdisjoint(path.parents)
    }
    for root in sorted(delta_roots):
        snapshot = table_logs.read_snapshot(root)
        above = values_in(root.relative_to(folder)) if root.is_relative_to(folder) else {}
        values |= {p: {**above, **v} for p, v in snapshot.files.items() if p.is_relative_to(folder)}
        notes = [*notes, f"Read version {snapshot.version} of the Delta Lake table, its latest."]
    if not values:
        raise ChartfitError("The Delta Lake table has no rows in its latest version. Open another.")
    ordered = tuple(sorted(values, key=_part_order))
    return Files(name, ordered, "parquet", folder, values, tuple(dict.fromkeys(notes)))


def _part_order(path: Path) -> tuple[Path, int, str]:
    """part.2 comes before part.10, as their rows did."""
    return path.parent, len(path.name), path.name


def find(path: Path, name: str | None) -> Files | None:
    """None unless `path` is a CSV or Parquet file, or a folder that holds one of the two only."""
    if path.is_dir():
        return _in_folder(path.resolve(), name or path.resolve().name)
    name = name or path.name
    format = _format(path, name) if path.is_file() else None
    return None if format is None else Files(name, (path.resolve(),), format)
