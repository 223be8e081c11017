"""k-medians: the clustering that suits parallel coordinates (Bardera et al., §5.2)."""

import math
from dataclasses import dataclass

import numpy as np

from recommender.layouts.clusters.channels import hue, position
from recommender.layouts.clusters.distortion import Distortion
from recommender.layouts.clusters.optimise import nearest, seed_centres

# With so few rows Lloyd's rounds stall early, and trying every subset takes milliseconds.
EXACT_ROWS = 10
SEARCHED_ROWS = 2_000
QUANTILES = (0, 0.25, 0.5, 0.75, 1)
ROUNDS, TOLERANCE = 30, 1e-3
# Lines of different colours count as lying this share of every axis apart.
HUE_WEIGHT = 0.04


@dataclass(frozen=True)
class Medians:
    """Lines at each of `QUANTILES`, largest cluster first; each row's cluster; mean distortion."""

    quantiles: dict[float, np.ndarray]
    labels: np.ndarray
    distortion: float

    @property
    def centres(self) -> np.ndarray:
        return self.quantiles[0.5]


def manhattan(heights: np.ndarray, hues: np.ndarray | None = None) -> Distortion:
    """One separable position channel for each axis, d = Σ|xᵢ − cᵢ|, and the lines' colour."""
    coloured = () if hues is None else (hue(hues, HUE_WEIGHT * heights.shape[1]),)
    return Distortion((*(position(axis) for axis in heights.T), *coloured), integrality=1)


def k_medians(
    heights: np.ndarray,
    count: int,
    starts: int = 8,
    seed: int = 0,
    hues: np.ndarray | None = None,
) -> Medians:
    """The best of several runs on rows of heights, each axis scaled from 0 to 1.

    The runs see a seeded part of many rows. Every row then goes to its nearest line, and the
    lines move to their rows' medians. The distortion reported is that of the heights alone.
    """
    if len(heights) <= EXACT_ROWS and hues is None:
        return _medians_of(heights, _best_partition(heights, count))
    whole = part = manhattan(heights, hues)
    if len(heights) > SEARCHED_ROWS:
        rows = np.random.default_rng(seed).choice(len(heights), SEARCHED_ROWS, replace=False)
        part = whole.of(whole.marks(rows))
    weights = np.ones(len(part))
    seeds = (seed_centres(part, weights, count, seed + run) for run in range(starts))
    orders = np.argsort(part.marks()[:, : heights.shape[1]].T, axis=1)
    _, centres = min((_lloyd(part, orders, start) for start in seeds), key=lambda fit: fit[0])
    return _medians_of(heights, nearest(whole, centres))


def _lloyd(part: Distortion, orders: np.ndarray, centres: np.ndarray) -> tuple[float, np.ndarray]:
    """The objective and centres of `optimise` with hard assignment and equal weights.

    `orders` sorts the rows along each axis, so that a median is found by counting.
    """
    axes, count = len(orders), len(centres)
    ordered = np.take_along_axis(part.marks()[:, :axes].T, orders, axis=1)
    source, before = np.full(len(part), 1 / len(part)), np.inf
    for _ in range(ROUNDS):
        cost = part.cost(centres)
        labels = cost.argmin(axis=0).astype(np.min_scalar_type(count))
        objective, sizes = float(cost.min(axis=0) @ source), np.bincount(labels, minlength=count)
        grouped = np.argsort(labels[orders], axis=1, kind="stable")
        used, centres = sizes > 0, centres.copy()
        sizes, firsts = sizes[used], (sizes.cumsum() - sizes)[used]
        lower, upper = (
            np.take_along_axis(ordered, grouped[:, firsts + middle], axis=1)
            for middle in ((sizes - 1) // 2, sizes // 2)
        )
        centres[used, :axes] = ((lower + upper) / 2).T
        for colour in part.channels[axes:]:
            mass = (labels == np.arange(count)[:, None]) * source
            centres[used, axes:] = colour.centroids(mass, centres[:, axes:], 1)[used]
        if before - objective <= TOLERANCE * objective:
            break
        before = objective
    return objective, centres


def _sorted_members(heights: np.ndarray, labels: np.ndarray) -> list[np.ndarray]:
    """For each label, a row for each axis with the heights of its members in rising order."""
    sizes = np.bincount(labels)
    order = np.argsort(labels.astype(np.min_scalar_type(len(sizes))), kind="stable")
    grouped = np.ascontiguousarray(heights.take(order, axis=0).T)
    return [np.sort(own) for own in np.split(grouped, sizes.cumsum()[:-1], axis=1)]


def quantile_of_sorted(ordered: np.ndarray, share: float) -> np.ndarray:
    """The quantile of each rising row, interpolated as numpy does."""
    place = share * (ordered.shape[1] - 1)
    lower, upper = ordered[:, math.floor(place)], ordered[:, math.ceil(place)]
    return lower * (1 - place % 1) + upper * (place % 1)


def _medians_of(heights: np.ndarray, labels: np.ndarray) -> Medians:
    sizes = np.bincount(labels)
    order = np.argsort(-sizes, kind="stable")
    labels = np.argsort(order)[labels]
    members = _sorted_members(heights, labels)
    lines = {q: np.array([quantile_of_sorted(own, q) for own in members]) for q in QUANTILES}
    away = (np.abs(own - at[:, None]).sum() for own, at in zip(members, lines[0.5], strict=True))
    return Medians(lines, labels, float(sum(away)) / len(labels))


def _best_partition(heights: np.ndarray, count: int) -> np.ndarray:
    """The optimal labels, by dynamic programming over subsets of the rows."""
    subsets = np.arange(1 << len(heights))
    members = subsets[:, None] >> np.arange(len(heights)) & 1
    # On each axis, some row's own value is a median.
    cost = sum((members @ np.abs(axis[:, None] - axis)).min(axis=1) for axis in heights.T)
    whole, part = subsets[:, None], subsets
    step = np.where(whole & part == part, cost, np.inf)
    best, choices = np.where(subsets == 0, 0.0, np.inf), []
    for _ in range(min(count, len(heights))):
        totals = step + best[whole ^ part]
        choices.append(totals.argmin(axis=1))
        best = totals.min(axis=1)
    labels, left = np.zeros(len(heights), dtype=np.intp), subsets[-1]
    for cluster, choice in enumerate(reversed(choices)):
        labels[members[choice[left]] == 1] = cluster
        left ^= choice[left]
    return labels
