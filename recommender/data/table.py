"""The questions that techniques may ask of a table: summaries, grouped counts and a sample.

Every engine answers them alike. Numbers travel as float64, times as float64 milliseconds since
1970 (UTC), and the rest as `str`. NaN, infinities and nulls all count as missing.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import repeat
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from recommender.data import dates
from recommender.data.expressions import Call, Expression
from recommender.properties import cached_property

if TYPE_CHECKING:
    import pyarrow as pa

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Value = str | float
Statistic = Literal["count", "sum", "min", "max", "distinct"]
Aggregate = tuple[str, Statistic]

# In milliseconds, as times travel.
DAY = dates.DAY
NESTED_SAMPLE = 200_000
# No answer of an engine is longer than this, so the process that asks stays small.
MOST_GROUPS = 4_000_000
# Keeps 0.3 out of the bin that ends at 0.3, where rounding would otherwise put it.
EDGE_SLACK = 1e-9
# Calendar periods that span at most this many days are looked up by day.
_LISTED_DAYS = 400_000
# Comparing many values with each of a few cuts is quicker than a binary search for each value.
_COMPARED_CUTS, _COMPARED_VALUES = 100, 2_000


@dataclass(frozen=True)
class Summary:
    """Range and sum of a column. They are NaN, and the sum 0, for text or when all is missing."""

    missing: int
    low: float = math.nan
    high: float = math.nan
    total: float = 0.0

    @property
    def beyond_floats(self) -> bool:
        """Whether different integers in this range could be the same float."""
        return max(-self.low, self.high) >= 2**53


@dataclass(frozen=True)
class Frequencies:
    """The commonest values of a column, most frequent first, ties in rising order of value."""

    values: tuple[Value, ...]
    counts: Ints


@dataclass(frozen=True)
class Bins:
    """`count` equal slots from `low` to `high`; values beyond fall in the end slots.

    With u the value's share of the way (of the logarithms, if `log`), the slot is
    floor(u * scale + offset). `centred` puts `low` and `high` in the middle of the end slots,
    which makes the slot a glyph's corner pixel. `missing` adds a last slot for missing values;
    without it their rows are left out. With `log`, values of zero or less count as missing.
    """

    column: str
    low: float
    high: float
    count: int
    log: bool = False
    centred: bool = False
    missing: bool = False

    @property
    def slots(self) -> int:
        return self.count + self.missing

    @property
    def scale(self) -> int:
        return self.count - 1 if self.centred else self.count

    @property
    def offset(self) -> float:
        return 0.5 if self.centred else EDGE_SLACK

    @property
    def span(self) -> tuple[float, float]:
        """`low` and `high` as the axis sees them; a single value sits in the middle."""
        low, high = self.low, self.high
        if self.log:
            low, high = math.log10(low), math.log10(high)
        room = max(0.5, abs(low) * 1e-9)
        return (low, high) if high > low else (low - room, high + room)

    def locate(self, values: Floats) -> Ints:
        """The slot of each value; -1 for a missing one, unless those have a slot."""
        low, high = self.span
        with np.errstate(all="ignore"):
            at = (np.log10(values) if self.log else values) - low
            if self.log:
                at[values == 0] = np.nan
            at /= high - low
            at *= self.scale
            at += self.offset
        np.clip(at, 0, self.count - 1, out=at)
        at[np.isnan(at)] = self.count if self.missing else -1
        return at.astype(np.int64)

    def edges(self) -> Floats:
        """The `count + 1` borders of the slots, as values."""
        low, high = self.span
        steps = np.arange(self.count + 1) - (0.5 if self.centred else 0.0)
        edges = low + steps * (high - low) / max(self.scale, 1)
        return 10**edges if self.log else edges


@dataclass(frozen=True)
class Edges:
    """Slots between a few rising `cuts`: a value's slot is how many cuts it reaches or passes."""

    column: str
    cuts: tuple[float, ...]
    missing: bool = False

    @property
    def slots(self) -> int:
        return len(self.cuts) + 1 + self.missing

    def locate(self, values: Floats) -> Ints:
        """The slot of each value; -1 for a missing one, unless those have a slot."""
        if len(self.cuts) <= _COMPARED_CUTS and len(values) >= _COMPARED_VALUES:
            passed = np.zeros(len(values), np.uint8)
            for cut in self.cuts:
                passed += (values >= cut).view(np.uint8)
            at = passed.astype(np.int64)
        else:
            at = np.searchsorted(np.asarray(self.cuts), values, side="right")
        at[np.isnan(values)] = len(self.cuts) + 1 if self.missing else -1
        return at


