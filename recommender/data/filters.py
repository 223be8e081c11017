"""Turns a condition, or a slot of a key, into the test that an engine applies to each row."""

import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyarrow as pa

from recommender.data import operands
from recommender.data.arrow_values import is_numeric
from recommender.data.column import Column, Kind
from recommender.data.conditions import MOST_VALUES, Condition
from recommender.data.expressions import PADDED_DIGITS, Call, Field, all_of, any_of, call
from recommender.data.table import Bins, Edges, Levels, Slotted, Table, Value, spare_name
from recommender.errors import ChartfitError
from recommender.formatting import listing, quoted

# What `top` may rank by, and the word for each.
RANKINGS = {"sum": "total", "mean": "average", "min": "lowest", "max": "highest"}
MOST_RANKED_BY_ROWS = 1_000_000
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Top(NamedTuple):
    """The value of a `top` or `bottom` condition."""

    size: int
    measure: str | None = None
    how: str = "sum"
    op: str = "top"

    @classmethod
    def of(cls, value: Any, op: str = "top") -> "Top":
        size, *rest = value if isinstance(value, tuple) and value else (value,)
        number = operands.exact_number(size) if isinstance(size, str | int | float) else None
        if number is None or not 1 <= number <= MOST_VALUES or number % 1 or len(rest) > 2:
            raise ChartfitError(
                f"The operator {op} takes a whole number from 1 to {MOST_VALUES:,}, perhaps with "
                'a column to rank by: 10, (10, "sales") or (10, "price", "mean").'
            )
        measure, how = (*rest, None, None)[:2]
        if how is not None and how not in RANKINGS:
            raise ChartfitError(f"The operator {op} ranks by one of {', '.join(RANKINGS)}.")
        return cls(int(number), None if measure is None else str(measure), how or "sum", op)


def row_test(condition: Condition, column: Column) -> Call:
    """The test for any condition that looks at one row at a time."""
    _, op, value = condition
    if op in ("missing", "==", "in"):
        return _one_of(column, value if op == "in" else [value])
    if op in ("not missing", "!=", "not in"):
        return call("not", _one_of(column, value if op == "not in" else [value]))
    if op == "between":
        return all_of(_compare(column, ">=", value[0]), _compare(column, "<=", value[1]))
    if op == "contains":
        return _contains(column, operands.as_text(column, value))
    return _compare(column, op, value)


def _stored(column: Column) -> pa.DataType:
    return column.table.schema.field(column.name).type


def _has_long_integers(column: Column) -> bool:
    """Whether its values must be compared digit by digit, since they collide as floats."""
    return pa.types.is_integer(_stored(column)) and column.unfiltered.summary.beyond_floats


def _among(subject: Field | Call, values: Sequence[Value]) -> Call:
    return call("in", subject, tuple(dict.fromkeys(values)))


def _one_of(column: Column, values: Sequence[Any]) -> Call:
    field, given = Field(column.name), [value for value in values if value is not None]
    tests = [call("missing", field)] if len(given) < len(values) else []
    if tests and not given:
        return tests[0]
    if column.kind is Kind.TIME:
        spans = [operands.as_span(column, value) for value in given]
        instants = [time for span in spans if span.months is None for time in span[:2]]
        if len(spans) == 1 and not instants:
            tests.append(
                all_of(call(">=", field, spans[0].first), call("<=", field, spans[0].last))
            )
        elif months := [float(month) for span in spans for month in span.months or ()]:
            tests.append(_among(call("months", field), months))
        tests += [_among(field, instants)] if instants or not spans else []
    elif not is_numeric(_stored(column)):
        tests.append(_among(field, [x for v in given for x in operands.as_labels(column, v)]))
    elif _has_long_integers(column):
        numbers = [operands.as_number(column, value) for value in given]
        tests.append(_among(call("digits", field), [str(int(n)) for n in numbers if n == int(n)]))
    else:
        tests.append(_among(field, [operands.as_float(column, value) for value in given]))
    return any_of(*tests)


