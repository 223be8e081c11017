"""Checks that a number is combined in a way that suits its role."""

from collections.abc import Iterator

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.plotting import words
from recommender.plotting.periods import period_start
from recommender.ranking.checks.marks import SUMS, Caution, Marks
from recommender.semantics.arithmetic import identities
from recommender.semantics.families import family_of
from recommender.semantics.grain import calendar_key, clock_of, grain_of
from recommender.semantics.lexicon import mentions
from recommender.semantics.naming import MONEY, is_relative, named_role
from recommender.spec import Change

# The correlation of each row with the next, above which they are readings of one level.
CARRIED_OVER = 0.7
# How far rounded shares may miss their whole.
ROUNDING = 0.03
LONG_CODE = 100
_STATISTICS = {"mean": "average", "median": "median"}


def _is_read_again(data: Dataset, number: Column) -> bool:
    """Whether rows at different times describe the same thing, and not each a thing of its own."""
    if (grain := grain_of(data)) is not None:
        return grain.timed or calendar_key(data) is not None
    if all(column.kind is not Kind.IDENTIFIER for column in data.columns):
        return True
    values = number.sample_present
    if len(values) < 4 or not (np.ptp(values[1:]) and np.ptp(values[:-1])):
        return False
    return bool(np.corrcoef(values[1:], values[:-1])[0, 1] > CARRIED_OVER)


def _spans_time(marks: Marks, number: Column, clock: Column | None) -> bool:
    if periods := marks.view.all("periods"):
        if marks.how == "running_total" or (unit := marks.setting("unit")) == "exact":
            return marks.how == "running_total"
        times = np.array([marks.data.periods[column.name] for column in periods])
        return len(np.unique(period_start(times, unit))) < len(times)
    if clock is None or not clock.varies:
        return False
    if not _is_read_again(marks.data.unfiltered, number.unfiltered):
        return False
    piled = marks.view.role("colour") is clock and (marks.stacked or marks.makes_a_whole)
    return piled or marks.how == "running_total" or marks.pools(number, clock)


def _aggregated_by(marks: Marks, how: str, text: str) -> Change:
    """Only totals can be stacked."""
    if marks.technique == "table" and len(marks.view.all("y")) > 1:
        return Change({"aggregate": None}, text="Combine each column as suits it")
    if marks.technique == "area":
        lines = how == "mean"
        text += " as lines" * lines
        return Change({"aggregate": how}, technique="line" if lines else None, text=text)
    return Change({"aggregate": how} | ({"mode": "grouped"} if marks.stacked else {}), text=text)


def summed_over_time(marks: Marks) -> Iterator[Caution]:
    """A running total is not summed or averaged over time, and a level is not summed over it."""
    faults = {ColumnRole.RUNNING_TOTAL: (*SUMS, "mean"), ColumnRole.LEVEL: SUMS}
    number = next((c for c in marks.values if marks.how in faults.get(c.role, ())), None)
    if number is None:
        return
    whole = calendar_key(marks.data.unfiltered) or clock_of(marks.data.unfiltered)
    clock = whole and marks.data.column(whole.name)
    if not _spans_time(marks, number, clock):
        return
    name = "Each number" if marks.view.all("periods") else words.name(number)
    what = "a running total" if number.role is ColumnRole.RUNNING_TOTAL else "a level at one time"
    fault = "adding it up over time counts the same thing again and again"
    if marks.how == "mean":
        fault = "its average over time is neither the total nor what was added"
    change = _aggregated_by(marks, "last", "Show the latest value")
    if clock is not None and clock.order:
        last = [label for label in clock.order if label in clock.frequencies.values][-1]
        only = Condition(clock.name, "==", last)
        change = marks.filtered(f"Keep only {words.brief(last)}", only)
    elif marks.makes_a_whole and clock is not None:
        latest = Condition(clock.name, "latest")
        change = marks.filtered(f"Keep only the latest {words.name(clock)}", latest)
        if marks.technique == "pie" and marks.keeps_apart(clock.name):
            change = Change({"aggregate": "last"}, technique="bar", text="Show a bar for each")
    yield Caution("summed_over_time", f"{name} is {what}, so {fault}.", change)


def _are_shares(marks: Marks, rate: Column) -> bool:
    """Whether the rows make up 100%: all together, or within each value of a column."""
    values = np.nan_to_num(rate.unfiltered.sample)
    sums = [np.array([c.summary.total]) for c in (rate, rate.unfiltered)]
    data = marks.data.unfiltered
    for column in marks.apart:
        codes = column.unfiltered.sampled.codes
        # Parts of one whole may be added up, but not the shares of different wholes.
        if not marks.makes_a_whole and len(values) == data.rows:
            sums.append(np.bincount(codes[codes >= 0], values[codes >= 0]))
    return any(
        len(s) and np.all(np.abs(s / whole - 1) <= ROUNDING) for s in sums for whole in (1, 100)
    )


def _is_the_amount_paid(data: Dataset, rate: Column) -> bool:
    """With no quantity beside them, prices add up to takings, and salaries to a payroll."""
    if not mentions(rate.name, "price") or is_relative(rate) or mentions(rate.name, "unit"):
        return False
    grain, stated = grain_of(data), data.given.get("roles", {})
    factor = any(rate.name in one.terms for one in identities(data) if one.form != "sum")
    counts = (c for c in data.chartable(Kind.NUMBER) if c.role is ColumnRole.AMOUNT and c.whole)
    quantity = any(not (c.is_money or mentions(c.name, *MONEY)) for c in counts)
    return not (factor or quantity or rate.name in stated or (grain and grain.timed))


