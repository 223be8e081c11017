"""The box plot, limited by the room for its labels and the length of its boxes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.quantiles import is_exact, spreads
from recommender.data.table import Floats, Ints, Slotted
from recommender.plotting import theme, words
from recommender.plotting.aggregates import Measure, extremes, require_rows
from recommender.plotting.axes import LABEL_PITCH, LabelAxis, scale_axis
from recommender.plotting.groups import Grouping
from recommender.plotting.scales import Scale, log_notes, wants_log
from recommender.semantics.groupings import groups_well, is_grouping, value_among
from recommender.semantics.meaning import frequency_column
from recommender.techniques.base import Technique
from recommender.techniques.common.fitting import ORIENTATION, TRIM, group_counts, most_that_fit
from recommender.techniques.settings import Metric, Setting, threshold
from recommender.techniques.view import Goal, Measurement, View

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

SHORTEST = 4
MOST_WHEN_FOLDED = 20
MOST_BOXES = 100
# Tukey's whiskers reach the last value within this many box lengths of the box.
WHISKER = 1.5


@dataclass(frozen=True)
class Boxes:
    """`marks` has a line for each box: lower whisker, three quartiles, upper whisker."""

    groups: Grouping | None
    order: Ints
    marks: Floats
    rows: Floats
    scale: Scale
    axis: LabelAxis

    @property
    def length(self) -> int:
        return self.axis.size[1 if self.axis.across else 0]

    @property
    def keys(self) -> list[Slotted]:
        return [] if self.groups is None else [self.groups.key]

    @property
    def long_enough(self) -> np.ndarray:
        """A box of equal values is a line at any size, and counts as readable."""
        warp = np.log if self.scale.log else np.asarray
        low, high = warp(self.marks[:, 1]), warp(self.marks[:, 3])
        span = warp(self.scale.high) - warp(self.scale.low)
        return (high == low) | ((high - low) * self.length >= SHORTEST * span)

    @property
    def readability(self) -> float:
        return float((self.axis.legible & self.long_enough).mean())


def _lay_out(view: View) -> Boxes:
    column = view.columns[-1]
    scale = Scale.of(column, view["log"])
    groups = Grouping.of(view.columns[0], view["boxes"]) if len(view.columns) > 1 else None
    slots = groups.key.slots if groups else 1
    marks, rows = np.full((slots, 5), np.nan), np.zeros(slots)
    warp, unwarp = (np.log, np.exp) if scale.log else (np.asarray, np.asarray)
    for slot, spread in spreads(view.data, [groups.key] if groups else [], column):
        quartiles = spread.quantiles([0.25, 0.5, 0.75])
        low, _, high = warp(quartiles)
        fences = unwarp([low - WHISKER * (high - low), high + WHISKER * (high - low)])
        least, greatest = spread.within(*fences)
        marks[slot or 0] = min(least, quartiles[0]), *quartiles, max(greatest, quartiles[2])
        rows[slot or 0] = spread.counts.sum()
    require_rows(rows, view.columns)
    order = groups.order_by(marks[:, 2], rows) if groups else np.arange(1)
    if view["trim"] and np.nanmin(marks) < np.nanmax(marks):
        scale = replace(scale, low=np.nanmin(marks), high=np.nanmax(marks))
    title, labels = (
        (groups.column.title, [groups.labels[i] for i in order]) if groups else ("", [""])
    )
    axis = LabelAxis.fitted(title, labels, view.size, view["orientation"])
    return Boxes(groups, order, marks[order], rows[order], scale, axis)


def _outliers(view: View, boxes: Boxes) -> tuple[Ints, Floats]:
    """The box and the value of the dots beyond the whiskers, one for every 2 px."""
    name = view.names[-1]
    pixels = boxes.scale.bins(name, max(boxes.length // 2, 1))
    cells = view.data.group([*boxes.keys, pixels], [(name, "min"), (name, "max")])
    place = np.zeros(boxes.order.max() + 1, int)
    place[boxes.order] = np.arange(len(boxes.order))
    box = place[cells.keys[0]] if boxes.groups else np.zeros(len(cells.counts), int)
    least, greatest = cells.aggregates[name, "min"], cells.aggregates[name, "max"]
    below, above = least < boxes.marks[box, 0], greatest > boxes.marks[box, 4]
    box, values = np.append(box[below], box[above]), np.append(least[below], greatest[above])
    shown = (values >= boxes.scale.low) & (values <= boxes.scale.high)
    return box[shown], values[shown]


def _trim_note(view: View, boxes: Boxes) -> str:
    column, scale = view.columns[-1], boxes.scale
    if (scale.low, scale.high) == (column.low, column.high):
        return ""
    low, high = (words.amount(end, column) for end in (column.low, column.high))
    return f"The axis stops at the whiskers; the outliers reach from {low} to {high}."


class Box(Technique):
    name = "box"
    label = "Box plot"
    takes = "one number column, and perhaps one category column"
    purpose = "Compares the typical value and the spread of a number between groups."
    limit = "Every box needs room for its label, and a few pixels of length."
    goals = (Goal.DISTRIBUTION, Goal.COMPARISON)
    familiarity = 0.7
    threshold = threshold(0.8)
    settings = (
        Setting("boxes", "Boxes", "int", "The rest share one, “Other”.", None, 2, MOST_BOXES, 1),
        Setting("log", "Log scale", "bool", "Equal steps then mean equal multiples.", False),
        TRIM,
        ORIENTATION,
    )
    metrics = (
        Metric(
            "readability",
            "Boxes you can read",
            "The share of boxes that have room for their label and are not squeezed flat.",
            "Boxes at least 4 px long, with a legible label ÷ all boxes.",
        ),
    )

    def arrange(self, data: Dataset, columns: Sequence[Column]) -> tuple[Column, ...] | None:
        value = value_among(columns)
        groups = [column for column in columns if column not in value]
        fits = value and len(groups) <= 1 and all(map(is_grouping, groups))
        return (*groups, *value) if fits else None

    def prefer(self, view: View) -> Mapping[str, Any]:
        return {"log": True} if wants_log(view.columns[-1]) else {}

    def suitability(self, view: View) -> float:
        *groups, value = view.columns
        if not groups:
            return 0.4
        each = min(value.present, len(value.sample)) / max(groups[0].sample_distinct, 1)
        if each < 5 or not groups_well(groups[0]) or value is frequency_column(view.data):
            return 0.0
        fit = 1.0 if value.sample_distinct > 12 else 0.6 if value.sample_distinct > 5 else 0.2
        return fit * (0.7 if groups[0].kind is Kind.TIME else 1)

    def serves(self, view: View) -> tuple[Goal, ...]:
        return (*self.goals, Goal.RELATIONSHIP) if len(view.columns) > 1 else self.goals[:1]

    def tune(self, view: View) -> Mapping[str, Any]:
        def fitted(count: int) -> View:
            """With the outliers set aside only if they take two thirds of the axis."""
            whole = view.having(boxes=count)
            if view["trim"] is not None:
                return whole
            boxes = _lay_out(whole)
            used = np.ptp(boxes.marks) * 3 >= boxes.scale.high - boxes.scale.low or view["log"]
            return whole.having(trim=not (used and boxes.long_enough.mean() >= wanted))

        wanted, count = view["min_readability"], view["boxes"] or 2
        if view["boxes"] is None and len(view.columns) > 1:
            fitting = min(MOST_BOXES, max(view.height // LABEL_PITCH, view.width // 24))
            counts = group_counts(view.columns[0], MOST_WHEN_FOLDED, fitting)
            count = most_that_fit(counts, lambda n: _lay_out(fitted(n)).readability >= wanted)
        view = fitted(count)
        across = _lay_out(view).axis.across and len(view.columns) > 1
        return {**view.settings, "orientation": "vertical" if across else "horizontal"}

    def measure(self, view: View) -> Measurement:
        boxes, column = _lay_out(view), view.columns[-1]
        readable, groups = round(boxes.readability * len(boxes.order)), boxes.groups
        sentence = "Every box can be read."
        if readable < len(boxes.order):
            sentence = f"{readable} of the {len(boxes.order)} boxes can be read."
        finding, named = "", boxes.order < (groups.named if groups else 1)
        if groups:
            measure, medians = Measure(column, "median"), np.where(named, boxes.marks[:, 2], np.nan)
            finding = extremes(measure.title(), measure, boxes.axis.labels, medians)
            finding = f"Among those shown: {finding}" if groups.folded and finding else finding
        scaled = [column for column in view.columns if column.continuous]
        notes = (
            *log_notes([boxes.scale]),
            *filter(None, [_trim_note(view, boxes)]),
            *(groups.notes if groups else ()),
            *words.left_out(view.data.rows - int(boxes.rows.sum()), scaled),
            *(() if is_exact(column) else ("Quartiles come from all rows, in very narrow bins.",)),
        )
        detail = max(0.05, boxes.rows[named].sum() / boxes.rows.sum())
        return Measurement(boxes.readability, sentence, {}, finding, notes, detail)

    def title(self, view: View) -> str:
        by = "".join(f" in each {words.name(column)}" for column in view.columns[:-1])
        return f"Spread of {words.name(view.columns[-1])}{by}"

    def draw(self, view: View) -> "Figure":
        boxes = _lay_out(view)
        across, (dot_boxes, dots) = boxes.axis.across, _outliers(view, boxes)
        place, value = ("x", "y") if across else ("y", "x")
        names = ("lowerfence", "q1", "median", "q3", "upperfence")
        box: dict[str, Any] = {
            "type": "box",
            "orientation": "v" if across else "h",
            "boxpoints": False,
        }
        box |= {place: np.arange(len(boxes.order)), **dict(zip(names, boxes.marks.T, strict=True))}
        box |= {"width": min(0.65, 90 / boxes.axis.pitch), f"{value}hoverformat": ",.4~r"}
        box |= {"line": {"color": theme.MAIN, "width": 1.5}, "name": ""}
        marker = {"color": theme.translucent(theme.MAIN, 0.55), "size": 4}
        outliers = {"type": "scatter", "mode": "markers", place: dot_boxes, value: dots}
        outliers |= {"marker": marker, "hovertemplate": f"%{{{value}:,.6~r}}<extra></extra>"}
        limits = boxes.scale.bins("", 33, centred=True).edges()[[0, -1]].tolist()
        values = scale_axis(boxes.scale, boxes.length, limits, upright=across)
        key = "A box holds the middle half of the rows; the line in it is the median."
        return theme.canvas(
            view.size,
            self.title(view),
            [{**box, "fillcolor": theme.translucent(theme.MAIN, 0.25)}, outliers],
            subtitle=f"{key} {_trim_note(view, boxes)}",
            **boxes.axis.with_values(values),
        )

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "boxes":
            distinct = view.columns[0].distinct if len(view.columns) > 1 else 0
            most = max(min(distinct, MOST_BOXES), view["boxes"])
            return replace(setting, maximum=most, control=most > 2)
        if setting.name == "log":
            return replace(setting, control=view.columns[-1].low > 0)
        return setting


TECHNIQUE = Box()