@dataclass(frozen=True)
class Months:
    """`count` calendar periods of `step` months each; times beyond fall in the end slots.

    `first` counts months from January 1970. `missing` adds a last slot for missing values.
    """

    column: str
    first: int
    count: int
    step: int = 1
    missing: bool = False

    @property
    def slots(self) -> int:
        return self.count + self.missing

    def edges(self) -> Floats:
        """The `count + 1` borders of the slots, as times."""
        return dates.month_start(self.first + self.step * np.arange(self.count + 1))

    @cached_property
    def _by_day(self) -> Ints:
        """The slot of each day from the first edge on, and then that of a missing time."""
        lengths = (np.diff(self.edges()) // DAY).astype(np.int64)
        return np.append(np.arange(self.count).repeat(lengths), self.count if self.missing else -1)

    def locate(self, values: Floats) -> Ints:
        """The slot of each value; -1 for a missing one, unless those have a slot."""
        if self.count * self.step * 31 > _LISTED_DAYS:
            return Edges(self.column, tuple(self.edges()[1:-1]), self.missing).locate(values)
        days = values - dates.month_start(self.first)
        days /= DAY
        np.clip(days, 0, len(self._by_day) - 2, out=days)
        days[np.isnan(days)] = -1
        return self._by_day.take(days.astype(np.intp))


@dataclass(frozen=True)
class Levels:
    """One slot for each of `values`, then one for all `other` values, then one for `missing`.

    Rows that have no slot are left out.
    """

    column: str
    values: tuple[Value, ...]
    other: bool = False
    missing: bool = False

    @property
    def slots(self) -> int:
        return len(self.values) + self.other + self.missing

    def locate(self, values: NDArray[Any] | Sequence[Value | None]) -> Ints:
        """The slot of each value, or -1. Meant for samples and dictionaries, not whole columns."""
        slot: dict[Value | None, int] = {value: at for at, value in enumerate(self.values)}
        other = len(self.values) if self.other else -1
        missing = self.slots - 1 if self.missing else -1
        items = values.tolist() if isinstance(values, np.ndarray) else values
        found = np.fromiter(map((slot | {None: missing}).get, items, repeat(other)), np.int64)
        # NaN is not equal to itself, so no dictionary finds it.
        cells = values if isinstance(values, np.ndarray) else np.array(items, object)
        found[cells != cells] = missing
        return found


@dataclass(frozen=True)
class Exact:
    """Groups by the very values of a number or time column; missing ones are left out."""

    column: str


Slotted = Bins | Edges | Months | Levels
Key = Slotted | Exact


@dataclass(frozen=True)
class Groups:
    """The occupied groups, in rising order of their keys.

    `keys` holds one array for each key: slots, or values for `Exact`. Aggregates skip missing
    values; in a group that has none, "min" and "max" are NaN and the others are 0.
    """

    keys: tuple[NDArray[Any], ...]
    counts: Ints
    aggregates: Mapping[Aggregate, Floats] = field(default_factory=dict)

    def dense(self, keys: Sequence[Slotted], aggregate: Aggregate | None = None) -> NDArray[Any]:
        """The counts, or one aggregate, as an array with one axis for each key."""
        values = self.counts if aggregate is None else self.aggregates[aggregate]
        empty = np.nan if aggregate is not None and aggregate[1] in ("min", "max") else 0
        grid = np.full([key.slots for key in keys], empty, dtype=values.dtype)
        grid[self.keys] = values
        return grid


class Table(Protocol):
    """What an engine must answer."""

    @property
    def rows(self) -> int: ...

    @property
    def schema(self) -> "pa.Schema":
        """The columns as they are stored."""

    def summary(self, name: str) -> Summary: ...

    def distinct(self, name: str) -> int:
        """How many different values the column holds, missing aside."""

    def frequencies(self, name: str, limit: int) -> Frequencies:
        """The `limit` commonest values, missing aside."""

    def spectrum(self, name: str) -> tuple[Ints, Ints]:
        """Rising `times` and `values`: `values[i]` different values occur `times[i]` times each."""

    def group(self, keys: Sequence[Key], aggregates: Sequence[Aggregate] = ()) -> Groups:
        """Count the rows, and aggregate columns, by one or more keys.

        "distinct" counts the different values of any column; the rest take numbers and times.
        """

    def leaders(self, name: str, measure: str, how: str, limit: int) -> tuple[Value, ...]:
        """The `limit` values whose rows have the largest sum, mean, min or max of `measure`.

        Ties go to the lower value.
        """

    def nth_largest(self, name: str, rank: int) -> float:
        """The value of that rank from the top, or the least if there are fewer; NaN if none."""

    def take(self, names: Sequence[str], positions: Ints) -> dict[str, NDArray[Any]]:
        """The rows at rising `positions`: float64 with NaN, or objects (`str` and None)."""

    def filter(self, test: Call, count: Callable[[], int] | None = None) -> "Table":
        """The rows that pass `test`, in their order.

        For one of many panels, `count` tells an engine how many those are, which saves it a scan.
        """

    def derive(self, name: str, expression: Expression) -> "Table":
        """The table with one more column."""

    def forget(self) -> None:
        """Drop what it has put in the cache of results."""

    def source_rows(self) -> Ints:
        """The number that each row had before any filter."""


def spare_name(table: Table) -> str:
    """A name that none of the table's columns has, for a column that is needed in passing."""
    return "_" * (max(map(len, table.schema.names)) + 1)


@lru_cache(maxsize=8)
def _draw(rows: int, size: int) -> Ints:
    return np.random.default_rng(0).choice(rows, size, replace=False)


@lru_cache(maxsize=8)
def _rising(rows: int, size: int) -> Ints:
    drawn = _draw(rows, min(rows, NESTED_SAMPLE))[:size]
    if rows < 50 * size:
        # Marking them is quicker than sorting them.
        marked = np.zeros(rows, bool)
        marked[drawn] = True
        positions = np.flatnonzero(marked)
    else:
        positions = np.sort(drawn)
    positions.flags.writeable = False
    return positions


def sample_positions(rows: int, size: int) -> Ints:
    """The rising row numbers of the seeded sample.

    Samples of up to `NESTED_SAMPLE` rows lie inside one another, so an engine fetches one only.
    """
    if size >= rows:
        return np.arange(rows)
    if size <= NESTED_SAMPLE:
        return _rising(rows, size)
    return np.sort(np.random.default_rng(0).choice(rows, size, replace=False))
