"""A condition in plain words, for a chip or a chart's subtitle. Nothing here is escaped."""

import math
from collections.abc import Callable
from typing import Any

from recommender.data import operands
from recommender.data.arrow_values import is_numeric
from recommender.data.column import Column, Kind, time_label
from recommender.data.conditions import RANKED, Condition
from recommender.data.dates import DAY
from recommender.data.filters import RANKINGS, Top, last_label
from recommender.data.table import Table
from recommender.errors import ChartfitError
from recommender.formatting import brief, counted, quoted

MOST_LISTED = 4

_AMOUNTS = {"<": "below {}", "<=": "at most {}", ">": "above {}", ">=": "at least {}"}
_TIMES = {"<": "before {}", "<=": "{} or earlier", ">": "after {}", ">=": "{} or later"}
_GRAINS = {1: "month", 3: "quarter", 12: "year"}


Finder = Callable[[str], Column | None]


def _name(name: str, find: Finder) -> str:
    """With the unit that the column's name states, since a filter's numbers have none."""
    if (column := find(name)) is None:
        return brief(name)
    return brief(column.naming.with_unit)


def describe(condition: Condition, find: Finder, table: Table) -> str:
    """Even a condition that cannot be applied gets words, so that it can be shown and removed."""
    name, op, value = _name(condition.column, find), condition.op, condition.value
    column = find(condition.column)
    timed = column is not None and column.kind is Kind.TIME
    if op in RANKED:
        return _ranked(name, op, column, value, find)
    if op == "latest":
        picked = "" if column is None else _latest(column, table, value)
        period = name if value is None else f"{brief(str(value))} of {name}"
        return f"latest {period} ({picked})" if picked else f"latest {period}"
    if op in ("missing", "not missing"):
        return f"{name} is {op}"
    if op == "contains":
        return f"{name} contains {quoted(str(value), 40)}"
    if op == "between":
        low, high = (_value(column, end) for end in value)
        return f"{name} is from {low} to {high}" if timed else f"{name} is between {low} and {high}"
    if op in _AMOUNTS:
        return f"{name} is {(_TIMES if timed else _AMOUNTS)[op].format(_value(column, value))}"
    return _membership(name, column, value if "in" in op else (value,), op in ("!=", "not in"))


def _membership(name: str, column: Column | None, values: tuple[Any, ...], negated: bool) -> str:
    if not values:
        return f"{name} is anything" if negated else f"no {name} is chosen"
    shown = [_value(column, value) for value in values[:MOST_LISTED]]
    if len(values) > MOST_LISTED:
        shown[-1] = counted(len(values) - MOST_LISTED + 1, "other")
    within = "in " * all(_is_period(column, value) for value in values[:MOST_LISTED])
    listed = " or ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
    return f"{name} is {'not ' * negated}{within}{listed}"


def _span(column: Column | None, value: Any) -> operands.Span | None:
    if column is None or column.kind is not Kind.TIME or value is None:
        return None
    try:
        return operands.as_span(column, value)
    except ChartfitError:
        return None


def _is_period(column: Column | None, value: Any) -> bool:
    """Whether `value` is a period that holds several of the column's values."""
    span = _span(column, value)
    if column is None or span is None or span.months is None:
        return False
    return _GRAINS[len(span.months)] != column.grain


def _value(column: Column | None, value: Any) -> str:
    if value is None:
        return "missing"
    if column is not None and (span := _span(column, value)) is not None:
        if span.months is not None:
            return time_label(span.first, _GRAINS[len(span.months)])
        if column.grain == "clock":
            return time_label(span.first, "clock")
        ends_day = span.first % DAY >= DAY - 1_001
        return time_label(span.first // DAY * DAY if ends_day else span.first)
    number = operands.exact_number(value)
    if column is not None and column.kind is Kind.NUMBER and number is not None:
        # Four digits go without a comma, since they may be a year.
        comma = "," * (abs(number) >= 10_000)
        whole = number == int(number) and abs(number) < 1e20
        return f"{int(number):{comma}d}" if whole else f"{float(number):{comma}.10g}"
    if isinstance(value, str):
        return brief(value) or "empty"
    return "a long number" if number is None else str(value).lower().removesuffix(".0")


def _latest(column: Column, table: Table, unit: Any) -> str:
    if column.order and not is_numeric(table.schema.field(column.name).type):
        return "".join(map(brief, last_label(table, column)))
    if math.isnan(latest := table.summary(column.name).high):
        return ""
    if unit not in operands.UNITS or column.kind is not Kind.TIME:
        return column.label(latest)
    start = time_label(operands.period_start(latest, unit), unit)
    return f"from {start}" if unit == "week" else start


def _ranked(name: str, op: str, column: Column | None, value: Any, find: Finder) -> str:
    try:
        size, measure, how, _ = Top.of(value)
    except ChartfitError:
        return f"{op} {name}"
    among = f"{name} is in the {op} {size:,} by"
    if measure is not None:
        said = RANKINGS[how] in measure.casefold()
        return f"{among} {'' if said else f'{RANKINGS[how]} '}{_name(measure, find)}"
    if column is not None and column.kind is Kind.NUMBER:
        return f"{op} {counted(size, 'row')} by {name}"
    return f"{among} number of rows"
