"""A dataset: a table with typed columns, perhaps a tree or media, and notes on how it was read."""

import difflib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, TypeVar

from numpy.typing import NDArray

from recommender.data import estimates, filter_labels, filters
from recommender.data.cache import ResultScope, weigh
from recommender.data.column import Column, Kind
from recommender.data.conditions import RANKED, RELATIVE, Condition, parse_conditions
from recommender.data.derivations import MOST_DERIVED, Derivation, derivation_of
from recommender.data.expressions import Call, all_of
from recommender.data.labels import Naming
from recommender.data.outlines import Outlines
from recommender.data.samples import SAMPLE_ROWS
from recommender.data.table import Aggregate, Groups, Ints, Key, Slotted, Table, sample_positions
from recommender.data.tree import Tree
from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.properties import cached_property

T = TypeVar("T")

# About what a column of a filtered dataset holds, besides its sample.
COLUMN_BYTES = 2_000
# About what a node of its tree holds, once that has been built and laid out.
NODE_BYTES = 120


@dataclass(frozen=True, eq=False)
class Dataset:
    """What `read` returns. Make a changed one with `where`, `derive` or `dataclasses.replace`.

    `notes` says what was assumed, skipped or repaired. `periods` maps the columns of a wide table
    that are named after years or months to their times in milliseconds. `options` holds the
    reading options in effect, given or guessed, and `given` those that the user gave. `source` is
    the path that was read, if any. Where a file or sheet holds several tables, `header_rows` has
    the name of each by the `header_row` that opens it, and `column_ranges` by the `column_range`.

    `stackable` names other sheets that were seen to have the same columns, and `stacked` the sheets
    or files that were stacked. Of a list of paths, `files` has each one's name by its path.
    For a database server, `source` is the address without its password, and `selection` holds the
    arguments of `read` that chose the rows.
    `outlines` are the user's own, for maps.

    `conditions` are the filters that were applied, in order. `origin` is the dataset without them,
    and `as_read` the one without its derived columns too.
    """

    table: Table = field(repr=False)
    columns: tuple[Column, ...]
    name: str = "data"
    notes: tuple[str, ...] = ()
    tree: Tree | None = field(default=None, repr=False)
    media: Any = field(default=None, repr=False)
    periods: Mapping[str, float] = field(default_factory=dict, repr=False)
    options: Mapping[str, Any] = field(default_factory=dict, repr=False)
    given: Mapping[str, Any] = field(default_factory=dict, repr=False)
    sheets: tuple[str, ...] = ()
    source: str | None = None
    conditions: tuple[Condition, ...] = ()
    derived: Mapping[str, Derivation] = field(default_factory=dict, repr=False)
    origin: "Dataset | None" = field(default=None, repr=False)
    as_read: "Dataset | None" = field(default=None, repr=False)
    header_rows: Mapping[int, str] = field(default_factory=dict, repr=False)
    selection: Mapping[str, Any] = field(default_factory=dict, repr=False)
    column_ranges: Mapping[str, str] = field(default_factory=dict, repr=False)
    stackable: tuple[str, ...] = field(default=(), repr=False)
    stacked: tuple[str, ...] = field(default=(), repr=False)
    files: Mapping[str, str] = field(default_factory=dict, repr=False)
    outlines: Outlines | None = field(default=None, repr=False)
    _results: ResultScope = field(default_factory=ResultScope, init=False, repr=False)

    # A cached result that mentions a dataset does not own it.
    shared: ClassVar[bool] = True

    def forget(self) -> None:
        """Drop what was cached for it. That also happens by itself once nothing refers to it."""
        for transformed in self._results.owned():
            transformed.forget()
        self._results.clear()
        self.table.forget()

    @property
    def rows(self) -> int:
        return self.table.rows

    @property
    def estimated_from(self) -> int | None:
        """How many sampled rows its numbers are estimated from; None if they are counted."""
        return self.table.sample.rows if isinstance(self.table, estimates.SampledTable) else None

    @property
    def can_be_estimated(self) -> bool:
        """Whether it is so long that `LimitedReader.estimate` gives a stand-in for it."""
        return hasattr(self.table, "estimate") and self.rows >= estimates.ESTIMATED_ROWS

    def on_table(self, table: Table) -> "Dataset":
        """The same columns, with `table` standing in for the rows."""
        columns = tuple(replace(column, table=table) for column in self.columns)
        return replace(self, table=table, columns=columns)

    @property
    def nbytes(self) -> int:
        """About how much memory it holds."""
        arrays = sum(getattr(part, "nbytes", 0) for part in (self.table, self.outlines))
        return arrays + weigh(self.tree) + weigh(self.media)

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def _places(self) -> dict[str, int]:
        return {column.name: at for at, column in enumerate(self.columns)}

    def place(self, column: Column) -> int:
        """Where the column stands, counted from 0."""
        return self._places[column.name]

    def column(self, name: str) -> Column:
        """The column of that name."""
        name = str(name)
        if (found := self._find(name)) is not None:
            return found
        names = list(self._by_name)
        if close := difflib.get_close_matches(name[:200], names, 1):
            raise ChartfitError(f"There is no column {name!r}. Did you mean {close[0]!r}?")
        listed = ", ".join(map(repr, names[:20])) + (", …" if len(names) > 20 else "")
        raise ChartfitError(f"There is no column {name!r}. The columns are {listed}.")

    def chartable(self, *kinds: Kind) -> list[Column]:
        """The columns that may be charted unasked, of the given kinds or of any."""
        if (found := self._chartable.get(kinds)) is None:
            found = [c for c in self.columns if (not kinds or c.kind in kinds) and c.chartable]
            self._chartable[kinds] = found
        return found.copy()

    @cached_property
    def _chartable(self) -> dict[tuple[Kind, ...], list[Column]]:
        return {}

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, kept for reuse while there is room. Callers must not change the result."""
        return self._results.get(key, compute)

    def is_cached(self, key: Hashable) -> bool:
        return key in self._results

    def group(self, keys: Sequence[Key], aggregates: Sequence[Aggregate] = ()) -> Groups:
        """The table's grouped counts, kept for reuse."""
        question = ("group", tuple(keys), tuple(aggregates))
        return self.cached(question, lambda: self.table.group(keys, aggregates))

    def sample(self, names: Sequence[str], size: int) -> tuple[Ints, dict[str, NDArray[Any]]]:
        """Row numbers and values of a seeded sample; all rows if there are at most `size`."""
        positions = sample_positions(self.rows, size)
        return positions, self.table.take(names, positions)

    def records(self, positions: Ints, names: Sequence[str] | None = None) -> list[dict[str, Any]]:
        """The rows at rising `positions`, for showing: numbers, text and None."""
        columns = self.columns if names is None else [self.column(name) for name in names]
        values = self.table.take([column.name for column in columns], positions)
        cells = [[_shown(c, value) for value in values[c.name].tolist()] for c in columns]
        keys = [column.name for column in columns]
        return [dict(zip(keys, row, strict=True)) for row in zip(*cells, strict=True)]

    @property
    def unfiltered(self) -> "Dataset":
        """The same columns, derived ones included, with all their rows."""
        return self if self.origin is None else self.origin

    def where(self, *conditions: Any) -> "Dataset":
        """The rows that meet every condition, such as `("region", "in", ["North", "East"])`."""
        listed = len(conditions) == 1 and isinstance(conditions[0], list)
        data, waiting = self, list[Condition]()
        for condition in parse_conditions(conditions[0] if listed else conditions):
            if condition in self.conditions:
                continue
            if condition.op in RELATIVE:
                data, waiting = data._filtered(waiting)._filtered([condition]), []
            else:
                waiting.append(condition)
        return data._filtered(waiting)

    def _filtered(self, conditions: Sequence[Condition]) -> "Dataset":
        def build() -> Dataset:
            table = self.table.filter(all_of(*map(self._test, conditions)))
            columns = tuple(replace(c, table=table, origin=c.unfiltered) for c in self.columns)
            return self._restricted(table, columns, (*self.conditions, *conditions))

        # By their text, since 1 and True are equal but may match different labels.
        return self._transformed(("where", repr(conditions)), build) if conditions else self

    def _test(self, condition: Condition) -> Call:
        column = self.column(condition.column)
        if condition.op == "latest":
            return filters.latest_test(self.table, column, condition.value)
        if condition.op in RANKED:
            top = filters.Top.of(condition.value, condition.op)
            measure = None if top.measure is None else self.column(top.measure)
            return filters.top_test(self.table, column, top, measure)
        return filters.row_test(condition, column)

    def subset(self, key: Slotted, slot: int) -> "Dataset":
        """The rows in one slot of `key`, for a panel. It keeps these very columns, for scales."""

        def count() -> int:
            groups = self.group([key])
            return int(groups.counts[groups.keys[0] == slot].sum())

        def build() -> Dataset:
            self.column(key.column)
            table = self.table.filter(filters.slot_test(key, slot), count)
            return self._restricted(table, self.columns, self.conditions)

        return self._transformed(("subset", key, slot), build)

    def passing(self, test: Call) -> "Dataset":
        """The rows that pass a test which is no filter of the user's. It keeps these columns."""

        def build() -> Dataset:
            return self._restricted(self.table.filter(test), self.columns, self.conditions)

        return self._transformed(("passing", test), build)

    def _restricted(
        self, table: Table, columns: tuple[Column, ...], conditions: tuple[Condition, ...]
    ) -> "Dataset":
        media = self.media
        if media is not None:
            media = media.of_rows(self.table.source_rows().searchsorted(table.source_rows()))
        return replace(
            self,
            table=table,
            columns=columns,
            tree=None if self.tree is None else self.tree.of_rows(table),
            media=media,
            conditions=conditions,
            origin=self.unfiltered,
            as_read=self.as_read or self,
        )

    def _transformed(self, key: Hashable, build: Callable[[], "Dataset"]) -> "Dataset":
        def size_of(made: Dataset) -> int:
            size = getattr(made.table, "nbytes", 0) + weigh(made.conditions)
            new_columns = sum(column.table is made.table for column in made.columns)
            size += new_columns * (COLUMN_BYTES + 8 * min(made.rows, SAMPLE_ROWS))
            size += 0 if made.media is self.media else weigh(made.media)
            if made.tree is not None and made.tree is not self.tree:
                size += NODE_BYTES * min(made.rows, len(self.unfiltered.tree or ()))
            return size

        return self._results.own(key, build, size_of)

    def describe(self, condition: Any) -> str:
        """A condition as a short phrase, such as "region is North or East". Not escaped."""
        condition = Condition.of(condition)
        return filter_labels.describe(condition, self._find, self.table)

    def _find(self, name: str) -> Column | None:
        return self._by_name.get(name) or self._by_name.get(name.strip())

    def derive(self, /, **formulas: str) -> "Dataset":
        """The dataset with more columns, such as `margin="[profit] / [sales]"`."""
        data = self
        for name, formula in formulas.items():
            data = data._with_column(name, derivation_of(name, formula, data.column, data.derived))
        return data

    def _with_column(self, name: str, derivation: Derivation) -> "Dataset":
        if self.derived.get(name) == derivation:
            return self
        if name in self._by_name or name in self.table.schema.names:
            raise ChartfitError(
                f"There is a column {quoted(name)} already. Give the derived one another name."
            )
        if len(self.derived) >= MOST_DERIVED:
            raise ChartfitError(f"A table takes at most {MOST_DERIVED} derived columns.")

        def build() -> Dataset:
            table = self.table.derive(name, derivation.expression)
            sources = {source: self.column(source) for source in derivation.sources}
            column, origin = derivation.column(name, table, sources), None
            column = replace(column, find_naming=partial(_apart, column, self.columns))
            if self.origin is not None:
                origin = self.origin._with_column(name, derivation)
                column = replace(column, origin=origin.column(name))
            return replace(
                self,
                table=table,
                columns=(*self.columns, column),
                notes=(*self.notes, *derivation.notes(name, table)),
                derived={**self.derived, name: derivation},
                origin=origin,
                as_read=self.as_read or self,
            )

        return self._transformed(("derive", name, derivation.formula), build)

    @property
    def derivations(self) -> Mapping[str, str]:
        """The formula of each derived column, in the order in which they were added."""
        return {name: derivation.formula for name, derivation in self.derived.items()}

    def sources(self, name: str) -> tuple[str, ...]:
        """The columns that a derived column's formula names; none for an ordinary column."""
        derivation = self.derived.get(self.column(name).name)
        return () if derivation is None else derivation.sources

    def derivation_notes(self, names: Iterable[str]) -> tuple[str, ...]:
        """What the formulas behind those columns leave missing, counted on these rows."""
        wanted, notes = set(names), list[str]()
        for name, derivation in reversed(list(self.derived.items())):
            if name in wanted:
                wanted.update(derivation.sources)
                notes[:0] = self.cached(
                    ("notes", name), partial(derivation.notes, name, self.table)
                )
        return tuple(notes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "rows": self.rows,
            "columns": [column.to_dict() for column in self.columns],
            "tree": None if self.tree is None else self.tree.to_dict(),
            "notes": list(self.notes),
        }


def _apart(derived: Column, others: Sequence[Column]) -> Naming:
    """A derived column's naming, such that no other column has it."""
    taken = {text.casefold() for other in others for text in (other.caption, other.phrase)}
    if taken.isdisjoint((derived.caption.casefold(), derived.phrase.casefold())):
        return derived.naming
    return Naming.verbatim(derived.name + " (derived)" * (derived.name.casefold() in taken))


def _shown(column: Column, value: Any) -> Any:
    if value is None or value != value:
        return None
    if column.kind is not Kind.NUMBER:
        return column.label(value)
    return int(value) if value == round(value) and abs(value) < 2**53 else value
