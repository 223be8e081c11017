"""Survey answers as diverging bars or as shares of yes, limited by the room for the questions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.plotting import words
from recommender.plotting.aggregates import COUNT
from recommender.plotting.axes import LABEL_PITCH
from recommender.plotting.groups import own_names
from recommender.plotting.plot import Plot
from recommender.semantics.choices import separator_of
from recommender.semantics.surveys import (
    MOST_QUESTIONS,
    batteries,
    battery_of,
    form_of,
    may_hold_answers,
)
from recommender.techniques.base import Technique
from recommender.techniques.categorical.likert import drawing, findings
from recommender.techniques.categorical.likert.geometry import Bars, lay_out, ranked, span
from recommender.techniques.categorical.likert.tally import tally
from recommender.techniques.common.limits import (
    Limit,
    colour_limit,
    comparable,
    label_sentence,
    tightest,
)
from recommender.techniques.roles import NUMBER, Encoded, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

THINNEST, SHORTEST = 4, 3
# A question that is cut short still reads if this share of it shows.
ENOUGH_TEXT = 0.6
# More choices than this are mostly what single people wrote in.
MOST_CHOICES = 25


def _room_limit(bars: Bars) -> Limit:
    """The share of labels that can be read, and less if the bars are too thin."""
    axis = bars.axis
    shown = np.array([len(" ".join(lines)) for lines in axis.lines])
    whole = np.array([len(label) for label in axis.labels])
    legible = axis.legible & (shown >= np.minimum(ENOUGH_TEXT * whole, 40))
    if not legible.all():
        sentence = label_sentence(int(legible.sum()), len(legible))
    else:
        sentence = f"The bars would be only {words.number(bars.thickness, 2)} px thick."
    return Limit(float(legible.mean()) * min(1.0, bars.thickness / THINNEST), sentence)


def _length_limit(view: View, bars: Bars) -> Limit:
    ends = span(view, bars)
    shares = bars.shares[:, :-1] if bars.diverging else bars.side(1)
    lengths = shares[shares > 0] * view.width / (ends.high - ends.low)
    noun, short = "segment" if bars.diverging else "bar", int((lengths < SHORTEST).sum())
    if short:
        sentence = f"{short} of the {len(lengths)} {noun}s {'is' if short == 1 else 'are'} under "
        sentence += f"{SHORTEST} px long, too short to compare."
    else:
        sentence = f"Every label can be read, and every {noun} is long enough to see."
    return Limit(comparable(len(lengths), short, not bars.diverging), sentence)


class Likert(Technique):
    name = "likert"
    label = "Survey answers"
    takes = (
        "questions on one scale, yes/no questions, a column that lists choices, or a column of "
        "counts for each answer"
    )
    purpose = "Shows how far people agree with each question, or how many chose each option."
    limit = "Each question needs room for its text; those that have none are left out."
    goals = (Goal.COMPARISON, Goal.DISTRIBUTION, Goal.COMPOSITION)
    familiarity = 0.85
    takes_screened = False
    roles = (
        Role("answers", "Answers", required=False, most=MOST_QUESTIONS, settings=("bars", "scale")),
        Role("by", "A bar for each", required=False, settings=("bars", "sort")),
        Role("counts", "Counts or percentages", NUMBER, required=False, most=MOST_QUESTIONS),
    )
    settings = (
        Setting(
            "bars", "Bars", "int", "How many questions or groups show.", None, 1, MOST_QUESTIONS, 1
        ),
        Setting(
            "sort",
            "Order",
            "choice",
            "By the share who agree or say yes, or as the table has them.",
            choices=(("share", "Highest first"), ("table", "As in the table")),
        ),
        Setting(
            "base",
            "Shares of",
            "choice",
            "Whether “don't know” and blank answers count towards the 100%.",
            "answered",
            choices=(
                ("answered", "All who answered"),
                ("decided", "Without “don't know”"),
                ("everyone", "Everyone, blanks too"),
            ),
        ),
        Setting("reverse", "Reverse the scale", "bool", "For a scale on which 1 is best.", False),
        Setting(
            "scale",
            "Steps of the scale",
            "text",
            "The answers from lowest to highest, with semicolons between. Empty finds them.",
            "",
            advanced=True,
        ),
    )
    metrics = (
        Metric(
            "readability",
            "Answers you can read",
            "Falls when questions have no room, when bars are too thin or their parts too short, "
            "or when colours look alike.",
            "The least of: legible labels ÷ all labels, less for bars under 4 px thick; segments "
            "at least 3 px long ÷ 70% of all segments; distinct colours ÷ all colours.",
        ),
        Metric("shown_share", "Shown", "How many of the questions, choices or groups have a bar."),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        battery = battery_of(data, columns)
        return battery.encoding if battery and not self.conflict(data, battery.encoding) else None

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        answers, counts = encoded.get("answers", ()), encoded.get("counts", ())
        if not answers and len(counts) < 2:
            return "It needs columns of answers, or a column of counts for each answer."
        if len(answers) > 1 and counts:
            return "Counts go with one column of answers."
        if len(answers) > MOST_QUESTIONS or len(counts) > MOST_QUESTIONS:
            return f"It takes at most {MOST_QUESTIONS} questions."
        if counts and answers and separator_of(data, answers[0]):
            return "Listed choices are counted by rows, so they take no column of counts."
        varied = [column for column in answers if not may_hold_answers(column)]
        if varied and form_of(data, answers) is None:
            return f"{words.name(varied[0])} has too many different values to be a scale."
        return None

    def choose(self, data: Dataset) -> Proposal | None:
        for battery in batteries(data, doubtful=True):
            amounts = not battery.sure and any(column.adds_across for column in battery.answers)
            if not amounts and self.encode(data, battery.columns):
                return Proposal(battery.columns, 0.9 if battery.sure else 0.3)
        raise ChartfitError(
            f"The technique {self.name} needs {self.takes}, and this data has none to offer. "
            "Name the columns, or choose another technique."
        )

    def tune(self, view: View) -> Mapping[str, Any]:
        found, by = tally(view), view.role("by")
        in_order = by is not None and by.ordered and len(found.items) == 1
        view = view.having(sort=view["sort"] or ("table" if in_order else "share"))
        if view["bars"]:
            return view.settings
        count = max(len(ranked(view)[0]), 1)
        most = min(count, MOST_QUESTIONS, max(view.height // LABEL_PITCH, 1))
        if found.form == "choices" and count > MOST_CHOICES + 5:
            most = min(most, MOST_CHOICES)
        best = (-1.0, most)
        for bars in range(most, min(most, 2) - 1, -1):
            room = _room_limit(lay_out(view.having(bars=bars))).readability
            best = max(best, (room, bars))
            if room >= view["min_readability"]:
                break
        return {**view.settings, "bars": best[1]}

    def measure(self, view: View) -> Measurement:
        bars = lay_out(view)
        shown = len(set((bars.groups if bars.of_groups else bars.items).tolist()))
        share = shown / max(shown + bars.hidden, 1)
        return Measurement(
            *tightest(_length_limit(view, bars), _room_limit(bars), colour_limit(bars.colours)),
            {"shown_share": share},
            findings.finding(view, bars),
            findings.notes(view, bars),
            detail=max(share, 0.6 if bars.tally.form == "choices" else 0.05),
        )

    def title(self, view: View) -> str:
        return findings.title(view, lay_out(view))

    def plot(self, view: View) -> Plot:
        return drawing.plot(view)

    def values(self, view: View) -> Values:
        bars = lay_out(view)
        found, answers = bars.tally, view.all("answers")
        names = [*found.scale.steps, findings.aside_name(view, bars)]
        drawn = np.zeros(bars.shares.shape, bool)
        drawn[:, slice(-1) if bars.diverging else 1] = True
        drawn[:, -1] = bars.diverging & (bars.shares[:, -1] > 0)
        at, step = np.nonzero(drawn & (bars.bases > 0)[:, None])
        if not bars.of_groups:
            heading = {"choices": answers and answers[0].name, "boxes": "choice"}.get(found.form)
            own = own_names(view.columns, None) if found.form != "choices" else {}
            items = np.array([own.get(item, item) for item in found.items], object)
            yield heading or "question", items[bars.items[at]]
        if found.groups is not None:
            yield found.groups.column.name, found.groups.cells(bars.groups[at])
        if bars.diverging:
            yield "answer", np.array(names, object)[step]
        yield "share", bars.shares[at, step]
        if found.of_people:
            yield COUNT, (bars.shares[at, step] * bars.bases[at]).round().astype(np.int64)
            yield "respondents", bars.bases[at].round().astype(np.int64)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "bars":
            most = max(min(len(ranked(view)[0]), MOST_QUESTIONS), view["bars"])
            return replace(setting, maximum=most, control=most > 2)
        if setting.name in ("reverse", "scale"):
            return replace(setting, control=tally(view).form in ("scale", "yes"))
        return setting


TECHNIQUE = Likert()
