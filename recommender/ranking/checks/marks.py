"""What a chart does with its rows, in terms that hold for every technique."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.conditions import RELATIVE, Condition
from recommender.data.dataset import Dataset
from recommender.data.table import Bins, Ints, Months, Slotted
from recommender.pipeline.tuning import Tuned
from recommender.plotting.groups import Grouping
from recommender.plotting.periods import finest_unit, period_key
from recommender.properties import cached_property
from recommender.spec import Change
from recommender.techniques.hierarchy.base import TreeTechnique
from recommender.techniques.hierarchy.source import tree_key
from recommender.techniques.roles import NUMBER
from recommender.techniques.view import View

SUMS = ("sum", "share", "running_total")
COUNTS = ("count", "distinct")
_AXES = ("x", "y", "axes", "size")


@dataclass(frozen=True)
class Caution:
    """A way in which a chart may mislead, and the change that ends it, if there is one.

    `otherwise` ends it too, for when the chart's columns must stay as they are.
    """

    rule: str
    text: str
    change: Change | None = None
    otherwise: Change | None = None


@dataclass(frozen=True, eq=False)
class Marks:
    """A tuned chart before any folding: which numbers it combines, how, and within what.

    A table combines each number in its own way, and is looked at for `only` one at a time.
    """

    tuned: Tuned
    only: Column | None = None

    @classmethod
    def each(cls, tuned: Tuned) -> list["Marks"]:
        numbers = tuned.view.all("y") if tuned.technique.name == "table" else ()
        return [cls(tuned, number) for number in numbers] or [cls(tuned)]

    @property
    def view(self) -> View:
        return self.tuned.view

    @property
    def data(self) -> Dataset:
        return self.view.data

    @property
    def technique(self) -> str:
        return self.tuned.technique.name

    def setting(self, name: str) -> Any:
        return self.view.settings.get(name)

    @property
    def is_tree(self) -> bool:
        return isinstance(self.tuned.technique, TreeTechnique)

    def _in_role(self, role: str) -> tuple[Column, ...]:
        return (self.only,) if self.only and role == "y" else self.view.all(role)

    @cached_property
    def _value_roles(self) -> list[str]:
        technique = self.tuned.technique
        if technique.name == "table" and not self.view.role("x"):
            return []
        if not (technique.combines_rows or self.is_tree or technique.name == "box"):
            return []
        return [role.name for role in technique.roles if role.combined or role.sort is NUMBER]

    @cached_property
    def values(self) -> tuple[Column, ...]:
        """The numbers whose rows are combined into marks."""
        if self.is_tree:
            size = tree_key(self.view)[1] if self.setting("weighted") is not False else None
            return (self.data.column(size),) if size else ()
        found = (column for role in self._value_roles for column in self._in_role(role))
        return () if self.how in COUNTS else tuple(c for c in found if c.kind is Kind.NUMBER)

    @cached_property
    def how(self) -> str:
        """The aggregate; nothing where each row is placed on its own."""
        if not self._value_roles:
            return ""
        if self.technique == "box":
            return "median"
        if self.technique == "table":
            from recommender.techniques.basic.table.cells import aggregate_of

            return aggregate_of(self.view, self.only) if self.only else "count"
        sized = self.view.role("size") or (self.is_tree and self.values)
        return self.setting("aggregate") or ("sum" if sized else "count")

    @cached_property
    def placed(self) -> tuple[Column, ...]:
        """The numbers that give single rows their place or size."""
        found = () if self.how else (c for role in _AXES for c in self._in_role(role))
        return tuple(column for column in found if column.kind is Kind.NUMBER)

    @property
    def numbers(self) -> tuple[Column, ...]:
        return self.values or self.placed

    @cached_property
    def apart(self) -> tuple[Column, ...]:
        """The columns whose values are kept apart, by place, colour or panel."""
        view, combined = self.view, (*self._value_roles, "answers")
        # A headline figure of the whole range pools all its times.
        pooled = ("x",) if self.setting("scope") == "whole" else ()
        roles = [role for role in view.encoding if role not in (*combined, *pooled)]
        found = [column for role in roles for column in self._in_role(role)]
        if self.is_tree and not found and self.data.tree:
            found = [c for c in self.data.columns if c.name in self.data.tree.columns]
        found += filter(None, [self.tuned.chart.facet])
        return tuple(column for column in found if column not in self.placed)

    def keeps_apart(self, name: str) -> bool:
        return any(column.name == name for column in self.apart)

    @property
    def in_shares(self) -> bool:
        """Whether each bar is stretched to 100%."""
        return self.setting("mode") == "share" and self._coloured

    @property
    def stacked(self) -> bool:
        return self.setting("mode") in ("stacked", "share") and self._coloured

    @property
    def _coloured(self) -> bool:
        several = len(self.values) > 1 and self.view.role("x")
        return bool(self.view.role("colour") or self.view.all("answers") or several)

    @property
    def makes_a_whole(self) -> bool:
        """Whether its marks are slices or tiles of their own sum."""
        return self.technique == "pie" or self.is_tree

    def _most_groups(self, column: Column) -> int | None:
        for role in self.tuned.technique.roles:
            if column in self.view.all(role.name):
                return next((n for n in map(self.setting, role.settings) if type(n) is int), None)
        return None

    def ranges(self, column: Column) -> Slotted | None:
        """The periods or bins into which a column that is kept apart is cut, if it is."""
        key: Slotted | None = None
        if not column.continuous:
            return None
        if column is self.tuned.chart.facet and (split := self.tuned.panel.split):
            key = split.key if isinstance(split.key, Bins | Months) else None
        elif (unit := self.setting("unit")) not in (None, "exact") and column.kind is Kind.TIME:
            key = period_key(column, unit)
        elif most := self._most_groups(column):
            key = Grouping.of(column, most).key
        return key if isinstance(key, Bins | Months) else None

    def unit(self, column: Column) -> str | None:
        """The unit of the periods into which a time column is cut, if it is."""
        if column.kind is not Kind.TIME or (key := self.ranges(column)) is None:
            return None
        own = column is not self.tuned.chart.facet and self.setting("unit")
        return own or finest_unit(column, key.slots)

    def codes(self, column: Column) -> Ints:
        """For each sampled row its group in that column, from 0; -1 if it has no value."""
        key = self.ranges(column)
        return column.sampled.codes if key is None else key.locate(column.sample)

    @cached_property
    def cells(self) -> Ints:
        """For each sampled row, a number for the mark that holds it."""
        rows = len(self.data.columns[0].sample)
        return joined([np.zeros(rows, np.int64), *map(self.codes, self.apart)])

    def pools(self, number: Column | None, among: Column | None = None) -> bool:
        """Whether marks hold several rows with this number, or several values of `among`."""
        if self.is_tree and among is None:
            return True
        if among is not None and self.is_tree and self.keeps_apart(among.name):
            # A level's tiles add up to the tile that holds them.
            return among is not self.apart[0]
        kept = np.ones(len(self.cells), bool) if number is None else ~np.isnan(number.sample)
        inner = np.arange(len(kept)) if among is None else among.sampled.codes
        cells, inner = self.cells[kept & (inner >= 0)], inner[kept & (inner >= 0)]
        return len(np.unique(joined([cells, inner]))) > 1.02 * len(np.unique(cells))

    def filtered(self, text: str, *conditions: Condition) -> Change:
        """The change that adds filters, ahead of any that pick the top or the latest."""
        # With less time to cover, a line would be tuned to shorter periods.
        along = any(one.column in self.view.role_names.get("x", ()) for one in conditions)
        settings = {"unit": self.setting("unit")} if along and self.setting("unit") else {}
        old = self.data.conditions
        at = next((at for at, one in enumerate(old) if one.op in RELATIVE), len(old))
        return Change(settings, text=text, where=(*old[:at], *conditions, *old[at:]))

    def recast(self, text: str, roles: Mapping[str, Sequence[str]], **settings: Any) -> Change:
        """The change that gives some roles other columns, and tunes what went with the old."""
        tied = [name for r in self.tuned.technique.roles if r.name in roles for name in r.settings]
        reset = dict.fromkeys(name for name in tied if name != "aggregate")
        return Change(reset | settings, text=text, encoding={**self.view.role_names, **roles})

    def can_colour_by(self, column: Column) -> bool:
        role = next((r for r in self.tuned.technique.roles if r.name == "colour"), None)
        free = role is not None and not role.combined and not self.view.role("colour")
        single = len(self.view.all("y")) < 2 and (self.view.role("x") or self.view.all("periods"))
        return bool(role and free and single and role.sort.accepts(column))


def joined(codes: Sequence[Ints]) -> Ints:
    """One number for each combination of the codes."""
    cell = codes[0]
    for more in codes[1:]:
        cell = np.unique(cell * (more.max(initial=0) + 2) + more + 1, return_inverse=True)[1]
    return cell
