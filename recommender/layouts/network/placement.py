"""Where nodes go: a seeded layout of each component by networkx, in a tile of its own."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from recommender.layouts.network.grouping import components
from recommender.layouts.network.packing import tiles

# Kamada and Kawai's layout spaces nodes more evenly, but takes too long beyond this many.
MOST_FOR_STRESS = 200
# How much longer a link between communities wants to be than one within.
BETWEEN = 1.6
# A component is stretched to fill its tile, by at most this much more in one direction.
MOST_STRETCH = 1.7
PADDING = 18


# A component's nodes, and their places in units of its usual link.
Shape = tuple[NDArray, NDArray]


def shapes_of(ends: NDArray, community: NDArray) -> list[Shape]:
    """Each component laid out, the largest first. This is the slow part, and needs no window."""
    from scipy.sparse import csr_array

    count, (a, b) = len(community), np.unique(np.sort(ends, axis=1), axis=0).T
    degree = np.bincount(np.append(a, b), minlength=count)
    # Links between hubs are made longer, which opens up the core.
    lengths = np.minimum(degree[a], degree[b]) ** 0.3
    lengths *= np.where(community[a] == community[b], 1, BETWEEN)
    graph = csr_array((lengths, (a.astype(np.int32), b.astype(np.int32))), (count, count))
    part = components(count, ends)
    members = sorted((np.flatnonzero(part == at) for at in np.unique(part)), key=len, reverse=True)
    return [
        (own, _shape(graph[own][:, own].toarray()) if len(own) > 2 else _pair(len(own)))
        for own in members
    ]


def place_nodes(shapes: Sequence[Shape], size: tuple[int, int]) -> NDArray[np.float64]:
    """The centre of each node in pixels."""
    counts = [len(own) for own, _ in shapes]
    spacing = (size[0] * size[1] / sum(counts)) ** 0.5
    centres = np.empty((sum(counts), 2))
    for (own, shape), tile in zip(shapes, tiles([n + 1 for n in counts], size), strict=True):
        # A lone pair is not pulled across its whole tile.
        centres[own] = _fitted(shape, tile, spacing * len(own) ** 0.5)
    return centres


def _pair(count: int) -> NDArray:
    return np.array([[0.0, 0], [1, 0]])[:count]


def _shape(lengths: NDArray) -> NDArray:
    """One component with its long side across, where the usual link is 1 long."""
    import networkx as nx
    from scipy.sparse.csgraph import shortest_path

    count, distances = len(lengths), shortest_path(lengths, directed=False)
    start = _classical_scaling(distances)
    # Nodes with the same neighbours would start on one spot, and never part.
    start += np.random.default_rng(0).normal(0, 0.15, start.shape)
    graph = nx.from_numpy_array(np.divide(1, lengths**2, np.zeros_like(lengths), where=lengths > 0))
    if count <= MOST_FOR_STRESS:
        wanted = {node: dict(enumerate(row)) for node, row in enumerate(distances.tolist())}
        found = nx.kamada_kawai_layout(graph, wanted, dict(enumerate(start)))
    else:
        start = (start - start.min(axis=0)) / np.ptp(start, axis=0).max()
        found = nx.spring_layout(graph, pos=dict(enumerate(start)), iterations=60, seed=0)
    points = np.array([found[node] for node in range(count)], float)
    points -= points.mean(axis=0)
    points = _signed(points @ np.linalg.svd(points, full_matrices=False)[2].T)
    a, b = np.nonzero(lengths)
    return points / np.median(np.hypot(*(points[a] - points[b]).T))


def _classical_scaling(distances: NDArray) -> NDArray:
    squares = distances**2
    centred = squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares
    values, vectors = np.linalg.eigh(centred / 2)
    return _signed(vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0)))


def _signed(points: NDArray) -> NDArray:
    """The sign of an eigenvector is arbitrary, so the first node is put at the top left."""
    return points * np.where(points[0] > 0, -1, 1)


def _fitted(shape: NDArray, tile: NDArray, longest: float) -> NDArray:
    corner, sides = tile[:2], tile[2:]
    shape = shape[:, ::-1] if sides[1] > sides[0] and len(shape) > 2 else shape
    room = sides - 2 * np.minimum(PADDING, sides / 4)
    scales = room / np.ptp(shape, axis=0).clip(1e-9)
    scales = scales.clip(max=min(MOST_STRETCH * scales.min(), longest))
    return corner + sides / 2 + (shape - (shape.min(axis=0) + shape.max(axis=0)) / 2) * scales
