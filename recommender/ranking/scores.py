"""A chart's score, from parts that each run from 0 to 1."""

import math
from collections.abc import Mapping
from functools import cache

from recommender.pipeline.tuning import Tuned
from recommender.ranking.interest import Interest
from recommender.ranking.rule import Applied, Rule, apply
from recommender.ranking.rules import suitability
from recommender.ranking.rules.suitability import Shown
from recommender.techniques.base import Technique
from recommender.techniques.view import Goal, View

# The score is the product of the parts, each raised to its weight: one bad part sinks a chart.
WEIGHTS = {
    "suitability": 0.6,
    "readability": 0.6,
    "detail": 0.25,
    "interest": 0.6,
    "familiarity": 0.25,
    "goal": 1.0,
    "trust": 1.0,
    "variety": 1.0,
}
SECOND_GOAL, OTHER_GOAL = 0.85, 0.3


@cache
def _rules_about(technique: str) -> list[Rule[Shown]]:
    return [r for r in suitability.RULES if technique in r.techniques or not r.techniques]


def _suitability(
    technique: Technique, view: View, interest: Interest
) -> tuple[float, tuple[Applied, ...]]:
    if interest.question:
        return 1.0, ()
    if not (own := float(technique.suitability(view))):
        return 0.0, ()
    shown = Shown(technique.name, view, technique.combines_rows and interest.lies_in_spread)
    return apply(_rules_about(technique.name), shown, own)


def prior_parts(
    technique: Technique, view: View, interest: Interest, goal: Goal | None
) -> dict[str, float]:
    """The parts that are known before anything is measured."""
    served = technique.serves(view)
    match = 1.0 if goal in (None, *served[:1]) else SECOND_GOAL if goal in served else OTHER_GOAL
    return {
        "suitability": _suitability(technique, view, interest)[0],
        "interest": float(interest.value),
        "familiarity": technique.familiarity,
        "goal": match,
    }


def measured_parts(tuned: Tuned) -> dict[str, float]:
    """Readability counts in full once it meets the threshold, since tuning spends any surplus."""
    reached = 1.0 if tuned.verdict == "good" else tuned.readability / tuned.threshold
    return {"readability": reached, "detail": float(tuned.measurement.detail)}


def score(parts: Mapping[str, float]) -> float:
    return math.prod(min(max(value, 0), 1) ** WEIGHTS[part] for part, value in parts.items())
