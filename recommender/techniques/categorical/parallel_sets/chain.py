"""The axes of parallel sets from left to right, each with its categories from the top."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from recommender.data.dataset import Dataset
from recommender.layouts.axis_order import best_path
from recommender.layouts.category_order import barycentre_orders, improve_orders, sort_categories
from recommender.metrics.crossings import crossings, pair_crossings
from recommender.metrics.entropy import mutual_information
from recommender.progress import report
from recommender.properties import cached_property
from recommender.semantics.associations import pair_tables
from recommender.techniques.categorical.parallel_sets.axis import Axis

Tables = Mapping[tuple[int, int], NDArray]
_ROUNDS = 4


@dataclass(frozen=True)
class Chain:
    """`slots[i]` lists axis i's slots from the top; `tables` are neighbours' counts as drawn.

    `optimal` says whether the order of axes is proven best, and is None where none was sought.
    `against_anchor` holds each further axis's table with the anchor, by slot.
    """

    axes: tuple[Axis, ...]
    slots: tuple[NDArray, ...]
    tables: tuple[NDArray, ...]
    optimal: bool | None
    crossings_before: float
    against_anchor: tuple[NDArray, ...]

    @cached_property
    def counts(self) -> list[NDArray]:
        """The rows in each axis's categories, from the top."""
        return [self.tables[0].sum(axis=1), *(table.sum(axis=0) for table in self.tables)]

    @property
    def crossings(self) -> float:
        return crossings(self.tables)

    @property
    def mutual_information(self) -> float:
        return sum(map(mutual_information, self.tables))

    def labels(self, axis: int) -> list[str]:
        return [self.axes[axis].labels[slot] for slot in self.slots[axis]]


@dataclass(frozen=True)
class Ordering:
    """How to order: `by` is a value of the `order` setting, and `manual` the order by hand."""

    by: str
    anchored: bool
    sort: bool
    free: bool
    manual: tuple[int, ...] = ()


def build_chain(data: Dataset, axes: Sequence[Axis], ordering: Ordering, rows: int) -> Chain:
    """Count and order `axes`, which come in file order but for the anchor, which is first."""
    tables = _tables(data, axes, rows)
    fixed = [not ordering.sort or (axis.column.ordered and not ordering.free) for axis in axes]
    path, optimal = _path(tables, fixed, ordering)
    orders = _sorted(tables, path, fixed)
    if ordering.by == "crossings" and not all(fixed):
        path, orders = _untangle(tables, fixed, ordering.anchored, path)
        optimal = False
    slots = [np.array(axis.unsorted) for axis in axes]
    return Chain(
        tuple(axes[at] for at in path),
        tuple(slots[at][orders[at]] for at in path),
        tuple(_as_drawn(tables, path, orders)),
        optimal,
        crossings(_along(tables, range(len(axes)))),
        tuple(tables[0, at] for at in path[1:]) if ordering.anchored else (),
    )


def _tables(data: Dataset, axes: Sequence[Axis], rows: int) -> Tables:
    """Each ordered pair's counts, with the categories unsorted."""
    keys = tuple(axis.key for axis in axes)

    def count() -> Tables:
        found = {}
        for i, j, table in pair_tables(data, keys, rows):
            found[i, j] = table.take(axes[i].unsorted, 0).take(axes[j].unsorted, 1)
            found[j, i] = found[i, j].T
        return found

    return data.cached(("axis pairs", keys, rows), count)


def _along(tables: Tables, path: Sequence[int]) -> list[NDArray]:
    return [tables[pair] for pair in pairwise(path)]


def _as_drawn(tables: Tables, path: Sequence[int], orders: Mapping[int, NDArray]) -> list[NDArray]:
    return [tables[i, j][orders[i]][:, orders[j]] for i, j in pairwise(path)]


def _weights(count: int, weigh: Callable[[int, int], float]) -> NDArray:
    weights = np.zeros((count, count))
    for i, j in combinations(range(count), 2):
        weights[i, j] = weights[j, i] = weigh(i, j)
    return weights


def _path(
    tables: Tables, fixed: Sequence[bool], ordering: Ordering
) -> tuple[Sequence[int], bool | None]:
    count = len(fixed)
    if ordering.by in ("file", "manual"):
        return ordering.manual or range(count), None
    if ordering.by == "crossings" and all(fixed):
        weights = _weights(count, lambda i, j: -pair_crossings(tables[i, j]))
    else:
        weights = _weights(count, lambda i, j: mutual_information(tables[i, j]))
    found = best_path(weights, 0 if ordering.anchored else None)
    return found.order, found.optimal


def _sorted(tables: Tables, path: Sequence[int], fixed: Sequence[bool]) -> dict[int, NDArray]:
    orders = sort_categories(_along(tables, path), [fixed[at] for at in path])
    return dict(zip(path, orders, strict=True))


def _untangle(
    tables: Tables, fixed: Sequence[bool], anchored: bool, informative: Sequence[int]
) -> tuple[Sequence[int], dict[int, NDArray]]:
    """Few crossings when axes and categories may both move, each depending on the other.

    From three starts, sort the categories and reorder the axes in turn, and keep the best.
    """
    count, first = len(fixed), 0 if anchored else None

    def alone(i: int, j: int) -> float:
        pair = [tables[i, j]]
        return -crossings(pair, barycentre_orders(pair, [fixed[i], fixed[j]]))

    def reorder(weigh: Callable[[int, int], float]) -> Sequence[int]:
        return best_path(_weights(count, weigh), first, shakes=10).order

    tried: list[tuple[Sequence[int], dict[int, NDArray]]] = []
    starts = informative, reorder(alone), reorder(lambda i, j: -pair_crossings(tables[i, j]))
    for done, path in enumerate(starts):
        report(done / len(starts), "Untangling the ribbons")
        orders = _sorted(tables, path, fixed)
        for _ in range(_ROUNDS):
            tried.append((path, orders))
            path = reorder(partial(_uncrossed, tables, orders))
            if path == tried[-1][0]:
                break
            start, keep = [orders[at] for at in path], [fixed[at] for at in path]
            orders = dict(zip(path, improve_orders(_along(tables, path), start, keep), strict=True))
    return min(tried, key=lambda one: crossings(_as_drawn(tables, *one)))


def _uncrossed(tables: Tables, orders: Mapping[int, NDArray], i: int, j: int) -> float:
    return -crossings(_as_drawn(tables, (i, j), orders))
