"""How much some columns reveal, from 0 to 1, and what it is that they reveal."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.metrics.dependence import association
from recommender.pipeline.encoding import Encoding
from recommender.plotting import words
from recommender.ranking import trivial
from recommender.ranking.findings import describe
from recommender.ranking.relations import Relation, is_panel, least_z, relation, revealed_by
from recommender.ranking.rule import Applied, Rule, apply
from recommender.ranking.rules import interest as rules
from recommender.ranking.rules import rivals
from recommender.ranking.rules.interest import WORTH_COLOUR, Paired, Seen, Split, by_design
from recommender.semantics.meaning import (
    adds_up_over_rows,
    frequency_column,
)
from recommender.semantics.samples import coded
from recommender.techniques.base import Technique
from recommender.techniques.view import View

# The interest of columns that no rule judges.
UNKNOWN = 0.5

S = TypeVar("S")


@dataclass(frozen=True)
class Interest:
    """A `descriptive` chart reports figures, so it makes no claim about a link either way."""

    value: float
    relation: Relation | None = None
    third: Column | None = None
    descriptive: bool = False
    # The rule of the question that the chart answers, which has chosen its technique too.
    question: str = ""
    # What the answer leaves out of the question.
    omission: str = ""
    # Whether the search found these columns, so that some charts of them are not to be offered.
    unasked: bool = False
    rules: tuple[Applied, ...] = ()

    def after(self, rules: Iterable[Rule[S]], subject: S) -> "Interest":
        """The interest once these rules have been applied too."""
        value, applied = apply(rules, subject, self.value)
        if not applied:
            return self
        return replace(self, value=min(value, 1.0), rules=self.rules + applied)

    def shown_by(self, technique: Technique, data: Dataset, encoding: Encoding) -> "Interest":
        """Without its relation, if this chart would not be about that."""
        leading, found = next(iter(encoding.values()), ()), self.relation
        missed = found is not None and found.x.continuous and self.third in leading[:1]
        if technique.takes_screened and not missed:
            return self
        bare = Interest(self.value, unasked=self.unasked, rules=self.rules)
        return bare.after([rivals.link_out_of_sight], rivals.Rival(data, (), misses_link=missed))

    @property
    def lies_in_spread(self) -> bool:
        """Whether the link is one that averages would not show."""
        found = self.relation
        if found is None or self.descriptive or found.y.kind is not Kind.NUMBER:
            return False
        return found.link.shape in ("spread", "pattern") and found.y.sample_distinct > 2

    def finding(self, data: Dataset, technique: Technique, own: str) -> str:
        """The relation's sentence together with the technique's `own`, if the chart shows it."""
        found = self.relation
        if found is None:
            return own
        # Totals also follow the number of rows, which the relation knows nothing of.
        unexplained = not found.x.continuous or (found.x.kind is Kind.TIME and not found.real)
        totals = unexplained and adds_up_over_rows(data, found.y)
        unseen = technique.combines_rows and (self.lies_in_spread or totals)
        if ((self.descriptive and technique.combines_rows) or unseen) and own and not found.trivial:
            by_chance = totals and not found.real and found.x.sample_distinct <= data.rows / 10
            return f"{own} Row for row, nothing stands out beyond chance." if by_chance else own
        said = [describe(data, found)] if found.real or self.third is None else []
        if self.third is not None:
            said.append(f"The picture differs by {words.name(self.third)}.")
        # Naming a highest and a lowest would pass noise off as a finding.
        if found.real or self.third is not None:
            said.append(own)
        return " ".join(filter(None, said))


def _single(data: Dataset, column: Column) -> Interest:
    if not len(column.sample_present):
        return Interest(0.0)
    return Interest(0.0).after(rules.SINGLE, Seen(data, (column,)))


def tallied_interest(data: Dataset, a: Column, b: Column, tally: Column) -> Interest:
    """Two categories of a tallied table, judged on the cases that its rows stand for."""
    link = association(coded(data, a).codes, coded(data, b).codes, np.nan_to_num(tally.sample))
    if link.z < least_z(data):
        return Interest(rules.expected_pair.weight)
    linked = rules.any_pair.weight + rules.real_link.weight
    return Interest(linked + rules.strong_link.weight * rules.felt(link.strength))


def pair_interest(data: Dataset, found: Relation) -> Interest:
    pair = Paired(data, (found.x, found.y), found)
    descriptive = not found.trivial and (pair.descriptive or frequency_column(data) is not None)
    interest = Interest(0.0, found, descriptive=descriptive).after(rules.PAIR, pair)
    return interest.after(trivial.CEILINGS, found.trivial) if found.trivial else interest


def triple_interest(data: Dataset, found: Relation, third: Column) -> Interest:
    """More than the pair's if the third column reveals something, and less if not."""
    pair, x, y = pair_interest(data, found), found.x, found.y
    stepwise = x.kind is not Kind.NUMBER or x.sample_distinct < 100
    measured = found.trivial is None and y.kind is Kind.NUMBER and not by_design(data, y)
    if stepwise and measured and is_panel(data, x, third):
        return replace(pair, descriptive=True).after(rules.PANEL, Split(data, (x, y), 0, True))
    gain = revealed_by(data, found, third)
    if gain >= WORTH_COLOUR:
        pair = replace(pair, third=third, descriptive=False)
    return pair.after(rules.TRIPLE, Split(data, (x, y), gain, False))


def columns_interest(data: Dataset, columns: Sequence[Column]) -> Interest:
    """For one column, a pair, or a pair and the column that splits it."""
    if len(columns) == 1:
        return _single(data, columns[0])
    if not 2 <= len(columns) <= 4 or not all(column.present for column in columns):
        return Interest(UNKNOWN)
    if len(columns) == 2:
        return pair_interest(data, relation(data, *columns))
    scaled = [column for column in columns if column.continuous]
    groups = [column for column in columns if not column.continuous]
    if len(groups) == 2 and scaled == [frequency_column(data)]:
        return tallied_interest(data, groups[0], groups[1], scaled[0])
    pair = scaled[:2] if len(scaled) >= 2 else [*groups[:1], *scaled]
    if len(pair) < 2:
        return Interest(UNKNOWN)
    third = next((column for column in groups if column not in pair), None)
    found = relation(data, *pair)
    if third is None:
        return replace(pair_interest(data, found), descriptive=True)
    return triple_interest(data, found, third)


def interest_of(technique: Technique, view: View) -> Interest:
    """The interest of a chart that was asked for by name."""
    if technique.takes_screened and not any(c.name in view.data.periods for c in view.columns[2:]):
        return columns_interest(view.data, view.columns)
    return Interest(UNKNOWN)
