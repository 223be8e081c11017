"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO, Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.reading import limits
from recommender.reading.grid.cell_types import Profile, Row, filled
from recommender.reading.grid.table import read_grid
from recommender.reading.notes import Notes, listed
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable
from recommender.reading.sources import Source, named_part
from recommender.reading.text.delimited import read_delimited
from recommender.reading.text.quoting import split_column
from recommender.reading.workbooks.cells import Sheet
from recommender.reading.workbooks.extents import check_extents
from recommender.reading.workbooks.merged_cells import fill_merged_numbers, fill_merged_texts
from recommender.reading.workbooks.number_formats import ShownCell, apply_formats
from recommender.reading.workbooks.ods_formats import ods_cells
from recommender.reading.workbooks.xls_formats import xls_cells
from recommender.reading.workbooks.xlsx_formats import xlsx_cells
from recommender.semantics.lexicon import pattern

_FRONT_MATTER = re.compile(rf"(?i){pattern('front_matter')}(?:.?(?:sheet|page))?")


def read_workbook(source: Source, options: ReadOptions, notes: Notes) -> RawTable:
    limits.check_bytes(source.size, limits.JSON_BYTES, "The workbook")
    with limits.refusing_damage("workbook"), source.open() as stream:
        marked = check_extents(stream)
        try:
            workbook = CalamineWorkbook.from_filelike(stream)
        except PasswordError as error:
            raise ChartfitError("The workbook has a password. Save a copy without one.") from error
        sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        if options.sheet is not None:
            opened = _load(workbook, named_part(options.sheet, names, "sheet", "workbook"), options)
        else:
            visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
            opened = _first_table(workbook, visible or names, options)
        apply_formats(opened, _shown_cells(stream, opened.name, marked), notes)
        fill_merged_numbers(opened, notes)
    name, rows = opened.name, opened.rows
    others = [other for other in names if other != name]
    if not any(map(filled, rows)):
        way_out = f"Choose another: {listed(others, 12)}." if others else "Check the export."
        raise ChartfitError(f"The sheet {quoted(name)} is empty. {way_out}")
    if others and options.sheet is None:
        notes.add(f"Opened the sheet {quoted(name)}. The workbook also has {listed(others)}.")
    lines = ["".join(row) for row in rows] if max(map(len, rows)) == 1 else []
    if text := split_column(lines, options.separator):
        notes.add("The sheet's only column holds delimited text, which was split into cells.")
        raw = read_delimited(text, "", options, notes)
    else:
        raw = read_grid(rows, options.header_row, notes)
    return replace(raw, options={**raw.options, "sheet": name}, sheets=tuple(names))


def _first_table(workbook: Any, names: Sequence[str], options: ReadOptions) -> Sheet:
    """The first sheet with a real table; failing that, the fullest."""
    best = (False, -1), Sheet(names[0], [])
    for name in names:
        sheet = _load(workbook, name, options)
        front = _FRONT_MATTER.fullmatch(name.strip()) is not None
        if not front and _holds_table(sheet.rows):
            return sheet
        cells = sum(map(filled, sheet.rows))
        best = max(best, ((not front and cells > 3, cells), sheet), key=lambda found: found[0])
    return best[1]


def _holds_table(rows: Sequence[Row]) -> bool:
    """Rather than a cover, a list of details or prose."""
    used = [row for row in rows[:200] if filled(row)]
    wide = [row for row in used if filled(row) > 1]
    profile = Profile.of(used)
    if len(wide) < 3:
        return len(used) > 5 and bool(profile.values)
    cells = [cell for row in profile.rows for cell in row if cell]
    prose = sum(map(len, cells)) > 45 * len(cells) and len(wide) < 30
    return not prose and (bool(profile.values) or profile.typical > 2 or len(wide) > 12)


def _load(workbook: Any, name: str, options: ReadOptions) -> Sheet:
    sheet = Sheet.load(workbook, name, options.decimal or ".")
    fill_merged_texts(sheet)
    return sheet


def _shown_cells(stream: IO[bytes], sheet: str, marked: set[str]) -> Iterator[ShownCell]:
    """calamine gives neither number formats nor errors, so they are read from the file."""
    stream.seek(0)
    if stream.read(2) != b"PK":
        stream.seek(0)
        yield from xls_cells(stream.read(), sheet)
        return
    with zipfile.ZipFile(stream) as archive:
        if "content.xml" in marked:
            yield from ods_cells(archive, sheet)
        else:
            yield from xlsx_cells(archive, sheet, marked)
