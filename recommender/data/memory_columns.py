"""The columns of a table in memory. Each is decoded, gathered or computed when first needed."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.data import cells
from recommender.data.arrow_values import is_numeric, to_floats, to_values
from recommender.data.cache import Memo, Store
from recommender.data.table import Floats, Ints, Levels, Summary

T = TypeVar("T")
# Each row's place in a dictionary (-1 if missing), and that dictionary.
Codes = tuple[NDArray[np.int32], pa.Array]

# Whole numbers in a range this narrow are their own codes, which saves hashing them.
NARROW_RANGE = 10_000


def encode(column: pa.ChunkedArray) -> Codes:
    # An empty column is encoded as no chunks at all, which pyarrow 24 cannot always combine.
    chunks = pc.dictionary_encode(column)
    if chunks.num_chunks == 1:
        encoded = chunks.chunk(0)
    else:
        encoded = chunks.combine_chunks() if len(column) else pa.nulls(0, chunks.type)
    codes = encoded.indices.cast(pa.int32())
    return (codes.fill_null(-1) if codes.null_count else codes).to_numpy(), encoded.dictionary


def decode(codes: Codes) -> pa.ChunkedArray:
    indices = pa.array(codes[0], mask=codes[0] < 0)
    return pa.chunked_array([pa.DictionaryArray.from_arrays(indices, codes[1])])


def slots_by_code(dictionary: pa.Array, key: Levels) -> Ints:
    """The slot of each entry, and at the end that of a missing value, whose code is -1."""
    found = pc.index_in(dictionary, pa.array(key.values, dictionary.type))
    slots = found.fill_null(len(key.values) if key.other else -1).to_numpy()
    return np.append(slots, key.slots - 1 if key.missing else -1).astype(np.int64)


def _take(column: pa.ChunkedArray, positions: Ints) -> pa.ChunkedArray:
    """Chunk by chunk: Arrow's own take would first join the whole column."""
    start, parts = 0, []
    for chunk in column.chunks:
        first, last = positions.searchsorted([start, start + len(chunk)])
        parts.append(chunk.take(positions[first:last] - start))
        start += len(chunk)
    return pa.chunked_array(parts, column.type)


class MemoryColumn(ABC):
    """What has been worked out is kept in `store`."""

    def __init__(self, field: pa.Field, rows: int, store: Store) -> None:
        self.field, self.rows, self._store = field, rows, store
        self.numeric = is_numeric(field.type)

    @abstractmethod
    def arrow(self) -> pa.ChunkedArray: ...

    def _kept(self, what: str, compute: Callable[[], T]) -> T:
        return self._store.get((what, self.field.name), compute)

    def _has(self, what: str) -> bool:
        return (what, self.field.name) in self._store

    def floats(self) -> Floats:
        return self._kept("floats", self._decode)

    def _decode(self) -> Floats:
        return to_floats(self.arrow())

    def codes(self) -> Codes:
        return self._kept("codes", self._encode)

    def _encode(self) -> Codes:
        if pa.types.is_dictionary(self.field.type):
            return encode(self.arrow())
        if not self.numeric:
            return encode(self.arrow().cast(pa.large_string()))
        values, known = self.floats(), self.summary()
        if known.high - known.low < NARROW_RANGE and not known.beyond_floats and self._is_whole():
            codes = np.empty(self.rows, np.int32)
            for block in cells.blocks(self.rows):
                codes[block] = np.fmax(values[block] - known.low, -1)
            return codes, pa.array(known.low + np.arange(known.high - known.low + 1))
        # Adding zero turns -0.0 into 0.0, which hashing would keep apart.
        return encode(pa.chunked_array([pa.array(values + 0.0, from_pandas=True)]))

    def _is_whole(self) -> bool:
        """Whole numbers with gaps are often stored as floats."""
        if pa.types.is_integer(self.field.type):
            return True
        blocks = (self.floats()[block] for block in cells.blocks(self.rows))
        return self.rows >= cells.LONG and not any((np.floor(b) < b).any() for b in blocks)

    def exact_codes(self) -> NDArray[np.int32]:
        """Codes that keep long identifiers apart, which collide once they are floats."""
        if self.collides():
            return self._kept("exact codes", lambda: encode(self.arrow())[0])
        return self.codes()[0]

    def collides(self) -> bool:
        return pa.types.is_integer(self.field.type) and self.summary().beyond_floats

    def has_few_codes(self, rows: int) -> bool:
        """Whether it has a dictionary at hand that is worth sharing with so many of its rows."""
        if not (self._has("codes") or pa.types.is_dictionary(self.field.type)):
            return False
        return len(self.codes()[1]) <= max(rows, NARROW_RANGE)

    def summary(self) -> Summary:
        return self._kept("summary", self._summarise)

    def _summarise(self) -> Summary:
        if not self.numeric:
            return Summary(self._count_missing_text())
        values, missing, total = self.floats(), 0, 0.0
        with np.errstate(over="ignore", invalid="ignore"):
            for block in cells.blocks(self.rows):
                gaps = np.isnan(values[block])
                missing += (lacking := int(np.count_nonzero(gaps)))
                total += float((values[block][~gaps] if lacking else values[block]).sum())
        if missing == self.rows:
            return Summary(missing)
        return Summary(missing, float(np.fmin.reduce(values)), float(np.fmax.reduce(values)), total)

    def _count_missing_text(self) -> int:
        return self.arrow().null_count

    def tally(self) -> Ints:
        """How many rows have each entry of the dictionary."""
        return self.rows_by_code()[1:]

    def rows_by_code(self) -> Ints:
        """How many rows have no value, and then the tally."""
        return self._kept("tally", lambda: self.by_code(None))

    def by_code(self, measure: cells.Measure | None) -> NDArray[Any]:
        """`cells.fold` for the missing values, and then for each entry of the dictionary."""
        codes, dictionary = self.codes()

        def places(block: slice) -> Ints:
            return np.add(codes[block], 1, dtype=np.int64)

        found = cells.fold(places, len(dictionary) + 1, self.rows, [measure])[0]
        return found if measure else found.astype(np.int64, copy=False)

    def distinct(self) -> int:
        if pa.types.is_integer(self.field.type) and (not self._has("tally") or self.collides()):
            values = self.arrow()
            # Most keys count up, which is far quicker to see than that no two are alike.
            if not values.null_count and pc.all(pc.less(values[:-1], values[1:])).as_py():
                return len(values)
            return int(pc.count_distinct(values).as_py())
        return int(np.count_nonzero(self.tally()))

    def values(self) -> NDArray[Any]:
        return self.floats() if self.numeric else to_values(self.arrow())

    def at(self, positions: Ints) -> NDArray[Any]:
        if self._has("floats"):
            return self.floats()[positions]
        return to_values(_take(self.arrow(), positions))