def _compare(column: Column, op: str, value: Any) -> Call:
    field = Field(column.name)
    if column.kind is Kind.TIME:
        span = operands.as_span(column, value)
        return call(op, field, span.first if op in ("<", ">=") else span.last)
    if not is_numeric(_stored(column)):
        return _compare_labels(column, op, value)
    number = operands.as_number(column, value)
    if _has_long_integers(column) and (padded := _padded(number)):
        by_digits = call(op, call("pad", call("digits", field)), padded)
        negative = call("<", field, 0.0)
        return (
            any_of(by_digits, negative) if "<" in op else all_of(by_digits, call("not", negative))
        )
    return call(op, field, operands.as_float(column, value))


def _padded(number: Any) -> str | None:
    whole = number is not None and 0 <= number < 10**PADDED_DIGITS and number == int(number)
    return str(int(number)).zfill(PADDED_DIGITS) if whole else None


def _compare_labels(column: Column, op: str, value: Any) -> Call:
    """By the column's own order, else as numbers if it holds digits, else alphabetically."""
    field, number = Field(column.name), operands.exact_number(value)
    if column.order:
        return _among(field, _labels_beyond(column, column.order, op, value))
    if number is not None:
        labels = column.unfiltered.sample_present.tolist()
        if all(label.isascii() and label.isdecimal() for label in labels):
            # Against whole numbers, "< 2.5" is "< 3" and "<= 2.5" is "<= 2".
            whole = math.ceil(number) if op in ("<", ">=") else math.floor(number)
            if padded := _padded(whole):
                return call(op, call("pad", field), padded)
            raise operands.refusal(column, value, "It holds codes: give one of them.")
    if not isinstance(value, str):
        raise operands.refusal(column, value, "It holds text with no order but the alphabet's.")
    return call(op, field, operands.as_text(column, value))


def _labels_beyond(column: Column, order: Sequence[str], op: str, value: Any) -> list[str]:
    holds, number = _ORDERINGS[op], operands.exact_number(value)
    numbers = [n for label in order if (n := operands.exact_number(label)) is not None]
    if number is not None and len(numbers) == len(order) and numbers == sorted(numbers):
        # The order of a large table is judged on a sample, which may lack the rarer numbers.
        labels = dict.fromkeys([*order, *map(str, column.unfiltered.frequencies.values)])
        read = ((label, operands.exact_number(label)) for label in labels)
        return [label for label, own in read if own is not None and holds(own, number)]
    for label in operands.as_labels(column, value):
        if label in order:
            rank = order.index(label)
            return [other for at, other in enumerate(order) if holds(at, rank)]
    raise operands.refusal(column, value, f"Its values run {listing(order, 12)}: give one of them.")


def _contains(column: Column, part: str) -> Call:
    field, stored = Field(column.name), _stored(column)
    if not is_numeric(stored):
        return call("contains", field, part)
    if column.continuous or not pa.types.is_integer(stored):
        holds = "times" if column.kind is Kind.TIME else "numbers"
        raise ChartfitError(
            f"The operator contains looks in text, and {quoted(column.name)} holds {holds}. "
            "Use == or between."
        )
    return call("contains", call("digits", field), part)


def latest_test(table: Table, column: Column, unit: Any) -> Call:
    """The test for the rows of `table` that have the latest value, or lie in its period."""
    dated = column.kind is Kind.TIME and column.grain != "clock"
    if unit is not None and (unit not in operands.UNITS or not dated):
        raise ChartfitError(
            f"The operator latest takes one of {', '.join(operands.UNITS)}, or nothing."
            if dated
            else f"{quoted(column.name)} holds no dates, so give latest without a period."
        )
    field = Field(column.name)
    if not is_numeric(_stored(column)):
        return _among(field, last_label(table, column))
    latest = table.summary(column.name).high
    if math.isnan(latest):
        return _among(field, ())
    return call(">=", field, latest if unit is None else operands.period_start(latest, unit))


