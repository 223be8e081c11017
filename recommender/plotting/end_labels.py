"""The names of lines at their ends, in place of a legend."""

from dataclasses import replace

import numpy as np

from recommender.data.table import Floats
from recommender.metrics.colour_difference import contrast_on_white
from recommender.plotting import theme
from recommender.plotting.highlights import MUTED, colour_of
from recommender.plotting.lettering import LINE_HEIGHT, escape, text_width
from recommender.plotting.pixels import Frame, points
from recommender.plotting.plot import Plot
from recommender.spec import Size

# In pixels: the least plot width, the widest label, and the gap that its leader crosses.
NARROWEST, WIDEST, GAP = 400, 190, 18
# How far a label may stand above or below its line's end, and that end before the plot's edge.
MOST_MOVED, MOST_SHORT = 48, 48


def with_end_labels(plot: Plot, size: Size) -> Plot:
    """The plot with its lines named at their ends, if every name fits; or else as it is."""
    legend, frame = plot.legend, Frame.of(plot, size)
    if legend is None or frame is None or not legend.of_lines or legend.above:
        return plot
    widest = max(map(text_width, legend.labels))
    colours = [colour_of(plot, label) for label in legend.labels]
    ends = [_end(plot, label) for label in legend.labels]
    if size[0] < NARROWEST or widest > min(WIDEST, 0.3 * size[0]) or None in (*ends, *colours):
        return plot
    x, y = np.array(ends).T
    across, down = frame.pixels(x, y)
    rows = spread(down, LINE_HEIGHT, size[1])
    if (
        rows is None
        or np.abs(rows - down).max() > MOST_MOVED
        or across.min() < size[0] - MOST_SHORT
    ):
        return plot
    labels = [
        {
            **frame.anchor(x[at], y[at]),
            "text": escape(label),
            "font": {"color": _ink(colours[at] or theme.INK)},
            "ax": round(size[0] - across[at]) + GAP,
            "ay": round(float(rows[at] - down[at]), 1),
            **{"xanchor": "left", "borderpad": 1, "standoff": 4, "arrowhead": 0, "arrowwidth": 1},
            "arrowcolor": theme.translucent(colours[at] or theme.INK, 0.6),
        }
        for at, label in enumerate(legend.labels)
    ]
    layout = {**plot.layout, "annotations": [*plot.layout.get("annotations", ()), *labels]}
    margins = {**plot.margins, "right": round(widest) + GAP + 12}
    return replace(plot, legend=None, layout=layout, margins=margins)


def _end(plot: Plot, label: str) -> tuple[float, float] | None:
    """The last point of a line, or of the dotted stretch that continues it."""
    named = [trace for trace in plot.traces if trace.get("name") == theme.legend_name(label)]
    if len(named) != 1:
        return None
    group = named[0].get("legendgroup")
    dotted = [
        trace
        for trace in plot.traces
        if trace.get("legendgroup") == group and trace.get("line", {}).get("dash") == "dot"
    ]
    return max(((x[-1], y[-1]) for x, y in map(points, named + dotted) if len(x)), default=None)


def spread(wanted: Floats, pitch: float, length: float) -> Floats | None:
    """Places in the same order that are `pitch` apart, and as near as can be to those wanted."""
    steps, order = pitch * np.arange(len(wanted)), np.argsort(wanted, kind="stable")
    if steps[-1] > length:
        return None
    # Without the steps, this is isotonic regression: neighbours out of order share their mean.
    pools: list[list[float]] = []
    for place in (wanted[order] - steps).tolist():
        pools.append([place])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    level = np.concatenate([np.full(len(pool), np.mean(pool)) for pool in pools])
    return (level.clip(0, length - steps[-1]) + steps)[np.argsort(order)]


def _ink(colour: str) -> str:
    """The line's colour, darkened until text in it can be read."""
    if colour == MUTED:
        return theme.FAINT
    return next(s for s in theme.shades((colour, "#000000"), 12) if contrast_on_white(s) >= 4.5)
