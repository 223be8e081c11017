"""Scales: the values that an axis spans, its bins and ticks, and when to take logarithms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column, Kind
from recommender.data.table import Bins, Floats
from recommender.errors import ChartfitError
from recommender.plotting import words

# The first and last milliseconds of the years that plotly's date axes can show.
_DATE_LIMITS = (-62_135_596_800_000, 253_402_300_799_000)


def require_values(column: Column) -> None:
    if not column.present:
        if column.unfiltered.present:
            raise ChartfitError(
                f"The column {column.name!r} has no value in the rows that pass the filters. "
                "Widen them, or choose another column."
            )
        raise ChartfitError(f"The column {column.name!r} is empty. Choose another one.")


@dataclass(frozen=True)
class Scale:
    """What an axis shows. `title` is plain text."""

    title: str
    low: float
    high: float
    log: bool = False
    time: bool = False
    grain: str = ""
    whole: bool = False
    unit: str = ""

    @classmethod
    def of(cls, column: Column, log: bool = False) -> "Scale":
        """The scale from a column's least value to its greatest."""
        require_values(column)
        if log and (column.kind is Kind.TIME or column.low <= 0):
            raise ChartfitError(
                f"A log axis needs numbers above zero, but {column.name!r} goes down to "
                f"{column.label(column.low)}. Use a linear axis."
            )
        time = column.kind is Kind.TIME
        about = column.grain, column.whole, column.shown_unit
        return cls(column.title, column.low, column.high, log, time, *about)

    def bins(self, column: str, count: int, centred: bool = False) -> Bins:
        return Bins(column, self.low, self.high, count, self.log, centred)

    def plotted(self, values: Floats) -> NDArray[Any]:
        """Values as plotly wants them. It would read bare milliseconds in the viewer's zone."""
        if not self.time:
            return values
        return np.clip(values, *_DATE_LIMITS).round().astype("datetime64[ms]")


def wants_log(column: Column) -> bool:
    """Whether skew squeezes most values into a corner, and logarithms would spread them."""
    if column.kind is not Kind.NUMBER or column.sample_distinct < 12:
        return False
    low, middle, high = column.sample_deciles[1::4]
    if not 0 < 4 * low <= high or not 0 < 15 * column.low <= column.high:
        return False
    linear = (middle - column.low) / (column.high - column.low)
    logged = math.log(middle / column.low) / math.log(column.high / column.low)
    return bool(linear < 0.125 and logged > 0.2)


def log_notes(scales: Sequence[Scale]) -> tuple[str, ...]:
    names = [words.brief(scale.title) for scale in scales if scale.log]
    verb = "is" if len(names) == 1 else "are"
    note = f"{words.listing(names)} {verb} on a log scale, which spreads out the small values."
    return (note,) if names else ()


def nice_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least * (1 - 1e-9))


def log_ticks(low: float, high: float, most: int) -> list[float]:
    """Round values between `low` and `high`, about evenly spread on a log scale."""
    powers = range(math.floor(math.log10(low)), min(math.ceil(math.log10(high)), 307) + 1)
    ticks: list[float] = []
    for steps in ((1, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [v for p in powers for s in steps if low <= (v := s * 10.0**p) <= high]
        if len(ticks) <= most:
            break
    return ticks[:: -(-len(ticks) // most)] if len(ticks) > 1 else [low, high]


def recording_step(column: Column) -> float:
    """The step to which the values were rounded, or 0 if the sample shows none."""
    values = column.sampled.unique
    if len(values) < 2 or len(values) > 0.9 * len(column.sample_present) > 50:
        return 1.0 if column.whole else 0.0
    step = float(f"{np.diff(values).min():.6g}")
    steps = (values - values[0]) / step
    return step if np.abs(steps - steps.round()).max() < 1e-3 else 1.0 if column.whole else 0.0


def even_bins(column: Column, low: float, high: float, wanted: int, round_: bool = True) -> Bins:
    """At most about `wanted` equal bins, each a whole number of recording steps wide.

    Bins of any other width would catch more steps in some than in others, and show false stripes.
    """
    step, least = recording_step(column), (high - low) / wanted
    if not 0 < least < math.inf:
        return Bins(column.name, low, high, 1)
    width = nice_step(least) if round_ and column.kind is Kind.NUMBER else least
    if step and width <= step:
        count = round((high - low) / step) + 1
        return Bins(column.name, low - step / 2, low + (count - 0.5) * step, count)
    width = math.ceil(width / step - 1e-9) * step if step else width
    start = math.floor(low / width + 1e-9) * width if round_ else low - step / 2
    count = math.floor((high - start) / width + (1e-9 if step else -1e-9)) + 1
    return Bins(column.name, start, start + count * width, max(count, 1))


def bulk(column: Column) -> tuple[float, float]:
    """The range without far outliers: those that lie a whole bulk's width beyond the bulk."""
    values = column.sample_present
    if len(values) < 10:
        return column.low, column.high
    share = max(0.01, 2.5 / len(values))
    low, high = np.quantile(values, [share, 1 - share], method="nearest").tolist()
    if (reach := high - low) == 0:
        return column.low, column.high
    return (
        low if column.low < low - reach else column.low,
        high if column.high > high + reach else column.high,
    )
