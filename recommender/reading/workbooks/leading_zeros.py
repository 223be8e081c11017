"""The cells of an xlsx sheet whose format, such as 00000 for a postcode, adds leading zeros."""

import html
import re
import zipfile
from collections.abc import Iterator
from typing import IO

from recommender.reading.workbooks.extents import blocks, column_number

_PADDING = re.compile(r"(?:\[\$-\w+\])?(0{2,20})(?:;@)?")
_STYLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"[^<>]*? s="([0-9]{1,6})"[^<>]*(?<!/)>')


def padded_cells(stream: IO[bytes], sheet: str) -> Iterator[tuple[int, int, int]]:
    """The row and column of each, from 0, and its number of digits."""
    if not zipfile.is_zipfile(stream):
        return
    with zipfile.ZipFile(stream) as archive:
        if not (digits := _padded_styles(archive)) or (part := _part_of(archive, sheet)) is None:
            return
        for block in blocks(archive, part):
            for letters, row, style in _STYLED_CELL.findall(block):
                if int(style) in digits:
                    yield int(row) - 1, column_number(letters) - 1, digits[int(style)]


def _text(archive: zipfile.ZipFile, part: str) -> str:
    return archive.read(part).decode(errors="replace") if part in archive.namelist() else ""


def _elements(xml: str, tag: str) -> list[dict[str, str]]:
    """The attributes of each element of that name."""
    return [
        {key: html.unescape(value) for key, value in re.findall(r' ([\w:]+)="([^"]*)"', element)}
        for element in re.findall(rf"<{tag}( [^<>]*|/?)>", xml)
    ]


def _padded_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    styles = _text(archive, "xl/styles.xml")
    formats = {
        found.get("numFmtId"): len(zeros[1])
        for found in _elements(styles, "numFmt")
        if (zeros := _PADDING.fullmatch(found.get("formatCode", "")))
    }
    used = _elements(styles.partition("<cellXfs")[2].partition("</cellXfs")[0], "xf")
    return {
        at: formats[key] for at, xf in enumerate(used) if (key := xf.get("numFmtId")) in formats
    }


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str | None:
    sheets = _elements(_text(archive, "xl/workbook.xml"), "sheet")
    keys = [found.get("r:id") for found in sheets if found.get("name") == sheet]
    for link in _elements(_text(archive, "xl/_rels/workbook.xml.rels"), "Relationship"):
        part = "xl/" + link.get("Target", "").removeprefix("/xl/")
        if link.get("Id") in keys and part in archive.namelist():
            return part
    return None
