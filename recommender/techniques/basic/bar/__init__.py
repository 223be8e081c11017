"""The bar chart, limited by the room for its labels and the size and colours of its bars."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.plotting import words
from recommender.plotting.aggregates import Measure
from recommender.plotting.axes import LABEL_PITCH
from recommender.plotting.comparison import Comparison
from recommender.plotting.plot import Plot
from recommender.semantics.groupings import is_grouping, value_among
from recommender.semantics.lexicon import mentions
from recommender.semantics.meaning import frequency_column
from recommender.semantics.shapes import is_question
from recommender.semantics.surveys import asks_for_shares
from recommender.techniques.base import Technique
from recommender.techniques.basic.bar import drawing, findings, guides, readability
from recommender.techniques.basic.bar.geometry import (
    MOST_SERIES,
    distinguishing,
    lay_out,
    side_by_side,
)
from recommender.techniques.basic.line.wide import subject_of_periods
from recommender.techniques.common.aggregates import (
    AGGREGATE,
    GROUPING,
    PER,
    chosen_aggregate,
    measure_of,
    narrowed_aggregate,
    overall_measure,
    several_conflict,
    value_role,
)
from recommender.techniques.common.fitting import ORIENTATION, group_counts, most_that_fit
from recommender.techniques.common.intervals import INTERVALS, interval_columns
from recommender.techniques.common.references import REFERENCES
from recommender.techniques.roles import Encoded, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Fold, Goal, Measurement, Proposal, Values, View

# Once some values must be folded anyway, more bars than this add little.
MOST_WHEN_FOLDED = 25
MOST_BARS = 200
# Folding further than this to lengthen short bars would hide more than it shows.
FEWEST_WHEN_SHORT = 6


def _in_period(view: View) -> str:
    """ "Population in 2020" for a column that is headed by its period alone."""
    value = view.role("y")
    if value is None or value.name not in view.data.periods:
        return ""
    subject = subject_of_periods(view.data, [value])
    return "" if subject in value.name else f"{subject} in {value.phrase}"


def _most_readable(view: View, counts: Sequence[int]) -> int:
    """The first of `counts` that is readable, or else the first whose labels have room."""
    wanted = view["min_readability"]

    def readable(count: int) -> bool:
        if count < min(FEWEST_WHEN_SHORT, counts[0]):
            return False
        fewer = view.having(bars=count)
        return readability.limit(fewer, lay_out(fewer)).readability >= wanted

    def roomy(count: int) -> bool:
        return readability.room_limit(lay_out(view.having(bars=count))).readability >= wanted

    # Steps that have an order are not merged just to lengthen the short ones.
    return (
        most_that_fit(counts, roomy) if view.x.ordered else most_that_fit(counts, readable, roomy)
    )


class Bar(Technique):
    name = "bar"
    label = "Bar chart"
    takes = "one or two category columns, and perhaps numbers to combine"
    purpose = "Compares groups by how many rows they have, or by a total or an average."
    limit = "Bars need room for a label and a few pixels of length; the rest share “Other”."
    goals = (Goal.COMPARISON, Goal.DISTRIBUTION, Goal.COMPOSITION)
    familiarity = 1.0
    combines_rows = True
    roles = (
        Role("x", "A bar for each", required=False, settings=("bars",)),
        Role("colour", "Colour", GROUPING, required=False, settings=("mode",)),
        value_role("y", "Length of the bars", most=MOST_BARS),
        PER,
        Role("answers", "Questions on one scale", GROUPING, required=False, most=MOST_BARS),
    )
    settings = (
        Setting("bars", "Bars", "int", "The rest share one bar, “Other”.", None, 2, MOST_BARS, 1),
        AGGREGATE,
        Setting(
            "mode",
            "Colours",
            "choice",
            "Side by side compares the parts; stacked also shows their total.",
            choices=(("grouped", "Side by side"), ("stacked", "Stacked"), ("share", "Shares")),
        ),
        ORIENTATION,
        *REFERENCES,
        INTERVALS,
    )
    metrics = (
        Metric(
            "readability",
            "Bars you can read",
            "Falls when labels have no room, when bars are too thin to see or too short to "
            "compare, or when colours look alike.",
            "The least of: legible labels ÷ all labels, less for bars under 3 px thick; bars at "
            "least 3 px long ÷ 70% of all bars; distinct colours ÷ all colours.",
        ),
        Metric("shown_share", "Outside “Other”", "How much of the whole is in named bars."),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        if several := side_by_side(columns):
            return {"x": [column for column in columns if column not in several], "y": several}
        value = value_among(columns)
        groups = [column for column in columns if column not in value]
        if not groups:
            groups, value = value, []
        if not 1 <= len(groups) <= 2 or not all(map(is_grouping, groups)):
            return None
        if groups[-1].sample_distinct > max(MOST_SERIES, groups[0].sample_distinct):
            groups.reverse()
        return {"x": groups[:1], "colour": groups[1:], "y": value}

    def hands_over(self, data: Dataset, columns: Sequence[Column]) -> str | None:
        return "likert" if asks_for_shares(data, columns) else None

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        if answers := encoded.get("answers"):
            alone = sum(map(len, encoded.values())) == len(answers)
            alike = len({column.kind for column in answers}) == 1
            return None if alone and alike else "Questions stand alone, and must be of one kind."
        if not (encoded.get("x") or encoded.get("y")):
            return "It needs a column for its bars, or numbers for their lengths."
        if len(encoded.get("y", ())) > 1 or not encoded.get("x"):
            return several_conflict(encoded)
        return None

    def fold(self, view: View) -> Fold | None:
        if answers := view.all("answers"):
            key = Column("question", Kind.CATEGORY, view.data.table)
            return Fold(answers, "answer", "colour", key, "x", distinguishing(answers))
        numbers, grouped = view.all("y"), view.role("x") is not None
        if len(numbers) < 2 and grouped:
            return None
        marks = tuple(column.name for column in numbers)
        scale = all(mentions(mark, "answer") or mark in view.data.periods for mark in marks)
        key = Column("column", Kind.CATEGORY, view.data.table, order=marks if scale else None)
        name = "amount" if all(column.adds_across for column in numbers) else "value"
        return Fold(numbers, name, "y", key, "colour" if grouped else "x", marks)

    def offered_roles(self, view: View) -> Sequence[Role]:
        return self.roles[-1:] if view.all("answers") else self.roles[:-1]

    def propose(self, data: Dataset) -> Iterable[Proposal]:
        """In a table of one row, all there is to compare is its numbers."""
        if data.rows == 1:
            numbers = [c for c in data.columns if c.kind is Kind.NUMBER and c.present]
            if side_by_side(numbers):
                yield Proposal(tuple(numbers), 0.5)

    def prefer(self, view: View) -> Mapping[str, Any]:
        counted = view.role("colour") and view.role("y") in (None, frequency_column(view.data))
        return {"mode": "share"} if counted else {}

    def serves(self, view: View) -> tuple[Goal, ...]:
        if self.fold(view):
            return (Goal.COMPARISON,)
        column, series, value = view.x, view.role("colour"), view.role("y")
        if value is None:
            if series is None:
                return Goal.COMPARISON, Goal.DISTRIBUTION, Goal.COMPOSITION
            return Goal.COMPOSITION, Goal.COMPARISON, Goal.RELATIONSHIP
        parts = (Goal.COMPOSITION,) if value.adds_across else ()
        return Goal.COMPARISON, *parts, *((Goal.TREND,) if column.kind is Kind.TIME else ())

    def tune(self, view: View) -> Mapping[str, Any]:
        column, series, value = view.x, view.role("colour"), view.role("y")
        summed = True if view["mode"] in ("stacked", "share") else None
        view = view.having(aggregate=chosen_aggregate(view, value, summed))
        measure = measure_of(view, value)
        usual = "share" if view.folded and not value else "grouped" if view.folded else None
        mode = view["mode"] or usual or ("stacked" if series and measure.stacks else "grouped")
        view = view.having(mode=mode)
        fitting = min(MOST_BARS, max(view.height // LABEL_PITCH, view.width // 24))
        count = view["bars"] or _most_readable(
            view, group_counts(column, MOST_WHEN_FOLDED, fitting)
        )
        across = lay_out(view.having(bars=count)).axis.across
        return {
            **view.settings,
            "bars": count,
            "orientation": "vertical" if across else "horizontal",
        }

    def measure(self, view: View) -> Measurement:
        bars = lay_out(view)
        scaled = [column for column in view.columns if column.continuous]
        notes = (
            *bars.groups.notes(view.data),
            *(bars.series.notes(view.data) if bars.series else ()),
        )
        notes += bars.measure.notes * bars.combined
        if view.folded:
            if absent := view.data.rows - int(bars.rows.sum()):
                notes += (f"Left out: {words.count(absent, 'missing value')}.",)
        else:
            notes += words.left_out(view.data.rows - int(bars.rows.sum()), scaled)
        measured = Measurement(
            *readability.limit(view, bars),
            {"shown_share": bars.shown_share},
            findings.finding(view, bars, _in_period(view)),
            notes,
            detail=max(bars.shown_share, 0.05 if bars.combined else 0.6),
        )
        return guides.guides(view, bars).added_to(measured)

    def panel_measure(self, view: View) -> Measure | None:
        return overall_measure(view, view.all("y"))

    def comparison(self, view: View) -> Comparison:
        return findings.comparison(view, lay_out(view))

    def title(self, view: View) -> str:
        bars, name = lay_out(view), words.name(view.x)
        if view.folded and not view.role("y"):
            return f"Answers to {words.count(len(view.folded), 'question')}"
        if view.folded:
            names = words.names(view.folded)
            names = f"value of {names}" if bars.measure.how == "last" and bars.combined else names
            return bars.measure.title(bars.combined, names) + f" by {name}" * bool(bars.series)
        if bars.series is None and bars.measure.how == "count" and is_question(view.x):
            return f"Answers to {name}"
        if bars.series is None:
            return f"{bars.measure.title(bars.combined, _in_period(view))} by {name}"
        series = words.name(bars.series.column)
        if bars.mode == "share":
            if bars.measure.column is None:
                return f"How {series} differs by {name}"
            return f"Share of {bars.measure.title(False)} by {series}, within each {name}"
        return f"{bars.measure.title(bars.combined)} by {name} and {series}"

    def plot(self, view: View) -> Plot:
        return drawing.plot(view)

    def values(self, view: View) -> Values:
        bars = lay_out(view)
        places, colours = np.nonzero(~np.isnan(bars.values))
        yield view.x.name, bars.groups.cells(bars.order[places])
        if bars.series is not None:
            yield bars.series.column.name, bars.series.cells(colours)
        yield bars.measure.name, bars.values[places, colours]
        if bars.mode == "share":
            yield "share", bars.lengths[places, colours]
        if ends := guides.bounds(view, bars):
            name = "share" if bars.mode == "share" else bars.measure.name
            yield from interval_columns(name, *(end[places, colours] for end in ends))

    def narrow(self, view: View, setting: Setting) -> Setting:
        column, series, value = view.x, view.role("colour"), view.role("y")
        if setting.name == "bars":
            most = max(min(column.distinct, MOST_BARS), view["bars"])
            return replace(setting, maximum=most, control=most > 2)
        if setting.name == "mode":
            stacks = measure_of(view, value).stacks
            return replace(setting, control=series is not None and stacks)
        return narrowed_aggregate(view, guides.narrowed(view, setting), value)


TECHNIQUE = Bar()
