"""A line chart's reference line, target, confidence bands and trends, laid over its lines."""

from dataclasses import replace
from functools import partial

import numpy as np

from recommender.data.table import Floats
from recommender.plotting import theme
from recommender.plotting.guides import Units, band, trend_trace, with_levels
from recommender.plotting.periods import UNITS
from recommender.plotting.plot import Plot
from recommender.plotting.scales import Scale
from recommender.techniques.basic.line import series, trends
from recommender.techniques.basic.line.drawing import partial_ends
from recommender.techniques.basic.line.series import Lines, is_by_pixel, own_range, points
from recommender.techniques.basic.line.trends import TREND, WINDOW, complete, line_trends
from recommender.techniques.common import intervals, references
from recommender.techniques.common.intervals import INTERVAL, INTERVALS, Bound
from recommender.techniques.common.references import REFERENCE, TARGET, Guides, is_set, left_out
from recommender.techniques.common.trends import FITTED
from recommender.techniques.settings import Setting
from recommender.techniques.view import Values, View

SETTINGS = (TREND, WINDOW, REFERENCE, TARGET, INTERVALS)


def _obstacle(lines: Lines) -> str:
    return intervals.obstacle(lines.measure, lines.combined)


def _bounds(view: View, lines: Lines) -> dict[str, Floats]:
    """For each line's label, the lower and the upper bound at each point that is drawn."""
    if not is_set(view, INTERVALS) or _obstacle(lines):
        return {}
    ends = [
        {line.label: line for line in points(view, partial(Bound.of, upper=upper))}
        for upper in (False, True)
    ]
    return {
        line.label: np.array(
            [own.y[own.x.searchsorted(line.x)] for own in (end[line.label] for end in ends)]
        )
        for line in lines.lines
    }


def _as_drawn(view: View, label: str, values: Floats) -> Floats:
    """Values on the axis, where each line may have a scale of its own."""
    if not view["relative"]:
        return values
    low, high = own_range(view, label)
    return (values - low) / (high - low or 1)


def _levels(view: View, lines: Lines) -> Guides:
    if not is_set(view, REFERENCE, TARGET):
        return Guides()
    if view["relative"]:
        return left_out("reference line or target", "each line has a scale of its own")
    measure, several = lines.measure, len(view.all("y")) > 1
    units = Units() if several else Units.of(measure)
    if is_by_pixel(view) and not several and view.role("colour") is None:
        return references.row_guides(view, view.y, False)
    values = np.concatenate([line.y for line in complete(view, lines)])
    mark = view["unit"] if view["unit"] in UNITS and len(lines.lines) == 1 else "point"
    mark = "complete " * bool(partial_ends(view, lines)) + mark
    mark = "narrow bin" if is_by_pixel(view) else mark
    found = Guides()
    if is_set(view, REFERENCE) and several:
        found = left_out("reference line", "the lines show different columns")
    elif view[REFERENCE.name] == "average" and measure.how == "mean" and lines.combined:
        every = [line.known() for line in points(view)]
        y, rows = np.concatenate([[line.y, line.rows] for line in every], axis=1)
        placed = view.data.group(references.placed_rows(view)).counts.sum()
        name = "Average of the rows" + " shown" * bool(rows.sum() < placed)
        found = references.reference_line(name, float(np.average(y, weights=rows)), units)
    elif is_set(view, REFERENCE):
        found = references.reference_of_marks(view, values, f"{mark}s", units)
    reached = partial(references.marks_reaching, values, mark=mark)
    bounded = measure.how == "share" or intervals.is_rate(measure)
    return found + references.target_line(view, units, reached, share=bounded and not several)


def _reach(view: View) -> tuple[float, float]:
    lines = series.lay_out(view)
    curves = [*_bounds(view, lines).items()]
    curves += [(label, trend.y) for label, trend in line_trends(view, lines).items()]
    drawn = [_as_drawn(view, label, values).ravel() for label, values in curves]
    held = np.concatenate([lines.up, _levels(view, lines).values, *drawn])
    return float(np.nanmin(held)), float(np.nanmax(held))


