"""Questions about records of events, and about tallies of them by period and category."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.plotting.periods import UNITS, period_count, typical_gap
from recommender.ranking.questions.base import MOST_BARS, MOST_COLOURS, Answer, Subject, question
from recommender.ranking.questions.groups import Groups
from recommender.semantics.arithmetic import identities
from recommender.semantics.lexicon import means, mentions
from recommender.semantics.shapes import Shape

# With fewer periods than this, bars show them better than a line.
FEWEST_POINTS = 5
MOST_SIDES = 3
# With fewer rows than this, hardly any link can be told from chance.
ROWS_FOR_DISCOVERIES = 30
# How many of these periods make a good line.
REPORTED = {"month": (12, 84), "day": (7, 45)}
LISTS = (Shape.RECORDS, Shape.PANEL)


def is_tally(table: Subject) -> bool:
    """Whether it counts an amount for each period and several categories."""
    several = len(table.meaning.keys) > 1 and not table.data.periods
    return several and table.main is not None and table.main.role is ColumnRole.AMOUNT


def _asked(table: Subject) -> bool:
    return table.meaning.shape is Shape.RECORDS or is_tally(table)


def _total(table: Subject) -> Column | None:
    """The main amount; None where rows can only be counted."""
    return table.main if table.main is not None and table.main.adds_across else None


def _tells(table: Subject, by: Column, value: Column | None) -> bool:
    """Equal numbers of rows show only how the table was designed."""
    if value is not None:
        return True
    sizes = Groups.of(table.data, by).sizes
    return sizes.min() < sizes.max() or sizes.max() == 1


def _over_time(table: Subject, value: Column | None, by: Column | None = None) -> Iterator[Answer]:
    if (clock := table.meaning.clock) is not None and _asked(table) and _tells(table, clock, value):
        few = clock.sample_distinct < FEWEST_POINTS
        plain = Answer("bar" if few else "line", {"x": clock, "y": value, "colour": by})
        yield plain if few or by else _line(clock, [*filter(None, [value])], {})


def _line(clock: Column, values: Sequence[Column], settings: Mapping[str, Any]) -> Answer:
    tuned, unit = Answer("line", {"x": clock, "y": values}, (), settings), reporting_period(clock)
    return replace(tuned, settings={**settings, "unit": unit}, simpler=tuned) if unit else tuned


def reporting_period(clock: Column) -> str | None:
    """Totals are reported by the month, or by the day while they span only a few weeks."""
    if clock.kind is not Kind.TIME or typical_gap(clock) > UNITS["week"]:
        return None
    fitting = (u for u, (few, many) in REPORTED.items() if few <= period_count(clock, u) <= many)
    return next(fitting, None)


def _by(table: Subject, category: Column, value: Column | None) -> Answer:
    """With many values the rest share a bar, so that the bars still add up to the whole."""
    few = category.has_at_most(120) or value is None
    return Answer("bar", {"x": category, "y": value}) if few else table.bars(category, value)


@question("How has the total changed over time?", *LISTS)
def total_over_time(table: Subject) -> Iterator[Answer]:
    return _over_time(table, _total(table))


@question("Where does the total come from?", *LISTS)
def total_by_category(table: Subject) -> Iterator[Answer]:
    total = _total(table)
    for category in table.categories(total)[:4] if _asked(table) else ():
        if _tells(table, category, total):
            yield _by(table, category, total)


@question("How have the parts of the total changed over time?", *LISTS)
def split_over_time(table: Subject) -> Iterator[Answer]:
    value = _total(table)
    few = [
        c
        for c in table.categories(value)
        if c.sample_distinct <= MOST_COLOURS and c.kind is Kind.CATEGORY
    ]
    if few and table.data.rows >= 30 * few[0].sample_distinct:
        yield from _over_time(table, value, few[0])


@question("How do the two sides compare?", *LISTS, Shape.SUMMARY)
def two_sides(table: Subject) -> Iterator[Answer]:
    """Plan against actual, or money in against money out."""
    amounts, clock = [c for c in table.meaning.numbers if c.adds_across], table.meaning.clock
    planned = [column for column in amounts if mentions(column.name, "plan")]
    ways = [[c for c in amounts if means(c.name, way)] for way in ("money_in", "money_out")]
    sides = planned if len(planned) > 1 else [own[0] for own in ways if own]
    listed = table.meaning.shape is Shape.SUMMARY and len(table.meaning.keys) < 2
    if listed or len(set(sides)) < 2 or len(sides) > MOST_SIDES:
        return
    if clock is not None and clock.sample_distinct >= FEWEST_POINTS:
        yield _line(clock, sides, {"relative": False})
    for category in [c for c in table.categories(sides[0]) if c.has_at_most(MOST_BARS)][:2]:
        yield Answer("bar", {"x": category, "y": sides})


@question("How has the balance moved?", Shape.RECORDS)
def balance_over_time(table: Subject) -> Iterator[Answer]:
    levels = [c for c in table.meaning.numbers if mentions(c.name, "level") and not c.adds_across]
    if levels and table.meaning.clock is not None:
        yield Answer("line", {"x": table.meaning.clock, "y": levels[0]})


def _in_proportion(table: Subject, a: Column, b: Column | None) -> bool:
    """Whether one is a fixed multiple of the other, as a tax is, and so gives the same picture."""
    multiples = [found.names for found in identities(table.data) if len(found.terms) == 1]
    own, other = ({c.name}.union(*(n for n in multiples if c.name in n)) for c in (a, b or a))
    return not own.isdisjoint(other)


@question("How do the other amounts stand?", *LISTS)
def other_amount(table: Subject) -> Iterator[Answer]:
    amounts = [
        c for c in table.meaning.numbers[1:] if c.role is ColumnRole.AMOUNT and _asked(table)
    ]
    amounts = [column for column in amounts if not _in_proportion(table, column, table.main)]
    amounts.sort(key=lambda column: not mentions(column.name, "profit", "result"))
    for amount in amounts[:2]:
        yield from (_by(table, category, amount) for category in table.categories(amount)[:1])
    for amount in amounts[:1]:
        yield from _over_time(table, amount)


def _named(table: Subject, concept: str) -> Column | None:
    amounts = (c for c in table.meaning.numbers if c.role is ColumnRole.AMOUNT)
    return next((column for column in amounts if mentions(column.name, concept)), None)


@question("Where is the margin best, or a result cheapest?", Shape.RECORDS)
def ratio_by_category(table: Subject) -> Iterator[Answer]:
    for names in (("profit", "headline"), ("cost", "result")):
        value, per = (_named(table, name) for name in names)
        if value is not None and per is not None and not _in_proportion(table, value, per):
            for category in table.categories(value)[:1]:
                yield Answer("bar", {"x": category, "y": value, "per": per})


@question("Does spending more bring more?", Shape.RECORDS)
def result_against_cost(table: Subject) -> Iterator[Answer]:
    cost, result = _named(table, "cost"), _named(table, "result")
    if cost is not None and result is not None and cost is not result:
        yield table.points(cost, result)


@question("What is typical of each group?", Shape.RECORDS, Shape.MEASUREMENTS)
def typical_by_category(table: Subject) -> Iterator[Answer]:
    """Of prices and scores, or of the one number that is not known to add up."""
    if table.meaning.shape is Shape.MEASUREMENTS and table.data.rows >= ROWS_FOR_DISCOVERIES:
        return
    numbers = [column for column in table.meaning.numbers if not column.adds_across]
    judged = [c for c in numbers if mentions(c.name, "price", "score") or c is table.main]
    for value in judged[:2]:
        yield from (table.bars(category, value) for category in table.categories(None)[:1])
        if value is table.main:
            yield from _over_time(table, value)
