"""Sunburst arcs: one ring a level, each node's angle in proportion to its weight."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.data.tree import Floats, Tree
from recommender.properties import cached_property

# An arc needs this many pixels each way, or a line between it and the next would swallow it.
SMALLEST_OUTLINED = 2


@dataclass(frozen=True)
class Arcs:
    """Each node's `sweep` in turns; its ring begins at `hub + (depth - 1) * ring`.

    The `outlined` arcs are those that can be told from their neighbours.
    """

    tree: Tree
    sweep: Floats
    hub: float
    ring: float
    visible: NDArray[np.bool_]
    outlined: NDArray[np.bool_]
    within_rings: int

    @cached_property
    def start(self) -> Floats:
        """Where each arc begins. The largest siblings come first, so that slivers lie together."""
        tree = self.tree
        return tree.sum_above(tree.sum_before(self.sweep, tree.largest_first(self.sweep)))

    @property
    def share(self) -> float:
        return float(self.visible.mean())

    @property
    def clear_share(self) -> float:
        return float(self.outlined.sum() / self.within_rings)


def arcs(tree: Tree, radius: float, depth: int, weighted: bool = True) -> Arcs:
    """An arc is visible within `depth` rings if it is a pixel long at mid-ring and a pixel thick.

    A thin parent can have a child that reaches a pixel further out; that child counts.
    """
    totals = tree.totals if weighted and tree.totals[tree.root] > 0 else tree.leaf_counts
    sweep = totals / totals[tree.root]
    rings = max(1, min(depth, tree.height))
    hub = max(radius / (rings + 1.5), radius / 8)
    ring = (radius - hub) / rings
    middle = hub + (tree.depth - 0.5) * ring
    within, least = tree.depth <= rings, np.minimum(2 * np.pi * middle * sweep, ring)
    visible, outlined = within & (least >= 1), within & (least >= SMALLEST_OUTLINED)
    visible[tree.root] = outlined[tree.root] = True
    return Arcs(tree, sweep, hub, ring, visible, outlined, int(within.sum()))
