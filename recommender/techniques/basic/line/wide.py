"""A wide table, whose columns are years or months, and how it is folded to be drawn."""

import re
from collections.abc import Sequence

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.plotting.periods import UNITS
from recommender.semantics.lexicon import has_word
from recommender.techniques.view import Fold

FEWEST_PERIODS = 3


def is_wide(data: Dataset, columns: Sequence[Column]) -> bool:
    """Whether the columns are periods, with at most one more that names the rows."""
    rest = [column for column in columns if column.name not in data.periods]
    enough = len(columns) - len(rest) >= FEWEST_PERIODS
    return enough and len(rest) <= 1 and not any(column.continuous for column in rest)


def row_label(data: Dataset) -> Column | None:
    """The column that best names the rows: the most varied, and of those the wordiest."""

    def telling(column: Column) -> tuple[int, float]:
        return column.sample_distinct, np.mean([len(str(v)) for v in column.sample_present]).item()

    return max(data.chartable(Kind.CATEGORY), key=telling, default=None)


def subject_of_periods(data: Dataset, periods: Sequence[Column]) -> str:
    """What the values are: the words that the headers share, or the one value of an indicator."""
    headers = [re.findall(r"[^\W\d]\w*", column.name) for column in periods]
    if shared := [word for word in headers[0] if all(word in header for header in headers)]:
        return " ".join(shared)
    for column in data.columns:
        if has_word(column.name, "subject") and column.present and not column.varies:
            return column.label(column.frequencies.values[0])
    return "Value"


def fold_periods(data: Dataset, periods: tuple[Column, ...]) -> Fold:
    """The periods as one column along the axis, and their numbers as another."""
    times = np.array([data.periods[column.name] for column in periods])
    names, subject = (
        [column.name for column in periods],
        subject_of_periods(data.unfiltered, periods),
    )
    if not any(char.isdigit() for name in names for char in name):
        # Months without a year are names, and must not be shown in a year of our invention.
        order = tuple(sorted(names, key=data.periods.__getitem__))
        when = Column("month", Kind.CATEGORY, data.table, order=order)
        return Fold(periods, subject, "y", when, "x", names)
    gap = np.diff(np.sort(times)).min()
    grain = next((unit for unit in ("year", "quarter", "month") if gap > 0.9 * UNITS[unit]), "")
    when = Column(grain or "date", Kind.TIME, data.table, grain=grain)
    return Fold(periods, subject, "y", when, "x", times)
