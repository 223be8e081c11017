"""The marks of a line chart."""

from dataclasses import replace
from typing import Any

import numpy as np

from recommender.data.column import Kind
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis, ValueAxis
from recommender.plotting.periods import period_start, typical_gap
from recommender.plotting.plot import Legend, Plot
from recommender.plotting.scales import Scale
from recommender.techniques.basic.line.series import STROKE, Line, Lines, splitting, steps
from recommender.techniques.view import View

_HOVER_TIMES = {"year": "%Y", "decade": "%Y", "quarter": "Q%q %Y", "month": "%b %Y"}
_HOVER_TIMES |= {"week": "Week from %-d %b %Y", "day": "%-d %b %Y"}


def partial_ends(view: View, lines: Lines) -> list[float]:
    """The first and last period, if the data covers too little of them to compare."""
    x, unit = view.x, view["unit"]
    if unit == "exact" or x.kind is not Kind.TIME or lines.measure.how == "running_total":
        return []
    ends = np.array([x.low, x.high])
    starts, stops = period_start(ends, unit), period_start(ends, unit, 1)
    uncovered = np.array([x.low - starts[0], stops[1] - x.high - typical_gap(x)])
    # A sum falls short at once; an average is misleading only when it rests on a sliver.
    tolerated = 0.2 if lines.measure.stacks or lines.measure.whole else 0.8
    partial = (uncovered > tolerated * (stops - starts)) & (starts[0] < starts[1])
    # The first change is that from the first period to the second.
    places = np.array([stops[0], starts[1]]) if lines.measure.how == "change" else starts
    return places[partial].tolist()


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


def _legend(view: View, lines: Lines) -> Legend | None:
    labels = [line.label for line in lines.lines]
    if (groups := splitting(view)) is not None:
        return replace(groups.legend([*map(groups.labels.index, labels)]), of_lines=True)
    return Legend("", labels, of_lines=True) if len(view.all("y")) > 1 else None


def plot(view: View, lines: Lines, remark: str) -> Plot:
    across: LabelAxis | ValueAxis
    if (positions := steps(view)) is not None:
        scale = Scale("", *lines.across)
        across = positions.axis(range(positions.key.slots), view.size).slanted_to_fit()
    else:
        scale, times = Scale.of(view.x), _HOVER_TIMES.get(view.x.grain or view["unit"])
        across = ValueAxis(scale, _padded(lines.across, 0.015), {"hoverformat": times})
    measure, options = lines.measure, {"hoverformat": ",.6~r"}
    name = measure.axis_title(lines.combined) if len(view.all("y")) < 2 else "Value"
    if view["relative"]:
        name, options["tickformat"] = "Share of each line's own range", ".0%"
    elif measure.in_percent:
        options = {**measure.ticks, "hoverformat": ".2~%"}
    elif len({column.shown_unit for column in view.all("y")}) == 1:
        options |= measure.ticks
    low, high = _padded(lines.up, 0.04)
    up = Scale(name, 0 if lines.up[0] == 0 < high and measure.stacks else low, high)
    partial = partial_ends(view, lines)
    return Plot(
        [trace for line in lines.lines for trace in _traces(line, lines, scale, partial)],
        across,
        ValueAxis(up, None, options),
        _legend(view, lines),
        remark=remark,
        margins={"right": 24},
    )


def _padded(span: tuple[float, float], share: float) -> tuple[float, float]:
    room = (span[1] - span[0]) * share or max(abs(span[0]) * 0.01, 1)
    return span[0] - room, span[1] + room
