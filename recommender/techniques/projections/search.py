"""Finds the best map: tries methods, clusterings and orders for as long as it may."""

import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from recommender.layouts.hipp.clustering import CLUSTERINGS
from recommender.metrics.projection import disparity
from recommender.progress import report, watch_progress
from recommender.spec import Size
from recommender.techniques.projections.layout import MapLayout

SHOWN = 8
# The quick ones first, then the one that most often wins.
METHOD_ORDER = ("pca", "lamp", "plmp", "tsne", "lsp", "force", "mds")
# One slow combination must leave some time for the rest.
MOST_OF_REMAINING = 0.75
# Below this Procrustes disparity two maps look the same, or like mirror images.
ALIKE = 0.07


@dataclass(frozen=True)
class Picture:
    """A drawn map: its overall quality, and where the eye finds each row."""

    quality: float
    places: np.ndarray


Draw = Callable[[MapLayout, Size], Picture]


class _OutOfTime(Exception):
    pass


def combinations(layout: MapLayout) -> list[MapLayout]:
    """All 7 flat maps, or all 42 multilevel ones, in the order in which they are tried."""
    if not layout.clustering:
        return [replace(layout, method=method) for method in METHOD_ORDER]
    ways = product(METHOD_ORDER, ("project_first", "cluster_first"), CLUSTERINGS)
    maps = [replace(layout, method=m, order=order, clustering=c) for m, order, c in ways]
    # After clustering, the method moves only the rows inside the leaves, so one method will do
    # until all else is tried. t-SNE then runs once for every leaf, which is by far the slowest.
    later = dict.fromkeys(METHOD_ORDER[1:], 1) | {"tsne": 2}
    return sorted(maps, key=lambda each: each.cluster_first * later.get(each.method, 0))


def best_maps(layout: MapLayout, size: Size, draw: Draw, seconds: float) -> list[MapLayout]:
    """The best maps finished in time, no two alike; the given one is always among the tried."""
    key = ("search", layout.label, bool(layout.clustering), layout.groups, size, seconds)
    tried = layout.cached(key, lambda: [m.params for m in try_maps(layout, size, draw, seconds)])
    finished = [each for each in combinations(layout) if each.params in {*tried, layout.params}]
    pictures = {each.params: draw(each, size) for each in finished}
    finished.sort(key=lambda each: -pictures[each.params].quality)
    distinct: list[MapLayout] = []
    for each in finished:
        places = pictures[each.params].places
        if all(disparity(places, pictures[kept.params].places) >= ALIKE for kept in distinct):
            distinct.append(each)
    report(1, f"Tried {len(finished)} of {len(combinations(layout))} maps")
    return distinct[:SHOWN]


def try_maps(layout: MapLayout, size: Size, draw: Draw, seconds: float) -> list[MapLayout]:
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
        work = partial(draw, candidate, size)
        if _finishes(work, started, until, seconds, number / len(candidates), message):
            finished.append(candidate)
        else:
            too_slow.add((candidate.method, candidate.order))
    return finished


def _finishes(
    work: Callable[[], Picture],
    started: float,
    until: float,
    seconds: float,
    done: float,
    message: str,
) -> bool:
    outside = copy_context()

    def watch(share: float, step: str) -> None:
        spent = time.monotonic() - started
        outside.run(report, min(1.0, max(done, spent / seconds)), message)
        if spent > until:
            raise _OutOfTime

    with suppress(_OutOfTime), watch_progress(watch):
        report(0, "")
        work()
        return True
    return False
