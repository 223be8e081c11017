"""Some bars, lines, slices or groups of points in colour, and the rest in grey."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recommender.data.conditions import Condition
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis
from recommender.plotting.palettes import repainted, solid, with_legible_text
from recommender.plotting.plot import Plot, Trace

MUTED, MUTED_RIM = "#cfd4d9", "#b4bac1"


class Entry(NamedTuple):
    """A label on an axis or in a legend. `key` is the data's word, which outlasts a renaming."""

    key: str
    label: str

    def among(self, keys: Collection[str]) -> bool:
        return self.key in keys or self.label in keys


def entries(
    labels: Sequence[str], conditions: Sequence[Condition | None], names: Mapping[str, str]
) -> list[Entry]:
    """`names` has the name of each column by its label, for legends that list columns."""
    found = []
    for at, label in enumerate(labels):
        only = conditions[at] if at < len(conditions) else None
        value = only.value[0] if only and only.op == "in" and len(only.value) == 1 else None
        found.append(Entry(value if isinstance(value, str) else names.get(label, label), label))
    return found


def traces_of(plot: Plot, label: str) -> list[Trace]:
    return [trace for trace in plot.traces if trace.get("name") == theme.legend_name(label)]


def colour_of(plot: Plot, label: str) -> str | None:
    """The colour that the legend shows beside a label."""
    assert plot.legend is not None
    if pie := next((trace for trace in plot.traces if trace.get("type") == "pie"), None):
        return pie["marker"]["colors"][list(plot.legend.labels).index(label)]
    for trace in traces_of(plot, label):
        parts = (trace.get(part, {}).get("color") for part in ("line", "marker"))
        if colour := next(filter(None, map(solid, (trace.get("fillcolor"), *parts))), None):
            return colour
    return None


def series(plot: Plot, names: Mapping[str, str]) -> list[Entry]:
    """The legend's entries that have a colour."""
    if plot.legend is None:
        return []
    listed = entries(plot.legend.labels, plot.legend.conditions, names)
    return [entry for entry in listed if colour_of(plot, entry.label)]


def bars(plot: Plot, names: Mapping[str, str]) -> list[Entry]:
    """The labels at which bars stand."""
    axis = plot.y if plot.flipped else plot.x
    if not isinstance(axis, LabelAxis) or not any(map(_is_bar, plot.traces)):
        return []
    return entries(axis.labels, axis.conditions, names)


def _is_bar(trace: Trace) -> bool:
    return trace.get("type") == "bar"


def highlighted(
    plot: Plot, names: Mapping[str, str], of_series: Collection[str], of_bars: Collection[str]
) -> Plot:
    """The plot in grey, but for these series and the bars at these labels. None means all."""
    if of_bars and (places := bars(plot, names)):
        chosen = [entry.among(of_bars) for entry in places]
        traces = [_picked(t, chosen, plot.flipped) if _is_bar(t) else t for t in plot.traces]
        plot = replace(plot, traces=[*traces, *_keys(plot)])
    if of_series:
        listed = series(plot, names)
        kept = [entry.label for entry in listed if entry.among(of_series)]
        others = {colour_of(plot, e.label) for e in listed} - {colour_of(plot, k) for k in kept}
        plot = repainted(plot, dict.fromkeys(filter(None, others), MUTED))
        front = {theme.legend_name(label) for label in kept}
        plot = replace(plot, traces=[_set_off(trace, front) for trace in plot.traces])
    return plot


def _picked(trace: Trace, chosen: Sequence[bool], flipped: bool) -> Trace:
    places = np.round(trace["y" if flipped else "x"]).astype(int).clip(0, len(chosen) - 1)
    marker = trace.get("marker", {})
    colours = np.broadcast_to(marker.get("color", theme.MAIN), len(places)).tolist()
    kept = [colour if chosen[at] else MUTED for colour, at in zip(colours, places, strict=True)]
    parted = {"line": {"color": "white", "width": 1}} if trace.get("name") else {}
    return with_legible_text(
        {**trace, "marker": {**marker, "color": kept, **parted}, "showlegend": False}
    )


def _keys(plot: Plot) -> list[Trace]:
    """Entries for the legend, which would otherwise show the colour of the first bar."""
    empty = {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "hoverinfo": "skip"}
    return [
        {
            **empty,
            **{key: trace[key] for key in ("name", "legendrank", "legendgroup") if key in trace},
            "marker": {"color": trace["marker"]["color"], "symbol": "square", "size": 12},
        }
        for trace in (plot.traces if plot.legend else ())
        if _is_bar(trace) and trace.get("name") and trace.get("showlegend", True)
    ]


def _set_off(trace: Trace, front: Collection[str]) -> Trace:
    """Chosen lines and points lie over the others, and grey neighbours get a gap between them."""
    if _is_bar(trace):
        return {
            **trace,
            "marker": {**trace.get("marker", {}), "line": {"color": "white", "width": 1}},
        }
    if trace.get("fill") == "toself" and trace.get("name"):
        return {**trace, "line": {**trace.get("line", {}), "color": "white", "width": 0.7}}
    marker = trace.get("marker", {})
    if "line" in marker and solid(marker.get("color")) == MUTED:
        return {**trace, "marker": {**marker, "line": {**marker["line"], "color": MUTED_RIM}}}
    if trace.get("type") != "scatter" or trace.get("name") not in front or trace.get("fill"):
        return trace
    if width := trace.get("line", {}).get("width"):
        trace = {**trace, "line": {**trace["line"], "width": width + 1}}
    return {**trace, "zorder": 1}
