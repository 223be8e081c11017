"""A sheet's cells as text, and where they lie."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from recommender.reading import limits

Corner = tuple[int, int]


@dataclass(frozen=True)
class Sheet:
    """`rows` start at the sheet's first row, and at its column `left`. Places count from 0."""

    name: str
    rows: list[list[str]]
    left: int = 0
    merged: Sequence[tuple[Corner, Corner]] = ()
    decimal: str = "."

    @classmethod
    def load(cls, workbook: Any, name: str, decimal: str) -> "Sheet":
        sheet = workbook.get_sheet_by_name(name)
        if not sheet.height:
            return cls(name, [])
        top, left = sheet.start
        limits.check_shape(sheet.height, sheet.width)
        rows = [
            [cell if type(cell) is str else cell_text(cell, decimal) for cell in row]
            for row in sheet.to_python(skip_empty_area=True)
        ]
        return cls(name, [*[[]] * top, *rows], left, sheet.merged_cell_ranges or (), decimal)

    def text(self, row: int, column: int) -> str:
        inside = 0 <= row < len(self.rows) and 0 <= column - self.left < len(self.rows[row])
        return self.rows[row][column - self.left] if inside else ""

    def number(self, row: int, column: int) -> float | None:
        try:
            return float(self.text(row, column).replace(self.decimal, "."))
        except ValueError:
            return None

    def write(self, row: int, column: int, text: str) -> None:
        self.rows[row][column - self.left] = text


def cell_text(value: Any, decimal: str) -> str:
    """A typed cell, written so that it can be read in one way only."""
    if isinstance(value, datetime.timedelta):
        return f"{cell_text(value.total_seconds(), decimal)} s"
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e18:
            return str(int(value))
        text = repr(value)
        # 1.234 could be taken for a thousand and more; 1.2340 cannot.
        return (text + "0" * (text[-4:-3] == "." and "e" not in text)).replace(".", decimal)
    return str(value).removesuffix(" 00:00:00")
