"""Column names laid out as a cloud, each above the room for its sparkline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.layouts.flow_layout import flow_layout
from recommender.plotting.lettering import text_width, wrap
from recommender.spec import Size
from recommender.techniques.common.label_fitting import fit_distinctly, legibility

SMALLEST_READABLE = 10
# Between this size and the smallest readable one, a name counts in part.
_ILLEGIBLE = 6
_ENOUGH_NAME = 20
LEADING = 1.3
# The largest name is this many times the smallest; sentences get less, or few would fit.
_CONTRAST, _CONTRAST_OF_SENTENCES = 2.4, 1.6
_LARGEST_BASE = 26
_LINE_EMS, _LINES = 18, 6


@dataclass(frozen=True)
class Cloud:
    """For each column: its name's lines and font size, and its box. The lowest `spark` pixels of
    a box hold the sparkline and, in the lowest `foot` of those, its categories. `kept` is the
    `legibility` of each name's lines, whatever their size."""

    lines: list[list[str]]
    fonts: NDArray
    lefts: NDArray
    bottoms: NDArray
    widths: NDArray
    heights: NDArray
    spark: float
    foot: float
    kept: NDArray

    @property
    def readability(self) -> float:
        large = np.interp(self.fonts, (_ILLEGIBLE, SMALLEST_READABLE), (0, 1))
        return float(np.mean(large * self.kept))


def category_count(column: Column) -> int:
    """How many values or bins its entropy is counted over, missing included."""
    return column.discrete.slots if column.continuous else column.distinct + (column.missing > 0)


def lay_cloud(columns: Sequence[Column], size: Size) -> Cloud:
    """The largest cloud that fits. Font size rises with the logarithm of the category count."""
    logs = np.log([max(category_count(column), 1) for column in columns])
    sentences = np.median([text_width(column.caption, 1) for column in columns]) > _LINE_EMS
    contrast = _CONTRAST_OF_SENTENCES if sentences or min(size) < 400 else _CONTRAST
    relative = 1 + (contrast - 1) * (logs - logs.min()) / max(np.ptp(logs), math.log(4))
    ems = min(_LINE_EMS, max(6, size[0] / (SMALLEST_READABLE * contrast) - 1))
    names = [column.caption for column in columns]
    lines = fit_distinctly(names, lambda name, _: wrap(name, ems, _LINES, 1))
    kept = legibility(names, lines, _ENOUGH_NAME)
    across = np.array([max(text_width(line, 1) for line in text) for text in lines]) * relative
    down = np.array([len(text) for text in lines]) * relative * LEADING
    base = float(_LARGEST_BASE)
    while True:
        foot = 12.0 if base >= 12 else 0.0
        spark = 1.3 * base + foot
        widths, heights = np.maximum(across, 4.5) * base, down * base + spark
        if (placed := flow_layout(widths, heights, size, 0.9 * base)) is not None:
            return Cloud(lines, relative * base, *placed, widths, heights, spark, foot, kept)
        base = base - 0.5 if base > SMALLEST_READABLE else base * 0.93
