"""Grouping rows that are in memory: each row gets one number for its cell, block by block."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial, reduce
from typing import TypeVar

import numpy as np

from recommender.data.table import Aggregate, Floats, Groups, Ints, Statistic

T = TypeVar("T")

# Up to this many possible groups, counting in a full grid beats sorting.
DENSE_GROUPS = 4_000_000
# Rows located at a time, so that the working arrays stay in the processor's cache.
BLOCK = 65_536
# From so many rows on, a pass over them costs more than arranging to share or to save it.
LONG = 3 * BLOCK
THREADS = min(4, os.cpu_count() or 1)
# Rows are added up in so many parts on any machine, so that sums agree to the last bit.
PARTS = 4
_NO_GAPS = np.empty(0, np.int64)


@dataclass(frozen=True)
class Locator:
    """Gives some rows their slot out of `slots`, in a new array, or -1 unless it is `complete`.

    An exact key's slots have `values`.
    """

    locate: Callable[[slice], Ints]
    slots: int
    values: Floats | None = None
    complete: bool = False

    @property
    def radix(self) -> int:
        """The slots, and before them a spare one for the rows that are left out."""
        return max(self.slots, 1) + (not self.complete)


@dataclass(frozen=True)
class Measure:
    """A statistic of floats, among which is NaN if they have `gaps`; or of codes for "distinct"."""

    how: Statistic
    values: np.ndarray
    gaps: bool = True


def side_by_side(jobs: Sequence[Callable[[], T]], rows: int) -> list[T]:
    """The jobs' results. Numpy works without the interpreter's lock, so long jobs share cores."""
    if len(jobs) < 2 or rows < LONG:
        return [job() for job in jobs]
    with ThreadPoolExecutor(max(THREADS - 1, 1)) as pool:
        others = [pool.submit(job) for job in jobs[1:]]
        try:
            # The first job stays on this thread, where progress is watched.
            first = jobs[0]()
            for at in reversed(range(len(others))):
                if others[at].cancel():
                    others[at] = _outcome(jobs[at + 1])
            return [first, *(other.result() for other in others)]
        finally:
            pool.shutdown(cancel_futures=True)


def _outcome(job: Callable[[], T]) -> Future[T]:
    """Run the job here. Its error waits, so that an earlier job's is the one raised."""
    outcome: Future[T] = Future()
    try:
        outcome.set_result(job())
    except Exception as error:
        outcome.set_exception(error)
    return outcome


def blocks(rows: int) -> list[slice]:
    return [slice(start, start + BLOCK) for start in range(0, max(rows, 1), BLOCK)]


def _parts(rows: int, count: int) -> list[list[slice]]:
    """The blocks of rows, dealt out to at most `count` parts."""
    every = blocks(rows)
    return [every[first::count] for first in range(min(count, len(every)))]


def _cells_of(locators: Sequence[Locator], block: slice) -> Ints:
    first, *others = locators
    cells, past_spares = first.locate(block), int(not first.complete)
    for locator in others:
        cells *= locator.radix
        cells += locator.locate(block)
        past_spares = past_spares * locator.radix + (not locator.complete)
    if past_spares:
        cells += past_spares
    return cells


def _all_cells(locators: Sequence[Locator], rows: int) -> Ints:
    cells = np.empty(rows, np.int64)

    def fill(part: Sequence[slice]) -> None:
        for block in part:
            cells[block] = _cells_of(locators, block)

    side_by_side([partial(fill, part) for part in _parts(rows, THREADS)], rows)
    return cells


def _unravel(cells: Ints, locators: Sequence[Locator]) -> list[Ints]:
    """The slots of these cells, with -1 for a spare one."""
    parts = []
    for locator in reversed(locators[1:]):
        whole = cells // locator.radix
        parts.append(cells - whole * locator.radix)
        cells = whole
    digits = zip([cells, *reversed(parts)], locators, strict=True)
    return [at if locator.complete else at - 1 for at, locator in digits]


def _occupied(locators: Sequence[Locator], rows: int, possible: int) -> tuple[Ints, list[Ints]]:
    """Each row's place among the occupied cells, and the slots of those."""
    if possible < 2**62:
        numbers, places = np.unique(_all_cells(locators, rows), return_inverse=True)
        return places, _unravel(numbers, locators)
    slots = np.stack([locator.locate(slice(None)) for locator in locators])
    slots, places = np.unique(slots, axis=1, return_inverse=True)
    return places.ravel(), list(slots)


def _distinct(codes: np.ndarray, cell: Ints, cells: int) -> Ints:
    """How many different codes each cell has, -1 aside."""
    width = int(codes.max(initial=0)) + 2
    pairs = cell * width + (codes + 1)
    if cells * width <= min(4 * DENSE_GROUPS, max(16 * len(cell), BLOCK)):
        seen = np.zeros(cells * width, bool)
        seen[pairs] = True
        return np.count_nonzero(seen.reshape(cells, width)[:, 1:], axis=1)
    pairs = np.sort(pairs[codes >= 0])
    return np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] // width, minlength=cells)


