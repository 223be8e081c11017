"""The rows of a table that stays on its engine: its filter, derived columns and sample.

Queries never mention a user's column name. An engine hands over the wanted columns as c0, c1, …
"""

import sys
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from typing import Any, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.data.agenda import before_query
from recommender.data.arrow_values import computed_type, is_numeric, to_values
from recommender.data.cache import Cache, ResultScope, Store
from recommender.data.engine import Engine, Query
from recommender.data.estimates import SampledTable
from recommender.data.expressions import Call, Expression, Field, all_of, substitute
from recommender.data.memory import MemoryTable
from recommender.data.scan import MOST_FIELDS, Question, Ranges, RowCount, Tally
from recommender.data.shared_scans import SCANNED_BYTES, SharedScans, Survey
from recommender.data.table import (
    MOST_GROUPS,
    NESTED_SAMPLE,
    Ints,
    sample_positions,
)
from recommender.errors import ChartfitError

# The sample that is kept at hand has about this many cells, and no fewer rows than this.
HELD_CELLS, HELD_ROWS = 4_000_000, 5_000
# Under a filter, so many columns are sampled one at a time before all are at once.
SAMPLED_ALONE = 3
# The survey tallies a column of numbers or times only if it has at most so many values.
FEW_NUMBERS = 64
ANSWER_BYTES = 64 * 2**20


class LazyRows:
    """The half of a lazy `Table` that chooses rows and columns, and holds their sample.

    A filtered or derived table is the same engine with a test for its rows and a definition for
    each new column, both in terms of the stored columns.
    """

    lazy = True

    def __init__(self, engine: Engine, survey: Survey | None = None) -> None:
        """`survey` is that of another table on the same rows, which saves this one a scan."""
        self.engine, self.schema, self.scans = engine, engine.schema, SharedScans(engine)
        self._where: Call | None = None
        self._definitions: dict[str, Expression] = {}
        self._count: Callable[[], int] = lambda: engine.rows
        # The table before the last filter, and for each column the table with these same rows
        # that had it first. Asking those reuses their answers.
        self._wider: Self | None = None
        self._owners: dict[str, Self] = {}
        self._holds_sample = True
        self._answers: Store = Cache(ANSWER_BYTES)
        self._kept: Store = Cache(sys.maxsize)
        if survey is not None:
            self._kept.get("survey", lambda: survey)

    def _variant(self) -> Self:
        table = copy(self)
        table._answers = table._kept = ResultScope()
        return table

    def filter(self, test: Call, count: Callable[[], int] | None = None) -> Self:
        test, table = substitute(test, self._definitions), self._variant()
        table._where = test if self._where is None else all_of(self._where, test)
        table._count = count or partial(_count_rows, self.engine, self.scans, table._where)
        table._wider, table._owners = self, {}
        # A panel is asked for few columns, so a sample of them all would be wasted.
        table._holds_sample = count is None
        return table

    def derive(self, name: str, expression: Expression) -> Self:
        table = self._variant()
        table.schema = self.schema.append(pa.field(name, computed_type(expression)))
        table._definitions = {**self._definitions, name: substitute(expression, self._definitions)}
        table._count = lambda: self.rows
        table._owners = {known: self._owner(known) for known in self.schema.names}
        return table

    def forget(self) -> None:
        self._answers.clear()
        if self._is_stored:
            self.scans.forget()

    def _owner(self, name: str) -> Self:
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
        answers = ANSWER_BYTES + SCANNED_BYTES * self.scans.worthwhile
        return self._held.nbytes + answers if self._is_stored else 0

    def _is_numeric(self, name: str) -> bool:
        return is_numeric(self.schema.field(name).type)

    def _column(self, name: str) -> Expression:
        return self._definitions.get(name, Field(name))

    def _columns(self, names: Sequence[str]) -> list[Expression]:
        return [self._column(name) for name in names]

    def _ask(
        self, names: Sequence[str], query: Query, doing: str, integers: bool = False
    ) -> pa.Table:
        before_query()
        return self.engine.ask(self._columns(names), query, doing, self._where, integers)

    def _fetch(self, names: Sequence[str], positions: Ints) -> pa.Table:
        before_query()
        rows = self.engine.fetch(self._columns(names), positions, self._where)
        return rows.rename_columns(list(names))

    @property
    def _held_positions(self) -> Ints:
        size = max(HELD_ROWS, HELD_CELLS // len(self.engine.schema))
        return sample_positions(self.rows, min(size, NESTED_SAMPLE))

    @property
    def _held(self) -> pa.Table:
        """The seeded sample of its own columns. Smaller samples are drawn from it."""

        def fetch() -> pa.Table:
            if self._is_stored and (sample := self.survey().sample) is not None:
                return sample
            return self._fetch(self._own_names, self._held_positions)

        return self._kept.get("sample", fetch)

    @property
    def _is_stored(self) -> bool:
        return self._where is None and not self._definitions

    @property
    def _ranges(self) -> Ranges:
        return Ranges(
            self._where, tuple(self._columns([*filter(self._is_numeric, self._own_names)]))
        )

    def _quick_tally(self, name: str) -> Tally:
        limit = FEW_NUMBERS if self._is_numeric(name) else HELD_ROWS // 2
        return Tally(self._where, self._column(name), limit)

    def survey(self) -> Survey:
        """One scan for the ranges of its own columns, the tallies of those that have few values,
        and the sample unless there is a filter. It finds nothing if the table is short or wide."""

        def scan() -> Survey:
            if not self.scans.worthwhile or len(self._own_names) > MOST_FIELDS:
                return Survey(None, {})
            wanted: list[Question] = [self._ranges, *map(self._quick_tally, self._own_names)]
            return self.scans.survey(wanted, self._held_positions if self._is_stored else None)

        return self._kept.get("survey", scan)

    def _surveyed(self, question: Question) -> Any:
        """The survey's answer, if any. Under a filter, one question is not worth a survey."""
        if self._is_stored or "survey" in self._kept:
            return self.survey().answers.get(question)
        return None

    def estimate(self) -> SampledTable:
        """The table as its sample tells of it. Whoever asks for that is after all its columns."""
        for owner in dict.fromkeys(map(self._owner, self.schema.names)):
            owner.survey()
        held = {name: self._owner(name)._held[name] for name in self.schema.names}
        return SampledTable(MemoryTable(pa.table(held)), self.rows)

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
        if "source rows" not in self._answers:
            before_query()
        return self._answers.get("source rows", partial(self.engine.row_numbers, self._where))

    def _check_size(self, size: int, things: str) -> None:
        if size > MOST_GROUPS:
            raise ChartfitError(
                f"This would bring more than {MOST_GROUPS:,} {things} back from "
                f"{self.engine.name}. Choose a chart that counts in bins, such as a density plot, "
                'or read the data with engine="memory" if it fits.'
            )


def _count_rows(engine: Engine, scans: SharedScans, where: Call) -> int:
    if scans.awaits(question := RowCount(where)):
        return scans.answer(question, "Filtering the rows")
    before_query()
    return engine.count(where)
