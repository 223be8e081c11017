"""Takes stray cells out of a copy of a workbook, so that the parser never sees them."""

import io
import re
import shutil
import struct
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import IO

from recommender.reading.column_letters import column_number
from recommender.reading.workbooks import xls_formats
from recommender.reading.workbooks.extents import (
    FILLED_CELL,
    ODS_TAG,
    check_together,
    is_filled_ods,
    repeats_of,
    xlsb_cells,
    xlsb_records,
)
from recommender.reading.workbooks.ods_formats import sheet_name
from recommender.reading.workbooks.strays import Extent, Filled, find_strays
from recommender.reading.workbooks.xlsx_formats import linked_parts, sheet_parts

# By the name of their sheet.
Strays = dict[str, list[Filled]]

_CELL_END = re.compile(rb"</(?:\w+:)?c\s*>")
_XLSB_SHEET = b"\x9c\x01"
_OLE = b"\xd0\xcf\x11\xe0"


def without_strays(stream: IO[bytes], sparse: Sequence[str]) -> tuple[IO[bytes], Strays]:
    """The workbook, or a trimmed copy. `sparse` names the parts of a zip that may have strays."""
    old_excel = stream.read(len(_OLE)) == _OLE
    stream.seek(0)
    if not (old_excel or sparse):
        return stream, {}
    content, strays = _trim_xls(stream.read()) if old_excel else _trim_zip(stream, sparse)
    stream.seek(0)
    return io.BytesIO(content) if strays else stream, strays


def _trim_zip(stream: IO[bytes], sparse: Sequence[str]) -> tuple[bytes, Strays]:
    strays: Strays = {}
    trimmed: dict[str, bytes] = {}
    with zipfile.ZipFile(stream) as archive:
        sheets = {
            part: name for name, part in (sheet_parts(archive) | _xlsb_parts(archive)).items()
        }
        for name in sparse:
            part = archive.read(name)
            if name == "content.xml":
                own = {sheet: find_strays(cells) for sheet, cells in _ods_cells(part).items()}
            else:
                cells = xlsb_cells(part) if name.endswith(".bin") else _xlsx_cells(part)
                own = {sheets.get(name, name): find_strays(list(cells))}
            if own := {sheet: cells for sheet, cells in own.items() if cells}:
                gone = [cell for cells in own.values() for cell in cells]
                blank = _empty_ods_cell if name == "content.xml" else lambda _: b""
                trimmed[name] = _replaced(part, gone, blank)
                strays |= own
        return _repacked(archive, trimmed) if trimmed else b"", strays


def _repacked(archive: zipfile.ZipFile, parts: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            if name in parts:
                copy.writestr(name, parts[name])
            else:
                with archive.open(name) as old, copy.open(name, "w") as new:
                    shutil.copyfileobj(old, new)
    return packed.getvalue()


def _replaced(part: bytes, cells: Sequence[Filled], blank: Callable[[Filled], bytes]) -> bytes:
    pieces, at = list[bytes](), 0
    for cell in cells:
        pieces += part[at : cell.start], blank(cell)
        at = cell.end
    return b"".join([*pieces, part[at:]])


def _xlsx_cells(part: bytes) -> Iterator[Filled]:
    at = 0
    while (cell := FILLED_CELL.search(part, at)) and (end := _CELL_END.search(part, cell.end())):
        yield Filled(int(cell[2]) - 1, column_number(cell[1]) - 1, cell.start(), at := end.end())


def _xlsb_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """A sheet's record holds two numbers, the key of its link, and its name."""
    if "xl/workbook.bin" not in archive.namelist():
        return {}
    book, keys = archive.read("xl/workbook.bin"), {}
    for kind, _, body, end in xlsb_records(book):
        if kind == _XLSB_SHEET:
            key_end = body + 12 + 2 * struct.unpack_from("<I", book, body + 8)[0]
            key, name = book[body + 12 : key_end], book[key_end + 4 : end]
            keys[name.decode("utf-16-le", "replace")] = key.decode("utf-16-le", "replace")
    return linked_parts(archive, "xl/_rels/workbook.bin.rels", keys)


def _ods_cells(part: bytes) -> dict[str, list[Filled]]:
    sheets: dict[str, list[Filled]] = {}
    cells, row, rows, column = list[Filled](), 0, 0, 0
    for tag in ODS_TAG.finditer(part):
        step = repeats_of(attributes := tag[2])
        if tag[1] == b"table":
            cells, row, rows = sheets.setdefault(sheet_name(attributes), []), 0, 0
        elif tag[1] == b"table-row":
            row, rows, column = row + rows, step, 0
        else:
            if is_filled_ods(attributes):
                end = tag.end()
                if not attributes.endswith(b"/"):
                    end = part.index(closing := b"</table:%b>" % tag[1], end) + len(closing)
                cells.append(Filled(row, column, tag.start(), end, rows, step))
            column += step
    return sheets


def _empty_ods_cell(cell: Filled) -> bytes:
    return b'<table:table-cell table:number-columns-repeated="%d"/>' % cell.columns


def _trim_xls(content: bytes) -> tuple[bytes, Strays]:
    """Records cannot move, so those of stray cells get a type that no reader knows."""
    book, offset_of = xls_formats.workbook_stream(content)
    trimmed, strays = bytearray(content), {}
    extents = []
    for name, start in xls_formats.sheet_starts(book).items():
        cells = partial(xls_formats.filled_cells, book, start)
        extent = Extent.of(cells())
        if extent.sparse and (found := find_strays(list(cells()))):
            strays[name], extent = found, Extent.of(set(cells()).difference(found))
            for at in xls_formats.records_of(book, start, found):
                trimmed[offset_of(at)], trimmed[offset_of(at + 1)] = 0xFF, 0x7F
        extents.append(extent)
    check_together(extents)
    return bytes(trimmed), strays
