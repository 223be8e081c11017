"""Small questions about what a column is, answered from its role, its values and its name."""

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.data.derivations import LABELS
from recommender.semantics.lexicon import means, mentions, words_of

_CALENDAR_NAMES = {name[:3].lower() for name in (*LABELS["month"], *LABELS["weekday"])}


def name_words(name: str) -> frozenset[str]:
    return frozenset(words_of(name))


def adds_up_over_rows(data: Dataset, column: Column) -> bool:
    """Whether all rows can be summed: not so a level that is listed again for every date."""
    if column.role is ColumnRole.AMOUNT or not column.adds_across:
        return column.adds_across
    # A list of firms has each one's staff once, whenever they were founded.
    once = any(c.distinct == data.rows for c in data.chartable(Kind.CATEGORY))
    return once or not data.chartable(Kind.TIME)


def frequency_column(data: Dataset) -> Column | None:
    """In a table that is already tallied, the column that says how many cases a row stands for."""

    def find() -> Column | None:
        numbers = [column for column in data.columns if column.kind is Kind.NUMBER]
        if len(numbers) != 1 or not means((tally := numbers[0]).name, "count", "number"):
            return None
        groups = [column.sample.tolist() for column in data.chartable(Kind.CATEGORY)]
        once = len(groups) > 1 and len(set(zip(*groups, strict=True))) == data.rows
        return tally if once and tally.whole and tally.low >= 0 else None

    return data.cached("frequency column", find)


def is_headline(column: Column) -> bool:
    """Whether it sounds like the amount that the table was made to report."""
    return column.adds_across and mentions(column.name, "headline", "total")


def is_code(column: Column) -> bool:
    """Whether its categories are written mostly in digits, and so mean little to a reader."""
    text = "".join(map(column.label, column.sample_present[:50].tolist()))
    return not column.continuous and 2 * sum(map(str.isalpha, text)) < len(text)


def is_outcome(column: Column) -> bool:
    """Whether it sounds like the thing to be explained, which belongs on the vertical axis."""
    named = ("outcome", "class", "price", "score", "headline", "cost", "profit", "total")
    return column.role is ColumnRole.OUTCOME or mentions(column.name, *named)


def is_calendar_part(column: Column) -> bool:
    return len(words_of(column.name)) <= 3 and mentions(column.name, "calendar")


def is_calendar_category(column: Column) -> bool:
    """Whether its ordered values are months, weekdays or other steps in time."""
    starts = {label[:3].casefold() for label in column.order or ()}
    return bool(starts) and (
        starts <= _CALENDAR_NAMES or mentions(column.name, "sequence", "calendar")
    )


def is_sequence(column: Column) -> bool:
    """Whether a number column runs like time, so that a line along it makes sense."""
    named = len(words_of(column.name)) <= 2 and mentions(column.name, "sequence", "calendar")
    if column.kind is not Kind.NUMBER or not named:
        return False
    # A duration, such as a travel time, takes any value in any order.
    stepwise = column.whole or 3 * column.sample_distinct <= len(column.sample)
    return stepwise or bool(np.all(np.diff(column.sample_present) >= 0))
