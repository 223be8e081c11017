"""Each row's label, and the colour that it is drawn in."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from recommender.data.column import UNBINNED_VALUES, Column
from recommender.data.table import Levels
from recommender.layouts.topics import Topics
from recommender.metrics.projection import UNLABELLED
from recommender.plotting import theme, words

RANGES = 5


@dataclass(frozen=True)
class Labels:
    """`codes` points into `names`, or is `UNLABELLED`, which stands for the last of them.

    Rare labels share a colour but stay apart for the measures: `slots` takes a code to its
    place in `legend` and `colours`.
    """

    title: str
    codes: np.ndarray
    names: list[str]
    slots: np.ndarray
    legend: list[str]
    colours: list[str]
    notes: tuple[str, ...] = ()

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

    def legend_traces(self) -> list[dict[str, Any]]:
        """Empty traces that make the legend for marks drawn in one piece, and keep the axes."""
        empty = {"type": "scatter", "mode": "markers", "x": [None], "y": [None]}
        return [
            {**empty, "name": theme.legend_name(name), "marker": {"color": colour}}
            for name, colour in zip(self.legend or [""], self.colours, strict=True)
        ]


def no_labels(rows: int) -> Labels:
    return Labels("", np.zeros(rows, np.int32), [""], np.zeros(1, int), [], [theme.MAIN])


def topic_labels(topics: Topics) -> Labels:
    names = [", ".join(top[:3]) for top in topics.words]
    colours = list(theme.PALETTE[: len(names)])
    codes = topics.shares.argmax(axis=1)
    return Labels("Main topic", codes, names, np.arange(len(names)), names, colours)


def column_labels(column: Column, positions: np.ndarray) -> Labels:
    values = column.table.take([column.name], positions)[column.name]
    if column.continuous and not column.has_at_most(UNBINNED_VALUES):
        return _range_labels(column, values)
    cells: list[Any] = [None if value != value else value for value in values.tolist()]
    found = column.in_order(list(set(cells) - {None}))
    code_of = {value: code for code, value in enumerate(found)}
    codes = np.array([code_of.get(cell, UNLABELLED) for cell in cells], np.int32)
    levels = column.levels(len(theme.PALETTE), missing=True)
    levels = replace(levels, values=tuple(column.in_order(list(levels.values))))
    legend, colours = theme.level_labels(column, levels), _colours(column, levels)
    names = [*map(column.label, found), theme.MISSING_LABEL]
    notes = (f"The rarest values of {words.name(column)} share one grey.",) * levels.other
    return Labels(column.name, codes, names, levels.locate([*found, None]), legend, colours, notes)


def _colours(column: Column, levels: Levels) -> list[str]:
    """As in other charts, except that numbered classes get hues: shades of a ramp blur together."""
    usual = theme.level_colours(column, levels)
    if not all(column.label(value).isdigit() for value in levels.values):
        return usual
    known = [*dict.fromkeys([*column.unfiltered.levels(len(theme.PALETTE)).values, *levels.values])]
    hues = theme.ranked_colours([known.index(value) for value in levels.values])
    return hues + usual[len(hues) :]


def _range_labels(column: Column, values: np.ndarray) -> Labels:
    gaps = np.isnan(values)
    known = column.sample_present if gaps.all() else values[~gaps]
    edges = np.unique(np.quantile(known, np.linspace(0, 1, RANGES + 1), method="lower"))
    edges = np.resize(edges, max(2, len(edges)))
    codes = np.where(gaps, UNLABELLED, np.searchsorted(edges[1:-1], values, side="right"))
    names = [
        " to ".join(words.amount(end, column) for end in ends) for ends in pairwise(edges.tolist())
    ]
    colours = theme.shades(theme.VIRIDIS, len(names))
    if gaps.any():
        names, colours = [*names, theme.MISSING_LABEL], [*colours, theme.MISSING]
    note = f"As a label, {words.name(column)} is cut into ranges of about equally many rows."
    return Labels(column.name, codes, names, np.arange(len(names)), names, colours, (note,))
