"""Grouping rows that are in memory: each row gets one number for its cell, block by block."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from recommender.data.table import Aggregate, Floats, Groups, Ints, Statistic

T = TypeVar("T")

# Up to this many possible groups, counting in a full grid beats sorting.
DENSE_GROUPS = 4_000_000
# Rows located at a time, so that the working arrays stay in the processor's cache.
BLOCK = 65_536
THREADS = min(4, os.cpu_count() or 1)
# Rows are added up in so many parts on any machine, so that sums agree to the last bit.
PARTS = 4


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
        """The slots, and a spare last one in which -1 lands when cells are numbered."""
        return max(self.slots, 1) + (not self.complete)


@dataclass(frozen=True)
class Measure:
    """What is aggregated: floats, among which is NaN if it has `gaps`, or codes for "distinct"."""

    values: np.ndarray
    gaps: bool = True


def side_by_side(jobs: Sequence[Callable[[], T]], rows: int) -> list[T]:
    """The jobs' results. Numpy works without the interpreter's lock, so long jobs share cores."""
    if len(jobs) < 2 or rows < 3 * BLOCK:
        return [job() for job in jobs]
    with ThreadPoolExecutor(max(THREADS - 1, 1)) as pool:
        others = [pool.submit(job) for job in jobs[1:]]
        # The first job stays on this thread, where progress is watched.
        first = jobs[0]()
        own = {at: jobs[at]() for at in range(len(others), 0, -1) if others[at - 1].cancel()}
        return [first, *(own[at] if at in own else o.result() for at, o in enumerate(others, 1))]


def _parts(rows: int, count: int) -> list[list[slice]]:
    """The blocks of rows, dealt out to at most `count` parts."""
    blocks = [slice(start, start + BLOCK) for start in range(0, max(rows, 1), BLOCK)]
    return [blocks[first::count] for first in range(min(count, len(blocks)))]


def _cells_of(locators: Sequence[Locator], block: slice) -> Ints:
    """Each row's cell. That of a row which is left out may count back from the last cell."""
    cells = locators[0].locate(block)
    for locator in locators[1:]:
        cells *= locator.radix
        cells += locator.locate(block)
    return cells


def _all_cells(locators: Sequence[Locator], rows: int, possible: int) -> Ints:
    cells = np.empty(rows, np.int64)

    def fill(blocks: Sequence[slice]) -> None:
        for block in blocks:
            own = _cells_of(locators, block)
            np.add(own, (own < 0) * possible, out=cells[block])

    side_by_side([partial(fill, blocks) for blocks in _parts(rows, THREADS)], rows)
    return cells


def _unravel(cells: Ints, locators: Sequence[Locator]) -> list[Ints]:
    parts = []
    for locator in reversed(locators[1:]):
        whole = cells // locator.radix
        parts.append(cells - whole * locator.radix)
        cells = whole
    return [cells, *reversed(parts)]


def _occupied(locators: Sequence[Locator], rows: int, possible: int) -> tuple[Ints, list[Ints]]:
    """Each row's place among the occupied cells, and the slots of those."""
    if possible < 2**62:
        numbers, places = np.unique(_all_cells(locators, rows, possible), return_inverse=True)
        return places, _unravel(numbers, locators)
    slots = np.stack([locator.locate(slice(None)) % locator.radix for locator in locators])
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


# How each statistic takes in one more value. "count" counts the gaps, which are the fewer.
_FOLDS: dict[Statistic, np.ufunc] = {"count": np.add, "sum": np.add, "min": np.fmin, "max": np.fmax}


def _fold(
    cells_of: Callable[[slice], Ints],
    size: int,
    asked: Mapping[Aggregate, Measure],
    blocks: Sequence[slice],
) -> list[np.ndarray]:
    """The rows of these blocks in each of `size` cells, and then each aggregate of them."""
    counts = np.zeros(size, np.int64)
    grids = [np.full(size, 0.0 if _FOLDS[how] is np.add else np.nan) for _, how in asked]
    for block in blocks:
        np.add.at(counts, cells := cells_of(block), 1)
        for ((_, how), measure), grid in zip(asked.items(), grids, strict=True):
            values = measure.values[block]
            if how == "count":
                np.add.at(grid, cells[np.isnan(values)], 1.0)
                continue
            if how == "sum" and measure.gaps:
                values = np.where(np.isnan(values), 0, values)
            with np.errstate(all="ignore"):
                _FOLDS[how].at(grid, cells, values)
    return [counts, *grids]


def _folded(
    cells_of: Callable[[slice], Ints], size: int, rows: int, asked: Mapping[Aggregate, Measure]
) -> list[np.ndarray]:
    # Each part has grids of its own, which is worth it only while those are small.
    parts = _parts(rows, PARTS if size <= BLOCK and rows >= 3 * BLOCK else 1)
    whole, *others = side_by_side([partial(_fold, cells_of, size, asked, p) for p in parts], rows)
    folds = [np.add, *(_FOLDS[how] for _, how in asked)]
    for other in others:
        with np.errstate(all="ignore"):
            whole = [fold(a, b) for fold, a, b in zip(folds, whole, other, strict=True)]
    return whole


def group(locators: Sequence[Locator], rows: int, asked: Mapping[Aggregate, Measure]) -> Groups:
    """Count the rows by the keys of `locators`, and aggregate the values of `asked`."""
    size, slots = math.prod(locator.radix for locator in locators), None
    distinct = {one: measure for one, measure in asked.items() if one[1] == "distinct"}
    folded = {
        one: measure
        for one, measure in asked.items()
        if one not in distinct and (one[1] != "count" or measure.gaps)
    }
    cells_of: Callable[[slice], Ints] = partial(_cells_of, locators)
    if size > min(DENSE_GROUPS, max(16 * rows, BLOCK)):
        cell, slots = _occupied(locators, rows, size)
        cells_of, size = cell.__getitem__, len(slots[0])
    elif distinct:
        cell = _all_cells(locators, rows, size)
        cells_of = cell.__getitem__
    counts, *grids = _folded(cells_of, size, rows, folded)
    found = dict(zip(folded, grids, strict=True))
    found |= {one: _distinct(measure.values, cell, size) for one, measure in distinct.items()}
    used = np.flatnonzero(counts > 0)
    slots = slots or _unravel(used, locators)
    kept = np.logical_and.reduce([at < own.slots for at, own in zip(slots, locators, strict=True)])
    if not kept.all():
        used, slots = used[kept], [at[kept] for at in slots]
    counts = counts[used]

    def result(one: Aggregate) -> Floats:
        values = found[one][used] if one in found else 0.0
        return np.asarray(counts - values if one[1] == "count" else values, float)

    keys = zip(slots, locators, strict=True)
    return Groups(
        tuple(at if locator.values is None else locator.values[at] for at, locator in keys),
        counts,
        {one: result(one) for one in asked},
    )
