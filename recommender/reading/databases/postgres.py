"""The tables of a PostgreSQL database, and the rows of one table or query."""

import re
import time
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.reading.databases.addresses import PostgresAddress, is_address
from recommender.reading.databases.extract import Extract
from recommender.reading.databases.postgres_session import Session, driver
from recommender.reading.databases.postgres_types import column_types
from recommender.reading.databases.table_names import TableName, find_table, on_offer
from recommender.reading.limits import DATABASE_ROWS, DATABASE_SECONDS

_MOST_SECONDS = 86_400
_MOST_ROWS = 10**12
_TABLES = """
SELECT nspname::text, relname::text, relispartition
FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace
WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname !~ '^pg_' AND nspname <> 'information_schema'
    AND has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')
ORDER BY nspname <> 'public', nspname, lower(relname), relname
"""
_TOKEN = re.compile(
    r"""(?P<blank>\s+|--[^\r\n]*|/\*.*?\*/)
    |[eE]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|(?P<tag>\$\w*\$).*?(?P=tag)|\w[\w$]*|.""",
    re.DOTALL | re.VERBOSE,
)
_NOT_QUERIES = re.compile(
    "(?i)insert|update|delete|merge|create|alter|drop|truncate|grant|revoke|copy|call|do|set|reset"
    "|show|explain|begin|commit|rollback|vacuum|analyze|refresh|lock"
)


@dataclass(frozen=True)
class PostgresDatabase:
    """Each call connects anew, only reads, and takes at most `timeout` seconds."""

    address: PostgresAddress
    max_rows: int = DATABASE_ROWS
    timeout: float = DATABASE_SECONDS

    def __post_init__(self) -> None:
        if not isinstance(self.address, PostgresAddress):
            object.__setattr__(self, "address", PostgresAddress(str(self.address)))
        if type(self.max_rows) is not int or not 0 < self.max_rows <= _MOST_ROWS:
            raise ChartfitError(f"max_rows must be a whole number from 1, not {self.max_rows!r}.")
        if type(self.timeout) not in (int, float) or not 0 < self.timeout <= _MOST_SECONDS:
            raise ChartfitError(
                f"timeout must be seconds, above 0 and up to a day, not {self.timeout!r}."
            )
        driver()

    def tables(self) -> list[TableName]:
        """The tables and views that the user may read, without the partitions of a table."""
        found = Session(self.address, self.timeout).run(_tables, "Listing the tables")
        return [table for table, is_partition in found.items() if not is_partition]

    def fetch(self, table: str | TableName | None = None, query: str | None = None) -> Extract:
        """The rows of `table` or of `query`. A `TableName` is never taken for a similar one."""
        if table is not None and query is not None:
            raise ChartfitError("Give a table or a query, not both.")
        if table is None and query is None:
            raise ChartfitError(f"Name a table, or give a query. {on_offer(self.tables())}")
        statement = None if query is None else _one_statement(query)

        def work(session: Session) -> Extract:
            if statement is not None:
                return self._extract(session, statement, "query", {"query": query})
            found = table
            if not isinstance(found, TableName):
                found = find_table(str(table), list(_tables(session)))
            name = str(found)
            return self._extract(session, f"SELECT * FROM {found.sql}", name, {"table": name})

        return Session(self.address, self.timeout).run(work, "Reading from the database")

    def _extract(self, session: Session, sql: str, name: str, selection: dict[str, Any]) -> Extract:
        """As a subquery, `sql` can only be a SELECT, and one that changes no rows in a WITH."""
        what = "The result of the query" if "query" in selection else f"The table {quoted(name)}"
        started, rows = time.time(), f"SELECT * FROM (\n{sql}\n) AS q LIMIT"
        names = session.table(f"{rows} 0").column_names
        if not names:
            raise ChartfitError(f"{what} has no columns. Choose another.")
        # By place, since names may repeat.
        columns = [f"c{at}" for at in range(len(names))]
        alias = f"AS q({', '.join(columns)})"
        types = column_types(session, f"({rows} 0) {alias}", columns)
        converted = ", ".join(f"{t.sql(c)} AS {c}" for t, c in zip(types, columns, strict=True))
        table = session.table(f"SELECT {converted} FROM ({rows} {self.max_rows + 1}) {alias}")
        [(zone, read_only)] = session.rows(
            "SELECT current_setting('TimeZone'), current_setting('transaction_read_only')"
        )
        if read_only != "on":  # Before PostgreSQL 16, resetting it is not refused.
            raise ChartfitError(f"{what} was discarded: it tried to end the read-only mode.")
        if not table.num_rows:
            raise ChartfitError(f"{what} has no rows. Choose another.")
        kept = table.slice(0, self.max_rows).columns
        if self.max_rows != DATABASE_ROWS:
            selection["max_rows"] = self.max_rows
        if self.timeout != DATABASE_SECONDS:
            selection["timeout"] = self.timeout
        zoned = f"times are shown in the connection's time zone, {zone}."
        return Extract(
            pa.table([t.finished(c) for t, c in zip(types, kept, strict=True)], names=names),
            name,
            str(self.address),
            selection,
            started,
            truncated=table.num_rows > self.max_rows,
            units={at: "s" for at, kind in enumerate(types) if kind.name == "interval"},
            remarks={at: zoned for at, kind in enumerate(types) if kind.name == "timestamptz"},
        )


def extract_of(
    source: Any, table: object, query: str | None, max_rows: int | None, timeout: float | None
) -> Extract | None:
    """The rows that these arguments of `read` ask of a server; None for any other source."""
    if isinstance(source, str) and (table is not None or query is not None):
        source = source.strip()  # An address from a file ends in a line break.
    if is_address(source) or isinstance(source, PostgresAddress):
        database = PostgresDatabase(
            source,
            DATABASE_ROWS if max_rows is None else max_rows,
            DATABASE_SECONDS if timeout is None else timeout,
        )
        return database.fetch(None if table is None else str(table), query)
    if max_rows is not None or timeout is not None:
        raise ChartfitError("max_rows and timeout are for a postgresql:// address. Leave them out.")
    return source if isinstance(source, Extract) and query is None else None


def _tables(session: Session) -> dict[TableName, bool]:
    return {TableName(schema, name): part for schema, name, part in session.rows(_TABLES)}


def _one_statement(query: object) -> str:
    """`query` without its closing semicolon. This is for clear messages: the server enforces."""
    if not isinstance(query, str) or re.search("[\0\ud800-\udfff]", query):
        raise ChartfitError('The query must be plain text, such as "SELECT * FROM sales".')
    tokens = [token for token in _TOKEN.finditer(query) if not token["blank"]]
    end = len(query)
    while tokens and tokens[-1][0] == ";":
        end = tokens.pop().start()
    if not tokens:
        raise ChartfitError('The query is empty. Give one such as "SELECT * FROM sales".')
    if any(token[0] == ";" for token in tokens):
        raise ChartfitError("The query holds several statements. Give a single SELECT.")
    if _NOT_QUERIES.fullmatch(word := tokens[0][0]):
        raise ChartfitError(f"Chartfit only reads, so it runs no {word.upper()}. Give a SELECT.")
    return query[:end]
