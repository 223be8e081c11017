"""Equal-area projections of the unit sphere, and the choice of one for some places."""

from dataclasses import dataclass

import numpy as np

from recommender.data.outlines import Rings
from recommender.data.table import Floats

EARTH_RADIUS_KM = 6_371.0
# Further from its centre than so many degrees, the azimuthal projection bends shapes too much.
AZIMUTHAL_REACH, POLAR_REACH = 62, 45
# Places that span more degrees of longitude than this get the usual map of the world.
WORLDWIDE = 240
# It puts the edge of the map in the Bering Strait.
WORLD_MERIDIAN = 11.0
_POLYNOMIAL = (1.340264, -0.081106, 0.000893, 0.003796)

Points = tuple[Floats, Floats]


def east_of(longitudes: Floats, meridian: float) -> Floats:
    """Degrees east of a meridian, from -180 to 180."""
    return (longitudes - meridian + 180) % 360 - 180


@dataclass(frozen=True)
class Projection:
    """Leaves coordinates as they are, which suits those that were projected already."""

    def __call__(self, longitudes: Floats, latitudes: Floats) -> Points:
        return longitudes, latitudes

    def rings(self, rings: Rings) -> Rings:
        return rings.at(*self(rings.x, rings.y))


@dataclass(frozen=True)
class EqualEarth(Projection):
    """The Equal Earth projection, for all or much of the world."""

    meridian: float = WORLD_MERIDIAN

    def __call__(self, longitudes: Floats, latitudes: Floats) -> Points:
        return self._project(east_of(longitudes, self.meridian), latitudes)

    def _project(self, east: Floats, latitudes: Floats) -> Points:
        a, b, c, d = _POLYNOMIAL
        angle = np.arcsin(3**0.5 / 2 * np.sin(np.radians(latitudes)))
        square = angle * angle
        sixth = square * square * square
        slope = a + 3 * b * square + sixth * (7 * c + 9 * d * square)
        x = 2 / 3**0.5 * np.radians(east) * np.cos(angle) / slope
        return x, angle * (a + b * square + sixth * (c + d * square))

    def rings(self, rings: Rings) -> Rings:
        """A ring that crosses the edge of the map is drawn on both sides, cut at the edge."""
        west, east = (rings.each(end, rings.x) for end in (np.minimum, np.maximum))
        middle = (west + east) / 2
        shift = east_of(middle, self.meridian) - middle
        rings = rings.at(rings.x + shift.repeat(rings.sizes), rings.y)
        over, under = rings.only(east + shift > 180), rings.only(west + shift < -180)
        copies = over.at(over.x - 360, over.y), under.at(under.x + 360, under.y)
        rings = Rings.joined([rings, *copies])
        return rings.at(*self._project(rings.x.clip(-180, 180), rings.y))


@dataclass(frozen=True)
class Azimuthal(Projection):
    """Lambert's, which is true to scale in all directions at its centre."""

    longitude: float
    latitude: float

    def _turned(self, longitudes: Floats, latitudes: Floats) -> tuple[Floats, Floats, Floats]:
        """Unit vectors: east and north at the centre, and towards it."""
        east, north = np.radians(longitudes - self.longitude), np.radians(latitudes)
        sine, cosine = np.sin(np.radians(self.latitude)), np.cos(np.radians(self.latitude))
        up, out = np.sin(north), np.cos(north)
        ahead = out * np.cos(east)
        return out * np.sin(east), cosine * up - sine * ahead, sine * up + cosine * ahead

    def reach(self, longitudes: Floats, latitudes: Floats) -> float:
        """How many degrees from the centre the furthest place lies."""
        nearness = self._turned(longitudes, latitudes)[2].min()
        return float(np.degrees(np.arccos(nearness.clip(-1, 1))))

    def __call__(self, longitudes: Floats, latitudes: Floats) -> Points:
        x, y, near = self._turned(longitudes, latitudes)
        stretch = np.sqrt(2 / np.maximum(1 + near, 1e-12))
        return stretch * x, stretch * y

    def rings(self, rings: Rings) -> Rings:
        """A ring around the far side of the globe would enclose the whole map, so it is dropped."""
        rings = super().rings(rings)
        return rings.only(rings.each(np.maximum, rings.x**2 + rings.y**2) < 3.75)


def longitude_span(longitudes: Floats) -> tuple[float, float]:
    """The middle and width of the shortest arc that holds them, across the date line if need be."""
    rising = np.sort(longitudes % 360)
    gaps = np.diff(rising, append=rising[0] + 360)
    width = 360 - gaps.max()
    return float(east_of(rising[gaps.argmax()] - width / 2, 0)), float(width)


def projection_for(longitudes: Floats, latitudes: Floats) -> Projection:
    middle, width = longitude_span(longitudes)
    height = float(latitudes.min() + latitudes.max()) / 2
    polar, centred = Azimuthal(0.0, float(np.copysign(90, height))), Azimuthal(middle, height)
    if width > 180 and polar.reach(longitudes, latitudes) <= POLAR_REACH:
        return polar
    if centred.reach(longitudes, latitudes) <= AZIMUTHAL_REACH:
        return centred
    return EqualEarth(WORLD_MERIDIAN if width > WORLDWIDE else middle)
