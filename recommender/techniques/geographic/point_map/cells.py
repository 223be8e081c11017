"""Crowded points as cells of equal area, each with a count or another aggregate of its rows."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.outlines import Rings
from recommender.data.table import Bins, Edges, Floats, Ints
from recommender.errors import NoValues
from recommender.layouts.cartography.pixels import areas_of, painted
from recommender.layouts.cartography.projections import EqualEarth
from recommender.plotting import theme
from recommender.plotting.aggregates import Measure
from recommender.plotting.classes import Classes
from recommender.plotting.groups import Grouping
from recommender.semantics.coordinates import LONGITUDES
from recommender.techniques.geographic.categories import commonest
from recommender.techniques.geographic.point_map.framing import (
    Frame,
    frame_of,
    position_columns,
    rows_of,
)
from recommender.techniques.view import View

# On a map of the world, cells are square at this latitude.
WORLD_PARALLEL = 35
MOST_BANDS = 400


@dataclass(frozen=True)
class Cells:
    """The occupied cells in sight: their middles in degrees and pixels, outlines and values.

    A value is that of the `measure`, or else a slot of `categories`.
    """

    longitudes: Floats
    latitudes: Floats
    x: Floats
    y: Floats
    rings: Rings
    areas: Ints
    values: Floats
    rows: Floats
    measure: Measure | None
    categories: Grouping | None
    beyond: int

    def text(self, cell: int) -> str:
        if self.measure is not None:
            return self.measure.show(self.values[cell])
        assert self.categories is not None
        return self.categories.labels[int(self.values[cell])]


def _grid(view: View, frame: Frame) -> tuple[Bins, Edges]:
    """Even steps of longitude and of the sine of latitude, by which any engine counts exactly."""
    (latitude, longitude), latitudes = position_columns(view), frame.focus[1]
    world = frame.projection if isinstance(frame.projection, EqualEarth) else None
    parallel = WORLD_PARALLEL if world else min(abs(latitudes.min() + latitudes.max()) / 2, 75)
    side, narrowing = view["cell"] / frame.window.scale, math.cos(math.radians(parallel))
    low, high = np.sin(np.radians([latitudes.min(), latitudes.max()]))
    rise = max(side * narrowing, (high - low) / MOST_BANDS)
    sines = np.arange(low - rise / 2, high + rise, rise)
    sines = np.append(sines, sines[-1] + rise) if sines[-1] <= high else sines
    cuts = np.degrees(np.arcsin(np.unique(sines.clip(-1, 1))))
    cuts[-1] += 1e-9
    # A whole number of cells goes round the globe, and one begins at the edge of the map.
    step = 360 / max(round(2 * math.pi * narrowing / side), 8)
    edge = world.meridian - 180 if world else 0
    west = edge + step * math.floor((max(longitude.low, LONGITUDES[0]) - edge) / step)
    count = math.floor((min(longitude.high, LONGITUDES[1]) - west) / step) + 1
    return Bins(longitude.name, west, west + count * step, count), Edges(
        latitude.name, (*cuts.tolist(),)
    )


def lay_out(view: View) -> Cells:
    split = view.split and view.split.key
    return view.having(min_visibility=None).cached(("cells", split), lambda: _lay_out(view))


def _lay_out(view: View) -> Cells:
    data, frame = rows_of(view), frame_of(view)
    keys = columns, bands = _grid(view, frame)
    groups = data.group(keys)
    known, count = groups.keys[0] * bands.slots + groups.keys[1], len(groups.counts)

    def place_of(slots: Sequence[Ints]) -> Ints:
        return known.searchsorted(slots[0] * bands.slots + slots[1])

    column, measure, categories = view.role("colour") or view.role("size"), None, None
    if column is not None and not column.continuous:
        categories = Grouping.of(column, len(theme.PALETTE), missing=False)
        values, rows = commonest(data, keys, place_of, count, categories)
    else:
        how = view["aggregate"]
        measure = Measure(None if how == "count" else column, how)
        found, (values, rows) = measure.by(data, keys), np.full((2, count), np.nan)
        values[place_of(found.keys)], rows[place_of(found.keys)] = found.values, found.rows
    step, cuts = (
        (columns.high - columns.low) / columns.count,
        np.array([np.nan, *bands.cuts, np.nan]),
    )
    west, south, north = (
        columns.low + step * groups.keys[0],
        *(cuts[groups.keys[1] + n] for n in (0, 1)),
    )
    middles = west + step / 2, (south + north) / 2
    x, y = frame.pixels(*middles)
    in_sight = frame.window.holds(x, y)
    if not (kept := in_sight & ~np.isnan(values)).any():
        raise NoValues("No row has a position on the map and a value for each of its columns.")
    across = (west[kept, None] + step * np.array([0, 1, 1, 0])).ravel()
    up = np.column_stack([south, south, north, north])[kept].ravel()
    owners = np.arange(np.count_nonzero(kept))
    rings = frame.window.rings(
        frame.projection.rings(Rings(across, up, np.full_like(owners, 4), owners))
    )
    return Cells(
        (middles[0][kept] + 180) % 360 - 180,
        middles[1][kept],
        x[kept],
        y[kept],
        rings,
        areas_of(painted(rings, view.size), len(owners)),
        values[kept],
        rows[kept],
        measure,
        categories,
        int(groups.counts[~in_sight].sum()),
    )


def classes_of(view: View) -> Classes:
    """The same for all panels."""
    if (groups := lay_out(view).categories) is not None:
        return Classes.of_categories(groups)
    values = []
    for part in view.split.parts if view.split else [view.data]:
        with suppress(NoValues):
            values.append(lay_out(replace(view, data=part)).values)
    return Classes.of(np.concatenate(values))
