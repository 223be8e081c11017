"""A column split into labelled, coloured groups."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import Levels, Slotted
from recommender.plotting import theme, words
from recommender.plotting.aggregates import Measure
from recommender.plotting.scales import even_bins, require_values

MOST_RANKED = 50_000


@dataclass(frozen=True)
class Grouping:
    """A column's slots with their plain labels."""

    column: Column
    key: Slotted
    labels: tuple[str, ...]

    @classmethod
    def of(cls, column: Column, most: int, missing: bool = True) -> "Grouping":
        """Its commonest values, or bins for numbers and times that have too many."""
        require_values(column)
        if not column.continuous or column.has_at_most(most):
            return cls.of_levels(column, column.levels(most, missing and not column.continuous))
        bins = even_bins(column, column.low, column.high, max(most - 1, 1))
        edges = bins.edges()
        if column.kind is Kind.TIME:
            return cls(column, bins, tuple(f"from {column.label(e)}" for e in edges[:-1].round(-3)))
        ends = [
            f"{edge + 0.0:,.6g}" if abs(edge) < 1e6 else words.short_number(edge)
            for edge in edges.round(12)
        ]
        return cls(column, bins, tuple(f"{a} to {b}" for a, b in pairwise(ends)))

    @classmethod
    def of_levels(cls, column: Column, levels: Levels) -> "Grouping":
        return cls(column, levels, tuple(theme.level_labels(column, levels)))

    @classmethod
    def leading(cls, data: Dataset, column: Column, most: int, measure: Measure) -> "Grouping":
        """The values with most of the measure; for averages, those with most rows behind them."""
        if column.continuous or measure.column is None or column.has_at_most(most):
            return cls.of(column, most)
        values = data.cached(
            ("ranked values", column.name),
            lambda: data.table.frequencies(column.name, MOST_RANKED).values,
        )
        amounts, rows = measure.grid(data, [Levels(column.name, values)])
        amounts = np.nan_to_num(np.abs(amounts), nan=-1)
        order = np.lexsort([-amounts] if measure.stacks else [-amounts, -rows])
        kept = [values[at] for at in order[: max(most - 1, 1)]]
        kept = column.in_order(kept) if column.ordered else kept
        return cls.of_levels(column, Levels(column.name, tuple(kept), True, column.missing > 0))

    @property
    def named(self) -> int:
        """How many slots stand for real values; "other" and "missing" come after them."""
        return len(self.key.values) if isinstance(self.key, Levels) else self.key.slots

    @property
    def folded(self) -> bool:
        return isinstance(self.key, Levels) and self.key.other

    @property
    def colours(self) -> list[str]:
        if isinstance(self.key, Levels):
            return theme.level_colours(self.column, self.key)
        return theme.shades(theme.VIRIDIS, self.key.slots)

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.folded:
            return ()
        rest = words.count(self.column.distinct - self.named, "other value")
        return (f"“{self.labels[self.named]}” holds {rest} of {words.name(self.column)}.",)

    def order_by(self, values: NDArray[Any], present: NDArray[Any]) -> NDArray[np.int64]:
        """The occupied slots, highest value first unless they have an order of their own."""
        order = np.arange(self.key.slots)
        if not self.column.ordered:
            order[: self.named] = np.argsort(-values[: self.named], kind="stable")
        return order[present[order] > 0]
