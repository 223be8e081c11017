"""Which regions a column names, and which of a table's columns name regions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.outlines import Outlines
from recommender.data.table import Ints, Levels
from recommender.semantics import atlas, place_names
from recommender.semantics.atlas import COUNTIES, COUNTRIES, STATES
from recommender.semantics.lexicon import folded, has_word

OWN = "own"
MOST_VALUES = 50_000
# A column is tried on this many of its values before all are looked up.
PROBED = 24
MOST_UNPROBED = 10_000
FEWEST_REGIONS = 4
# The share of values that must match for a column to be taken for regions unasked. Over a third of
# all pairs of letters are countries, so short codes need a header that says so, or many matches.
NAMES_SHARE, CODES_SHARE, BARE_CODES_SHARE = 0.75, 0.85, 0.95
FEWEST_BARE_CODES, FEWEST_BARE_NUMBERS = 12, 50
_HEADERS = {COUNTRIES: "country_header", STATES: "state_header", COUNTIES: "county_header"}


@dataclass(frozen=True, eq=False)
class Regions:
    """A column's values among a set of regions: "countries", "us_states", "us_counties" or "own".

    Each combination of the `keys` that occurs has its `slots` in them, a label, and in `places`
    its region, or -1. `state` is the column that tells counties of one name apart.
    """

    column: Column
    kind: str
    state: Column | None
    keys: tuple[Levels, ...]
    slots: tuple[Ints, ...]
    labels: tuple[str, ...]
    places: Ints
    aggregates: frozenset[str]
    own: Outlines | None = None

    @property
    def outlines(self) -> Outlines:
        return self.own or atlas.outlines(self.kind)

    @property
    def count(self) -> int:
        """How many different regions are named."""
        return len(np.unique(self.places[self.places >= 0]))

    @property
    def unmatched(self) -> list[str]:
        """The labels that are neither regions nor aggregates."""
        lost = (self.labels[at] for at in np.flatnonzero(self.places < 0))
        return [label for label in lost if label not in self.aggregates]

    @property
    def share(self) -> float:
        """The share of the values that match, aggregates aside."""
        found = int(np.count_nonzero(self.places >= 0))
        return found / max(found + len(self.unmatched), 1)

    def entries(self, slots: Sequence[Ints]) -> Ints:
        """Where these combinations of the keys stand in `labels` and `places`."""
        shape = [key.slots for key in self.keys]
        known = np.ravel_multi_index(self.slots, shape)
        return known.searchsorted(np.ravel_multi_index(tuple(slots), shape))

    def places_of(self, slots: Sequence[Ints]) -> Ints:
        return self.places[self.entries(slots)]


def region_column(data: Dataset) -> Regions | None:
    """The column that surely names regions, if any: the finest, and names before codes."""
    data = data.unfiltered

    def merit(found: Regions) -> tuple[bool, int, bool]:
        # Codes often match a few more, but names are what a reader wants to filter by.
        fullest = most[found.kind]
        count = fullest if found.count >= 0.97 * fullest else found.count
        return found.kind == OWN, count, not _are_codes(found.labels[:PROBED])

    def find() -> Regions | None:
        sure = list(filter(None, (recognised(data, column) for column in data.columns)))
        for found in sure:
            most[found.kind] = max(found.count, most.get(found.kind, 0))
        return max(sure, key=merit, default=None)

    most: dict[str, int] = {}
    return data.cached("region column", find)


def recognised(data: Dataset, column: Column) -> Regions | None:
    """The column's regions, if it names some beyond reasonable doubt."""
    data, column = data.unfiltered, column.unfiltered

    def find() -> Regions | None:
        labels = _probe(column)
        kinds = [kind for kind in _kinds(data) if labels and _may_be(data, column, kind, labels)]
        sure = (one for kind in kinds if _is_sure(one := matched(data, column, kind)))
        return max(sure, key=_preference, default=None)

    return data.cached(("recognised regions", column.name), find)


def best_match(data: Dataset, column: Column, state: Column | None = None) -> Regions:
    """The regions that a column names best, however badly."""
    if state is None and (sure := recognised(data, column)):
        return sure
    kinds = (COUNTIES,) if state else _kinds(data)
    return max((matched(data, column, kind, state) for kind in kinds), key=_preference)


