"""Stored cells as the values that DuckDB's casts give, so that a scan and a query agree."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.arrow_values import MILLISECONDS, to_floats
from recommender.data.dates import DAY
from recommender.data.expressions import Call, Expression, field_names, walk
from recommender.reading.large.conversion import Cells, Conversion, is_text

# These can differ in their last digit, which would put a row on the other side of a filter.
_INEXACT = ("^", "exp", "log", "log10", "log2")
# So can a decimal with more places, which DuckDB turns into a float in two steps.
_MOST_PLACES = 6


def agree(conversion: Conversion, expressions: Sequence[Expression | None]) -> bool:
    """Whether numpy, on the values from `read`, works these out exactly as DuckDB does."""
    nodes = (node for expression in expressions for node in walk(expression))
    if any(isinstance(node, Call) and node.function in _INEXACT for node in nodes):
        return False
    kinds = (conversion.columns[name].stored for name in field_names(*expressions))
    return all(kind.scale <= _MOST_PLACES for kind in kinds if pa.types.is_decimal(kind))


def read(cells: Cells, batch: pa.Table) -> pa.ChunkedArray:
    column = batch[cells.field]
    if cells.type == pa.string():
        return column if is_text(column.type) else _spelt_out(column)
    if pa.types.is_date(column.type):
        return pa.chunked_array([_finite(column.cast(pa.date32()), pa.int32()) * float(DAY)])
    if pa.types.is_timestamp(column.type):
        ticks, unit = _finite(column, pa.int64()), MILLISECONDS[column.type.unit]
        if column.type.unit == "ns" and cells.type.unit != "ns":
            # DuckDB keeps a time with a zone to the microsecond.
            ticks = _finite(pc.divide(column.cast(pa.int64()), 1000), pa.int64())
            unit = MILLISECONDS["us"]
        return pa.chunked_array([ticks * unit if unit >= 1 else ticks / round(1 / unit)])
    if pa.types.is_decimal(column.type):
        places = 10.0**column.type.scale
        return pa.chunked_array([np.rint(to_floats(column) * places) / places])
    return column


def _spelt_out(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Each different value is turned into text once."""
    encoded = pc.dictionary_encode(column.combine_chunks())
    texts = encoded.dictionary.cast(pa.string())
    return pa.chunked_array([pa.DictionaryArray.from_arrays(encoded.indices, texts)])


def _finite(times: pa.ChunkedArray, kind: pa.DataType) -> np.ndarray:
    """The ticks, or NaN. DuckDB takes the largest tick, and its negative, for infinity."""
    ticks, infinity = times.cast(kind).to_numpy(), 2 ** (kind.bit_width - 1) - 1
    if -infinity < ticks.min() and ticks.max() < infinity:
        return ticks
    return np.where(np.abs(ticks) < infinity, ticks, np.nan)
