"""CSV and other delimited text. Regular files go through Arrow; the rest row by row."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import pyarrow as pa

from recommender.data.caveats import Caveat
from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.grid.cell_types import Row
from recommender.reading.grid.table import HEAD_ROWS, read_grid
from recommender.reading.notes import Notes
from recommender.reading.options import SEPARATOR_NAMES, ReadOptions
from recommender.reading.raw import RawTable
from recommender.reading.text.aligned import aligned_as_tabs
from recommender.reading.text.arrow_csv import HEAD_BYTES, head_of, read_regular
from recommender.reading.text.dialects import NO_SEPARATOR, Dialect, find_separator
from recommender.reading.text.on_disk import Text
from recommender.reading.text.plain_blocks import blocks_of, plain_cells
from recommender.reading.text.quoting import requoted

T = TypeVar("T", bound=Text)

# Below this size, reading row by row costs less than setting up Arrow's reader.
SMALL_BYTES = 100_000
_DECLARED = re.compile(rb'(?i)"?sep=([^"\r\n])"?[,;\t ]*(?=[\r\n])')


def read_delimited(content: Text, suffix: str, options: ReadOptions, notes: Notes) -> RawTable:
    """A table from UTF-8 text."""
    content = requoted(content, head_of(content), options.separator, notes)
    separator, content = separator_of(content, suffix, options)
    if (cells := aligned_as_tabs(content, separator, given=bool(options.separator))) is not None:
        notes.add("Columns are aligned with spaces, and were split where all lines have a gap.")
        aligned = _read_by_row(cells, "\t", options, notes)
        return replace(aligned, options={**aligned.options, "separator": " "})
    if not options.separator and separator not in (",", NO_SEPARATOR):
        names = {sign: f"{name}s" for name, sign in SEPARATOR_NAMES.items()}
        notes.add(f"Cells are separated by {names.get(separator, repr(separator))}.")
    raw = None
    regular = separator != " " and separator.isascii() and not options.column_range
    if len(content) > SMALL_BYTES and regular:
        raw = read_regular(content, separator, options, notes)
    raw = raw or _read_by_row(bytes(content), separator, options, notes)
    if separator != NO_SEPARATOR:
        raw.options["separator"] = separator
    return raw


def separator_of(content: T, suffix: str, options: ReadOptions) -> tuple[str, T | bytes]:
    """The separator, and the text with any `sep=` line made blank."""
    if declared := _DECLARED.match(content[:HEAD_BYTES]):
        return options.separator or declared[1].decode(), content[declared.end() :]
    return options.separator or find_separator(head_of(content), suffix), content


def _read_by_row(content: bytes, separator: str, options: ReadOptions, notes: Notes) -> RawTable:
    """By the rules of CSV if they hold, else by the first looser quoting that keeps rows apart."""
    limits.check_row_by_row()
    if any(end * 5_000 in content for end in (b"\n", b"\r\n", b"\r")):
        content = re.sub(rb"[\r\n]{5000,}", b"\n\n", content)  # Each would cost a row.
    standard = Dialect(separator)
    dialects = {standard: ""}
    if b'\\"' in content and separator != "\\":
        dialects[replace(standard, escape="\\")] = "A backslash was read as escaping the next sign."
    if separator in ("\t", NO_SEPARATOR):
        dialects[replace(standard, quote=None)] = "Quotation marks were read as part of the text."
    dialects[replace(standard, strict=False)] = "Stray quotation marks within cells were dropped."
    errors, head_rows = [], HEAD_ROWS + (options.header_row or 0)
    for dialect, repair in dialects.items():
        attempt = Notes()
        try:
            rows = _rows(content, dialect, head_rows, attempt)
            raw = read_grid(rows, options.header_row, attempt, options.column_range)
        except _BadQuoting as error:
            errors.append(error)
            continue
        for sentence in filter(None, (repair, *attempt)):
            notes.add(sentence)
        return replace(raw, notes=notes)
    raise ChartfitError(
        f"A quotation mark on line {errors[-1].line:,} is never closed. If the file is cut short, "
        'download it again; otherwise close the mark, or double it ("") if it is text.'
    )


class _BadQuoting(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


def _rows(
    content: bytes, dialect: Dialect, head_rows: int, notes: Notes
) -> Iterator[Row | pa.Table]:
    """Below `head_rows`, a block of plain lines as wide as the row before comes as one table."""
    blocks, waiting = blocks_of(content), deque[str]()
    read = 0

    def take(block: bytes) -> bool:
        waiting.extend(io.StringIO(block.decode(), newline=""))
        return bool(waiting)

    def lines() -> Iterator[str]:
        nonlocal read
        while waiting or take(next(blocks, b"")):
            line = waiting.popleft()
            read += 1
            if len(line) > limits.COLUMNS and '"' not in line:
                limits.check_shape(0, line.count(dialect.separator) * (dialect.separator != " "))
            yield line

    done, widths = 0, [0, 0, 0]
    try:
        for count, row in enumerate(dialect.rows(lines()), 1):
            # Loose quoting swallows the following lines where a mark is never closed.
            if not dialect.strict and _swallowed(row, read - done, dialect.separator, widths[-1]):
                raise _BadQuoting(done + 1)
            done, widths = read, [*widths[1:], len(row)]
            yield row
            while not waiting and count >= head_rows and (block := next(blocks, b"")):
                if (cells := plain_cells(block, dialect, len(row))) is None:
                    take(block)
                else:
                    done = read = read + cells.num_rows
                    widths = [*widths, *[len(row)] * min(cells.num_rows, 3)][-3:]
                    yield cells
    except csv.Error as error:
        if "field limit" in str(error):
            raise limits.cell_too_long(f"that begins on line {done + 1:,}") from error
        raise _BadQuoting(done + 1) from error
    last_line = re.split(rb"[\r\n]", content[-100_000:].rstrip())[-1]
    if not dialect.strict and re.search(rb'(?:^|[,;\t|])"[^"]*$', last_line):
        raise _BadQuoting(done)
    if widths[0] == widths[1] > widths[2] > 0 and not content.endswith((b"\n", b"\r")):
        notes.add(
            Caveat("The last line stops early. If the file was cut short, download it again.")
        )


def _swallowed(row: Row, lines: int, separator: str, width: int) -> bool:
    spanning = (cell for cell in row if "\n" in cell or "\r" in cell)
    return lines > 1 and any(cell.count(separator) >= width - 1 for cell in spanning)
