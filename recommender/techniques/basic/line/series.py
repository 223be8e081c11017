"""The lines' points, and how many of their pixels can be followed."""

from dataclasses import dataclass, replace

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.table import Bins, Exact, Floats, Key, Levels, Slotted, Statistic
from recommender.errors import ChartfitError
from recommender.plotting import theme
from recommender.plotting.aggregates import Measure, require_rows
from recommender.plotting.groups import Grouping
from recommender.properties import cached_property
from recommender.spec import Size
from recommender.techniques.basic.line.periods import Periods, period_count
from recommender.techniques.view import View

MOST_PERIODS = 200_000
# Up to this many different positions are listed one by one; more are counted by pixel.
MOST_LISTED = 60_000
STROKE = 2
STATISTICS: tuple[Statistic, ...] = ("count", "sum", "min", "max")


def roles(view: View) -> tuple[Column, list[Column], Column | None]:
    """The column along the axis, the numbers to draw, and the column that splits the lines."""
    x, *rest = view.columns
    values = [column for column in rest if column.kind is Kind.NUMBER]
    return x, values, next((column for column in rest if column not in values), None)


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

    def scaled(self) -> "Line":
        """From 0 at its lowest to 1 at its highest."""
        y = (self.y - self.y.min()) / (np.ptp(self.y) or 1)
        return replace(self, y=y, least=y, greatest=y)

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
    """`labels` names the positions if they are categories. With `band`, rows' extremes show."""

    lines: list[Line]
    size: Size
    measure: Measure
    labels: tuple[str, ...]
    rows: int
    combined: bool
    reduced: bool
    band: bool

    @property
    def across(self) -> tuple[float, float]:
        return min(own.x[0] for own in self.lines), max(own.x[-1] for own in self.lines)

    @property
    def up(self) -> tuple[float, float]:
        low = min((own.least if self.band else own.y).min() for own in self.lines)
        high = max((own.greatest if self.band else own.y).max() for own in self.lines)
        # Amounts start at zero unless that would flatten the line.
        return (0 if self.measure.stacks and 0 < low < 0.6 * high else low), high

    def _spans(self, line: Line) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The pixel columns that a line crosses, and its lowest and highest pixel in each."""
        (width, height), (left, right), (low, high) = self.size, self.across, self.up
        x = (line.x - left) / (right - left or 1) * (width - 1)
        y = (line.y - low) / (high - low or 1) * (height - STROKE)
        columns = np.arange(int(x[0]), int(x[-1]) + 1)
        ends = np.interp([columns, columns + 1], x, y)
        bottom, top, own = ends.min(axis=0), ends.max(axis=0), x.astype(int) - columns[0]
        np.minimum.at(bottom, own, y)
        np.maximum.at(top, own, y)
        return columns, bottom.astype(int), top.astype(int) + STROKE

    @cached_property
    def readability(self) -> float:
        """The share of the lines' length that is clear of other lines and is no scribble."""
        spans = [self._spans(line) for line in self.lines]
        clear = []
        for columns, bottom, top in spans:
            covered = np.zeros(len(columns))
            for others, low, high in (span for span in spans if span[0] is not columns):
                shared, mine, theirs = np.intersect1d(columns, others, True, return_indices=True)
                if len(shared):
                    overlap = np.minimum(top[mine], high[theirs]) - np.maximum(
                        bottom[mine], low[theirs]
                    )
                    covered[mine] += overlap.clip(0)
            clear.append((covered <= (top - bottom) / 2) & (top - bottom <= self.size[1] / 3))
        return float(np.concatenate(clear).mean())


def _positions(view: View) -> tuple[Key, Periods | None]:
    x, unit = view.columns[0], view["unit"]
    if not x.continuous:
        return Grouping.of(x, 1000, missing=False).key, None
    if unit == "exact":
        return (
            Exact(x.name) if is_listed(x) else Bins(x.name, x.low, x.high, 8 * view.width)
        ), None
    if x.kind is not Kind.TIME:
        raise ChartfitError(f"The unit {unit} needs a time column, and {x.name!r} is a number.")
    if period_count(x, unit) > MOST_PERIODS:
        raise ChartfitError(f"{x.name!r} spans too many {unit}s to draw. Choose a longer unit.")
    periods = Periods.of(x, unit)
    return periods.key, periods


def is_listed(column: Column) -> bool:
    few = column.sample_distinct < 0.9 * len(column.sample_present)
    return column.table.rows <= MOST_LISTED or (few and column.distinct <= MOST_LISTED)


