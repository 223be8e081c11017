"""Units of time, and which of them suit a column."""

import math

import numpy as np

from recommender.data.column import Column, date_words, time_label
from recommender.data.table import DAY, Bins, Floats, Months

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
_NAMED = ("year", "quarter", "month")
# 1970 began on a Thursday, and weeks begin on Mondays.
FIRST_MONDAY = 4 * DAY


def _months(times: Floats) -> np.ndarray:
    return np.floor(times).astype("datetime64[ms]").astype("datetime64[M]").astype(np.int64)


def period_start(times: Floats, unit: str, later: int = 0) -> Floats:
    """The start of each time's period, or of the one that is `later` periods on."""
    if unit in MONTHS:
        months = (_months(times) // MONTHS[unit] + later) * MONTHS[unit]
        return months.astype("datetime64[M]").astype("datetime64[ms]").astype(np.int64) * 1.0
    origin = FIRST_MONDAY if unit == "week" else 0
    return (np.floor((times - origin) / UNITS[unit]) + later) * UNITS[unit] + origin


def period_key(column: Column, unit: str) -> Bins | Months:
    """A slot for each period from the column's first time to its last."""
    ends = period_start(np.array([column.low, column.high]), unit)
    if unit in MONTHS:
        first, last = _months(ends).tolist()
        return Months(column.name, first, (last - first) // MONTHS[unit] + 1, MONTHS[unit])
    count = round((ends[1] - ends[0]) / UNITS[unit]) + 1
    return Bins(column.name, float(ends[0]), float(ends[0]) + count * UNITS[unit], count)


def period_label(column: Column, start: float, unit: str) -> str:
    """The period that begins at `start`, as a sentence names it."""
    label = date_words(start, unit) if unit in _NAMED else column.shown(start)
    return f"the {unit} from {label}" if unit in ("week", "decade") else label


def period_value(column: Column, start: float, unit: str) -> str:
    """The same in ISO order, for filters and tables of values."""
    label = time_label(start, unit) if unit in _NAMED else column.label(start)
    return f"the {unit} from {label}" if unit in ("week", "decade") else label


def typical_gap(column: Column) -> float:
    """The usual time between one recorded moment and the next, judged by the sample."""
    gaps = np.diff(column.sampled.unique)
    return float(np.quantile(gaps, 0.25)) if len(gaps) else math.inf


def period_count(column: Column, unit: str) -> float:
    return (column.high - column.low) / UNITS[unit] + 1


def finest_unit(column: Column, most: int) -> str | None:
    """The shortest unit of which at most so many periods cover the column."""
    fitting = (unit for unit in UNITS if period_count(column, unit) <= most + 1)
    return next((unit for unit in fitting if period_key(column, unit).slots <= most), None)
