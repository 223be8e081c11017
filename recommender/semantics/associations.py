"""Joint entropy and mutual information between the columns of a dataset, on any engine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable
from recommender.data.table import NESTED_SAMPLE, Levels, Slotted, sample_positions
from recommender.metrics import contingency
from recommender.metrics.entropy import entropy, mutual_information
from recommender.properties import cached_property

# Budgets in pairs times rows. Past its budget a comparison runs on a seeded sample.
SCREENING = 5e6
QUICK = 1e8
THOROUGH = 6e8
EXACT = math.inf

_LEAST_SAMPLE = 1_000
_SHORT_ROWS = 20_000
# A pass over a file costs about this many times a pass over codes in memory.
_SCAN_COST = 3


@dataclass(frozen=True)
class Associations:
    """Matrices over `names`, counted on `rows` rows: all, unless `sampled`.

    The diagonal of `joint` holds the columns' own entropies; `slots` says how many values or bins
    each column was counted in.
    """

    names: tuple[str, ...]
    joint: NDArray
    slots: NDArray
    rows: int
    sampled: bool

    @cached_property
    def places(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.names)}

    def of(self, names: Sequence[str]) -> "Associations":
        """Those among some of the columns."""
        at = [self.places[name] for name in names]
        joint, slots = self.joint[np.ix_(at, at)], self.slots[at]
        return Associations(tuple(names), joint, slots, self.rows, self.sampled)

    @property
    def entropies(self) -> NDArray:
        return self.joint.diagonal()

    @cached_property
    def mutual(self) -> NDArray:
        bits = self.entropies[:, None] + self.entropies - self.joint
        return np.where(bits > 1e-12, bits, 0.0)

    @cached_property
    def explained(self) -> NDArray:
        """Entry (i, j): the share of column j's entropy that column i removes, beyond chance.

        Between independent columns 2N·I, in nats, is chi-squared with (r − 1)(c − 1) degrees of
        freedom. Its mean and four deviations come off both the information and the entropy, so
        that many values, or many pairs to choose from, do not pass for a link.
        """
        freedom = np.outer(self.slots - 1, self.slots - 1)
        rows = max(self.rows, 1)
        # Williams' correction for thinly filled tables, whose true effect peaks near a quarter.
        freedom = freedom * np.minimum(
            1 + np.outer(self.slots + 1, self.slots + 1) / (6 * rows), 1.3
        )
        chance = (freedom + 4 * np.sqrt(2 * freedom)) / (2 * rows * math.log(2))
        room = self.entropies - chance
        shares = np.clip((self.mutual - chance) / np.where(room > 1e-9, room, np.inf), 0, 1)
        np.fill_diagonal(shares, 0.0)
        return shares

    @cached_property
    def news(self) -> NDArray:
        """`explained`, scaled down where column j holds under a bit: deciding it says little."""
        return self.explained * np.minimum(self.entropies, 1)

    @cached_property
    def strength(self) -> NDArray:
        """How strongly each pair is linked, from 0 to 1: the news in its better direction."""
        return np.maximum(self.news, self.news.T)


def associations(
    data: Dataset, columns: Sequence[Column], budget: float = THOROUGH, among: Sequence[Column] = ()
) -> Associations:
    """Compare all pairs of `columns`, each in its `discrete` slots.

    If they are `among` others that were compared on the same rows, nothing is counted again.
    """
    keys = tuple(column.discrete for column in columns)
    rows = affordable_rows(data, len(keys), budget)

    def compare() -> Associations:
        if rows > _SHORT_ROWS and len(among) > len(keys):
            wider = tuple(column.discrete for column in among)
            if data.is_cached(known := ("associations", wider, rows)):
                whole = data.cached(known, lambda: _compare(data, wider, rows))
                return whole.of([column.name for column in columns])
        return _compare(data, keys, rows)

    return data.cached(("associations", keys, rows), compare)


def affordable_rows(data: Dataset, columns: int, budget: float) -> int:
    """How many rows all pairs of so many columns may be counted on."""
    pairs = max(1, columns * (columns - 1) // 2)
    cost = 1 if isinstance(data.table, MemoryTable) else _SCAN_COST
    if data.rows * pairs * cost <= budget:
        return data.rows
    return min(data.rows, max(_LEAST_SAMPLE, min(NESTED_SAMPLE, int(budget / pairs))))


def _compare(data: Dataset, keys: Sequence[Slotted], rows: int) -> Associations:
    slots = [max(key.slots, 1) for key in keys]
    joint = np.zeros((len(keys), len(keys)))
    if keys and 0 < rows <= _SHORT_ROWS:
        joint = contingency.short_joint_entropies(slot_codes(data, keys, rows), slots)
    elif rows and len(keys) == 1:
        joint[0, 0] = entropy(data.group(keys).counts)
    elif rows and keys:
        for i, j, table in pair_tables(data, keys, rows):
            # Sorted, so that every engine adds in the same order and agrees to the last bit.
            joint[i, j] = joint[j, i] = entropy(np.sort(table[table > 0]))
            joint[i, i] = joint[i, i] or entropy(table.sum(axis=1))
            joint[j, j] = joint[j, j] or entropy(table.sum(axis=0))
    names = tuple(key.column for key in keys)
    return Associations(names, joint + 0.0, np.array(slots), rows, rows < data.rows)


def pair_tables(data: Dataset, keys: Sequence[Slotted], rows: int) -> contingency.PairTables:
    """The contingency table of each pair of keys, which must give every row a slot."""
    slots = [key.slots for key in keys]
    if isinstance(data.table, MemoryTable) or rows < data.rows or rows <= _SHORT_ROWS:
        return contingency.code_pair_tables(slot_codes(data, keys, rows), slots)

    def count(one: contingency.Block, other: contingency.Block) -> NDArray:
        asked = [keys[column] for column in one + other]
        return data.table.group(asked).dense(asked)

    return contingency.pair_tables(slots, contingency.pack(slots), count)


def slot_codes(data: Dataset, keys: Sequence[Slotted], rows: int) -> list[NDArray[np.uint16]]:
    """Each key's slot for every row of the seeded sample of that size."""
    if isinstance(table := data.table, MemoryTable):
        at = slice(None) if rows >= data.rows else sample_positions(data.rows, rows)
        return [_codes_in_memory(table, key, at) for key in keys]
    _, values = data.sample([key.column for key in keys], rows)
    return [key.locate(values[key.column]).astype(np.uint16) for key in keys]


def _codes_in_memory(table: MemoryTable, key: Slotted, at: slice | NDArray) -> NDArray[np.uint16]:
    if not isinstance(key, Levels):
        return key.locate(table.floats(key.column)[at]).astype(np.uint16)
    codes, dictionary = table.codes(key.column)
    # A missing value has code -1, which picks the None at the end.
    return key.locate([*dictionary.to_pylist(), None]).astype(np.uint16).take(codes[at])


def linked_by_gaps(one: Column, other: Column) -> bool:
    """Whether most of a link lies in being empty in the same rows, as when people quit a survey."""
    if not (one.missing and other.missing):
        return False
    table = np.zeros((one.discrete.slots, other.discrete.slots))
    np.add.at(table, (one.discrete.locate(one.sample), other.discrete.locate(other.sample)), 1)
    gaps = [[table[:-1, :-1].sum(), table[:-1, -1].sum()], [table[-1, :-1].sum(), table[-1, -1]]]
    together = table[-1, -1] * table.sum() > table[-1].sum() * table[:, -1].sum()
    return bool(together) and mutual_information(gaps) > mutual_information(table) / 2
