"""Straight, smooth and moving trends, worked out from sums so that no rows are needed."""

import math
from dataclasses import dataclass

import numpy as np

from recommender.data.table import Floats

# A difference of two sums below this share of them is rounding.
ROUNDING = 1e-12
# However alike a series' neighbours are, its test keeps this many degrees of freedom.
LEAST_FREEDOM = 2


@dataclass(frozen=True)
class Fit:
    """A least-squares line, and the share of the variance that it explains."""

    slope: float
    intercept: float
    explained: float

    def at(self, x: Floats) -> Floats:
        return self.intercept + self.slope * x

    def p_value(self, freedom: float) -> float:
        """Of the two-sided t test of the slope."""
        if freedom <= 0 or self.explained >= 1:
            return float(freedom <= 0)
        return _two_sided(math.sqrt(freedom * self.explained / (1 - self.explained)), freedom)


def _two_sided(t: float, freedom: float) -> float:
    from scipy.special import stdtr

    return float(2 * stdtr(freedom, -abs(t)))


def point_sums(x: Floats, y: Floats, weights: Floats) -> Floats:
    """The sums that the fits take: a column for each cell, of 1, x, y, x², xy and y²."""
    return weights * np.array([np.ones_like(x), x, y, x * x, x * y, y * y])


def straight_fit(sums: Floats) -> Fit:
    """The line through all cells. It is level where x or y does not vary."""
    n, x, y, xx, xy, yy = sums.sum(axis=1).tolist()
    across, both, up = xx - x * x / n, xy - x * y / n, yy - y * y / n
    if across <= ROUNDING * xx or up <= ROUNDING * yy:
        return Fit(0.0, y / n, 0.0)
    slope = both / across
    return Fit(slope, (y - slope * x) / n, min(slope * both / up, 1.0))


def smooth_fit(sums: Floats, at: Floats, span: float) -> Floats:
    """Local lines through the nearest `span` of the weight, with tricube weights (LOESS)."""
    centres, fitted = sums[1] / sums[0], []
    for place in at:
        distances = np.abs(centres - place)
        order = np.argsort(distances, kind="stable")
        enough = int(np.searchsorted(sums[0][order].cumsum(), span * sums[0].sum()))
        # The furthest cell gets next to no weight, and a line needs a few that do.
        reach = 1.001 * distances[order[min(max(enough, 3), len(order) - 1)]]
        weights = (1 - np.minimum(distances / (reach or 1), 1) ** 3) ** 3
        fitted.append(straight_fit(sums * weights).at(place))
    return np.array(fitted)


def serial_p_value(x: Floats, y: Floats, fit: Fit) -> float:
    """The slope's p-value for a series, whose neighbouring points are not independent.

    The points count for fewer by the lag-1 autocorrelation of the residuals. That would also deny
    steady growth along a curve, so the steps between points are tested for a drift too.
    """
    if len(x) < 3 or not fit.slope:
        return 1.0
    residuals, steps = y - fit.at(x), np.diff(y)
    alike = max(float(residuals[1:] @ residuals[:-1] / (residuals @ residuals or 1)), 0)
    freedom = max(len(x) * (1 - alike) / (1 + alike) - 2, min(len(x) - 2, LEAST_FREEDOM))
    error, drift = steps.std(ddof=1) / math.sqrt(len(steps)), 1.0
    if error and steps.mean() * fit.slope > 0:
        drift = _two_sided(steps.mean() / error, len(steps) - 1)
    return min(fit.p_value(freedom), drift)


def moving_average(values: Floats, window: int) -> Floats:
    """The centred mean of `window` values, without the `window // 2` at each end that have none.

    An even window reaches half a value further on each side, which keeps it centred.
    """
    totals = np.concatenate([[0], np.cumsum(values)])
    means = (totals[window:] - totals[:-window]) / window
    return means if window % 2 else (means[1:] + means[:-1]) / 2
