"""A dataset on its way from the worker that read it to the process that charts it."""

import weakref
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.estimates import SampledTable
from recommender.data.memory import MemoryTable
from recommender.semantics.labels import with_labels
from recommender.semantics.roles import with_roles


@dataclass(frozen=True)
class Parcel:
    """What can be pickled of a dataset as it was read.

    `table` is the table in memory, or else the files that DuckDB scans, their conversion and what
    the first scan found.
    """

    table: MemoryTable | SampledTable | tuple[Any, Any, Any]
    columns: list[dict[str, Any]]
    rest: dict[str, Any]

    @classmethod
    def of(cls, data: Dataset) -> "Parcel":
        """A working copy on disk is from now on the receiver's to delete."""
        table: Any = data.table
        if not isinstance(table, MemoryTable | SampledTable):
            from recommender.reading.large.working_copy import WorkingCopy

            # First, so that a scan that fails leaves the copy with an owner.
            survey = table.survey()
            if isinstance(table.engine.stored, WorkingCopy):
                table.engine.stored.disown()
            table = table.engine.stored, table.engine.conversion, survey
        columns = [_fields(column, "table", "find_role", "find_naming") for column in data.columns]
        return cls(table, columns, _fields(data, "table", "columns"))

    @property
    def is_on_disk(self) -> bool:
        return isinstance(self.table, tuple)

    def opened(self, clean_up: Callable[[], None]) -> Dataset:
        """The dataset. If its table is on disk, `clean_up` is called once that is out of use."""
        table: Any = self.table
        if self.is_on_disk:
            from recommender.data.lazy import LazyTable
            from recommender.reading.large.duckdb_engine import DuckEngine

            weakref.finalize(table[0], clean_up)
            stored, conversion, survey = table
            table = LazyTable(DuckEngine(stored, conversion), survey)
        columns = tuple(Column(table=table, **column) for column in self.columns)
        return with_labels_and_roles(Dataset(table, columns, **self.rest))


def with_labels_and_roles(data: Dataset, **changes: Any) -> Dataset:
    data = replace(data, **changes)
    data = with_labels(data, data.given.get("labels") or {})
    return with_roles(data, data.given.get("roles") or {})


def _fields(instance: Column | Dataset, *but: str) -> dict[str, Any]:
    names = (field.name for field in fields(instance) if field.init and field.name not in but)
    return {name: getattr(instance, name) for name in names}
