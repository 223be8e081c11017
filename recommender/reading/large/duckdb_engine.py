"""DuckDB, embedded: it scans Parquet on disk within a memory limit, and can open nothing else."""

import glob
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import duckdb
import narwhals as nw
import numpy as np
import pyarrow as pa

from recommender.data.engine import Frame, Query
from recommender.data.evaluation import select
from recommender.data.expressions import Call, Expression, Field
from recommender.data.scan import Answers, Scan
from recommender.data.table import Ints
from recommender.errors import ChartfitError, Interrupted
from recommender.processes.memory import free_memory
from recommender.progress import Watcher, detail
from recommender.reading.large import duckdb_values
from recommender.reading.large.conversion import Cells, Conversion
from recommender.reading.large.duckdb_expressions import Compiler
from recommender.reading.large.parquet import ParquetTable
from recommender.reading.large.pieces import gather, within_pieces
from recommender.reading.large.scanning import NO_ROWS, Scanner, scan_on_threads
from recommender.reading.large.threads import thread_count
from recommender.reading.large.working_copy import scratch_folder

# DuckDB gets half of the free memory, within these bounds, and spills the rest to disk.
LEAST_MEMORY, MOST_MEMORY = 250_000_000, 1_000_000_000
# A tally of identifiers fills whatever it is given, and is no quicker with more than this.
MOST_FOR_A_CORE = 200_000_000
# Each thread needs room of its own within the limit.
BYTES_FOR_A_THREAD = 125_000_000
REPORT_EVERY_SECONDS = 0.2
# A window with no order streams through one thread, so it numbers the rows as they are stored.
_NUMBERED = "*, row_number() OVER () - 1 AS position"

Relation = duckdb.DuckDBPyRelation


