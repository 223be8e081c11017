"""The table for data that fits in memory: Arrow columns, counted with numpy."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.data import cells
from recommender.data.arrow_values import computed_type
from recommender.data.cache import Memo, ResultScope, Store
from recommender.data.cells import Locator, Measure
from recommender.data.evaluation import Evaluator
from recommender.data.expressions import Call, Expression
from recommender.data.memory_columns import (
    NARROW_RANGE,
    Codes,
    FilteredColumn,
    MemoryColumn,
    StoredColumn,
    slots_by_code,
)
from recommender.data.table import (
    Aggregate,
    Exact,
    Floats,
    Frequencies,
    Groups,
    Ints,
    Key,
    Levels,
    Statistic,
    Summary,
    Value,
)


class MemoryTable:
    """A `Table` over Arrow columns of numbers, timestamps, strings or string dictionaries."""

    def __init__(self, arrow: pa.Table) -> None:
        self._arrow, self.schema, self.rows = arrow, arrow.schema, arrow.num_rows
        self._store: Store = Memo()
        self._results = ResultScope()
        self._columns: dict[str, MemoryColumn] = {}

    @property
    def arrow(self) -> pa.Table:
        return self._arrow

    @property
    def nbytes(self) -> int:
        """The most memory it will hold, once every column has been decoded."""
        return self.arrow.nbytes + 8 * self.rows * len(self.schema)

    def forget(self) -> None:
        self._store.clear()
        self._results.clear()

    def column(self, name: str) -> MemoryColumn:
        if name not in self._columns:
            self._columns[name] = StoredColumn(name, self._arrow[name], self._store)
        return self._columns[name]

    def floats(self, name: str) -> Floats:
        return self.column(name).floats()

    def codes(self, name: str) -> Codes:
        """Each row's place in the column's dictionary (-1 if missing), and that dictionary."""
        return self.column(name).codes()

    def summary(self, name: str) -> Summary:
        return self.column(name).summary()

    def distinct(self, name: str) -> int:
        return self.column(name).distinct()

    def spectrum(self, name: str) -> tuple[Ints, Ints]:
        tally = self.column(name).tally()
        return np.unique(tally[tally > 0], return_counts=True)

    def _best(self, name: str, scores: NDArray[Any], limit: int) -> pa.Table:
        """The values that occur and have a score, by falling score and rising value."""
        column = self.column(name)
        scored = pa.table({"value": column.codes()[1], "score": scores})
        scored = scored.filter((column.tally() > 0) & ~np.isnan(scores))
        if not scored.num_rows:
            return scored
        order = [("score", "descending"), ("value", "ascending")]
        return scored.take(pc.select_k_unstable(scored, limit, order))

    def frequencies(self, name: str, limit: int) -> Frequencies:
        best = self._best(name, self.column(name).tally(), limit)
        return Frequencies(tuple(best["value"].to_pylist()), best["score"].to_numpy())

    def leaders(self, name: str, measure: str, how: str, limit: int) -> tuple[Value, ...]:
        codes, dictionary = self.codes(name)
        statistics: tuple[Any, ...] = ("sum", "count") if how == "mean" else (how,)
        locator = Locator(lambda rows: codes[rows].astype(np.int64), len(dictionary))
        groups = self._grouped([locator], [(measure, statistic) for statistic in statistics])
        found, *present = groups.aggregates.values()
        scores = np.full(len(dictionary), np.nan)
        with np.errstate(all="ignore"):
            scores[groups.keys] = found / present[0] if present else found
        return tuple(self._best(name, scores, limit)["value"].to_pylist())

    def nth_largest(self, name: str, rank: int) -> float:
        values = self.floats(name)
        values = values[~np.isnan(values)]
        at = max(len(values) - rank, 0)
        return float(np.partition(values, at)[at]) if len(values) else math.nan

    def take(self, names: Sequence[str], positions: Ints) -> dict[str, NDArray[Any]]:
        if len(positions) == self.rows:
            return {name: self.column(name).values() for name in names}
        return {name: self.column(name).at(positions) for name in names}

    def _locator(self, key: Key, among: Ints | None = None) -> Locator:
        """For the rows, or for those of the column's codes that are `among` the given."""
        column = self.column(key.column)
        if not isinstance(key, Exact | Levels):
            numbers, locate = column.floats(), key.locate
            return Locator(lambda rows: locate(numbers[rows]), key.slots, complete=key.missing)
        codes: NDArray[Any]
        (codes, dictionary), values = column.codes(), None
        if isinstance(key, Exact):
            # A dictionary may list values that no row has, and each would widen the grid.
            listed, occurs = dictionary.to_numpy(), column.tally() > 0
            values, lookup = np.unique(listed[occurs]), np.zeros(len(listed), np.int64)
            lookup[occurs] = values.searchsorted(listed[occurs])
            # A missing value has code -1, which picks the entry at the end.
            table, slots = np.append(lookup, -1), len(values)
        else:
            table, slots = slots_by_code(dictionary, key), key.slots
        codes = codes if among is None else among
        complete = (table if column.summary().missing else table[:-1]).min(initial=0) >= 0
        return Locator(lambda rows: table.take(codes[rows]), slots, values, bool(complete))

    def _measure(self, name: str, how: Statistic) -> Measure:
        column = self.column(name)
        if how == "distinct":
            return Measure(how, column.exact_codes())
        return Measure(how, column.floats(), column.summary().missing > 0)

    def _grouped(self, locators: Sequence[Locator], aggregates: Sequence[Aggregate]) -> Groups:
        return cells.group(locators, self.rows, {one: self._measure(*one) for one in aggregates})

    def group(self, keys: Sequence[Key], aggregates: Sequence[Aggregate] = ()) -> Groups:
        coded = len(keys) == 1 and isinstance(keys[0], Exact | Levels) and self.rows >= cells.LONG
        few = coded and len(self.codes(keys[0].column)[1]) <= NARROW_RANGE
        if few and all(how != "distinct" for _, how in aggregates):
            return self._merged_codes(keys[0], aggregates)
        return self._grouped([self._locator(key) for key in keys], aggregates)

    def _by_code(self, key: str, name: str, how: Statistic) -> NDArray[Any]:
        """Kept by the table, since others that share the key's column may derive another `name`."""
        column, measure = self.column(key), self._measure(name, how)
        if how == "count" and not measure.gaps:
            return column.rows_by_code()
        found = self._results.get(("by code", key, name, how), lambda: column.by_code(measure))
        return column.rows_by_code() - found if how == "count" else found

    def _merged_codes(self, key: Key, aggregates: Sequence[Aggregate]) -> Groups:
        """From the figures of each of the column's values, which serve every key on it."""
        counts = self.column(key.column).rows_by_code()
        used = np.flatnonzero(counts)
        merging: dict[Aggregate, Measure] = {("rows", "sum"): Measure("sum", counts[used] * 1.0)}
        for at, (name, how) in enumerate(aggregates):
            merge: Statistic = "sum" if how == "count" else how
            values = self._by_code(key.column, name, how)[used] * 1.0
            merging[str(at), merge] = Measure(merge, values, gaps=False)
        merged = cells.group([self._locator(key, used - 1)], len(used), merging)
        rows, *found = merged.aggregates.values()
        return Groups(merged.keys, rows.astype(np.int64), dict(zip(aggregates, found, strict=True)))

    def filter(self, test: Call, count: Callable[[], int] | None = None) -> "MemoryTable":
        return _FilteredTable(self, np.flatnonzero(Evaluator(self.column, self.rows).mask(test)))

    def derive(self, name: str, expression: Expression) -> "MemoryTable":
        return _DerivedTable(self, name, expression)

    def source_rows(self) -> Ints:
        return np.arange(self.rows)


