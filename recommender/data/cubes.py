"""Grouped counts in a scan. Those by few slots share one finer grid, from which each is summed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.batch import Batch
from recommender.data.cells import FOLDS, add_at, take_in
from recommender.data.expressions import Call, Expression
from recommender.data.table import Slotted, Statistic

# A grid of so many cells stays in the processor's cache, where a finer one costs no more to fill.
CACHED_CELLS = 50_000

Axis = tuple[Expression, Slotted]
Measure = tuple[Expression, Statistic]
# The rows in each cell, and then each measure. A "count" holds the gaps, which are the fewer.
Grids = list[NDArray[Any]]


@dataclass(frozen=True)
class Grouping:
    """One `Table.group` question about the rows that pass `where`, in terms of stored columns."""

    where: Call | None
    axes: tuple[Axis, ...]
    measures: tuple[Measure, ...]

    @property
    def columns(self) -> list[Expression]:
        return [column for column, _ in (*self.axes, *self.measures)]

    @property
    def shape(self) -> list[int]:
        """Each axis starts with a spare slot, for the rows that its key leaves out."""
        return [key.slots + 1 for _, key in self.axes]

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        return 8 * self.cells * (1 + len(self.measures))

    def joined(self, other: "Grouping") -> "Grouping":
        """The coarsest grouping from which both follow."""
        axes, measures = (*self.axes, *other.axes), (*self.measures, *other.measures)
        return Grouping(self.where, tuple(dict.fromkeys(axes)), tuple(dict.fromkeys(measures)))

    @property
    def is_dense(self) -> bool:
        """Whether a grid can answer it: distinct counts do not add up, and axes cannot repeat."""
        folded = all(how in FOLDS for _, how in self.measures)
        return folded and len(set(self.axes)) == len(self.axes)


@dataclass(frozen=True)
class Cube:
    """The `whole` grouping that is counted, and the `parts` that are answered from it."""

    whole: Grouping
    parts: tuple[Grouping, ...]

    def start(self) -> Grids:
        size = self.whole.cells
        blanks = (float(FOLDS[how][1]) for _, how in self.whole.measures)
        return [np.zeros(size, np.int64), *(np.full(size, blank) for blank in blanks)]

    def add(self, grids: Grids, batch: Batch) -> Grids:
        batch = batch.passing(self.whole.where)
        cells = self._cells(batch)
        add_at(grids[0], cells)
        for (column, how), grid in zip(self.whole.measures, grids[1:], strict=True):
            values, gaps = batch.column(column).floats(), batch.gaps(column)
            with np.errstate(all="ignore"):
                take_in(grid, cells, how, values, gaps)
        return grids

    def _cells(self, batch: Batch) -> NDArray[Any]:
        first, *others = self.whole.axes
        cells, past_spares = batch.slots(*first), 1
        for axis, size in zip(others, self.whole.shape[1:], strict=True):
            cells *= size
            cells += batch.slots(*axis)
            past_spares = past_spares * size + 1
        cells += past_spares
        return cells

    def merge(self, one: Grids, other: Grids) -> Grids:
        with np.errstate(all="ignore"):
            return [fold(a, b) for fold, a, b in zip(self._folds, one, other, strict=True)]

    @property
    def _folds(self) -> list[np.ufunc]:
        return [np.add, *(FOLDS[how][0] for _, how in self.whole.measures)]

    def answers(self, grids: Grids) -> dict[Any, Any]:
        return {part: self._rolled_up(grids, part) for part in self.parts}

    def _rolled_up(self, grids: Grids, part: Grouping) -> tuple[Any, ...]:
        """The slots of the occupied groups, their rows, and each of the part's measures."""
        kept = [self.whole.axes.index(axis) for axis in part.axes]
        rest = tuple(range(len(kept), len(self.whole.axes)))

        def coarse(at: int) -> NDArray[Any]:
            grid = np.moveaxis(grids[at].reshape(self.whole.shape), kept, range(len(kept)))
            with np.errstate(all="ignore"):
                return self._folds[at].reduce(grid[(slice(1, None),) * len(kept)], rest)

        slots = np.nonzero(counts := coarse(0))
        counts, measures = counts[slots], []
        for measure in part.measures:
            values = coarse(1 + self.whole.measures.index(measure))[slots]
            measures.append(counts - values if measure[1] == "count" else values)
        return tuple(at.astype(np.int64) for at in slots), counts, measures


def cubes_for(groupings: Iterable[Grouping]) -> list[Cube]:
    """Few cubes that answer them all. Each joins the cube that it enlarges least, if any."""
    cubes: list[Cube] = []
    for one in sorted(groupings, key=lambda one: -one.cells):
        fitting = [
            (joined.cells / cube.whole.cells, at, joined)
            for at, cube in enumerate(cubes)
            if cube.whole.where == one.where
            and ((joined := cube.whole.joined(one)).cells <= CACHED_CELLS or joined == cube.whole)
        ]
        if fitting:
            _, at, joined = min(fitting)
            cubes[at] = Cube(joined, (*cubes[at].parts, one))
        else:
            cubes.append(Cube(one.joined(one), (one,)))
    return cubes
