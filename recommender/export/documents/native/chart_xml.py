"""A graph as the chart part that PowerPoint and Excel files both hold.

python-pptx has no combined or stock charts and XlsxWriter no bubbles, so the part is written here,
once, and each of them packs it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from xml.sax.saxutils import escape

import numpy as np

from recommender.export.documents.native.axis_xml import LEVEL_AXES, MAIN_AXES, axes
from recommender.export.documents.native.markup import (
    POINTS,
    fill,
    font,
    number_format,
    rich,
    stroke,
    tag,
    title,
    values,
)
from recommender.export.documents.native.model import Cells, Graph, Label, Series
from recommender.export.documents.native.number_formats import format_showing
from recommender.export.documents.native.text import clean
from recommender.plotting import theme
from recommender.plotting.lettering import text_width
from recommender.spec import Size

_SCHEMAS = "http://schemas.openxmlformats.org"
_NAMESPACES = (
    f'xmlns:c="{_SCHEMAS}/drawingml/2006/chart" xmlns:a="{_SCHEMAS}/drawingml/2006/main" '
    f'xmlns:r="{_SCHEMAS}/officeDocument/2006/relationships"'
)
WIDE = 620
_WHOLE_AREA = tag(
    "manualLayout",
    values(layoutTarget="inner", xMode="edge", yMode="edge", x=0.01, y=0.05, w=0.98, h=0.9),
)
# The widest bubble at Office's scale of 100, as a share of the plot's shorter side.
FULL_BUBBLE = 0.25

# For each column, the references to its heading and to its cells.
References = Mapping[Cells, tuple[str, str]]


@dataclass(frozen=True)
class Look:
    """`size` and `text`, the size of its labels, are in pixels."""

    size: Size
    text: float
    title: str = ""
    legend: bool = True
    # Markers were sized for the chart's own plot area, of which this has a share each way.
    zoom: float = 1.0


def chart_xml(graph: Graph, references: References, look: Look) -> bytes:
    plots = _Writer(graph, references, look).plots()
    bare = not (graph.x.visible or graph.y.visible)
    area = tag(
        "plotArea", tag("layout", _WHOLE_AREA * bare), plots, axes(graph, look.size, look.text)
    )
    chart = tag(
        "chart",
        title(look.title, 1.1 * look.text, bold=True),
        values(autoTitleDeleted=not look.title),
        area,
        _legend(graph, look),
        values(plotVisOnly=0, dispBlanksAs="span" if graph.spans_blanks else "gap"),
    )
    paper = tag("spPr", fill("white"), stroke(None)) + font(look.text)
    body = values(date1904=0, roundedCorners=0) + chart + paper
    head = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    return f"{head}<c:chartSpace {_NAMESPACES}>{body}</c:chartSpace>".encode()


def _legend(graph: Graph, look: Look) -> str:
    if not (look.legend and graph.key):
        return ""
    unlisted = [at for at, s in enumerate(graph.series) if not s.listed and graph.kind != "pie"]
    # Each trendline has an entry too, after those of the series.
    trends = sum(_is_trendline(graph, series) for series in graph.series)
    unlisted += range(len(graph.series), len(graph.series) + trends)
    entries = "".join(tag("legendEntry", values(idx=at, delete=1)) for at in unlisted)
    beside = graph.kind == "pie" or (look.size[0] >= WIDE and not graph.horizontal)
    return tag("legend", values(legendPos="r" if beside else "t"), entries, values(overlay=0))


def _is_trendline(graph: Graph, series: Series) -> bool:
    """Only the trendline of an unseen series runs across bars from edge to edge."""
    return series.level and graph.kind == "bar"


@dataclass(frozen=True)
class _Writer:
    graph: Graph
    references: References
    look: Look

    def plots(self) -> str:
        graph, kind = self.graph, self.graph.kind
        # A level shares the places of lone lying bars. With other bars it is a plot of its own.
        together = kind != "bar" or (graph.horizontal and not graph.has_level_axes)
        apart = [series for series in graph.series if series.level and not together]
        own = "".join(self._series(s, kind) for s in graph.series if together or not s.level)
        found = self._plot(kind, own, MAIN_AXES)
        if apart and graph.horizontal:
            found += self._plot("bar", "".join(self._series(s, "bar") for s in apart), LEVEL_AXES)
        elif apart:
            found += self._plot("line", "".join(self._series(s, "line") for s in apart), MAIN_AXES)
        return found

    def _plot(self, kind: str, series: str, ids: tuple[int, int]) -> str:
        graph, plain = self.graph, values(varyColors=0)
        on = values(axId=ids[0]) + values(axId=ids[1])
        stacked = graph.stacked and ids == MAIN_AXES
        if kind == "bar":
            way = "bar" if graph.horizontal else "col"
            start = values(barDir=way, grouping="stacked" if stacked else "clustered")
            lone = sum(not series.level for series in graph.series) == 1
            overlap = 100 if stacked or lone or not graph.gap or ids != MAIN_AXES else 0
            spacing = values(gapWidth=round(100 * graph.gap), overlap=overlap)
            return tag("barChart", start, plain, series, spacing, on)
        if kind == "line":
            return tag(
                "lineChart", values(grouping="standard"), plain, series, values(marker=1), on
            )
        if kind == "area":
            return tag("areaChart", values(grouping="stacked"), plain, series, on)
        if kind == "scatter":
            return tag("scatterChart", values(scatterStyle="lineMarker"), plain, series, on)
        if kind == "bubble":
            widest = max(s.marker for s in graph.series) / (0.8 * min(self.look.size))
            scale = int(np.clip(100 * widest / FULL_BUBBLE, 10, 100))
            sizing = values(bubbleScale=scale, showNegBubbles=0, sizeRepresents="area")
            return tag("bubbleChart", plain, series, sizing, on)
        if kind == "pie":
            return tag("pieChart", values(varyColors=1), series, values(firstSliceAng=0))
        up, down = (tag("spPr", fill(colour), stroke(colour)) for colour in graph.candles)
        bodies = tag("upDownBars", values(gapWidth=40), tag("upBars", up), tag("downBars", down))
        wicks = tag("hiLowLines", tag("spPr", stroke(theme.FAINT)))
        return tag("stockChart", series, wicks, bodies, on)

    def _series(self, series: Series, kind: str) -> str:
        at = next(at for at, other in enumerate(self.graph.series) if other is series)
        name = _reference("str", self.references[series.y][0], [series.name])
        parts = [values(idx=at, order=at), tag("tx", name), self._style(series, kind)]
        parts += [self._point(series, kind, *point) for point in sorted(series.colours.items())]
        parts.append(self._labels(series, kind))
        if _is_trendline(self.graph, series):
            line = tag("spPr", stroke(series.colour, series.width, series.dash))
            course = values(trendlineType="linear", forward=0.5, backward=0.5)
            parts.append(tag("trendline", line, course, values(dispRSqr=0, dispEq=0)))
        if series.errors:
            above, below = map(self._cells, series.errors)
            sort = values(errBarType="both", errValType="cust", noEndCap=0)
            ink = tag("spPr", stroke(theme.INK, 1.3))
            parts.append(tag("errBars", sort, tag("plus", above), tag("minus", below), ink))
        along = series.x or self.graph.categories
        assert along is not None
        parts.append(tag("xVal" if series.x else "cat", self._cells(along)))
        parts.append(tag("yVal" if series.x else "val", self._cells(series.y)))
        if series.sizes:
            parts.append(tag("bubbleSize", self._cells(series.sizes)) + values(bubble3D=0))
        return tag("ser", *parts, values(smooth=0) * (kind in ("line", "scatter", "stock")))

    def _style(self, series: Series, kind: str) -> str:
        colour = None if _is_trendline(self.graph, series) else series.colour
        if kind in ("line", "scatter", "stock"):
            line = stroke(colour if series.width else None, series.width or 1, series.dash)
            return tag("spPr", line) + _marker(series, colour, self.look.zoom)
        area = tag("spPr", fill(colour), stroke(series.outline))
        return area + values(invertIfNegative=0) * (kind in ("bar", "bubble"))

    def _point(self, series: Series, kind: str, at: int, colour: str) -> str:
        area = tag("spPr", fill(colour), stroke(series.outline))
        if kind in ("line", "scatter"):
            return tag(
                "dPt", values(idx=at), _marker(series, colour, self.look.zoom), values(bubble3D=0)
            )
        return tag("dPt", values(idx=at, invertIfNegative=0, bubble3D=0), area)

    def _labels(self, series: Series, kind: str) -> str:
        labels, count = series.labels, len(series.y.values)
        if series.level:
            # On a bar it stands at the end where the bars are shorter.
            first, last = (np.nansum(h) for h in np.array_split(self.graph.series[0].y.values, 2))
            at = 0 if first < last and self.graph.categories else count - 1
            if kind != "bar" and self.graph.categories:
                at = count // 8 if at == 0 else count - 1 - count // 8
            place = "outEnd" if kind == "bar" else "t" if self.graph.categories else "l"
            labels = {at: Label(series.name, place, series.colour or theme.INK)}
        if not labels:
            return ""
        each = [self._label(series, *labelled) for labelled in sorted(labels.items())]
        return tag("dLbls", *each, _showing(""))

    def _label(self, series: Series, at: int, label: Label) -> str:
        """A label that is the point's number stays linked to it."""
        size, numbers = 0.92 * self.look.text, series.y.values
        if self.graph.horizontal:
            size = min(size, max(7, 0.7 * self.look.size[1] / len(numbers)))
        elif self.graph.kind == "bar" and not series.level and not label.bold:
            pitch = 0.8 * self.look.size[0] / len(numbers)
            widest = max(text_width(own.text, 1) for own in series.labels.values())
            size = min(size, max(7, 0.9 * pitch / (widest or 1)))
        pie = self.graph.kind == "pie"
        value = numbers[at] / np.nansum(numbers) if pie else numbers[at]
        form = format_showing(value, label.text) if series.colour else None
        shown = "SerName" if series.level else "Percent" if pie else "Val"
        style = font(size, label.colour, label.bold, 'wrap="none"')
        if series.level:
            look = tag("spPr", fill("rgba(255,255,255,0.85)")) + style
        elif form:
            look = number_format(form) + tag("spPr", fill(None)) + style
        else:
            look = rich(label.text, size, label.colour, label.bold)
        return tag("dLbl", values(idx=at), look, values(dLblPos=label.place), _showing(shown))

    def _cells(self, cells: Cells) -> str:
        if isinstance(cells.values, list):
            return _reference("str", self.references[cells][1], cells.values)
        numbers = [None if value != value else repr(value) for value in cells.values.tolist()]
        return _reference("num", self.references[cells][1], numbers, cells.format)


def _reference(sort: str, formula: str, cells: list, form: str = "") -> str:
    points = "".join(
        f'<c:pt idx="{at}"><c:v>{escape(clean(cell))}</c:v></c:pt>'
        for at, cell in enumerate(cells)
        if cell is not None
    )
    code = tag("formatCode", escape(clean(form))) * bool(form)
    cache = tag(f"{sort}Cache", code, values(ptCount=len(cells)), points)
    return tag(f"{sort}Ref", tag("f", escape(formula)), cache)


def _marker(series: Series, colour: str | None, zoom: float) -> str:
    if not series.marker:
        return tag("marker", values(symbol="none"))
    symbol = "square" if series.symbol == "square" else "circle"
    size = int(np.clip(round(series.marker * zoom * POINTS), 2, 72))
    return tag("marker", values(symbol=symbol, size=size), tag("spPr", fill(colour), stroke(None)))


def _showing(part: str) -> str:
    parts = ("LegendKey", "Val", "CatName", "SerName", "Percent", "BubbleSize")
    return values(**{f"show{name}": name == part for name in parts})
