"""Reading a plot: its axes, and the names, numbers, colours and labels of its traces."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recommender.data.table import DAY, Floats
from recommender.export.documents.native.model import Axis, Cells, Label, NoNativeKind
from recommender.export.documents.native.number_formats import (
    EPOCH,
    FIRST_SERIAL,
    Notation,
    date_unit,
    in_calendar,
    moments,
    serials,
)
from recommender.export.documents.native.text import unescaped
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis, ValueAxis
from recommender.plotting.plot import Plot, Trace

YEAR = 365.2425
_PLACES = {"outside": "outEnd", "inside": "ctr"}


@dataclass(frozen=True)
class Source:
    """One panel: its plot and its values, and the name of the column that sizes its points."""

    plot: Plot
    values: Mapping[str, Any]
    titles: tuple[str | None, str | None] = (None, None)
    sized_by: tuple[str, str] | None = None

    def names(self, traces: Sequence[Trace]) -> list[str]:
        """The traces' names in full, which the legend may have cut."""
        return self.in_full([trace.get("name") or "" for trace in traces])

    def in_full(self, names: Sequence[str]) -> list[str]:
        left, found = list(self.plot.legend.labels if self.plot.legend else ()), []
        for name in names:
            own = [text for text in left if theme.legend_name(text) == name.rstrip("\u200b")]
            found.append(left.pop(left.index(own[0])) if own else unescaped(name))
        return found

    def axis(self, letter: str) -> Axis:
        """Years before Office's calendar become plain numbers."""
        own = self.plot.x if letter == "x" else self.plot.y
        if not isinstance(own, ValueAxis | LabelAxis):
            raise NoNativeKind
        title = self.titles[letter == "y"] or own.title
        if isinstance(own, LabelAxis):
            return Axis(title)
        scale, (low, high) = own.scale, own.span
        if not scale.time:
            notation = Notation.of(own.plotly(600, letter == "y"))
            return Axis(title, low, high, scale.log, False, scale.whole, notation)
        if scale.low / DAY + EPOCH >= FIRST_SERIAL:
            return Axis(title, low / DAY + EPOCH, high / DAY + EPOCH, time=True)
        low, high = (1970 + end / DAY / YEAR for end in (low, high))
        return Axis(title, low, high, whole=True, notation=Notation(grouped=False))


def numbers(values: Any, axis: Axis) -> Floats:
    """A trace's coordinates as the cells of this axis hold them."""
    values = np.asarray(values)
    if values.dtype.kind not in "MU":
        found = values.astype(float)
        return np.where(np.isfinite(found), found, np.nan)
    days = serials(values)
    if axis.time and in_calendar(days):
        return days
    if axis.time or date_unit(days) != "years":
        raise NoNativeKind
    return moments(days).astype("datetime64[Y]").astype(float) + 1970


def spread(values: Floats, places: Any, count: int) -> Floats:
    """`count` cells, of which those at `places` hold the values."""
    cells = np.full(count, np.nan)
    cells[places] = values
    return cells


def rgba(colour: str) -> tuple[int, int, int, float]:
    from PIL import ImageColor

    if colour.startswith("rgba"):
        red, green, blue, opacity = map(float, colour[5:-1].split(","))
        return int(red), int(green), int(blue), opacity
    red, green, blue = ImageColor.getrgb(colour)[:3]
    return red, green, blue, 1.0


def hexadecimal(colour: str) -> str:
    return bytes(rgba(colour)[:3]).hex().upper()


def is_rim(colour: str | None) -> bool:
    """Whether a line is the pale one that sets another off from what lies under it."""
    return bool(colour) and rgba(str(colour))[:3] == (255, 255, 255)


def paints(
    trace: Trace, colour: Any, places: Sequence[int], own: Any = None
) -> tuple[str, dict[int, str]]:
    """A trace's `own` colour or else its commonest, and the colours of the other marks."""
    count = max(len(places), 1)
    opacity = trace.get("opacity", 1) * np.asarray(trace.get("marker", {}).get("opacity", 1.0))
    colours = np.broadcast_to(np.asarray(colour, object), count)
    pairs = [*zip(colours, np.broadcast_to(opacity, count).round(2).tolist(), strict=True)]
    if not all(isinstance(one, str) for one in set(colours)):
        raise NoNativeKind
    mixed = {pair: faded(*pair) for pair in dict.fromkeys(pairs)}
    usual = own if isinstance(own, str) else mixed[Counter(pairs).most_common(1)[0][0]]
    painted = zip(places, map(mixed.get, pairs), strict=False)
    return usual, {int(at): paint for at, paint in painted if paint and paint != usual}


def faded(colour: str, opacity: float) -> str:
    if opacity >= 1:
        return colour
    return theme.translucent("#" + hexadecimal(colour), rgba(colour)[3] * opacity)


def labels(trace: Trace, places: Sequence[int], place: str = "") -> dict[int, Label]:
    """The texts that a trace writes at its marks."""
    texts, font = trace.get("text"), trace.get("textfont", {})
    if texts is None or isinstance(texts, str):
        return {}
    place = place or _PLACES.get(trace.get("textposition", ""), "t")
    colours = np.broadcast_to(np.asarray(font.get("color", theme.INK), object), len(places))
    return {
        int(at): Label(unescaped(text), place, colour, font.get("weight", 400) > 500)
        for at, text, colour in zip(places, texts, colours, strict=False)
        if text
    }


def errors(trace: Trace, letter: str, series: Cells, places: Any) -> tuple[Cells, Cells] | None:
    """How far a trace's whiskers reach above and below its values."""
    if not (whiskers := trace.get(f"error_{letter}")):
        return None
    above, below = (
        replace(
            series,
            heading=f"{series.heading}: interval {side}",
            values=spread(whiskers[key], places, len(series.values)),
        )
        for side, key in (("above", "array"), ("below", "arrayminus"))
    )
    return above, below
