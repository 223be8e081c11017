"""Derived columns: a formula checked against the table's columns, and what it leaves missing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from recommender.data.arrow_values import is_numeric
from recommender.data.caveats import Caveat
from recommender.data.column import Column, Kind
from recommender.data.column_roles import ROLES_OF_KIND, ColumnRole
from recommender.data.dates import DAY
from recommender.data.expressions import (
    DATE_PARTS,
    Call,
    Expression,
    Field,
    all_of,
    any_of,
    call,
    field_names,
    walk,
)
from recommender.data.formulas import Node, column_reference, parse_formula
from recommender.data.table import Table
from recommender.errors import ChartfitError, FormulaMistake
from recommender.formatting import brief, counted, quoted

MOST_DERIVED = 50
LONGEST_NAME = 300
# Both count the formulas of the derived columns that a formula refers to.
MOST_STEPS, MOST_DEPTH = 400, 60
MOST_DIGITS = 15

FUNCTIONS = ("abs", "round", "floor", "ceil", "sqrt", "exp", "log", "ln", "log10", "log2")
LABELS = {
    "quarter": ("Q1", "Q2", "Q3", "Q4"),
    "month": (
        *("January", "February", "March", "April", "May", "June", "July", "August"),
        *("September", "October", "November", "December"),
    ),
    "weekday": ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"),
}
# For each grain of time: what such a column holds, and the parts that it has.
_GRAINS = {
    "year": ("years", DATE_PARTS[:1]),
    "quarter": ("quarters", DATE_PARTS[:2]),
    "month": ("months", DATE_PARTS[:3]),
    "clock": ("times of day", ("hour",)),
}


@dataclass(frozen=True)
class Derivation:
    """A derived column's formula and its meaning. Equal ones differ at most in spelling."""

    expression: Expression
    formula: str = field(compare=False)
    unit: str = field(compare=False)
    steps: int = field(compare=False)
    depth: int = field(compare=False)

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(field_names(self.expression))

    def column(self, name: str, table: Table, sources: Mapping[str, Column]) -> Column:
        if isinstance(self.expression, Call) and self.expression.function == "label":
            return Column(name, Kind.CATEGORY, table, order=self.expression.arguments[1])
        role = partial(_role, self.expression, sources)
        return Column(name, Kind.NUMBER, table, unit=self.unit, find_role=role)

    def notes(self, name: str, table: Table) -> tuple[str, ...]:
        """Sentences on the rows of `table` that the formula itself leaves without a value."""
        calls = [node for node in walk(self.expression) if isinstance(node, Call)]
        if all(node.function in (*DATE_PARTS, "label") for node in calls):
            return ()
        if not table.summary(name).missing:
            return ()
        divisors = dict.fromkeys(node.arguments[1] for node in calls if node.function == "/")
        by_zero = [call("in", divisor, (0.0,)) for divisor in divisors]
        explained = [*by_zero, *(call("missing", Field(source)) for source in self.sources)]
        other = all_of(call("missing", Field(name)), *(call("not", test) for test in explained))
        sentences = []
        if by_zero and (rows := table.filter(any_of(*by_zero)).rows):
            sentences.append(f"{counted(rows, 'row')} that divide{'s' * (rows == 1)} by zero")
        if rows := table.filter(other).rows:
            sentences.append(f"{counted(rows, 'row')} where the result is undefined or too large")
        return tuple(Caveat(f"{name} is missing in {sentence}.") for sentence in sentences)


def _role(expression: Any, sources: Mapping[str, Column]) -> ColumnRole:
    """Sums and multiples keep a role. A quantity times a price is an amount, a quotient a rate."""
    if isinstance(expression, Field):
        return sources[expression.name].role
    if not isinstance(expression, Call):
        return ColumnRole.MEASUREMENT
    function, parts = expression.function, [a for a in expression.arguments if field_names(a)]
    roles = [_role(part, sources) for part in parts]
    if function == "/" and field_names(expression.arguments[1]):
        return ColumnRole.RATE
    if function == "*" and set(roles) == {ColumnRole.LEVEL, ColumnRole.RATE}:
        return ColumnRole.LEVEL
    if function == "*" and len(roles) == 2:
        return ColumnRole.AMOUNT if roles.count(ColumnRole.AMOUNT) == 1 else ColumnRole.MEASUREMENT
    linear = function in ("+", "-", "*", "/", "neg", "abs", "rint") and len(set(roles)) == 1
    return roles[0] if linear and roles[0] in ROLES_OF_KIND["number"] else ColumnRole.MEASUREMENT


def derivation_of(
    name: str, formula: Any, column: Callable[[str], Column], earlier: Mapping[str, Derivation]
) -> Derivation:
    """The meaning of `formula`, among the columns that `column` finds."""
    if not name.strip() or len(name) > LONGEST_NAME or not is_encodable(name):
        raise ChartfitError(f"Give a derived column a name of 1 to {LONGEST_NAME} characters.")
    if not isinstance(formula, str):
        raise ChartfitError(
            f'The formula for {quoted(name)} must be text, such as "[profit] / [sales]".'
        )
    try:
        binder, root = _Binder(column, earlier), parse_formula(formula)
        expression, unit, _ = binder.number(root, 1)
    except FormulaMistake as mistake:
        raise FormulaMistake(mistake.place, mistake.problem, name) from None
    if root.kind == "function" and root.text in LABELS:
        expression = call("label", expression, LABELS[root.text])
    return Derivation(expression, formula, unit, binder.steps, binder.depth)


