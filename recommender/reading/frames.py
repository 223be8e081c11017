"""Tables that are typed already: pandas, Polars and Arrow tables, and Parquet files."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.notes import Notes
from recommender.reading.pandas_metadata import (
    ROW_NUMBERS_NOTE,
    UNNAMED_INDEX,
    YEAR,
    YEARS_NOTE,
    PandasMetadata,
    are_years,
    grain_of,
    period_starts,
)
from recommender.reading.raw import RawTable, text_of, tidy_name

# Spark's and Hive's timestamps overflow nanoseconds outside the years 1677 to 2262.
INT96_UNIT = "us"


def read_frame(source: Any) -> RawTable:
    """Anything that holds columns in memory."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(source, pandas.Series):
        source = source.to_frame(name="value" if source.name is None else source.name)
    if pandas and isinstance(source, pandas.DataFrame):
        return _of_pandas(source)
    if type(source).__name__ == "LazyFrame" and hasattr(source, "collect"):
        source = source.collect()
    if hasattr(source, "to_frame"):
        source = source.to_frame()
    if hasattr(source, "__arrow_c_stream__") or isinstance(source, pa.RecordBatch):
        # Polars' own export avoids the string views that Arrow cannot yet compute on.
        with limits.refusing_damage("table"):
            if (polars := sys.modules.get("polars")) and isinstance(source, polars.DataFrame):
                source = _without_int128(source, polars)
            return _of_arrow(pa.table(source.to_arrow() if hasattr(source, "to_arrow") else source))
    if isinstance(source, dict | list) or hasattr(source, "__array_interface__"):
        import pandas as pd

        try:
            return _of_pandas(pd.DataFrame(source))
        except (ValueError, TypeError) as error:
            raise ChartfitError(f"This is no table ({error}). Give a DataFrame.") from error
    raise ChartfitError(
        f"Chartfit cannot read a {type(source).__name__}. Give the path of a file, pasted cells, "
        "or a pandas, Polars or Arrow table."
    )


def _without_int128(frame: Any, polars: Any) -> Any:
    """Arrow has no such integers. Those that fit no 64 bits are read from their digits."""

    def narrowed(series: Any) -> Any:
        if "Int128" not in str(series.dtype):
            return series
        if series.dtype == polars.Struct:
            return polars.DataFrame(map(narrowed, series.struct.unnest())).to_struct(series.name)
        if series.dtype.is_nested():
            return polars.Series(series.name, [text_of(value) for value in series.to_list()])
        small = series.cast(polars.Int64, strict=False)
        return small if small.null_count() == series.null_count() else series.cast(polars.String)

    return frame.with_columns([narrowed(series) for series in frame])


def _of_pandas(frame: Any) -> RawTable:
    limits.check_shape(0, frame.shape[1])
    notes, index = Notes(), frame.index
    names, columns, taken = [], [], [*frame.columns, *index.names]
    for level, name in enumerate(index.names):
        labels = index.get_level_values(level)
        if name is not None or (len(labels) and labels.dtype.kind not in "iu"):
            names.append("index" if name is None else str(name))
            columns.append(labels.to_series())
            notes.about(names[-1], "taken from the index of the DataFrame.")
        elif len(known := labels.dropna()) and are_years(known.min(), known.max(), taken):
            names.append(YEAR)
            columns.append(labels.to_series())
            notes.about(YEAR, YEARS_NOTE)
        elif len(known) and (known.min(), known.max()) != (0, len(known) - 1):
            notes.add(ROW_NUMBERS_NOTE)
    for name, column in frame.items():
        parts = name if isinstance(name, tuple) else (name,)
        names.append(" ".join(str(part).removesuffix(" 00:00:00") for part in parts))
        columns.append(column)
    arrays = [_of_series(column) for column in columns]
    names = [name.encode(errors="replace").decode() for name in names]
    raw = RawTable.of_arrow(pa.table(arrays, names=names), notes)
    return _with_grains(raw, {n: str(c.dtype) for n, c in zip(names, columns, strict=True)})


def _with_grains(raw: RawTable, dtypes: Mapping[str, str]) -> RawTable:
    raw.grains |= {tidy_name(name): grain_of(d) for name, d in dtypes.items() if grain_of(d)}
    return raw


