"""Dask: each piece of a table is a partition, read and counted by whichever worker is free."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any
from uuid import uuid4

import dask
import dask.dataframe as dd
import narwhals as nw
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from dask.dataframe.utils import make_meta
from dask.delayed import Delayed, delayed
from numpy.typing import NDArray

from recommender.data.arrow_values import is_numeric, to_floats
from recommender.data.cache import Cache
from recommender.data.engine import Frame, Query
from recommender.data.evaluation import passing, select
from recommender.data.expressions import Call, Expression
from recommender.data.scan import Answers, Scan
from recommender.data.table import Ints
from recommender.errors import ChartfitError
from recommender.progress import Watcher
from recommender.reading.frames import read_frame
from recommender.reading.large.cluster import Cluster, Persisted
from recommender.reading.large.conversion import Cells, Conversion
from recommender.reading.large.lines import Lines
from recommender.reading.large.pieces import (
    PIECE_ROWS,
    ArrowPiece,
    Piece,
    by_piece,
    judged_positions,
    take,
    take_rows,
    within_pieces,
)
from recommender.reading.large.scanning import NO_ROWS, Scanner
from recommender.reading.large.text import Losses, convert
from recommender.reading.large.working_copy import SpareCopy
from recommender.reading.notes import Notes
from recommender.reading.raw import RawTable, unique_names

# A tally of very many values is spread over partitions that hold about this many each.
TALLIED_ROWS = 4_000_000
# Room for how many rows of each partition pass the latest filters.
LENGTHS_BYTES = 2**20
# The findings of so many partitions are merged by one task, which holds them all.
MERGED_AT_ONCE = 4

_planner = threading.RLock()


@contextmanager
def _planning() -> Iterator[None]:
    """Dask frames are built and turned into plain tasks by one thread at a time.

    On Python 3.11 two threads deadlock in the cached properties of Dask's expressions. Shuffling
    by tasks works on any cluster; the default for a client that is not global needs a shared disk.
    """
    with _planner, dask.config.set({"dataframe.shuffle.method": "tasks"}):
        yield


@dataclass(frozen=True)
class Partitions:
    """Pieces, or tasks that each give one, and how many rows each has. `source` is kept alive."""

    tasks: Sequence[Any]
    lengths: Sequence[int]
    source: Any = None

    def holding(self, fields: Sequence[str]) -> Sequence[Any]:
        """Tasks for all the rows, in any order and any division, with at least those fields."""
        return self.tasks

    def take(self, cluster: Cluster, positions: Ints, read: Any) -> pa.Table:
        """`read(piece, positions within it)` for the rows at rising `positions`."""
        tasks = [_task(read, *part) for part in by_piece(self.tasks, self.lengths, positions)]
        parts = cluster.compute(tasks, f"Fetching {len(positions):,} rows")
        return _joined(parts)


def _task(function: Any, piece: Any, *more: Any) -> Any:
    """A piece that is no task yet is bound here: Dask would take a dataclass apart."""
    if isinstance(piece, Delayed):
        return delayed(function)(piece, *more)
    return delayed(partial(function, piece, *more), name=f"read-{uuid4().hex}")()


def _joined(parts: Sequence[pa.Table]) -> pa.Table:
    """Partitions of Python objects may disagree on a column's type; it is then read as text."""
    filled = [part for part in parts if part.num_rows] or parts[:1]
    columns = {}
    for name in filled[0].column_names:
        cells = [part[name] for part in filled]
        kinds = {part.type for part in cells if part.null_count < len(part)} or {cells[0].type}
        kind = kinds.pop() if len(kinds) == 1 else pa.string()
        columns[name] = pa.chunked_array(
            [c for part in cells for c in part.cast(kind).chunks], kind
        )
    return pa.table(columns)


def _as_piece(partition: pd.DataFrame) -> ArrowPiece:
    return ArrowPiece(read_frame(partition.reset_index(drop=True)).table)


