"""The stretches of an irregular file that Arrow splits exactly as the csv module would."""

import codecs
import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from recommender.reading import limits
from recommender.reading.text.dialects import Dialect

# An irregular line sends this much of the file through the csv module.
BLOCK_BYTES = 250_000
_LINE_END = re.compile(rb"\r\n?|\n|\Z")


def blocks_of(content: bytes) -> Iterator[bytes]:
    """The text, some whole lines at a time."""
    start = 0
    while start < len(content):
        end = next(_LINE_END.finditer(content, min(start + BLOCK_BYTES, len(content)))).end()
        yield content[start:end]
        start = end


def plain_cells(block: bytes, dialect: Dialect, width: int) -> pa.Table | None:
    """The cells as text, if each line is one row of `width` cells in standard quoting."""
    if not (width and _is_plain(block, dialect)):
        return None
    names = [str(at) for at in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=names),
            csv.ParseOptions(delimiter=dialect.separator),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    # Arrow skips empty lines, which count as rows.
    return table if table.num_rows == block.count(b"\n") else None


def _is_plain(block: bytes, dialect: Dialect) -> bool:
    """No cell begins with a space, spans lines or goes on after its closing quotation mark."""
    if dialect.escape or not dialect.quote or dialect.separator == " ":
        return False
    if not dialect.separator.isascii() or len(block) > limits.CELL_CHARACTERS:
        return False
    if block.startswith(codecs.BOM_UTF8) or not block.endswith(b"\n"):
        return False
    sign = rf"\x{ord(dialect.separator):02x}"
    cell = rf'"(?:[^"\r\n]|"")*"|[^ "{sign}\r\n][^{sign}\r\n]*'
    lines = rf"^(?:(?:{cell})?(?:{sign}|\r?\n))*$"
    return bool(pc.match_substring_regex(pa.array([block], pa.binary()), lines).true_count)
