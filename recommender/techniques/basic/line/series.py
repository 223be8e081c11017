"""The lines' points, and the scales that they share."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.samples import SAMPLE_ROWS
from recommender.data.statistics import combine
from recommender.data.table import Bins, Exact, Floats, Key, Months, Slotted
from recommender.errors import ChartfitError, NoValues
from recommender.plotting import theme
from recommender.plotting.aggregates import PLAIN, STEPWISE, Measure, require_results, require_rows
from recommender.plotting.groups import Grouping
from recommender.plotting.periods import period_count, period_key
from recommender.spec import Size
from recommender.techniques.common.aggregates import (
    measure_of,
)
from recommender.techniques.view import View

MOST_PERIODS = 200_000
# Up to this many different positions are listed one by one; more are counted by pixel.
MOST_LISTED = 60_000
MOST_LABELS = 1_000
STROKE = 2


@dataclass(frozen=True)
class Line:
    """Values at rising positions, with the least and greatest row value behind each."""

    label: str
    colour: str
    x: Floats
    y: Floats
    least: Floats
    greatest: Floats
    rows: Floats

    def with_values(self, y: Floats) -> "Line":
        return replace(self, y=y, least=y, greatest=y)

    def scaled(self, low: float, high: float) -> "Line":
        """With 0 for `low` and 1 for `high`."""
        return self.with_values((self.y - low) / (high - low or 1))

    def at_every(self, starts: Floats, empty: float) -> "Line":
        """With a point for each period from its first to its last, `empty` where it has no rows."""
        x = starts[(starts >= self.x[0]) & (starts <= self.x[-1])]
        filled = np.full((4, len(x)), float(empty))
        filled[:, np.searchsorted(x, self.x)] = self.y, self.least, self.greatest, self.rows
        y, least, greatest, rows = filled
        return Line(self.label, self.colour, x, y, least, greatest, np.nan_to_num(rows))

    def known(self) -> "Line":
        """Without the points that have no value."""
        parts = self.x, self.y, self.least, self.greatest, self.rows
        return Line(self.label, self.colour, *(part[~np.isnan(self.y)] for part in parts))

    def reduced(self, pixels: Bins) -> "Line":
        """Only the lowest and highest point of each pixel column, so that no peak is lost."""
        if len(self.x) <= 2 * pixels.count:
            return self
        column = pixels.locate(self.x)
        order = np.lexsort([self.y, column])
        starts = np.flatnonzero(np.diff(column, prepend=-1))
        ends = np.append(starts[1:], len(order)) - 1
        kept = np.unique(np.concatenate([[0, len(order) - 1], order[starts], order[ends]]))
        own = np.searchsorted(starts, kept, side="right") - 1
        least = np.minimum.reduceat(self.least, starts)[own]
        greatest = np.maximum.reduceat(self.greatest, starts)[own]
        return Line(
            self.label, self.colour, self.x[kept], self.y[kept], least, greatest, self.rows[kept]
        )


@dataclass(frozen=True)
class Lines:
    """`across` and `up` are the ranges of the axes. With `band`, rows' extremes show."""

    lines: list[Line]
    size: Size
    measure: Measure
    rows: int
    combined: bool
    reduced: bool
    band: bool
    across: tuple[float, float]
    up: tuple[float, float]


def _positions(view: View) -> Key:
    x, unit = view.x, view["unit"]
    if not x.continuous:
        return Grouping.of(x, MOST_LABELS, missing=False).key
    if unit == "exact":
        return Exact(x.name) if is_listed(x) else Bins(x.name, x.low, x.high, 8 * view.width)
    if x.kind is not Kind.TIME:
        raise ChartfitError(f"The unit {unit} needs a time column, and {x.name!r} is a number.")
    if period_count(x, unit) > MOST_PERIODS:
        raise ChartfitError(f"{x.name!r} spans too many {unit}s to draw. Choose a longer unit.")
    return period_key(x, unit)


def is_listed(column: Column) -> bool:
    few = column.sample_distinct < 0.9 * len(column.sample_present)
    return column.table.rows <= MOST_LISTED or (few and column.distinct <= MOST_LISTED)


def is_series(view: View) -> bool:
    """Whether each line has one row for each position, so that nothing needs combining."""
    keys = [view.x, *view.all("colour")]
    names = [column.name for column in keys]

    def single() -> bool:
        x = view.x
        room = x.sample_distinct * (keys[1].sample_distinct + 1 if keys[1:] else 1)
        if room < 0.98 * min(len(x.sample_present), view.data.rows - x.missing):
            return False
        positions, rows = view.data.sample(names, SAMPLE_ROWS)
        cells = zip(*(rows[name].tolist() for name in names), strict=True)
        seen = [cell for cell in cells if cell[0] is not None and cell[0] == cell[0]]
        return len(set(seen)) >= (0.98 if len(positions) == view.data.rows else 0.999) * len(seen)

    return bool(view.all("y")) and view.data.cached(("series", *names), single)


def is_by_pixel(view: View) -> bool:
    """Whether there are too many single rows to list, so that narrow bins stand for them."""
    exact = view.x.continuous and view["unit"] == "exact" and view["aggregate"] in PLAIN
    return exact and not is_listed(view.x) and is_series(view)


def _measure(view: View, column: Column | None) -> Measure:
    return measure_of(view, column, clock=view.x if view.x.kind is Kind.TIME else None)


