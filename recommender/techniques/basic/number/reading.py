"""A headline figure: its value, the period that it is of, and its change."""

from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.statistics import Combined
from recommender.data.table import DAY, Aggregate, Bins, Exact, Floats, Key, Levels
from recommender.errors import ChartfitError, NoValues
from recommender.plotting import words
from recommender.plotting.aggregates import Measure, require_results, require_rows
from recommender.plotting.periods import period_label, period_value
from recommender.semantics.grain import grain_of
from recommender.semantics.headline import counted_value, is_binary, is_percentage, moves_by_points
from recommender.semantics.naming import is_money
from recommender.techniques.common.aggregates import measure_of
from recommender.techniques.common.periods import checked_key, coverage, own_unit
from recommender.techniques.view import View

RATE = "rate"


@dataclass(frozen=True)
class Statistic:
    """A measure, or with `counted` the share of a column's rows that have that value."""

    measure: Measure
    column: Column | None
    counted: str | float | None = None

    @classmethod
    def of(cls, view: View) -> "Statistic":
        column = view.role("y")
        if view["aggregate"] != RATE:
            return cls(measure_of(view, column, clock(view)), column)
        if column is None or not is_binary(column):
            raise ChartfitError(
                "The aggregate rate needs a column of two values, such as yes and no. For one "
                "total divided by another, use ratio."
            )
        return cls(
            Measure(None, "share", noun=words.row_noun(view.data)), column, counted_value(column)
        )

    def by(self, view: View, key: Key) -> Combined:
        if self.column is None or self.counted is None:
            return self.measure.by(view.data, [key])
        groups = view.data.group([key, Levels(self.column.name, (self.counted,), other=True)])
        places, at = np.unique(groups.keys[0], return_inverse=True)
        rows = np.bincount(at, groups.counts)
        return Combined.of(
            [places], np.bincount(at, groups.counts * (groups.keys[1] == 0)) / rows, rows
        )

    def title(self, combined: bool = True) -> str:
        if self.column is None or self.counted is None:
            return self.measure.title(combined)
        value = words.brief(self.column.label(self.counted))
        return f"Share of {self.measure.noun.many} where {words.name(self.column)} is {value}"

    @property
    def _own_unit(self) -> Column | None:
        plain = self.measure.how in ("sum", "mean", "median", "min", "max", "last")
        return self.column if plain else None

    @property
    def points(self) -> int:
        """The percentage points in one unit of its values; 0 if it is no percentage."""
        column = self._own_unit
        return 100 if self.measure.in_percent else int(bool(column and is_percentage(column)))

    def show(self, value: float, short: bool = False) -> str:
        if self.points:
            return f"{words.number(value * self.points)}%"
        column, digits = self._own_unit, 4 if abs(value) < 1e6 else 3
        text = words.amount(value, column, digits) if column else words.number(value, digits)
        if short:
            return text.replace(words.number(abs(value), digits), words.short_number(abs(value)))
        return text

    def change(self, before: float, after: float) -> str:
        """The size of a change: in points, in percent, or as a difference where those mislead."""
        size, column = abs(after - before), self._own_unit
        if self.points or (column is not None and moves_by_points(column)):
            text = words.number(size * (self.points or 1), 2)
            return f"{text} point{'s' * (text != '1')}"
        # A rate may be a percentage under another name, and a temperature has no true zero.
        proportional = column is None or column.adds_across or is_money(column)
        if column is not None and self.measure.how == "sum":
            proportional |= column.role is not ColumnRole.RATE
        if proportional and before > 0 and after >= 0:
            return f"{words.number(100 * size / before, 2)}%"
        return words.amount(size, column) if column else words.number(size)


@dataclass(frozen=True)
class History:
    """The value in each complete period, NaN where there is none, and the periods left out."""

    starts: Floats
    values: Floats
    rows: Floats
    unfinished: Floats


@dataclass(frozen=True)
class Reading:
    """`value` is that of `period`. `history` ends with the period whose change is given."""

    statistic: Statistic
    value: float
    rows: int
    period: str
    history: History | None = None
    labels: tuple[str, ...] = ()

    @property
    def compared(self) -> tuple[float, float] | None:
        """The values of the last two complete periods, if both have one."""
        values = self.history.values[-2:] if self.history else np.empty(0)
        return (values[0], values[1]) if len(values) == 2 and not np.isnan(values).any() else None


def clock(view: View) -> Column | None:
    time = view.role("x")
    return time if time is not None and time.kind is Kind.TIME and time.present else None


