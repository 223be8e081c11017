"""Where a table's cells lie, whether their text fits, and their marks."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from recommender.data.column_roles import ColumnRole
from recommender.data.table import Floats
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis
from recommender.plotting.lettering import LINE_HEIGHT, escape, shorten, text_width, wrap
from recommender.plotting.plot import Plot, Trace
from recommender.techniques.basic.table.cells import Field, cells_of, conditions, numbers
from recommender.techniques.common.text_marks import text_marks
from recommender.techniques.view import View

# In pixels: the height of a row, the space between columns, and the length of a full bar.
TIGHTEST_ROW, USUAL_ROW, TALLEST_ROW = 15, 22, 32
GUTTER, SHORTEST_BAR, LONGEST_BAR, BAR_GAP = 14, 24, 260, 6
NARROW_LABEL, WIDE_LABEL, WIDEST_HEADING = 96, 280, 110
HEADING_LINES, BOLD = 2, 1.1
HEADER = HEADING_LINES * LINE_HEIGHT + 6


@dataclass(frozen=True)
class Lane:
    """One column as drawn. Its text takes `text` of its `width`, and its bars take `bar`."""

    field: Field
    texts: list[str]
    left: float
    width: float
    text: float
    bar: float

    @property
    def shown(self) -> list[str]:
        return [shorten(text, self.text) for text in self.texts]

    @property
    def heading(self) -> list[str]:
        room, heading = self.width / BOLD, self.field.heading
        if text_width(heading) > room >= max(map(text_width, _halves(heading))):
            return [*filter(None, _halves(heading))]
        return wrap(heading, room, HEADING_LINES)

    @property
    def legible(self) -> int:
        """A cut number is lost; a cut label only if little is left, or it looks like another."""
        pairs = [*zip(self.texts, self.shown, strict=True)]
        alike = Counter(shown for _, shown in set(pairs))
        cuttable = self.field.measure is None
        return sum(
            shown == " ".join(text.split()) or (cuttable and len(shown) > 8 and alike[shown] == 1)
            for text, shown in pairs
        )


@dataclass(frozen=True)
class Grid:
    lanes: list[Lane]
    rows: int
    pitch: float
    squeezed: bool

    @property
    def width(self) -> float:
        return self.lanes[-1].left + self.lanes[-1].width


def rows_that_fit(view: View) -> int:
    return max((view.height - HEADER) // USUAL_ROW, 1)


def _halves(heading: str) -> tuple[str, str]:
    """The heading on two lines, broken at the space that makes it narrowest."""
    words = heading.split()
    splits = ((" ".join(words[:at]), " ".join(words[at:])) for at in range(len(words) + 1))
    return min(splits, key=lambda lines: max(map(text_width, lines)))


def _heading_width(heading: str) -> float:
    return BOLD * min(max(map(text_width, _halves(heading))) + 1, WIDEST_HEADING)


def _has_bars(field: Field, rows: int) -> bool:
    placed = field.column is not None and field.column.role is ColumnRole.COORDINATE
    return field.measure is not None and rows > 1 and not placed


def _widened(widths: Floats, wanted: Floats, room: float) -> Floats:
    """Each width taken the same share of the way to that wanted, as far as there is room."""
    more = np.maximum(wanted - widths, 0)
    return widths + more * min(max(room - widths.sum(), 0) / (more.sum() or 1), 1)


def _grid(view: View, short: bool) -> Grid:
    cells = cells_of(view)
    fields, rows = cells.kept(view["fields"]), min(view["rows"], cells.count)
    texts = [numbers(f, rows, short) if f.measure else [*map(f.label, range(rows))] for f in fields]
    labels = np.array([field.measure is None for field in fields])
    barred = np.array([_has_bars(field, rows) for field in fields])
    own = np.array([max(map(text_width, column)) + 1 for column in texts])
    headings = np.array([_heading_width(field.heading) for field in fields])
    # Plotly drops text whose point lies beyond the edge, however slightly.
    room = max(view.width - 1 - GUTTER * (len(fields) - 1), len(fields))
    widths = np.maximum(np.where(labels, np.minimum(own, NARROW_LABEL), own), headings)
    squeezed = bool(widths.sum() > room)
    widths *= min(room / widths.sum(), 1)
    # Spare room goes to the labels, then to bars, and then to the longest labels and headings.
    widths = _widened(widths, labels * np.minimum(own, 2 * NARROW_LABEL), room)
    bars = np.zeros(len(fields))
    for length in range(LONGEST_BAR, SHORTEST_BAR - 1, -2):
        if (wider := np.maximum(widths, barred * (own + BAR_GAP + length))).sum() <= room:
            widths, bars = wider, barred * float(length)
            break
    widths = _widened(widths, labels * np.minimum(own, WIDE_LABEL), room)
    widths = _widened(widths, np.array([text_width(f.heading) * BOLD + 1 for f in fields]), room)
    lefts = np.cumsum(widths + GUTTER) - widths - GUTTER
    text = np.where(bars > 0, own, widths)
    lanes = [Lane(*parts) for parts in zip(fields, texts, lefts, widths, text, bars, strict=True)]
    pitch = min(max(view.height - HEADER, 1) / rows, TALLEST_ROW)
    return Grid(lanes, rows, pitch, squeezed)


def lay_out(view: View) -> Grid:
    """Numbers are written in full, unless that leaves no room for a column."""

    def fitted() -> Grid:
        full = _grid(view, short=False)
        return _grid(view, short=True) if full.squeezed else full

    return view.cached("table grid", fitted)


@dataclass(frozen=True)
class _Rows(LabelAxis):
    """A hidden axis on which row i lies at i, so that a click on a row can filter by it."""

    span: tuple[float, float] = (1, 0)

    def plotly(self) -> dict[str, Any]:
        return {"visible": False, "fixedrange": True, "range": list(self.span)}


def _bars(lane: Lane, grid: Grid) -> Trace:
    """From zero, on a scale that is the column's own. With no room beside the numbers, behind."""
    values = np.nan_to_num(lane.field.values[: grid.rows])
    values = values / (np.abs(values).max() or 1)
    low, high = min(values.min(), 0), max(values.max(), 0)
    scale = (lane.bar or lane.width) / (high - low or 1)
    start = lane.left + lane.text + BAR_GAP if lane.bar else lane.left
    return {
        "type": "bar",
        "orientation": "h",
        "y": np.arange(grid.rows),
        "x": values * scale,
        "base": start - low * scale,
        "width": min(0.62, 14 / grid.pitch) if lane.bar else 0.8,
        "opacity": 1 if lane.bar else 0.22,
        "marker": {"color": np.where(values < 0, theme.ACCENT, theme.MAIN), "line": {"width": 0}},
        "hoverinfo": "skip",
    }


