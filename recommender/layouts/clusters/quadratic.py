"""Rounds of Blahut–Arimoto as matrix products, for a distortion that is a squared distance.

As |x − c|² = |x|² − 2 x·c + |c|², the exponents of all pairs are one product, and the clusters'
masses and means another. No table of costs or of memberships is ever made.
"""

from dataclasses import dataclass

import numpy as np

from recommender.layouts.clusters.assignment import BLOCK, LOWEST_EXPONENT, log_shares
from recommender.layouts.clusters.channels import Identity, Magnitude
from recommender.layouts.clusters.distortion import Distortion

# Fewer marks may each get a centre, and the expansion would drown a cost of zero in rounding.
FEWEST_MARKS = 1_000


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

    def __init__(self, distortion: Distortion, source: np.ndarray) -> None:
        self._distortion, self._source = distortion, source
        self._codes = [
            np.unique(c.values) if isinstance(c, Identity) else None for c in distortion.channels
        ]
        points = self._points(distortion.marks())
        self._origin = source @ points
        points -= self._origin
        self._variance = float(source @ np.einsum("xd,xd->x", points, points))
        self._terms = np.vstack([np.ones(len(points)), points.T])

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

    def _centres(self, means: np.ndarray) -> np.ndarray:
        parts = []
        for channel, codes in zip(self._distortion.channels, self._codes, strict=True):
            width = channel.values.shape[1] if codes is None else len(codes)
            own, means = means[:, :width], means[:, width:]
            parts.append(own / channel.weight**0.5 if codes is None else codes[own.argmax(1), None])
        return np.hstack(parts)

    def round(self, centres: np.ndarray, shares: np.ndarray, beta: float) -> Round:
        points = self._points(centres) - self._origin
        squares = np.einsum("cd,cd->c", points, points)
        # β|x|² is the same for all centres, so it leaves the memberships as they are.
        factors = np.column_stack([log_shares(shares) - beta * squares, 2 * beta * points])
        moments, objective = np.zeros_like(factors), beta * self._variance
        step, ones = max(BLOCK // len(points), 256), np.ones(len(points))
        for first in range(0, len(self._source), step):
            terms, source = self._terms[:, first : first + step], self._source[first : first + step]
            odds = factors @ terms
            odds -= (peak := odds.max(axis=0))
            np.exp(odds.clip(LOWEST_EXPONENT, 0, out=odds), out=odds)
            total = ones @ odds
            moments += odds @ (terms * (source / total)).T
            objective -= float((peak + np.log(total)) @ source)
        mass, sums = moments[:, 0], moments[:, 1:]
        mean_cost = self._variance - 2 * np.vdot(points, sums) + mass @ squares
        moved = self._centres(sums / mass[:, None] + self._origin)
        return Round(objective, max(float(mean_cost), 0.0), mass, moved)
