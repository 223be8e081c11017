"""The clipped scatterplot, the chart before clipping, and the figures that explain both."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.data.table import Ints
from recommender.plotting import theme, words
from recommender.plotting.axes import ValueAxis, hover_field
from recommender.plotting.figure import figure
from recommender.plotting.lettering import escape, label
from recommender.plotting.plot import Legend, Plot
from recommender.plotting.scales import Scale
from recommender.techniques.common import glyphs
from recommender.techniques.common.row_numbers import row_numbers, row_values
from recommender.techniques.common.side_panels import (
    curve_figure,
    curve_size,
    curve_traces,
    sample_of,
)
from recommender.techniques.crowded.clipped_scatter.geometry import (
    Clipped,
    arrow_side,
    clip,
    strips,
)
from recommender.techniques.crowded.clipped_scatter.viewport import (
    ClippedAxis,
    Viewport,
    channels,
    numbers,
)
from recommender.techniques.view import View

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

MOST_ARROWS = 3_000
MOST_WEIGHTS = 14
AXIS_NAMES = ("Across", "Up")
STRIP_COLOUR = "#fbf0e6"
# By the side of the window: rows for below, level and above; columns for left, level and right.
ARROWS = np.array(
    [
        ["triangle-sw", "triangle-down", "triangle-se"],
        ["triangle-left", "", "triangle-right"],
        ["triangle-nw", "triangle-up", "triangle-ne"],
    ]
)


def plot(view: View, viewport: Viewport, *shapes: dict[str, Any]) -> Plot:
    clipped, colour = clip(view, viewport), channels(view)
    inside = clipped.part(~clipped.outside, view["glyph"])
    layout: dict[str, Any] = {"meta": {"crisp": inside.plane.crisp}, "dragmode": False}
    layout["shapes"], remarks = [*_strips(view, viewport), *shapes], []
    if clipped.tied and 0 < len(inside.marks) <= glyphs.MOST_SVG_MARKS:
        hover = _hover(view, viewport, clipped, np.flatnonzero(~clipped.outside))
        traces = inside.traces(colour.colours, colour.names, *hover)
        if inside.marks.counts.max() > 1:
            remarks.append("Darker points stand for several equal rows.")
    else:
        traces = colour.legend_traces()
        layout["images"] = [inside.picture(colour.colours)]
    if clipped.rows_outside:
        traces += _arrows(view, viewport, clipped)
        remarks.insert(
            0,
            f"Arrows on the border: {words.count(clipped.rows_outside, 'row')} "
            f"({words.percent(clipped.rows_outside / clipped.rows)}) beyond the axes.",
        )
    if viewport.weights is not None:
        remarks.append("Each axis is a weighted sum of standardised columns.")
        if viewport.looked_at < view.data.rows:
            remarks.append(f"From {sample_of(view, viewport.looked_at)}.")
    axes, remark = inside.plane.value_axes, " ".join(remarks)
    return Plot(traces, *axes, legend=colour.legend, remark=remark, layout=layout)


def window_outline(viewport: Viewport) -> dict[str, Any]:
    (left, right), (bottom, top) = (side.limits for side in viewport.sides)
    line = {"color": theme.ACCENT, "width": 2}
    return {"type": "rect", "x0": left, "x1": right, "y0": bottom, "y1": top, "line": line}


def information_curve(view: View, viewport: Viewport) -> "Figure":
    """Information against the size of the window, for each axis."""
    names = AXIS_NAMES if viewport.weights is not None else [c.caption for c in numbers(view)]
    traces, smallest = [], 100.0
    for side, name, colour in zip(viewport.sides, names, theme.PALETTE, strict=False):
        window, whole = side.window, side.window.full_half_width
        narrowest = max(window.half_width / 6, side.axis.narrowest(view["resolution"]))
        widths = np.union1d(np.geomspace(min(narrowest, whole), whole, 120), window.half_width)
        bits = side.axis.information(widths, view["resolution"]) / math.log(2)
        current = 100 * window.half_width / whole, window.information / math.log(2)
        hover = "%{x:.3~r}&#37; of the range: %{y:.2f} bits a point"
        traces += curve_traces(100 * widths / whole, bits, current, hover, colour, name)
        smallest = min(smallest, 100 * widths[0] / whole)
    x = ValueAxis(Scale("Window, % of the widest", min(smallest, 50), 105, log=True))
    y = ValueAxis(Scale("Bits a point", 0, 1), options={"range": None})
    return curve_figure(view, traces, x, y, Legend("", names))


def weights_chart(view: View, weights: np.ndarray) -> "Figure":
    """How much each column counts on each axis, the heaviest first."""
    order = np.argsort(-np.hypot(*weights.T), kind="stable")[:MOST_WEIGHTS]
    names = [numbers(view)[at].name for at in order]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": axis[order].tolist(),
            "y": list(range(len(order))),
            "hovertext": [*map(escape, names)],
            "hovertemplate": "%{hovertext}: %{x:.2f}",
            "marker": {"color": colour},
        }
        for name, axis, colour in zip(AXIS_NAMES, weights.T, theme.PALETTE, strict=False)
    ]
    x = ValueAxis(Scale("Weight", -1, 1), options={"zeroline": True, "zerolinecolor": theme.FAINT})
    y = {"tickvals": list(range(len(order))), "range": [len(order) - 0.5, -0.5], "showgrid": False}
    y["ticktext"] = [label(name, 150) for name in names]
    bars = Plot(traces, x, y, Legend("", AXIS_NAMES), margins={"left": 158})
    return figure(bars, (curve_size(view)[0] - 90, 24 * len(order))).update_layout(dragmode=False)


def _hover(
    view: View, viewport: Viewport, clipped: Clipped, chosen: Ints
) -> tuple[np.ndarray, str]:
    """The chosen marks' true values, and the template that shows them."""
    marks = clipped.placed.marks
    fields: list[Any] = [marks.x[chosen], marks.y[chosen]]
    if viewport.positions is None:
        lines = [hover_field(s.scale, f"customdata[{at}]") for at, s in enumerate(viewport.sides)]
    else:
        fields.append(row_numbers(view.data, viewport.positions[chosen]))
        lines = ["Row %{customdata[2]:,}", "Across: %{customdata[0]:.3~r}"]
        lines.append("Up: %{customdata[1]:.3~r}")
    if marks.counts[chosen].max() > 1:
        lines.append(f"Rows: %{{customdata[{len(fields)}]:,}}")
        fields.append(marks.counts[chosen])
    return np.column_stack(fields), "<br>".join(lines)


