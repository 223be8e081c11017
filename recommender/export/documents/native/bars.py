"""Bars at labels, bins on a scale, and pies."""

import re
from dataclasses import replace

import numpy as np

from recommender.data.table import Floats
from recommender.export.documents.native import traces as read
from recommender.export.documents.native.model import Axis, Cells, Graph, NoNativeKind, Series
from recommender.export.documents.native.text import unescaped
from recommender.export.documents.native.traces import Source
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis
from recommender.plotting.plot import Trace

SPACER = "(space)"


def bars(source: Source) -> Graph:
    plot = source.plot
    place, length = ("y", "x") if plot.flipped else ("x", "y")
    along = plot.y if plot.flipped else plot.x
    if not isinstance(along, LabelAxis):
        return bins(source)
    x, y, count = source.axis(place), source.axis(length), len(along.labels)
    drawn = [trace for trace in plot.traces if trace["type"] == "bar"]
    # Where bars differ in colour, an empty trace shows the series' own in the legend.
    keys = {t["name"]: t["marker"]["color"] for t in plot.traces if _is_key(t)}
    series, starts = [], []
    for trace, name in zip(drawn, source.names(drawn), strict=True):
        at = np.round(trace[place]).astype(int)
        if len(set(at)) < len(at) or y.time:
            raise NoNativeKind
        cells = y.cells(name or y.title, read.spread(read.numbers(trace[length], y), at, count))
        key = keys.get(trace.get("name"))
        colour, colours = read.paints(trace, trace["marker"]["color"], at.tolist(), key)
        own = Series(cells, colour, colours=colours, labels=read.labels(trace, at.tolist()))
        own.errors, own.listed = read.errors(trace, length, cells, at), bool(name)
        edge = trace["marker"].get("line", {})
        own.outline = edge.get("color") if edge.get("width") else None
        series.append(own)
        starts.append(read.spread(trace["base"], at, count) if "base" in trace else None)
    piled = plot.layout.get("barmode") in ("stack", "relative") and len(series) > 1
    graph = Graph("bar", series, Cells(x.title, _labels(source, along)), x, y, plot.flipped, piled)
    gap = plot.layout.get("bargap", 0.3)
    graph.gap = min(5, max(0.1, gap / (1 - gap) * (1 if piled else len(series))))
    texts = [trace for trace in plot.traces if trace.get("mode") == "text"]
    for trace in plot.traces:
        if trace["type"] != "bar" and trace.get("mode") != "text" and not _is_key(trace):
            # Whiskers in a trace of their own belong to the part that stands on the axis.
            series[0].errors = read.errors(trace, length, series[0].y, trace[place])
            if series[0].errors is None:
                raise NoNativeKind
    if floating := [start for start in starts if start is not None]:
        if len(floating) < len(series):
            raise NoNativeKind
        _float(graph, floating, texts, place)
    elif texts:
        graph.notes += [unescaped(text) for trace in texts for text in trace["text"]]
    for own in graph.series if graph.stacked else ():
        # Office refuses a file that puts a label outside a part of a stack.
        for point, label in own.labels.items():
            if label.place == "outEnd":
                own.labels[point] = replace(label, place="inBase", colour=theme.INK)
    return graph


def _is_key(trace: Trace) -> bool:
    return "name" in trace and len(trace["x"]) == 1 and trace["x"][0] is None


def _labels(source: Source, along: LabelAxis) -> list[str]:
    """A place without a label takes the heading that is written across it."""
    labels = list(along.labels)
    for note in source.plot.layout.get("annotations", ()):
        if note.get("xref") == "paper" and source.plot.flipped:
            at = int(np.ceil(note["y"] - 0.5))
            if 0 <= at < len(labels) and not labels[at]:
                labels[at] = unescaped(note["text"])
    return labels


def _float(graph: Graph, starts: list[Floats], texts: list[Trace], place: str) -> None:
    """Bars that start anywhere become a stack with unseen parts, so each keeps its own number."""
    axis, count = graph.y, len(starts[0])
    stack, spacers, end = list[Series](), list[Series](), np.full(count, axis.low, float)

    def space(until: Floats) -> None:
        spacers.append(Series(axis.cells(SPACER, np.maximum(until - end, 0)), None))
        stack.append(spacers[-1])

    for own, start in zip(graph.series, starts, strict=True):
        start = np.where(np.isnan(start), end, start)
        if not stack or (start - end > 1e-9 * (axis.high - axis.low)).any():
            space(start)
        stack.append(own)
        end = np.maximum(start, end) + np.nan_to_num(own.y.values)
    if texts and len(spacers) < 2:
        space(np.full(count, axis.high))
    for trace in texts:
        before = trace["textposition"].endswith("left")
        at = np.round(trace[place]).astype(int).tolist()
        spacers[not before].labels |= read.labels(trace, at, "inEnd" if before else "inBase")
    graph.series, graph.stacked = stack, True
    graph.y = replace(axis, low=0, high=axis.high - axis.low, visible=False)


def bins(source: Source) -> Graph:
    """Gapless columns. Groups that are drawn as steps become see-through columns."""
    drawn, y = source.plot.traces, source.axis("y")
    series, spans = [], list[str]()
    for trace, name in zip(drawn, source.names(drawn), strict=True):
        stepped = trace.get("fill") == "tozeroy"
        if "hovertext" not in trace or not (stepped or "offset" in trace):
            raise NoNativeKind
        own = slice(1, -1, 2) if stepped else slice(None)
        spans = [*map(unescaped, trace["hovertext"][own])]
        cells = y.cells(name or y.title, read.numbers(trace["y"], y)[own])
        colour = trace["fillcolor"] if stepped else trace["marker"]["color"]
        colour, colours = read.paints(trace, colour, range(len(spans)))
        edge = trace["line"] if stepped else trace["marker"]["line"]
        outline = edge["color"] if edge["width"] else None
        series.append(Series(cells, colour, colours=colours, outline=outline, listed=bool(name)))
    x = Axis(source.axis("x").title)
    return Graph("bar", series, Cells(x.title, _shortened(spans)), x, y)


def _shortened(spans: list[str]) -> list[str]:
    """ "40k to 60k", where that loses nothing."""
    edges = re.findall(r"\d[\d,.]*", " ".join(spans))
    thousands = all(edge == "0" or edge.endswith(",000") for edge in edges)
    return [re.sub(r",000(?![\d,])", "k", span) for span in spans] if thousands else spans


def pie(source: Source) -> Graph:
    trace, legend = source.plot.traces[0], source.plot.legend
    values, places = np.asarray(trace["values"], float), range(len(trace["values"]))
    heading = [*source.values][1]
    series = Series(Axis().cells(heading, values), theme.MAIN, outline="white")
    series.colours = dict(enumerate(trace["marker"]["colors"]))
    series.labels = read.labels(trace, places)
    return Graph(
        "pie", [series], Cells(legend.title if legend else "", source.in_full(trace["labels"]))
    )
