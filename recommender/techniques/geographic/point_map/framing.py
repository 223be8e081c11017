"""Which part of the world a point map shows, and the land under its points."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.outlines import Rings
from recommender.data.samples import SAMPLE_ROWS
from recommender.data.table import Aggregate, Bins, Floats
from recommender.errors import NoValues
from recommender.layouts.cartography.pixels import NOBODY, Window, painted
from recommender.layouts.cartography.projections import (
    EARTH_RADIUS_KM,
    Azimuthal,
    Points,
    Projection,
    east_of,
    projection_for,
)
from recommender.semantics import atlas
from recommender.semantics.coordinates import LATITUDES, LONGITUDES, located
from recommender.techniques.geographic.drawing import kilometres
from recommender.techniques.view import View

MARGIN = 16
# A single place is shown with this much around it, and several with at least the second.
AROUND_ONE_KM, NARROWEST_KM = 1_500, 0.02
# Closer than this, the built-in coasts are off by more than they help.
CLOSEST_OUTLINES_KM = 200
# Places are set aside as far outliers if the rest then grow so many times, among so many.
TRIM_GAIN, FEWEST_TRIMMED = 2.0, 20
EXTREME_BINS = 64
# Coordinates look swapped if the share of places on land is below one, and swapped above the other.
AT_SEA, ASHORE = 0.1, 0.9


@dataclass(frozen=True)
class Frame:
    """`focus` holds the longitudes and latitudes that the window was fitted to."""

    projection: Projection
    window: Window
    focus: Points

    def pixels(self, longitudes: Floats, latitudes: Floats) -> Points:
        return self.window(*self.projection(longitudes, latitudes))

    def rings(self, rings: Rings) -> Rings:
        return self.window.thinned(self.window.rings(self.projection.rings(rings)))

    @property
    def to_scale(self) -> bool:
        """Whether one scale bar holds for all of it."""
        return isinstance(self.projection, Azimuthal) and kilometres(self.window, 1) < 12


def position_columns(view: View) -> tuple[Column, Column]:
    """Those that hold the latitude and the longitude, whatever they are called."""
    pair = view.all("latitude")[0], view.all("longitude")[0]
    return pair[::-1] if view["swap"] else pair


def rows_of(view: View) -> Dataset:
    latitude, longitude = position_columns(view)
    if not (data := located(view.data, latitude, longitude)).rows:
        raise NoValues(
            f"No row has a position: {latitude.name!r} must be from -90 to 90 and "
            f"{longitude.name!r} from -180 to 360, in degrees. Choose other columns."
        )
    return data


def sampled_places(view: View) -> Points:
    names = [column.name for column in position_columns(view)]
    values = rows_of(view.whole).sample(names, SAMPLE_ROWS)[1]
    return values[names[1]], values[names[0]]


def key_over(column: Column, limits: tuple[float, float], count: int) -> Bins:
    return Bins(column.name, max(column.low, limits[0]), min(column.high, limits[1]), count)


def _outermost(view: View) -> Points:
    """The sample, and for more rows than that the corners around those of each part of a grid."""
    data, (y, x), places = rows_of(view.whole), position_columns(view), [sampled_places(view)]
    if data.rows > SAMPLE_ROWS:
        keys = key_over(x, LONGITUDES, EXTREME_BINS), key_over(y, LATITUDES, EXTREME_BINS)
        asked: list[Aggregate] = [
            (x.name, "min"),
            (y.name, "min"),
            (x.name, "max"),
            (y.name, "max"),
        ]
        ends = [data.group(keys, asked).aggregates[one] for one in asked]
        places += [(ends[0], ends[1]), (ends[2], ends[3])]
    longitudes, latitudes = map(np.concatenate, zip(*places, strict=True))
    return longitudes, latitudes


def _near_the_bulk(places: Points, sample: Points) -> Points:
    """Without the places that lie a whole bulk's width beyond it."""
    middle = float(np.angle(np.exp(1j * np.radians(sample[0])).sum(), deg=True))
    narrowing = np.cos(np.radians(np.median(sample[1])))
    own, sampled = (np.array([east_of(x, middle) * narrowing, y]) for x, y in (places, sample))
    share = min(max(0.02, 1.5 / len(sample[0])), 0.25)
    low, high = np.quantile(sampled, [share, 1 - share], axis=1, method="nearest")[:, :, None]
    reach = (high - low).max()
    near = ((own >= low - reach) & (own <= high + reach)).all(axis=0)
    return (places[0][near], places[1][near]) if reach else places


def frame_of(view: View) -> Frame:
    margin = max(MARGIN, view["glyph"] / 2 + 1 if "glyph" in view.given else 0)

    def project() -> tuple[Any, ...]:
        places = _outermost(view)
        places = _near_the_bulk(places, sampled_places(view)) if view["trim"] else places
        projection = projection_for(*places)
        return places, projection, projection(*places)

    def fit() -> Frame:
        places, projection, projected = data.cached(("point projection", *key), project)
        least = NARROWEST_KM if np.ptp(places, axis=1).any() else AROUND_ONE_KM
        window = Window.around(projected, view.size, margin, least / EARTH_RADIUS_KM)
        return Frame(projection, window, places)

    data, key = view.whole.data, (*(column.name for column in position_columns(view)), view["trim"])
    return data.cached(("point frame", *key, view.size, margin), fit)


def wants_trim(view: View) -> bool:
    if len(sampled_places(view)[0]) < FEWEST_TRIMMED:
        return False
    close, wide = (frame_of(view.having(trim=trim)).window.scale for trim in (True, False))
    return close > TRIM_GAIN * wide


def backdrop(view: View, frame: Frame) -> tuple[Rings | None, Rings | None]:
    """The land, and the borders within it: the user's own outlines, or else the US states."""
    own = view.data.outlines
    inner = frame.rings(own.rings) if own is not None and not own.planar else None
    if kilometres(frame.window, max(view.size)) < CLOSEST_OUTLINES_KM:
        return inner, None
    world = atlas.outlines(atlas.COUNTRIES)
    polar = world.rings.owners == world.codes.index("AQ")
    land = frame.rings(world.rings.only(~polar | (frame.focus[1].min() < -55)))
    american = world.codes.index("US") in land.owners and kilometres(frame.window, 1) < 25
    if inner is None and american:
        inner = frame.rings(atlas.outlines(atlas.STATES).rings)
    return land, inner


@cache
def _inhabited() -> NDArray[np.bool_]:
    """For each square degree from 180° W and 90° S, whether it is on or beside inhabited land."""
    world = atlas.outlines(atlas.COUNTRIES)
    rings = world.rings.only(world.rings.owners != world.codes.index("AQ"))
    land = painted(rings.at(rings.x + 180, rings.y + 90), (360, 180)) != NOBODY
    land[(rings.y + 90).astype(int), (rings.x + 180).astype(int) % 360] = True
    return land


def look_swapped(view: View) -> bool:
    """Whether the places are at sea or in Antarctica, and would be on land the other way round."""

    def ashore(longitudes: Floats, latitudes: Floats) -> float:
        rows = (latitudes + 90).astype(int).clip(0, 179)
        return float(_inhabited()[rows, (longitudes + 180).astype(int) % 360].mean())

    x, y = sampled_places(view)
    return bool(np.abs(x).max() <= 90) and ashore(x, y) < AT_SEA and ashore(y, x) > ASHORE