def lay_out(view: View) -> Lines:
    """The lines, on an axis that holds their guides. Intervals replace the band of extremes."""
    lines = series.lay_out(view)
    if not is_set(view, *SETTINGS):
        return lines
    return replace(lines, up=view.extent(_reach), band=lines.band and not _bounds(view, lines))


def guides(view: View, lines: Lines, heading: str) -> Guides:
    found = trends.guides(view, lines, heading) + _levels(view, lines)
    if is_set(view, INTERVALS):
        lone = sum(int(np.isnan(low).sum()) for low, _ in _bounds(view, lines).values())
        rate = intervals.is_rate(lines.measure)
        found += intervals.interval_notes(_obstacle(lines), rate, lone, "point")
    return found


def _clearer_at_start(lines: Lines, values: list[float]) -> bool:
    """Whether the lines keep further from these values in the first third than in the last."""
    x, y = np.concatenate([[line.x, line.y] for line in lines.lines], axis=1)
    gaps = np.abs(y[:, None] - values).min(axis=1)
    first, last = np.interp([1 / 3, 2 / 3], [0, 1], lines.across)
    return bool(gaps[x <= first].min(initial=np.inf) > gaps[x >= last].min(initial=np.inf))


def with_guides(plot: Plot, view: View, lines: Lines) -> Plot:
    if not is_set(view, *SETTINGS):
        return plot
    plotted = Scale.of(view.x).plotted if view.x.continuous else np.asarray
    bounds, wording, under, over = _bounds(view, lines), trends.wording(view, lines), [], []
    straight, marks = view[TREND.name] == "straight", plot.traces
    for line in lines.lines:
        if line.label in bounds and not np.isnan(bounds[line.label]).all():
            low, high = _as_drawn(view, line.label, bounds[line.label])
            under.append(band(plotted(line.x), low, high, line.colour))
    for label, trend in line_trends(view, lines).items():
        colour = trend.colour if len(lines.lines) > 1 else theme.INK
        # A moving average has as many points as the data, which may be far more than the pixels.
        kept = np.unique(np.linspace(0, len(trend.x) - 1, 4 * view.width).astype(int))
        place = plotted(trend.x[kept]), _as_drawn(view, label, trend.y[kept])
        hover = wording.hover(trend, view[TREND.name])
        over.append(trend_trace(*place, colour, hover, trend.colour, straight))
    if over and not straight:
        # Such a trend runs along its line, and would be lost in it.
        marks = [{**trace, "opacity": 0.5} for trace in marks]
    key = f"Shading shows the {INTERVAL}." if under else ""
    remark = " ".join(filter(None, [plot.remark, key, trends.remark(view, lines)]))
    plot, found = (
        replace(plot, traces=[*under, *marks, *over], remark=remark),
        _levels(view, lines),
    )
    at_start = bool(found.levels) and _clearer_at_start(lines, found.values)
    return with_levels(plot, found.levels, view.size, True, at_start, view.split is None)


def guide_columns(view: View, lines: Lines, name: str) -> Values:
    """The bounds and the trend at each point, as columns of the chart's values."""
    if bounds := _bounds(view, lines):
        yield from intervals.interval_columns(name, *np.concatenate([*bounds.values()], axis=1))
    if found := line_trends(view, lines):
        fitted = [
            found[line.label].at(line.x) if line.label in found else line.x * np.nan
            for line in lines.lines
        ]
        yield FITTED, np.concatenate(fitted)


def narrowed(view: View, setting: Setting) -> Setting:
    """The control of one of `SETTINGS`, shown where it applies."""
    lines = series.lay_out(view)
    if setting is WINDOW:
        return replace(setting, control=view[TREND.name] == "moving")
    if setting is TARGET and lines.measure.in_percent:
        setting = replace(setting, help=f"{setting.help} For 40%, write 0.4.")
    applies = {
        TREND.name: max(len(line.x) for line in lines.lines) > 2,
        REFERENCE.name: not view["relative"] and len(view.all("y")) < 2,
        TARGET.name: not view["relative"],
        INTERVALS.name: not _obstacle(lines),
    }
    return references.offered(view, setting, applies[setting.name])
