"""Suiting: which techniques can take some columns, and what each would score at best."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.pipeline.chart import open_view
from recommender.pipeline.encoding import Encoding, automatic
from recommender.ranking import scores
from recommender.ranking.candidates import Candidate, Candidates, beside_tree, candidates
from recommender.ranking.interest import Interest
from recommender.semantics.meaning import frequency_column
from recommender.spec import COLUMNS, Size
from recommender.techniques import all_techniques
from recommender.techniques.base import Technique
from recommender.techniques.view import Goal, Proposal, View

# What is left of an overview's interest when none of its columns are linked.
UNEARNED = 0.3


@dataclass(frozen=True, eq=False)
class Offer:
    """A technique with columns that it takes, not yet measured."""

    technique: Technique
    view: View
    interest: Interest
    parts: dict[str, float]

    @property
    def ceiling(self) -> float:
        """Its score if it turns out perfectly readable."""
        return scores.score(self.parts)


def _shown(candidate: Candidate, technique: Technique, encoding: Encoding) -> Interest:
    """The candidate's interest, without its relation if this chart would not be about that."""
    about, columns = candidate.interest, next(iter(encoding.values()), ())
    if about.relation and about.relation.x.continuous and about.third in columns[:1]:
        return Interest(about.value / 2)
    return about if technique.takes_screened else Interest(about.value)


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
                yield self.offer(technique, found, _shown(candidate, technique, found), {})

    def proposed(self, found: Candidates, share: float = 1.0) -> Iterator[Offer]:
        """What the techniques offer of their own accord, with that `share` of its interest."""
        for technique in all_techniques():
            for proposal in technique.propose(self.data):
                columns, value = proposal.columns, share * proposal.interest
                if technique.goals[0] is not Goal.HIERARCHY:
                    value *= beside_tree(self.data)
                if self._is_overview(technique, columns):
                    value *= self._earned(columns, found)
                    named = proposal.settings.values()
                    fewer = [
                        c
                        for c in columns
                        if c.chartable and (c not in found.copies or c.name in named)
                    ]
                    if len(fewer) < len(columns):
                        columns = technique.arrange(self.data, fewer) or ()
                    if not columns:
                        continue
                encoding = proposed_encoding(technique, self.data, columns)
                yield self.offer(technique, encoding, Interest(value), proposal.settings)

    def _is_overview(self, technique: Technique, columns: Sequence[Column]) -> bool:
        """Whether it sums up many ordinary columns, rather than a tree, texts or media."""
        ordinary = len(columns) > 1 and all(column.kind is not Kind.TEXT for column in columns)
        general = not technique.takes_screened and technique.goals[0] is not Goal.HIERARCHY
        return ordinary and general and self.data.media is None

    def _earned(self, columns: Sequence[Column], found: Candidates) -> float:
        """An overview is worth its unfamiliar looks only if its columns have links to show."""
        data = self.data
        periods = sum(column.name in data.periods for column in columns)
        if frequency_column(data) or 2 * periods > len(columns):
            return 0.05
        links = sum(column in found.linked for column in columns)
        return UNEARNED + (1 - UNEARNED) * min(1, links / min(len(columns), 6)) ** 2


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
    best = max(offers, key=lambda offer: (offer.ceiling, offer.interest.value))
    return Proposal(best.view.columns, best.interest.value)
