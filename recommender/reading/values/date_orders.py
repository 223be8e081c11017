"""Which of several possible date orders makes a column a regular series."""

import numpy as np

from recommender.data.table import DAY
from recommender.reading.values.times import Floats, WrittenTimes

# A step this many times the usual one is a gap in a log.
GAP_STEPS = 4
FEWEST_DAYS = 5


def most_regular(column: WrittenTimes, usual: str) -> str:
    """The `usual` order, unless another that explains as many cells is clearly more regular."""
    best = usual
    for order in column.orders:
        if order != usual and _is_more_regular(column, order, best):
            best = order
    return best


def _is_more_regular(column: WrittenTimes, order: str, rival: str) -> bool:
    both = np.isfinite(column.days[order]) & np.isfinite(column.days[rival])
    if both.sum() < 3:
        return False
    ours, theirs = (np.diff(column.days[which][both]) for which in (order, rival))
    clock = np.diff(column.clock[both]) / DAY
    if 0 < (step := np.median(np.abs(ours + clock))) < 1:
        # A log runs on across midnight; the wrong order opens a month or a year there.
        gaps = [
            np.count_nonzero(np.abs(days + clock) > GAP_STEPS * step) for days in (ours, theirs)
        ]
        if gaps[0] != gaps[1]:
            return bool(gaps[0] < gaps[1])
    steadier = 3 * _irregularity(ours) < _irregularity(theirs) - 3
    if order != "ymd":
        return steadier
    # Year first is rare, and crowds the first days of all months into one year. So it must sort.
    if len(ours) + 1 < FEWEST_DAYS or not _runs_one_way(ours):
        return False
    if not _runs_one_way(theirs):
        return steadier
    # Consecutive days, or the same day of consecutive years? Yearly figures open or close a month.
    year = 1970 + column.days[order][both][0] // 365.25
    return bool(np.abs(ours).max() <= 4 and 2001 < year < 2030)


def _irregularity(steps: Floats) -> float:
    return float(np.abs(steps - np.median(steps)).mean())


def _runs_one_way(steps: Floats) -> bool:
    return bool((steps >= 0).all() or (steps <= 0).all())
