"""One read-only transaction on a PostgreSQL server, which ends in time whatever the server does."""

import math
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

import pyarrow as pa

from recommender.errors import ChartfitError, DatabaseUnavailable
from recommender.progress import report
from recommender.reading import limits
from recommender.reading.databases.addresses import PostgresAddress
from recommender.reading.databases.rows import within_limits

T = TypeVar("T")

CONNECT_SECONDS = 10
# The server's own refusal is the clearer one, so it gets this long to arrive.
GRACE_SECONDS = 1.0
_PREFIX = re.compile(r"^.*?(?:(?:ERROR|FATAL):  |failed: (?!FATAL)|to connect: (?!connection to))")


def driver() -> Any:
    try:
        import adbc_driver_postgresql
    except ImportError:
        raise ChartfitError(
            'PostgreSQL needs a driver, which comes with the "postgres" extra. '
            'In Chartfit\'s folder, run: pip install ".[postgres]"'
        ) from None
    return adbc_driver_postgresql


class Session:
    def __init__(self, address: PostgresAddress, seconds: float) -> None:
        self._address, self._seconds = address, seconds
        self._deadline = time.monotonic() + seconds
        self._connection: Any = None
        self._in_use = threading.Lock()
        self._abandoned = False

    def run(self, work: Callable[["Session"], T], doing: str) -> T:
        """`work` runs in a thread, as the driver would wait forever for a server gone silent."""
        postgres, outcome = driver(), Future[T]()

        def attempt() -> None:
            try:
                outcome.set_result(self._transaction(postgres, work))
            except BaseException as error:
                outcome.set_exception(error)

        report(0.0, doing)
        threading.Thread(target=attempt, name="chartfit-postgres", daemon=True).start()
        try:
            while not wait([outcome], 0.1).done:
                if time.monotonic() > self._deadline + GRACE_SECONDS:
                    if self._connection is None:
                        raise self._unavailable("it did not answer in time")
                    raise self._too_slow()
                report(0.0, doing)
        except BaseException:
            self._abandoned = True
            threading.Thread(target=self._cancel, daemon=True).start()
            raise
        return outcome.result()

    def table(self, sql: str) -> pa.Table:
        """The driver prepares `sql`, so the server refuses it if it is several statements."""
        left = math.ceil(1000 * (self._deadline - time.monotonic()))
        if left <= 0 or self._abandoned:
            raise self._too_slow()
        self._execute(f"SET LOCAL statement_timeout = {left}")
        with self._statement(sql) as statement:
            stream, _ = statement.execute_query()
            with pa.RecordBatchReader.from_stream(stream) as reader:
                return pa.Table.from_batches(
                    within_limits(reader, limits.FILE_BYTES), reader.schema
                )

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        return list(zip(*(column.to_pylist() for column in self.table(sql).columns), strict=True))

    def _transaction(self, postgres: Any, work: Callable[["Session"], T]) -> T:
        """Never committed: closing the connection rolls it back."""
        import adbc_driver_manager as adbc

        keywords = self._address.connection_string(
            connect_timeout=str(math.ceil(min(self._seconds, CONNECT_SECONDS))),
            fallback_application_name="chartfit",
        )
        with ExitStack() as stack:
            try:
                database = stack.enter_context(postgres.connect(keywords))
                self._connection = adbc.AdbcConnection(database)
            except adbc.Error as error:
                raise self._unavailable(_cause(error)) from None
            stack.callback(self._close)
            try:
                self._execute("BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                return work(self)
            except (adbc.Error, pa.ArrowException, OSError) as error:
                raise self._refusal(_cause(error)) from None

    def _statement(self, sql: str) -> Any:
        import adbc_driver_manager as adbc

        statement = adbc.AdbcStatement(self._connection)
        statement.set_sql_query(sql)
        return statement

    def _execute(self, sql: str) -> None:
        with self._statement(sql) as statement:
            statement.execute_update()

    def _cancel(self) -> None:
        with self._in_use, suppress(Exception):  # It may be closed, or not yet open.
            self._connection.cancel()

    def _close(self) -> None:
        with self._in_use:
            self._connection.close()

    def _refusal(self, cause: str) -> ChartfitError:
        # By the clock, as the server may speak any language.
        if time.monotonic() >= self._deadline:
            return self._too_slow()
        if re.search("server closed the conn|terminating conn|connection to server", cause):
            return self._unavailable(cause)
        return ChartfitError(
            f"PostgreSQL refused: {cause}. Chartfit runs a single SELECT, which may only read."
        )

    def _too_slow(self) -> ChartfitError:
        return ChartfitError(
            f"The database took longer than the time limit of {self._seconds:g} s. Narrow or sum "
            "up the rows in a view or query, or have the limit raised."
        )

    def _unavailable(self, cause: str) -> DatabaseUnavailable:
        return DatabaseUnavailable(
            f"There is no connection to {self._address}: {cause}. Check that the server is "
            "running, and the address, the user and the password."
        )


def _cause(error: Exception) -> str:
    """The server's or libpq's own words, without the driver's prefixes and the quoted SQL."""
    line = str(error).partition("\n")[0]
    words = _PREFIX.sub("", line)
    return words.strip(" .")[:300] or type(error).__name__
