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


@dataclass(frozen=True)
class Locator:
    """Gives some rows their slot (or -1) out of `slots`. An exact key's slots have `values`."""

    locate: Callable[[slice], Ints]
    slots: int
    values: Floats | None = None


def side_by_side(jobs: Sequence[Callable[[], T]], rows: int) -> list[T]:
    """The jobs' results. Numpy works without the interpreter's lock, so long jobs share cores."""
    if len(jobs) < 2 or rows < 3 * BLOCK:
        return [job() for job in jobs]
    with ThreadPoolExecutor(max(THREADS - 1, 1)) as pool:
        others = [pool.submit(job) for job in jobs[1:]]
        # The first job stays on this thread, where progress is watched.
        return [jobs[0](), *(other.result() for other in others)]


def _numbered(locators: Sequence[Locator], rows: int, possible: int) -> Ints:
    """Each row's cell; `possible` itself for a row that some key leaves out."""
    cell = np.empty(rows, np.int64)

    def fill(starts: range) -> None:
        for start in starts:
            block = slice(start, start + BLOCK)
            cells = cell[block]
            cells[:] = lowest = locators[0].locate(block)
            for locator in locators[1:]:
                cells *= locator.slots
                cells += (slots := locator.locate(block))
                lowest = np.minimum(lowest, slots, out=slots)
            cells[lowest < 0] = possible

    shares = [range(thread * BLOCK, rows, THREADS * BLOCK) for thread in range(THREADS)]
    side_by_side([partial(fill, starts) for starts in shares], rows)
    return cell


def _unravel(cells: Ints, locators: Sequence[Locator]) -> list[Ints]:
    parts = []
    for locator in reversed(locators[1:]):
        whole = cells // max(locator.slots, 1)
        parts.append(cells - whole * locator.slots)
        cells = whole
    return [cells, *reversed(parts)]


def _cells(locators: Sequence[Locator], rows: int) -> tuple[Ints, Ints, list[Ints]]:
    """Each row's cell, the occupied cells that have a slot for every key, and those slots."""
    possible = math.prod(locator.slots for locator in locators)
    if possible >= 2**62:
        slots = np.stack([locator.locate(slice(None)) for locator in locators])
        slots, cell = np.unique(slots, axis=1, return_inverse=True)
        used = np.flatnonzero(slots.min(axis=0) >= 0)
        return cell.ravel(), used, list(slots[:, used])
    cell = _numbered(locators, rows, possible)
    if possible <= min(DENSE_GROUPS, max(16 * rows, BLOCK)):
        seen = np.zeros(possible + 1, bool)
        seen[cell] = True
        used = np.flatnonzero(seen[:-1])
        return cell, used, _unravel(used, locators)
    numbers, cell = np.unique(cell, return_inverse=True)
    used = np.flatnonzero(numbers < possible)
    return cell, used, _unravel(numbers[used], locators)


def _distinct(codes: np.ndarray, cell: Ints) -> Ints:
    """How many different codes each cell has, -1 aside."""
    cells, width = int(cell.max(initial=0)) + 1, int(codes.max(initial=0)) + 2
    pairs = cell * width + (codes + 1)
    if cells * width <= min(4 * DENSE_GROUPS, max(16 * len(cell), BLOCK)):
        seen = np.zeros(cells * width, bool)
        seen[pairs] = True
        return np.count_nonzero(seen.reshape(cells, width)[:, 1:], axis=1)
    pairs = np.sort(pairs[codes >= 0])
    return np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] // width, minlength=cells)


def aggregate(values: np.ndarray, how: Statistic, cell: Ints) -> np.ndarray:
    """One statistic for each cell: of codes for "distinct", and else of floats."""
    if how == "distinct":
        return _distinct(values, cell)
    if how in ("count", "sum"):
        gaps = np.isnan(values)
        return np.bincount(cell, ~gaps if how == "count" else np.where(gaps, 0, values))
    start, fold = (np.inf, np.minimum) if how == "min" else (-np.inf, np.maximum)
    result = np.full(cell.max(initial=0) + 1, start)
    fold.at(result, cell, np.where(np.isnan(values), start, values))
    return np.where(np.isinf(result), np.nan, result)


def group(locators: Sequence[Locator], rows: int, asked: Mapping[Aggregate, np.ndarray]) -> Groups:
    """Count the rows by the keys of `locators`, and aggregate the values of `asked`."""
    cell, used, slots = _cells(locators, rows)
    jobs: list[Callable[[], np.ndarray]] = [partial(np.bincount, cell)]
    jobs += [partial(aggregate, values, how, cell) for (_, how), values in asked.items()]
    counts, *results = (result[used] for result in side_by_side(jobs, rows))
    keys = zip(slots, locators, strict=True)
    return Groups(
        tuple(at if locator.values is None else locator.values[at] for at, locator in keys),
        counts,
        dict(zip(asked, (result.astype(float) for result in results), strict=True)),
    )
