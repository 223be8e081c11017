"""The axes of a native chart, with as many labels as its size has room for."""

import math
from dataclasses import replace

from recommender.export.documents.native.markup import (
    font,
    number_format,
    stroke,
    tag,
    title,
    values,
)
from recommender.export.documents.native.model import Axis, Graph
from recommender.export.documents.native.number_formats import GENERAL, date_unit
from recommender.export.documents.native.traces import YEAR
from recommender.plotting import theme
from recommender.plotting.lettering import shorten, text_width
from recommender.plotting.scales import nice_step
from recommender.spec import Size

MAIN_AXES, LEVEL_AXES = (1, 2), (3, 4)
SMALLEST_TEXT = 7
_FLAT, _SLANTED = 'rot="0" vert="horz"', 'rot="-2700000" vert="horz"'
_ANY_ANGLE = 'rot="-60000000" vert="horz"'
_DAYS = {"days": 1, "months": YEAR / 12, "years": YEAR}
_DATE_STEPS = [("days", n) for n in (1, 2, 7, 14)] + [("months", n) for n in (1, 2, 3, 6)]
_DATE_FORMATS = {"days": "d mmm yyyy", "months": "mmm yyyy", "years": "yyyy"}
_CLOCK_STEPS = [minutes / 1440 for minutes in (1, 5, 15, 30, 60, 180, 360, 720)]


def axes(graph: Graph, size: Size, text: float) -> str:
    """`text` is the size of the labels in pixels."""
    if graph.kind == "pie":
        return ""
    across, up = max(size[0] - 9 * text, 40), max(size[1] - 5 * text, 30)
    lengths = (up, 0.7 * across) if graph.horizontal else (across, up)
    if graph.categories is None:
        first = _scale(graph, graph.x, MAIN_AXES, "b", across, text)
    else:
        first = _categories(graph, MAIN_AXES, lengths[0], text)
    side = "b" if graph.horizontal else "l"
    found = first + _scale(graph, graph.y, MAIN_AXES[::-1], side, lengths[1], text)
    if graph.has_level_axes:
        unseen = replace(graph, x=replace(graph.x, visible=False))
        found += _categories(unseen, LEVEL_AXES, lengths[0], text)
        found += _scale(graph, graph.y, LEVEL_AXES[::-1], side, lengths[1], text, shown=False)
    return found


def _start(
    axis: Axis, own: int, scaling: str, side: str, length: float, text: float, grid: bool = False
) -> str:
    lines = tag("majorGridlines", tag("spPr", stroke(theme.GRID))) * (grid and axis.visible)
    heading = (
        title(shorten(axis.title, length + 2 * text, text), text, upright=side == "l")
        * axis.visible
    )
    place = values(delete=not axis.visible, axPos=side)
    return values(axId=own) + tag("scaling", scaling) + place + lines + heading


def _ticks(form: str, place: str, line: str | None, style: str) -> str:
    marks = values(majorTickMark="none", minorTickMark="none", tickLblPos=place)
    return number_format(form) + marks + tag("spPr", stroke(line)) + style


def _scale(
    graph: Graph,
    axis: Axis,
    ids: tuple[int, ...],
    side: str,
    length: float,
    text: float,
    shown: bool = True,
) -> str:
    most = max(2, length / text / (4 if side == "l" else 9 if axis.time else 6))
    low, high, step, form = _range(axis, most)
    axis = replace(axis, visible=axis.visible and shown)
    scaling = values(logBase=_log_base(axis), orientation="minMax", max=high, min=low)
    # Lying bars are listed from the top, which would take their scale up there too.
    crosses = "max" if graph.horizontal else "autoZero" if graph.categories else "min"
    between = "between" if graph.kind in ("bar", "line", "stock") else "midCat"
    return tag(
        "valAx",
        _start(axis, ids[0], scaling, side, length, text, grid=True),
        _ticks(form, "nextTo" if graph.horizontal else "low", None, font(text, body=_FLAT)),
        values(crossAx=ids[1], crosses=crosses, crossBetween=between, majorUnit=step),
    )


def _log_base(axis: Axis) -> int | None:
    """A short range has too few powers of ten to be read by."""
    return None if not axis.log else 2 if axis.high < 30 * axis.low else 10


