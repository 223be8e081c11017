"""Stored cells to values, a batch at a time, by the rules that were worked out on a sample."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.arrow_values import is_numeric
from recommender.data.column import Kind
from recommender.data.expressions import Expression, field_names
from recommender.reading.values.columns import Interpretation
from recommender.reading.values.missing import MACHINE_MARKERS
from recommender.reading.values.rules import Rule

TIME = pa.timestamp("ms")


def is_text(kind: pa.DataType) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return kind in (pa.string(), pa.large_string(), pa.string_view())


@dataclass(frozen=True)
class Cells:
    """Where a column is stored (`path` leads into a struct), as what, and how it is to be read."""

    field: str
    stored: pa.DataType
    type: pa.DataType
    rule: Rule | None = None
    path: tuple[int, ...] = ()

    @property
    def needs_only_a_cast(self) -> bool:
        """Whether any engine reads it rightly by itself, provided that its text is tidy."""
        types, stored = pa.types, self.stored
        if self.path or (self.rule and (self.rule.count or self.rule.date_order)):
            return False
        if self.type == pa.string():
            return is_text(stored) or types.is_integer(stored) or types.is_boolean(stored)
        if types.is_timestamp(stored):
            return types.is_timestamp(self.type) and stored.tz in (None, "UTC")
        return is_numeric(stored) and types.is_date(stored) == types.is_timestamp(self.type)

    def stored_in(self, batch: pa.Table) -> pa.ChunkedArray:
        """The cells as stored, but null where their text says that there is no value."""
        cells = pc.struct_field(batch[self.field], self.path) if self.path else batch[self.field]
        if self.rule is None or cells.type != pa.string():
            return cells
        blank = pc.is_in(cells, pa.array(self.rule.missing, pa.string()))
        return pc.if_else(blank, None, cells) if pc.any(blank).as_py() else cells

    def read(self, cells: pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
        if self.rule is None or (cells.type == self.type and self.type != pa.string()):
            return cells.cast(self.type, safe=False)
        if cells.null_count == len(cells):
            return pa.nulls(len(cells), self.type)
        return self.rule.apply(cells).cast(self.type, safe=False)


def _leaves(
    kind: pa.DataType, path: tuple[int, ...] = ()
) -> Iterator[tuple[tuple[int, ...], pa.DataType]]:
    if not pa.types.is_struct(kind):
        yield path, kind
        return
    for at, member in enumerate(kind):
        yield from _leaves(member.type, (*path, at))


def _cells(
    field: str, path: tuple[int, ...], stored: pa.DataType, rule: Rule, read: pa.DataType
) -> Cells:
    # A rare marker may be absent from the sample.
    rule = replace(rule, missing=(*rule.missing, *MACHINE_MARKERS))
    if rule.kind is Kind.TIME:
        naive = pa.types.is_timestamp(stored) and stored.tz is None
        return Cells(field, stored, stored if naive else TIME, rule, path)
    if not is_numeric(read):
        return Cells(field, stored, pa.string(), rule, path)
    # Integers stay integers: long identifiers would collide as floats.
    kind = stored if pa.types.is_integer(stored) else pa.float64()
    return Cells(field, stored, kind, replace(rule, kind=Kind.NUMBER), path)


@dataclass(frozen=True)
class Conversion:
    """How each column of a table is read."""

    columns: Mapping[str, Cells]

    @classmethod
    def of(cls, stored: pa.Schema, sample: Interpretation) -> "Conversion":
        places = [(field.name, *leaf) for field in stored for leaf in _leaves(field.type)]
        readings = zip(places, sample.rules, sample.table.schema.types, strict=True)
        return cls({rule.name: _cells(*place, rule, read) for place, rule, read in readings})

    @classmethod
    def unchanged(cls, schema: pa.Schema) -> "Conversion":
        """For values that have been read already, and are stored as c0, c1, …."""
        kinds = [kind if is_numeric(kind) else pa.string() for kind in schema.types]
        cells = [Cells(f"c{at}", kind, kind) for at, kind in enumerate(kinds)]
        return cls(dict(zip(schema.names, cells, strict=True)))

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([(name, cells.type) for name, cells in self.columns.items()])

    def only(self, names: Sequence[str]) -> "Conversion":
        return Conversion({name: self.columns[name] for name in names})

    def for_expressions(self, *expressions: Expression | None) -> "Conversion":
        """For the columns that these read; for a constant, any one that gives it its length."""
        return self.only(field_names(*expressions) or list(self.columns)[:1])

    def values(self, batch: pa.Table) -> pa.Table:
        """The values under the names of their columns."""
        return self.apply(batch).rename_columns(list(self.columns))

    @property
    def fields(self) -> list[str]:
        return list(dict.fromkeys(cells.field for cells in self.columns.values()))

    def apply(self, batch: pa.Table, lost: Counter[str] | None = None) -> pa.Table:
        """The values as c0, c1, …. `lost` is told how many filled cells gave no value."""
        arrays = []
        for name, cells in self.columns.items():
            stored = cells.stored_in(batch)
            arrays.append(cells.read(stored))
            if lost is not None and cells.type != pa.string():
                lost[name] += arrays[-1].null_count - stored.null_count
        return pa.table(arrays, names=[f"c{at}" for at in range(len(arrays))])
