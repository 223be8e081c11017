"""Measures a workbook's sheets before they are loaded.

The parser sets aside memory for the whole rectangle around a sheet's cells, so a tiny file with one
cell in the far corner would ask for hundreds of gigabytes. It also copies a repeated text into
every cell that shows it.
"""

import re
import zipfile
from collections.abc import Iterator
from typing import IO

from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.column_letters import column_number

_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)([0-9]{1,12})["'][^>]*(?<!/)>"""
)
ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*|/?)>")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si\b")
_SHARED_CELL = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>([0-9]{1,9})""")
_RECORD = re.compile(rb"([\x80-\xff]?[\0-\x7f])([\x80-\xff]{0,3}[\0-\x7f])")
SHORT_TEXT = 200
_REPEATS = re.compile(rb"""-repeated=["']([0-9]{1,12})""")


def check_extents(stream: IO[bytes]) -> set[str]:
    """Also gives the parts with errors or typed units, which spares clean sheets a second pass."""
    marked: set[str] = set()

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
                    _check_ods(watched(archive, name, b'"error"', b'"percentage"', b'"currency"'))
                elif name.startswith("xl/") and name.endswith(".xml") and "sheet" in name:
                    _check(*_xlsx_extent(watched(archive, name, b't="e"')))
                    _check_text(_shared_bytes(blocks(archive, name), shared))
                elif re.fullmatch(r"xl/worksheets/(?!binaryIndex)[^/]+\.bin", name):
                    _check(*_xlsb_extent(archive.read(name)))
    stream.seek(0)
    return marked


def _check(rows: int, columns: int) -> None:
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


def _xlsx_extent(pieces: Iterator[bytes]) -> tuple[int, int]:
    rows = columns = 0
    for block in pieces:
        if cells := _FILLED_CELL.findall(block):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(column_number, letters))
    return rows, columns


def _xlsb_extent(part: bytes) -> tuple[int, int]:
    """Each record is a type, a size and a body. Type 0 opens a row; 2 to 11 are filled cells."""
    at = row = rows = columns = 0
    while record := _RECORD.match(part, at):
        kind, start = record[1][0], record.end()
        at = start + sum((byte & 127) << 7 * place for place, byte in enumerate(record[2]))
        if kind <= 11:
            place = int.from_bytes(part[start : start + 4], "little") + 1
            if kind == 0:
                row = place
            elif kind > 1:
                rows, columns = max(rows, row), max(columns, place)
    return rows, columns


def repeats_of(attributes: bytes) -> int:
    repeats = _REPEATS.search(attributes) if b"-repeated" in attributes else None
    return int(repeats[1]) if repeats else 1


def _check_ods(pieces: Iterator[bytes]) -> None:
    """All sheets are loaded at once, so their rows add up."""
    earlier = row = column = rows = columns = row_repeats = text = 0
    for block in pieces:
        parts = ODS_TAG.split(block)
        for tag, attributes, content in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            step = repeats_of(attributes)
            if tag == b"table":
                earlier, row, rows = earlier + rows, 0, 0
            elif tag == b"table-row":
                row, column, row_repeats = row + step, 0, step
            else:
                column += step
                if b"value" in attributes or b"formula" in attributes:
                    rows, columns = row, max(columns, column)
                    text += (len(attributes) + len(content)) * step * row_repeats
    _check(earlier + rows, columns)
    _check_text(text)
