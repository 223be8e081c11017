"""Which ribbons a reader can follow from one axis to the next."""

from dataclasses import dataclass

import numpy as np

from recommender.layouts.ribbons import Ribbons, ease
from recommender.metrics.ribbon_overlap import clear_widths, rival_crossings

THINNEST = 1.5
# Rise over run. Steeper ribbons run along the axes, and their ends are hard to match.
STEEPEST = 2
LEAST_CLEAR = 0.5
# At each crossing with a ribbon of like or greater width, the eye may take the wrong one.
MOST_RIVALS = 10
STEEP, BURIED, THIN = "too steep", "buried among others", "too thin"
# Off centre, since crossings in even tables line up in mirrored places and would be overcounted.
_CUTS = (np.arange(24) + 0.25) / 24


@dataclass(frozen=True)
class Clutter:
    """Shares of the rows: in ribbons that pass each of three tests, and that pass them all.

    `alone` is the share of the ribbons' area that lies in one ribbon only.
    """

    thick: float
    gentle: float
    uncovered: float
    traceable: float
    alone: float

    @property
    def cause(self) -> str:
        """The test that the most rows fail."""
        return min((self.gentle, STEEP), (self.uncovered, BURIED), (self.thick, THIN))[1]


def clutter_of(gaps: list[tuple[Ribbons, float]]) -> Clutter:
    """The mean over the gaps between axes, each given as its ribbons and its width."""
    return Clutter(*np.mean([_shares(*gap) for gap in gaps], axis=0).tolist())


def _shares(ribbons: Ribbons, run: float) -> list[float]:
    rise, thickness = ribbons.right_top - ribbons.left_top, ribbons.thickness
    # The eased curve is half as steep again in its middle as a straight line.
    thick = thickness / np.hypot(1, 1.5 * rise / run) >= THINNEST
    # A wide ribbon may rise further: while its ends face each other, it reads as one band.
    gentle = np.abs(rise) <= np.hypot(STEEPEST * run, thickness)
    clear = clear_widths(ribbons.left_top + np.outer(ease(_CUTS), rise), thickness) / thickness
    # The eye travels along the ribbon, so a cut counts by the length of the curve there.
    lengths = np.hypot(run, np.outer(6 * _CUTS * (1 - _CUTS), rise))
    uncovered = np.average(clear, axis=0, weights=lengths) >= LEAST_CLEAR
    # Only thick ribbons are asked about, since the axis's height bounds their number.
    rivals = rival_crossings(ribbons.left_top, ribbons.right_top, thickness, thick)
    uncovered[thick] &= rivals <= MOST_RIVALS
    parts = thick, gentle, uncovered, thick & gentle & uncovered, clear.mean(axis=0)
    return [float(ribbons.rows @ part / ribbons.rows.sum()) for part in parts]
