"""The box plot, limited by the room for its labels and the length of its boxes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.quantiles import is_exact, spreads
from recommender.data.table import Floats, Ints, Slotted
from recommender.plotting import theme, words
from recommender.plotting.aggregates import COUNT, Measure, require_rows
from recommender.plotting.axes import LABEL_PITCH, LabelAxis, ValueAxis
from recommender.plotting.comparison import FEW_FOR_AVERAGE, Comparison
from recommender.plotting.groups import Grouping
from recommender.plotting.guides import scale_holding, with_levels
from recommender.plotting.plot import Plot
from recommender.plotting.scales import Scale, log_notes, wants_log
from recommender.semantics.groupings import is_grouping, value_among
from recommender.techniques.base import Technique
from recommender.techniques.common.aggregates import (
    GROUPING,
)
from recommender.techniques.common.fitting import ORIENTATION, TRIM, group_counts, most_that_fit
from recommender.techniques.common.limits import label_sentence
from recommender.techniques.common.references import REFERENCES, row_guide_values, row_guides
from recommender.techniques.roles import NUMBER, Encoded, Role
from recommender.techniques.settings import Metric, Setting, threshold
from recommender.techniques.view import Goal, Measurement, Values, View

SHORTEST = 4
MOST_WHEN_FOLDED = 20
MOST_BOXES = 100
# Tukey's whiskers reach the last value within this many box lengths of the box.
WHISKER = 1.5


@dataclass(frozen=True)
class Boxes:
    """`marks` has a line for each box, NaN if it has no rows: whisker, three quartiles, whisker."""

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
    def pixel_lengths(self) -> Floats:
        warp = np.log if self.scale.log else np.asarray
        span = warp(self.scale.high) - warp(self.scale.low)
        return (warp(self.marks[:, 3]) - warp(self.marks[:, 1])) * self.length / (span or 1)

    @property
    def long_enough(self) -> np.ndarray:
        """A box of equal values is a line at any size, and counts as readable."""
        return (self.pixel_lengths == 0) | (self.pixel_lengths >= SHORTEST)

    @property
    def readability(self) -> float:
        return float((self.axis.legible & self.long_enough)[self.rows > 0].mean())


def _groups(view: View) -> Grouping | None:
    return Grouping.of(view.x, view["boxes"]) if view.role("x") else None


def _marks(view: View) -> tuple[Floats, Floats]:
    """The five marks of each group, and its rows."""
    groups = _groups(view)
    slots = groups.key.slots if groups else 1
    marks, rows = np.full((slots, 5), np.nan), np.zeros(slots)
    warp, unwarp = (np.log, np.exp) if view["log"] else (np.asarray, np.asarray)
    for slot, spread in spreads(view.data, [groups.key] if groups else [], view.y):
        quartiles = spread.quantiles([0.25, 0.5, 0.75])
        low, _, high = warp(quartiles)
        fences = unwarp([low - WHISKER * (high - low), high + WHISKER * (high - low)])
        least, greatest = spread.within(*fences)
        marks[slot or 0] = min(least, quartiles[0]), *quartiles, max(greatest, quartiles[2])
        rows[slot or 0] = spread.counts.sum()
    require_rows(rows, view.columns)
    return marks, rows


def _whiskers(view: View) -> tuple[float, float]:
    marks = _kept_marks(view)[0]
    return np.nanmin(marks), np.nanmax(marks)


def _kept_marks(view: View) -> tuple[Floats, Floats]:
    return view.having(trim=None, orientation=None).cached("boxes", lambda: _marks(view))


def _lay_out(view: View) -> Boxes:
    scale, groups = Scale.of(view.y, view["log"]), _groups(view)
    (marks, rows), overall = _kept_marks(view), _kept_marks(view.whole)
    order = groups.order_by(overall[0][:, 2], overall[1]) if groups else np.arange(1)
    low, high = view.extent(_whiskers)
    if view["trim"] and low < high:
        scale = replace(scale, low=low, high=high)
    scale = scale_holding(scale, row_guide_values(view, view.y, scale.log))
    axis = LabelAxis("", ("",), view.size, True)
    if groups is not None:
        axis = groups.axis(order, view.size, True, view.chart_width)
    return Boxes(groups, order, marks[order], rows[order], scale, axis.turned(view["orientation"]))


def _outliers(view: View, boxes: Boxes) -> tuple[Ints, Floats]:
    """The box and the value of the dots beyond the whiskers, one for every 2 px."""
    name = view.y.name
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


def _sentence(boxes: Boxes) -> str:
    """What limits the boxes most: their labels or their length."""
    drawn = boxes.rows > 0
    count, lengths = drawn.sum(), boxes.pixel_lengths[boxes.pixel_lengths > 0]
    flat, unnamed = (~boxes.long_enough[drawn]).sum(), (~boxes.axis.legible[drawn]).sum()
    if unnamed >= max(flat, 1):
        return label_sentence(int(count - unnamed), int(count))
    if flat:
        which = "The box is" if count == 1 else f"{flat} of the {count} boxes would be"
        return f"{which} squeezed flat, to under {SHORTEST} px."
    if not len(lengths):
        return "The middle half of the values are equal, so a line stands for a box."
    which = "The box" if count == 1 else f"All {count} boxes can be read; the shortest"
    which += " that is more than a line" if len(lengths) < count else ""
    return f"{which} is {lengths.min():,.0f} px long."


def _trim_note(view: View, boxes: Boxes) -> str:
    column, scale = view.y, boxes.scale
    least, greatest = view.own_range(column)
    if scale.low <= least and greatest <= scale.high:
        return ""
    low, high = words.amount(least, column), words.amount(greatest, column)
    widened = (scale.low, scale.high) != view.extent(_whiskers)
    stop = "just past the whiskers and lines" if widened else "at the whiskers"
    return f"The axis stops {stop}; the outliers reach from {low} to {high}."


class Box(Technique):
    name = "box"
    label = "Box plot"
    takes = "one number column, and perhaps one category column"
    purpose = "Compares the typical value and the spread of a number between groups."
    limit = "Every box needs room for its label, and a few pixels of length."
    goals = (Goal.DISTRIBUTION, Goal.COMPARISON)
    familiarity = 0.7
    threshold = threshold(0.8)
    roles = (
        Role("x", "A box for each", GROUPING, required=False, settings=("boxes",)),
        Role("y", "Number", NUMBER, settings=("log", "trim")),
    )
    settings = (
        Setting("boxes", "Boxes", "int", "The rest share one, “Other”.", None, 2, MOST_BOXES, 1),
        Setting("log", "Log scale", "bool", "Equal steps then mean equal multiples.", False),
        TRIM,
        ORIENTATION,
        *REFERENCES,
    )
    metrics = (
        Metric(
            "readability",
            "Boxes you can read",
            "The share of boxes that have room for their label and are not squeezed flat.",
            "Boxes at least 4 px long, with a legible label ÷ all boxes.",
        ),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        value = value_among(columns)
        groups = [column for column in columns if column not in value]
        fits = value and len(groups) <= 1 and all(map(is_grouping, groups))
        return {"x": groups, "y": value} if fits else None

    def prefer(self, view: View) -> Mapping[str, Any]:
        return {"log": True} if wants_log(view.y) else {}

    def serves(self, view: View) -> tuple[Goal, ...]:
        return (*self.goals, Goal.RELATIONSHIP) if view.role("x") else self.goals[:1]

    def tune(self, view: View) -> Mapping[str, Any]:
        def fitted(count: int) -> View:
            """With the outliers set aside only if they take two thirds of the axis."""
            whole = view.having(boxes=count)
            if view["trim"] is not None:
                return whole
            boxes = _lay_out(whole)
            used = (
                np.ptp(whole.extent(_whiskers)) * 3 >= boxes.scale.high - boxes.scale.low
                or view["log"]
            )
            return whole.having(
                trim=not (used and boxes.long_enough[boxes.rows > 0].mean() >= wanted)
            )

        wanted, count = view["min_readability"], view["boxes"] or 2
        if view["boxes"] is None and view.role("x"):
            fitting = min(MOST_BOXES, max(view.height // LABEL_PITCH, view.width // 24))
            counts = group_counts(view.x, MOST_WHEN_FOLDED, fitting)
            count = most_that_fit(
                counts,
                lambda n: _lay_out(fitted(n)).readability >= wanted,
                lambda n: _lay_out(fitted(n)).axis.legible.mean() >= wanted,
            )
        view = fitted(count)
        across = _lay_out(view).axis.across and view.role("x")
        return {**view.settings, "orientation": "vertical" if across else "horizontal"}

    def measure(self, view: View) -> Measurement:
        boxes, column = _lay_out(view), view.y
        groups = boxes.groups
        finding, named = "", boxes.order < (groups.named if groups else 1)
        if medians := self.comparison(view):
            measure = Measure(column, "median")
            finding = medians.extremes(measure.title(), measure)
        scaled = [column for column in view.columns if column.continuous]
        notes = (
            *log_notes([boxes.scale]),
            *filter(None, [_trim_note(view, boxes)]),
            *(groups.notes(view.data) if groups else ()),
            *words.left_out(view.data.rows - int(boxes.rows.sum()), scaled),
            *(() if is_exact(column) else ("Quartiles come from all rows, in very narrow bins.",)),
        )
        detail = max(0.05, boxes.rows[named].sum() / boxes.rows.sum())
        measured = Measurement(boxes.readability, _sentence(boxes), {}, finding, notes, detail)
        return row_guides(view, column, view["log"]).added_to(measured)

    def panel_measure(self, view: View) -> Measure | None:
        return Measure(view.y, "median")

    def comparison(self, view: View) -> Comparison | None:
        boxes = _lay_out(view)
        if boxes.groups is None:
            return None
        axes = [(boxes.groups, boxes.order)]
        return Comparison.of(view.data, axes, boxes.marks[:, 2], boxes.rows, FEW_FOR_AVERAGE)

    def title(self, view: View) -> str:
        by = "".join(f" by {words.name(column)}" for column in view.all("x"))
        return f"Spread of {words.name(view.y)}{by}"

    def plot(self, view: View) -> Plot:
        boxes = _lay_out(view)
        across, (dot_boxes, dots) = boxes.axis.across, _outliers(view, boxes)
        place, value = ("x", "y") if across else ("y", "x")
        names = ("lowerfence", "q1", "median", "q3", "upperfence")
        box: dict[str, Any] = {
            "type": "box",
            "orientation": "v" if across else "h",
            "boxpoints": False,
        }
        places = np.flatnonzero(boxes.rows)
        box |= {place: places, **dict(zip(names, boxes.marks[places].T, strict=True))}
        box |= {"width": min(0.65, 90 / boxes.axis.pitch), f"{value}hoverformat": ",.4~r"}
        box |= {"line": {"color": theme.MAIN, "width": 1.5}, "name": ""}
        marker = {"color": theme.translucent(theme.MAIN, 0.55), "size": 4}
        outliers = {"type": "scatter", "mode": "markers", place: dot_boxes, value: dots}
        outliers |= {"marker": marker, "hovertemplate": f"%{{{value}:,.6~r}}<extra></extra>"}
        limits = boxes.scale.bins("", 33, centred=True).edges()[[0, -1]].tolist()
        rows = words.row_noun(view.data).many
        key = f"A box holds the middle half of the {rows}; the line in it is the median."
        drawn = Plot.along(
            boxes.axis,
            ValueAxis(boxes.scale, limits),
            [{**box, "fillcolor": theme.translucent(theme.MAIN, 0.25)}, outliers],
            remark=f"{key} {_trim_note(view, boxes)}",
        )
        levels = row_guides(view, view.y, view["log"]).levels
        return with_levels(drawn, levels, view.size, across, alone=view.split is None)

    def values(self, view: View) -> Values:
        boxes = _lay_out(view)
        places = np.flatnonzero(boxes.rows)
        if boxes.groups is not None:
            yield view.x.name, boxes.groups.cells(boxes.order[places])
        parts = (
            " (lower whisker)",
            " (lower quartile)",
            "",
            " (upper quartile)",
            " (upper whisker)",
        )
        yield from zip((view.y.name + part for part in parts), boxes.marks[places].T, strict=True)
        yield COUNT, boxes.rows[places].astype(int)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "boxes":
            distinct = view.x.distinct if view.role("x") else 0
            most = max(min(distinct, MOST_BOXES), view["boxes"])
            return replace(setting, maximum=most, control=most > 2)
        if setting.name == "log":
            return replace(setting, control=view.y.low > 0)
        return setting


TECHNIQUE = Box()
