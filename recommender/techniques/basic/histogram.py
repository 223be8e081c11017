"""The histogram, limited by the width of its bars and by outliers that squeeze them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.quantiles import is_exact, spreads
from recommender.data.table import Bins, Edges, Floats
from recommender.plotting import theme, words
from recommender.plotting.aggregates import COUNT, Measure, require_rows
from recommender.plotting.axes import ValueAxis
from recommender.plotting.groups import Grouping, typed
from recommender.plotting.guides import holding, with_levels
from recommender.plotting.lettering import escape
from recommender.plotting.plot import Plot
from recommender.plotting.scales import Scale, bulk, even_bins, log_notes, wants_log
from recommender.spec import Change
from recommender.techniques.axes import log_setting, narrowed_log
from recommender.techniques.base import Technique
from recommender.techniques.common.fitting import TRIM
from recommender.techniques.common.limits import Limit, colour_limit, tightest
from recommender.techniques.common.references import (
    REFERENCES,
    offered,
    row_guide_values,
    row_guides,
)
from recommender.techniques.roles import CATEGORY, SCALE, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Values, View

NARROWEST = 3
COMFORTABLE = 8
# The height in pixels that the tallest bar needs for the others to have a shape below it.
LOWEST_PEAK = 12
HEADROOM = 1.05
MOST_GROUPS = 5


@dataclass(frozen=True)
class Counts:
    """Rows in each bin (lines) of each group (columns). End bins hold any trimmed outliers."""

    scale: Scale
    bins: Bins
    groups: Grouping | None
    rows: Floats
    outliers: tuple[int, int]
    bar_width: float
    # The share of rows that the two tallest bars lump together although their values differ.
    lumped: float

    @property
    def peaks(self) -> Floats:
        """The tallest bar of each group that has rows: a count, or with groups a share."""
        rows = self.rows[:, self.rows.any(axis=0)]
        return rows.max(axis=0) / (rows.sum(axis=0) if self.groups else 1)


def _range(view: View) -> tuple[float, float]:
    column = view.x
    return bulk(column) if view["trim"] and not view["log_x"] else (column.low, column.high)


def _axis(view: View, low: float, high: float) -> list[float]:
    """The ends of an axis that holds bars from `low` to `high`, and any reference or target."""
    return [*holding(low, high, row_guide_values(view, view.x, view["log_x"]), view["log_x"])]


def _room(view: View, low: float, high: float) -> float:
    """The pixels that such an axis leaves for the bars."""
    if (ends := _axis(view, low, high)) == [low, high]:
        return view.width
    warp = np.log if view["log_x"] else np.asarray
    return float(view.width * np.ptp(warp([low, high])) / np.ptp(warp(ends)))


def _linear_bins(column: Column, low: float, high: float, count: int) -> Bins:
    """`count` bins with round edges if there are such, or else as near to `count` as can be."""
    for wanted in range(max(count - 2, 1), count + 2):
        if (bins := even_bins(column, low, high, wanted)).count == count:
            return bins
    return even_bins(column, low, high, count, round_=False)


def _lumped(column: Column, bins: Bins, rows: Floats) -> float:
    """Two bars, not one, because a crowd may straddle an edge."""
    tallest = np.argsort(rows)[-2:]
    inside = column.sample_present[np.isin(bins.locate(column.sample_present), tallest)]
    ties = np.sort(np.unique(inside, return_counts=True)[1])[-2:].sum()
    return (
        float(rows[tallest].sum() / rows.sum() * (1 - ties / len(inside))) if len(inside) else 0.0
    )


def _count(view: View) -> Counts:
    column, (low, high) = view.x, _range(view)
    scale = Scale.of(column, view["log_x"])
    if scale.log:
        bins = scale.bins(column.name, view["bins"])
    else:
        bins = _linear_bins(column, low, high, view["bins"])
    groups = Grouping.of(by, MOST_GROUPS) if (by := view.role("colour")) else None
    keys = [bins] if groups is None else [bins, groups.key]
    rows = view.data.group(keys).dense(keys).reshape(bins.count, -1).astype(float)
    require_rows(rows, view.columns)
    below = above = 0
    if (low, high) != (column.low, column.high):
        ends = Edges(column.name, (bins.low, bins.high))
        below, _, above = view.data.group([ends]).dense([ends]).tolist()
    lumped = _lumped(column, bins, rows.sum(axis=1))
    width = _room(view, *bins.edges()[[0, -1]].tolist()) / bins.count
    return Counts(scale, bins, groups, rows, (below, above), width, lumped)


def _heights(view: View) -> tuple[float, float]:
    return 0, float(_count(view).peaks.max())


def _limit(view: View, counts: Counts) -> Limit:
    tallest = counts.peaks.max() if view.split is None else view.extent(_heights)[1]
    peak = float(counts.peaks.min() / (HEADROOM * tallest) * view.height)
    bars, width = counts.bins.count, words.number(counts.bar_width, 2)
    wide = f"The rows spread over {words.count(bars, 'bar')}, each {width} px wide."
    if bars == 1:
        wide = "All rows lie in one bar."
    elif counts.bar_width < NARROWEST:
        wide = f"Each of the {bars:,} bars would be only {width} px wide."
    whose = "One group's" if counts.groups else "The"
    drawn = np.flatnonzero(counts.rows.any(axis=0))
    colours = counts.groups.colours if counts.groups else [theme.MAIN]
    return tightest(
        Limit(min(1.0, counts.bar_width / NARROWEST), wide),
        Limit(
            4 * (1 - counts.lumped), f"Two bars swallow {words.percent(counts.lumped)} of the rows."
        ),
        Limit(
            peak / LOWEST_PEAK,
            f"{whose} tallest bar would be only {words.number(peak, 2)} px high.",
        ),
        colour_limit([colours[at] for at in drawn]),
    )


def _wanted_bins(view: View) -> int:
    """Freedman and Diaconis's number, within what the width can show."""
    column, (low, high) = view.x, _range(view)
    values, room = column.sample_present, _room(view, low, high)
    if view["log_x"]:
        values, low, high = np.log(values), np.log(low), np.log(high)
    spread = float(np.subtract(*np.quantile(values, [0.75, 0.25]))) if len(values) else 0
    wanted = (high - low) / (2 * spread / column.present ** (1 / 3)) if spread else 30
    # Rounding the bin width up to a round number loses a third of the bins on average.
    wanted = max(1.5 * wanted, 12)
    count = int(max(2, min(wanted, 80, room // COMFORTABLE, max(column.sample_distinct, 12))))
    return count if view["log_x"] else max(2, even_bins(column, low, high, count).count)


def _finding(view: View) -> str:
    column = view.x
    if view.role("colour"):
        return ""
    if not column.varies:
        return f"Every value of {words.name(column)} is {words.amount(column.low, column)}."
    ((_, spread),) = spreads(view.data, [], column)
    low, middle, high = (words.amount(v, column) for v in spread.quantiles([0.25, 0.5, 0.75]))
    median = f"{'' if is_exact(column) else 'about '}{middle}"
    if low == high:
        return f"At least half of the values of {words.name(column)} are {median}."
    return f"The middle half of {words.name(column)} runs from {low} to {high}, around {median}."


def _traces(view: View, counts: Counts) -> list[dict[str, Any]]:
    column, edges, plotted = view.x, counts.bins.edges(), counts.scale.plotted
    ends = [escape(words.amount(edge, column, 5)) for edge in edges.round(12)]
    spans = [f"{a} to {b}" for a, b in pairwise(ends)]
    colours = [theme.MAIN] * len(spans)
    for at, beyond, text in zip(
        (0, -1), counts.outliers, (f"below {ends[1]}", f"{ends[-2]} and above"), strict=True
    ):
        if beyond:
            spans[at], colours[at] = text, theme.ACCENT
    if counts.groups is None:
        gap = 0.5 if counts.bar_width >= 6 else 0
        bars = {"type": "bar", "x": plotted(edges[:-1]), "y": counts.rows[:, 0], "offset": 0}
        marker = {"color": colours, "line": {"color": "white", "width": gap}}
        rows = escape(words.capitalised(words.row_noun(view.data).many))
        told = f"%{{hovertext}}<br>{rows}: %{{y:,}}<extra></extra>"
        hover = {"hovertext": spans, "hovertemplate": told}
        return [{**bars, "width": np.diff(edges), "marker": marker, **hover}]
    return [
        {
            "type": "scatter",
            "mode": "lines",
            "x": plotted(edges.repeat(2)),
            "y": np.pad((rows / rows.sum()).repeat(2), 1),
            "name": theme.legend_name(label),
            "line": {"color": colour, "width": 2},
            "fill": "tozeroy",
            "fillcolor": theme.translucent(colour, 0.2),
            "hovertext": ["", *np.repeat(spans, 2).tolist(), ""],
            "hovertemplate": "%{hovertext}<br>%{y:.1%}<extra>%{fullData.name}</extra>",
        }
        for label, colour, rows in zip(
            counts.groups.labels, counts.groups.colours, counts.rows.T, strict=True
        )
        if rows.any()
    ]


def _outlier_note(view: View, counts: Counts) -> str:
    column = view.x
    ends = zip(counts.outliers, ("down", "up"), view.own_range(column), strict=True)
    parts = [
        f"{words.count(rows, 'far outlier')}, {way} to {words.amount(end, column)}"
        for rows, way, end in ends
        if rows
    ]
    start = "The end bars also hold" if len(parts) > 1 else "The end bar also holds"
    return f"{start} {', and '.join(parts)}." if parts else ""


class Histogram(Technique):
    name = "histogram"
    label = "Histogram"
    takes = "one number or time column, and perhaps one category column"
    purpose = "Shows which values of a number are common and which are rare."
    limit = "Bars need a few pixels each, and far outliers can squeeze all rows into one."
    goals = (Goal.DISTRIBUTION,)
    familiarity = 0.9
    roles = (
        Role("x", "Horizontal", SCALE, settings=("bins", "log_x", "trim")),
        Role("colour", "Colour", CATEGORY, required=False),
    )
    settings = (
        Setting("bins", "Bars", "int", "More bars show finer detail.", None, 2, 1000, 1),
        log_setting("x"),
        TRIM,
        *REFERENCES,
    )
    metrics = (
        Metric(
            "readability",
            "Shape you can see",
            "Falls when the bars are under 3 px wide or all too low to have a shape, or when "
            "two bars swallow most of the rows.",
            "min(bar width ÷ 3 px, 4 × share of rows not lumped into the two tallest, tallest "
            "bar ÷ 12 px, distinct colours ÷ all colours), at most 1.",
        ),
        Metric("bar_width", "Bar width in px", "The room that each bar gets.", format="number"),
    )

    def prefer(self, view: View) -> Mapping[str, Any]:
        column = view.x
        # Logarithms of small whole numbers fall into bins unevenly and leave false gaps.
        return (
            {"log_x": True} if wants_log(column) and not (column.whole and column.low < 10) else {}
        )

    def suitability(self, view: View) -> float:
        by = view.role("colour")
        return float(by is None or by.sample_distinct <= MOST_GROUPS)

    def serves(self, view: View) -> tuple[Goal, ...]:
        return (*self.goals, Goal.COMPARISON, Goal.GROUPS) if view.role("colour") else self.goals

    def tune(self, view: View) -> Mapping[str, Any]:
        column = view.x
        Scale.of(column, view["log_x"])
        if view["trim"] is None:
            view = view.having(trim=not view["log_x"] and bulk(column) != (column.low, column.high))
        return {"trim": view["trim"], "bins": view["bins"] or _wanted_bins(view)}

    def measure(self, view: View) -> Measurement:
        counts = _count(view)
        notes = (
            *log_notes([counts.scale]),
            *filter(None, [_outlier_note(view, counts)]),
            *(counts.groups.notes(view.data) if counts.groups else ()),
            *words.left_out(view.data.rows - int(counts.rows.sum()), [view.x]),
        )
        metrics = {"bar_width": counts.bar_width}
        measured = Measurement(*_limit(view, counts), metrics, _finding(view), notes)
        return row_guides(view, view.x, view["log_x"]).added_to(measured)

    def panel_measure(self, view: View) -> Measure | None:
        return Measure(view.x, "median") if view.x.kind is Kind.NUMBER else None

    def title(self, view: View) -> str:
        by = "".join(f", by {words.name(column)}" for column in view.all("colour"))
        return f"Spread of {words.name(view.x)}{by}"

    def plot(self, view: View) -> Plot:
        counts = _count(view)
        traces, groups = _traces(view, counts), counts.groups
        tallest = max(float(trace["y"].max()) for trace in traces)
        rows = f"Number of {words.row_noun(view.data).many}"
        up = Scale(
            "Share of the group" if groups else rows, 0, HEADROOM * tallest, whole=not groups
        )
        drawn = Plot(
            traces,
            ValueAxis(counts.scale, _axis(view, *counts.bins.edges()[[0, -1]].tolist())),
            ValueAxis(up, None, {"tickformat": ".1~%"} if groups else {}),
            groups.legend() if groups else None,
            remark=_outlier_note(view, counts),
        )
        levels = row_guides(view, view.x, view["log_x"]).levels
        return with_levels(drawn, levels, view.size, upright=False, alone=view.split is None)

    def values(self, view: View) -> Values:
        counts = _count(view)
        colours, bins = np.nonzero(np.broadcast_to(counts.rows.any(axis=0), counts.rows.shape).T)
        edges = counts.bins.edges().round(12)
        edges[[0, -1]] = np.where(counts.outliers, view.own_range(view.x), edges[[0, -1]])
        yield view.x.name, typed(view.x, edges[bins])
        yield f"{view.x.name} (up to)", typed(view.x, edges[bins + 1])
        if counts.groups is not None:
            yield counts.groups.column.name, counts.groups.cells(colours)
            yield "share", counts.rows[bins, colours] / counts.rows.sum(axis=0)[colours]
        yield COUNT, counts.rows[bins, colours].astype(int)

    def remedies(self, view: View) -> Iterable[Change]:
        yield from super().remedies(view)
        yield Change({"log_x": True}, text="Use a log scale")

    def narrow(self, view: View, setting: Setting) -> Setting:
        column = view.x
        if setting.name == "bins":
            return replace(setting, maximum=max(min(view.width // 2, 300), view["bins"]))
        if setting is TRIM:
            return replace(setting, control=bulk(column) != (column.low, column.high))
        if setting in REFERENCES:
            return offered(view, setting, column.kind is Kind.NUMBER)
        return narrowed_log(setting, [view.x])


TECHNIQUE = Histogram()
