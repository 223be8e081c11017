"""The clipped scatterplot, the chart before clipping, and the figures that explain both."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.data.table import Ints
from recommender.plotting import theme, words
from recommender.plotting.axes import hover_field, scale_axis
from recommender.plotting.canvas import canvas
from recommender.plotting.lettering import escape, label
from recommender.plotting.scales import Scale
from recommender.techniques.common import glyphs
from recommender.techniques.common.side_panels import (
    curve_figure,
    curve_size,
    curve_traces,
    sample_of,
)
from recommender.techniques.crowded.clipped_scatter.framing import Framing, Side, channels, numbers
from recommender.techniques.crowded.clipped_scatter.geometry import (
    Clipped,
    arrow_side,
    clip,
    strips,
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


def scatter(view: View, framing: Framing, title: str, *shapes: dict[str, Any]) -> "Figure":
    clipped, colour = clip(view, framing), channels(view)
    inside = clipped.part(~clipped.outside, view["glyph"])
    layout, remarks = colour.layout(view.size), []
    if clipped.tied and 0 < len(inside.marks) <= glyphs.MOST_SVG_MARKS:
        hover = _hover(view, framing, clipped, np.flatnonzero(~clipped.outside))
        traces = inside.traces(colour.colours, colour.names, *hover)
        remarks += ["Darker points stand for several equal rows."] * bool(
            inside.marks.counts.max() > 1
        )
    else:
        traces = colour.legend_traces()
        layout["images"] = [inside.picture(colour.colours)]
    if clipped.rows_outside:
        traces += _arrows(view, framing, clipped)
        remarks.insert(
            0,
            f"Arrows on the border: {words.count(clipped.rows_outside, 'row')} "
            f"({words.percent(clipped.rows_outside / clipped.rows)}) beyond the axes.",
        )
    if framing.weights is not None:
        remarks.append("Each axis is a weighted sum of standardised columns.")
        if framing.looked_at < view.data.rows:
            remarks.append(f"From {sample_of(view, framing.looked_at)}.")
    return canvas(
        view.size,
        title,
        traces,
        subtitle=" ".join(remarks),
        shapes=[*_strips(view, framing), *shapes],
        meta={"crisp": view["shape"] == "square" or view["glyph"] <= 3},
        dragmode=False,
        **inside.plane.axes(),
        **layout,
    )


def window_outline(framing: Framing) -> dict[str, Any]:
    (left, right), (bottom, top) = (side.limits for side in framing.sides)
    line = {"color": theme.ACCENT, "width": 2}
    return {"type": "rect", "x0": left, "x1": right, "y0": bottom, "y1": top, "line": line}


def information_curve(view: View, framing: Framing) -> "Figure":
    """Information against the size of the window, for each axis."""
    names = AXIS_NAMES if framing.weights is not None else view.names[:2]
    traces, smallest = [], 100.0
    for side, name, colour in zip(framing.sides, names, theme.PALETTE, strict=False):
        window, whole = side.window, side.window.full_half_width
        narrowest = max(window.half_width / 6, side.axis.narrowest(view["resolution"]))
        widths = np.union1d(np.geomspace(min(narrowest, whole), whole, 120), window.half_width)
        bits = side.axis.information(widths, view["resolution"]) / math.log(2)
        current = 100 * window.half_width / whole, window.information / math.log(2)
        hover = "%{x:.3~r}&#37; of the range: %{y:.2f} bits a point"
        traces += curve_traces(100 * widths / whole, bits, current, hover, colour, name)
        smallest = min(smallest, 100 * widths[0] / whole)
    width, height = curve_size(view)
    x = scale_axis(Scale("Window, % of the widest", min(smallest, 50), 105, log=True), width)
    y = scale_axis(Scale("Bits a point", 0, 1), height, upright=True) | {"range": None}
    return curve_figure(view, traces, x, y, legend=names)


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
    width = curve_size(view)[0] - 90
    x = scale_axis(Scale("Weight", -1, 1), width) | {"zeroline": True, "zerolinecolor": theme.FAINT}
    y: dict[str, Any] = {
        "tickvals": list(range(len(order))),
        "ticktext": [label(name, 150) for name in names],
    }
    y |= {"range": [len(order) - 0.5, -0.5], "showgrid": False}
    size = width, 24 * len(order)
    return canvas(size, "", traces, x=x, y=y, left=158, legend=AXIS_NAMES, dragmode=False)


def _hover(view: View, framing: Framing, clipped: Clipped, chosen: Ints) -> tuple[np.ndarray, str]:
    """The chosen marks' true values, and the template that shows them."""
    marks = clipped.placed.marks
    fields: list[Any] = [marks.x[chosen], marks.y[chosen]]
    if framing.positions is None:
        lines = [hover_field(s.scale, f"customdata[{at}]") for at, s in enumerate(framing.sides)]
    else:
        fields.append(framing.positions[chosen] + 1)
        lines = ["Row %{customdata[2]:,}", "Across: %{customdata[0]:.3~r}"]
        lines.append("Up: %{customdata[1]:.3~r}")
    if marks.counts[chosen].max() > 1:
        lines.append(f"Rows: %{{customdata[{len(fields)}]:,}}")
        fields.append(marks.counts[chosen])
    return np.column_stack(fields), "<br>".join(lines)


