"""Which node of a tree each row of its table belongs to, so that the tree can follow a filter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.table import Aggregate, Groups, Levels, Table
from recommender.data.tree import Floats, Nodes


@dataclass(frozen=True)
class ByRow:
    """A node (or -1), and perhaps an amount, for each of the rising `rows`."""

    rows: Nodes
    nodes: Nodes
    amounts: Floats | None

    @classmethod
    def of(cls, table: Table, nodes: Sequence[int] | Nodes, amounts: Floats | None) -> "ByRow":
        return cls(table.source_rows(), np.asarray(nodes, dtype=np.int64), amounts)

    def place(self, table: Table) -> tuple[Nodes, Floats | None]:
        at = self.rows.searchsorted(table.source_rows())
        return self.nodes[at], None if self.amounts is None else self.amounts[at]

    def weighing(self, table: Table, weight: str) -> "ByRow":
        return replace(self, amounts=table.take([weight], np.arange(table.rows))[weight])


@dataclass(frozen=True)
class ByGroup:
    """A node for each of the `groups` of a long table. Without a `weight`, rows are counted."""

    keys: Sequence[Levels]
    groups: Sequence[Nodes]
    nodes: Nodes
    weight: str | None = None

    def place(self, table: Table) -> tuple[Nodes, Floats]:
        found, amounts = grouped_amounts(table, self.keys, self.weight)
        both = np.hstack([self.groups, found.keys])
        group = np.unique(both, axis=1, return_inverse=True)[1].ravel()
        node = np.full(both.shape[1], -1)
        node[group[: len(self.nodes)]] = self.nodes
        return node[group[len(self.nodes) :]], amounts

    def weighing(self, table: Table, weight: str) -> "ByGroup":
        return replace(self, weight=weight)


Placement = ByRow | ByGroup


def grouped_amounts(
    table: Table, keys: Sequence[Levels], weight: str | None
) -> tuple[Groups, Floats]:
    """The groups, and the sum of `weight` or else the number of rows in each."""
    sums: list[Aggregate] = [] if weight is None else [(weight, "sum")]
    groups = table.group(keys, sums)
    return groups, groups.aggregates[sums[0]] if sums else groups.counts.astype(float)


def gather(nodes: Sequence[int] | np.ndarray, values: Floats, count: int) -> Floats:
    """Each node's sum of its rows' `values`, or NaN if it has none. Node -1 is left out."""
    nodes = np.asarray(nodes, dtype=np.int64)
    known = ~np.isnan(values) & (nodes >= 0)
    sums = np.bincount(nodes[known], values[known], count)
    return np.where(np.bincount(nodes[known], minlength=count) > 0, sums, np.nan)
