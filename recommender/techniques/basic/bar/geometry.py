"""Which bars there are, how long, and in what order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.table import Floats, Ints, Levels
from recommender.errors import ChartfitError
from recommender.plotting.aggregates import Measure, require_results, require_rows
from recommender.plotting.axes import LabelAxis
from recommender.plotting.groups import Grouping
from recommender.plotting.lettering import text_width
from recommender.semantics.groupings import groups_well, is_grouping
from recommender.semantics.lexicon import means
from recommender.semantics.roles import is_flag
from recommender.techniques.common.aggregates import (
    measure_of,
)
from recommender.techniques.view import View

MOST_SERIES = 8
FILL = 0.8
# "Other" is cut short when it is this many times the longest named bar.
DWARFING = 2.5


def side_by_side(columns: Sequence[Column]) -> list[Column]:
    """The number columns, if there are several and each is to get bars of its own."""
    numbers = [column for column in columns if column.kind is Kind.NUMBER]
    others = [column for column in columns if column.kind is not Kind.NUMBER]
    if numbers and not others and numbers[0].table.rows == 1:
        return numbers
    if len(numbers) < 2 or len(others) > 1 or not all(map(is_grouping, others)):
        return []
    if others:
        apart = len(numbers) > 2 or not any(map(groups_well, numbers))
        return numbers if apart and len(numbers) <= MOST_SERIES else []
    return numbers if len(numbers) > 2 else []


def distinguishing(columns: Sequence[Column]) -> list[str]:
    """The names without the long opening that they share, as the items of one question do."""
    names = [column.name for column in columns]
    alike = takewhile(
        lambda words: len(set(words)) == 1, zip(*(n.split(" ") for n in names), strict=False)
    )
    shared = " ".join(words[0] for words in alike)
    rest = [name[len(shared) :].strip(" :-–[]") for name in names]
    return rest if len(shared) > 15 and all(rest) and len(set(rest)) == len(rest) else names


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
    def other(self) -> np.ndarray:
        return (self.order == self.groups.named) & self.groups.folded

    @property
    def lengths(self) -> Floats:
        """The values as drawn."""
        if self.mode != "share":
            return self.values
        totals = np.nansum(self.values, axis=1, keepdims=True)
        return self.values / np.where(totals > 0, totals, np.nan)

    @property
    def stacking(self) -> list[int]:
        """The colours in use. Of yes and no, yes stands on the axis, where its rate can be read."""
        used = [slot for slot in range(self.rows.shape[1]) if self.rows[:, slot].any()]
        if self.series is None or self.mode != "share" or not is_flag(self.series.column):
            return used
        labels = self.series.labels
        return sorted(used, key=lambda at: not (labels[at] == "1" or means(labels[at], "yes")))

    @property
    def thickness(self) -> float:
        return FILL * self.axis.pitch / (self.values.shape[1] if self.mode == "grouped" else 1)

    @property
    def ends(self) -> tuple[Floats, Floats]:
        """How far each group's bars reach below zero, and above it."""
        lengths = np.nan_to_num(self.lengths)
        fold = np.max if self.mode == "grouped" else np.sum
        return -fold((-lengths).clip(0), axis=1), fold(lengths.clip(0), axis=1)

    @property
    def reach(self) -> tuple[float, float]:
        """The least and greatest length that the axis must hold."""
        lows, highs = self.ends
        longest = highs[self.named].max(initial=0)
        cut = 0 < DWARFING * longest < highs[self.other].sum()
        return float(lows.min()), float(1.25 * longest if cut else highs.max())

    @property
    def shown_share(self) -> float:
        """How much of the whole is in named bars rather than in "Other"."""
        weights = np.nansum(np.abs(self.values) if self.measure.stacks else self.rows, axis=1)
        return float(1 - weights[self.other].sum() / (weights.sum() or 1))


def _counted(view: View, groups: Grouping, series: Grouping | None) -> tuple[Floats, Floats]:
    measure = measure_of(view, view.role("y"))
    keys = [groups.key] if series is None else [groups.key, series.key]
    values, rows = (grid.reshape(len(grid), -1) for grid in measure.grid(view.data, keys))
    require_rows(rows, view.columns)
    require_results(values := groups.stepped(measure, values), measure)
    return values, rows


def _order(groups: Grouping, measure: Measure, mode: str, values: Floats, rows: Floats) -> Ints:
    filled = np.nan_to_num(values)
    overall = filled.sum(1) if measure.stacks else (filled * rows).sum(1) / rows.sum(1).clip(1)
    if mode == "share":
        overall = filled[:, 0] / np.where(overall > 0, overall, 1)
    return groups.order_by(overall, rows.sum(1))


def _series(view: View, by: Column) -> Grouping:
    """The colours. Folded number columns take theirs in the order in which they were given."""
    if not (view.folded and view.role("y")) or by.ordered:
        return Grouping.of(by, MOST_SERIES)
    names = tuple(column.name for column in view.folded)
    rest = len(names) > MOST_SERIES
    levels = Levels(by.name, names[: MOST_SERIES - rest], rest)
    return replace(Grouping.of_levels(by, levels), ranking=lambda: names)


def lay_out(view: View) -> Bars:
    measure, by, whole = measure_of(view, view.role("y")), view.role("colour"), view.whole
    groups = Grouping.leading(whole.data, view.x, view["bars"], measure)
    series = None if by is None else _series(view, by)
    values, rows = _counted(view, groups, series)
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
    overall = (values, rows) if whole is view else _counted(whole, groups, series)
    order = _order(groups, measure, mode, *overall)
    axis = groups.axis(order, view.size, True, view.chart_width).turned(view["orientation"])
    if view.folded and not (by and view.role("y")):
        # The labels are the names of columns, and need no heading.
        axis = replace(axis, title="")
    return Bars(groups, series, measure, order, values[order], rows[order], axis, mode)


def _number_widths(view: View) -> tuple[float, float]:
    bars = lay_out(view)
    return 0, max(text_width(bars.measure.short(value), 11) for value in bars.values[:, 0])


def is_numbered(view: View, bars: Bars, whiskered: bool = False) -> bool:
    """Whether each bar has its number at its end, which takes one colour and room.

    A whisker takes the number's place, and a number beyond it would be read as its end.
    """
    if bars.series is not None or whiskered:
        return False
    return bars.axis.pitch >= (view.extent(_number_widths)[1] + 2 if bars.axis.across else 12)
