"""The plane through many columns whose clipped view carries the most information."""

from dataclasses import dataclass

import numpy as np

from recommender.layouts.clipping.window import Axis, Window, log_tail
from recommender.properties import cached_property

# The search keeps to the components that hold this much of the variance. In the directions
# beyond them the data hardly varies, which the objective would reward without limit.
LEADING_VARIANCE = 0.9
_THINNEST_COMPONENT = 0.02
# The blur of the window's edge, as a share of its half width, when taking gradients.
_SOFT_EDGE = 0.15
# A wider table with fewer rows than columns is decomposed without its covariance matrix.
_WIDEST_COVARIANCE = 300


@dataclass(frozen=True)
class Plane:
    """Two orthonormal directions (the columns of `weights`) with a window on each."""

    weights: np.ndarray
    windows: tuple[Window, ...]

    @property
    def information(self) -> float:
        return sum(window.information for window in self.windows)


@dataclass(frozen=True)
class Cloud:
    """Standardised rows, centred on their medians, and what the search needs to know of them."""

    points: np.ndarray
    centre: np.ndarray
    scale: np.ndarray
    sigma: float
    components: np.ndarray

    @classmethod
    def of(cls, rows: np.ndarray, leading: float = LEADING_VARIANCE) -> "Cloud":
        centre, scale = np.median(rows, axis=0), rows.std(axis=0)
        varies = np.ptp(rows, axis=0) > 0
        scale = np.where(varies, scale, 1.0)
        points = (rows - centre) / scale
        sigma = float(np.sqrt(np.mean(points[:, varies] ** 2))) if varies.any() else 1.0
        return cls(points, centre, scale, sigma, _leading_components(points, leading))

    def project(self, rows: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Any rows in the columns' own units, as coordinates on the plane."""
        return (rows - self.centre) / self.scale @ weights

    def axes(self, weights: np.ndarray) -> list[Axis]:
        return [Axis.of(values, self.sigma) for values in (self.points @ weights).T]

    def plane(self, weights: np.ndarray, resolution: float, at_least: float = 0.0) -> Plane:
        """The given directions with their best windows."""
        windows = (axis.best_window(resolution, at_least) for axis in self.axes(weights))
        return Plane(weights, tuple(windows))

    def principal_plane(self, resolution: float) -> Plane:
        return self.plane(_signed(self.components[:, :2]), resolution)

    def narrowest(self, resolution: float) -> float:
        """How far a projection may zoom: twice as far as any one column does.

        A mix of columns has no recording step. Without this, a nearly constant column plus a
        trace of the others would pass for a finely resolved axis.
        """
        windows = (axis.best_window(resolution) for axis in self._column_axes)
        return min((window.half_width for window in windows), default=0.0) / 2

    @cached_property
    def _column_axes(self) -> list[Axis]:
        return [Axis.of(values, self.sigma) for values in self.points.T if values.any()]


def best_plane(
    cloud: Cloud, resolution: float, starts: int = 4, steps: int = 40, seed: int = 0
) -> Plane:
    """Climb from the principal plane and from seeded others, as local optima are many."""
    random = np.random.default_rng(seed)
    basis, at_least = cloud.components, cloud.narrowest(resolution)
    others = [basis @ random.normal(size=(basis.shape[1], 2)) for _ in range(starts - 1)]
    climbed = [
        _climb(cloud, _orthonormal(start), resolution, at_least, steps)
        for start in [basis[:, :2], *others]
    ]
    best = max([cloud.principal_plane(resolution), *climbed], key=lambda plane: plane.information)
    wider_first = np.argsort([-window.half_width for window in best.windows], kind="stable")
    narrowest = min(at_least, *(window.half_width for window in best.windows))
    return cloud.plane(_signed(best.weights[:, wider_first]), resolution, narrowest)


def _leading_components(points: np.ndarray, leading: float) -> np.ndarray:
    centred = points - points.mean(axis=0)
    rows, columns = centred.shape
    if columns > max(rows, _WIDEST_COVARIANCE) and rows > 1:
        _, spreads, across = np.linalg.svd(centred, full_matrices=False)
        variances, directions = spreads**2, across.T
    else:
        variances, directions = np.linalg.eigh(centred.T @ centred)
        variances, directions = variances[::-1], directions[:, ::-1]
    needed = np.count_nonzero(np.cumsum(variances) < leading * variances.sum()) + 1
    if leading < 1:
        thinnest = _THINNEST_COMPONENT * (variances.sum() / columns)
        needed = min(needed, np.count_nonzero(variances > thinnest))
    return directions[:, : max(needed, 2)]


def _climb(
    cloud: Cloud, weights: np.ndarray, resolution: float, at_least: float, steps: int
) -> Plane:
    """Alternate gradient steps with the exact window search; keep a step only if it gains."""
    plane, stride = cloud.plane(weights, resolution, at_least), 0.3
    slope = _slope(cloud, plane, resolution)
    for _ in range(steps):
        if stride < 1e-4 or not (steepness := np.linalg.norm(slope)) > 0:
            break
        moved = _orthonormal(plane.weights + stride * slope / steepness)
        trial = cloud.plane(moved, resolution, at_least)
        if trial.information > plane.information:
            plane, slope, stride = trial, _slope(cloud, trial, resolution), min(stride * 1.5, 0.5)
        else:
            stride /= 2
    return plane


def _slope(cloud: Cloud, plane: Plane, resolution: float) -> np.ndarray:
    """The gradient of IC along the orthonormal pairs within the leading components.

    IC jumps when a point crosses the window's edge, and those jumps are most of what there is
    to gain, so the edge is blurred to make them part of the gradient.
    """
    centres = np.array([window.centre for window in plane.windows])
    c = np.array([window.half_width for window in plane.windows]) / cloud.sigma
    z = (cloud.points @ plane.weights - centres) / cloud.sigma
    inside = (1 + np.tanh((c - np.abs(z)) / (2 * _SOFT_EDGE * c))) / 2
    jump = c**2 / 2 + np.log(np.sqrt(2 * np.pi) / (2 * resolution * c)) + log_tail(c)
    pull = inside * z - np.sign(z) * jump * inside * (1 - inside) / (_SOFT_EDGE * c)
    # The window follows the median, so a shift of all points together gains nothing.
    pull -= inside * pull.sum(axis=0) / inside.sum(axis=0)
    slope = cloud.components @ (cloud.components.T @ (cloud.points.T @ pull))
    overlap = plane.weights.T @ slope
    return slope - plane.weights @ (overlap + overlap.T) / 2


def _orthonormal(weights: np.ndarray) -> np.ndarray:
    left, _, right = np.linalg.svd(weights, full_matrices=False)
    return left @ right


def _signed(weights: np.ndarray) -> np.ndarray:
    """Point each axis the way its heaviest column grows."""
    return weights * np.sign(weights[np.abs(weights).argmax(axis=0), [0, 1]])
