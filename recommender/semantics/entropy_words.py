"""What a column's entropy and links mean, for someone who has never heard of entropy."""

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.table import Levels, Slotted
from recommender.semantics.associations import linked_by_gaps

_NEARLY_ALL = 0.9
_MOST = 2 / 3


def slot_counts(data: Dataset, column: Column, key: Slotted | None = None) -> NDArray:
    """The rows in each slot of the column's `discrete` key, or of one that its `levels` gave."""
    key = key or column.discrete
    if not isinstance(key, Levels):
        return data.group([key]).dense([key])
    listed = dict(zip(column.frequencies.values, column.frequencies.counts, strict=True))
    counts = [listed[value] for value in key.values]
    rest = [column.present - sum(counts)] * key.other + [column.missing] * key.missing
    return np.array(counts + rest, dtype=np.int64)


def describe_variety(data: Dataset, column: Column) -> str:
    """How the values are spread, as a phrase such as "almost always the same value"."""
    if not column.present:
        return "always empty"
    if column.missing >= _NEARLY_ALL * data.rows:
        return "almost always empty"
    spread = _describe_present(data, column)
    return f"often empty, otherwise {spread}" if column.missing >= data.rows / 3 else spread


def _describe_present(data: Dataset, column: Column) -> str:
    if not column.varies:
        return "always the same value"
    if not column.continuous and column.distinct >= 0.95 * column.present:
        every = "every" if column.distinct == column.present else "almost every"
        return f"different in {every} row"
    if isinstance(column.discrete, Levels):
        return _describe_values(column)
    counts = slot_counts(data, column)[: column.discrete.slots - column.discrete.missing]
    if counts.max() >= _MOST * column.present:
        often = "almost always" if counts.max() >= _NEARLY_ALL * column.present else "mostly"
        return f"{often} in one narrow part of its range"
    if counts.min() >= counts.max() / 2:
        return "spread evenly over its range"
    return "spread unevenly over its range"


def _describe_values(column: Column) -> str:
    shares = column.frequencies.counts / column.present
    if shares[0] >= _NEARLY_ALL:
        return "almost always the same value"
    if shares[0] >= _MOST:
        label = column.label(column.frequencies.values[0])
        return f"mostly “{label}”" if len(label) <= 30 else "mostly one value"
    common = int(np.searchsorted(np.cumsum(shares), _NEARLY_ALL)) + 1
    if common <= min(column.distinct * _MOST, len(shares)):
        return f"mostly {common:,} of its {column.distinct:,} values"
    evenly = "fairly evenly" if shares[-1] >= shares[0] / 2 else "unevenly"
    return f"spread {evenly} over {column.distinct:,} values"


def describe_link(column: Column, other: Column, explained: float) -> str:
    """A phrase for the column of whose entropy the largest share is removed."""
    partner = other.name
    if linked_by_gaps(column, other):
        return f"tends to be empty in the same rows as {partner}"
    if explained >= 0.999:
        return f"tells you most about {partner}, and decides it"
    if explained >= 0.8:
        return f"tells you most about {partner}, and nearly decides it"
    return f"tells you {'most' if explained >= 0.1 else 'a little'} about {partner}"
