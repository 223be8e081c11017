"""Plots for a small box: thin margins, few labels, and no text too small to read.

It works on what any technique returns, a `Plot` and then plotly's own terms, so that no technique
needs a second way of drawing itself.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from html import unescape
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.plotting import theme, words
from recommender.plotting.axes import LABEL_PITCH, TICK_GAP, LabelAxis, ValueAxis
from recommender.plotting.lettering import FONT_SIZE, escape, label, shorten, text_width, wrap
from recommender.plotting.plot import Axis, Plot
from recommender.spec import Size

SMALLEST_TEXT, TEXT = 10, 11
# In pixels: around a plot without labels, for a line of text, and for the numbers down the side.
EDGE, LINE, NUMBERS = 10, 15, 46
# The share of the box's width that labels down the side may take.
LABEL_SHARE = 0.36
NARROWEST_LABEL = 48
KEY_LINES, KEY_LABEL, KEY_GAP = 2, 110, "\u2003"

Layout = dict[str, Any]


def compact(plot: Plot, size: Size, box: Size, named: bool) -> Plot:
    """The plot for an area of `size` in a figure of `box`. If `named`, its axes keep titles."""
    # Two axes of numbers cannot be told apart by the chart's title alone.
    named |= all(isinstance(a, ValueAxis) and not a.scale.time for a in (plot.x, plot.y))
    margins = {**plot.margins}
    x, bottom = _axis(plot.x, size, box, False, named)
    y, left = _axis(plot.y, size, box, True, named)
    margins |= {side: room for side, room in (("bottom", bottom), ("left", left)) if room}
    if isinstance(plot.x, ValueAxis):
        # The last number is centred on the plot's edge.
        margins["right"] = max(margins.get("right", 0), 20)
    return replace(plot, x=x, y=y, margins=margins, legend=None, remark="")


def _axis(axis: Axis, size: Size, box: Size, upright: bool, named: bool) -> tuple[Axis, int]:
    """The axis, and the margin that it needs; 0 where the technique has chosen its own."""
    if isinstance(axis, ValueAxis):
        titled = named or axis.scale.log
        text = label(axis.title, size[upright], size=TEXT) if titled else ""
        title = {"text": text, "font": {"size": TEXT, "color": theme.FAINT}, "standoff": 4}
        options = {**axis.options, "title": title, "tickfont": {"size": TEXT}}
        numbers = NUMBERS + round(text_width(words.sign(axis.scale.unit), TEXT))
        return replace(axis, options=options), (numbers if upright else 24) + (LINE + 2) * titled
    if isinstance(axis, LabelAxis) and _has_labels(axis.plotly()):
        return _labels(axis, size[upright], box, upright)
    return axis, EDGE if axis is None else 0


def _has_labels(axis: Layout) -> bool:
    """A table's rows and a survey's questions are named inside the plot instead."""
    return axis.get("showticklabels", True) and any(axis.get("ticktext", ()))


def reads_better_lying(plot: Plot, size: Size) -> bool:
    """Whether labels are lost along the bottom that would all have a line down the side."""
    if not isinstance(plot.x, LabelAxis) or len(plot.x.labels) * LABEL_PITCH > size[1]:
        return False
    room = size[0] / max(len(plot.x.labels), 1) - TICK_GAP / 2
    return any(" ".join(_wrapped(text, room, 2)).split() != text.split() for text in plot.x.labels)


def _wrapped(text: str, room: float, most: int) -> list[str]:
    """A word that is too long is cut short, and not carried over to the next line."""
    lines = wrap(text, room, most, TEXT)
    broken = len(lines) > 1 and " ".join(text.split())[len(lines[0]) - 1 :][:2].isalnum()
    # Scripts without capitals, such as Chinese, may be broken anywhere.
    return [shorten(text, room, TEXT)] if broken and text.lower() != text.upper() else lines


def _labels(axis: LabelAxis, length: int, box: Size, upright: bool) -> tuple[Axis, int]:
    """Every label if there is room, and otherwise every so many, from the first."""
    pitch = length / max(len(axis.labels), 1)
    widest = max((text_width(text, TEXT) for text in axis.labels), default=0)
    least = LABEL_PITCH if upright else min(widest, NARROWEST_LABEL) + TICK_GAP / 2
    step = max(math.ceil(least / pitch), 1)
    room = LABEL_SHARE * box[0] if upright else step * pitch - TICK_GAP / 2
    most = 2 if not upright or pitch >= 2 * LINE else 1
    lines = [_wrapped(text, room, most) for text in axis.labels[::step]]
    own = {
        "title": {"text": ""},
        "tickvals": list(range(0, len(axis.labels), step)),
        "ticktext": ["<br>".join(map(escape, text)) for text in lines],
        "tickangle": 0,
        "tickfont": {"size": TEXT},
    }
    if upright:
        margin = max((text_width(line, TEXT) for text in lines for line in text), default=0)
    else:
        margin = LINE * max(map(len, lines), default=1)
    return axis.plotly() | own, round(margin) + EDGE + 4


def key(plots: Sequence[Plot], width: int) -> list[str]:
    """The legend as a line or two of markup. Entries that find no room are counted."""
    labels = dict.fromkeys(text for plot in plots if plot.legend for text in plot.legend.labels)
    colours = dict(pair for plot in plots for pair in _colours(plot))
    entries = [
        (text, colours[name]) for text in labels if (name := theme.legend_name(text)) in colours
    ]
    lines: list[list[str]] = [[]]
    used = 0.0
    for at, (text, colour) in enumerate(entries):
        text, more = shorten(text, KEY_LABEL, TEXT), f"+{len(entries) - at} more"
        needed = text_width(text, TEXT) + 2 * TEXT
        if used + needed > width and len(lines) < KEY_LINES:
            lines.append([])
            used = 0
        spare = text_width(more, TEXT) * (len(lines) == KEY_LINES and at < len(entries) - 1)
        if used + needed + spare > width:
            lines[-1].append(more)
            break
        lines[-1].append(f'<span style="color:{colour}">■</span> {escape(text)}')
        used += needed
    return [KEY_GAP.join(line) for line in lines if line]


def _colours(plot: Plot) -> Iterator[tuple[str, str]]:
    """The name and colour of each trace, or of each slice."""
    for trace in plot.traces:
        marker = trace.get("marker") or {}
        if "labels" in trace and "colors" in marker:
            yield from zip(trace["labels"], marker["colors"], strict=False)
        found = marker.get("color"), trace.get("fillcolor"), (trace.get("line") or {}).get("color")
        # A translucent fill would be too faint for so small a square.
        plain = [one for one in found if isinstance(one, str)]
        colour = min(plain, key=lambda one: one.startswith("rgba"), default=None)
        if colour and trace.get("name") and trace.get("showlegend", True):
            yield trace["name"], colour


def key_annotation(lines: Sequence[str], left: int, top: int) -> Layout:
    """The key in the top left corner of a figure that has these margins."""
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "top"}
    style = {"align": "left", "showarrow": False, "font": {"size": TEXT}}
    return {"text": "<br>".join(lines), "xshift": EDGE - left, "yshift": top - 4, **place, **style}


def make_legible(traces: Sequence[Layout], layout: Layout, area: Size) -> None:
    """Enlarges or hides small text, and thins out the listed ticks that would collide."""
    for part in (*traces, layout):
        _enlarge(part)
    # Plotly otherwise shrinks the text of a bar or slice until it fits.
    layout["uniformtext"] = {"minsize": SMALLEST_TEXT, "mode": "hide"}
    for name, axis in layout.items():
        if re.fullmatch(r"[xy]axis\d*", name) and axis.get("ticktext") is not None:
            low, high = axis.get("domain", (0, 1))
            if name[0] == "x":
                edges = layout["margin"]
                beside = edges["l"] + area[0] * low, edges["r"] + area[0] * (1 - high)
                _keep_inside(axis, area[0] * (high - low), beside)
            _thin(axis, area[name[0] == "y"] * (high - low), upright=name[0] == "y")


def _enlarge(part: Any) -> None:
    if isinstance(part, list | tuple) and part and isinstance(part[0], Mapping):
        for item in part:
            _enlarge(item)
    if not isinstance(part, dict):
        return
    for name, value in part.items():
        size = value.get("size") if name.endswith("font") and isinstance(value, dict) else None
        if isinstance(size, int | float):
            value["size"] = max(size, SMALLEST_TEXT)
        elif size is not None and not isinstance(part.get("text", ""), str):
            # Words that are sized one by one were also placed for that size.
            small = np.asarray(size) < SMALLEST_TEXT
            part["text"] = np.where(small, "", np.asarray(part["text"], object)).tolist()
        else:
            _enlarge(value)


def _places(axis: Layout, length: float) -> NDArray[np.float64] | None:
    """The pixel of each listed tick, on an axis of plain numbers."""
    values, span = np.asarray(axis.get("tickvals", ())), np.asarray(axis.get("range", ()))
    if axis.get("type") == "log" or not all(
        a.size and a.dtype.kind in "iuf" for a in (values, span)
    ):
        return None
    return (values - span[0]) * length / (span[1] - span[0] or 1)


def _keep_inside(axis: Layout, length: float, beside: tuple[float, float]) -> None:
    """Cuts the level labels that would reach past the figure's left or right edge."""
    if (places := _places(axis, length)) is None or axis.get("tickangle"):
        return
    size = axis.get("tickfont", {}).get("size", FONT_SIZE)
    rooms = 2 * np.minimum(places + beside[0], length - places + beside[1]) - 2
    axis["ticktext"] = [
        "<br>".join(
            line if "<" in line else label(unescape(line), room, size=size)
            for line in str(text).split("<br>")
        )
        for text, room in zip(axis["ticktext"], rooms.tolist(), strict=False)
    ]


def _thin(axis: Layout, length: float, upright: bool) -> None:
    if (places := _places(axis, length)) is None:
        return
    values = np.asarray(axis["tickvals"])
    size, angle = axis.get("tickfont", {}).get("size", FONT_SIZE), axis.get("tickangle") or 0
    kept, end = [], -math.inf
    for at in np.argsort(places).tolist():
        lines = [unescape(line) for line in str(axis["ticktext"][at]).split("<br>")]
        extent = (size + 1.5) * len(lines)
        if not upright and isinstance(angle, int | float) and angle:
            extent /= abs(math.sin(math.radians(angle)))
        elif not upright:
            extent = max(text_width(line, size) for line in lines) + 2
        if places[at] - extent / 2 >= end:
            kept.append(at)
            end = places[at] + extent / 2
    axis["tickvals"], axis["ticktext"] = (
        values[kept].tolist(),
        [axis["ticktext"][at] for at in kept],
    )