def _range(axis: Axis, most: float) -> tuple[float, float, float | None, str]:
    """The ends, the step and the format. Office counts ticks from the low end, so that is round."""
    low, high = float(axis.low), float(axis.high)
    if _log_base(axis) == 2:
        power = 10.0 ** math.floor(math.log10(low))
        low = float(f"{math.floor(low / power) * power:.15g}")
        return low, max(high, 2 * low), 2, axis.notation.ticks(power, high)
    if axis.log:
        low, top = 10.0 ** math.floor(math.log10(low)), 10.0 ** math.ceil(math.log10(high))
        return (
            low,
            high if high > 100 * low else max(top, 10 * low),
            None,
            axis.notation.powers(low),
        )
    high = high if high > low else low + (abs(low) or 1)
    least = (high - low) / most
    if axis.time and least > 180:
        years = nice_step(max(least / YEAR, 1))
        first = math.floor((1900 + low / YEAR) / years) * years
        # Two days into the year, so that no leap day puts a tick into the year before.
        return max((first - 1900) * YEAR + 3, 3), high, years * YEAR, "yyyy"
    if axis.time:
        step = next((s for s in _CLOCK_STEPS if s >= least), nice_step(max(least, 1)))
        form = "d mmm yyyy" if step >= 1 else "d mmm hh:mm" if high - low > 1 else "hh:mm"
        return math.floor(low / min(step, 1)) * min(step, 1), high, step, form
    step = max(nice_step(least / 1.25), float(axis.whole))
    low = float(f"{math.floor(low / step + 1e-9) * step:.15g}")
    return low, high, step, axis.notation.ticks(step, max(abs(low), abs(high)))


def _categories(graph: Graph, ids: tuple[int, int], length: float, text: float) -> str:
    assert graph.categories is not None
    axis, cells = graph.x, graph.categories
    crossing = values(crossAx=ids[1], crosses="autoZero" if graph.kind == "bar" else "min")
    if axis.time:
        return _dates(graph, ids[0], crossing, length, text)
    pitch, skip, size, turn = length / max(len(cells.values), 1), 1, text, _FLAT
    named = [f"{v:g}" if isinstance(v, float) else v for v in cells.values]
    if graph.horizontal:
        size = min(text, max(SMALLEST_TEXT, 0.8 * pitch))
    elif (
        (graph.kind == "bar" and not graph.gap) or graph.kind == "stock" or cells.format != GENERAL
    ):
        skip = math.ceil((max(text_width(name, text) for name in named) + 2 * text) / pitch)
        # LibreOffice ignores the skip, but thins out labels that it may turn.
        turn = _FLAT if skip == 1 else _ANY_ANGLE
    else:
        longest = max(text_width(word, 1) for name in named for word in [*name.split(), "0"])
        size = min(text, 0.85 * pitch / longest)
        if size < 0.75 * text:
            size, turn = min(text, max(SMALLEST_TEXT, 0.7 * pitch)), _SLANTED
            skip = math.ceil(size / pitch)
    scaling = values(orientation="maxMin" if graph.horizontal else "minMax")
    return tag(
        "catAx",
        _start(axis, ids[0], scaling, "l" if graph.horizontal else "b", length, text),
        _ticks(cells.format, "low", theme.MISSING, font(size, body=turn)),
        crossing,
        values(auto=0, lblAlgn="ctr", lblOffset=100, tickLblSkip=skip, noMultiLvlLbl=1),
    )


def _dates(graph: Graph, own: int, crossing: str, length: float, text: float) -> str:
    assert graph.categories is not None
    axis, days = graph.x, graph.categories.values
    base = date_unit(days)
    low, high = float(days.min()), float(days.max())
    # Panels share their range, which otherwise only adds a margin.
    margin = 0.03 * (axis.high - axis.low) + _DAYS[base]
    low = math.ceil(axis.low + margin / 2) if low - axis.low > margin else low
    high = math.floor(axis.high - margin / 2) if axis.high - high > margin else high
    least = max((high - low) / max(2, length / text / 8), _DAYS[base])
    steps = [*_DATE_STEPS, ("years", int(nice_step(max(least / YEAR, 1))))]
    unit, count = next((u, n) for u, n in steps if _DAYS[u] * n >= least * 0.999)
    scaling = values(orientation="minMax", max=high, min=low)
    return tag(
        "dateAx",
        _start(axis, own, scaling, "b", length, text),
        _ticks(_DATE_FORMATS[unit], "low", theme.MISSING, font(text, body=_FLAT)),
        crossing,
        values(auto=0, lblOffset=100, baseTimeUnit=base, majorUnit=count, majorTimeUnit=unit),
    )
