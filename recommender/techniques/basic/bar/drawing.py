"""The figure of a bar chart."""

from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.plotting import theme, words
from recommender.plotting.axes import scale_axis
from recommender.plotting.lettering import escape, text_width
from recommender.plotting.scales import Scale
from recommender.techniques.basic.bar.geometry import FILL, Bars

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# "Other" is cut short when it is this many times the longest named bar.
DWARFING = 2.5


def _reach(bars: Bars) -> tuple[float, float, bool]:
    """The least and greatest length that the axis must hold, and whether "Other" is cut."""
    lengths = np.nan_to_num(bars.lengths)
    fold = np.max if bars.mode == "grouped" else np.sum
    highs, lows = fold(lengths.clip(0), axis=1), -fold((-lengths).clip(0), axis=1)
    longest = highs[bars.named].max(initial=0)
    cut = (
        bars.groups.folded and 0 < DWARFING * longest < highs[bars.order == bars.groups.named].sum()
    )
    return float(lows.min()), float(1.25 * longest if cut else highs.max()), bool(cut)


def _value_labels(bars: Bars) -> list[str] | None:
    """The number at the end of each bar, where there is one colour and room."""
    if bars.series is not None:
        return None
    texts = [words.short_number(value) for value in bars.values[:, 0]]
    needed = max(text_width(text, 11) for text in texts) + 2 if bars.axis.across else 12
    return texts if bars.axis.pitch >= needed else None


def _trace(bars: Bars, slot: int) -> dict[str, Any]:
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
        "text": _value_labels(bars),
        "textposition": "outside",
        "textfont": {"size": 11, "color": theme.FAINT},
        "constraintext": "none",
        "hovertext": hover,
        "hovertemplate": "%{hovertext}<extra>%{fullData.name}</extra>",
    }


def draw(bars: Bars, title: str) -> "Figure":
    size, across = bars.axis.size, bars.axis.across
    length = size[1] if across else size[0]
    low, high, cut = _reach(bars)
    pad = (high - low or 1) * min(0.3, (20 if across else 48) / length) * (bars.mode != "share")
    name = bars.measure.axis_title(bars.combined)
    scale = Scale(name, low - pad * (low < 0), high + pad, whole=bars.measure.how == "count")
    axis = scale_axis(scale, length, upright=across)
    if bars.mode == "share":
        axis = scale_axis(Scale("Share", 0, 1), length, upright=across) | {"tickformat": ".0%"}
    subtitle = ""
    if cut:
        other = np.nansum(bars.values[bars.order == bars.groups.named])
        label = bars.groups.labels[bars.groups.named]
        subtitle = f"“{label}” ({bars.measure.show(other)}) runs past the edge of the chart."
    used = [slot for slot in range(bars.rows.shape[1]) if bars.rows[:, slot].any()]
    series = bars.series
    return theme.canvas(
        size,
        title,
        [_trace(bars, slot) for slot in used],
        subtitle=subtitle,
        legend=[series.labels[slot] for slot in used] if series else [],
        legend_title=series.column.name if series else "",
        barmode="group" if bars.mode == "grouped" else "relative",
        bargap=max(1 - FILL, 1 - 110 * len(used) / bars.axis.pitch),
        **bars.axis.with_values(axis | {"zeroline": True, "zerolinecolor": theme.OTHER}),
    )
