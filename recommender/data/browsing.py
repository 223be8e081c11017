"""Pages of a dataset's rows, searched and sorted.

Only filters, counts and small fetches are asked of the table, so this works alike on every engine
and never brings a whole column back from one.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recommender.data import filters
from recommender.data.arrow_values import is_numeric
from recommender.data.column import Column
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.data.expressions import Call, Field, all_of, any_of, call
from recommender.data.table import Ints, Table, sample_positions
from recommender.errors import ChartfitError, Interrupted

MOST_ROWS, MOST_WORDS = 1_000, 8
# So many values are fetched and sorted here. More are first narrowed down by a sample.
SORTED_AT_ONCE, PIVOT_SAMPLE = 60_000, 4_000
# Up to so many different labels go in the column's own order, and more by their characters.
ORDERED_LABELS = 10_000

# Rows of a table, by their positions in it and in the order in which they are listed.
Run = tuple[Table, Ints]


@dataclass(frozen=True)
class RowPage:
    """`rows` begin at position `first` among the `total` that were found."""

    rows: list[dict[str, Any]]
    first: int
    total: int


def browse(
    data: Dataset,
    first: int = 0,
    count: int = 20,
    sort: str | None = None,
    descending: bool = False,
    search: str = "",
    columns: Sequence[str] | None = None,
) -> RowPage:
    """`count` rows from position `first`; the last page, if that lies beyond the end.

    A row is found if each word of `search` is part of one of its texts, or is one of its numbers
    or dates. Equal rows keep their order, and those with no value to `sort` by come last.
    """
    if first < 0 or not 1 <= count <= MOST_ROWS:
        raise ChartfitError(f"A page starts at row 0 or later and has 1 to {MOST_ROWS:,} rows.")
    table = _found(data, search)
    if table is None or not table.rows:
        return RowPage([], 0, 0)
    first = first if first < table.rows else (table.rows - 1) // count * count
    end = min(first + count, table.rows)
    runs: Iterator[Run] = iter([(table, np.arange(first, end))])
    if sort is not None:
        runs = _Order(data.column(sort), descending).runs(table, first, end)
    rows = []
    for part, positions in runs:
        rising = np.sort(positions)
        records = replace(data, table=part).records(rising, columns)
        rows += [records[at] for at in rising.searchsorted(positions)]
    return RowPage(rows, first, table.rows)


def _found(data: Dataset, search: str) -> Table | None:
    if len(words := list(dict.fromkeys(search.split()))) > MOST_WORDS:
        raise ChartfitError(f"Search for at most {MOST_WORDS} words at a time.")
    tests = [[test for c in data.columns if (test := _match(c, word))] for word in words]
    if not all(tests):
        return None
    return _where(data.table, all_of(*map(_either, tests))) if words else data.table


def _match(column: Column, word: str) -> Call | None:
    for op in ("contains", "=="):
        try:
            return filters.row_test(Condition(column.name, op, word), column)
        except Interrupted:
            raise
        except ChartfitError:
            continue
    return None


def _either(tests: Sequence[Call]) -> Call:
    """As a balanced tree, since an engine limits the depth of an expression."""
    half = len(tests) // 2
    return any_of(_either(tests[:half]), _either(tests[half:])) if half else tests[0]


def _where(table: Table, test: Call) -> Table:
    found = table.filter(test)
    # Given its count, a table on an engine fetches the rows asked for and no sample of them all.
    return table.filter(test, lambda: found.rows) if getattr(table, "lazy", False) else found


class _Order:
    """Finds the rows at some ranks by splitting the table into parts that follow one another."""

    def __init__(self, column: Column, descending: bool) -> None:
        self.column, self.field, self.descending = column, Field(column.name), descending

    def runs(self, table: Table, first: int, end: int) -> Iterator[Run]:
        name, missing = self.column.name, call("missing", self.field)
        text = not is_numeric(table.schema.field(name).type)
        listed = text and self.column.has_at_most(ORDERED_LABELS)
        present = self._labels if listed else self._values
        if not self.column.missing:
            return present(table, first, end)
        return _through(table, [(call("not", missing), present), (missing, _as_stored)], first, end)

    def _labels(self, table: Table, first: int, end: int) -> Iterator[Run]:
        found = table.frequencies(self.column.name, ORDERED_LABELS)
        counts = dict(zip(found.values, found.counts.tolist(), strict=True))
        labels = self.column.in_order(sorted(counts))[:: -1 if self.descending else 1]
        starts = np.cumsum([0, *(counts[label] for label in labels)])
        low, high = (starts.searchsorted([first, end - 1], "right") - 1).tolist()
        ranks = {label: at for at, label in enumerate(labels)}

        def between(part: Table, first: int, end: int) -> Iterator[Run]:
            own = [ranks[label] for label in self._take(part, np.arange(part.rows))]
            yield part, np.argsort(own, kind="stable")[first:end]

        # Only the first and the last label on the page can have more rows than it holds.
        parts: list[Part] = [(self._among(labels[low]), _as_stored)]
        if high > low + 1:
            parts.append((self._among(*labels[low + 1 : high]), between))
        parts.append((self._among(labels[high]), _as_stored))
        return _through(table, parts, first - int(starts[low]), end - int(starts[low]))

    def _values(self, table: Table, first: int, end: int) -> Iterator[Run]:
        if table.rows <= SORTED_AT_ONCE:
            ranks = np.unique(self._take(table, np.arange(table.rows)), return_inverse=True)[1]
            order = np.argsort(-ranks if self.descending else ranks, kind="stable")
            return iter([(table, order[first:end])])
        sample = sorted(self._take(table, sample_positions(table.rows, PIVOT_SAMPLE)).tolist())
        sample = sample[:: -1 if self.descending else 1]
        # Three standard errors to each side. A miss costs one more round, and no wrong answer.
        slack, share = 1.5 * len(sample) ** 0.5, len(sample) / table.rows
        places = np.clip([first * share - slack, end * share + slack], 0, len(sample) - 1)
        low, high = (sample[int(at)] for at in places)
        before, after = "><" if self.descending else "<>"
        inner = all_of(call(after, self.field, low), call(before, self.field, high))
        parts: list[Part] = [
            (call(before, self.field, low), self._values),
            (self._among(low), _as_stored),
            *([(inner, self._values), (self._among(high), _as_stored)] if low != high else []),
            (call(after, self.field, high), self._values),
        ]
        return _through(table, parts, first, end)

    def _among(self, *values: Any) -> Call:
        return call("in", self.field, values)

    def _take(self, table: Table, positions: Ints) -> Any:
        return table.take([self.column.name], positions)[self.column.name]


# The test for some rows, and what puts those in order.
Part = tuple[Call, Callable[[Table, int, int], Iterator[Run]]]


def _as_stored(table: Table, first: int, end: int) -> Iterator[Run]:
    yield table, np.arange(first, end)


def _through(table: Table, parts: Sequence[Part], first: int, end: int) -> Iterator[Run]:
    """The rows from `first` to `end` of the parts, taken one after the other."""
    for test, ordered in parts:
        if end <= 0:
            return
        part = _where(table, test)
        if max(first, 0) < part.rows:
            yield from ordered(part, max(first, 0), min(end, part.rows))
        first, end = first - part.rows, end - part.rows
