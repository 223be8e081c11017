"""What an engine must do for a table that stays where it is: run queries, and fetch rows."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import narwhals as nw
import pyarrow as pa

from recommender.data.expressions import Call, Expression
from recommender.data.scan import Answers, Scan
from recommender.data.table import Ints
from recommender.progress import Watcher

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
        self,
        columns: Sequence[Expression],
        query: Query,
        doing: str,
        where: Call | None = None,
        integers: bool = False,
    ) -> pa.Table:
        """Run `query` on those columns of the rows that pass `where`. `doing` is the progress.

        They are called c0, c1, … and hold text or floats (times in milliseconds). With `integers`,
        a lone integer column stays one: long identifiers collide as floats.
        """

    def can_scan(self, expressions: Sequence[Expression | None]) -> bool:
        """Whether `scan` gives these the very values that a query does."""

    def scan(
        self, scan: Scan, doing: str, tell: Watcher, positions: Ints | None = None
    ) -> tuple[Answers, pa.Table | None]:
        """Take all rows through `scan`, reporting to `tell`. The same pass fetches every column at
        rising `positions`, if there are any, under its own name."""

    def tally(self, values: Frame) -> Frame:
        """The values in c0 with their counts in n, however many different ones there are."""

    def commonest(self, tally: Frame, limit: int) -> Frame:
        """A few rows of a tally, among them the first `limit` by falling count and rising value."""

    def count(self, where: Call) -> int:
        """How many rows pass `where`."""

    def row_numbers(self, where: Call) -> Ints:
        """The rising numbers of the rows that pass `where`."""

    def fetch(
        self, columns: Sequence[Expression], positions: Ints, where: Call | None = None
    ) -> pa.Table:
        """Those columns as c0, c1, …, at rising `positions` among the rows that pass `where`."""
