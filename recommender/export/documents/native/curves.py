"""Lines, areas, prices and points."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from recommender.data.table import Floats
from recommender.export.documents.native import traces as read
from recommender.export.documents.native.model import Axis, Cells, Graph, Kind, NoNativeKind, Series
from recommender.export.documents.native.number_formats import date_unit, moments
from recommender.export.documents.native.traces import Source
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis
from recommender.plotting.plot import Trace

PRICES = ("open", "high", "low", "close")
TREND = ": trend"
EDGES = "Thin pale lines mark the edges of the shading."
# A point is drawn on the pixel grid, and so up to this share of an axis from its value.
SNAP = 0.04


def curves(source: Source) -> Graph:
    """Lines and points, with the trends and bands that go with them."""
    x, y = source.axis("x"), source.axis("y")
    drawn = [t for t in source.plot.traces if t.get("mode") != "text"]
    # The unseen lower line of a band takes its colour from the upper one, which follows it.
    for at, (lower, upper) in enumerate(pairwise([*drawn])):
        if upper.get("fill") == "tonexty":
            drawn[at] = {**lower, "fillcolor": upper["fillcolor"]}
    # Later series lie on top.
    drawn.sort(key=lambda trace: trace.get("zorder", 0))
    marks = [trace for trace in drawn if trace.get("mode") == "markers"]
    strokes = [trace for trace in drawn if trace.get("mode") != "markers"]
    points = [*_points(source, marks, x, y)]
    names = dict(zip(map(_group, drawn), [""] * len(drawn), strict=True))
    listed = [t for t in drawn if t.get("name") and t.get("showlegend", True)]
    names |= dict(zip(map(_group, listed), source.names(listed), strict=True))
    own = dict(zip(map(id, listed), source.names(listed), strict=True))
    lines = [s for t in strokes for s in _lines(t, own.get(id(t), ""), names[_group(t)], x, y)]
    lines = [_by_its_ends(line, x, y) for line in lines] if points else _trends_at_points(lines)
    bubbles = any(series.sizes for series in points)
    if not points + lines or (bubbles and lines):
        raise NoNativeKind
    graph = Graph("bubble" if bubbles else "scatter", points + lines, None, x, y)
    graph.notes += [EDGES] * any(trace.get("fill") for trace in strokes)
    return graph if points else _on_categories(source, graph, "line") or graph


def _by_its_ends(line: Series, x: Axis, y: Axis) -> Series:
    """A straight line needs only two points."""
    assert line.x is not None
    xs, ys = line.x.values, line.y.values
    ends = [0, -1]
    if x.log or y.log or not np.allclose(ys, np.interp(xs, xs[ends], ys[ends]), 1e-9, 0):
        return line
    return replace(line, x=replace(line.x, values=xs[ends]), y=replace(line.y, values=ys[ends]))


def _trends_at_points(lines: list[Series]) -> list[Series]:
    """Trends are drawn through places of their own. These go through those of the data."""
    data = [series.x.values for series in lines if series.x and not series.name.endswith(TREND)]
    places = np.unique(np.concatenate([*data, []]))
    for series in lines:
        if series.x and data and not np.isin(xs := series.x.values, places).all():
            within = places[(places >= xs.min() - 1e-6) & (places <= xs.max() + 1e-6)]
            if len(within) > 1:
                series.x = replace(series.x, values=within)
                series.y = replace(series.y, values=np.interp(within, xs, series.y.values))
    return lines


def _group(trace: Trace) -> Any:
    return trace.get("legendgroup") or str(trace.get("marker", {}).get("color"))


def _lines(trace: Trace, name: str, group: str, x: Axis, y: Axis) -> Iterator[Series]:
    line, group = trace.get("line", {}), group or y.title
    if read.is_rim(line.get("color")):
        return
    xs, ys = read.numbers(trace["x"], x), read.numbers(trace["y"], y)
    if trace.get("fill") or not line.get("width", 2):
        yield from _edges(trace, group, xs, ys, x, y)
        return
    if "name" not in trace:
        group += ": incomplete period" if line.get("dash") == "dot" else TREND
    colour = read.faded(line.get("color", theme.MAIN), trace.get("opacity", 1))
    series = Series(y.cells(name or group, ys), colour, x.cells(x.title, xs), listed=bool(name))
    series.width, series.dash = line.get("width", 2), line.get("dash", "solid")
    series.marker = float(np.max(trace["marker"]["size"])) if "markers" in trace["mode"] else 0
    yield series


def _edges(trace: Trace, name: str, xs: Floats, ys: Floats, x: Axis, y: Axis) -> Iterator[Series]:
    """The lower and upper edge of a band, which is one outline or a pair of unseen lines."""
    edges = {"highest" if trace.get("fill") else "lowest": ys}
    if trace.get("fill") == "toself":
        xs, at = np.unique(xs, return_inverse=True)
        edges = {side: np.full(len(xs), np.nan) for side in ("lower bound", "upper bound")}
        np.fmin.at(edges["lower bound"], at, ys)
        np.fmax.at(edges["upper bound"], at, ys)
    shade = trace.get("fillcolor") or theme.MAIN
    colour = theme.translucent("#" + read.hexadecimal(shade), 0.4)
    for side, values in edges.items():
        yield Series(y.cells(f"{name}: {side}", values), colour, x.cells(x.title, xs), width=1)


def _points(source: Source, traces: list[Trace], x: Axis, y: Axis) -> Iterator[Series]:
    """Traces say how points look, and the chart's values where exactly they are."""
    if not traces:
        return
    if len(source.values) < 2 or isinstance(source.plot.x, LabelAxis):
        raise NoNativeKind
    across, up, *more = source.values.values()
    try:
        xs, ys = read.numbers(across, x), read.numbers(up, y)
    except (TypeError, ValueError):
        raise NoNativeKind from None
    groups = [np.arange(len(xs))]
    if len(traces) > 1 and more:
        cells = np.array([*map(str, more[0])])
        groups = [np.flatnonzero(cells == cell) for cell in dict.fromkeys(cells)]
    for trace, name in zip(traces, source.names(traces), strict=True):
        if not len(trace["x"]):
            continue
        fitting = [at for at, rows in enumerate(groups) if len(rows) == len(trace["x"])]
        off = {
            at: max(_off(trace["x"], xs[groups[at]], x), _off(trace["y"], ys[groups[at]], y))
            for at in fitting
        }
        if not off or not min(off.values()) <= SNAP:
            raise NoNativeKind
        rows, marker = groups.pop(min(off, key=off.__getitem__)), trace["marker"]
        colour, colours = read.paints(trace, marker["color"], range(len(rows)))
        series = Series(y.cells(name or y.title, ys[rows]), colour, x.cells(x.title, xs[rows]))
        series.colours, series.listed, series.symbol = colours, bool(name), marker.get("symbol", "")
        series.marker = float(np.max(marker["size"]))
        if np.ndim(marker["size"]):
            if source.sized_by is None or source.sized_by[0] not in source.values:
                raise NoNativeKind
            sizes = np.asarray(source.values[source.sized_by[0]])[rows]
            if sizes.dtype.kind not in "fiu" or not (sizes >= 0).all():
                raise NoNativeKind
            series.sizes = Axis().cells(source.sized_by[1], sizes.astype(float))
        yield series