def _is_measured(column: Column) -> bool:
    """Whether its name says so, as that of a temperature does. Other numbers may be amounts."""
    return column.role is ColumnRole.MEASUREMENT and named_role(column) is ColumnRole.MEASUREMENT


def rate_summed(marks: Marks) -> Iterator[Caution]:
    """Rates, prices and averages are not added up, unless they are the shares of one whole."""
    layered = marks.technique == "area" and marks.stacked
    rates = (c for c in marks.values if c.role is ColumnRole.RATE or (layered and _is_measured(c)))
    if (rate := next(rates, None)) is None or marks.how not in SUMS:
        return
    if not (marks.makes_a_whole or layered or marks.how != "sum" or marks.pools(rate)):
        return
    if layered and len(marks.values) > 1 and not marks.pools(rate):
        family = family_of(marks.data, marks.values)
        if family is not None and family.kinship in ("shares", "parts"):
            return
    if _are_shares(marks, rate) or _is_the_amount_paid(marks.data.unfiltered, rate):
        return
    change: Change | None = _aggregated_by(marks, "mean", "Show the average")
    if marks.makes_a_whole:
        roles = {"x": [column.name for column in marks.apart[:1]], "y": [rate.name]}
        text = "Show the average as bars"
        bars = Change({"aggregate": "mean"}, technique="bar", encoding=roles, text=text)
        change = bars if marks.apart else None
    what = "a rate, a price or an average" if rate.role is ColumnRole.RATE else "a measurement"
    text = f"{words.name(rate)} is {what}, so its total means nothing."
    yield Caution("rate_summed", text, change)


def _is_surely_a_code(marks: Marks, code: Column) -> bool:
    """A few whole numbers that nothing names as a code may be counts, doses or a flag instead."""
    values = np.unique(code.unfiltered.sample_present).tolist()
    if not values or values == [0, 1]:
        return False
    if code.name in marks.data.given.get("roles", {}) or named_role(code) is ColumnRole.CODE:
        return True
    if values == list(range(1, len(values) + 1)):
        # Numbered groups may keep their order on an axis, but have no average.
        return code in marks.values
    return values[0] >= LONG_CODE and any(value % 5 for value in values)


def _as_groups(marks: Marks, code: Column) -> Change:
    """Bars for the code's values: of the chart's other number, or else of the rows."""
    others = [c.name for c in marks.numbers if c.role is not ColumnRole.CODE]
    groups = [c.name for c in marks.apart if c is not marks.tuned.chart.facet and c is not code]
    text = f"Show {words.name(code)} as groups"
    if others:
        return Change(technique="bar", encoding={"x": code.name, "y": others[0]}, text=text)
    groups = groups or [c.name for c in marks.numbers if c is not code]
    roles = {"x": groups[0], "colour": code.name} if groups else {"x": code.name}
    if groups and not code.has_at_most(8):
        return Change(technique="heatmap", encoding={"x": groups[0], "y": code.name}, text=text)
    return Change({"mode": "share"} if groups else {}, technique="bar", encoding=roles, text=text)


def code_as_number(marks: Marks) -> Iterator[Caution]:
    """A number that only names a group is not summed, averaged or put on a number axis."""
    along = marks.view.all("x") if marks.technique == "line" else ()
    for code in (*marks.numbers, *along):
        if code.kind is not Kind.NUMBER or code.role is not ColumnRole.CODE:
            continue
        if not _is_surely_a_code(marks, code):
            continue
        fault = "its place on a number axis"
        if code in marks.values:
            fault = (
                "its total" if marks.how in SUMS else f"its {_STATISTICS.get(marks.how, 'size')}"
            )
        change = _as_groups(marks, code)
        if len(axes := marks.view.role_names.get("axes", ())) > 2:
            rest = [name for name in axes if name != code.name]
            change = marks.recast(f"Leave out {words.name(code)}", {"axes": rest})
        text = f"{words.name(code)} looks like a code that names groups, so {fault} means little."
        yield Caution("code_as_number", text, change)
        return


def coordinate_combined(marks: Marks) -> Iterator[Caution]:
    """A latitude or longitude is not summed, averaged or boxed."""
    found = next((c for c in marks.values if c.role is ColumnRole.COORDINATE), None)
    if found is None or marks.how in ("min", "max", "last"):
        return
    if not (marks.makes_a_whole or marks.technique == "bar" or marks.pools(found)):
        return
    both = [c for c in marks.data.chartable(Kind.NUMBER) if c.role is ColumnRole.COORDINATE]
    x, y = (
        next((c for c in both if mentions(c.name, way)), None) for way in ("longitude", "latitude")
    )
    change = None
    if x and y and x is not y:
        text = f"Show the places, by {words.name(x)} and {words.name(y)}"
        change = Change(technique="scatter", encoding={"x": x.name, "y": y.name}, text=text)
    text = f"{words.name(found)} is a position on a map, and no quantity to add up or average."
    yield Caution("coordinate_combined", text, change)
