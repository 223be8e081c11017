"""Quantiles by group, from counts alone, so that any engine can supply them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.table import Bins, Exact, Floats, Ints, Key

EXACT_ROWS = 100_000
FINE_BINS = 8_192


@dataclass(frozen=True)
class Spread:
    """One group's values as rising cells, each with its least and greatest value."""

    lows: Floats
    highs: Floats
    counts: Ints

    def quantiles(self, shares: Sequence[float]) -> Floats:
        """As numpy's linear method; exact where each cell holds a single value."""
        last = np.cumsum(self.counts) - 1
        ranks = np.column_stack([last - self.counts + 1, last]).ravel()
        values = np.column_stack([self.lows, self.highs]).ravel()
        return np.interp(np.asarray(shares) * last[-1], ranks, values)

    def within(self, low: float, high: float) -> tuple[float, float]:
        """The least and the greatest value seen between two fences."""
        seen = np.concatenate([self.lows, self.highs])
        seen = seen[(seen >= low) & (seen <= high)]
        return (float(seen.min()), float(seen.max())) if len(seen) else (low, high)


def is_exact(column: Column) -> bool:
    """Whether quantiles come from the very values, not from `FINE_BINS` narrow bins."""
    return column.table.rows <= EXACT_ROWS or column.sample_distinct <= len(column.sample) // 10


def _fine_bins(column: Column) -> Bins:
    if column.low > 0:
        # Logarithms keep the bins narrow where a skewed column has most of its values.
        return Bins(column.name, column.low, column.high, FINE_BINS, log=True)
    low, high = np.quantile(column.sample_present, [0.002, 0.998]).tolist()
    reach = high - low
    return Bins(
        column.name, max(column.low, low - reach), min(column.high, high + reach), FINE_BINS
    )


def run_starts(keys: Sequence[np.ndarray], length: int) -> Ints:
    """Where each run of groups begins that agree in all these keys."""
    fresh = np.zeros(length, bool)
    fresh[:1] = True
    for slots in keys:
        fresh[1:] |= slots[1:] != slots[:-1]
    return np.flatnonzero(fresh)


def spreads(
    data: Dataset, keys: Sequence[Key], column: Column
) -> Iterator[tuple[tuple[int, ...], Spread]]:
    """The slots of each occupied group, and the spread of `column` in it."""
    if is_exact(column):
        groups = data.group([*keys, Exact(column.name)])
        lows = highs = groups.keys[-1]
    else:
        name = column.name
        groups = data.group([*keys, _fine_bins(column)], [(name, "min"), (name, "max")])
        lows, highs = groups.aggregates[name, "min"], groups.aggregates[name, "max"]
    starts = run_starts(groups.keys[:-1], len(lows))
    for start, end in zip(starts, [*starts[1:], len(lows)], strict=False):
        slot = tuple(int(slots[start]) for slots in groups.keys[:-1])
        yield slot, Spread(lows[start:end], highs[start:end], groups.counts[start:end])
