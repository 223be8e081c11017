"""What a technique may show beside its chart. Pages draw these without knowing the technique.

All text is plain, not escaped.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from recommender.data.table import Ints
from recommender.spec import Change

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True)
class TrailPanel:
    """Breadcrumbs above the chart. Each step's `text` is its label; the last is the current one."""

    steps: tuple[Change, ...]


@dataclass(frozen=True)
class ActionsPanel:
    """A row of buttons, such as "Clear the selection". Each change's `text` is its label."""

    title: str
    actions: tuple[Change, ...]


@dataclass(frozen=True)
class FigurePanel:
    """A further figure. Clicks on a `clickable` one go to the technique's `click`."""

    title: str
    figure: "Figure"
    caption: str = ""
    clickable: bool = False


@dataclass(frozen=True)
class TextPanel:
    title: str
    lines: tuple[str, ...]


@dataclass(frozen=True)
class RowsPanel:
    """Rows of the dataset by rising position. The page lists the first and offers all as a file."""

    title: str
    positions: Ints
    caption: str = ""


@dataclass(frozen=True)
class MediaPanel:
    """A picture or a sound, by its `mime` type. The caption is also its text alternative."""

    title: str
    content: bytes
    mime: str
    caption: str = ""


Panel = TrailPanel | ActionsPanel | FigurePanel | TextPanel | RowsPanel | MediaPanel
