"""Colour and size for points: the keys to count by, and the legend that explains them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from recommender.data.column import Column
from recommender.data.table import Bins, Floats, Ints, Levels, Slotted
from recommender.plotting import theme, words
from recommender.plotting.axes import log_tick_labels
from recommender.plotting.groups import Grouping
from recommender.plotting.plot import ColourBar, Legend
from recommender.plotting.scales import Scale, wants_log
from recommender.properties import cached_property

STEPS = 32
_EMPTY = {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "hoverinfo": "skip"}


@dataclass(frozen=True)
class Channels:
    """The columns, if any, that colour and size the points."""

    colour: Column | None = None
    size: Column | None = None

    @cached_property
    def colour_key(self) -> Bins | Levels | None:
        if self.colour is None:
            return None
        if self.colour.continuous:
            return Scale.of(self.colour, wants_log(self.colour)).bins(self.colour.name, STEPS)
        return self.colour.levels(len(theme.PALETTE), missing=True)

    @property
    def keys(self) -> list[Slotted]:
        keys: list[Slotted] = [] if self.colour_key is None else [self.colour_key]
        if self.size is not None:
            scale = Scale.of(self.size)
            keys.append(Bins(self.size.name, min(0, scale.low), scale.high, STEPS**2))
        return keys

    def decode(self, slots: Sequence[Ints]) -> tuple[Ints | None, Floats | None]:
        """The `colours` and `scales` of marks that were grouped by `keys`. Area shows the value."""
        scales = np.sqrt(slots[-1] + 1) / STEPS if self.size else None
        return (slots[0] if self.colour else None), scales

    @property
    def colours(self) -> list[str]:
        if self.colour is not None and isinstance(self.colour_key, Levels):
            return theme.level_colours(self.colour, self.colour_key)
        return theme.shades(theme.ORDERED, STEPS) if self.colour else [theme.MAIN]

    @property
    def names(self) -> list[str]:
        """The legend's entries, if the colours are categories."""
        if self.colour is not None and isinstance(self.colour_key, Levels):
            return theme.level_labels(self.colour, self.colour_key)
        return []

    @property
    def phrase(self) -> str:
        """The end of a title."""
        roles = (("coloured", self.colour), ("sized", self.size))
        return "".join(f", {role} by {words.name(column)}" for role, column in roles if column)

    @property
    def remark(self) -> str:
        """What the sizes mean."""
        if self.size is None:
            return ""
        low, high = (words.amount(end, self.size) for end in (self.size.low, self.size.high))
        return f"Area shows {words.name(self.size)}, from {low} to {high}."

    @property
    def notes(self) -> tuple[str, ...]:
        key = self.colour_key
        if self.colour is None or not isinstance(key, Levels) or not key.other:
            return ()
        rest = self.colour.distinct - len(key.values)
        return (f"The {rest:,} rarest values of {words.name(self.colour)} share one grey.",)

    @property
    def groups(self) -> Grouping | None:
        if self.colour is not None and isinstance(self.colour_key, Levels):
            return Grouping.of_levels(self.colour, self.colour_key)
        return None

    @property
    def legend(self) -> Legend | None:
        return self.groups.legend() if self.groups else None

    def category_cells(self, slots: Ints | None) -> list[tuple[str, Any]]:
        """The category of marks with these colours, as a column of their values; or no column."""
        groups = self.groups
        return (
            [] if groups is None or slots is None else [(groups.column.name, groups.cells(slots))]
        )

    @property
    def colour_bar(self) -> ColourBar | None:
        if self.colour is None or not isinstance(key := self.colour_key, Bins):
            return None
        ticks = log_tick_labels(key.low, key.high) if key.log else {}
        return ColourBar(self.colour.title, ticks)

    def scale_traces(self) -> list[dict[str, Any]]:
        """An empty trace that carries the colour bar, if the colours are numbers."""
        if not isinstance(self.colour_key, Bins):
            return []
        low, high = self.colour_key.span
        marker = {"color": [low], "cmin": low, "cmax": high, "showscale": True}
        marker |= {"colorscale": theme.colorscale(theme.ORDERED)}
        return [{**_EMPTY, "showlegend": False, "marker": marker}]

    def legend_traces(self) -> list[dict[str, Any]]:
        return legend_traces(self.names, self.colours)


def legend_traces(names: Sequence[str], colours: Sequence[str]) -> list[dict[str, Any]]:
    """Empty traces that give marks drawn in one piece their legend and their axes."""
    return [
        {**_EMPTY, "name": theme.legend_name(name), "marker": {"color": colour}}
        for name, colour in zip(names or [""], colours, strict=False)
    ]
