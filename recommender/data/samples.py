"""A column's seeded sample. It belongs to the table, so columns that read it alike share it."""

import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.table import Ints, Table, sample_positions
from recommender.properties import cached_property

SAMPLE_ROWS = 5_000
# Up to this many possible numbers, marking those that occur beats sorting.
MARKED = 1_000_000


def count_different(numbers: Ints) -> int:
    if not len(numbers):
        return 0
    if not 0 <= numbers.min() <= (highest := numbers.max()) < MARKED:
        return int(np.count_nonzero(np.diff(np.sort(numbers)))) + 1
    seen = np.zeros(highest + 1, bool)
    seen[numbers] = True
    return int(np.count_nonzero(seen))


def codes_of(values: NDArray[Any]) -> Ints:
    """A code for each different value: rising for numbers, in order of appearance for texts.

    A missing value gets -1.
    """
    if values.dtype == object:
        items = values.tolist()
        places = {value: at for at, value in enumerate(dict.fromkeys([None, *items]), -1)}
        return np.fromiter(map(places.__getitem__, items), np.int64, len(items))
    present, codes = ~np.isnan(values), np.full(len(values), -1)
    codes[present] = np.unique(values[present], return_inverse=True)[1]
    return codes


class Sample:
    def __init__(self, values: NDArray[Any]) -> None:
        self.values = values

    @cached_property
    def codes(self) -> Ints:
        return codes_of(self.values)

    @cached_property
    def present(self) -> NDArray[Any]:
        known = self.codes >= 0 if self.values.dtype == object else ~np.isnan(self.values)
        return self.values if known.all() else self.values[known]

    @cached_property
    def distinct(self) -> int:
        return int(self.codes.max(initial=-1)) + 1

    @cached_property
    def unique(self) -> NDArray[Any]:
        """The different values in the order of their codes, which for numbers is rising."""
        found = np.empty(self.distinct + 1, self.values.dtype)
        found[self.codes] = self.values
        return found[:-1]


_SAMPLES: weakref.WeakKeyDictionary[Table, dict[str, Sample]] = weakref.WeakKeyDictionary()


def sample_of(table: Table, name: str) -> Sample:
    """Its rows are the same for every column."""
    known = _SAMPLES.setdefault(table, {})
    if name not in known:
        known[name] = Sample(table.take([name], sample_positions(table.rows, SAMPLE_ROWS))[name])
    return known[name]
