"""A dataset: a table with typed columns, perhaps a tree or media, and notes on how it was read."""

import difflib
import itertools
import weakref
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from numpy.typing import NDArray

from recommender.data.cache import RESULTS, weigh
from recommender.data.column import Column, Kind
from recommender.data.table import Aggregate, Groups, Ints, Key, Table, sample_positions
from recommender.errors import ChartfitError
from recommender.properties import cached_property

if TYPE_CHECKING:
    from recommender.data.tree import Tree

T = TypeVar("T")

_tokens = itertools.count()


@dataclass(frozen=True, eq=False)
class Dataset:
    """What `read` returns. Derive a changed one with `dataclasses.replace`.

    `notes` says what was assumed, skipped or repaired. `periods` maps the columns of a wide table
    that are named after years or months to their times in milliseconds. `options` holds the
    reading options in effect, given or guessed, and `given` those that the user gave. `source` is
    the path that was read, if any.
    """

    table: Table = field(repr=False)
    columns: tuple[Column, ...]
    name: str = "data"
    notes: tuple[str, ...] = ()
    tree: "Tree | None" = field(default=None, repr=False)
    media: Any = field(default=None, repr=False)
    periods: Mapping[str, float] = field(default_factory=dict, repr=False)
    options: Mapping[str, Any] = field(default_factory=dict, repr=False)
    given: Mapping[str, Any] = field(default_factory=dict, repr=False)
    sheets: tuple[str, ...] = ()
    source: str | None = None
    _token: int = field(default_factory=lambda: next(_tokens), init=False, repr=False)

    # A cached result that mentions a dataset does not own it.
    shared: ClassVar[bool] = True

    def __post_init__(self) -> None:
        weakref.finalize(self, _forget, self._token).atexit = False

    def forget(self) -> None:
        """Drop what was cached for it. That also happens by itself once nothing refers to it."""
        _forget(self._token)

    @property
    def rows(self) -> int:
        return self.table.rows

    @property
    def nbytes(self) -> int:
        """About how much memory it holds."""
        return getattr(self.table, "nbytes", 0) + weigh(self.tree) + weigh(self.media)

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    def column(self, name: str) -> Column:
        """The column of that name."""
        name = str(name)
        if (found := self._by_name.get(name) or self._by_name.get(name.strip())) is not None:
            return found
        names = list(self._by_name)
        if close := difflib.get_close_matches(name[:200], names, 1):
            raise ChartfitError(f"There is no column {name!r}. Did you mean {close[0]!r}?")
        listed = ", ".join(map(repr, names[:20])) + (", …" if len(names) > 20 else "")
        raise ChartfitError(f"There is no column {name!r}. The columns are {listed}.")

    def chartable(self, *kinds: Kind) -> list[Column]:
        """The columns that may be charted unasked, of the given kinds or of any."""
        return [c for c in self.columns if (not kinds or c.kind in kinds) and c.chartable]

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, kept for reuse while there is room. Callers must not change the result."""
        return RESULTS.get((self._token, key), compute)

    def is_cached(self, key: Hashable) -> bool:
        return (self._token, key) in RESULTS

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

    def to_dict(self) -> dict[str, Any]:
        return {
            "rows": self.rows,
            "columns": [column.to_dict() for column in self.columns],
            "tree": None if self.tree is None else self.tree.to_dict(),
            "notes": list(self.notes),
        }


def _forget(token: int) -> None:
    RESULTS.drop(lambda key: key[0] == token)


def _shown(column: Column, value: Any) -> Any:
    if value is None or value != value:
        return None
    if column.kind is not Kind.NUMBER:
        return column.label(value)
    return int(value) if value == round(value) and abs(value) < 2**53 else value