def _periods(view: View, time: Column) -> History:
    """Of this view's own rows. Among events, a period without any has a total of zero."""
    statistic, unit = Statistic.of(view), view["unit"]
    if unit == "exact":
        starts = statistic.by(view.whole, Exact(time.name)).keys[0]
        found = statistic.by(view, Exact(time.name))
        at = np.searchsorted(starts, found.keys[0])
    else:
        key = checked_key(time, unit)
        starts, found = key.edges()[:-1].round(), statistic.by(view, key)
        at = found.keys[0]
    grain, measure = grain_of(view.data.unfiltered), statistic.measure
    events = not (view.folded or (grain and grain.timed)) and statistic.counted is None
    values = np.full(len(starts), 0.0 if events and (measure.stacks or measure.whole) else np.nan)
    rows = np.zeros(len(starts))
    values[at], rows[at] = found.values, found.rows
    return History(starts, values, rows, np.empty(0))


def history(view: View) -> History | None:
    """The complete periods up to the last that has rows, which is the same in every panel."""
    if (time := clock(view)) is None:
        return None
    own, every = _periods(view, time), _periods(view.whole, time)
    needed = (*view.all("y"), *view.all("per"))
    whole = coverage(view.whole.data, time, view["unit"], needed).holds(own.starts)
    filled = np.flatnonzero(whole & (every.rows > 0))
    if not len(filled):
        return None
    kept, later = slice(filled[0], filled[-1] + 1), slice(filled[-1] + 1, None)
    unfinished = own.starts[later][every.rows[later] > 0]
    return History(own.starts[kept], own.values[kept], own.rows[kept], unfinished)


def _one_slot(column: Column) -> Key:
    """A key that puts all rows with a value in the column into one group."""
    return Bins(column.name, 0, 1, 1) if column.continuous else Levels(column.name, (), other=True)


def _overall(view: View, statistic: Statistic) -> tuple[float, int, str]:
    """The value of all rows, how many have one, and the time that they span."""
    time = clock(view)
    if (column := statistic.column) is None:
        found = Combined.of([np.zeros(1)], *np.array([[view.data.rows]] * 2))
    else:
        found = statistic.by(view, _one_slot(column))
    require_rows(found.rows, view.columns)
    require_results(found.values, statistic.measure)
    value, rows = float(found.values[0]), int(found.rows[0])
    time = time or statistic.measure.clock
    if time is None or not time.continuous or not time.present:
        return value, rows, "" if rows == 1 else f"All {words.row_noun(view.data).counted(rows)}"
    ends = view.own_range(time)
    if column is not None and column.missing:
        asked: list[Aggregate] = [(time.name, "min"), (time.name, "max")]
        spans = view.data.group([_one_slot(column)], asked).aggregates
        ends = spans[time.name, "min"][0], spans[time.name, "max"][0]
    if np.isnan(ends).any():
        return value, rows, f"All {words.row_noun(view.data).counted(rows)}"
    first, last = (_moment(time, end, ends[1] - ends[0]) for end in ends)
    return (
        value,
        rows,
        last if statistic.measure.how == "last" or first == last else f"{first} to {last}",
    )


def _moment(time: Column, moment: float, span: float) -> str:
    """A table of months names months, and a range of days needs no hours."""
    if time.kind is not Kind.TIME:
        return f"{time.caption} {time.label(moment)}"
    if (unit := own_unit(time)) in ("month", "quarter", "year"):
        return period_label(time, moment, unit)
    return time.shown(moment // DAY * DAY if span > 3 * DAY and not time.grain else moment)


def label(view: View, start: float, iso: bool = False) -> str:
    """A period's name, as it reads after "from"."""
    text = (period_value if iso else period_label)(view.x, start, view["unit"])
    text = text.removeprefix("the ").replace(" from ", " of ")
    closing = view["aggregate"] == "last" and view["unit"] not in ("exact", own_unit(view.x))
    return "end of " * closing + text


def read(view: View) -> Reading:
    def count() -> Reading:
        statistic, past = Statistic.of(view), history(view)
        labels = tuple(label(view, start) for start in past.starts[-2:]) if past else ()
        if view["scope"] == "whole":
            return Reading(statistic, *_overall(view, statistic), past, labels)
        if past is None:
            lack = "no time column" if clock(view) is None else f"no complete {view['unit']}"
            raise ChartfitError(
                f"There is {lack} to take the latest period from. Use the scope whole, or choose "
                "another unit or time column."
            )
        if np.isnan(past.values[-1]):
            raise NoValues(f"There is no value for {labels[-1]}. Use the scope whole.")
        return Reading(statistic, past.values[-1], int(past.rows[-1]), labels[-1], past, labels)

    return view.cached("headline", count)
