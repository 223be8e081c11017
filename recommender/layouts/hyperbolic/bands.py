"""Directions without a tessellation: equal-area bands as in Munzner's H3, or a spiral."""

import numpy as np
from numpy.typing import NDArray

from recommender.data.tree import Floats, Nodes

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def band_directions(shares: Floats, family: Nodes, whole: NDArray[np.bool_]) -> Floats:
    """A unit vector for each child, in a sector of a band whose area is the child's share.

    Children come family by family, largest first, and a family's shares sum to 1. They cover the
    hemisphere z ≥ 0, or the whole sphere where `whole` is set.
    """
    before, _, count = _runs(shares, family)
    bands = np.maximum(1, np.round(np.sqrt(count / np.where(whole, 1.5, 2.6))))
    polar = np.where(whole, np.arccos(np.clip(1 - 2 * before, -1, 1)) / np.pi, np.sqrt(before))
    band = np.minimum(np.floor(bands * polar + 1e-9), bands - 1)
    run = np.cumsum((np.diff(family, prepend=-1) != 0) | (np.diff(band, prepend=-1) != 0))
    before_in_band, band_share, _ = _runs(shares, run)

    span = np.where(whole, 2.0, 1.0)
    top = np.clip(1 - span * (before - before_in_band), -1, 1)
    bottom = np.clip(top - span * band_share, -1, 1)
    part = shares / band_share
    azimuth = 2 * np.pi * (before_in_band / band_share + part / 2) + band * _GOLDEN_ANGLE
    z = (top + bottom) / 2
    # At the pole take the sector's centroid, so that a dominant child carries straight on.
    mean_radius = (_disc_area(top) - _disc_area(bottom)) / np.maximum(top - bottom, 1e-300)
    radial = np.where(band == 0, mean_radius * np.sinc(part), np.sqrt(1 - z * z))
    z = np.where(count == 1, 1.0, z)
    vectors = np.column_stack([radial * np.cos(azimuth), radial * np.sin(azimuth), z])
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def spiral_directions(shares: Floats, family: Nodes, whole: NDArray[np.bool_]) -> Floats:
    """The same for large families, on a Fibonacci spiral, which has no rings.

    Half of the area goes by share and half equally. By share alone, the many small children of an
    uneven family would be left with one thin ring.
    """
    place, count, _ = _runs(np.ones(len(shares)), family)
    areas = (shares + 1 / count) / 2
    z = 1 - np.where(whole, 2, 1) * (_runs(areas, family)[0] + areas / 2)
    # A dominant child carries straight on.
    z = np.where((place == 0) & (areas > 2 * np.roll(areas, -1)), 1, np.clip(z, -1, 1))
    radial, azimuth = np.sqrt(1 - z * z), place * _GOLDEN_ANGLE
    return np.column_stack([radial * np.cos(azimuth), radial * np.sin(azimuth), z])


def _disc_area(z: Floats) -> Floats:
    """The integral of √(1 − z²)."""
    return (z * np.sqrt(1 - z * z) + np.arcsin(z)) / 2


def _runs(values: Floats, run: Nodes) -> tuple[Floats, Floats, Nodes]:
    """For each value: the sum before it in its run, and the run's total and length."""
    starts = np.flatnonzero(np.diff(run, prepend=-1))
    lengths = np.diff(starts, append=len(run))
    running = np.cumsum(values) - values
    return (
        np.maximum(running - np.repeat(running[starts], lengths), 0),
        np.repeat(np.add.reduceat(values, starts), lengths),
        np.repeat(lengths, lengths),
    )
