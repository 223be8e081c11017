"""The scatterplot, limited by how many of its points hide each other."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.statistics import combine
from recommender.data.table import Exact, Ints, Key
from recommender.metrics.visibility import Overlap, uncovered_shares, visibility_model
from recommender.plotting import words
from recommender.plotting.aggregates import COUNT, require_rows
from recommender.plotting.channels import Channels
from recommender.plotting.groups import typed
from recommender.plotting.guides import scale_holding, with_levels
from recommender.plotting.plot import Plot
from recommender.plotting.scales import Scale, log_notes
from recommender.spec import Change, Size
from recommender.techniques.axes import PLANE, log_setting, narrowed_log, skewed_axes
from recommender.techniques.base import Technique
from recommender.techniques.basic.scatter_labels import count_labels, hover
from recommender.techniques.common import glyphs
from recommender.techniques.common.glyphs import Marks, Placed, Plane
from recommender.techniques.common.references import (
    REFERENCES,
    offered,
    row_guide_values,
    row_guides,
)
from recommender.techniques.common.row_trends import trend_column, trend_guides, with_trends
from recommender.techniques.common.trends import TREND
from recommender.techniques.roles import NUMBER, Encoded, Role, Sort
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Values, View

# With more different points than this, rows are counted by pixel and ties are not looked for.
MOST_MERGED = 150_000
LARGEST_BUBBLE = 28
NO_TIME = Sort("a category or number column", lambda column: column.kind is not Kind.TIME)


@dataclass(frozen=True)
class Counted:
    overlap: Overlap
    visibility: float
    rows: int
    # Where rows were counted by pixel: how many pixels hold 0, 1, 2, … rows.
    crowds: Ints | None = None


def ties_matter(view: View, *pair: Column) -> bool:
    """Whether the different points are few enough to list, by Chao's estimate from the sample.

    The points are those of the roles x and y, unless a `pair` of columns is given.
    """
    x, y = pair or (view.x, view.y)

    def marks() -> float:
        seen = Counter(np.unique(x.sample + 1j * y.sample, return_counts=True)[1].tolist())
        return seen.total() + seen[1] ** 2 / (2 * seen[2] + 1)

    few = view.data.rows <= MOST_MERGED
    return few or view.data.cached(("different points", x.name, y.name), marks) <= MOST_MERGED


def _plane(view: View) -> Plane:
    x, y = Scale.of(view.x, view["log_x"]), Scale.of(view.y, view["log_y"])
    y = scale_holding(y, row_guide_values(view, view.y, y.log))
    return Plane(x, y, view.size, view["glyph"], view["shape"])


def channels_of(view: View) -> Channels:
    colour, size = view.role("colour"), view.role("size")
    if size is None and colour is not None and colour.continuous and view["third"] == "size":
        return Channels(None, colour)
    return Channels(colour, size)


def _keys(view: View) -> list[Key]:
    """A mark for each pair of values, or else for each pixel, in each colour and size."""
    x, y = view.x.name, view.y.name
    places = (Exact(x), Exact(y)) if ties_matter(view) else _plane(view).corner_bins(x, y)
    return [*places, *channels_of(view).keys]


def _geometry(view: View) -> tuple[Placed, bool]:
    """The glyphs, and whether a mark's rows are true ties and not just in the same pixel."""
    plane, channels, merged = _plane(view), channels_of(view), ties_matter(view)
    groups = view.data.group(_keys(view))
    require_rows(groups.counts, view.columns)
    across, up = groups.keys[:2]
    if not merged:
        middle = plane.glyph / 2
        across, up = plane.value_at(0, across + middle), plane.value_at(1, up + middle)
    marks = Marks(across, up, groups.counts, *channels.decode(groups.keys[2:]))
    return plane.place(marks, () if merged else groups.keys[:2]), merged


def _count(view: View) -> Counted:
    def count() -> Counted:
        placed, merged = _geometry(view)
        counts = placed.marks.counts
        rows = int(counts.sum())
        if merged:
            return Counted(placed.overlap, placed.visibility, rows)
        where = placed.x, placed.y, view.size, placed.sides, view["shape"]
        overlap = Overlap.of(uncovered_shares(*where, stacked=counts > 1), rows)
        return Counted(overlap, overlap.shown, rows, np.bincount(counts.clip(max=1000)))

    return view.having(min_visibility=None).cached("scatter", count)


