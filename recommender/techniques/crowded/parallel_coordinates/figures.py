"""Draws parallel coordinates on plain axes: x is the axis's number and y the height on it."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column, Kind
from recommender.data.table import Ints
from recommender.layouts.clusters.medians import Medians
from recommender.plotting import theme, words
from recommender.plotting.lettering import escape, label, text_width
from recommender.plotting.plot import Legend, Plot
from recommender.plotting.scales import nice_step
from recommender.techniques.common.polygons import polylines, with_gaps
from recommender.techniques.common.row_numbers import row_numbers
from recommender.techniques.common.side_panels import sample_of
from recommender.techniques.crowded.parallel_coordinates import brushing
from recommender.techniques.crowded.parallel_coordinates import lines as geometry
from recommender.techniques.crowded.parallel_coordinates.lines import Lines
from recommender.techniques.view import View

MOST_PICKED_LINES = 200
MOST_HOVER_VALUES = 8_000
# Lines in one trace do not darken where they overlap, so each colour is dealt into several.
_LAYERS = 12
_UPRIGHT_LABEL = 64
_SLANTED_LABEL = 130
_STEADY: dict[str, Any] = {"type": "scatter", "showlegend": False, "cliponaxis": False}
_HALO = "1px 1px 1px white, -1px -1px 1px white, 1px -1px 1px white, -1px 1px 1px white"


def picked(view: View, lines: Lines, clusters: Medians | None) -> NDArray[np.bool_] | None:
    """The lines within the brushes and the chosen cluster; None if nothing is picked out."""
    tests = []
    if brush := brushing.brushes(view):
        names = [column.name for column in geometry.axes(view)[0]]
        tests.append(brushing.within(brush, dict(zip(names, lines.values.T, strict=True))))
    if clusters is not None and 0 < view["selected"] <= len(clusters.centres):
        tests.append(clusters.labels == view["selected"] - 1)
    return np.logical_and.reduce(tests) if tests else None


def plot(view: View, lines: Lines, clusters: Medians | None) -> Plot:
    columns, encoded = geometry.axes(view)[0], geometry.channels(view)
    chosen, legend = picked(view, lines, clusters), encoded.legend
    if clusters is None:
        slots = np.zeros(len(lines.heights), np.int64) if lines.hues is None else lines.hues
        traces = _rows(view, lines, slots, encoded.colours, chosen)
        traces += encoded.legend_traces()
        remarks = ["Each line is a row."]
    else:
        names, colours = _cluster_names(view, lines, clusters)
        traces = _bands(view, lines, clusters, colours, faded=chosen is not None)
        if chosen is not None:
            shown = np.flatnonzero(chosen)
            shown = shown[:: -(-len(shown) // MOST_PICKED_LINES) or 1]
            traces += _polylines(view, lines, shown, clusters.labels, colours)
        traces += _median_lines(view, clusters, names, colours, faded=chosen is not None)
        named = f" by {words.brief(encoded.colour.phrase)}" if encoded.colour else ""
        legend = Legend(f"Clusters{named}", names)
        reach = "the middle half" if view["bands"] == "quartiles" else "the whole range"
        remarks = ["A thick line is the median of a cluster of similar rows."]
        remarks += [f"The band covers {reach} of its rows."] * (view["bands"] != "none")
        if chosen is not None and len(shown) < chosen.sum():
            remarks.append(f"Thin lines: {len(shown):,} of the rows picked.")
    if lines.looked_at < view.data.rows:
        remarks.append(f"From {sample_of(view, lines.looked_at)}.")
    x, margins = _name_axis(view, columns)
    y = {"visible": False, "range": [0, 1], "fixedrange": True}
    layout = {
        "shapes": _brush_shapes(view, columns),
        "dragmode": "select",
        "selectdirection": "any",
    }
    traces += _axis_traces(view, columns)
    return Plot(traces, x, y, legend, remark=" ".join(remarks), margins=margins, layout=layout)


def _rows(
    view: View, lines: Lines, slots: Ints, colours: list[str], chosen: NDArray[np.bool_] | None
) -> list[dict[str, Any]]:
    if chosen is None:
        return _polylines(view, lines, np.arange(len(slots)), slots, colours)
    rest = _polylines(view, lines, np.flatnonzero(~chosen), slots * 0, [theme.MISSING], False)
    return rest + _polylines(view, lines, np.flatnonzero(chosen), slots, colours)


def _polylines(
    view: View, lines: Lines, rows: Ints, slots: Ints, colours: list[str], hover: bool = True
) -> list[dict[str, Any]]:
    columns = geometry.axes(view)[0]
    opacity = float(np.clip(6 / math.sqrt(len(rows) + 1), 0.12, 0.85))
    present = np.unique(slots[rows])
    layers = max(_LAYERS // max(len(present), 1), 3)
    traces = []
    for layer, slot in ((layer, slot) for layer in range(layers) for slot in present):
        if not len(own := rows[slots[rows] == slot][layer::layers]):
            continue
        across = np.tile(np.arange(len(columns)), (len(own), 1))
        line = {"color": theme.translucent(colours[slot], opacity), "width": 1}
        trace = polylines(across, lines.heights[own], line=line, **_STEADY)
        if hover and len(rows) * len(columns) <= MOST_HOVER_VALUES:
            numbers = row_numbers(view.data, lines.positions[own])
            texts = [
                [f"Row {number:,}: {c.label(v)}" for c, v in zip(columns, row, strict=True)]
                for number, row in zip(numbers, lines.values[own], strict=True)
            ]
            trace |= {"hoverinfo": "text", "text": with_gaps(np.array(texts), "").tolist()}
        traces.append(trace)
    return traces


def _cluster_names(view: View, lines: Lines, clusters: Medians) -> tuple[list[str], list[str]]:
    """With a category, a cluster takes the name and colour of its commonest value."""
    shares = np.bincount(clusters.labels) / len(clusters.labels)
    names = [f"{at + 1}: {words.percent(share)} of rows" for at, share in enumerate(shares)]
    if lines.hues is None:
        count = len(shares)
        many = count > len(theme.PALETTE)
        return names, theme.shades(theme.ORDERED, count) if many else list(theme.PALETTE[:count])
    encoded, colours = geometry.channels(view), []
    labels = encoded.names
    for at, votes in enumerate(geometry.colour_votes(lines.hues, clusters)):
        share = shares[at]
        purity = votes.max() / votes.sum()
        hedge = "" if purity >= 0.95 else "mostly " if purity > 0.5 else "partly "
        names[at] = f"{hedge}{words.brief(labels[votes.argmax()], 16)} ({words.percent(share)})"
        colours.append(encoded.colours[votes.argmax()])
    return names, colours


def _bands(
    view: View, lines: Lines, clusters: Medians, colours: list[str], faded: bool
) -> list[dict[str, Any]]:
    _, *edges = geometry.profiles(view, clusters).values()
    opacity = min(0.22, 0.7 / len(colours) + 0.03) * (0.3 if faded else 1)
    across, traces = list(range(lines.heights.shape[1])), []
    for at, (low, high) in enumerate(zip(*edges, strict=True)):
        outline = {"x": across + across[::-1], "y": [*high.tolist(), *low[::-1].tolist()]}
        fill = {"fill": "toself", "fillcolor": theme.translucent(colours[at], opacity)}
        trace = {"name": f"Band {at + 1}", "legendgroup": str(at), "hoverinfo": "skip"}
        traces.append({**_STEADY, **trace, **outline, **fill, "mode": "none"})
    return traces


def _median_lines(
    view: View, clusters: Medians, names: list[str], colours: list[str], faded: bool
) -> list[dict[str, Any]]:
    columns, traces = geometry.axes(view)[0], []
    for at, centre in enumerate(clusters.centres):
        texts = [
            escape(f"Median {words.brief(column.phrase)}: {words.amount(value, column, 4)}")
            for column, value in zip(columns, geometry.values_at(view, centre), strict=True)
        ]
        trace = {
            "mode": "lines+markers",
            "x": list(range(len(columns))),
            "y": centre.tolist(),
            "name": theme.legend_name(names[at]),
            "showlegend": True,
            "legendgroup": str(at),
            "opacity": 0.35 if faded and view["selected"] != at + 1 else 1,
            "line": {"color": colours[at], "width": geometry.MEDIAN_WIDTH},
            "marker": {"size": 7},
            "unselected": {"marker": {"opacity": 1}},
            "customdata": [[at + 1]] * len(columns),
            "hovertext": texts,
            "hovertemplate": "%{hovertext}<extra>%{fullData.name}</extra>",
        }
        traces.append(_STEADY | trace)
    return traces


def _gap(view: View, columns: tuple[Column, ...]) -> float:
    return view.width / (len(columns) - 1)


def _name_axis(view: View, columns: tuple[Column, ...]) -> tuple[dict[str, Any], dict[str, int]]:
    """The columns' names under their axes, slanted if they lack room, and the margins needed."""
    gap, titles = _gap(view, columns), [column.title for column in columns]
    room = min(gap - 6, 110)
    slanted = room < _UPRIGHT_LABEL and max(map(text_width, titles)) > room
    if slanted:
        texts = [label(title, _SLANTED_LABEL) for title in titles]
        longest = min(max(map(text_width, titles)), _SLANTED_LABEL)
        first = min(text_width(titles[0]), _SLANTED_LABEL)
        margins = {"left": round(max(first / 2 + 10, 40)), "right": 16}
        margins["bottom"] = round(longest * 0.87 + 28)
    else:
        texts = [label(title, room, 3) for title in titles]
        first, last = (min(text_width(titles[at]), room) / 2 + 6 for at in (0, -1))
        margins = {"left": round(max(first, 44)), "right": round(max(last, 16))}
        margins["bottom"] = 24 + 15 * (1 + max(text.count("<br>") for text in texts))
    step = math.ceil(15 / gap)
    axis = {"tickvals": list(range(len(columns)))[::step], "ticktext": texts[::step]}
    style = {"range": [0, len(columns) - 1], "fixedrange": True, "showgrid": False}
    place = {"tickangle": -60 if slanted else 0, "ticklabelstandoff": 8, "showline": False}
    return axis | style | place, margins | {"top": 16}


