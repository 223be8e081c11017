"""Expressions as DuckDB's own expression objects, so that a user's value stays a constant."""

import operator
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

import duckdb
from duckdb import CaseExpression, CoalesceOperator, ConstantExpression, FunctionExpression

from recommender.data.dates import DAY, HOUR
from recommender.data.evaluation import fold_case
from recommender.data.expressions import PADDED_DIGITS, Call, Expression, Field, is_text, walk

Native = duckdb.Expression

_OPERATORS: dict[str, Callable[..., Native]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    "neg": operator.neg,
}
_LOGARITHMS = {"log": "ln", "log10": "log10", "log2": "log2"}
_CALENDAR = {"year": "year", "quarter": "quarter", "month": "month", "day": "day"}
_CALENDAR |= {"weekday": "isodow"}
# Adding this and taking it away rounds as numpy does, halves to even; DuckDB's round does not.
_ROUNDER = 1.5 * 2**52
_LEAST_POSITIVE = 5e-324


def _constant(value: str | float) -> Native:
    return ConstantExpression(str(value) if isinstance(value, str) else float(value))


def _cast(value: Native, kind: str) -> Native:
    return value.cast(duckdb.sqltype(kind))


def _finite(value: Native) -> Native:
    return FunctionExpression("isfinite", value)


class Compiler:
    """`column(name)` gives a stored column as text or floats, and `exact(name)` keeps its integers.

    A number is compiled without any check, and its checks are listed beside it. Wrapping each step
    in its own check would double the size of the query with every step.
    """

    def __init__(
        self,
        column: Callable[[str], Native],
        exact: Callable[[str], Native],
        holds_text: Callable[[str], bool],
    ) -> None:
        self._column, self._exact, self._holds_text = column, exact, holds_text

    def _is_text(self, expression: Expression) -> bool:
        if isinstance(expression, Field):
            return self._holds_text(expression.name)
        return is_text(expression)

    def value(self, expression: Expression, integers: bool = False) -> Native:
        """Null where it is missing, though a stored column may also hold NaN and infinities."""
        if integers and isinstance(expression, Field):
            return self._exact(expression.name)
        if isinstance(expression, Field) or is_text(expression):
            return self._unchecked(expression)
        return CaseExpression(self._present(expression), self._unchecked(expression))

    def test(self, test: Call) -> Native:
        """True for the rows that pass; false or null for the others."""
        function, (subject, *rest) = test.function, test.arguments
        if function in ("and", "or"):
            join = operator.and_ if function == "and" else operator.or_
            return reduce(join, map(self.test, test.arguments))
        if function in ("not", "missing"):
            inner = self.test(subject) if function == "not" else self._present(subject)
            return ~CoalesceOperator(inner, ConstantExpression(False))
        value = self._unchecked(subject)
        if function == "contains":
            folded = FunctionExpression("lower", FunctionExpression("upper", value))
            return FunctionExpression("contains", folded, _constant(fold_case(rest[0]).as_py()))
        if function != "in":
            return _OPERATORS[function](value, _constant(rest[0])) & self._present(subject)
        if not rest[0]:
            return ConstantExpression(False)
        return value.isin(*map(_constant, rest[0])) & self._present(subject)

    def _present(self, expression: Expression) -> Native:
        value = self._unchecked(expression)
        if self._is_text(expression):
            return value.isnotnull()
        return reduce(operator.and_, self._checks(expression), _finite(value))

    def _checks(self, expression: Expression) -> Iterator[Native]:
        """The steps that could turn a bad operand into a finite result. The rest pass it on."""
        for node in walk(expression):
            function = node.function if isinstance(node, Call) else ""
            if function in ("/", "^", "exp"):
                operands = node.arguments[function == "/" :]
                yield from (_finite(self._unchecked(operand)) for operand in operands)
            elif function == "sqrt":
                yield self._unchecked(node.arguments[0]) >= _constant(0)
            elif function in _LOGARITHMS:
                yield self._unchecked(node.arguments[0]) > _constant(0)

    def _unchecked(self, expression: Any) -> Native:
        if isinstance(expression, Field):
            return self._column(expression.name)
        if not isinstance(expression, Call):
            return _constant(expression)
        function, (subject, *rest) = expression.function, expression.arguments
        if function == "digits":
            return _cast(self._exact(subject.name), "VARCHAR")
        value = self._unchecked(subject)
        if function == "label":
            labels = FunctionExpression("list_value", *map(_constant, rest[0]))
            return FunctionExpression("list_extract", labels, _cast(value, "BIGINT"))
        if function == "pad":
            width = ConstantExpression(PADDED_DIGITS)
            return FunctionExpression("lpad", value, width, _constant("0"))
        if function in (*_CALENDAR, "months", "hour"):
            return _cast(_date_part(function, value), "DOUBLE")
        return _arithmetic(function, value, *map(self._unchecked, rest))


def _arithmetic(function: str, value: Native, *more: Native) -> Native:
    if function in _OPERATORS:
        return _OPERATORS[function](value, *more)
    if function == "rint":
        return value + _constant(_ROUNDER) - _constant(_ROUNDER)
    # Before version 2, a root or logarithm outside its domain fails the whole query.
    if function == "sqrt":
        value = FunctionExpression("abs", value)
    if function in _LOGARITHMS:
        value = FunctionExpression("greatest", value, _constant(_LEAST_POSITIVE))
    name = "pow" if function == "^" else _LOGARITHMS.get(function, function)
    return FunctionExpression(name, value, *more)


def _date_part(part: str, time: Native) -> Native:
    def whole(value: Native, unit: int) -> Native:
        return FunctionExpression("floor", value / _constant(unit))

    if part == "hour":
        return whole(time, HOUR) - whole(whole(time, HOUR), 24) * _constant(24)
    date = _cast(_constant("1970-01-01"), "DATE") + _cast(whole(time, DAY), "INTEGER")
    if part != "months":
        return FunctionExpression(_CALENDAR[part], date)
    years = FunctionExpression("year", date) - _constant(1970)
    return years * _constant(12) + FunctionExpression("month", date) - _constant(1)
