"""Points in compact tiles of equal size, and the centres that can matter to each tile."""

import math
from collections.abc import Iterator

import numpy as np

from recommender.layouts.clusters.assignment import BLOCK

# A membership below exp(−this) of its cluster's share is lost in rounding.
NEGLIGIBLE = 46

# Some tiles, and for each of them equally many centres.
Batch = tuple[np.ndarray, np.ndarray]


def runs(count: int, centres: int) -> np.ndarray:
    """The positions of `count` points in tiles that fit the cache with so many centres.

    Positions past the last point fill up the tiles, and stand for it.
    """
    tiles = -(-count // max(BLOCK // centres, 256))
    return np.arange(-(-count // tiles) * tiles).reshape(tiles, -1)


def compact_tiles(points: np.ndarray) -> np.ndarray:
    """The same for about √n tiles, each halved along its longest side. A row is a dimension."""
    count = points.shape[1]
    halvings = round(math.log2(count) / 2)
    tiles = np.arange(-(-count // 2**halvings) * 2**halvings)[None]
    for _ in range(halvings):
        own = points.take(tiles, axis=1, mode="clip")
        along = own[np.ptp(own, axis=2).argmax(axis=0), np.arange(len(tiles))]
        order = np.argpartition(along, half := tiles.shape[1] // 2, axis=1)
        tiles = np.take_along_axis(tiles, order, axis=1).reshape(-1, half)
    return tiles


def within_reach(
    middles: np.ndarray, radii: np.ndarray, centres: np.ndarray, log_shares: np.ndarray, beta: float
) -> np.ndarray:
    """For each tile and centre, whether any of the tile's points may have a share in it.

    A point lies within its tile's radius of the middle, which bounds its distance both ways.
    """
    squares = (middles**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1) - 2 * middles @ centres.T
    apart = np.sqrt(squares.clip(0))
    least_peak = (log_shares - beta * (apart + radii[:, None]) ** 2).max(axis=1)
    return apart <= (radii + np.sqrt((NEGLIGIBLE - least_peak) / beta))[:, None]


def batches(wanted: np.ndarray, size: int) -> Iterator[Batch]:
    """Tiles of `size` points that want about as many centres, each with at least those it wants."""
    counts, first = wanted.sum(axis=1), 0
    order, centres = np.argsort(-counts), np.argsort(~wanted, axis=1, kind="stable")
    counts = counts[order]
    while first < len(order):
        most = counts[first]
        alike = np.count_nonzero(counts[first:] > most // 2)
        tiles = order[first : first + min(alike, max(BLOCK // (most * size), 1))]
        yield tiles, centres[tiles, :most]
        first += len(tiles)
