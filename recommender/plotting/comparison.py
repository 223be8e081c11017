"""The values that a chart sets side by side, and what can truly be said of their extremes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.conditions import RANKED
from recommender.data.dataset import Dataset
from recommender.data.table import Bins, Floats, Ints, Months, Value
from recommender.plotting import words
from recommender.plotting.aggregates import Measure
from recommender.plotting.groups import Grouping
from recommender.properties import cached_property
from recommender.semantics.row_nouns import ROW, Noun

# An average or a share is thin on at most so many rows, where others have `MANY` times as many.
FEW_FOR_AVERAGE, FEW_FOR_SHARE, MANY = 4, 9, 5

Flags = NDArray[np.bool_]


def few_rows(measure: Measure) -> int:
    """Up to how many rows the measure may be luck. A total is exact however few there are."""
    return FEW_FOR_AVERAGE if measure.how in ("mean", "median", "ratio") else 0


def _thin_up_to(rows: Floats, few: int) -> float:
    rising = np.sort(rows)
    usual = rising[np.searchsorted(rising.cumsum(), rising.sum() / 2)] if len(rows) else 0
    return min(few, usual / MANY)


def is_thin(rows: Floats, few: int) -> Flags:
    """Which marks rest on a few rows, while the typical row is in a mark of many."""
    return (rows > 0) & (rows <= _thin_up_to(rows, few))


def keeps_only_the_top(data: Dataset) -> bool:
    return any(condition.op in RANKED for condition in data.conditions)


@dataclass(frozen=True)
class Dimension:
    """Each mark's slot in a column. `value` gives what a filter calls a slot, if it can.

    Where the slots are ranges of values, `edges` holds their borders.
    """

    column: Column
    slots: Ints
    label: Callable[[int], str]
    value: Callable[[int], Value | None]
    edges: Floats | None = None

    @classmethod
    def of(cls, groups: Grouping, slots: Ints) -> "Dimension":
        def value(slot: int) -> Value | None:
            condition = groups.conditions([slot])[0] if slot < groups.named else None
            return condition and condition.value[0]

        edges = groups.key.edges() if isinstance(groups.key, Bins | Months) else None
        return cls(groups.column, slots, groups.labels.__getitem__, value, edges)


@dataclass(frozen=True)
class Comparison:
    """A value for each mark, and the rows behind it. `partial` says that some are not shown."""

    dimensions: tuple[Dimension, ...]
    values: Floats
    rows: Floats
    few: int = 0
    partial: bool = False
    noun: Noun = ROW

    @classmethod
    def of(
        cls,
        data: Dataset,
        axes: list[tuple[Grouping, Ints]],
        values: Floats,
        rows: Floats,
        few: int,
    ) -> "Comparison":
        """From a grid with an axis for each grouping's slots, without "Other" and the missing."""
        shape = [len(slots) for _, slots in axes]
        values, rows = values.reshape(shape), rows.reshape(shape)
        places = np.nonzero(~np.isnan(values))
        slots = [own[at] for (_, own), at in zip(axes, places, strict=True)]
        groupings = [groups for groups, _ in axes]
        named = np.all([own < g.named for g, own in zip(groupings, slots, strict=True)], axis=0)
        dimensions = (Dimension.of(g, own[named]) for g, own in zip(groupings, slots, strict=True))
        partial = keeps_only_the_top(data) or any(groups.folded for groups in groupings)
        marks = values[places][named], rows[places][named]
        return cls((*dimensions,), *marks, few, partial, words.row_noun(data))

    @property
    def thin_up_to(self) -> float:
        return _thin_up_to(self.rows, self.few)

    @cached_property
    def thin(self) -> Flags:
        return is_thin(self.rows, self.few)

    def label(self, at: int) -> str:
        longest = 40 if len(self.dimensions) == 1 else 24
        return " with ".join(words.brief(d.label(d.slots[at]), longest) for d in self.dimensions)

    def strays(self, margin: float = 0.0) -> Ints:
        """The thin marks beyond all the others by this share of their range, the furthest first."""
        if not self.thin.any():
            return np.empty(0, np.int64)
        solid = self.values[~self.thin]
        beyond = np.maximum(self.values - solid.max(), solid.min() - self.values)
        order = np.argsort(-beyond, kind="stable")
        return order[beyond[order] > margin * np.ptp(solid)]

    @cached_property
    def _judged(self) -> Flags:
        """The marks that a claim is about: thin ones count only where nothing else would."""
        return ~self.thin if np.count_nonzero(~self.thin) > 1 else np.ones_like(self.thin)

    def ends(self) -> tuple[Ints, Ints] | None:
        """The marks with the highest value, and those with the lowest."""
        if len(judged := np.flatnonzero(self._judged)) < 2:
            return None
        values = self.values[judged]
        return judged[values == values.max()], judged[values == values.min()]

    def basis(self, at: int) -> str:
        """What must be added to a thin mark's value."""
        return f", from only {self.noun.counted(int(self.rows[at]))}" if self.thin[at] else ""

    def hedged(self, claim: str) -> str:
        """The claim, limited to the marks of which it is true."""
        passed_over = not self._judged.all() and len(self.strays()) > 0
        limits = " shown" * self.partial + f" with more than a few {self.noun.many}" * passed_over
        return f"Among those{limits}: {claim}" if limits else claim

    def extremes(self, title: str, measure: Measure) -> str:
        """A sentence naming the highest and the lowest."""
        if (ends := self.ends()) is None:
            return ""
        high, low = (measure.show(self.values[tied[0]]) + self.basis(tied[0]) for tied in ends)
        opening = f"{title} {words.agreeing(title)}"
        if ends[0][0] == ends[1][0]:
            return self.hedged(f"{opening} the same throughout ({high}).")
        top, bottom = (words.listing([*map(self.label, tied.tolist())], 2) for tied in ends)
        return self.hedged(f"{opening} highest for {top} ({high}) and lowest for {bottom} ({low}).")
