"""Cells merged over several rows: a label holds for each row, an amount counts once."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from recommender.data.caveats import Caveat
from recommender.reading.column_letters import column_letters
from recommender.reading.notes import Notes
from recommender.reading.values.hints import hints_of
from recommender.reading.values.numbers import decimal_marks
from recommender.reading.workbooks.cells import Sheet

# The first and last row.
Span = tuple[int, int]

_YEAR = re.compile(r"(?:19|20)\d\d")


def fill_merged_texts(sheet: Sheet) -> None:
    for column, spans in _spans(sheet).items():
        _fill(sheet, column, [s for s in spans if not decimal_marks(sheet.text(s[0], column))])


def fill_merged_numbers(sheet: Sheet, notes: Notes) -> None:
    every = _spans(sheet)
    for column, spans in every.items():
        if not (spans := [s for s in spans if decimal_marks(sheet.text(s[0], column))]):
            continue
        where = f"Numbers merged over several rows in column {column_letters(column)}"
        if _are_labels(sheet, column, spans, every):
            _fill(sheet, column, spans)
            notes.add(Caveat(f"{where} were taken as labels, and hold for each row."))
        else:
            notes.add(Caveat(f"{where} were taken as amounts, and count in the first row only."))


def _spans(sheet: Sheet) -> dict[int, list[Span]]:
    spans = defaultdict(list)
    for (first, column), (last, last_column) in sorted(sheet.merged):
        if column == last_column and last > first and sheet.text(first, column):
            spans[column].append((first, min(last, len(sheet.rows) - 1)))
    return spans


def _fill(sheet: Sheet, column: int, spans: Sequence[Span]) -> None:
    for first, last in spans:
        for row in range(first + 1, last + 1):
            sheet.write(row, column, sheet.text(first, column))


def _are_labels(
    sheet: Sheet, column: int, spans: Sequence[Span], every: Mapping[int, Sequence[Span]]
) -> bool:
    """A label starts groups of its own. An amount belongs to a group that is named to its left."""
    cells = [sheet.text(first, column) for first, _ in spans]
    above = (sheet.text(row, column) for row in reversed(range(spans[0][0])))
    hints = hints_of(next((text for text in above if text and not decimal_marks(text)), ""))
    if hints.year or hints.identifier or hints.code or hints.label:
        return True
    if hints.measure or hints.quantity:
        return False
    if all(map(_YEAR.fullmatch, cells)) or hints.ranked or hints.thing:
        return True
    own = set(spans)
    return all(
        other in every and not own <= set(every[other])
        for other in range(sheet.left, column)
        if any(sheet.text(first, other) for first, _ in spans)
    )
