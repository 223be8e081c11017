"""What is drawn over a chart's marks to read them by: levels, trends, whiskers and bands."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.table import DAY, Floats
from recommender.plotting import theme, words
from recommender.plotting.aggregates import Measure
from recommender.plotting.axes import ValueAxis
from recommender.plotting.canvas import NARROW
from recommender.plotting.lettering import escape, text_width, wrap
from recommender.plotting.plot import Plot, Trace
from recommender.plotting.scales import Scale
from recommender.spec import Size

LABEL_SIZE, LABEL_LINE = 11, 15
# The widest label beside the plot.
LABEL_ROOM = 96
# The share of an axis that is added beyond a value which would otherwise lie on its edge.
EDGE = 0.04
_PALE = "rgba(255,255,255,0.75)"
_ANCHORS = {"x": ("left", "right"), "y": ("bottom", "top")}
_QUIET = {"type": "scatter", "mode": "lines", "showlegend": False, "hoverinfo": "skip"}


@dataclass(frozen=True)
class Units:
    """How the values along an axis are written: as a column's, in percent, or as bare numbers."""

    column: Column | None = None
    percent: bool = False

    @classmethod
    def of(cls, measure: Measure) -> "Units":
        own = not (measure.whole or measure.in_percent or measure.per)
        return cls(measure.column if own else None, measure.in_percent)

    def show(self, value: float, digits: int = 3) -> str:
        if self.column is not None:
            return words.amount(value, self.column, digits)
        return (
            words.number(100 * value, digits) + "%" if self.percent else words.number(value, digits)
        )

    def difference(self, value: float) -> str:
        if self.percent or (self.column is not None and self.column.unit == "%"):
            return f"{words.number(value * (100 if self.percent else 1))} percentage points"
        if self.column is not None and self.column.kind is Kind.TIME:
            return f"{words.number(value / DAY)} days"
        return self.show(value)


@dataclass(frozen=True)
class Level:
    """A labelled line across the plot at one value."""

    name: str
    value: float
    shown: str
    colour: str = theme.INK
    dash: str = "dot"


def holding(
    low: float, high: float, values: Iterable[float], log: bool = False
) -> tuple[float, float]:
    """The range, widened where one of the values lies beyond it."""
    every = [low, high, *values]
    least, greatest = min(every), max(every)
    if log:
        room = (math.log(greatest) - math.log(least)) * EDGE
        below, above = least / math.exp(room), greatest * math.exp(room)
    else:
        below, above = least - (greatest - least) * EDGE, greatest + (greatest - least) * EDGE
    return below if least < low else low, above if greatest > high else high


def scale_holding(scale: Scale, values: Iterable[float]) -> Scale:
    low, high = holding(scale.low, scale.high, values, scale.log)
    return replace(scale, low=low, high=high)


def with_levels(
    plot: Plot,
    levels: Sequence[Level],
    size: Size,
    upright: bool = True,
    at_start: bool = False,
    alone: bool = True,
) -> Plot:
    """The plot with lines at values of its vertical axis if `upright`, or else its horizontal.

    The labels stand to the right of the plot or above it, if it is `alone` and has room there.
    Or else they stand inside: at the right or the top, or `at_start`, the left or the bottom.
    """
    if not levels:
        return plot
    axis = plot.y if upright else plot.x
    assert isinstance(axis, ValueAxis)
    own, other = ("y", "x") if upright else ("x", "y")
    # Plotly places shapes by value, but annotations on a log axis by the logarithm.
    warp: Callable[[float], float] = math.log10 if axis.scale.log else float
    (low, high), length = map(warp, axis.span), size[upright]
    outside = alone and _has_margin(plot, size, upright)
    refs, anchors = {f"{own}ref": own, f"{other}ref": "paper"}, _ANCHORS[other]
    shapes, labels, taken = list[Trace](), list[Trace](), list[tuple[float, float]]()
    # How far the labels so far reach along the lines.
    depth = 0.0
    for level in sorted(levels, key=lambda level: -level.value):
        ends = {f"{own}0": level.value, f"{own}1": level.value, f"{other}0": 0, f"{other}1": 1}
        shapes += [{"type": "line", "line": line, **refs, **ends} for line in _strokes(plot, level)]
        pixel = (warp(level.value) - low) / (high - low or 1) * length
        room = (
            (LABEL_ROOM if outside else size[0] - 8) if upright else max(pixel, length - pixel) - 8
        )
        label, width, height = _label(level, room)
        along, extent = (width, height) if upright else (height, width)
        start, clear = _beside(pixel, extent, length, taken)
        first, moved = at_start and not outside, 0 if clear else depth
        label |= {**refs, own: warp(level.value), other: int(not first)}
        label |= {f"{own}anchor": _ANCHORS[own][start < pixel]}
        label |= {f"{other}anchor": anchors[not (first or outside)]}
        label |= {f"{other}shift": (moved + 1) * (1 if first or outside else -1)}
        labels.append(label)
        depth = max(depth, moved + along)
    plot = replace(plot, layout={**plot.layout, "shapes": shapes, "annotations": labels})
    if not outside:
        return plot
    margins = {**plot.margins, "right" if upright else "top": round(depth) + 8}
    legend = plot.legend and replace(plot.legend, above=upright)
    return replace(plot, margins=margins, legend=legend)


