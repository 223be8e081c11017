"""The table for data past the size of memory: its questions go to an engine.

On a long table most of them share scans. The others are one Narwhals query each.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import narwhals as nw
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.data.arrow_values import to_floats, to_values
from recommender.data.cubes import Grouping
from recommender.data.engine import Frame, Query
from recommender.data.expressions import Field, call
from recommender.data.lazy_groups import GroupQuery, present
from recommender.data.lazy_rows import HELD_ROWS, LazyRows
from recommender.data.table import (
    MOST_GROUPS,
    Aggregate,
    Bins,
    Exact,
    Floats,
    Frequencies,
    Groups,
    Ints,
    Key,
    Levels,
    Months,
    Summary,
    Value,
    spare_name,
)

# A column with at most this many values is tallied once, and asked about locally from then on.
LISTED_VALUES = 100_000


class LazyTable(LazyRows):
    """A `Table` that leaves the rows where they are. Only counts and samples come back."""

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
        doing, ranges = "Finding the range of each column", self._ranges
        if (known := self._surveyed(ranges)) or self.scans.awaits(ranges):
            return dict(zip(names, known or self.scans.answer(ranges, doing), strict=True))
        columns = [f"c{at}" for at in range(len(names))]
        parts = [(c, how) for c in columns for how in ("count", "min", "max", "sum")]

        def query(frame: Frame) -> Frame:
            numbers = frame.select(present(c).alias(c) for c in columns)
            return numbers.select(getattr(nw.col(c), how)().alias(f"{c}_{how}") for c, how in parts)

        answer = self._ask(names, query, doing)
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
            if (tally := self._owner(name)._surveyed(self._quick_tally(name))) is not None:
                return _commonest_first(tally)
            if self._where is None and self.rows > LISTED_VALUES:
                seen = self._owner(name)._held[name].drop_null()
                if len(seen.unique()) > max(len(seen), HELD_ROWS) / 2:
                    return None
            if self.scans.awaits(whole := replace(self._quick_tally(name), limit=LISTED_VALUES)):
                tally = self.scans.answer(whole, f"Counting the values of {name}")
            else:
                tally = self._ask_of_values(name, query)
            return None if tally is None or len(tally) > LISTED_VALUES else _commonest_first(tally)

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
        by = ", ".join(key.column for key in keys)
        question = self._grouping(keys, aggregates)
        if question is not None and self.scans.awaits(question):
            doing = f"Counting {self.engine.rows:,} rows by {by}"
            slots, counts, measures = self.scans.answer(question, doing)
            return Groups(slots, counts, dict(zip(aggregates, measures, strict=True)))
        return self._answers.get(
            ("group", tuple(keys), tuple(aggregates)), lambda: self._query(keys, aggregates, by)
        )

    def _grouping(self, keys: Sequence[Key], aggregates: Sequence[Aggregate]) -> Grouping | None:
        """The question in terms of stored columns, if all its keys have slots."""
        slotted = [key for key in keys if not isinstance(key, Exact)]
        axes = ((self._column(key.column), replace(key, column="")) for key in slotted)
        measures = ((self._column(name), how) for name, how in aggregates)
        return Grouping(self._where, (*axes,), (*measures,)) if len(slotted) == len(keys) else None

    def _query(self, keys: Sequence[Key], aggregates: Sequence[Aggregate], by: str) -> Groups:
        doing = f"Counting {self.rows:,} rows by {by}"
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
