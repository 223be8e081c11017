"""A table's grain: the columns that identify a row, and the one along which time runs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.samples import codes_of, count_different
from recommender.data.table import NESTED_SAMPLE, Exact, Ints, Key, Levels
from recommender.semantics.lexicon import mentions
from recommender.semantics.meaning import is_calendar_category, is_sequence
from recommender.semantics.samples import coded

MOST_CANDIDATES, MOST_KEYS = 8, 4
MOST_CELLS = 4_000_000
REPEATS_ALLOWED = 0.01
# A sample can only vouch for rows if it would meet so many of the repeats that are allowed.
TELLING_REPEATS = 4
# Chance leaves a few rows without a repeat, so they must fill most combinations to count.
FEW_ROWS, FILLED_BY_FEW, FILLED_BY_MANY = 200, 0.5, 0.15
# The share of steps that have the usual length in a regular series; weekends make the rest.
REGULAR = 0.6
# So few dated rows with nothing to group them by are a series, however uneven their dates.
SHORT_LOG = 60


@dataclass(frozen=True)
class Grain:
    """There is one row for each combination of `keys` and, if `timed`, of the table's clock."""

    keys: tuple[Column, ...]
    timed: bool


def clock_of(data: Dataset) -> Column | None:
    """The column that says when a row happened: the finest time, or else a count of steps."""

    def find() -> Column | None:
        times = [
            column
            for column in data.columns
            if column.kind is Kind.TIME and column.grain != "clock" and len(column.sample_present)
            if not mentions(column.name, "birth")
        ]
        if not times:
            return next(filter(_counts_steps, data.columns), None)
        most = max(column.sample_distinct for column in times)
        fine = [column for column in times if 2 * column.sample_distinct >= most]
        # Of an order's dates, the first is when it happened.
        return min(
            fine,
            key=lambda c: (
                -round(len(c.sample_present) / len(c.sample), 1),
                c.sample_present.mean(),
            ),
        )

    return data.cached("clock", find)


def _counts_steps(column: Column) -> bool:
    """An age may be a step in a series, but is more often something measured."""
    return is_sequence(column) and column.varies and is_regular(column)


def is_regular(column: Column) -> bool:
    """Whether its different values are evenly spaced, as the periods of a series are."""
    gaps = np.diff(column.sampled.unique)
    if column.grain in ("year", "quarter", "month") or len(gaps) < 2:
        return True
    steps = gaps / np.quantile(gaps, 0.2, method="lower")
    if len(column.sample) < column.table.rows:
        # A sample skips periods, but still lands on them.
        return bool(np.mean(np.abs(steps - steps.round()) < 0.15) >= 0.9)
    return bool(np.mean(steps < 1.15) >= REGULAR)


def groups_of(data: Dataset) -> list[Column]:
    """The categories that vary. Of two that make the same groups, the wordier stands for both."""

    def find() -> list[Column]:
        kept: list[Column] = []
        columns = [
            c
            for c in data.chartable(Kind.CATEGORY)[:60]
            if 2 * len(c.sample_present) > len(c.sample)
        ]
        for column in sorted(columns, key=lambda c: -_letters(c)):
            alike = (other for other in kept if other.sample_distinct == column.sample_distinct)
            if not any(decides(data, other, column) for other in alike):
                kept.append(column)
        return [column for column in columns if column in kept]

    return data.cached("groups", find)


