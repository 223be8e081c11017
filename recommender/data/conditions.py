"""Conditions on rows, in the form of the `filters` of pandas and Arrow."""

import datetime
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from recommender.errors import ChartfitError

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
WITH_A_LIST = ("in", "not in", "between")
WITHOUT_A_VALUE = ("missing", "not missing")
RANKED = ("top", "bottom")
# These pick from the rows that the conditions before them leave.
RELATIVE = ("latest", *RANKED)
OPERATORS = (*COMPARISONS, *WITH_A_LIST, "contains", *WITHOUT_A_VALUE, *RELATIVE)
MOST_CONDITIONS = 50
MOST_VALUES = 10_000

_EXAMPLE = '("region", "in", ["North", "East"])'


class Condition(NamedTuple):
    """A column, an operator and a value that is hashable and fits in JSON."""

    column: str
    op: str
    value: Any = None

    @classmethod
    def of(cls, written: Any) -> "Condition":
        """The condition in a tuple or list. Only its form is checked, as no data is at hand."""
        if not isinstance(written, tuple | list) or len(written) not in (2, 3):
            raise ChartfitError(
                f"A condition is a column, an operator and a value, such as {_EXAMPLE}, "
                f"not {repr(written)[:80]}."
            )
        column, op, value = (*written, None)[:3]
        op = "==" if op == "=" else op
        if op not in OPERATORS:
            raise ChartfitError(
                f"There is no operator {repr(op)[:40]}. Choose one of {', '.join(OPERATORS)}."
            )
        return cls(str(column), op, None if op in WITHOUT_A_VALUE else _operand(op, value))

    def to_list(self) -> list[Any]:
        value = list(self.value) if isinstance(self.value, tuple) else self.value
        return [self.column, self.op, *([] if value is None else [value])]


def parse_conditions(written: Any) -> tuple[Condition, ...]:
    """A list of conditions, or one alone, each once."""
    if written is None:
        return ()
    if not isinstance(written, tuple | list) or (written and isinstance(written[0], str)):
        written = [written]
    if len(written) > MOST_CONDITIONS:
        raise ChartfitError(f"A chart takes at most {MOST_CONDITIONS} filters.")
    return tuple(dict.fromkeys(map(Condition.of, written)))


def _operand(op: str, value: Any) -> Any:
    listed = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    if not listed:
        if op == "between":
            raise ChartfitError("The operator between takes a lowest and a highest value.")
        one = None if op == "latest" and value is None else _scalar(value)
        return (one,) if op in WITH_A_LIST else one
    if op not in (*WITH_A_LIST, *RANKED):
        raise ChartfitError(f"The operator {op} takes one value. For several, use in.")
    values = [None if item is None and op != "between" else _scalar(item) for item in value]
    if len(values) > MOST_VALUES or (op == "between" and len(values) != 2):
        wanted = "two values" if op == "between" else f"at most {MOST_VALUES:,} values"
        raise ChartfitError(f"The operator {op} takes {wanted}, not {len(values):,}.")
    return tuple(sorted(values, key=repr) if isinstance(value, set | frozenset) else values)


def _scalar(value: Any) -> str | float | bool:
    if type(value).__name__ in ("datetime64", "Period"):
        return str(value)
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise ChartfitError(
        f"A condition cannot compare with {repr(value)[:80]}. Give text, a number or a date; "
        "for rows without a value, use the operator missing."
    )
