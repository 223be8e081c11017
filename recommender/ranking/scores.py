"""A chart's score, from parts that each run from 0 to 1."""

import math
from collections.abc import Iterator, Mapping
from functools import cache

from recommender.pipeline.tuning import Tuned
from recommender.ranking.interest import Interest
from recommender.ranking.rule import Applied, Effect, Rule, apply, rule
from recommender.ranking.rules import specialists, subjects, suitability, unasked
from recommender.ranking.rules.suitability import Shown
from recommender.techniques.base import Technique
from recommender.techniques.view import Goal, View

# The score is the product of the parts, each raised to its weight: one bad part sinks a chart.
PARTS: dict[str, Rule[object]] = {
    part: Rule(f"{part}_part", sentence, bool, Effect.EXPONENT)
    for part, sentence in {
        "suitability": "How well the technique suits these columns.",
        "readability": "How near the chart comes to its threshold of readability.",
        "detail": "What is left after tuning gave things up, such as the size of points.",
        "interest": "How much the columns reveal.",
        "familiarity": "How many readers know this kind of chart.",
        "goal": "Whether it shows what the user wants to see.",
        "variety": "How much it adds to the charts above it.",
        "trust": "How far it is from misleading; 1 if no check objects.",
    }.items()
}


class _Exponents(Mapping[str, float]):
    def __getitem__(self, part: str) -> float:
        return PARTS[part].weight

    def __iter__(self) -> Iterator[str]:
        return iter(PARTS)

    def __len__(self) -> int:
        return len(PARTS)


WEIGHTS: Mapping[str, float] = _Exponents()
# The goal that the user has, and those that a chart serves, the best served first.
Aim = tuple[Goal | None, tuple[Goal, ...]]


@rule("The chart serves the user's goal, but is made for another.")
def second_goal(aim: Aim) -> bool:
    return aim[0] in aim[1][1:]


@rule("The chart does not serve the user's goal.")
def other_goal(aim: Aim) -> bool:
    return aim[0] not in (None, *aim[1])


GOALS = (second_goal, other_goal)


@cache
def _rules_about(technique: str, offered: bool) -> list[Rule[Shown]]:
    always = (*suitability.RULES, *specialists.RULES, *subjects.RULES)
    rules = (*(unasked.RULES if offered else ()), *always)
    return [one for one in rules if technique in one.techniques or not one.techniques]


def _suitability(
    technique: Technique, view: View, interest: Interest
) -> tuple[float, tuple[Applied, ...]]:
    if interest.question:
        return 1.0, ()
    if not (own := float(technique.suitability(view))):
        return 0.0, ()
    hidden = technique.combines_rows and interest.lies_in_spread
    shown = Shown(technique.name, view, hidden, interest.relation)
    return apply(_rules_about(technique.name, interest.unasked), shown, own)


def prior_parts(
    technique: Technique, view: View, interest: Interest, goal: Goal | None
) -> dict[str, float]:
    """The parts that are known before anything is measured."""
    return {
        "suitability": _suitability(technique, view, interest)[0],
        "interest": float(interest.value),
        "familiarity": technique.familiarity,
        "goal": apply(GOALS, (goal, technique.serves(view)))[0] if goal else 1.0,
    }


def explain(
    technique: Technique, view: View, interest: Interest, goal: Goal | None = None
) -> dict[str, tuple[Applied, ...]]:
    """For each part that rules decide before measuring, those that changed it, in order."""
    return {
        "suitability": _suitability(technique, view, interest)[1],
        "interest": interest.rules,
        "goal": apply(GOALS, (goal, technique.serves(view)))[1],
    }


def measured_parts(tuned: Tuned) -> dict[str, float]:
    """Readability counts in full once it meets the threshold, since tuning spends any surplus."""
    reached = 1.0 if tuned.verdict == "good" else tuned.readability / tuned.threshold
    return {"readability": reached, "detail": float(tuned.measurement.detail)}


def score(parts: Mapping[str, float]) -> float:
    """A part that is absent counts as 1."""
    return math.prod(min(max(value, 0), 1) ** WEIGHTS[part] for part, value in parts.items())
