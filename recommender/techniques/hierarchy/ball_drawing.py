"""Draws a Gyrolayout: in three dimensions for the page, and flat for a thumbnail."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.tree import Floats, Nodes
from recommender.layouts.hyperbolic import gyrovectors
from recommender.metrics.gyrolayout_visibility import node_pixels
from recommender.plotting import theme
from recommender.plotting.lettering import escape, shorten, text_width
from recommender.plotting.plot import Plot
from recommender.properties import cached_property
from recommender.spec import Size
from recommender.techniques.hierarchy.scope import Scope, tint

# The most prominent nodes get links and answer the pointer; the rest are plain dots.
MOST_LINKED = 4_000
MOST_DOTS = 80_000
MOST_LABELS = 22
AREA_A_LABEL = 9_000
# A close-up stretches a small tree until its furthest node is this far out, in hyperbolic units.
CLOSE_UP_REACH = 1.5
# Coordinates travel as 16-bit whole numbers.
_UNIT = 30_000
_LANDSCAPE = (1.33, 1)


def turned_to_viewer(points: Floats, branches: Nodes) -> Floats:
    """The layout as across, depth and up, from the side that mixes its `branches` least.

    The focus's children always open to the right and the front, and its parent lies to the left.
    """
    visible = np.flatnonzero(node_pixels(points, 600) >= 1)
    chosen = visible[:: len(visible) // 1500 + 1]
    sample, apart = points[chosen], 1_000 * branches[chosen, None]
    # Few nodes are drawn large, so they are in each other's way from further apart.
    cells = np.clip(np.sqrt(len(sample)), 12, 50)
    turns = [
        np.array([[np.cos(yaw), 0, -np.sin(yaw)], [-np.sin(yaw), 0, -np.cos(yaw)], [0, 1, 0]])
        @ np.array([[0, 0, 1], [np.sin(roll), np.cos(roll), 0], [np.cos(roll), -np.sin(roll), 0]])
        for yaw in np.radians([0, 20, 40, 60])
        for roll in np.radians(range(15, 360, 30))
    ]

    def spread(turn: Floats) -> float:
        flat = sample @ turn[[0, 2]].T
        flat *= cells / np.abs(flat / _LANDSCAPE).max(initial=1e-9)
        # A coarse cell counts once more for each further branch that lies in it.
        unmixed = _occupied(flat / 3) / _occupied(flat / 3 + apart)
        return _occupied(flat) * unmixed**2

    return points @ max(turns, key=spread).T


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
        """Where the nodes are drawn.

        Near the centre the ball is almost flat, so a small tree's focus would get no more room
        than the rest. A close-up gives it that room, by the Einstein scaling t ⊗ x.
        """
        furthest = np.linalg.norm(self.klein, axis=1).max()
        if not self.close_up or not 0 < furthest < np.tanh(CLOSE_UP_REACH):
            return self.klein
        stretch = np.full(len(self.klein), CLOSE_UP_REACH / np.arctanh(furthest))
        return gyrovectors.scale(stretch, self.klein)

    @cached_property
    def reach(self) -> float:
        """The radius that fills the window: less than the ball's if the tree is near its centre."""
        furthest = np.linalg.norm(self.points[self.visible], axis=1).max(initial=0)
        return float(np.clip(furthest * 1.08, 0.02, 1))

    @cached_property
    def zoom(self) -> float:
        """A tree that stays clear of the rim is enlarged until its first view fills the plot."""
        spread = np.abs(self.points[self.visible][:, [0, 2]]).max(axis=0, initial=1e-9) / self.reach
        room = (np.array(self.size) - 50) / min(self.size)
        return 1.0 if self.reach == 1 else float(np.clip((room / spread).min(), 1, 2))

    @cached_property
    def on_screen(self) -> Floats:
        """Pixels right of the centre and above it, before any turning."""
        return self.points[:, [0, 2]] * (min(self.size) / 2 * self.zoom / self.reach)

    @cached_property
    def distinct(self) -> int:
        """How many different pixels the visible nodes' centres fall on."""
        return _occupied(self.on_screen[self.visible])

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


def _places(ball: Ball, nodes: Nodes, flat: bool) -> dict[str, Any]:
    whole = np.round(ball.points[nodes] * (_UNIT / ball.reach)).astype(np.int16)
    return _coordinates(whole, flat)


def _coordinates(points: np.ndarray, flat: bool) -> dict[str, Any]:
    x, y, z = np.ascontiguousarray(points.T)
    return (
        {"type": "scatter", "x": x, "y": z}
        if flat
        else {"type": "scatter3d", "x": x, "y": y, "z": z}
    )


def _lines(points: Floats, colour: str, width: float, flat: bool) -> dict[str, Any]:
    """One polyline for each row of `points`."""
    parted = np.concatenate([points, np.full((len(points), 1, 3), np.nan)], axis=1)
    line = {"mode": "lines", "line": {"color": colour, "width": width}, "hoverinfo": "skip"}
    return {**_coordinates(parted.reshape(-1, 3).astype(np.float32), flat), **line}


def _outline(ball: Ball, flat: bool) -> list[dict[str, Any]]:
    """Three great circles of the ball, which show how it is turned."""
    angle = np.linspace(0, 2 * np.pi, 97)
    circle = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle]) * _UNIT
    circles = np.stack([np.roll(circle, shift, axis=1) for shift in range(3)])
    return [_lines(circles, theme.GRID, 2, flat)] if ball.reach == 1 else []


