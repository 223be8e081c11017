"""Questions about series in time, and panels of entities by period."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.conditions import Condition
from recommender.plotting.theme import PALETTE
from recommender.ranking.questions.base import MOST_COLOURS, Answer, Subject, question
from recommender.ranking.questions.records import is_tally
from recommender.semantics.grain import decides
from recommender.semantics.lexicon import mentions
from recommender.semantics.parts import has_shifted, parts_of
from recommender.semantics.prices import PRICES, quotes_of
from recommender.semantics.shapes import Shape

MOST_NUMBERS, SHORT_SERIES, MOST_BARS_IN_ALL = 4, 20, 60
FEWEST_TIMES = 8
# Entities are averaged only if they are too many for a line each, and alike in size.
ALIKE = 2
# A total over entities that come and go would rise and fall with their number.
COMPLETE = 0.9


def _family(table: Subject, most: int) -> tuple[Column, ...]:
    """The family's largest members, in the order of the table."""
    members = table.family.members if table.family else ()
    largest = sorted(members, key=lambda column: -abs(column.sample_present).mean())[:most]
    return tuple(column for column in members if column in largest)


def _family_lines(table: Subject, settings: Mapping[str, str]) -> Answer:
    """A line for each member, or for as many of the largest as can be followed."""

    def lines(members: tuple[Column, ...], simpler: Answer | None) -> Answer:
        encoding = {"x": table.meaning.clock, "y": members}
        chosen, whole = (
            {"relative": False, **settings},
            len(_family(table, len(table.data.columns))),
        )
        omission = (
            f"Of {whole} like columns, only the largest get a line, so that each can be followed."
        )
        return Answer(
            "line",
            encoding,
            (),
            chosen,
            simpler=simpler,
            omission=omission * (len(members) < whole),
        )

    fewest, *more = dict.fromkeys(_family(table, most) for most in (2, 3, 5, 7, len(PALETTE)))
    return reduce(lambda simpler, members: lines(members, simpler), more, lines(fewest, None))


@question("How have they changed over time?", Shape.SERIES)
def family_over_time(table: Subject) -> Iterator[Answer]:
    if table.family:
        # Running totals are smooth as they are, and longer periods would only lose detail.
        smooth = table.family.members[0].role is ColumnRole.RUNNING_TOTAL
        yield _family_lines(table, {"unit": "exact"} if smooth else {})


@question("How has it changed over time?", Shape.SERIES)
def number_over_time(table: Subject) -> Iterator[Answer]:
    named = table.main if table.meaning.chosen else None
    members = [column for column in _family(table, len(PALETTE)) if column is not named]
    for number in [column for column in table.numbers if column not in members][:MOST_COLOURS]:
        yield Answer("line", {"x": table.meaning.clock, "y": number})


@question("How do the periods compare?", Shape.SERIES)
def short_series_as_bars(table: Subject) -> Iterator[Answer]:
    shown = _family(table, MOST_COLOURS) or table.numbers[:1]
    if table.data.rows <= SHORT_SERIES and table.data.rows * len(shown) <= MOST_BARS_IN_ALL:
        yield Answer("bar", {"x": table.meaning.clock, "y": shown})


@question("How much was added in each period?", Shape.SERIES, Shape.PANEL)
def change_over_time(table: Subject) -> Iterator[Answer]:
    running = [c for c in table.numbers if c.role is ColumnRole.RUNNING_TOTAL]
    clock, keys = table.meaning.clock, table.meaning.keys
    if running and clock is not None and clock.kind is Kind.TIME:
        settings = {"aggregate": "change"}
        settings |= {"unit": "week"} if clock.distinct > 90 and not clock.grain else {}
        if not keys and table.family and running[0] in table.family.members:
            yield _family_lines(table, settings)
        else:
            yield Answer("line", {"x": clock, "y": running[0], "colour": keys[:1]}, (), settings)


@question("How do they stand now?", Shape.SERIES)
def latest_of_each(table: Subject) -> Iterator[Answer]:
    members = table.family.members if table.family else ()
    if len(members) > 2:
        summed = all(column.role is ColumnRole.AMOUNT for column in members)
        yield Answer("bar", {"y": members}, settings={"aggregate": "sum" if summed else "last"})


def _entity(table: Subject) -> Column | None:
    """What the panel is of. A tally has its own questions."""
    return None if is_tally(table) else next(iter(table.meaning.keys), None)


@question("How has each of the largest changed over time?", Shape.PANEL)
def line_for_each(table: Subject) -> Iterator[Answer]:
    entity = _entity(table)
    if periods := table.periods:
        named = entity or next(iter(table.meaning.groups), None)
        yield Answer("line", {"colour": named, "periods": periods})
    elif entity is not None:
        sizes = [column for column in table.meaning.numbers if column.adds_across][:1]
        for number in table.numbers[:3]:
            # The highest rates are those of the smallest entities as often as not.
            by_size = not number.adds_across and not entity.has_at_most(MOST_COLOURS)
            where = [Condition(entity.name, "top", (MOST_COLOURS, c.name, "max")) for c in sizes]
            encoding = {"x": table.meaning.clock, "y": number, "colour": entity}
            yield Answer("line", encoding, where * by_size)


