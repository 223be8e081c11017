"""A small table with bars in its cells, limited by the rows and columns that fit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.plotting import words
from recommender.plotting.aggregates import PLAIN
from recommender.plotting.groups import typed
from recommender.plotting.periods import period_count
from recommender.plotting.plot import Plot
from recommender.semantics.shapes import meaning_of
from recommender.techniques.base import Technique
from recommender.techniques.basic.table import grid
from recommender.techniques.basic.table.cells import MOST_ROWS, USUAL, cells_of
from recommender.techniques.common.aggregates import AGGREGATE, value_role
from recommender.techniques.common.fitting import most_that_fit
from recommender.techniques.common.limits import Limit, tightest
from recommender.techniques.common.periods import narrowed_unit, own_unit, unit_setting, units_for
from recommender.techniques.roles import NUMBER, Encoded, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

MOST_COLUMNS, MOST_KEYS, CHOSEN_NUMBERS = 100, 2, 4
# A column with more different values than this names rows, and is not grouped by unasked.
MOST_GROUPS = 20_000


def _time(view: View) -> Column | None:
    return next((c for c in view.all("x") if c.kind is Kind.TIME and c.present), None)


def _unit(view: View) -> str:
    """The finest period of which all fit, up to the year."""
    time, room = _time(view), view["rows"] or grid.rows_that_fit(view)
    if time is None:
        return "exact"
    if time.has_at_most(room):
        return unit if (unit := own_unit(time)) in ("month", "quarter", "year") else "exact"
    units = [unit for unit in units_for(time) if unit != "decade"] or ["exact"]
    return next((u for u in units[:-1] if period_count(time, u) <= room), units[-1])


def _sort(view: View) -> str:
    """Rows that have an order of their own keep it; others go by the first number."""
    first = view.role("x")
    by = first if first is not None and first.ordered else view.role("y")
    return by.name if by else ""


def _fits(view: View, fields: int) -> bool:
    return not grid.lay_out(view.having(fields=fields)).squeezed


def _limit(view: View) -> Limit:
    laid = grid.lay_out(view)
    cells, legible = laid.rows * len(laid.lanes), sum(lane.legible for lane in laid.lanes)
    size = f"{words.count(laid.rows, 'row')} and {words.count(len(laid.lanes), 'column')}"
    sentence = f"The text of {size} fits."
    if legible < cells:
        sentence = f"{cells - legible:,} of the {cells:,} cells are too narrow for their text."
    low = f"Each row has {words.number(laid.pitch, 2)} px, and text needs {grid.TIGHTEST_ROW}."
    # Lines of text that overlap are soon lost altogether.
    return tightest(
        Limit(legible / cells, sentence), Limit(min(laid.pitch / grid.TIGHTEST_ROW, 1) ** 3, low)
    )


def _remarks(view: View) -> tuple[str, ...]:
    cells, laid, said = cells_of(view), grid.lay_out(view), []
    if laid.rows < cells.rows:
        by, which = cells.by, f"the first {laid.rows:,} of {cells.rows:,} rows"
        if by is not None:
            ends = ("first", "last")
            if by.measure or (by.column and by.column.continuous):
                ends = ("lowest", "highest") if by.measure else ("earliest", "latest")
            count = f"{laid.rows:,} of {cells.rows:,} rows"
            which = f"the {ends[cells.descending]} {count} by {words.brief(by.heading)}"
        said.append(f"Shows {which}.")
    kept = cells.kept(view["fields"])
    if rest := [words.brief(field.heading) for field in cells.fields if field not in kept]:
        said.append(f"Leaves out the column{'s' * (len(rest) > 1)} {words.listing(rest)}.")
    return tuple(said)


def _finding(view: View) -> str:
    cells, laid = cells_of(view), grid.lay_out(view)
    labels = [lane for lane in laid.lanes if not lane.field.measure][: len(view.all("x")) or 1]
    numbers = [lane for lane in laid.lanes if lane.field.measure]
    lane = next((one for one in numbers if one.field is cells.by), next(iter(numbers), None))
    if lane is None or np.count_nonzero(~np.isnan(values := lane.field.values[: laid.rows])) < 2:
        return ""

    def row(at: Any) -> str:
        name = ", ".join(words.brief(one.texts[at]) for one in labels)
        return lane.texts[at] + f" ({name})" * bool(name)

    among = "Among the rows shown, " * (laid.rows < cells.rows)
    heading = words.brief(lane.field.heading, 60)
    most, least = np.nanargmax(values), np.nanargmin(values)
    if most == least:
        return (
            f"{among}{heading} {words.agreeing(heading)} the same throughout ({lane.texts[most]})."
        )
    return (
        f"{among}{heading} {words.agreeing(heading, 'runs')} from {row(most)} down to {row(least)}."
    )


class Table(Technique):
    name = "table"
    label = "Table"
    takes = "any columns: numbers with a category or two to group by, or the rows as they are"
    purpose = "Gives a few exact values, with bars to compare them."
    limit = "Only so many rows and columns fit; it says which it leaves out."
    goals = (Goal.COMPARISON,)
    familiarity = 1.0
    takes_screened = False
    combines_rows = True
    faceted = False
    roles = (
        Role("x", "A row for each", required=False, most=MOST_KEYS, settings=("unit", "sort")),
        Role("text", "Text of single rows", required=False, most=MOST_COLUMNS, settings=("sort",)),
        replace(
            value_role("y", "Numbers", MOST_COLUMNS), sort=NUMBER, settings=("aggregate", "sort")
        ),
    )
    settings = (
        Setting("rows", "Rows", "int", "The first of the order are kept.", None, 1, MOST_ROWS, 1),
        Setting(
            "fields", "Columns shown", "int", "The first are kept.", None, 1, 2 * MOST_COLUMNS, 1
        ),
        Setting("sort", "Sort by", "column", "One of the table's columns."),
        Setting(
            "order",
            "Order",
            "choice",
            "Which end comes first, and is kept when not all rows fit.",
            choices=(("descending", "Highest first"), ("ascending", "Lowest first")),
        ),
        replace(
            AGGREGATE,
            choices=(
                (USUAL, "What suits each column"),
                *(c for c in AGGREGATE.choices if c[0] in (*PLAIN, "last", "distinct")),
            ),
        ),
        unit_setting("One row for each", "Longer periods take fewer rows.", "Recorded time"),
    )
    metrics = (
        Metric(
            "readability",
            "Cells you can read",
            "Falls when text is cut until it cannot be told apart, or when rows overlap.",
            "The least of: legible cells ÷ all cells; (row height ÷ 15 px)³.",
        ),
        Metric("shown_share", "Cells shown", "How much of the whole table is on show."),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        if len(columns) > 2 * MOST_COLUMNS:
            return None
        numbers = [c for c in columns if c.kind is Kind.NUMBER and c.role is not ColumnRole.CODE]
        labels = [column for column in columns if column not in numbers]
        if not columns or max(len(numbers), len(labels)) > MOST_COLUMNS:
            return None
        groups = len(labels) <= MOST_KEYS and all(
            c.kind is Kind.TIME
            or (c.sample_distinct < len(c.sample) and c.has_at_most(MOST_GROUPS))
            for c in labels
        )
        # Beside a name that each row has to itself, nothing is left to group.
        groups &= all(c.kind not in (Kind.TEXT, Kind.IDENTIFIER) for c in labels[1:])
        return {"x" if groups else "text": labels, "y": numbers}

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        if encoded.get("x") and encoded.get("text"):
            return "Its rows are either groups (x) or single rows with their text, not both."
        return None if any(encoded.values()) else "It needs at least one column."

    def choose(self, data: Dataset) -> Proposal | None:
        meaning = meaning_of(data)
        names = [c for c in data.columns if c.kind in (Kind.TEXT, Kind.IDENTIFIER) and c.present]
        several = [column for column in meaning.groups if column.sample_distinct > 2]
        labels = [*meaning.keys, *several, *meaning.groups, *filter(None, [meaning.clock]), *names]
        numbers = meaning.numbers[:CHOSEN_NUMBERS]
        if data.periods:
            periods = [c for c in data.columns if c.name in data.periods and c.present]
            numbers = (*sorted(periods, key=lambda c: -data.periods[c.name])[:CHOSEN_NUMBERS],)
        columns = (*labels[:1], *numbers) or data.columns[: 2 * CHOSEN_NUMBERS]
        return Proposal(columns, 0.3) if columns else None

    def tune(self, view: View) -> Mapping[str, Any]:
        sort = _sort(view) if view["sort"] is None else view["sort"]
        view = view.having(sort=sort, unit=view["unit"] or _unit(view))
        by = view.data.column(sort) if sort else None
        view = view.having(aggregate=view["aggregate"] or USUAL)
        if view["order"] is None:
            falling = by is None or by in view.all("y")
            view = view.having(order="descending" if falling else "ascending")
            # Where not all periods fit, the latest matter most.
            room = view["rows"] or grid.rows_that_fit(view)
            if by is not None and by.kind is Kind.TIME and cells_of(view).rows > room:
                view = view.having(order="descending")
        cells = cells_of(view)
        view = view.having(rows=view["rows"] or min(grid.rows_that_fit(view), cells.count))

        fits = partial(_fits, view)

        def readable(count: int) -> bool:
            wanted = view["min_readability"]
            return fits(count) and _limit(view.having(fields=count)).readability >= wanted

        most = min(len(cells.fields), max(view.width // (2 * grid.GUTTER), 2))
        counts = [view["fields"]] if view["fields"] else range(most, min(most, 2) - 1, -1)
        return view.having(fields=most_that_fit(counts, readable, fits)).settings

    def measure(self, view: View) -> Measurement:
        cells, laid = cells_of(view), grid.lay_out(view)
        shown = laid.rows * len(laid.lanes) / (cells.rows * len(cells.fields))
        measures = [lane.field.measure for lane in laid.lanes if lane.field.measure]
        notes = _remarks(view) + tuple({note: 0 for one in measures for note in one.notes})
        exact = [
            c
            for c in view.all("x")
            if c.continuous and (c is not _time(view) or view["unit"] == "exact")
        ]
        notes += words.left_out(max((column.missing for column in exact), default=0), exact)
        return Measurement(
            *_limit(view), {"shown_share": shown}, _finding(view), notes, max(shown, 0.5)
        )

    def title(self, view: View) -> str:
        fields = [lane.field for lane in grid.lay_out(view).lanes]
        numbers = [words.name(f.column) if f.column else f.heading for f in fields if f.measure]
        labels = [
            f.unit if f.column.kind is Kind.TIME and f.unit != "exact" else words.name(f.column)
            for f in fields
            if f.column and not f.measure
        ]
        parts = (
            words.listing(numbers, 4),
            words.listing(labels[: len(view.all("x")) or 1 if numbers else None], 4),
        )
        return " by ".join(filter(None, parts))

    def plot(self, view: View) -> Plot:
        return grid.plot(view, " ".join(_remarks(view)))

    def shrunk(self, view: View) -> View:
        view = view.having(rows=min(view["rows"], grid.rows_that_fit(view)))
        counts = range(view["fields"], min(view["fields"], 2) - 1, -1)
        return view.having(fields=next((n for n in counts if _fits(view, n)), counts[-1]))

    def values(self, view: View) -> Values:
        laid = grid.lay_out(view)
        for field in (lane.field for lane in laid.lanes):
            values = field.values[: laid.rows]
            yield (
                field.name,
                typed(field.column, values) if field.column and not field.measure else values,
            )

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "unit":
            return narrowed_unit(setting, _time(view), view["unit"])
        if setting.name in ("rows", "fields"):
            cells = cells_of(view)
            most = cells.count if setting.name == "rows" else len(cells.fields)
            return replace(setting, maximum=max(most, view[setting.name]), control=most > 1)
        if setting.name == "sort":
            unsorted = "The first number" if view.role("x") else "The order of the file"
            choices = (("", unsorted), *((name, name) for name in view.names))
            return replace(setting, type="choice", choices=choices)
        combines = bool(view.all("x") and view.all("y"))
        return replace(setting, control=setting.name != AGGREGATE.name or combines)


TECHNIQUE = Table()
