"""A chart in the terms that PowerPoint and Excel share: series of numbers on two axes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from recommender.data.table import Floats
from recommender.export.documents.native.number_formats import GENERAL, Notation, date_format
from recommender.plotting import theme

Kind = Literal["bar", "line", "area", "scatter", "bubble", "pie", "stock"]


class NoNativeKind(Exception):
    """Office has no chart that would show what this plot shows."""


@dataclass(frozen=True, eq=False)
class Cells:
    """One column of a sheet. NaN and None are empty cells."""

    heading: str
    values: Any
    format: str = GENERAL


@dataclass(frozen=True)
class Axis:
    """With `time`, its values are date serials."""

    title: str = ""
    low: float = 0.0
    high: float = 1.0
    log: bool = False
    time: bool = False
    whole: bool = False
    notation: Notation = field(default_factory=Notation)
    visible: bool = True

    def cells(self, heading: str, values: Floats) -> Cells:
        form = date_format(values) if self.time else self.notation.cells(values)
        return Cells(heading, values, form)


@dataclass(frozen=True)
class Label:
    """The text at a point. `place` is one of DrawingML's label positions."""

    text: str
    place: str
    colour: str = theme.INK
    bold: bool = False


@dataclass
class Series:
    """A colour of None is unseen. `colours` are those of the points that differ from the rest.

    A `level` has one value throughout, and is drawn as a line from edge to edge.
    """

    y: Cells
    colour: str | None
    x: Cells | None = None
    sizes: Cells | None = None
    errors: tuple[Cells, Cells] | None = None
    colours: Mapping[int, str] = field(default_factory=dict)
    labels: dict[int, Label] = field(default_factory=dict)
    outline: str | None = None
    # In pixels. Zero leaves out the line, or the markers.
    width: float = 0.0
    marker: float = 0.0
    symbol: str = "circle"
    dash: str = "solid"
    listed: bool = False
    level: bool = False

    @property
    def name(self) -> str:
        return self.y.heading


@dataclass
class Graph:
    """`x` is the axis of the categories, whichever way it runs. `notes` say what was left out."""

    kind: Kind
    series: list[Series]
    categories: Cells | None = None
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    horizontal: bool = False
    stacked: bool = False
    # The space between bars as a share of one bar's width. Without any, they are bins.
    gap: float = 0.0
    spans_blanks: bool = False
    # Of rising and of falling prices.
    candles: Sequence[str] = ()
    notes: list[str] = field(default_factory=list)

    @property
    def key(self) -> list[tuple[str, str]]:
        """The names and colours in its legend."""
        if self.kind == "pie" and self.categories:
            return [*zip(self.categories.values, self.series[0].colours.values(), strict=True)]
        return [(s.name, s.colour) for s in self.series if s.listed and s.colour]

    @property
    def has_level_axes(self) -> bool:
        """Whether its levels need axes of their own: no line can lie across lying bars."""
        levels = sum(series.level for series in self.series)
        return self.horizontal and levels > 0 and (self.stacked or len(self.series) > levels + 1)

    def columns(self) -> Iterator[Cells]:
        """All that it reads from a sheet."""
        yield from filter(None, [self.categories])
        for series in self.series:
            yield from filter(None, [series.x, series.y, series.sizes, *(series.errors or ())])