def _letters(column: Column) -> float:
    """Rounded, so that of two names the first is kept, but a name beats a code."""
    texts = [str(value) for value in column.sample_present[:30].tolist()]
    return min(sum(char.isalpha() for text in texts for char in text) // (2 * len(texts)), 2)


def decides(data: Dataset, a: Column, b: Column) -> bool:
    """Whether each value of `a` goes with one value of `b` in the sample."""
    return _distinct(data, [a, b]) <= 1.02 * _distinct(data, [a])


def cells(data: Dataset, columns: Sequence[Column]) -> Ints:
    """A number for each sampled row, the same where all these columns are."""
    cell = np.zeros(len(columns[0].sample), np.int64)
    for column in columns:
        codes = coded(data, column)
        cell = cell * (len(codes.counts) + 1) + codes.codes + 1
    return cell


def _distinct(data: Dataset, columns: Sequence[Column]) -> int:
    return max(count_different(cells(data, columns)), 1)


def grain_of(data: Dataset) -> Grain | None:
    """None if rows are single events or cases, of which any number may be alike."""
    return data.cached("grain", lambda: next(_grains(data), None) if data.rows > 1 else None)


def _grains(data: Dataset) -> Iterator[Grain]:
    clock, groups = clock_of(data), groups_of(data)
    clock = clock if clock is not None and clock.varies else None
    names = [column for column in groups if column.sample_distinct >= 0.9 * len(column.sample)]
    timed = clock is not None and (is_regular(clock) or (data.rows <= SHORT_LOG and not groups))
    # A list of named things stays one although each has a date of its own.
    if clock and timed and not (names and clock.kind is Kind.NUMBER) and _identify(data, [clock]):
        yield Grain((), True)
    if names and names[0].distinct >= 0.9 * data.rows:
        yield Grain((names[0],), False)
    groups = sorted(groups, key=lambda column: -column.sample_distinct)[:MOST_CANDIDATES]
    for count in range(1, MOST_KEYS + 1):
        for keys in combinations(groups, count):
            if count > 1 and _identify(data, keys):
                yield Grain(keys, False)
            if clock and timed and count < MOST_KEYS and _identify(data, [clock, *keys]):
                yield Grain(keys, True)


def _identify(data: Dataset, columns: Sequence[Column]) -> bool:
    """Whether the rows fill the combinations of these columns, one each."""
    rows, sampled = data.rows, len(columns[0].sample)
    possible = math.prod(column.sample_distinct for column in columns)
    filled = FILLED_BY_FEW if rows < FEW_ROWS else FILLED_BY_MANY
    if rows < filled * possible or (sampled == rows and possible < (1 - REPEATS_ALLOWED) * rows):
        return False
    if _too_many_repeats(_distinct(data, columns), sampled, rows):
        return False
    if sampled == rows:
        return True
    if len(columns) == 1:
        return columns[0].distinct >= (1 - REPEATS_ALLOWED) * rows
    possible = math.prod(column.distinct + (column.missing > 0) for column in columns)
    if not (1 - REPEATS_ALLOWED) * rows <= possible <= rows / filled:
        return False
    if rows > MOST_CELLS:
        return not _repeat_in_large_sample(data, columns)
    return len(data.group([*map(every_value, columns)]).counts) >= (1 - REPEATS_ALLOWED) * rows


def _too_many_repeats(different: int, sampled: int, rows: int) -> bool:
    """Repeats grow with the square of the share that is sampled."""
    return sampled - different > REPEATS_ALLOWED * sampled**2 / rows


def _repeat_in_large_sample(data: Dataset, columns: Sequence[Column]) -> bool:
    """For too many rows to group. The usual sample is too small to meet any of their repeats."""
    needed = math.ceil(math.sqrt(TELLING_REPEATS * data.rows / REPEATS_ALLOWED))
    # An estimate would make up the number by repeating its own rows.
    size = min(max(needed, NESTED_SAMPLE), data.estimated_from or data.rows)
    cell = np.zeros(size, np.int64)
    for values in data.sample([column.name for column in columns], size)[1].values():
        codes = codes_of(values) + 1
        cell = cell * (codes.max() + 1) + codes
    return _too_many_repeats(count_different(cell), size, data.rows)


def every_value(column: Column) -> Key:
    """A key with a group for each value of the column."""
    if column.continuous:
        return Exact(column.name)
    values = column.table.frequencies(column.name, column.distinct).values
    return Levels(column.name, values, missing=column.missing > 0)


def is_an_experiment(data: Dataset) -> bool:
    """Whether each group has the same number of like rows, as in a designed experiment."""
    even = [np.ptp(coded(data, group).counts) == 0 for group in groups_of(data)]
    return bool(even) and all(even) and not (clock_of(data) or grain_of(data))


def calendar_key(data: Dataset) -> Column | None:
    """In a table without dates, the key that names the periods, such as "Jan" and "Feb"."""
    grain = grain_of(data)
    keys = grain.keys if grain and not grain.timed else ()
    return next(filter(is_calendar_category, keys), None)
