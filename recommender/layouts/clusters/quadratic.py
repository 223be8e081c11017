"""Rounds of Blahut–Arimoto as matrix products, for a distortion that is a squared distance.

As |x − c|² = |x|² − 2 x·c + |c|², the exponents of all pairs are one product, and the clusters'
masses and means another. No table of costs or of memberships is ever made.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from recommender.layouts.clusters.assignment import LOWEST_EXPONENT, log_shares
from recommender.layouts.clusters.channels import Identity, Magnitude
from recommender.layouts.clusters.distortion import Distortion
from recommender.layouts.clusters.tiles import Batch, batches, compact_tiles, runs, within_reach
from recommender.properties import cached_property

# Fewer marks may each get a centre, and the expansion would drown a cost of zero in rounding.
FEWEST_MARKS = 1_000
# From so many clusters on, most are too far from a mark to matter, and are left out for it.
MANY_CLUSTERS = 64
# What was left out may matter to a cluster that has shrunk to this share of itself, or of all.
_COLLAPSED, _DEAD = 1e-6, 1e-100


@dataclass(frozen=True)
class Round:
    """The objective and mean cost under some centres, and the shares and centres that follow."""

    objective: float
    mean_cost: float
    shares: np.ndarray
    centres: np.ndarray


def is_quadratic(distortion: Distortion) -> bool:
    """Whether `QuadraticMarks` can stand in for the distortion."""
    plain = all(isinstance(c, Magnitude | Identity) and c.weight > 0 for c in distortion.channels)
    squared = distortion.integrality == 2 and not distortion.rooted
    return plain and squared and len(distortion) >= FEWEST_MARKS


class QuadraticMarks:
    """Marks as points whose squared distances are their costs. `source` sums to 1."""

    def __init__(self, distortion: Distortion, source: np.ndarray, clusters: int) -> None:
        self._distortion = distortion
        self._codes = [
            np.unique(c.values) if isinstance(c, Identity) else None for c in distortion.channels
        ]
        points = self._points(distortion.marks())
        self._origin = source @ points
        points -= self._origin
        self._variance = float(source @ np.einsum("xd,xd->x", points, points))
        terms = np.vstack([np.ones(len(points)), points.T])
        # In more dimensions, a tile has most clusters within reach.
        self._sparse = clusters >= MANY_CLUSTERS and points.shape[1] <= 2
        tiles = compact_tiles(terms[1:]) if self._sparse else runs(len(points), clusters)
        self._all_pairs = list(batches(np.ones((len(tiles), clusters), bool), tiles.shape[1]))
        self._terms = np.ascontiguousarray(terms.take(tiles, axis=1, mode="clip").swapaxes(0, 1))
        self._source = np.append(source, 0).take(tiles, mode="clip")

    @cached_property
    def _circles(self) -> tuple[np.ndarray, np.ndarray]:
        """The middle and the radius of each tile."""
        own = self._terms[:, 1:]
        middles = (own.min(axis=2) + own.max(axis=2)) / 2
        return middles, np.sqrt(((own - middles[:, :, None]) ** 2).sum(axis=1).max(axis=1))

    def _points(self, marks: np.ndarray) -> np.ndarray:
        """A category becomes a corner of a simplex, all of whose edges are equally long."""
        parts = zip(self._distortion.split(marks), self._codes, strict=True)
        return np.hstack(
            [
                part * channel.weight**0.5
                if codes is None
                else (part == codes) * (channel.weight / 2) ** 0.5
                for (channel, part), codes in parts
            ]
        )

    def _shortfall(self, centres: np.ndarray) -> np.ndarray | int:
        """A category that no mark has gets no corner, and so lies at only half its cost."""
        parts = zip(self._distortion.split(centres), self._codes, strict=True)
        return sum(
            ~(part == codes).any(axis=1) * channel.weight / 2
            for (channel, part), codes in parts
            if codes is not None
        )

    def _centres(self, means: np.ndarray) -> np.ndarray:
        parts = []
        for channel, codes in zip(self._distortion.channels, self._codes, strict=True):
            width = channel.values.shape[1] if codes is None else len(codes)
            own, means = means[:, :width], means[:, width:]
            parts.append(own / channel.weight**0.5 if codes is None else codes[own.argmax(1), None])
        return np.hstack(parts)

    def round(self, centres: np.ndarray, shares: np.ndarray, beta: float) -> Round:
        points = self._points(centres) - self._origin
        squares = np.einsum("cd,cd->c", points, points) + self._shortfall(centres)
        # β|x|² is the same for all centres, so it leaves the memberships as they are.
        factors = np.column_stack([log_shares(shares) - beta * squares, 2 * beta * points])
        pairs: Iterable[Batch] = self._all_pairs
        if self._sparse:
            near = within_reach(*self._circles, points, log_shares(shares), beta)
            pairs = batches(near, self._source.shape[1])
        moments, objective = self._sums(factors, pairs)
        if self._sparse and (moments[:, 0] < _COLLAPSED * shares + _DEAD).any():
            moments, objective = self._sums(factors, self._all_pairs)
        mass, sums = moments[:, 0], moments[:, 1:]
        mean_cost = self._variance - 2 * np.vdot(points, sums) + mass @ squares
        moved = self._centres(sums / mass[:, None] + self._origin)
        return Round(objective + beta * self._variance, max(float(mean_cost), 0.0), mass, moved)

    def _sums(self, factors: np.ndarray, pairs: Iterable[Batch]) -> tuple[np.ndarray, float]:
        """Each cluster's mass and sum of points, and the objective but for its constant part."""
        moments, objective, width = np.zeros(factors.size), 0.0, factors.shape[1]
        for tiles, centres in pairs:
            terms, source = self._terms[tiles], self._source[tiles]
            odds = factors[centres] @ terms
            odds -= (peak := odds.max(axis=1))[:, None]
            np.exp(odds.clip(LOWEST_EXPONENT, 0, out=odds), out=odds)
            total = np.ones(centres.shape[1]) @ odds
            own = odds @ (terms * (source / total)[:, None]).swapaxes(1, 2)
            places = centres[:, :, None] * width + np.arange(width)
            moments += np.bincount(places.ravel(), own.ravel(), factors.size)
            objective -= float(np.vdot(peak + np.log(total), source))
        return moments.reshape(factors.shape), objective