def is_encodable(text: str) -> bool:
    """Whether it is valid Unicode. A command line passes on stray bytes as lone surrogates."""
    return text.encode(errors="replace").decode() == text


class _Term(NamedTuple):
    """A part of a formula. `time` is the column, if the part is a time rather than a number."""

    expression: Expression
    unit: str = ""
    time: Column | None = None


class _Binder:
    """Finds a formula's columns, and checks that each step gets numbers or times as it needs."""

    def __init__(self, column: Callable[[str], Column], earlier: Mapping[str, Derivation]) -> None:
        self._column, self._earlier = column, earlier
        self.steps = self.depth = 0

    def _count(self, node: Node, steps: int, depth: int) -> None:
        self.steps, self.depth = self.steps + steps, max(self.depth, depth)
        if self.steps > MOST_STEPS or self.depth > MOST_DEPTH:
            raise FormulaMistake(
                node.place,
                f"expected a shorter formula. With the derived columns that it uses, it may have "
                f"{MOST_STEPS} parts, and {MOST_DEPTH} steps that follow from one another.",
            )

    def number(self, node: Node, depth: int) -> _Term:
        return _as_number(self._term(node, depth), node)

    def _term(self, node: Node, depth: int) -> _Term:
        self._count(node, 1, depth)
        if node.kind == "number":
            return _Term(float(node.text))
        if node.kind == "column":
            return self._reference(node, depth)
        if node.kind == "function":
            return self._function(node, depth + 1)
        terms = [self._term(operand, depth + 1) for operand in node.operands]
        times = [term.time.grain for term in terms if term.time is not None]
        if node.text == "-" and len(times) == 2 and times != ["year", "year"]:
            if times.count("clock") == 1:
                raise FormulaMistake(node.place, "expected two dates, or two times of day.")
            span = call("-", *(term.expression for term in terms))
            return _Term(call("/", span, float(DAY)), "days")
        terms = [_as_number(*pair) for pair in zip(terms, node.operands, strict=True)]
        units = {term.unit for term in terms}
        unit = units.pop() if len(units) == 1 and node.text in ("+", "-", "neg") else ""
        return _Term(call(node.text, *(term.expression for term in terms)), unit)

    def _reference(self, node: Node, depth: int) -> _Term:
        try:
            column = self._column(node.text)
        except ChartfitError as error:
            raise FormulaMistake(node.place, f"expected a column. {error}") from None
        if not is_numeric(column.table.schema.field(column.name).type):
            raise FormulaMistake(
                node.place,
                f"expected numbers or times, but {quoted(column.name)} holds labels. "
                "If they are numbers, read the column with the kind number.",
            )
        if (derived := self._earlier.get(column.name)) is not None:
            self._count(node, derived.steps, depth + derived.depth - 1)
        return _Term(Field(column.name), column.unit, column if column.kind is Kind.TIME else None)

    def _function(self, node: Node, depth: int) -> _Term:
        name, (operand, *rest) = node.text, node.operands
        if name not in (*FUNCTIONS, *DATE_PARTS):
            known = ", ".join((*FUNCTIONS, *DATE_PARTS))
            raise FormulaMistake(node.place, f"expected one of {known}, but found {quoted(name)}.")
        if extra := rest[name == "round" :]:
            takes = "at most two values" if name == "round" else "one value"
            raise FormulaMistake(extra[0].place, f"expected no more, since {name} takes {takes}.")
        if name in DATE_PARTS:
            return _date_part(name, self._term(operand, depth), operand)
        value, unit, _ = self.number(operand, depth)
        if name == "round":
            return _Term(_rounded(value, _digits(rest[0]) if rest else 0), unit)
        kept = name in ("abs", "floor", "ceil")
        return _Term(call("log" if name == "ln" else name, value), unit if kept else "")


def _as_number(term: _Term, node: Node) -> _Term:
    if term.time is None:
        return term
    if term.time.grain == "year":
        return _Term(call("year", term.expression))
    name = brief(term.time.name)
    part = "hour" if term.time.grain == "clock" else "year"
    raise FormulaMistake(
        node.place,
        f"expected a number, but {quoted(name)} holds times. Subtract one time from another, or "
        f"take a part such as {part}({column_reference(name)}).",
    )


def _date_part(part: str, term: _Term, node: Node) -> _Term:
    if term.time is None:
        raise FormulaMistake(node.place, f"expected a column of dates or times for {part}.")
    holds, parts = _GRAINS.get(term.time.grain, ("", DATE_PARTS))
    if part not in parts:
        raise FormulaMistake(
            node.place,
            f"expected times that have a {part}, but {quoted(term.time.name)} holds {holds}.",
        )
    return _Term(call(part, term.expression))


def _digits(node: Node) -> int:
    negative = node[:2] == ("operator", "neg")
    written = node.operands[0] if negative else node
    if written.kind != "number" or float(written.text) not in range(MOST_DIGITS + 1):
        raise FormulaMistake(
            node.place, f"expected a whole number of digits from -{MOST_DIGITS} to {MOST_DIGITS}."
        )
    return int(float(written.text)) * (-1 if negative else 1)


def _rounded(value: Expression, digits: int) -> Call:
    """Step for step as numpy rounds: halves go to the even neighbour."""
    if not digits:
        return call("rint", value)
    scale = 10.0 ** abs(digits)
    there, back = ("*", "/") if digits > 0 else ("/", "*")
    return call(back, call("rint", call(there, value, scale)), scale)