@question("How do they compare in each period?", Shape.PANEL)
def short_panel_as_bars(table: Subject) -> Iterator[Answer]:
    entity, clock, periods = _entity(table), table.meaning.clock, table.periods
    if entity is None or table.data.rows * max(len(periods), 1) > MOST_BARS_IN_ALL:
        return
    if 0 < len(periods) <= MOST_COLOURS:
        yield Answer("bar", {"x": entity, "y": periods})
    elif (
        clock
        and not periods
        and entity.has_at_most(MOST_COLOURS)
        and clock.has_at_most(SHORT_SERIES)
    ):
        encoding = {"x": clock, "y": table.main, "colour": entity}
        # Each bar is one period, so a level is summed across the other keys.
        summed = len(table.meaning.keys) > 1 and table.main and table.main.role is ColumnRole.LEVEL
        settings = {"aggregate": "sum"} if summed else {}
        yield Answer("bar", encoding, settings={"mode": "grouped", **settings})


@question("Which are the highest now?", Shape.PANEL)
def latest_ranking(table: Subject) -> Iterator[Answer]:
    if (entity := _entity(table)) is None:
        return
    if (period := table.latest_period()) is not None:
        yield table.bars(entity, period)
        return
    for number in table.numbers[:3]:
        yield table.bars(entity, number, table.latest(number))


@question("How has the whole changed over time?", Shape.PANEL)
def whole_over_time(table: Subject) -> Iterator[Answer]:
    """From the table's own total where it has one."""
    entity, clock, data = _entity(table), table.meaning.clock, table.data
    grand = [Condition(t.column, "==", t.grand) for t in table.totals if t.grand]
    if grand and (periods := table.periods):
        yield Answer("line", {"periods": periods}, grand, with_totals=True)
    if entity is None or clock is None or data.periods:
        return
    for number in table.numbers[:MOST_NUMBERS]:
        complete = number.present >= COMPLETE * entity.distinct * clock.distinct
        low, high = number.sample_deciles[1], number.sample_deciles[-2]
        alike = (
            number.role is ColumnRole.RATE and entity.distinct > len(PALETTE) and high < ALIKE * low
        )
        if grand:
            yield Answer("line", {"x": clock, "y": number}, grand, with_totals=True)
        elif alike or (number.adds_across and (complete or clock.grain != "year")):
            yield Answer("line", {"x": clock, "y": number})


@question("How have the groups changed over time?", Shape.PANEL)
def groups_over_time(table: Subject) -> Iterator[Answer]:
    entity, data = _entity(table), table.data
    if entity is None or data.periods:
        return
    few = [c for c in table.meaning.groups if c is not entity and c.sample_distinct <= MOST_COLOURS]
    parents = [c for c in few if c in table.meaning.keys or decides(data, entity, c)]
    for number in table.numbers[:3] if parents else ():
        # Each point is one period, so a level is summed across the group alone.
        exact = {"aggregate": "sum", "unit": "exact"} if number.role is ColumnRole.LEVEL else {}
        encoding = {"x": table.meaning.clock, "y": number, "colour": parents[0]}
        lines = Answer("line", encoding, settings=exact)
        stacks = number.adds_across and number.low >= 0
        yield replace(lines, technique="area", simpler=lines) if stacks else lines


@question("How has the price moved within each period?", *Shape)
def quoted_prices(table: Subject) -> Iterator[Answer]:
    for quotes in quotes_of(table.data)[:2]:
        yield Answer(
            "candlestick", {"x": quotes.time, **dict(zip(PRICES, quotes.prices, strict=True))}
        )


@question("How do the parts add up over time?", Shape.SERIES, Shape.PANEL)
def parts_over_time(table: Subject) -> Iterator[Answer]:
    """Of a column for each part, or of a panel with so few entities that each can be a layer."""
    parts = parts_of(table.data)
    if parts is None or any(column.low < 0 for column in parts.numbers):
        return
    if table.meaning.shape is Shape.PANEL:
        alone = table.meaning.keys == (parts.by,) and parts.numbers == (table.main,)
        if not (alone and parts.by and parts.by.has_at_most(MOST_COLOURS)):
            return
    if not table.data.column(parts.time.name).has_at_most(FEWEST_TIMES):
        yield Answer("area", {"x": parts.time, "y": parts.numbers, "colour": parts.by})


@question("What is the latest figure, and how has it moved?", Shape.SERIES)
def latest_figure(table: Subject) -> Iterator[Answer]:
    """Of takings or the like that are reported by the month or more often."""
    main, clock = table.main, table.meaning.clock
    if main is None or clock is None or clock.kind is not Kind.TIME or clock.grain == "year":
        return
    if main.adds_across and mentions(main.name, "headline"):
        yield Answer("number", {"x": clock, "y": main})


@question("How has the mix changed?", Shape.RECORDS, Shape.PANEL)
def mix_over_time(table: Subject) -> Iterator[Answer]:
    """Only where it has: shares that stay as they were make a chart of stripes."""
    parts = parts_of(table.data) if _entity(table) is None else None
    if parts is None or parts.by is None or not parts.by.has_at_most(MOST_COLOURS):
        return
    if all(column.low >= 0 for column in parts.numbers) and has_shifted(parts):
        encoding = {"x": (parts.time,), "y": parts.numbers, "colour": (parts.by,)}
        yield Answer("area", encoding, settings={"mode": "share"})
