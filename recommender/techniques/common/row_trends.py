"""The trend of y against x through all rows, for charts of two scales."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recommender.data.moments import Standardised, power_sums
from recommender.data.table import Bins, Floats, Ints, Slotted
from recommender.metrics.regression import smooth_fit, straight_fit
from recommender.plotting import theme, words
from recommender.plotting.axes import ValueAxis
from recommender.plotting.groups import Grouping, typed
from recommender.plotting.guides import Units, rimmed, trend_trace
from recommender.plotting.plot import Plot
from recommender.plotting.scales import Scale, bulk
from recommender.techniques.common.references import Guides, is_set, left_out, placed_rows
from recommender.techniques.common.trends import (
    FEWEST,
    FITTED,
    PLACES,
    TREND,
    Trend,
    Wording,
    chance_sentence,
    smoothing_span,
    step_along,
)
from recommender.techniques.view import Values, View

STRIPS = 256


def _strips(view: View) -> list[Bins]:
    """Narrow strips of x, and narrower ones over the bulk where outliers stretch the range."""
    whole = Scale.of(view.x, view["log_x"]).bins(view.x.name, STRIPS)
    low, high = bulk(view.x)
    return list(dict.fromkeys([whole, replace(whole, low=low, high=high)]))


def row_trends(view: View, groups: Grouping | None = None) -> dict[int, Trend]:
    """The trend of each slot of `groups` that has enough rows; without groups, of slot 0."""
    if not is_set(view, TREND):
        return {}
    x, y = Standardised.of(view.x, view["log_x"]), Standardised.of(view.y, view["log_y"])
    smooth = view[TREND.name] == "smooth"
    keys: list[Slotted] = [*([groups.key] if groups else []), *placed_rows(view)]
    keys += _strips(view) if smooth else []
    cells, powers = power_sums(view.data, keys, [[x], [y], [x, x], [x, y], [y, y]])
    sums, trends = np.array([cells.counts, *powers]), {}
    for slot in np.unique(cells.keys[0]).tolist():
        own = cells.keys[0] == slot
        low = cells.aggregates[x.name, "min"][own].min()
        high = cells.aggregates[x.name, "max"][own].max()
        if (rows := int(cells.counts[own].sum())) < FEWEST or low == high:
            continue
        first, last = x.apply(np.array([low, high])).tolist()
        fit, places = straight_fit(sums[:, own]), np.linspace(first, last, PLACES)
        fitted = fit.at(places)
        if smooth:
            # Bends lie where the rows are, which may be a small part of the range.
            centres = np.sort(sums[1, own] / sums[0, own])[:: 1 + own.sum() // PLACES]
            places = np.union1d(places, centres[(centres > places[0]) & (centres < places[-1])])
            fitted = smooth_fit(sums[:, own], places, smoothing_span(rows))
        across = x.undo(places).clip(low, high)
        across[[0, -1]] = low, high
        label, colour = (
            (groups.labels[slot], groups.colours[slot]) if groups else ("", theme.ACCENT)
        )
        slope = fit.slope * y.spread / x.spread
        trends[slot] = Trend(label, colour, across, y.undo(fitted), slope, fit.p_value(rows - 2))
    return trends


def _wording(view: View) -> Wording:
    step = step_along(view.x, view["log_x"])
    return Wording(words.name(view.y), Units(view.y), *step, view["log_y"])


def trend_guides(view: View, groups: Grouping | None = None) -> Guides:
    if not is_set(view, TREND):
        return Guides()
    needs = f"it takes {FEWEST} rows, not all at the same {words.name(view.x)}"
    if not (trends := row_trends(view, groups)):
        return left_out("trend line", needs)
    said = Guides(findings=(_wording(view).finding([*trends.values()], view[TREND.name]),))
    if groups is not None:
        slots = view.data.group([groups.key, *placed_rows(view)]).keys[0].tolist()
        if without := [words.brief(groups.labels[s]) for s in slots if s not in trends]:
            said += left_out(f"trend line for {words.listing(without)}", needs)
    return said


def with_trends(plot: Plot, view: View, groups: Grouping | None = None) -> Plot:
    if not (trends := [*row_trends(view, groups).values()]):
        return plot
    across, up, kind, wording = plot.x, plot.y, view[TREND.name], _wording(view)
    assert isinstance(across, ValueAxis) and isinstance(up, ValueAxis)
    # A click on the legend hides a group's trend with its points.
    traces = [{**trace, "legendgroup": trace.get("name") or None} for trace in plot.traces]
    for trend in trends:
        colour = theme.shades((trend.colour, "#000000"), 5)[1] if groups else trend.colour
        place = across.scale.plotted(trend.x), up.scale.plotted(trend.y)
        group = theme.legend_name(trend.label)
        traces += rimmed(trend_trace(*place, colour, wording.hover(trend, kind), group))
    key = f"The line is a {kind} trend through all rows."
    key = f"The lines are {kind} trends, one for each colour." if groups else key
    chance = chance_sentence(trends) if kind == "straight" else ""
    plot = replace(plot, traces=traces, remark=" ".join(filter(None, [plot.remark, key, chance])))
    if images := plot.layout.get("images"):
        # Marks that are sent as a picture must go beneath the trend, and so beneath any grid.
        bare = [replace(axis, options={**axis.options, "showgrid": False}) for axis in (across, up)]
        layout = {**plot.layout, "images": [{**image, "layer": "below"} for image in images]}
        plot = replace(plot, x=bare[0], y=bare[1], layout=layout)
    return plot


def trend_column(
    view: View, x: Floats, groups: Grouping | None = None, slots: Sequence[int] | Ints | None = None
) -> Values:
    """The trend at each mark, as a column of a chart's values; or no column."""
    if trends := row_trends(view, groups):
        fitted = np.full(len(x), np.nan)
        for slot, trend in trends.items():
            own = np.equal(slots, slot) if groups and slots is not None else slice(None)
            fitted[own] = trend.at(x[own], view["log_x"], view["log_y"])
        yield FITTED, typed(view.y, fitted)
