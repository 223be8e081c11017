"""Finds the best map: tries methods, clusterings and orders for as long as it may."""

import time
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from itertools import product

import numpy as np

from recommender.layouts.hipp.clustering import CLUSTERINGS
from recommender.progress import report, watch_progress
from recommender.techniques.projections.layout import MapLayout

SHOWN = 8
# The quick ones first, then the one that most often wins.
METHOD_ORDER = ("pca", "lamp", "plmp", "tsne", "lsp", "force", "mds")
# One slow combination must leave some time for the rest.
MOST_OF_REMAINING = 0.75


class _OutOfTime(Exception):
    pass


def combinations(layout: MapLayout) -> list[MapLayout]:
    """All 7 flat maps, or all 42 multilevel ones, in the order in which they are tried."""
    if not layout.clustering:
        return [replace(layout, method=method) for method in METHOD_ORDER]
    ways = list(product(CLUSTERINGS, ("project_first", "cluster_first"), METHOD_ORDER))
    # Clustering first runs t-SNE once for every leaf, which is by far the slowest.
    ways.sort(key=lambda way: way[1:] == ("cluster_first", "tsne"))
    return [replace(layout, clustering=c, order=order, method=m) for c, order, m in ways]


def best_maps(layout: MapLayout, seconds: float) -> list[MapLayout]:
    """The best of the maps that were finished in time; the given one is always among the tried."""
    key = ("search", layout.label, bool(layout.clustering), layout.groups, seconds)
    tried = layout.cached(key, lambda: [each.params for each in try_maps(layout, seconds)])
    finished = [each for each in combinations(layout) if each.params in {*tried, layout.params}]
    finished.sort(key=lambda each: (-each.quality.overall, _scatter_within_groups(each)))
    # Clusterings of one projection have the same measures: the tightest stands for them all.
    distinct: dict[object, MapLayout] = {}
    for each in finished:
        distinct.setdefault(each.params if each.cluster_first else each.method, each)
    report(1, f"Tried {len(finished)} of {len(combinations(layout))} maps")
    return list(distinct.values())[:SHOWN]


def try_maps(layout: MapLayout, seconds: float) -> list[MapLayout]:
    """Lay out and measure combinations until the time is up; give those that were finished."""
    started, candidates = time.monotonic(), combinations(layout)
    finished: list[MapLayout] = []
    too_slow = set()
    for number, candidate in enumerate(candidates):
        spent = time.monotonic() - started
        if spent >= seconds:
            break
        if (candidate.method, candidate.order) in too_slow:
            continue
        message = f"Trying map {number + 1} of {len(candidates)}: {candidate.description}"
        until = spent + (seconds - spent) * MOST_OF_REMAINING
        if _finishes(candidate, started, until, seconds, number / len(candidates), message):
            finished.append(candidate)
        else:
            too_slow.add((candidate.method, candidate.order))
    return finished


def _finishes(
    candidate: MapLayout, started: float, until: float, seconds: float, done: float, message: str
) -> bool:
    outside = copy_context()

    def watch(share: float, step: str) -> None:
        spent = time.monotonic() - started
        outside.run(report, min(1.0, max(done, spent / seconds)), message)
        if spent > until:
            raise _OutOfTime

    with suppress(_OutOfTime), watch_progress(watch):
        report(0, "")
        _scatter_within_groups(candidate)
        return candidate.quality is not None
    return False


def _scatter_within_groups(layout: MapLayout) -> float:
    """The rows' summed squared distance from the mean of their top-level group."""
    if not layout.clustering:
        return 0.0

    def measure() -> float:
        hierarchy, points = layout.placement.hierarchy, layout.features.points
        groups = (points[hierarchy.rows(group)] for group in hierarchy.children(0))
        return float(sum(np.var(rows, axis=0).sum() * len(rows) for rows in groups))

    return layout.cached(("scatter within", *layout.params), measure)
