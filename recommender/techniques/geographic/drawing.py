"""What both maps draw: outlines as filled shapes on axes of pixels, a legend and a scale bar.

Plotly's own geographic traces would fetch outlines from the internet.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from recommender.data.outlines import Rings
from recommender.data.table import Floats
from recommender.layouts.cartography.pixels import Window
from recommender.layouts.cartography.projections import EARTH_RADIUS_KM
from recommender.plotting import theme, words
from recommender.plotting.channels import legend_traces
from recommender.plotting.plot import Trace
from recommender.plotting.scales import nice_step

LAND = "#e9ebee"


def outline_trace(rings: Rings, fill: str | None, line: str, width: float, **more: Any) -> Trace:
    """All the rings as one trace, which is far quicker than a trace for each."""
    if fill is None:
        # Only a fill closes its rings by itself.
        ends = rings.starts + rings.sizes
        closed = (np.insert(side, ends, side[rings.starts]) for side in (rings.x, rings.y))
        rings = Rings(next(closed), next(closed), rings.sizes + 1, rings.owners)
    x, y = (np.insert(s, rings.starts[1:], np.nan).astype(np.float32) for s in (rings.x, rings.y))
    style = {"line": {"color": line, "width": width, "simplify": False}}
    filled = {} if fill is None else {"fill": "toself", "fillcolor": fill}
    quiet = {"hoverinfo": "skip", "showlegend": False}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, **quiet, **style, **filled, **more}


def marker_trace(x: Floats, y: Floats, marker: dict[str, Any], **more: Any) -> Trace:
    places = {"x": x.astype(np.float32), "y": y.astype(np.float32), "marker": marker}
    return {"type": "scatter", "mode": "markers", "showlegend": False, **places, **more}


def hover_trace(x: Floats, y: Floats, texts: Sequence[str], **more: Any) -> Trace:
    """Unseen points with escaped texts, since a filled trace has one label for all its shapes."""
    hover = {"text": np.array(texts), "hovertemplate": "%{text}<extra></extra>"}
    return marker_trace(x, y, {"size": 2, "opacity": 0}, **hover, **more)


def swatches(labels: Sequence[str], colours: Sequence[str]) -> list[Trace]:
    """The legend's entries, the same in every panel."""
    square = {"symbol": "square", "size": 12}
    return [{**one, "marker": one["marker"] | square} for one in legend_traces(labels, colours)]


def kilometres(window: Window, pixels: float) -> float:
    return pixels / window.scale * EARTH_RADIUS_KM


def scale_bar(window: Window) -> dict[str, Any]:
    """A layout's shape and annotation for a round distance, at the bottom left."""
    distance = nice_step(kilometres(window, window.size[0] / 10))
    length = distance / kilometres(window, 1)
    text = f"{words.number(distance)} km" if distance >= 1 else f"{words.number(distance * 1e3)} m"
    axes = {"xref": "x", "yref": "y"}
    bar = {"type": "line", "x0": 8, "x1": 8 + length, "y0": 7, "y1": 7}
    label = {"text": text, "x": 8 + length / 2, "y": 8, "yanchor": "bottom", "showarrow": False}
    return {
        "shapes": [{**axes, **bar, "line": {"color": theme.FAINT, "width": 2}}],
        "annotations": [{**axes, **label, "font": {"size": 11, "color": theme.FAINT}}],
    }
