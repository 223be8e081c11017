"""A table as its source gave it, before kinds are decided; and the names of its columns."""

import json
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.caveats import Caveat
from recommender.data.outlines import Outlines
from recommender.data.table import DAY
from recommender.reading import limits
from recommender.reading.notes import Notes, listed


@dataclass
class RawTable:
    """Uniquely named columns of integers, floats, timestamps, strings or string dictionaries."""

    table: pa.Table
    notes: Notes = field(default_factory=Notes)
    # The reading options that were in effect, such as the separator.
    options: dict[str, Any] = field(default_factory=dict)
    # Columns that the source declares to be categories, with their order if it gives one.
    categories: dict[str, tuple[str, ...] | None] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    grains: dict[str, str] = field(default_factory=dict)
    # The markers for missing numbers that the parser has already taken out.
    markers: set[str] = field(default_factory=set)
    sheets: tuple[str, ...] = ()
    # Where tables stand below each other, the name of each by its header row.
    header_rows: dict[int, str] = field(default_factory=dict)
    # Where they stand side by side, the name of each by its column range.
    column_ranges: dict[str, str] = field(default_factory=dict)
    # Other sheets that have the same header.
    stackable: tuple[str, ...] = ()
    outlines: Outlines | None = None

    @classmethod
    def of_arrow(cls, table: pa.Table, notes: Notes | None = None) -> "RawTable":
        """Any Arrow table, with its types reduced to those above."""
        limits.check_shape(0, table.num_columns)
        raw = cls(table, Notes() if notes is None else notes)
        while any(pa.types.is_struct(kind) for kind in table.schema.types):
            table = table.flatten()
        names = unique_names(table.column_names, raw.notes)
        columns = [raw._plain(*named) for named in zip(names, table.columns, strict=True)]
        raw.table = pa.table(columns, names=names)
        return raw

    def _plain(self, name: str, column: pa.ChunkedArray) -> pa.ChunkedArray:
        kind, types = column.type, pa.types
        if types.is_dictionary(kind):
            return self._declared(name, column)
        if types.is_integer(kind) or types.is_float64(kind) or types.is_string(kind):
            return column
        if types.is_floating(kind) or types.is_decimal(kind):
            return column.cast(pa.float64(), safe=False)
        if types.is_timestamp(kind) or types.is_date(kind):
            return self._moments(name, column)
        if types.is_time(kind):
            self.grains[name] = "clock"
            ticks = column.cast(pa.time64("us"), safe=False).cast(pa.int64())
            return ticks.cast(pa.timestamp("us"))
        if types.is_duration(kind):
            self.units[name] = "s"
            ticks = column.cast(pa.int64()).cast(pa.float64(), safe=False)
            return pc.divide(ticks, {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}[kind.unit])
        return _as_text(column)

    def _declared(self, name: str, column: pa.ChunkedArray) -> pa.ChunkedArray:
        """A pandas category or Polars enum, without the labels that no row uses."""
        encoded = column.combine_chunks()
        labels = encoded.dictionary
        if pa.types.is_timestamp(labels.type) or pa.types.is_date(labels.type):
            return self._moments(name, column.cast(labels.type))
        names = _as_text(pa.chunked_array([labels])).combine_chunks()
        self.categories[name] = None
        if column.type.ordered:
            self.categories[name] = tuple(label.strip() for label in names.drop_null().to_pylist())
        used = encoded.indices.dictionary_encode()
        kept = pa.DictionaryArray.from_arrays(used.indices, names.take(used.dictionary))
        return pa.chunked_array([kept])

    def _moments(self, name: str, column: pa.ChunkedArray) -> pa.ChunkedArray:
        if pa.types.is_date(column.type):
            column = column.cast(pa.timestamp("ms"))
        elif zone := column.type.tz:
            self.notes.about(name, f"times are shown as written, in {zone}.")
            column = pc.local_timestamp(column)
        if column.type.unit == "ns":
            return column
        # Databases write "infinity" as a date far beyond any calendar.
        ticks = column.cast(pa.int64())
        per_day = DAY * {"s": 1, "ms": 1000, "us": 1_000_000}[column.type.unit] // 1000
        first, last = -719_162 * per_day, 2_932_897 * per_day
        low, high = (value.as_py() or 0 for value in pc.min_max(ticks).values())
        if first <= low and high < last:
            return column
        self.notes.about(name, Caveat("dates outside the years 1 to 9999 counted as missing."))
        return pc.if_else(
            pc.and_(pc.greater_equal(ticks, first), pc.less(ticks, last)), column, None
        )


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    try:
        return column.cast(pa.string())
    except pa.ArrowException:
        return pa.chunked_array([[text_of(value) for value in column.to_pylist()]], pa.string())


def text_of(value: Any) -> str | None:
    """Any value as a cell of text."""
    if value is None:
        return None
    if isinstance(value, bytes):
        return f"{len(value):,} bytes"
    if isinstance(value, list | dict | bool):
        value = json.dumps(value, ensure_ascii=False, default=str, skipkeys=True)
    return str(value).encode(errors="replace").decode()


def tidy_name(name: str) -> str:
    """On one line, without outer spaces or invisible marks."""
    name = name.replace("\ufeff", "").replace("\0", "").encode(errors="replace").decode()
    return unicodedata.normalize(
        "NFC", " ".join(line.strip() for line in name.splitlines()).strip()
    )


def unique_names(written: Iterable[str], notes: Notes) -> list[str]:
    """Names for all columns: "Column 3" for an empty one, "Total (2)" for a repeated one."""
    names = [tidy_name(name) for name in written]
    taken, uses = set(names), dict.fromkeys(names, 0)
    made: list[str] = []
    repeated: list[str] = []
    for at, name in enumerate(names):
        uses[name] += 1
        if name and uses[name] == 1:
            continue
        base = name or f"Column {at + 1}"
        number, new = uses[name] if name else 2, base
        while new in taken:
            number, new = number + 1, f"{base} ({number})"
        taken.add(new)
        names[at] = new
        (repeated if name else made).append(new)
    if made and len(made) < len(names):
        notes.add(f"Columns without a name were called {listed(made)}.")
    if repeated:
        notes.add(f"Repeated column names were numbered: {listed(repeated)}.")
    return names
