"""The number formats and errors of an xlsx sheet."""

import html
import re
import zipfile
from collections.abc import Collection, Iterator, Mapping
from functools import cache

from recommender.reading.column_letters import column_number
from recommender.reading.workbooks.extents import blocks
from recommender.reading.workbooks.number_formats import Shown, ShownCell, styles_of

_PLACE = rb'(?=[^<>]*?\br="([A-Z]{1,3})([0-9]{1,7})")'
_NUMBER = rb'<(?:\w+:)?c (?=[^<>]*?\bs="(%b)")(?![^<>]*?\bt="[^n])' + _PLACE + rb"[^<>]*+(?<!/)>"
_ERROR = re.compile(
    rb'<(?:\w+:)?c (?=[^<>]*?\bt="e")' + _PLACE + rb"[^<>]*+(?<!/)>"
    rb"(?:<(?:\w+:)?f\b[^<>]*>(?:[^<>]*</(?:\w+:)?f>)?)?(?:<(?:\w+:)?v>([^<>]{1,30}))?"
)


def xlsx_cells(
    archive: zipfile.ZipFile, sheet: str, with_errors: Collection[str]
) -> Iterator[ShownCell]:
    """The sheet is only gone through if a style matters or its part is among `with_errors`."""
    styles, part = _styles(archive), sheet_parts(archive).get(sheet)
    if part is None or not (styles or part in with_errors):
        return
    styled = re.compile(_NUMBER % "|".join(map(str, styles)).encode())
    columns = cache(column_number)
    for block in blocks(archive, part):
        for style, letters, row in styled.findall(block) if styles else ():
            yield int(row) - 1, columns(letters) - 1, styles[int(style)]
        for letters, row, error in _ERROR.findall(block) if part in with_errors else ():
            yield int(row) - 1, columns(letters) - 1, Shown(error=error.decode() or "#N/A")


def _text(archive: zipfile.ZipFile, part: str) -> str:
    return archive.read(part).decode(errors="replace") if part in archive.namelist() else ""


def _elements(xml: str, tag: str) -> list[dict[str, str]]:
    """The attributes of each element of that name."""
    return [
        {key: html.unescape(value) for key, value in re.findall(r' ([\w:]+)="([^"]*)"', element)}
        for element in re.findall(rf"<(?:\w+:)?{tag}( [^<>]*|/?)>", xml)
    ]


def _styles(archive: zipfile.ZipFile) -> dict[int, Shown]:
    xml = re.sub(r"(</?)\w+:", r"\1", _text(archive, "xl/styles.xml"))
    # Conditional formats, which follow, number their own codes.
    defined, _, rest = xml.partition("<cellXfs")
    codes = {
        _format_id(found): found.get("formatCode", "") for found in _elements(defined, "numFmt")
    }
    return styles_of(map(_format_id, _elements(rest.partition("</cellXfs")[0], "xf")), codes)


def _format_id(element: dict[str, str]) -> int:
    return int(key) if (key := element.get("numFmtId", "")).isdecimal() else 0


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The part that holds each sheet, by the sheet's name."""
    sheets = _elements(_text(archive, "xl/workbook.xml"), "sheet")
    keys = {found.get("name", ""): found.get("r:id", "") for found in sheets}
    return linked_parts(archive, "xl/_rels/workbook.xml.rels", keys)


def linked_parts(archive: zipfile.ZipFile, links: str, keys: Mapping[str, str]) -> dict[str, str]:
    """`keys`, with each replaced by the part that the list of `links` gives for it."""
    parts = {
        link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/")
        for link in _elements(_text(archive, links), "Relationship")
    }
    present = set(archive.namelist())
    return {name: parts[key] for name, key in keys.items() if parts.get(key) in present}
