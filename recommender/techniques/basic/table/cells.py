"""What a table holds: its first rows in their order, as groups or as they are in the data."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column, Kind
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.data.table import Edges, Exact, Ints, Key, Levels
from recommender.errors import ChartfitError
from recommender.plotting import theme, words
from recommender.plotting.aggregates import Measure, require_rows
from recommender.plotting.groups import Grouping
from recommender.plotting.periods import period_label
from recommender.semantics.grain import every_value
from recommender.techniques.common.aggregates import measure_of, natural_aggregate
from recommender.techniques.common.periods import checked_key
from recommender.techniques.view import View

MOST_ROWS, MOST_GROUPS = 200, 200_000
# Rows are searched for the first of an order in steps of this size.
STEP = 500_000
USUAL = "usual"


@dataclass(frozen=True, eq=False)
class Field:
    """One column of the table. It has a `measure` if it holds numbers, and else labels."""

    name: str
    heading: str
    values: NDArray[Any]
    column: Column | None
    measure: Measure | None = None
    unit: str = "exact"

    def label(self, at: int) -> str:
        value = self.values[at]
        if self.column is None or value is None or value != value:
            return theme.MISSING_LABEL
        if self.column.kind is Kind.TIME:
            return period_label(self.column, value, self.unit).removeprefix("the ")
        return self.column.label(value)


@dataclass(frozen=True)
class Cells:
    """The first `MOST_ROWS` of `rows` rows, in the order of the field `by` if there is one."""

    fields: list[Field]
    rows: int
    by: Field | None
    descending: bool

    @property
    def count(self) -> int:
        return len(self.fields[0].values)

    def kept(self, count: int) -> list[Field]:
        """The first so many columns, of which one is that by which the rows are sorted."""
        first = self.fields[:count]
        late = count > 1 and self.by not in first
        return [*first[:-1], self.by] if late and self.by else first


def _order(column: Column | None, values: NDArray[Any], descending: bool) -> Ints:
    """Ties keep their order, and missing values come last either way."""
    if column is not None and not column.continuous:
        listed = values.tolist()
        known = column.in_order([v for v in set(listed) if v is not None and v == v])
        ranks = {value: float(at) for at, value in enumerate(known)}
        values = np.array([ranks.get(value, np.nan) for value in listed])
    return np.argsort(-values if descending else values, kind="stable")


def _sorting(view: View) -> tuple[Column | None, bool]:
    """The column to sort by, and whether downwards. Without one, counts or the file's order."""
    column = view.data.column(view["sort"]) if view["sort"] else None
    if column is not None and column.name not in view.names:
        raise ChartfitError(
            f"The table does not show {column.name!r}, and so cannot be sorted by it. Add the "
            "column, or sort by another."
        )
    return column, view["order"] == "descending"


def _leading(data: Dataset, column: Column, descending: bool) -> Dataset:
    """Rows among which the first of the order are sure to be."""
    if not column.continuous or data.rows <= STEP or column.present <= MOST_ROWS:
        return data
    rank = MOST_ROWS if descending else column.present - MOST_ROWS + 1
    cut = data.table.nth_largest(column.name, rank)
    cut += 0 if descending else max(abs(cut) * 1e-9, 1e-9)
    return data.subset(Edges(column.name, (cut,)), int(descending))


def _listed(view: View) -> Cells:
    (by, descending), data = _sorting(view), view.data
    first = np.arange(min(data.rows, MOST_ROWS))
    if by is not None:
        data, first = _leading(data, by, descending), first[:0]
        for start in range(0, data.rows, STEP):
            among = np.append(np.sort(first), np.arange(start, min(start + STEP, data.rows)))
            values = data.table.take([by.name], among)[by.name]
            first = among[_order(by, values, descending)[:MOST_ROWS]]
    rows, places = data.table.take(view.names, np.sort(first)), first.argsort().argsort()
    fields = [Field(c.name, c.title, rows[c.name][places], c) for c in view.all("text")]
    fields += [
        Field(c.name, c.title, rows[c.name][places], c, Measure(c, "max")) for c in view.all("y")
    ]
    sorted_by = next((field for field in fields if field.column is by), None)
    return Cells(fields, view.data.rows, sorted_by, descending)


