"""The heat map of two groupings, limited by the room for its row and column labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.table import Floats, Ints
from recommender.plotting import theme, words
from recommender.plotting.aggregates import Measure, require_results, require_rows
from recommender.plotting.axes import LABEL_PITCH, LabelAxis
from recommender.plotting.comparison import Comparison, few_rows
from recommender.plotting.groups import Grouping
from recommender.plotting.lettering import escape, text_width
from recommender.plotting.plot import ColourBar, Plot
from recommender.semantics.groupings import value_among
from recommender.techniques.base import Technique
from recommender.techniques.common.aggregates import (
    AGGREGATE,
    PER,
    chosen_aggregate,
    measure_of,
    narrowed_aggregate,
    overall_measure,
    value_role,
)
from recommender.techniques.common.fitting import group_counts, most_that_fit
from recommender.techniques.roles import Encoded, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Values, View

MOST_WHEN_FOLDED = 20
MOST_CELLS = 100
SHADES = ("#eef6fa", *theme.RAMP)


@dataclass(frozen=True)
class Cells:
    """`values` and `rows` have a line for each label down the side."""

    groupings: tuple[Grouping, Grouping]
    slots: tuple[Ints, Ints]
    across: LabelAxis
    down: LabelAxis
    measure: Measure
    values: Floats
    rows: Floats
    named_share: float
    greatest_named: float

    @property
    def readability(self) -> float:
        return float(self.across.legible.mean() * self.down.legible.mean())


def _lay_out(view: View) -> Cells:
    measure = measure_of(view, view.role("colour"))
    x, y = Grouping.of(view.x, view["across"]), Grouping.of(view.y, view["down"])
    values, rows = measure.grid(view.data, [y.key, x.key])
    require_rows(rows, view.columns)
    require_results(values := x.stepped(measure, values.T).T, measure)
    overall = rows if view.whole is view else measure.grid(view.whole.data, [y.key, x.key])[1]
    across, filled = x.order_by(overall.sum(axis=0), overall.sum(axis=0)), overall.sum(axis=1)
    # Each row goes where its weight lies along the other axis, which brings out a diagonal.
    centre = overall[:, across] @ np.arange(len(across)) / filled.clip(1)
    down = y.order_by(-centre if measure.column is None else filled, filled)
    down = down[::-1] if y.column.continuous else down
    return Cells(
        (x, y),
        (across, down),
        x.axis(across, view.size).slanted_to_fit(),
        y.axis(down, view.size, False, view.chart_width),
        measure,
        values[np.ix_(down, across)],
        rows[np.ix_(down, across)],
        rows[: y.named, : x.named].sum() / rows.sum(),
        np.nan_to_num(values[: y.named, : x.named]).max(initial=0),
    )


def _compared(view: View, cells: Cells) -> Comparison:
    axes = list(zip(cells.groupings, cells.slots, strict=True))
    return Comparison.of(view.data, axes, cells.values.T, cells.rows.T, few_rows(cells.measure))


def _shaded(view: View) -> tuple[float, float]:
    """The values from the palest shade to the darkest."""
    cells = _lay_out(view)
    low, high = float(np.nanmin(cells.values)), float(np.nanmax(cells.values))
    # Otherwise a huge "Other" would leave every other cell pale.
    return (
        low,
        cells.greatest_named if cells.measure.stacks and cells.greatest_named > low else high,
    )


def _fitting(view: View, column: Column, across: bool) -> int:
    def readable(count: int) -> bool:
        groups = Grouping.of(column, count)
        axis = groups.axis(
            range(groups.key.slots), view.size, across, view.chart_width
        ).slanted_to_fit()
        return axis.legible.mean() >= view["min_readability"] ** 0.5

    room = min(MOST_CELLS, view.size[not across] // LABEL_PITCH)
    return most_that_fit(group_counts(column, MOST_WHEN_FOLDED, room), readable)


def _number_widths(view: View) -> tuple[float, float]:
    cells = _lay_out(view)
    return 0, max(text_width(cells.measure.short(value), 11) for value in cells.values.ravel())


def _numbers(view: View, cells: Cells, middle: float) -> list[dict[str, Any]]:
    """Each cell's value written on it, if all fit: white on the darker half of the shades."""
    down, across = np.nonzero(~np.isnan(cells.values))
    values = cells.values[down, across]
    text = [cells.measure.short(value) for value in values]
    if cells.down.pitch < 14 or cells.across.pitch < view.extent(_number_widths)[1] + 4:
        return []
    font = {"size": 11, "color": np.where(values > middle, "white", "black").tolist()}
    place = {"type": "scatter", "mode": "text", "x": across, "y": down, "hoverinfo": "skip"}
    return [{**place, "text": text, "textfont": font}]


