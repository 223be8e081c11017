"""What the tree finders ask of a table: which columns name and weigh things, and their values."""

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
from recommender.semantics.lexicon import has_word, listed, words_of

LABEL_NAMES = ("node_name", "node_text")
# A tree is held in memory, node by node.
MOST_ROWS = 3_000_000
_WEIGHTS = ("node_weight", "headline", "value", "count")
_NOT_WEIGHTS = (
    *("no_weight", "identifier", "leading_code", "position", "ordinal", "year"),
    *("latitude", "longitude", "average", "score"),
)


class NotATree(Exception):
    """Columns looked like a tree but are not one. The message becomes a note on the table."""


def by_preference(names: Sequence[str], *wanted: str) -> list[str]:
    """The names with a word from these lists of the lexicon, in the order of those words."""
    places = listed(*wanted)
    named = [name for name in names if has_word(name, *wanted)]
    return sorted(named, key=lambda name: min(places.get(w, len(places)) for w in words_of(name)))


def likely_weight(names: Sequence[str], by_name_only: bool = False) -> str | None:
    """The number whose name suggests an amount, or else the only one that could be one."""
    usable = [name for name in names if not has_word(name, *_NOT_WEIGHTS)]
    named = by_preference(usable, *_WEIGHTS)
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
