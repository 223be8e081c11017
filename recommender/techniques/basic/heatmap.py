"""The heat map of two groupings, limited by its labels and by cells too pale to compare."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.table import Floats, Ints
from recommender.errors import ChartfitError
from recommender.plotting import theme, words
from recommender.plotting.aggregates import Measure, require_results, require_rows
from recommender.plotting.axes import LABEL_PITCH, LabelAxis, log_tick_labels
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
from recommender.techniques.common.limits import Limit, comparable, tightest
from recommender.techniques.roles import Encoded, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Values, View

MOST_WHEN_FOLDED = 20
MOST_CELLS = 100
# The palest is still told from an empty cell, which is white.
SHADES = ("#d9ebf4", *theme.RAMP)
# Cells within this share of the ramp from its pale end look alike.
PALE = 0.04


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
    def shaded(self) -> tuple[float, float]:
        """The values from the palest shade to the darkest."""
        low, high = float(np.nanmin(self.values)), float(np.nanmax(self.values))
        # Otherwise a huge "Other" would leave every other cell pale.
        return (
            low,
            self.greatest_named if self.measure.stacks and self.greatest_named > low else high,
        )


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
    return _lay_out(view).shaded


def _shade_range(view: View, cells: Cells) -> tuple[float, float]:
    """The values at the ends of the ramp, which all panels share."""
    low, high = cells.shaded if view.split is None else view.extent(_shaded)
    return low, high if high > low else low + 1


def _allows_log(view: View, cells: Cells) -> bool:
    return _shade_range(view, cells)[0] > 0 and not cells.measure.in_percent


def _depths(view: View, cells: Cells) -> Floats:
    """How far along the ramp each cell lies, from 0 to 1."""
    if view["log"] and not _allows_log(view, cells):
        raise ChartfitError(
            "Shades on a log scale need every cell to be above zero, and not a percentage. "
            "Turn the setting log off."
        )
    warp = np.log if view["log"] else np.asarray
    low, high = warp(_shade_range(view, cells))
    return ((warp(cells.values) - low) / (high - low or 1)).clip(0, 1)


def _shade_limit(view: View, cells: Cells) -> Limit:
    depths = _depths(view, cells)
    # Cells of the very lowest value look alike because they are.
    count, pale = int((depths >= 0).sum()), int(((depths > 0) & (depths < PALE)).sum())
    numbered = _is_numbered(view, cells)
    share, means = (
        comparable(count, pale + 1, numbered),
        "number and shade" if numbered else "shade",
    )
    if share < 1:
        sentence = f"{pale:,} of the {count:,} cells are too pale to tell from the lowest"
        return Limit(share, sentence + ", except by the numbers" * numbered + ".")
    if pale:
        rest = f"the shade of {pale:,} is close to that of the lowest"
        return Limit(share, f"The {count:,} cells can be read by {means}, though {rest}.")
    return Limit(share, f"The {words.count(count, 'cell')} can be read by {means}.")


def _label_limit(cells: Cells) -> Limit:
    share = float(cells.across.legible.mean() * cells.down.legible.mean())
    return Limit(
        share, f"{words.percent(share).capitalize()} of the cells have labels that can be read."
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


def _is_numbered(view: View, cells: Cells) -> bool:
    """Whether every cell has room for its value."""
    return cells.down.pitch >= 14 and cells.across.pitch >= view.extent(_number_widths)[1] + 4


def _numbers(view: View, cells: Cells) -> list[dict[str, Any]]:
    """Each cell's value written on it, if all fit: white on the darker half of the shades."""
    if not _is_numbered(view, cells):
        return []
    down, across = np.nonzero(~np.isnan(cells.values))
    text = [cells.measure.short(value) for value in cells.values[down, across]]
    dark = _depths(view, cells)[down, across] > 0.5
    font = {"size": 11, "color": np.where(dark, "white", "black").tolist()}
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
        Setting("log", "Log scale", "bool", "Keeps a few large cells from leaving the rest pale."),
    )
    metrics = (
        Metric(
            "readability",
            "Cells you can read",
            "The share of cells whose row and column both have a label with room. It also "
            "falls when many cells are too pale to compare.",
            "min(share of legible column labels × that of row labels, cells beyond the palest 4% "
            "of the shades ÷ 70% of all cells).",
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
        view = view.having(
            aggregate=chosen_aggregate(view, view.role("colour")),
            across=view["across"] or _fitting(view, view.x, True),
            down=view["down"] or _fitting(view, view.y, False),
        )
        if view["log"] is None:
            cells, view, logged = _lay_out(view), view.having(log=False), view.having(log=True)
            plain = _shade_limit(view, cells).readability
            if plain < view["min_readability"] and _allows_log(view, cells):
                view = logged if _shade_limit(logged, cells).readability > plain else view
        return view.settings

    def measure(self, view: View) -> Measurement:
        cells = _lay_out(view)
        limit = tightest(_shade_limit(view, cells), _label_limit(cells))
        finding = ""
        if cells.measure.column is not None:
            title = cells.measure.title(cells.rows.max() > 1)
            finding = _compared(view, cells).extremes(title, cells.measure)
        scaled = [column for column in view.columns if column.continuous]
        notes = tuple(note for grouping in cells.groupings for note in grouping.notes(view.data))
        notes += cells.measure.notes
        if view["log"]:
            notes += ("The shades are on a log scale, which spreads out the small values.",)
        notes += words.left_out(view.data.rows - int(cells.rows.sum()), scaled)
        return Measurement(*limit, {}, finding, notes, cells.named_share)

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
        (low, high), shades = _shade_range(view, cells), cells.values
        key = ColourBar(cells.measure.axis_title(cells.rows.max() > 1), cells.measure.ticks)
        if view["log"]:
            key = ColourBar(f"{key.title} (log scale)", log_tick_labels(low, high))
            low, high, shades = np.log10(low), np.log10(high), np.log10(shades)
        trace = {"type": "heatmap", "z": shades, "zmin": low, "zmax": high}
        trace |= {"colorscale": theme.colorscale(SHADES), "xgap": 1, "ygap": 1}
        trace |= {"hovertext": hover, "hovertemplate": "%{hovertext}<extra></extra>"}
        return Plot(
            [{**trace, "hoverongaps": False}, *_numbers(view, cells)],
            cells.across,
            cells.down,
            colour_bar=key,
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
        if setting.name == "log":
            return replace(setting, control=_allows_log(view, _lay_out(view)))
        return narrowed_aggregate(view, setting, view.role("colour"))


TECHNIQUE = Heatmap()
