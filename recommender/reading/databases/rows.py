"""The rows of a DB-API cursor as an Arrow table."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from typing import Any

import pyarrow as pa

from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.reading import limits
from recommender.reading.raw import RawTable, text_of

BATCH_ROWS = 10_000


def read_query(connection: Any, query: str | None) -> RawTable:
    """The result of the caller's own query. The connection stays open, and nothing is committed."""
    if not is_connection(connection):
        raise ChartfitError(
            "A query needs an open database connection or a postgresql:// address. In a database "
            "file, choose a table or view with `table`."
        )
    if not isinstance(query, str) or not query.strip():
        raise ChartfitError('A connection needs a query, such as query="SELECT * FROM sales".')
    try:
        with closing(connection.cursor()) as cursor:
            cursor.execute(query)
            if not cursor.description:
                raise ChartfitError("The query returns no table. Give a SELECT statement.")
            table = fetch(cursor, limits.FILE_BYTES)
    except (ChartfitError, MemoryError):
        raise
    except Exception as error:  # Drivers share no class of errors.
        raise ChartfitError(
            f"The query failed ({cause_of(error)}). Check it, and that the connection is open."
        ) from error
    return RawTable.of_arrow(table)


def is_connection(source: Any) -> bool:
    return callable(getattr(type(source), "cursor", None))


def cause_of(error: Exception) -> str:
    return str(error).partition("\n")[0][:200] or type(error).__name__


def fetch(cursor: Any, most_bytes: int) -> pa.Table:
    """All the rows. A column that mixes types, as SQLite allows, becomes text."""
    names = [str(column[0]) for column in cursor.description]

    def batches() -> Iterator[pa.RecordBatch]:
        while rows := cursor.fetchmany(BATCH_ROWS):
            cells = (row.values() if isinstance(row, dict) else row for row in rows)
            yield pa.record_batch([_array(c) for c in zip(*cells, strict=True)], names=names)

    read = within_limits(batches(), most_bytes)
    columns = [_joined([batch.column(at) for batch in read]) for at in range(len(names))]
    return pa.table(columns, names=names)


def within_limits(batches: Iterable[pa.RecordBatch], most_bytes: int) -> list[pa.RecordBatch]:
    kept, rows, size = [], 0, 0
    for batch in batches:
        kept.append(batch)
        limits.check_shape(rows := rows + batch.num_rows, batch.num_columns)
        # An empty cell takes no room here, but does once it has a type.
        size += max(batch.nbytes, batch.num_rows * batch.num_columns * 4)
        limits.check_bytes(size, most_bytes, "The table")
    return kept


def unreadable(name: str, error: Exception) -> ChartfitError:
    return ChartfitError(
        f"{quoted(name)} cannot be read ({cause_of(error)}). The database is damaged, or this is a "
        "view that needs other files or extensions, which Chartfit never opens. Choose another "
        "table, or save this one as CSV."
    )


def _array(cells: Sequence[Any]) -> pa.Array:
    types = set(map(type, cells)) - {type(None)}
    if types <= {int, float} or (len(types) == 1 and types.isdisjoint({bytes, memoryview})):
        with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
            if not isinstance((array := pa.array(cells)).type, pa.BaseExtensionType):
                return array
    plain = (bytes(cell) if isinstance(cell, memoryview) else cell for cell in cells)
    return pa.array([text_of(cell) for cell in plain], pa.string())


def _joined(pieces: Sequence[pa.Array]) -> pa.ChunkedArray:
    """Each batch got its type from its own cells."""
    types = {piece.type for piece in pieces} - {pa.null()}
    numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    if len(types) == 1:
        kind = types.pop()
    elif types and all(any(test(found) for test in numeric) for found in types):
        kind = pa.float64()
    else:
        texts = ([text_of(cell) for cell in piece.to_pylist()] for piece in pieces)
        return pa.chunked_array([pa.array(piece, pa.string()) for piece in texts], pa.string())
    return pa.chunked_array([piece.cast(kind, safe=False) for piece in pieces], kind)
