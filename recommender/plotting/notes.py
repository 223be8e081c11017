"""Notes that point at marks: which mark each means, and where its text covers least."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from recommender.data.column import time_label
from recommender.data.table import Floats
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis, ValueAxis
from recommender.plotting.highlights import entries, series, traces_of
from recommender.plotting.lettering import LINE_HEIGHT, escape, text_width, wrap
from recommender.plotting.pixels import Frame, numbers, points
from recommender.plotting.plot import Plot, Trace
from recommender.spec import Size, finite
from recommender.style import Note

WIDEST, MOST_LINES, PADDING = 180, 8, 5
# The lengths of arrow that are tried, in pixels.
REACHES = (26, 56, 100)
MOST_OBSTACLES = 4_000

Point = tuple[float, float]
Box = tuple[float, float, float, float]


def position(axis: ValueAxis | LabelAxis, key: str, names: Mapping[str, str]) -> float | None:
    """Where a label, a date or a number lies on an axis, if it does."""
    if isinstance(axis, LabelAxis):
        listed = enumerate(entries(axis.labels, axis.conditions, names))
        return next((float(at) for at, entry in listed if entry.among([key])), None)
    value = _time(key, axis.scale.grain) if axis.scale.time else finite(key)
    return value if value is not None and axis.span[0] <= value <= axis.span[1] else None


def _time(key: str, grain: str) -> float | None:
    key = re.sub(r"[ -]?Q([1-4])$", lambda q: f"-{3 * int(q[1]) - 2:02}", key.strip())
    if not re.fullmatch(r"[0-9][0-9:. T-]{2,28}", key):
        return None
    try:
        written = f"1970-01-01 {key}" if grain == "clock" and "-" not in key else key
        return float(np.datetime64(written, "ms").astype(np.int64))
    except (ValueError, OverflowError):
        return None


def key_at(axis: ValueAxis | LabelAxis, value: Any, names: Mapping[str, str]) -> str | None:
    """The inverse of `position`, for a coordinate that plotly reports."""
    if isinstance(axis, LabelAxis):
        at, listed = finite(value), entries(axis.labels, axis.conditions, names)
        return listed[round(at)].key if at is not None and 0 <= round(at) < len(listed) else None
    if (found := position(axis, str(value), names)) is None:
        return None
    return time_label(found, axis.scale.grain) if axis.scale.time else f"{found:.10g}"


def is_joined(trace: Trace) -> bool:
    """Whether it is a line or bars, whose marks are told apart by one coordinate."""
    return trace.get("type") == "bar" or "lines" in trace.get("mode", "")


def _marks(plot: Plot) -> list[Trace]:
    """The traces that show values, as against guides."""
    own = (t for t in plot.traces if t.get("type") in ("bar", "scatter"))
    return [t for t in own if "hovertemplate" in t or t.get("hoverinfo") == "x+y"]


def note_fields(plot: Plot) -> tuple[str, ...]:
    """The parts of a note that name one of this plot's marks; none if no note can point at them."""
    if Frame.of(plot, (1, 1)) is None:
        return ()
    along = any(map(is_joined, _marks(plot))) or any(t.get("type") == "box" for t in plot.traces)
    return "at", "series" if along else "y"


def locate(plot: Plot, note: Note, names: Mapping[str, str]) -> Point | None:
    """The place that a note points at, in the units of the axes; None if it is not in this plot."""
    if (frame := Frame.of(plot, (1, 1))) is None:
        return None
    along, other = frame.axes[::-1] if plot.flipped else frame.axes
    if (at := position(along, note.at, names)) is None:
        return None
    if note.y:
        reach = position(other, note.y, names)
        found = None if reach is None else (at, reach)
    else:
        found = _on_mark(plot, at, note.series, names, isinstance(along, LabelAxis))
    return found and ((found[1], found[0]) if plot.flipped else found)


def _on_mark(
    plot: Plot, at: float, key: str, names: Mapping[str, str], exact: bool
) -> Point | None:
    """The mark of that series nearest to `at`; without a series, the one that reaches furthest."""
    marks = _marks(plot)
    if boxes := [trace for trace in plot.traces if trace.get("type") == "box"]:
        marks = [{"x": box["median"], "y": box["median"], **box} for box in boxes]
    wanted = [id(trace) for trace in marks]
    if key:
        labels = [entry.label for entry in series(plot, names) if entry.among([key])]
        own = [trace for label in labels for trace in traces_of(plot, label)]
        groups = {trace.get("legendgroup") for trace in own} - {None}
        wanted = [*map(id, own), *(id(t) for t in marks if t.get("legendgroup") in groups)]
    found, piled = [], {True: 0.0, False: 0.0}
    for place, trace in enumerate(marks):
        along, reach = points(trace)[:: -1 if plot.flipped else 1]
        if not len(along):
            continue
        nearest = int(np.abs(along - at).argmin())
        where, value = float(along[nearest]), float(reach[nearest])
        if (distance := abs(where - at)) and exact:
            continue
        if trace.get("type") == "bar":
            where, value = _bar_end(plot, trace, nearest, place / len(marks), piled, bool(key))
        if id(trace) in wanted:
            found.append((distance, -abs(value), where, value))
    return min(found)[2:] if found else None