def _ticks(column: Column, most: int) -> tuple[np.ndarray, list[str]]:
    low, high = column.low, column.high
    if column.kind is Kind.TIME or low == high:
        values = np.unique([low, high])
        return values, [column.label(value) for value in values]
    step = max(nice_step((high - low) / most), 1 if column.whole else 0)
    values = np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) * step
    values = values if len(values) > 1 else np.array([low, high])
    texts = [words.short_number(value) for value in values]
    return values, texts if len(set(texts)) == len(texts) else [*map(column.label, values)]


def _axis_traces(view: View, columns: tuple[Column, ...]) -> list[dict[str, Any]]:
    across = np.repeat(np.arange(len(columns)), 2).reshape(-1, 2)
    # Plotly reports a dragged box only if some trace has markers that it could select.
    style = {"mode": "lines+markers", "marker": {"size": 1, "color": theme.FAINT}, **_STEADY}
    line = {"color": theme.FAINT, "width": 1}
    bars = polylines(across, np.tile([0, 1], (len(columns), 1)), line=line, **style)
    x, y, text = [], [], []
    gap, numbered = _gap(view, columns), -math.inf
    for at, column in enumerate(columns):
        (low, high), (values, texts) = geometry.span(column), _ticks(column, 2 + view.height // 90)
        # Numbers stand to the left of their axis, and must not reach those of an earlier one.
        if (at - numbered) * gap < max(text_width(f"{tick} –", 10) for tick in texts):
            continue
        numbered = at
        x += [at] * len(values)
        y += ((values - low) / (high - low)).tolist()
        text += [f"{tick}&#8202;–" for tick in texts]
    font = {"size": 10, "color": theme.INK, "shadow": _HALO}
    numbers = {"mode": "text", "x": x, "y": y, "text": text, "textposition": "middle left"}
    steady = {"textfont": font, "unselected": {"textfont": {"color": theme.INK}}}
    return [bars, _STEADY | numbers | steady | {"hoverinfo": "skip"}]


def _brush_shapes(view: View, columns: tuple[Column, ...]) -> list[dict[str, Any]]:
    brush, half = brushing.brushes(view), 5 / _gap(view, columns)
    style = {"type": "rect", "xref": "paper", "line": {"color": theme.INK, "width": 1.5}}
    shapes = []
    for at, column in enumerate(columns):
        if column.name in brush:
            low, high = geometry.span(column)
            foot, head = np.clip((np.array(brush[column.name]) - low) / (high - low), 0, 1)
            left, right = ((at + side * half) / (len(columns) - 1) for side in (-1, 1))
            place = {"x0": left, "x1": right, "y0": foot, "y1": head}
            shapes.append({**style, **place, "fillcolor": theme.translucent(theme.INK, 0.15)})
    return shapes
