"""The line chart, limited by lines that hide each other or turn into a scribble."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.plotting import theme, words
from recommender.plotting.aggregates import PLAIN, Measure
from recommender.plotting.comparison import Comparison
from recommender.plotting.groups import own_names, typed
from recommender.plotting.periods import UNITS, period_count, typical_gap
from recommender.plotting.plot import Plot
from recommender.semantics.groupings import groups_well
from recommender.semantics.meaning import is_sequence
from recommender.techniques.base import Technique
from recommender.techniques.basic.line import drawing, findings, guides, readability
from recommender.techniques.basic.line.series import (
    MOST_PERIODS,
    Lines,
    is_listed,
    is_series,
    lay_out,
    splitting,
    steps,
)
from recommender.techniques.basic.line.wide import fold_periods, is_wide, row_label
from recommender.techniques.common.aggregates import (
    AGGREGATE,
    PER,
    chosen_aggregate,
    narrowed_aggregate,
    overall_measure,
    several_conflict,
    value_role,
)
from recommender.techniques.common.limits import Limit
from recommender.techniques.roles import NUMBER, Encoded, Role, Sort
from recommender.techniques.settings import Metric, Setting, threshold
from recommender.techniques.view import Fold, Goal, Measurement, Proposal, Values, View

MOST_TUNED_LINES = 8
# Rows for each point, below which a line of averages or counts is mostly noise.
STEADY_ROWS = 12
# For each line drawn: more lines need calmer ones to be told apart.
PIXELS_A_POINT = 4
LINES = Sort(
    "a category column, or whole numbers with few values",
    lambda column: not column.continuous or (column.whole and groups_well(column)),
)
ORDERED = Sort("a time, number or ordered column", lambda column: column.ordered)


def _units(view: View) -> list[str]:
    """The units worth trying, the finest first."""
    x, by = view.x, view.role("colour")
    if x.kind is not Kind.TIME or not x.varies:
        return ["exact"]
    gap, lines = typical_gap(x), min(by.sample_distinct, view["series"]) if by else 1
    most = min(
        view.width / PIXELS_A_POINT / min(lines, 5), max(view.data.rows / lines / STEADY_ROWS, 12)
    )
    coarser = [unit for unit, length in UNITS.items() if length > 0.9 * gap]
    fitting = [unit for unit in coarser if 3 <= period_count(x, unit) <= most]
    fitting = fitting or [unit for unit in coarser if period_count(x, unit) >= 3][-1:]
    regular = x.sample_distinct <= most and (x.high - x.low) / gap < 3 * x.sample_distinct
    # Census years lie a decade apart, but are no decades.
    own_unit = any(0.9 < UNITS[u] / gap < 1.15 for u in fitting if x.grain in ("", u))
    single = is_series(view) and (view["aggregate"] in PLAIN or is_listed(x))
    exact = single or not fitting or (regular and not own_unit)
    return ["exact"] * exact + fitting


def _limit(view: View) -> Limit:
    return view.cached("line limit", lambda: readability.limit(guides.lay_out(view)))


def _aggregate(view: View) -> str:
    """Along anything but time, a line shows what is typical and not how much there is."""
    alike = len({value.role for value in view.all("y")}) == 1
    if not alike and not view["aggregate"] and view.all("y"):
        return "mean"
    return chosen_aggregate(view, view.role("y"), None if view.x.kind is Kind.TIME else False)


def _heading(view: View, lines: Lines) -> str:
    measure, names = lines.measure, words.names(view.all("y"), 3)
    if measure.how != "last" or measure.clock is not view.x or measure.column is None:
        return measure.title(lines.combined, names)
    # Each point is one moment, so all that is combined is the rows of that moment.
    across = replace(measure, how="sum" if measure.column.adds_across else "mean")
    return across.title(lines.combined and not is_series(view), names)


def _along(view: View, lines: Lines) -> str:
    """ "per month", with the name of the dates where the table has others."""
    x, unit = view.x, view["unit"]
    if unit in ("exact", x.grain) or not lines.combined:
        return words.through(view.data, x, view.role("colour") is not None)
    others = words.has_other_times(view.data, x)
    each = (
        "at the end of each"
        if lines.measure.how == "last"
        else "by"
        if lines.measure.per
        else "per"
    )
    return f"{each} {unit}" + f" of {words.name(x)}" * others


class Line(Technique):
    name = "line"
    label = "Line chart"
    takes = "one time or ordered column, with number columns or one number and one category"
    purpose = "Shows how a number changes over time."
    limit = "Lines hide each other when there are many, and turn into a scribble when they jump."
    goals = (Goal.TREND,)
    familiarity = 1.0
    combines_rows = True
    marks_overlap = True
    threshold = threshold(0.75)
    roles = (
        Role("x", "Horizontal", ORDERED, required=False, settings=("unit",)),
        value_role("y", "Vertical", most=len(theme.PALETTE)),
        PER,
        Role("colour", "A line for each", LINES, required=False, settings=("series",)),
        Role("periods", "Periods", NUMBER, required=False, most=MOST_PERIODS),
    )
    settings = (
        Setting(
            "unit",
            "One point for each",
            "choice",
            "Longer units give a smoother line.",
            choices=(("exact", "Value"), *((unit, unit.capitalize()) for unit in UNITS)),
        ),
        replace(AGGREGATE, choices=tuple(c for c in AGGREGATE.choices if c[0] != "median")),
        Setting("series", "Lines", "int", "The largest are kept.", None, 1, len(theme.PALETTE), 1),
        Setting("relative", "Own scale for each line", "bool", "For numbers of unlike size."),
        *guides.SETTINGS,
    )
    metrics = (
        Metric(
            "readability",
            "Line you can follow",
            "The share of the lines' length that is clear of other lines and is no scribble. It "
            "also falls when one line is mostly hidden, or when colours look alike.",
            "The least of: pixel columns where a line is at most half covered, no scribble and "
            "over 4 px from a steep crossing ÷ all its columns; the worst line's share ÷ 0.4; "
            "distinct colours ÷ all colours.",
        ),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        if is_wide(data, columns):
            periods = [column for column in columns if column.name in data.periods]
            periods.sort(key=lambda column: data.periods[column.name])
            rest = [column for column in columns if column.name not in data.periods]
            return {"colour": rest, "periods": periods}
        along = [column for column in columns if column.ordered]
        if not along:
            return None
        x = min(along, key=lambda c: (c.kind is not Kind.TIME, c.continuous and not is_sequence(c)))
        values = [c for c in columns if c is not x and c.kind is Kind.NUMBER]
        by = [c for c in columns if c is not x and not c.continuous]
        if len(values) + len(by) + 1 < len(columns) or len(values) > len(theme.PALETTE):
            return None
        fits = not by or (len(by) == 1 and len(values) <= 1)
        return {"x": [x], "y": values, "colour": by} if fits else None

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        if periods := encoded.get("periods"):
            alone = not any(encoded.get(role) for role in ("x", "y", PER.name))
            wide = "It needs three or more columns that are named after periods, and no axes."
            return None if alone and is_wide(data, periods) else wide
        if not encoded.get("x"):
            return f"It needs {ORDERED.wording} for its horizontal axis."
        return several_conflict(encoded) if len(encoded.get("y", ())) > 1 else None

    def fold(self, view: View) -> Fold | None:
        return fold_periods(view.data, periods) if (periods := view.all("periods")) else None

    def offered_roles(self, view: View) -> Sequence[Role]:
        return self.roles[-2:] if view.all("periods") else self.roles[:-1]

    def propose(self, data: Dataset) -> Iterable[Proposal]:
        periods = [c for c in data.columns if c.name in data.periods and c.present]
        label = row_label(data) if periods else None
        if is_wide(data, periods) and (
            found := self.arrange(data, [*filter(None, [label]), *periods])
        ):
            yield Proposal(found, 1.0)

    def serves(self, view: View) -> tuple[Goal, ...]:
        return (Goal.TREND, Goal.COMPARISON) if len(view.columns) > 2 else self.goals

    def tune(self, view: View) -> Mapping[str, Any]:
        values, by = view.all("y"), view.role("colour")
        if view["relative"] is None:
            spans = [value.high - value.low for value in values] or [1]
            whole = max(v.high for v in values) - min(v.low for v in values) if values else 1
            view = view.having(relative=len(values) > 1 and whole > 15 * min(spans))
        view = view.having(aggregate=_aggregate(view))
        most = min(max(by.distinct, 1), MOST_TUNED_LINES) if by else 1
        counts = [view["series"]] if view["series"] else [most, *(n for n in (5, 3, 2) if n < most)]
        best, highest = view, -1.0
        for count in counts:
            fewer = view.having(series=count)
            for unit in [view["unit"]] if view["unit"] else _units(fewer)[:3]:
                tried = fewer.having(unit=unit)
                if (reached := _limit(tried).readability) > highest:
                    best, highest = tried, reached
                if highest >= view["min_readability"]:
                    return best.settings
        return best.settings

    def measure(self, view: View) -> Measurement:
        lines, by = guides.lay_out(view), view.role("colour")
        notes = findings.remarks(view, lines) + lines.measure.notes * bool(lines.combined)
        if lines.reduced:
            notes += ("There are more points than pixels, so each pixel keeps its peak and dip.",)
        shown = len(lines.lines) / view.data.table.distinct(by.name) if by else 1
        if shown == 1 and not view.folded:
            notes += words.left_out(view.data.rows - lines.rows, view.columns)
        heading = _heading(view, lines)
        finding = findings.finding(view, lines, heading)
        measured = Measurement(*_limit(view), {}, finding, notes, max(shown, 0.5))
        return guides.guides(view, lines, heading).added_to(measured)

    def panel_measure(self, view: View) -> Measure | None:
        return overall_measure(view, view.all("y"))

    def comparison(self, view: View) -> Comparison | None:
        return findings.compared(view, lay_out(view))

    def title(self, view: View) -> str:
        by, lines = view.role("colour"), lay_out(view)
        return f"{_heading(view, lines)} {words.split_by(_along(view, lines), by)}"

    def plot(self, view: View) -> Plot:
        lines = guides.lay_out(view)
        drawn = drawing.plot(view, lines, " ".join(findings.remarks(view, lines)))
        return guides.with_guides(drawn, view, lines)

    def values(self, view: View) -> Values:
        lines, positions = lay_out(view.having(relative=False)), steps(view)
        x = np.concatenate([line.x for line in lines.lines])
        yield view.x.name, positions.cells(x.astype(int)) if positions else typed(view.x, x)
        by, several = view.role("colour"), len(view.all("y")) > 1
        if by or several:
            own = own_names(view.all("y"), splitting(view))
            yield by.name if by else "column", [own[o.label] for o in lines.lines for _ in o.x]
        name = "value" if several else lines.measure.name
        yield name, np.concatenate([line.y for line in lines.lines])
        yield from guides.guide_columns(view, lines, name)

    def narrow(self, view: View, setting: Setting) -> Setting:
        x, values, by = view.x, view.all("y"), view.role("colour")
        if setting in guides.SETTINGS:
            return guides.narrowed(view, setting)
        if setting.name == "unit" and x.kind is Kind.TIME:
            fitting = [
                (unit, label)
                for unit, label in setting.choices
                if unit in ("exact", view["unit"])
                or (
                    UNITS[unit] > 0.9 * typical_gap(x)
                    and 2 <= period_count(x, unit) <= MOST_PERIODS
                )
            ]
            return replace(setting, choices=tuple(fitting))
        if setting.name == "series" and by is not None and by.distinct > 1:
            return replace(
                setting, maximum=max(min(by.distinct, len(theme.PALETTE)), view["series"])
            )
        shown = {"unit": False, "series": False, "relative": len(values) > 1}
        setting = replace(setting, control=shown.get(setting.name, True))
        return narrowed_aggregate(view, setting, view.role("y"))


TECHNIQUE = Line()
