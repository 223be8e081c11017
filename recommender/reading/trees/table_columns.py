"""What the tree finders ask of a table: which columns name and weigh things, and their values."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable
from recommender.data.tree import Floats
from recommender.errors import ChartfitError
from recommender.reading.options import ReadOptions
from recommender.reading.trees.draft import Draft

LABEL_NAMES = ("name", "label", "title", "text", "key")
# A tree is held in memory, node by node.
MOST_ROWS = 3_000_000
_WEIGHTS = (
    *("weight", "size", "value", "bytes", "count", "amount", "total", "population", "pop"),
    *("sales", "revenue", "budget", "spend", "cost", "loc", "lines"),
)
_NOT_WEIGHTS = {
    *("id", "parent", "index", "no", "code", "key", "zip", "rank", "order", "sort", "position"),
    *("lat", "latitude", "lon", "lng", "long", "longitude", "x", "y", "depth", "level"),
    *("year", "age", "rate", "ratio", "mean", "average", "score"),
}


class NotATree(Exception):
    """Columns looked like a tree but are not one. The message becomes a note on the table."""


def words(name: str) -> list[str]:
    """The words of "parentID", "Parent id" or "parent_id", in lower case."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def likely_weight(names: Sequence[str], by_name_only: bool = False) -> str | None:
    """The number whose name suggests an amount, or else the only one that could be one."""
    usable = [name for name in names if not _NOT_WEIGHTS.intersection(words(name))]
    named = [name for wanted in _WEIGHTS for name in usable if wanted in words(name)]
    return named[0] if named else usable[0] if len(usable) == 1 and not by_name_only else None


def given_weight(data: Dataset, options: ReadOptions) -> str | None:
    if options.weight is None:
        return None
    column = data.column(options.weight)
    if column.kind is not Kind.NUMBER:
        numbers = ", ".join(repr(c.name) for c in data.columns if c.kind is Kind.NUMBER)
        way_out = f"Choose one of {numbers}." if numbers else "This table has none: leave it out."
        raise ChartfitError(
            f"The weight must be a number column, and {column.name!r} is not. {way_out}"
        )
    return column.name


def weight_column(
    data: Dataset, options: ReadOptions, used: Sequence[str], incidental: bool
) -> str | None:
    """The user's choice, or a guess. An ordinary table's rows are counted unless told otherwise."""
    numbers = [c.name for c in data.columns if c.kind is Kind.NUMBER and c.name not in used]
    return given_weight(data, options) or (None if incidental else likely_weight(numbers))


def describe(draft: Draft, how: str, columns: Sequence[str], weight: str | None) -> Draft:
    """Record where in the table the tree came from."""
    draft.columns, draft.weight_column = tuple(columns), weight
    sized = f", sized by {weight!r}" if weight else ""
    found = "The table also holds a hierarchy" if draft.incidental else "Read as a hierarchy"
    draft.notes.insert(0, f"{found}: {how}{sized}.")
    return draft


def as_texts(column: Column, values: np.ndarray) -> list[str]:
    """Values as written, with "" for missing ones."""
    if values.dtype == object:
        return ["" if value is None else value.strip() for value in values.tolist()]
    return ["" if value != value else column.label(value) for value in values.tolist()]


def all_texts(data: Dataset, column: Column) -> list[str]:
    table = data.table
    if isinstance(table, MemoryTable) and pa.types.is_integer(table.arrow[column.name].type):
        # Long identifiers would collide as floats.
        return table.arrow[column.name].cast(pa.string()).fill_null("").to_pylist()
    return as_texts(column, all_values(data, column.name))


def all_values(data: Dataset, name: str) -> Floats:
    if data.rows > MOST_ROWS:
        raise NotATree(f"A hierarchy with more than {MOST_ROWS:,} items is too large to read.")
    return data.table.take([name], np.arange(data.rows))[name]
