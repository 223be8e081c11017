"""The one geometry of a choropleth, for counting its pixels and for drawing it."""

from dataclasses import dataclass

import numpy as np

from recommender.data.table import Floats, Ints
from recommender.errors import NoValues
from recommender.layouts.cartography import pixels
from recommender.plotting.classes import Classes
from recommender.techniques.geographic.choropleth.framing import ALL, Frame, frame_for
from recommender.techniques.geographic.choropleth.shading import (
    Shading,
    classes_of,
    in_all_panels,
    shading_of,
)
from recommender.techniques.view import View

DOT, SMALL_DOT, SMALL_WINDOW = 7, 5, 450
# More dots than this are not pushed apart, which compares each with each.
MOST_SPREAD = 400
# The pointer finds a region by points this far apart, or further if there would be too many.
HOVER_STEP, MOST_HOVER_POINTS = 7, 2_500


@dataclass(frozen=True)
class Spots:
    x: Floats
    y: Floats
    regions: Ints


@dataclass(frozen=True)
class Geometry:
    """Each region's class in `slots` (-1 for no data) and the pixels that it owns in `areas`.

    `framed` are the regions with a value that the zoom has not left out. The pointer finds a
    region by the nearest of the `hover` spots within `reach`.
    """

    shading: Shading
    classes: Classes
    frame: Frame
    slots: Ints
    areas: Ints
    framed: Ints
    dots: Spots
    dot: int
    hover: Spots
    reach: int

    def seen(self, least: int) -> float:
        return float(np.mean(self.areas[self.framed] >= least))


def lay_out(view: View) -> Geometry:
    split = view.split and view.split.key
    return view.having(min_readability=None).cached(("choropleth", split), lambda: _lay_out(view))


def _frame(view: View, shading: Shading) -> Frame:
    regions, wanted = shading.regions, np.isfinite(in_all_panels(view)).sum(axis=0) > 0
    key = "map frame", regions.kind, regions.column.name, wanted.tobytes(), view.size, view["zoom"]
    return view.data.unfiltered.cached(
        key, lambda: frame_for(regions.outlines, wanted, view.size, view["zoom"])
    )


def _lay_out(view: View) -> Geometry:
    shading, classes = shading_of(view), classes_of(view)
    frame, slots = _frame(view, shading), classes.locate(shading.values)
    raster = pixels.painted(frame.rings, view.size, slots)
    areas, (x, y) = pixels.areas_of(raster, len(slots)), frame.middles
    placed = frame.window.holds(x, y)
    in_sight = placed | (areas >= view["min_area"]) | (view["zoom"] == ALL)
    if not len(framed := np.flatnonzero((slots >= 0) & in_sight)):
        raise NoValues("No region with a value lies in that part of the map. Choose another zoom.")
    dot = DOT if view.width >= SMALL_WINDOW else SMALL_DOT
    small = np.flatnonzero((slots >= 0) & placed & (areas < view["min_area"]) & bool(view["dots"]))
    across, up = x[small].round(2), y[small].round(2)
    if 1 < len(small) <= MOST_SPREAD:
        across, up = pixels.spread(across, up, dot)
    dots = Spots(across, up, small)
    if len(small):
        raster = pixels.with_discs(raster, across, up, small, dot)
        areas = pixels.areas_of(raster, len(slots))
    middles = np.array([x, y])
    middles[:, small] = across, up
    step = max(HOVER_STEP, int((areas.sum() / MOST_HOVER_POINTS) ** 0.5) + 1)
    hover = _hover_spots(raster, step, middles, np.flatnonzero(placed))
    return Geometry(shading, classes, frame, slots, areas, framed, dots, dot, hover, step + dot)


def _hover_spots(raster: pixels.Raster, step: int, middles: Floats, placed: Ints) -> Spots:
    """Points all over the large regions, and the middle of each region that those miss."""
    grid = raster[step // 2 :: step, step // 2 :: step]
    up, across = np.nonzero(grid != pixels.NOBODY)
    owners = grid[up, across]
    large = np.bincount(owners, minlength=middles.shape[1]) > 2
    rest, kept = placed[~large[placed]], large[owners]
    x, y = (side[kept] * step + step // 2 + 0.5 for side in (across, up))
    regions = np.append(owners[kept], rest).astype(np.int64)
    return Spots(np.append(x, middles[0, rest]), np.append(y, middles[1, rest]), regions)
