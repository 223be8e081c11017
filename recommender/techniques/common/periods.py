"""Periods of time: the setting that picks their length, and which the data covers in full."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import DAY, Bins, Floats, Months
from recommender.errors import ChartfitError
from recommender.plotting.periods import (
    MONTHS,
    UNITS,
    period_count,
    period_key,
    period_start,
    typical_gap,
)
from recommender.semantics.grain import clock_of, grain_of, is_regular
from recommender.techniques.roles import Sort
from recommender.techniques.settings import Setting

MOST_PERIODS = 200_000
# A panel's period is short of members below this share of the usual, where that is steady.
FEWER, STEADY, USUAL_OF = 0.8, 0.9, 4
# Where the same number have always reported, a smaller shortfall tells.
NEARLY_ALL = 0.95
# A day or an hour is cut short if this share of its rows is to come, and among events so many.
TO_COME, OVERDUE = 0.02, 3
# However rare events are, no more than this share of a whole period lies outside the data.
LONGEST_LULL = 0.2
HOVER_FORMATS = {"year": "%Y", "decade": "%Y", "quarter": "%Y Q%q", "month": "%b %Y"}

TIME = Sort("a time column", lambda column: column.kind is Kind.TIME)


def unit_setting(label: str, help: str, exact: str) -> Setting:
    """The length of a period. `exact` labels the choice of each recorded time on its own."""
    choices = (("exact", exact), *((unit, unit.capitalize()) for unit in UNITS))
    return Setting("unit", label, "choice", help, choices=choices)


def usual_gap(time: Column) -> float:
    """The step between recorded times. A sample of a long series skips most, but not all."""
    times = np.unique(time.sample_present)
    skips = len(time.sample) < time.table.rows and 2 * len(times) > len(time.sample_present) > 2
    return float(np.diff(times).min()) if skips else typical_gap(time)


def own_unit(time: Column) -> str | None:
    """The unit of which each recorded time stands for one, as in a table of months."""
    gap = usual_gap(time)
    alike = (unit for unit, length in UNITS.items() if 0.9 < length / gap < 1.15)
    return next((unit for unit in alike if unit != "decade"), None)


def units_for(time: Column, most: float = MOST_PERIODS) -> list[str]:
    """The units that are no shorter than the step of the data and give at most so many periods."""
    gap = usual_gap(time)
    return [
        u for u, length in UNITS.items() if length > 0.9 * gap and period_count(time, u) <= most
    ]


def narrowed_unit(setting: Setting, time: Column | None, chosen: str) -> Setting:
    """The control of `unit_setting` with the choices that suit this column."""
    if time is None or time.kind is not Kind.TIME:
        return replace(setting, control=False)
    fitting = {"exact", chosen, *(u for u in units_for(time) if period_count(time, u) >= 2)}
    return replace(setting, choices=tuple(c for c in setting.choices if c[0] in fitting))


def checked_key(time: Column, unit: str) -> Bins | Months:
    """`period_key`, for a unit that a user may have asked for."""
    if time.kind is not Kind.TIME:
        raise ChartfitError(
            f"The unit {unit} needs a time column, and {time.name!r} is none. Use the unit exact."
        )
    if period_count(time, unit) > MOST_PERIODS:
        raise ChartfitError(f"{time.name!r} spans too many {unit}s to draw. Choose a longer unit.")
    return period_key(time, unit)


def first_short(members: Floats, fewest: int) -> int | None:
    """Where a closing run of periods with far fewer members than those before it begins."""
    for at in range(len(members) - 1, max(fewest, len(members) - USUAL_OF) - 1, -1):
        usual = members[max(at - USUAL_OF, 0) : at]
        if usual.min() >= STEADY * usual.max() and members[at:].max() < FEWER * usual[-1]:
            return at
    return None


@dataclass(frozen=True)
class Coverage:
    """The periods that start from `first` and before `stop` are covered in full."""

    first: float = -np.inf
    stop: float = np.inf

    def holds(self, starts: Floats) -> np.ndarray:
        return (starts >= self.first) & (starts < self.stop)


def coverage(data: Dataset, time: Column, unit: str, values: Sequence[Column] = ()) -> Coverage:
    """Which periods are whole, judged on all rows within the filters on time that have the values.

    Other filters do not count: that one product's sales end early is news, and no gap.
    """
    if time.kind is not Kind.TIME or unit == "exact":
        return Coverage()
    whole, name = data.unfiltered, time.name
    gaps = [(c.name, "not missing") for c in values if whole.column(c.name).missing]
    timed = [c for c in data.conditions if whole.column(c.column).kind is Kind.TIME]
    timeline = whole.where(*timed, *gaps)
    if not timeline.column(name).present:
        timeline = data

    def find() -> Coverage:
        times, usual = timeline.column(name), whole.column(name)
        ends = np.array([times.low, times.high])
        starts, stops = period_start(ends, unit), period_start(ends, unit, 1)
        late, early = _cut_ends(whole, usual, unit, ends, (starts[0], stops[1]))
        stop = min(starts[1] if early else stops[1], _short_from(timeline, times, unit))
        return Coverage(float(stops[0] if late else starts[0]), float(stop))

    return timeline.cached(("coverage", name, unit), find)


def _cut_ends(
    data: Dataset, time: Column, unit: str, ends: Floats, bounds: tuple[float, float]
) -> tuple[bool, bool]:
    """Whether rows would ordinarily lie between the `ends` of the data and the periods' bounds."""
    (low, high), (start, stop), gap = ends.tolist(), bounds, usual_gap(time)
    step = time.grain if time.grain in MONTHS else own_unit(time)
    if step in MONTHS:
        return period_start(ends, step)[0] > start, period_start(ends, step, 1)[1] < stop
    if gap > 1.5 * DAY and is_regular(time) and time.varies:
        return low - gap >= start, high + gap < stop
    late, early = _cut_within(data, time, min(unit, "day", key=UNITS.__getitem__), ends)
    if UNITS[unit] <= DAY or period_count(time, "day") > MOST_PERIODS:
        return late, early
    key = period_key(time, "day")
    days = (key.edges()[data.group([key]).keys[0]] / DAY).round().astype(np.int64)
    # Weekdays on which nothing ever happens are not missed.
    worked = np.unique(days % 7) if len(days) >= 14 else np.arange(7)

    def working(first: float, last: float) -> np.ndarray:
        between = np.arange(first // DAY, last // DAY)
        return between[np.isin(between % 7, worked)]

    lulls = np.diff(np.searchsorted(working(time.low, time.high), days)) - 1
    lull = min(np.quantile(lulls, 0.95) if len(lulls) else 0, LONGEST_LULL * UNITS[unit] / DAY)
    before, after = len(working(start, low)), len(working(high + DAY, stop))
    # Many records pause on New Year's Day.
    holiday = start == period_start(ends, "year")[0] and unit in MONTHS and len(worked) < 7
    return before > lull + holiday or (late and not lull), after > lull or (early and not lull)


def _cut_within(data: Dataset, time: Column, unit: str, ends: Floats) -> tuple[bool, bool]:
    """The same for a day or less, by the hours at which the other periods have their rows."""
    starts = period_start(time.sample_present, unit)
    offsets, own = time.sample_present - starts, ends - period_start(ends, unit)
    shares = np.array([np.mean(offsets < own[0]), np.mean(offsets > own[1])])
    expected = shares * data.rows / max(period_count(time, unit), 1)
    late, early = (shares > TO_COME) & ((expected >= OVERDUE) | is_regular(time))
    return bool(late), bool(early)


def _short_from(data: Dataset, time: Column, unit: str) -> float:
    """In a panel, the start of the closing periods for which many members have yet to report."""
    grain, clock = grain_of(data.unfiltered), clock_of(data.unfiltered)
    if not (grain and grain.timed and grain.keys and clock and clock.name == time.name):
        return np.inf
    key = checked_key(time, unit)
    groups = data.group([key], [(time.name, "distinct")])
    members = groups.counts / groups.aggregates[time.name, "distinct"]
    at, usual = first_short(members, 1), members[-USUAL_OF - 1 : -1]
    if at is None and len(usual) > 1 and not np.ptp(usual) and members[-1] < NEARLY_ALL * usual[0]:
        at = len(members) - 1
    return np.inf if at is None else float(key.edges()[groups.keys[0][at]].round())
