"""Relations that hold by construction and teach nothing. Each rule names the one it finds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.data.table import Ints, sample_positions
from recommender.metrics.dependence import Dependence
from recommender.plotting import words
from recommender.plotting.scales import recording_step
from recommender.properties import cached_property
from recommender.ranking import construction
from recommender.ranking.construction import correlation, determines
from recommender.ranking.rule import Effect, Rule
from recommender.semantics.lexicon import mentions
from recommender.semantics.meaning import (
    is_calendar_part,
    is_outcome,
    is_sequence,
    name_words,
)
from recommender.semantics.naming import is_relative
from recommender.semantics.samples import calendar_parts, coded
from recommender.semantics.units import units_of

# Below this strength, unless the evidence is plain, no rule that looks at values is tried.
WEAKEST = 0.3

# Under these rules one of the two columns can stand for both.
COPIES = ("same_quantity", "code_and_label")
# Under these, charts of the one column would look like charts of the other.
KIN = ("same_order", "near_copy", "same_clock")
# Under these a pair is only demoted. Under the others it is not offered at all.
WORTH_A_LOOK = ("same_order", "near_copy", "fixed_by", "row_order")


@dataclass(frozen=True)
class Trivial:
    rule: str
    sentence: str


@dataclass(frozen=True)
class Pair:
    """Two columns, to be read as "b from a". Rules are tried both ways round."""

    data: Dataset
    a: Column
    b: Column
    link: Dependence

    @property
    def names(self) -> tuple[str, str]:
        return words.name(self.a), words.name(self.b)

    @property
    def codes(self) -> tuple[Ints, Ints]:
        return coded(self.data, self.a).codes, coded(self.data, self.b).codes

    @property
    def runs_in_time(self) -> bool:
        """Steady growth over time is a finding, however perfect."""
        return any(c.kind is Kind.TIME or is_sequence(c) for c in (self.a, self.b))

    @property
    def both_timed(self) -> bool:
        return all(c.kind is Kind.TIME or mentions(c.name, "clock") for c in (self.a, self.b))

    @cached_property
    def follow_time(self) -> bool:
        return construction.follow_time(self.data, self.a, self.b)

    @cached_property
    def rank_correlation(self) -> float:
        if not (self.a.continuous and self.b.continuous) or self.link.strength < 0.6:
            return 0.0
        return abs(correlation(*(coded(self.data, c).ranks for c in (self.a, self.b))))


def date_part(pair: Pair) -> str | None:
    a, b = pair.names
    for name, part in calendar_parts(pair.data, pair.a).items():
        if determines(part.codes, pair.codes[1]) and determines(pair.codes[1], part.codes):
            return f"{b} is just the {name} of {a}."
    if pair.a.kind is Kind.TIME and is_calendar_part(pair.b) and pair.link.strength > 0.6:
        return f"{b} is a part of the date or time in {a}."
    return None


def row_order(pair: Pair) -> str | None:
    column = pair.a
    if column.kind is not Kind.NUMBER or is_sequence(column) or len(column.sample) < 8:
        return None
    rows = sample_positions(pair.data.rows, len(column.sample))
    if column.whole and np.ptp(column.sample - rows) == 0:
        return f"{pair.names[0]} only numbers the rows, so this shows how the file is sorted."
    return None


def same_quantity(pair: Pair) -> str | None:
    a, b = pair.a, pair.b
    trend = pair.runs_in_time and not (pair.both_timed or name_words(a.name) & name_words(b.name))
    if pair.rank_correlation < 0.97 or trend:
        return None
    if np.array_equal(a.sample, b.sample, equal_nan=True):
        return "{1} is a copy of {0}.".format(*pair.names)
    # Rounding to a step s adds a variance of s² / 12. Nothing else may set the two apart.
    rounding = sum(np.square(recording_step(c) / c.sample_present.std()) / 12 for c in (a, b))
    strict = pair.runs_in_time or len(a.sample_present) < 12
    allowed = 1e-6 + (0 if strict else min(0.01, 1.5 * rounding))
    if 1 - max(correlation(a.sample, b.sample), 0) ** 2 > allowed:
        return None
    if pair.follow_time or construction.are_siblings(pair.data, a, b):
        return None
    if a.adds_across and b.adds_across:
        return "{1} follows {0} in a fixed proportion.".format(*pair.names)
    return "{} and {} are the same quantity on two scales.".format(*pair.names)


def arithmetic(pair: Pair) -> str | None:
    if pair.a.kind is not Kind.NUMBER or pair.b.kind is not Kind.NUMBER or pair.runs_in_time:
        return None
    if pair.b.name in construction.ingredients(pair.data).get(pair.a.name, ()):
        return "{} and {} are tied by a sum or a product of columns.".format(*pair.names)
    return None


def both_grow(pair: Pair) -> str | None:
    if pair.follow_time and not construction.step_together(pair.data, pair.a, pair.b):
        return "{} and {} each follow time, which is enough to link them.".format(*pair.names)
    return None


def unit_of(pair: Pair) -> str | None:
    if pair.a.kind is Kind.CATEGORY and pair.b.kind is Kind.NUMBER:
        for units in units_of(pair.data):
            if units.column == pair.a.name and pair.b.name in units.measured:
                return "{} says what {} is measured in.".format(*pair.names)
    return None


def lookup(pair: Pair) -> str | None:
    a, b = pair.a, pair.b
    if a.continuous or b.continuous or b.role is ColumnRole.OUTCOME:
        return None
    if determines(*pair.codes):
        return "Each value of {} goes with just one value of {}.".format(*pair.names)
    # Between a few groups, or with the thing to be explained, a near-certain link is a finding.
    places = a.role is b.role is ColumnRole.PLACE
    finer = a.sample_distinct >= max(2 * b.sample_distinct, 6) and not is_outcome(b)
    if (places or finer) and construction.nearly_determines(*pair.codes):
        return "{} all but decides {}, with a few exceptions.".format(*pair.names)
    return None


def skip_logic(pair: Pair) -> str | None:
    if pair.b.kind is Kind.TIME or any(map(is_outcome, (pair.a, pair.b))):
        return None
    if construction.skipped_together(pair.data, pair.a, pair.b):
        return "One answer to {} settles {}, as when a question does not apply.".format(*pair.names)
    return None


def code_and_label(pair: Pair) -> str | None:
    a, b = pair.codes
    if not pair.a.continuous and determines(a, b) and determines(b, a):
        code = not pair.b.continuous or (
            pair.b.whole and np.ptp(pair.b.sample_present) < 3 * b.max() + 3
        )
        if code:
            return "{} and {} are two names for the same groups.".format(*pair.names)
    return None


def bands(pair: Pair) -> str | None:
    """The groups of b are adjoining ranges of a. Ranges with room between them are real groups."""
    a, b = pair.a, pair.b
    if not a.continuous or pair.link.strength < 0.7 or (a.kind is Kind.TIME and b.continuous):
        return None
    if not 2 <= b.sample_distinct <= a.sample_distinct / 3:
        return None
    groups, both = pair.codes[1], (pair.codes[0] >= 0) & (pair.codes[1] >= 0)
    order = np.argsort(a.sample[both], kind="stable")
    values, changes = a.sample[both][order], np.flatnonzero(np.diff(groups[both][order]))
    if len(values) < 30 or not 0 < len(changes) < b.sample_distinct:
        return None
    gaps = np.diff(values)
    if b.continuous or np.median(gaps[changes]) <= 5 * np.median(gaps[gaps > 0]):
        return "{1} is just {0} cut into ranges.".format(*pair.names)
    return None


def same_clock(pair: Pair) -> str | None:
    if pair.both_timed and (pair.rank_correlation > 0.7 or is_calendar_part(pair.b)):
        return "{} and {} both tell the time, so they go together as a matter of course.".format(
            *pair.names
        )
    return None


def total_and_part(pair: Pair) -> str | None:
    total, part = pair.a, pair.b
    if pair.rank_correlation <= 0.6 or part.kind is not Kind.NUMBER or not total.adds_across:
        return None
    # A tip or a tax may be an amount although its name and size suggest a rate.
    either = mentions(part.name, "rate_or_amount") and not is_relative(part)
    if (part.role is ColumnRole.RATE and not either) or part.low < 0:
        return None
    # Nested counts, such as those planned and those that took place, nearly meet but never cross.
    counts = total.whole and part.whole and part.adds_across and len(part.sample_present) >= 12
    nested = counts and np.mean(part.sample >= 0.9 * total.sample) >= 0.5
    if (nested or mentions(total.name, "total")) and not np.any(part.sample > total.sample):
        return "{1} looks like a part of {0}, so the two grow together.".format(*pair.names)
    return None


def same_order(pair: Pair) -> str | None:
    if pair.rank_correlation > 0.9999 and not pair.runs_in_time and len(pair.a.sample) >= 20:
        return "{1} follows exactly from {0}, as if computed from it.".format(*pair.names)
    return None


def fixed_by(pair: Pair) -> str | None:
    if pair.a.kind is not Kind.TIME and not is_sequence(pair.a) and determines(*pair.codes):
        return "Each value of {} goes with just one value of {}.".format(*pair.names)
    return None


def near_copy(pair: Pair) -> str | None:
    a, b = name_words(pair.a.name), name_words(pair.b.name)
    least = 0.9 if a and a < b else 0.985
    if pair.rank_correlation <= least or pair.runs_in_time:
        return None
    # A marked bend is a shape worth seeing, however tight.
    if abs(correlation(pair.a.sample, pair.b.sample)) > 0.9:
        return "{} and {} move almost in step.".format(*pair.names)
    return None


# Each test with its rule's sentence, in the order in which they are tried.
RULES: dict[Callable[[Pair], str | None], str] = {
    unit_of: "A currency or unit goes with the size of the numbers that it measures.",
    date_part: "One column is a part of the date in the other, such as its weekday.",
    same_quantity: "The columns are one quantity on two scales, and differ only by rounding.",
    code_and_label: "The columns are two names for the same groups.",
    row_order: "One column only numbers the rows.",
    bands: "One column is the other cut into ranges.",
    same_clock: "Both columns tell the time.",
    arithmetic: "A total goes with its terms and factors, and a multiple with another.",
    both_grow: "Two series that merely both follow time are linked by nothing else.",
    total_and_part: "A total goes with its part, and a count with one nested in it.",
    same_order: "One column follows exactly from the other, as a logarithm does.",
    lookup: "One category all but decides the other, as a city does its region.",
    skip_logic: "One answer settles another, as when a question does not apply.",
    fixed_by: "Each value of one column has just one value of the other, as a product has a price.",
    near_copy: "Two numbers move almost in step.",
}


def _ceiling(name: str, sentence: str) -> Rule[Trivial]:
    return Rule(name, sentence, lambda found: found.rule == name, Effect.CEILING)


CEILINGS = tuple(_ceiling(test.__name__, sentence) for test, sentence in RULES.items())


def find_trivial(data: Dataset, a: Column, b: Column, link: Dependence) -> Trivial | None:
    """The first rule that explains the pair away."""
    # Categories with a few rows each are pooled by the tests, so a link may have gone unseen.
    pooled = not a.continuous and not b.continuous and a.table.rows < 500
    weak = link.strength < WEAKEST and link.z < 5 and not pooled
    pairs = Pair(data, a, b, link), Pair(data, b, a, link)
    for rule in (unit_of,) if weak else RULES:
        for pair in pairs:
            if sentence := rule(pair):
                return Trivial(rule.__name__, sentence)
    return None
