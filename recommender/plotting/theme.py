"""The one look of all charts, and a figure whose plot area is exactly the size measured."""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.table import Levels
from recommender.plotting.lettering import FONT, FONT_SIZE, escape, shorten, text_width, wrap
from recommender.spec import Size

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# Okabe and Ito's colours, then four of Paul Tol's: all told apart with colour blindness.
PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#332288", "#999933", "#882255", "#44aa99"),
)
# From little to much. The first is still plain on white, so one lone row shows.
RAMP = ("#9ccfe0", "#4fa8cf", "#2378b5", "#234a96", "#1b1c5c")
VIRIDIS = ("#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#e8d820")
MAIN, ACCENT = PALETTE[0], PALETTE[5]
OTHER, MISSING = "#8d949c", "#c6cbd1"
INK, FAINT, GRID = "#1f2933", "#56616d", "#e8ebee"
OTHER_LABEL, MISSING_LABEL = "Other", "(missing)"

PLOT_CONFIG = {"showSendToCloud": False, "displaylogo": False, "responsive": False}

TITLE_SIZE = 15
# Below this plot width the legend goes above the chart instead of beside it.
NARROW = 520
# Below this width margins are tight, and a colour bar leaves its name to the chart's title.
PHONE = 400
LEGEND_TEXT = 150


def rgb(colour: str) -> NDArray[np.int64]:
    return np.array([int(colour[at : at + 2], 16) for at in (1, 3, 5)])


def blend(ramp: Sequence[str], shares: Any) -> NDArray[np.uint8]:
    """The ramp's colours at `shares` of its length, as rows of red, green and blue."""
    stops, channels = np.linspace(0, 1, len(ramp)), np.array([rgb(c) for c in ramp]).T
    return np.stack([np.interp(shares, stops, c) for c in channels], -1).round().astype(np.uint8)


def shades(ramp: Sequence[str], count: int) -> list[str]:
    """`count` colours spread along a ramp."""
    return ["#" + bytes(row).hex() for row in blend(ramp, np.linspace(0, 1, count))]


def colorscale(ramp: Sequence[str]) -> list[list[Any]]:
    return [[at / (len(ramp) - 1), colour] for at, colour in enumerate(ramp)]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = rgb(colour)
    return f"rgba({red},{green},{blue},{opacity:.3g})"


def level_labels(column: Column, levels: Levels) -> list[str]:
    """The plain label of each slot."""
    labels = [column.label(value) for value in levels.values]
    taken = OTHER_LABEL.casefold() in map(str.casefold, labels)
    other = "All the rest" if taken else OTHER_LABEL
    return labels + [other] * levels.other + [MISSING_LABEL] * levels.missing


def level_colours(column: Column, levels: Levels) -> list[str]:
    """The colour of each slot: a ramp for ordered values, and the same in every chart."""
    count = len(levels.values)
    if (column.ordered and count > 2) or count > len(PALETTE):
        colours = shades(VIRIDIS, count)
    else:
        colours = list(PALETTE[:count])
    return colours + [OTHER] * levels.other + [MISSING] * levels.missing


