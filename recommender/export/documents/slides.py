"""Pages as a PowerPoint file."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Emu, Pt

from recommender.export.documents.cells import Book
from recommender.export.documents.contents import Line
from recommender.export.documents.items import (
    Box,
    Item,
    NativeChart,
    NativeTable,
    Page,
    Picture,
    Rectangle,
    Text,
)
from recommender.export.documents.layout import PAGE
from recommender.export.documents.native.chart_xml import chart_xml
from recommender.export.documents.native.markup import EMU, FONT, POINTS
from recommender.export.documents.native.text import clean, one_line
from recommender.export.documents.native.traces import hexadecimal
from recommender.plotting import theme

TITLE_ONLY = 5
STRIPE = "#f5f7f9"


@dataclass(frozen=True)
class _ChartData:
    """What python-pptx asks of a chart's data. Its own workbook would run a label like "=1+1"."""

    xml: bytes
    xlsx_blob: bytes

    def xml_bytes(self, _chart_type: object) -> bytes:
        return self.xml


def write(pages: Sequence[Page], title: str, pictures: Mapping[str, bytes]) -> bytes:
    deck: Any = Presentation()
    _widen(deck)
    about = deck.core_properties
    about.title, about.last_modified_by, about.comments = one_line(title, 250), "Chartfit", ""
    about.created = about.modified = datetime.now(UTC)
    for page in pages:
        slide = deck.slides.add_slide(deck.slide_layouts[TITLE_ONLY])
        for item in page.items:
            _add(slide.shapes, item, pictures)
        if page.content is not None:
            slide.notes_slide.notes_text_frame.text = clean(page.content.chart.why)
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()


def _widen(deck: Any) -> None:
    """The template is 4 to 3. Its layouts are stretched too, for the slides that a user adds."""
    stretch = PAGE[0] * EMU / deck.slide_width
    deck.slide_width, deck.slide_height = (side * EMU for side in PAGE)
    deck.element.sldSz.attrib.pop("type", None)
    for master in (deck.slide_master, *deck.slide_layouts):
        for path, name in (("a:off", "x"), ("a:ext", "cx")):
            for element in master.element.xpath(f".//p:sp//a:xfrm/{path}"):
                element.set(name, str(round(int(element.get(name)) * stretch)))


def _place(box: Box) -> list[Emu]:
    return [Emu(round(side * EMU)) for side in box]


def _colour(colour: str) -> RGBColor:
    return RGBColor.from_string(hexadecimal(colour))


def _add(shapes: Any, item: Item, pictures: Mapping[str, bytes]) -> None:
    place = _place(item.box)
    if isinstance(item, Text):
        shape = shapes.title if item.is_title else shapes.add_textbox(*place)
        shape.left, shape.top, shape.width, shape.height = place
        frame = shape.text_frame
        frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
        frame.vertical_anchor = MSO_ANCHOR.TOP
        frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
        _write(frame, item.lines)
        return
    if isinstance(item, Rectangle):
        _rectangle(shapes.add_shape(MSO_SHAPE.RECTANGLE, *place), item)
        return
    if isinstance(item, Picture):
        shape = shapes.add_picture(io.BytesIO(pictures[item.key]), *place)
    elif isinstance(item, NativeTable):
        shape = _table(shapes, item)
    else:
        shape = shapes.add_chart(XL_CHART_TYPE.LINE, *place, _chart_data(item))
    shape.element.xpath(".//p:cNvPr")[0].set("descr", item.alt_text)


def _write(frame: Any, lines: Sequence[Line], right: bool = False) -> None:
    rows = [(text, line) for line in lines for text in clean(line.text).split("\n")]
    for at, (text, line) in enumerate(rows):
        paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
        paragraph.alignment = PP_ALIGN.RIGHT if right else PP_ALIGN.LEFT
        run = paragraph.add_run()
        run.text = text
        # The paragraph's size is that of an empty row.
        run.font.size = paragraph.font.size = Pt(max(1, int(line.size * POINTS * 2) / 2))
        run.font.name, run.font.bold, run.font.color.rgb = FONT, line.bold, _colour(line.colour)


def _rectangle(shape: Any, item: Rectangle) -> None:
    # The template's style would add a shadow.
    shape.element.remove(shape.element.xpath("p:style")[0])
    for paint, colour in ((shape.fill, item.fill), (shape.line.fill, item.outline)):
        if colour is None:
            paint.background()
        else:
            paint.solid()
            paint.fore_color.rgb = _colour(colour)


def _chart_data(item: NativeChart) -> _ChartData:
    book = Book()
    references = book.write_columns(book.workbook.add_worksheet(), 0, 0, item.graph.columns())
    return _ChartData(chart_xml(item.graph, references, item.look), book.close())


def _table(shapes: Any, item: NativeTable) -> Any:
    columns = item.table.columns
    shape = shapes.add_table(len(columns[0]), len(columns), *_place(item.box))
    for at, (texts, width) in enumerate(zip(columns, item.widths, strict=True)):
        shape.table.columns[at].width = Emu(round(width * EMU))
        for row, text in enumerate(texts):
            cell = shape.table.cell(row, at)
            cell.margin_top = cell.margin_bottom = 0
            cell.margin_left = cell.margin_right = Emu(round(0.4 * item.size * EMU))
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.fill.solid()
            cell.fill.fore_color.rgb = _colour((STRIPE, "white")[row % 2] if row else theme.GRID)
            line = Line(text or " ", item.size, bold=not row)
            _write(cell.text_frame, [line], item.table.numeric[at])
    return shape
