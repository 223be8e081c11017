"""A point map's traces: the land, and on it points or cells."""

from typing import Any

import numpy as np

from recommender.plotting import theme, words
from recommender.plotting.lettering import escape
from recommender.plotting.plot import Legend, Plot, Trace
from recommender.techniques.common.glyphs import MOST_SVG_MARKS
from recommender.techniques.geographic import drawing
from recommender.techniques.geographic.point_map import cells, points
from recommender.techniques.geographic.point_map.framing import backdrop, frame_of
from recommender.techniques.view import View

COAST, BORDER = "#aab2ba", "#c9ced4"
# Shown where there are no outlines, so that the map still has an edge.
GROUND = "#f5f6f7"


def _ground(view: View) -> tuple[list[Trace], list[Trace], dict[str, Any]]:
    """The land, its lines alone, and the layout."""
    frame = frame_of(view)
    land, inner = backdrop(view, frame)
    layout: dict[str, Any] = {"dragmode": False, "hoverdistance": max(12, view["cell"] or 0)}
    layout |= drawing.scale_bar(frame.window) if frame.to_scale else {}
    if land is None or not len(land):
        return [], [], layout | {"plot_bgcolor": GROUND}
    below = [drawing.outline_trace(land, drawing.LAND, COAST, 0.5)]
    lines = [drawing.outline_trace(land, None, theme.OTHER, 0.9)]
    if inner is not None and len(inner):
        below.append(drawing.outline_trace(inner, None, BORDER, 0.6))
        lines.append(drawing.outline_trace(inner, None, COAST, 0.4))
    return below, lines, layout


def _beyond(rows: int) -> str:
    return f"Beyond the map: {words.count(rows, 'row')}." * bool(rows)


def of_points(view: View, quick: bool) -> Plot:
    laid, channels = points.lay_out(view), points.channels_of(view)
    (traces, _, layout), remarks = _ground(view), [channels.remark, _beyond(laid.beyond)]
    layout["meta"] = {"crisp": laid.placed.plane.crisp}
    if laid.exact and len(laid.placed.marks) <= MOST_SVG_MARKS:
        plain = channels.colours, channels.names
        traces += laid.placed.traces(*plain) if quick else points.traces(view, laid)
        if laid.placed.marks.counts.max() > 1:
            remarks.append("Darker points stand for several rows in one place.")
    else:
        traces += channels.legend_traces()
        layout["images"] = [laid.placed.picture(channels.colours)]
    return Plot.in_pixels(
        view.size,
        traces + channels.scale_traces(),
        upward=True,
        legend=channels.legend,
        colour_bar=channels.colour_bar,
        remark=" ".join(filter(None, remarks)),
        layout=layout,
    )


def of_cells(view: View, subject: str, quick: bool) -> Plot:
    laid, classes, (below, lines, layout) = (
        cells.lay_out(view),
        cells.classes_of(view),
        _ground(view),
    )
    slots = classes.locate(laid.values)
    # The lines lie over the cells, which may cover all the land.
    traces = [{**land, "line": {"width": 0}} for land in below[:1]]
    for slot in np.unique(slots).tolist():
        own = laid.rings.only(slots[laid.rings.owners] == slot)
        traces.append(drawing.outline_trace(own, classes.colours[slot], classes.colours[slot], 0.3))
    order = list(range(len(classes.labels)))[:: 1 if laid.categories else -1]
    labels = [classes.labels[slot] for slot in order]
    traces += [*lines, *drawing.swatches(labels, [classes.colours[slot] for slot in order])]
    if not quick:
        counted = laid.measure is not None and laid.measure.how == "count"
        # Most cells have the same few small counts.
        pairs = list(zip(laid.values.tolist(), laid.rows.tolist(), strict=True))
        written = {
            pair: escape(words.brief(laid.text(at), 80))
            + f"<br>{words.count(int(pair[1]), 'row')}" * (not counted)
            for pair, at in {pair: at for at, pair in enumerate(pairs)}.items()
        }
        texts = [written[pair] for pair in pairs]
        traces.append(drawing.hover_trace(laid.x, laid.y, texts))
    side = words.number(drawing.kilometres(frame_of(view).window, view["cell"]), 2)
    remark = f"Each cell is as large as a square of {side} km. {_beyond(laid.beyond)}"
    conditions = laid.categories.conditions(order) if laid.categories else ()
    legend = Legend(subject, labels, conditions, toggles=False)
    return Plot.in_pixels(
        view.size, traces, upward=True, legend=legend, remark=remark.strip(), layout=layout
    )
