"""Checks for rows that do not belong together: totals and parts, units, debits and credits."""

from collections.abc import Iterator

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.conditions import Condition
from recommender.data.table import Aggregate, Levels
from recommender.plotting import words
from recommender.ranking.checks.marks import COUNTS, SUMS, Caution, Marks
from recommender.semantics.families import total_columns
from recommender.semantics.lexicon import mentions, words_of
from recommender.semantics.regions import recognised
from recommender.semantics.totals import Totals, totals_of
from recommender.semantics.units import (
    Units,
    direction_of,
    names_its_currency,
    scenarios_of,
    units_of,
)
from recommender.spec import Change

# Rates of exchange drift, so a converted column follows its original only within this factor.
DRIFT = 1.25
# Total rows distort a count, or an average of rates, from this share of the rows.
NOTICEABLE = 0.1


def _rows_of(marks: Marks, key: Levels) -> np.ndarray:
    """How many of the rows that are drawn fall in each slot."""
    if len(marks.numbers) != 1:
        return marks.data.group([key]).dense([key])
    present: Aggregate = (marks.numbers[0].name, "count")
    return marks.data.group([key], [present]).dense([key], present)


def _among_their_parts(marks: Marks, totals: Totals) -> tuple[list[str], float]:
    """The totals that are drawn with parts of theirs, and their share of the rows."""
    rows = _rows_of(marks, Levels(totals.column, totals.values, other=True))
    present = [value for value, count in zip(totals.values, rows, strict=False) if count]
    if not rows[-1]:
        # Regions are themselves parts of the whole.
        present = [value for value in present if value == totals.grand and len(present) > 1]
    return present, rows[:-1].sum() / max(rows.sum(), 1)


def _names_regions(marks: Marks, name: str) -> bool:
    """Such a column's totals match no outline, so a map leaves them out by itself."""
    mapped = name in marks.view.role_names["region"]
    return mapped or recognised(marks.data, marks.data.column(name)) is not None


def totals_among_parts(marks: Marks) -> Iterator[Caution]:
    """Rows that are totals of other rows are not added to them or ranked among them."""
    amounts = any(column.adds_across for column in marks.numbers)
    summed = marks.how in SUMS or (marks.how in ("last", "change") and amounts)
    for totals in totals_of(marks.data):
        if marks.technique == "choropleth" and _names_regions(marks, totals.column):
            continue
        labelled = marks.keeps_apart(totals.column)
        piled = marks.makes_a_whole or marks.stacked or not labelled
        added = summed and piled
        # A rate of the whole lies among those of its parts, and is a fair yardstick for them.
        unknown = any(column.role is ColumnRole.MEASUREMENT for column in marks.numbers)
        outsized = added or amounts or (unknown and totals.grand is not None)
        if not (outsized or (marks.how and piled)):
            continue
        found, share = _among_their_parts(marks, totals)
        if not found or not (outsized or share >= NOTICEABLE):
            continue
        named, several = words.listing([*map(words.brief, found)], 3), len(found) > 1
        name = words.name(marks.data.column(totals.column))
        fault = "counts the same thing more than once" if added else "mixes wholes with their parts"
        yield Caution(
            "totals_among_parts",
            f"{named} in {name} {'are totals' if several else 'is a total'} of other rows, "
            f"so this chart {fault}.",
            marks.filtered(f"Leave out {named}", Condition(totals.column, "not in", (*found,))),
        )


def total_column_among_parts(marks: Marks) -> Iterator[Caution]:
    """A column that is the total of others is not stacked on them or given a bar among them."""
    names = [column.name for column in marks.values]
    if marks.technique not in ("bar", "area") or len(names) < 2:
        return
    for total, parts in total_columns(marks.data).items():
        held = [words.name(column) for column in marks.values if column.name in parts]
        # Revenue may stand beside cost and profit, as a thing of its own.
        margin = len(held) > 1 and mentions(total, "total", "all")
        if total in names and held and (marks.stacked or margin):
            name = words.name(marks.data.column(total))
            fault = "counts them twice" if marks.stacked else "mixes a whole with its parts"
            yield Caution(
                "total_column_among_parts",
                f"{name} already holds {words.listing(held, 3)}, so this chart {fault}.",
                marks.recast(f"Leave out {name}", {"y": [n for n in names if n != total]}),
            )


def _converted(marks: Marks, number: Column, units: Units) -> Column | None:
    """The column that holds the same number in one currency."""
    data = marks.data.unfiltered
    codes, own = data.column(units.column).sampled.codes, data.column(number.name).sample
    for other in data.chartable(Kind.NUMBER):
        if other.name in (*units.measured, *marks.view.names):
            continue
        with np.errstate(all="ignore"):
            rates = np.log(other.sample / own)
        known = np.isfinite(rates)
        each = [rates[known & (codes == code)] for code in np.unique(codes[known])]
        strays = np.concatenate(
            [np.abs(one - np.median(one)) for one in each if len(one) > 2] or [[]]
        )
        steady = len(strays) > 0 and np.quantile(strays, 0.9) < np.log(DRIFT)
        named = names_its_currency(other) and {*words_of(number.name)} <= {*words_of(other.name)}
        if named or (steady and names_its_currency(other)):
            return other
    return None


