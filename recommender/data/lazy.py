"""The table for data past the size of memory: each question is one Narwhals query on an engine.

Queries never mention a user's column name. An engine hands over the wanted columns as c0, c1, …
"""

import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import narwhals as nw
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.data.arrow_values import is_numeric, to_floats, to_values
from recommender.data.cache import Cache
from recommender.data.lazy_groups import GroupQuery, present
from recommender.data.table import (
    NESTED_SAMPLE,
    Aggregate,
    Frequencies,
    Groups,
    Ints,
    Key,
    Levels,
    Summary,
    sample_positions,
)
from recommender.errors import ChartfitError

# No answer of an engine is longer than this, so the process that asks stays small.
MOST_GROUPS = 4_000_000
# A column with at most this many values is tallied once, and asked about locally from then on.
LISTED_VALUES = 100_000
# The sample that is kept at hand has about this many cells, and no fewer rows than this.
HELD_CELLS, HELD_ROWS = 4_000_000, 5_000
ANSWER_BYTES = 64 * 2**20

Frame = nw.LazyFrame[Any]
Query = Callable[[Frame], Frame]


class Engine(Protocol):
    """Whatever holds the rows and runs the queries."""

    name: str

    @property
    def schema(self) -> pa.Schema:
        """The columns as they are stored."""

    @property
    def rows(self) -> int: ...

    def ask(
        self, names: Sequence[str], query: Query, doing: str, integers: bool = False
    ) -> pa.Table:
        """Run `query` on those columns, reporting `doing` as progress.

        They are called c0, c1, … and hold text or floats (times in milliseconds). With `integers`,
        a lone integer column stays one: long identifiers collide as floats.
        """

    def tally(self, values: Frame) -> Frame:
        """The values in c0 with their counts in n, however many different ones there are."""

    def commonest(self, tally: Frame, limit: int) -> Frame:
        """A few rows of a tally, among them the first `limit` by falling count and rising value."""

    def fetch(self, names: Sequence[str], positions: Ints) -> pa.Table:
        """The rows at rising `positions`, as they are stored."""


