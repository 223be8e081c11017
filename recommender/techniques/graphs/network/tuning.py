"""How many links a window holds, and when a matrix does better."""

from collections.abc import Callable
from typing import Any

import numpy as np

from recommender.techniques.graphs.network.diagram import PIXELS_A_NAME, diagram_of
from recommender.techniques.graphs.network.graph import Graph, graph_of, is_directed, measure_of
from recommender.techniques.graphs.network.matrix import fitting_nodes, links_among
from recommender.techniques.view import View

STEPS = (1, 3, 5, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 125, 150, 200, 250, 300, 400, 500, 750)
MOST_LINKS = 1_000
# Tuning draws no more nodes than have this many pixels each, nor than are laid out quickly.
PIXELS_A_NODE, MOST_TUNED_NODES = 1_500, 350
# With more nodes than this for each link, most components are pairs.
SCATTERED = 1.5
# A diagram that holds this share of all weight is kept. Below it, a matrix must hold clearly more.
ENOUGH, CLEARLY_MORE = 0.5, 1.25


def _node_count(graph: Graph, links: int) -> int:
    return len(np.unique(graph.ends[:links]))


def link_counts(view: View) -> list[int]:
    """Rising numbers of links whose nodes have room."""
    graph = graph_of(view)
    every, area = len(graph.ends), view.width * view.height

    def has_room(links: int) -> bool:
        nodes = _node_count(graph, links)
        # Scattered pairs show no structure, and say nothing without their names.
        each = PIXELS_A_NAME if nodes > SCATTERED * links else PIXELS_A_NODE
        return nodes <= np.clip(area // each, 10, MOST_TUNED_NODES)

    counts = [step for step in STEPS if step < every] + [every] * (every <= STEPS[-1])
    return list(filter(has_room, counts))


def likely_readable(graph: Graph, links: int) -> bool:
    """A guess without a layout: crossings come from the links beyond those of a tree."""
    return links <= 1.9 * _node_count(graph, links) + 20


def guessed_links(view: View) -> int:
    return max(count for count in link_counts(view) if likely_readable(graph_of(view), count))


def measured_links(view: View) -> int:
    """The most links that are readable, looked for from the guess so that few are laid out."""

    def passes(at: int) -> bool:
        return diagram_of(view.having(links=counts[at])).readability >= view["min_readability"]

    counts = link_counts(view)
    at = counts.index(guessed_links(view))
    if passes(at):
        while at + 1 < len(counts) and passes(at + 1):
            at += 1
        return counts[at]
    return counts[next(filter(passes, range(at - 1, 0, -1)), 0)]


def decided(view: View, find_links: Callable[[View], int]) -> dict[str, Any]:
    """All settings but the colours. Setting the number of links or of nodes chooses their form."""
    graph, form = graph_of(view), view["form"]
    if form is None and (view["links"] or view["nodes"]):
        form = "diagram" if view["links"] else "matrix"
    nodes = view["nodes"] or fitting_nodes(view)
    links = view["links"] or (guessed_links if form == "matrix" else find_links)(view)
    if form is None:
        drawn = graph.share(slice(links))
        better = graph.share(links_among(graph, nodes)) >= CLEARLY_MORE * drawn
        form = "matrix" if drawn < ENOUGH and better and graph.focus is None else "diagram"
    how = measure_of(view).how if view.role("weight") else view["aggregate"] or "sum"
    return {
        "form": form,
        "links": links,
        "nodes": nodes,
        "directed": is_directed(view),
        "aggregate": how,
    }
