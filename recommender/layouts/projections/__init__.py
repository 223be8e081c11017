"""Projections: rows of many numbers in, one place on the plane for each row out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from recommender.layouts.projections.control_points import lamp, lsp, plmp
from recommender.layouts.projections.force import force_scheme
from recommender.layouts.projections.landmarks import interpolate
from recommender.layouts.projections.manifold import mds, tsne
from recommender.layouts.projections.principal import pca
from recommender.metrics.distances import seeded_rows


@dataclass(frozen=True)
class Method:
    """A projection. One that costs n² places only `landmarks` rows itself."""

    title: str
    place: Callable[[np.ndarray], np.ndarray]
    landmarks: int | None = None
    keeps_scale: bool = True


METHODS = {
    "pca": Method("PCA", pca),
    "mds": Method("MDS", mds, landmarks=1_500),
    "force": Method("Force Scheme", force_scheme, landmarks=2_000),
    "tsne": Method("t-SNE", tsne, landmarks=3_000, keeps_scale=False),
    "lsp": Method("LSP", lsp, landmarks=2_000),
    "lamp": Method("LAMP", lamp),
    "plmp": Method("PLMP", plmp),
}


def project(points: np.ndarray, method: str) -> np.ndarray:
    """Each row's place, as an n × 2 array. Equal rows get the same place."""
    chosen = METHODS[method]
    if chosen.place is pca:
        return pca(points)
    first, copies = distinct_rows(points)
    return _project_distinct(points[first], chosen)[copies]


def distinct_rows(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct row first stands, and which of those each row equals."""
    # Adding 0 turns −0.0 into 0.0, whose bytes differ.
    rows = np.ascontiguousarray(points + 0.0)
    keys = rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel()
    _, first, copies = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[copies]


def _project_distinct(points: np.ndarray, method: Method) -> np.ndarray:
    if len(points) <= 3:
        return pca(points)  # Three points lie in a plane: nothing is lost.
    if method.landmarks is None or len(points) <= method.landmarks:
        return method.place(points)
    landmarks = seeded_rows(len(points), method.landmarks)
    return interpolate(points, landmarks, method.place(points[landmarks]))
