"""Grouped counts as a Narwhals query. The arithmetic is that of each key's `locate`, step for step,
so that every engine puts a value in the same slot."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

import narwhals as nw
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.data.arrow_values import to_floats
from recommender.data.memory import MemoryTable
from recommender.data.table import Aggregate, Bins, Edges, Exact, Groups, Key, Levels


def present(column: str) -> nw.Expr:
    """The column as floats, null where it is NaN or infinite."""
    value = nw.col(column).cast(nw.Float64)
    return nw.when(value.is_finite()).then(value)


def _place(key: Bins | Edges, value: nw.Expr) -> nw.Expr:
    """How many slots along the value lies, before it is rounded down and kept within the ends."""
    if isinstance(key, Edges):
        return reduce(add, ((value >= float(cut)).cast(nw.Int32) for cut in key.cuts), value * 0.0)
    low, high = map(float, key.span)
    if key.log:
        value = nw.when(value > 0).then(value).log(10)
    return (value - low) / (high - low) * float(key.scale) + key.offset


def _slot(key: Bins | Edges, place: nw.Expr) -> nw.Expr:
    """Engines group integers faster than floats. A missing value gets -1."""
    last = float(key.slots - key.missing - 1)
    return place.clip(0.0, last).floor().fill_null(-1).cast(nw.Int32)


@dataclass(frozen=True)
class GroupQuery:
    """One `Table.group` question about a frame that holds `names` as c0, c1, ….

    The engine works out bins. For `Levels` it groups by the values themselves, blanking those that
    the key does not list unless the key is `plain`, and the few groups get their slots here.
    A distinct count is asked alone and with no plain key; it then counts pairs rather than rows.
    """

    names: Sequence[str]
    keys: Sequence[Key]
    aggregates: Sequence[Aggregate]
    numeric: Collection[str]
    plain: Collection[Key]

    def _column(self, name: str) -> str:
        return f"c{self.names.index(name)}"

    def _key_columns(self, key: Key, alias: str) -> dict[str, nw.Expr]:
        value = nw.col(self._column(key.column))
        if isinstance(key, Bins | Edges):
            return {alias: _slot(key, _place(key, value))}
        if key.column in self.numeric:
            value = value + 0.0
        if not isinstance(key, Levels) or key in self.plain:
            return {alias: value}
        listed = value.is_in(list(key.values)) if key.values else value.is_null()
        return {alias: nw.when(listed).then(value), f"{alias}_missing": value.is_null()}

    def query(self, frame: nw.LazyFrame[Any]) -> nw.LazyFrame[Any]:
        if numbers := sorted(map(self._column, self.numeric)):
            frame = frame.with_columns(present(c).alias(c) for c in numbers)
        by: dict[str, nw.Expr] = {}
        for at, key in enumerate(self.keys):
            by |= self._key_columns(key, f"k{at}")
        frame = frame.with_columns(**by)
        if counted := [name for name, how in self.aggregates if how == "distinct"]:
            (value,) = map(self._column, counted)
            # Adding zero turns -0.0 into 0.0, which hashing would keep apart.
            each = nw.col(value) + 0.0 if counted[0] in self.numeric else nw.col(value)
            frame = frame.select(*by, each.alias(value)).unique()
        measures = [
            getattr(nw.col(self._column(name)), "count" if how == "distinct" else how)().alias(
                f"a{at}"
            )
            for at, (name, how) in enumerate(self.aggregates)
        ]
        return frame.group_by(list(by)).agg(nw.len().alias("n"), *measures)

    def _slots(self, key: Key, alias: str, answer: pa.Table) -> NDArray[np.float64]:
        """Each answered group's slot or exact value; NaN if it is left out."""
        if not isinstance(key, Levels):
            slots = to_floats(answer[alias])
            if isinstance(key, Exact):
                return slots
            return np.where(slots < 0, key.slots - 1 if key.missing else np.nan, slots)
        codes, values = MemoryTable(answer).codes(alias)
        slots = key.locate([*values.to_pylist(), None])[codes].astype(float)
        if key not in self.plain:
            blanked = (codes < 0) & ~answer[f"{alias}_missing"].to_numpy()
            slots[blanked] = len(key.values) if key.other else -1
        return np.where(slots < 0, np.nan, slots)

    def groups(self, answer: pa.Table) -> Groups:
        """The engine's answer in order, with the groups that share their slots merged."""
        slots = {f"k{at}": self._slots(key, f"k{at}", answer) for at, key in enumerate(self.keys)}
        folds: list[Aggregate] = [
            (f"a{at}", how if how in ("min", "max") else "sum")
            for at, (_, how) in enumerate(self.aggregates)
        ]
        parts = {name: to_floats(answer[name]) for name in ("n", *dict(folds))}
        merged = MemoryTable(pa.table(slots | parts)).group(
            [Exact(alias) for alias in slots], [("n", "sum"), *folds]
        )
        return Groups(
            tuple(
                found if isinstance(key, Exact) else found.astype(np.int64)
                for key, found in zip(self.keys, merged.keys, strict=True)
            ),
            merged.aggregates["n", "sum"].astype(np.int64),
            dict(zip(self.aggregates, (merged.aggregates[fold] for fold in folds), strict=True)),
        )
