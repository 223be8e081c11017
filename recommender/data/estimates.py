"""A table that answers for many rows from a sample of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.expressions import Call, Expression
from recommender.data.table import (
    MOST_GROUPS,
    Aggregate,
    Frequencies,
    Groups,
    Ints,
    Key,
    Summary,
    Table,
    Value,
)
from recommender.errors import ChartfitError

# A shorter table is counted about as soon as an estimate of it could be shown.
ESTIMATED_ROWS = 20_000_000


def estimate_note(sampled: int, rows: int) -> str:
    return f"All numbers are estimates, from a sample of {sampled:,} of the {rows:,} rows."


class SampledTable:
    """A `Table` of `rows` rows. Counts and sums are those of the `sample`, scaled up."""

    # As on an engine, callers are to ask for counts rather than for every row.
    lazy = True

    def __init__(self, sample: Table, rows: int) -> None:
        self.sample, self.rows, self.schema = sample, rows, sample.schema
        self._scale = rows / max(sample.rows, 1)

    @property
    def nbytes(self) -> int:
        return getattr(self.sample, "nbytes", 0)

    def _scaled(self, counts: Any) -> Any:
        return np.rint(np.multiply(counts, self._scale)).astype(np.int64)

    def summary(self, name: str) -> Summary:
        own = self.sample.summary(name)
        return replace(own, missing=int(self._scaled(own.missing)), total=own.total * self._scale)

    def spectrum(self, name: str) -> tuple[Ints, Ints]:
        times, values = self.sample.spectrum(name)
        # Where few values recur, more rows bring more values; elsewhere, more of the same ones.
        if 2 * values.sum() > times @ values:
            return times, self._scaled(values)
        return self._scaled(times), values

    def distinct(self, name: str) -> int:
        return int(self.spectrum(name)[1].sum())

    def frequencies(self, name: str, limit: int) -> Frequencies:
        own = self.sample.frequencies(name, limit)
        return replace(own, counts=self._scaled(own.counts))

    def group(self, keys: Sequence[Key], aggregates: Sequence[Aggregate] = ()) -> Groups:
        own = self.sample.group(keys, aggregates)
        scaled = dict(own.aggregates)
        for (name, how), values in own.aggregates.items():
            if how == "sum":
                scaled[name, how] = values * self._scale
            elif how == "count":
                scaled[name, how] = self._scaled(values).astype(float)
            elif how == "distinct" and self.sample.distinct(name):
                scaled[name, how] = np.rint(
                    values * self.distinct(name) / self.sample.distinct(name)
                )
        return Groups(own.keys, self._scaled(own.counts), scaled)

    def leaders(self, name: str, measure: str, how: str, limit: int) -> tuple[Value, ...]:
        return self.sample.leaders(name, measure, how, limit)

    def nth_largest(self, name: str, rank: int) -> float:
        return self.sample.nth_largest(name, max(round(rank / max(self._scale, 1)), 1))

    def take(self, names: Sequence[str], positions: Ints) -> dict[str, NDArray[Any]]:
        """The sampled rows nearest to those, each once if there are enough."""
        self._check_size(len(positions))
        near, steps = positions * self.sample.rows // max(self.rows, 1), np.arange(len(positions))
        if (spare := self.sample.rows - len(positions)) >= 0:
            apart = np.minimum(np.maximum.accumulate(near - steps), spare) + steps
            return self.sample.take(names, apart)
        every = self.sample.take(names, np.arange(self.sample.rows))
        return {name: values[near] for name, values in every.items()}

    def _check_size(self, rows: int) -> None:
        if rows > MOST_GROUPS:
            raise ChartfitError("This needs every row, so it cannot be estimated from a sample.")

    def filter(self, test: Call, count: Callable[[], int] | None = None) -> "SampledTable":
        passing = self.sample.filter(test)
        return SampledTable(passing, int(self._scaled(passing.rows)))

    def derive(self, name: str, expression: Expression) -> "SampledTable":
        return SampledTable(self.sample.derive(name, expression), self.rows)

    def forget(self) -> None:
        self.sample.forget()

    def source_rows(self) -> Ints:
        self._check_size(self.rows)
        return np.arange(self.rows)
