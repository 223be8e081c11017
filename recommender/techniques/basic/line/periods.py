"""Units of time, and which of them suit a column."""

import math
from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column
from recommender.data.table import DAY, Bins, Floats

# Each unit's length in milliseconds; that of a calendar unit is its average.
UNITS = {
    "second": 1_000.0,
    "minute": 60_000.0,
    "hour": 3_600_000.0,
    "day": DAY,
    "week": 7 * DAY,
    "month": 30.436875 * DAY,
    "quarter": 91.310625 * DAY,
    "year": 365.2425 * DAY,
    "decade": 3652.425 * DAY,
}
MONTHS = {"month": 1, "quarter": 3, "year": 12, "decade": 120}
# 1970 began on a Thursday, and weeks begin on Mondays.
FIRST_MONDAY = 4 * DAY


def _months(times: Floats) -> np.ndarray:
    return np.floor(times).astype("datetime64[ms]").astype("datetime64[M]").astype(np.int64)


def _times(months: np.ndarray) -> Floats:
    return months.astype("datetime64[M]").astype("datetime64[ms]").astype(np.int64).astype(float)


def period_start(times: Floats, unit: str, later: int = 0) -> Floats:
    """The start of each time's period, or of the one that is `later` periods on."""
    if unit in MONTHS:
        return _times((_months(times) // MONTHS[unit] + later) * MONTHS[unit])
    origin = FIRST_MONDAY if unit == "week" else 0
    return (np.floor((times - origin) / UNITS[unit]) + later) * UNITS[unit] + origin


@dataclass(frozen=True)
class Periods:
    """The periods that cover a column. `edges` are their starts, and the end of the last."""

    key: Bins
    edges: Floats

    @classmethod
    def of(cls, column: Column, unit: str) -> "Periods":
        """Calendar periods differ in length, so they are counted by day and folded afterwards."""
        first, last = period_start(np.array([column.low, column.high]), unit)
        end = float(period_start(np.array([last]), unit, 1)[0])
        count = round((end - first) / (DAY if unit in MONTHS else UNITS[unit]))
        key = Bins(column.name, float(first), end, count)
        if unit not in MONTHS:
            return cls(key, key.edges().round())
        start, stop = _months(np.array([first, end]))
        return cls(key, _times(np.arange(start, stop + 1, MONTHS[unit])))

    def fold(self, slots: np.ndarray) -> np.ndarray:
        """The period of each of the key's slots."""
        middles = self.key.low + (slots + 0.5) * (self.key.high - self.key.low) / self.key.count
        return np.searchsorted(self.edges, middles) - 1


def typical_gap(column: Column) -> float:
    """The usual time between one recorded moment and the next, judged by the sample."""
    gaps = np.diff(np.unique(column.sample_present))
    return float(np.quantile(gaps, 0.25)) if len(gaps) else math.inf


def period_count(column: Column, unit: str) -> float:
    return (column.high - column.low) / UNITS[unit] + 1
