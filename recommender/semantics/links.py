"""Lists of links: two columns that name things of one sort, and perhaps a weight."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.semantics.lexicon import has_word, listed, means, mentions, words_of

STARTS, ENDS = ("link_start", "link_from"), ("link_end", "link_to")
FEWEST_NODES = 8
# Columns that are named as ends need less evidence from their values.
FEWEST_NAMED_NODES = 4
# The share of the shorter list of names that must also be in the other.
SHARED = 0.3
# A wider table is about more than its pairs, unless they are named as ends.
WIDEST_UNNAMED = 6
_MOST_COMPARED = 12

Ends = tuple[Column, Column]


@dataclass(frozen=True)
class LinkList:
    """`once` says that a pair has one row. Otherwise rows are events, such as flights."""

    start: Column
    end: Column
    weight: Column | None
    once: bool

    @property
    def columns(self) -> tuple[Column, ...]:
        return (self.start, self.end, *([self.weight] if self.weight else []))


def link_list(data: Dataset) -> LinkList | None:
    """The links that the table lists, judged by its sample. A tree is no list of links."""

    def find() -> LinkList | None:
        tree = data.tree
        if (tree is not None and not tree.incidental) or (ends := link_ends(data)) is None:
            return None
        if tree is not None and {column.name for column in ends} == set(tree.columns):
            return None
        once = _is_each_once(_pairs(*ends))
        return LinkList(*ends, _weight(data, ends, once), once)

    return data.cached("link list", find)


def link_ends(data: Dataset) -> Ends | None:
    """The columns in which links start and end. It needs no roles, so reading may ask it."""
    starts, ends = (
        [c for c in data.columns if _is_named(c, side) and can_name_nodes(c)][:4]
        for side in (STARTS, ENDS)
    )
    named = ((a, b) for a in starts for b in ends if a is not b and _name_one_sort(data, a, b))
    if (found := next(named, None)) is not None or len(data.columns) > WIDEST_UNNAMED:
        return found
    found = paired_once(data)
    # Where one column lists each thing once, the other only describes it, as a manager does.
    repeated = found and all(c.sample_distinct < 0.9 * len(c.sample_present) for c in found)
    return found if repeated else None


def paired_once(data: Dataset) -> Ends | None:
    """Two columns that name things of one sort, with a row for each pair that is linked."""
    named = [c for c in data.columns if not c.continuous and c.sample_distinct >= FEWEST_NODES / 2]
    # Two columns of numbers from 1 up share their values by chance, unless they are named as ends.
    named = [c for c in named if _names_things(c) or mentions(c.name, "link_start", "link_end")]
    named = [column for column in named if column.order is None and column.chartable]
    values = {column: set(column.sample_present.tolist()) for column in named[:_MOST_COMPARED]}
    for at, a in enumerate(values):
        for b in list(values)[at + 1 :]:
            shared, nodes = len(values[a] & values[b]), len(values[a] | values[b])
            if nodes < FEWEST_NODES or shared < SHARED * min(len(values[a]), len(values[b])):
                continue
            pairs = Counter(zip(a.sample.tolist(), b.sample.tolist(), strict=True))
            if _is_each_once(pairs) and _loops(pairs) <= 0.2:
                return (b, a) if mentions(b.name, "link_start") else (a, b)
    return None


def can_name_nodes(column: Column) -> bool:
    return not column.continuous or column.whole


def in_direction(a: Column, b: Column) -> Ends:
    """The start before the end, if their names tell which is which."""
    return (b, a) if are_named_ends(b, a) and not are_named_ends(a, b) else (a, b)


def are_named_ends(start: Column, end: Column) -> bool:
    return _is_named(start, STARTS) and _is_named(end, ENDS)


def stated_direction(data: Dataset) -> bool | None:
    """Whether links are directed, where a column says so in every row, as Gephi's files do."""
    for column in data.columns:
        if column.kind is Kind.CATEGORY and column.sample_distinct == 1:
            said = " ".join(words_of(str(column.sample_present[0])))
            if said in listed("directed", "undirected"):
                return said in listed("directed")
    return None


def is_strength(column: Column) -> bool:
    """Whether the values of a repeated link add up, as passengers do and distances do not."""
    named = has_word(column.name, "link_weight") and not mentions(
        column.name, "average", "relative"
    )
    return column.adds_across or named


