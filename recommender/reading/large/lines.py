"""The rows of a delimited file, or of a stretch of it, as batches of text cells."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.grid.body import tidy
from recommender.reading.grid.headers import Header
from recommender.reading.large.threads import map_ahead
from recommender.reading.notes import Notes

BLOCK_BYTES = 8 * limits.MEGABYTE
# A quoted cell is taken to span at most this many lines.
CELL_LINES = 200
# The rows at the end of a file among which a total or notes are looked for.
CLOSING_ROWS = 200


@dataclass
class Skipped:
    """Lines with more or fewer cells than the table has columns, and notes on closing rows."""

    lines: int = 0
    notes: Notes = field(default_factory=Notes)

    def __call__(self, row: csv.InvalidRow) -> str:
        if row.text.strip():
            self.lines += row.text.strip().count("\n") + 1
        return "skip"


def _quotes(text: bytes) -> int:
    """Several times as fast as `bytes.count`, which also holds the GIL."""
    if b'"' not in text:
        return 0
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord('"')))


def _end_of_rows(text: bytes) -> int:
    """Where the last whole row ends: at a line break outside quotes, if one is near."""
    newline = b"\n" if b"\n" in text else b"\r"
    last = end = text.rfind(newline) + 1
    quotes = _quotes(text) - text.count(b'"', end)
    for _ in range(CELL_LINES):
        if quotes % 2 == 0:
            return end
        before = text.rfind(newline, 0, max(end - 1, 0)) + 1
        quotes -= text.count(b'"', before, end)
        end = before
    return last


@dataclass(frozen=True)
class Lines:
    """The rows in the bytes from `start` to `end`, or to the end of the file."""

    path: Path
    compression: str | None
    encoding: str
    separator: str
    width: int
    header_lines: int = 0
    start: int = 0
    end: int | None = None

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([(str(at), pa.string()) for at in range(self.width)])

    def _open(self) -> pa.NativeFile:
        if self.compression:
            return pa.input_stream(str(self.path), self.compression)
        file = pa.OSFile(str(self.path))
        end = file.size() if self.end is None else self.end
        return file.get_stream(self.start, end - self.start)

    def _blocks(self, size: int) -> Iterator[bytes]:
        """Whole rows in UTF-8. A byte that fits nowhere becomes U+FFFD."""
        decoder, rest = codecs.getincrementaldecoder(self.encoding)("replace"), b""
        is_utf8 = codecs.lookup(self.encoding).name == "utf-8"
        with self._open() as stream:
            while True:
                with limits.refusing_damage("file"):
                    block = stream.read(size)
                if is_utf8 and block.isascii() and not decoder.getstate()[0]:
                    text = rest + block
                else:
                    text = rest + decoder.decode(block, not block).encode(errors="replace")
                end = _end_of_rows(text) if block else len(text)
                if end:
                    yield text[:end]
                if len(rest := text[end:]) > 4 * BLOCK_BYTES:
                    raise limits.cell_too_long(f"in {self.path.name!r}")
                if not block:
                    return

    def _below_header(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        above = 0 if self.start else self.header_lines
        for block in blocks:
            if above:
                lines = block.splitlines(keepends=True)
                block, above = b"".join(lines[above:]), max(above - len(lines), 0)
            yield block.removeprefix(codecs.BOM_UTF8)

    def _parse(self, block: bytes) -> tuple[pa.Table, int]:
        """Its cells, and how many lines were skipped."""
        if not block or block.isspace():
            return self.schema.empty_table(), 0
        skipped = Skipped()
        # One thread: with more, Arrow calls back into Python from threads of its own.
        reading = csv.ReadOptions(
            use_threads=False, block_size=len(block) + 1, column_names=self.schema.names
        )
        parsing = csv.ParseOptions(
            delimiter=self.separator, newlines_in_values=True, invalid_row_handler=skipped
        )
        with limits.refusing_damage("file"):
            table = csv.read_csv(
                pa.BufferReader(block),
                reading,
                parsing,
                csv.ConvertOptions(column_types=self.schema, check_utf8=False),
            )
        if _quotes(block) % 2:
            spans = (
                pc.max(pc.count_substring(cells, "\n")).as_py() or 0 for cells in table.columns
            )
            if max(spans) > CELL_LINES:
                raise ChartfitError(
                    f"A quotation mark in {self.path.name!r} is never closed, and swallows the "
                    'rows after it. Close it, or double it ("") where it is part of the text.'
                )
        return table, skipped.lines

    def tables(
        self, skipped: Skipped, size: int | None = None, threads: int = 1
    ) -> Iterator[pa.Table]:
        """All its cells, `size` bytes at a time, without the header or a closing total."""
        blocks = self._below_header(self._blocks(size or BLOCK_BYTES))
        held = self.schema.empty_table()
        for parsed, lines in map_ahead(self._parse, blocks, threads):
            skipped.lines += lines
            table = pa.concat_tables([held, parsed])
            cut = max(table.num_rows - CLOSING_ROWS, 0)
            held = table[cut:]
            if cut:
                yield table[:cut]
        if self.end is None and held.num_rows:
            held = tidy(held, Header(0, 0, self.schema.names), skipped.notes, whole=False).table
        yield held

    def line_after(self, offset: int) -> int:
        """The first byte past `offset` that begins a line, or the end of the file."""
        with self.path.open("rb") as file:
            file.seek(offset)
            return min(offset + len(file.readline(BLOCK_BYTES)), self.path.stat().st_size)
