"""The tile of a headline figure: the size and place of its lines of text and its sparkline."""

from dataclasses import dataclass

import numpy as np

from recommender.plotting import theme
from recommender.plotting.lettering import escape, shorten, text_width, wrap
from recommender.plotting.plot import Plot, Trace
from recommender.techniques.basic.number.reading import Reading, label, read
from recommender.techniques.common.text_marks import text_marks
from recommender.techniques.view import View

SMALLEST_TEXT, LARGEST_TEXT, SMALLEST_FIGURE, LARGEST_FIGURE = 11, 20, 18, 120
LEADING, BOLD = 1.3, 1.08
LOWEST_SPARKLINE, LABELLED_SPARKLINE, FEWEST_POINTS, MOST_POINTS = 16, 60, 3, 60


@dataclass(frozen=True)
class Text:
    text: str
    size: float
    middle: float
    colour: str = theme.INK
    bold: bool = False


@dataclass(frozen=True)
class Tile:
    """`legible` is the share of its characters that fit. The sparkline has the room below `top`."""

    texts: list[Text]
    top: float
    legible: float


def change_of(reading: Reading, up: str, down: str) -> str:
    """ "up 4% from 2024-05", or nothing where two complete periods cannot be compared."""
    if reading.compared is None:
        return ""
    before, after = reading.compared
    earlier = reading.labels[0]
    if np.isclose(before, after, rtol=1e-9, atol=0):
        return f"unchanged from {earlier}"
    return (
        f"{up if after > before else down} {reading.statistic.change(before, after)} from {earlier}"
    )


def lay_out(view: View) -> Tile:
    reading, (width, height) = read(view), view.size
    small = float(
        np.clip(min(width / 22, height / 12), SMALLEST_TEXT + (width >= 200), LARGEST_TEXT)
    )
    period, change = reading.period, change_of(reading, "▲", "▼")
    if change and view["scope"] == "whole":
        change = f"{reading.labels[1]}: {change}"
    said = [text[:1].upper() + text[1:] for text in (period, change)]
    above, below = (wrap(text, width, 2, small) if text else [] for text in said)
    words_height = (len(above) + len(below)) * small * LEADING
    figure = reading.statistic.show(reading.value)
    tallest = min(
        LARGEST_FIGURE, height * (0.3 if reading.history else 0.45), (height - words_height) / 1.15
    )
    if text_width(figure, min(tallest, 28)) * BOLD > width:
        figure = reading.statistic.show(reading.value, short=True)
    size = max(min(tallest, width / BOLD / text_width(figure, 1)), SMALLEST_FIGURE)
    lines = [(text, small, theme.FAINT, False) for text in above]
    lines.append((shorten(figure, width, size), size, theme.INK, True))
    lines += [(text, small, theme.INK, False) for text in below]
    texts, top, shown = [], 0.0, 0
    for text, points, colour, bold in lines:
        room = points * (1.15 if bold else LEADING)
        if top + room <= height + 1:
            texts.append(Text(text, points, top + room * (0.55 if bold else 0.5), colour, bold))
            shown += not text.endswith("…")
        top += room
    return Tile(texts, top, shown / len(lines))


def _sparkline(view: View, top: float) -> list[Trace]:
    reading, (width, height) = read(view), view.size
    past, room = reading.history, height - top
    if past is None or room < LOWEST_SPARKLINE + 6:
        return []
    count = min(MOST_POINTS, width // 6)
    starts, values = past.starts[-count:], past.values[-count:]
    if np.count_nonzero(~np.isnan(values)) < FEWEST_POINTS:
        return []
    labelled = room >= LABELLED_SPARKLINE
    top += 6 + 0.12 * room * labelled
    bottom = min(height - 3 - 16 * labelled, top + 0.4 * width)
    scaled = values / (np.nanmax(np.abs(values)) or 1)
    low, span = np.nanmin(scaled), np.nanmax(scaled) - np.nanmin(scaled)
    x = np.interp(starts, starts[[0, -1]], [2, width - 5])
    y = bottom - (bottom - top) * ((scaled - low) / span if span > 1e-9 else scaled * 0 + 0.5)
    names = [label(view, start) for start in starts]
    shown = ["" if v != v else reading.statistic.show(v) for v in values]
    # A value between two gaps has no line to show it.
    known = np.pad(~np.isnan(values), 1)
    dots = np.where(known[:-2] | known[2:], 0, 4)
    dots[-1] = 7
    line = {"type": "scatter", "mode": "lines+markers", "x": x, "y": y, "showlegend": False}
    line |= {"line": {"color": theme.MAIN, "width": 2}, "cliponaxis": False}
    line["marker"] = {"size": dots, "color": theme.MAIN, "opacity": 1, "line": {"width": 0}}
    line["hovertext"] = [escape(f"{name}: {text}") for name, text in zip(names, shown, strict=True)]
    traces: list[Trace] = [{**line, "hoverinfo": "text"}]
    ends = [f"{names[at]}: {shown[at]}".removesuffix(": ") for at in (0, -1)]
    for pair in (ends, [names[0], names[-1]]) if labelled else ():
        if sum(text_width(text, SMALLEST_TEXT) for text in pair) + 16 < width:
            for at, text, side in zip((0, width), pair, ("left", "right"), strict=True):
                traces.append(
                    text_marks([(at, bottom + 13, text)], side, SMALLEST_TEXT, theme.FAINT)
                )
            break
    return traces


def plot(view: View, remark: str) -> Plot:
    tile = lay_out(view)
    traces = [
        text_marks([(0, t.middle, t.text)], "left", t.size, t.colour, t.bold) for t in tile.texts
    ]
    traces += _sparkline(view, tile.top)
    margins = {"left": 12, "right": 12, "top": 2, "bottom": 10}
    return Plot.in_pixels(view.size, traces or [text_marks([])], remark=remark, margins=margins)
