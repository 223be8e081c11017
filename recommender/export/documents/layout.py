"""Where everything stands: a page for each chart, and a board laid out as on screen."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Protocol, runtime_checkable

from recommender.export.documents.contents import Content, Headline, Line, Part, Table
from recommender.export.documents.items import (
    LEADING,
    Box,
    Item,
    NativeChart,
    NativeTable,
    Page,
    Picture,
    Rectangle,
    Text,
    broken,
    height_of,
)
from recommender.export.documents.native.chart_xml import Look
from recommender.export.documents.native.model import Axis, Graph
from recommender.export.documents.native.text import clean, one_line
from recommender.plotting import theme
from recommender.plotting.grid import Grid
from recommender.plotting.lettering import text_width
from recommender.ranking.recommendation import Recommendation

# A slide of 16 to 9, at 96 pixels to the inch.
PAGE = (1280, 720)
BODY = Box(48, 30, PAGE[0] - 96, PAGE[1] - 54)
BOARD_TITLE, BOARD = Box(32, 18, PAGE[0] - 64, 40), Box(32, 64, PAGE[0] - 64, PAGE[1] - 84)
# A board may shrink to this share of the page's width to save a page.
SQUEEZE = 0.75
SMALLEST_TEXT, LONGEST_PARAGRAPH = 9, 1_500
FRAME = "#d9dee4"


class Tile(Protocol):
    """`box` is the left, top, width and height of the whole tile."""

    @property
    def chart(self) -> Recommendation | None: ...
    @property
    def heading(self) -> str | None: ...
    @property
    def note(self) -> str | None: ...
    @property
    def box(self) -> Sequence[float]: ...


@runtime_checkable
class Board(Protocol):
    @property
    def title(self) -> str: ...
    @property
    def size(self) -> Sequence[float]: ...
    @property
    def tiles(self) -> Sequence[Tile]: ...


def _lines(texts: Sequence[str | None], size: float, colour: str, bold: bool = False) -> list[Line]:
    return [Line(clean(text, LONGEST_PARAGRAPH), size, colour, bold) for text in texts if text]


def _fitted(lines: Sequence[Line], width: float, height: float) -> list[Line]:
    """The lines made smaller until they fit, and cut if even the smallest do not."""
    lines = list(lines)
    while height_of(lines, width) > height and any(line.size > SMALLEST_TEXT for line in lines):
        lines = [replace(line, size=max(SMALLEST_TEXT, 0.92 * line.size)) for line in lines]
    while height_of(lines, width) > height:
        at = max(range(len(lines)), key=lambda at: len(broken(lines[at], width)))
        if (rows := len(broken(lines[at], width))) < 2:
            break
        flat = replace(lines[at], text=" ".join(lines[at].text.split()))
        lines[at] = replace(flat, text=" ".join(broken(flat, width, rows - 1)))
    return lines


def _on_top(
    lines: Sequence[Line], box: Box, share: float, title: bool = False
) -> tuple[list[Item], Box]:
    """Text that takes at most `share` of the box, and the room that is left below it."""
    if not lines:
        return [], box
    lines = _fitted(lines, box.width, share * box.height)
    height = height_of(lines, box.width)
    return [Text(box._replace(height=height), lines, title)], box.inset(height + lines[0].size / 3)


def captions(content: Content, size: float) -> list[Line]:
    warnings = _lines(content.warnings, size, theme.WARNING)
    return warnings + _lines(content.statements, size, theme.FAINT)


def footnotes(content: Content, size: float) -> list[Line]:
    return _lines([content.remark, content.drawing.captions.source], size, theme.FAINT)


def _framed(
    content: Content, box: Box, above: list[Line], below: list[Line], text: float
) -> list[Item]:
    items, box = _on_top(above, box, 0.35)
    if below := _fitted(below, box.width, 0.25 * box.height):
        height = height_of(below, box.width)
        items.append(Text(box._replace(top=box.bottom - height, height=height), below))
        box = box.inset(bottom=height + 2)
    return items + marks(content, box, text)


def chart_page(content: Content) -> Page:
    title = one_line(content.chart.title)
    items, box = _on_top(_lines([title], 30, theme.INK, True), BODY, 0.115, title=True)
    above = _lines([content.chart.finding], 17, theme.INK) + captions(content, 15)
    return Page(title, items + _framed(content, box, above, footnotes(content, 13), 15), content)


def marks(content: Content, box: Box, text: float, title: str = "") -> list[Item]:
    """The chart itself, with labels of size `text`. A lone native chart can carry a `title`."""
    alt_text = one_line(content.chart.alt_text, 2_000)
    if content.parts is None:
        size = content.figure.layout
        return [Picture(box.fitting(size.width, size.height), content.figure, alt_text)]
    zoom = min(1.2, 0.8 * math.sqrt(box.width * box.height / math.prod(content.chart.size)))
    shown = any(plot and plot.legend for plot in content.drawing.plots)
    key = dict(entry for _, graph in content.graphs for entry in graph.key if shown)
    if content.drawing.panels.grid is None:
        # Programs disagree on which entries of a legend to hide when bars are stacked or lie down.
        apart = any(
            graph.kind == "bar" and not all(series.listed for series in graph.series)
            for _, graph in content.graphs
        )
        items, box = _key(key if apart else {}, box, text)
        return [
            *items,
            *_part(content.parts[0], box, Look((0, 0), text, title, not apart, zoom), alt_text),
        ]
    text = max(SMALLEST_TEXT, 0.8 * text)
    items, box = _key(key, box, text)
    grid = Grid.fitted((round(box.width), round(box.height)), len(content.parts))
    width, height = box.width / grid.columns, box.height / grid.rows
    for at, (name, part) in enumerate(
        zip(content.drawing.panels.names, content.parts, strict=True)
    ):
        row, column = divmod(at, grid.columns)
        own = Box(box.left + column * width, box.top + row * height, width - 6, height - 2)
        look = Look((0, 0), text, name, False, zoom)
        if not isinstance(part, Graph):
            heading, own = _on_top(_lines([name], 1.1 * text, theme.INK, True), own, 0.25)
            items += heading
        items += _part(part, own, look, one_line(f"{name}. {alt_text}", 2_000))
    return items


def _key(key: dict[str, str], box: Box, text: float) -> tuple[list[Item], Box]:
    """A legend of loose shapes, such as one above all panels."""
    items, left, top = list[Item](), 0.0, 0.0
    for name, colour in key.items():
        line = Line(broken(Line(one_line(name), text), 18 * text, 1)[0], text)
        width = 1.1 * text_width(line.text, text) + 2.4 * text
        if left and left + width > box.width:
            left, top = 0, top + 1.5 * text
        x, y = box.left + left, box.top + top
        items.append(Rectangle(Box(x, y + 0.2 * text, 0.8 * text, 0.8 * text), colour))
        items.append(Text(Box(x + 1.2 * text, y, width - 1.2 * text, LEADING * text), [line]))
        left += width
    return items, box.inset(top + 1.6 * text) if key else box


def _part(part: Part | None, box: Box, look: Look, alt_text: str) -> Iterator[Item]:
    if part is None:
        yield Text(box, [Line("No values", look.text, theme.FAINT)])
    elif isinstance(part, Graph):
        yield NativeChart(
            box, part, replace(look, size=(round(box.width), round(box.height))), alt_text
        )
    elif isinstance(part, Table):
        yield _table(part, box, look.text, alt_text)
    else:
        yield from _headline(part, box, look, alt_text)


def _headline(part: Headline, box: Box, look: Look, alt_text: str) -> Iterator[Item]:
    """The sparkline stands below the text, with axes if there is room, or else beside it."""
    beside = part.sparkline is not None and box.height < 130
    own = box._replace(width=0.62 * box.width) if beside else box
    lines = [
        replace(line, size=min(120, own.height * 0.4, own.width / 1.15 / text_width(line.text, 1)))
        if line.bold
        else replace(line, size=look.text * (1.5 if box.height > 400 else 1))
        for line in part.lines
    ]
    items, rest = _on_top(lines, own, 0.7 if part.sparkline and not beside else 1)
    yield from items
    if part.sparkline:
        rest = (
            Box(box.left + own.width, box.top, box.width - own.width, box.height)
            if beside
            else rest
        )
        roomy, line = rest.height > 150, part.sparkline
        dated = replace(line, x=Axis(visible=roomy), y=replace(line.y, visible=roomy))
        yield from _part(dated, rest, replace(look, title=""), alt_text)


def _table(table: Table, box: Box, text: float, alt_text: str) -> NativeTable:
    """Text shrinks until the rows fit. Wide columns give way to narrow ones, and cut their text."""
    rows = len(table.columns[0])
    ems = [min(max(1.12 * text_width(t, 1) for t in own), 30) + 1.2 for own in table.columns]
    size = min(
        text * (1.4 if box.height > 400 else 1),
        box.height / rows / 1.45,
        max(box.width / sum(ems), 0.75 * text),
    )
    size = max(size, 4)
    wanted, widths = [size * em for em in ems], [0.0] * len(ems)
    for done, at in enumerate(sorted(range(len(ems)), key=wanted.__getitem__)):
        widths[at] = min(wanted[at], (box.width - sum(widths)) / (len(ems) - done))
    widths = [width * min(1.6, box.width / sum(widths)) for width in widths]
    columns = [
        [
            broken(Line(one_line(t), size, bold=not row), width - size, 1)[0]
            for row, t in enumerate(own)
        ]
        for own, width in zip(table.columns, widths, strict=True)
    ]
    box = Box(box.left, box.top, sum(widths), min(box.height, 2.2 * size * rows))
    return NativeTable(box, replace(table, columns=columns), widths, size, alt_text)


ContentOf = Callable[[Recommendation], Content]


def tile_items(tile: Tile, box: Box, scale: float, content_of: ContentOf) -> list[Item]:
    text = max(SMALLEST_TEXT + 1, 12 * min(scale, 1.2))
    note = _lines([tile.note], 1.05 * text, theme.INK)
    if tile.chart is None:
        lines = _lines([tile.heading], 1.5 * text, theme.INK, True) + note
        return _on_top(lines, box.inset(2, 0, 2), 1)[0]
    content, pad = content_of(tile.chart), 0.7 * text
    heading = _lines([tile.heading or content.chart.title], 1.15 * text, theme.INK, True)
    items, rest = _on_top(heading, box.inset(pad, pad / 2, pad), 0.25)
    small = max(SMALLEST_TEXT, 0.9 * text)
    items += _framed(
        content, rest, note + captions(content, small), footnotes(content, small), text
    )
    return [Rectangle(box, outline=FRAME), *items]


def board_pages(board: Board, content_of: ContentOf) -> list[Page]:
    """The board at one scale, parted between rows of tiles if it is too tall for a page."""
    bands = _bands(board.tiles)
    if not bands:
        return []
    every = _extent(board.tiles)
    widest = min(BOARD.width / every.width, 1.25)
    tallest = max(_extent(band).height for band in bands)
    scales = [min(widest * (1 - (1 - SQUEEZE) * n / 10), BOARD.height / tallest) for n in range(11)]
    scale = min(scales, key=lambda scale: len(_parted(bands, BOARD.height / scale)))
    parts, pages = _parted(bands, BOARD.height / scale), []
    left = BOARD.left + (BOARD.width - scale * every.width) / 2
    for number, tiles in enumerate(parts, 1):
        title = one_line(board.title, 200) + f" ({number} of {len(parts)})" * (len(parts) > 1)
        heading = BOARD_TITLE.inset(sides=min(left - BOARD.left, 160))
        items = _on_top(_lines([title], 26, theme.INK, True), heading, 1, title=True)[0]
        top = _extent(tiles).top
        for tile in tiles:
            x, y, width, height = tile.box
            corner = left + scale * (x - every.left), BOARD.top + scale * (y - top)
            items += tile_items(
                tile, Box(*corner, scale * width, scale * height), scale, content_of
            )
        pages.append(Page(title, items))
    return pages


def _extent(tiles: Sequence[Tile]) -> Box:
    boxes = [Box(*tile.box) for tile in tiles]
    left, top = min(box.left for box in boxes), min(box.top for box in boxes)
    right, bottom = max(box.left + box.width for box in boxes), max(box.bottom for box in boxes)
    return Box(left, top, max(right - left, 1), max(bottom - top, 1))


def _bands(tiles: Sequence[Tile]) -> list[list[Tile]]:
    """The tiles that no level cut can part. A heading stays with what follows it."""
    bands, bottom = list[list[Tile]](), -math.inf
    for tile in sorted(tiles, key=lambda tile: (tile.box[1], tile.box[0])):
        headed = bands and all(own.chart is None and not own.note for own in bands[-1])
        if tile.box[1] >= bottom - 1 and not headed:
            bands.append([])
        bands[-1].append(tile)
        bottom = max(bottom, Box(*tile.box).bottom)
    return bands


def _parted(bands: Sequence[list[Tile]], height: float) -> list[list[Tile]]:
    parts: list[list[Tile]] = []
    for band in bands:
        if parts and _extent(parts[-1] + band).height <= height + 0.5:
            parts[-1] += band
        else:
            parts.append([*band])
    return parts