def _has_margin(plot: Plot, size: Size, upright: bool) -> bool:
    """Whether labels fit beside the plot, or above it, with any legend on the other side."""
    if upright:
        return size[0] >= NARROW and plot.colour_bar is None
    return plot.legend is None or (
        size[0] >= NARROW and 20 * len(plot.legend.labels) + 18 <= size[1]
    )


def _strokes(plot: Plot, level: Level) -> list[dict[str, Any]]:
    """The line, on a pale one where it crosses bars as dark as itself."""
    rim = [{"color": _PALE, "width": 3}] * any(trace["type"] == "bar" for trace in plot.traces)
    return [*rim, {"color": level.colour, "width": 1.5, "dash": level.dash}]


def _label(level: Level, room: float) -> tuple[dict[str, Any], float, float]:
    """An annotation that is not yet placed, with its width and height. The value is never cut."""
    lines = [*wrap(f"{level.name}:", room, 3, LABEL_SIZE), level.shown]
    if text_width(joined := " ".join(lines[-2:]), LABEL_SIZE) <= room:
        lines[-2:] = [joined]
    label = {"text": "<br>".join(map(escape, lines)), "showarrow": False, "align": "left"}
    label |= {"font": {"size": LABEL_SIZE, "color": level.colour}, "borderpad": 2, "bgcolor": _PALE}
    width = max(text_width(line, LABEL_SIZE) for line in lines)
    return label, width + 6, LABEL_LINE * len(lines) + 4


def _beside(
    pixel: float, extent: float, length: int, taken: list[tuple[float, float]]
) -> tuple[float, bool]:
    """Where a label starts, after its line or else before it, and whether it is clear of others."""
    inside = [start for start in (pixel, pixel - extent) if 0 <= start <= length - extent]
    inside = inside or [pixel if 2 * pixel < length else pixel - extent]
    clear = [s for s in inside if all(s >= end or s + extent <= start for start, end in taken)]
    start = (clear or inside)[0]
    taken.append((start, start + extent))
    return start, bool(clear)


def trend_trace(x: Any, y: Any, colour: str, hover: str, group: str, dashed: bool = False) -> Trace:
    """`hover` is plain text. A click on the legend's entry for `group` hides it."""
    line = {"color": colour, "width": 1.8 if dashed else 2.4, "dash": "dash" if dashed else "solid"}
    said = {"hoverinfo": "text", "hovertext": escape(hover)}
    return {**_QUIET, "x": x, "y": y, "legendgroup": group, "line": line, **said}


def rimmed(trend: Trace) -> list[Trace]:
    """A trend on a pale rim, which sets it off from points of its own colour."""
    return [{**trend, **_QUIET, "line": {"color": _PALE, "width": 4.5}}, trend]


def whiskers(values: Floats, low: Floats, high: Floats, thickness: float) -> dict[str, Any]:
    """Plotly's error bars, for marks that are `thickness` pixels wide."""
    reach = {"array": high - values, "arrayminus": values - low, "symmetric": False}
    style = {"color": theme.INK, "thickness": 1.3, "width": min(5, thickness / 4)}
    return {"type": "data", **reach, **style}


def band(x: Any, low: Floats, high: Floats, colour: str) -> Trace:
    """The area between two bounds, broken where they are missing."""
    known = np.flatnonzero(~np.isnan(low))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    places = np.concatenate([np.concatenate([run, run[::-1], run[:1]]) for run in runs])
    outline = [np.concatenate([low[run], high[run][::-1], run[:1] * np.nan]) for run in runs]
    shade = {"fill": "toself", "fillcolor": theme.translucent(colour, 0.16)}
    # The edge is all that shows of an interval between two gaps.
    edge = {"color": theme.translucent(colour, 0.3), "width": 0.7}
    shape = {"x": x[places], "y": np.concatenate(outline)}
    return {**_QUIET, **shape, **shade, "line": edge, "legendgroup": colour}
