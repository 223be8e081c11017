"""How much one column or a pair reveals. The value starts at 0, and the rules apply in order."""

import math
from dataclasses import dataclass
from typing import Any

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.properties import cached_property
from recommender.ranking.findings import FEW_ROWS, SUGGESTIVE
from recommender.ranking.relations import Relation, relation
from recommender.ranking.rule import Effect, Rule, rule
from recommender.semantics.groupings import groups_well
from recommender.semantics.meaning import (
    adds_up_over_rows,
    frequency_column,
    is_calendar_part,
    is_headline,
    is_outcome,
)
from recommender.semantics.samples import coded

# A third column must reveal this much to be worth its colours.
WORTH_COLOUR = 0.3
FEWEST_VALUES = 8


def names_rows(data: Dataset, column: Column) -> bool:
    return not column.continuous and column.sample_distinct >= 0.9 * data.rows


def by_design(data: Dataset, column: Column) -> bool:
    """Whether all its values are equally common, as those that an experimenter laid down are."""
    counts = coded(data, column).counts
    repeated = column.kind is not Kind.NUMBER or counts.max(initial=0) > 1
    return bool(len(counts) and counts.min() == counts.max() and repeated)


@dataclass(frozen=True)
class Seen:
    """One column, or a pair with the likelier cause first."""

    data: Dataset
    columns: tuple[Column, ...]

    @property
    def x(self) -> Column:
        return self.columns[0]

    @property
    def y(self) -> Column:
        return self.columns[-1]


@dataclass(frozen=True)
class Paired(Seen):
    found: Relation

    @cached_property
    def real(self) -> bool:
        """A link between the rows of a tally is none between the cases that they stand for."""
        return self.found.real and frequency_column(self.data) is None

    @property
    def measured(self) -> bool:
        return self.y.kind is Kind.NUMBER

    @cached_property
    def league(self) -> bool:
        return self.measured and names_rows(self.data, self.x)

    @cached_property
    def descriptive(self) -> bool:
        totals = self.measured and not self.x.continuous and adds_up_over_rows(self.data, self.y)
        return self.league or (totals and not self.found.real)

    @property
    def expected(self) -> bool:
        return self.descriptive or (self.measured and self.x.kind is Kind.TIME)


@dataclass(frozen=True)
class Split(Seen):
    """A pair with a third column, which reveals `gain` or gives each row of a `panel` its place."""

    gain: float
    panel: bool


@rule("One column alone shows how its values are spread.", effect=Effect.FLOOR)
def one_column(seen: Seen) -> bool:
    return True


@rule("Nearly one value, very few values, or a part of a date make a dull chart.")
def dull_column(seen: Seen) -> bool:
    counts = coded(seen.data, seen.x).counts
    return counts.max() > 0.95 * counts.sum() or is_calendar_part(seen.x) or counts.sum() < 12


@rule("The column that there is to explain deserves a chart of its own.")
def outcome_alone(seen: Seen) -> bool:
    return is_outcome(seen.x)


@rule("Any two columns may be worth a look.", effect=Effect.BONUS)
def any_pair(pair: Paired) -> bool:
    return True


@rule("A link that chance could give still counts a little.", effect=Effect.BONUS)
def faint_link(pair: Paired) -> float:
    link = pair.found.link
    # In a small table even a strong link cannot be told from chance.
    hint = min(max(link.z - SUGGESTIVE + 0.5, 0), 1) * (pair.data.rows < FEW_ROWS)
    return 0 if pair.found.real else link.strength + 0.4 * hint


@rule("A link beyond chance is a discovery.", effect=Effect.BONUS)
def real_link(pair: Paired) -> bool:
    return pair.real


def felt(strength: float) -> float:
    """A weak link is worth more than its strength says."""
    return strength**0.7


@rule("The stronger the link, the more it reveals.", effect=Effect.BONUS)
def strong_link(pair: Paired) -> float:
    return pair.real * felt(pair.found.strength)


@rule("People look first for what moves over time, and for what drives the outcome.")
def side_issue(pair: Paired) -> bool:
    return pair.real and not (pair.x.kind is Kind.TIME or any(map(is_outcome, pair.columns)))


