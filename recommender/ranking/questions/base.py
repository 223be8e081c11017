"""What a question is, and the table that it is put to."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.plotting.axes import LABEL_PITCH
from recommender.properties import cached_property
from recommender.ranking.questions.groups import Groups, merit_for_a_total
from recommender.ranking.rules.suitability import MANY_ROWS
from recommender.semantics.families import Family, family_of, total_columns
from recommender.semantics.grain import decides, every_value
from recommender.semantics.lexicon import mentions
from recommender.semantics.prices import quotes_of
from recommender.semantics.shapes import TABULATED, Meaning, Shape
from recommender.semantics.totals import Totals
from recommender.semantics.units import direction_of
from recommender.spec import ChartSpec, Size
from recommender.techniques.common.aggregates import natural_aggregate

MOST_BARS, MOST_COLOURS = 25, 8
# The latest period is passed over if it has fewer than this share of the usual values.
FILLED = 0.6
MOST_NUMBERS, ALL_BUT_EQUAL = 12, 0.04
# A number with so few values makes stripes of a density map.
BANDS, FEW_VALUES = 8, 100


@dataclass(frozen=True)
class Answer:
    """A chart in the making."""

    technique: str
    encoding: Mapping[str, Column | Sequence[Column] | None]
    where: Sequence[Condition] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    # Whether it is of the table with its total rows.
    with_totals: bool = False
    # What to show if it cannot be read.
    simpler: "Answer | None" = None
    omission: str = ""

    @property
    def roles(self) -> dict[str, Sequence[Column]]:
        given = {role: own for role, own in self.encoding.items() if own}
        return {role: [own] if isinstance(own, Column) else own for role, own in given.items()}

    def spec(self, size: Size) -> ChartSpec:
        names = {role: [column.name for column in own] for role, own in self.roles.items()}
        return ChartSpec(self.technique, names, (*self.where,), size=size, settings=self.settings)


def _all_but_equal(a: Column, b: Column) -> bool:
    gap, size = np.nansum(np.abs(a.sample - b.sample)), np.nansum(np.abs(a.sample))
    return bool(a.adds_across and b.adds_across and 0 < gap < ALL_BUT_EQUAL * size)


@dataclass(frozen=True)
class Subject:
    """A table without its `totals`, what it means, and the plot area."""

    data: Dataset
    meaning: Meaning
    size: Size
    totals: tuple[Totals, ...] = ()

    @cached_property
    def _reported(self) -> list[Column]:
        """Of a period's four prices, the closing one stands for the rest unless one is chosen."""
        quoted = {column for quotes in quotes_of(self.data) for column in quotes.prices[:-1]}
        chosen = self.meaning.numbers[: self.meaning.chosen]
        return [c for c in self.meaning.numbers if c in chosen or c not in quoted]

    @property
    def main(self) -> Column | None:
        return next(iter(self._reported), None)

    @cached_property
    def numbers(self) -> list[Column]:
        """The main number, then rates and the rest in turn, so that neither sort crowds one out.

        One that all but equals an earlier one would give the same charts again.
        """
        kept: list[Column] = []
        for column in self._reported[:MOST_NUMBERS]:
            if not any(_all_but_equal(column, other) for other in kept):
                kept.append(column)
        rates = [column for column in kept[1:] if column.role is ColumnRole.RATE]
        others = [column for column in kept[1:] if column not in rates]
        others.sort(key=lambda column: not mentions(column.name, "profit", "result", "outcome"))
        return [*kept[:1], *rates[:1], *others[:1], *rates[1:], *others[1:]]

    @cached_property
    def family(self) -> Family | None:
        reported = set(self._reported)
        return family_of(self.data, [c for c in self.data.columns if c in reported])

    def is_aside(self, answer: Answer) -> bool:
        """Whether a tabulated table's chart shows neither its main number nor the parts of that."""
        if self.main is None or not answer.roles.get("y") or answer.technique == "scatter":
            return False
        parts = total_columns(self.data).get(self.main.name, ())
        about_it = any(c is self.main or c.name in parts for c in answer.roles["y"])
        about_it &= len(answer.roles["y"]) == 1 or not self.meaning.chosen
        return self.meaning.shape in TABULATED and not about_it and not self.data.periods

    def categories(self, value: Column | None) -> list[Column]:
        """The columns to compare by: those with a readable number of groups that differ most."""
        data, clock = self.data, self.meaning.clock
        codes = [c for c in data.chartable(Kind.NUMBER) if c.role is ColumnRole.CODE]
        direction = direction_of(data)
        found = [
            column
            for column in (*self.meaning.groups, *codes)
            if column is not value and column.name != (direction and direction.column)
            if not (clock and column.order and decides(data, clock, column))
        ]
        return sorted(found, key=lambda c: -merit_for_a_total(Groups.of(data, c, value)))

    def bars(self, label: Column, value: Column | None, where: Sequence[Condition] = ()) -> Answer:
        """A bar for each value of `label`, or for the highest if they cannot all have one."""
        room, rows = self.size[1] // (LABEL_PITCH + 1), self.data.where(*where)
        if (
            value is not None
            and not label.ordered
            and not rows.column(label.name).has_at_most(room)
        ):
            how = {"last": "max"}.get(usual := natural_aggregate(rows, value), usual)
            where = [*where, Condition(label.name, "top", (min(room, MOST_BARS), value.name, how))]
        return Answer("bar", {"x": label, "y": value}, where)

    def points(self, x: Column, y: Column, banded: bool = True) -> Answer:
        """A scatterplot; if that is too crowded, a density map or the average in bands of `x`."""
        axes, settings = {"x": x, "y": y}, {"aggregate": "mean", "bars": BANDS}
        simpler = Answer("bar", axes, settings=settings) if banded else None
        if self.data.rows >= MANY_ROWS and not (banded and x.has_at_most(FEW_VALUES)):
            simpler = Answer("density", axes, simpler=simpler)
        return Answer("scatter", axes, simpler=simpler)

    @property
    def periods(self) -> list[Column]:
        """The columns of a wide table that have values, in the order of time."""
        periods = [c for c in self.data.columns if c.name in self.data.periods and c.present]
        return sorted(periods, key=lambda column: self.data.periods[column.name])

    def latest_period(self) -> Column | None:
        """The last of those that is well filled."""
        most = max((column.present for column in self.periods), default=0)
        return next((c for c in reversed(self.periods) if c.present >= FILLED * most), None)

    def latest(self, value: Column) -> list[Condition]:
        """The filter for the last period in which most rows have this number."""
        if (clock := self.meaning.clock) is None or self.meaning.shape is not Shape.PANEL:
            return []
        periods = self.data.group([every_value(clock)], [(value.name, "count")])
        counts = periods.aggregates[value.name, "count"]
        last = np.flatnonzero(counts >= FILLED * np.median(counts[counts > 0][-12:]))[-1]
        if last == len(counts) - 1:
            return [Condition(clock.name, "latest")]
        return [Condition(clock.name, "==", clock.label(float(periods.keys[0][last])))]


Asker = Callable[[Subject], Iterable[Answer]]


@dataclass(frozen=True)
class Question:
    """`name` is that of its weight. `ask` gives its answers, the best first."""

    name: str
    sentence: str
    shapes: tuple[Shape, ...]
    ask: Asker


def question(sentence: str, *shapes: Shape) -> Callable[[Asker], Question]:
    return lambda ask: Question(ask.__name__, sentence, shapes, ask)
