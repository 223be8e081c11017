"""Excel and OpenDocument workbooks."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.reading import limits
from recommender.reading.grid.cell_types import Profile, Row, cell_at, filled
from recommender.reading.grid.table import read_grid
from recommender.reading.notes import Notes, listed
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable
from recommender.reading.sources import Source
from recommender.reading.text.delimited import read_delimited
from recommender.reading.text.quoting import split_column
from recommender.reading.workbooks.extents import check_extents
from recommender.reading.workbooks.leading_zeros import padded_cells
from recommender.semantics.lexicon import pattern

_FRONT_MATTER = re.compile(rf"(?i){pattern('front_matter')}(?:.?(?:sheet|page))?")


def read_workbook(source: Source, options: ReadOptions, notes: Notes) -> RawTable:
    limits.check_bytes(source.size, limits.JSON_BYTES, "The workbook")
    with limits.refusing_damage("workbook"), source.open() as stream:
        check_extents(stream)
        try:
            workbook = CalamineWorkbook.from_filelike(stream)
        except PasswordError as error:
            raise ChartfitError("The workbook has a password. Save a copy without one.") from error
        sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        if options.sheet is not None:
            name = _named(options.sheet, names)
            rows = _rows(workbook, name, options)
        else:
            visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
            name, rows = _first_table(workbook, visible or names, options)
        _pad_codes(rows, padded_cells(stream, name), workbook, name)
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


def _named(sheet: str | int, names: Sequence[str]) -> str:
    wanted = str(sheet)
    numbered = {str(number): name for number, name in enumerate(names, 1)} | {"0": names[0]}
    if isinstance(sheet, int) and wanted in numbered:
        return numbered[wanted]
    loosely = {name.strip().casefold(): name for name in names}
    found = wanted if wanted in names else loosely.get(wanted.strip().casefold())
    if (found := found or numbered.get(wanted)) is None:
        raise ChartfitError(f"There is no sheet {sheet!r}. The workbook has {listed(names, 20)}.")
    return found


def _first_table(
    workbook: Any, names: Sequence[str], options: ReadOptions
) -> tuple[str, list[Row]]:
    """The first sheet with a real table; failing that, the fullest."""
    best: tuple[tuple[bool, int], str, list[Row]] = ((False, -1), names[0], [])
    for name in names:
        rows = _rows(workbook, name, options)
        front = _FRONT_MATTER.fullmatch(name.strip()) is not None
        if not front and _holds_table(rows):
            return name, rows
        cells = sum(map(filled, rows))
        best = max(best, ((not front and cells > 3, cells), name, rows), key=lambda found: found[0])
    return best[1:]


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


def _rows(workbook: Any, name: str, options: ReadOptions) -> list[Row]:
    sheet = workbook.get_sheet_by_name(name)
    if not sheet.height:
        return []
    top, left = sheet.start
    limits.check_shape(sheet.height, sheet.width)
    decimal = options.decimal or "."
    rows = [
        [cell if type(cell) is str else _text(cell, decimal) for cell in row]
        for row in sheet.to_python(skip_empty_area=True)
    ]
    for (first, column), (last, last_column) in sheet.merged_cell_ranges or ():
        # A label merged down over several rows holds for each of them.
        inside = 0 <= first - top < len(rows) and 0 <= column - left < sheet.width
        if inside and column == last_column and not _is_number(rows[first - top][column - left]):
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]
    return [*[[]] * top, *rows]


def _pad_codes(
    rows: Sequence[Any], cells: Iterable[tuple[int, int, int]], workbook: Any, name: str
) -> None:
    """Write the leading zeros that the sheet shows but does not store."""
    left = None
    for row, column, digits in cells:
        left = workbook.get_sheet_by_name(name).start[1] if left is None else left
        if row < len(rows) and column >= left and cell_at(rows[row], column - left).isdecimal():
            rows[row][column - left] = rows[row][column - left].zfill(digits)


def _is_number(cell: str) -> bool:
    return re.fullmatch(r"-?[\d.,]+", cell) is not None and not re.fullmatch(r"(?:19|20)\d\d", cell)


def _text(value: Any, decimal: str) -> str:
    """A typed cell, written so that it can be read in one way only."""
    if isinstance(value, datetime.timedelta):
        return f"{_text(value.total_seconds(), decimal)} s"
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e18:
            return str(int(value))
        text = repr(value)
        # 1.234 could be taken for a thousand and more; 1.2340 cannot.
        return (text + "0" * (text[-4:-3] == "." and "e" not in text)).replace(".", decimal)
    return str(value).removesuffix(" 00:00:00")
