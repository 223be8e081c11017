"""The visibility index: the share of glyphs that own a pixel which no other glyph covers.

The index and its model are from Urribarri (2014). Counting it on the data is our own method, as is
the clear share: the glyphs with at least half of their area to themselves.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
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

# Glyphs are counted in whichever of three ways is quickest. Their pixels are listed up to this
# share of the window, and the window is shifted while the other glyphs' sides add up to this.
MOST_LISTED, MOST_SHIFTED = 1 / 12, 16
# With so many pixels to each glyph, sorting the glyphs is quicker than a map of the window.
FEW_AMONG = 100

Band = tuple[int, int, int, int]
Flags = NDArray[np.bool_]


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


def _alone(at: Ints, pixels: int) -> Flags:
    """Which entries are the only one in their pixel."""
    if len(at) * FEW_AMONG < pixels:
        _, places, counts = np.unique(at, return_inverse=True, return_counts=True)
        return counts[places] == 1
    # Of entries that share a pixel one is written last; the others then mark the pixel as shared.
    owner, turn = np.empty(pixels, np.int32), np.arange(len(at), dtype=np.int32)
    owner[at] = turn
    owner[at[owner[at] != turn]] = -1
    return owner[at] == turn


@dataclass(frozen=True)
class _Glyphs:
    """The glyphs of one size, by the places of their corners in a flattened window."""

    side: int
    shape: str
    at: Ints
    stacked: Flags

    @property
    def area(self) -> int:
        return int(glyph_mask(self.side, self.shape).sum())

    def pixels(self, stride: int) -> Ints:
        """All that they cover, with a column for each glyph."""
        rows, columns = glyph_mask(self.side, self.shape).nonzero()
        return (rows * stride + columns)[:, None] + self.at


def _own_by_stamping(
    classes: Sequence[_Glyphs], listed: Sequence[bool], stride: int, pixels: int
) -> Iterator[Ints]:
    """How many pixels each glyph owns, in a window of small integers.

    A class that is `listed` takes O(ink), and any other O(glyphs + pixels × side).
    """
    kind = np.min_scalar_type(2 * sum(one.area for one in classes))
    coverage = np.zeros(pixels, kind)
    for one, few in zip(classes, listed, strict=True):
        at, table = (one.pixels(stride), coverage) if few else (one.at, np.zeros(pixels, kind))
        # An index that repeats is added to once, by two: that hides as much as any number.
        shared = one.stacked | ~_alone(at.ravel(), pixels).reshape(at.shape)
        table[at] += np.ones(1, kind) + shared
        if not few:
            coverage += _convolved(table, one, stride)
    for one, few in zip(classes, listed, strict=True):
        if few:
            yield (coverage[one.pixels(stride)] == 1).sum(axis=0)
        else:
            # The mask is symmetric, so a glyph's sum arrives at its far corner.
            summed = _convolved((coverage == 1).astype(kind), one, stride)
            yield summed[one.at + (one.side - 1) * (stride + 1)]


def _convolved(table: Ints, glyphs: _Glyphs, stride: int) -> Ints:
    """The sum of the table shifted to each pixel of the mask, from its narrowest rows outwards."""
    total, row, size = np.zeros_like(table), np.zeros_like(table), len(table)
    summed: set[int] = set()
    for top, bottom, left, right in sorted(bands(glyphs.side, glyphs.shape), key=lambda b: -b[2]):
        for shift in set(range(left, right)) - summed:
            row[shift:] += table[: size - shift]
            summed.add(shift)
        for shift in range(top * stride, bottom * stride, stride):
            total[shift:] += row[: size - shift]
    return total


def _own_by_summing(classes: Sequence[_Glyphs], stride: int, pixels: int) -> Iterator[Ints]:
    """The same from summed-area tables, whatever the sizes: O(glyphs × bands + pixels)."""
    coverage = np.zeros(pixels, np.int32)
    # However many glyphs share a place, they are added once, as two, and own nothing.
    classes = [replace(one, stacked=one.stacked | ~_alone(one.at, pixels)) for one in classes]
    for one in classes:
        piled = np.zeros(pixels, np.int8)
        piled[one.at] = 1 + one.stacked
        weights = piled[places := np.flatnonzero(piled > 0)].astype(np.int32)
        signed = {1: weights, -1: -weights}
        for offset, sign in _corners(one.side, one.shape, stride):
            np.add.at(coverage[offset:], places, signed[sign])
    _accumulate(coverage.reshape(-1, stride))

    summed = np.zeros(pixels, np.int32)
    summed.reshape(-1, stride)[1:, 1:] = coverage.reshape(-1, stride)[:-1, :-1] == 1
    _accumulate(summed.reshape(-1, stride))
    for one in classes:
        own, places = np.zeros(len(one.at), np.int64), one.at[~one.stacked]
        corners = _corners(one.side, one.shape, stride)
        own[~one.stacked] = sum(sign * summed[offset:][places] for offset, sign in corners)
        yield own


def uncovered_shares(
    x: Ints,
    y: Ints,
    size: tuple[int, int],
    glyph: int | Ints,
    shape: str = "square",
    stacked: NDArray[np.bool_] | None = None,
) -> Floats:
    """The share of each glyph's pixels that no other covers.

    `x` and `y` are corner pixels, and `glyph` is one size for all or a size for each. A `stacked`
    glyph stands for several in one place, so it hides others and is hidden itself.
    """
    stride, pixels = size[0] + 1, (size[0] + 1) * (size[1] + 1)
    at = y * stride + x
    stacked = np.zeros(len(at), bool) if stacked is None else stacked
    if not len(at) or np.max(glyph) == 1:
        return (_alone(at, pixels) & ~stacked).astype(float)
    sides = np.flatnonzero(np.bincount(np.atleast_1d(glyph))).tolist()
    members = [np.flatnonzero(glyph == side) if np.ndim(glyph) else slice(None) for side in sides]
    classes = [_Glyphs(s, shape, at[m], stacked[m]) for s, m in zip(sides, members, strict=True)]
    listed = [one.area * len(one.at) < MOST_LISTED * pixels / len(classes) for one in classes]
    if sum(side for side, few in zip(sides, listed, strict=True) if not few) <= MOST_SHIFTED:
        owned = _own_by_stamping(classes, listed, stride, pixels)
    else:
        owned = _own_by_summing(classes, stride, pixels)
    shares = np.empty(len(at))
    for one, chosen, own in zip(classes, members, owned, strict=True):
        shares[chosen] = np.where(one.stacked, 0, own / one.area)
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
