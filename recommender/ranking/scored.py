"""A tuned chart with its score, as the search compares them."""

from recommender.pipeline.tuning import Tuned
from recommender.properties import cached_property
from recommender.ranking import scores
from recommender.ranking.checks import cautions
from recommender.ranking.interest import Interest, interest_of
from recommender.ranking.weights import WEIGHTS
from recommender.techniques.view import Goal

# The checks whose warning has a weight of its own.
_MILDER = {"totals_follow_population": "map_of_totals"}


class Scored:
    def __init__(
        self,
        tuned: Tuned,
        interest: Interest | None = None,
        goal: Goal | None = None,
        variety: float = 1.0,
    ) -> None:
        self.tuned, self.goal = tuned, goal
        self.known_interest, self.variety = interest, variety

    @cached_property
    def interest(self) -> Interest:
        """What the columns reveal."""
        return self.known_interest or interest_of(self.tuned.technique, self.tuned.view)

    @cached_property
    def score_parts(self) -> dict[str, float]:
        prior = scores.prior_parts(self.tuned.technique, self.tuned.view, self.interest, self.goal)
        trust = min(
            (WEIGHTS[_MILDER.get(c.rule, "warned")] for c in cautions(self.tuned)), default=1.0
        )
        return prior | scores.measured_parts(self.tuned) | {"trust": trust, "variety": self.variety}

    @cached_property
    def score(self) -> float:
        return scores.score(self.score_parts)