class Heatmap(Technique):
    name = "heatmap"
    label = "Heat map"
    takes = "two category columns, and perhaps one number column"
    purpose = "Shows how two groupings combine, as a table of shaded cells."
    limit = "Every row and column needs room for its label; the rest are folded into “Other”."
    goals = (Goal.RELATIONSHIP, Goal.COMPARISON)
    familiarity = 0.75
    combines_rows = True
    roles = (
        Role("x", "Horizontal", settings=("across",)),
        Role("y", "Vertical", settings=("down",)),
        value_role("colour", "Shade"),
        PER,
    )
    settings = (
        Setting("across", "Columns", "int", "The rest share “Other”.", None, 2, MOST_CELLS, 1),
        Setting("down", "Rows", "int", "The rest share “Other”.", None, 2, MOST_CELLS, 1),
        AGGREGATE,
    )
    metrics = (
        Metric(
            "readability",
            "Cells you can read",
            "The share of cells whose row and column both have a label with room.",
            "Share of legible column labels × share of legible row labels.",
        ),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        value = value_among(columns) if len(columns) == 3 else []
        groups = [column for column in columns if column not in value]
        return {"x": groups[:1], "y": groups[1:], "colour": value} if len(groups) == 2 else None

    def preferred_order(self, columns: Sequence[Column]) -> Sequence[Column]:
        """Ordered values read best from left to right, and many labels best down the side."""
        value = value_among(columns) if len(columns) == 3 else []
        groups = [column for column in columns if column not in value]
        groups.sort(key=lambda c: (not c.ordered, 0 if c.ordered else c.sample_distinct))
        return [*groups, *value]

    def tune(self, view: View) -> Mapping[str, Any]:
        return {
            "aggregate": chosen_aggregate(view, view.role("colour")),
            "across": view["across"] or _fitting(view, view.x, True),
            "down": view["down"] or _fitting(view, view.y, False),
        }

    def measure(self, view: View) -> Measurement:
        cells = _lay_out(view)
        sentence = "Every row and column has room for its label."
        if cells.readability < 1:
            sentence = f"{words.percent(cells.readability).capitalize()} of the cells have labels "
            sentence += "that can be read."
        finding = ""
        if cells.measure.column is not None:
            title = cells.measure.title(cells.rows.max() > 1)
            finding = _compared(view, cells).extremes(title, cells.measure)
        scaled = [column for column in view.columns if column.continuous]
        notes = tuple(note for grouping in cells.groupings for note in grouping.notes(view.data))
        notes += cells.measure.notes
        notes += words.left_out(view.data.rows - int(cells.rows.sum()), scaled)
        return Measurement(cells.readability, sentence, {}, finding, notes, cells.named_share)

    def panel_measure(self, view: View) -> Measure | None:
        return overall_measure(view, view.all("colour"))

    def comparison(self, view: View) -> Comparison:
        return _compared(view, _lay_out(view))

    def title(self, view: View) -> str:
        cells, (x, y) = _lay_out(view), map(words.name, (view.x, view.y))
        return f"{cells.measure.title(cells.rows.max() > 1)} by {x} and {y}"

    def plot(self, view: View) -> Plot:
        cells = _lay_out(view)
        hover = [
            [
                f"{x}<br>{y}<br>{escape(cells.measure.show(value))}" if value == value else ""
                for x, value in zip(cells.across.hover_labels(), line, strict=True)
            ]
            for y, line in zip(cells.down.hover_labels(), cells.values, strict=True)
        ]
        low, high = view.extent(_shaded)
        high = high if high > low else low + 1
        trace = {"type": "heatmap", "z": cells.values, "zmin": low, "zmax": high}
        trace |= {"colorscale": theme.colorscale(SHADES), "xgap": 1, "ygap": 1}
        trace |= {"hovertext": hover, "hovertemplate": "%{hovertext}<extra></extra>"}
        return Plot(
            [{**trace, "hoverongaps": False}, *_numbers(view, cells, (low + high) / 2)],
            cells.across,
            cells.down,
            colour_bar=ColourBar(
                cells.measure.axis_title(cells.rows.max() > 1), cells.measure.ticks
            ),
        )

    def values(self, view: View) -> Values:
        cells = _lay_out(view)
        down, across = np.nonzero(~np.isnan(cells.values))
        for groups, slots, places in zip(cells.groupings, cells.slots, (across, down), strict=True):
            yield groups.column.name, groups.cells(slots[places])
        yield cells.measure.name, cells.values[down, across]

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name in ("across", "down"):
            distinct = (view.y if setting.name == "down" else view.x).distinct
            most = max(min(distinct, MOST_CELLS), view[setting.name])
            return replace(setting, maximum=most, control=most > 2)
        return narrowed_aggregate(view, setting, view.role("colour"))


TECHNIQUE = Heatmap()
