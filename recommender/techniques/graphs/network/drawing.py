"""The traces of a diagram of nodes and links."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from recommender.data.table import Floats, Ints
from recommender.layouts.network.grouping import components
from recommender.plotting import theme, words
from recommender.plotting.aggregates import Measure
from recommender.plotting.canvas import NARROW
from recommender.plotting.lettering import escape
from recommender.plotting.plot import Legend, Plot, Trace
from recommender.techniques.graphs.network.diagram import NAME_SIZE, Diagram, diagram_of
from recommender.techniques.graphs.network.graph import Graph, graph_of, measure_of
from recommender.techniques.graphs.network.wording import link_name, weight_name
from recommender.techniques.view import View

# Below this modularity, a split into communities is little better than any other.
CLEAR_MODULARITY = 0.3
MOST_COLOURS, FEWEST_MEMBERS = 8, 3
LINK = "#6b7682"
_HALO = ", ".join(f"{x}px {y}px 1px white" for x in (-1, 1) for y in (-1, 1))
_HOVER = {"hovertemplate": "%{hovertext}<extra></extra>"}


def _coloured(diagram: Diagram, most: int = MOST_COLOURS) -> Ints:
    """The largest communities, in the order of their strongest nodes."""
    sizes = np.bincount(diagram.community)
    largest = np.argsort(-sizes, kind="stable")[:most]
    return np.sort(largest[sizes[largest] >= FEWEST_MEMBERS])


def colours_help(diagram: Diagram) -> bool:
    """Whether communities are clear, hold most nodes, and are not just the separate components."""
    coloured, (a, b) = _coloured(diagram), diagram.community[diagram.ends.T]
    most = len(coloured) > 1 and np.isin(diagram.community, coloured).mean() >= 0.5
    return bool(most and diagram.modularity >= CLEAR_MODULARITY and (a != b).any())


def _path(*corners: Floats) -> dict[str, Any]:
    """One line through the corners for each link, with gaps between them."""
    points = np.stack([*corners, np.full_like(corners[0], np.nan)], axis=1).reshape(-1, 2).round(2)
    unseen = {"hoverinfo": "skip", "showlegend": False}
    return {"type": "scatter", "mode": "lines", "x": points[:, 0], "y": points[:, 1], **unseen}


def _links(graph: Graph, diagram: Diagram) -> list[Trace]:
    tails, tips, widths = diagram.tails, diagram.heads, diagram.widths
    lengths = np.hypot(*(tips - tails).T).clip(1e-9)[:, None]
    along = (tips - tails) / lengths
    arrows = np.minimum(6 + 1.5 * widths[:, None], 0.6 * lengths) * graph.directed
    heads, wings = tips - along * arrows, along[:, ::-1] * (-1, 1) * arrows * 0.38
    negative = graph.weights[: len(widths)] < 0
    aside = (diagram.ends != 0).all(axis=1) & (graph.focus is not None)
    styles = np.column_stack([~aside, widths, negative])
    traces = []
    for style in np.unique(styles, axis=0):
        own, (main, width, below) = (styles == style).all(axis=1), style.tolist()
        colour = theme.translucent(theme.ACCENT if below else LINK, 0.55 if main else 0.2)
        traces.append(_path(tails[own], heads[own]) | {"line": {"color": colour, "width": width}})
        if graph.directed:
            fill = theme.translucent(theme.ACCENT if below else LINK, 0.9 if main else 0.3)
            arrow = _path(tips[own], (heads + wings)[own], (heads - wings)[own], tips[own])
            traces.append(arrow | {"fill": "toself", "fillcolor": fill, "line": {"width": 0}})
    return traces


def link_hover(graph: Graph, measure: Measure, link: int) -> str:
    weighed = graph.weighted or measure.column is not None
    lines = [link_name(graph, link), *[measure.show(graph.weights[link])] * weighed]
    return "<br>".join(map(escape, lines))


def _link_hovers(graph: Graph, diagram: Diagram, measure: Measure) -> Trace:
    """Plotly has no hover along a line, so each link has an unseen point on it."""
    shares = np.array([0.55, 0.4, 0.7, 0.25])[:, None, None]
    tried = diagram.tails + shares * (diagram.heads - diagram.tails)
    # One that lay on a node would take that node's hover and clicks.
    gaps = (np.linalg.norm(own[:, None] - diagram.centres, axis=2) - diagram.radii for own in tried)
    free = np.array([gap.min(axis=1) >= 5 for gap in gaps])
    links = np.flatnonzero(free.any(axis=0))
    x, y = tried[free.argmax(axis=0)[links], links].T
    texts = [link_hover(graph, measure, link) for link in links.tolist()]
    points = {"type": "scatter", "mode": "markers", "x": x, "y": y, "showlegend": False}
    return {**points, "marker": {"size": 2, "opacity": 0}, "hovertext": texts, **_HOVER}


def _node_hover(graph: Graph, measure: Measure, node: int) -> str:
    lines = [words.brief(graph.names[node], 80)]
    lines.append(f"Linked to {words.count(int(graph.degree[node]), 'other')}")
    if graph.weighted:
        lines.append(f"Its links together: {measure.show(graph.strength[node])}")
    return "<br>".join(map(escape, lines))


def _groups(view: View, graph: Graph, diagram: Diagram) -> list[tuple[str, str, Ints]]:
    """The label, colour and members of each trace of nodes."""
    every = np.arange(len(diagram.nodes))
    if not view["communities"]:
        if graph.focus is None:
            return [("", theme.MAIN, every)]
        return [("", theme.PALETTE[1], every[:1]), ("", theme.MAIN, every[1:])]
    coloured = _coloured(diagram, MOST_COLOURS if view.width >= NARROW else 5)
    groups = []
    for number, colour in zip(coloured, theme.PALETTE, strict=False):
        members = every[diagram.community == number]
        groups.append((graph.names[diagram.nodes[members[0]]], colour, members))
    rest = every[~np.isin(diagram.community, coloured)]
    return groups + [("Smaller groups", theme.OTHER, rest)] * bool(len(rest))


def _key(graph: Graph, diagram: Diagram, measure: Measure) -> Iterator[str]:
    """How to read the marks."""
    part = np.full(len(graph.names), -1)
    part[diagram.nodes] = components(len(diagram.nodes), diagram.ends)
    a, b = part[graph.ends.T]
    if ((a != b) & (a >= 0) & (b >= 0)).any():
        yield "Links that are left out join some of the parts."
    overall = " in the whole network" * (graph.focus is not None)
    if graph.weighted:
        yield f"Size and thickness show {weight_name(measure)}{overall}."
    else:
        yield f"Larger nodes have more links{overall}."
    if graph.weights[: len(diagram.ends)].min() < 0:
        yield "Red links are negative."


def plot_diagram(view: View, omitted: str) -> Plot:
    graph, diagram, measure = graph_of(view), diagram_of(view), measure_of(view)
    traces = [*_links(graph, diagram), _link_hovers(graph, diagram, measure)]
    groups = _groups(view, graph, diagram)
    for label, colour, members in groups:
        (x, y), nodes = diagram.centres[members].T, diagram.nodes[members].tolist()
        marker = {"size": 2 * diagram.radii[members], "color": colour, "opacity": 1}
        traces.append(
            {"type": "scatter", "mode": "markers", "x": x, "y": y, "customdata": nodes, **_HOVER}
            | {"marker": {**marker, "line": {"width": 0}}, "name": theme.legend_name(label)}
            | {"hovertext": [_node_hover(graph, measure, node) for node in nodes]}
        )
    named = np.flatnonzero(~np.isnan(diagram.places[:, 0]))
    x, y = diagram.places[named].T
    traces.append(
        {"type": "scatter", "mode": "text", "x": x, "y": y, "hoverinfo": "skip"}
        | {"text": [escape(diagram.names[at]) for at in named], "showlegend": False}
        | {"textfont": {"size": NAME_SIZE, "color": theme.INK, "shadow": _HALO}}
    )
    legend = None
    if view["communities"]:
        legend = Legend("Closely linked group around", [g[0] for g in groups], toggles=False)
    remark = " ".join(filter(None, [omitted, *_key(graph, diagram, measure)]))
    return Plot.in_pixels(view.size, traces, legend=legend, remark=remark)
