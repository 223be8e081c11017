"""A long file of UTF-8 text that is left on disk, so that Arrow can parse it block by block.

A copy in memory would add a quarter to the time of parsing, and its own size to the peak. The file
is not mapped either: that ends the process if another program shortens it meanwhile.
"""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

SCANNED_BYTES = 1 << 20
MOST_THREADS = 4
_REST_OF_CHARACTER = re.compile(rb"[\x80-\xbf]{0,3}")


@dataclass(frozen=True)
class DiskText:
    """The bytes of a file that are in `span`. `len`, slices and `bytes` work as on bytes."""

    file: pa.OSFile
    span: range
    has_quotes: bool

    def __len__(self) -> int:
        return len(self.span)

    def __getitem__(self, part: slice) -> bytes:
        wanted = self.span[part]
        return self.file.read_at(len(wanted), wanted.start)

    def __bytes__(self) -> bytes:
        return self[:]


Text = bytes | DiskText


def has_quotes(text: Text) -> bool:
    return b'"' in text if isinstance(text, bytes) else text.has_quotes


def stream_of(text: Text, start: int, end: int) -> pa.NativeFile:
    """A part of the text for Arrow to read, without a copy."""
    if isinstance(text, bytes):
        return pa.BufferReader(pa.py_buffer(text).slice(start, end - start))
    return text.file.get_stream(text.span.start + start, end - start)


def is_utf8(content: bytes | memoryview) -> bool:
    if np.frombuffer(content, np.uint8).max(initial=0) < 128:
        return True
    # Arrow checks the bytes in place, where decoding would build a string four times their size.
    offsets = pa.py_buffer(np.array([0, len(content)], np.int64))
    text = pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(content)])
    try:
        text.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def scan(path: Path, span: range) -> bool | None:
    """Whether these bytes of the file hold a quotation mark; None if they are not UTF-8."""
    starts, threads = span[::SCANNED_BYTES], min(pa.cpu_count(), MOST_THREADS)
    shares = [starts[at::threads] for at in range(threads)]
    with ThreadPoolExecutor(threads) as pool:
        found = list(pool.map(partial(_scan_blocks, path, span), shares))
    return None if None in found else any(found)


def _scan_blocks(path: Path, span: range, starts: range) -> bool | None:
    """A character that lies in two blocks is checked with the first."""
    block, quotes = bytearray(SCANNED_BYTES + 3), False
    with path.open("rb") as file:
        for start in starts:
            file.seek(start)
            del block[min(file.readinto(block), span.stop - start) :]
            first = 0 if start == span.start else _next_character(block, 0)
            if not is_utf8(memoryview(block)[first : _next_character(block, SCANNED_BYTES)]):
                return None
            quotes = quotes or b'"' in block
    return quotes


def _next_character(block: bytearray, at: int) -> int:
    rest = _REST_OF_CHARACTER.match(block, at)
    return rest.end() if rest else at
