"""The grid of a board: tiles fill bands of twelve columns, in order, and a band has one height."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from recommender.plotting.lettering import wrap
from recommender.spec import ChartSpec

# Left, top, width and height in px.
Box = tuple[int, int, int, int]

COLUMNS = 12
# The distance from one row to the next, and the gap between tiles, in px.
ROW, GAP = 40, 12
# Below these widths a board has one column, and at most two.
PHONE, TABLET = 640, 940
# A board that would need lower rows than this to fit its screen runs on below it.
LOWEST_ROW = 28
HEADING_SIZE, HEADING_LINE, NOTE_SIZE, NOTE_LINE, NOTE_PADDING = 18, 26, 14, 20, 12
_MOST_LINES = 400


@dataclass(frozen=True)
class TileSpec:
    """A chart, a heading or a note, `width` columns wide and `height` rows high."""

    WIDTHS: ClassVar[range] = range(2, COLUMNS + 1)
    HEIGHTS: ClassVar[range] = range(1, 31)
    PHONE: ClassVar[int] = PHONE
    TABLET: ClassVar[int] = TABLET

    chart: ChartSpec | None = None
    heading: str = ""
    note: str = ""
    width: int = 6
    height: int = 9

    @property
    def is_number(self) -> bool:
        return self.chart is not None and self.chart.technique == "number"

    @staticmethod
    def bands(widths: Sequence[int]) -> list[list[int]]:
        """The positions of the tiles in each band."""
        found: list[list[int]] = []
        used = COLUMNS
        for at, width in enumerate(widths):
            if used + width > COLUMNS:
                found.append([])
                used = 0
            found[-1].append(at)
            used += width
        return found


def span(columns: int, width: int) -> int:
    """The px that so many columns take on a board of this width."""
    return columns * (width + GAP) // COLUMNS - GAP


def reflowed(columns: int, width: int) -> int:
    """The columns that a tile takes on a narrow screen."""
    if width >= TABLET:
        return columns
    return COLUMNS // 2 if width >= PHONE and columns <= COLUMNS // 2 else COLUMNS


def _lines(text: str, width: float, size: float) -> int:
    return sum(len(wrap(line, width, _MOST_LINES, size)) for line in text.splitlines())


def text_height(tile: TileSpec, width: int) -> int:
    """The px that a heading or a note needs. Widths of text are estimates, so there is slack."""
    if tile.note:
        lines = _lines(tile.note, 0.92 * (width - 2 * NOTE_PADDING), NOTE_SIZE)
        return lines * NOTE_LINE + 2 * NOTE_PADDING
    return _lines(tile.heading, 0.85 * width, HEADING_SIZE) * HEADING_LINE


def _columns(tiles: Sequence[TileSpec], width: int) -> list[int]:
    """Of two columns, a tile takes both unless the next is as narrow and of its sort."""
    columns, at = [reflowed(tile.width, width) for tile in tiles], 0
    sorts = [(own, tile.is_number) for own, tile in zip(columns, tiles, strict=True)]
    while width < TABLET and at < len(tiles):
        paired = columns[at] < COLUMNS and sorts[at + 1 : at + 2] == [sorts[at]]
        columns[at] = columns[at] if paired else COLUMNS
        at += 1 + paired
    return columns


def place_tiles(tiles: Sequence[TileSpec], width: int, height: int | None = None) -> list[Box]:
    """Each tile's box on a board `width` px wide. With a `height`, the bands share that out."""
    columns = _columns(tiles, width)
    rows = TileSpec.bands(columns)
    widths = [span(own, width) for own in columns]
    texts = [max(text_height(tiles[at], widths[at]) for at in band) + GAP for band in rows]
    # A band of text alone is as high as its text.
    units = [
        max(0 if tiles[at].heading or tiles[at].note else tiles[at].height for at in band)
        for band in rows
    ]
    tall = [max(text, own * ROW) for text, own in zip(texts, units, strict=True)]
    if height is not None and width >= PHONE:
        # Headline numbers have no height to spare, so only charts give any up.
        roomy = sum(tall) <= height + GAP
        elastic = [
            own * (roomy or not all(tiles[at].is_number for at in band))
            for band, own in zip(rows, units, strict=True)
        ]
        left = height + GAP - sum(px for px, own in zip(tall, elastic, strict=True) if not own)
        if any(elastic) and (pitch := left / sum(elastic)) >= LOWEST_ROW:
            parts = zip(tall, texts, elastic, strict=True)
            tall = [max(text, int(own * pitch)) if own else px for px, text, own in parts]
    boxes, top = [], 0
    for band, px in zip(rows, tall, strict=True):
        left = 0
        for at in band:
            boxes.append((left, top, widths[at], px - GAP))
            left += widths[at] + GAP
        top += px
    return boxes
