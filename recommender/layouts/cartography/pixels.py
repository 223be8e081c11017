"""Outlines in pixels: fitting them to a window, thinning them, and who owns each pixel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.data.outlines import Rings
from recommender.data.table import Floats, Ints
from recommender.layouts.cartography.projections import Points

Size = tuple[int, int]
Raster = NDArray[np.int32]

# A ring keeps one point for each cell of this size that it passes through; out of sight, fewer.
CELL, FAR_CELL = 0.8, 24
# Past this many points the cells grow, which bounds the size of a figure.
MOST_POINTS = 60_000
NOBODY = -1


@dataclass(frozen=True)
class Window:
    """From projected coordinates to pixels, counted from the bottom left."""

    size: Size
    scale: float
    centre: tuple[float, float]

    @classmethod
    def around(cls, points: Points, size: Size, margin: float, least: float = 1e-9) -> "Window":
        """The closest view that holds the points, and is at `least` so wide and high."""
        spans = (max(float(np.ptp(side)), least) for side in points)
        rooms = (max(side - 2 * margin, side / 2) for side in size)
        x, y = (float(side.min() + side.max()) / 2 for side in points)
        return cls(size, min(room / span for room, span in zip(rooms, spans, strict=True)), (x, y))

    def __call__(self, x: Floats, y: Floats) -> Points:
        (across, up), (width, height) = self.centre, self.size
        return (x - across) * self.scale + width / 2, (y - up) * self.scale + height / 2

    def holds(self, x: Floats, y: Floats, beyond: float = 0) -> NDArray[np.bool_]:
        """Which pixels lie in the window, or at most so far beyond it."""
        across, up = (side / 2 for side in self.size)
        return (np.abs(x - across) <= across + beyond) & (np.abs(y - up) <= up + beyond)

    def rings(self, projected: Rings) -> Rings:
        """In pixels, without the rings that lie wholly to one side of the window."""
        rings = projected.at(*self(projected.x, projected.y))
        near = np.ones(len(rings), bool)
        for side, length in zip((rings.x, rings.y), self.size, strict=True):
            near &= (rings.each(np.maximum, side) >= 0) & (rings.each(np.minimum, side) <= length)
        return rings.only(near)

    def thinned(self, rings: Rings, cell: float = CELL) -> Rings:
        """Without the points that a screen could not show, and rounded as plotly draws them."""
        cells = np.where(self.holds(rings.x, rings.y, 2 * FAR_CELL), cell, FAR_CELL)
        places = np.floor(rings.x / cells) * 1e7 + np.floor(rings.y / cells)
        kept = places != places[rings.following]
        sizes = rings.each(np.add, kept.astype(np.int64))
        thin = Rings(rings.x[kept].round(2), rings.y[kept].round(2), sizes, rings.owners)
        thin = thin.only(sizes >= 3)
        enough = len(thin.x) <= MOST_POINTS or cell > 2 * CELL
        return thin if enough else self.thinned(rings, 1.5 * cell)


def _counting(starts: Ints, lengths: Ints) -> Ints:
    """The runs of whole numbers with these starts and lengths, end to end."""
    return np.arange(lengths.sum()) + (starts - lengths.cumsum() + lengths).repeat(lengths)


def painted(rings: Rings, size: Size, layers: Ints | None = None) -> Raster:
    """The owner of each pixel's centre. Where owners overlap, the one in the highest layer."""
    (width, height), after = size, rings.following
    rows = np.ceil(rings.y - 0.5).clip(0, height).astype(np.int64)
    crossed = np.abs(rows[after] - rows)
    edge = np.arange(len(rows)).repeat(crossed)
    row, end = _counting(np.minimum(rows, rows[after]), crossed), after[edge]
    rise = rings.y[end] - rings.y[edge]
    x = rings.x[edge] + (row + 0.5 - rings.y[edge]) * (rings.x[end] - rings.x[edge]) / rise
    at = row * (width + 1) + np.ceil(x - 0.5).clip(0, width).astype(np.int64)
    owner = rings.owners.repeat(rings.sizes)[edge]
    order = np.lexsort([at, owner] if layers is None else [at, owner, layers[owner]])
    at, owner = at[order], owner[order]
    # The winding number returns to zero at the end of each owner's row.
    inside = np.flatnonzero(np.sign(rise[order]).cumsum())
    lengths = at[inside + 1] - at[inside]
    raster = np.full(height * (width + 1), NOBODY, np.int32)
    raster[_counting(at[inside], lengths)] = owner[inside].astype(np.int32).repeat(lengths)
    return raster.reshape(height, width + 1)[:, :width]


def with_discs(raster: Raster, x: Floats, y: Floats, owners: Ints, side: int) -> Raster:
    """The raster with a disc on top for each owner, the last uppermost."""
    reach = np.arange(-side // 2 - 1, side // 2 + 2)
    across = np.floor(x).astype(int)[:, None, None] + reach
    up = np.floor(y).astype(int)[:, None, None] + reach[:, None]
    away = np.hypot(across + 0.5 - x[:, None, None], up + 0.5 - y[:, None, None])
    inside = (across >= 0) & (across < raster.shape[1]) & (up >= 0) & (up < raster.shape[0])
    disc, row, column = np.nonzero((away <= side / 2) & inside)
    raster = raster.copy()
    raster[up[disc, row, 0], across[disc, 0, column]] = owners[disc]
    return raster


def areas_of(raster: Raster, owners: int) -> Ints:
    return np.bincount(raster[raster != NOBODY], minlength=owners)


def centres(rings: Rings, owners: int) -> Points:
    """The middle of each owner's largest ring; NaN for one that has none."""
    order, found = np.argsort(np.abs(rings.areas), kind="stable"), np.full((2, owners), np.nan)
    for middle, side in zip(found, (rings.x, rings.y), strict=True):
        middle[rings.owners[order]] = (rings.each(np.add, side) / rings.sizes)[order]
    return found[0], found[1]


def spread(x: Floats, y: Floats, side: float, rounds: int = 12) -> Points:
    """Discs pushed off each other, by at most their own width."""
    home = x + 1j * y
    # Discs in one place need a direction to part in.
    at = home + 1e-3 * np.exp(1j * np.arange(len(home)))
    for _ in range(rounds):
        apart = at[:, None] - at
        distance = np.abs(apart).clip(1e-9)
        moved = at + (apart / distance * (0.85 * side - distance).clip(0)).sum(axis=1) / 2 - home
        at = home + moved * np.minimum(1, side / np.abs(moved).clip(1e-9))
    return at.real.round(2), at.imag.round(2)