def _lines_of(view: View, value: Column | None, split: Slotted | None) -> dict[int, Line]:
    """One unlabelled line for each slot of `split`."""
    (key, periods), how = _positions(view), view["aggregate"]
    asked = [(value.name, statistic) for statistic in STATISTICS] if value else []
    groups = view.data.group([key] if split is None else [split, key], asked)
    found = [groups.aggregates[aggregate] for aggregate in asked]
    rows, total, least, greatest = found or [groups.counts.astype(float)] * 4
    x = groups.keys[-1].astype(float)
    if periods is not None:
        x = periods.edges[periods.fold(groups.keys[-1])]
    elif isinstance(key, Bins):
        x = key.low + (x + 0.5) * (key.high - key.low) / key.count
    slots = np.zeros(len(x), int) if split is None else groups.keys[0]
    lines = {}
    for slot in np.unique(slots[rows > 0]).tolist():
        own = (slots == slot) & (rows > 0)
        at, starts = np.unique(x[own], return_index=True)
        count, low = np.add.reduceat(rows[own], starts), np.minimum.reduceat(least[own], starts)
        summed, high = (
            np.add.reduceat(total[own], starts),
            np.maximum.reduceat(greatest[own], starts),
        )
        y = {"mean": summed / count, "sum": summed, "min": low, "max": high, "count": count}[how]
        line = Line("", theme.MAIN, at, y, low, high, count)
        if periods is not None and how in ("count", "sum"):
            line = _with_zeros(line, periods.edges[:-1])
        elif isinstance(key, Bins) and periods is None and is_series(view):
            # Each narrow bin stands for a stretch of single rows: draw down and up through it.
            y = np.column_stack([low, high]).ravel()
            line = Line("", theme.MAIN, at.repeat(2), y, y, y, count.repeat(2) / 2)
        lines[slot] = line
    return lines


def _with_zeros(line: Line, starts: Floats) -> Line:
    """Periods without rows count as zero, from the line's first period to its last."""
    x = starts[(starts >= line.x[0]) & (starts <= line.x[-1])]
    y, rows = np.zeros((2, len(x)))
    y[np.searchsorted(x, line.x)], rows[np.searchsorted(x, line.x)] = line.y, line.rows
    return replace(line, x=x, y=y, least=y, greatest=y, rows=rows)


def is_series(view: View) -> bool:
    """Whether each line has one row for each position, so that nothing needs combining."""
    x, values, by = roles(view)

    def single() -> bool:
        if x.sample_distinct * (by.sample_distinct + 1 if by else 1) < 0.98 * len(x.sample_present):
            return False
        keys = zip(x.sample.tolist(), *([by.sample.tolist()] if by else []), strict=True)
        seen = [key for key in keys if key[0] is not None and key[0] == key[0]]
        return len(set(seen)) >= (0.98 if len(x.sample) == view.data.rows else 0.999) * len(seen)

    return bool(values) and view.data.cached(("series", x.name, by and by.name), single)


def splitting(view: View) -> Grouping | None:
    """The values that get a line each."""
    _, values, by = roles(view)
    if by is None:
        return None
    most, measure = view["series"], Measure.of(values[0] if values else None, view["aggregate"])
    groups = Grouping.leading(view.data, by, most if by.has_at_most(most) else most + 1, measure)
    assert isinstance(groups.key, Levels)
    return Grouping.of_levels(by, replace(groups.key, other=False, missing=False))


def lay_out(view: View) -> Lines:
    x, values, _ = roles(view)
    measure, groups = Measure.of(values[0] if values else None, view["aggregate"]), splitting(view)
    if groups is not None:
        found = _lines_of(view, measure.column, groups.key)
        lines = [replace(found[s], label=groups.labels[s], colour=groups.colours[s]) for s in found]
    else:
        lines = [
            replace(line, label=value.name if value else "", colour=theme.PALETTE[at])
            for at, value in enumerate([*values] or [None])
            for line in _lines_of(view, value, None).values()
        ]
    rows = [line.rows.sum() for line in lines]
    require_rows(np.array(rows), view.columns)
    by_pixel = x.continuous and view["unit"] == "exact" and not is_listed(x) and is_series(view)
    combined = not by_pixel and max(line.rows.max() for line in lines) > 1
    band = combined and len(lines) == 1 and measure.how == "mean" and is_series(view)
    lines = [line.scaled() for line in lines] if view["relative"] else lines
    labels = () if x.continuous else Grouping.of(x, 1000, missing=False).labels
    pixels = Bins("", min(o.x[0] for o in lines), max(o.x[-1] for o in lines), view.width)
    fewer = [line.reduced(pixels) for line in lines]
    reduced = any(after is not before for after, before in zip(fewer, lines, strict=True))
    placed = round(sum(rows) if groups else max(rows))
    return Lines(fewer, view.size, measure, labels, placed, combined, reduced, band)
