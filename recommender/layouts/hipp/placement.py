"""Gives every group and row its place on the plane, before any overlap is removed."""

from dataclasses import dataclass

import numpy as np

from recommender.layouts.hipp.hierarchy import Hierarchy
from recommender.layouts.projections import METHODS, project
from recommender.layouts.projections.force import force_scheme
from recommender.layouts.projections.principal import pca
from recommender.progress import report, subtask

# t-SNE models neighbourhoods, which a handful of rows does not have.
FEWEST_TSNE_ROWS = 10
ROOM = 0.5


@dataclass(frozen=True)
class Placement:
    """A hierarchy with a centre for each group and a place for each row."""

    hierarchy: Hierarchy
    centres: np.ndarray
    places: np.ndarray


def group_means(hierarchy: Hierarchy, points: np.ndarray) -> np.ndarray:
    return np.array([points[hierarchy.rows(group)].mean(axis=0) for group in range(len(hierarchy))])


def place_projected(hierarchy: Hierarchy, places: np.ndarray) -> Placement:
    """Project first: the rows have their places, and a group lies at the mean of its own."""
    return Placement(hierarchy, group_means(hierarchy, places), places)


def place_clustered(hierarchy: Hierarchy, points: np.ndarray, method: str) -> Placement:
    """Cluster first: Force Scheme places each family of groups, `method` each leaf's rows."""
    means = group_means(hierarchy, points)
    centres, places = np.zeros((len(hierarchy), 2)), np.zeros((len(points), 2))
    for group in range(len(hierarchy)):
        share = group / len(hierarchy)
        with subtask(share, share, "Placing the groups and their rows"):
            report(0, "")
            if children := hierarchy.children(group):
                members, sizes = means[children], hierarchy.size[children]
                local = force_scheme(members)
            else:
                members, sizes = points[hierarchy.rows(group)], None
                local = _project_leaf(members, method)
        local = local - np.average(local, axis=0, weights=sizes)
        if group:
            others = [each for each in hierarchy.children(hierarchy.parent[group]) if each != group]
            towards = means[others] - means[group], centres[others] - centres[group]
            local = _fit_among_siblings(local, members - means[group], *towards)
        if children:
            centres[children] = centres[group] + local
        else:
            places[hierarchy.rows(group)] = centres[group] + local
    return Placement(hierarchy, centres, places)


def _project_leaf(points: np.ndarray, method: str) -> np.ndarray:
    if METHODS[method].keeps_scale:
        return project(points, method)
    plain = pca(points)
    if len(points) < FEWEST_TSNE_ROWS or not plain.any():
        return plain
    local = project(points, method)
    return local * _radius(plain) / (_radius(local - local.mean(axis=0)) or 1)


def _radius(centred: np.ndarray) -> float:
    return float(np.sqrt((centred**2).sum() / len(centred)))


def _fit_among_siblings(
    local: np.ndarray, members: np.ndarray, siblings: np.ndarray, sibling_places: np.ndarray
) -> np.ndarray:
    """Turn a group so that its members face the siblings they resemble, and shrink it to fit.

    Everything is relative to the group's centre. The paper leaves a group's turn open.
    """
    gaps = (siblings**2).sum(axis=1, keepdims=True)
    leaning = members @ (siblings / np.where(gaps > 0, gaps, 1)).T @ sibling_places
    left, _, right = np.linalg.svd(local.T @ leaning)  # Orthogonal Procrustes.
    room = ROOM * np.sqrt((sibling_places**2).sum(axis=1).min())
    radius = _radius(local)
    return local @ left @ right * (room / radius if radius > room > 0 else 1)
