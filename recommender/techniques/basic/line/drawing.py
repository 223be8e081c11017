"""The figure of a line chart."""

from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.data.column import Kind
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis, scale_axis
from recommender.plotting.scales import Scale
from recommender.techniques.basic.line.periods import period_start, typical_gap
from recommender.techniques.basic.line.series import STROKE, Line, Lines, roles
from recommender.techniques.view import View

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_HOVER_TIMES = {"year": "%Y", "decade": "%Y", "quarter": "%Y Q%q", "month": "%b %Y"}


def partial_ends(view: View, lines: Lines) -> list[float]:
    """The first and last period, if the data covers too little of them to compare."""
    x, unit = view.columns[0], view["unit"]
    if unit == "exact" or x.kind is not Kind.TIME:
        return []
    ends = np.array([x.low, x.high])
    starts, stops = period_start(ends, unit), period_start(ends, unit, 1)
    uncovered = np.array([x.low - starts[0], stops[1] - x.high - typical_gap(x)])
    # A sum falls short at once; an average is misleading only when it rests on a sliver.
    tolerated = 0.2 if lines.measure.stacks else 0.8
    return (
        starts[uncovered > tolerated * (stops - starts)].tolist() if starts[0] < starts[1] else []
    )


def _traces(line: Line, lines: Lines, scale: Scale, partial: list[float]) -> list[dict[str, Any]]:
    x, sparse = scale.plotted(line.x), len(line.x) <= lines.size[0] / 16
    style = {"color": line.colour, "width": STROKE if len(line.x) < lines.size[0] / 2 else 1.3}
    common = {"type": "scatter", "x": x, "legendgroup": line.colour}
    quiet = {**common, "mode": "lines", "showlegend": False, "hoverinfo": "skip"}
    whole, traces = ~np.isin(line.x, partial), []
    if lines.band:
        shade = {"fill": "tonexty", "fillcolor": theme.translucent(line.colour, 0.18)}
        traces.append({**quiet, "y": line.least, "line": {"width": 0}})
        traces.append({**quiet, "y": line.greatest, "line": {"width": 0}, **shade})
    if not whole.all():
        near = np.convolve(~whole, [1, 1, 1])[1:-1] > 0
        dotted = {"y": np.where(near, line.y, np.nan), "line": {**style, "dash": "dot"}}
        traces.append({**quiet, **dotted, "hoverinfo": "x+y"})
    main = {**common, "y": np.where(whole, line.y, np.nan), "line": style}
    main |= {"mode": "lines+markers" if sparse else "lines", "marker": {"size": 5}}
    main |= {"name": theme.legend_name(line.label)}
    return [*traces, {**main, "hovertemplate": "%{x}: %{y}<extra>%{fullData.name}</extra>"}]


def draw(view: View, lines: Lines, title: str, remark: str) -> "Figure":
    x, values, by = roles(view)
    if lines.labels:
        labels = LabelAxis(x.title, lines.labels, view.size, True)
        labels = (
            labels if labels.unbroken else LabelAxis(x.title, lines.labels, view.size, True, True)
        )
        scale, across, bottom = Scale("", *lines.across), labels.plotly(), labels.margin
    else:
        scale, bottom = Scale.of(x), None
        across = scale_axis(scale, view.width, _padded(lines.across, 0.015))
        across["hoverformat"] = _HOVER_TIMES.get(x.grain or view["unit"])
    name = lines.measure.axis_title(lines.combined) if len(values) < 2 else "Value"
    name = "Share of each line's own range" if view["relative"] else name
    low, high = _padded(lines.up, 0.04)
    up = Scale(name, 0 if lines.up[0] == 0 < high and lines.measure.stacks else low, high)
    y = scale_axis(up, view.height, upright=True) | {"hoverformat": ",.6~r"}
    partial = partial_ends(view, lines)
    legend = [line.label for line in lines.lines] if by or len(values) > 1 else []
    return theme.canvas(
        view.size,
        title,
        [trace for line in lines.lines for trace in _traces(line, lines, scale, partial)],
        x=across,
        y=y | {"tickformat": ".0%"} if view["relative"] else y,
        subtitle=remark,
        bottom=bottom,
        right=24,
        legend=legend,
        legend_title=by.name if by else "",
    )


def _padded(span: tuple[float, float], share: float) -> tuple[float, float]:
    room = (span[1] - span[0]) * share or max(abs(span[0]) * 0.01, 1)
    return span[0] - room, span[1] + room
