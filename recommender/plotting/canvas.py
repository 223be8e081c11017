"""A figure whose plot area is exactly the size measured, with title and legend around it."""

import math
from collections.abc import Mapping, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any

from recommender.plotting.description import FigureDescription
from recommender.plotting.lettering import FONT, FONT_SIZE, escape, shorten, text_width, wrap
from recommender.plotting.theme import FAINT, GRID, INK, LEGEND_TEXT, MISSING, PALETTE, WARNING
from recommender.spec import Size

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

AXIS = {"automargin": False, "gridcolor": GRID, "zeroline": False, "linecolor": MISSING}
SOURCE_SIZE = 11
TITLE_SIZE = 15
# Below this plot width the legend goes above the chart instead of beside it.
NARROW = 520
# Below this width margins are tight, and a colour bar leaves its name to the chart's title.
PHONE = 400
# The width of a legend's entry besides its text: what we allow, and what plotly takes.
LEGEND_KEY, PLOTLY_KEY = 48, 45


def _legend(
    size: Size, title: str, entries: Sequence[str], above: bool
) -> tuple[dict[str, Any], int, int]:
    """A legend's layout, and the room it needs to the right of the plot and above it."""
    heading = wrap(title, LEGEND_TEXT + 30, 3) if title else []
    widths = [text_width(shorten(entry, LEGEND_TEXT)) + LEGEND_KEY for entry in entries]
    style: dict[str, Any] = {"itemsizing": "constant", "tracegroupgap": 0, "traceorder": "normal"}
    if not above and size[0] >= NARROW and 20 * len(entries) + 16 * len(heading) <= size[1] + 30:
        room = max([*widths, *(text_width(line) + 8 for line in heading)]) + 16
        place = {"x": 1 + 8 / size[0], "xanchor": "left", "y": 1, "yanchor": "top"}
        # Plotly would scroll a legend that is higher than the plot, though it has room below.
        place["maxheight"] = size[1] + 60
        return (
            {**style, **place, "title": {"text": _lines(heading), "font": {"size": FONT_SIZE}}},
            round(room),
            0,
        )
    rows = 1
    if sum(widths) > size[0]:
        # Left to measure the text itself, plotly may find room for one more column than we do.
        style["entrywidth"] = column = math.ceil(max(widths)) - LEGEND_KEY
        rows = -(-len(entries) // max(1, (size[0] + 4) // (column + PLOTLY_KEY)))
    place = {"x": 0, "xanchor": "left", "y": 1 + 4 / size[1], "yanchor": "bottom"}
    caption = {"text": escape(shorten(title, size[0])), "side": "top", "font": {"size": FONT_SIZE}}
    room = 20 * rows + 12 + 18 * bool(title)
    return {**style, **place, "orientation": "h", "title": caption, "maxheight": room + 20}, 0, room


def _lines(lines: Sequence[str]) -> str:
    return "<br>".join(map(escape, lines))


def _small(lines: Sequence[str], colour: str) -> list[str]:
    style = f"font-size:{FONT_SIZE}px;font-weight:400;color:{colour}"
    return [f'<span style="{style}">{escape(line)}</span>' for line in lines]


def margin_beside(size: Size, has_x: bool, has_y: bool) -> tuple[int, int]:
    """The room that axes of values take to the left of the plot area and below it."""
    return (68 if size[0] >= PHONE else 60) if has_y else 16, 52 if has_x else 16


def describe_canvas(
    size: Size,
    title: str = "",
    traces: Sequence[Any] = (),
    *,
    x: Mapping[str, Any] | None = None,
    y: Mapping[str, Any] | None = None,
    subtitle: str = "",
    statements: Sequence[str] = (),
    warnings: Sequence[str] = (),
    source: str = "",
    legend: Sequence[str] = (),
    legend_title: str = "",
    legend_above: bool = False,
    left: int | None = None,
    right: int = 16,
    top: int = 8,
    bottom: int | None = None,
    **layout: Any,
) -> FigureDescription:
    """A themed figure whose margins lie outside a plot area of exactly `size`.

    All text is plain, and room is added for it. `warnings` and `statements` stand between the
    title and the subtitle, and are given the lines that they need. `x` and `y` are plotly axes,
    such as `axes.scale_axis` makes; one that is left out is hidden.
    """
    usual = margin_beside(size, x is not None, y is not None)
    left, bottom = usual[0] if left is None else left, usual[1] if bottom is None else bottom
    if legend:
        layout["legend"], beside, above = _legend(size, legend_title, legend, legend_above)
        right, top = max(right, beside), top + above
    width = left + size[0] + right
    heading = wrap(title, width - 24, 3, TITLE_SIZE * 1.08) if title else []
    caption = [line for text in statements if text for line in wrap(text, width - 24, 12)]
    caption += wrap(subtitle, width - 24, 3) if subtitle else []
    alerts = [line for text in warnings for line in wrap(f"Warning: {text}", width - 24, 12)]
    margins = {"left": left, "right": right, "top": top, "bottom": bottom}
    if source:
        footer = wrap(source, width - 24, 6, SOURCE_SIZE)
        layout["annotations"] = [*layout.get("annotations", ()), _footer(footer, left, bottom)]
        bottom += 14 * len(footer) + 8
    top += 12 + 20 * len(heading) + 20 * len(alerts) + 20 * len(caption)
    height = top + size[1] + bottom
    lines = [*map(escape, heading), *_small(alerts, WARNING), *_small(caption, FAINT)]
    # Plotly anchors a title of several lines by the baseline of its first.
    place = {"x": 12 / width, "xanchor": "left", "y": 1 - 22 / height, "yanchor": "bottom"}
    return FigureDescription(
        traces,
        {
            "template": {},
            "width": width,
            "height": height,
            "title": {
                **place,
                "text": "<br>".join(lines),
                "font": {"size": TITLE_SIZE, "weight": 600},
            },
            "autosize": False,
            "margin": {"l": left, "r": right, "t": top, "b": bottom, "autoexpand": False},
            "font": {"family": FONT, "size": FONT_SIZE, "color": INK},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "colorway": PALETTE,
            "showlegend": bool(legend),
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "white", "font": {"family": FONT, "color": INK}},
            "xaxis": {**AXIS, **({"visible": False} if x is None else x)},
            "yaxis": {**AXIS, **({"visible": False} if y is None else y)},
            **layout,
        },
        (subtitle, margins),
    )


