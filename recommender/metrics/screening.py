"""A rough look at all pairs of many columns at once, to pick those worth a proper test."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from recommender.data.table import Floats
from recommender.metrics.dependence import Coded, basis, z_of_chi_squared

# The multiplications that one screening may spend: about a third of a second.
BUDGET = 2e10
FEWEST_ROWS = 1_500
MOST_FOR_NEIGHBOURS = 80
# Past this score a link is beyond doubt, and pairs are told apart by their strength instead.
CERTAIN = 7.0


def _features(column: Coded, rows: slice, waves: int) -> tuple[np.ndarray, int]:
    """Each row's waves, zero if missing or beyond those the column has; and how many it has."""
    slots = column.slots[rows]
    counts = np.bincount(slots + 1, minlength=2)[1:]
    values, used = np.zeros((len(counts) + 1, waves), np.float32), np.flatnonzero(counts)
    if len(used) < 2:
        return values[slots], 1
    found = basis(counts[used] / counts.sum(), column.ordered, waves)
    values[used, : found.shape[1]] = found
    return values[slots], found.shape[1]


def _neighbour_scores(columns: Sequence[Coded]) -> Floats:
    ranks = np.nan_to_num(np.stack([column.ranks for column in columns], axis=1) - 0.5)
    ranks = (ranks / (ranks.std(axis=0) + 1e-9)).astype(np.float32)
    ranks *= np.array([column.ordered for column in columns])
    sums = []
    for column in columns:
        lined = ranks.take(column.order, axis=0)
        sums.append(np.einsum("ij,ij->j", lined[1:], lined[:-1]) / np.sqrt(max(len(lined), 1)))
    return np.array(sums)


def screen(columns: Sequence[Coded]) -> Floats:
    """A symmetric matrix of rough normal scores: high where two columns may depend."""
    count, total_rows = len(columns), len(columns[0].codes)
    waves = 8 if count <= 200 else 5 if count <= 600 else 3
    wanted = max(FEWEST_ROWS, BUDGET / (count * waves) ** 2)
    rows = slice(None, None, max(1, int(total_rows // wanted)))
    features, widths = zip(*(_features(column, rows, waves) for column in columns), strict=True)
    stacked = np.concatenate(features, axis=1)
    present = np.stack([column.slots[rows] >= 0 for column in columns], axis=1).astype(np.float32)
    shared = np.maximum(present.T @ present, 1)
    products = stacked.T @ stacked
    squares = np.square(products, out=products).reshape(count, waves, count, waves)
    lines = squares.sum(axis=3)
    freedom = np.array(widths)
    blocks = (
        (squares[:, 0, :, 0].copy(), 1, 1),
        (squares[:, :2, :, :2].sum(axis=(1, 3)), 4, 2),
        (lines[:, 0], freedom, 1),
        (lines.sum(axis=1), np.outer(freedom, freedom), np.minimum.outer(freedom, freedom)),
    )
    # These are the largest arrays of a ranking, so few are held at once.
    del products, squares
    best = reduce(np.maximum, (z_of_chi_squared(sums / shared, cells) for sums, cells, _ in blocks))
    strength = reduce(np.maximum, (sums / shared**2 / rank for sums, _, rank in blocks))
    if count <= MOST_FOR_NEIGHBOURS:
        near = _neighbour_scores(columns)
        best, strength = np.maximum(best, near), np.maximum(strength, near / np.sqrt(total_rows))
    best = np.where(best > CERTAIN, CERTAIN + strength, best)
    return np.maximum(best, best.T)