def is_worth_matching(data: Dataset, column: Column) -> bool:
    """Far more values than any built-in map has regions are looked up only if a few match."""
    if data.rows <= MOST_UNPROBED or column.distinct <= MOST_UNPROBED:
        return True
    labels = _probe(column)
    return bool(labels) and any(_may_be(data, column, kind, labels) for kind in _kinds(data))


def is_plausible(found: Regions) -> bool:
    """Whether enough of a column matches for a map that was asked for."""
    if found.kind == OWN:
        return _is_sure(found)
    return found.share >= (CODES_SHARE if _are_codes(found.labels) else 0.5)


def _kinds(data: Dataset) -> tuple[str, ...]:
    return (OWN,) * (data.outlines is not None) + (COUNTRIES, STATES, COUNTIES)


def _preference(found: Regions) -> tuple[bool, float, bool, bool]:
    """ "Georgia" and "CA" go by their company, and where that says nothing, by the header."""
    own = found.kind == OWN and _is_sure(found)
    usual = STATES if _are_codes(found.labels[:PROBED]) else COUNTRIES
    matches = np.count_nonzero(found.places >= 0) + 0.5 * len(found.aggregates)
    return own, matches, _is_headed(found.column, found.kind), found.kind == usual


def _probe(column: Column) -> list[str]:
    if column.kind is Kind.TIME or (column.kind is Kind.NUMBER and not column.whole):
        return []
    values = column.sample_present
    spread = values[:: max(len(values) // 200, 1)].tolist()
    return [column.label(value) for value in islice(dict.fromkeys(spread), PROBED)]


def _are_codes(labels: Sequence[str]) -> bool:
    coded = sum(label.isdecimal() or (len(label) <= 3 and label.isascii()) for label in labels)
    return 2 * coded > len(labels)


def _is_headed(column: Column, kind: str) -> bool:
    return kind in _HEADERS and has_word(column.name, _HEADERS[kind])


def _may_be(data: Dataset, column: Column, kind: str, labels: list[str]) -> bool:
    """Whether a few of the column's values make it worth looking all of them up."""
    numbers = all(label.isdecimal() for label in labels)
    if kind == OWN:
        assert data.outlines is not None
        # Small counts would match any numbered outlines.
        return column.kind is not Kind.NUMBER or column.name in data.outlines.properties
    if numbers:
        fips, headed = has_word(column.name, "fips_header"), _is_headed(column, kind)
        if kind == COUNTIES and not all(4 <= len(label) <= 5 for label in labels):
            return fips and headed
        if kind != COUNTIES and not (fips if kind == STATES else headed):
            return False
    elif kind == COUNTIES:
        names = [label.rpartition(",")[0] or label for label in labels]
        if not (_is_headed(column, kind) or has_word(labels[0], "county_header")):
            return "US" in labels[0] and place_names.county(labels[0]) is not None
        return 2 * sum(bool(place_names.counties_named(name)) for name in names) >= len(labels)
    find = {COUNTRIES: place_names.country, STATES: place_names.state}.get(kind, place_names.county)
    return 3 * sum(find(label) is not None for label in labels) >= len(labels)


def _is_sure(found: Regions) -> bool:
    column, labels = found.column, found.labels
    if found.kind == OWN:
        # The table may name more regions than the outlines hold, or fewer.
        return found.share >= 0.5 or found.count > max(len(found.outlines.labels) / 2, 1)
    if found.count < FEWEST_REGIONS or found.count < len(found.aggregates):
        return False
    if not _are_codes(labels):
        return found.share >= NAMES_SHARE
    headed = _is_headed(column, found.kind) or has_word(column.name, "fips_header")
    if labels[0].isdecimal():
        least = 0 if headed else FEWEST_BARE_NUMBERS
        return found.share >= BARE_CODES_SHARE and found.count >= least
    if headed or all(len(label) > 2 and label.isupper() for label in labels):
        return found.share >= CODES_SHARE
    capitals = all(label.isupper() for label in labels if label not in found.aggregates)
    return capitals and found.share >= BARE_CODES_SHARE and found.count >= FEWEST_BARE_CODES


def matched(data: Dataset, column: Column, kind: str, state: Column | None = None) -> Regions:
    """Every value of the unfiltered column, looked up among one kind of regions."""
    data, column = data.unfiltered, column.unfiltered
    key = "regions", column.name, kind, state and state.name
    return data.cached(key, lambda: _matched(data, column, kind, state and state.unfiltered))


def _levels(column: Column, missing: bool = False) -> tuple[Levels, list[str]]:
    values = column.table.frequencies(column.name, MOST_VALUES).values
    return Levels(column.name, values, missing=missing), [*map(column.label, values)]


def _matched(data: Dataset, column: Column, kind: str, state: Column | None) -> Regions:
    key, labels = _levels(column)
    keys, slots, own = [key], [np.arange(len(labels))], None
    state = state if kind == COUNTIES else None
    if kind == OWN:
        assert data.outlines is not None
        own, places = _among_own(data.outlines, column.name, labels)
    else:
        find = {COUNTRIES: place_names.country, STATES: place_names.state}
        codes = [*map(find.get(kind, place_names.county), labels)]
        if kind == COUNTIES and state is None and not all(len(label) > 3 for label in labels):
            state = _state_column(data, column)
        if kind == COUNTIES and not all(label.isdecimal() for label in labels):
            state = state or _state_column(data, column)
            if state is None and (home := _home_state(labels)):
                codes = [place_names.county(label, home) for label in labels]
        if state is not None:
            beside, names = _levels(state, missing=True)
            keys, homes = [key, beside], [*map(place_names.state, names), None]
            slots = list(data.group(keys).keys)
            pairs = list(zip(slots[0].tolist(), slots[1].tolist(), strict=True))
            codes = [place_names.county(labels[a], homes[b]) for a, b in pairs]
            labels = [", ".join([labels[a], *names[b : b + 1]]) for a, b in pairs]
        places = [atlas.places(kind)[code] if code else -1 for code in codes]
    lost = (label for label, place in zip(labels, places, strict=True) if place < 0)
    wholes = frozenset(label for label in lost if place_names.is_aggregate(label, kind))
    return Regions(
        column, kind, state, (*keys,), (*slots,), (*labels,), np.array(places, int), wholes, own
    )


def _state_column(data: Dataset, counties: Column) -> Column | None:
    def names_states(column: Column) -> bool:
        labels = _probe(column) if column is not counties else []
        if not labels or (labels[0].isdecimal() and not _may_be(data, column, STATES, labels)):
            return False
        return sum(place_names.state(label) is not None for label in labels) >= 0.8 * len(labels)

    return next(filter(names_states, data.columns), None)


def _home_state(labels: Sequence[str]) -> str | None:
    """The one state that has counties of nearly all these names."""
    homes = Counter(code[:2] for label in labels for code in place_names.counties_named(label))
    (home, most), (_, second), *_ = [*homes.most_common(2), ("", 0), ("", 0)]
    return home if most >= CODES_SHARE * len(labels) and most > second else None


def _plain(label: str) -> str:
    """Without case, accents, punctuation or the leading zeros of a number."""
    text = "".join(filter(str.isalnum, folded(label))) or label
    return text.lstrip("0") or "0" if text.isdecimal() else text


def _among_own(outlines: Outlines, name: str, labels: Sequence[str]) -> tuple[Outlines, list[int]]:
    """Through the property that matches most labels. Features that share its value are one."""
    wanted = [*map(_plain, labels)]

    def merit(named: str) -> tuple[int, bool]:
        known = {_plain(value) for value in outlines.properties[named] if value}
        return sum(label in known for label in wanted), named == name

    values = outlines.properties[max(outlines.properties, key=merit)]
    place: dict[str | int, int] = {}
    regions = [place.setdefault(_plain(v) if v else at, len(place)) for at, v in enumerate(values)]
    _, first, parts = np.unique(regions, return_index=True, return_counts=True)
    names = [
        outlines.labels[at] if count == 1 else values[at] or ""
        for at, count in zip(first, parts, strict=True)
    ]
    return outlines.merged(np.array(regions), names), [place.get(label, -1) for label in wanted]


def population_column(data: Dataset) -> Column | None:
    """The column that counts the people of a place, if there is one."""
    counts = (c for c in data.chartable(Kind.NUMBER) if has_word(c.name, "people"))
    return min((c for c in counts if c.adds_across), key=lambda c: len(c.name), default=None)
