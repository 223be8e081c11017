"""What a filter or a derived column computes, as a tree that every engine can evaluate.

An argument is an expression or a constant: a float, a text, or a tuple of either. The functions:

- To numbers: + - * / ^, neg, abs, rint, floor, ceil, sqrt, exp, log, log10 and log2. A missing
  operand, or a step whose result is not finite, makes the result missing.
- From times to whole numbers: year, quarter, month, day, weekday (Monday is 1), hour, and months
  (since January 1970).
- To text: label(n, texts) is the nth text, digits(column) spells out an integer column, and
  pad(text) puts zeros before digits so that they sort as numbers do.
- To true or false, and never to missing: < <= > >=, in(x, values), contains(text, part),
  missing(x), not, and, or. Only `missing` is true of a missing value.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

DATE_PARTS = ("year", "quarter", "month", "day", "weekday", "hour")
TEXT_FUNCTIONS = ("label", "digits", "pad")
PADDED_DIGITS = 40


@dataclass(frozen=True)
class Field:
    """The values of a column."""

    name: str


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple[Any, ...]


Expression = Field | Call | float


def call(function: str, *arguments: Any) -> Call:
    return Call(function, arguments)


def all_of(*tests: Call) -> Call:
    return tests[0] if len(tests) == 1 else Call("and", tests)


def any_of(*tests: Call) -> Call:
    return tests[0] if len(tests) == 1 else Call("or", tests)


def walk(expression: Any) -> Iterator[Any]:
    """The expression and everything in it, from left to right."""
    waiting = [expression]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, Call):
            waiting += reversed(node.arguments)


def field_names(*expressions: Any) -> list[str]:
    """The columns that the expressions read, each once."""
    nodes = (node for expression in expressions for node in walk(expression))
    return list(dict.fromkeys(node.name for node in nodes if isinstance(node, Field)))


def substitute(expression: Any, definitions: Mapping[str, Expression]) -> Any:
    """The expression with each of those columns replaced by its definition."""
    if isinstance(expression, Field):
        return definitions.get(expression.name, expression)
    if isinstance(expression, Call):
        arguments = tuple(substitute(part, definitions) for part in expression.arguments)
        return Call(expression.function, arguments)
    return expression


def is_text(expression: Expression) -> bool:
    """Whether a computed column holds text rather than numbers."""
    return isinstance(expression, Call) and expression.function in TEXT_FUNCTIONS
