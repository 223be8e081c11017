"""How different two marks look on each visual channel, and the centroid that suits it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

STEVENS_AREA_EXPONENT = 0.7
DEPTH_WEIGHT = 0.25
_NEAR_ZERO = 1e-12


@dataclass(frozen=True)
class Channel(ABC):
    """One visual channel. `values` are the marks as perceived, one row a mark."""

    values: np.ndarray
    weight: float = 1.0

    @abstractmethod
    def gaps(self, centres: np.ndarray, exponent: float) -> np.ndarray:
        """The distance from each centre (rows) to each mark (columns), to the exponent."""

    @abstractmethod
    def centroids(self, mass: np.ndarray, centres: np.ndarray, exponent: float) -> np.ndarray:
        """Centres for which the sum of mass × gap is no larger than for the given ones."""


class Magnitude(Channel):
    """A channel on which differences are Euclidean distances."""

    def gaps(self, centres: np.ndarray, exponent: float) -> np.ndarray:
        if self.values.shape[1] == 1:
            difference = centres - self.values.T
            return _power(np.abs(difference, out=difference), exponent)
        squared, *others = (
            np.square(difference := centre[:, None] - value, out=difference)
            for centre, value in zip(centres.T, self.values.T, strict=True)
        )
        for other in others:
            squared += other
        return _power(squared, exponent / 2)

    def centroids(self, mass: np.ndarray, centres: np.ndarray, exponent: float) -> np.ndarray:
        if exponent == 2:
            return _means(self.values, mass)
        if exponent == 1 and self.values.shape[1] == 1:
            return _medians(self.values[:, 0], mass)[:, None]
        return self._weiszfeld_step(mass, centres, exponent)

    def _weiszfeld_step(self, mass: np.ndarray, centres: np.ndarray, exponent: float) -> np.ndarray:
        distance = self.gaps(centres, 1)
        # A mark right under its centre would pull infinitely hard and pin it there.
        pull = mass * np.where(distance > _NEAR_ZERO, distance, np.inf) ** (exponent - 2)
        moved = _means(self.values, pull)
        before = (mass * distance**exponent).sum(axis=1)
        after = (mass * self.gaps(moved, exponent)).sum(axis=1)
        return np.where((after < before)[:, None], moved, centres)


class Identity(Channel):
    """A channel on which marks are alike or not: the Hamming distortion. Values are codes."""

    def gaps(self, centres: np.ndarray, exponent: float) -> np.ndarray:
        return (centres != self.values.T).astype(float)

    def centroids(self, mass: np.ndarray, centres: np.ndarray, exponent: float) -> np.ndarray:
        codes = np.unique(self.values)
        votes = mass @ (self.values == codes)
        return codes[votes.argmax(axis=1)][:, None]


class Direction(Channel):
    """A channel that wraps around. Values are in half turns, so opposites are 1 apart."""

    def gaps(self, centres: np.ndarray, exponent: float) -> np.ndarray:
        return _power(np.abs(self._turns_from(centres)), exponent)

    def centroids(self, mass: np.ndarray, centres: np.ndarray, exponent: float) -> np.ndarray:
        # Cut the circle opposite each centre, and find the centroid on the resulting line.
        shifts = [
            Magnitude(turns[:, None]).centroids(share[None], np.zeros((1, 1)), exponent)[0]
            for turns, share in zip(self._turns_from(centres), mass, strict=True)
        ]
        return (centres + np.array(shifts)) % 2

    def _turns_from(self, centres: np.ndarray) -> np.ndarray:
        return (self.values.T - centres + 1) % 2 - 1


def position(points: np.ndarray, weight: float = 1.0, depth: float = DEPTH_WEIGHT) -> Channel:
    """Position in one, two or three dimensions. The third is depth, and its square counts less."""
    values = _as_rows(points)
    if values.shape[1] == 3:
        values = values * [1, 1, np.sqrt(depth)]
    return Magnitude(values, weight)


def luminance(levels: np.ndarray, weight: float = 1.0) -> Channel:
    """Lightness or saturation, from 0 to 1."""
    return Magnitude(_as_rows(levels), weight)


def hue(codes: np.ndarray, weight: float = 1.0) -> Channel:
    """Colours that stand for categories."""
    return Identity(_as_rows(codes), weight)


def shape(codes: np.ndarray, weight: float = 1.0) -> Channel:
    """Marker shapes that stand for categories."""
    return Identity(_as_rows(codes), weight)


def colour(rgb: np.ndarray, weight: float = 1.0) -> Channel:
    """Any sRGB colours (0 to 1), compared in CIELab, where black and white are 1 apart."""
    return Magnitude(cielab(rgb) / 100, weight)


def angle(degrees: np.ndarray, weight: float = 1.0) -> Channel:
    """Tilt: 350° and 10° are 20° apart."""
    return Direction(_as_rows(degrees) / 180 % 2, weight)


def length(lengths: np.ndarray, weight: float = 1.0) -> Channel:
    """The size of a one-dimensional mark."""
    return Magnitude(_as_rows(lengths), weight)


def area(areas: np.ndarray, weight: float = 1.0) -> Channel:
    """The size of a two-dimensional mark, as it is felt under Stevens' power law."""
    return Magnitude(_as_rows(areas) ** STEVENS_AREA_EXPONENT, weight)


def cielab(rgb: np.ndarray) -> np.ndarray:
    """CIE 1976 L*a*b* under D65 of sRGB colours (IEC 61966-2-1)."""
    rgb = np.asarray(rgb, dtype=float)
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    to_xyz = np.array(
        [
            [0.4124564, 0.3575761, 0.1804375],
            [0.2126729, 0.7151522, 0.0721750],
            [0.0193339, 0.1191920, 0.9503041],
        ]
    )
    relative = linear @ to_xyz.T / to_xyz.sum(axis=1)
    x, y, z = np.where(relative > 216 / 24389, np.cbrt(relative), relative * 841 / 108 + 4 / 29).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def _as_rows(values: np.ndarray) -> np.ndarray:
    values = np.asarray(values, dtype=float)
    return np.asfortranarray(values[:, None] if values.ndim == 1 else values)


def _power(values: np.ndarray, exponent: float) -> np.ndarray:
    return values if exponent == 1 else values**exponent


def _means(values: np.ndarray, mass: np.ndarray) -> np.ndarray:
    return mass @ values / np.maximum(mass.sum(axis=1), np.finfo(float).tiny)[:, None]


def _medians(values: np.ndarray, mass: np.ndarray) -> np.ndarray:
    """Weighted medians; where a whole interval is optimal, its middle."""
    order = np.argsort(values)
    running = np.cumsum(mass[:, order], axis=1)
    half = running[:, -1:] / 2
    lower = (running >= half * (1 - _NEAR_ZERO)).argmax(axis=1)
    upper = (running >= half * (1 + _NEAR_ZERO)).argmax(axis=1)
    return (values[order[lower]] + values[order[upper]]) / 2
