"""The ways to filter a column on a page, and the conditions that each one's form stands for."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from recommender import ChartfitError, Condition

if TYPE_CHECKING:
    from recommender import Column

VALUES, RANGE, TOP, LATEST, CONTAINS, MISSING = (
    "values", "range", "top", "latest", "contains", "missing"
)  # fmt: skip
BOTTOM = "bottom"
# These pick from the rows that the conditions before them leave, so they stay last.
RELATIVE = (TOP, BOTTOM, LATEST)
KEEPING, EXCLUDING = ("in", "=="), ("not in", "!=")
# A number or a date with more different values than this is filtered by its range.
MOST_TICKED_NUMBERS = 60
END_OF_DAY = "T23:59:59.999"

Where = tuple[Condition, ...]
Form = Mapping[str, Any]


def methods_for(column: "Column") -> list[str]:
    """The ways that suit a column, the likeliest first."""
    if not column.continuous:
        methods = [VALUES, TOP, CONTAINS]
    else:
        methods = [RANGE] if column.present else []
        methods += [LATEST] if column.kind == "time" and column.grain != "clock" else []
        methods += [TOP] if column.kind == "number" else []
        methods += [VALUES] if column.has_at_most(MOST_TICKED_NUMBERS) else []
    return methods + [MISSING] * bool(column.missing)


def method_of(condition: Condition) -> str:
    if condition.op in (*KEEPING, *EXCLUDING):
        return VALUES
    op = TOP if condition.op == BOTTOM else condition.op.removeprefix("not ")
    return op if op in (TOP, LATEST, CONTAINS, MISSING) else RANGE


def matching(where: Where, column: str, method: str) -> Where:
    """The conditions that one form shows, and replaces when it is sent."""
    return tuple(c for c in where if (c.column, method_of(c)) == (column, method))


def context(where: Where, column: str) -> Where:
    """The conditions whose rows a column's form describes: the plain ones on other columns."""
    return tuple(c for c in where if c.column != column and c.op not in RELATIVE)


def replaced(where: Where, column: str, method: str, new: Sequence[Condition]) -> Where:
    old = matching(where, column, method)
    kept = [condition for condition in where if condition not in old]
    relative = [at for at, condition in enumerate(kept) if condition.op in RELATIVE]
    at = relative[0] if relative and method not in RELATIVE else len(kept)
    return (*kept[:at], *new, *kept[at:])


def ticked(conditions: Where) -> tuple[bool, list[Any]]:
    """Whether the values that some conditions name are left out, and those values."""
    lists = [(c.op, c.value if isinstance(c.value, tuple) else (c.value,)) for c in conditions]
    excluded = [value for op, values in lists if op in EXCLUDING for value in values]
    if not (kept := [values for op, values in lists if op in KEEPING]):
        return bool(excluded), excluded
    return False, [v for v in kept[0] if v not in excluded and all(v in one for one in kept)]


def bounds(conditions: Where) -> tuple[Any, Any]:
    """The lowest and highest value that some comparisons name. An open end is None."""
    low = high = None
    for _, op, value in conditions:
        if op == "between":
            low, high = value
        elif op.startswith(">"):
            low = value
        else:
            high = value
    return low, high


def operand(column: "Column", value: Any) -> Any:
    """One of a column's values, as a condition names it."""
    if column.kind != "number":
        return column.label(value)
    return int(value) if value == round(value) and abs(value) < 2**53 else float(value)


def from_form(column: "Column", method: str, form: Form) -> list[Condition]:
    """The condition that a form asks for, or none if it was left empty."""
    if method not in _READERS:
        raise ChartfitError("There is no such kind of filter. Reload the page and try again.")
    found = _READERS[method](column, form)
    return [] if found is None else [Condition.of((column.name, *found))]


def typed(form: Form, name: str) -> str:
    value = form.get(name)
    return "" if value is None else str(value).strip()


def typed_number(text: str) -> int | float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ChartfitError(f"“{text[:40]}” is not a number. Write one like 1250 or 0.5.")
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _values(_column: "Column", form: Form) -> tuple[str, Any] | None:
    values = form.get("values")
    return ("not in" if form.get("mode") == "exclude" else "in", values) if values else None


def _range(column: "Column", form: Form) -> tuple[str, Any] | None:
    low: Any
    high: Any
    low, high = (typed(form, end) or None for end in ("low", "high"))
    if column.kind == "number":
        low, high = (end and typed_number(end) for end in (low, high))
    elif high and not column.grain:
        high += END_OF_DAY
    if low is None or high is None:
        return (">=", low) if low is not None else ("<=", high) if high is not None else None
    if low > high and column.grain != "year":
        raise ChartfitError("“From” lies after “To”, so no row would remain. Swap the two.")
    return "between", (low, high)


def _top(_column: "Column", form: Form) -> tuple[str, Any] | None:
    if not (text := typed(form, "count")):
        return None
    if not isinstance(count := typed_number(text), int) or count < 1:
        raise ChartfitError("Type how many to keep as a whole number, such as 10.")
    op, how = BOTTOM if form.get("end") == BOTTOM else TOP, typed(form, "how_ranked")
    ranked = (count, str(form.get("by")), *[how] * (how not in ("", "sum")))
    return op, ranked if form.get("by") else count


_READERS: dict[str, Callable[["Column", Form], tuple[str, Any] | None]] = {
    VALUES: _values,
    RANGE: _range,
    TOP: _top,
    LATEST: lambda _, form: (LATEST, typed(form, "period") or None),
    CONTAINS: lambda _, form: (CONTAINS, text) if (text := typed(form, "text")) else None,
    MISSING: lambda _, form: (MISSING if form.get("mode") == MISSING else "not missing", None),
}
