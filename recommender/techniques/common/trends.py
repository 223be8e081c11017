"""Trend lines: the setting, a fitted trend, and its slope in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.table import Floats
from recommender.plotting import words
from recommender.plotting.guides import Units
from recommender.plotting.periods import UNITS
from recommender.techniques.settings import Setting

TREND = Setting(
    "trend",
    "Trend line",
    "choice",
    "A straight line gives one slope; a smooth one follows the bends.",
    "none",
    choices=(("none", "None"), ("straight", "Straight"), ("smooth", "Smooth")),
)
# The name of the column of fitted values in a chart's values.
FITTED = "trend"
CHANCE = 0.05
FEWEST = 3
# A trend is drawn through this many places.
PLACES = 80
MOST_NAMED = 5
# The change over one of more periods than this is too small to mean much.
MOST_STEPS = 120


@dataclass(frozen=True)
class Trend:
    """One group's curve, with the slope and p-value of the straight line through the same data.

    On a log axis, the slope is that of the logarithms to base 10.
    """

    label: str
    colour: str
    x: Floats
    y: Floats
    slope: float
    p_value: float

    @property
    def by_chance(self) -> bool:
        return self.slope != 0 and self.p_value >= CHANCE

    def at(self, x: Floats, log_x: bool = False, log_y: bool = False) -> Floats:
        """The curve as drawn, and NaN beyond its ends."""
        across, up = (np.log10 if log else np.asarray for log in (log_x, log_y))
        y = np.interp(across(x), across(self.x), up(self.y), np.nan, np.nan)
        return 10**y if log_y else y


def smoothing_span(count: float) -> float:
    """The share of the data behind each place of a smooth trend. More data bears finer bends."""
    return float(np.interp(math.log10(count), [1.3, 3.5], [0.75, 0.25]))


@dataclass(frozen=True)
class Wording:
    """How slopes are said: as the change in `subject` over one `step` of x, called `each`."""

    subject: str
    units: Units
    step: float
    each: str
    log: bool = False

    def change(self, trend: Trend) -> str:
        """ "rises by 3.2 kg"."""
        if not (change := trend.slope * self.step):
            return "stays level"
        size = self.units.difference(abs(change))
        if self.log:
            factor = 10 ** min(change, 300)
            if factor >= 3:
                return f"grows {words.number(factor)}-fold"
            size = f"{words.number(100 * abs(factor - 1))}%"
        return f"{'rises' if change > 0 else 'falls'} by {size}"

    def hover(self, trend: Trend, kind: str) -> str:
        whose = f" of {words.brief(trend.label)}" if trend.label else ""
        if kind != "straight":
            return f"Trend{whose}"
        return f"The trend{whose} {self.change(trend)} {self.each}"

    def finding(self, trends: Sequence[Trend], kind: str) -> str:
        lines = "line" + "s" * (len(trends) > 1)
        opening = f"On the trend {lines}" if kind == "straight" else "Fitted with a straight line"
        parts, each = [], f" {self.each}"
        for trend in trends:
            whose = f" for {words.brief(trend.label)}" if trend.label else ""
            # The step is named once, with the first slope.
            parts.append(self.change(trend) + each * bool(trend.slope) + whose)
            each = "" if trend.slope else each
        claim = f"{opening}, {self.subject} {words.listing(parts, MOST_NAMED)}."
        return " ".join(filter(None, [claim, chance_sentence(trends)]))


def chance_sentence(trends: Sequence[Trend]) -> str:
    if not (unsure := [words.brief(trend.label) for trend in trends if trend.by_chance]):
        return ""
    if len(unsure) == len(trends):
        which = "The slope cannot" if len(trends) == 1 else "None of the slopes can"
        return f"{which} be told from chance."
    return f"For {words.listing(unsure, MOST_NAMED)}, the slope cannot be told from chance."


def step_along(column: Column, log: bool = False, unit: str = "") -> tuple[float, str]:
    """A round step that fits the column's range a few times, and its name. `unit` is of time."""
    name, span = words.name(column), column.high - column.low
    if log:
        return math.log10(2), f"with each doubling of {name}"
    if column.kind is Kind.TIME:
        fitting = [u for u in UNITS if 2 * UNITS[u] <= span and u not in ("quarter", "decade")]
        own = unit in UNITS and span <= MOST_STEPS * UNITS[unit]
        unit = unit if own else (fitting or ["second"])[-1]
        return UNITS[unit], f"per {unit}"
    step = (
        1.0
        if 2 <= span < 200 or not 0 < span < math.inf
        else 10 ** math.floor(math.log10(span / 2))
    )
    return step, f"with each step of {words.amount(step, column)} in {name}"
