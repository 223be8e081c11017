"""Parquet files, alone or as the parts of one table, which may be partitioned as Hive does."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa
import pyarrow.dataset as ds
from pyarrow.fs import LocalFileSystem

from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.frames import INT96_UNIT, of_restored, refusing_bad_parquet
from recommender.reading.large import partitions
from recommender.reading.large.pieces import PIECE_ROWS, gather, judged_positions
from recommender.reading.layout_rules import may_correct
from recommender.reading.pandas_metadata import UNNAMED_INDEX, PandasMetadata, are_years
from recommender.reading.raw import RawTable

# The cells that are unpacked at a time.
BATCH_CELLS = 2_000_000
_DASK_INDEX = "__null_dask_index__"


@dataclass(frozen=True)
class RowGroups:
    """A piece: some row groups of one file, from its row `start` on."""

    fragment: ds.ParquetFileFragment
    schema: pa.Schema
    pandas: PandasMetadata = field(default_factory=PandasMetadata)
    start: int = 0

    def batches(self, fields: Sequence[str]) -> Iterator[pa.Table]:
        yield self.schema.empty_table().select(fields)
        periods = self.pandas.periods
        batches = self.fragment.to_batches(
            pa.schema(f.with_type(pa.int64()) if f.name in periods else f for f in self.schema),
            columns=list(fields),
            batch_size=max(BATCH_CELLS // len(fields), 1_000),
            batch_readahead=0,
            fragment_scan_options=ds.ParquetFragmentScanOptions(pre_buffer=False),
        )
        start = self.start
        while True:
            with limits.refusing_damage("Parquet file"):
                batch = next(batches, None)
            if batch is None:
                return
            table = pa.table(batch)
            if self.pandas.changes_columns:
                table = self.pandas.restore(table, start).select(fields)
                table = table.cast(pa.schema(map(self.schema.field, fields)))
            yield table
            start += batch.num_rows


class ParquetTable:
    """The files' pieces with their lengths, and the columns that the files have between them.

    `values` gives the partition values of each file that has some.
    """

    def __init__(
        self, paths: Sequence[Path], values: Mapping[Path, partitions.Values] | None = None
    ) -> None:
        self.paths = [str(path) for path in paths]
        form = ds.ParquetFileFormat(ds.ParquetReadOptions(coerce_int96_timestamp_unit=INT96_UNIT))
        disk = LocalFileSystem()
        with refusing_bad_parquet():
            fragments = [form.make_fragment(path, disk) for path in self.paths]
            physical = [fragment.physical_schema for fragment in fragments]
            self._pandas = [
                PandasMetadata.of(schema, fragment.metadata.num_rows, len(paths) == 1)
                for schema, fragment in zip(physical, fragments, strict=True)
            ]
        self.uniform = all(schema.equals(physical[0]) for schema in physical)
        # Polars stores a partition's column in the files as well, with its true type.
        self._values = [
            {k: v for k, v in (values or {}).get(path, {}).items() if k not in schema.names}
            for path, schema in zip(paths, physical, strict=True)
        ]
        keys = partitions.schema_of(self._values)
        self.partitions = keys.names
        schemas = list(map(_restored, physical, self._pandas))
        self.schema = _without_row_numbers(_united([*schemas, keys]), fragments)
        self.pieces: list[RowGroups] = []
        self.lengths: list[int] = []
        for fragment, known, pandas in zip(fragments, self._values, self._pandas, strict=True):
            if known:
                expression = partitions.expression_of(known, self.schema)
                fragment = form.make_fragment(fragment.path, disk, expression)
            start = 0
            for bundle, rows in _bundles(fragment):
                self.pieces.append(RowGroups(bundle, self.schema, pandas, start))
                self.lengths.append(rows)
                start += rows

    @property
    def is_plain(self) -> bool:
        """Whether an engine that sees only the files and their whole paths finds these columns."""
        if any(pandas.changes_columns for pandas in self._pandas):
            return False
        if not self.partitions:
            return True
        names = {name.lower() for name in self.schema.names}
        for path, known in zip(self.paths, self._values, strict=True):
            folders = [partitions.values_in(Path(part)) for part in Path(path).parent.parts]
            seen = [pair for pairs in folders for pair in pairs.items() if pair[0].lower() in names]
            if seen != list(known.items()) or list(known) != self.partitions:
                return False
        # An engine would guess its own type for text that is all digits or dates.
        return all(
            any((known[key] or "")[:1].isalpha() for known in self._values)
            for key in self.partitions
            if self.schema.field(key).type == pa.string()
        )

    def sample(self) -> RawTable:
        positions = judged_positions(sum(self.lengths), len(self.schema))
        rows = gather(self.pieces, self.lengths, self.schema.names, positions)
        if UNNAMED_INDEX in rows.column_names and not may_correct(since=2):
            return RawTable.of_arrow(rows)
        return of_restored(rows, self._pandas[0])


def _restored(schema: pa.Schema, pandas: PandasMetadata) -> pa.Schema:
    if pandas.changes_columns:
        schema = pandas.restore(pa.Table.from_batches([], schema)).schema
    return pa.schema(pa.field(column.name, _without_views(column.type)) for column in schema)


def _without_views(kind: pa.DataType) -> pa.DataType:
    """Arrow can neither take rows from string and binary views nor unite them with strings."""
    if pa.types.is_struct(kind):
        return pa.struct([member.with_type(_without_views(member.type)) for member in kind])
    if pa.types.is_dictionary(kind):
        return pa.dictionary(kind.index_type, _without_views(kind.value_type), kind.ordered)
    if pa.types.is_list(kind) or pa.types.is_large_list(kind):
        listing = pa.list_ if pa.types.is_list(kind) else pa.large_list
        return listing(kind.value_field.with_type(_without_views(kind.value_type)))
    if pa.types.is_string_view(kind):
        return pa.string()
    return pa.binary() if pa.types.is_binary_view(kind) else kind


def _united(schemas: Sequence[pa.Schema]) -> pa.Schema:
    try:
        return pa.unify_schemas(list(schemas), promote_options="permissive")
    except pa.ArrowException as error:
        raise ChartfitError(
            f"The Parquet files do not form one table ({str(error)[:200]}). Give every column one "
            "name and one type, or open a single file."
        ) from error


def _without_row_numbers(
    schema: pa.Schema, fragments: Sequence[ds.ParquetFileFragment]
) -> pa.Schema:
    """Without the unnamed index of pandas or Dask, if it holds integers other than years."""
    unnamed = {_DASK_INDEX}
    if any(UNNAMED_INDEX in fragment.physical_schema.names for fragment in fragments):
        groups = [group for fragment in fragments for group in fragment.row_groups]
        bounds = [(group.statistics or {}).get(UNNAMED_INDEX) or {} for group in groups]
        ends = [bound.get(end) for bound in bounds for end in ("min", "max")]
        numbers = [end if isinstance(end, int) else 0 for end in ends] or [0]
        if not are_years(min(numbers), max(numbers), schema.names):
            unnamed.add(UNNAMED_INDEX)
    return pa.schema(f for f in schema if not (f.name in unnamed and pa.types.is_integer(f.type)))


def _bundles(fragment: ds.ParquetFileFragment) -> Iterator[tuple[ds.ParquetFileFragment, int]]:
    """Its row groups, joined into pieces that are worth a task, each with its length."""
    ids, rows, groups = [], 0, fragment.row_groups
    if not groups:
        yield fragment, 0
    for group in groups:
        ids.append(group.id)
        rows += group.num_rows
        if rows >= PIECE_ROWS or group.id == groups[-1].id:
            yield fragment.subset(row_group_ids=ids), rows
            ids, rows = [], 0
