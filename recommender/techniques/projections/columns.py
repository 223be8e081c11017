"""Which columns a map is made from, and which one colours it. Nothing here lays anything out."""

from collections.abc import Iterator, Sequence

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.samples import SAMPLE_ROWS
from recommender.data.table import sample_positions
from recommender.semantics.lexicon import has_word
from recommender.semantics.meaning import is_calendar_part
from recommender.techniques.view import Proposal

FEWEST_NUMBERS = 4
MANY_NUMBERS = 10
MOST_LABELS = 20
FEWEST_ROWS = 20
PROSE_WORDS = 5
# Past this ratio of the widest spread to the middle one, one column would decide the whole map.
UNEVEN_SPREADS = 3


def _named_as_label(column: Column) -> bool:
    return has_word(column.name, "label", "predicted")


def names_media(data: Dataset, column: Column) -> bool:
    return data.media is not None and column.name == data.media.column


def has_own_features(data: Dataset, column: Column) -> bool:
    """Whether the column alone is enough for a map: free text, or files with computed features."""
    return (
        data.media.features is not None if names_media(data, column) else column.kind is Kind.TEXT
    )


def can_map(data: Dataset, columns: Sequence[Column]) -> bool:
    if any(c.kind is Kind.IDENTIFIER and not names_media(data, c) for c in columns):
        return False
    plain = sum(not names_media(data, column) for column in columns)
    return plain >= 2 or any(has_own_features(data, column) for column in columns)


def can_label(data: Dataset, column: Column) -> bool:
    named_number = column.kind is Kind.NUMBER and _named_as_label(column) and column.whole
    if names_media(data, column) or not (column.kind is Kind.CATEGORY or named_number):
        return False
    return 2 <= column.sample_distinct <= min(MOST_LABELS, data.rows / 2)


def label_among(data: Dataset, columns: Sequence[Column]) -> str:
    """The one category among the chosen columns, if the others make a map without it."""
    labels = [column for column in columns if can_label(data, column)]
    if len(labels) > 1:
        labels = [column for column in labels if _named_as_label(column)]
    if len(labels) == 1 and can_map(data, [c for c in columns if c is not labels[0]]):
        return labels[0].name
    return ""


def _best_label(data: Dataset, numbers: Sequence[np.ndarray]) -> str:
    """A column named like a label, or else the category that the numbers differ most by.

    `numbers` hold values for the rows of the columns' own sample.
    """
    labels = [column for column in data.columns if can_label(data, column)]
    labels = [column for column in labels if _named_as_label(column)] or labels
    if len(labels) < 2 or not numbers:
        return labels[0].name if labels else ""
    step = 1 + len(numbers[0]) // 1_000
    ranks = np.column_stack([_ranks(values[::step]) for values in numbers])
    return max(labels[:12], key=lambda label: _explained(ranks, label.sample[::step])).name


def _samples(numbers: Sequence[Column]) -> list[np.ndarray]:
    return [column.sample for column in numbers[:12]]


def _ranks(values: np.ndarray) -> np.ndarray:
    ranks = np.searchsorted(np.sort(values), values)
    return (ranks - ranks.mean()) / (ranks.std() or 1)


def _explained(ranks: np.ndarray, labels: np.ndarray) -> float:
    """The variance between the labels' means, less what chance would give."""
    codes = np.unique(labels.astype(str), return_inverse=True)[1]
    sums = np.eye(codes.max() + 1)[codes].T @ ranks
    return float((sums**2 / np.bincount(codes)[:, None]).sum(axis=0).mean() - codes.max())


def _words_per_row(column: Column) -> float:
    texts = [str(text)[:2_000] for text in column.sample_present[:200]]
    # Scripts without spaces: about two characters, or six bytes, to a word.
    words = [max(len(text.split()), (len(text.encode()) - len(text)) / 4) for text in texts]
    return float(np.mean(words)) if words else 0.0


def proposals(data: Dataset) -> Iterator[Proposal]:
    """The files, the many numbers and the free text that are worth a map, in that order."""
    numbers = [c for c in data.chartable(Kind.NUMBER) if not can_label(data, c)]
    numbers = [column for column in numbers if not is_calendar_part(column)]
    if data.media is not None and data.media.features is not None:
        files = data.column(data.media.column)
        computed = data.media.features[sample_positions(data.rows, SAMPLE_ROWS)]
        yield Proposal((files,), 1.0, {"label": _best_label(data, list(computed.T))})
    elif len(numbers) >= FEWEST_NUMBERS:
        many = float(
            np.interp(len(numbers), (MANY_NUMBERS - 1, MANY_NUMBERS, 30), (0.35, 0.6, 0.9))
        )
        interest = 1.0 if data.media is not None else many
        # Years side by side are one measure over time, which other charts show better.
        interest *= 0.5 if len(data.periods) > len(numbers) / 2 else 1
        yield Proposal(tuple(numbers), interest, {"label": _best_label(data, _samples(numbers))})
    texts = [c for c in data.columns if c.kind is Kind.TEXT and not names_media(data, c)]
    if texts and (length := _words_per_row(text := max(texts, key=_words_per_row))) >= 2:
        interest = 0.25 if length < PROSE_WORDS else max(0.6, 1.1 - 0.04 * len(data.columns))
        yield Proposal((text,), min(interest, 1.0), {"label": _best_label(data, [])})


def fallback(data: Dataset) -> Proposal | None:
    """What to map when a map is asked for by name although none would be proposed."""
    usable = [column for column in data.chartable() if not names_media(data, column)]
    numbers = [c for c in usable if c.kind is Kind.NUMBER and not can_label(data, c)]
    if len(numbers) >= 2:
        return Proposal(tuple(numbers), 0.3, {"label": _best_label(data, _samples(numbers))})
    texts = [column for column in data.columns if has_own_features(data, column)]
    columns = tuple(usable if len(usable) >= 2 else texts[:1])
    return Proposal(columns, 0.3) if columns else None


def wants_standardising(data: Dataset, columns: Sequence[Column]) -> bool:
    """Whether the numbers differ much in spread, or stand beside columns of other kinds."""
    scaled = [column for column in columns if column.continuous and len(column.sample_present)]
    others = [c for c in columns if not c.continuous and not names_media(data, c)]
    if not scaled:
        return False
    if others or any(has_own_features(data, column) for column in columns):
        return True
    with np.errstate(over="ignore", invalid="ignore"):
        spreads = [column.sample_present.std() for column in scaled]
    spreads = sorted(spread for spread in spreads if spread != 0) or [0.0]
    return not spreads[-1] <= UNEVEN_SPREADS * spreads[(len(spreads) - 1) // 2]
