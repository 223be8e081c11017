"""The visibility index: the share of glyphs that own a pixel which no other glyph covers.

The index and its model are from Urribarri (2014). Counting it on the data is our own method, as is
the clear share: the glyphs with at least half of their area to themselves.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from recommender.data.table import Floats, Ints

# The model is 1 / (1 + exp(A ln points + B ln side + C ln glyph + D)).
A, B, C, D = 1.86056686, -3.2534998, 2.91520408, -0.68834377

# Marks that show less than half of themselves add at most this much to readability. At the
# default threshold of 0.9, a chart is then good only if half of its marks are clear.
MOST_SLIVERS = 0.4

Band = tuple[int, int, int, int]


@dataclass(frozen=True)
class Overlap:
    """Of so many `marks`, the shares that own a pixel, and that own half of their area."""

    marks: int
    shown: float
    clear: float

    @classmethod
    def of(cls, uncovered: Floats, marks: int | None = None) -> "Overlap":
        """From each mark's uncovered share. Any further `marks` are hidden."""
        marks = len(uncovered) if marks is None else marks
        shown, clear = np.count_nonzero(uncovered), np.count_nonzero(uncovered >= 0.5)
        return cls(marks, int(shown) / max(marks, 1), int(clear) / max(marks, 1))

    @property
    def readability(self) -> float:
        return min(self.shown, self.clear + MOST_SLIVERS)


def visibility_model(points: float, side: float, glyph: float) -> float:
    """The paper's estimate for normal data in a square window, with square glyphs."""
    exponent = A * math.log(points) + B * math.log(side) + C * math.log(glyph) + D
    return 1 / (1 + math.exp(exponent))


def _log_odds(visibility: float) -> float:
    return math.log(1 / visibility - 1) - D


def model_points(side: float, glyph: float, visibility: float) -> float:
    return math.exp((_log_odds(visibility) - B * math.log(side) - C * math.log(glyph)) / A)


def model_side(points: float, glyph: float, visibility: float) -> float:
    return math.exp((_log_odds(visibility) - A * math.log(points) - C * math.log(glyph)) / B)


def model_glyph(points: float, side: float, visibility: float) -> float:
    return math.exp((_log_odds(visibility) - A * math.log(points) - B * math.log(side)) / C)


@lru_cache(maxsize=256)
def glyph_mask(glyph: int, shape: str) -> NDArray[np.bool_]:
    """The pixels of a glyph. A circle takes those whose centre it covers."""
    if shape == "square":
        return np.ones((glyph, glyph), bool)
    away = (np.arange(glyph) + 0.5 - glyph / 2) ** 2
    return away[:, None] + away[None, :] <= (glyph / 2) ** 2


@lru_cache(maxsize=256)
def bands(glyph: int, shape: str) -> list[Band]:
    """The mask as rectangles (first row, row after, first column, column after)."""
    found: list[Band] = []
    for at, row in enumerate(glyph_mask(glyph, shape)):
        first, after = int(row.argmax()), glyph - int(row[::-1].argmax())
        start = found.pop()[0] if found and found[-1][2:] == (first, after) else at
        found.append((start, at + 1, first, after))
    return found


def _corners(glyph: int, shape: str, stride: int) -> Iterator[tuple[int, int]]:
    """Offsets and signs that add a glyph to a difference table, or sum it from a summed one."""
    for top, bottom, left, right in bands(glyph, shape):
        yield from ((top * stride + left, 1), (bottom * stride + right, 1))
        yield from ((top * stride + right, -1), (bottom * stride + left, -1))


def _accumulate(table: NDArray[np.int32]) -> None:
    np.cumsum(table, axis=1, out=table)
    # Row by row is several times faster than numpy's own running sum down the columns.
    for above, row in pairwise(table):
        row += above


def _alone(at: Ints, pixels: int) -> NDArray[np.bool_]:
    """Which entries are the only one in their pixel."""
    # Of entries that share a pixel one is written last; the others then mark the pixel as shared.
    owner, turn = np.empty(pixels, np.int32), np.arange(len(at), dtype=np.int32)
    owner[at] = turn
    owner[at[owner[at] != turn]] = -1
    return owner[at] == turn


def uncovered_shares(
    x: Ints,
    y: Ints,
    size: tuple[int, int],
    glyph: int | Ints,
    shape: str = "square",
    stacked: NDArray[np.bool_] | None = None,
) -> Floats:
    """The share of each glyph's pixels that no other covers, in O(glyphs + pixels).

    `x` and `y` are corner pixels, and `glyph` is one size for all or a size for each. A `stacked`
    glyph stands for several in one place, so it hides others and is hidden itself.
    """
    stride, height = size[0] + 1, size[1] + 1
    at = y * stride + x
    weights = np.ones(len(at), np.int32) if stacked is None else 1 + stacked.astype(np.int32)
    if not np.ndim(glyph) and glyph == 1:
        return (_alone(at, stride * height) & (weights == 1)).astype(float)
    if np.ndim(glyph):
        classes = [(int(side), np.flatnonzero(glyph == side)) for side in np.unique(glyph)]
    else:
        classes = [(int(glyph), np.arange(len(at)))]

    coverage = np.zeros(stride * height, np.int32)
    for side, members in classes:
        places, signed = at[members], {1: weights[members], -1: -weights[members]}
        for offset, sign in _corners(side, shape, stride):
            np.add.at(coverage[offset:], places, signed[sign])
    _accumulate(coverage.reshape(height, stride))

    owned = np.zeros((height, stride), np.int32)
    owned[1:, 1:] = coverage.reshape(height, stride)[:-1, :-1] == 1
    _accumulate(owned)
    summed, shares = owned.ravel(), np.zeros(len(at))
    for side, members in classes:
        members = members[weights[members] == 1]
        places = at[members]
        own = sum(sign * summed[offset:][places] for offset, sign in _corners(side, shape, stride))
        shares[members] = own / glyph_mask(side, shape).sum()
    return shares


def visible_glyphs(
    x: Ints,
    y: Ints,
    size: tuple[int, int],
    glyph: int | Ints,
    shape: str = "square",
    stacked: NDArray[np.bool_] | None = None,
) -> NDArray[np.bool_]:
    """Which glyphs own a pixel. The arguments are those of `uncovered_shares`."""
    return uncovered_shares(x, y, size, glyph, shape, stacked) > 0
