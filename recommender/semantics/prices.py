"""Quotes: the opening, highest, lowest and closing price of each period, and whose they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.semantics.grain import clock_of
from recommender.semantics.lexicon import has_word, listed, words_of

PRICES = ("open", "high", "low", "close")
# The share of rows whose open and close must lie between their low and high.
IN_ORDER = 0.95
LONGEST_NAME, MOST_LABELS = 8, 30

Words = tuple[str, ...]


@dataclass(frozen=True)
class Quotes:
    """`prices` are in the order of `PRICES`."""

    time: Column
    prices: tuple[Column, ...]


def quotes_of(data: Dataset) -> tuple[Quotes, ...]:
    """Each set of four prices over time; a wide table has one for each prefix. Usually none."""

    def find() -> tuple[Quotes, ...]:
        sets = price_sets(data.columns)
        time = clock_of(data) if sets else None
        return tuple(Quotes(time, own) for own in sets if time and time.kind is Kind.TIME)

    return data.cached("quotes", find)


def price_sets(columns: Sequence[Column]) -> list[tuple[Column, ...]]:
    """The columns whose names differ only in the price that they name, if their values agree."""
    named: dict[Words, dict[str, Column]] = defaultdict(dict)
    for column in columns:
        for price, rest in _readings(column.name) if column.kind is Kind.NUMBER else ():
            named[rest].setdefault(price, column)
    whole = (tuple(own[p] for p in PRICES) for own in named.values() if len(own) == len(PRICES))
    return [own for own in whole if are_in_order(own)]


@lru_cache(maxsize=8_192)
def _readings(name: str) -> tuple[tuple[str, Words], ...]:
    """Each price that the name may stand for, with its other words. "LOW.Open" has two."""
    words = words_of(name)
    if len(words) > LONGEST_NAME:
        return ()
    words = min(_without(words, listed("quote_word")), key=len, default=words)
    known = listed("quote_open"), listed("quote_high"), listed("quote_low"), listed("quote_close")
    return tuple(
        (price, rest)
        for price, phrases in zip(PRICES, known, strict=True)
        for rest in _without(words, phrases)
    )


def _without(words: Words, phrases: dict[str, int]) -> Iterator[Words]:
    for length in (2, 1):
        for at in range(len(words) - length + 1):
            if " ".join(words[at : at + length]) in phrases:
                yield (*words[:at], *words[at + length :])


def are_in_order(prices: Sequence[Column]) -> bool:
    """Whether open and close lie between low and high in nearly all sampled rows."""
    values = np.array([column.unfiltered.sample for column in prices])
    opens, highs, lows, closes = values[:, ~np.isnan(values).any(axis=0)]
    within = (lows <= np.minimum(opens, closes)) & (np.maximum(opens, closes) <= highs)
    return len(within) > 0 and bool(within.mean() >= IN_ORDER)


def time_of_day(data: Dataset, time: Column) -> Column | None:
    """The column that orders the rows of one date, where date and hour are written apart."""
    hours = (c for c in data.columns if c.grain == "clock" and c is not time and not c.missing)
    return next(hours, None)


def tickers_of(data: Dataset, time: Column) -> tuple[str, ...]:
    """The columns that tell instruments apart: by their name, or as they part rows of one time."""
    data = data.unfiltered

    def kinds(columns: Sequence[Column]) -> int:
        cells = ([v if v == v else None for v in c.sample.tolist()] for c in columns)
        return len(set(zip(*cells, strict=True)))

    def find() -> tuple[str, ...]:
        clock = data.column(time.name)
        moment = [clock, *filter(None, [time_of_day(data, clock)])]
        labels = [c for c in data.columns if not c.continuous or c.role is ColumnRole.CODE]
        # A label that nearly every row has to itself names the rows.
        labels = [c for c in labels[:MOST_LABELS] if 2 * c.sample_distinct <= len(c.sample) + 1]
        labels = sorted((c for c in labels if c.varies), key=lambda c: c.sample_distinct)
        named = [c for c in labels if has_word(c.name, "ticker") and len(words_of(c.name)) < 3]
        keys, rows = named[-1:], len(clock.sample) - (clock.sample != clock.sample).sum()
        while labels and (repeats := rows - kinds([*moment, *keys])) > 0:
            best = max(labels, key=lambda c: kinds([*moment, *keys, c]))
            # One row that was entered twice makes no second instrument.
            if repeats < 2 or rows - kinds([*moment, *keys, best]) > repeats / 2:
                break
            keys.append(best)
        return tuple(column.name for column in keys)

    return data.cached(("tickers", time.name), find)
