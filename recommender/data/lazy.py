"""The table for data past the size of memory: each question is one Narwhals query on an engine.

Queries never mention a user's column name. An engine hands over the wanted columns as c0, c1, …
"""

import math
import sys
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import narwhals as nw
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.data.arrow_values import computed_type, is_numeric, to_floats, to_values
from recommender.data.cache import Cache, ResultScope, Store
from recommender.data.engine import Engine, Frame, Query
from recommender.data.expressions import Call, Expression, Field, all_of, call, substitute
from recommender.data.lazy_groups import GroupQuery, present
from recommender.data.table import (
    MOST_GROUPS,
    NESTED_SAMPLE,
    Aggregate,
    Bins,
    Floats,
    Frequencies,
    Groups,
    Ints,
    Key,
    Levels,
    Months,
    Summary,
    Value,
    sample_positions,
    spare_name,
)
from recommender.errors import ChartfitError

# A column with at most this many values is tallied once, and asked about locally from then on.
LISTED_VALUES = 100_000
# The sample that is kept at hand has about this many cells, and no fewer rows than this.
HELD_CELLS, HELD_ROWS = 4_000_000, 5_000
# Under a filter, so many columns are sampled one at a time before all are at once.
SAMPLED_ALONE = 3
ANSWER_BYTES = 64 * 2**20


