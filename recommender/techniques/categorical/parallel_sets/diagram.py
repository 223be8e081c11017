"""A chain of axes laid out at one size, with its labels. It is measured and drawn from here."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.layouts.ribbons import Bars, labels_that_fit, lay_ribbons, spread, stack_bars
from recommender.metrics.entropy import entropy
from recommender.plotting.canvas import NARROW
from recommender.plotting.lettering import text_width, wrap
from recommender.properties import cached_property
from recommender.spec import Size
from recommender.techniques.categorical.parallel_sets.chain import Chain
from recommender.techniques.categorical.parallel_sets.clutter import Clutter, clutter_of
from recommender.techniques.common.label_fitting import (
    Text,
    fit_distinctly,
    fitted_lines,
    legibility,
)

LABEL_SIZE, LINE = 11, 14
SLANT, SLANTED_WIDTH = 60, 170
# Slanted names clear each other at this distance between axes.
_LEAST_RUN = 15
_TITLE_LINES, _LABEL_LINES = 5, 10
# A cut text still reads if it keeps this many characters.
_ENOUGH_LABEL, _ENOUGH_TITLE = 20, 90


@dataclass(frozen=True)
class Diagram:
    """Each axis owns the strip to its right for its texts; the last one's is the margin.

    The first axis's labels are the legend, and move to the left margin if they read better there.
    """

    chain: Chain
    size: Size
    by_entropy: bool

    @cached_property
    def bar_width(self) -> float:
        return float(np.clip(self.size[0] // (6 * len(self.chain.axes)), 2, 14))

    @cached_property
    def lefts(self) -> NDArray:
        """The left edge of each axis's bars."""
        weights = np.array([entropy(t) if self.by_entropy else 1.0 for t in self.chain.tables])
        runs = spread(weights, self.size[0] - self.bar_width, _LEAST_RUN)
        return np.concatenate([[0.0], np.cumsum(runs)])

    @cached_property
    def bars(self) -> list[Bars]:
        return stack_bars(self.chain.counts, self.size[1], LINE)

    @cached_property
    def margin(self) -> int:
        """The room for the last axis's texts."""
        return self._margin_for([self.chain.axes[-1].column.title, *self.chain.labels(-1)])

    @cached_property
    def legend_margin(self) -> int:
        """The room for the first axis's labels to its left; 0 if they stand to its right."""
        names, margin = self.chain.labels(0), self._margin_for(self.chain.labels(0))
        inside, outside = (
            legibility(names, self._labels(0, room), _ENOUGH_LABEL).sum()
            for room in (self._rooms[0] - self.bar_width, margin)
        )
        return margin if outside > inside else 0

    def _margin_for(self, texts: list[str]) -> int:
        wanted = max(text_width(text, LABEL_SIZE + 1) for text in texts) + 10
        return round(min(wanted, 70 if self.size[0] < NARROW else 140))

    @cached_property
    def _rooms(self) -> NDArray:
        return np.append(np.diff(self.lefts), self.margin + self.bar_width)

    @cached_property
    def labels(self) -> list[list[Text]]:
        """The lines of each category's label; none where there is no room."""
        rooms = (self._rooms - self.bar_width).tolist()
        rooms[0] = self.legend_margin or rooms[0]
        return [self._labels(axis, room) for axis, room in enumerate(rooms)]

    def _labels(self, axis: int, strip: float) -> list[Text]:
        bars, room = self.bars[axis], strip - 4
        lines = np.clip(bars.heights // LINE, 1, _LABEL_LINES).astype(int)
        names, placed = self.chain.labels(axis), labels_that_fit(bars, LINE)
        texts = fit_distinctly(
            names, lambda name, at: fitted_lines(name, room, lines[at], LABEL_SIZE)
        )
        texts = [text if fits else [] for text, fits in zip(texts, placed, strict=True)]
        return [[] if text == ["…"] else text for text in texts]

    @cached_property
    def titles(self) -> tuple[list[Text], bool]:
        """The lines of each axis's name, and whether the names are slanted to fit."""
        names = [axis.column.title for axis in self.chain.axes]
        rooms = self._rooms - 6
        level = fit_distinctly(
            names, lambda name, at: fitted_lines(name, rooms[at], _TITLE_LINES, 12)
        )
        clear = _clear(self.lefts)
        slanted = [
            wrap(n, SLANTED_WIDTH, 1) if c else [] for n, c in zip(names, clear, strict=True)
        ]
        read = [legibility(names, texts, _ENOUGH_TITLE).sum() for texts in (slanted, level)]
        return (slanted, True) if read[0] > read[1] else (level, False)

    @cached_property
    def label_legibility(self) -> dict[str, NDArray]:
        """How well each text reads, by kind."""
        names = [axis.column.title for axis in self.chain.axes]
        read = [
            legibility(self.chain.labels(at), texts, _ENOUGH_LABEL)
            for at, texts in enumerate(self.labels)
        ]
        return {
            "labels": np.concatenate(read),
            # The first axis is also the legend, so it cannot be outvoted by the others.
            "labels on the first axis": read[0],
            "column names": legibility(names, self.titles[0], _ENOUGH_TITLE),
        }

    @cached_property
    def label_room(self) -> float:
        return min(float(read.mean()) for read in self.label_legibility.values())

    @cached_property
    def clutter(self) -> Clutter:
        runs = np.maximum(np.diff(self.lefts) - self.bar_width, 1e-9)
        return clutter_of(
            [
                (lay_ribbons(table[:, :, None], self.bars[gap], self.bars[gap + 1]), runs[gap])
                for gap, table in enumerate(self.chain.tables)
            ]
        )

    @cached_property
    def uncrossed(self) -> float:
        return 1 - self.chain.crossings / len(self.chain.tables)

    @property
    def readability(self) -> float:
        return min(self.clutter.traceable, self.uncrossed, self.label_room)


def _clear(lefts: NDArray) -> list[bool]:
    """Which axes get a slanted name, so that none runs into the one before."""
    clear, last = [], -np.inf
    for left in lefts:
        clear.append(left - last >= _LEAST_RUN - 1e-6)
        last = left if clear[-1] else last
    return clear
