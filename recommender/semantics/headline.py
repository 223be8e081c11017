"""The one number that a table reports, and whether it is a percentage."""

from dataclasses import dataclass

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.semantics.lexicon import has_word, means
from recommender.semantics.naming import is_money
from recommender.semantics.roles import is_flag
from recommender.semantics.shapes import Shape, meaning_of


@dataclass(frozen=True)
class Headline:
    """Without a `value` the rows are counted."""

    value: Column | None
    time: Column | None


def headline_of(data: Dataset) -> Headline:
    """The outcome of cases, the count of events that have no amount, or else the main number."""
    meaning = meaning_of(data)
    time = meaning.clock if meaning.clock and meaning.clock.kind is Kind.TIME else None
    outcome, value = meaning.outcome, next(iter(meaning.numbers), None)
    if meaning.shape is Shape.CASES and outcome and (outcome.continuous or is_binary(outcome)):
        return Headline(outcome, time)
    counted = meaning.shape is Shape.RECORDS and not (value and value.adds_across)
    return Headline(None if counted else value, time)


def is_binary(column: Column) -> bool:
    """Whether it says of each row that something happened or did not, and so has a rate."""
    column = column.unfiltered
    return is_flag(column) or (column.role is ColumnRole.OUTCOME and column.has_at_most(2))


def counted_value(column: Column) -> str | float:
    """The value whose share is a binary column's rate: yes or 1, or else the rarer one."""
    values = column.unfiltered.frequencies.values
    yes = (v for v in values if column.label(v) == "1" or means(column.label(v), "yes"))
    return next(yes, values[-1])


def moves_by_points(column: Column) -> bool:
    """Whether it is named as a rate or share and may be percent, though nothing says that it is."""
    reach = max(column.unfiltered.high, -column.unfiltered.low)
    named = has_word(column.name, "in_points") and not column.unit and not is_money(column)
    return named and column.role is ColumnRole.RATE and 1 < reach <= 100


def is_percentage(column: Column) -> bool:
    """Whether its values are percent. Fractions of one may be named so too, and are not."""
    if column.unit:
        return column.unit == "%"
    named = "%" in column.name or has_word(column.name, "in_percent")
    whole = column.unfiltered
    return named and column.role is ColumnRole.RATE and max(whole.high, -whole.low) > 1
