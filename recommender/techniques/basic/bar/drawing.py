"""The marks of a bar chart."""

from typing import Any

import numpy as np

from recommender.plotting import theme, words
from recommender.plotting.axes import ValueAxis
from recommender.plotting.lettering import escape
from recommender.plotting.plot import Plot
from recommender.plotting.scales import Scale
from recommender.semantics.lexicon import means
from recommender.semantics.roles import is_flag
from recommender.techniques.basic.bar.geometry import (
    FILL,
    Bars,
    is_numbered,
    lay_out,
    length_range,
    shared_reach,
)
from recommender.techniques.view import View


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


def _stacking(bars: Bars) -> list[int]:
    """The colours in use. Of yes and no, yes stands on the axis, where its rate can be read."""
    used = [slot for slot in range(bars.rows.shape[1]) if bars.rows[:, slot].any()]
    if bars.series is None or bars.mode != "share" or not is_flag(bars.series.column):
        return used
    labels = bars.series.labels
    return sorted(used, key=lambda slot: not (labels[slot] == "1" or means(labels[slot], "yes")))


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
    used = _stacking(bars)
    numbers = [*map(measure.short, bars.values[:, 0])] if is_numbered(view, bars) else None
    traces = [_trace(bars, slot, numbers) for slot in used]
    if bars.mode == "share":
        traces = [t | _share_labels(bars, slot, view) for t, slot in zip(traces, used, strict=True)]
    return Plot.along(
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
