"""The marks of an area chart."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from recommender.data.table import Floats
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis, ValueAxis, unit_ticks
from recommender.plotting.plot import Plot, Trace
from recommender.plotting.scales import Scale
from recommender.techniques.basic.area.layers import Layers, edges, lay_out, ranges
from recommender.techniques.basic.line.series import steps
from recommender.techniques.common.periods import HOVER_FORMATS
from recommender.techniques.view import View

# Half the width, in pixels, of a position that has gaps on both sides.
LONE = 2


def _stretch(x: Floats, heights: Floats, pixel: float) -> tuple[Floats, Floats]:
    """A run as it is drawn: with a point wherever a layer passes through zero."""
    if len(x) == 1:
        return x + np.array([-LONE, LONE]) * pixel, heights.repeat(2, axis=1)
    layer, at = np.nonzero(np.sign(heights[:, :-1]) * np.sign(heights[:, 1:]) < 0)
    way = heights[layer, at] / (heights[layer, at] - heights[layer, at + 1])
    finer = np.union1d(x, x[at] + way * (x[at + 1] - x[at]))
    return finer, np.array([np.interp(finer, x, own) for own in heights])


def _outline(stretches: list[tuple[Floats, Floats]], at: int) -> tuple[Floats, Floats]:
    """One polygon for each run and each side of zero that the layer reaches, parted by NaN."""
    xs, ys = [np.empty(0)], [np.empty(0)]
    for (x, heights), sign in product(stretches, (1, -1)):
        if (sign * heights[at] > 0).any():
            inner, outer = edges(heights, sign)[at : at + 2]
            xs += [x, x[::-1], x[:1], x[:1]]
            ys += [outer, inner[::-1], outer[:1], np.array([np.nan])]
    return np.concatenate(xs), np.concatenate(ys)


def _traces(view: View, layers: Layers, scale: Scale, pixel: float) -> list[Trace]:
    """The top layer first, so that the legend reads as the stack does."""
    shares = view["mode"] == "share"
    heights = layers.heights(shares)
    sides = edges(heights, 1), edges(heights, -1)
    stretches = [_stretch(layers.x[run], heights[:, run], pixel) for run in layers.runs]
    form = ".1%" if shares else ",.6~r"
    hover = f"%{{x}}: %{{customdata:{form}}}<extra>%{{fullData.name}}</extra>"
    # Simplified outlines would leave cracks between the layers.
    edge = {"width": 0, "simplify": False}
    fills, targets = [], []
    for at, colour in reversed([*enumerate(layers.colours)]):
        x, y = _outline(stretches, at)
        named = {"type": "scatter", "name": theme.legend_name(layers.legend.labels[at])}
        fill = {"mode": "lines", "fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
        fills.append({**named, **fill, "x": scale.plotted(x), "y": y, "line": edge})
        known = ~np.isnan(layers.values[at])
        middle = np.where(heights[at] < 0, sides[1][at], sides[0][at]) + heights[at] / 2
        points = {"x": scale.plotted(layers.x[known]), "y": middle[known]}
        points["customdata"] = heights[at][known]
        unseen = {"mode": "lines", "line": {"width": 0, "color": colour}, "showlegend": False}
        targets.append({**named, **points, **unseen, "hovertemplate": hover})
    if layers.signed and len(layers.colours) > 1:
        path = np.concatenate([np.append(run, -1) for run in layers.runs])
        totals = np.where(path < 0, np.nan, layers.totals[path])
        net = {"x": scale.plotted(layers.x[path]), "y": totals}
        style = {"mode": "lines", "line": {"color": "black", "width": 2}, "showlegend": False}
        told = "%{x}: %{y:,.6~r}<extra>Net total</extra>"
        targets.append({"type": "scatter", **net, **style, "hovertemplate": told})
    return fills + targets


def _veils(layers: Layers, scale: Scale) -> list[dict[str, Any]]:
    """White over the stretches that lead to an incomplete first or last period."""
    whole, last = np.flatnonzero(layers.whole), len(layers.x) - 1
    stretches = [(0, whole[0]), (whole[-1], last)] if len(whole) else [(0, last)]
    ends = [scale.plotted(layers.x[[a, b]]).astype(str) for a, b in stretches if a < b]
    style = {"type": "rect", "fillcolor": "white", "opacity": 0.6, "line": {"width": 0}}
    upright = {"xref": "x", "yref": "paper", "y0": 0, "y1": 1}
    return [{**style, **upright, "x0": str(left), "x1": str(right)} for left, right in ends]


def plot(view: View, name: str, remark: str) -> Plot:
    layers, (span, (low, high)) = lay_out(view), ranges(view)
    across: LabelAxis | ValueAxis
    if (positions := steps(view)) is not None:
        scale = Scale("", *span)
        across = positions.axis(range(positions.named), view.size).slanted_to_fit()
    else:
        scale = Scale.of(view.x)
        hover = HOVER_FORMATS.get(view.x.grain or view["unit"])
        across = ValueAxis(scale, span, {"hoverformat": hover})
    unit = layers.measure.unit if len({c.shown_unit for c in view.all("y")}) == 1 else ""
    ticks = {"tickformat": ".0%"} if view["mode"] == "share" else unit_ticks(unit)
    legend = layers.legend
    # Hiding a layer would leave a hole in the stack.
    legend = replace(
        legend, labels=legend.labels[::-1], conditions=legend.conditions[::-1], toggles=False
    )
    return Plot(
        _traces(view, layers, scale, (span[1] - span[0]) / view.width),
        across,
        ValueAxis(Scale(name, low, high), None, ticks),
        legend if view.role("colour") or len(view.all("y")) > 1 else None,
        remark=remark,
        margins={"right": 24},
        layout={"shapes": _veils(layers, scale)},
    )
