"""Small multiples: the plots of several panels as one figure, on the same scales."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from recommender.formatting import brief, counted
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis, ValueAxis
from recommender.plotting.canvas import AXIS, margin_beside
from recommender.plotting.description import FigureDescription
from recommender.plotting.figure import Captions, describe_figure, label_margins, plotly_axis
from recommender.plotting.grid import Grid
from recommender.plotting.lettering import label
from recommender.plotting.plot import Axis, Legend, Plot, Trace

# Plotly draws no axes that have no trace.
EMPTY = Plot([{"type": "scatter", "x": [None], "y": [None], "showlegend": False}])
_ON_PAPER = {"xref": "paper", "yref": "paper", "showarrow": False}
_PLACED = ("images", "shapes", "annotations")


def small_multiples(
    plots: Sequence[Plot | None], names: Sequence[str], grid: Grid, captions: Captions
) -> FigureDescription:
    """One panel for each of `names`; a plot of None leaves it empty."""
    drawn = [plot for plot in plots if plot is not None]
    shared = replace(drawn[0], x=_union([p.x for p in drawn]), y=_union([p.y for p in drawn]))
    margins = {**label_margins(shared), **shared.margins}
    layout: dict[str, Any] = {**shared.layout, **{kind: [] for kind in _PLACED}}
    traces: list[Trace] = []
    for at, (plot, name) in enumerate(zip(plots, names, strict=True)):
        layout |= _axes(shared, grid, at)
        layout["annotations"] += _headings(name, grid, at, empty=plot is None)
        traces += [_in_panel(trace, grid, at) for trace in (plot or EMPTY).traces]
        for kind in _PLACED:
            layout[kind] += [_anchored(item, at) for item in (plot or EMPTY).layout.get(kind, ())]
    layout["annotations"] += _axis_titles(shared, grid, captions, margins)
    remarks = {
        name: sentences(plot.remark) for name, plot in zip(names, plots, strict=True) if plot
    }
    legend = _legend([plot.legend for plot in drawn if plot.legend])
    whole = Plot(
        _listed_once(traces, legend),
        x=None if shared.x is None else {},
        y=None if shared.y is None else {},
        legend=legend,
        colour_bar=shared.colour_bar,
        remark=" ".join(merge_remarks(remarks, 1)),
        margins=margins,
        layout=layout,
    )
    return describe_figure(whole, grid.size, replace(captions, axes={}))


def sentences(text: str) -> list[str]:
    return [sentence for sentence in re.split(r"(?<=\.) (?=[A-Z“])", text.strip()) if sentence]


def merge_remarks(remarks: Mapping[str, Sequence[str]], most: int) -> list[str]:
    """What is said of each panel, said once. Figures that differ keep their panel's name."""
    merged: list[str] = []
    own: dict[str, list[str]] = {}
    for name, said in remarks.items():
        for remark in said:
            if not re.search(r"\d", remark):
                merged.append(remark)
            elif len(remarks) > 1 and all(remark in others for others in remarks.values()):
                merged.append(f"In each panel: {remark}")
            else:
                own.setdefault(name, []).append(remark)
    merged += [f"{brief(name)}: {' '.join(said)}" for name, said in list(own.items())[:most]]
    if len(own) > most:
        merged.append(f"The like holds for {counted(len(own) - most, 'more panel')}.")
    return list(dict.fromkeys(merged))


def _union(axes: Sequence[Axis]) -> Axis:
    """An axis that holds what each of these does. Axes of labels are alike already."""
    scaled = [axis for axis in axes if isinstance(axis, ValueAxis)]
    if scaled:
        span = min(axis.span[0] for axis in scaled), max(axis.span[1] for axis in scaled)
        return replace(max(scaled, key=lambda axis: len(axis.title)), limits=span)
    return axes[0]


def _legend(legends: Sequence[Legend]) -> Legend | None:
    if not legends:
        return None
    fullest = sorted(legends, key=lambda legend: -len(legend.labels))
    labels = dict.fromkeys(text for legend in fullest for text in legend.labels)
    return Legend(legends[0].title, list(labels))


