"""How marks are shared among centroids: wholly to the nearest, or softly."""

from dataclasses import dataclass

import numpy as np

# Smaller exponents give subnormal numbers, which are slow and change nothing.
LOWEST_EXPONENT = -300.0
# Centre-to-mark pairs handled at once. Blocks this small stay in the processor's cache.
BLOCK = 60_000


def log_shares(shares: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(shares, np.finfo(float).tiny))


@dataclass(frozen=True)
class Hard:
    """Each mark belongs to its nearest centroid. The objective is the mean distortion."""

    def assign(self, cost: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """p(c|x), one row a cluster, and each mark's part of the objective."""
        nearest, marks = cost.argmin(axis=0), np.arange(cost.shape[1])
        membership = np.zeros_like(cost)
        membership[nearest, marks] = 1
        return membership, cost[nearest, marks]


@dataclass(frozen=True)
class Soft:
    """Blahut–Arimoto: p(c|x) ∝ p(c)·exp(−β·d). The objective is I(X;C) + β·⟨d⟩, in nats."""

    beta: float

    def assign(self, cost: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """p(c|x), one row a cluster, and each mark's part of the objective."""
        membership = cost * -self.beta
        membership += log_shares(shares)[:, None]
        peak = membership.max(axis=0)
        membership -= peak
        np.maximum(membership, LOWEST_EXPONENT, out=membership)
        np.exp(membership, out=membership)
        total = membership.sum(axis=0)
        membership /= total
        return membership, -peak - np.log(total)


Assignment = Hard | Soft
