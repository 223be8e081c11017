"""What passes between the frame and a technique."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, TypeVar

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.spec import Change, Size

__all__ = ["Change", "Goal", "Measurement", "Proposal", "View"]

T = TypeVar("T")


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
class View:
    """A chart to be: data, columns in the order of their roles, plot area and settings.

    `view["glyph"]` is a setting's value; before tuning, that of a tuned setting is None. `given`
    names the settings that were asked for, which tuning must keep.
    """

    data: Dataset
    columns: tuple[Column, ...]
    size: Size
    settings: Mapping[str, Any] = field(default_factory=dict)
    given: frozenset[str] = frozenset()

    def __getitem__(self, name: str) -> Any:
        return self.settings[name]

    @property
    def width(self) -> int:
        return self.size[0]

    @property
    def height(self) -> int:
        return self.size[1]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    def having(self, **settings: Any) -> "View":
        """The same view with some settings changed."""
        return replace(self, settings={**self.settings, **settings})

    def cached(self, label: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, kept under `label` for exactly these columns, size and settings."""
        settings = tuple(sorted(self.settings.items()))
        return self.data.cached((label, self.names, self.size, settings), compute)


@dataclass(frozen=True)
class Measurement:
    """How readable a view is. All text is plain, not escaped.

    `sentence` puts the readability in plain words, and `finding` says what the chart shows in
    this data. `notes` tell what was left out, folded or sampled. `detail` falls from 1 as the
    settings give things up to stay readable (tiny points, many folded categories). `estimated`
    names the metrics that were not counted on all rows. `columns`, if set, are the columns
    actually drawn, in drawing order.
    """

    readability: float
    sentence: str
    metrics: Mapping[str, Any] = field(default_factory=dict)
    finding: str = ""
    notes: tuple[str, ...] = ()
    detail: float = 1.0
    estimated: tuple[str, ...] = ()
    columns: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Proposal:
    """Columns that a technique offers to show unasked.

    `interest` runs from 0 to 1: about 0.9 for a strong relation between two columns, 0.6 for a
    clear one, 0.3 for one column alone, and 1 for the very thing that the file is about.
    """

    columns: tuple[Column, ...]
    interest: float
    settings: Mapping[str, Any] = field(default_factory=dict)
