"""Some rows that pass through a scan. Whatever several questions need of them is done once."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pyarrow as pa

from recommender.data.cache import Memo
from recommender.data.evaluation import Evaluator
from recommender.data.expressions import Call, Expression, Field
from recommender.data.memory_columns import (
    Codes,
    FilteredColumn,
    MemoryColumn,
    StoredColumn,
    encode,
    slots_by_code,
)
from recommender.data.table import Ints, Levels, Slotted


class Batch:
    """`stored(name)` gives a stored column, and is called once for each that is used."""

    def __init__(self, stored: Callable[[str], MemoryColumn], rows: int) -> None:
        # Nothing here refers back to the batch, so its arrays are freed as soon as it is dropped.
        self._stored, self.rows = cache(stored), rows
        self._evaluator, self._memo = Evaluator(self._stored, rows), Memo()

    @classmethod
    def of(cls, read: Callable[[str], pa.ChunkedArray], rows: int) -> "Batch":
        return cls(lambda name: StoredColumn(name, read(name), Memo()), rows)

    def column(self, expression: Expression) -> MemoryColumn:
        if isinstance(expression, Field):
            return self._stored(expression.name)
        return self._memo.get(expression, lambda: self._evaluator.computed("", expression, Memo()))

    def codes(self, expression: Expression) -> Codes:
        """Integers stay integers: long identifiers would collide as floats."""
        if not pa.types.is_integer((column := self.column(expression)).field.type):
            return column.codes()
        return self._memo.get(("codes", expression), lambda: encode(column.arrow()))

    def gaps(self, expression: Expression) -> Ints:
        """The rows in which a number or time is missing."""
        values = self.column(expression).floats()
        return self._memo.get(("gaps", expression), lambda: np.flatnonzero(np.isnan(values)))

    def passing(self, test: Call | None) -> "Batch":
        if test is None:
            return self

        def filtered() -> Batch:
            stored, at = self._stored, np.flatnonzero(self._evaluator.mask(test))
            return Batch(lambda name: FilteredColumn(stored(name), at, Memo()), len(at))

        return self._memo.get(("passing", test), filtered)

    def slots(self, expression: Expression, key: Slotted) -> Ints:
        """Each row's slot, or -1, in a new array."""
        if not isinstance(key, Levels):
            return key.locate(self.column(expression).floats())
        codes, dictionary = self.codes(expression)
        if pa.types.is_integer(dictionary.type):
            dictionary = dictionary.cast(pa.float64(), safe=False)
        return slots_by_code(dictionary, key).take(codes)
