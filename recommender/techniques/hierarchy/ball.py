"""A Gyrolayout in a window: where each node is drawn, how large, and whether it stands out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.data.tree import Floats, Nodes
from recommender.layouts.hyperbolic import gyrovectors
from recommender.metrics.gyrolayout_visibility import node_pixels
from recommender.metrics.visibility import visible_glyphs
from recommender.properties import cached_property
from recommender.spec import Size
from recommender.techniques.hierarchy.scope import Scope

# The most prominent nodes get links and answer the pointer; the rest are plain dots.
MOST_LINKED = 4_000
MOST_DOTS = 80_000
# A small tree is stretched until its furthest node is this far out, in hyperbolic units.
# A close-up is stretched further, so that the focus gains room at the cost of the far side.
REACH, CLOSE_UP_REACH = 1.5, 2.3
# Diameters in pixels.
DOT, LARGEST, GATEWAY, FOCUS = 3, 11, 9, 13
# The share of the plot's shorter side that the ball takes, so that its outline is not cut.
FILL = 0.99


def stretched(points: Floats, shown: Floats, reach: float = REACH) -> Floats:
    """The points, moved outwards until the furthest of those `shown` is near the rim.

    A small or collapsed tree would huddle at the centre, where the ball is almost flat and
    magnifies nothing. The Einstein scaling t ⊗ x spreads it over the ball.
    """
    furthest = np.linalg.norm(shown, axis=1).max(initial=0)
    if not 1e-9 < furthest < np.tanh(reach):
        return points
    return gyrovectors.scale(np.full(len(points), reach / np.arctanh(furthest)), points)


def best_turn(points: Floats, branches: Nodes) -> Floats:
    """The rotation to across, depth and up that spreads the nodes and mixes `branches` least.

    The focus's children always open to the right and the front, and its parent lies to the left.
    """
    visible = np.flatnonzero(node_pixels(points, 600) >= 1)
    chosen = visible[:: len(visible) // 1500 + 1]
    sample, apart = stretched(points[chosen], points[visible]), 1_000 * branches[chosen, None]
    # Few nodes are drawn large, so they are in each other's way from further apart.
    cells = np.clip(np.sqrt(len(sample)), 12, 50)
    turns = [
        np.array([[np.cos(yaw), 0, -np.sin(yaw)], [-np.sin(yaw), 0, -np.cos(yaw)], [0, 1, 0]])
        @ np.array([[0, 0, 1], [np.sin(roll), np.cos(roll), 0], [np.cos(roll), -np.sin(roll), 0]])
        for yaw in np.radians([0, 20, 40, 60])
        for roll in np.radians(range(15, 360, 30))
    ]

    def spread(turn: Floats) -> float:
        flat = sample @ turn[[0, 2]].T * cells
        # A coarse cell counts once more for each further branch that lies in it.
        unmixed = _occupied(flat / 3) / _occupied(flat / 3 + apart)
        return _occupied(flat) * unmixed**3

    return max(turns, key=spread)


def _occupied(places: Floats) -> int:
    """How many cells of the unit grid hold any of the `places`."""
    spots = np.floor(places).astype(np.int64)
    return len(np.unique(spots[:, 0] * 2**20 + spots[:, 1]))


@dataclass(frozen=True)
class Ball:
    """A tree seen from a focus. `klein` is across, in depth and up; `links` count from there."""

    scope: Scope
    klein: Floats
    links: Nodes
    size: Size
    detail: int
    close_up: bool = False

    @cached_property
    def pixels(self) -> Floats:
        return node_pixels(self.klein, min(self.size))

    @cached_property
    def visible(self) -> NDArray[np.bool_]:
        return (self.pixels >= 1) & (self.links <= self.detail)

    @cached_property
    def points(self) -> Floats:
        """Where the nodes are drawn."""
        reach = CLOSE_UP_REACH if self.close_up else REACH
        return stretched(self.klein, self.klein[self.visible], reach)

    @cached_property
    def on_screen(self) -> Floats:
        """Pixels right of the centre and above it, before any turning."""
        return self.points[:, [0, 2]] * (FILL * min(self.size) / 2)

    @cached_property
    def ranked(self) -> Nodes:
        """The visible nodes: the focus and its neighbours, then large groups that are near it."""
        nodes = np.flatnonzero(self.visible | (self.links == 0))
        prominence = self.pixels[nodes] * np.sqrt(self.scope.tree.sizes[nodes])
        order = (self.links[nodes], -prominence, np.minimum(self.links[nodes], 2))
        return nodes[np.lexsort(order)]

    @cached_property
    def folded(self) -> NDArray[np.bool_]:
        """The nodes beyond which there is more than is shown."""
        tree = self.scope.tree
        edges = tree.by_parent[
            self.visible[tree.by_parent] != self.visible[tree.parent[tree.by_parent]]
        ]
        folded = np.zeros(len(tree), dtype=bool)
        folded[edges] = folded[tree.parent[edges]] = True
        return folded & self.visible

    @property
    def drawn(self) -> Nodes:
        return self.ranked[: MOST_LINKED + MOST_DOTS]

    @cached_property
    def diameters(self) -> Nodes:
        """How many pixels across each node is drawn."""
        tree, linked = self.scope.tree, self.ranked[:MOST_LINKED]
        # End items shrink in a crowd, which would otherwise be one blot.
        crowd = np.clip(np.sqrt(150 / len(self.ranked)), 0.5, 1)
        sizes = np.minimum(self.pixels[linked], LARGEST)
        sizes *= np.where(tree.is_leaf[linked], 0.8 * crowd, 1)
        # The way to a large hidden branch must stay big enough to click.
        gateway = self.folded[linked] & (tree.sizes[linked] > len(tree) / 50)
        diameters = np.full(len(tree), DOT)
        diameters[linked] = np.maximum(sizes.round(), np.where(gateway, GATEWAY, DOT))
        diameters[self.links == 0] = FOCUS
        return diameters

    @cached_property
    def distinct(self) -> int:
        """How many drawn nodes have a pixel that no other node covers, before any turning."""
        side, diameters = min(self.size) + 2 * FOCUS, self.diameters[self.drawn]
        corners = self.on_screen[self.drawn] + (side - diameters[:, None]) / 2
        x, y = corners.round().astype(np.int64).T
        return int(np.count_nonzero(visible_glyphs(x, y, (side, side), diameters, "circle")))

    @cached_property
    def lost_neighbours(self) -> int:
        """The centre's neighbours that are too small to draw. No collapsing hides these."""
        return int(np.count_nonzero((self.links == 1) & ~self.visible))

    @property
    def clear_share(self) -> float:
        return self.distinct / (len(self.drawn) + self.lost_neighbours)
