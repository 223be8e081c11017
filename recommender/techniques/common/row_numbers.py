"""Rows as a user knows them: by their number in the whole table, from 1, under any filter."""

from collections.abc import Sequence

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.table import MOST_GROUPS, Ints
from recommender.plotting.groups import typed
from recommender.techniques.view import Values


def _source_rows(data: Dataset) -> Ints | None:
    """None without a filter, and where an engine would not list so many: rows then count anew."""
    if not data.conditions or data.rows > MOST_GROUPS:
        return None
    return data.cached("source rows", data.table.source_rows)


def row_numbers(data: Dataset, positions: Ints) -> Ints:
    source = _source_rows(data)
    return (positions if source is None else source[positions]) + 1


def row_position(data: Dataset, number: int) -> int | None:
    """Where the row with this number is in `data`, if it is."""
    if not 1 <= number <= data.unfiltered.rows:
        return None
    source = _source_rows(data)
    at = number - 1 if source is None else int(source.searchsorted(number - 1))
    return at if at < data.rows and row_numbers(data, np.array([at]))[0] == number else None


def row_values(data: Dataset, positions: Ints, columns: Sequence[Column]) -> Values:
    """The numbers of the rows at `positions`, which may be in any order, and their cells."""
    rising, back = np.unique(positions, return_inverse=True)
    cells = data.table.take([column.name for column in columns], rising) if columns else {}
    named = [(column.name, typed(column, cells[column.name])[back]) for column in columns]
    return [(unused(data, "row"), row_numbers(data, positions)), *named]


def unused(data: Dataset, name: str) -> str:
    """The name for a column that numbers a chart's marks. One of the data's own keeps its name."""
    return f"{name} (in the chart)" if any(c.name == name for c in data.columns) else name