# How each statistic takes in one more value, and what it is before the first.
FOLDS: dict[Statistic, tuple[np.ufunc, float]] = {
    "count": (np.add, 0),
    "sum": (np.add, 0.0),
    "min": (np.fmin, np.nan),
    "max": (np.fmax, np.nan),
}


def add_at(grid: np.ndarray, cells: Ints, values: np.ndarray | None = None) -> None:
    """Add each value, or else 1, to its cell of the grid."""
    # `bincount` lets other threads run, but it makes a whole grid each time.
    if len(grid) <= len(cells):
        grid += np.bincount(cells, values, len(grid))
    else:
        np.add.at(grid, cells, grid.dtype.type(1) if values is None else values)


def _fold(
    cells_of: Callable[[slice], Ints],
    size: int,
    measures: Sequence[Measure | None],
    part: Sequence[slice],
) -> list[np.ndarray]:
    # Most of the time for a large grid goes on getting its memory.
    counter = np.int32 if size > BLOCK and len(part) * BLOCK < 2**31 else np.int64
    grids = [np.full(size, FOLDS[m.how][1]) if m else np.zeros(size, counter) for m in measures]
    with np.errstate(all="ignore"):
        for block in part:
            cells = cells_of(block)
            for measure, grid in zip(measures, grids, strict=True):
                if measure is None:
                    add_at(grid, cells)
                    continue
                values = measure.values[block]
                gaps = np.flatnonzero(np.isnan(values)) if measure.gaps else _NO_GAPS
                take_in(grid, cells, measure.how, values, gaps)
    return grids


def take_in(grid: np.ndarray, cells: Ints, how: Statistic, values: Floats, gaps: Ints) -> None:
    """Fold the values, which are missing at `gaps`, into their cells. "count" counts the gaps."""
    if how == "count":
        add_at(grid, cells[gaps])
    elif how == "sum":
        if len(gaps):
            values = values.copy()
            values[gaps] = 0
        add_at(grid, cells, values)
    else:
        FOLDS[how][0].at(grid, cells, values)


def fold(
    cells_of: Callable[[slice], Ints], size: int, rows: int, measures: Sequence[Measure | None]
) -> list[np.ndarray]:
    """A grid of `size` cells for each measure. None counts the rows, and "count" their gaps."""
    # Each part has grids of its own, which is worth it only while those are small.
    parts = _parts(rows, PARTS if size <= BLOCK and rows >= LONG else 1)
    jobs = [partial(_fold, cells_of, size, measures, part) for part in parts]
    by_measure = zip(measures, zip(*side_by_side(jobs, rows), strict=True), strict=True)
    with np.errstate(all="ignore"):
        return [reduce(FOLDS[m.how][0] if m else np.add, grids) for m, grids in by_measure]


def group(locators: Sequence[Locator], rows: int, asked: Mapping[Aggregate, Measure]) -> Groups:
    """Count the rows by the keys of `locators`, and aggregate the values of `asked`."""
    size, slots = math.prod(locator.radix for locator in locators), None
    distinct = {one: measure for one, measure in asked.items() if measure.how == "distinct"}
    folded = {
        one: measure
        for one, measure in asked.items()
        if one not in distinct and (measure.how != "count" or measure.gaps)
    }
    cells_of: Callable[[slice], Ints] = partial(_cells_of, locators)
    if size > min(DENSE_GROUPS, max(16 * rows, BLOCK)):
        cell, slots = _occupied(locators, rows, size)
        cells_of, size = cell.__getitem__, len(slots[0])
    elif distinct:
        cell = _all_cells(locators, rows)
        cells_of = cell.__getitem__
    counts, *grids = fold(cells_of, size, rows, [None, *folded.values()])
    found = dict(zip(folded, grids, strict=True))
    found |= {one: _distinct(measure.values, cell, size) for one, measure in distinct.items()}
    used = np.flatnonzero(counts > 0)
    slots = slots or _unravel(used, locators)
    kept = np.logical_and.reduce([at >= 0 for at in slots])
    if not kept.all():
        used, slots = used[kept], [at[kept] for at in slots]
    counts = counts[used].astype(np.int64, copy=False)

    def result(one: Aggregate) -> Floats:
        values = found[one][used] if one in found else 0.0
        return np.asarray(counts - values if one[1] == "count" else values, float)

    keys = zip(slots, locators, strict=True)
    return Groups(
        tuple(at if locator.values is None else locator.values[at] for at, locator in keys),
        counts,
        {one: result(one) for one in asked},
    )
