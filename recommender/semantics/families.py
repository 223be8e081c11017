"""Columns that are one family, and so belong in one chart: countries, answers, plan and actual."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.semantics import places
from recommender.semantics.arithmetic import identities
from recommender.semantics.lexicon import concepts, mentions, words_of
from recommender.semantics.roles import is_flag

# How many times the smallest member may go into the largest, with a sign of kinship and without.
APART, APART_BY_SIZE_ALONE = 60, 25
# Each column that is named as a total is compared with every other number.
MOST_TOTALS = 100
_NEUTRAL = frozenset({"total", "plan", "answer", "place", "other", "yes", "no", "plain", "class"})


@dataclass(frozen=True)
class Family:
    """`kinship` is the evidence. `shares` of one row make up the whole."""

    members: tuple[Column, ...]
    kinship: Literal["shares", "parts", "names", "size"]


def total_columns(data: Dataset) -> dict[str, tuple[str, ...]]:
    """The columns that hold others, each with those that it is known or said to hold."""
    data = data.unfiltered

    def find() -> dict[str, tuple[str, ...]]:
        found = {i.result: i.terms for i in identities(data) if i.form == "sum"}
        numbers = [c for c in data.chartable(Kind.NUMBER) if c.adds_across and c.low >= 0]
        named = [c for c in numbers if mentions(c.name, "total", "all")]
        samples = np.array([column.sample for column in numbers] if named else [])
        for total in named[:MOST_TOTALS]:
            if total.name not in found:
                above = np.count_nonzero(samples > total.sample, axis=1)
                within = [c for c, more in zip(numbers, above, strict=True) if not more]
                within.remove(total)
                if len(within) > 2:
                    found[total.name] = tuple(column.name for column in within)
        return found

    return data.cached("total columns", find)


def family_of(data: Dataset, numbers: Sequence[Column]) -> Family | None:
    """The largest family among these columns."""
    numbers = [column for column in numbers if len(column.sample_present)]
    if len(numbers) < 2:
        return None
    totals = total_columns(data)
    # Revenue is the sum of cost and profit, but it is named as a thing of its own.
    named = {c for c in numbers if mentions(c.name, "headline") and not mentions(c.name, "total")}
    plain = [column for column in numbers if column.name not in totals or column in named]
    alike: dict[tuple[object, ...], list[Column]] = defaultdict(list)
    for column in plain:
        alike[column.unit, _nature(column)].append(column)
    found = [f for members in alike.values() for f in _families(members, len(plain), totals)]
    return max(found, key=lambda family: len(family.members), default=None)


def _nature(column: Column) -> ColumnRole:
    """A column of which nothing is known may be of a kind with amounts."""
    unknown = column.role is ColumnRole.MEASUREMENT and not concepts(column.name) - _NEUTRAL
    return ColumnRole.AMOUNT if unknown else column.role


def _families(
    members: list[Column], among: int, totals: dict[str, tuple[str, ...]]
) -> Iterator[Family]:
    if len(members) < 2 or members[0].role in (ColumnRole.CODE, ColumnRole.COORDINATE):
        return
    names, rows = (
        [column.name for column in members],
        np.nansum([c.sample for c in members], axis=0),
    )
    typical = np.median(rows)
    if (
        any(abs(typical - whole) <= 0.03 * whole for whole in (1, 100))
        and rows.std() <= 0.03 * typical
    ):
        yield Family((*members,), "shares")
        return
    held = set[str]().union(*totals.values())
    parts = [c for c in members if c.name in held and c.low >= 0]
    if len(parts) > 1 and not any(mentions(c.name, "cost", "profit") for c in parts):
        yield Family((*parts,), "parts")
    if places.are_countries(names) if len(names) > 2 else False:
        yield Family((*members,), "names")
    if members[0].unit == "%" and len(members) >= 0.75 * among:
        yield Family((*members,), "names")
    kin: dict[object, list[Column]] = defaultdict(list)
    for column in members:
        for sign in _signs(column):
            kin[sign].append(column)
    yield from (
        Family((*own,), "names") for own in kin.values() if len(own) > 1 and _within(own, APART)
    )
    unnamed = [column for column in members if not concepts(column.name) - _NEUTRAL]
    running = members[0].role is ColumnRole.RUNNING_TOTAL
    if len(unnamed) >= max(2, 0.75 * among) and (running or _within(unnamed, APART_BY_SIZE_ALONE)):
        yield Family((*unnamed,), "size")


def _signs(column: Column) -> set[object]:
    """What a column may share with its kin: a word, a sort of name, a form such as "2023"."""
    named = concepts(column.name)
    signs: set[object] = {word for word in words_of(column.name) if len(word) > 3}
    signs |= {("concept", concept) for concept in named & {"plan", "answer"}}
    signs |= {"money"} if column.is_money or named & {"headline", "cost", "profit"} else set()
    return signs | {("form", re.sub(r"\d+", "0", column.name))}


def _within(members: Sequence[Column], factor: float) -> bool:
    sizes = [np.abs(column.sample_present).mean() for column in members]
    return bool(max(sizes) <= factor * min(sizes))


def answer_sets(data: Dataset) -> list[tuple[Column, ...]]:
    """Category columns that are answered on one scale, the largest set first."""
    sets: list[tuple[set[str], list[Column]]] = []
    for column in data.chartable():
        scaled = column.order is not None or is_flag(column) or _is_rating(column)
        if scaled and 2 <= column.sample_distinct <= 11:
            labels = {column.label(value) for value in set(column.sample_present.tolist())}
            for known, members in sets:
                if members[0].kind is column.kind and len(labels & known) >= 0.7 * max(
                    len(labels), len(known)
                ):
                    known |= labels
                    members.append(column)
                    break
            else:
                sets.append((labels, [column]))
    return sorted(((*members,) for _, members in sets if len(members) > 1), key=len, reverse=True)


def _is_rating(column: Column) -> bool:
    """Whole numbers from 0 or 1 up to 5, 7 or 10."""
    fits = column.whole and column.low in (0, 1, 2) and column.high in (4, 5, 6, 7, 9, 10)
    return fits and not column.adds_across