class LazyTable:
    """A `Table` that leaves the rows where they are. Only counts and samples come back.

    A filtered or derived table is the same engine with a test for its rows and a definition for
    each new column, both in terms of the stored columns.
    """

    lazy = True

    def __init__(self, engine: Engine) -> None:
        self.engine, self.schema = engine, engine.schema
        self._where: Call | None = None
        self._definitions: dict[str, Expression] = {}
        self._count: Callable[[], int] = lambda: engine.rows
        # The table before the last filter, and for each column the table with these same rows
        # that had it first. Asking those reuses their answers.
        self._wider: LazyTable | None = None
        self._owners: dict[str, LazyTable] = {}
        self._holds_sample = True
        self._answers: Store = Cache(ANSWER_BYTES)
        self._kept: Store = Cache(sys.maxsize)

    def _variant(self) -> "LazyTable":
        table = copy(self)
        table._answers = table._kept = ResultScope()
        return table

    def filter(self, test: Call, count: Callable[[], int] | None = None) -> "LazyTable":
        test, table = substitute(test, self._definitions), self._variant()
        table._where = test if self._where is None else all_of(self._where, test)
        table._count = count or partial(self.engine.count, table._where)
        table._wider, table._owners = self, {}
        # A panel is asked for few columns, so a sample of them all would be wasted.
        table._holds_sample = count is None
        return table

    def derive(self, name: str, expression: Expression) -> "LazyTable":
        table = self._variant()
        table.schema = self.schema.append(pa.field(name, computed_type(expression)))
        table._definitions = {**self._definitions, name: substitute(expression, self._definitions)}
        table._count = lambda: self.rows
        table._owners = {known: self._owner(known) for known in self.schema.names}
        return table

    def forget(self) -> None:
        self._answers.clear()

    def _owner(self, name: str) -> "LazyTable":
        return self._owners.get(name, self)

    @property
    def _own_names(self) -> list[str]:
        return [name for name in self.schema.names if name not in self._owners]

    @property
    def rows(self) -> int:
        return self._kept.get("rows", self._count)

    @property
    def nbytes(self) -> int:
        """The most memory it will hold between questions, outside the cache of results."""
        return 0 if self._where or self._definitions else self._held.nbytes + ANSWER_BYTES

    def _is_numeric(self, name: str) -> bool:
        return is_numeric(self.schema.field(name).type)

    def _columns(self, names: Sequence[str]) -> list[Expression]:
        return [self._definitions.get(name, Field(name)) for name in names]

    def _ask(
        self, names: Sequence[str], query: Query, doing: str, integers: bool = False
    ) -> pa.Table:
        return self.engine.ask(self._columns(names), query, doing, self._where, integers)

    def _fetch(self, names: Sequence[str], positions: Ints) -> pa.Table:
        rows = self.engine.fetch(self._columns(names), positions, self._where)
        return rows.rename_columns(list(names))

    @property
    def _held_positions(self) -> Ints:
        size = max(HELD_ROWS, HELD_CELLS // len(self.engine.schema))
        return sample_positions(self.rows, min(size, NESTED_SAMPLE))

    @property
    def _held(self) -> pa.Table:
        """The seeded sample of its own columns. Smaller samples are drawn from it."""
        return self._kept.get("sample", lambda: self._fetch(self._own_names, self._held_positions))

    def _held_column(self, name: str) -> pa.ChunkedArray:
        """Sampling under a filter scans every row, and one chart needs only a few columns."""
        if self._where is None or "sample" in self._kept:
            return self._held[name]
        alone = [known for known in self._own_names if ("sample", known) in self._kept]
        if len(alone) >= SAMPLED_ALONE and name not in alone:
            return self._held[name]
        return self._kept.get(("sample", name), lambda: self._fetch([name], self._held_positions))[
            0
        ]

    def take(self, names: Sequence[str], positions: Ints) -> dict[str, NDArray[Any]]:
        names, held = list(dict.fromkeys(names)), self._held_positions
        at = np.searchsorted(held, positions)
        if self._holds_sample and (at < len(held)).all() and np.array_equal(held[at], positions):
            return {
                name: to_values(self._owner(name)._held_column(name).take(at)) for name in names
            }
        self._check_size(len(positions), "rows")

        def fetch() -> dict[str, NDArray[Any]]:
            rows = self._fetch(names, positions) if names else {}
            return {name: to_values(rows[name]) for name in names}

        return dict(self._answers.get(("take", tuple(names), positions.tobytes()), fetch))

    def source_rows(self) -> Ints:
        if self._where is None:
            return np.arange(self.rows)
        self._check_size(self.rows, "rows")
        return self._answers.get("source rows", partial(self.engine.row_numbers, self._where))

    def _check_size(self, size: int, things: str) -> None:
        if size > MOST_GROUPS:
            raise ChartfitError(
                f"This would bring more than {MOST_GROUPS:,} {things} back from "
                f"{self.engine.name}. Choose a chart that counts in bins, such as a density plot, "
                'or read the data with engine="memory" if it fits.'
            )

    def summary(self, name: str) -> Summary:
        if self._is_numeric(name):
            owner = self._owner(name)
            return owner._kept.get("summaries", owner._summarise)[name]
        if (listed := self.listed(name)) is not None:
            return Summary(self.rows - int(listed[1].sum()))
        answer = self._ask([name], lambda f: f.select(nw.col("c0").count()), f"Counting {name}")
        return Summary(self.rows - answer["c0"][0].as_py())

    def _summarise(self) -> dict[str, Summary]:
        """All number and time columns share one pass."""
        names = [name for name in self._own_names if self._is_numeric(name)]
        columns = [f"c{at}" for at in range(len(names))]
        parts = [(c, how) for c in columns for how in ("count", "min", "max", "sum")]

        def query(frame: Frame) -> Frame:
            numbers = frame.select(present(c).alias(c) for c in columns)
            return numbers.select(getattr(nw.col(c), how)().alias(f"{c}_{how}") for c, how in parts)

        answer = self._ask(names, query, "Finding the range of each column")
        found = np.array([answer[f"{c}_{how}"][0].as_py() for c, how in parts], dtype=float)
        return {
            name: Summary(self.rows - int(count), low, high, total) if count else Summary(self.rows)
            for name, (count, low, high, total) in zip(
                names, found.reshape(-1, 4).tolist(), strict=True
            )
        }

    def _ask_of_values(self, name: str, query: Query, integers: bool = True) -> pa.Table:
        """Run `query` on the values that are present in one column."""
        integers = integers and pa.types.is_integer(self.schema.field(name).type)

        def of_values(frame: Frame) -> Frame:
            if self._is_numeric(name) and not integers:
                # Adding zero turns -0.0 into 0.0, which hashing would keep apart.
                frame = frame.select((present("c0") + 0.0).alias("c0"))
            return query(frame.drop_nulls())

        return self._ask([name], of_values, f"Counting the values of {name}", integers)

    def listed(self, name: str) -> tuple[NDArray[Any], Ints] | None:
        """Every value and its count, commonest first; None if there are too many to list."""

        def query(values: Frame) -> Frame:
            return values.group_by("c0").agg(nw.len().alias("n")).head(LISTED_VALUES + 1)

        def count() -> tuple[NDArray[Any], Ints] | None:
            if self._where is None and self.rows > LISTED_VALUES:
                seen = self._owner(name)._held[name].drop_null()
                if len(seen.unique()) > max(len(seen), HELD_ROWS) / 2:
                    return None
            tally = self._ask_of_values(name, query)
            return _commonest_first(tally) if tally.num_rows <= LISTED_VALUES else None

        return self._owner(name)._answers.get(("listed", name), count)

    def spectrum(self, name: str) -> tuple[Ints, Ints]:
        """Rising counts, and how many different values occur that often."""
        if (listed := self.listed(name)) is not None:
            return np.unique(listed[1], return_counts=True)

        def query(values: Frame) -> Frame:
            return self.engine.tally(values).group_by("n").agg(nw.len().alias("values"))

        def count() -> tuple[Ints, Ints]:
            found = self._ask_of_values(name, query).sort_by("n")
            return found["n"].to_numpy(), found["values"].to_numpy()

        return self._owner(name)._answers.get(("spectrum", name), count)

    def distinct(self, name: str) -> int:
        return int(self.spectrum(name)[1].sum())

    def frequencies(self, name: str, limit: int) -> Frequencies:
        def query(values: Frame) -> Frame:
            return self.engine.commonest(self.engine.tally(values), limit)

        if (listed := self.listed(name)) is None:
            self._check_size(min(limit, self.rows), "values")
            listed = _commonest_first(self._ask_of_values(name, query, integers=False))
        return Frequencies(tuple(listed[0][:limit].tolist()), listed[1][:limit])

    def leaders(self, name: str, measure: str, how: str, limit: int) -> tuple[Value, ...]:
        def query(frame: Frame) -> Frame:
            value = present("c0") + 0.0 if self._is_numeric(name) else nw.col("c0")
            frame = frame.select(value.alias("c0"), present("c1").alias("n")).drop_nulls("c0")
            scores = frame.group_by("c0").agg(getattr(nw.col("n"), how)())
            return self.engine.commonest(scores.drop_nulls(), limit)

        answer = self._ask([name, measure], query, f"Ranking the values of {name}")
        return tuple(to_values(_best_first(answer)["c0"])[:limit].tolist())

    def nth_largest(self, name: str, rank: int) -> float:
        def query(values: Frame) -> Frame:
            return self.engine.commonest(values.with_columns(n=nw.col("c0")), rank)

        largest = np.sort(to_floats(self._ask_of_values(name, query, integers=False)["c0"]))
        return float(largest[-rank:][0]) if len(largest) else math.nan

    def _has_few_values(self, key: Key) -> bool:
        """Whether grouping by the values themselves gives hardly more groups than the key has."""
        if self._wider is not None and key.column in self._wider.schema.names:
            return self._wider._has_few_values(key)
        if not isinstance(key, Levels) or (listed := self.listed(key.column)) is None:
            return False
        return len(listed[0]) <= 2 * key.slots

    def group(self, keys: Sequence[Key], aggregates: Sequence[Aggregate] = ()) -> Groups:
        doing = f"Counting {self.rows:,} rows by {', '.join(key.column for key in keys)}"
        table, keys = self, list(keys)
        for at, key in enumerate(keys):
            if isinstance(key, Months):
                table = table.derive(name := spare_name(table), call("months", Field(key.column)))
                end = key.first + key.count * key.step
                keys[at] = Bins(name, key.first, end, key.count, missing=key.missing)
        folded = [aggregate for aggregate in aggregates if aggregate[1] != "distinct"]
        groups = table._grouped(keys, folded, doing)
        distinct = {a: table._distinct(keys, a[0], doing) for a in aggregates if a not in folded}
        return replace(groups, aggregates={**groups.aggregates, **distinct})

    def _distinct(self, keys: Sequence[Key], name: str, doing: str) -> Floats:
        table = self
        if pa.types.is_integer(self.schema.field(name).type) and self.summary(name).beyond_floats:
            digits = call("digits", Field(name))
            table = self.derive(name := spare_name(self), digits)
        return table._grouped(keys, [(name, "distinct")], doing).aggregates[name, "distinct"]

    def _grouped(self, keys: Sequence[Key], aggregates: Sequence[Aggregate], doing: str) -> Groups:
        names = list(dict.fromkeys([key.column for key in keys] + [name for name, _ in aggregates]))
        # Distinct counts cannot be added up, so each slot must be one group of the engine's.
        mergeable = all(how != "distinct" for _, how in aggregates)
        plan = GroupQuery(
            names,
            keys,
            aggregates,
            numeric={name for name in names if self._is_numeric(name)},
            plain={key for key in keys if mergeable and self._has_few_values(key)},
        )
        bounded = math.prod(getattr(key, "slots", math.inf) for key in keys) <= MOST_GROUPS
        query = plan.query if bounded else lambda frame: plan.query(frame).head(MOST_GROUPS + 1)
        answer = self._ask(names, query, doing)
        self._check_size(answer.num_rows, "groups")
        return plan.groups(answer)


def _best_first(tally: pa.Table) -> pa.Table:
    return tally.sort_by([("n", "descending"), ("c0", "ascending")]) if tally.num_rows else tally


def _commonest_first(tally: pa.Table) -> tuple[NDArray[Any], Ints]:
    tally = _best_first(tally)
    return to_values(tally["c0"]), to_floats(tally["n"]).astype(np.int64)
