"""Nodes and links in pixels: the one geometry that is measured and drawn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.data.table import Floats, Ints
from recommender.layouts.network.grouping import communities
from recommender.layouts.network.placement import Shape, place_nodes, shapes_of
from recommender.layouts.network.spacing import place_names, spread
from recommender.metrics.network import clear_discs, link_crossings
from recommender.plotting.lettering import shorten, text_width
from recommender.properties import cached_property
from recommender.spec import Size
from recommender.techniques.graphs.network.graph import Graph, graph_key, graph_of
from recommender.techniques.view import View

# A link is hard to follow through more crossings than this, or through ones closer together.
MOST_CROSSINGS, PIXELS_A_CROSSING = 10, 8
NAME_SIZE, NAME_HEIGHT = 11, 13
SMALLEST_RADIUS, LARGEST_RADIUS = 3, 20
# The most of the window that discs cover, and the pixels for each name that is kept room for.
INK, PIXELS_A_KEPT_NAME = 0.04, 12_000
PIXELS_A_NAME = 5_000


@dataclass(frozen=True)
class Diagram:
    """`nodes` are the graph's numbers, the most important first; `ends` are places among them.

    A link runs from its tail to its head, between the rims of its nodes. `names` belong to the
    first nodes, reach `halves` from their middles, and stand at `places`, which are NaN where
    there was no room.
    """

    nodes: Ints
    centres: Floats
    radii: Floats
    community: Ints
    modularity: float
    ends: Ints
    widths: Floats
    tails: Floats
    heads: Floats
    names: list[str]
    halves: Floats
    size: Size
    visible: NDArray[np.bool_]
    crossings: Ints

    @cached_property
    def places(self) -> Floats:
        return place_names(self.centres, self.radii, self.ends, self.halves, self.size)

    @property
    def followable(self) -> NDArray[np.bool_]:
        lengths = np.hypot(*(self.heads - self.tails).T)
        return self.crossings <= np.minimum(MOST_CROSSINGS, lengths / PIXELS_A_CROSSING)

    @property
    def readability(self) -> float:
        return float(min(self.visible.mean(), self.followable.mean()))


@dataclass(frozen=True)
class _Layout:
    """The part of a diagram that is the same in any window."""

    nodes: Ints
    ends: Ints
    community: Ints
    modularity: float
    shapes: list[Shape]


def diagram_of(view: View) -> Diagram:
    graph = graph_of(view)
    links = min(view["links"], len(graph.ends))
    key = graph_key(view), links
    layout = view.data.cached(("network layout", key), lambda: _lay_out(graph, links))
    return view.data.cached(
        ("network diagram", key, view.size), lambda: _in_window(graph, layout, view.size)
    )


def _lay_out(graph: Graph, links: int) -> _Layout:
    nodes = np.unique(graph.ends[:links])
    nodes = nodes[np.argsort(nodes != graph.focus, kind="stable")]
    place = np.zeros(nodes.max() + 1, np.int64)
    place[nodes] = np.arange(len(nodes))
    ends = place[graph.ends[:links]]
    community, modularity = communities(len(nodes), ends, np.abs(graph.weights[:links]))
    return _Layout(nodes, ends, community, modularity, shapes_of(ends, community))


def _in_window(graph: Graph, layout: _Layout, size: Size) -> Diagram:
    nodes, ends, links = layout.nodes, layout.ends, len(layout.ends)
    sizes, area = np.abs(graph.weights[:links]), size[0] * size[1]
    radii = _radii(graph.strength[nodes], area)
    named = nodes[: max(area // PIXELS_A_NAME, 20)].tolist()
    names = [shorten(graph.names[node], min(150, size[0] / 3), NAME_SIZE) for node in named]
    halves = np.array([(text_width(name, NAME_SIZE), NAME_HEIGHT) for name in names]) / 2
    kept = halves[: max(area // PIXELS_A_KEPT_NAME, 3)]
    centres = spread(place_nodes(layout.shapes, size), radii, kept, size)
    widths = _widths(sizes, area) if graph.weighted else np.full(links, 1.25)
    tails, heads = _segments(centres, radii, ends, widths)
    return Diagram(
        nodes,
        centres,
        radii,
        layout.community,
        layout.modularity,
        ends,
        widths,
        tails,
        heads,
        names,
        halves,
        size,
        clear_discs(centres, radii),
        link_crossings(tails, heads, ends),
    )


def _radii(strength: Floats, area: int) -> Floats:
    """Areas in proportion to strength, but none too small to see."""
    shares = strength / strength.max()
    largest = min((INK * area / np.pi / shares.sum()) ** 0.5, LARGEST_RADIUS, area**0.5 / 26)
    return (largest * np.sqrt(shares)).clip(SMALLEST_RADIUS)


def _widths(sizes: Floats, area: int) -> Floats:
    """In steps, since plotly draws all lines of a trace alike."""
    widest = np.clip(area**0.5 / 100, 3.5, 7)
    shares = sizes / sizes.max()
    # Where links are much alike, all would be thick.
    widest = min(widest, 2 / np.median(shares) ** 0.7)
    return (np.round(2 * widest * shares**0.7) / 2).clip(0.75)


def _segments(centres: Floats, radii: Floats, ends: Ints, widths: Floats) -> tuple[Floats, Floats]:
    """The links of a pair that is linked both ways run side by side."""
    a, b = ends.T
    span = centres[b] - centres[a]
    along = span / np.hypot(*span.T).clip(1e-9)[:, None]
    paired = np.isin(a * len(centres) + b, b * len(centres) + a)
    aside = along[:, ::-1] * (-1, 1) * (paired * (widths / 2 + 1.5))[:, None]
    return centres[a] + along * radii[a, None] + aside, centres[b] - along * radii[b, None] + aside
