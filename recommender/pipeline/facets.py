"""Small multiples: which panels there are, and one view for each."""

from dataclasses import dataclass, field, replace

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import Levels
from recommender.errors import ChartfitError
from recommender.plotting import theme, words
from recommender.plotting.grid import Grid
from recommender.plotting.groups import Grouping
from recommender.plotting.periods import finest_unit
from recommender.plotting.scales import require_values
from recommender.spec import Size
from recommender.techniques.view import Split, View

MOST_PANELS = 25
MOST_PERIODS, MOST_RANGES = 12, 7
SMALLEST_PANEL = (60, 36)


@dataclass(frozen=True)
class Panels:
    """The views that are measured and drawn. A chart without a facet has one, and no `grid`."""

    views: tuple[View, ...]
    names: tuple[str, ...] = ("",)
    grid: Grid | None = None
    # Completes a title.
    phrase: str = ""
    notes: tuple[str, ...] = ()
    # What each panel stands for, as a table shows it.
    cells: np.ndarray = field(default_factory=lambda: np.empty(0))
    groups: Grouping | None = None
    # Whether each panel holds one value of the colour column, and so is its own legend.
    name_colours: bool = False

    def having(self, **settings: object) -> "Panels":
        return replace(self, views=tuple(view.having(**settings) for view in self.views))


def facet_columns(data: Dataset) -> list[Column]:
    """The columns that can be split by."""
    return [column for column in data.columns if column.kind not in (Kind.IDENTIFIER, Kind.TEXT)]


def split(view: View, column: Column) -> Panels:
    """A panel for each value or range of `column`, as many as the window has room for."""
    data, (groups, phrase) = view.data, _groups(column, _room(view.size))
    slots = data.group([groups.key]).keys[0].tolist()
    parts = Split(
        groups.key, data, tuple(data.subset(groups.key, slot) for slot in slots), view.width
    )
    grid = Grid.fitted(view.size, len(slots))
    views = tuple(replace(view, data=part, size=grid.panel, split=parts) for part in parts.parts)
    names = tuple(groups.labels[slot] for slot in slots)
    single = isinstance(groups.key, Levels) and not groups.folded
    name_colours = single and column in view.all("colour")
    # The title has already named the colour column.
    phrase = "in separate panels" if name_colours else phrase
    notes, cells = groups.notes(view.data), groups.cells(slots)
    return Panels(views, names, grid, phrase, notes, cells, groups, name_colours)


def _room(size: Size) -> int:
    for count in range(MOST_PANELS, 2, -1):
        panel = Grid.fitted(size, count).panel
        if panel[0] >= SMALLEST_PANEL[0] and panel[1] >= SMALLEST_PANEL[1]:
            return count
    raise ChartfitError(
        f"A chart of {size[0]} × {size[1]} px has no room for panels. Make it larger, or do not "
        "split it."
    )


def _groups(column: Column, room: int) -> tuple[Grouping, str]:
    """At most `room` groups that leave no row out, and how a title ends with them."""
    require_values(column)
    gaps, name = column.missing > 0, words.name(column)
    most = room - gaps
    if not column.continuous or column.has_at_most(most):
        levels = column.levels(most, missing=True)
        levels = Levels(column.name, (*column.in_order([*levels.values]),), levels.other, gaps)
        return Grouping.of_levels(column, levels), f"one panel for each {name}"
    unit = finest_unit(column, min(most, MOST_PERIODS)) if column.kind is Kind.TIME else None
    groups = Grouping.of(column, min(most, MOST_PERIODS if unit else MOST_RANGES))
    phrase = f"one panel for each {unit}" if unit else f"in panels by {name}"
    with_gaps = groups.labels + (theme.MISSING_LABEL,) * gaps
    return replace(groups, key=replace(groups.key, missing=gaps), labels=with_gaps), phrase
