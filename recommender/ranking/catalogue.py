"""Every named rule of the ranking, in the sections of its reference."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from recommender.ranking import scores, trivial, variety
from recommender.ranking.rule import Rule
from recommender.ranking.rules import interest, rivals, specialists, suitability, unasked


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
        (*suitability.RULES, *specialists.RULES),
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
SECTIONS = DISCOVERIES