class StoredColumn(MemoryColumn):
    def __init__(self, name: str, values: pa.ChunkedArray, store: Store) -> None:
        super().__init__(pa.field(name, values.type), len(values), store)
        self._values = values

    def arrow(self) -> pa.ChunkedArray:
        return self._values


class FilteredColumn(MemoryColumn):
    """Another column's rows at rising `positions`, gathered from what that one has decoded.

    `choices` is for what must last although `store` forgets.
    """

    def __init__(
        self, source: MemoryColumn, positions: Ints, store: Store, choices: Memo | None = None
    ) -> None:
        super().__init__(source.field, len(positions), store)
        self._source, self._positions, self._choices = source, positions, choices or Memo()

    def arrow(self) -> pa.ChunkedArray:
        return _take(self._source.arrow(), self._positions)

    def _decode(self) -> Floats:
        return self._source.floats().take(self._positions)

    def _encode(self) -> Codes:
        # Counts by code may outlast the codes, which must therefore come out the same again.
        if not self._choices.get(self.field.name, lambda: self._source.has_few_codes(self.rows)):
            return super()._encode()
        codes, dictionary = self._source.codes()
        return codes.take(self._positions), dictionary

    def _count_missing_text(self) -> int:
        if not self._source.summary().missing:
            return 0
        if self._source.has_few_codes(self.rows):
            return int(np.count_nonzero(self.codes()[0] < 0))
        return super()._count_missing_text()

    def at(self, positions: Ints) -> NDArray[Any]:
        return self._source.at(self._positions[positions])


class ComputedColumn(MemoryColumn):
    """A column of the floats, or for text the codes, that `compute` gives."""

    def __init__(
        self, field: pa.Field, rows: int, compute: Callable[[], Any], store: Store
    ) -> None:
        super().__init__(field, rows, store)
        self._compute = compute

    def arrow(self) -> pa.ChunkedArray:
        if not self.numeric:
            return decode(self.codes()).cast(self.field.type)
        return pa.chunked_array([pa.array(self.floats(), from_pandas=True)]).cast(self.field.type)

    def _decode(self) -> Floats:
        return self._compute()

    def _encode(self) -> Codes:
        return super()._encode() if self.numeric else self._compute()

    def has_few_codes(self, rows: int) -> bool:
        if not self.numeric:
            self.codes()
        return super().has_few_codes(rows)

    def _count_missing_text(self) -> int:
        return int(np.count_nonzero(self.codes()[0] < 0))

    def at(self, positions: Ints) -> NDArray[Any]:
        if self.numeric:
            return self.floats()[positions]
        codes, dictionary = self.codes()
        return to_values(decode((codes[positions], dictionary)))
