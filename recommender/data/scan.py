"""Many questions answered in one pass over the rows, a batch at a time.

A question is a value that names stored columns only, so it is the same whichever table asks it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pyarrow as pa

from recommender.data.batch import Batch
from recommender.data.cubes import Grouping, cubes_for
from recommender.data.expressions import Call, Expression, field_names
from recommender.data.memory_columns import MemoryColumn
from recommender.data.table import Summary

# What the grids of one scan may take, on each thread.
GRID_BYTES = 48 * 2**20
# The columns that one scan may read. With more, its batches would be too short to be quick.
MOST_FIELDS = 200
# Nulls, NaN, both infinities and -0.0, which a quick look counts as values.
_NO_VALUES = 5
# Up to this many values, comparing with each is quicker than counting one row at a time.
_FEW_VALUES = 12


class Fold(Protocol):
    """Answers questions by carrying a state through the batches."""

    def start(self) -> Any: ...

    def add(self, state: Any, batch: Batch) -> Any:
        """The state after this batch. It may be the given one, changed."""

    def merge(self, one: Any, other: Any) -> Any:
        """The state of the rows of both. Neither is changed, as a cluster may use them again."""

    def answers(self, state: Any) -> dict[Any, Any]: ...


@dataclass(frozen=True)
class RowCount:
    """How many rows pass `where`."""

    where: Call
    columns: tuple[Expression, ...] = ()

    def start(self) -> int:
        return 0

    def add(self, state: int, batch: Batch) -> int:
        return state + batch.passing(self.where).rows

    def merge(self, one: int, other: int) -> int:
        return one + other

    def answers(self, state: int) -> dict[Any, Any]:
        return {self: state}


@dataclass(frozen=True)
class Ranges:
    """The summary of each of these number and time columns."""

    where: Call | None
    columns: tuple[Expression, ...]

    def start(self) -> list[Summary]:
        return [Summary(0)] * len(self.columns)

    def add(self, state: list[Summary], batch: Batch) -> list[Summary]:
        batch = batch.passing(self.where)
        return self.merge(state, [_summary(batch.column(column)) for column in self.columns])

    def merge(self, one: list[Summary], other: list[Summary]) -> list[Summary]:
        return [
            Summary(
                a.missing + b.missing,
                float(np.fmin(a.low, b.low)),
                float(np.fmax(a.high, b.high)),
                a.total + b.total,
            )
            for a, b in zip(one, other, strict=True)
        ]

    def answers(self, state: list[Summary]) -> dict[Any, Any]:
        return {self: state}


def _summary(column: MemoryColumn) -> Summary:
    """Integers and finite floats are summed as they are stored, which saves several copies."""
    kind = column.field.type
    if pa.types.is_integer(kind) or pa.types.is_float64(kind):
        values = column.arrow().drop_null().to_numpy()
        with np.errstate(all="ignore"):
            total = float(values.sum(dtype=float))
        if len(values) and np.isfinite(total):
            low, high = float(values.min()), float(values.max())
            return Summary(column.rows - len(values), low, high, total)
    return column.summary()


Tallies = list[pa.Table] | None


@dataclass(frozen=True)
class Tally:
    """A column's values in c0 and their counts in n; None if there are more than `limit`."""

    where: Call | None
    column: Expression
    limit: int

    @property
    def columns(self) -> tuple[Expression, ...]:
        return (self.column,)

    def start(self) -> Tallies:
        return []

    def add(self, state: Tallies, batch: Batch) -> Tallies:
        if state is None:
            return None
        column = (batch := batch.passing(self.where)).column(self.column)
        # A look at the first rows spares most columns that have too many values their hashing.
        if not state and len(column.arrow()[: 4 * self.limit].unique()) > self.limit + _NO_VALUES:
            return None
        codes, values = batch.codes(self.column)
        counts = _occurrences(codes, len(values))
        values = values if column.numeric else values.cast(pa.large_string())
        return self.merge(state, [pa.table({"c0": values, "n": counts}).filter(counts > 0)])

    def merge(self, one: Tallies, other: Tallies) -> Tallies:
        if one is None or other is None:
            return None
        parts = one + other
        if sum(map(len, parts)) > 8 * self.limit or len(parts) > 64:
            parts = [_added_up(parts)]
        return None if any(len(part) > self.limit for part in parts) else parts

    def answers(self, state: Tallies) -> dict[Any, Any]:
        tally = None if state is None else _added_up(state)
        return {self: None if tally is None or len(tally) > self.limit else tally}


def _occurrences(codes: np.ndarray, values: int) -> np.ndarray:
    if values <= _FEW_VALUES:
        return np.array([np.count_nonzero(codes == code) for code in range(values)], np.int64)
    return np.bincount(np.add(codes, 1, dtype=np.intp), minlength=values + 1)[1:]


def _added_up(tallies: list[pa.Table]) -> pa.Table:
    summed = pa.concat_tables(tallies).group_by("c0", use_threads=False).aggregate([("n", "sum")])
    return pa.table({"c0": summed["c0"], "n": summed["n_sum"]})


Question = RowCount | Ranges | Tally | Grouping
Answers = dict[Question, Any]


def fields_of(questions: Iterable[Question]) -> list[str]:
    """The stored columns that these questions read."""
    return field_names(*(part for one in questions for part in (one.where, *one.columns)))


def fits_one_scan(questions: Sequence[Question]) -> bool:
    grids = sum(one.nbytes for one in questions if isinstance(one, Grouping))
    return grids <= GRID_BYTES and len(fields_of(questions)) <= MOST_FIELDS


class Scan:
    """The work of one pass: a `Fold` that is made of those of its questions."""

    def __init__(self, questions: Sequence[Question]) -> None:
        self.fields = fields_of(questions)
        self._folds: list[Fold] = [one for one in questions if not isinstance(one, Grouping)]
        self._folds += cubes_for(one for one in questions if isinstance(one, Grouping))

    def start(self) -> list[Any]:
        return [fold.start() for fold in self._folds]

    def add(self, state: list[Any], batch: Batch) -> list[Any]:
        return [fold.add(own, batch) for fold, own in zip(self._folds, state, strict=True)]

    def merge(self, one: list[Any], other: list[Any]) -> list[Any]:
        return [fold.merge(a, b) for fold, a, b in zip(self._folds, one, other, strict=True)]

    def answers(self, state: list[Any]) -> Answers:
        found = (fold.answers(own) for fold, own in zip(self._folds, state, strict=True))
        return {question: answer for part in found for question, answer in part.items()}


def scans_for(questions: Iterable[Question]) -> Iterator[Scan]:
    """One scan, or several if the questions are too large for one."""
    together: list[Question] = []
    for question in questions:
        if together and not fits_one_scan([*together, question]):
            yield Scan(together)
            together = []
        together.append(question)
    if together:
        yield Scan(together)
