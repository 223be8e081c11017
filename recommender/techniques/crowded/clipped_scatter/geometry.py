"""Where the points of a clipped scatterplot go: inside the window, or on a strip at its border."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from recommender.data.table import Aggregate, Edges, Exact, Floats, Ints
from recommender.metrics.visibility import Overlap, uncovered_shares
from recommender.plotting.aggregates import require_rows
from recommender.plotting.scales import Scale
from recommender.properties import cached_property
from recommender.techniques.basic.scatter import ties_matter
from recommender.techniques.common.glyphs import Marks, Placed, Plane
from recommender.techniques.crowded.clipped_scatter.viewport import (
    ClippedAxis,
    Viewport,
    channels,
    is_projected,
    numbers,
)
from recommender.techniques.view import View

# A smaller marker would not be seen as an arrow.
SMALLEST_ARROW = 8


@dataclass(frozen=True)
class Clipped:
    """All marks, placed, with their true values.

    `across` and `up` say on which side of the window each lies. If `tied`, the rows of a mark are
    equal; otherwise they only share a pixel.
    """

    placed: Placed
    across: Ints
    up: Ints
    tied: bool

    @cached_property
    def outside(self) -> NDArray[np.bool_]:
        return (self.across != 0) | (self.up != 0)

    @property
    def rows(self) -> int:
        return int(self.placed.marks.counts.sum())

    @property
    def rows_outside(self) -> int:
        return int(self.placed.marks.counts[self.outside].sum())

    @cached_property
    def _uncovered(self) -> Floats:
        placed, plane = self.placed, self.placed.plane
        stacked = None if self.tied else placed.marks.counts > 1
        return uncovered_shares(placed.x, placed.y, plane.size, placed.sides, plane.shape, stacked)

    @property
    def visibility(self) -> float:
        """The index as defined, on all rows, those on the border too."""
        return np.count_nonzero(self._uncovered[self.placed.marks.counts == 1]) / self.rows

    @property
    def overlap(self) -> Overlap:
        """That of the marks inside. Those on the border promise only a direction."""
        marks = None if self.tied else self.rows - self.rows_outside
        return Overlap.of(self._uncovered[~self.outside], marks)

    def part(self, chosen: NDArray[np.bool_] | Ints, sides: int) -> Placed:
        placed, marks = self.placed, self.placed.marks
        colours = None if marks.colours is None else marks.colours[chosen]
        kept = Marks(marks.x[chosen], marks.y[chosen], marks.counts[chosen], colours)
        return Placed(placed.plane, kept, placed.x[chosen], placed.y[chosen], sides)


def lists_points(view: View) -> bool:
    """Whether marks are different pairs of values, and not just different pixels."""
    return is_projected(view) or ties_matter(view, *numbers(view))


def arrow_side(view: View) -> int:
    return min(max(view["glyph"], SMALLEST_ARROW), min(view.size) - 1)


def clip(view: View, viewport: Viewport) -> Clipped:
    """The geometry that is both counted and drawn."""
    x, y = (_scale(view, *pair) for pair in zip(viewport.sides, view.size, strict=True))
    plane = Plane(x, y, view.size, view["glyph"], view["shape"])
    marks, tied = (
        (viewport.marks, True) if viewport.marks is not None else _count(view, viewport, plane)
    )
    inside, arrow = plane.place(marks), arrow_side(view)
    across, up = viewport.sides[0].beyond(marks.x), viewport.sides[1].beyond(marks.y)
    outside = (across != 0) | (up != 0)

    def corners(along: Ints, beyond: Ints, length: int) -> Ints:
        centred = along + (plane.glyph - arrow) // 2 + beyond * length
        return np.where(outside, np.clip(centred, 0, length - arrow), along)

    left, bottom = corners(inside.x, across, view.width), corners(inside.y, up, view.height)
    sides = np.where(outside, arrow, plane.glyph)
    return Clipped(Placed(plane, marks, left, bottom, sides), across, up, tied)


def strips(view: View, side: ClippedAxis, length: int) -> tuple[int, int]:
    """The pixels kept for arrows at the low and the high end of an axis."""
    low, high = side.limits
    strip = max(min(arrow_side(view) + 3, (length - view["glyph"]) // 3), 0)
    return strip * bool(low > side.scale.low), strip * bool(high < side.scale.high)


def _scale(view: View, side: ClippedAxis, length: int) -> Scale:
    """The window, widened so that it leaves the strips free."""
    (low, high), (before, after) = side.limits, strips(view, side, length)
    pixel = (high - low) / max(length - view["glyph"] - before - after, 1)
    return replace(side.scale, low=low - before * pixel, high=high + after * pixel)


def _count(view: View, viewport: Viewport, plane: Plane) -> tuple[Marks, bool]:
    """All rows of two columns, by value where ties matter and else by pixel."""
    (x, y), colour = (column.name for column in numbers(view)), channels(view)
    if tied := lists_points(view):
        groups = view.data.group([Exact(x), Exact(y), *colour.keys])
        values: list[Floats] = list(groups.keys[:2])
        slots = groups.keys[2:]
    else:
        cuts = [
            Edges(name, (side.limits[0], float(np.nextafter(side.limits[1], np.inf))))
            for name, side in zip((x, y), viewport.sides, strict=True)
        ]
        extremes: list[Aggregate] = [(x, "min"), (x, "max"), (y, "min"), (y, "max")]
        keys = [*cuts, *plane.corner_bins(x, y), *colour.keys]
        groups = view.data.group(keys, extremes)
        values = [
            np.where(slot == 0, groups.aggregates[name, "min"], groups.aggregates[name, "max"])
            for name, slot in zip((x, y), groups.keys, strict=False)
        ]
        slots = groups.keys[4:]
    require_rows(groups.counts, numbers(view))
    return Marks(values[0], values[1], groups.counts, *colour.decode(slots)), tied
