"""What pandas keeps outside the columns of a Parquet file or Arrow table: its index and periods."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.reading.layout_rules import may_correct
from recommender.reading.notes import Notes

UNNAMED_INDEX = "__index_level_0__"
YEAR = "year"
YEARS_NOTE = "taken from the unnamed index, whose numbers look like years."
ROW_NUMBERS_NOTE = (
    "The unnamed index was taken for row numbers and left out. To keep it, give it a name."
)
_GRAINS = {"period[Y-DEC]": "year", "period[Q-DEC]": "quarter", "period[M]": "month"}
# Frequencies as pandas wrote them before version 2.2.
_RENAMED = {"A": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}


def are_years(low: int | None, high: int | None, columns: Collection[object]) -> bool:
    """Whether an unnamed index between these bounds holds years rather than row numbers."""
    if low is None or high is None or any(str(name).strip().lower() == YEAR for name in columns):
        return False
    return 1700 <= low < high <= 2100 and may_correct(since=2)


def grain_of(dtype: str) -> str:
    return _GRAINS.get(dtype, "")


@dataclass(frozen=True)
class PandasMetadata:
    """An evenly spaced index, of which only the ends are stored; and each period column's dtype."""

    index: str | None = None
    labels: range = range(0)
    periods: Mapping[str, str] = field(default_factory=dict)
    # A named index that no longer fits the rows, as after partitioning.
    lost: str | None = None

    @classmethod
    def of(cls, schema: pa.Schema, rows: int, whole: bool = True) -> "PandasMetadata":
        """`whole` is false for one part of a table, whose row numbers may start anywhere."""
        try:
            return cls._parse(schema, rows, whole)
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError):
            return cls()  # Other programs copy and alter the metadata; the columns stand alone.

    @classmethod
    def _parse(cls, schema: pa.Schema, rows: int, whole: bool) -> "PandasMetadata":
        about = schema.pandas_metadata or {}
        periods = {
            name: re.sub(r"(?<=[\[\d])[AHTSLUN]\b", lambda old: _RENAMED[old[0]], dtype)
            for column in about.get("columns", ())
            if (dtype := str(column["numpy_type"])).startswith("period[")
            if (name := column["field_name"]) in schema.names
            if getattr(kind := schema.field(name).type, "storage_type", kind) == pa.int64()
        }
        for index in about.get("index_columns", ()):
            if not isinstance(index, dict):
                continue
            labels = range(index["start"], index["stop"], index["step"])
            ends = sorted(np.array([*labels[:1], *labels[-1:]], np.int64).tolist())
            if index["name"] is None:
                if whole and len(labels) == rows > 0 and are_years(ends[0], ends[1], schema.names):
                    return cls(UNNAMED_INDEX, labels, periods)
            elif (name := str(index["name"])) not in schema.names and may_correct(since=2):
                fits = len(labels) == rows
                return cls(name, labels, periods) if fits else cls(periods=periods, lost=name)
        return cls(periods=periods)

    @property
    def changes_columns(self) -> bool:
        return self.index is not None or bool(self.periods)

    def restore(self, table: pa.Table, start: int = 0) -> pa.Table:
        """The rows from `start` on, with the index as a column and each period as its start."""
        for at, name in enumerate(table.column_names):
            if name in self.periods:
                table = table.set_column(at, name, _starts(table[at], name, self.periods[name]))
        if self.index is None:
            return table
        places = np.arange(start, start + table.num_rows, dtype=np.int64)
        labels = pa.array(self.labels.start + self.labels.step * places)
        if self.index in table.column_names:
            return table.set_column(table.column_names.index(self.index), self.index, labels)
        return table.add_column(0, self.index, labels)

    def explain(self, notes: Notes) -> None:
        if self.index not in (None, UNNAMED_INDEX):
            notes.about(str(self.index), "taken from the index of the DataFrame.")
        if self.lost is not None:
            notes.add(
                f"The index {quoted(self.lost)} was not saved with these rows. To keep it, call "
                "reset_index() before saving."
            )


def period_starts(periods: Any) -> pa.Array:
    """When each period of a pandas `PeriodArray` begins."""
    # Not `to_timestamp`: in pandas 2 it gives nanoseconds, which span only 1677 to 2262.
    return pa.array(periods.asfreq("us", how="start").asi8, pa.timestamp("us"), mask=periods.isna())


def _starts(ordinals: pa.ChunkedArray, name: str, dtype: str) -> pa.Array:
    import pandas as pd

    numbers = ordinals.cast(pa.int64()).fill_null(np.iinfo(np.int64).min).to_numpy()
    try:
        periods = pd.arrays.PeriodArray(numbers, dtype=pd.api.types.pandas_dtype(dtype))
        return period_starts(periods)
    except (ValueError, TypeError, OverflowError) as error:
        raise ChartfitError(
            f"The periods in {quoted(name)} cannot be read ({error}). Save them as dates."
        ) from error
