"""The check for a last period that is unfinished, and so looks like a fall."""

from collections.abc import Iterator

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.conditions import Condition
from recommender.data.samples import count_different
from recommender.data.table import DAY, Exact, Floats, Ints
from recommender.plotting import words
from recommender.plotting.periods import MONTHS, period_label, period_start, typical_gap
from recommender.ranking.checks.marks import COUNTS, Caution, Marks, joined
from recommender.semantics.grain import clock_of, grain_of, is_regular
from recommender.techniques.common.periods import FEWER, STEADY, USUAL_OF, first_short

RULE = "unfinished_period"
# A period is unfinished if this share of an ordinary one's rows would still be to come.
STILL_TO_COME = 0.1
# Among irregular events, so many rows must be overdue before their absence tells anything.
OVERDUE = 4
_CALENDAR = ("year", "quarter", "month", "week")


def _fewest(marks: Marks) -> int:
    """The whole periods that must remain for a chart."""
    return 3 if marks.technique in ("line", "area") else 2


def _unit_named_by(marks: Marks, column: Column, clock: Column) -> str | None:
    """The unit of the clock whose periods are the column's values, as with a column of years."""
    # Beside a column of years, one of months makes each mark a month.
    beside = [] if marks.stacked else [c for c in marks.apart if c is not column and c.ordered]
    own = marks.codes(column)
    found = (np.where(own < 0, -1, joined([own, marks.codes(other)])) for other in beside)
    units = (_unit_of(codes, column, clock) for codes in (*found, own))
    return next(filter(None, units), None)


def _unit_of(codes: Ints, column: Column, clock: Column) -> str | None:
    known = (codes >= 0) & ~np.isnan(clock.sample)
    codes, values = codes[known], count_different(codes[known])
    if not 1 < values < clock.sample_distinct or not (column.ordered or values > 3):
        return None
    # All the rows of one value must lie in one period, which is a leap year at most.
    times, some = clock.sample[known], np.empty(codes.max() + 1)
    some[codes] = times
    if np.abs(times - some[codes]).max() > 366 * DAY:
        return None
    for unit in _CALENDAR:
        periods = np.unique(period_start(times, unit), return_inverse=True)[1]
        if periods.max() + 1 == values == count_different(joined([codes, periods])):
            return unit
    return None


def _start_of_unfinished(marks: Marks, clock: Column, unit: str) -> float | None:
    """Judged on the table's own span: that one product's sales end early is news, not a gap."""
    whole = marks.data.unfiltered
    timeline = whole.where(*(c for c in marks.data.conditions if c.column == clock.name))
    times = timeline.column(clock.name)
    start, stop = (float(period_start(np.array([times.high]), unit, n)[0]) for n in (0, 1))
    gap, earlier = typical_gap(times), times.sample_present[times.sample_present < start]
    if not clock.high >= start or times.high + gap > stop - gap / 4 or not len(earlier):
        return None
    starts = period_start(earlier, unit)
    # Comparing with earlier periods allows for weekends and closing hours.
    slack = DAY if unit in MONTHS else 0
    to_come = float(np.mean(earlier - starts > times.high - start + slack))
    periods = len(np.unique(starts))
    overdue = to_come * len(earlier) / periods * timeline.rows / len(times.sample)
    if to_come < STILL_TO_COME or (overdue < OVERDUE and not is_regular(times)):
        return None
    if clock.unfiltered.high >= stop:
        own = [(clock.name, ">=", clock.label(start)), (clock.name, "<", clock.label(stop))]
        if whole.where(*own).rows == timeline.where(*own).rows:
            return None
    drawn = clock.sample_present
    return (
        start
        if len(np.unique(period_start(drawn[drawn < start], unit))) >= _fewest(marks)
        else None
    )