def _of_series(series: Any) -> pa.Array | pa.ChunkedArray:
    dtype = str(series.dtype)
    if dtype.startswith("period"):
        return period_starts(series.array)
    if dtype == "category" and series.cat.categories.dtype.kind not in "iuM":
        labels = pa.array([text_of(label) for label in series.cat.categories], pa.string())
        codes = series.cat.codes.to_numpy()
        indices = pa.array(codes, mask=codes < 0)
        return pa.DictionaryArray.from_arrays(indices, labels, ordered=series.cat.ordered)
    if dtype.startswith("Sparse"):
        series = series.sparse.to_dense()
    try:
        if not dtype.startswith("interval"):
            # Arrow would share NumPy's memory, which the caller may write to later.
            return pa.array(series.copy(deep=True), from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        pass  # Mixed Python objects: read them as the text they would be in a file.
    cells = zip(series.tolist(), series.isna().tolist(), strict=True)
    return pa.array([None if gone else text_of(value) for value, gone in cells], pa.string())


@contextmanager
def refusing_bad_parquet() -> Iterator[None]:
    with limits.refusing_damage("Parquet file"):
        try:
            yield
        except (pa.ArrowException, OSError) as error:
            if "more than 64 bits" not in str(error):
                raise
            raise ChartfitError(
                "The Parquet file holds Polars' 128-bit integers, which Arrow cannot read. Cast "
                "them to Int64 before saving, or give Chartfit the Polars DataFrame."
            ) from error


def read_parquet(source: pa.NativeFile) -> RawTable:
    import pyarrow.parquet as pq

    with refusing_bad_parquet():
        file = pq.ParquetFile(source)
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        unpacked = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        limits.check_bytes(unpacked, limits.FILE_BYTES, "Unpacked, the file")
        labels = _repetitive(about)
        plain = {
            field.name for field in file.schema_arrow if not pa.types.is_dictionary(field.type)
        }
        table = pq.ParquetFile(
            source, read_dictionary=labels, coerce_int96_timestamp_unit=INT96_UNIT
        ).read()
        table.validate(full=True)
        raw = _of_arrow(table)
    for name in plain:
        raw.categories.pop("index" if name == UNNAMED_INDEX else tidy_name(name), None)
    return raw


def _repetitive(about: Any) -> list[str]:
    """The text columns that are stored as a few labels. Spelt out, they could be any size."""
    groups = [about.row_group(at) for at in range(about.num_row_groups)]
    return [
        column.path
        for at, column in enumerate(map(about.schema.column, range(about.num_columns)))
        if column.logical_type.type == "STRING" and column.path == column.name
        if groups and all(group.column(at).has_dictionary_page for group in groups)
    ]


def _of_arrow(table: pa.Table) -> RawTable:
    pandas, notes = PandasMetadata.of(table.schema, table.num_rows), Notes()
    table = pandas.restore(table)
    if UNNAMED_INDEX in table.column_names and pa.types.is_integer(table[UNNAMED_INDEX].type):
        low, high = (end.as_py() for end in pc.min_max(table[UNNAMED_INDEX]).values())
        if not are_years(low, high, table.column_names):
            table = table.drop_columns(UNNAMED_INDEX)
            if (low, high) != (0, table.num_rows - 1):
                notes.add(ROW_NUMBERS_NOTE)
    return of_restored(table, pandas, notes)


def of_restored(table: pa.Table, pandas: PandasMetadata, notes: Notes | None = None) -> RawTable:
    """A table that `pandas` has restored, and whose row numbers are gone, with its index named."""
    notes = Notes() if notes is None else notes
    pandas.explain(notes)
    index = "index"
    if UNNAMED_INDEX in table.column_names and pa.types.is_integer(table[UNNAMED_INDEX].type):
        notes.about(index := YEAR, YEARS_NOTE)
    named = {UNNAMED_INDEX: index}
    table = table.rename_columns([named.get(name, name) for name in table.column_names])
    dtypes = {named.get(name, name): dtype for name, dtype in pandas.periods.items()}
    return _with_grains(RawTable.of_arrow(table, notes), dtypes)