def _connect(paths: Sequence[str], scratch: Path) -> duckdb.DuckDBPyConnection:
    cores = os.cpu_count() or 1
    memory = max(min(free_memory() // 2, cores * MOST_FOR_A_CORE, MOST_MEMORY), LEAST_MEMORY)
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "memory_limit": f"{memory}B",
            "threads": min(cores, memory // BYTES_FOR_A_THREAD),
            "temp_directory": str(scratch / "spill"),
            "preserve_insertion_order": False,
        }
    )
    connection.execute("SET allowed_paths = ?", [[*paths, *map(glob.escape, paths)]])
    connection.execute(
        "SET GLOBAL parquet_metadata_cache = true; SET enable_external_file_cache = false;"
        "SET enable_external_access = false"
    )
    return connection


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class DuckEngine:
    """Counts a Parquet table whose columns need only a cast."""

    name = "DuckDB"

    def __init__(self, stored: ParquetTable, conversion: Conversion) -> None:
        self.stored, self.conversion = stored, conversion
        self.schema, self.rows = conversion.schema, sum(stored.lengths)
        self._connection = _connect(stored.paths, scratch_folder(self))

    def _expression(self, cells: Cells, integers: bool) -> str:
        """The one place where a name enters SQL: as a quoted identifier, at once renamed."""
        column = _quoted(cells.field)
        if cells.field in self.stored.partitions and pa.types.is_integer(cells.stored):
            column = f"TRY_CAST({column} AS BIGINT)"
        if cells.type == pa.string():
            return f"CAST({column} AS VARCHAR)"
        if pa.types.is_date(cells.stored):
            return f"CASE WHEN isfinite({column}) THEN ({column} - DATE '1970-01-01') * 864e5 END"
        if pa.types.is_timestamp(cells.type):
            if cells.stored.tz is not None and cells.stored.unit == "ns":
                # DuckDB 1 keeps only microseconds of these; version 2 has no `isfinite` for them.
                finite = f"isfinite(CAST({column} AS TIMESTAMPTZ))"
                return f"CASE WHEN {finite} THEN (epoch_ns({column}) // 1000)::DOUBLE / 1e3 END"
            function, ticks = ("epoch_ns", 1e6) if cells.type.unit == "ns" else ("epoch_us", 1e3)
            return f"CASE WHEN isfinite({column}) THEN {function}({column})::DOUBLE / {ticks:e} END"
        return (
            column if integers and pa.types.is_integer(cells.type) else f"CAST({column} AS DOUBLE)"
        )

    def _scan(
        self,
        cursor: duckdb.DuckDBPyConnection,
        columns: Sequence[Expression],
        where: Call | None,
    ) -> tuple[Relation, Compiler]:
        """All rows of the stored columns that these need, and a compiler that knows them."""
        wanted = self.conversion.for_expressions(*columns, where).columns
        place = {name: at for at, name in enumerate(wanted)}
        stored = [
            f"{self._expression(cells, exact)} AS {prefix}{at}"
            for at, cells in enumerate(wanted.values())
            for prefix, exact in (("value", False), ("exact", True))
        ]
        files = cursor.read_parquet(
            [glob.escape(path) for path in self.stored.paths],
            hive_partitioning=bool(self.stored.partitions),
            union_by_name=not self.stored.uniform,
        )
        compiler = Compiler(
            lambda name: duckdb.ColumnExpression(f"value{place[name]}"),
            lambda name: duckdb.ColumnExpression(f"exact{place[name]}"),
            lambda name: wanted[name].type == pa.string(),
        )
        return files.project(", ".join(stored)), compiler

    def _select(
        self,
        cursor: duckdb.DuckDBPyConnection,
        columns: Sequence[Expression],
        where: Call | None,
        integers: bool = False,
    ) -> Relation:
        rows, compiler = self._scan(cursor, columns, where)
        rows = rows if where is None else rows.filter(compiler.test(where))
        values = (compiler.value(column, integers) for column in columns)
        return rows.select(*(value.alias(f"c{at}") for at, value in enumerate(values)))

    def _run(self, plan: Callable[[duckdb.DuckDBPyConnection], Relation], doing: str) -> pa.Table:
        # Threads may share a database but not a cursor.
        with self._connection.cursor() as cursor:
            cursor.execute("SET enable_progress_bar = true; SET enable_progress_bar_print = false")
            try:
                return _watched(cursor, plan(cursor), doing)
            except duckdb.Error as error:
                raise _refusal(error) from error

    def ask(
        self,
        columns: Sequence[Expression],
        query: Query,
        doing: str,
        where: Call | None = None,
        integers: bool = False,
    ) -> pa.Table:
        def plan(cursor: duckdb.DuckDBPyConnection) -> Relation:
            return query(nw.from_native(self._select(cursor, columns, where, integers))).to_native()

        return self._run(plan, doing)

    def can_scan(self, expressions: Sequence[Expression | None]) -> bool:
        return duckdb_values.agree(self.conversion, expressions)

    def scan(
        self, scan: Scan, doing: str, tell: Watcher, positions: Ints | None = None
    ) -> tuple[Answers, pa.Table | None]:
        """Arrow keeps labels as the file's own dictionary codes, which numpy counts in a fraction
        of the time that DuckDB takes to hash them."""
        scanner = Scanner.of(scan, self.conversion, duckdb_values.read, positions is not None)
        within = within_pieces(self.stored.lengths, NO_ROWS if positions is None else positions)

        def done(rows: int) -> None:
            tell(share := rows / max(self.rows, 1), f"{doing}: {share:.0%}")

        parts = list(zip(self.stored.pieces, within, strict=True))
        try:
            answers, rows = scan_on_threads(scanner, parts, thread_count(), done)
        except Interrupted:
            raise
        except ChartfitError as error:
            raise _refusal(error.__cause__ or error) from error
        return answers, None if positions is None else self.conversion.values(rows)

    def count(self, where: Call) -> int:
        def plan(cursor: duckdb.DuckDBPyConnection) -> Relation:
            return self._select(cursor, [1.0], where).aggregate("count(*) AS n")

        return self._run(plan, "Filtering the rows")["n"][0].as_py()

    def row_numbers(self, where: Call) -> Ints:
        def plan(cursor: duckdb.DuckDBPyConnection) -> Relation:
            rows, compiler = self._scan(cursor, [], where)
            return rows.project(_NUMBERED).filter(compiler.test(where)).project("position")

        return np.sort(self._run(plan, "Filtering the rows")["position"].to_numpy())

    def tally(self, values: Frame) -> Frame:
        return values.group_by("c0").agg(nw.len().alias("n"))

    def commonest(self, tally: Frame, limit: int) -> Frame:
        return tally.sort("n", "c0", descending=[True, False]).head(limit)

    def fetch(
        self, columns: Sequence[Expression], positions: Ints, where: Call | None = None
    ) -> pa.Table:
        if where is None and all(isinstance(column, Field) for column in columns):
            # Arrow can skip the pieces that hold none of the rows.
            wanted = self.conversion.for_expressions(*columns)
            rows = gather(self.stored.pieces, self.stored.lengths, wanted.fields, positions)
            return select(wanted.values(rows), columns)

        def plan(cursor: duckdb.DuckDBPyConnection) -> Relation:
            rows = self._select(cursor, columns, where).project(_NUMBERED)
            asked = cursor.from_arrow(pa.table({"asked": positions}))
            rows = rows.limit(int(positions.max(initial=-1)) + 1)
            return rows.join(asked, "position = asked", "semi")

        rows = self._run(plan, f"Fetching {len(positions):,} rows")
        return rows.sort_by("position").drop_columns("position")


def _watched(cursor: duckdb.DuckDBPyConnection, query: Relation, doing: str) -> pa.Table:
    """The query runs in a thread, so that this one can report on it and call it off."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(query.to_arrow_table)
        try:
            while not wait([running], REPORT_EVERY_SECONDS).done:
                detail(f"{doing}: {max(cursor.query_progress(), 0):.0f}%")
            return running.result()
        finally:
            # An interruption is missed by a query that has not begun yet.
            while not running.done():
                cursor.interrupt()
                wait([running], REPORT_EVERY_SECONDS)


def _refusal(error: BaseException) -> Interrupted:
    if isinstance(error, duckdb.OutOfMemoryException):
        return Interrupted(
            "DuckDB ran out of memory and temporary disk space. Free some disk space, name a "
            "roomier folder in TMPDIR, or choose columns with fewer different values."
        )
    cause = str(error).partition("\n")[0][:200]
    return Interrupted(
        f"DuckDB could not read the table ({cause}). If the file has changed, open it again."
    )
