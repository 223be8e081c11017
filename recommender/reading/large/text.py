"""Delimited text too large to hold: its layout, found at its beginning, and a sample of it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path, PurePath

import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.caveats import Caveat
from recommender.errors import ChartfitError
from recommender.formatting import counted, quoted
from recommender.reading import limits
from recommender.reading.grid.headers import Header
from recommender.reading.large.conversion import Conversion
from recommender.reading.large.files import Files
from recommender.reading.large.lines import Lines, Skipped
from recommender.reading.large.pieces import RUNS
from recommender.reading.large.threads import map_ahead, thread_count
from recommender.reading.notes import Notes, listed
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable, unique_names
from recommender.reading.text.arrow_csv import parse_head
from recommender.reading.text.decoding import to_utf8
from recommender.reading.text.delimited import separator_of

HEAD_BYTES = 2 * limits.MEGABYTE
RUN_BYTES = 400_000
PIECE_BYTES = 48 * limits.MEGABYTE


@dataclass
class Losses:
    """What reading text left out: whole lines, and filled cells that gave no number or time."""

    skipped: Skipped = field(default_factory=Skipped)
    cells: Counter[str] = field(default_factory=Counter)

    def add(self, other: "Losses") -> None:
        self.skipped.lines += other.skipped.lines
        self.cells += other.cells
        for sentence in other.skipped.notes:
            self.skipped.notes.add(sentence)

    def sentences(self) -> Iterator[str]:
        yield from self.skipped.notes
        if lines := self.skipped.lines:
            yield Caveat(f"Skipped {counted(lines, 'line')} with too many or too few cells.")
        for name, count in (+self.cells).items():
            yield Caveat(
                f"{quoted(name)}: in all, {counted(count, 'unreadable cell')} counted as missing."
            )


def convert(lines: Lines, conversion: Conversion, losses: Losses) -> Iterator[pa.Table]:
    return (conversion.apply(table, losses.cells) for table in lines.tables(losses.skipped))


def _head(files: Files, path: Path) -> bytes:
    """The first lines, cut so that no character is halved, in any encoding."""
    with (
        limits.refusing_damage("file"),
        pa.input_stream(str(path), files.compression(path)) as file,
    ):
        head = file.read(HEAD_BYTES)
    if len(head) < HEAD_BYTES:
        return head
    end = head.rfind(b"\n") + 1 or head.rfind(b"\r") + 1
    return head[: end - end % 4 if b"\0" in head else end]


def _layout(files: Files, path: Path, options: ReadOptions, notes: Notes) -> tuple[Lines, Header]:
    text, encoding = to_utf8(_head(files, path), options.encoding, notes)
    name, compression = PurePath(path.name if files.folder else files.name), files.compression(path)
    suffix = (name.with_suffix("") if compression else name).suffix.lower()
    separator, text = separator_of(text, suffix, options)
    if not separator.isascii():
        raise ChartfitError(f"A large file's separator must be an ASCII sign, not {separator!r}.")
    file_head = parse_head(text, separator, options.header_row, notes)
    if file_head is None and options.header_row:
        # A part may hold its header and nothing else.
        file_head = parse_head(text + b"\n0", separator, options.header_row, Notes())
    if file_head is None:
        raise ChartfitError(
            f"No rows begin in {name.name!r}. Set the header row, or check the export."
        )
    widths = [len(row) for row in file_head.rows] + [len(file_head.header.names)] * 2
    width = Counter(filter(None, widths)).most_common(1)[0][0]
    return Lines(path, compression, encoding, separator, width, file_head.lines), file_head.header


def _first_rows(lines: Lines, size: int) -> pa.Table:
    tables = lines.tables(Skipped(), size)
    return pa.concat_tables(table for _, table in zip(range(2), tables, strict=False))


class TextTable:
    """One table in one or more delimited files that begin with the same header."""

    def __init__(self, files: Files, options: ReadOptions) -> None:
        self.notes = Notes()
        paths = [path for path in files.paths if path.stat().st_size] or list(files.paths[:1])
        first, self.header = _layout(
            files, max(paths, key=lambda p: p.stat().st_size), options, self.notes
        )
        same = replace(options, separator=first.separator, header_row=self.header.row)
        self.files = [
            first if path == first.path else self._part(files, path, same, first) for path in paths
        ]
        self.schema = first.schema
        self._beginning = _first_rows(first, HEAD_BYTES // 2)
        breaks = (pc.any(pc.match_substring(cells, "\n")).as_py() for cells in self._beginning)
        self._rows_are_lines = not any(breaks)

    def _part(self, files: Files, path: Path, options: ReadOptions, model: Lines) -> Lines:
        lines, header = _layout(files, path, options, Notes())
        if options.header_row and header.names != self.header.names:
            raise ChartfitError(
                f"The files do not form one table: {model.path.name!r} has the columns "
                f"{listed(self.header.names)}, and {path.name!r} has {listed(header.names)}. "
                "Open one of them, or move those that differ."
            )
        return replace(lines, width=model.width, header_lines=model.header_lines)

    def _can_split(self, lines: Lines) -> bool:
        """Whether a row can be seen to begin at any line break, without reading up to it."""
        if lines.compression or lines.encoding.startswith(("utf-16", "utf-32")):
            return False
        return self._rows_are_lines and lines.line_after(0) < HEAD_BYTES

    def values(self, conversion: Conversion, losses: Losses) -> Iterator[pa.Table]:
        """As `convert` for each file in turn, on several threads."""

        def apply(cells: pa.Table) -> tuple[pa.Table, Counter[str]]:
            lost: Counter[str] = Counter()
            return conversion.apply(cells, lost), lost

        threads = thread_count()
        cells = (t for lines in self.files for t in lines.tables(losses.skipped, threads=threads))
        for values, lost in map_ahead(apply, cells, threads):
            losses.cells.update(lost)
            yield values

    def pieces(self) -> list[Lines]:
        """The files in stretches that workers can read side by side."""
        pieces = []
        for lines in self.files:
            length = lines.path.stat().st_size if self._can_split(lines) else 0
            cuts = sorted(
                set(map(lines.line_after, range(PIECE_BYTES, length, PIECE_BYTES))) - {length}
            )
            pieces += [replace(lines, start=a or 0, end=b) for a, b in pairwise([0, *cuts, None])]
        return pieces

    def _runs(self) -> Iterator[pa.Table]:
        """Rows from all over the files, or from their beginnings if they cannot be split."""
        step = -(-len(self.files) // RUNS)
        chosen = self.files[::step]
        for lines in chosen:
            yield _first_rows(lines, HEAD_BYTES // 2 // len(chosen))
            length, runs = lines.path.stat().st_size, RUNS // len(chosen)
            if self._can_split(lines) and length > HEAD_BYTES:
                size = min(RUN_BYTES, (length - HEAD_BYTES) // (runs + 1))
                for run in range(1, runs + 1):
                    offset = HEAD_BYTES + (length - HEAD_BYTES) * run // runs - size
                    start, end = lines.line_after(offset), lines.line_after(offset + size)
                    stretch = replace(lines, start=start, end=None if end == length else end)
                    yield from stretch.tables(Skipped())

    def sample(self) -> RawTable:
        header, first = self.header, self.files[0]
        names = unique_names((header.names + [""] * first.width)[: first.width], self.notes)
        table = pa.concat_tables(self._runs()).rename_columns(names)
        used = {"encoding": first.encoding, "separator": first.separator, "header_row": header.row}
        units = {names[at]: unit for at, unit in header.units.items() if at < len(names)}
        return RawTable(table, self.notes, used, units=units)
