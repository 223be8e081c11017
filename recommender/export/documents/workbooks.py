"""Pages as an Excel file: a sheet for a board, and one for each chart with its values beside it."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.export.documents import layout
from recommender.export.documents.cells import Book, cells_of, write_text
from recommender.export.documents.contents import Content, Line, Table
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
    height_of,
)
from recommender.export.documents.layout import Board, ContentOf
from recommender.export.documents.native.chart_xml import chart_xml
from recommender.export.documents.native.markup import FONT, POINTS
from recommender.export.documents.native.model import Cells
from recommender.export.documents.native.number_formats import format_showing
from recommender.export.documents.native.text import clean, one_line
from recommender.export.documents.native.traces import hexadecimal
from recommender.plotting import theme

MOST_ROWS, LONGEST_NAME = 1_048_000, 31
# In pixels. The first column is as wide as the chart that stands in it.
CHART, MARGIN = Box(8, 0, 760, 460), 12


def chart_page(content: Content) -> Page:
    """The items stand below the chart's words. A table needs none: its values are the table."""
    title, parts = one_line(content.chart.title), content.parts
    tables = parts is not None and any(isinstance(part, Table) for part in parts)
    box = CHART._replace(height=CHART.height * (1.4 if content.drawing.panels.grid else 1))
    return Page(title, [] if tables else layout.marks(content, box, 12, title), content)


def board_pages(board: Board, content_of: ContentOf) -> list[Page]:
    items: list[Item] = []
    for tile in board.tiles:
        items += layout.tile_items(tile, Box(*tile.box), 1, content_of)
    return [Page(one_line(board.title), items)]


def sheet_names(titles: Iterable[str]) -> list[str]:
    """Names that Excel takes: short, without its reserved signs, and unlike in any case."""
    names, taken = [], {"history"}
    for title in titles:
        stem = one_line(re.sub(r"[\[\]:*?/\\]", " ", title)).strip("' ") or "Chart"
        name, number = clean(stem, LONGEST_NAME), 1
        while name.casefold() in taken:
            number += 1
            name = clean(stem, LONGEST_NAME - len(f" ({number})")) + f" ({number})"
        taken.add(name.casefold())
        names.append(name)
    return names


def write(pages: Sequence[Page], title: str, pictures: Mapping[str, bytes]) -> bytes:
    writer = _Writer(pictures)
    writer.book.workbook.set_properties({"title": one_line(title)})
    names = sheet_names(page.title for page in pages)
    sheets = [writer.book.workbook.add_worksheet(name) for name in names]
    # A board's charts read the cells on the sheets that follow it, so those come first.
    rows = [writer.fill(sheet, page) for sheet, page in zip(sheets, pages, strict=True)]
    for sheet, page, row in zip(sheets, pages, rows, strict=True):
        for item in page.items:
            writer.add(sheet, row, item)
    return writer.close()


