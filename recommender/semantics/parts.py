"""Parts of a total over time: what an area chart can stack."""

from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.semantics.families import family_of
from recommender.semantics.grain import clock_of, decides
from recommender.semantics.lexicon import mentions
from recommender.semantics.shapes import Shape, meaning_of
from recommender.semantics.totals import totals_of
from recommender.semantics.units import direction_of, scenarios_of, units_of

FEWEST_TIMES, FEW_PARTS = 4, 5
# The share of the total that must have moved between parts, and how far beyond chance.
SHIFT, SHIFT_Z = 0.12, 4
# Columns of these concepts overlap, or are set against each other.
_NO_PARTS = ("plan", "profit", "total")


@dataclass(frozen=True)
class Parts:
    """One number split `by` a category, several `numbers` that are parts, or rows counted."""

    time: Column
    numbers: tuple[Column, ...]
    by: Column | None = None

    @property
    def columns(self) -> tuple[Column, ...]:
        return (self.time, *self.numbers, *filter(None, [self.by]))


def parts_of(data: Dataset) -> Parts | None:
    """The main thing that is known to add up, with its parts; None if there is no such thing."""
    return data.cached("parts over time", lambda: _parts(data))


def _parts(data: Dataset) -> Parts | None:
    clock = clock_of(data)
    if clock is None or clock.sample_distinct < FEWEST_TIMES:
        return None
    meaning = meaning_of(data)
    if meaning.clock is None or meaning.shape not in (Shape.SERIES, Shape.PANEL, Shape.RECORDS):
        return None
    if meaning.shape is Shape.SERIES:
        family = family_of(data, meaning.numbers)
        if family is None or any(mentions(c.name, *_NO_PARTS) for c in family.members):
            return None
        roles = {column.role for column in family.members}
        # Revenue and cost are alike in being money, but make no total.
        sides = {mentions(column.name, "cost") for column in family.members}
        alike = len(roles) == len(sides) == 1 and family.members[0].adds_across
        summed = family.kinship in ("shares", "parts") or (alike and len(family.members) > 2)
        return Parts(clock, family.members) if summed else None
    mixed = {name for units in units_of(data) for name in units.measured}
    numbers = [c for c in meaning.numbers if c.adds_across and c.name not in mixed][:1]
    if meaning.shape is Shape.RECORDS:
        numbers = [column for column in numbers if column.role is ColumnRole.AMOUNT]
    elif not numbers:
        return None
    rivals = {one.column for one in (direction_of(data), scenarios_of(data)) if one}
    groups = [c for c in meaning.groups if c.kind is Kind.CATEGORY and c.name not in rivals]
    totalled = {totals.column for totals in totals_of(data)} if groups else set()

    def awkwardness(column: Column) -> tuple[bool, int, bool]:
        count = column.sample_distinct
        return column.name in totalled, max(count, FEW_PARTS), count < 3

    groups = [column for column in groups if 2 * column.sample_distinct <= len(column.sample)]
    if 2 * clock.sample_distinct <= len(clock.sample):
        # A quarter or a season is the whole of its own times, and no part of any other.
        groups = [column for column in groups if not decides(data, clock, column)]
    return Parts(clock, (*numbers,), min(groups, key=awkwardness)) if groups else None


def has_shifted(parts: Parts) -> bool:
    """Whether the parts' shares in the sample's last third differ from those in its first."""
    assert parts.by is not None
    times, labels = (
        parts.time.sample,
        np.unique(parts.by.sample.astype(str), return_inverse=True)[1],
    )
    weights = np.nan_to_num(parts.numbers[0].sample) if parts.numbers else np.ones(len(times))
    early, late = np.nanquantile(times, [1 / 3, 2 / 3])
    shares, variance = [], 0.0
    for own in (weights * (times <= early), weights * (times >= late)):
        if not (total := own.sum()) > 0:
            return False
        shares.append(np.bincount(labels, own) / total)
        variance += shares[-1] * (1 - shares[-1]) * (own @ own) / total**2
    moved = np.abs(shares[1] - shares[0])
    return bool(moved.sum() / 2 >= SHIFT and (moved > SHIFT_Z * np.sqrt(variance)).any())
