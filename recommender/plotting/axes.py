"""Axes for plotly: ticks and titles for a scale, and labels that fit their room."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.conditions import Condition
from recommender.plotting import words
from recommender.plotting.lettering import escape, label, shorten, text_width, wrap
from recommender.plotting.scales import Scale, log_ticks
from recommender.spec import Size

# The least distance between two labels that stand one above the other.
LABEL_PITCH = 13
SLANTED_ROOM = 130
# The least space between two numbers that stand side by side.
TICK_GAP = 8
# An axis may reach this share of its length below zero without having a tick there.
PADDING = 0.05
_TIME_FORMATS = {"year": "%Y", "clock": "%H:%M"}


def axis_title(text: str, length: int) -> dict[str, Any]:
    return {"text": label(text, length + 24, size=13), "font": {"size": 13}, "standoff": 8}


def unit_ticks(unit: str) -> dict[str, Any]:
    """Plotly's options that write ticks, and the values in hover texts, as money or percent."""
    if words.is_currency(unit):
        return {"tickprefix": unit}
    return {"ticksuffix": unit} if unit == "%" else {}


def scale_axis(
    scale: Scale, length: int, limits: Sequence[float] | None = None, upright: bool = False
) -> dict[str, Any]:
    """A plotly axis `length` pixels long, over `limits` (as values) or the scale's own range."""
    low, high = (scale.low, scale.high) if limits is None else limits
    title = scale.title + (" (log scale)" if scale.log else "")
    axis: dict[str, Any] = {
        "title": axis_title(title, length),
        "ticks": "outside",
        "ticklen": 4,
        "tickcolor": "#c6cbd1",
        "tickangle": 0,
    }
    most = max(
        2 + (upright and length >= 72), length // (48 if upright else 64 if length < 400 else 80)
    )
    if scale.log:
        ticks = _spaced_log_ticks(low, high, most + 2, length, upright)
        text = [words.with_unit(words.short_number(t), words.sign(scale.unit)) for t in ticks]
        span = [math.log10(low), math.log10(high)]
        return {**axis, "type": "log", "range": span, "tickvals": ticks, "ticktext": text}
    axis["nticks"] = most + 1
    if scale.time:
        ends = [str(end) for end in scale.plotted(np.array([low, high], float))]
        axis |= {"type": "date", "range": ends, "tickformat": _TIME_FORMATS.get(scale.grain)}
        if scale.grain == "year" and high - low < most * 3.2e10:
            axis["dtick"] = "M12"
        return axis
    if scale.whole and high - low < most:
        axis["dtick"] = 1
    size = max(abs(low), abs(high))
    form = "B" if 1e4 <= size < 1e15 else "none" if 1e-3 <= size < 1e4 else "e"
    axis["separatethousands"] = not 1500 <= low <= high <= 2200
    axis |= unit_ticks(scale.unit)
    return {**axis, "type": "linear", "range": [low, high], "exponentformat": form}


def _spaced_log_ticks(
    low: float, high: float, most: int, length: int, upright: bool
) -> list[float]:
    """As many ticks, up to `most`, as leave a gap between their labels."""
    for count in range(most, 1, -1):
        ticks = log_ticks(low, high, count)
        widths = np.array([text_width(words.short_number(tick)) for tick in ticks])
        needed = LABEL_PITCH if upright else (widths[1:] + widths[:-1]) / 2 + TICK_GAP
        if np.all(np.diff(np.log(ticks)) * length >= needed * math.log(high / low)):
            return ticks
    return log_ticks(low, high, 2)[:1]


def log_tick_labels(low: float, high: float) -> dict[str, Any]:
    """The ticks of a colour bar whose shades are the logarithms of values."""
    ticks = log_ticks(low, high, 6)
    return {"tickvals": np.log10(ticks), "ticktext": [*map(words.short_number, ticks)]}


def hover_field(scale: Scale, field: str, digits: int = 8) -> str:
    """A hover template's line for a value on this scale, such as the field "customdata[0]"."""
    form = "" if scale.time else f":,.{digits}~r"
    value, sign = f"%{{{field}{form}}}", words.sign(scale.unit)
    if sign == "%" or (sign and scale.low >= 0):
        value = value + escape(sign) if sign == "%" else escape(sign) + value
    return f"{escape(words.brief(scale.title))}: {value}"