class _Writer:
    def __init__(self, pictures: Mapping[str, bytes]) -> None:
        self.book, self.pictures = Book(), pictures
        self.references: dict[Cells, tuple[str, str]] = {}
        self.charts: list[bytes] = []

    def fill(self, sheet: Any, page: Page) -> int:
        """Writes a sheet's cells, and gives the row at which its drawings start."""
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        lines, content = [Line(page.title, 18, bold=True)], page.content
        if content is None:
            sheet.fit_to_pages(1, 0)
            write_text(sheet, 0, 0, page.title, self.book.style(bold=True, font_size=16))
            sheet.set_row_pixels(0, 34)
            return 1
        frame = content.chart.values()
        cut = f"Only the first {MOST_ROWS:,} of {len(frame):,} rows of values fit on a sheet."
        lines += [Line(content.chart.finding, 13), *layout.captions(content, 13)]
        lines += [Line(cut, 13, theme.WARNING)] * (len(frame) > MOST_ROWS)
        lines = [line for line in lines + layout.footnotes(content, 12) if line.text]
        values = [cells_of(str(name), frame[name][:MOST_ROWS]) for name in frame.columns]
        for row, line in enumerate(lines):
            self._paragraph(sheet, row, line, wrapped=bool(page.items))
        row = len(lines) + 1
        if page.items:
            sheet.set_column_pixels(0, 0, CHART.width + 2 * MARGIN)
        self._tables(sheet, row, int(bool(page.items)), content, values)
        sheet.fit_to_pages(1, 0)
        return row

    def _paragraph(self, sheet: Any, row: int, line: Line, wrapped: bool) -> None:
        size, colour = round(line.size * POINTS), "#" + hexadecimal(line.colour)
        look = {"bold": line.bold, "font_size": size, "font_color": colour, "valign": "top"}
        write_text(sheet, row, 0, line.text, self.book.style(text_wrap=wrapped, **look))
        height = height_of([line], CHART.width) if wrapped else line.size * LEADING
        sheet.set_row_pixels(row, min(round(height) + 4, 540))

    def _tables(self, sheet: Any, row: int, at: int, content: Content, values: list[Cells]) -> None:
        """The cells that each chart reads, and then the values. One table serves if it can."""
        linked = [cells for _, graph in content.graphs for cells in graph.columns()]
        values = [_formatted(cells, content) for cells in values]
        twins = {c: next((v for v in values if _same(c, v)), None) for c in linked}
        named = any(series.listed for _, graph in content.graphs for series in graph.series)
        if all(twins.values()) and not named:
            found = self.book.write_columns(sheet, row, at, values)
            self.references |= {cells: found[twin] for cells, twin in twins.items() if twin}
            return
        caption = self.book.style(font_color=theme.FAINT, italic=True)
        for name, graph in content.graphs:
            columns = [*graph.columns()]
            write_text(sheet, row - 1, at, f"Chart data: {name}".removesuffix(": "), caption)
            self.references |= self.book.write_columns(sheet, row, at, columns)
            at += len(columns) + 1
            sheet.set_column_pixels(at - 1, at - 1, 2 * MARGIN)
        write_text(sheet, row - 1, at, "Values, a row for each mark", caption)
        self.book.write_columns(sheet, row, at, values)

    def add(self, sheet: Any, row: int, item: Item) -> None:
        box = item.box
        place = {"x_offset": round(box.left), "y_offset": round(box.top), "object_position": 2}
        size = {"width": max(round(box.width), 1), "height": max(round(box.height), 1)}
        if isinstance(item, NativeChart):
            # A stand-in, which `close` finds by its number.
            chart = self.book.workbook.add_chart({"type": "line"})
            chart.add_series({"name": f"#{len(self.charts)}#", "values": [sheet.name, 0, 0, 0, 0]})
            chart.set_size(size)
            sheet.insert_chart(row, 0, chart, place | {"description": item.alt_text})
            self.charts.append(chart_xml(item.graph, self.references, item.look))
        elif isinstance(item, Picture):
            from PIL import Image

            file = io.BytesIO(self.pictures[item.key])
            scale = box.width / Image.open(file).width
            more = {"image_data": file, "x_scale": scale, "y_scale": scale}
            sheet.insert_image(row, 0, "chart.png", place | more | {"description": item.alt_text})
        elif isinstance(item, Rectangle):
            paint = {"fill": _paint(item.fill), "line": _paint(item.outline), "decorative": True}
            sheet.insert_textbox(row, 0, "", place | size | paint)
        elif isinstance(item, Text):
            for line in item.lines:
                height = height_of([line], box.width)
                _text_box(sheet, row, box._replace(height=height), line)
                box = box.inset(height)
        else:
            _table_boxes(sheet, row, item)

    def close(self) -> bytes:
        packed, file = zipfile.ZipFile(io.BytesIO(self.book.close())), io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as out:
            for name in packed.namelist():
                part = packed.read(name)
                if name.startswith("xl/charts/chart"):
                    part = self.charts[int(re.findall(rb"<c:v>#(\d+)#</c:v>", part)[0])]
                elif name.startswith("xl/drawings/drawing"):
                    # XlsxWriter has no option for the margins inside a text box.
                    part = part.replace(
                        b"<a:bodyPr ", b'<a:bodyPr lIns="0" tIns="0" rIns="0" bIns="0" '
                    )
                out.writestr(name, part)
        return file.getvalue()


def _same(one: Cells, other: Cells) -> bool:
    if isinstance(one.values, list) or isinstance(other.values, list):
        return type(one.values) is type(other.values) and one.values == other.values
    return np.array_equal(one.values, other.values, equal_nan=True)


def _formatted(cells: Cells, content: Content) -> Cells:
    """A column of values, in the format that the chart gives to the same numbers."""
    if isinstance(cells.values, list) or not len(known := cells.values[~np.isnan(cells.values)]):
        return cells
    own = [c for _, g in content.graphs for c in g.columns() if not isinstance(c.values, list)]
    if own and np.isin(known, np.concatenate([c.values for c in own])).all():
        return replace(cells, format=max(own, key=lambda c: np.isin(known, c.values).sum()).format)
    for table in (part for part in content.parts or () if isinstance(part, Table)):
        for texts in table.columns:
            forms = [*map(format_showing, cells.values.tolist(), texts[1:])]
            if sum(map(bool, forms)) >= min(len(known), len(forms)) > 0:
                return replace(cells, format=max(filter(None, forms), key=len))
    return cells


def _paint(colour: str | None) -> dict[str, Any]:
    return {"none": True} if colour is None else {"color": "#" + hexadecimal(colour)}


def _text_box(sheet: Any, row: int, box: Box, line: Line, right: bool = False) -> None:
    font = {"name": FONT, "size": int(line.size * POINTS * 2) / 2, "bold": line.bold}
    options = {"x_offset": round(box.left), "y_offset": round(box.top), "object_position": 2}
    more = {"width": round(box.width) + 1, "height": round(box.height) + 2}
    look = {"font": font | _paint(line.colour), "fill": _paint(None), "line": _paint(None)}
    align = {"align": {"text": "right" if right else "left"}}
    sheet.insert_textbox(row, 0, clean(line.text), options | more | look | align)


def _table_boxes(sheet: Any, row: int, item: NativeTable) -> None:
    """A table on a board is a text box for each column, as tiles do not follow the sheet's grid."""
    left, top, _, height = item.box
    head = 1.6 * item.size
    for texts, width, right in zip(
        item.table.columns, item.widths, item.table.numeric, strict=True
    ):
        box = Box(left, top, width - 0.6 * item.size, height)
        _text_box(
            sheet, row, box._replace(height=head), Line(texts[0], item.size, bold=True), right
        )
        _text_box(sheet, row, box.inset(head), Line("\n".join(texts[1:]), item.size), right)
        left += width
