"""A tree as it was read, and the repairs that make it drawable. Each repair leaves a note."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from recommender.data.caveats import Caveat
from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable
from recommender.data.table import Table
from recommender.data.tree import Floats, Nodes, Tree
from recommender.errors import ChartfitError
from recommender.formatting import counted
from recommender.reading.options import ReadOptions
from recommender.reading.trees.placement import ByRow, Placement, gather

ADDED_ROOT = "All"


@dataclass
class Draft:
    """There may be several roots. `weights` has NaN where none was given, and `cumulative` says
    that a group's weight is known to include what is inside it. With a `placement` of
    the table's rows on the nodes, the tree can follow a filter.
    """

    parent: ArrayLike
    labels: list[str]
    weights: Floats | None = None
    weight_name: str | None = None
    cumulative: bool = False
    columns: tuple[str, ...] = ()
    incidental: bool = False
    notes: list[str] = field(default_factory=list)
    weight_column: str | None = None
    placement: Placement | None = None
    levels: tuple[str, ...] = ()

    def finish(self) -> tuple[Tree, list[str]]:
        parent, labels, given = np.asarray(self.parent, dtype=np.int64), self.labels, self.weights
        notes = list(self.notes)
        if (roots := int((parent < 0).sum())) > 1:
            parent, labels = np.append(-1, np.maximum(parent, -1) + 1), [ADDED_ROOT, *labels]
            given = None if given is None else np.append(np.nan, given)
            if not self.incidental:
                notes.append(f"The {roots:,} top items were put under one root, {ADDED_ROOT!r}.")
        if unnamed := labels.count(""):
            notes.append(
                f"{counted(unnamed, 'item')} of the hierarchy had no name. A group without one is "
                "named after its first and last members."
            )
        weights = None if given is None else self._own_weights(parent, given, notes)
        name = None if weights is None else self.weight_name
        tree = Tree(
            parent,
            labels,
            weights,
            weight_name=name,
            columns=self.columns,
            incidental=self.incidental,
        )
        if self.levels:
            tree.levels = ("",) * (roots > 1) + self.levels
        if self.placement is not None:
            tree.source = self
        return tree, notes

    def tree_of(self, table: Table) -> Tree:
        """The tree of the rows that a filter has left in `table`, with their ancestors."""
        assert self.placement is not None
        nodes, amounts = self.placement.place(table)
        parent = np.asarray(self.parent, dtype=np.int64)
        if not (kept := _with_ancestors(parent, nodes[nodes >= 0])).size:
            return Tree([-1], [ADDED_ROOT])
        weights = None
        if amounts is not None and self.weights is not None:
            weights = gather(nodes, amounts, len(parent))[kept]
        above = np.where(parent[kept] < 0, -1, kept.searchsorted(parent[kept]))
        labels = [self.labels[node] for node in kept.tolist()]
        pruned = replace(self, parent=above, labels=labels, weights=weights, placement=None)
        tree = pruned.finish()[0]
        # An added root is node 0, and moves the others up by one.
        origins = kept + (np.count_nonzero(parent < 0) > 1)
        tree.origins = np.append(0, origins) if len(tree) > len(kept) else origins
        return tree

    def sized_by(self, table: Table, weight: str | None) -> tuple[Tree, list[str]]:
        """The same nodes weighed by another column of the unfiltered `table`, and any repairs."""
        assert self.placement is not None
        draft = replace(self, weights=None, weight_name=weight, cumulative=False, notes=[])
        if weight is not None:
            draft.placement = self.placement.weighing(table, weight)
            draft.weights = gather(*draft.placement.place(table), len(self.labels))  # type: ignore[arg-type]
        return draft.finish()

    def _own_weights(self, parent: np.ndarray, given: Floats, notes: list[str]) -> Floats | None:
        name = repr(self.weight_name)
        known = np.isfinite(given)
        weights = np.where(known, np.maximum(given, 0), 0)
        with np.errstate(over="ignore"):
            if not 0 < weights.sum() < np.inf:
                notes.append(
                    Caveat(f"{name} has no usable positive values, so every item counts alike.")
                )
                return None
        leaf = np.bincount(parent + 1, minlength=len(parent) + 1)[1:] == 0
        faults = {
            "a negative": known & (given < 0),
            "a zero": leaf & (given == 0),
            "a missing": leaf & ~known,
        }
        if found := [f"{counted(n, 'item')} with {how}" for how, n in _tally(faults)]:
            notes.append(
                Caveat(
                    f"The hierarchy has {' and '.join(found)} {name}. They count as 0, so they "
                    "take no room unless a chart is set to weigh all items alike."
                )
            )
        inside = _inside(parent, weights, known) if weights[~leaf].any() else np.zeros(len(parent))
        stated = (weights > 0) & (inside > 0)
        equal = np.isclose(weights[stated], inside[stated], rtol=1e-3)
        # Along a chain of equal weights every item matches its contents, yet none is a total.
        varied = np.ptp(weights[weights > 0]) > 0
        if stated.any() and (self.cumulative or (varied and equal.mean() >= 0.8)):
            notes.append(f"A group's {name} includes its contents, so it was not counted twice.")
            # Once a filter has removed some of the contents, the sums would no longer tell.
            self.cumulative = True
            return np.where(weights > inside * (1 + 1e-9), weights - inside, 0)
        return weights


def _with_ancestors(parent: Nodes, nodes: Nodes) -> Nodes:
    """Those nodes and all above them, in rising order. Each round doubles the distance climbed."""
    kept, above = np.zeros(len(parent) + 1, bool), np.append(parent, -1)
    kept[nodes] = True
    while (above >= 0).any():
        kept[above[kept]] = True
        above = above[above]
    return np.flatnonzero(kept[:-1])


def _tally(faults: dict[str, np.ndarray]) -> list[tuple[str, int]]:
    return [(how, int(where.sum())) for how, where in faults.items() if where.any()]


def _inside(parent: np.ndarray, weights: Floats, known: np.ndarray) -> Floats:
    """For each node, the sum of the nearest stated weights below it."""
    above = parent.copy()
    while (climbing := np.flatnonzero((above >= 0) & ~known[above])).size:
        above[climbing] = above[above[climbing]]
    return np.bincount(above + 1, weights, len(parent) + 1)[1:].astype(float)


def node_dataset(draft: Draft, name: str, options: ReadOptions) -> Dataset:
    """A dataset for a tree that came without a table: one row for each node."""
    if options.levels:
        raise ChartfitError(
            f"{name} is a hierarchy already, so it takes no levels. Leave them out."
        )
    if options.weight is not None and options.weight != draft.weight_name:
        offer = f"Its weight is {draft.weight_name!r}" if draft.weight_name else "It has no weights"
        raise ChartfitError(f"{name} has no number called {options.weight!r}. {offer}.")
    tree, notes = draft.finish()
    labels = pa.array([label or None for label in tree.labels], pa.large_string())
    columns = {"name": (labels, Kind.TEXT), "depth": (pa.array(tree.depth), Kind.NUMBER)}
    if tree.weight_name is not None:
        weightless = (tree.weights == 0) & ~tree.is_leaf
        columns[tree.weight_name] = pa.array(tree.weights, mask=weightless), Kind.NUMBER
    tree.columns = ("name",) if tree.weight_name != "name" else ()
    table = MemoryTable(pa.table({key: values for key, (values, _) in columns.items()}))
    weights = None if tree.weight_name is None else tree.weights
    by_row = ByRow.of(table, np.arange(len(tree)), weights)
    tree.source = Draft(tree.parent, tree.labels, weights, tree.weight_name, placement=by_row)
    return Dataset(
        table,
        tuple(Column(key, kind, table) for key, (_, kind) in columns.items()),
        name=name,
        notes=tuple(notes),
        tree=tree,
        options={"weight": tree.weight_name},
    )
