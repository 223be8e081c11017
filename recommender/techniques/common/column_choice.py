"""Choosing columns for charts that show many numbers at once."""

import math
from collections.abc import Sequence

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.plotting import theme
from recommender.techniques.view import Proposal

# Such charts need whole rows, so one column with many gaps would cost all the others.
MOST_MISSING = 0.2
LEAST_EXPLAINED = 0.2
_CATEGORIES_TRIED = 12
_ROWS_TRIED = 1_000


def full_numbers(data: Dataset) -> list[Column]:
    """The number columns that vary and have few gaps."""
    return [c for c in data.chartable(Kind.NUMBER) if c.missing <= MOST_MISSING * data.rows]


def ranks(columns: Sequence[Column]) -> np.ndarray:
    """Standardised ranks in part of the sample, one row a column; 0 where a value is missing."""
    rows = []
    for column in columns:
        values = _thinned(column.sample)
        present, scores = ~np.isnan(values), np.zeros(len(values))
        _, slot, counts = np.unique(values[present], return_inverse=True, return_counts=True)
        if len(counts) > 1:
            rank = (np.cumsum(counts) - counts / 2)[slot]
            scores[present] = (rank - rank.mean()) / rank.std()
        rows.append(scores)
    return np.array(rows)


def companion_category(data: Dataset, numbers: Sequence[Column]) -> tuple[Column, ...]:
    """The category that best tells these numbers apart, if any does so clearly."""
    most = min(len(theme.PALETTE), data.rows // 5)
    few = [c for c in data.chartable(Kind.CATEGORY) if 2 <= c.sample_distinct <= most]
    if not few:
        return ()
    scores = ranks(numbers[:50])
    explained = {column: _explained(scores, column) for column in few[:_CATEGORIES_TRIED]}
    best = max(explained, key=explained.__getitem__)
    return (best,) if explained[best] >= LEAST_EXPLAINED else ()


def related_numbers(data: Dataset, most: int) -> Proposal:
    """The columns that are most related to some other, and a category that tells them apart."""
    scaled = full_numbers(data)[:200]
    scores = ranks(scaled)
    related = np.abs(scores @ scores.T) / scores.shape[1]
    np.fill_diagonal(related, 0)
    # A column that repeats another adds an axis and nothing to see.
    repeats = np.tril(related > 0.99).any(axis=1)
    strength = np.where(related > 0.99, 0, related).max(axis=1)
    kept = np.sort(np.argsort(repeats - strength, kind="stable")[:most])
    columns = [scaled[at] for at in kept]
    category = companion_category(data, columns)
    beyond_chance = max(float(strength[kept].mean()) - 1 / math.sqrt(scores.shape[1]), 0)
    return Proposal((*columns, *category), 0.2 + 0.5 * beyond_chance + 0.1 * len(category))


def _thinned(sample: np.ndarray) -> np.ndarray:
    return sample[:: -(-len(sample) // _ROWS_TRIED) or 1]


def _explained(scores: np.ndarray, category: Column) -> float:
    """The mean share of variance between the category's groups, less what chance gives."""
    slots = np.unique(_thinned(category.sample).astype(str), return_inverse=True)[1]
    counts = np.bincount(slots)
    between = np.mean([(np.bincount(slots, row) ** 2 / counts).sum() for row in scores])
    return float((between - (len(counts) - 1)) / len(slots))
