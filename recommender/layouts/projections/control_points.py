"""Projections that place a few control rows with Force Scheme and let the others follow."""

import math
from typing import Any

import numpy as np

from recommender.layouts.projections.force import force_scheme
from recommender.layouts.projections.landmarks import linear_map
from recommender.metrics.distances import blocks, neighbours, seeded_rows, squared_distances
from recommender.progress import report, subtask

LSP_NEIGHBOURS = 15
FEWEST_CONTROLS = 6
MOST_CONTROLS = 1_000


def choose_controls(points: np.ndarray, wanted: float) -> np.ndarray:
    """Rows that cover the data: each is drawn by its squared distance from those before."""
    count = min(max(math.ceil(wanted), FEWEST_CONTROLS), MOST_CONTROLS, len(points))
    candidates = seeded_rows(len(points), 8 * count)
    pool = points[candidates]
    random = np.random.default_rng(0)
    chosen = [int(random.integers(len(pool)))]
    gaps = np.full(len(pool), np.inf)
    while len(chosen) < count:
        gaps = np.minimum(gaps, ((pool - pool[chosen[-1]]) ** 2).sum(axis=1))
        if not gaps.any():
            break
        chosen.append(int(np.searchsorted(gaps.cumsum(), random.random() * gaps.sum(), "right")))
    return candidates[np.minimum(chosen, len(pool) - 1)]


def _place_controls(points: np.ndarray) -> np.ndarray:
    with subtask(0, 0.4):
        return force_scheme(points)


def lamp(points: np.ndarray) -> np.ndarray:
    """Local Affine Multidimensional Projection (Joia et al. 2011): a rigid map for each row."""
    points = points - points.mean(axis=0)
    chosen = choose_controls(points, math.sqrt(len(points)))
    controls, anchors = points[chosen], _place_controls(points[chosen])
    products = (controls[:, :, None] * anchors[:, None, :]).reshape(len(controls), -1)
    touching = 1e-12 * (controls**2).sum(axis=1).mean()
    places = np.empty((len(points), 2))
    for block in blocks(len(points), max(len(controls), products.shape[1])):
        report(0.4 + 0.6 * block.start / len(points), "Placing rows with LAMP")
        weights = 1 / (squared_distances(points[block], controls) + touching)
        weights /= weights.sum(axis=1, keepdims=True)
        centre, anchor = weights @ controls, weights @ anchors
        # Σa(x − x̄)′(y − ȳ) = Σa·x′y − x̄′ȳ, which is one matrix product for the whole block.
        moments = (weights @ products).reshape(len(weights), -1, 2)
        moments -= centre[:, :, None] * anchor[:, None, :]
        left, _, right = np.linalg.svd(moments, full_matrices=False)
        places[block] = ((points[block] - centre)[:, None, :] @ left @ right)[:, 0] + anchor
    return places


def plmp(points: np.ndarray) -> np.ndarray:
    """Part-Linear Multidimensional Projection (Paulovich, Silva and Nonato 2010)."""
    controls = points[choose_controls(points, 3 * math.sqrt(len(points)))]
    return (points - controls.mean(axis=0)) @ linear_map(controls, _place_controls(controls))


def lsp(points: np.ndarray) -> np.ndarray:
    """Least Square Projection (Paulovich et al. 2008): each row sits amid its neighbours."""
    from scipy.sparse import eye_array
    from scipy.sparse.linalg import splu

    graph = _neighbour_means(points)
    pinned = np.zeros(len(points), dtype=bool)
    pinned[choose_controls(points, max(math.sqrt(len(points)), len(points) / 10))] = True
    _pin_closed_components(graph, pinned)
    places = np.zeros((len(points), 2))
    places[pinned] = _place_controls(points[pinned])
    if not pinned.all():
        report(0.5, "Placing rows with LSP")
        laplacian = (eye_array(len(points)) - graph).tocsc()
        free, pull = laplacian[:, ~pinned], laplacian[:, pinned] @ places[pinned]
        solver = splu((free.T @ free).tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        places[~pinned] = solver.solve(-(free.T @ pull))
    return places


def _neighbour_means(points: np.ndarray) -> Any:
    """The sparse matrix that takes the mean of each row's neighbours, the nearer weighing more."""
    from scipy.sparse import csr_array

    # In a small group, fifteen neighbours would be everyone, and all rows would meet in the middle.
    count = min(LSP_NEIGHBOURS, max(2, len(points) // 4))
    near = neighbours(points, count)
    gaps = np.linalg.norm(points[near] - points[:, None, :], axis=2)
    weights = 1 / (gaps + 1e-9 * gaps.max())
    weights /= weights.sum(axis=1, keepdims=True)
    starts = np.arange(len(points) + 1) * count
    return csr_array((weights.ravel(), near.ravel(), starts), shape=(len(points),) * 2)


def _pin_closed_components(graph: Any, pinned: np.ndarray) -> None:
    """Rows whose neighbours are only each other float freely unless one of them is a control."""
    from scipy.sparse.csgraph import connected_components

    count, component = connected_components(graph, connection="strong")
    sources, targets = graph.nonzero()
    held = np.zeros(count, dtype=bool)
    held[component[sources[component[sources] != component[targets]]]] = True
    held[component[pinned]] = True
    pinned[np.unique(component, return_index=True)[1][~held]] = True
