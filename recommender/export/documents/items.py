"""The things that stand on a slide, a sheet or a page. All measures are in pixels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from typing import TYPE_CHECKING, NamedTuple

from recommender.export.documents.contents import Content, Line, Table
from recommender.export.documents.native.chart_xml import Look
from recommender.export.documents.native.model import Graph
from recommender.plotting.lettering import wrap
from recommender.properties import cached_property

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

LEADING, MOST_ENLARGED = 1.25, 1.8
# Bold text is wider, and programs break lines a little differently.
_SLACK = {False: 1.03, True: 1.1}


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def inset(self, top: float = 0, bottom: float = 0, sides: float = 0) -> "Box":
        width, height = max(self.width - 2 * sides, 1), max(self.height - top - bottom, 1)
        return Box(self.left + sides, self.top + top, width, height)

    def fitting(self, width: float, height: float) -> "Box":
        """A box of that shape in its middle, as large as fits, up to `MOST_ENLARGED`."""
        scale = min(self.width / width, self.height / height, MOST_ENLARGED)
        spare = (self.height - scale * height) / 2
        return self.inset(spare, spare, (self.width - scale * width) / 2)


def broken(line: Line, width: float, most: int = 60) -> list[str]:
    """The rows that a paragraph takes."""
    room = max(width / _SLACK[line.bold], 2 * line.size)
    return [row for text in line.text.split("\n") for row in wrap(text, room, most, line.size)]


def height_of(lines: Sequence[Line], width: float) -> float:
    return sum(len(broken(line, width)) * line.size * LEADING for line in lines)


@dataclass(frozen=True)
class Text:
    box: Box
    lines: Sequence[Line]
    is_title: bool = False


@dataclass(frozen=True)
class Rectangle:
    box: Box
    fill: str | None = None
    outline: str | None = None


@dataclass(frozen=True)
class NativeChart:
    box: Box
    graph: Graph
    look: Look
    alt_text: str


@dataclass(frozen=True)
class NativeTable:
    box: Box
    table: Table
    widths: Sequence[float]
    size: float
    alt_text: str


@dataclass(frozen=True)
class Picture:
    box: Box
    figure: "Figure"
    alt_text: str

    @cached_property
    def key(self) -> str:
        """The same for the same figure, so a picture drawn elsewhere finds its place."""
        return sha256(self.figure.to_json().encode(errors="replace")).hexdigest()[:24]


Item = Text | Rectangle | NativeChart | NativeTable | Picture


@dataclass
class Page:
    """`content` is the chart of a page that has just one."""

    title: str
    items: list[Item] = field(default_factory=list)
    content: Content | None = None
