"""Which columns the categorical charts show, and which one the others are read against."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.plotting import words
from recommender.semantics.associations import SCREENING, Associations, associations
from recommender.semantics.meaning import is_outcome, name_words
from recommender.techniques.settings import Setting
from recommender.techniques.view import View

# Ranking compares at most this many columns, so that its time does not grow with their square.
MOST_PROPOSED = 60
# A chart that picks its own columns looks among the first so many.
MOST_SEARCHED = 1_000
# Numbers with at most this many values are taken for answers on a scale.
_SCALE_POINTS = 7
_MOST_CATEGORIES = 40

MIN_ENTROPY = Setting(
    "min_entropy",
    "Hide columns that vary less than",
    "float",
    "Entropy measures variety: 0 bits is always the same value, 1 bit two equally common values, "
    "2 bits four.",
    0.0,
    minimum=0,
    maximum=64,
    step=0.05,
    unit="bits",
)
FIT = Setting(
    "fit",
    "Leave out columns that do not fit",
    "bool",
    "Keeps the most telling columns and names the rest. On when Chartfit chose the columns.",
    False,
    advanced=True,
)


def comparable(data: Dataset) -> list[Column]:
    """All columns but identifiers, free text and empty ones."""
    return [c for c in data.columns if c.kind not in (Kind.IDENTIFIER, Kind.TEXT) and c.present]


def is_categorical(column: Column) -> bool:
    """Whether it holds a few categories, or answers on a short scale; judged by the sample."""
    if column.kind is Kind.NUMBER:
        return column.sample_distinct <= _SCALE_POINTS and column.whole
    return column.kind is Kind.CATEGORY and column.sample_distinct <= _MOST_CATEGORIES


def categorical_share(data: Dataset) -> float:
    """The share of the chartable columns that are categorical."""
    columns = data.chartable()
    return sum(map(is_categorical, columns)) / max(len(columns), 1)


def in_file_order(data: Dataset, columns: Sequence[Column]) -> list[Column]:
    wanted = set(columns)
    return [column for column in data.columns if column in wanted]


def screened(
    data: Dataset, columns: Sequence[Column], among: Sequence[Column] = ()
) -> Associations:
    """Associations that are cheap enough for ranking and good enough to choose columns by."""
    return associations(data, columns, SCREENING, among)


def linkage(links: Associations) -> NDArray:
    """For each column, the mean strength of its three strongest links."""
    return np.sort(links.strength, axis=1)[:, -3:].mean(axis=1)


def most_linked(data: Dataset, columns: Sequence[Column], most: int) -> list[Column]:
    """At most so many of the columns, in the order given."""
    if len(columns) <= most:
        return list(columns)
    links = screened(data, columns[: max(most, MOST_SEARCHED)])
    ranked = np.lexsort((-links.entropies, -linkage(links)))
    return [columns[at] for at in np.sort(ranked[:most])]


def likely_outcome(data: Dataset, columns: Sequence[Column]) -> Column:
    """The column that people most likely want explained.

    It has few and balanced values, the others tell about it, and files tend to put it first or
    last, or to call it something like "class".
    """
    links, ends = screened(data, columns), in_file_order(data, columns)
    told = np.sort(links.explained, axis=0)[-3:].mean(axis=0)
    few = np.minimum(1, 3 / links.slots) * np.minimum(links.entropies, 1)
    hints = [
        (3 if is_outcome(column) and len(name_words(column.name)) == 1 else 1)
        * (2 if column is ends[0] else 1.5 if column is ends[-1] else 1)
        * (1 if is_categorical(column) else 0.3)
        * (column.present / data.rows) ** 2
        for column in columns
    ]
    return columns[int(np.argmax((told + 0.25) * few * hints))]


def varied_enough(view: View, least: int, kept: Column | None = None) -> list[Column]:
    """The view's columns that pass `min_entropy`; a refusal if fewer than `least` do."""
    floor = view["min_entropy"]
    columns = [*view.columns, *([kept] if kept and kept not in view.columns else [])]
    passing = [c for c in columns if not floor or c is kept or c.entropy_bits >= floor - 1e-12]
    if len(passing) < least:
        raise ChartfitError(
            f"A min_entropy of {floor:g} bits leaves {words.count(len(passing), 'column')}, and "
            f"this chart needs {least}. Lower it to {highest_floor(view, least, kept):g} or less."
        )
    return passing


def highest_floor(view: View, least: int, kept: Column | None = None) -> float:
    """The highest `min_entropy` that still leaves `least` columns."""
    bits = sorted(column.entropy_bits for column in view.columns if column is not kept)
    needed = min(len(bits), max(1, least - (kept is not None)))
    return float(np.floor(bits[-needed] * 100) / 100)


def narrow_floor(view: View, least: int, kept: Column | None = None) -> Setting:
    highest = max(highest_floor(view, least, kept), view["min_entropy"])
    return replace(MIN_ENTROPY, maximum=highest, control=highest > 0)


def omissions(view: View, passing: Sequence[Column], shown: Sequence[Column]) -> tuple[str, ...]:
    """Notes that name the columns under the entropy threshold, and those without room."""
    own = set(view.columns)
    beyond = [c for c in comparable(view.data) if c not in own] if view["fit"] else []
    passed, drawn = set(passing), set(shown)
    reasons = {
        f"for entropy under {view['min_entropy']:g} bits": [
            c for c in view.columns if c not in passed
        ],
        "to keep the chart readable": [c for c in (*passing, *beyond) if c not in drawn],
    }
    notes = tuple(
        f"{words.count(len(left), 'column')} left out {reason}: "
        f"{words.listing([words.name(column) for column in left], _listed(left))}."
        for reason, left in reasons.items()
        if left
    )
    if view["fit"] and len(own) + len(beyond) > MOST_SEARCHED:
        notes += (f"Columns after the first {MOST_SEARCHED:,} were not considered.",)
    return notes


def _listed(columns: Sequence[Column]) -> int:
    """How many names make a note of about a line."""
    lengths = np.cumsum([len(words.name(column)) + 2 for column in columns])
    return max(2, int(np.searchsorted(lengths, 70)))
