"""A scan over the pieces of a table: on threads of this process or on a worker."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cache, partial, reduce
from typing import Any

import numpy as np
import pyarrow as pa

from recommender.data.batch import Batch
from recommender.data.expressions import Field
from recommender.data.scan import Answers, Scan
from recommender.data.table import Ints
from recommender.reading.large.conversion import Cells, Conversion
from recommender.reading.large.pieces import BATCH_ROWS, Piece

REPORT_EVERY_SECONDS = 0.2
_LARGE_BLOCK = 24 * 2**20
NO_ROWS = np.empty(0, np.int64)

Reader = Callable[[Cells, pa.Table], pa.ChunkedArray]


@dataclass(frozen=True)
class Scanner:
    """Takes the columns of `conversion` through `scan`. `read` gives one of them as values."""

    scan: Scan
    conversion: Conversion
    read: Reader

    @classmethod
    def of(cls, scan: Scan, conversion: Conversion, read: Reader, sampling: bool) -> "Scanner":
        """For the columns that the scan reads, or for all if it is `sampling` too."""
        wanted = conversion if sampling else conversion.for_expressions(*map(Field, scan.fields))
        return cls(scan, wanted, read)

    def _column(self, stored: pa.Table, name: str) -> pa.ChunkedArray:
        return self.read(self.conversion.columns[name], stored)

    def _batches(self, piece: Piece) -> Iterator[pa.Table]:
        for stored in piece.batches(self.conversion.fields, encoded=True):
            for start in range(0, max(stored.num_rows, 1), BATCH_ROWS):
                yield stored.slice(start, BATCH_ROWS)

    def add(
        self, state: Any, piece: Piece, positions: Ints, done: Callable[[int], None] | None = None
    ) -> tuple[Any, pa.Table]:
        """The state after the piece, and its stored rows at rising `positions`.

        `done` is told the length of each batch, and may raise to stop.
        """
        _keep_freed_memory()
        start, taken = 0, list[pa.Table]()
        for stored in self._batches(piece):
            if stored.num_rows:
                batch = Batch.of(partial(self._column, stored), stored.num_rows)
                state = self.scan.add(state, batch)
            first, last = np.searchsorted(positions, [start, start + stored.num_rows])
            if first < last or not taken:
                taken.append(stored.take(positions[first:last] - start))
            start += stored.num_rows
            if done is not None:
                done(stored.num_rows)
        # The first batch has the types that the table declares.
        return state, pa.concat_tables(rows.cast(taken[0].schema) for rows in taken)


@cache
def _keep_freed_memory() -> None:
    """glibc gives free memory back to the system past twice the largest block freed so far.

    Without this one, each batch would fault its working arrays in anew, which doubles its time.
    """
    np.empty(_LARGE_BLOCK, np.uint8)


class _Stopped(Exception):
    pass


def scan_on_threads(
    scanner: Scanner,
    parts: Sequence[tuple[Piece, Ints]],
    threads: int,
    tell: Callable[[int], None],
) -> tuple[Answers, pa.Table]:
    """The answers, and the stored rows at each piece's positions. `tell` hears of the rows done.

    Pieces are dealt out beforehand, so that sums are added up in the same order every time.
    """
    threads, stop = min(threads, len(parts)), threading.Event()
    counted, rows = [0] * threads, list[Any]([None] * len(parts))

    def work(thread: int) -> Any:
        def done(length: int) -> None:
            counted[thread] += length
            if stop.is_set():
                raise _Stopped

        state = scanner.scan.start()
        for at in range(thread, len(parts), threads):
            state, rows[at] = scanner.add(state, *parts[at], done)
        return state

    with ThreadPoolExecutor(threads, "chartfit-scan") as pool:
        try:
            waiting = set(running := [pool.submit(work, thread) for thread in range(threads)])
            while waiting:
                tell(sum(counted))
                ended, waiting = wait(waiting, REPORT_EVERY_SECONDS, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
        finally:
            stop.set()
    state = reduce(scanner.scan.merge, (future.result() for future in running))
    return scanner.scan.answers(state), pa.concat_tables(rows)
