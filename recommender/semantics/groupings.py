"""Which columns a person would take for groups, and which for the number to combine."""

from collections.abc import Sequence

from recommender.data.column import Column, Kind
from recommender.semantics.meaning import is_sequence

# Numbers and times with at most this many values can stand in for categories.
FEW_VALUES = 31


def is_grouping(column: Column) -> bool:
    """Whether its values can label groups, judged by the sample."""
    return not column.continuous or column.sample_distinct <= FEW_VALUES


def groups_well(column: Column) -> bool:
    """Whether a person would take its values for groups: not so for rounded measurements."""
    if column.kind is not Kind.NUMBER:
        return is_grouping(column)
    values = column.sample_distinct
    few = values <= ((FEW_VALUES if is_sequence(column) else 12) if column.whole else 4)
    return few and len(column.sample_present) >= 3 * values


def value_among(columns: Sequence[Column]) -> list[Column]:
    """The number to combine, if there is one: the last of those least like a grouping."""
    numbers = [column for column in reversed(columns) if column.kind is Kind.NUMBER]
    return sorted(numbers, key=lambda column: (is_grouping(column), groups_well(column)))[:1]
