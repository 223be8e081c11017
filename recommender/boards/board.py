"""`board`: a dashboard for a table and a screen."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from recommender.boards.grid import GAP, TABLET, place_tiles
from recommender.boards.layout import plan_board
from recommender.boards.page import board_frame, board_page
from recommender.boards.tiles import Tile, fit_tile
from recommender.data.conditions import parse_conditions
from recommender.data.labels.vocabulary import SPELLINGS
from recommender.errors import ChartfitError
from recommender.pipeline.rows import transformed
from recommender.ranking.recommendation import Recommendation
from recommender.reading import read
from recommender.spec import Size, parse_size

SMALLEST = (240, 240)


@dataclass(frozen=True, eq=False)
class Board:
    """Tiles within `size`, in reading order. The title stands outside it."""

    title: str
    size: Size
    tiles: list[Tile]

    @classmethod
    def of(cls, title: str, size: Size, tiles: Sequence[Tile]) -> "Board":
        """Each band moves below the last, whose tiles may have grown. So may the board grow."""
        placed, bottom = list[Tile](), -GAP
        for _, band in groupby(tiles, lambda tile: tile.box[1]):
            top = bottom + GAP
            for tile in band:
                placed.append(replace(tile, box=(tile.box[0], top, *tile.box[2:])))
                bottom = max(bottom, top + tile.box[3])
        return cls(title, (size[0], max(size[1], bottom)), placed)

    @property
    def charts(self) -> list[Recommendation]:
        return [tile.chart for tile in self.tiles if tile.chart is not None]

    def to_dict(self) -> dict[str, Any]:
        tiles = [tile.to_dict() for tile in self.tiles]
        return {"title": self.title, "size": list(self.size), "tiles": tiles}

    def to_html(self) -> str:
        """One self-contained page."""
        return board_page(self.title, self.size, self.tiles)

    def _repr_html_(self) -> str:
        return board_frame(self.title, self.size, self.tiles)


def board_title(name: str) -> str:
    """A file's name as a heading: "farm-exports.csv" is "Farm exports"."""
    stem = re.sub(r"(\.[A-Za-z][A-Za-z0-9]{0,7}){1,2}$", "", name.rpartition("/")[2])
    parts = re.sub(r"_|(?<!\d)-|-(?!\d)", " ", stem).split()
    words = " ".join(SPELLINGS.get(word, word) for word in parts)
    return words[:1].upper() + words[1:] or "Dashboard"


def board(
    data: Any,
    size: Sequence[int] | str = (1600, 900),
    where: Sequence[Any] | None = None,
    derive: Mapping[str, str] | None = None,
    about: str | None = None,
    title: str | None = None,
) -> Board:
    """The headline numbers of `data` and the charts that answer its main questions.

    `size` is that of the whole board. Each chart is tuned and measured at the plot area that its
    tile leaves. A board for a narrow screen is as long as it needs to be. `where`, `derive` and
    `about` are those of `recommend`, and the title states the filters.
    """
    width, height = parse_size(size)
    if width < SMALLEST[0] or height < SMALLEST[1]:
        raise ChartfitError(
            f"A board needs at least {SMALLEST[0]} × {SMALLEST[1]} px. For less, use one chart."
        )
    rows = transformed(read(data), parse_conditions(where), derive or {})
    if not rows.rows and rows.tree is None:
        raise ChartfitError("The table has no rows, so there is nothing to draw.")
    plan = plan_board(rows, (width, height), about)
    boxes = place_tiles(plan, width, height if width >= TABLET else None)
    tiles = [
        fit_tile(rows, spec.chart, box, grow=width < TABLET)
        for spec, box in zip(plan, boxes, strict=True)
        if spec.chart is not None
    ]
    heading = board_title(rows.name) if title is None else str(title)
    filters = "; ".join(map(rows.describe, rows.conditions))
    return Board.of(f"{heading} ({filters})" if filters else heading, (width, height), tiles)
