"""Parquet files, alone or as the parts of one table, which may be partitioned as Hive does."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
from pyarrow.fs import LocalFileSystem

from recommender.errors import ChartfitError
from recommender.properties import cached_property
from recommender.reading import limits
from recommender.reading.frames import INT96_UNIT, of_restored, refusing_bad_parquet
from recommender.reading.large import partitions
from recommender.reading.large.pieces import BATCH_ROWS, PIECE_ROWS, gather, judged_positions
from recommender.reading.layout_rules import may_correct
from recommender.reading.pandas_metadata import UNNAMED_INDEX, PandasMetadata, are_years
from recommender.reading.raw import RawTable

# The cells that are unpacked at a time.
BATCH_CELLS = 3_000_000
# Reading through a buffer spares the pages that come after the last row wanted.
BUFFER_BYTES = 2**18
LABEL_BYTES = 3
_DASK_INDEX = "__null_dask_index__"


@dataclass(frozen=True)
class ParquetFile:
    """One file of a table with this `schema`, and the `partition` values of all its rows.

    `fingerprint` is that of its footer when the table was opened.
    """

    path: str
    schema: pa.Schema
    pandas: PandasMetadata
    partition: partitions.Values
    fingerprint: tuple[int, int]

    def __getstate__(self) -> dict[str, Any]:
        """Without the footer, which is long and quickly read again."""
        return {one.name: getattr(self, one.name) for one in dataclasses.fields(self)}

    @cached_property
    def metadata(self) -> pq.FileMetaData:
        # Another file's row groups and columns would be counted as if they were the table's.
        if _fingerprint(metadata := pq.read_metadata(self.path)) != self.fingerprint:
            raise ChartfitError("A Parquet file has changed since it was opened. Open it again.")
        return metadata

    @cached_property
    def _labels(self) -> list[str]:
        """The text columns that take so few bytes a row that they must be dictionaries."""
        texts = {one.name for one in self.schema if one.type in (pa.string(), pa.large_string())}
        group = self.metadata.row_group(self.metadata.num_row_groups // 2)
        return [
            chunk.path_in_schema
            for chunk in map(group.column, range(group.num_columns))
            if chunk.path_in_schema in texts and chunk.physical_type == "BYTE_ARRAY"
            if chunk.total_uncompressed_size <= LABEL_BYTES * group.num_rows
        ]

    def batches(
        self, groups: Sequence[int], fields: Sequence[str], rows: int, encoded: bool, start: int
    ) -> Iterator[pa.Table]:
        """Those row groups, which begin at its row `start`, unpacked so many `rows` at a time."""
        with limits.refusing_damage("Parquet file"):
            labels = self._labels if encoded else []
            file = pq.ParquetFile(
                self.path,
                metadata=self.metadata,
                read_dictionary=labels,
                buffer_size=BUFFER_BYTES,
                pre_buffer=False,
                coerce_int96_timestamp_unit=INT96_UNIT,
            )
            batches = file.iter_batches(rows, groups, fields, use_threads=False)
        with file:
            while True:
                with limits.refusing_damage("Parquet file"):
                    if (batch := next(batches, None)) is None:
                        return
                    table = self._completed(batch, fields, labels, start)
                yield table
                start += batch.num_rows

    def _completed(
        self, batch: pa.RecordBatch, fields: Sequence[str], labels: Sequence[str], start: int
    ) -> pa.Table:
        """In the table's types, and with the columns that other files or the folders hold."""
        stored = dict(zip(batch.schema.names, batch.columns, strict=True))

        def column(name: str) -> pa.Array:
            kind = pa.int64() if name in self.pandas.periods else self.schema.field(name).type
            if name not in stored:
                value = self.partition.get(name)
                constant = pa.scalar(None, kind) if value is None else pa.scalar(value).cast(kind)
                return pa.repeat(constant, batch.num_rows)
            return stored[name] if name in labels else stored[name].cast(kind)

        table = pa.table(list(map(column, fields)), names=list(fields))
        if self.pandas.changes_columns:
            table = self.pandas.restore(table, start).select(fields)
            table = table.cast(pa.schema(map(self.schema.field, fields)))
        return table


@dataclass(frozen=True)
class RowGroups:
    """A piece: some row groups of one file, from its row `start` on."""

    file: ParquetFile
    groups: Sequence[int]
    start: int = 0

    def batches(self, fields: Sequence[str], encoded: bool = False) -> Iterator[pa.Table]:
        yield pa.schema(map(self.file.schema.field, fields)).empty_table()
        if self.groups:
            rows = min(max(BATCH_CELLS // len(fields), 1_000), BATCH_ROWS)
            yield from self.file.batches(self.groups, fields, rows, encoded, self.start)

    def head(self, fields: Sequence[str], rows: int) -> pa.Table:
        """At most so many of its first rows. It must have one."""
        return next(self.file.batches(self.groups, fields, rows, False, self.start))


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
            fingerprint = _fingerprint(fragment.metadata)
            file, start = ParquetFile(fragment.path, self.schema, pandas, known, fingerprint), 0
            for groups, rows in _bundles(fragment.metadata):
                self.pieces.append(RowGroups(file, groups, start))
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
        return self.raw(gather(self.pieces, self.lengths, self.schema.names, positions))

    def raw(self, rows: pa.Table) -> RawTable:
        """Some of its rows, with what the files say about them."""
        if UNNAMED_INDEX in rows.column_names and not may_correct(since=2):
            return RawTable.of_arrow(rows)
        return of_restored(rows, self._pandas[0])


def _fingerprint(metadata: pq.FileMetaData) -> tuple[int, int]:
    """Not the file's time, which differs between the copies that workers may read."""
    return metadata.num_rows, metadata.serialized_size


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


def _bundles(metadata: pq.FileMetaData) -> Iterator[tuple[list[int], int]]:
    """A file's row groups, joined into pieces that are worth a task, each with its length."""
    groups, rows = list[int](), 0
    for group in range(metadata.num_row_groups):
        if rows >= PIECE_ROWS:
            yield groups, rows
            groups, rows = [], 0
        groups.append(group)
        rows += metadata.row_group(group).num_rows
    yield groups, rows