def _off(drawn: Any, exact: Floats, axis: Axis) -> float:
    """How far the drawn points lie from these values at most, as a share of the axis."""
    drawn = np.asarray(drawn)
    if drawn.dtype.kind == "M" and not axis.time:
        drawn = drawn.astype("datetime64[D]").astype(float) / read.YEAR + 1970
    warp = np.log if axis.log else np.asarray
    span = warp(axis.high) - warp(axis.low)
    return float(np.abs(warp(read.numbers(drawn, axis)) - warp(exact)).max() / (span or 1))


def _on_categories(source: Source, graph: Graph, kind: Kind) -> Graph | None:
    """The same series on one shared column of labels or dates, if they can share one."""
    along, x = source.plot.x, graph.x
    own = [series.x.values for series in graph.series if series.x]
    places = np.unique(np.concatenate(own))
    steps = np.diff(places)
    if isinstance(along, LabelAxis):
        if not np.isin(places, np.arange(len(along.labels))).all():
            raise NoNativeKind
        places, categories = np.arange(len(along.labels)), Cells(x.title, list(along.labels))
    elif x.time and date_unit(places):
        categories = x.cells(x.title, places)
    elif kind != "line" and np.allclose(steps, steps[:1], 1e-6, 0):
        categories, x = x.cells(x.title, places), replace(x, time=False)
    elif kind == "stock":
        times = [str(time).replace("T", " ") for time in moments(places).astype("datetime64[m]")]
        categories, x = Cells(x.title, times), replace(x, time=False)
    else:
        return None
    shared, skips, gaps = [], False, False
    for series, xs in zip(graph.series, own, strict=True):
        at, values = places.searchsorted(xs), series.y.values
        known = np.flatnonzero(~np.isnan(values))
        skips |= bool((np.diff(at[known])[np.diff(known) == 1] > 1).any())
        gaps |= bool((np.diff(known) > 1).any())
        cells = replace(series.y, values=read.spread(values, at, len(places)))
        shared.append(replace(series, x=None, y=cells))
    # Office either breaks every line at its empty cells, or none.
    if skips and gaps and not isinstance(along, LabelAxis):
        return None
    return replace(
        graph, kind=kind, series=shared, categories=categories, x=x, spans_blanks=skips and not gaps
    )


def areas(source: Source) -> Graph:
    """Each layer is an outline, with an unseen line of the same name that holds its heights."""
    x, y, drawn = source.axis("x"), source.axis("y"), source.plot.traces
    fills = [trace for trace in drawn if trace.get("fill")]
    heights = [trace for trace in drawn if trace.get("customdata") is not None]
    # Office draws a gap as zero, and does not stack below the axis.
    broken = any(np.isnan(trace["y"]).sum() > 1 for trace in fills)
    if len(fills) != len(heights) or broken or any((t["customdata"] < 0).any() for t in heights):
        raise NoNativeKind
    series = []
    for fill, trace, name in zip(fills, heights, source.names(fills), strict=True):
        cells = y.cells(name or y.title, read.numbers(trace["customdata"], y))
        places = x.cells(x.title, read.numbers(trace["x"], x))
        colour = read.faded(fill["fillcolor"], fill.get("opacity", 1))
        series.append(Series(cells, colour, places, listed=bool(name) and len(fills) > 1))
    graph = _on_categories(source, Graph("area", series[::-1], None, x, y, stacked=True), "area")
    if graph is None:
        raise NoNativeKind
    return replace(graph, spans_blanks=False)


def prices(source: Source) -> Graph:
    x, y, trace = source.axis("x"), source.axis("y"), source.plot.traces[0]
    places = x.cells(x.title, read.numbers(trace["x"], x))
    series = [
        Series(y.cells(price.capitalize(), read.numbers(trace[price], y)), None, places)
        for price in PRICES
    ]
    candles = [trace[way]["fillcolor"] for way in ("increasing", "decreasing")]
    graph = _on_categories(source, Graph("stock", series, None, x, y, candles=candles), "stock")
    assert graph is not None
    return graph