def _might_fit(view: View, size: Size) -> bool:
    """Whether a larger window is worth counting in. More room is like having fewer rows."""
    counted = _count(view)
    if counted.crowds is None:
        return counted.overlap.marks * view["glyph"] ** 2 < size[0] * size[1] / 4
    kept, rows = view.width * view.height / (size[0] * size[1]), np.arange(len(counted.crowds))
    alone = (counted.crowds * rows) @ (1 - kept) ** (rows - 1) / counted.rows
    return bool(alone >= 0.95 * view["min_visibility"])


class Scatter(Technique):
    name = "scatter"
    label = "Scatterplot"
    takes = "two number columns, and perhaps one more for colour and one for size"
    purpose = "Shows how two numbers go together, one point for each row."
    limit = "Points hide each other when there are many for the space."
    goals = (Goal.RELATIONSHIP, Goal.GROUPS)
    familiarity = 0.95
    marks_overlap = True
    threshold = glyphs.MIN_VISIBILITY
    roles = (
        *PLANE,
        Role("colour", "Colour", NO_TIME, required=False),
        Role("size", "Size", NUMBER, required=False),
    )
    settings = (
        glyphs.GLYPH,
        glyphs.SHAPE,
        log_setting("x"),
        log_setting("y"),
        Setting(
            "third",
            "Show a third number as",
            "choice",
            "Colour shows order; size shows amounts.",
            "colour",
            choices=(("colour", "Colour"), ("size", "Size")),
        ),
        TREND,
        *REFERENCES,
    )
    metrics = (
        glyphs.READABILITY,
        glyphs.CLEAR_SHARE,
        glyphs.VISIBILITY,
        Metric(
            "visibility_model",
            "Formula's guess for a bell-shaped cloud",
            "What a formula expects for this many points if they formed a bell-shaped cloud. It "
            "does not look at your data, so the count decides.",
            "1 / (1 + exp(1.861 ln n − 3.253 ln √(WH) + 2.915 ln p − 0.688)), Urribarri (2014).",
            model=True,
        ),
        Metric("marks", "Points drawn", "Rows with equal values share a point.", format="count"),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        scaled = [column for column in columns if column.continuous]
        rest = [column for column in columns if not column.continuous]
        if len(scaled) < 2 or len(rest) > 1 or len(columns) > 4:
            return None
        if any(column.kind is Kind.TIME for column in scaled[2:]):
            scaled.sort(key=lambda column: column.kind is not Kind.TIME)
        if any(column.kind is Kind.TIME for column in scaled[2:]):
            return None
        across, up = sorted(scaled[:2], key=lambda column: column.kind is not Kind.TIME)
        more = [*rest, *scaled[2:]]
        return {"x": [across], "y": [up], "colour": more[:1], "size": more[1:]}

    def prefer(self, view: View) -> Mapping[str, Any]:
        return {"shape": "circle", **skewed_axes((view.x, view.y))}

    def serves(self, view: View) -> tuple[Goal, ...]:
        if view.x.kind is Kind.TIME:
            return Goal.RELATIONSHIP, Goal.TREND
        grouped = any(not column.continuous for column in view.columns)
        return (Goal.GROUPS, Goal.RELATIONSHIP) if grouped else self.goals

    def tune(self, view: View) -> Mapping[str, Any]:
        if view["glyph"] is not None:
            return {}
        most = LARGEST_BUBBLE if channels_of(view).size else glyphs.LARGEST_TUNED
        glyph = glyphs.tuned_glyph(
            lambda glyph: _count(view.having(glyph=glyph)).overlap,
            view["min_visibility"],
            view.size,
            most,
        )
        return {"glyph": glyph}

    def readability_bound(self, view: View) -> float:
        """Where each row is a mark, no more can show than there are pixels."""
        if ties_matter(view):
            return 1.0
        drawn = view.data.rows - sum(column.missing for column in view.columns)
        return view.width * view.height / max(drawn, view.width * view.height)

    def measure(self, view: View) -> Measurement:
        counted, plane, glyph = _count(view), _plane(view), view["glyph"]
        model = visibility_model(counted.rows, math.sqrt(view.width * view.height), glyph)
        notes = words.left_out(
            view.data.rows - counted.rows, [c for c in view.columns if c.continuous]
        )
        overlap = counted.overlap
        notes += glyphs.tie_notes(counted.rows, overlap.marks, counted.visibility)
        measured = Measurement(
            overlap.readability,
            glyphs.overlap_sentence(overlap, glyph),
            {
                "clear_share": overlap.clear,
                "visibility": counted.visibility,
                "visibility_model": model,
                "marks": overlap.marks,
            },
            notes=(*log_notes([plane.x, plane.y]), *notes, *channels_of(view).notes),
            # A point that stands for dozens of rows no longer shows where most of them are.
            detail=glyphs.glyph_detail(glyph) * min(1, 4 * overlap.marks / counted.rows) ** 0.3,
        )
        trends = trend_guides(view, channels_of(view).groups)
        return (trends + row_guides(view, view.y, plane.y.log)).added_to(measured)

    def title(self, view: View) -> str:
        return f"{words.name(view.y)} against {words.name(view.x)}{channels_of(view).phrase}"

    def plot(self, view: View) -> Plot:
        (placed, merged), channels = _geometry(view), channels_of(view)
        layout: dict[str, Any] = {"meta": {"crisp": placed.plane.crisp}}
        remarks = [channels.remark]
        if merged and len(placed.marks) <= glyphs.MOST_SVG_MARKS:
            traces = placed.traces(channels.colours, channels.names, *hover(view, placed))
            traces += count_labels(placed)
            if placed.marks.counts.max() > 1:
                remarks.append("Darker points stand for several equal rows.")
        else:
            traces = channels.legend_traces()
            layout |= {"images": [placed.picture(channels.colours)], "dragmode": False}
        drawn = Plot(
            traces + channels.scale_traces(),
            *placed.plane.value_axes,
            legend=channels.legend,
            colour_bar=channels.colour_bar,
            remark=" ".join(filter(None, remarks)),
            layout=layout,
        )
        levels = row_guides(view, view.y, view["log_y"]).levels
        drawn = with_trends(drawn, view, channels.groups)
        return with_levels(drawn, levels, view.size, alone=view.split is None)

    def values(self, view: View) -> Values:
        marks, channels = _geometry(view)[0].marks, channels_of(view)
        yield view.x.name, typed(view.x, marks.x)
        yield view.y.name, typed(view.y, marks.y)
        for column in filter(None, (channels.colour, channels.size)):
            if column.continuous:
                yield column.name, combine(view.data, _keys(view), column, "mean").values
            elif channels.groups is not None and marks.colours is not None:
                yield column.name, channels.groups.cells(marks.colours)
        yield COUNT, marks.counts
        yield from trend_column(view, marks.x, channels.groups, marks.colours)

    def remedies(self, view: View) -> Iterable[Change]:
        for change in self.retunings(view):
            yield replace(change, text=f"Use points of {change.settings['glyph']} px")
        skewed = {name: True for name in skewed_axes((view.x, view.y)) if not view[name]}
        if skewed:
            yield Change(skewed, text="Use a log scale for the skewed numbers")
        yield from (c for c in self.larger_windows(view) if c.size and _might_fit(view, c.size))
        trend = {TREND.name: view[TREND.name]} if TREND.name in view.given else {}
        yield Change(trend, technique="density", columns=(view.x.name, view.y.name))

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "glyph":
            return replace(setting, maximum=min(max(40, view["glyph"]), min(view.size) - 1))
        if setting.name == "third":
            colour = view.role("colour")
            return replace(
                setting, control=bool(colour and colour.continuous and not view.all("size"))
            )
        if setting in REFERENCES:
            return offered(view, setting, view.y.kind is Kind.NUMBER)
        return narrowed_log(setting, (view.x, view.y))


TECHNIQUE = Scatter()
