"""The United States, with its outlying parts moved in below the mainland."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.data.outlines import Rings
from recommender.layouts.cartography.projections import Azimuthal

MAINLAND = Azimuthal(-96.6, 38.7)


@dataclass(frozen=True)
class Inset:
    """The state of this FIPS code, with its projection's centre moved to `place`."""

    name: str
    state: str
    projection: Azimuthal
    place: tuple[float, float]
    scale: float = 1.0


INSETS = (
    Inset("Alaska", "02", Azimuthal(-154, 61), (-0.27, -0.185), 0.35),
    Inset("Hawaii", "15", Azimuthal(-157.5, 20.5), (-0.135, -0.21)),
    Inset("Puerto Rico", "72", Azimuthal(-66.4, 18.2), (0.315, -0.215)),
    Inset("the US Virgin Islands", "78", Azimuthal(-66.4, 18.2), (0.315, -0.215)),
    Inset("Guam", "66", Azimuthal(144.8, 13.4), (0.06, -0.235)),
    Inset("the Northern Marianas", "69", Azimuthal(145.6, 15.2), (0.1, -0.235), 0.5),
    Inset("American Samoa", "60", Azimuthal(-170.5, -14.3), (0.15, -0.235), 0.5),
)
OUTLYING = tuple(inset.state for inset in INSETS)


def insets_for(states: Collection[str]) -> tuple[Inset, ...]:
    """None if the states lie together anyway."""
    needed = tuple(inset for inset in INSETS if inset.state in states)
    mainland = any(state not in OUTLYING for state in states)
    return needed if mainland or len({inset.projection for inset in needed}) > 1 else ()


def with_insets(rings: Rings, states: NDArray[np.str_], insets: Collection[Inset]) -> Rings:
    """The projected rings of the mainland and these insets. `states` has each owner's state."""
    parts = [MAINLAND.rings(rings.only(~np.isin(states, OUTLYING)[rings.owners]))]
    for inset in insets:
        own = inset.projection.rings(rings.only((states == inset.state)[rings.owners]))
        (x, y), scale = inset.place, inset.scale
        parts.append(own.at(x + scale * own.x, y + scale * own.y))
    return Rings.joined(parts)
