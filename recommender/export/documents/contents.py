"""What a document holds of one chart: its words, and native parts or else a picture."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.export.documents.native.model import Axis, Cells, Graph, NoNativeKind, Series
from recommender.export.documents.native.text import unescaped
from recommender.export.documents.native.traces import Source
from recommender.export.documents.native.translation import graphs
from recommender.pipeline.output import Drawing
from recommender.plotting import theme
from recommender.plotting.figure import Captions
from recommender.plotting.multiples import merge_remarks, sentences
from recommender.properties import cached_property
from recommender.ranking.recommendation import Recommendation

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True)
class Line:
    """A paragraph in one style. `size` is in pixels."""

    text: str
    size: float
    colour: str = theme.INK
    bold: bool = False


@dataclass(frozen=True)
class Headline:
    lines: Sequence[Line]
    sparkline: Graph | None


@dataclass(frozen=True)
class Table:
    """`columns` hold text as it is shown, each after its heading."""

    columns: Sequence[Sequence[str]]
    numeric: Sequence[bool]


Part = Graph | Headline | Table


class Content:
    """One chart. Unless it may be `native`, it is a picture whatever its kind."""

    def __init__(self, chart: Recommendation, native: bool) -> None:
        self.chart = chart.measured()
        self.drawing: Drawing = self.chart.drawing()
        self.parts = _parts(self.chart.technique, self.drawing) if native else None

    @property
    def graphs(self) -> list[tuple[str, Graph]]:
        """Each native chart, after the name of its panel."""
        named = zip(self.drawing.panels.names, self.parts or (), strict=False)
        found = [(n, p.sparkline if isinstance(p, Headline) else p) for n, p in named]
        return [(name, part) for name, part in found if isinstance(part, Graph)]

    @property
    def warnings(self) -> list[str]:
        return [f"Warning: {text}" for text in self.drawing.captions.warnings]

    @property
    def statements(self) -> list[str]:
        """The subtitle and the filters."""
        return [text for text in self.drawing.captions.statements if text]

    @property
    def remark(self) -> str:
        """What a reader must know to read the marks, and what the native chart leaves out."""
        named = zip(self.drawing.panels.names, self.drawing.plots, strict=True)
        said = {name: sentences(plot.remark) for name, plot in named if plot}
        for name, graph in self.graphs:
            said[name] += graph.notes
        return " ".join(merge_remarks(said, 3) if self.drawing.panels.grid else said.popitem()[1])

    @cached_property
    def figure(self) -> "Figure":
        """Without the words that the document sets as text."""
        plots = [plot and replace(plot, remark="") for plot in self.drawing.plots]
        captions = Captions(axes=self.drawing.captions.axes)
        return replace(self.drawing, plots=plots, captions=captions).figure()


def _parts(technique: str, drawing: Drawing) -> list[Part | None] | None:
    """A part for each panel, or None if Office has no such kind."""
    sources = [_source(drawing, at) for at in range(len(drawing.plots))]
    # Both are drawn as loose text, so their traces do not tell what they are.
    writers: dict[str, Callable[[Source], Part]] = {"number": _headline, "table": _table}
    if written := writers.get(technique):
        return [written(source) if source else None for source in sources]
    try:
        return [*graphs(sources)]
    except NoNativeKind:
        return None


def _source(drawing: Drawing, at: int) -> Source | None:
    if (plot := drawing.plots[at]) is None:
        return None
    view = drawing.panels.views[at]
    sized = view.role("size") or view.role("colour")
    titles = drawing.captions.axis_titles(plot)
    return Source(plot, drawing.values(at), titles, (sized.name, sized.title) if sized else None)


def _headline(source: Source) -> Headline:
    lines: list[Line] = []
    for trace in source.plot.traces:
        if trace["mode"] != "text":
            return Headline(lines, _sparkline(source, trace))
        font = trace["textfont"]
        style = font["size"], font["color"], font["weight"] > 500
        lines += [Line(unescaped(text), *style) for text in trace["text"]]
    return Headline(lines, None)


def _sparkline(source: Source, trace: dict[str, Any]) -> Graph:
    """The values list the periods that have one, from the latest back, after any overall figure."""
    (time, _), (name, numbers) = source.values.items()
    shown = [unescaped(text).rpartition(": ")[0] for text in trace["hovertext"]]
    values = np.array(trace["y"], float)
    known = ~np.isnan(values)
    values[known] = np.array(numbers, float)[::-1][: known.sum()]
    low, high = np.nanmin(values), np.nanmax(values)
    room = 0.05 * (high - low) or 1
    y = Axis("", low - room, high + room, visible=False)
    series = Series(y.cells(name, values), trace["line"]["color"], width=2)
    return Graph("line", [series], Cells(time, shown), Axis(visible=False), y)


def _table(source: Source) -> Table:
    """Each column is a trace of cells and a trace of its heading, from the last line up."""
    texts = [trace for trace in source.plot.traces if trace.get("mode") == "text"]
    columns, numeric = [], []
    for at, (cells, heading) in enumerate(zip(texts[::2], texts[1::2], strict=True)):
        name, values = [*source.values.items()][min(at, len(source.values) - 1)]
        shown = [" ".join(map(unescaped, heading["text"][::-1])), *map(unescaped, cells["text"])]
        whole = zip(shown, [name, *values], strict=True)
        columns.append([v if t.endswith("…") and isinstance(v, str) else t for t, v in whole])
        numeric.append(cells["textposition"].endswith("left"))
    return Table(columns, numeric)
