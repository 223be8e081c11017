"""Rows that were copied from a database server."""

import mmap
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow as pa

from recommender.data.caveats import Caveat
from recommender.reading.notes import Notes
from recommender.reading.raw import RawTable


@dataclass(frozen=True, eq=False)
class Extract:
    """`read` takes one any number of times, with any options, without asking the database again.

    `address` has no password. With `selection`, the arguments that chose the rows, `read` fetches
    them afresh. `read_at` is in seconds since 1970. `truncated` says that the row limit was hit.
    """

    table: pa.Table = field(repr=False)
    name: str
    address: str
    selection: Mapping[str, Any]
    read_at: float
    truncated: bool = False
    units: Mapping[int, str] = field(default_factory=dict, repr=False)
    remarks: Mapping[int, str] = field(default_factory=dict, repr=False)

    @property
    def rows(self) -> int:
        return self.table.num_rows

    def raw(self) -> RawTable:
        notes = Notes()
        if self.truncated:
            notes.add(
                Caveat(
                    f"The row limit was reached: only the first {self.rows:,} rows were read. They "
                    "are no random sample, and counts and totals leave out the rest. Narrow or sum "
                    "up the rows in a view or query, or have the limit raised."
                )
            )
        raw = RawTable.of_arrow(self.table, notes)
        names = raw.table.column_names
        raw.units |= {names[at]: unit for at, unit in self.units.items()}
        for at, remark in self.remarks.items():
            notes.about(names[at], remark)
        return raw

    def on_disk(self) -> "Extract":
        """The same, mapped from a nameless temporary file that goes when the extract does."""
        with tempfile.TemporaryFile(prefix="chartfit-") as file:
            with pa.ipc.new_stream(file, self.table.schema) as stream:
                stream.write_table(self.table)
            file.flush()
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return replace(self, table=pa.ipc.open_stream(pa.py_buffer(mapped)).read_all())
