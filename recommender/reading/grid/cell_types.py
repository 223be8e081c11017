"""What sort of thing a cell holds, and so what sort of row it stands in."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from statistics import median

from recommender.reading.values.missing import is_marker
from recommender.reading.values.numbers import decimal_marks
from recommender.reading.values.times import is_time

Row = Sequence[str]

# The layout of a table shows in its first columns.
JUDGED_COLUMNS = 80
LONGEST_VALUE = 80
_YEAR = re.compile(r"(?:1[7-9]|2[01])[0-9]{2}")


class CellType(Enum):
    MISSING = "missing"
    TEXT = "text"
    NUMBER = "number"
    PERIOD = "period"  # a year or a date: a value in some tables, a column's name in others


def cell_type(cell: str) -> CellType:
    return CellType.TEXT if len(cell) > LONGEST_VALUE else _cell_type(cell)


@lru_cache(maxsize=8192)
def _cell_type(cell: str) -> CellType:
    if not cell or is_marker(cell):
        return CellType.MISSING
    if _YEAR.fullmatch(cell):
        return CellType.PERIOD
    if decimal_marks(cell):
        return CellType.NUMBER
    return CellType.PERIOD if is_time(cell) else CellType.TEXT


def filled(row: Row) -> int:
    return sum(map(bool, row))


def extent(row: Row) -> int:
    """The length of a row without the empty cells at its end."""
    return next((at for at in range(len(row), 0, -1) if row[at - 1]), 0)


def cell_at(row: Row, at: int) -> str:
    return row[at] if at < len(row) else ""


@dataclass(frozen=True)
class Profile:
    """What the data rows of a table look like."""

    # The columns that hold numbers or periods, with which of the two.
    values: dict[int, CellType]
    typical: float
    rows: Sequence[Row]

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Profile":
        """Judged from trimmed rows, among which may be titles, a header and notes."""
        widest = max(map(filled, rows), default=0)
        wide = [row for row in rows if filled(row) >= min(widest, 2)]
        wide = [row for row in wide if filled(row) > widest / 2] if len(wide) < 12 else wide
        body = wide[max(1, len(wide) // 3) :][-40:] or wide
        values = {}
        for at in range(min(max(map(len, body), default=0), JUDGED_COLUMNS)):
            types = Counter(cell_type(cell_at(row, at)) for row in body)
            if types[CellType.NUMBER] + types[CellType.PERIOD] > 1.5 * types[CellType.TEXT]:
                values[at] = (
                    CellType.PERIOD
                    if types[CellType.PERIOD] > 4 * types[CellType.NUMBER]
                    else CellType.NUMBER
                )
        return cls(values, median(map(filled, body)) if body else 0, body)

    def tally(self, row: Row) -> tuple[int, int]:
        """How many values and how many words a row has in the columns of values."""
        types = [cell_type(cell_at(row, at)) for at in self.values]
        words = types.count(CellType.TEXT)
        return len(types) - words - types.count(CellType.MISSING), words

    def is_wide(self, row: Row) -> bool:
        return filled(row) > self.typical / 2

    def is_data(self, row: Row) -> bool:
        values, words = self.tally(row)
        return self.is_wide(row) and (values > words or not self.values)

    def has_names(self, row: Row) -> bool:
        values, words = self.tally(row)
        return filled(row) >= self.typical - 1 and words > values and not self.echoes(row)

    def echoes(self, row: Row) -> float:
        """The share of a row's words that recur in their own columns, as no name does."""
        words = [
            at for at, cell in enumerate(row[:JUDGED_COLUMNS]) if cell and at not in self.values
        ]
        others = [other for other in self.rows if other != row or self.rows.count(row) > 2]
        recur = sum(any(cell_at(other, at) == row[at] for other in others) for at in words)
        return recur / len(words) if words else 0.0
