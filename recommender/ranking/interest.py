"""How much some columns reveal, from 0 to 1, and what it is that they reveal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.metrics.dependence import association
from recommender.plotting import words
from recommender.ranking import trivial
from recommender.ranking.findings import FEW_ROWS, SUGGESTIVE, describe
from recommender.ranking.relations import Relation, is_panel, least_z, relation, revealed_by
from recommender.semantics.groupings import groups_well
from recommender.semantics.meaning import (
    adds_up_over_rows,
    frequency_column,
    is_calendar_part,
    is_headline,
    is_outcome,
)
from recommender.semantics.samples import coded
from recommender.techniques.base import Technique
from recommender.techniques.view import View

NOTHING = 0.01
UNRELATED = 0.1
ONE_COLUMN = 0.27
# Wanted even without a link: a number over time, or a total split by a category.
EXPECTED, HEADLINE = 0.3, 0.5
# A table with a row for each name is there to be read off and compared.
LEAGUE_TABLE = 0.6
PANEL = 0.8
# With only two columns, their pair is what the file is about.
ONLY_PAIR = 0.6
UNKNOWN = 0.5
# A third column must reveal this much to be worth its colours.
WORTH_COLOUR = 0.3


@dataclass(frozen=True)
class Interest:
    """A `descriptive` chart reports figures, so it makes no claim about a link either way."""

    value: float
    relation: Relation | None = None
    third: Column | None = None
    descriptive: bool = False
    # The rule of the question that the chart answers, which has chosen its technique too.
    question: str = ""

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


def _by_design(data: Dataset, column: Column) -> bool:
    """Whether all its values are equally common, as those that an experimenter laid down are."""
    counts = coded(data, column).counts
    repeated = column.kind is not Kind.NUMBER or counts.max(initial=0) > 1
    return bool(len(counts) and counts.min() == counts.max() and repeated)


def _single(data: Dataset, column: Column) -> float:
    counts = coded(data, column).counts
    if not len(counts):
        return 0.0
    filled = counts.sum() / len(column.sample)
    if _by_design(data, column):
        return NOTHING
    if frequency_column(data) is not None or counts.sum() < 8 or names_rows(data, column):
        return 0.02
    dull = counts.max() > 0.95 * counts.sum() or is_calendar_part(column) or counts.sum() < 12
    return ONE_COLUMN * (0.6 if dull else 1) * (1.5 if is_outcome(column) else 1) * filled**0.3


def names_rows(data: Dataset, column: Column) -> bool:
    return not column.continuous and column.sample_distinct >= 0.9 * data.rows


def _coverage(data: Dataset, columns: Sequence[Column]) -> float:
    """A link among the few rows that have both values says little about the table."""
    present = min(len(column.sample_present) / max(len(column.sample), 1) for column in columns)
    return min(1.0, 2 * present) ** 0.4


def _both_drift(data: Dataset, found: Relation) -> bool:
    """Any two numbers that each follow the calendar also follow each other."""
    if found.x.kind is not Kind.NUMBER or found.y.kind is not Kind.NUMBER:
        return False
    times = [c for c in data.columns if c.kind is Kind.TIME][:1]
    return any(all(relation(data, t, c).strength > 0.7 for c in (found.x, found.y)) for t in times)


def tallied_interest(data: Dataset, a: Column, b: Column, tally: Column) -> Interest:
    """Two categories of a tallied table, judged on the cases that its rows stand for."""
    link = association(coded(data, a).codes, coded(data, b).codes, np.nan_to_num(tally.sample))
    return Interest(_linked(link.strength) if link.z >= least_z(data) else EXPECTED)


def _linked(strength: float) -> float:
    return 0.3 + 0.65 * strength**0.7


def pair_interest(data: Dataset, found: Relation) -> Interest:
    x, y = found.x, found.y
    measured = y.kind is Kind.NUMBER
    league = measured and names_rows(data, x)
    descriptive = league or (
        measured and not found.real and not x.continuous and adds_up_over_rows(data, y)
    )
    designed = not found.real and _by_design(data, x) and _by_design(data, y)
    if not y.continuous and (designed or names_rows(data, x) or names_rows(data, y)):
        return Interest(NOTHING, found)
    if found.trivial is not None:
        return Interest(trivial.INTEREST[found.trivial.rule], found)
    if (tally := frequency_column(data)) is not None:
        # Only totals of the tally mean anything; its rows are no cases to be counted or averaged.
        return Interest(1.5 * EXPECTED if y is tally else NOTHING, found, descriptive=True)
    if found.real:
        # People look first for what moves over time, and for what drives the outcome.
        wanted = 1.0 if x.kind is Kind.TIME or is_outcome(y) or is_outcome(x) else 0.94
        value = _linked(found.strength) * wanted
        value *= 0.65 if _both_drift(data, found) else 1
        # The average minute or month of something is rarely a question.
        value *= 0.5 if measured and is_calendar_part(y) else 1
    else:
        # In a small table even a strong link cannot be told from chance, but is worth a look.
        hint = min(max(found.link.z - SUGGESTIVE + 0.5, 0), 1) * (data.rows < FEW_ROWS)
        value = UNRELATED + 0.25 * found.link.strength + 0.1 * hint
    if league:
        value = max(value, LEAGUE_TABLE * (1.6 if is_headline(y) else 1.25 if is_outcome(y) else 1))
    elif descriptive or (measured and x.kind is Kind.TIME):
        value = max(value, HEADLINE if is_headline(y) else EXPECTED)
    elif x.kind is Kind.TIME and not y.continuous:
        # How many rows a category has in each period says more of the file than of the world.
        value *= 0.75
    if len(data.columns) < 20 and len(data.chartable()) == 2:
        value = max(value, ONLY_PAIR)
    return Interest(value * _coverage(data, (x, y)), found, descriptive=descriptive)


def triple_interest(data: Dataset, found: Relation, third: Column) -> Interest:
    """More than the pair's if the third column reveals something, and less if not."""
    pair = pair_interest(data, found)
    stepwise = found.x.kind is not Kind.NUMBER or found.x.sample_distinct < 100
    measured = found.trivial is None and found.y.kind is Kind.NUMBER
    measured = measured and not _by_design(data, found.y)
    if stepwise and measured and is_panel(data, found.x, third):
        # One row for each combination: the table was made to be read this way.
        value = min(1.0, max(pair.value + 0.1, PANEL))
        return Interest(value * _coverage(data, (found.y,)), found, descriptive=True)
    gain = revealed_by(data, found, third)
    if gain < WORTH_COLOUR:
        return Interest(0.8 * pair.value, found, descriptive=pair.descriptive)
    return Interest(
        min(1.0, pair.value * (1 + 0.15 * gain * (not groups_well(found.x)) + 0.02)), found, third
    )


def columns_interest(data: Dataset, columns: Sequence[Column]) -> Interest:
    """For one column, a pair, or a pair and the column that splits it."""
    if len(columns) == 1:
        return Interest(_single(data, columns[0]))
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
        return Interest(pair_interest(data, found).value, found, descriptive=True)
    return triple_interest(data, found, third)


def interest_of(technique: Technique, view: View) -> Interest:
    """The interest of a chart that was asked for by name."""
    if technique.takes_screened and not any(c.name in view.data.periods for c in view.columns[2:]):
        return columns_interest(view.data, view.columns)
    return Interest(UNKNOWN)
