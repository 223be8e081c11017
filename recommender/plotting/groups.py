"""A column split into labelled, coloured groups."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column, Kind
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.data.table import Floats, Levels, Slotted, Value
from recommender.errors import ChartfitError
from recommender.plotting import theme, words
from recommender.plotting.aggregates import STEPWISE, Measure
from recommender.plotting.axes import LabelAxis
from recommender.plotting.periods import finest_unit, period_key, period_label, period_value
from recommender.plotting.plot import Legend
from recommender.plotting.scales import even_bins, require_values
from recommender.spec import Size

MOST_RANKED = 50_000

Slots = Sequence[int] | NDArray[np.int64]


@dataclass(frozen=True)
class Grouping:
    """A column's slots with their plain labels. `ranking` gives the order of the colours."""

    column: Column
    key: Slotted
    labels: tuple[str, ...]
    ranking: Callable[[], Sequence[Value]] = field(default=tuple, compare=False)
    # The labels in the data's own terms, where those differ: ISO dates, and columns' names.
    written: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, column: Column, most: int, missing: bool = True) -> "Grouping":
        """Its commonest values, or bins for numbers and times that have too many."""
        require_values(column)
        if not column.continuous or column.has_at_most(most):
            return cls.of_levels(column, column.levels(most, missing and not column.continuous))
        if column.kind is Kind.TIME and (unit := finest_unit(column, most)):
            key = period_key(column, unit)
            starts = key.edges()[:-1].round()
            written = tuple(period_value(column, start, unit) for start in starts)
            return cls(
                column, key, (*(period_label(column, t, unit) for t in starts),), tuple, written
            )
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
        written = tuple(map(column.label, levels.values))
        return cls(column, levels, tuple(theme.level_labels(column, levels)), tuple, written)

    @property
    def own_labels(self) -> tuple[str, ...]:
        """The labels as the data and its filters write them."""
        return self.written + self.labels[len(self.written) :]

    @classmethod
    def leading(cls, data: Dataset, column: Column, most: int, measure: Measure) -> "Grouping":
        """The values with most of the measure; for averages, those with most rows behind them."""
        if column.continuous or measure.column is None:
            return cls.of(column, most)
        if column.has_at_most(most):
            groups = cls.of(column, most)
        else:
            kept = _ranked(data, column, measure)[: max(most - 1, 1)]
            kept = column.in_order(kept) if column.ordered else kept
            groups = cls.of_levels(column, Levels(column.name, (*kept,), True, column.missing > 0))
        if column.unfiltered.has_at_most(len(theme.PALETTE)):
            return groups
        # With more values than colours, those that lead the unfiltered chart keep theirs.
        return replace(groups, ranking=partial(_ranked, data.unfiltered, column, measure))

    def reaching(self, data: Dataset, panels: Slotted, measure: Measure) -> "Grouping":
        """With the leading value of each panel that has none of the named ones."""
        if not isinstance(key := self.key, Levels) or not key.other:
            return self
        ranked = tuple(dict.fromkeys([*key.values, *_ranked(data, self.column, measure)]))
        panel, rank = measure.by(data, [panels, Levels(key.column, ranked)]).keys
        leaders = np.unique(rank[np.unique(panel, return_index=True)[1]]).tolist()
        kept = [*key.values, *(ranked[at] for at in leaders if at >= self.named)]
        kept = self.column.in_order(kept) if self.column.ordered else kept
        wider = self.of_levels(self.column, replace(key, values=(*kept,)))
        return replace(wider, ranking=self.ranking)

    @property
    def named(self) -> int:
        """How many slots stand for real values; "other" and "missing" come after them."""
        return len(self.key.values) if isinstance(self.key, Levels) else self.key.slots

    @property
    def folded(self) -> bool:
        return isinstance(self.key, Levels) and self.key.other

    def only_named(self) -> "Grouping":
        """Without the slots for other and missing values."""
        assert isinstance(self.key, Levels)
        key = replace(self.key, other=False, missing=False)
        return replace(self, key=key, labels=self.labels[: self.named])

    @property
    def colours(self) -> list[str]:
        if isinstance(self.key, Levels):
            return theme.level_colours(self.column, self.key, self.ranking())
        return theme.shades(theme.ORDERED, self.key.slots)

    def notes(self, data: Dataset) -> tuple[str, ...]:
        """How many values "Other" holds in these rows, which may be those of one panel."""
        if not self.folded:
            return ()
        rest = self.column.distinct - self.named
        if data.table is not self.column.table:
            named = int(np.count_nonzero(data.group([self.key]).keys[0] < self.named))
            name = self.column.name
            rest = data.cached(("distinct", name), lambda: data.table.distinct(name)) - named
        held = words.values_of(self.column, rest, "other ")
        return (f"“{self.labels[self.named]}” holds {held}.",) if rest > 0 else ()

    def order_by(self, values: NDArray[Any], present: NDArray[Any]) -> NDArray[np.int64]:
        """The occupied slots, highest value first unless they have an order of their own."""
        order = np.arange(self.key.slots)
        if not self.column.ordered:
            order[: self.named] = np.argsort(-values[: self.named], kind="stable")
        return order[present[order] > 0]

    def stepped(self, measure: Measure, values: Floats) -> Floats:
        """Running totals or changes from each of these groups to the next, if that is asked."""
        if measure.how not in STEPWISE:
            return values
        if not self.column.ordered or self.folded:
            cause = "has too many to show each" if self.column.ordered else "has no order"
            raise ChartfitError(
                f"The aggregate {measure.how} needs every step of an ordered column, such as "
                f"dates, and {self.column.name!r} {cause}. Draw a line over time instead."
            )
        steps = np.full_like(values, np.nan)
        steps[: self.named] = measure.stepped(values[: self.named])
        return steps

    def conditions(self, slots: Slots) -> tuple[Condition | None, ...]:
        """For each slot, the filter that keeps just its rows; None for a range of values."""
        if not isinstance(key := self.key, Levels):
            return (None,) * len(slots)
        values = key.values
        if self.column.kind is Kind.TIME:
            # A label reads best in a link, but leaves out parts of a second.
            values = tuple(
                str(np.datetime64(round(float(time) * 1000), "us")) if float(time) % 1000 else label
                for time, label in zip(values, self.own_labels, strict=False)
            )
        every = [Condition(key.column, "in", (value,)) for value in values]
        every += [Condition(key.column, "not in", (*values, *[None] * key.missing))] * key.other
        every += [Condition(key.column, "missing")] * key.missing
        return tuple(every[slot] for slot in slots)

    def cells(self, slots: Slots) -> NDArray[Any]:
        """The slots as a table shows them: numbers and times as such, and None for missing."""
        key = self.key
        if isinstance(key, Levels) and self.column.continuous and not key.other:
            return typed(self.column, np.array([*key.values, np.nan])[slots])
        labels = [*self.own_labels[: key.slots - key.missing], None]
        return np.array(labels, object)[slots]

    def axis(
        self, slots: Slots, size: Size, across: bool = True, chart_width: int = 0
    ) -> LabelAxis:
        labels, filters = tuple(self.labels[slot] for slot in slots), self.conditions(slots)
        return LabelAxis(self.column.title, labels, size, across, False, filters, chart_width)

    def legend(self, slots: Slots | None = None) -> Legend:
        slots = range(self.key.slots) if slots is None else slots
        return Legend(self.column.caption, [self.labels[s] for s in slots], self.conditions(slots))


def own_names(columns: Sequence[Column], groups: Grouping | None) -> dict[str, str]:
    """The data's own word for each label in a legend of groups, or else of columns."""
    if groups is None:
        return {column.caption: column.name for column in columns}
    return dict(zip(groups.labels, groups.own_labels, strict=True))


def typed(column: Column, values: NDArray[Any]) -> NDArray[Any]:
    """A column's values as a table shows them: times as such, and not as milliseconds."""
    if column.kind is Kind.NUMBER or values.dtype == object:
        return values
    if column.kind is Kind.TIME and column.grain != "clock":
        return values.round().astype("datetime64[ms]")
    return np.array([column.label(v) if v == v else None for v in values.tolist()], object)


def _ranked(data: Dataset, column: Column, measure: Measure) -> list[Value]:
    values = data.cached(
        ("ranked values", column.name),
        lambda: data.table.frequencies(column.name, MOST_RANKED).values,
    )
    amounts, rows = measure.grid(data, [Levels(column.name, values)])
    amounts = np.nan_to_num(np.abs(amounts), nan=-1)
    by_size = measure.stacks or measure.how in ("last", "distinct")
    return [values[at] for at in np.lexsort([-amounts] if by_size else [-amounts, -rows])]