def _rule(grid: Grid, heights: list[float], colour: str) -> Trace:
    x, y = [0, grid.width, None] * len(heights), [v for at in heights for v in (at, at, None)]
    style = {"mode": "lines", "line": {"color": colour, "width": 1}, "hoverinfo": "skip"}
    return {"type": "scatter", "x": x, "y": y, **style}


def plot(view: View, remark: str) -> Plot:
    grid = lay_out(view)
    rows, pitch, first = range(grid.rows), grid.pitch, grid.lanes[0]
    traces = [_rule(grid, [at + 0.5 for at in rows], theme.GRID), _rule(grid, [-0.5], theme.FAINT)]
    for lane in grid.lanes:
        edge, side = (lane.left + lane.text, "right") if lane.field.measure else (lane.left, "left")
        traces += [_bars(lane, grid)] if _has_bars(lane.field, grid.rows) else []
        traces.append(text_marks([(edge, at, text) for at, text in enumerate(lane.shown)], side))
        edge, side = (lane.left, "left") if lane.bar else (edge, side)
        lines = enumerate(reversed(lane.heading))
        placed = [(edge, -0.5 - (11 + LINE_HEIGHT * at) / pitch, text) for at, text in lines]
        traces.append(text_marks(placed, side, bold=True))
    # An unseen bar along each row takes its clicks, and tells what had to be cut.
    told = [
        "<br>".join(escape(shorten(f"{o.field.heading}: {o.texts[at]}", 560)) for o in grid.lanes)
        for at in rows
    ]
    target: Trace = {"type": "bar", "orientation": "h", "y": [*rows], "x": [grid.width] * grid.rows}
    target |= {"width": 1, "marker": {"opacity": 0}, "hovertext": told, "hoverinfo": "text"}
    top = -0.5 - HEADER / pitch
    filters, span = conditions(first.field, grid.rows), (top + view.height / pitch, top)
    return Plot(
        [*traces, target],
        {"visible": False, "fixedrange": True, "range": [0, view.width]},
        _Rows("", (*first.texts,), view.size, False, conditions=filters, span=span),
        remark=remark,
        margins={"left": 12, "right": 12, "top": 2, "bottom": 12},
        layout={"barmode": "overlay"},
    )
