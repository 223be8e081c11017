"""Which bars there are, how long, in what order, and how many can be read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.melt import melt
from recommender.data.table import Floats, Ints
from recommender.errors import ChartfitError
from recommender.plotting.aggregates import Measure, require_rows
from recommender.plotting.axes import LabelAxis
from recommender.plotting.groups import Grouping
from recommender.semantics.groupings import groups_well, is_grouping
from recommender.semantics.meaning import adds_up
from recommender.techniques.view import View

MOST_SERIES = 8
THINNEST = 3
FILL = 0.8


def side_by_side(columns: Sequence[Column]) -> list[Column]:
    """The number columns, if there are several and each is to get bars of its own."""
    numbers = [column for column in columns if column.kind is Kind.NUMBER]
    others = [column for column in columns if column not in numbers]
    if numbers and not others and numbers[0].table.rows == 1:
        return numbers
    if len(numbers) < 2 or len(others) > 1 or not all(map(is_grouping, others)):
        return []
    if others:
        apart = len(numbers) > 2 or not any(map(groups_well, numbers))
        return numbers if apart and len(numbers) <= MOST_SERIES else []
    return numbers if len(numbers) > 2 else []


def lengthened(view: View) -> View:
    """The view with side-by-side numbers stacked into one column; any other view as it is."""
    if not (numbers := side_by_side(view.columns)):
        return view
    kept = [column for column in view.columns if column not in numbers]
    key = Column("column", Kind.CATEGORY, view.data.table)
    name = "amount" if all(map(adds_up, numbers)) else "value"
    long = melt(view.data, kept, numbers, key, [column.name for column in numbers], name)
    which, value, *groups = long.columns
    return replace(view, data=long, columns=(*groups, which, value))


def roles(view: View) -> tuple[Column, Column | None, Column | None]:
    """The column of the bars, that of the colours, and the number to combine."""
    first, *rest = view.columns
    value = rest.pop() if rest and rest[-1].kind is Kind.NUMBER else None
    return first, (rest[0] if rest else None), value


@dataclass(frozen=True)
class Bars:
    """`values` and `rows` have a line for each group drawn, and a column for each colour."""

    groups: Grouping
    series: Grouping | None
    measure: Measure
    order: Ints
    values: Floats
    rows: Floats
    axis: LabelAxis
    mode: str

    @property
    def combined(self) -> bool:
        """Whether a bar of a named value stands for more than one row."""
        return bool(self.rows[self.named].max(initial=0) > 1)

    @property
    def named(self) -> np.ndarray:
        return self.order < self.groups.named

    @property
    def lengths(self) -> Floats:
        """The values as drawn."""
        if self.mode != "share":
            return self.values
        totals = np.nansum(self.values, axis=1, keepdims=True)
        return self.values / np.where(totals > 0, totals, np.nan)

    @property
    def thickness(self) -> float:
        return FILL * self.axis.pitch / (self.values.shape[1] if self.mode == "grouped" else 1)

    @property
    def readability(self) -> float:
        """The share of groups with a legible label and bars that are thick enough."""
        return float(self.axis.legible.mean()) * min(1.0, self.thickness / THINNEST)

    @property
    def shown_share(self) -> float:
        """How much of the whole is in named bars rather than in "Other"."""
        weights = np.nansum(np.abs(self.values) if self.measure.stacks else self.rows, axis=1)
        other = weights[self.order == self.groups.named].sum() if self.groups.folded else 0
        return float(1 - other / (weights.sum() or 1))


def lay_out(view: View) -> Bars:
    column, by, value = roles(view)
    measure = Measure.of(value, view["aggregate"])
    groups = Grouping.leading(view.data, column, view["bars"], measure)
    series = None if by is None else Grouping.of(by, MOST_SERIES)
    keys = [groups.key] if series is None else [groups.key, series.key]
    values, rows = (grid.reshape(len(grid), -1) for grid in measure.grid(view.data, keys))
    require_rows(rows, view.columns)
    mode = "grouped" if series is None else view["mode"]
    if mode != "grouped" and not measure.stacks:
        raise ChartfitError(
            f"Bars of the {measure.how} cannot be stacked, because they do not add up. "
            "Use mode grouped, or the aggregate sum."
        )
    if mode == "share" and np.nanmin(values) < 0:
        raise ChartfitError(
            "Negative values are no shares of a whole. Use mode stacked or grouped."
        )
    filled = np.nan_to_num(values)
    overall = filled.sum(1) if measure.stacks else (filled * rows).sum(1) / rows.sum(1).clip(1)
    if mode == "share":
        overall = filled[:, 0] / np.where(overall > 0, overall, 1)
    order = groups.order_by(overall, rows.sum(1))
    labels = [groups.labels[at] for at in order]
    axis = LabelAxis.fitted(column.title, labels, view.size, view["orientation"])
    return Bars(groups, series, measure, order, values[order], rows[order], axis, mode)