def _arrows(view: View, framing: Framing, clipped: Clipped) -> list[dict[str, Any]]:
    """The marks on the border, pointing the way to their true place; the farthest on top."""
    chosen = _farthest_last(framing.sides, clipped)
    border, colour = clipped.part(chosen, arrow_side(view)), channels(view)
    values, hover = _hover(view, framing, clipped, chosen)
    colours = colour.colours if colour.names else [theme.ACCENT]
    if framing.positions is not None:
        hover += "%{hovertext}"
    traces = border.traces(colours, colour.names, values, f"<b>Beyond the axes</b><br>{hover}")
    symbols = ARROWS[clipped.up[chosen] + 1, clipped.across[chosen] + 1]
    columns = None if framing.positions is None else _odd_values(view, framing, chosen)
    for slot, trace in enumerate(traces):
        own = border.marks.colours == slot if colour.names else slice(None)
        trace["marker"] |= {"symbol": symbols[own].tolist(), "opacity": 0.9}
        trace |= {"showlegend": False, "name": trace["name"] or "Clipped"}
        if columns is not None:
            trace["hovertext"] = columns[own].tolist()
    return traces


def _farthest_last(sides: tuple[Side, ...], clipped: Clipped) -> Ints:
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


def _odd_values(view: View, framing: Framing, chosen: Ints) -> np.ndarray:
    """For each projected row on the border, its two most unusual values in their own units."""
    assert framing.positions is not None
    columns = numbers(view)
    rows, back = np.unique(framing.positions[chosen], return_inverse=True)
    taken = view.data.table.take([column.name for column in columns], rows)
    values = np.column_stack(list(taken.values()))[back]
    samples = [column.sample_present if column.sample_distinct else [0.0] for column in columns]
    oddness = np.abs(values - [np.median(s) for s in samples]) / [np.std(s) or 1 for s in samples]
    titles = [escape(words.brief(column.title)) for column in columns]
    return np.array(
        [
            "".join(f"<br>{titles[at]}: {row[at]:,.8g}" for at in oddest)
            for row, oddest in zip(values, np.argsort(-oddness)[:, :2], strict=True)
        ]
    )


def _strips(view: View, framing: Framing) -> list[dict[str, Any]]:
    """A tint behind the arrows: there the axis no longer holds."""
    style = {"type": "rect", "xref": "paper", "yref": "paper", "layer": "between"}
    whole: dict[str, Any] = {**style, "fillcolor": STRIP_COLOUR, "line": {"width": 0}}
    whole |= {"x0": 0, "x1": 1, "y0": 0, "y1": 1}
    shapes = []
    for axis, side, length in zip("xy", framing.sides, view.size, strict=True):
        before, after = strips(view, side, length)
        shapes += [{**whole, f"{axis}1": before / length}] * bool(before)
        shapes += [{**whole, f"{axis}0": 1 - after / length}] * bool(after)
    return shapes