def has_several_starts(start: Column, end: Column) -> bool:
    """Whether links from different things end at one, which no tree allows."""
    links = {(a, b) for a, b in _pairs(start, end) if a != b}
    return len({b for _, b in links}) < len(links)


def _is_named(column: Column, side: tuple[str, str]) -> bool:
    return has_word(column.name, *side)


def _names_things(column: Column) -> bool:
    return column.sample.dtype == object and not str(column.sample_present[0]).isdigit()


def _pairs(a: Column, b: Column) -> Counter[tuple[str, str]]:
    """How many sampled rows have each pair of labels."""
    whole = (a.sampled.codes >= 0) & (b.sampled.codes >= 0)
    pairs = Counter[tuple[str, str]]()
    rows = zip(a.sample[whole].tolist(), b.sample[whole].tolist(), strict=True)
    for (x, y), count in Counter(rows).items():
        pairs[a.label(x), b.label(y)] += count
    return pairs


def _is_each_once(pairs: Counter[Any]) -> bool:
    return len(pairs) >= 0.9 * pairs.total()


def _loops(pairs: Counter[Any]) -> float:
    """The share of the rows that link a thing to itself."""
    return sum(count for (x, y), count in pairs.items() if x == y) / max(pairs.total(), 1)


def _name_one_sort(data: Dataset, a: Column, b: Column) -> bool:
    """For columns named as ends: whether their values bear that out."""
    pairs = _pairs(a, b)
    starts, ends = {x for x, _ in pairs}, {y for _, y in pairs}
    fewer, shared = min(len(starts), len(ends)), len(starts & ends)
    if fewer < 2 or len(starts | ends) < FEWEST_NAMED_NODES:
        return False
    if _loops(pairs) > 0.5 or (a.order and b.order):
        return False
    # A sample of a large, sparse network meets few nodes at both ends.
    overlap = shared >= max(2, SHARED * fewer) or (data.rows > len(a.sample) and shared >= 50)
    if not any(char.isalpha() for name in list(starts)[:20] for char in name):
        return overlap and fewer >= FEWEST_NAMED_NODES and _are_numbered_nodes(a, b, pairs)
    if overlap:
        return True
    # Flights from three airports to a hundred others share no name, but a way of writing them.
    codes = {len(name) if re.fullmatch("[A-Z]{2,5}", name) else 0 for name in starts | ends}
    alike = (len(codes) == 1 and 0 not in codes) or _same_subject(a, b)
    return alike and len(starts | ends) >= FEWEST_NODES and has_several_starts(a, b)


def _same_subject(a: Column, b: Column) -> bool:
    """As "origin city" and "destination city" have, or "exporter" and "importer"."""
    rest = [set(words_of(c.name)) - listed(*STARTS, *ENDS).keys() for c in (a, b)]
    places = all(mentions(column.name, "place") for column in (a, b))
    traders = has_word(a.name, "link_from") and not has_word(a.name, "range_end")
    traders = traders and has_word(b.name, "link_to") and not rest[0]
    return rest[0] == rest[1] and (places or traders)


def _are_numbered_nodes(a: Column, b: Column, pairs: Iterable[tuple[str, str]]) -> bool:
    """Numbers under "from" and "to" are more often the ends of a range, a time or a score."""
    if all(has_word(column.name, "identifier", "node_key") for column in (a, b)):
        return True
    if not (means(a.name, "link_start") and means(b.name, "link_end")):
        return False
    rising = all((len(x), x) <= (len(y), y) for x, y in pairs)
    return not (rising and has_word(a.name, "range_end"))


def _weight(data: Dataset, ends: Ends, once: bool) -> Column | None:
    """A number that is named as a strength or adds up; in a plain list of pairs, the first."""
    numbers = [c for c in data.chartable(Kind.NUMBER) if c not in ends]
    numbers = [c for c in numbers if c.role is not ColumnRole.CODE]
    named = [c for c in numbers if _is_named_weight(c) or c.role is ColumnRole.AMOUNT]
    if named := [c for c in named if c.low >= 0 or once]:
        return max(named, key=_is_named_weight)
    other = ("measurement", "calendar", "ordinal", "latitude", "longitude", "price")
    plain = once and len(data.columns) <= WIDEST_UNNAMED
    return next((c for c in numbers if plain and not mentions(c.name, *other)), None)


def _is_named_weight(column: Column) -> bool:
    return has_word(column.name, "link_weight") and is_strength(column)
