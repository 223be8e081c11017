"""Questions about a table that is summarised already, with a row for each name or combination."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.conditions import Condition
from recommender.ranking.questions.base import MOST_BARS, MOST_COLOURS, Answer, Subject, question
from recommender.ranking.relations import relation, revealed_by
from recommender.semantics.families import family_of
from recommender.semantics.grain import decides
from recommender.semantics.meaning import frequency_column, is_calendar_category, is_outcome
from recommender.semantics.naming import is_money
from recommender.semantics.shapes import Shape
from recommender.semantics.surveys import batteries

MOST_SLICES, FEWEST_POINTS = 6, 10
SHORT_LIST, LONG_LIST, ROWS_A_GROUP = 15, 30, 5
# How strongly groups must differ to colour the points.
TELLING = 0.3
# The thinnest that a bar beside others should be, with its share of the gaps.
BAR_PITCH = 6
# A bar of less than this share of the longest is a pixel or two.
NO_LENGTH = 0.005


def _label(table: Subject) -> Column | None:
    return table.meaning.keys[0] if len(table.meaning.keys) == 1 else None


@question("How do the columns compare in each row?", Shape.SUMMARY)
def family_by_row(table: Subject) -> Iterator[Answer]:
    label, family = _label(table), table.family
    if label is None or family is None or len(family.members) > MOST_COLOURS:
        return
    members = family.members
    if any(members[0] in battery.counts for battery in batteries(table.data)):
        return
    stacked = family.kinship in ("shares", "parts") and all(column.low >= 0 for column in members)
    room = min(MOST_BARS, table.size[1] // max(BAR_PITCH * len(members) * (not stacked), 14))
    whole = [table.main] if table.main and family.kinship == "parts" else []
    largest = max([*members, *whole], key=lambda column: column.summary.total)
    fits = label.has_at_most(room) or label.ordered
    where = [] if fits else [Condition(label.name, "top", (room, largest.name))]
    settings = {"mode": "stacked", "aggregate": "sum"} if stacked else {"mode": "grouped"}
    yield Answer("bar", {"x": label, "y": members}, where, settings)


@question("Which are the highest?", Shape.SUMMARY)
def number_by_row(table: Subject) -> Iterator[Answer]:
    if (label := _label(table)) is not None:
        sure = table.family is not None and table.family.kinship != "size"
        members = table.family.members if table.family and sure and not table.meaning.chosen else ()
        # In a short table, the chart of the whole family has said all there is of its members.
        said = members if table.data.rows <= MOST_COLOURS >= len(members) else ()
        numbers = [column for column in table.meaning.numbers if column not in said]
        yield from (table.bars(label, number) for number in numbers[:4])


@question("How did it go from one to the next?", Shape.SUMMARY)
def dated_rows(table: Subject) -> Iterator[Answer]:
    """Of a list of months or seasons, or of things that each have a date, such as matches."""
    clock, label = table.meaning.clock, _label(table)
    if label is not None and is_calendar_category(label) and table.data.rows > MOST_SLICES:
        members = table.family.members[:MOST_COLOURS] if table.family else table.main
        yield Answer("line", {"x": label, "y": members}, settings={"relative": False})
    elif clock is not None and clock.sample_distinct >= max(FEWEST_POINTS, len(clock.sample) / 2):
        yield Answer("line", {"x": clock, "y": table.main})


@question("How do the groups compare?", Shape.SUMMARY)
def rows_in_groups(table: Subject) -> Iterator[Answer]:
    """Of a long list whose rows belong to larger things, as countries do to continents."""
    label, rows = _label(table), table.data.rows
    if label is not None and table.main is not None and rows >= LONG_LIST:
        groups = [c for c in table.categories(table.main) if c.has_at_most(rows // ROWS_A_GROUP)]
        yield from (table.bars(group, table.main) for group in groups[:2])


@question("Which column is the largest overall?", Shape.SUMMARY)
def family_totals(table: Subject) -> Iterator[Answer]:
    members = table.family.members if table.family else ()
    if len(members) > 2 and all(column.adds_across for column in members):
        yield Answer("bar", {"y": members}, settings={"aggregate": "sum"})


@question("What is each one's share of the whole?", Shape.SUMMARY)
def parts_of_whole(table: Subject) -> Iterator[Answer]:
    label, main = _label(table), table.main
    if label is None or main is None or label.ordered or main.low < 0:
        return
    whole = main.adds_across or round(main.summary.total, 1) in (1, 100)
    if whole and label.has_at_most(MOST_SLICES) and not table.family:
        yield Answer("pie", {"colour": label, "size": main})


@question("What are the exact figures?", Shape.SUMMARY)
def exact_figures(table: Subject) -> Iterator[Answer]:
    """Of a few rows with numbers of several sorts, which no one axis can hold."""
    label, numbers = _label(table), [c for c in table.data.columns if c in table.meaning.numbers]
    alike = table.family.members if table.family else ()
    short = table.data.rows <= SHORT_LIST and len(numbers) <= MOST_COLOURS
    if label is not None and short and len(numbers) > max(len(alike), 2):
        yield Answer("table", {"x": label, "y": numbers})


@question("What does each indicator stand at?", Shape.SUMMARY)
def unlike_rows(table: Subject) -> Iterator[Answer]:
    """Of a short list such as revenue, orders and churn, where most bars would have no length."""
    label, main = _label(table), table.main
    if label is None or main is None or table.data.rows > SHORT_LIST:
        return
    sizes = abs(main.sample_present[main.sample_present != 0])
    if len(sizes) > 2 and 2 * (sizes < NO_LENGTH * sizes.max()).sum() >= len(sizes):
        numbers = [c for c in table.data.columns if c in table.meaning.numbers]
        yield Answer("table", {"x": label, "y": numbers[:MOST_COLOURS]})


@question("What is the figure?", Shape.MEASUREMENTS)
def lone_figure(table: Subject) -> Iterator[Answer]:
    """Of a table that holds a single row, whose numbers are too unlike to share an axis."""
    if table.data.rows != 1:
        return
    numbers = [c for c in table.data.columns if c.kind is Kind.NUMBER and c.present]
    family = family_of(table.data, numbers)
    if family is None or 2 * len(family.members) <= len(numbers):
        yield from (Answer("number", {"y": number}) for number in numbers[:3])


@question("Which measures go together?", Shape.SUMMARY, Shape.PANEL)
def related_measures(table: Subject) -> Iterator[Answer]:
    """The closest real link between two numbers; in a panel, in its latest period."""
    if _label(table) is None or table.data.periods or table.main is None:
        return
    where = table.latest(table.main)
    rows = table.data.where(*where)
    numbers = [rows.column(column.name) for column in table.numbers]
    links = [relation(rows, *pair) for pair in combinations(numbers, 2)]
    links = [link for link in links if link.real and link.trivial is None]
    # Amounts go together merely because the large are large in everything.
    links = [link for link in links if not (link.x.adds_across and link.y.adds_across)]
    if links and rows.rows >= FEWEST_POINTS:
        link = max(links, key=lambda link: link.strength)
        x, y = sorted((link.x, link.y), key=lambda column: not is_money(column))
        few = [rows.column(c.name) for c in table.meaning.groups if c.has_at_most(MOST_COLOURS)]
        telling = [c for c in few if c.varies and revealed_by(rows, link, c) >= TELLING]
        plain = Answer("scatter", {"x": x, "y": y}, where)
        yield replace(plain, encoding={"x": x, "y": y, "colour": telling[:1]}, simpler=plain)


def _is_of(table: Subject, key: Column, number: Column) -> bool:
    return number.sample_distinct <= key.sample_distinct and decides(table.data, key, number)


@question("How does it differ between the combinations?", Shape.SUMMARY)
def crossed_categories(table: Subject) -> Iterator[Answer]:
    keys, main = sorted(table.meaning.keys, key=lambda c: -c.sample_distinct), table.main
    if len(keys) < 2 or main is None:
        return
    outcome = next(
        (
            c
            for c in keys
            if c.role is ColumnRole.OUTCOME or (is_outcome(c) and c.sample_distinct == 2)
        ),
        None,
    )
    if outcome is not None and main is frequency_column(table.data):
        for key in (key for key in keys if key is not outcome):
            yield Answer(
                "bar", {"x": key, "colour": outcome, "y": main}, settings={"mode": "share"}
            )
        return
    for number in table.meaning.numbers[:2]:
        # A district's electorate is the same beside each party.
        if owner := next((key for key in keys if _is_of(table, key, number)), None):
            yield table.bars(owner, number)
            continue
        if keys[1].sample_distinct <= MOST_COLOURS:
            bars = table.bars(keys[0], number)
            yield replace(
                bars, encoding={**bars.encoding, "colour": keys[1]}, settings={"mode": "grouped"}
            )
        if keys[1].sample_distinct > 4 and keys[0].sample_distinct <= 2 * MOST_BARS:
            yield Answer("heatmap", {"x": keys[1], "y": keys[0], "colour": number})
    yield from (table.bars(key, main) for key in keys if main.adds_across)