@rule("Two numbers that each follow the calendar owe part of their link to it.")
def both_drift(pair: Paired) -> bool:
    if not pair.real or pair.x.kind is not Kind.NUMBER or not pair.measured:
        return False
    times = [c for c in pair.data.columns if c.kind is Kind.TIME][:1]
    return any(all(relation(pair.data, t, c).strength > 0.7 for c in pair.columns) for t in times)


@rule("The average minute or month of something is rarely a question.")
def calendar_averaged(pair: Paired) -> bool:
    return pair.real and pair.measured and is_calendar_part(pair.y)


@rule("How many rows a category has in each period says more of the file than of the world.")
def category_over_time(pair: Paired) -> bool:
    return pair.x.kind is Kind.TIME and not pair.y.continuous


@rule("A number over time, or a total by category, is wanted without a link.", effect=Effect.FLOOR)
def expected_pair(pair: Paired) -> bool:
    return pair.expected


@rule("The main amount or tally is wanted over time and by category.", effect=Effect.FLOOR)
def expected_of_main(pair: Paired) -> bool:
    return (pair.expected and is_headline(pair.y)) or pair.y is frequency_column(pair.data)


@rule("A table with a row for each name is there to be read off.", effect=Effect.FLOOR)
def league_table(pair: Paired) -> bool:
    return pair.league


@rule("Names are ranked first by the main amount or the outcome.", effect=Effect.FLOOR)
def league_of_main(pair: Paired) -> bool:
    return pair.league and is_outcome(pair.y)


@rule("With only two columns, their pair is what the file is about.", effect=Effect.FLOOR)
def only_pair(pair: Paired) -> bool:
    return len(pair.data.columns) < 20 and len(pair.data.chartable()) == 2


@rule("A column that is mostly empty says little about the table: once for each halving.")
def mostly_missing(seen: Seen) -> float:
    filled = min(len(c.sample_present) / max(len(c.sample), 1) for c in seen.columns)
    return max(-math.log2(len(seen.columns) * max(filled, 1e-9)), 0)


@rule("Names, a few values and a balanced design leave nothing to count.", effect=Effect.CEILING)
def nothing_to_count(seen: Seen) -> bool:
    data, columns = seen.data, seen.columns
    if isinstance(seen, Paired):
        if seen.y.continuous:
            return False
        designed = not seen.found.real and all(by_design(data, c) for c in columns)
    else:
        designed = by_design(data, seen.x) or len(seen.x.sample_present) < FEWEST_VALUES
    return designed or any(names_rows(data, column) for column in columns)


@rule("In a tallied table only totals of the tally mean anything.", effect=Effect.CEILING)
def rows_of_a_tally(seen: Seen) -> bool:
    tally = frequency_column(seen.data)
    return tally is not None and (len(seen.columns) == 1 or seen.y is not tally)


@rule("A third column is worth its colours if its groups differ in the chart.")
def telling_third(split: Split) -> float:
    if split.panel:
        return 1
    # Grouped bars and boxes are harder to read than coloured points, and gain only the least.
    return (split.gain >= WORTH_COLOUR) * (0.15 + split.gain * (not groups_well(split.x)))


@rule("Colours that reveal nothing are clutter.")
def idle_third(split: Split) -> bool:
    return not split.panel and split.gain < WORTH_COLOUR


@rule("A table with one row for each combination was made to be read so.", effect=Effect.FLOOR)
def row_for_each_cell(split: Split) -> bool:
    return split.panel


LIMITS = (mostly_missing, nothing_to_count, rows_of_a_tally)
SINGLE = (one_column, dull_column, outcome_alone, *LIMITS)
PAIR = (
    *(any_pair, faint_link, real_link, strong_link),
    *(side_issue, both_drift, calendar_averaged, category_over_time),
    *(expected_pair, expected_of_main, league_table, league_of_main, only_pair, *LIMITS),
)
TRIPLE = (telling_third, idle_third, row_for_each_cell)
PANEL = (*TRIPLE, mostly_missing)
RULES: tuple[Rule[Any], ...] = tuple(dict.fromkeys((*SINGLE[: -len(LIMITS)], *PAIR, *TRIPLE)))
