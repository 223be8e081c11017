"""Nested circles: siblings are spread until none overlap, then fitted inside their parent."""

from dataclasses import dataclass

import numpy as np

from recommender.layouts.hipp.arrangement import make_room
from recommender.layouts.hipp.placement import Placement

GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
ROUNDS = 120
MARGIN = 0.96
# Outlines that touch would run together.
CLEARANCE = 1.04
# The most of the parent that its members cover: the rest is room to show distances.
GROUP_FILL = 0.62
ROW_FILL = 0.3
CROWD_FILL = 0.6
# In a window: the pixels left free at its edges, and the largest radius as a share of its side.
EDGE = 3
LARGEST = 0.35


@dataclass(frozen=True)
class Circles:
    """Centres as complex numbers, and radii."""

    centres: np.ndarray
    radii: np.ndarray

    def inside(self, centre: complex, radius: float) -> "Circles":
        """These circles of the unit disc, moved into another circle."""
        return Circles(centre + self.centres * radius, self.radii * radius)

    def fitted(self, width: float, height: float) -> "Circles":
        """These circles, as large as a window with a corner at 0 allows, and in its middle."""
        along = np.array([self.centres.real, self.centres.imag])
        low, high = (along - self.radii).min(axis=1), (along + self.radii).max(axis=1)
        zoom = ((np.array([width, height]) - 2 * EDGE) / (high - low)).min()
        zoom = min(zoom, LARGEST * min(width, height) / self.radii.max())
        return self.inside((complex(width, height) - complex(*(low + high)) * zoom) / 2, zoom)


def members(placement: Placement, group: int) -> Circles:
    """A group's subgroups, or a leaf's rows, in the unit disc. Area is proportional to rows."""
    hierarchy = placement.hierarchy
    if children := hierarchy.children(group):
        return pack(
            placement.centres[children], hierarchy.size[children], GROUP_FILL, keep_distances=True
        )
    rows = hierarchy.rows(group)
    return pack(placement.places[rows], np.ones(len(rows)), ROW_FILL)


def pack(
    places: np.ndarray, sizes: np.ndarray, fill: float, keep_distances: bool = False
) -> Circles:
    """Circles near `places` that lie in the unit disc and do not overlap.

    With `keep_distances`, whose cost grows with the square of their number, the circles shrink
    rather than move into the empty space between them.
    """
    radii = np.sqrt(fill * sizes / sizes.sum())
    centres = places[:, 0] + 1j * places[:, 1]
    if (centres == centres[0]).all():
        # Equal rows can be any number, and have no arrangement to keep.
        centres = _sunflower(len(sizes)) * np.sqrt(len(sizes)) * 1.3 * radii.max()
    else:
        centres = centres - centres.mean()
        # Circles at one place have no direction to part in until they are nudged.
        centres = centres / np.abs(centres).max() + 1e-7 * _sunflower(len(sizes))
        centres = _fill_disc(centres, radii)
        if keep_distances:
            padded = radii * CLEARANCE
            centres = make_room(centres, padded, lambda near: spread(near, padded, confined=False))
        else:
            centres = spread(_fill_disc(_loosen(centres, radii), radii), radii)
    centres = centres - _middle(centres, radii)
    scale = min(1.0, MARGIN / (np.abs(centres) + radii).max())
    # Circles that just touch would overlap once their places are rounded.
    return Circles(centres * scale, radii * scale * (1 - 1e-12))


def _fill_disc(centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    centres = centres - _middle(centres, np.zeros(len(radii)))
    return centres * (1 - radii.mean()) / np.abs(centres).max()


def _loosen(centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Move each circle out from the median until those nearer to it have room.

    Pushes alone would need hundreds of rounds to open a crowd that an outlier has squeezed.
    """
    median = complex(np.median(centres.real), np.median(centres.imag))
    offsets = centres - median
    order = np.argsort(np.abs(offsets))
    areas = radii[order] ** 2
    needed = np.sqrt((areas.cumsum() - areas) / CROWD_FILL)[np.argsort(order)]
    return median + np.maximum(np.abs(offsets), needed) * np.exp(1j * np.angle(offsets))


def spread(centres: np.ndarray, radii: np.ndarray, confined: bool = True) -> np.ndarray:
    """Push overlapping circles apart along the line between them, the smaller one farther.

    While `confined`, the first rounds also keep them in the unit disc.
    """
    padded = radii * 1.1
    for round_ in range(ROUNDS):
        one, other, offsets = _close_pairs(centres, padded)
        gaps = np.abs(offsets)
        if (gaps >= radii[one] + radii[other]).all():
            return centres
        push = offsets * ((padded[one] + padded[other]) / gaps - 1)
        share = radii[other] ** 2 / (radii[one] ** 2 + radii[other] ** 2)
        moves = np.zeros_like(centres)
        np.add.at(moves, one, -push * share)
        np.add.at(moves, other, push * (1 - share))
        # A circle in a crowd would be flung across the map by the sum of its pushes.
        centres = centres + moves / np.maximum(np.abs(moves) / padded, 1)
        if confined and round_ < ROUNDS // 2:
            centres /= np.maximum(np.abs(centres) / np.maximum(1 - radii, radii), 1)
    # Whatever still touches is parted by widening the whole arrangement.
    one, other, offsets = _close_pairs(centres, padded)
    return centres * ((radii[one] + radii[other]) / np.abs(offsets) * 1.001).max(initial=1.0)


def _close_pairs(
    centres: np.ndarray, radii: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs that overlap, and the vector from the first of each to the second."""
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([centres.real, centres.imag]))
    one, other = tree.query_pairs(2 * radii.max(), output_type="ndarray").T
    offsets = centres[other] - centres[one]
    offsets[offsets == 0] = 1e-9
    overlap = np.abs(offsets) < radii[one] + radii[other]
    return one[overlap], other[overlap], offsets[overlap]


def _sunflower(count: int) -> np.ndarray:
    """Points that fill the unit disc evenly, at least 1.54/√count apart (Vogel's spiral)."""
    steps = np.arange(count)
    return np.sqrt((steps + 0.5) / count) * np.exp(1j * GOLDEN_ANGLE * steps)


def _middle(centres: np.ndarray, radii: np.ndarray) -> complex:
    """Near the centre of the smallest enclosing circle, by Bădoiu and Clarkson's steps."""
    middle = complex(centres.mean())
    for step in range(24):
        farthest = int((np.abs(centres - middle) + radii).argmax())
        offset = complex(centres[farthest]) - middle
        if offset:
            middle += offset * (1 + radii[farthest] / abs(offset)) / (step + 6)
    return middle
