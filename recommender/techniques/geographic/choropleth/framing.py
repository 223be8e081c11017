"""Which part of the world a choropleth shows, and its outlines in pixels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.data.outlines import Outlines, Rings
from recommender.data.table import Floats
from recommender.errors import ChartfitError
from recommender.layouts.cartography.insets import Inset, insets_for, with_insets
from recommender.layouts.cartography.pixels import Window, centres
from recommender.layouts.cartography.projections import (
    Points,
    Projection,
    east_of,
    longitude_span,
    projection_for,
)
from recommender.semantics import atlas
from recommender.spec import Size

Flags = NDArray[np.bool_]

ALL, SMALLEST = "all", "smallest"
MARGIN = 6
# A region is framed by those of its parts that are at least this share of the largest.
MAIN_PART = 0.25
# The largest of many regions is cut off if it alone would make the map so many times as wide.
OVERSIZED, MANY = 1.7, 10


@dataclass(frozen=True)
class Zoom:
    """A part of the world, in degrees, for maps of countries or else of the United States."""

    label: str
    west: float
    south: float
    east: float
    north: float
    of_countries: bool = True

    def holds(self, longitudes: Floats, latitudes: Floats) -> Flags:
        across = (longitudes - self.west) % 360 <= self.east - self.west
        return across & (self.south <= latitudes) & (latitudes <= self.north)

    @property
    def grid(self) -> Points:
        spans = np.linspace(self.west, self.east, 9), np.linspace(self.south, self.north, 9)
        longitudes, latitudes = np.meshgrid(*spans)
        return longitudes.ravel(), latitudes.ravel()


ZOOMS = {
    "africa": Zoom("Africa", -26, -36, 59, 38),
    "asia": Zoom("Asia", 45, -11, 146, 55),
    "caribbean": Zoom("Central America and the Caribbean", -93, 6, -58, 27),
    "europe": Zoom("Europe", -12, 34, 40, 71),
    "middle_east": Zoom("the Middle East", 25, 12, 64, 42),
    "north_america": Zoom("North America", -135, 12, -55, 72),
    "oceania": Zoom("Oceania", 112, -48, 205, 16),
    "south_america": Zoom("South America", -82, -56, -34, 13),
    "us_midwest": Zoom("the Midwest", -104, 36, -80.5, 49.4, False),
    "us_northeast": Zoom("the Northeast", -80.6, 37.8, -66.9, 47.5, False),
    "us_south": Zoom("the South", -106.7, 24.5, -75, 40.6, False),
    "us_west": Zoom("the West", -124.8, 31.3, -102, 49, False),
}


@dataclass(frozen=True)
class Frame:
    """The thinned `rings` in sight, each region's middle, and the state `borders` over counties."""

    window: Window
    rings: Rings
    middles: Points
    borders: Rings | None
    insets: tuple[Inset, ...]


def zooms_for(outlines: Outlines) -> dict[str, Zoom]:
    world = outlines.name == atlas.COUNTRIES
    return {key: z for key, z in ZOOMS.items() if outlines.codes and z.of_countries == world}


def _states(outlines: Outlines) -> NDArray[np.str_]:
    american = outlines.codes and outlines.name != atlas.COUNTRIES
    return np.array([code[:2] for code in outlines.codes] if american else [], "U2")


def _main_parts(rings: Rings, wanted: Flags) -> Rings:
    """The rings to frame: far islands would leave a country a speck in an ocean."""
    rings = rings.only(wanted[rings.owners])
    areas = np.abs(rings.areas) * np.cos(np.radians(rings.y[rings.starts]))
    largest = np.zeros(len(wanted))
    np.maximum.at(largest, rings.owners, areas)
    main = areas >= MAIN_PART * largest[rings.owners]
    points = main.repeat(rings.sizes)
    (middle, width), up = longitude_span(rings.x[points]), rings.y[points]
    x, y = rings.x[rings.starts], rings.y[rings.starts]
    slack = 0.1 * max(width, np.ptp(up))
    near = (np.abs(east_of(x, middle)) <= width / 2 + slack) & (y >= up.min() - slack)
    return rings.only(main | (near & (y <= up.max() + slack)))


def _without_the_oversized(rings: Rings, wanted: Flags) -> Flags:
    """As Russia is on a map of Europe, where a part of it stays in sight."""
    areas = np.bincount(rings.owners, np.abs(rings.areas), len(wanted)) * wanted
    others = wanted & (np.arange(len(wanted)) != areas.argmax())
    if others.sum() < MANY:
        return wanted
    rest, giant = _main_parts(rings, others), rings.only(rings.owners == areas.argmax())
    middle, width = longitude_span(rest.x)
    in_sight = np.abs(east_of(giant.x, middle)) < width / 2
    in_sight &= (giant.y > rest.y.min()) & (giant.y < rest.y.max())
    wide = longitude_span(np.append(rest.x, giant.x))[1] > OVERSIZED * width
    return others if wide and in_sight.any() else wanted


def _among_the_smallest(outlines: Outlines, wanted: Flags) -> Flags:
    """The half of the smaller regions that lie closest to the middle of those."""
    rings = outlines.rings
    areas = np.bincount(rings.owners, rings.areas, len(wanted))
    small = wanted & (areas <= np.median(areas[wanted]))
    x, y = centres(rings, len(wanted))
    away = np.hypot(x - np.median(x[small]), y - np.median(y[small]))
    return small & (away <= np.median(away[small]))


def _focus(outlines: Outlines, wanted: Flags, zoom: str) -> Points:
    """The points that the map must hold."""
    if zoom in ZOOMS:
        if zoom not in zooms_for(outlines):
            choices = ", ".join([ALL, SMALLEST, *zooms_for(outlines)])
            raise ChartfitError(f"These regions have no zoom {zoom}. Choose one of {choices}.")
        return ZOOMS[zoom].grid
    if zoom == SMALLEST:
        wanted = _among_the_smallest(outlines, wanted)
    elif outlines.codes and outlines.name == atlas.COUNTRIES:
        wanted = _without_the_oversized(outlines.rings, wanted)
    rings = outlines.rings
    rings = _main_parts(rings, wanted) if outlines.codes else rings.only(wanted[rings.owners])
    return rings.x, rings.y


def frame_for(outlines: Outlines, wanted: Flags, size: Size, zoom: str) -> Frame:
    """The closest view of the `wanted` regions, or of the part that is zoomed in on."""
    states = _states(outlines)
    insets = insets_for(set(states[wanted])) if len(states) and zoom == ALL else ()
    if not insets:
        focus = _focus(outlines, wanted, zoom)
        projection = Projection() if outlines.planar else projection_for(*focus)

    def projected(some: Outlines) -> Rings:
        if insets:
            return with_insets(some.rings, _states(some), insets)
        rings = some.rings
        if "AQ" in some.codes and not wanted[polar := some.codes.index("AQ")]:
            rings = rings.only(rings.owners != polar)
        return projection.rings(rings)

    rings = projected(outlines)
    if insets:
        held = rings.only(wanted[rings.owners])
        window = Window.around((held.x, held.y), size, MARGIN)
    else:
        window = Window.around(projection(*focus), size, MARGIN)
    borders = None
    if outlines.codes and outlines.name == atlas.COUNTIES:
        borders = window.thinned(window.rings(projected(atlas.outlines(atlas.STATES))))
    rings = window.rings(rings)
    return Frame(window, window.thinned(rings), centres(rings, len(wanted)), borders, insets)
