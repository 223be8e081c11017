"""The links between the strongest nodes as an ordered matrix, in which nothing crosses."""

from dataclasses import dataclass

import numpy as np

from recommender.data.table import Ints
from recommender.layouts.network.grouping import matrix_order
from recommender.plotting import theme
from recommender.plotting.axes import LABEL_PITCH, LabelAxis, log_tick_labels
from recommender.plotting.plot import ColourBar, Plot
from recommender.techniques.basic.heatmap import SHADES
from recommender.techniques.graphs.network.drawing import link_hover
from recommender.techniques.graphs.network.graph import (
    Graph,
    ends_of,
    graph_key,
    graph_of,
    measure_of,
)
from recommender.techniques.view import View

MOST_NODES = 100
# Shades go on a log scale when the strongest link is this many times the median.
SKEWED = 20


@dataclass(frozen=True)
class Matrix:
    """`cells` holds the link from each of `rows` to each of `columns`, or -1."""

    rows: Ints
    columns: Ints
    cells: Ints
    across: LabelAxis
    down: LabelAxis

    @property
    def readability(self) -> float:
        return float(self.across.legible.mean() * self.down.legible.mean())


def fitting_nodes(view: View) -> int:
    """As many as have room for their names, which are slanted along the bottom."""
    room = int(min(view.height / LABEL_PITCH, view.width / (LABEL_PITCH * 2**0.5)))
    return max(min(room, MOST_NODES, len(graph_of(view).nodes)), 2)


def links_among(graph: Graph, count: int) -> Ints:
    """The links between the `count` strongest nodes, the focus among them."""
    nodes = graph.nodes
    nodes = nodes[np.argsort(nodes != graph.focus, kind="stable")][:count]
    links = np.flatnonzero(np.isin(graph.ends, nodes).all(axis=1))
    # Hubs need not be linked to each other.
    return links if len(links) else np.arange(min(count // 2, len(graph.ends)))


def matrix_of(view: View) -> Matrix:
    key = "network matrix", graph_key(view), view["nodes"], view.size
    return view.data.cached(key, lambda: _lay_out(view))


def _lay_out(view: View) -> Matrix:
    graph = graph_of(view)
    links = links_among(graph, view["nodes"])
    nodes = np.unique(graph.ends[links])
    a, b = nodes.searchsorted(graph.ends[links]).T
    cells = np.full((len(nodes), len(nodes)), -1)
    cells[a, b] = links
    if not graph.directed:
        cells[b, a] = links
    order = matrix_order(np.where(cells >= 0, np.abs(graph.weights[cells]), 0))
    rows, columns = (order[cells.max(axis=axis)[order] >= 0] for axis in (1, 0))
    start, end = (column.caption if graph.directed else "" for column in ends_of(view))

    def axis(title: str, places: Ints, across: bool) -> LabelAxis:
        return LabelAxis(title, tuple(graph.names[n] for n in nodes[places]), view.size, across)

    return Matrix(
        nodes[rows],
        nodes[columns],
        cells[np.ix_(rows, columns)],
        axis(end, columns, True).slanted_to_fit(),
        axis(start, rows, False),
    )


def plot_matrix(view: View, omitted: str) -> Plot:
    graph, matrix, measure = graph_of(view), matrix_of(view), measure_of(view)
    shades = np.where(matrix.cells >= 0, graph.weights[matrix.cells], np.nan)
    low, high = np.nanmin(shades), np.nanmax(shades)
    ramp: tuple[str, ...] = SHADES
    key: ColourBar | None = ColourBar(measure.axis_title(graph.repeated))
    if low < 0:
        high = max(high, -low)
        low, ramp = -high, (theme.ACCENT, theme.GRID, theme.MAIN)
    elif low == high:
        low, ramp = 0, (theme.MAIN, theme.MAIN)
        key = key if graph.weighted else None
    elif key and high > SKEWED * np.nanmedian(shades):
        key = ColourBar(f"{key.title} (log scale)", log_tick_labels(low, high))
        low, high, shades = np.log10(low), np.log10(high), np.log10(shades)
    hover = [[link_hover(graph, measure, at) if at >= 0 else "" for at in r] for r in matrix.cells]
    trace = {"type": "heatmap", "z": shades, "zmin": low, "zmax": high, "xgap": 1, "ygap": 1}
    trace |= {"colorscale": theme.colorscale(ramp), "showscale": key is not None}
    trace |= {"hovertext": hover, "hovertemplate": "%{hovertext}<extra></extra>"}
    trace["customdata"] = [[node] * len(matrix.columns) for node in matrix.rows.tolist()]
    order = "A filled cell is a link; names with like links stand together."
    return Plot(
        [{**trace, "hoverongaps": False}],
        matrix.across,
        matrix.down,
        colour_bar=key,
        remark=f"{omitted} {order}".strip(),
    )
