"""The Gyrolayout of Urribarri, Castro and Martig, following Munzner's H3 where it is silent."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from recommender.data.tree import Floats, Nodes, Tree
from recommender.layouts.hyperbolic import gyrovectors as gyro
from recommender.layouts.hyperbolic.bands import band_directions, spiral_directions
from recommender.layouts.hyperbolic.voronoi import tessellate
from recommender.progress import report

LEAF_RADIUS = 0.0141
# Beyond this many children, a spiral takes the place of Voronoi cells.
LARGEST_TESSELLATED = 20
# Distinct patterns of shares that get Voronoi cells, the largest on screen first.
TESSELLATIONS = 100
# Shares are rounded to steps of 2%, so that similar families use one tessellation.
_STEP = 0.02


@dataclass(frozen=True)
class Gyrolayout:
    """Each node's frame within its parent's: x ↦ offset ⊕ turn(x). Children lie towards +z.

    Only these local steps are kept, as a deep tree's far nodes all round to the ball's boundary.
    """

    tree: Tree
    offsets: Floats
    turns: Floats

    def seen_from(self, focus: int, upright: int | None = None) -> tuple[Floats, Nodes]:
        """Every node's Klein coordinates with `focus` at the centre, and its links from there.

        They are those of the view from `upright`, moved by x ↦ (−focus) ⊕ x and not turned.
        """
        points, _, links = self._frames(focus)
        if upright is not None and upright != focus:
            points = gyro.rotate(self._frames(upright)[1][focus], points)
        return points, links

    def _frames(self, focus: int) -> tuple[Floats, Floats, Nodes]:
        """Every node's offset and turn within the frame of `focus`, and its links from there."""
        offsets, turns, toward = self.offsets.copy(), self.turns.copy(), self.tree.parent.copy()
        # Hang the tree from the focus: the steps on the way to the root run backwards.
        line = np.array(self.tree.lineage(focus))
        upper, lower = line[:-1], line[1:]
        turns[upper] = self.turns[lower] * (1, -1, -1, -1)
        offsets[upper] = -gyro.rotate(turns[upper], self.offsets[lower])
        toward[upper] = lower
        offsets[focus], turns[focus], toward[focus] = 0, (1, 0, 0, 0), -1

        links = (toward >= 0).astype(np.int64)
        climbing = np.flatnonzero(toward >= 0)
        while len(climbing):
            # Motions are associative, so each pass doubles the stretch that a frame spans.
            step = toward[climbing]
            base, turn = offsets[step], turns[step]
            onward = gyro.rotate(turn, offsets[climbing])
            offsets[climbing] = gyro.add(base, onward)
            turn = gyro.combine(gyro.gyration(base, onward), turn)
            turns[climbing] = gyro.combine(turn, turns[climbing])
            links[climbing] += links[step]
            toward[climbing] = toward[step]
            climbing = climbing[toward[climbing] >= 0]
        return offsets, turns, links


def gyrolayout(tree: Tree, tessellations: int = TESSELLATIONS) -> Gyrolayout:
    """Lay the tree out; with no `tessellations`, bands stand in for the Voronoi cells."""
    radii = hemisphere_radii(tree)
    directions = _directions(tree, radii, tessellations)
    offsets = gyro.scale(radii[tree.parent], directions * math.tanh(1))
    offsets[tree.root] = 0
    # The shortest rotation from +z to the direction, then a quarter twist, or a binary tree
    # would lie in one plane.
    x, y, z = directions.T
    swing = np.column_stack([1 + z, -y, x + 1e-12, np.zeros(len(tree))])
    swing /= np.linalg.norm(swing, axis=1, keepdims=True)
    twist = np.broadcast_to(np.array([1, 0, 0, 1]) / math.sqrt(2), swing.shape)
    return Gyrolayout(tree, offsets, gyro.combine(swing, twist))


def hemisphere_radii(tree: Tree) -> Floats:
    """Bottom up: sinh²ρ = 1.8·Σ(cosh ρ_child − 1), and never less than the largest child's."""
    # Held as cosh ρ − 1, which is a child's disc area over 2π.
    discs = [math.cosh(LEAF_RADIUS) - 1] * len(tree)
    sums = [0.0] * len(tree)
    order = tree.top_down[::-1]
    for node, above in zip(order.tolist(), tree.parent[order].tolist(), strict=True):
        disc = discs[node] = max(discs[node], math.sqrt(1 + 1.8 * sums[node]) - 1)
        if above >= 0:
            sums[above] += disc
            if disc > discs[above]:
                discs[above] = disc
    return np.arccosh(np.array(discs) + 1)


def _directions(tree: Tree, radii: Floats, tessellations: int) -> Floats:
    """Where each node lies from its parent. The root has no grandparent, so it uses a sphere."""
    directions = np.tile([0.0, 0.0, 1.0], (len(tree), 1))
    if len(tree) == 1:
        return directions
    discs = np.cosh(radii) - 1
    order = tree.largest_first(discs)
    family = tree.parent[order]
    shares = discs[order] / np.bincount(family, discs[order])[family]
    large = tree.child_counts[family] > LARGEST_TESSELLATED
    for chosen, spread in ((~large, band_directions), (large, spiral_directions)):
        if chosen.any():
            above = family[chosen]
            directions[order[chosen]] = spread(shares[chosen], above, above == tree.root)
    if tessellations:
        patterns = _largest_patterns(tree, radii, shares)[:tessellations]
        for done, ((whole, steps), parents) in enumerate(patterns):
            report(done / len(patterns), "Laying out the tree")
            places = tree.first_child[parents][:, None] + np.arange(len(steps))
            directions[order[places]] = _sites(whole, steps)
    return directions


def _largest_patterns(
    tree: Tree, radii: Floats, shares: Floats
) -> list[tuple[tuple[bool, tuple[int, ...]], list[int]]]:
    """The parents that share each pattern of rounded shares, by the area they take together."""
    steps = np.round(np.log(shares) / _STEP).astype(int).tolist()
    parents = np.flatnonzero((tree.child_counts > 1) & (tree.child_counts <= LARGEST_TESSELLATED))
    firsts, counts = tree.first_child[parents].tolist(), tree.child_counts[parents].tolist()
    patterns = defaultdict(list)
    for parent, first, count in zip(parents.tolist(), firsts, counts, strict=True):
        patterns[parent == tree.root, tuple(steps[first : first + count])].append(parent)
    return sorted(patterns.items(), key=lambda item: (not item[0][0], -(radii[item[1]] ** 2).sum()))


@lru_cache(maxsize=4096)
def _sites(whole: bool, steps: tuple[int, ...]) -> Floats:
    return tessellate(np.exp(np.array(steps) * _STEP), whole).sites
