"""The marks of a bar chart."""

from typing import Any

import numpy as np

from recommender.data.table import Floats
from recommender.plotting import theme, words
from recommender.plotting.axes import ValueAxis
from recommender.plotting.guides import Units, whiskers, with_levels
from recommender.plotting.lettering import escape
from recommender.plotting.plot import Plot, Trace
from recommender.plotting.scales import Scale
from recommender.techniques.basic.bar import guides
from recommender.techniques.basic.bar.geometry import (
    FILL,
    Bars,
    is_numbered,
    lay_out,
)
from recommender.techniques.basic.bar.lengths import length_range, shared_reach
from recommender.techniques.common.intervals import INTERVAL
from recommender.techniques.view import View

_UNLISTED = {"type": "scatter", "showlegend": False, "hoverinfo": "skip"}


def _share_labels(bars: Bars, slot: int, view: View) -> dict[str, Any]:
    """The percentage inside each part that has room for it."""
    assert bars.series is not None
    along, needed = (view.height, 14) if bars.axis.across else (view.width, 32)
    wide = bars.thickness >= (32 if bars.axis.across else 12)
    shares = np.nan_to_num(bars.lengths[:, slot])
    return {
        "text": [f"{share:.0%}" if wide and share * along >= needed else "" for share in shares],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"size": 11, "color": theme.ink_on(bars.series.colours[slot])},
    }


def _trace(bars: Bars, slot: int, labels: list[str] | None) -> dict[str, Any]:
    places, lengths = np.arange(len(bars.order)), bars.lengths[:, slot]
    colour: str | list[str]
    if bars.series is None:
        name, colour = "", [theme.MAIN if named else theme.OTHER for named in bars.named]
    else:
        name, colour = bars.series.labels[slot], bars.series.colours[slot]
    hover = [
        f"{group}<br>{escape(bars.measure.show(value))}"
        + (f" ({words.percent(length)})" if bars.mode == "share" and length == length else "")
        if value == value
        else ""
        for group, value, length in zip(
            bars.axis.hover_labels(), bars.values[:, slot], lengths, strict=True
        )
    ]
    across = bars.axis.across
    # With gaps in a stack, plotly draws later bars over earlier ones.
    lengths = lengths if bars.mode == "grouped" else np.nan_to_num(lengths)
    return {
        "type": "bar",
        "orientation": "v" if across else "h",
        "x": places if across else lengths,
        "y": lengths if across else places,
        "name": theme.legend_name(name),
        "marker": {"color": colour, "line": {"width": 0}},
        "text": labels,
        **({"offsetgroup": str(slot)} if bars.series and bars.mode == "grouped" else {}),
        "textposition": "outside",
        "textfont": {"size": 11, "color": theme.FAINT},
        "constraintext": "none",
        "hovertext": hover,
        "hovertemplate": "%{hovertext}<extra>%{fullData.name}</extra>",
    }


def _with_whiskers(
    view: View, bars: Bars, traces: list[Trace], low: Floats, high: Floats
) -> list[Trace]:
    place, length = ("x", "y") if bars.axis.across else ("y", "x")

    def reach(slot: int, lengths: Floats) -> Trace:
        return {f"error_{length}": whiskers(lengths, low[:, slot], high[:, slot], bars.thickness)}

    show = Units(percent=True).show if bars.mode == "share" else Units.of(bars.measure).show
    for trace, slot in zip(traces, bars.stacking, strict=True):
        trace["hovertext"] = [
            f"{text}<br>" + escape(f"{INTERVAL}: {show(a)} to {show(b)}") if a == a else text
            for text, a, b in zip(trace["hovertext"], low[:, slot], high[:, slot], strict=True)
        ]
    if bars.mode != "share":
        slots = zip(traces, bars.stacking, strict=True)
        return [trace | reach(slot, bars.lengths[:, slot]) for trace, slot in slots]
    # In a trace of their own, or the next part of the stack would cover half of each.
    base = guides.base_part(view, bars)
    shares = np.where(np.isnan(low[:, base]), np.nan, np.nan_to_num(bars.lengths[:, base]))
    marks = {**_UNLISTED, "mode": "markers", "marker": {"opacity": 0}}
    return [
        *traces,
        {**marks, place: np.arange(len(shares)), length: shares, **reach(base, shares)},
    ]


def plot(view: View) -> Plot:
    bars = lay_out(view)
    measure = bars.measure
    title, options = measure.axis_title(bars.combined), measure.ticks
    scale = Scale(title, *length_range(view, bars), whole=measure.whole)
    if bars.mode == "share":
        scale, options = Scale("Share", 0, 1), {"tickformat": ".0%"}
    remark = ""
    if bars.ends[1][bars.other].sum() > shared_reach(view, bars)[1]:
        label, other = bars.groups.labels[bars.groups.named], np.nansum(bars.values[bars.other])
        remark = f"“{label}” ({measure.show(other)}) runs past the edge of the chart."
    used = bars.stacking
    ends = guides.bounds(view, bars)
    numbered = is_numbered(view, bars, ends is not None)
    numbers = [*map(measure.short, bars.values[:, 0])] if numbered else None
    if numbers and remark:
        # Beyond the edge its number would be cut off, and the remark gives it.
        for at in np.arange(len(numbers))[bars.other]:
            numbers[at] = ""
    traces = [_trace(bars, slot, numbers) for slot in used]
    if bars.mode == "share":
        traces = [t | _share_labels(bars, slot, view) for t, slot in zip(traces, used, strict=True)]
    if ends is not None:
        traces = _with_whiskers(view, bars, traces, *ends)
        of = f" of the share of {guides.base_label(view, bars)}" if bars.mode == "share" else ""
        remark = f"{remark} Whiskers show the {INTERVAL}{of}.".strip()
    drawn = Plot.along(
        bars.axis,
        ValueAxis(scale, None, {**options, "zeroline": True, "zerolinecolor": theme.OTHER}),
        traces,
        legend=bars.series.legend(used) if bars.series else None,
        remark=remark,
        layout={
            "barmode": "group" if bars.mode == "grouped" else "relative",
            "bargap": max(1 - FILL, 1 - 110 * len(used) / bars.axis.pitch),
        },
    )
    # Labels go to the end at which the bars are shorter. Lying bars are listed from the top.
    first, last = (half.mean() for half in np.array_split(bars.ends[1].repeat(2), 2))
    at_start = bool(first < last if bars.axis.across else last < first)
    levels = guides.guides(view, bars).levels
    return with_levels(drawn, levels, view.size, bars.axis.across, at_start, view.split is None)
