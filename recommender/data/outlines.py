"""The outlines of regions, as rings of points."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from recommender.data.table import Floats, Ints
from recommender.properties import cached_property


@dataclass(frozen=True, eq=False)
class Rings:
    """Closed rings end to end: ring i has the next `sizes[i]` points and is part of `owners[i]`."""

    x: Floats
    y: Floats
    sizes: Ints
    owners: Ints

    @classmethod
    def of_polygons(cls, polygons: Iterable[tuple[int, Sequence[Floats]]]) -> "Rings":
        """From each owner's outer ring and holes, which are made to turn opposite ways."""
        rings, owners = [], []
        for owner, polygon in polygons:
            for at, ring in enumerate(polygon):
                x, y = (ring - ring[0]).T
                backward = (x[:-1] @ y[1:] < y[:-1] @ x[1:]) != (at > 0)
                rings.append(ring[::-1] if backward else ring)
                owners.append(owner)
        x, y = np.concatenate(rings).T
        return cls(x.copy(), y.copy(), np.array([*map(len, rings)]), np.array(owners))

    @classmethod
    def joined(cls, parts: Sequence["Rings"]) -> "Rings":
        arrays = zip(*((part.x, part.y, part.sizes, part.owners) for part in parts), strict=True)
        return cls(*map(np.concatenate, arrays))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def starts(self) -> Ints:
        return self.sizes.cumsum() - self.sizes

    @cached_property
    def following(self) -> Ints:
        """For each point, the place of the next on its ring."""
        after = np.arange(1, len(self.x) + 1)
        after[self.starts + self.sizes - 1] = self.starts
        return after

    def each(self, reduce: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """A value for each point, reduced to one for each ring."""
        return reduce.reduceat(values, self.starts) if len(self) else values

    @cached_property
    def areas(self) -> Floats:
        """Signed: holes have the other sign than the rings around them."""
        x, y = (side - side[self.starts].repeat(self.sizes) for side in (self.x, self.y))
        return self.each(np.add, x * y[self.following] - y * x[self.following]) / 2

    def only(self, kept: NDArray[np.bool_]) -> "Rings":
        points = kept.repeat(self.sizes)
        return Rings(self.x[points], self.y[points], self.sizes[kept], self.owners[kept])

    def at(self, x: Floats, y: Floats) -> "Rings":
        """The same rings with their points moved."""
        return Rings(x, y, self.sizes, self.owners)


@dataclass(frozen=True, eq=False)
class Outlines:
    """Regions with their `labels`, in degrees of longitude and latitude unless `planar`.

    `codes` are those of a built-in set. `properties` holds each region's value of everything by
    which a user's own outlines can be named.
    """

    name: str
    labels: tuple[str, ...]
    rings: Rings
    codes: tuple[str, ...] = ()
    properties: Mapping[str, tuple[str | None, ...]] = field(default_factory=dict)
    planar: bool = False

    # A cached result that mentions outlines does not own them.
    shared: ClassVar[bool] = True

    @property
    def nbytes(self) -> int:
        return 24 * len(self.rings.x) + 64 * len(self.labels) * len(self.properties)

    def merged(self, regions: Ints, labels: Sequence[str]) -> "Outlines":
        """With region i as a part of the new region `regions[i]`."""
        rings = replace(self.rings, owners=regions[self.rings.owners])
        return Outlines(self.name, tuple(labels), rings, planar=self.planar)
