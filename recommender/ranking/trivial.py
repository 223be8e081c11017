"""Relations that hold by construction and teach nothing. Each rule names the one it finds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.data.table import Floats, Ints, sample_positions
from recommender.metrics.dependence import Dependence
from recommender.plotting import words
from recommender.plotting.scales import recording_step
from recommender.properties import cached_property
from recommender.semantics.meaning import (
    is_calendar_part,
    is_sequence,
    name_words,
)
from recommender.semantics.samples import calendar_parts, coded

CLOCK_WORDS = frozenset({"time", "hour", "minute", "date", "timestamp"})
# Below this strength, unless the evidence is plain, no rule can apply and none is tried.
WEAKEST = 0.3

# The interest that is left to a pair under each rule.
INTEREST = {
    "date_part": 0.03,
    "row_order": 0.1,
    "same_quantity": 0.03,
    "code_and_label": 0.03,
    "bands": 0.05,
    "same_clock": 0.1,
    "same_order": 0.52,
    "total_and_part": 0.35,
    "fixed_by": 0.28,
    "near_copy": 0.62,
}
# Under these rules one of the two columns can stand for both.
COPIES = ("same_quantity", "code_and_label")
# Under these, charts of the one column would look like charts of the other.
KIN = ("same_order", "near_copy", "same_clock")


@dataclass(frozen=True)
class Trivial:
    rule: str
    sentence: str


def determines(a: Ints, b: Ints) -> bool:
    """Whether equal codes in `a` go with equal codes in `b`, often enough to be no accident."""
    both = (a >= 0) & (b >= 0)
    a, b = a[both], b[both]
    if not len(a):
        return False
    last = np.full(a.max() + 1, -1)
    last[a] = b
    repeats = len(a) - np.count_nonzero(last >= 0)
    chance_clashes = repeats * (1 - ((np.bincount(b) / len(b)) ** 2).sum())
    return bool(chance_clashes >= 4 and np.count_nonzero(last[a] != b) <= 0.005 * chance_clashes)


def _correlation(x: Floats, y: Floats) -> float:
    both = ~np.isnan(x + y)
    if both.sum() < 3:
        return 0.0
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(np.corrcoef(x[both], y[both])[0, 1]))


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
        return all(
            c.kind is Kind.TIME or name_words(c.name) & CLOCK_WORDS for c in (self.a, self.b)
        )

    @cached_property
    def rank_correlation(self) -> float:
        if not (self.a.continuous and self.b.continuous) or self.link.strength < 0.6:
            return 0.0
        return abs(_correlation(*(coded(self.data, c).ranks for c in (self.a, self.b))))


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
    unexplained = 1 - _correlation(a.sample, b.sample) ** 2
    # Rounding to a step s adds a variance of s² / 12.
    rounding = sum(recording_step(c) ** 2 / 12 / c.sample_present.var() for c in (a, b))
    strict = pair.runs_in_time or len(a.sample_present) < 12
    if unexplained > (1e-6 if strict else min(0.01, 5e-4 + 1.5 * rounding)):
        return None
    if np.array_equal(a.sample, b.sample, equal_nan=True):
        return "{1} is a copy of {0}.".format(*pair.names)
    return "{} and {} are the same quantity on two scales.".format(*pair.names)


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
    if (
        "total" in name_words(total.name)
        and pair.rank_correlation > 0.6
        and part.kind is Kind.NUMBER
    ):
        within = not np.any(part.sample > total.sample) and part.low >= 0
        if within and total.adds_across and part.role is not ColumnRole.RATE:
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
    if abs(_correlation(pair.a.sample, pair.b.sample)) > 0.9:
        return "{} and {} move almost in step: each nearly repeats the other.".format(*pair.names)
    return None


RULES: tuple[Callable[[Pair], str | None], ...] = (
    *(date_part, same_quantity, code_and_label, row_order, bands),
    *(same_clock, total_and_part, same_order, fixed_by, near_copy),
)


def find_trivial(data: Dataset, a: Column, b: Column, link: Dependence) -> Trivial | None:
    """The first rule that explains the pair away."""
    # Categories with a few rows each are pooled by the tests, so a link may have gone unseen.
    pooled = not a.continuous and not b.continuous and a.table.rows < 500
    if link.strength < WEAKEST and link.z < 5 and not pooled:
        return None
    pairs = Pair(data, a, b, link), Pair(data, b, a, link)
    for rule in RULES:
        for pair in pairs:
            if sentence := rule(pair):
                return Trivial(rule.__name__, sentence)
    return None
