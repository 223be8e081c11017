"""What is said about a network: its finding, and what a drawing leaves out."""

import numpy as np

from recommender.plotting import words
from recommender.plotting.aggregates import Measure
from recommender.techniques.graphs.network.graph import Graph


def weight_name(measure: Measure) -> str:
    return "rows" if measure.column is None else words.name(measure.column)


def link_name(graph: Graph, link: int) -> str:
    start, end = (words.brief(graph.names[node]) for node in graph.ends[link])
    return f"{start} {'→' if graph.directed else '–'} {end}"


def finding(graph: Graph, measure: Measure) -> str:
    """Of all links in the rows, whether or not they are drawn."""
    if graph.focus is None:
        leaders = np.flatnonzero(graph.degree == graph.degree.max())
        names = words.listing([words.brief(graph.names[node]) for node in leaders[:3].tolist()])
        names = names if len(leaders) <= 3 else f"{len(leaders):,}"
        others = words.count(int(graph.degree.max()), "other")
        said = f"Of {len(graph.names):,} nodes, {names} "
        said += f"{'is' if len(leaders) == 1 else 'are'} linked to the most: {others}."
        if len(leaders) == len(graph.names):
            said = f"Each of the {len(leaders):,} nodes is linked to {others}."
        own, whose = graph.weights, "The"
    else:
        others = words.count(int(graph.degree[graph.focus]), "other")
        said = f"{words.brief(graph.names[graph.focus])} is linked to {others}."
        own, whose = graph.weights[(graph.ends == graph.focus).any(axis=1)], "Its"
    if not graph.weighted:
        return said
    equals = int((np.abs(own) == abs(own[0])).sum()) - 1
    tie = f", level with {words.count(equals, 'other')}" if equals else ""
    return f"{said} {whose} strongest link is {link_name(graph, 0)} ({measure.show(own[0])}){tie}."


def omission(graph: Graph, measure: Measure, shown: np.ndarray, nodes: int, matrix: bool) -> str:
    """Which of the links are `shown`; nothing if all are."""
    links, every = len(shown), len(graph.ends)
    if links == every:
        return ""
    among = f"{nodes:,} of the {len(graph.nodes):,} nodes"
    among = f"all {nodes:,} nodes" if nodes == len(graph.nodes) else among
    if matrix:
        best = "strongest" if graph.weighted else "best connected"
        said = f"Shows the {best} {among}, and the {links:,} of {every:,} links between them"
    elif graph.focus is not None:
        first = "its own first" + ", then the strongest" * graph.weighted
        said = f"Shows {links:,} of {every:,} links ({first}), between {among}"
    elif graph.weighted:
        said = f"Shows the {links:,} strongest of {every:,} links, between {among}"
    else:
        said = f"Shows {links:,} of {every:,} links, between the best connected {among}"
    if not graph.weighted or not measure.stacks or graph.weights.min() < 0:
        return f"{said}."
    whole = "all" if graph.focus is None else "their"
    return f"{said}: {words.percent(graph.share(shown))} of {whole} {weight_name(measure)}."
