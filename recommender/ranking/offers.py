"""Suiting: which techniques can take some columns, and what each would score at best."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.pipeline.chart import open_view
from recommender.pipeline.encoding import Encoding, automatic
from recommender.properties import cached_property
from recommender.ranking import scores
from recommender.ranking.candidates import Candidate, Candidates, candidates
from recommender.ranking.interest import Interest
from recommender.ranking.overviews import judge_proposal
from recommender.spec import COLUMNS, Size
from recommender.techniques import offering_techniques
from recommender.techniques.base import Technique
from recommender.techniques.view import Goal, Proposal, View


@dataclass(frozen=True, eq=False)
class Offer:
    """A technique with columns that it takes, not yet measured."""

    technique: Technique
    view: View
    interest: Interest
    parts: dict[str, float]

    @cached_property
    def ceiling(self) -> float:
        """Its score if it turns out perfectly readable."""
        return scores.score(self.parts)


@dataclass(frozen=True)
class Request:
    data: Dataset
    size: Size
    goal: Goal | None = None
    about: Column | None = None

    def offer(
        self,
        technique: Technique,
        encoding: Encoding,
        interest: Interest,
        settings: Mapping[str, Any],
    ) -> Offer:
        view = open_view(technique, self.data, encoding, self.size, settings)
        if preferred := technique.prefer(view):
            view = open_view(technique, self.data, encoding, self.size, {**preferred, **settings})
        parts = scores.prior_parts(technique, view, interest, self.goal)
        return Offer(technique, view, interest, parts)

    def suit(self, candidate: Candidate, techniques: Sequence[Technique]) -> Iterator[Offer]:
        for technique in techniques:
            columns = technique.preferred_order(candidate.columns)
            if (found := automatic(technique, self.data, columns)) is not None:
                interest = candidate.interest.shown_by(technique, self.data, found)
                yield self.offer(technique, found, interest, {})

    def proposed(self, found: Candidates, share: float = 1.0) -> Iterator[Offer]:
        """What the techniques offer of their own accord, with that `share` of its interest."""
        for technique in offering_techniques(self.data.tree is not None):
            for proposal in technique.propose(self.data):
                if judged := judge_proposal(technique, self.data, proposal, found):
                    columns, interest = judged
                    encoding = proposed_encoding(technique, self.data, columns)
                    interest = replace(interest, value=share * interest.value)
                    yield self.offer(technique, encoding, interest, proposal.settings)


def proposed_encoding(technique: Technique, data: Dataset, columns: Sequence[Column]) -> Encoding:
    """Roles for the columns of a proposal, which are in the technique's order already."""
    if technique.roles:
        return automatic(technique, data, columns) or {}
    return {COLUMNS: tuple(columns)} if columns else {}


def choose(technique: Technique, data: Dataset, size: Size) -> Proposal:
    """The columns that a technique shows best."""
    if (own := technique.choose(data)) is not None:
        return own
    request = Request(data, size)
    offers = [o for found in candidates(data).sets for o in request.suit(found, [technique])]
    if not offers:
        raise ChartfitError(
            f"The technique {technique.name} needs {technique.takes}, and this data has none to "
            "offer. Name the columns, change a column's kind, or choose another technique."
        )

    def merit(offer: Offer) -> tuple[float, ...]:
        """A technique that was asked for may have to show what would not be offered."""
        asked = replace(offer.interest, unasked=False)
        parts = scores.prior_parts(technique, offer.view, asked, None)
        return offer.ceiling, scores.score(parts), asked.value

    best = max(offers, key=merit)
    return Proposal(best.view.columns, best.interest.value)
