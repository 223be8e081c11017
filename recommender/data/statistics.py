"""One statistic for each group of rows, worked out from the counts that any engine gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.quantiles import run_starts, spreads
from recommender.data.table import Exact, Floats, Key, Statistic

# Without dates, the end of a table is searched for each group's last row in steps of this size.
FIRST_STEP, LARGEST_STEP = 4_096, 1_000_000


@dataclass(frozen=True)
class Combined:
    """The occupied groups in rising order: their keys, values and the rows that have a value."""

    keys: tuple[NDArray[Any], ...]
    values: Floats
    rows: Floats

    @classmethod
    def of(cls, keys: Sequence[NDArray[Any]], values: Any, rows: Any) -> "Combined":
        """Without the groups that have no such rows, and with NaN for what is not finite."""
        kept = rows > 0
        values = np.where(np.isfinite(values), values, np.nan)
        return cls(tuple(key[kept] for key in keys), values[kept], rows[kept].astype(float))


def combine(data: Dataset, keys: Sequence[Key], column: Column | None, how: Any) -> Combined:
    """The count, distinct count, sum, mean, median, min or max; without a column, the rows."""
    if column is None:
        groups = data.group(keys)
        return Combined.of(groups.keys, groups.counts, groups.counts)
    name = column.name
    if how == "distinct":
        groups = _having(data, column).group(keys, [(name, how)])
        return Combined.of(groups.keys, groups.aggregates[name, how], groups.counts)
    statistic: Statistic = how if how in ("min", "max") else "sum"
    groups = data.group(keys, [(name, "count"), (name, statistic)])
    rows, values = groups.aggregates[name, "count"], groups.aggregates[name, statistic]
    if how == "median":
        values = np.full(len(rows), np.nan)
        values[rows > 0] = [spread.quantiles([0.5])[0] for _, spread in spreads(data, keys, column)]
    elif how in ("mean", "count"):
        values = rows if how == "count" else values / np.maximum(rows, 1)
    return Combined.of(groups.keys, values, rows)


def ratio(data: Dataset, keys: Sequence[Key], column: Column, per: Column) -> Combined:
    """One total divided by another, over the rows that have both values."""
    groups = _having(data, column, per).group(keys, [(column.name, "sum"), (per.name, "sum")])
    with np.errstate(all="ignore"):
        values = groups.aggregates[column.name, "sum"] / groups.aggregates[per.name, "sum"]
    return Combined.of(groups.keys, values, groups.counts)


def latest(
    data: Dataset, keys: Sequence[Key], column: Column, clock: Column | None, summed: bool
) -> Combined:
    """The value at each group's latest time: of several rows the sum, or else the mean.

    Without a `clock` it is the value in the group's last row.
    """
    if clock is None:
        return _last_rows(_having(data, column), keys, column)
    timed = combine(data, [*keys, Exact(clock.name)], column, "sum" if summed else "mean")
    if not len(timed.rows):
        return Combined(timed.keys[:-1], timed.values, timed.rows)
    starts = run_starts(timed.keys[:-1], len(timed.rows))
    ends = np.append(starts[1:], len(timed.rows)) - 1
    rows = np.add.reduceat(timed.rows, starts)
    return Combined(tuple(key[ends] for key in timed.keys[:-1]), timed.values[ends], rows)


def _slots(key: Key, values: NDArray[Any]) -> Floats:
    """Each value's group as `Groups.keys` names it, or NaN for none."""
    if isinstance(key, Exact):
        return values
    slots = key.locate(values)
    return np.where(slots >= 0, slots, np.nan)


def _last_rows(data: Dataset, keys: Sequence[Key], column: Column) -> Combined:
    groups, found = data.group(keys), dict[tuple[float, ...], float]()
    end, step = data.rows, FIRST_STEP
    names = list(dict.fromkeys([column.name, *(key.column for key in keys)]))
    while end > 0 and len(found) < len(groups.counts):
        rows = data.table.take(names, np.arange(max(end - step, 0), end))
        slots = np.array([_slots(key, rows[key.column])[::-1] for key in keys])
        cells, last = np.unique(slots, axis=1, return_index=True)
        for cell, value in zip(cells.T.tolist(), rows[column.name][::-1][last], strict=True):
            if not np.isnan(cell).any():
                found.setdefault(tuple(cell), value)
        end, step = end - step, min(4 * step, LARGEST_STEP)
    wanted = zip(*(key.tolist() for key in groups.keys), strict=True)
    return Combined.of(
        groups.keys, np.array([found[cell] for cell in wanted], float), groups.counts
    )


def _having(data: Dataset, *columns: Column) -> Dataset:
    gaps = [(column.name, "not missing") for column in columns if column.missing]
    return data.where(*gaps) if gaps else data
