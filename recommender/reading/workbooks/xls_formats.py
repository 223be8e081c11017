"""The number formats and errors of an Excel 97-2003 sheet, as [MS-CFB] and [MS-XLS] define them."""

import re
import struct
from collections.abc import Iterator, Sequence

from recommender.reading.workbooks.number_formats import Shown, ShownCell, styles_of

_FORMULA, _END, _SHEET, _NUMBERS, _STYLE = 0x06, 0x0A, 0x85, 0xBD, 0xE0
_NUMBER, _TRUTH_OR_ERROR, _SHORT_NUMBER, _FORMAT = 0x203, 0x205, 0x27E, 0x41E
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_ERROR_RECORD = (
    re.compile(rb"(?s)\x05\x02\x08\0.{7}\x01"),
    re.compile(rb"(?s)\x06\0.{8}\x02.{5}\xff\xff"),
)
_BIFF8 = b"\x09\x08\x10\0\0\x06"
# Shorter streams lie in the file's mini stream.
_SHORT_STREAM = 4096


def xls_cells(content: bytes, sheet: str) -> Iterator[ShownCell]:
    book = _workbook_stream(content)
    if not book.startswith(_BIFF8):
        return
    codes, ids, start = {}, [], None
    for kind, body in _records(book, 0):
        if kind == _FORMAT:
            key, length = struct.unpack_from("<HH", body)
            codes[key] = _string(body[4:], length)
        elif kind == _STYLE:
            # Every workbook has named styles such as Percent, which no cell refers to directly.
            ids.append(0 if body[4] & 4 else int.from_bytes(body[2:4], "little"))
        elif kind == _SHEET and _string(body[7:], body[6]) == sheet:
            start = int.from_bytes(body[:4], "little")
    styles = styles_of(ids, codes)
    if start is None or not (styles or any(error.search(book) for error in _ERROR_RECORD)):
        return
    for kind, body in _records(book, start):
        if kind in (_NUMBER, _SHORT_NUMBER, _NUMBERS, _FORMULA, _TRUTH_OR_ERROR):
            row, column, style = struct.unpack_from("<HHH", body)
            if kind == _NUMBERS:
                for at, (style,) in enumerate(struct.iter_unpack("<H4x", body[4:-2]), column):
                    if style in styles:
                        yield row, at, styles[style]
            elif kind == _TRUTH_OR_ERROR:
                if body[7]:
                    yield row, column, Shown(error=_ERRORS.get(body[6], "#N/A"))
            elif kind == _FORMULA and body[12:14] == b"\xff\xff":
                if body[6] == 2:
                    yield row, column, Shown(error=_ERRORS.get(body[8], "#N/A"))
            elif style in styles:
                yield row, column, styles[style]


def _records(book: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(book):
        kind, size = struct.unpack_from("<HH", book, at)
        if kind == _END:
            return
        yield kind, book[at + 4 : (at := at + 4 + size)]


def _string(body: bytes, length: int) -> str:
    wide = body[0] & 1
    return body[1 : 1 + (length << wide)].decode("utf-16-le" if wide else "latin-1", "replace")


def _workbook_stream(content: bytes) -> bytes:
    """An xls file is a small file system, whose sectors are chained by an allocation table."""
    size = 1 << content[30]
    directory, _, _, mini_table, _, more, _, *table_sectors = struct.unpack_from(
        "<116I", content, 48
    )
    sectors = memoryview(content)[size:]
    for _ in range(len(content) // size):
        if (more + 1) * size > len(sectors):
            break
        *listed, more = _integers(bytes(sectors[more * size : (more + 1) * size]))
        table_sectors += listed
    table_sectors = table_sectors[: len(content) // size]
    table = _integers(b"".join(sectors[at * size : (at + 1) * size] for at in table_sectors))
    entries = list(struct.iter_unpack("<64s52xII4x", _chain(sectors, size, table, directory)))
    for name, first, length in entries:
        if name.lower().startswith("workbook\0".encode("utf-16-le")):
            if length >= _SHORT_STREAM:
                return _chain(sectors, size, table, first)[:length]
            mini = memoryview(_chain(sectors, size, table, entries[0][1]))
            return _chain(mini, 64, _integers(_chain(sectors, size, table, mini_table)), first)
    return b""


def _integers(content: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(content) // 4}I", content)


def _chain(sectors: memoryview, size: int, table: Sequence[int], at: int) -> bytes:
    parts: list[memoryview] = []
    while at < len(table) and len(parts) * size < len(sectors):
        parts.append(sectors[at * size : (at + 1) * size])
        at = table[at]
    return b"".join(parts)
