"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import IO, Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.progress import report
from recommender.reading import limits
from recommender.reading.column_matching import LEAST_SHARED, same_columns
from recommender.reading.grid.cell_types import Profile, Row, filled
from recommender.reading.grid.table import read_grid
from recommender.reading.notes import Notes, listed
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable
from recommender.reading.sources import Source, named_part
from recommender.reading.text.delimited import read_delimited
from recommender.reading.text.quoting import split_column
from recommender.reading.workbooks.cells import Sheet, cell_text
from recommender.reading.workbooks.extents import check_extents
from recommender.reading.workbooks.merged_cells import fill_merged_numbers, fill_merged_texts
from recommender.reading.workbooks.number_formats import ShownCell, apply_formats
from recommender.reading.workbooks.ods_formats import ods_cells
from recommender.reading.workbooks.strays import stray_note
from recommender.reading.workbooks.trimming import Strays, without_strays
from recommender.reading.workbooks.xls_formats import xls_cells
from recommender.reading.workbooks.xlsx_formats import xlsx_cells
from recommender.semantics.lexicon import pattern

_FRONT_MATTER = re.compile(rf"(?i){pattern('front_matter')}(?:.?(?:sheet|page))?")
# Other sheets are searched for the header in their first rows, until so many cells were loaded.
PROBED_ROWS = 100
PROBED_CELLS = 300_000


@dataclass(frozen=True)
class _Workbook:
    """`marked` are the parts of the file with errors or typed units."""

    calamine: Any
    stream: IO[bytes]
    marked: set[str]
    names: tuple[str, ...]
    visible: tuple[str, ...]
    strays: Strays


@contextmanager
def _open(source: Source) -> Iterator[_Workbook]:
    limits.check_bytes(source.size, limits.JSON_BYTES, "The workbook")
    with source.open() as file:
        with limits.refusing_damage("workbook"):
            marked, sparse = check_extents(file)
            stream, strays = without_strays(file, sparse)
            if sparse:
                check_extents(stream, trimmed=True)
            try:
                book = CalamineWorkbook.from_filelike(stream)
            except PasswordError as error:
                raise ChartfitError(
                    "The workbook has a password. Save a copy without one."
                ) from error
            sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = tuple(sheet.name for sheet in sheets)
        visible = tuple(s.name for s in sheets if s.visible == SheetVisibleEnum.Visible)
        yield _Workbook(book, stream, marked, names, visible or names, strays)


def read_workbook(source: Source, options: ReadOptions, notes: Notes) -> RawTable:
    with _open(source) as book:
        opened = _chosen(book, options)
        raw = _table(book, opened, options, notes, announce=options.sheet is None)
        if row := raw.options.get("header_row"):
            raw.stackable = _with_header(book, opened.name, opened.rows[row - 1 : row])
    if raw.stackable:
        notes.add(f"This sheet can be stacked with {listed(raw.stackable)}: their columns match.")
    return raw


def read_sheets(source: Source, options: ReadOptions) -> tuple[dict[str, RawTable], dict[str, str]]:
    """The table of each sheet, beginning with the one that opens, and why the rest have none."""
    with _open(source) as book:
        opened = _chosen(book, options)
        tables, reasons = {opened.name: _table(book, opened, options, Notes())}, {}
        for at, name in enumerate(book.names):
            report(0.7 * at / len(book.names), f"Reading the sheet {name}")
            if name == opened.name:
                continue
            if name not in book.visible:
                reasons[name] = "It is hidden."
                continue
            try:
                with limits.refusing_damage("sheet"):
                    sheet = _load(book.calamine, name, options)
                raw = _table(book, sheet, options, Notes()) if any(map(any, sheet.rows)) else None
            except ChartfitError as refusal:
                reasons[name] = str(refusal)
                continue
            if raw is None or not raw.table.num_rows:
                reasons[name] = "It has no rows of data."
            else:
                tables[name] = raw
            size = sum(table.table.nbytes for table in tables.values())
            limits.check_bytes(size, limits.FILE_BYTES, "The stack")
    return tables, reasons


def _chosen(book: _Workbook, options: ReadOptions) -> Sheet:
    with limits.refusing_damage("workbook"):
        if options.sheet is None:
            return _first_table(book.calamine, book.visible, options)
        name = named_part(options.sheet, book.names, "sheet", "workbook")
        return _load(book.calamine, name, options)


def _table(
    book: _Workbook, sheet: Sheet, options: ReadOptions, notes: Notes, announce: bool = False
) -> RawTable:
    name, rows = sheet.name, sheet.rows
    with limits.refusing_damage("workbook"):
        apply_formats(sheet, _shown_cells(book.stream, name, book.marked), notes)
        fill_merged_numbers(sheet, notes)
    others = [other for other in book.names if other != name]
    if not any(map(any, rows)):
        way_out = f"Choose another: {listed(others, 12)}." if others else "Check the export."
        raise ChartfitError(f"The sheet {quoted(name)} is empty. {way_out}")
    if others and announce:
        notes.add(f"Opened the sheet {quoted(name)}. The workbook also has {listed(others)}.")
    if name in book.strays:
        notes.add(stray_note(book.strays[name]))
    lines = ["".join(row) for row in rows] if max(map(len, rows)) == 1 else []
    if text := split_column(lines, options.separator):
        notes.add("The sheet's only column holds delimited text, which was split into cells.")
        raw = read_delimited(text, "", options, notes)
    else:
        raw = read_grid(rows, options.header_row, notes, options.column_range, sheet.left)
    return replace(raw, options={**raw.options, "sheet": name}, sheets=book.names)


def _with_header(book: _Workbook, opened: str, header: Sequence[Row]) -> tuple[str, ...]:
    """The other sheets with a row like this header, and more rows below it."""
    names = [cell for row in header for cell in row if cell.strip()]
    found, loaded = list[str](), 0
    for other in book.visible:
        if other == opened or not names or loaded > PROBED_CELLS * (1 if found else 10):
            continue
        # A damaged sheet that nobody asked for is no reason to refuse the workbook.
        with suppress(ChartfitError), limits.refusing_damage("sheet"):
            sheet = book.calamine.get_sheet_by_name(other)
            loaded += sheet.height * sheet.width
            if sheet.height < 2 or sheet.width < LEAST_SHARED * len(names):
                continue
            rows = sheet.to_python(skip_empty_area=True, nrows=min(PROBED_ROWS, sheet.height - 1))
            if any(_is_like(row, names) for row in rows):
                found.append(other)
    return tuple(found)


def _is_like(row: Sequence[Any], names: Sequence[str]) -> bool:
    cells = [cell for cell in row if cell != ""]
    if min(len(cells), len(names)) < LEAST_SHARED * max(len(cells), len(names)):
        return False
    # Most rows are data, and have too few words to be this header.
    words = sum(type(cell) is str for cell in cells)
    worded = sum(not name[0].isdigit() for name in names)
    if words < LEAST_SHARED * worded:
        return False
    return same_columns(names, [cell_text(cell, ".") for cell in cells])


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
