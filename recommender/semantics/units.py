"""Columns that say what a number is in, or which way it went, so that rows cannot be pooled."""

from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.semantics import places
from recommender.semantics.grain import grain_of
from recommender.semantics.lexicon import concepts, has_word, means, mentions, words_of
from recommender.semantics.naming import MONEY, is_relative
from recommender.semantics.samples import coded

MOST_UNITS, MOST_SCENARIOS = 200, 4
# Typical values that differ by this factor between units are not in the same one.
APART = 3
CURRENCY_SIGNS = frozenset("$£€¥₹₩₽₺₪")


@dataclass(frozen=True)
class Units:
    """Each row of the `measured` columns is in the unit that `column` gives."""

    column: str
    measured: tuple[str, ...]
    currency: bool


@dataclass(frozen=True)
class Direction:
    """`column` tells money that came in from money that went out, as both are written alike."""

    column: str
    incoming: str
    outgoing: str


@dataclass(frozen=True)
class Scenarios:
    """`column` tells versions of the same figures apart, such as budget and actual."""

    column: str
    labels: tuple[str, ...]
    actual: str


def _labels(column: Column) -> list[str]:
    return [str(value).strip() for value in dict.fromkeys(column.sample_present.tolist())]


def _small_categories(data: Dataset, most: int) -> list[Column]:
    return [c for c in data.chartable(Kind.CATEGORY) if c.sample_distinct <= most]


def units_of(data: Dataset) -> tuple[Units, ...]:
    data = data.unfiltered

    def find() -> tuple[Units, ...]:
        found = []
        for column in _small_categories(data, MOST_UNITS):
            currency = _holds_currencies(column)
            if currency or _holds_units(column):
                numbers = data.chartable(Kind.NUMBER)
                measured = [n.name for n in numbers if _is_in(data, n, column, currency)]
                found += [Units(column.name, tuple(measured), currency)] * bool(measured)
        return tuple(found)

    return data.cached("units", find)


def _holds_currencies(column: Column) -> bool:
    labels = _labels(column)
    if mentions(column.name, "currency"):
        return True
    if not all(
        label in CURRENCY_SIGNS or (len(label) == 3 and label.isupper()) for label in labels
    ):
        return False
    known = places.currency_codes() | CURRENCY_SIGNS
    return sum(label in known for label in labels) >= 0.9 * len(labels)


def _holds_units(column: Column) -> bool:
    words = words_of(column.name)
    return means(column.name, "unit") or (len(words) == 2 and means(words[0], "unit"))


def names_its_currency(column: Column) -> bool:
    """Such as "salary_in_usd"."""
    codes = {word.upper() for word in words_of(column.name) if len(word) == 3}
    named = column.is_money or mentions(column.name, "converted")
    return named or not codes.isdisjoint(
        ("USD", "EUR", "GBP", "JPY", "CHF", "CNY", "CAD", "AUD", "BRL")
    )


def _is_in(data: Dataset, number: Column, units: Column, currency: bool) -> bool:
    """Whether the number is measured in what the column names: by its name, or by its size."""
    if is_relative(number) or (currency and names_its_currency(number)):
        return False
    named = concepts(number.name)
    if currency and named & (MONEY | {"price"}):
        return True
    codes, values = coded(data, units).codes, np.abs(number.sample)
    groups = [values[(codes == code) & (values > 0)] for code in range(codes.max() + 1)]
    typical = [np.median(group) for group in groups if len(group) >= 3]
    if len(typical) > 1 and max(typical) > APART * min(typical):
        return True
    # The one number of a long table, or its periods, is in the row's unit whatever its size.
    alone = len(data.chartable(Kind.NUMBER)) == 1 and not named & {"measurement", "score"}
    return alone or number.name in data.periods


def direction_of(data: Dataset) -> Direction | None:
    data = data.unfiltered

    def find() -> Direction | None:
        for column in _small_categories(data, 4):
            labels = [
                value
                for value in dict.fromkeys(column.sample_present.tolist())
                if isinstance(value, str)
            ]
            ways = [
                [text for text in labels if means(text, way)] for way in ("money_in", "money_out")
            ]
            if ways[0] and ways[1] and ways[0][0] != ways[1][-1]:
                return Direction(column.name, ways[0][0], ways[1][-1])
        return None

    return data.cached("direction", find)


def scenarios_of(data: Dataset) -> Scenarios | None:
    """Only a key counts: among single events, "planned" and "achieved" are each one's status."""
    grain = grain_of(data.unfiltered)
    for column in grain.keys if grain else ():
        if column.sample_distinct <= MOST_SCENARIOS:
            labels = tuple(map(str, dict.fromkeys(column.sample_present.tolist())))
            if all(means(label, "plan") for label in labels):
                actual = next((x for x in labels if has_word(x, "actual")), labels[-1])
                return Scenarios(column.name, labels, actual)
    return None
