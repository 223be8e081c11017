"""From a source and an engine to a dataset. Kinds are judged on a sample, by the ordinary rules."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from recommender.data.dataset import Dataset
from recommender.data.expressions import Field
from recommender.data.memory import MemoryTable
from recommender.data.table import Table
from recommender.formatting import counted
from recommender.progress import detail, report
from recommender.reading import limits
from recommender.reading.large.conversion import Conversion, is_text
from recommender.reading.large.files import Files
from recommender.reading.large.parquet import ParquetTable
from recommender.reading.large.text import Losses, TextTable
from recommender.reading.large.working_copy import WorkingCopy
from recommender.reading.notes import Notes
from recommender.reading.options import ReadOptions
from recommender.reading.trees import with_tree
from recommender.reading.values.columns import Interpretation, interpret

if TYPE_CHECKING:
    from recommender.data.engine import Engine
    from recommender.data.lazy import LazyTable
    from recommender.reading.large.cluster import Cluster

CHECKED_ROWS = 50_000


def _lazy(engine: "Engine") -> "LazyTable":
    from recommender.data.lazy import LazyTable

    return LazyTable(engine)


def _cluster(options: ReadOptions, paths: Sequence[Any] = ()) -> "Cluster":
    from recommender.reading.large.cluster import Cluster

    cluster = Cluster(options.scheduler)
    cluster.check_workers([str(path) for path in (*paths[:1], *paths[1:][-1:])])
    return cluster


def _scanned(
    stored: ParquetTable, conversion: Conversion, cluster: "Cluster | None"
) -> "LazyTable":
    if cluster is None:
        from recommender.reading.large.duckdb_engine import DuckEngine

        return _lazy(DuckEngine(stored, conversion))
    from recommender.reading.large.dask_engine import DaskEngine, Partitions

    return _lazy(DaskEngine(Partitions(stored.pieces, stored.lengths, stored), conversion, cluster))


def _copied(
    batches: Iterable[pa.Table], schema: pa.Schema, engine: str, cluster: "Cluster | None" = None
) -> Table:
    """A table of values that are read in this process, as c0, c1, …."""
    if engine == "memory":
        kept, size = [], 0
        for batch in batches:
            kept.append(batch.rename_columns(schema.names))
            limits.check_bytes(size := size + batch.nbytes, limits.FILE_BYTES, "The table")
        return MemoryTable(pa.concat_tables(kept))
    copy = WorkingCopy(batches, schema)
    return _scanned(copy, copy.conversion, cluster)


def _counting(batches: Iterable[pa.Table], name: str) -> Iterator[pa.Table]:
    rows = 0
    for batch in batches:
        detail(f"Reading {name}: {(rows := rows + batch.num_rows):,} rows so far")
        yield batch


def _engine_note(table: Table, why: str = "") -> tuple[str, ...]:
    engine = getattr(table, "engine", None)
    if engine is None:
        return ()
    return (
        f"{engine.name} counts all {table.rows:,} rows. A chart that needs single rows uses a "
        f"seeded sample, and says so. {why}".rstrip(),
    )


def _dataset(
    name: str,
    table: Table,
    sample: Interpretation,
    options: ReadOptions,
    losses: Losses,
    why: str = "",
) -> Dataset:
    notes = [*_engine_note(table, why), *losses.sentences()]
    if (judged := sample.table.num_rows) < table.rows:
        follow = ", to which the notes below refer" * bool(sample.notes)
        notes.append(f"What the columns hold was judged on {counted(judged, 'row')}{follow}.")
    report(0.9, "Looking for a hierarchy")
    return with_tree(replace(sample.dataset(name, table), notes=(*notes, *sample.notes)), options)


def open_files(files: Files, engine: str, options: ReadOptions, why: str = "") -> Dataset:
    """`why` tells the user the reason for an engine that was not asked for."""
    report(0.0, f"Opening {files.name}")
    cluster = _cluster(options, files.paths) if engine == "dask" else None
    losses = Losses()
    open_table = _open_parquet if files.format == "parquet" else _open_text
    table, sample = open_table(files, engine, cluster, options, losses)
    dataset = _dataset(files.name, table, sample, options, losses, why)
    return replace(dataset, notes=(*files.notes, *dataset.notes))


def _open_text(
    files: Files, engine: str, cluster: "Cluster | None", options: ReadOptions, losses: Losses
) -> tuple[Table, Interpretation]:
    """Text is parsed once, since a chart asks dozens of questions."""
    text = TextTable(files, options)
    sample = interpret(text.sample(), options)
    conversion = Conversion.of(text.schema, sample)
    if cluster is not None and cluster.client is not None:
        from recommender.reading.large.dask_engine import DaskEngine, parse_on_workers

        parsed = parse_on_workers(text.pieces(), conversion, cluster, losses)
        return _lazy(DaskEngine(parsed, Conversion.unchanged(conversion.schema), cluster)), sample
    batches = text.values(conversion, losses)
    return _copied(_counting(batches, files.name), conversion.schema, engine, cluster), sample


def _open_parquet(
    files: Files, engine: str, cluster: "Cluster | None", options: ReadOptions, losses: Losses
) -> tuple[Table, Interpretation]:
    stored = ParquetTable(files.paths, files.partitions)
    sample = interpret(stored.sample(), options)
    conversion = Conversion.of(stored.schema, sample)
    if cluster is not None:
        return _scanned(stored, conversion, cluster), sample
    if engine == "duckdb" and _casts_suffice(stored, conversion):
        table = _scanned(stored, conversion, None)
        if _text_is_tidy(table, conversion):
            return table, sample
    batches = (batch for piece in stored.pieces for batch in piece.batches(conversion.fields))
    values = (conversion.apply(batch, losses.cells) for batch in batches)
    return _copied(_counting(values, files.name), conversion.schema, engine), sample


def _casts_suffice(stored: ParquetTable, conversion: Conversion) -> bool:
    """Whether DuckDB can scan the files in place. It ignores case, so names must differ by more."""
    names = [name.lower() for name in stored.schema.names]
    apart = len(set(names)) == len(names) and all(name and "\0" not in name for name in names)
    casts = all(cells.needs_only_a_cast for cells in conversion.columns.values())
    return apart and casts and stored.is_plain


def _text_is_tidy(table: "LazyTable", conversion: Conversion) -> bool:
    """Whether reading would leave each text as it is stored: no padding, blanks or markers.

    All the values of a column are checked if they can be listed, and else its first rows.
    """
    texts = {name: cells for name, cells in conversion.columns.items() if is_text(cells.stored)}
    for done, (name, cells) in enumerate(texts.items()):
        report(0.3 + 0.6 * done / len(texts), f"Checking {name}")
        if (listed := table.listed(name)) is not None:
            values = pa.chunked_array([listed[0]], pa.string())
        else:
            first = table.engine.ask(
                [Field(name)], lambda rows: rows.head(CHECKED_ROWS), f"Checking {name}"
            )
            values = first["c0"].cast(pa.string())
        if cells.read(values).to_pylist() != values.to_pylist():
            return False
    return True


def open_frame(source: Any, name: str, engine: str, options: ReadOptions) -> Dataset:
    from recommender.reading.large.dask_engine import DaskEngine, FramePartitions

    cluster, notes = _cluster(options), Notes()
    partitions = FramePartitions.of_frame(source, cluster, notes)
    raw = partitions.sample(cluster, notes)
    sample = interpret(raw, options)
    conversion = Conversion.of(raw.table.schema, sample)
    table: Table = _lazy(DaskEngine(partitions, conversion, cluster))
    if engine != "dask":
        pieces = (cluster.compute([task], "Fetching the rows")[0] for task in partitions.tasks)
        table = _copied((conversion.apply(p.table) for p in pieces), conversion.schema, engine)
    return _dataset(name, table, sample, options, Losses())


def move_to_engine(read: Callable[[], Dataset], engine: str, options: ReadOptions) -> Dataset:
    """The dataset that `read` makes in memory, with its values moved to the engine."""
    cluster = _cluster(options) if engine == "dask" else None
    data = read()
    if data.media is not None or not isinstance(data.table, MemoryTable):
        return replace(data, notes=(*data.notes, "Images and sounds are always counted in memory."))
    arrow, conversion = data.table.arrow, Conversion.unchanged(data.table.arrow.schema)
    values = arrow.cast(conversion.schema).rename_columns(conversion.fields)
    if cluster is None:
        table = _copied([values], conversion.schema, engine)
    else:
        from recommender.reading.large.dask_engine import DaskEngine, send_to_workers

        table = _lazy(DaskEngine(send_to_workers(values, cluster), conversion, cluster))
    columns = tuple(replace(column, table=table) for column in data.columns)
    in_effect = {**data.options, "engine": engine}
    return replace(
        data,
        table=table,
        columns=columns,
        options=in_effect,
        notes=(*data.notes, *_engine_note(table)),
    )
