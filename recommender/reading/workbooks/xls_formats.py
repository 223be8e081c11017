"""The number formats and errors of an Excel 97-2003 sheet, as [MS-CFB] and [MS-XLS] define them."""

import re
import struct
from collections.abc import Callable, Iterator, Sequence

from recommender.reading.workbooks.number_formats import Shown, ShownCell, styles_of
from recommender.reading.workbooks.strays import Filled

_FORMULA, _END, _SHEET, _NUMBERS, _STYLE = 0x06, 0x0A, 0x85, 0xBD, 0xE0
_NUMBER, _TRUTH_OR_ERROR, _SHORT_NUMBER, _FORMAT = 0x203, 0x205, 0x27E, 0x41E
_DIMENSIONS, _TEXT, _SHARED_TEXT, _FORMULA_TEXT = 0x200, 0x204, 0xFD, 0x207
_CELLS = {_NUMBER, _SHORT_NUMBER, _NUMBERS, _FORMULA, _TRUTH_OR_ERROR, _TEXT, _SHARED_TEXT}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_ERROR_RECORD = (
    re.compile(rb"(?s)\x05\x02\x08\0.{7}\x01"),
    re.compile(rb"(?s)\x06\0.{8}\x02.{5}\xff\xff"),
)
_BIFF8 = b"\x09\x08\x10\0\0\x06"
# Shorter streams lie in the file's mini stream.
_SHORT_STREAM = 4096


def xls_cells(content: bytes, sheet: str) -> Iterator[ShownCell]:
    book, _ = workbook_stream(content)
    if not book.startswith(_BIFF8):
        return
    codes, ids, start = {}, [], sheet_starts(book).get(sheet)
    for _, kind, body in _records(book, 0):
        if kind == _FORMAT:
            key, length = struct.unpack_from("<HH", body)
            codes[key] = _string(body[4:], length)
        elif kind == _STYLE:
            # Every workbook has named styles such as Percent, which no cell refers to directly.
            ids.append(0 if body[4] & 4 else int.from_bytes(body[2:4], "little"))
    styles = styles_of(ids, codes)
    if start is None or not (styles or any(error.search(book) for error in _ERROR_RECORD)):
        return
    for _, kind, body in _records(book, start):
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


def sheet_starts(book: bytes) -> dict[str, int]:
    return {
        _string(body[7:], body[6]): int.from_bytes(body[:4], "little")
        for _, kind, body in (_records(book, 0) if book.startswith(_BIFF8) else ())
        if kind == _SHEET
    }


def filled_cells(book: bytes, start: int) -> Iterator[Filled]:
    for at, kind, body in _records(book, start):
        if kind in _CELLS:
            row, column = struct.unpack_from("<HH", body)
            width = len(body) // 6 - 1 if kind == _NUMBERS else 1
            yield Filled(row, column, at, at + 4 + len(body), 1, width)


def records_of(book: bytes, start: int, cells: Sequence[Filled]) -> Iterator[int]:
    """Where the records start that tell of these cells: their own, and the sheet's stated size."""
    starts, within = {cell.start for cell in cells}, False
    for at, kind, _ in _records(book, start):
        within = at in starts if kind in _CELLS else within
        if kind == _DIMENSIONS or (within and (kind in _CELLS or kind == _FORMULA_TEXT)):
            yield at


def _records(book: bytes, at: int) -> Iterator[tuple[int, int, bytes]]:
    while at + 4 <= len(book):
        kind, size = struct.unpack_from("<HH", book, at)
        if kind == _END:
            return
        yield at, kind, book[at + 4 : (at := at + 4 + size)]


def _string(body: bytes, length: int) -> str:
    wide = body[0] & 1
    return body[1 : 1 + (length << wide)].decode("utf-16-le" if wide else "latin-1", "replace")


def workbook_stream(content: bytes) -> tuple[bytes, Callable[[int], int]]:
    """The workbook's records, and a function that tells where each of their bytes is in the file.

    An xls file is a small file system, whose sectors are chained by an allocation table.
    """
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
    folder, _ = _chain(sectors, size, table, directory)
    entries = list(struct.iter_unpack("<64s52xII4x", folder))
    wanted = "workbook\0".encode("utf-16-le")
    found = next((entry for entry in entries if entry[0].lower().startswith(wanted)), None)
    if found is None:
        return b"", lambda at: at
    _, first, length = found
    if length >= _SHORT_STREAM:
        book, place = _chain(sectors, size, table, first)
        return book[:length], lambda at: size + place(at)
    mini, outer = _chain(sectors, size, table, entries[0][1])
    links = _integers(_chain(sectors, size, table, mini_table)[0])
    book, inner = _chain(memoryview(mini), 64, links, first)
    return book, lambda at: size + outer(inner(at))


def _integers(content: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(content) // 4}I", content)


def _chain(
    sectors: memoryview, size: int, table: Sequence[int], at: int
) -> tuple[bytes, Callable[[int], int]]:
    """A stream's bytes, and where each of them lies among the sectors."""
    chain: list[int] = []
    while at < len(table) and len(chain) * size < len(sectors):
        chain.append(at)
        at = table[at]
    content = b"".join(sectors[sector * size : (sector + 1) * size] for sector in chain)
    return content, lambda offset: chain[offset // size] * size + offset % size
