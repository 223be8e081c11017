"""Measures a workbook's sheets before they are loaded.

The parser sets aside memory for the whole rectangle around a sheet's cells, so a tiny file with one
cell in the far corner would ask for hundreds of gigabytes. It also copies a repeated text into
every cell that shows it.
"""

import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import IO

from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.column_letters import column_number
from recommender.reading.workbooks.strays import Extent, Filled

FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)([0-9]{1,12})["'][^>]*(?<!/)>"""
)
ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*|/?)>")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si\b")
_SHARED_CELL = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>([0-9]{1,9})""")
_RECORD = re.compile(rb"([\x80-\xff]?[\0-\x7f])([\x80-\xff]{0,3}[\0-\x7f])")
SHORT_TEXT = 200
_REPEATS = re.compile(rb"""-repeated=["']([0-9]{1,12})""")


def check_extents(stream: IO[bytes], trimmed: bool = False) -> tuple[set[str], list[str]]:
    """The parts with errors or typed units, which spares clean sheets a second pass; and those
    that are mostly empty, whose size is judged once their stray cells are known.
    """
    marked: set[str] = set()
    extents: dict[str, list[Extent]] = {}
    text = 0

    def watched(archive: zipfile.ZipFile, name: str, *marks: bytes) -> Iterator[bytes]:
        for block in blocks(archive, name):
            if any(mark in block for mark in marks):
                marked.add(name)
            yield block

    if zipfile.is_zipfile(stream):
        with zipfile.ZipFile(stream) as archive:
            shared = _shared_lengths(archive)
            for name in archive.namelist():
                if name == "content.xml":
                    marks = b'"error"', b'"percentage"', b'"currency"'
                    extents[name], text = _ods_extents(watched(archive, name, *marks))
                elif name.startswith("xl/") and name.endswith(".xml") and "sheet" in name:
                    extents[name] = [_xlsx_extent(watched(archive, name, b't="e"'))]
                    _check_text(_shared_bytes(blocks(archive, name), shared))
                elif re.fullmatch(r"xl/worksheets/(?!binaryIndex)[^/]+\.bin", name):
                    extents[name] = [Extent.of(xlsb_cells(archive.read(name)))]
    stream.seek(0)
    sparse = [name for name, own in extents.items() if any(sheet.sparse for sheet in own)]
    for own in extents.values():
        check_together([sheet for sheet in own if trimmed or not sheet.sparse])
    _check_text(text)
    return marked, sparse


def check_together(sheets: Sequence[Extent]) -> None:
    """The sheets of an ods or xls file are loaded at once, so their rows add up."""
    rows, columns = sum(s.rows for s in sheets), max((s.columns for s in sheets), default=0)
    if rows * columns > limits.SHEET_CELLS:
        raise ChartfitError(
            f"A sheet spans {rows:,} rows and {columns:,} columns; the limit is "
            f"{limits.SHEET_CELLS:,} cells. Delete cells far from the table, or save it as CSV."
        )


def _check_text(size: int) -> None:
    limits.check_bytes(size, limits.UNPACKED_BYTES, "The text in the workbook's cells")


def _shared_lengths(archive: zipfile.ZipFile) -> list[int]:
    """The size of each text that cells refer to by number; empty if all are short."""
    names = [name for name in archive.namelist() if name.lower() == "xl/sharedstrings.xml"]
    texts = _SHARED_TEXT.split(archive.read(names[0]))[1:] if names else []
    lengths = list(map(len, texts))
    return lengths if max(lengths, default=0) > SHORT_TEXT else []


def _shared_bytes(pieces: Iterator[bytes], lengths: list[int]) -> int:
    places = (int(at) for block in pieces for at in _SHARED_CELL.findall(block)) if lengths else ()
    return sum(lengths[at] for at in places if at < len(lengths))


def blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """The part in pieces that do not cut a tag."""
    with archive.open(name) as part:
        rest = b""
        while block := part.read(4 * limits.MEGABYTE):
            whole, mark, tail = (rest + block).rpartition(b"<")
            rest = mark + tail if mark and len(tail) < limits.MEGABYTE else b""
            yield whole
        yield rest


def _xlsx_extent(pieces: Iterator[bytes]) -> Extent:
    rows = columns = count = 0
    for block in pieces:
        if cells := FILLED_CELL.findall(block):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(column_number, letters))
            count += len(cells)
    return Extent(rows, columns, count)


def xlsb_records(part: bytes) -> Iterator[tuple[bytes, int, int, int]]:
    """Each record is a type, a size and a body. Gives its type, start, body's start and end."""
    at = 0
    while record := _RECORD.match(part, at):
        size = sum((byte & 127) << 7 * place for place, byte in enumerate(record[2]))
        yield record[1], at, record.end(), (at := record.end() + size)


def xlsb_cells(part: bytes) -> Iterator[Filled]:
    """Type 0 opens a row; 2 to 11 are filled cells."""
    row = 0
    for kind, start, body, end in xlsb_records(part):
        if kind[0] <= 11:
            place = int.from_bytes(part[body : body + 4], "little")
            if kind[0] == 0:
                row = place
            elif kind[0] > 1:
                yield Filled(row, place, start, end)


def repeats_of(attributes: bytes) -> int:
    repeats = _REPEATS.search(attributes) if b"-repeated" in attributes else None
    return int(repeats[1]) if repeats else 1


def is_filled_ods(attributes: bytes) -> bool:
    return b"value" in attributes or b"formula" in attributes


def _ods_extents(pieces: Iterator[bytes]) -> tuple[list[Extent], int]:
    """The extent of each sheet, and the bytes of text in all."""
    sheets = []
    row = column = rows = columns = count = row_repeats = text = 0
    for block in pieces:
        parts = ODS_TAG.split(block)
        for tag, attributes, content in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            step = repeats_of(attributes)
            if tag == b"table":
                sheets.append(Extent(rows, columns, count))
                row = rows = columns = count = 0
            elif tag == b"table-row":
                row, column, row_repeats = row + step, 0, step
            else:
                column += step
                if is_filled_ods(attributes):
                    rows, columns, count = row, max(columns, column), count + step * row_repeats
                    text += (len(attributes) + len(content)) * step * row_repeats
    sheets.append(Extent(rows, columns, count))
    return sheets, text