def _key(view: View, column: Column) -> tuple[Key, NDArray[Any] | None]:
    """The key that groups by a column, and the value of each of its slots."""
    if column.kind is Kind.TIME and view["unit"] != "exact":
        periods = checked_key(column, view["unit"])
        return replace(periods, missing=True), np.append(periods.edges()[:-1].round(), np.nan)
    if not column.has_at_most(MOST_GROUPS):
        raise ChartfitError(
            f"{column.name!r} has too many values to give each a row. List the rows themselves, "
            "with that column in the role text."
        )
    key = view.data.cached(("every value", column.name), lambda: every_value(column))
    if isinstance(key, Exact):
        return key, None
    assert isinstance(key, Levels)
    return key, np.array([*key.values, None], object)


def aggregate_of(view: View, column: Column) -> str:
    """How the rows of one of the table's numbers are combined."""
    return natural_aggregate(view.data, column) if view["aggregate"] == USUAL else view["aggregate"]


def _grouped(view: View) -> Cells:
    keys, slots = zip(*(_key(view, column) for column in view.all("x")), strict=True)
    groups = view.data.group(keys)
    require_rows(groups.counts, view.all("x"))
    levels = [np.unique(key) for key in groups.keys]

    def places(found: tuple[NDArray[Any], ...]) -> Ints:
        ranks = [np.searchsorted(own, key) for own, key in zip(levels, found, strict=True)]
        return np.ravel_multi_index(ranks, [len(own) for own in levels])

    fields = [
        Field(c.name, c.title, key if own is None else own[key], c, unit=view["unit"])
        for c, key, own in zip(view.all("x"), groups.keys, slots, strict=True)
    ]
    every, combined = places(groups.keys), groups.counts.max() > 1
    measures = [measure_of(view.having(aggregate=aggregate_of(view, c)), c) for c in view.all("y")]
    for measure in measures or [Measure(None, "count")]:
        found, values = measure.by(view.data, keys), np.full(len(every), np.nan)
        values[np.searchsorted(every, places(found.keys))] = found.values
        heading = measure.axis_title(combined)
        fields.append(Field(measure.name, heading, values, measure.column, measure))
    column, descending = _sorting(view)
    by = next((field for field in fields if field.column is column), fields[len(keys)])
    first = _order(None if by.measure else column, by.values, descending)[:MOST_ROWS]
    shown = [replace(field, values=field.values[first]) for field in fields]
    return Cells(shown, len(every), shown[fields.index(by)], descending)


def cells_of(view: View) -> Cells:
    plain = replace(view.having(rows=None, fields=None), size=(0, 0))
    return plain.cached("cells", lambda: _grouped(view) if view.all("x") else _listed(view))


def conditions(field: Field, count: int) -> tuple[Condition | None, ...]:
    """For each row, the filter that keeps its value of the first column."""
    column = field.column
    if column is None or field.measure or (column.kind is Kind.TIME and field.unit != "exact"):
        return (None,) * count
    values = field.values[:count].tolist()
    levels = Levels(
        column.name, tuple({v: 0 for v in values if v is not None and v == v}), missing=True
    )
    return Grouping.of_levels(column, levels).conditions(levels.locate(values))


def numbers(field: Field, count: int, short: bool) -> list[str]:
    """A column's numbers with the same decimals throughout, so that their digits line up."""
    assert field.measure is not None
    values, column = field.values[:count], field.column
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if field.measure.whole or column is None:
        column = None
    money = column is not None and column.is_money
    decimals = 0
    if len(sizes) and (sizes != sizes.round()).any():
        wanted = int(np.clip(2 - np.floor(np.log10(np.median(sizes))), 0, 8))
        exact = (
            d
            for d in range(max(wanted, 3 * bool(wanted)))
            if np.allclose(sizes, sizes.round(d), 1e-9, 0)
        )
        decimals = 2 if money and wanted in (1, 2) else next(exact, wanted)

    def written(value: float) -> str:
        if value != value:
            return "–"
        size = abs(value)
        text = f"{size:,.{decimals}f}"
        if (short and sizes.max(initial=0) >= 1e4) or size >= 1e15:
            text = words.short_number(size)
        elif size and not text.strip("0."):
            text = words.number(size, 1)
        elif not decimals and size < 100 and size != round(size):
            # Among far larger numbers, a small one would lose much of its value.
            text = words.number(size, 3)
        unit = column.unit if column else ""
        return "-" * bool(value < 0) + (unit + text if money else text + "%" * (unit == "%"))

    return [*map(written, values.tolist())]
