"""The role that a number column's name suggests, where its values allow it."""

import re
from weakref import WeakKeyDictionary

from recommender.data.column import Column
from recommender.data.column_roles import ColumnRole
from recommender.data.table import Table
from recommender.semantics.lexicon import MOST_HEADERS, concepts, means, mentions, words_of

MONEY = frozenset({"headline", "cost", "money", "profit"})
AMOUNTS = MONEY | {"amount", "result"}
MOST_RANKS = 12
# Arrow lists all of a table's names anew each time that it is asked for one.
_HEADERS: WeakKeyDictionary[Table, tuple[str, ...]] = WeakKeyDictionary()


def _concepts_of(column: Column) -> frozenset[str]:
    """The table's other headers tell which language a doubtful word is in."""
    table = column.table
    if (headers := _HEADERS.get(table)) is None:
        headers = _HEADERS[table] = tuple(table.schema.names[:MOST_HEADERS])
    return concepts(column.name, headers)


def is_relative(column: Column) -> bool:
    """Whether it is a percentage, an average or "per" something. "Tax 5%" is none of these."""
    in_percent = column.unit == "%" or re.search(r"(?<![\d ])\s*%|^\s*%", column.name) is not None
    return in_percent or "relative" in _concepts_of(column)


def is_money(column: Column) -> bool:
    return column.is_money or mentions(column.name, "price", *MONEY)


def named_role(column: Column) -> ColumnRole | None:
    """None if the name says nothing, or too little to rest a total on."""
    named, words = _concepts_of(column), words_of(column.name)
    # "Bill length" and "sales area" are a length and an area, but "sales this year" are sales.
    physical = "measurement" in named and not named & {"calendar", "level"} and not column.is_money
    if is_relative(column):
        return (
            ColumnRole.MEASUREMENT
            if physical and named == {"measurement", "relative"} and not column.unit
            else ColumnRole.RATE
        )
    if "running" in named:
        return ColumnRole.RUNNING_TOTAL
    if _is_coordinate(column):
        return ColumnRole.COORDINATE
    # "Number of orders" and a bare "n" are counts; "n1" and "num_2" only number the columns.
    counts = "count" in named or ("number" in named and (len(words) > 1 or column.name == "n"))
    counts &= not means(" ".join(words[-1:]), "number") or len(words) == 1
    if counts and (column.whole or "count" in named) and "price" not in named:
        return ColumnRole.LEVEL if "level" in named else _amount(column)
    if "price" in named:
        return ColumnRole.AMOUNT if "total" in named else ColumnRole.RATE
    if "ordinal" in named and column.whole and column.sample_distinct <= MOST_RANKS:
        return ColumnRole.CODE
    if named & {"measurement", "score", "calendar"} and not named & (AMOUNTS | {"level"}):
        return ColumnRole.MEASUREMENT
    if physical or "score" in named:
        return ColumnRole.MEASUREMENT
    if "level" in named and not named & MONEY:
        return ColumnRole.LEVEL
    if (
        named & AMOUNTS
        or means(column.name, "total")
        or (named & {"total", "value"} and column.is_money)
    ):
        return _amount(column)
    if "rate_or_amount" in named and not column.is_money:
        return ColumnRole.RATE if abs(column.sample_present).max() <= 100 else None
    return None


def _amount(column: Column) -> ColumnRole:
    """Fractions of one are shares, whatever they are shares of."""
    values = column.sample_present
    share = len(values) > 3 and not column.whole and values.min() >= 0 and values.max() <= 1
    return ColumnRole.RATE if share and not column.is_money else ColumnRole.AMOUNT


def _is_coordinate(column: Column) -> bool:
    named, reach = _concepts_of(column), abs(column.sample_present).max()
    fits = ("latitude" in named and reach <= 90) or ("longitude" in named and reach <= 360)
    if not fits or "measurement" not in named:
        return fits and not column.whole
    # In some languages the word is also that for length, which is seldom written so finely.
    return bool((column.sample_present.round(2) != column.sample_present).any())


def may_add_up(column: Column) -> bool:
    """Whether its name leaves open that sums of it mean something."""
    summed = (None, ColumnRole.AMOUNT, ColumnRole.LEVEL, ColumnRole.RUNNING_TOTAL)
    return len(column.sample_present) > 0 and named_role(column) in summed
