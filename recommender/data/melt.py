"""Several columns stacked into one, beside a column that says which each value was."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.data.labels import Naming, plain_naming
from recommender.data.memory import MemoryTable
from recommender.data.table import Floats

MOST_CELLS = 4_000_000


def melt(
    data: Dataset,
    kept: Sequence[Column],
    stacked: Sequence[Column],
    key: Column,
    marks: Sequence[str] | Floats,
    value: str = "value",
) -> Dataset:
    """A dataset of the `key` column (holding one of `marks` a row), the values, and `kept`.

    Past `MOST_CELLS` values it is made from a sample, and its notes say so.
    """
    names = [column.name for column in (*kept, *stacked)]

    def role() -> ColumnRole:
        roles = {column.role for column in stacked}
        return roles.pop() if len(roles) == 1 else ColumnRole.MEASUREMENT

    def naming() -> Naming:
        units = {column.naming.unit for column in stacked}
        return replace(plain_naming(value, False), unit=units.pop() if len(units) == 1 else "")

    def build() -> tuple[Dataset, np.ndarray]:
        positions, values = data.sample(names, MOST_CELLS // len(stacked))
        which, what = (name + " " * (name in names[: len(kept)]) for name in (key.name, value))
        labels = np.asarray(marks).repeat(len(positions))
        arrays = {
            which: labels.astype("datetime64[ms]") if key.kind is Kind.TIME else labels,
            what: np.concatenate([_cells(column, values[column.name]) for column in stacked]),
            **{column.name: np.tile(values[column.name], len(stacked)) for column in kept},
        }
        table = MemoryTable(pa.table({n: pa.array(a, from_pandas=True) for n, a in arrays.items()}))
        unit = stacked[0].unit if len({column.unit for column in stacked}) == 1 else ""
        order = max((column.order or () for column in stacked), key=len) or None
        aliases = {column.name: column.caption for column in stacked}
        columns = (
            replace(key, name=which, table=table, aliases=aliases),
            Column(what, stacked[0].kind, table, order, unit, find_role=role, find_naming=naming),
            *(replace(column, table=table) for column in kept),
        )
        sampled = f"Drawn from a sample of {len(positions):,} of the {data.rows:,} rows."
        long = Dataset(table, columns, notes=(sampled,) if len(positions) < data.rows else ())
        if (whole := data.unfiltered) is not data:
            stay, stack = ([whole.column(c.name) for c in own] for own in (kept, stacked))
            long = replace(long, origin=melt(whole, stay, stack, key, marks, value))
        # The cache weighs arrays, but takes any dataset to be somebody else's.
        return long, np.broadcast_to(np.uint8(0), long.nbytes)

    return data.cached(("melted", key.name, len(kept), *names), build)[0]


def _cells(column: Column, values: np.ndarray) -> np.ndarray:
    """Categories as text, since some may be stored as numbers and others not."""
    if column.continuous or values.dtype == object:
        return values
    return np.array([column.label(v) if v == v else None for v in values.tolist()], object)