def _legend(size: Size, title: str, entries: Sequence[str]) -> tuple[dict[str, Any], int, int]:
    """A legend's layout, and the room it needs to the right of the plot and above it."""
    heading = wrap(title, LEGEND_TEXT + 30, 3) if title else []
    widths = [text_width(shorten(entry, LEGEND_TEXT)) + 48 for entry in entries]
    style = {"itemsizing": "constant", "tracegroupgap": 0, "traceorder": "normal"}
    if size[0] >= NARROW and 20 * len(entries) + 16 * len(heading) <= size[1] + 30:
        room = max([*widths, *(text_width(line) + 8 for line in heading)]) + 16
        place = {"x": 1 + 8 / size[0], "xanchor": "left", "y": 1, "yanchor": "top"}
        return (
            {**style, **place, "title": {"text": _lines(heading), "font": {"size": FONT_SIZE}}},
            round(room),
            0,
        )
    across = max(1, int(size[0] // max(widths)))
    rows = 1 if sum(widths) <= size[0] else -(-len(entries) // across)
    place = {"x": 0, "xanchor": "left", "y": 1 + 4 / size[1], "yanchor": "bottom"}
    caption = {"text": escape(shorten(title, size[0])), "side": "top", "font": {"size": FONT_SIZE}}
    room = 20 * rows + 12 + 18 * bool(title)
    return {**style, **place, "orientation": "h", "title": caption, "maxheight": room + 20}, 0, room


def _lines(lines: Sequence[str]) -> str:
    return "<br>".join(map(escape, lines))


def legend_name(entry: str) -> str:
    """A plain label as a trace's name, cut to the room that `canvas` leaves for it."""
    return escape(shorten(entry, LEGEND_TEXT))


def canvas(
    size: Size,
    title: str = "",
    traces: Sequence[Any] = (),
    *,
    x: Mapping[str, Any] | None = None,
    y: Mapping[str, Any] | None = None,
    subtitle: str = "",
    legend: Sequence[str] = (),
    legend_title: str = "",
    left: int | None = None,
    right: int = 16,
    top: int = 8,
    bottom: int | None = None,
    **layout: Any,
) -> "Figure":
    """A themed figure whose margins lie outside a plot area of exactly `size`.

    `title`, `subtitle` and the legend's entries are plain text; room is added for them. `x` and
    `y` are plotly axes, such as `axes.scale_axis` makes; one that is left out is hidden.
    """
    from plotly.graph_objects import Figure

    left = (16 if y is None else 68 if size[0] >= PHONE else 60) if left is None else left
    bottom = (16 if x is None else 52) if bottom is None else bottom
    if legend:
        layout["legend"], beside, above = _legend(size, legend_title, legend)
        right, top = max(right, beside), top + above
    width = left + size[0] + right
    heading = wrap(title, width - 24, 3, TITLE_SIZE * 1.08) if title else []
    caption = wrap(subtitle, width - 24, 3) if subtitle else []
    top += 12 + 20 * len(heading) + 20 * len(caption)
    height = top + size[1] + bottom
    small = f'<span style="font-size:{FONT_SIZE}px;font-weight:400;color:{FAINT}">'
    lines = [*map(escape, heading), *(f"{small}{escape(line)}</span>" for line in caption)]
    # Plotly anchors a title of several lines by the baseline of its first.
    place = {"x": 12 / width, "xanchor": "left", "y": 1 - 22 / height, "yanchor": "bottom"}
    axis = {"automargin": False, "gridcolor": GRID, "zeroline": False, "linecolor": MISSING}
    return Figure(
        list(traces),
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
            "xaxis": {**axis, **({"visible": False} if x is None else x)},
            "yaxis": {**axis, **({"visible": False} if y is None else y)},
            **layout,
        },
    )


def colorbar(size: Size, title: str, **more: Any) -> tuple[dict[str, Any], int]:
    """A colour bar beside the plot, and the right margin that it needs."""
    bar = {"thickness": 12, "outlinewidth": 0, "xpad": 0, "ypad": 0, "lenmode": "pixels", **more}
    bar |= {"x": 1 + 8 / size[0], "xanchor": "left", "y": 1, "yanchor": "top"}
    bar["len"] = min(size[1], 280)
    if size[0] < PHONE:
        return {**bar, "thickness": 8, "tickfont": {"size": 10}}, 46
    heading = wrap(title, 56 if size[0] < NARROW else 96, 4)
    caption = {"text": _lines(heading), "font": {"size": FONT_SIZE}}
    return {**bar, "title": caption}, round(max(52, *map(text_width, heading))) + 16


def picture(pixels: NDArray[np.uint8], colours: Sequence[str]) -> dict[str, Any]:
    """A layout image that fills the plot area. Pixel 0 is clear, and n is the nth colour.

    The first row of `pixels` is the lowest.
    """
    from PIL import Image

    image, file = Image.fromarray(np.ascontiguousarray(pixels[::-1])), io.BytesIO()
    image.putpalette(bytes.fromhex("ffffff" + "".join(colour[1:] for colour in colours)))
    image.save(file, "PNG", transparency=0, compress_level=3)
    source = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "sizex": 1, "sizey": 1}
    return {"source": source, **place, "sizing": "stretch", "layer": "above"}
