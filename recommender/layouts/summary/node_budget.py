"""How many nodes a maximum-entropy summary could ever spend inside each group. Our own bound.

Opening a group of share s into m more nodes gains at most s·log₂(m + 1) bits. If every further
node is known to be worth δ bits elsewhere, an m with s·log₂(m + 1) ≤ m·δ is never needed: fold
the group and spend its nodes elsewhere. So guess δ, solve with those caps, and check the guess
against the solution's own curve. If it holds, the solution is exact.
"""

import numpy as np

from recommender.data.tree import Floats, Nodes
from recommender.layouts.summary.families import information

_ROUNDING = 1e-13
_ROUNDS = 8


class NodeBudget:
    """Caps for the groups at `depth`, with shares `mass`, of which `own` is theirs alone."""

    def __init__(self, limit: int, depth: Nodes, mass: Floats, own: Floats) -> None:
        self.limit, self.depth, self.mass = limit, depth, mass
        # A single node can do no more than part a group's own weight from the rest.
        self.first_gain = information(own) + information(mass - own) - information(mass)
        self.worth = np.full(limit, 0.5 / limit)
        self.opened = np.zeros(len(mass), dtype=bool)
        self.rounds = 0

    def nodes(self) -> Nodes:
        if self.rounds >= _ROUNDS:
            return np.full(len(self.mass), self.limit)
        counts = np.arange(1, self.limit + 1)
        ratios = self.mass / np.maximum(self.worth[self.depth], 1e-300)
        return np.maximum(np.searchsorted(counts / np.log2(counts + 1), ratios), self.opened)

    def suffices(self, curve: Floats) -> bool:
        if self.rounds >= _ROUNDS:
            return True
        if len(curve) < self.limit:
            return False
        holds = self._least_worth(curve)[self.depth] >= self.worth[self.depth] - _ROUNDING
        return bool(holds.all()) and not (self._tempting(curve) & (self.nodes() == 0)).any()

    def relax(self, curve: Floats) -> None:
        self.rounds += 1
        if len(curve) < self.limit:
            self.worth /= 8
            return
        seen = self._least_worth(curve)
        # A tight cap makes the curve look flatter than it is, so only a flat one is believed.
        lower = np.where(self.rounds > 2, 0, self.worth / 8)
        self.worth = np.minimum(self.worth, np.maximum(0.9 * seen, lower))
        self.opened |= self._tempting(curve)

    def _least_worth(self, curve: Floats) -> Floats:
        """Any number of nodes above one is a sum of twos and threes."""
        return np.minimum(self._least_gain(curve, 2), self._least_gain(curve, 3))

    def _tempting(self, curve: Floats) -> np.ndarray:
        return self.first_gain > self._least_gain(curve, 1)[self.depth] + _ROUNDING

    def _least_gain(self, curve: Floats, step: int) -> Floats:
        """By depth: the least gain a node, `step` at a time, of summaries that reach that deep."""
        gains = np.full(self.limit, np.inf)
        gains[: max(len(curve) - step, 0)] = (curve[step:] - curve[:-step]) / step
        return np.minimum.accumulate(gains[::-1])[::-1]