@wraps(describe_canvas, assigned=["__doc__"])
def canvas(size: Size, title: str = "", traces: Sequence[Any] = (), **options: Any) -> "Figure":
    return describe_canvas(size, title, traces, **options).figure()


def _footer(lines: Sequence[str], left: int, bottom: int) -> dict[str, Any]:
    place = {
        "xref": "paper",
        "yref": "paper",
        "x": 0,
        "y": 0,
        "xshift": 10 - left,
        "yshift": -bottom,
    }
    style = {"align": "left", "showarrow": False, "font": {"size": SOURCE_SIZE, "color": FAINT}}
    return {"text": _lines(lines), **place, "xanchor": "left", "yanchor": "top", **style}


def colorbar(size: Size, title: str, **more: Any) -> tuple[dict[str, Any], int]:
    """A colour bar beside the plot, and the right margin that it needs."""
    bar = {"thickness": 12, "outlinewidth": 0, "xpad": 0, "ypad": 0, "lenmode": "pixels", **more}
    bar |= {"x": 1 + 8 / size[0], "xanchor": "left", "y": 1, "yanchor": "top"}
    bar["len"] = min(size[1], 280)
    if size[0] < PHONE:
        return {**bar, "thickness": 8, "tickfont": {"size": 10}}, 52
    heading = wrap(title, 56 if size[0] < NARROW else 96, 4)
    caption = {"text": _lines(heading), "font": {"size": FONT_SIZE}}
    return {**bar, "title": caption}, round(max(52, *map(text_width, heading))) + 16