def _arrows(view: View, viewport: Viewport, clipped: Clipped) -> list[dict[str, Any]]:
    """The marks on the border, pointing the way to their true place; the farthest on top."""
    chosen = _farthest_last(viewport.sides, clipped)
    border, colour = clipped.part(chosen, arrow_side(view)), channels(view)
    values, hover = _hover(view, viewport, clipped, chosen)
    colours = colour.colours if colour.names else [theme.ACCENT]
    if viewport.positions is not None:
        hover += "%{hovertext}"
    traces = border.traces(colours, colour.names, values, f"<b>Beyond the axes</b><br>{hover}")
    symbols = ARROWS[clipped.up[chosen] + 1, clipped.across[chosen] + 1]
    columns = None if viewport.positions is None else _odd_values(view, viewport, chosen)
    for slot, trace in enumerate(traces):
        own = border.marks.colours == slot if colour.names else slice(None)
        trace["marker"] |= {"symbol": symbols[own].tolist(), "opacity": 0.9}
        trace |= {"showlegend": False, "name": trace["name"] or "Clipped"}
        if columns is not None:
            trace["hovertext"] = columns[own].tolist()
    return traces


def _farthest_last(sides: tuple[ClippedAxis, ...], clipped: Clipped) -> Ints:
    placed, chosen = clipped.placed, np.flatnonzero(clipped.outside)
    away = [
        np.abs(values[chosen] - side.window.centre) / side.window.half_width
        for side, values in zip(sides, (placed.marks.x, placed.marks.y), strict=True)
    ]
    chosen = chosen[np.argsort(-np.maximum(*away), kind="stable")]
    if len(chosen) > MOST_ARROWS:
        # Arrows on one pixel cover each other wholly, so the farthest stands for them all.
        pixels = placed.x[chosen] * placed.plane.size[1] + placed.y[chosen]
        chosen = chosen[np.sort(np.unique(pixels, return_index=True)[1])]
    return chosen[::-1]


def _odd_values(view: View, viewport: Viewport, chosen: Ints) -> np.ndarray:
    """For each projected row on the border, its two most unusual values in their own units."""
    assert viewport.positions is not None
    columns = numbers(view)
    _, *cells = row_values(view.data, viewport.positions[chosen], columns)
    values = np.column_stack([own for _, own in cells])
    samples = [column.sample_present if column.sample_distinct else [0.0] for column in columns]
    oddness = np.abs(values - [np.median(s) for s in samples]) / [np.std(s) or 1 for s in samples]
    titles = [escape(words.brief(column.title)) for column in columns]
    return np.array(
        [
            "".join(f"<br>{titles[at]}: {row[at]:,.8g}" for at in oddest)
            for row, oddest in zip(values, np.argsort(-oddness)[:, :2], strict=True)
        ]
    )


def _strips(view: View, viewport: Viewport) -> list[dict[str, Any]]:
    """A tint behind the arrows: there the axis no longer holds."""
    style = {"type": "rect", "xref": "paper", "yref": "paper", "layer": "between"}
    whole: dict[str, Any] = {**style, "fillcolor": STRIP_COLOUR, "line": {"width": 0}}
    whole |= {"x0": 0, "x1": 1, "y0": 0, "y1": 1}
    shapes = []
    for axis, side, length in zip("xy", viewport.sides, view.size, strict=True):
        before, after = strips(view, side, length)
        shapes += [{**whole, f"{axis}1": before / length}] * bool(before)
        shapes += [{**whole, f"{axis}0": 1 - after / length}] * bool(after)
    return shapes
