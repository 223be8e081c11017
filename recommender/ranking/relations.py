"""What is known about a pair of columns, and about a third that may reveal more of it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.samples import count_different
from recommender.data.table import DAY
from recommender.metrics.dependence import Coded, Dependence, association, dependence, required_z
from recommender.ranking.trivial import Trivial, find_trivial
from recommender.semantics.groupings import groups_well
from recommender.semantics.meaning import is_outcome, is_sequence
from recommender.semantics.samples import calendar_parts, coded

# The parts of a date that come round again, with the length of one round in days.
CYCLES = {"month": 365, "day of the week": 7, "hour": 1}


@dataclass(frozen=True)
class Relation:
    """How `y` depends on `x`. `cycle` names the part of a date that it repeats with, if any."""

    x: Column
    y: Column
    link: Dependence
    trivial: Trivial | None = None
    cycle: str = ""

    @property
    def real(self) -> bool:
        return self.link.shape != "none"

    @property
    def strength(self) -> float:
        return self.link.strength if self.real else 0.0


def least_z(data: Dataset) -> float:
    """The same bar for every pair of a dataset, so that no page contradicts another."""
    compared = (column.kind not in (Kind.IDENTIFIER, Kind.TEXT) for column in data.columns)
    return data.cached("least z", lambda: required_z(math.comb(sum(compared), 2)))


def _cause_first(column: Column) -> tuple[bool, ...]:
    time = column.kind is Kind.TIME
    return (
        not time,
        column.continuous,
        not is_sequence(column),
        is_outcome(column),
        not groups_well(column),
    )


def _seasons(data: Dataset, found: Relation) -> Relation:
    """The relation with a calendar cycle in place of the time itself, if that says as much."""
    x, best = found.x, found
    for name, part in calendar_parts(data, x).items():
        if (
            name in CYCLES
            and x.sample_distinct >= 2 * len(part.counts)
            and x.high - x.low > 1.9 * CYCLES[name] * DAY
        ):
            link = dependence(part, coded(data, found.y), least_z(data))
            bar = best.strength * (0.9 if not best.cycle and best.link.shape != "rises" else 1)
            if link.shape != "none" and link.strength > bar:
                best = replace(found, link=replace(link, reverse=False), cycle=name)
    return best


def _relate(data: Dataset, x: Column, y: Column) -> Relation:
    link = dependence(coded(data, x), coded(data, y), least_z(data))
    free = y.continuous and x.kind is Kind.NUMBER and not (is_sequence(x) or groups_well(x))
    if link.reverse and free:
        x, y, link = y, x, replace(link, reverse=False)
    elif link.reverse and x.continuous:
        link = replace(link, shape="pattern", reverse=False)
    found = _seasons(data, Relation(x, y, link))
    return replace(found, trivial=find_trivial(data, x, y, found.link))


def relation(data: Dataset, a: Column, b: Column) -> Relation:
    """The pair's relation on the sample, with the likelier cause as x."""
    x, y = sorted((a, b), key=lambda column: (_cause_first(column), data.place(column)))
    return data.cached(("relation", x.name, y.name), lambda: _relate(data, x, y))


def is_panel(data: Dataset, x: Column, by: Column) -> bool:
    """Whether each pair of values occurs once, as when every country has a row for each year."""
    a, b = coded(data, x), coded(data, by)
    both = (a.codes >= 0) & (b.codes >= 0)
    rows, sizes = int(np.count_nonzero(both)), (len(a.counts), len(b.counts))
    if not 1.8 * max(sizes) <= rows or 0.99 * rows > math.prod(sizes):
        return False
    cells = a.codes[both] * len(b.counts) + b.codes[both]
    return rows - count_different(cells) <= 0.01 * rows


def _beyond(data: Dataset, pair: Relation, third: Column) -> float:
    """How much y differs by the third column once the effect of x is taken out."""
    groups, ranks = coded(data, pair.x).coarse(24) + 1, coded(data, pair.y).ranks
    known = ~np.isnan(ranks)
    sums = np.bincount(groups, np.where(known, ranks, 0))
    left = ranks - (sums / np.bincount(groups, known).clip(1))[groups]
    link = dependence(coded(data, third), Coded.of(left, True), least_z(data))
    return link.strength if link.shape == "curve" else 0.0


def revealed_by(data: Dataset, pair: Relation, third: Column) -> float:
    """How strongly a third column's groups differ in the pair's chart, from 0 to 1."""
    links = [relation(data, column, third) for column in (pair.x, pair.y)]
    if any(link.trivial for link in links):
        return 0.0
    if pair.x.kind is Kind.TIME or groups_well(pair.x):
        # Lines and bars split by a column that x foretells would mostly be empty.
        return 0.0 if links[0].strength > 0.5 else _beyond(data, pair, third)
    x, y = (coded(data, column).coarse(4) for column in (pair.x, pair.y))
    joint = association(np.where((x >= 0) & (y >= 0), 4 * x + y, -1), coded(data, third).slots)
    return max(joint.strength * (joint.z >= least_z(data)), *(link.strength for link in links))