def _traces(ball: Ball, flat: bool = False) -> list[dict[str, Any]]:
    """Geodesics are straight in the Klein ball, so links are plain segments."""
    tree, ranked = ball.scope.tree, ball.ranked
    linked = ranked[: MOST_LINKED // 4 if flat else MOST_LINKED]
    texts = [] if flat else ball.scope.names.hovers(linked.tolist(), budget=600_000)
    answering = linked if flat else linked[: len(texts)]
    dots = ranked[len(answering) : 0 if flat else MOST_LINKED + MOST_DOTS]
    children = linked[(linked != tree.root) & ball.visible[tree.parent[linked]]]

    found = _outline(ball, flat)
    for branch in np.unique(ball.scope.branches[ranked]).tolist():
        ends = children[ball.scope.branches[children] == branch]
        segments = ball.points[np.column_stack([tree.parent[ends], ends])] * (_UNIT / ball.reach)
        found += [_lines(segments, tint(branch, 0.65), 2, flat)] * bool(len(ends))
        if len(small := dots[ball.scope.branches[dots] == branch]):
            marker = {"color": tint(branch, 0.8), "size": 1.5}
            plain = {"mode": "markers", "marker": marker, "hoverinfo": "skip", "name": "nodes"}
            found.append({**_places(ball, small, flat), **plain})
    for folded in (False, True):
        if len(places := np.flatnonzero(ball.folded[answering] == folded)):
            hover = [texts[at] for at in places] if texts else None
            found.append(_markers(ball, answering[places], hover, folded, flat))
    return found


def _markers(
    ball: Ball, nodes: Nodes, texts: list[str] | None, folded: bool, flat: bool
) -> dict[str, Any]:
    colours = [theme.FAINT, *theme.PALETTE]
    # Nodes shrink in a crowd, which would otherwise be one blot.
    crowd = np.clip(np.sqrt(150 / len(ball.ranked)), 0.5, 1)
    ends = ball.scope.tree.is_leaf[nodes]
    sizes = np.clip(ball.pixels[nodes], 2, 11) * np.where(ends, 0.8 * crowd, 1)
    # The way to a large hidden branch must stay big enough to click.
    tree = ball.scope.tree
    gateway = folded & (tree.sizes[nodes] > len(tree) / 50)
    sizes = np.where(ball.links[nodes] == 0, 13, np.maximum(sizes, np.where(gateway, 9, 2)))
    return {
        **_places(ball, nodes, flat),
        "name": "nodes",
        "mode": "markers",
        "marker": {
            "symbol": "diamond" if folded else "circle",
            # Plotly draws a list of sizes in three dimensions smaller than in two.
            "size": (sizes * (1 if flat else 1.5)).astype(np.float32),
            "color": (ball.scope.branches[nodes] + 1).astype(np.int8),
            "colorscale": theme.colorscale(colours),
            "cmin": 0,
            "cmax": len(colours) - 1,
            "opacity": 1,
            "line": {"width": 0},
        },
        "customdata": nodes.tolist(),
        "hovertext": texts,
        "hoverinfo": "skip" if flat else "text",
    }


def _labels(ball: Ball) -> list[dict[str, Any]]:
    """Names for the most prominent nodes, leaving out those that would collide at the start."""
    tree, taken, labels = ball.scope.tree, np.zeros((0, 3)), []
    named = [n for n in ball.ranked[:3000].tolist() if tree.labels[n] or ball.links[n] == 0]
    for node in named[:400]:
        text = shorten(ball.scope.names.name(node), 130, 11)
        (x, y), half = ball.on_screen[node], text_width(text, 11) * 0.54 + 5
        beside = np.abs(taken[:, 0] - x) < taken[:, 2] + half
        outside = abs(x) + half > ball.size[0] / 2 or y + 22 > ball.size[1] / 2
        if outside or (beside & (np.abs(taken[:, 1] - y) < 20)).any():
            continue
        taken = np.vstack([taken, (x, y, half)])
        place = dict(zip("xyz", (ball.points[node] * _UNIT / ball.reach).tolist(), strict=True))
        style = {"size": 11, "weight": 700 if ball.links[node] == 0 else 400}
        look = {
            "showarrow": False,
            "yshift": 13,
            "bgcolor": "rgba(255,255,255,0.7)",
            "borderpad": 0,
        }
        labels.append({**place, **look, "text": escape(text), "font": style})
        if len(labels) >= min(MOST_LABELS, ball.size[0] * ball.size[1] / AREA_A_LABEL):
            break
    return labels


def _scene(ball: Ball) -> dict[str, Any]:
    """An orthographic view, as the visibility measure assumes, that the ball just fills."""
    axis = {"visible": False, "range": [-_UNIT, _UNIT], "showspikes": False}
    # Plotly's orthographic camera spans two units of the scene's height.
    extent = 2 * ball.zoom * min(ball.size) / ball.size[1]
    return {
        **dict.fromkeys(("xaxis", "yaxis", "zaxis"), axis),
        "aspectmode": "manual",
        "aspectratio": dict.fromkeys("xyz", extent),
        "camera": {"projection": {"type": "orthographic"}, "eye": {"x": 0, "y": -4, "z": 0}},
        "dragmode": "orbit",
        "annotations": _labels(ball),
    }


def plot(ball: Ball) -> Plot:
    hint = "Drag to turn it. Click an item to bring it to the centre."
    hint += " Diamonds have more behind them." * bool(ball.folded.any())
    return Plot(_traces(ball), remark=hint, layout={"scene": _scene(ball)})


def flat_plot(ball: Ball) -> Plot:
    reach = (side / min(ball.size) * _UNIT / ball.zoom for side in ball.size)
    x, y = ({"visible": False, "range": [-end, end]} for end in reach)
    return Plot(_traces(ball, flat=True), x, y, margins={"left": 16, "bottom": 16})