def _suffix(at: int) -> str:
    return str(at + 1) if at else ""


def _axes(shared: Plot, grid: Grid, at: int) -> dict[str, Any]:
    """A panel's axes. Only those at the edge of the grid have labels."""
    axes = {}
    outer = grid.is_lowest(at), grid.is_leftmost(at)
    for side, (letter, other, axis) in enumerate((("x", "y", shared.x), ("y", "x", shared.y))):
        own = plotly_axis(axis, grid.panel[side], upright=bool(side))
        own = {**AXIS, **({"visible": False} if own is None else own), "title": {"text": ""}}
        own |= {"domain": grid.domain(at)[side], "anchor": other + _suffix(at)}
        own |= {} if outer[side] else {"showticklabels": False, "ticks": ""}
        axes[f"{letter}axis{_suffix(at)}"] = own | ({"matches": letter} if at else {})
    return axes


def _in_panel(trace: Trace, grid: Grid, at: int) -> Trace:
    if trace.get("type") == "pie":
        across, up = grid.domain(at)
        return {**trace, "domain": {"x": across, "y": up}}
    return {**trace, "xaxis": f"x{_suffix(at)}", "yaxis": f"y{_suffix(at)}"}


def _anchored(item: Mapping[str, Any], at: int) -> dict[str, Any]:
    """An image, shape or annotation that was placed on a plot area, placed on one panel."""
    refs = {
        f"{letter}ref": letter + _suffix(at) + " domain" * (item.get(f"{letter}ref") == "paper")
        for letter in "xy"
    }
    return {**item, **refs}


def _listed_once(traces: Iterable[Trace], legend: Legend | None) -> list[Trace]:
    """Traces of one name share one entry in the legend."""
    ranks = {theme.legend_name(text): at for at, text in enumerate(legend.labels if legend else ())}
    seen, listed = set(), []
    for trace in traces:
        if (name := trace.get("name")) and trace.get("showlegend", True):
            entry = {"legendgroup": trace.get("legendgroup", name), "legendrank": ranks.get(name)}
            trace = {**trace, **entry, "showlegend": name not in seen}
            seen.add(name)
        listed.append(trace)
    return listed


def _headings(name: str, grid: Grid, at: int, empty: bool) -> list[dict[str, Any]]:
    (left, right), (bottom, top) = grid.domain(at)
    middle = {**_ON_PAPER, "x": (left + right) / 2, "xanchor": "center"}
    text = {"text": label(name, grid.panel[0] * 0.95), "font": {"weight": 600}}
    heading = {**middle, **text, "y": top, "yanchor": "bottom"}
    gap = {"text": "No values", "font": {"color": theme.FAINT}, "y": (bottom + top) / 2}
    return [heading, *[{**middle, **gap, "yanchor": "middle"}] * empty]


def _axis_titles(
    shared: Plot, grid: Grid, captions: Captions, margins: Mapping[str, int]
) -> list[dict[str, Any]]:
    """One title for all horizontal axes, and one for all vertical ones."""
    left, bottom = margin_beside(grid.size, shared.x is not None, shared.y is not None)
    places = (
        {"x": 0.5, "y": 0, "yanchor": "bottom", "yshift": 4 - margins.get("bottom", bottom)},
        {"x": 0, "y": 0.5, "xanchor": "left", "xshift": 4 - margins.get("left", left)},
    )
    titles = []
    for side, (axis, chosen) in enumerate(
        zip((shared.x, shared.y), captions.axis_titles(shared), strict=True)
    ):
        own = axis.title if isinstance(axis, ValueAxis | LabelAxis) else ""
        text = label(chosen or own, grid.size[side] + 40, size=13)
        if isinstance(axis, Mapping) and not chosen:
            text = axis.get("title", {}).get("text", "")
        if text and axis is not None:
            style = {"text": text, "font": {"size": 13}, "textangle": -90 * side}
            titles.append({**_ON_PAPER, **places[side], **style})
    return titles