def mixed_units(marks: Marks) -> Iterator[Caution]:
    """Numbers in different currencies or units are not combined, and share no axis."""
    for units in units_of(marks.data):
        mixed = [number for number in marks.numbers if number.name in units.measured]
        column = marks.data.column(units.column)
        if not mixed or not column.varies:
            continue
        scaled = marks.setting("relative") or (marks.how == "ratio" and len(mixed) == 2)
        if scaled and not marks.pools(mixed[0], column):
            continue
        if marks.in_shares and marks.view.role("x") is column:
            continue
        key = Levels(column.name, column.frequencies.values)
        rows = _rows_of(marks, key)
        labels = [
            column.label(key.values[at]) for at in np.argsort(-rows, kind="stable") if rows[at]
        ]
        if len(labels) < 2:
            continue
        text = (
            f"{words.name(mixed[0])} is in different {'currencies' if units.currency else 'units'} "
            f"({words.listing([*map(words.brief, labels)], 4)}), "
            "which cannot be compared or combined."
        )
        only = marks.filtered(
            f"Keep only the rows in {words.brief(labels[0])}",
            Condition(column.name, "==", labels[0]),
        )
        other = _converted(marks, mixed[0], units) if units.currency and len(mixed) == 1 else None
        if other is None or not marks.view.encoding:
            yield Caution("mixed_units", text, only)
            continue
        roles = {
            role: [other.name if name == mixed[0].name else name for name in names]
            for role, names in marks.view.role_names.items()
            if mixed[0].name in names
        }
        yield Caution(
            "mixed_units", text, marks.recast(f"Show {words.name(other)} instead", roles), only
        )


def debits_with_credits(marks: Marks) -> Iterator[Caution]:
    """Money in and money out, where both are written as positive numbers, are kept apart."""
    amounts = [c for c in marks.values if c.role is ColumnRole.AMOUNT]
    if not amounts or marks.how in COUNTS or (way := direction_of(marks.data)) is None:
        return
    column, amount = marks.data.column(way.column), amounts[0]
    # Signs already tell them apart. A few negative amounts are only corrections.
    sides = column.unfiltered.sample == way.outgoing, column.unfiltered.sample == way.incoming
    if any(rows.any() and np.mean(amount.unfiltered.sample[rows] < 0) > 0.5 for rows in sides):
        return
    money_in, money_out = map(words.brief, (way.incoming, way.outgoing))
    text = (
        f"{words.name(amount)} holds both money in ({money_in}) and money out ({money_out}), "
        "and this chart counts them alike."
    )
    sides_key = Levels(column.name, (way.incoming, way.outgoing))
    if changes := _keeping_apart(marks, sides_key, way.outgoing):
        yield Caution("debits_with_credits", text, *changes)


def plan_with_actual(marks: Marks) -> Iterator[Caution]:
    """Rows of a budget, a forecast and the actual figures are not combined with each other."""
    if not marks.values or (found := scenarios_of(marks.data)) is None:
        return
    if changes := _keeping_apart(marks, Levels(found.column, found.labels), found.actual):
        versions = words.listing([*map(words.brief, found.labels)], 4)
        text = f"{versions} are versions of the same figures, and this chart combines them."
        yield Caution("plan_with_actual", text, *changes)


def _keeping_apart(marks: Marks, sides: Levels, main: str) -> tuple[Change, ...]:
    """The changes that part these sides, the best first; none if the chart does not mix them."""
    column = marks.data.column(sides.column)
    piled = marks.setting("mode") == "stacked" and marks.view.role("colour") is column
    sliced = marks.technique == "pie" and marks.view.role("colour") is column
    if marks.keeps_apart(column.name) and not (piled or sliced):
        return ()
    if np.count_nonzero(_rows_of(marks, sides)) < 2:
        return ()
    beside = f"Show {words.listing([words.brief(str(x)) for x in sides.values], 4)} side by side"
    if piled and marks.technique == "area":
        return (Change(technique="line", text=beside),)
    if piled:
        return (Change({"mode": "grouped"}, text=beside),)
    if sliced:
        return (Change(technique="bar", text=beside),)
    only = marks.filtered(f"Keep only {words.brief(main)}", Condition(column.name, "==", main))
    if not marks.can_colour_by(column) or marks.view.role("per"):
        return (only,)
    grouped = {"mode": "grouped"} if marks.technique == "bar" else {}
    text = f"{beside}, by {words.name(column)}"
    return marks.recast(text, {"colour": [column.name]}, **grouped), only