def _bar_end(
    plot: Plot, trace: Trace, at: int, rank: float, piled: dict[bool, float], inside: bool
) -> Point:
    """Where a bar ends, beside its neighbours or on top of those `piled` up before it.

    With `inside`, the middle of a part of a stack.
    """
    where, value = (float(own[at]) for own in points(trace)[:: -1 if plot.flipped else 1])
    if "width" in trace and trace.get("offset") == 0:
        where += float(np.broadcast_to(trace["width"], len(trace["x"]))[at]) / 2
    if "base" in trace:
        return where, value + float(np.broadcast_to(numbers(trace["base"]), len(trace["x"]))[at])
    if plot.layout.get("barmode") in ("relative", "stack"):
        piled[value < 0] += value
        # The end of a part is also the start of the next.
        return where, piled[value < 0] - value / 2 * inside
    if "offsetgroup" in trace:
        where += (rank + 0.5 / len(_marks(plot)) - 0.5) * (1 - plot.layout.get("bargap", 0.2))
    return where, value


def with_notes(plot: Plot, size: Size, notes: Sequence[tuple[str, Point]]) -> Plot:
    """The plot with each text beside its point, inside the plot area."""
    if not notes or (frame := Frame.of(plot, size)) is None:
        return plot
    obstacles, taken, made = _obstacles(plot, frame), list[Box](), []
    for text, point in notes:
        lines = wrap(text, min(WIDEST, size[0] - 3 * PADDING), MOST_LINES)
        extent = max(map(text_width, lines)) + 2 * PADDING, LINE_HEIGHT * len(lines) + 2 * PADDING
        # A bar that runs past the edge is pointed at where it leaves the plot.
        point = (_within(frame.axes[0], point[0]), _within(frame.axes[1], point[1]))
        x, y = map(float, frame.pixels(*point))
        shift = _past_number(plot, point)
        x, y = x + shift[0], y + shift[1]
        taken.append(box := _clearest((x, y), extent, size, obstacles, taken))
        made.append(
            {
                **frame.anchor(*point),
                "text": "<br>".join(map(escape, lines)),
                **{"xshift": round(shift[0]), "yshift": -round(shift[1])},
                "ax": round((box[0] + box[2]) / 2 - x),
                "ay": round((box[1] + box[3]) / 2 - y),
                **{"arrowhead": 2, "arrowwidth": 1.2, "arrowcolor": theme.INK, "standoff": 3},
                **{"align": "left", "bgcolor": "rgba(255,255,255,0.92)", "borderpad": 3},
                "bordercolor": theme.MISSING,
            }
        )
    layout = {**plot.layout, "annotations": [*plot.layout.get("annotations", ()), *made]}
    return replace(plot, layout=layout)


def _past_number(plot: Plot, point: Point) -> Point:
    """How far the number at a bar's end reaches beyond it, so that no arrow strikes it out."""
    at, value = point[::-1] if plot.flipped else point
    for trace in _marks(plot):
        if trace.get("textposition") == "outside" and trace.get("text") is not None:
            way, text = (1 if value >= 0 else -1), trace["text"][round(at) % len(trace["text"])]
            return (
                (way * (text_width(text, 11) + 4), 0) if plot.flipped else (0, -way * LINE_HEIGHT)
            )
    return 0, 0


def _within(axis: ValueAxis | LabelAxis, value: float) -> float:
    return min(max(value, axis.span[0]), axis.span[1]) if isinstance(axis, ValueAxis) else value


def _obstacles(plot: Plot, frame: Frame) -> Floats:
    """Pixels that lie on marks, as rows of x and y."""
    found = [np.empty((0, 2))]
    for trace in _marks(plot):
        x, y = points(trace)
        ends = np.column_stack(frame.pixels(x, y))[:: len(x) // MOST_OBSTACLES + 1]
        if trace.get("type") == "bar" and len(x) <= MOST_OBSTACLES:
            feet = np.column_stack(frame.pixels(x * (not plot.flipped), y * plot.flipped))
            # The number at a bar's end counts as part of it.
            beyond = 30 * np.sign(ends - feet) * (1, 0.5) * (trace.get("text") is not None)
            ends = np.linspace(feet, ends + beyond, 40).reshape(-1, 2)
        elif is_joined(trace) and 1 < len(x) < 200:
            ends = np.linspace(ends[:-1], ends[1:], 400 // len(x)).reshape(-1, 2)
        found.append(ends)
    return np.concatenate(found)


def _clearest(
    point: Point, extent: tuple[float, float], size: Size, obstacles: Floats, taken: Sequence[Box]
) -> Box:
    """Of the boxes around a point, the nearest that covers least."""
    (width, height), (x, y) = extent, obstacles.T

    def placed(reach: int, across: int, down: int) -> tuple[float, Box]:
        left = point[0] + across * (reach + width / 2) - width / 2
        top = point[1] + down * (reach + height / 2) - height / 2
        left, top = max(0, min(left, size[0] - width)), max(0, min(top, size[1] - height))
        right, bottom = left + width, top + height
        covered = np.count_nonzero(
            (x > left - 6) & (x < right + 6) & (y > top - 6) & (y < bottom + 6)
        )
        spot = point[0] - 12, point[1] - 12, point[0] + 12, point[1] + 12
        hits = sum(
            left < box[2] and box[0] < right and top < box[3] and box[1] < bottom
            for box in (*taken, spot)
        )
        return 1e6 * hits + covered + reach / 50, (left, top, right, bottom)

    ways = [way for way in product((1, -1, 0), (-1, 1, 0)) if any(way)]
    return min((placed(reach, *way) for reach in REACHES for way in ways), key=lambda p: p[0])[1]