class _View(MemoryTable):
    """A table made from another. What it works out is kept in the bounded cache of results."""

    def __init__(self, base: MemoryTable, schema: pa.Schema, rows: int) -> None:
        self._base, self.schema, self.rows = base, schema, rows
        self._store = self._results = ResultScope()

    @property
    def arrow(self) -> pa.Table:
        return pa.table({name: self.column(name).arrow() for name in self.schema.names})


class _FilteredTable(_View):
    def __init__(self, base: MemoryTable, positions: Ints) -> None:
        super().__init__(base, base.schema, len(positions))
        self._positions, self._choices = positions, Memo()

    @property
    def nbytes(self) -> int:
        return self._positions.nbytes

    def column(self, name: str) -> MemoryColumn:
        return FilteredColumn(self._base.column(name), self._positions, self._store, self._choices)

    def source_rows(self) -> Ints:
        return self._base.source_rows()[self._positions]


class _DerivedTable(_View):
    def __init__(self, base: MemoryTable, name: str, expression: Expression) -> None:
        self._name, self._expression = name, expression
        schema = base.schema.append(pa.field(name, computed_type(expression)))
        super().__init__(base, schema, base.rows)

    @property
    def nbytes(self) -> int:
        return 0

    def column(self, name: str) -> MemoryColumn:
        if name != self._name:
            return self._base.column(name)
        return Evaluator(self._base.column, self.rows).computed(name, self._expression, self._store)

    def source_rows(self) -> Ints:
        return self._base.source_rows()
