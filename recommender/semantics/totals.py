"""Rows that are totals of other rows: "World" among countries, "All" among products."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import Aggregate, Floats, Levels
from recommender.semantics import places
from recommender.semantics.arithmetic import rounding
from recommender.semantics.grain import cells, grain_of, groups_of
from recommender.semantics.lexicon import means, mentions
from recommender.semantics.naming import may_add_up

MOST_VALUES, MOST_NUMBERS = 5_000, 8
# An unnamed row counts as a total if luck would make one so seldom in a table like this.
BY_CHANCE = 0.005
# A total that is named as one may miss or exceed its parts by this share.
LOOSE = 0.1


@dataclass(frozen=True)
class Totals:
    """The `values` of `column` whose rows hold others. That of `grand` holds all."""

    column: str
    values: tuple[str, ...]
    grand: str | None = None


@dataclass(frozen=True)
class _Sums:
    """For each label in the order of the file, the sum of some number columns."""

    labels: list[str]
    sums: Floats
    rows: Floats
    slack: Floats

    @property
    def half_step(self) -> Floats:
        """Half the step between possible sums. Round thousands often match by luck."""
        whole = np.where(np.abs(self.sums) < 2**53, self.sums, 1).astype(np.int64)
        return np.where(self.slack == 0.5, np.gcd.reduce(whole, axis=1).clip(1) / 2, self.slack)


def totals_of(data: Dataset) -> tuple[Totals, ...]:
    """The totals in the unfiltered table, whether or not a filter has left them."""
    data = data.unfiltered

    def find() -> tuple[Totals, ...]:
        grain, groups = grain_of(data), groups_of(data)
        texts = [c for c in groups if c.sample.dtype == object]
        # Among single events, a row is a total only if it is named as one.
        listed = [c for c in texts if (grain and c in grain.keys) or _names_a_total(c)]
        listed = [column for column in listed if column.has_at_most(MOST_VALUES)]
        return tuple(filter(None, (_totals_in(data, column) for column in listed)))

    return data.cached("totals", find)


def _names_a_total(column: Column) -> bool:
    return any(means(str(value), "all") for value in set(column.sample_present[:1_000].tolist()))


def _sums(data: Dataset, column: Column) -> _Sums:
    numbers = [c for c in data.chartable(Kind.NUMBER) if may_add_up(c)]
    numbers = sorted(numbers, key=lambda c: -len(c.sample_present))[:MOST_NUMBERS]
    first_seen = [
        *column.sample_present.tolist(),
        *column.table.frequencies(column.name, MOST_VALUES).values,
    ]
    key = Levels(column.name, tuple(dict.fromkeys(first_seen)))
    asked: list[Aggregate] = [(number.name, "sum") for number in numbers]
    groups = data.group([key], asked)
    sums = np.array([groups.dense([key], one) for one in asked]).reshape(-1, key.slots)
    slack = np.array([rounding(number.sample_present) for number in numbers])
    return _Sums([*map(str, key.values)], sums, groups.dense([key]).astype(float), slack)


def _totals_in(data: Dataset, column: Column) -> Totals | None:
    table = _sums(data, column)
    labels, sums = table.labels, table.sums
    if len(labels) < 3:
        return None
    regions = _regions(data, column, table)
    found = set(regions)
    for _ in range(3):
        rest = [at for at in range(len(labels)) if at not in found]
        more = {*_grand_total(table, rest), *_subtotals(table, rest)}
        if not more:
            break
        found |= more
    # Where nothing adds up, a row of all together can be known only by its name.
    named = {at for at, label in enumerate(labels) if means(label, "all")}
    if not len(sums) and grain_of(data) and table.rows.max() <= 2 * table.rows.min():
        found |= {at for at in named if mentions(labels[at], "total") or len(labels) > 8}
    if not found or len(labels) - len(found) < 2:
        return None
    size = np.abs(sums[0]) if len(sums) else np.isin(np.arange(len(labels)), list(named)) * 1.0
    order = sorted(found, key=lambda at: -size[at])
    parts = size.sum() - size[order].sum()
    grand = labels[order[0]] if size[order[0]] >= (1 - LOOSE) * parts and size[order[0]] else None
    return Totals(column.name, tuple(labels[at] for at in order), grand)


def _regions(data: Dataset, column: Column, table: _Sums) -> set[int]:
    """In a list of countries, the groups of them: known by name, or by having no ISO code."""
    labels = table.labels
    if len(labels) < 8 or not places.are_countries(labels):
        return set()
    regions, countries = places.regions_and_countries(labels)
    named = regions | {x for x in labels if means(x, "all") or mentions(x, "bloc")}
    # Where no group is known by name, what lacks a code is more likely a former country.
    named |= _without_a_code(data, column) if named else set()
    named |= {label for label in labels if label.partition(" (")[0] in named}
    # A small territory may lack a code too.
    size = np.abs(table.sums).sum(axis=0)
    large = np.flatnonzero(size >= np.median(size)).tolist()
    return {at for at in large if labels[at] in named - countries}


def _without_a_code(data: Dataset, column: Column) -> set[str]:
    """The labels that have no ISO code, if a column beside them gives one for most."""
    known = places.country_codes()
    _, first = np.unique(cells(data, [column]), return_index=True)
    for other in data.columns:
        if other is not column and not other.continuous:
            coded = np.array([value in known for value in other.sample[first].tolist()])
            if coded.mean() >= places.COUNTRY_SHARE:
                return set(map(str, column.sample[first][~coded].tolist()))
    return set()


def _allowed(table: _Sums, terms: Floats | float) -> Floats:
    """How far rounding may move a sum of so many rows, for each number column."""
    return table.slack[:, None] * np.minimum(terms, 3 * np.sqrt(terms))


def _grand_total(table: _Sums, rest: Sequence[int]) -> Iterator[int]:
    """The value that holds all the others, once or, beside subtotals, twice or three times."""
    if len(rest) < 3 or not len(table.sums):
        return
    sums = table.sums[:, rest]
    votes = np.bincount(np.abs(sums).argmax(axis=1))
    top = max(
        np.flatnonzero(votes).tolist(),
        key=lambda at: (means(table.labels[rest[at]], "all"), votes[at]),
    )
    own, others = sums[:, top], sums.sum(axis=1) - sums[:, top]
    allowed = _allowed(table, table.rows[rest].sum())[:, 0] + 1e-9 * np.abs(own)
    named = means(label := table.labels[rest[top]], "all") or mentions(label, "total")
    # Of three equal sums each is half of the others, and none is their total.
    stands_out = np.abs(own) > np.abs(np.delete(sums, top, axis=1)).max(axis=1)
    for times in (1, 2, 3):
        gap = np.abs(others - times * own)
        exact = (gap <= allowed) & (own != 0) & (stands_out | (times == 1))
        # Shares of 50, 30 and 20 are parts, and a few small numbers often add up by luck.
        luck = (
            np.prod(np.minimum(4 * (gap + table.half_step) / np.abs(own).clip(1e-300), 1)[exact])
            * times**2
        )
        halves = np.isin(own[exact], (0.5, 50)).all()
        proven = 2 * exact.sum() > len(own) - 1 and luck < BY_CHANCE and not halves
        # Among many rows, one that is called the total and dwarfs the rest needs no exact sum.
        loose = 0.5 if len(rest) > 8 else LOOSE
        near = exact.any() or np.median(gap / np.abs(own).clip(1e-300)) <= loose
        if proven or (named and near):
            yield rest[top]
            return


def _subtotals(table: _Sums, rest: Sequence[int]) -> Iterator[int]:
    """The values that equal a run of their neighbours in the file, after them or before."""
    usable = (table.sums >= 0).all(axis=1) & table.sums.any(axis=1)
    if len(rest) < 4 or not usable.any():
        return
    for order in (np.array(rest), np.array(rest)[::-1]):
        sums = table.sums[usable][:, order]
        running, at = sums.cumsum(axis=1), np.arange(len(order))
        rows = table.rows[order].cumsum()
        wanted = running[0] + sums[0]
        after = np.searchsorted(running[0], wanted).clip(1, len(order) - 1)
        ends = after - (wanted - running[0, after - 1] < running[0, after] - wanted)
        allowed = _allowed(table, np.maximum(rows[ends] - rows[at], 1) + table.rows[order])[usable]
        fits = np.abs(running[:, ends] - running - sums) <= allowed + 1e-9 * sums
        steps = sums / np.maximum(ends - at, 1)
        window = np.maximum(allowed, table.half_step[usable, None])
        luck = np.where(fits, np.minimum(2 * window / steps.clip(1e-300), 1), 1).prod(axis=0)
        named = np.array([mentions(table.labels[i], "total") for i in order.tolist()])
        rare = (luck * 2 * len(order) < BY_CHANCE) | named
        yield from order[(ends - at >= 2) & fits[0] & (fits.mean(axis=0) > 0.5) & rare].tolist()
