"""Arrow columns as the floats and texts that tables answer with."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.data.expressions import DATE_PARTS, Call, Expression, is_text
from recommender.data.table import Floats

MILLISECONDS = {"s": 1000.0, "ms": 1.0, "us": 1e-3, "ns": 1e-6}


def is_numeric(kind: pa.DataType) -> bool:
    """Whether values of this Arrow type travel as floats."""
    types = pa.types
    tests = (types.is_integer, types.is_floating, types.is_decimal, types.is_timestamp)
    return types.is_date(kind) or any(test(kind) for test in tests)


def to_floats(column: pa.ChunkedArray | pa.Array) -> Floats:
    """Numbers, or times in milliseconds, with NaN for whatever is missing or infinite."""
    if pa.types.is_date(column.type):
        column = column.cast(pa.timestamp("ms"))
    if pa.types.is_timestamp(column.type):
        ticks = to_floats(column.cast(pa.int64()))
        unit = MILLISECONDS[column.type.unit]
        return ticks * unit if unit >= 1 else ticks / round(1 / unit)
    values = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    if pa.types.is_floating(column.type) and (infinite := np.isinf(values)).any():
        values = np.where(infinite, np.nan, values)
    return values


def to_values(column: pa.ChunkedArray | pa.Array) -> NDArray[Any]:
    """A column in the form that `Table.take` promises."""
    if is_numeric(column.type):
        return to_floats(column)
    return column.cast(pa.large_string()).to_numpy(zero_copy_only=False)


def computed_type(expression: Expression) -> pa.DataType:
    """The type of the column that `expression` gives."""
    if is_text(expression):
        return pa.string()
    whole = isinstance(expression, Call) and expression.function in (*DATE_PARTS, "months")
    return pa.int64() if whole else pa.float64()
