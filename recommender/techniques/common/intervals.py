"""Confidence intervals on a measure: where they make sense, and their two ends."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from recommender.data.dataset import Dataset
from recommender.data.moments import Standardised, power_sums, present
from recommender.data.statistics import Combined
from recommender.data.table import Floats, Key
from recommender.metrics.intervals import CONFIDENCE, student_margin, wilson_interval
from recommender.plotting import words
from recommender.plotting.aggregates import AGGREGATES, Measure
from recommender.techniques.common.references import Guides, left_out
from recommender.techniques.settings import Setting

INTERVAL = f"{CONFIDENCE:.0%} confidence interval"
INTERVALS = Setting(
    "intervals",
    f"{INTERVAL}s",
    "bool",
    "How far an average or a rate may be off, if the rows are a random sample.",
    False,
)


def is_rate(measure: Measure) -> bool:
    """Whether it is a share of rows: of all rows, or of those with a 1 among zeros and ones."""
    column = measure.column
    if column is None:
        return measure.how == "share"
    whole = column.unfiltered
    return measure.how == "mean" and whole.whole and (whole.low, whole.high) == (0, 1)


def obstacle(measure: Measure, combined: bool) -> str:
    """Why the measure has no intervals; nothing if it has."""
    if measure.how == "mean" or is_rate(measure):
        single = not combined and measure.column is not None
        return "each value is a single row, and not an average of several" if single else ""
    way_out = "Use the aggregate " + ("share" if measure.column is None else "mean")
    what = AGGREGATES[measure.how].lower()
    return f"intervals are for averages and rates, and not for “{what}”. {way_out}"


@dataclass(frozen=True)
class Bound(Measure):
    """One end of a measure's interval, counted and laid out just as the measure is."""

    upper: bool = False

    @classmethod
    def of(cls, measure: Measure, upper: bool) -> "Bound":
        return cls(**{f.name: getattr(measure, f.name) for f in fields(Measure)}, upper=upper)

    def by(self, data: Dataset, keys: Sequence[Key]) -> Combined:
        found = super().by(data, keys)
        if self.column is None or is_rate(self):
            rows = self.total if self.column is None else found.rows
            return replace(found, values=wilson_interval(found.values, rows)[self.upper])
        value = Standardised.of(self.column)
        groups, sums = power_sums(data, [*keys, present(self.column)], [[value], [value, value]])
        margin = student_margin(groups.counts.astype(float), *sums) * value.spread
        return replace(found, values=found.values + (margin if self.upper else -margin))


def interval_notes(cause: str, rate: bool, lone: int, mark: str) -> Guides:
    """The `cause` of there being none, or else the method, and how many marks are one row."""
    if cause:
        return left_out("confidence interval", cause)
    method = "Wilson's" if rate else "Student's t"
    notes = [f"The intervals are {method} intervals, which take the rows for a random sample."]
    if lone:
        verbs = ("rests", "has") if lone == 1 else ("rest", "have")
        notes.append(
            f"{words.count(lone, mark)} {verbs[0]} on one row, and {verbs[1]} no interval."
        )
    return Guides(notes=tuple(notes))


def interval_columns(name: str, low: Floats, high: Floats) -> list[tuple[str, Floats]]:
    """The two ends, as columns of a chart's values."""
    ends = (("lower", low), ("upper", high))
    return [(f"{name} ({end} {CONFIDENCE:.0%} bound)", np.asarray(cells)) for end, cells in ends]
