"""A rooted tree held as arrays. Nothing here recurses, so any depth is safe."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recommender.data.table import Table
from recommender.errors import ChartfitError
from recommender.properties import cached_property

Nodes = NDArray[np.int64]
Floats = NDArray[np.float64]


def depths_below_roots(parent: Nodes) -> Nodes:
    """Edges from each node up to a root, by pointer doubling; -1 in or under a cycle."""
    depth = (parent >= 0).astype(np.int64)
    above = parent.copy()
    climbing = np.flatnonzero(above >= 0)
    for _ in range(len(parent).bit_length()):
        step = above[climbing]
        depth[climbing] += depth[step]
        above[climbing] = above[step]
        climbing = climbing[above[climbing] >= 0]
    depth[climbing] = -1
    return depth


class TreeSource(Protocol):
    """Knows which of a table's rows each node was read from."""

    def tree_of(self, table: Table) -> "Tree":
        """The tree of the rows that a filter has left in `table`, with their ancestors."""

    def sized_by(self, table: Table, weight: str | None) -> tuple["Tree", list[str]]:
        """The same nodes weighed by another column of the unfiltered `table`, and any repairs."""


class Tree:
    """Nodes keep the numbers they were given; siblings keep their order.

    `parent` is -1 for the root. `weights` are each node's own, without its descendants'; with
    none given, every leaf weighs 1. `weight_name` says what they measure, `columns` names the
    table's columns that the tree was read from, and `incidental` marks a tree that was only
    found inside an ordinary table. With a `source`, it can follow a filter; `origins` then
    holds the number that each node had before. If it has a column for each level, `levels` names
    that of each depth, with "" for an added root.
    """

    source: TreeSource | None = None

    def __init__(
        self,
        parent: ArrayLike,
        labels: Sequence[str] | None = None,
        weights: ArrayLike | None = None,
        *,
        weight_name: str | None = None,
        columns: Sequence[str] = (),
        incidental: bool = False,
    ) -> None:
        self.parent: Nodes = np.asarray(parent, dtype=np.int64)
        count = len(self.parent)
        roots = np.flatnonzero(self.parent < 0)
        if len(roots) != 1 or self.parent.max() >= count:
            raise ChartfitError("A tree needs exactly one root, and parents that are its nodes.")
        self.root = int(roots[0])
        self.depth: Nodes = depths_below_roots(self.parent)
        if self.depth.min() < 0:
            raise ChartfitError("These parents form a cycle. Remove one of its links.")
        self.labels = [""] * count if labels is None else list(labels)
        self.weights: Floats = np.asarray(self.is_leaf if weights is None else weights, dtype=float)
        if len(self.labels) != count or len(self.weights) != count:
            raise ChartfitError("A tree needs one label and one weight for each node.")
        if not (np.isfinite(self.weights) & (self.weights >= 0)).all():
            raise ChartfitError("A tree's weights must be finite and not negative.")
        self.weight_name = weight_name
        self.columns = tuple(columns)
        self.incidental = incidental
        self.levels: tuple[str, ...] = ()
        self.origins: Nodes = np.arange(count)

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def child_counts(self) -> Nodes:
        return np.bincount(self.parent + 1, minlength=len(self) + 1)[1:]

    @cached_property
    def is_leaf(self) -> NDArray[np.bool_]:
        return self.child_counts == 0

    @property
    def leaves(self) -> int:
        return int(self.is_leaf.sum())

    @cached_property
    def height(self) -> int:
        """Edges on the longest way down from the root."""
        return int(self.depth.max())

    @cached_property
    def by_parent(self) -> Nodes:
        """Every node but the root, siblings together; a family starts at `first_child`."""
        return np.argsort(self.parent, kind="stable")[1:]

    @cached_property
    def first_child(self) -> Nodes:
        return np.cumsum(self.child_counts) - self.child_counts

    @cached_property
    def top_down(self) -> Nodes:
        """Every node, level by level from the root, siblings together."""
        rest = self.by_parent[np.argsort(self.depth[self.by_parent], kind="stable")]
        return np.concatenate([[self.root], rest])

    @cached_property
    def level_starts(self) -> Nodes:
        """Where each level starts in `top_down`, then the number of nodes."""
        return np.concatenate([[0], np.cumsum(np.bincount(self.depth))])

    @cached_property
    def sizes(self) -> Nodes:
        """Nodes in each node's subtree, itself included."""
        return self.sum_below(np.ones(len(self))).astype(np.int64)

    @cached_property
    def leaf_counts(self) -> Nodes:
        return self.sum_below(self.is_leaf).astype(np.int64)

    @cached_property
    def totals(self) -> Floats:
        """The weight of each node's subtree."""
        return self.sum_below(self.weights)

    @cached_property
    def preorder(self) -> Nodes:
        """Each node's position in a depth-first walk; its subtree takes the next `sizes`."""
        return self.sum_above(self.sum_before(self.sizes) + 1).astype(np.int64) - 1

    def level(self, depth: int) -> Nodes:
        """The nodes `depth` edges below the root, siblings together."""
        return self.top_down[self.level_starts[depth] : self.level_starts[depth + 1]]

    def children(self, node: int) -> Nodes:
        start = self.first_child[node]
        return self.by_parent[start : start + self.child_counts[node]]

    def lineage(self, node: int) -> list[int]:
        """The nodes from the root down to `node`."""
        start = self.preorder[node]
        found = np.flatnonzero((self.preorder <= start) & (start < self.preorder + self.sizes))
        return found[np.argsort(self.depth[found])].tolist()

    def descendants(self, node: int) -> Nodes:
        """`node`, then everything under it, depth first."""
        offset = self.preorder - self.preorder[node]
        inside = np.flatnonzero((offset >= 0) & (offset < self.sizes[node]))
        return inside[np.argsort(offset[inside])]

    def subtree(self, node: int, without: Sequence[int] = ()) -> tuple["Tree", Nodes]:
        """The tree under `node`, `without` some branches, and its nodes' numbers in this one."""
        if node == self.root and not without:
            return self, np.arange(len(self))
        kept = self.descendants(node)
        if without:
            kept = kept[self.sum_above(np.isin(np.arange(len(self)), without))[kept] == 0]
        renumbered = np.full(len(self), -1)
        renumbered[kept] = np.arange(len(kept))
        parent = np.append(-1, renumbered[self.parent[kept[1:]]])
        labels = [self.labels[index] for index in kept.tolist()]
        return Tree(parent, labels, self.weights[kept], weight_name=self.weight_name), kept

    def of_rows(self, table: Table) -> "Tree | None":
        """The tree of the rows that remain in `table`. It is built when it is first looked into."""
        if self.source is None or not table.rows:
            return None
        return _FilteredTree(self, partial(self.source.tree_of, table))

    def sum_below(self, values: ArrayLike) -> Floats:
        """For each node, the sum of `values` over its subtree."""
        sums = np.array(values, dtype=float)
        if self.height * 100 < len(self):
            for depth in range(self.height, 0, -1):
                level = self.level(depth)
                np.add.at(sums, self.parent[level], sums[level])
            return sums
        # Thin levels: one array call for each would cost more than a plain loop.
        running, order = sums.tolist(), self.top_down[:0:-1]
        for node, above in zip(order.tolist(), self.parent[order].tolist(), strict=True):
            running[above] += running[node]
        return np.array(running)

    def sum_above(self, values: ArrayLike) -> Floats:
        """For each node, the sum of `values` over itself and its ancestors."""
        sums, above = np.array(values, dtype=float), self.parent.copy()
        climbing = np.flatnonzero(above >= 0)
        while len(climbing):
            step = above[climbing]
            sums[climbing] += sums[step]
            above[climbing] = above[step]
            climbing = climbing[above[climbing] >= 0]
        return sums

    def largest_first(self, values: ArrayLike) -> Nodes:
        """Like `by_parent`, with each family in falling order of `values`."""
        nodes = self.by_parent
        return nodes[np.lexsort((-np.asarray(values)[nodes], self.parent[nodes]))]

    def sum_before(self, values: ArrayLike, order: Nodes | None = None) -> Floats:
        """For each node, the sum of `values` over its earlier siblings, perhaps in an `order`."""
        order = self.by_parent if order is None else order
        ordered = np.asarray(values, dtype=float)[order]
        running = np.cumsum(ordered) - ordered
        sums = np.zeros(len(self))
        sums[order] = running - running[self.first_child[self.parent[order]]]
        return sums

    def to_dict(self) -> dict[str, Any]:
        return {"nodes": len(self), "leaves": self.leaves, "height": self.height}


class _FilteredTree(Tree):
    """Most charts of a filtered table ask only whether it has a tree, and from which columns."""

    _BUILT = ("parent", "root", "depth", "labels", "weights", "weight_name", "levels", "origins")

    def __init__(self, whole: Tree, build: Callable[[], Tree]) -> None:
        self.columns, self.incidental, self.source = whole.columns, whole.incidental, whole.source
        self._build = build

    def __getattr__(self, name: str) -> Any:
        if name not in self._BUILT:
            raise AttributeError(name)
        built = self._build()
        vars(self).update({part: getattr(built, part) for part in self._BUILT})
        return vars(self)[name]

    def __bool__(self) -> bool:
        return True
