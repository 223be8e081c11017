"""A first look at a long Parquet table, for estimates: the first rows of pieces from all over it.

A seeded sample would be a better one, but it takes a scan of every row.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from recommender.data import estimates
from recommender.data.dataset import Dataset
from recommender.data.estimates import SampledTable, estimate_note
from recommender.data.memory import MemoryTable
from recommender.reading.large import files
from recommender.reading.large.parquet import ParquetTable
from recommender.reading.large.threads import map_ahead, thread_count
from recommender.reading.options import ReadOptions
from recommender.reading.values.columns import interpret

RUNS, FEWEST_PIECES = 100, 30
GLANCED_CELLS, MOST_RUN_ROWS, FEWEST_RUN_ROWS = 600_000, 500, 20
# A value that fewer runs than this would reach is not fairly represented.
RUNS_A_VALUE = 5


def glance(path: Path, name: str | None, options: ReadOptions) -> Dataset | None:
    """The table as estimated from that look; None if it is short, or the look would mislead."""
    found = files.find(path, name)
    if found is None or found.format != "parquet":
        return None
    stored = ParquetTable(found.paths, found.partitions)
    rows = sum(stored.lengths)
    if rows < estimates.ESTIMATED_ROWS or len(stored.pieces) < FEWEST_PIECES:
        return None
    heads = _heads(stored)
    sample = interpret(stored.raw(pa.concat_tables(heads)), options)
    table = MemoryTable(sample.table)
    ends = np.cumsum([head.num_rows for head in heads])[:-1]
    charted = sample.dataset(found.name, table).chartable()
    if any(_is_sorted_by(table, one.name, one.continuous, ends) for one in charted):
        return None
    data = sample.dataset(found.name, SampledTable(table, rows))
    notes = (estimate_note(table.rows, rows), *found.notes, *data.notes)
    return replace(data, notes=notes, given=options.given())


def _heads(stored: ParquetTable) -> list[pa.Table]:
    """A run of rows for each of some evenly spaced places, so a longer piece gives more."""
    ends = np.cumsum(stored.lengths)
    places = (np.arange(RUNS) + 0.5) * ends[-1] / RUNS
    runs = np.unique(ends.searchsorted(places, "right"), return_counts=True)
    rows = int(np.clip(GLANCED_CELLS // RUNS // len(stored.schema), FEWEST_RUN_ROWS, MOST_RUN_ROWS))

    def head(piece_and_runs: tuple[int, int]) -> pa.Table:
        at, times = piece_and_runs
        return stored.pieces[at].head(stored.schema.names, int(times) * rows)

    return list(map_ahead(head, zip(*runs, strict=True), thread_count()))


def _is_sorted_by(table: MemoryTable, name: str, continuous: bool, ends: np.ndarray) -> bool:
    """Whether each run has its own few values, so that a chart would show spikes between gaps."""
    if table.distinct(name) * RUNS_A_VALUE <= len(ends) + 1:
        return False
    if not continuous:
        codes = table.codes(name)[0]
        _, counts = np.unique(codes, return_counts=True)
        by_chance = np.sum((counts / len(codes)) ** 2)
        return bool(np.mean(codes[1:] == codes[:-1]) > (1 + by_chance) / 2)

    def span(values: np.ndarray) -> float:
        values = values[~np.isnan(values)]
        return float(np.ptp(np.quantile(values, [0.1, 0.9]))) if len(values) else 0.0

    values = table.floats(name)
    return sum(map(span, np.split(values, ends))) < RUNS_A_VALUE * span(values)
