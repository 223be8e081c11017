"""What passes between the pipeline and a technique."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, TypeVar

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.table import Floats, Slotted
from recommender.errors import NoValues
from recommender.spec import Change, Size

__all__ = ["Change", "Fold", "Goal", "Measurement", "Proposal", "Split", "Values", "View"]

T = TypeVar("T")
# The numbers behind a chart: named columns with one entry for each mark.
Values = Iterable[tuple[str, Any]]


class Goal(StrEnum):
    RELATIONSHIP = "relationship"
    DISTRIBUTION = "distribution"
    COMPARISON = "comparison"
    TREND = "trend"
    COMPOSITION = "composition"
    HIERARCHY = "hierarchy"
    GROUPS = "groups"

    @property
    def label(self) -> str:
        """The goal as an answer to "What do you want to see?"."""
        return _GOAL_LABELS[self]


_GOAL_LABELS = {
    Goal.RELATIONSHIP: "How columns go together",
    Goal.DISTRIBUTION: "How values are spread",
    Goal.COMPARISON: "Which is highest or lowest",
    Goal.TREND: "Change over time",
    Goal.COMPOSITION: "Parts of a whole",
    Goal.HIERARCHY: "What lies inside what",
    Goal.GROUPS: "Which rows are alike",
}


@dataclass(frozen=True, eq=False)
class Split:
    """The rows of all panels of small multiples together, and those of each."""

    key: Slotted
    whole: Dataset
    parts: tuple[Dataset, ...]
    width: int


@dataclass(frozen=True, eq=False)
class View:
    """One panel to be: its rows, the columns in their roles, the plot area and the settings.

    `view["glyph"]` is a setting's value; before tuning, that of a tuned setting is None. `given`
    names the settings that were asked for, which tuning must keep. `columns` lists those of
    `encoding` in the order of their roles, and `folded` those that were stacked into one.

    A column's range, sample and levels are those of all panels, so scales made from them are
    shared. `data` counts the rows of this panel alone.
    """

    data: Dataset
    columns: tuple[Column, ...]
    size: Size
    settings: Mapping[str, Any] = field(default_factory=dict)
    given: frozenset[str] = frozenset()
    encoding: Mapping[str, tuple[Column, ...]] = field(default_factory=dict)
    folded: tuple[Column, ...] = ()
    split: Split | None = None

    def __getitem__(self, name: str) -> Any:
        return self.settings[name]

    def all(self, role: str) -> tuple[Column, ...]:
        """The columns in a role."""
        return self.encoding.get(role, ())

    def role(self, role: str) -> Column | None:
        """The column in a role, if there is one."""
        return next(iter(self.all(role)), None)

    @property
    def x(self) -> Column:
        return self.encoding["x"][0]

    @property
    def y(self) -> Column:
        return self.encoding["y"][0]

    @property
    def width(self) -> int:
        return self.size[0]

    @property
    def height(self) -> int:
        return self.size[1]

    @property
    def chart_width(self) -> int:
        """The width of all panels together."""
        return self.width if self.split is None else self.split.width

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def role_names(self) -> dict[str, tuple[str, ...]]:
        return {role: tuple(c.name for c in columns) for role, columns in self.encoding.items()}

    def having(self, **settings: Any) -> "View":
        """The same view with some settings changed."""
        return replace(self, settings={**self.settings, **settings})

    def cached(self, label: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, kept under `label` for exactly these columns, size and settings."""
        settings, roles = tuple(sorted(self.settings.items())), tuple(self.role_names.items())
        return self.data.cached((label, roles or self.names, self.size, settings), compute)

    @property
    def whole(self) -> "View":
        """The view of all panels' rows, to choose and order categories alike in each."""
        return self if self.split is None else replace(self, data=self.split.whole, split=None)

    def own_range(self, column: Column) -> tuple[float, float]:
        """The least and greatest value in this panel alone, for what is said about it."""
        if self.split is None:
            return column.low, column.high
        own = self.data.cached(("range", column.name), lambda: self.data.table.summary(column.name))
        return own.low, own.high

    def extent(self, span: Callable[["View"], tuple[float, float]]) -> tuple[float, float]:
        """The range that holds `span` of every panel, for a scale over counted values."""
        if (split := self.split) is None:
            return span(self)

        def union() -> tuple[float, float]:
            spans = []
            for part in split.parts:
                with suppress(NoValues):
                    spans.append(span(replace(self, data=part)))
            lows, highs = zip(*(spans or [span(self)]), strict=True)
            return min(lows), max(highs)

        return self.whole.cached((span, split.key), union)


@dataclass(frozen=True)
class Fold:
    """Number columns to be stacked into one, called `name`, which takes the role `into`.

    The column `key` takes the role `key_role`, and holds for each the one of `marks`.
    """

    columns: tuple[Column, ...]
    name: str
    into: str
    key: Column
    key_role: str
    marks: Sequence[str] | Floats


@dataclass(frozen=True)
class Measurement:
    """How readable a view is. All text is plain, not escaped.

    `sentence` puts the readability in plain words, and `finding` says what the chart shows in
    this data. `notes` tell what was left out, folded or sampled. `detail` falls from 1 as the
    settings give things up to stay readable (tiny points, many folded categories). `estimated`
    names the metrics that were not counted on all rows. `columns`, if set, are the columns
    actually drawn, in drawing order. `guides` says what the trends, references and targets that
    were asked for show; the pipeline adds it to the finding.
    """

    readability: float
    sentence: str
    metrics: Mapping[str, Any] = field(default_factory=dict)
    finding: str = ""
    notes: tuple[str, ...] = ()
    detail: float = 1.0
    estimated: tuple[str, ...] = ()
    columns: tuple[str, ...] | None = None
    guides: str = ""


@dataclass(frozen=True)
class Proposal:
    """Columns that a technique offers to show unasked.

    `interest` runs from 0 to 1: about 0.9 for a strong relation between two columns, 0.6 for a
    clear one, 0.3 for one column alone, and 1 for the very thing that the file is about.
    """

    columns: tuple[Column, ...]
    interest: float
    settings: Mapping[str, Any] = field(default_factory=dict)