def _lines_of(
    view: View, measure: Measure, split: Slotted | None, outlined: bool
) -> dict[int, Line]:
    """One unlabelled line for each slot of `split`.

    Where narrow bins stand for single rows, it is `outlined` by their extremes, or else their mean.
    """
    if is_by_pixel(view) and not outlined:
        measure = replace(measure, how="mean")
    key = _positions(view)
    keys = [key] if split is None else [split, key]
    found = measure.by(view.data, keys)
    x, low, high = found.keys[-1].astype(float), found.values, found.values
    if is_by_pixel(view) or (
        measure.how == "mean" and found.rows.max(initial=0) > 1 and is_series(view)
    ):
        low, high = (combine(view.data, keys, measure.column, end).values for end in ("min", "max"))
    starts = None
    if isinstance(key, Bins | Months) and view["unit"] != "exact":
        starts = key.edges()[:-1].round()
        x = starts[found.keys[-1]]
    elif isinstance(key, Bins):
        x = key.low + (x + 0.5) * (key.high - key.low) / key.count
    slots = np.zeros(len(x), int) if split is None else found.keys[0]
    lines = {}
    for slot in np.unique(slots).tolist():
        own = slots == slot
        line = Line("", theme.MAIN, *(a[own] for a in (x, found.values, low, high, found.rows)))
        if is_by_pixel(view) and outlined:
            # Each narrow bin stands for a stretch of single rows: draw down and up through it.
            y = np.column_stack([line.least, line.greatest]).ravel()
            line = Line("", theme.MAIN, line.x.repeat(2), y, y, y, line.rows.repeat(2) / 2)
        elif starts is not None:
            line = line.at_every(starts, 0 if measure.stacks or measure.whole else np.nan)
        if measure.how in STEPWISE:
            line = line.with_values(measure.stepped(line.y))
        lines[slot] = line
    return lines


def splitting(view: View) -> Grouping | None:
    """The values that get a line each."""
    if (by := view.role("colour")) is None:
        return None
    most = view["series"] + (not by.has_at_most(view["series"]))
    data, measure = view.whole.data, _measure(view, view.role("y"))
    groups = Grouping.leading(data, by, most, measure)
    return (groups.reaching(data, view.split.key, measure) if view.split else groups).only_named()


def points(
    view: View, adapt: Callable[[Measure], Measure] = lambda own: own, outlined: bool = False
) -> list[Line]:
    """Each labelled line with all of its points, unscaled. `adapt` changes what is measured."""
    if (groups := splitting(view)) is not None:
        found = _lines_of(view, adapt(_measure(view, view.role("y"))), groups.key, outlined)
        colours = groups.colours
        return [replace(found[s], label=groups.labels[s], colour=colours[s]) for s in found]
    return [
        replace(line, label=value.caption if value else "", colour=theme.PALETTE[at])
        for at, value in enumerate([*view.all("y")] or [None])
        for line in _lines_of(view, adapt(_measure(view, value)), None, outlined).values()
    ]


@dataclass(frozen=True)
class _RangeOfLine:
    """The lowest and highest value of one line in a panel. `View.extent` keeps it by its label."""

    label: str

    def __call__(self, view: View) -> tuple[float, float]:
        for line in _unscaled(view).lines:
            if line.label == self.label:
                return line.y.min(), line.y.max()
        raise NoValues(f"The line {self.label!r} has no values here.")


def own_range(view: View, label: str) -> tuple[float, float]:
    """The values that 0 and 1 stand for where the line has a scale of its own."""
    return view.having(relative=False).extent(_RangeOfLine(label))


def _on_own_scale(view: View, line: Line) -> Line:
    """From 0 at its lowest in any panel to 1 at its highest, since panels share their axis."""
    if view.split is None:
        return line.scaled(line.y.min(), line.y.max())
    return line.scaled(*own_range(view, line.label))


def _unscaled(view: View) -> Lines:
    """The lines, on scales of their own."""

    def count() -> Lines:
        measure, groups = _measure(view, view.role("y")), splitting(view)
        lines = points(view, outlined=True)
        rows = [line.rows.sum() for line in lines]
        require_rows(np.array(rows), view.columns)
        require_results(np.concatenate([line.y for line in lines]), measure)
        combined = not is_by_pixel(view) and max(line.rows.max() for line in lines) > 1
        band = combined and len(lines) == 1 and measure.how == "mean" and is_series(view)
        lines = [line.known() for line in lines if not np.isnan(line.y).all()]
        lines = [_on_own_scale(view, line) for line in lines] if view["relative"] else lines
        across = min(line.x[0] for line in lines), max(line.x[-1] for line in lines)
        fewer = [line.reduced(Bins("", *across, view.width)) for line in lines]
        reduced = any(after is not before for after, before in zip(fewer, lines, strict=True))
        low = min((line.least if band else line.y).min() for line in fewer)
        high = max((line.greatest if band else line.y).max() for line in fewer)
        # Amounts start at zero unless that would flatten the line.
        up = (0 if (measure.stacks or measure.whole) and 0 < low < 0.6 * high else low), high
        placed = round(sum(rows) if groups else max(rows))
        return Lines(fewer, view.size, measure, placed, combined, reduced, band, across, up)

    return view.cached("lines", count)


def _across(view: View) -> tuple[float, float]:
    return _unscaled(view).across


def _up(view: View) -> tuple[float, float]:
    return _unscaled(view).up


def lay_out(view: View) -> Lines:
    return replace(_unscaled(view), across=view.extent(_across), up=view.extent(_up))


def steps(view: View) -> Grouping | None:
    """The positions along the axis, if they are categories."""
    return None if view.x.continuous else Grouping.of(view.x, MOST_LABELS, missing=False)
