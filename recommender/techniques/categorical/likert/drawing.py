"""The marks of a chart of answers."""

from typing import Any

import numpy as np

from recommender.data.table import Floats
from recommender.plotting import theme, words
from recommender.plotting.axes import ValueAxis
from recommender.plotting.lettering import escape, label, text_width
from recommender.plotting.plot import Legend, Plot, Trace
from recommender.plotting.scales import Scale
from recommender.techniques.categorical.likert import findings
from recommender.techniques.categorical.likert.geometry import Bars, Span, lay_out, span
from recommender.techniques.view import View

NUMBER_SIZE = 11
# The thinnest bar that holds a number.
NUMBERED = 10


def _percent(share: float) -> str:
    return words.percent(share).replace("under ", "<").replace("over ", ">")


def _bar(bars: Bars, name: str, colour: str, shares: Floats, own: Any = slice(None)) -> Trace:
    """One colour's part of the bars that `own` picks."""
    hover = []
    for names, share, base in zip(bars.names, shares, bars.bases, strict=True):
        people = f" ({share * base:,.0f} of {base:,.0f})" * bars.tally.of_people
        answer = f"{name}: " * bars.diverging + words.percent(share) + people
        hover.append("<br>".join(label(text, 360, 4) for text in (*names, answer) if text))
    return {
        "type": "bar",
        "orientation": "h",
        "name": theme.legend_name(name),
        "x": shares[own],
        "y": bars.middles[own],
        "width": bars.thickness / bars.axis.pitch,
        "marker": {"color": colour, "line": {"width": 0.5, "color": "white"}},
        "hovertext": np.array(hover, object)[own].tolist(),
        "hovertemplate": "%{hovertext}<extra></extra>",
        "constraintext": "none",
        "textangle": 0,
    }


def _numbers_beyond(bars: Bars, shares: Floats, shown: Any) -> dict[str, Any]:
    roomy = bars.thickness >= NUMBERED
    texts = [
        escape(_percent(s)) if roomy and on else "" for s, on in zip(shares, shown, strict=True)
    ]
    font = {"size": NUMBER_SIZE, "color": theme.FAINT}
    return {"text": texts, "textposition": "outside", "textfont": font, "cliponaxis": False}


def _numbers_within(bars: Bars, shares: Floats, colour: str, pixels: float) -> dict[str, Any]:
    def fitting(share: float) -> str:
        text = _percent(share)
        fits = bars.thickness >= NUMBERED and text_width(text, NUMBER_SIZE) + 3 <= share * pixels
        return escape(text) if fits else ""

    return {
        "text": [*map(fitting, shares)],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textfont": {"size": NUMBER_SIZE, "color": theme.ink_on(colour)},
    }


def _totals(bars: Bars, side: int, pixels: float) -> Trace:
    """The share of one side, beyond its end."""
    shares, shown = bars.side(side), bars.bases > 0
    return {
        "type": "scatter",
        "mode": "text",
        "x": side * (shares + bars.side(0) / 2 + 4 / pixels)[shown],
        "y": bars.middles[shown],
        "text": [escape(_percent(share)) for share in shares[shown]],
        "textposition": "middle right" if side > 0 else "middle left",
        "textfont": {"size": NUMBER_SIZE, "color": theme.INK, "weight": 600},
        "hoverinfo": "skip",
        "showlegend": False,
        "cliponaxis": False,
    }


def _diverging(view: View, bars: Bars, ends: Span) -> tuple[list[Trace], Legend]:
    names, pixels = [*bars.tally.scale.steps], view.width / (ends.high - ends.low)
    traces = [
        _bar(bars, name, colour, shares)
        | {"base": starts.tolist(), **_numbers_within(bars, shares, colour, pixels)}
        for name, colour, shares, starts in zip(
            names, bars.colours, bars.shares.T, bars.starts.T, strict=False
        )
    ]
    if ends.aside is not None:
        names.append(findings.aside_name(view, bars))
        shares = bars.shares[:, -1]
        trace = _bar(bars, names[-1], theme.OTHER, shares)
        traces.append(trace | {"base": ends.aside, **_numbers_beyond(bars, shares, shares > 0)})
    if ends.totals and bars.thickness >= NUMBERED:
        traces += [
            _totals(bars, side, pixels) for side in (-1, 1) if bars.tally.scale.on_side(side)
        ]
    return traces, Legend("", names, above=True, toggles=False)


def _plain(bars: Bars) -> tuple[list[Trace], Legend | None]:
    shares, groups = bars.side(1), bars.tally.groups
    if groups is None or not bars.series:
        trace = _bar(bars, "", theme.MAIN, shares) | _numbers_beyond(bars, shares, bars.bases > 0)
        return [trace], None
    traces = []
    for slot, colour in zip(bars.series, bars.colours, strict=True):
        own = bars.groups == slot
        numbers = _numbers_beyond(bars, shares[own], bars.bases[own] > 0)
        traces.append(_bar(bars, groups.labels[slot], colour, shares, own) | numbers)
    return traces, groups.legend(bars.series)


def _texts(view: View, bars: Bars) -> list[dict[str, Any]]:
    """The labels that stand inside the plot, above their bars."""
    style = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "y", "yanchor": "bottom"}
    common = {**style, "align": "left", "showarrow": False, "borderpad": 0, "bgcolor": "white"}
    axis = bars.axis
    if axis.above:
        top = (bars.label_height - bars.thickness * max(len(bars.series), 1)) / 2 / axis.pitch
        return [
            {**common, "y": place + top, "text": "<br>".join(map(escape, lines))}
            for place, lines in enumerate(axis.lines)
        ]
    lines = 1 + (axis.pitch >= 32)
    return [
        {**common, "y": at + 0.5, "text": label(text, 0.92 * view.width, lines)}
        | {"font": {"weight": 600}}
        for at, text in bars.headings.items()
    ]


def _ticks(view: View, ends: Span) -> dict[str, Any]:
    """Shares count outwards from zero on both sides, and stop before the non-answers."""
    pixels = view.width / (ends.high - ends.low)
    step = next((s for s in (1, 2, 5, 10, 20, 25, 50) if s / 100 * pixels >= 44), 100)
    last = ends.high if ends.aside is None else ends.reach[1]
    ticks = [t for t in range(-100, 101, step) if ends.low <= t / 100 <= last]
    return {"tickvals": [t / 100 for t in ticks], "ticktext": [f"{abs(t)}%" for t in ticks]}


def plot(view: View) -> Plot:
    bars = lay_out(view)
    ends = span(view, bars)
    traces, legend = _diverging(view, bars, ends) if bars.diverging else _plain(bars)
    options = {**_ticks(view, ends), "zeroline": True, "zerolinecolor": theme.OTHER}
    options |= {"showgrid": not (bars.diverging or bars.axis.above), "fixedrange": True}
    remarks = findings.remarks(view, bars)
    if ends.totals and bars.thickness >= NUMBERED:
        remarks.append("Bold numbers add up each side.")
    return Plot.along(
        bars.axis,
        ValueAxis(Scale(findings.axis_title(view, bars), ends.low, ends.high), None, options),
        traces,
        legend=legend,
        remark=" ".join(remarks),
        layout={"barmode": "overlay", "annotations": _texts(view, bars)},
    )
