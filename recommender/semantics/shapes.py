"""What a table is about: its shape, and the columns that its questions turn on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.progress import paced
from recommender.semantics.arithmetic import identities
from recommender.semantics.families import answer_sets, total_columns
from recommender.semantics.grain import clock_of, grain_of, groups_of
from recommender.semantics.lexicon import concepts, has_word, means, mentions, words_of
from recommender.semantics.links import paired_once
from recommender.semantics.meaning import is_calendar_category
from recommender.semantics.naming import is_money, is_relative
from recommender.semantics.roles import is_flag
from recommender.semantics.units import names_its_currency, units_of

# A longer list of names is one of cases, unless it is a ranking or lists amounts or places.
LONGEST_LIST = 100
# The share of rows that differ from the one before, in a column of unrelated cases.
SHUFFLED = 0.3
# A list may name a few things twice.
NAMES_MOST = 0.7
FEWEST_QUESTIONS, FEWEST_RANKED = 3, 5


class Shape(StrEnum):
    RECORDS = "records"
    CASES = "cases"
    SERIES = "series"
    PANEL = "panel"
    SUMMARY = "summary"
    SURVEY = "survey"
    LINKS = "links"
    MEASUREMENTS = "measurements"


# In these shapes the rows were laid down, one for each key, and are no cases.
TABULATED = (Shape.PANEL, Shape.SERIES, Shape.SUMMARY)


@dataclass(frozen=True)
class Meaning:
    """`keys`, with the `clock` in a series or panel, identify a row. In links they are the ends.

    `numbers` are those worth reporting, the main one first. `outcome` is what cases turn on.
    """

    shape: Shape
    numbers: tuple[Column, ...] = ()
    clock: Column | None = None
    keys: tuple[Column, ...] = ()
    outcome: Column | None = None
    groups: tuple[Column, ...] = field(default=(), repr=False)
    # Whether the user has named the column that they care about.
    chosen: bool = False


def meaning_of(data: Dataset, about: Column | None = None) -> Meaning:
    """`about` is the column that the user cares about, if they have said."""
    return data.cached(("meaning", about and about.name), lambda: _meaning(data, about))


def _meaning(data: Dataset, about: Column | None) -> Meaning:
    # A column without values has nothing to explain.
    about = about if about is not None and len(about.sample_present) else None
    numbers, groups = _numbers(data, about), tuple(groups_of(data))
    clock, grain = clock_of(data), grain_of(data)
    timed = bool(grain and grain.timed)
    clock = clock if clock and clock.varies and (timed or clock.kind is Kind.TIME) else None
    numbers = tuple(column for column in numbers if column is not clock)
    keys, outcome = grain.keys if grain else (), _outcome(data, about, numbers)

    def shaped(
        shape: Shape, keys: tuple[Column, ...] = (), outcome: Column | None = None
    ) -> Meaning:
        return Meaning(shape, numbers, clock, keys, outcome, groups, about is not None)

    if data.rows < 2 or data.media is not None or is_hierarchy(data):
        return shaped(Shape.MEASUREMENTS)
    if len(data.periods) >= 3:
        return shaped(Shape.PANEL, () if timed else keys)
    if clock is None and (ends := paired_once(data)):
        return shaped(Shape.LINKS, ends)
    if timed and not keys and _are_dealings(numbers, groups):
        return shaped(Shape.RECORDS)
    if grain and numbers and (timed or _is_summary(data, keys, numbers, outcome)):
        if len(keys) < 2 and timed and about is None:
            numbers = _rate_first(numbers, bool(keys))
        return shaped(Shape.SUMMARY if not timed else Shape.PANEL if keys else Shape.SERIES, keys)
    chosen = about is not None and outcome is about
    if not chosen and _is_survey(data, outcome):
        return shaped(Shape.SURVEY)
    reported = [c for c in numbers if c.role is not ColumnRole.MEASUREMENT]
    measured = len(numbers) - len(reported)
    amounts = any(
        column.adds_across
        for column in numbers[:1]
        if about is column or measured < max(4, 2 * len(reported))
    )
    summed = [column for column in numbers if column.adds_across and amounts]
    # A dated measurement with little to say what it belongs to is a reading, not an event.
    events = clock is not None and measured <= 2 and len(groups) >= max(1, 2 * measured)
    if outcome is not None and (chosen or _is_about(outcome, summed, clock, events)):
        return shaped(Shape.CASES, (), outcome)
    if amounts or events:
        return shaped(Shape.RECORDS, (), None if outcome is None or outcome.continuous else outcome)
    names = [column for column in groups if column.sample_distinct >= NAMES_MOST * data.rows]
    if names and numbers and data.rows <= LONGEST_LIST:
        return shaped(Shape.SUMMARY, (max(names, key=lambda column: column.sample_distinct),))
    return shaped(Shape.MEASUREMENTS)


def is_hierarchy(data: Dataset) -> bool:
    """Whether the file is a tree and nothing else. A short list with headings is also a list."""
    if data.tree is None or data.tree.incidental:
        return False
    return not data.tree.levels or "levels" in data.given or data.rows > LONGEST_LIST


def _numbers(data: Dataset, about: Column | None) -> tuple[Column, ...]:
    """The numbers worth reporting, by how surely the table was made to report each."""
    unfit = (ColumnRole.CODE, ColumnRole.COORDINATE)
    numbers = [c for c in data.chartable(Kind.NUMBER) if c is about or c.role not in unfit]
    numbers = [c for c in numbers if c is about or not _is_a_label(data, c)]
    mixed, totals = _in_mixed_units(data), total_columns(data)
    products = {i.result for i in identities(data) if i.form == "product" and len(i.terms) > 1}

    converted = bool(mixed) and any(map(names_its_currency, numbers))

    def importance(column: Column) -> tuple[float, ...]:
        named, adds = concepts(column.name), column.adds_across
        whole = column.name in totals or means(column.name, "total")
        money = bool(named & {"cost", "money"}) or column.is_money or column.name in products
        rank: float = 3 if "headline" in named or means(column.name, "total") else 2 if money else 1
        size = abs(column.sample_present).mean() if adds and (whole or rank > 1) else 0
        usable = column.name not in mixed or not converted
        filled = 2 * len(column.sample_present) > len(column.sample)
        sorts = _sorts_the_rows(data, column)
        rank -= 0.5 * (column.role is ColumnRole.RUNNING_TOTAL and rank > 1)
        return column is about, usable, filled, sorts, rank * adds, whole and adds, size

    weighed = {column: importance(column) for column in paced(numbers, "Weighing the columns")}
    return tuple(sorted(numbers, key=weighed.__getitem__, reverse=True))


def _in_mixed_units(data: Dataset) -> set[str]:
    return {name for units in units_of(data) for name in units.measured}


def _sorts_the_rows(data: Dataset, column: Column) -> bool:
    """A list that is ranked by a number, from the highest down, is about that number."""
    if column.sample_distinct < FEWEST_RANKED or (grain := grain_of(data)) is None or grain.timed:
        return False
    return bool(np.all(np.diff(column.sample_present) <= 0))


def _rate_first(numbers: tuple[Column, ...], entities: bool) -> tuple[Column, ...]:
    """Beside quoted prices or the rates of entities, a plain count only says how large each is."""
    main = numbers[0]
    if main.role is ColumnRole.RUNNING_TOTAL or is_money(main):
        return numbers
    prices = [c for c in numbers if c.role is ColumnRole.RATE and mentions(c.name, "price")]
    rates = [c for c in numbers if c.role is ColumnRole.RATE and is_relative(c) and entities]
    return (*dict.fromkeys([*(prices[-1:] if len(prices) > 1 else rates[:1]), *numbers]),)


def _is_a_label(data: Dataset, column: Column) -> bool:
    """A rank, or a part of a date: such numbers say which row it is, and not how much."""
    if not column.whole or column.adds_across:
        return False
    steps = np.diff(column.sample_present)
    numbering = len(steps) > 3 and steps.min() >= 0 and np.median(steps) == 1 and column.low <= 1
    # "Order month" is a part of a date, and "Months" a duration.
    words = words_of(column.name)
    calendar = 0 < len(words) <= 2 and has_word(words[-1], "calendar")
    return (numbering and len(data.chartable(Kind.NUMBER)) > 1) or calendar


def _outcome(data: Dataset, about: Column | None, numbers: tuple[Column, ...]) -> Column | None:
    """What the cases turn on: what the user says, an outcome, or a price or score."""
    if about is not None:
        return None if about.adds_across or about.kind is Kind.TIME else about
    named = [column for column in data.chartable() if column.role is ColumnRole.OUTCOME]
    stated = data.given.get("roles", {})
    if named:
        return max(named, key=lambda column: (column.name in stated, is_flag(column)))
    judged = [c for c in numbers if mentions(c.name, "price", "score") and c.sample_distinct > 4]
    judged = [column for column in judged if not column.adds_across]
    prices = [column for column in judged if mentions(column.name, "price")]
    mixed = _in_mixed_units(data)
    usable = [column for column in prices or judged if column.name not in mixed] or prices or judged
    return usable[0] if len(usable) == 1 and len(numbers) <= 12 else None


def _are_dealings(numbers: Sequence[Column], groups: Sequence[Column]) -> bool:
    """Whether rows with a date each are sales to many places or of many things, and no series."""
    amounts = [c for c in numbers if c.role is ColumnRole.AMOUNT]
    sold = any(is_money(column) or has_word(column.name, "quantity") for column in amounts)
    named = [c for c in groups if not (is_flag(c) or is_calendar_category(c))]
    # A phase or a season lasts for many rows.
    return sold and any(np.mean(c.sample[1:] != c.sample[:-1]) > SHUFFLED for c in named)


def _is_about(
    outcome: Column, amounts: Sequence[Column], clock: Column | None, events: bool
) -> bool:
    """Whether the outcome matters more than the main amount, or than how often things happened."""
    if not outcome.continuous:
        return not (amounts and clock)
    if not mentions(outcome.name, "price"):
        return not (amounts or events)
    # A price beside what was sold belongs to a sale; beside a count of reviews, to an offer.
    return not any(
        is_money(c) or has_word(c.name, "quantity") or means(c.name, "total") for c in amounts
    )


def _is_summary(
    data: Dataset, keys: tuple[Column, ...], numbers: tuple[Column, ...], outcome: Column | None
) -> bool:
    """Whether the rows are there to be read off one by one, and are no cases."""
    if len(keys) > 1:
        # Numbered subjects who are measured several times are still cases.
        subjects = any(k.role is ColumnRole.CODE and not k.has_at_most(12) for k in keys)
        return len(numbers) <= 8 and (numbers[0].adds_across or (len(keys) == 2 and not subjects))
    if outcome is not None and not outcome.continuous and not numbers[0].adds_across:
        return False
    if data.rows <= LONGEST_LIST or keys[0].role is ColumnRole.PLACE or numbers[0].adds_across:
        return True
    return _sorts_the_rows(data, numbers[0])


def _is_survey(data: Dataset, outcome: Column | None) -> bool:
    """Whether several columns are questions: worded as such, or answered on one scale."""
    columns = data.chartable()
    asked = [c for c in columns if c.sample_distinct <= 12 and is_question(c)]
    if len(asked) >= FEWEST_QUESTIONS:
        return True
    sets = answer_sets(data)
    # Columns of yes and no beside an outcome are what may drive it.
    if not sets or outcome is not None or is_flag(sets[0][0]):
        return False
    return len(sets[0]) >= FEWEST_QUESTIONS and 3 * len(sets[0]) >= len(columns)


def is_question(column: Column) -> bool:
    return "?" in column.name or "？" in column.name or len(words_of(column.name)) >= 8
