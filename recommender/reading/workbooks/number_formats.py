"""What a sheet shows but does not store: percentages, units, leading zeros and errors."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import pyarrow as pa

from recommender.data.caveats import Caveat
from recommender.formatting import counted
from recommender.reading.column_letters import column_letters
from recommender.reading.layout_rules import may_correct
from recommender.reading.notes import Notes, listed
from recommender.reading.values.numbers import parse_numbers
from recommender.reading.workbooks.cells import Sheet, cell_text

# The formats that a workbook may use without spelling them out (ECMA-376, 18.8.30).
BUILT_IN = {9: "0%", 10: "0.00%", **dict.fromkeys((5, 6, 7, 8, 42, 44), "$0")}
_PADDING = re.compile(r"(?:\[\$-\w+\])?(0{2,20})(?:;@)?")
_TOKEN = re.compile(
    r'"(?P<text>[^"]*)"|\\(?P<sign>.)|\[\$(?P<money>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?P<bare>.)'
)


class Shown(NamedTuple):
    """How a cell is shown. A percentage is stored as its fraction."""

    unit: str = ""
    fraction: bool = False
    digits: int = 0
    error: str = ""


PERCENTAGE = Shown("%", fraction=True)
# A row, a column, and how the cell there is shown.
ShownCell = tuple[int, int, Shown]


def parse_format(code: str) -> Shown | None:
    """What an Excel format code adds to a positive number; None if nothing that matters."""
    if zeros := _PADDING.fullmatch(code):
        return Shown(digits=len(zeros[1]))
    digits, literals = "", [""]
    for token in _TOKEN.finditer(code[:255]):
        if (bare := token["bare"]) == ";":
            break
        if bare and bare in "0#?.,%":
            digits += bare
            literals.append("")
        else:
            literals[-1] += token["text"] or token["sign"] or token["money"] or bare or ""
    if "%" in digits:
        return PERCENTAGE
    # A closing comma shows thousands, and what follows it names that scale, not the stored unit.
    around = literals[:1] if digits.endswith(",") else [literals[0], literals[-1]]
    units = [text.strip(" \u00a0()+-") for text in around] if digits else []
    return next((Shown(unit) for unit in units if is_unit(unit)), None)


@lru_cache(maxsize=256)
def is_unit(text: str) -> bool:
    return bool(text) and parse_numbers(pa.array([f"1 {text}"])).units == (text,)


def styles_of(format_ids: Iterable[int], codes: Mapping[int, str]) -> dict[int, Shown]:
    """The styles that matter, by their place in the workbook's list."""
    ids, codes = list(format_ids), {**BUILT_IN, **codes}
    shown = {key: parse_format(codes[key]) for key in set(ids) if key in codes}
    return {at: found for at, key in enumerate(ids) if (found := shown.get(key))}


def apply_formats(sheet: Sheet, cells: Iterable[ShownCell], notes: Notes) -> None:
    """Rewrite the cells as a CSV export would have them, but with all their digits."""
    columns: dict[int, dict[int, Shown]] = defaultdict(dict)
    errors = []
    for row, column, shown in cells:
        if shown.error:
            errors.append((row, column, shown.error))
        elif not shown.digits:
            columns[column][row] = shown
        elif (text := sheet.text(row, column)).isdecimal():
            sheet.write(row, column, text.zfill(shown.digits))
    for column, formats in columns.items():
        # A saved filter on a percentage compares it with its fraction.
        if not any(shown.fraction for shown in formats.values()) or may_correct(since=2):
            _write_units(sheet, column, formats, notes)
    if errors:
        row, column, _ = min(errors)
        notes.add(
            Caveat(
                f"{counted(len(errors), 'cell')} with an error "
                f"({listed(dict.fromkeys(error for *_, error in errors))}) counted as missing, "
                f"first {column_letters(column)}{row + 1}."
            )
        )


def _plain_numbers(sheet: Sheet, column: int, formatted: Mapping[int, float]) -> dict[int, float]:
    """The column's other numbers, but for headings such as 2024 above the formatted ones."""
    rows = (row for row in range(len(sheet.rows)) if row not in formatted)
    plain = {row: value for row in rows if (value := sheet.number(row, column)) is not None}
    first = min(formatted)
    above = {row for row, value in plain.items() if row < first and abs(value) > 1}
    headings = above if len(above) <= min(2, len(formatted)) else set()
    return {row: value for row, value in plain.items() if row not in headings}


def _write_units(sheet: Sheet, column: int, formats: dict[int, Shown], notes: Notes) -> None:
    values = {row: value for row in formats if (value := sheet.number(row, column)) is not None}
    units = list(dict.fromkeys(formats[row].unit for row in values))
    where, signed = f"Column {column_letters(column)}", len(units) == 1
    if len(units) > 1:
        notes.add(
            Caveat(f"{where} mixes units ({listed(units)}). Its numbers may not be comparable.")
        )
    elif values and all(formats[row].fraction for row in values):
        plain = _plain_numbers(sheet, column, values)
        most = max(1, *map(abs, values.values()))
        alike = all(abs(value) <= most for value in plain.values())
        if alike and len(plain) > len(values):
            notes.add(
                Caveat(f"{where} shows only a few cells as percentages, so 25% there is 0.25.")
            )
            return
        if alike and plain:
            notes.add(
                Caveat(f"{where} holds percentages, so a plain 0.25 among them was read as 25%.")
            )
            values, formats = values | plain, formats | dict.fromkeys(plain, PERCENTAGE)
        elif plain:
            notes.add(Caveat(f"{where} mixes percentages with other numbers; 25% there is 25."))
            signed = False
    for row, value in values.items():
        shown, text = formats[row], sheet.text(row, column)
        if shown.fraction:
            text = cell_text(float(f"{value * 100:.15g}"), sheet.decimal)
        sheet.write(row, column, f"{text} {shown.unit}" if signed else text)
