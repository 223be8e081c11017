"""Whether clipping is worth offering, judged on the small sample.

The objective clips some points even of normal data, so it cannot make this decision itself.
"""

import math
from statistics import NormalDist

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.techniques.crowded.clipped_scatter.geometry import Clipped, clip
from recommender.techniques.crowded.clipped_scatter.viewport import (
    is_projected,
    numbers,
    quick_viewport,
)
from recommender.techniques.view import View

FEWEST_ROWS = 30
# A range this many times wider than that of normal data with the same bulk has outliers.
STRETCHED = 2.0
LEAST_GAIN = 0.1
MOST_CLIPPED = 0.4
# With fewer pixels than this for each row, the bulk is a blot at any zoom, and a density chart
# says more. Merging equal rows would only hide that.
PIXELS_A_ROW = 4
# Points of 1 px and of about 8 px hide each other when they share cells of these sides.
_CELLS = (1, 3)
_GRID = 32


def stretch(data: Dataset, column: Column) -> float:
    """The column's range, over the range expected of normal data with the same middle 80%."""
    if column.sample_distinct < 12 or column.present < FEWEST_ROWS:
        return 1.0
    low, high = data.cached(
        ("outer deciles", column.name), lambda: np.quantile(column.sample_present, [0.1, 0.9])
    )
    normal = NormalDist().inv_cdf
    expected = (high - low) * normal(1 - 0.5 / column.present) / normal(0.9)
    return (column.high - column.low) / expected if expected > 0 else 1.0


def visibility_gain(view: View) -> float:
    """About how much larger a share of the points shows after clipping; 0 for well-behaved data."""

    def judge() -> float:
        rows = min(column.present for column in numbers(view))
        if not is_projected(view) and rows * PIXELS_A_ROW > view.width * view.height:
            return 0.0
        if all(stretch(view.data, column) < STRETCHED for column in numbers(view)):
            return 0.0
        viewport = quick_viewport(view)
        assert viewport.marks is not None
        if len(viewport.marks) < FEWEST_ROWS or math.prod(s.zoom for s in viewport.sides) < 4:
            return 0.0
        after, before = (clip(view.having(glyph=1), one) for one in (viewport, viewport.opened()))
        if after.rows_outside > MOST_CLIPPED * after.rows:
            return 0.0
        return max(_alone(after, cell) - _alone(before, cell) for cell in _CELLS)

    return view.data.cached(
        ("clipping gain", *view.role_names.items(), view.size, view["resolution"]), judge
    )


def _alone(clipped: Clipped, cell: int) -> float:
    """The share of marks that are inside the window and have a cell of a grid to themselves."""
    placed, inside = clipped.placed, ~clipped.outside
    cells = placed.x[inside] // cell * placed.plane.size[1] + placed.y[inside] // cell
    return float(np.count_nonzero(np.unique(cells, return_counts=True)[1] == 1) / len(inside))


def crowded_readability(sample: Clipped, rows: int) -> float:
    """The share of one-pixel points that show if `rows` fall as the sample does.

    A pixel that expects λ points leaves each of them alone with chance exp(−λ).
    """
    placed, inside = sample.placed, ~sample.outside
    width, height = placed.plane.size
    cells = placed.x[inside] * _GRID // width * _GRID + placed.y[inside] * _GRID // height
    shares = np.bincount(cells, placed.marks.counts[inside]) / sample.rows
    expected = shares * rows / (width * height / _GRID**2)
    return float(shares @ np.exp(-expected) / max(shares.sum(), 1e-12))
