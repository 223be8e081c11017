"""Columns in a worksheet. Text stays text, whatever it looks like."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs

from recommender.export.documents.native.markup import FONT
from recommender.export.documents.native.model import Cells
from recommender.export.documents.native.number_formats import (
    GENERAL,
    Notation,
    date_format,
    in_calendar,
    serials,
)
from recommender.export.documents.native.text import clean
from recommender.plotting import theme
from recommender.plotting.lettering import text_width

if TYPE_CHECKING:
    from pandas import Series

NARROWEST, WIDEST = 72, 300


class Book:
    """A workbook in memory, with one format for each style."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self.workbook = Workbook(self._file, {"in_memory": True})
        self._formats: dict[tuple, Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            usual = {"font_name": FONT, "font_size": 10}
            self._formats[key] = self.workbook.add_format(usual | properties)
        return self._formats[key]

    def close(self) -> bytes:
        self.workbook.close()
        return self._file.getvalue()

    def write_columns(
        self, sheet: Any, row: int, first: int, columns: Iterable[Cells]
    ) -> dict[Cells, tuple[str, str]]:
        """Writes them side by side, and gives the references to each one's heading and cells."""
        references, name = {}, "'{}'!".format(sheet.name.replace("'", "''"))
        for at, cells in enumerate(columns, first):
            numeric = not isinstance(cells.values, list)
            values = cells.values.tolist() if numeric else cells.values
            side = "right" if numeric else "left"
            heading = self.style(bold=True, bottom=1, bg_color=theme.GRID, align=side)
            write_text(sheet, row, at, cells.heading, heading)
            style = self.style(num_format=cells.format)
            for line, value in enumerate(values, row + 1):
                if isinstance(value, str):
                    write_text(sheet, line, at, value, style)
                elif isinstance(value, bool):
                    sheet.write_boolean(line, at, value, style)
                elif value is not None and math.isfinite(value):
                    sheet.write_number(line, at, value, style)
                elif value is not None and value == value:
                    write_text(sheet, line, at, str(value), style)
            sheet.set_column_pixels(at, at, _width(cells, values))
            ranges = (row, at, row, at), (row + 1, at, row + max(len(values), 1), at)
            references[cells] = name + xl_range_abs(*ranges[0]), name + xl_range_abs(*ranges[1])
        return references


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    text = clean(text)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, and would write it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:400], style)
    else:
        sheet.write_string(row, column, text, style)


def _width(cells: Cells, values: Sequence[Any]) -> int:
    if isinstance(cells.values, list):
        texts = [str(value)[:80] for value in values[:500]]
    else:
        largest = np.abs(cells.values[np.isfinite(cells.values)]).max(initial=0)
        texts = [cells.format if "yy" in cells.format else f"{largest:,.0f}{cells.format[4:]}"]
    widest = max(text_width(text, 14.5) for text in [cells.heading, *texts])
    return round(min(max(widest + 14, NARROWEST), WIDEST))


def cells_of(heading: str, column: "Series") -> Cells:
    """A column of a chart's values. Dates that Excel cannot hold are written as text."""
    if column.dtype.kind == "M":
        times = column.dt.tz_localize(None).to_numpy()
        if in_calendar(days := serials(times)):
            return Cells(heading, days, date_format(days))
        written = np.datetime_as_string(times, "auto").tolist()
        return Cells(heading, [None if text == "NaT" else text for text in written])
    if column.dtype.kind in "fiu":
        numbers = column.to_numpy(float, na_value=np.nan)
        years = bool(((numbers >= 1500) & (numbers <= 2200)).all())
        return Cells(heading, numbers, Notation(grouped=not years).cells(numbers))
    plain = column.astype(object).where(column.notna(), None).tolist()
    kept = str | bool | int | float | None
    return Cells(heading, [v if isinstance(v, kept) else str(v) for v in plain], GENERAL)
