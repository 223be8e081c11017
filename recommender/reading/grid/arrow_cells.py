"""The cells of an Arrow table, as trimmed text."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.reading.grid.cell_types import Row
from recommender.reading.values.texts import PADDING, trimmed


def is_text(column: pa.ChunkedArray) -> bool:
    return pa.types.is_string(column.type) or pa.types.is_dictionary(column.type)


def texts(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return trimmed(column.cast(pa.string())).fill_null("")


def blanks(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.equal(texts(column), "") if is_text(column) else column.is_null()


def written_cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """The texts that occur in a column, untrimmed. A dictionary is not expanded."""
    if not pa.types.is_dictionary(column.type):
        return column
    return pa.chunked_array([chunk.dictionary for chunk in column.chunks], pa.string())


def has_empty_cells(column: pa.ChunkedArray) -> bool:
    if column.null_count or not is_text(column):
        return bool(column.null_count)
    return bool(pc.min(pc.binary_length(written_cells(column))).as_py() == 0)


def is_empty(column: pa.ChunkedArray) -> bool:
    return all(pc.all(blanks(part), min_count=0).as_py() for part in (column[:100], column))


def rows_of(table: pa.Table) -> list[Row]:
    return list(zip(*map(_cells, table.columns), strict=True))


def _cells(column: pa.ChunkedArray) -> list[str]:
    """As `texts`, for so few cells that Python is quicker than three calls to Arrow."""
    return [(cell or "").strip(PADDING) for cell in column.cast(pa.string()).to_pylist()]


def blank_in_all(columns: Sequence[pa.ChunkedArray], rows: int) -> np.ndarray:
    """The rows in which all these columns are blank. One full column of numbers settles it."""
    if any(not (is_text(column) or column.null_count) for column in columns):
        return np.zeros(rows, bool)
    blank = np.ones(rows, bool)
    for column in sorted(columns, key=lambda column: (is_text(column), column.null_count)):
        blank &= blanks(column).to_numpy()
        if not blank.any():
            break
    return blank
