"""Numbers cut into a few coloured classes at round breaks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from recommender.data.table import Floats, Ints
from recommender.plotting import theme, words
from recommender.plotting.groups import Grouping
from recommender.plotting.scales import log_ticks

SPACINGS = {"even": "Even steps", "log": "Growing steps", "quantile": "Equally many in each"}
# From little to much, and from zero down and up. No class is grey, which means "no data".
SEQUENTIAL = ("#e3efb0", "#9bd4b4", "#4bb0c4", "#2378b5", "#234a96", "#1b1c5c")
BELOW, ABOVE = ("#fbd9a8", "#ec8a3a", "#a23c0a"), ("#bfe0ee", "#4f9fcf", "#1d4690")
# Steps do not suit the values if one class would hold more than this share of them.
FULLEST = 0.5
# A break may move this share of the way to its neighbour to become a round number.
LEEWAY = 0.35
# Classes of whole numbers below this are labelled by their first and last: "2 to 4", "5 to 9".
SMALL_COUNTS = 1_000


@dataclass(frozen=True)
class Classes:
    """A value's class is how many of the `breaks` it reaches."""

    breaks: tuple[float, ...]
    labels: tuple[str, ...]
    colours: tuple[str, ...]
    spacing: str = "even"

    @classmethod
    def of(
        cls, values: Floats, most: int = 6, spacing: str | None = None, percent: bool = False
    ) -> "Classes":
        """Up to `most` classes. Values on both sides of zero get two hues, in mirrored steps."""
        different = np.unique(values := values[np.isfinite(values)])
        low, high = different[0], different[-1]
        if len(different) <= most:
            firsts, breaks, spacing = different, different[1:].tolist(), spacing or "even"
            labels = _written(different.tolist(), percent)
        else:
            if low < 0 < high:
                sizes, spacing = _spaced(np.append(np.abs(values), 0), most // 2, spacing)
                breaks = [*(-size for size in sizes[::-1]), 0.0, *sizes]
            else:
                breaks, spacing = _spaced(values, most, spacing)
            whole = not percent and bool(np.all(different == different.round()))
            breaks = sorted({float(math.ceil(one)) for one in breaks}) if whole else breaks
            breaks = [one for one in breaks if low < one <= high] or [float(high)]
            firsts, ends = np.array([low, *breaks]), _written(breaks, percent)
            labels = [f"under {ends[0]}", *map(" to ".join, pairwise(ends)), f"{ends[-1]} or more"]
            if whole and low >= 0 and breaks[-1] < SMALL_COUNTS:
                spans = (dict.fromkeys([f"{a:.0f}", f"{b - 1:.0f}"]) for a, b in pairwise(firsts))
                labels[:-1] = map(" to ".join, spans)
        colours = _shades(SEQUENTIAL, len(firsts))
        if low < 0 < high:
            below = int(np.count_nonzero(firsts < 0))
            steps = max(below, len(firsts) - below)
            colours = _shades(BELOW, steps)[:below][::-1] + _shades(ABOVE, steps)
        return cls((*breaks,), (*labels,), (*colours[: len(firsts)],), spacing)

    @classmethod
    def of_categories(cls, groups: Grouping) -> "Classes":
        """A class for each slot, where the values are slots."""
        return cls((*range(1, groups.key.slots),), groups.labels, (*groups.colours,))

    def locate(self, values: Floats) -> Ints:
        """Each value's class, or -1 if it is missing."""
        # An average of 0.1, 0.2 and 0.3 must not fall short of the break at 0.2.
        found = np.searchsorted(self.breaks, values + np.abs(values) * 1e-14, side="right")
        return np.where(np.isnan(values), -1, found)


def _shades(ramp: Sequence[str], count: int) -> list[str]:
    return theme.shades(ramp, count) if count > 1 else [ramp[len(ramp) // 2]]


def _spaced(values: Floats, most: int, spacing: str | None) -> tuple[list[float], str]:
    """The breaks of the given spacing, or of the plainest that leaves no class too full."""
    if most < 2:
        return [], spacing or "even"
    ways = {"even": _even, "log": _growing, "quantile": _quantiles}
    tried = []
    for name in [spacing] if spacing else ways:
        if breaks := [one for one in ways[name](values, most) if one > values.min()]:
            fullest = np.bincount(np.searchsorted(breaks, values, side="right")).max()
            tried.append((max(fullest / len(values), FULLEST, 1.8 / most), breaks, name))
    if not tried:
        return _even(values, most), "even"
    return min(tried, key=lambda one: one[0])[1:]


def _even(values: Floats, most: int) -> list[float]:
    """The end classes are open, so a few far values do not stretch the steps."""
    low, high = np.quantile(values, [0.02, 0.98], method="nearest").tolist()
    low, high = (low, high) if high > low else (float(values.min()), float(values.max()))
    power = 10.0 ** math.floor(math.log10(high / most - low / most))
    whole = bool(np.all(values == values.round()))
    for step in (size * power for size in (1, 2, 2.5, 5, 10, 20)):
        first, last = math.floor(low / step + 1e-9) + 1, math.ceil(high / step - 1e-9)
        if last - first < most and not (whole and step % 1):
            break
    return [float(f"{at * step:.15g}") for at in range(first, max(last, first + 1))]


def _growing(values: Floats, most: int) -> list[float]:
    if values.min() < 0 or not (positive := values[values > 0]).size:
        return []
    low, high = np.quantile(positive, [0.5 / most, 1 - 0.1 / most]).tolist()
    if high < 8 * low:
        return []
    ticks = [float(f"{tick:.6g}") for tick in log_ticks(low, high, most - 1)]
    if max(most - 2, 3) <= len(ticks) < most:
        return ticks
    return _rounded(np.geomspace(low, high, 2 * most - 1)[1::2], low / 2, high * 2)


def _quantiles(values: Floats, most: int) -> list[float]:
    """Of the values above the least, since a heap of zeros would take several classes."""
    low, high = float(values.min()), float(values.max())
    targets = np.quantile(values[values > low], np.arange(1, most) / most, method="higher")
    return _rounded(np.unique(targets), low, high)


def _rounded(targets: Floats, low: float, high: float) -> list[float]:
    """Each target as the roundest number near it."""
    gaps, found = np.diff([low, *targets, high]), set()
    for target, before, after in zip(targets.tolist(), gaps, gaps[1:], strict=False):
        top = math.floor(math.log10(abs(target))) if target else 0
        steps = (size * 10.0**p for p in range(top, top - 14, -1) for size in (10, 5, 2))
        options = (round(target / step) * step for step in steps)
        reach = LEEWAY * before, LEEWAY * min(after, 2 * before)
        near = (one for one in options if -reach[0] <= one - target <= reach[1])
        found.add(float(f"{next(near, target):.15g}"))
    return sorted(found)


def _written(values: Sequence[float], percent: bool) -> list[str]:
    """As briefly as keeps them true."""
    values = [100 * value if percent else value for value in values]
    texts = [words.short_number(value) for value in values]
    if 1e4 <= max(map(abs, values)) < 1e15:
        thousands = (words.number(v / 1e3) + "k" if 1e3 <= abs(v) < 1e4 else "" for v in values)
        texts = [short or text for short, text in zip(thousands, texts, strict=True)]
    rounded = all(float(f"{value:.3g}") == float(f"{value:.12g}") for value in values)
    exact = all(float(f"{value:.8g}") == float(f"{value:.13g}") for value in values)
    if len(set(texts)) < len(texts) or (exact and not rounded):
        longer = ([words.number(value, digits) for value in values] for digits in (8, 12, 17))
        texts = next((one for one in longer if len(set(one)) == len(one)), texts)
    return [text + "%" * percent for text in texts]
