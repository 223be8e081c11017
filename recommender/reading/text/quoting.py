"""Unusual quoting, rewritten as that of standard CSV."""

import re

from recommender.reading.notes import Notes
from recommender.reading.text.dialects import NO_SEPARATOR, Dialect, find_separator
from recommender.reading.text.on_disk import Text
from recommender.reading.values.numbers import decimal_marks

_SINGLE = re.compile(
    rb"(?<![^,;\t|\r\n]) ?'((?:[^'\\\r\n]|''|\\.|'(?=\w)){0,5000}+)'(?![^,;\t|\r\n])"
)
# A double quote that opens a cell, or the lists and tuples that Python prints.
_NOT_SINGLE = re.compile(rb"""(?<![^,;\t|\r\n])"|[\[({]'""")
_WRAPPED_LINE = re.compile(rb'(?<![^\r\n])"((?:[^"\r\n]|"")*+)"(?![^\r\n])')


def requoted(content: Text, head: str, given: str | None, notes: Notes) -> Text:
    """The text with standard quotes. Only its first lines, `head`, are looked at to decide."""
    lines = [line for line in head[:20_000].encode().splitlines() if line.strip()][:60]
    if _single_quoted(lines):
        notes.add("Single quotation marks around cells were read as quoting.")
        return _SINGLE.sub(_double_quoted, bytes(content))
    if _wrapped(lines, given):
        notes.add("Whole rows stood within quotation marks, and were split into their cells.")
        return _WRAPPED_LINE.sub(_unwrapped, bytes(content))
    return content


def _single_quoted(lines: list[bytes]) -> bool:
    quoted = sum(b"'" in line and _SINGLE.search(line) is not None for line in lines)
    return quoted > len(lines) / 2 and not any(map(_NOT_SINGLE.search, lines))


def _double_quoted(cell: re.Match[bytes]) -> bytes:
    return b'"%s"' % re.sub(rb"['\\]'", b"'", cell[1]).replace(b'"', b'""')


def _unwrapped(line: re.Match[bytes]) -> bytes:
    return line[1].replace(b'""', b'"')


def _wrapped(lines: list[bytes], given: str | None) -> bool:
    """A spreadsheet that opened a CSV as one column quotes its rows when it saves them again."""
    wrapped = [line for line in lines if _WRAPPED_LINE.fullmatch(line)]
    if len(lines) < 2 or not wrapped:
        return False
    nested = all(b'""' in line[1:-1] for line in wrapped)
    if not nested and len(wrapped) < len(lines):
        return False
    text = _WRAPPED_LINE.sub(_unwrapped, b"\n".join(lines)).decode()
    if (separator := given or find_separator(text)) == NO_SEPARATOR:
        return False
    names, *rows = Dialect(separator).first_rows(text, len(lines)) or [[]]
    if len(names) < 2 or {len(row) for row in rows} != {len(names)}:
        return False
    # One column of "Smith, John" or "1,5" is no table.
    first = text.partition("\n")[0]
    return f"{separator} " not in first and not decimal_marks(first) and separator != " "


def split_column(cells: list[str], given: str | None) -> bytes | None:
    """The text of a CSV file that a spreadsheet opened as a single column, if that is one."""
    lines = [b'"%s"' % cell.replace('"', '""').encode() for cell in cells[:60] if cell]
    return "\n".join(cells).encode() if _wrapped(lines, given) else None
