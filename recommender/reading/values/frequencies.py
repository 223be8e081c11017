"""One series given several times in one column: by year, by quarter and by month."""

import numpy as np

from recommender.reading.values.texts import Texts
from recommender.reading.values.times import WrittenTimes

_DAYS = {"year": 365.25, "quarter": 365.25 / 4, "month": 365.25 / 12}
# The share of its periods that a series has, and that another must have in common with it.
COMPLETE, SHARED = 0.8, 0.5


def stacked_grain(column: WrittenTimes, texts: Texts) -> str | None:
    """The grain with the most periods, if the other grains cover the same time again.

    Records dated only to a year or a month are no such stack: their periods recur unevenly.
    """
    if column.grains is None or texts.codes is None:
        return None
    days = column.days["ymd"]
    dated = np.isfinite(days)
    grains = {grain: dated & (column.grains == grain) for grain in _DAYS}
    if not np.array_equal(np.logical_or.reduce(list(grains.values())), dated):
        return None
    kept = max(reversed(grains), key=lambda grain: grains[grain].sum())
    ours, others = days[grains[kept]], days[dated & ~grains[kept]]
    if len(ours) < 4 or not len(others):
        return None
    rows = np.bincount(texts.codes.drop_null().to_numpy(), minlength=len(days))[dated]
    even = rows.max() <= 2 * np.median(rows) and rows.min() >= np.median(rows) / 2
    complete = len(ours) >= COMPLETE * (np.ptp(ours) / _DAYS[kept] + 1)
    years = [part.astype("datetime64[D]").astype("datetime64[Y]") for part in (ours, others)]
    repeated = max(np.isin(*years).mean(), np.isin(*reversed(years)).mean()) >= SHARED
    return kept if even and complete and repeated else None