@dataclass(frozen=True)
class ValueAxis:
    """An axis over `limits` (as values), or the scale's own range, with plotly's `options`."""

    scale: Scale
    limits: Sequence[float] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.scale.title + " (log scale)" * self.scale.log

    @property
    def span(self) -> Sequence[float]:
        return (self.scale.low, self.scale.high) if self.limits is None else self.limits

    def plotly(self, length: int, upright: bool) -> dict[str, Any]:
        axis = scale_axis(self.scale, length, self.span, upright) | dict(self.options)
        if self.span[0] < -PADDING * (self.span[1] - self.span[0]):
            # Plotly would write "$−5". The axis's title still names the currency.
            axis.pop("tickprefix", None)
        return axis


@dataclass(frozen=True)
class LabelAxis:
    """Labels at equal distances: `across` the bottom, or else down the left side."""

    title: str
    labels: tuple[str, ...]
    size: Size
    across: bool
    slanted: bool = False
    # What a click on each label's marks can filter by.
    conditions: tuple[Condition | None, ...] = ()
    # Of all panels together, if there are several: they share the labels down the side.
    chart_width: int = 0

    def turned(self, orientation: str | None) -> "LabelAxis":
        """Across the bottom for "vertical" marks; for None, if every label fits there in full."""
        fits = replace(self, across=True).unbroken if orientation is None else False
        return replace(self, across=fits or orientation == "vertical")

    def slanted_to_fit(self) -> "LabelAxis":
        return replace(self, slanted=self.across and not self.unbroken)

    @property
    def pitch(self) -> float:
        return self.size[0 if self.across else 1] / max(len(self.labels), 1)

    @property
    def room(self) -> float:
        """The width that one label may take."""
        if self.slanted:
            return SLANTED_ROOM
        width = self.chart_width or self.size[0]
        return self.pitch - 6 if self.across else min(240, max(90, 0.3 * width))

    @property
    def unbroken(self) -> bool:
        """Whether every label shows in full, broken at spaces only."""
        return all(
            " ".join(lines) == " ".join(text.split())
            for lines, text in zip(self._lines(), self.labels, strict=True)
        )

    def _lines(self) -> list[list[str]]:
        lines = 2 - self.slanted if self.across else int(min(3, max(1, self.pitch // 16)))
        return [wrap(text, self.room, lines) for text in self.labels]

    @property
    def legible(self) -> NDArray[np.bool_]:
        """Which labels have room, and can still be told apart once cut to fit."""
        shown = [" ".join(lines) for lines in self._lines()]
        least = LABEL_PITCH * 2**0.5 if self.slanted else 0 if self.across else LABEL_PITCH
        times, roomy = Counter(shown), self.pitch >= least
        fine = [not s.endswith("…") or (times[s] == 1 and len(s) > 5) for s in shown]
        return np.array(fine, bool) & roomy

    @property
    def margin(self) -> int:
        lines = self._lines()
        widest = max((text_width(line) for own in lines for line in own), default=0)
        if self.slanted:
            return round(widest * 0.5**0.5) + 52
        return 40 + 15 * max(map(len, lines), default=1) if self.across else round(widest) + 42

    def plotly(self) -> dict[str, Any]:
        """An axis on which group i lies at i. Numbers keep plotly from merging equal labels."""
        last, length = len(self.labels) - 0.5, self.size[0 if self.across else 1]
        return {
            "title": axis_title(self.title, length),
            "range": [-0.5, last] if self.across else [last, -0.5],
            "tickvals": list(range(len(self.labels))),
            "ticktext": ["<br>".join(map(escape, lines)) for lines in self._lines()],
            "tickangle": -45 if self.slanted else 0,
            "ticklabelstandoff": 4,
            "showgrid": False,
            "fixedrange": True,
        }

    def hover_labels(self) -> list[str]:
        return [escape(shorten(text, 420)) for text in self.labels]
