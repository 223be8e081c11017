"""The percentages, currencies and errors of an OpenDocument sheet."""

import html
import re
import zipfile
from collections.abc import Iterator

from recommender.reading.workbooks.extents import ODS_TAG, blocks, repeats_of
from recommender.reading.workbooks.number_formats import PERCENTAGE, Shown, ShownCell, is_unit

_NAME = re.compile(rb'table:name="([^"]*)"')
_CURRENCY = re.compile(rb'office:currency="([^"]*)"')
_PARAGRAPH = re.compile(rb"<text:p>([^<]*)")


def ods_cells(archive: zipfile.ZipFile, sheet: str) -> Iterator[ShownCell]:
    wanted, rows, column = False, range(0), 0
    for block in blocks(archive, "content.xml"):
        parts = ODS_TAG.split(block)
        for tag, attributes, content in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            if tag == b"table":
                wanted, rows = sheet_name(attributes) == sheet, range(0)
            elif wanted and tag == b"table-row":
                rows, column = range(rows.stop, rows.stop + repeats_of(attributes)), 0
            elif wanted:
                columns = range(column, column := column + repeats_of(attributes))
                if shown := _shown(attributes, content):
                    yield from ((row, at, shown) for row in rows for at in columns)


def sheet_name(attributes: bytes) -> str:
    name = _NAME.search(attributes)
    return html.unescape(name[1].decode()) if name else ""


def _shown(attributes: bytes, content: bytes) -> Shown | None:
    if b'value-type="error"' in attributes:
        text = _PARAGRAPH.search(content)
        return Shown(error=html.unescape(text[1].decode()) if text else "#N/A")
    if b'value-type="percentage"' in attributes:
        return PERCENTAGE
    if (currency := _CURRENCY.search(attributes)) and is_unit(code := currency[1].decode()):
        return Shown(code)
    return None