@dataclass(frozen=True)
class FramePartitions(Partitions):
    """The partitions of a user's Dask frame."""

    @classmethod
    def of_frame(cls, source: Any, cluster: Cluster, notes: Notes) -> "FramePartitions":
        if isinstance(source, dd.Series):
            source = source.to_frame("value" if source.name is None else source.name)
        if not isinstance(source, dd.DataFrame) or not len(source.columns):
            raise ChartfitError("This is no Dask DataFrame with columns. Give one that has some.")
        if not source.columns.is_unique:
            raise ChartfitError("The Dask DataFrame repeats a column name. Give each its own.")
        with _planning():
            frame = source if source.index.name is None else source.reset_index()
            names = unique_names(map(str, frame.columns), notes)
            frame = frame.rename(columns=dict(zip(frame.columns, names, strict=True)))
            parts = frame.to_delayed()
        lengths = cluster.compute([delayed(len)(part) for part in parts], "Counting the rows")
        return cls([delayed(_as_piece)(part) for part in parts], lengths, frame)

    def holding(self, fields: Sequence[str]) -> Sequence[Any]:
        if not set(fields) <= set(self.source.columns):
            return self.tasks
        return [delayed(_as_piece)(part) for part in self.source[list(fields)].to_delayed()]

    def sample(self, cluster: Cluster, notes: Notes) -> RawTable:
        positions = judged_positions(sum(self.lengths), len(self.source.columns))
        # What pandas declares, such as the order of categories, is known without any rows.
        declared = read_frame(make_meta(self.source).reset_index(drop=True))
        table = self.take(cluster, positions, lambda piece, within: piece.table.take(within))
        return RawTable(table, notes, {}, declared.categories, declared.units, declared.grains)


class _FirstOfEach(Sequence[Any]):
    """Tasks for the first of each pair. They are made on use, as the pairs may be replaced."""

    def __init__(self, pairs: Persisted) -> None:
        self._pairs = pairs

    def __len__(self) -> int:
        return len(self._pairs)

    def __iter__(self) -> Iterator[Any]:
        return (pair[0] for pair in self._pairs)

    def __getitem__(self, at: Any) -> Any:
        return self._pairs[at][0]


def parse_on_workers(
    pieces: Sequence[Lines], conversion: Conversion, cluster: Cluster, losses: Losses
) -> Partitions:
    """Text is parsed once; the workers keep its values, as c0, c1, …."""

    def parse(lines: Lines) -> tuple[ArrowPiece, Losses]:
        lost = Losses()
        return ArrowPiece(pa.concat_tables(convert(lines, conversion, lost))), lost

    parsed = Persisted(cluster, lambda: [_task(parse, lines) for lines in pieces])
    reports = [delayed(lambda pair: (pair[0].table.num_rows, pair[1]))(pair) for pair in parsed]
    lengths, lost = zip(*cluster.compute(reports, "Reading the text on the workers"), strict=True)
    for part in lost:
        losses.add(part)
    return Partitions(_FirstOfEach(parsed), lengths)


def send_to_workers(values: pa.Table, cluster: Cluster) -> Partitions:
    """A table of this process. The scheduler's copy replaces any part that a worker loses, and a
    copy on disk is sent again if the scheduler restarts."""
    starts = range(0, max(values.num_rows, 1), PIECE_ROWS)
    lengths = [min(PIECE_ROWS, values.num_rows - start) for start in starts]

    def tasks_of(table: pa.Table) -> list[Any]:
        # A slice would be pickled with the whole of its table.
        parts = (table.take(np.arange(at, at + n)) for at, n in zip(starts, lengths, strict=True))
        return [_task(ArrowPiece, part) for part in parts]

    if cluster.client is None:
        return Partitions(tasks_of(values), lengths)
    spare = SpareCopy(values)
    return Partitions(Persisted(cluster, lambda: tasks_of(spare.read())), lengths)


def _to_pandas(values: pa.Table, integers: bool) -> pd.DataFrame:
    if integers and pa.types.is_integer(kind := values.schema.types[0]):
        return values.to_pandas(types_mapper={kind: pd.ArrowDtype(kind)}.get)
    columns = [to_floats(c) if is_numeric(c.type) else c.to_pandas() for c in values.columns]
    return pd.DataFrame(dict(zip(values.column_names, columns, strict=True)))


def _read(cells: Cells, batch: pa.Table) -> pa.ChunkedArray:
    """One column's values. Of text that comes as a dictionary, each entry is read once."""
    column = None if cells.path else batch[cells.field]
    if column is None or column.type == cells.stored or not pa.types.is_dictionary(column.type):
        values = cells.read(cells.stored_in(batch))
        return values if isinstance(values, pa.ChunkedArray) else pa.chunked_array([values])
    encoded = column.combine_chunks()
    values = _read(cells, pa.table({cells.field: encoded.dictionary.cast(cells.stored)}))
    values = pc.dictionary_encode(values) if cells.type == pa.string() else values
    return values.take(encoded.indices)