def _cut_short(marks: Marks, column: Column) -> Caution | None:
    clock, unit = column, marks.unit(column)
    if unit is None:
        found = clock_of(marks.data.unfiltered)
        if found is None or found.kind is not Kind.TIME or found.name == column.name:
            return None
        clock = marks.data.column(found.name)
        unit = _unit_named_by(marks, column, clock)
    if unit is None or clock.grain == "clock":
        return None
    if (start := _start_of_unfinished(marks, clock, unit)) is None:
        return None
    return Caution(
        RULE,
        f"The last {unit} ({period_label(clock, start, unit).removeprefix(f'the {unit} ')}) is "
        f"unfinished: the data ends at {clock.shown(clock.high)}, so it looks lower than it is.",
        marks.filtered(
            f"End at the last whole {unit}", Condition(clock.name, "<", clock.label(start))
        ),
    )


def _fewer_members(label: str, members: Floats, at: int) -> str:
    return (
        f"{label} has figures for only {members[at]:,.0f} of the usual "
        f"{words.count(int(members[at - 1]), 'row')}, so it looks lower than it is."
    )


def _short_of_members(marks: Marks, column: Column) -> Caution | None:
    whole = marks.data.unfiltered
    clock, number = clock_of(whole), next(iter(marks.values), None)
    if number is None or clock is None or clock.name != column.name:
        return None
    grain = grain_of(whole)
    if not (grain and grain.timed):
        return None
    # Layers are kept apart, but their total is drawn too.
    if marks.technique != "area" and all(marks.keeps_apart(key.name) for key in grain.keys):
        return None
    times = column.sample[~np.isnan(number.sample + column.sample)]
    sampled = np.unique(times, return_counts=True)[1]
    if len(sampled) < 2 or sampled[-1] >= STEADY * sampled[-USUAL_OF - 1 :].max():
        return None
    periods = marks.data.group([Exact(column.name)], [(number.name, "count")])
    members = periods.aggregates[number.name, "count"]
    moments, members = periods.keys[0][members > 0], members[members > 0]
    if (at := first_short(members, _fewest(marks))) is None:
        return None
    # Within a longer period, one short day is lost among the others.
    if (key := marks.ranges(column)) is not None and marks.how != "last":
        slots = key.locate(moments)
        last = members[slots == slots[-1]]
        if last.mean() >= FEWER * members[at - 1]:
            return None
    label = column.label(float(moments[at]))
    before, label = Condition(column.name, "<", label), column.shown(float(moments[at]))
    change = marks.filtered(f"End before {label}", before)
    return Caution(RULE, _fewer_members(label, members, at), change)


def _short_columns(marks: Marks) -> Caution | None:
    """The same in a wide table, whose periods are columns."""
    periods = sorted(marks.view.all("periods"), key=lambda c: marks.data.periods[c.name])
    periods = [column for column in periods if len(column.sample_present)]
    sampled = np.array([len(column.sample_present) for column in periods], float)
    if not periods or not marks.pools(periods[0]):
        return None
    if (at := first_short(sampled, _fewest(marks))) is None:
        return None
    sampled[at - 1 : at + 1] = periods[at - 1].present, periods[at].present
    label, kept = words.name(periods[at]), [column.name for column in periods[:at]]
    change = marks.recast(f"End before {label}", {"periods": kept})
    return Caution(RULE, _fewer_members(label, sampled, at), change)


def unfinished_period(marks: Marks) -> Iterator[Caution]:
    """A total or count does not end in a period that the data covers only in part."""
    adds = all(column.adds_across for column in marks.values)
    summed = marks.how in ("sum", "share", *COUNTS) or (marks.how == "change" and adds)
    if not (summed or (marks.how == "last" and adds)) or marks.is_tree:
        return
    # A headline figure compares complete periods only, and says which it leaves out.
    if marks.technique == "number":
        return
    found = _short_columns(marks)
    for column in marks.apart:
        if not (marks.in_shares and column is not marks.view.role("colour")):
            found = found or (_cut_short(marks, column) if summed else None)
            found = found or _short_of_members(marks, column)
    if found:
        yield found
