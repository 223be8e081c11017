"""Sums of squares and products by group, from which spreads and fitted lines follow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.expressions import Expression, Field, call
from recommender.data.table import Aggregate, Bins, Floats, Groups, Key, spare_name


@dataclass(frozen=True)
class Standardised:
    """A column, or its logarithm, moved and scaled to lie near zero.

    Squares of raw values, such as times in milliseconds, would lose their differences to rounding.
    """

    name: str
    log: bool
    centre: float
    spread: float

    @classmethod
    def of(cls, column: Column, log: bool = False) -> "Standardised":
        values = column.sample_present if len(column.sample_present) else np.array([column.low])
        warp = np.log10 if log else np.asarray
        spread = float(warp(column.high) - warp(column.low))
        centre = float(np.median(warp(values)))
        return cls(column.name, log, centre, spread if 0 < spread < math.inf else 1.0)

    @property
    def expression(self) -> Expression:
        value = call("log10", Field(self.name)) if self.log else Field(self.name)
        return call("/", call("-", value, self.centre), self.spread)

    def apply(self, values: Floats) -> Floats:
        return ((np.log10(values) if self.log else values) - self.centre) / self.spread

    def undo(self, values: Floats) -> Floats:
        values = values * self.spread + self.centre
        return 10**values if self.log else values


def present(column: Column) -> Bins:
    """A key of one slot, which leaves out the rows that have no value in the column."""
    return Bins(column.name, 0, 1, 1)


def power_sums(
    data: Dataset, keys: Sequence[Key], terms: Sequence[Sequence[Standardised]]
) -> tuple[Groups, list[Floats]]:
    """The groups, with the range of the first column, and the sum of each product of columns.

    The keys must leave out the rows that lack any of those columns.
    """

    def count() -> tuple[Groups, list[Floats]]:
        table, sums = data.table, list[Aggregate]()
        for first, *others in terms:
            product, name = first.expression, spare_name(table)
            for factor in others:
                product = call("*", product, factor.expression)
            table = table.derive(name, product)
            sums.append((name, "sum"))
        leading = terms[0][0].name
        groups = table.group(keys, [(leading, "min"), (leading, "max"), *sums])
        return groups, [groups.aggregates[one] for one in sums]

    return data.cached(("power sums", tuple(keys), tuple(map(tuple, terms))), count)
