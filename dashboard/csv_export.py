"""CSV for spreadsheets, in pieces. Text stays text: no cell can be taken for a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time
from itertools import chain, islice, repeat
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

    from recommender import Dataset

ROWS_AT_A_TIME = 5_000
WARNING = "Chartfit warning"
# A spreadsheet would run a cell that begins with one of these.
FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")


def rows_csv(data: "Dataset", positions: Any) -> Iterator[str]:
    """The rows of a dataset at rising `positions`."""
    rows = (
        list(record.values())
        for start in range(0, len(positions), ROWS_AT_A_TIME)
        for record in data.records(positions[start : start + ROWS_AT_A_TIME])
    )
    return _csv([column.name for column in data.columns], rows)


def frame_csv(frame: "DataFrame", warnings: Sequence[str] = ()) -> Iterator[str]:
    """Warnings go into the first row of a last column, so that the file stays a plain table."""
    header, rows = [str(name) for name in frame.columns], frame_rows(frame)
    if not warnings:
        return _csv(header, rows)
    notes = chain([" ".join(warnings)], repeat(None))
    return _csv([*header, WARNING], ([*row, next(notes)] for row in rows))


def frame_rows(frame: "DataFrame") -> Iterator[list[Any]]:
    """Each row as numbers, text and None, as `Dataset.records` gives them."""
    cells = frame.astype(object).where(frame.notna(), None)
    return ([_plain(value) for value in row] for row in cells.itertuples(index=False, name=None))


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if whole else value


def _csv(header: Sequence[str], rows: Iterator[Sequence[Any]]) -> Iterator[str]:
    # The byte order mark makes Excel read the file as UTF-8.
    yield "\ufeff" + _lines([header])
    while text := _lines(islice(rows, ROWS_AT_A_TIME)):
        yield text


def _lines(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_inert(value) for value in row] for row in rows)
    return text.getvalue()


def _inert(value: Any) -> Any:
    runs = isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_SIGNS)
    return f"'{value}" if runs else value