def last_label(table: Table, column: Column) -> list[str]:
    """The last of an ordered category's values that occurs, if any does."""
    if not column.order:
        raise ChartfitError(
            f"The values of {quoted(column.name)} have no order, so none is the latest. "
            "Choose a column of times or numbers."
        )
    slots = table.group([Levels(column.name, column.order)]).keys[0]
    return [column.order[slot] for slot in slots[-1:].tolist()]


def top_test(table: Table, column: Column, top: Top, measure: Column | None) -> Call:
    """The test for the leading or last values of `column`, or such rows, in `table`."""
    name, subject, lowest = column.name, Field(column.name), top.op == "bottom"
    if measure is None and column.kind is Kind.NUMBER:
        table, name = _negated(table, name) if lowest else (table, name)
        if math.isnan(edge := table.nth_largest(name, top.size)):
            return _among(subject, ())
        return call("<=", subject, -edge) if lowest else call(">=", subject, edge)
    if measure is not None and measure.kind is not Kind.NUMBER:
        raise ChartfitError(
            f"The operator {top.op} ranks by a number column, and {quoted(measure.name)} is none. "
            "Choose another, or give only how many to keep."
        )
    digits = call("pad", call("digits", subject)) if _has_long_integers(column) else None
    if digits is not None:
        table = table.derive(name := spare_name(table), digits)
    if measure is None:
        found = _rarest(table, name, top.size) if lowest else _commonest(table, name, top.size)
        return _among(digits or subject, found)
    table, ranked = _negated(table, measure.name) if lowest else (table, measure.name)
    how = {"min": "max", "max": "min"}.get(top.how, top.how) if lowest else top.how
    return _among(digits or subject, table.leaders(name, ranked, how, top.size))


def _negated(table: Table, name: str) -> tuple[Table, str]:
    """Without the rows that lack the number, whose total of nothing would pass for the lowest."""
    present = table.filter(call("not", call("missing", Field(name))))
    return present.derive(spare := spare_name(table), call("neg", Field(name))), spare


def _commonest(table: Table, name: str, limit: int) -> Sequence[Value]:
    return table.frequencies(name, limit).values


def _rarest(table: Table, name: str, limit: int) -> Sequence[Value]:
    if (distinct := table.distinct(name)) > MOST_RANKED_BY_ROWS:
        raise ChartfitError(
            f"{quoted(name)} has {distinct:,} different values, too many to look for the rarest. "
            "Rank them by a number column."
        )
    every = table.frequencies(name, max(distinct, 1))
    return [every.values[at] for at in every.counts.argsort(kind="stable")[:limit]]


def slot_test(key: Slotted, slot: int) -> Call:
    """The test for the rows that `key` puts in `slot`."""
    if not 0 <= slot < key.slots:
        raise ChartfitError(f"There is no group {slot} among the {key.slots} of {key.column!r}.")
    field = Field(key.column)
    subject = call("log10", field) if isinstance(key, Bins) and key.log else field
    if key.missing and slot == key.slots - 1:
        return call("missing", subject)
    if isinstance(key, Levels):
        if slot < len(key.values):
            return _among(field, [key.values[slot]])
        return call("not", any_of(_among(field, key.values), call("missing", field)))
    cuts: Sequence[float]
    tests = [call("not", call("missing", subject))]
    if isinstance(key, Bins):
        # The arithmetic of `Bins.locate`, so that a value on an edge falls on the same side.
        low, high = map(float, key.span)
        share = call("/", call("-", subject, low), high - low)
        subject, cuts = (
            call("+", call("*", share, float(key.scale)), key.offset),
            range(1, key.count),
        )
    else:
        cuts = key.cuts if isinstance(key, Edges) else key.edges()[1:-1].tolist()
    bounds = [call(">=", subject, float(cuts[slot - 1]))] if slot else []
    bounds += [call("<", subject, float(cuts[slot]))] if slot < len(cuts) else []
    return all_of(*(bounds or tests))
