"""Calendar arithmetic on times, which travel as milliseconds since 1970."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

DAY = 86_400_000
HOUR = 3_600_000


def month_start(months: ArrayLike) -> NDArray[np.float64]:
    """The time at which each month begins, counting months from January 1970."""
    return np.asarray(months, np.int64).astype("M8[M]").astype("M8[ms]").astype(np.float64)


def _months(days: NDArray[np.int64]) -> NDArray[np.int64]:
    return days.astype("M8[D]").astype("M8[M]").astype(np.int64)


_OF_DAYS: dict[str, Callable[[NDArray[np.int64]], NDArray[Any]]] = {
    "months": _months,
    "year": lambda days: _months(days) // 12 + 1970,
    "quarter": lambda days: _months(days) % 12 // 3 + 1,
    "month": lambda days: _months(days) % 12 + 1,
    "day": lambda days: days - month_start(_months(days)) // DAY + 1,
    # 1 January 1970 was a Thursday.
    "weekday": lambda days: (days + 3) % 7 + 1,
}


def date_part(part: str, times: ArrayLike) -> NDArray[np.float64]:
    """The year, quarter, month, day, weekday, hour or `months` since 1970; NaN stays NaN."""
    times = np.atleast_1d(np.asarray(times, np.float64))
    if part == "hour":
        hours = np.floor(times / HOUR)
        return hours - 24 * np.floor(hours / 24)
    days = np.floor(times / DAY)
    first, last = np.fmin.reduce(days, initial=np.inf), np.fmax.reduce(days, initial=-np.inf)
    if first > last:
        return days
    if last - first < len(days):
        # The calendar is slow, so each day is worked out once. Missing times pick the last entry.
        lookup = np.append(_OF_DAYS[part](np.arange(int(first), int(last) + 1)), np.nan)
        return lookup.take(np.fmax(days - first, -1).astype(np.intp))
    parts = _OF_DAYS[part](np.fmax(days, first).astype(np.int64))
    return np.where(np.isnan(days), np.nan, parts)
