"""A column as an axis of parallel sets: its categories, their labels and their colours."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.table import Edges, Levels
from recommender.plotting import theme, words

_MOST_RANGES = 5
_DAY = 86_400_000


@dataclass(frozen=True)
class Axis:
    """`labels` and `colours` go by the slots of `key`. `unsorted` lists the slots from the top:
    in their natural order if there is one, else alphabetically."""

    column: Column
    key: Levels | Edges
    labels: tuple[str, ...]
    colours: tuple[str, ...]
    unsorted: tuple[int, ...]

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def folded(self) -> int:
        """How many categories share the slot "Other"."""
        key = self.key
        return (
            self.column.distinct - len(key.values) if isinstance(key, Levels) and key.other else 0
        )


def axis_of(column: Column, most: int) -> Axis:
    """At most `most` categories or ranges, and one more for missing values."""
    if column.continuous and not column.has_at_most(most):
        return _ranges(column, min(most, _MOST_RANGES))
    key = column.levels(most, missing=True)
    slot = {value: at for at, value in enumerate(key.values)}
    named = [slot[value] for value in column.in_order(list(key.values))]
    other, missing = [len(named)] * key.other, [key.slots - 1] * key.missing
    # "(missing)" comes first in the alphabet, and has no place on a scale.
    order = named + other + missing if column.ordered else missing + named + other
    labels, colours = theme.level_labels(column, key), theme.level_colours(column, key)
    return Axis(column, key, tuple(labels), tuple(colours), tuple(order))


def _ranges(column: Column, count: int) -> Axis:
    cuts, gaps = _cuts(column, count), column.missing > 0
    marks = [column.label(cut) if column.grain else words.amount(cut, column, 12) for cut in cuts]
    timed = column.kind is Kind.TIME
    first, last = ("before {}", "from {}") if timed else ("under {}", "{} or more")
    labels = [f"{low} to {high}" for low, high in pairwise(marks)]
    labels = [first.format(marks[0]), *labels, last.format(marks[-1])]
    return Axis(
        column,
        Edges(column.name, cuts, gaps),
        (*labels, *[theme.MISSING_LABEL] * gaps),
        (*theme.shades(theme.ORDERED, len(labels)), *[theme.MISSING] * gaps),
        tuple(range(len(labels) + gaps)),
    )


def _cuts(column: Column, count: int) -> tuple[float, ...]:
    """Round numbers near the quantiles, so that skewed values still fill every range."""
    values = np.sort(np.append(column.sample_present, [column.low, column.high]))
    quantiles = np.quantile(values, np.arange(1, count) / count, method="higher")
    quantiles = np.unique(np.maximum(quantiles, values[values > column.low][0]))
    closest = float(np.diff(quantiles, prepend=column.low).min())
    if column.kind is Kind.TIME:
        step = 1 if column.grain else _DAY if closest > 4 * _DAY else 1000
        rounded = np.floor(quantiles / step) * step
    else:
        digits = -int(np.floor(np.log10(min(closest, 1e300) / 2)))
        rounded = np.array([round(float(q), digits) for q in quantiles])
    below = np.searchsorted(values, rounded)
    filled = (np.diff(below, prepend=0) > 0).all() and below[-1] < len(values)
    return tuple((rounded if filled else quantiles).tolist())
