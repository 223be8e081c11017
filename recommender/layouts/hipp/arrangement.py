"""Makes room for a few circles while keeping the distances between them in proportion."""

from collections.abc import Callable

import numpy as np

# How much wider than their disc the places are drawn out; fitting them back shrinks the circles.
STRETCHES = np.geomspace(0.6, 3.6, 15)
STEPS = 50
PADDING = 1.04
OVERLAP_WEIGHT = 30
# The least correlation of the new distances with the old at which the arrangement counts as kept.
KEPT = 0.97


def make_room(
    centres: np.ndarray, radii: np.ndarray, part: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """The tightest arrangement without overlap that is still like that of `centres`.

    `centres` are complex and fill the unit disc. `part` removes the little overlap that
    majorisation leaves. If no stretch keeps the arrangement, the widest is given.
    """
    pairs = np.triu_indices(len(centres), 1)
    wanted = np.abs(centres[:, None] - centres)[pairs]

    def is_kept(moved: np.ndarray) -> bool:
        return _correlation(wanted, np.abs(moved[:, None] - moved)[pairs]) >= KEPT

    tried = _majorise(STRETCHES[:, None] * centres, PADDING * (radii[:, None] + radii))
    for each in filter(is_kept, tried[:-1]):
        if is_kept(parted := part(each)):
            return parted
    return part(tried[-1])


def _majorise(starts: np.ndarray, touching: np.ndarray) -> np.ndarray:
    """Stress majorisation of each row of `starts`: pairs keep their distance, or else touch."""
    others = 1 - np.eye(len(touching))
    wanted = np.maximum(np.abs(starts[:, :, None] - starts[:, None]), touching)
    centres = starts
    for step in range(STEPS):
        offsets = centres[:, :, None] - centres[:, None]
        gaps = np.maximum(np.abs(offsets), 1e-12)
        # Overlap costs little at first, so that circles can still slide past each other.
        pressing = (gaps < touching) * (OVERLAP_WEIGHT * step / STEPS)
        errors = (wanted - gaps) + pressing * (touching - gaps)
        moves = (errors / gaps * offsets).sum(axis=2)
        centres = centres + 0.7 * moves / (others * (1 + pressing)).sum(axis=2)
    return centres


def _correlation(before: np.ndarray, after: np.ndarray) -> float:
    """Pearson's; 1 where the distances were all alike, as there was no order to lose."""
    if np.ptp(before) < 0.01 * before.max():
        return 1.0
    return float(np.corrcoef(before, after)[0, 1]) if np.ptp(after) else 0.0