class DaskEngine:
    """Counts partitions. Only the counts, and the rows of a sample, come back from the workers."""

    name = "Dask"

    def __init__(self, partitions: Partitions, conversion: Conversion, cluster: Cluster) -> None:
        self.partitions, self.conversion, self.cluster = partitions, conversion, cluster
        self.schema, self.rows = conversion.schema, sum(partitions.lengths)
        self._lengths = Cache(LENGTHS_BYTES)

    def _scan(self, columns: Sequence[Expression], where: Call | None, integers: bool) -> Frame:
        wanted = self.conversion.for_expressions(*columns, where)

        def load(piece: Piece) -> pd.DataFrame:
            values = wanted.values(pa.concat_tables(piece.batches(wanted.fields)))
            return _to_pandas(select(values, columns, where), integers)

        empty = _to_pandas(select(wanted.schema.empty_table(), columns), integers)
        parts = [_task(load, task) for task in self.partitions.holding(wanted.fields)]
        return nw.from_native(dd.from_delayed(parts, empty, verify_meta=False))

    def _of_masks(self, where: Call, summarise: Callable[[NDArray[np.bool_]], Any]) -> list[Any]:
        """For each partition in order, a summary of which of its rows pass `where`."""
        wanted = self.conversion.for_expressions(where)

        def test(piece: Piece) -> Any:
            values = wanted.values(pa.concat_tables(piece.batches(wanted.fields)))
            return summarise(passing(values, where))

        tasks = [_task(test, task) for task in self.partitions.tasks]
        return self.cluster.compute(tasks, "Filtering the rows")

    def _passing_lengths(self, where: Call) -> list[int]:
        return self._lengths.get(where, lambda: self._of_masks(where, np.count_nonzero))

    def count(self, where: Call) -> int:
        return int(sum(self._passing_lengths(where)))

    def row_numbers(self, where: Call) -> Ints:
        starts = np.cumsum([0, *self.partitions.lengths])
        found = zip(starts, self._of_masks(where, np.flatnonzero), strict=False)
        return np.concatenate([start + within for start, within in found])

    def can_scan(self, expressions: Sequence[Expression | None]) -> bool:
        return True

    def scan(
        self, scan: Scan, doing: str, tell: Watcher, positions: Ints | None = None
    ) -> tuple[Answers, pa.Table | None]:
        """Each partition is scanned by itself, and the workers merge what they find."""
        scanner = Scanner.of(scan, self.conversion, _read, positions is not None)

        def count(piece: Piece, within: Ints) -> tuple[Any, list[pa.Table]]:
            state, rows = scanner.add(scan.start(), piece, within)
            return state, [scanner.conversion.values(rows)] if len(within) else []

        def merge(*parts: tuple[Any, list[pa.Table]]) -> tuple[Any, list[pa.Table]]:
            states, samples = zip(*parts, strict=True)
            return reduce(scan.merge, states), [rows for sample in samples for rows in sample]

        if positions is None:
            with _planning():
                pieces = self.partitions.holding(scanner.conversion.fields)
            tasks = [_task(count, piece, NO_ROWS) for piece in pieces]
        else:
            within = within_pieces(self.partitions.lengths, positions)
            tasks = [
                _task(count, *part) for part in zip(self.partitions.tasks, within, strict=True)
            ]
        while len(tasks) > 1:
            starts = range(0, len(tasks), MERGED_AT_ONCE)
            tasks = [delayed(merge)(*tasks[at : at + MERGED_AT_ONCE]) for at in starts]
        tell(0, doing)
        ((state, sample),) = self.cluster.compute(tasks, doing)
        return scan.answers(state), _joined(sample) if sample else None

    def tally(self, values: Frame) -> Frame:
        """Narwhals' own grouping would bring all the values together on one worker."""
        spread = -(-self.rows // TALLIED_ROWS)
        sizes = values.to_native().groupby("c0").size(split_out=spread)
        return nw.from_native(sizes.to_frame("n").reset_index())

    def commonest(self, tally: Frame, limit: int) -> Frame:
        def first(part: pd.DataFrame) -> pd.DataFrame:
            return part.sort_values(["n", "c0"], ascending=[False, True]).head(limit)

        return nw.from_native(tally.to_native().map_partitions(first))

    def ask(
        self,
        columns: Sequence[Expression],
        query: Query,
        doing: str,
        where: Call | None = None,
        integers: bool = False,
    ) -> pa.Table:
        with _planning():
            tasks = query(self._scan(columns, where, integers)).to_native().to_delayed()
        answer = pd.concat(self.cluster.compute(tasks, doing))
        return pa.Table.from_pandas(answer, preserve_index=False)

    def fetch(
        self, columns: Sequence[Expression], positions: Ints, where: Call | None = None
    ) -> pa.Table:
        wanted, partitions = self.conversion.for_expressions(*columns, where), self.partitions

        def read(piece: Piece, within: Ints) -> pa.Table:
            if where is None:
                return select(wanted.values(take(piece, wanted.fields, within)), columns)
            batches = (wanted.values(batch) for batch in piece.batches(wanted.fields))
            return take_rows((select(batch, columns, where) for batch in batches), within)

        if where is not None:
            partitions = replace(partitions, lengths=self._passing_lengths(where))
        return partitions.take(self.cluster, positions, read)
