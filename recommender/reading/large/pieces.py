"""A stored table as pieces that can be read one at a time, here or on a worker."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pyarrow as pa

from recommender.data.table import Ints
from recommender.progress import detail
from recommender.reading.large.threads import map_ahead, thread_count

PIECE_ROWS = 500_000
# The working arrays of a longer batch would not stay in the processor's cache.
BATCH_ROWS = 250_000
# Kinds are judged on every row of a table this short, and else on runs from all over it.
JUDGED_WHOLE_CELLS = 2_000_000
RUNS = 20


class Piece(Protocol):
    def batches(self, fields: Sequence[str], encoded: bool = False) -> Iterator[pa.Table]:
        """Its rows in order, with at least those fields. There is always one batch or more.

        If `encoded`, text may come as dictionaries in all batches but the first.
        """


@dataclass(frozen=True)
class ArrowPiece:
    table: pa.Table

    def batches(self, fields: Sequence[str], encoded: bool = False) -> Iterator[pa.Table]:
        yield self.table.select(fields)


def take(piece: Piece, fields: Sequence[str], positions: Ints) -> pa.Table:
    return take_rows(piece.batches(fields, encoded=True), positions)


def take_rows(batches: Iterable[pa.Table], positions: Ints) -> pa.Table:
    """The rows at rising `positions`. Reading stops after the last of them."""
    parts, start = [], 0
    for batch in batches:
        first, last = np.searchsorted(positions, [start, start + batch.num_rows])
        parts.append(batch.take(positions[first:last] - start))
        start += batch.num_rows
        if last == len(positions):
            break
    return pa.concat_tables(part.cast(parts[0].schema) for part in parts)


def within_pieces(lengths: Sequence[int], positions: Ints) -> list[Ints]:
    """For each piece, those of the rising `positions` that lie in it, counted from its start."""
    starts = np.cumsum([0, *lengths])
    cuts = np.searchsorted(positions, starts)
    return [positions[cuts[at] : cuts[at + 1]] - starts[at] for at in range(len(lengths))]


def by_piece(
    pieces: Sequence[Any], lengths: Sequence[int], positions: Ints
) -> list[tuple[Any, Ints]]:
    """The pieces that hold some of the rows, each with the positions within it. Never empty."""
    parts = zip(pieces, within_pieces(lengths, positions), strict=True)
    return [(piece, within) for piece, within in parts if len(within)] or [(pieces[0], positions)]


def gather(
    pieces: Sequence[Piece], lengths: Sequence[int], fields: Sequence[str], positions: Ints
) -> pa.Table:
    """The rows of a whole table at rising `positions`, read in this process."""
    wanted, parts = by_piece(pieces, lengths, positions), list[pa.Table]()
    for rows in map_ahead(lambda part: take(part[0], fields, part[1]), wanted, thread_count()):
        detail(f"Fetching {len(positions):,} rows: {len(parts) / len(wanted):.0%}")
        parts.append(rows)
    return pa.concat_tables(parts)


def judged_positions(rows: int, columns: int) -> Ints:
    """Runs rather than single rows, so that row numbers are still seen to count up."""
    judged = max(JUDGED_WHOLE_CELLS // max(columns, 1), 100 * RUNS)
    if rows <= judged:
        return np.arange(rows)
    run = judged // RUNS
    starts = np.linspace(0, rows - run, RUNS).astype(np.int64)
    return np.unique(starts[:, None] + np.arange(run))