class LazyTable:
    """A `Table` that leaves the rows where they are. Only counts and samples come back."""

    lazy = True

    def __init__(self, engine: Engine) -> None:
        self.engine, self.schema = engine, engine.schema
        self._answers, self._kept = Cache(ANSWER_BYTES), Cache(sys.maxsize)
        size = max(HELD_ROWS, HELD_CELLS // len(engine.schema))
        self._held_positions = sample_positions(engine.rows, min(size, NESTED_SAMPLE))

    @property
    def rows(self) -> int:
        return self.engine.rows

    @property
    def nbytes(self) -> int:
        """The most memory it will hold between questions."""
        return self.held.nbytes + ANSWER_BYTES

    @property
    def held(self) -> pa.Table:
        """The seeded sample of all columns, as stored. Smaller samples are drawn from it."""
        names = self.engine.schema.names
        return self._kept.get("sample", lambda: self.engine.fetch(names, self._held_positions))

    def forget(self) -> None:
        """Its answers go with it."""

    def source_rows(self) -> Ints:
        return np.arange(self.rows)

    def filter(self, *arguments: Any, **more: Any) -> Any:
        raise ChartfitError('Filters and derived columns need engine="memory".')

    derive = leaders = nth_largest = filter

    def _is_numeric(self, name: str) -> bool:
        return is_numeric(self.engine.schema.field(name).type)

    def take(self, names: Sequence[str], positions: Ints) -> dict[str, NDArray[Any]]:
        names, held = list(dict.fromkeys(names)), self._held_positions
        at = np.searchsorted(held, positions)
        if (at < len(held)).all() and np.array_equal(held[at], positions):
            return {name: to_values(self.held[name].take(at)) for name in names}
        self._check_size(len(positions), "rows")

        def fetch() -> dict[str, NDArray[Any]]:
            rows = self.engine.fetch(names, positions)
            return {name: to_values(rows[name]) for name in names}

        return dict(self._answers.get(("take", tuple(names), positions.tobytes()), fetch))

    def _check_size(self, size: int, things: str) -> None:
        if size > MOST_GROUPS:
            raise ChartfitError(
                f"This would bring more than {MOST_GROUPS:,} {things} back from "
                f"{self.engine.name}. Choose a chart that counts in bins, such as a density plot, "
                'or read the data with engine="memory" if it fits.'
            )

    def summary(self, name: str) -> Summary:
        if self._is_numeric(name):
            return self._kept.get("summaries", self._summarise)[name]
        if (listed := self.listed(name)) is not None:
            return Summary(self.rows - int(listed[1].sum()))
        answer = self.engine.ask(
            [name], lambda f: f.select(nw.col("c0").count()), f"Counting {name}"
        )
        return Summary(self.rows - answer["c0"][0].as_py())

    def _summarise(self) -> dict[str, Summary]:
        """All number and time columns share one pass."""
        names = [name for name in self.engine.schema.names if self._is_numeric(name)]
        columns = [f"c{at}" for at in range(len(names))]
        parts = [(c, how) for c in columns for how in ("count", "min", "max", "sum")]

        def query(frame: Frame) -> Frame:
            numbers = frame.select(present(c).alias(c) for c in columns)
            return numbers.select(getattr(nw.col(c), how)().alias(f"{c}_{how}") for c, how in parts)

        answer = self.engine.ask(names, query, "Finding the range of each column")
        found = np.array([answer[f"{c}_{how}"][0].as_py() for c, how in parts], dtype=float)
        return {
            name: Summary(self.rows - int(count), low, high, total) if count else Summary(self.rows)
            for name, (count, low, high, total) in zip(
                names, found.reshape(-1, 4).tolist(), strict=True
            )
        }

    def _ask_of_values(self, name: str, query: Query, integers: bool = True) -> pa.Table:
        """Run `query` on the values that are present in one column."""
        integers = integers and pa.types.is_integer(self.engine.schema.field(name).type)

        def of_values(frame: Frame) -> Frame:
            if self._is_numeric(name) and not integers:
                # Adding zero turns -0.0 into 0.0, which hashing would keep apart.
                frame = frame.select((present("c0") + 0.0).alias("c0"))
            return query(frame.drop_nulls())

        return self.engine.ask([name], of_values, f"Counting the values of {name}", integers)

    def listed(self, name: str) -> tuple[NDArray[Any], Ints] | None:
        """Every value and its count, commonest first; None if there are too many to list."""

        def query(values: Frame) -> Frame:
            return values.group_by("c0").agg(nw.len().alias("n")).head(LISTED_VALUES + 1)

        def count() -> tuple[NDArray[Any], Ints] | None:
            seen = self.held[name].drop_null()
            if self.rows > LISTED_VALUES and len(seen.unique()) > max(len(seen), HELD_ROWS) / 2:
                return None
            tally = self._ask_of_values(name, query)
            return _commonest_first(tally) if tally.num_rows <= LISTED_VALUES else None

        return self._answers.get(("listed", name), count)

    def spectrum(self, name: str) -> tuple[Ints, Ints]:
        """Rising counts, and how many different values occur that often."""
        if (listed := self.listed(name)) is not None:
            return np.unique(listed[1], return_counts=True)

        def query(values: Frame) -> Frame:
            return self.engine.tally(values).group_by("n").agg(nw.len().alias("values"))

        def count() -> tuple[Ints, Ints]:
            found = self._ask_of_values(name, query).sort_by("n")
            return found["n"].to_numpy(), found["values"].to_numpy()

        return self._answers.get(("spectrum", name), count)

    def distinct(self, name: str) -> int:
        return int(self.spectrum(name)[1].sum())

    def frequencies(self, name: str, limit: int) -> Frequencies:
        def query(values: Frame) -> Frame:
            return self.engine.commonest(self.engine.tally(values), limit)

        if (listed := self.listed(name)) is None:
            self._check_size(min(limit, self.rows), "values")
            listed = _commonest_first(self._ask_of_values(name, query, integers=False))
        return Frequencies(tuple(listed[0][:limit].tolist()), listed[1][:limit])

    def _has_few_values(self, key: Key) -> bool:
        """Whether grouping by the values themselves gives hardly more groups than the key has."""
        if not isinstance(key, Levels) or (listed := self.listed(key.column)) is None:
            return False
        return len(listed[0]) <= 2 * key.slots

    def group(self, keys: Sequence[Key], aggregates: Sequence[Aggregate] = ()) -> Groups:
        names = list(dict.fromkeys([key.column for key in keys] + [name for name, _ in aggregates]))
        plan = GroupQuery(
            names,
            keys,
            aggregates,
            numeric={name for name in names if self._is_numeric(name)},
            plain={key for key in keys if self._has_few_values(key)},
        )
        bounded = math.prod(getattr(key, "slots", math.inf) for key in keys) <= MOST_GROUPS
        query = plan.query if bounded else lambda frame: plan.query(frame).head(MOST_GROUPS + 1)
        answer = self.engine.ask(names, query, f"Counting {self.rows:,} rows by {', '.join(names)}")
        self._check_size(answer.num_rows, "groups")
        return plan.groups(answer)


def _commonest_first(tally: pa.Table) -> tuple[NDArray[Any], Ints]:
    if tally.num_rows:
        tally = tally.sort_by([("n", "descending"), ("c0", "ascending")])
    return to_values(tally["c0"]), to_floats(tally["n"]).astype(np.int64)
