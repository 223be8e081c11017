"""Every named rule of the ranking, in the sections of its reference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from recommender.ranking import questions, scores, trivial, variety
from recommender.ranking.questions import groups
from recommender.ranking.rule import Effect, Rule
from recommender.ranking.rules import interest, rivals, specialists, subjects, suitability, unasked


@dataclass(frozen=True)
class Section:
    title: str
    opening: str
    rules: Sequence[Rule[Any]]


DISCOVERIES = (
    Section(
        "The parts of a score",
        "A score is the product of these parts, so one bad part sinks a chart.",
        tuple(scores.PARTS.values()),
    ),
    Section(
        "Interest",
        "The interest of one, two or three columns starts at 0 and ends at no more than 1.",
        interest.RULES,
    ),
    Section(
        "Trivial relations",
        "The first of these that explains a link limits its interest, and is named in the "
        "chart's reason.",
        trivial.CEILINGS,
    ),
    Section("Beside the rest of the table", "These lower the interest further.", rivals.RULES),
    Section(
        "Suitability",
        "It starts at what the technique says of itself, usually 1.",
        (*suitability.RULES, *specialists.RULES, *subjects.RULES),
    ),
    Section(
        "Not offered unasked",
        "These lower the suitability of a discovery. Name the columns or the technique, and the "
        "chart is still drawn.",
        unasked.RULES,
    ),
    Section("Goal", "These apply when the user has said what they want to see.", scores.GOALS),
    Section("Variety", "These apply once for each such chart higher on the page.", variety.RULES),
)
_FILLING = {
    "further_answer": "Each further answer to one question gives way to other questions.",
    "further_number": "In a panel, series or summary, the main number comes before the others.",
    "after_questions": "Where a table has questions of its own, discoveries follow them.",
    "idle_after_questions": "After the questions, a chart that reveals nothing is left out.",
    "warned": "A chart that still carries a warning is trusted less.",
    "map_of_totals": "A map of totals is true, though it warns that it shows where people live.",
    "padding": "A chart that scores less than this share of the best is left off the page.",
}


def _always(sentences: Mapping[str, str], effect: Effect) -> list[Rule[Any]]:
    return [Rule(name, sentence, bool, effect) for name, sentence in sentences.items()]


SECTIONS = (
    Section(
        "Questions",
        "The interest of the first chart that answers each.",
        _always(questions.SENTENCES, Effect.FLOOR),
    ),
    Section("Columns to compare by", "These order the answers to one question.", groups.RULES),
    Section(
        "Filling the page",
        "These weigh one chart against another.",
        _always(_FILLING, Effect.FACTOR),
    ),
    *DISCOVERIES,
)
