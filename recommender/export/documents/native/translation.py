"""Which kind of Office chart a plot is, going by its traces, and the guides that it carries."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.export.documents.native import bars, curves
from recommender.export.documents.native import traces as read
from recommender.export.documents.native.model import Graph, Label, NoNativeKind, Series
from recommender.export.documents.native.text import unescaped
from recommender.export.documents.native.traces import Source
from recommender.formatting import number

MOST_SERIES, MARGIN = 255, 0.05
# The kinds that take no line across them.
UNCOMBINED = ("area", "bubble", "stock")


def graphs(sources: Sequence[Source | None]) -> list[Graph | None]:
    """The panels of one chart, on the same scales. Raises `NoNativeKind`."""
    found = [_graph(source) if source else None for source in sources]
    drawn = [graph for graph in found if graph]
    for letter in "xy":
        axes = [getattr(graph, letter) for graph in drawn]
        low, high = min(axis.low for axis in axes), max(axis.high for axis in axes)
        # Ticks start at a round number, which for a slim margin below zero would be far below it.
        if -MARGIN * (high - low) <= low < 0 and not any(_is_negative(g, letter) for g in drawn):
            low = 0
        for graph, axis in zip(drawn, axes, strict=True):
            setattr(graph, letter, replace(axis, low=low, high=high))
    return found


def _is_negative(graph: Graph, letter: str) -> bool:
    own = [getattr(s, letter) for s in graph.series if not (s.level and letter == "x")]
    return any((cells.values < 0).any() for cells in own if cells)


def _lengthen_first(graph: Graph) -> None:
    """Empty cells make the first series the longest, or LibreOffice drops those before that one."""
    first, count = graph.series[0], max(len(series.y.values) for series in graph.series)
    for name in ("x", "y", "sizes"):
        if (cells := getattr(first, name)) and len(cells.values) < count:
            longer = read.spread(cells.values, slice(len(cells.values)), count)
            setattr(first, name, replace(cells, values=longer))


def _graph(source: Source) -> Graph:
    plot = source.plot
    types = {trace.get("type", "scatter") for trace in plot.traces}
    fills = {trace.get("fill") for trace in plot.traces if "name" in trace}
    if plot.colour_bar or plot.layout.get("images"):
        raise NoNativeKind
    if types == {"pie"}:
        graph = bars.pie(source)
    elif types == {"candlestick"}:
        graph = curves.prices(source)
    elif types - {"scatter"} == {"bar"} or (types == {"scatter"} and "tozeroy" in fills):
        graph = bars.bars(source)
    elif types == {"scatter"}:
        graph = curves.areas(source) if "toself" in fills else curves.curves(source)
    else:
        raise NoNativeKind
    if plot.legend is None and len(graph.key) == 1:
        for series in graph.series:
            series.listed = False
    notes = list(plot.layout.get("annotations", ()))
    for shape in plot.layout.get("shapes", ()):
        _add_shape(graph, shape, notes)
    for note in notes:
        _add_note(graph, note)
    if len(graph.series) > MOST_SERIES:
        raise NoNativeKind
    _lengthen_first(graph)
    return graph


def _add_shape(graph: Graph, shape: Mapping[str, Any], notes: list[Mapping[str, Any]]) -> None:
    """A line across the plot becomes a series, and takes its label out of `notes`."""
    own, other = ("x", "y") if shape.get("yref") == "paper" else ("y", "x")
    if shape.get(f"{other}ref") != "paper" or shape["type"] not in ("line", "rect"):
        raise NoNativeKind
    if shape["type"] == "rect":
        ends = (_moment(shape[f"{own}{end}"]) for end in "01")
        graph.notes.append("Not shown pale here: {} to {}.".format(*ends))
        return
    value, line = shape[f"{own}0"], shape["line"]
    if read.is_rim(line["color"]):
        return
    at = {value, np.log10(value)} if value > 0 else {value}
    labels = [
        n for n in notes if n.get(f"{other}ref") == "paper" and any(np.isclose(n[own], [*at]))
    ]
    name = unescaped(notes.pop(notes.index(labels[0]))["text"]) if labels else f"{value:g}"
    count = len(graph.categories.values) if graph.categories else 2
    if (own == "x") != graph.horizontal or count < 2 or graph.kind in UNCOMBINED:
        graph.notes.append(f"{name} (its line is not drawn here).")
        return
    level = Series(graph.y.cells(name, np.full(count, float(value))), line["color"], level=True)
    level.width, level.dash = line["width"], line.get("dash", "solid")
    if not graph.categories:
        level.x = graph.x.cells(graph.x.title, np.array([graph.x.low, graph.x.high]))
    graph.series.append(level)


def _add_note(graph: Graph, note: Mapping[str, Any]) -> None:
    """Text that points at a mark labels the nearest one. The legend and the axis have the names."""
    text = unescaped(note["text"])
    known = [series.name for series in graph.series]
    known += [*map(str, graph.categories.values)] if graph.categories else []
    bare = "".join(text.split()).rstrip("…")
    is_label = note.get("showarrow") is False
    if is_label and any("".join(name.split()).startswith(bare) for name in known):
        return
    if (nearest := _nearest(graph, note)) is None:
        graph.notes.append(text if is_label else f"Note{_place(graph, note)}: {text}")
        return
    series, at = nearest
    place = "t" if graph.kind != "bar" else "inEnd" if graph.stacked else "outEnd"
    before = f"{series.labels[at].text}: " if at in series.labels else ""
    series.labels[at] = Label(before + text, place, bold=True)


def _place(graph: Graph, note: Mapping[str, Any]) -> str:
    """Where a note points, in words."""
    at = note.get("y" if graph.horizontal else "x")
    if isinstance(at, str):
        return f" at {_moment(at)}"
    labels = graph.categories.values if graph.categories else None
    if isinstance(at, int | float) and graph.kind != "pie" and not graph.x.log:
        labelled = isinstance(labels, list) and (graph.gap or graph.kind != "bar")
        return f" at {labels[round(at)] if labelled and labels else number(at, 6)}"
    return ""


def _moment(time: object) -> str:
    return re.sub(r"[T ]00:00(:00(\.0+)?)?$", "", str(time))


def _nearest(graph: Graph, note: Mapping[str, Any]) -> tuple[Series, int] | None:
    on_axes = note.get("xref", "x") == "x" and note.get("yref", "y") == "y"
    if not on_axes or graph.kind in ("pie", "area", "stock") or graph.stacked:
        return None
    place, value = (note["y"], note["x"]) if graph.horizontal else (note["x"], note["y"])
    best: tuple[float, Series, int] | None = None
    for series in (s for s in graph.series if s.colour and not s.level):
        along = series.x or graph.categories
        assert along is not None
        labelled = isinstance(along.values, list)
        if labelled and graph.kind == "bar" and not graph.gap:
            return None
        xs = np.arange(len(along.values)) if labelled else along.values
        away = np.zeros(len(xs))
        for axis, cells, target in ((graph.x, xs, place), (graph.y, series.y.values, value)):
            # Plotly places a note on a log axis by the logarithm.
            warp = np.log10 if axis.log else np.asarray
            span = warp(axis.high) - warp(axis.low)
            away += np.abs(warp(cells) - read.numbers([target], axis)[0]) / (span or 1)
        at = int(np.nan_to_num(away, nan=np.inf).argmin())
        if away[at] < (best[0] if best else np.inf):
            best = away[at], series, at
    return best and best[1:]
