"""Which nodes belong together: communities, and an order for the rows of a matrix."""

import numpy as np
from numpy.typing import NDArray


def components(count: int, ends: NDArray) -> NDArray[np.int32]:
    """The number of each node's connected component."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(ends)), tuple(ends.T.astype(np.int32))), (count, count))
    return connected_components(graph, directed=False)[1]


def communities(count: int, ends: NDArray, weights: NDArray) -> tuple[NDArray[np.int64], float]:
    """Each node's Louvain community, numbered by their first nodes, and the modularity."""
    import networkx as nx

    graph = nx.empty_graph(count)
    for (a, b), weight in zip(ends.tolist(), (weights / weights.max()).tolist(), strict=True):
        graph.add_edge(a, b, weight=weight + graph.get_edge_data(a, b, {"weight": 0})["weight"])
    found = sorted(nx.community.louvain_communities(graph, seed=0), key=min)
    numbers = np.empty(count, np.int64)
    for number, members in enumerate(found):
        numbers[list(members)] = number
    return numbers, nx.community.modularity(graph, found)


def matrix_order(weights: NDArray) -> NDArray[np.int64]:
    """Nodes with like neighbours side by side, so that communities are blocks on the diagonal."""
    from scipy.cluster.hierarchy import leaves_list, linkage

    if len(weights) < 3:
        return np.arange(len(weights))
    profiles = np.sqrt((weights + weights.T) / (weights.max() or 1))
    # As its own neighbour, a node is also like those that it is linked to.
    np.fill_diagonal(profiles, np.where(profiles.any(axis=1), profiles.max(axis=1), 1))
    order = leaves_list(linkage(profiles, "average", "cosine", optimal_ordering=True))
    return order if order.argmin() < len(order) / 2 else order[::-1]
