"""Each row's label, and the colour that it is drawn in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from recommender.data.column import UNBINNED_VALUES, Column
from recommender.data.table import Levels, sample_positions
from recommender.layouts.topics import Topics
from recommender.metrics.projection import UNLABELLED
from recommender.plotting import theme, words
from recommender.plotting.channels import legend_traces
from recommender.plotting.groups import Grouping, typed
from recommender.plotting.plot import Legend, Trace
from recommender.techniques.view import Values

RANGES = 5


@dataclass(frozen=True)
class Labels:
    """`codes` points into `names`, or is `UNLABELLED`, which stands for the last of them.

    Rare labels share a colour but stay apart for the measures: `slots` takes a code to its
    place in `legend` and `colours`. `cells` holds what a table shows for each code, under
    the name of their `column`.
    """

    codes: np.ndarray
    names: list[str]
    slots: np.ndarray
    legend: Legend | None
    colours: list[str]
    notes: tuple[str, ...] = ()
    cells: np.ndarray | None = None
    column: str = ""

    @property
    def entries(self) -> Sequence[str]:
        return self.legend.labels if self.legend else ()

    def values(self, codes: np.ndarray) -> Values:
        """These labels as a column of a chart's values; or no column."""
        cells = np.array(self.names, object) if self.cells is None else self.cells
        return [(self.column or self.legend.title, cells[codes])] if self.legend else []

    def commonest(self, rows: np.ndarray) -> tuple[int, float]:
        """The commonest label of these rows, and the share of them that carry it."""
        codes = self.codes[rows]
        counts = np.bincount(codes[codes != UNLABELLED])
        if not len(counts):
            return UNLABELLED, 1.0
        return int(counts.argmax()), counts.max() / len(rows)

    def mix(self, rows: np.ndarray) -> np.ndarray:
        """How many of these rows have each colour."""
        return np.bincount(self.slots[self.codes[rows]], minlength=len(self.colours))

    def legend_traces(self) -> list[Trace]:
        return legend_traces(self.entries, self.colours)


def no_labels(rows: int) -> Labels:
    return Labels(np.zeros(rows, np.int32), [""], np.zeros(1, int), None, [theme.MAIN])


def topic_labels(topics: Topics) -> Labels:
    names = [", ".join(top[:3]) for top in topics.words]
    colours = list(theme.PALETTE[: len(names)])
    codes = topics.shares.argmax(axis=1)
    return Labels(codes, names, np.arange(len(names)), Legend("Main topic", names), colours)


def column_labels(column: Column, positions: np.ndarray, limit: int) -> Labels:
    values = column.table.take([column.name], positions)[column.name]
    if column.continuous and not column.unfiltered.has_at_most(UNBINNED_VALUES):
        return _range_labels(column, values, limit)
    cells: list[Any] = [None if value != value else value for value in values.tolist()]
    found = column.in_order(list(set(cells) - {None}))
    code_of = {value: code for code, value in enumerate(found)}
    codes = np.array([code_of.get(cell, UNLABELLED) for cell in cells], np.int32)
    levels = column.levels(len(theme.PALETTE), missing=True)
    levels = replace(levels, values=tuple(column.in_order(list(levels.values))))
    legend, colours = Grouping.of_levels(column, levels).legend(), _colours(column, levels)
    names = [*map(column.label, found), theme.MISSING_LABEL]
    notes = (f"The rarest values of {words.name(column)} share one grey.",) * levels.other
    shown = (
        typed(column, np.array([*found, np.nan]))
        if column.continuous
        else np.array([*names[:-1], None], object)
    )
    return Labels(
        codes, names, levels.locate([*found, None]), legend, colours, notes, shown, column.name
    )


def _colours(column: Column, levels: Levels) -> list[str]:
    """As in other charts, except that numbered classes get hues: shades of a ramp blur together."""
    usual = theme.level_colours(column, levels)
    if not all(column.label(value).isdigit() for value in levels.values):
        return usual
    known = [*dict.fromkeys([*column.unfiltered.levels(len(theme.PALETTE)).values, *levels.values])]
    hues = theme.ranked_colours([known.index(value) for value in levels.values])
    return hues + usual[len(hues) :]


def _range_labels(column: Column, values: np.ndarray, limit: int) -> Labels:
    """The ranges are cut on up to `limit` rows before any filter, so a value keeps its colour."""
    gaps, whole = np.isnan(values), column.unfiltered
    known = whole.table.take([whole.name], sample_positions(whole.table.rows, limit))[whole.name]
    known = whole.sample_present if np.isnan(known).all() else known[~np.isnan(known)]
    edges = np.unique(np.quantile(known, np.linspace(0, 1, RANGES + 1), method="lower"))
    edges = np.resize(edges, max(2, len(edges)))
    codes = np.where(gaps, UNLABELLED, np.searchsorted(edges[1:-1], values, side="right"))
    names = [
        " to ".join(words.amount(end, column) for end in ends) for ends in pairwise(edges.tolist())
    ]
    colours = theme.shades(theme.ORDERED, len(names))
    if gaps.any():
        names, colours = [*names, theme.MISSING_LABEL], [*colours, theme.MISSING]
    note = f"As a label, {words.name(column)} is cut into ranges of about equally many rows"
    notes = (note + " before filtering" * (whole is not column) + ".",)
    return Labels(
        codes,
        names,
        np.arange(len(names)),
        Legend(column.caption, names),
        colours,
        notes,
        None,
        column.name,
    )
