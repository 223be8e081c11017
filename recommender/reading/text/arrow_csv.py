"""The fast path: Arrow parses a regular file into types chosen from a sample of its rows."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from recommender.reading import limits
from recommender.reading.grid.body import TAIL_ROWS, footer_start, note_footer, tidy
from recommender.reading.grid.cell_types import Profile, Row
from recommender.reading.grid.headers import Header, find_header
from recommender.reading.grid.side_by_side import tables_beside
from recommender.reading.grid.stacked import tables_above
from recommender.reading.grid.table import HEAD_ROWS
from recommender.reading.notes import Notes, listed
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable
from recommender.reading.text.dialects import Dialect
from recommender.reading.text.on_disk import Text, has_quotes, stream_of
from recommender.reading.values.hints import hints_of
from recommender.reading.values.missing import markers_among

HEAD_BYTES = 64_000
PROBES = 12
PROBE_BYTES = 4_000
BLOCK_BYTES = 4_000_000
LABELS = pa.dictionary(pa.int32(), pa.string())

_WHOLE = re.compile(r"-?(?:0|[1-9][0-9]{0,14})")
_FRACTION = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}|[^.]*")
_ISO = re.compile(r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2})?)?")


def head_of(content: Text) -> str:
    """The first whole lines: at least `HEAD_BYTES` of them, and more if they are long."""
    size = HEAD_BYTES
    while size < 4 * limits.MEGABYTE and not _has_lines(content[:size], 12):
        size *= 4
    head = content[:size]
    end = max(head.rfind(b"\n"), head.rfind(b"\r")) + 1
    return head[: end if end and size < len(content) else None].decode(errors="ignore")


def _has_lines(head: bytes, count: int) -> bool:
    """Comments do not count."""
    return len(list(islice(re.finditer(rb"[\r\n]+[^#]", head), count))) == count


@dataclass(frozen=True)
class FileHead:
    """How a file begins: its header, the byte and line at which the data starts, its first rows."""

    header: Header
    offset: int
    lines: int
    rows: Sequence[Row]
    follows_a_table: bool


def parse_head(
    content: Text, separator: str, header_row: int | None, notes: Notes
) -> FileHead | None:
    """None if the data does not start within the first lines."""
    head, dialect = head_of(content), Dialect(separator)
    rows = dialect.first_rows(head, HEAD_ROWS)
    limits.check_shape(0, max(map(len, rows), default=0))
    if len(rows) <= (header_row or 0) or not any("".join(row).strip() for row in rows):
        return None
    header = find_header(rows, header_row, notes)
    stream = io.StringIO(head, newline="")
    reader = dialect.rows(iter(stream.readline, ""))
    for _ in range(header.skipped):
        next(reader)
    above = head[: stream.tell()]
    body = [row for row in rows[header.skipped :] if row]
    lines = len(re.findall(r"\r\n|\r|\n", above))
    follows = bool(tables_above(rows, header.row))
    return FileHead(header, len(above.encode()), lines, body, follows) if body else None


def read_regular(
    content: Text, separator: str, options: ReadOptions, notes: Notes
) -> RawTable | None:
    """The table, or None if some row is irregular."""
    attempt = Notes()
    if (file_head := parse_head(content, separator, options.header_row, attempt)) is None:
        return None
    header, width = file_head.header, len(file_head.rows[0])
    if tables_beside(file_head.rows, 0):
        return None
    if any(len(row) != width for row in file_head.rows) or len(header.names) not in (0, width):
        return None
    end, footer = _footer(content, separator, file_head)
    quoted = has_quotes(content)
    if quoted and _odd_quotes(content, separator):
        return None
    sample = list(zip(*file_head.rows[:150], *_probe(content, separator, width), strict=True))
    names = header.names or [""] * width
    types = [_type_of(name, cells, options) for name, cells in zip(names, sample, strict=True)]
    markers = {
        at: markers_among(cells) - {""}
        for at, cells in enumerate(sample)
        if types[at] not in (LABELS, pa.string())
    }
    missing = set().union(*markers.values())
    body = partial(stream_of, content, file_head.offset, end)
    table = _parse(body, separator, quoted, types, sample, missing)
    if table is None or (quoted and _swallowed_rows(table, separator)):
        return None
    note_footer(footer, attempt)
    raw = tidy(table, header, attempt)
    if raw.header_rows or file_head.follows_a_table:
        return None  # Arrow skips empty lines, so the tables' row numbers would be wrong.
    for sentence in attempt:
        notes.add(sentence)
    raw.notes = notes
    for at, found in markers.items():
        if found and table.column(at).type != pa.string():
            notes.about(
                names[at] or f"Column {at + 1}", f"{listed(sorted(found))} read as missing."
            )
    raw.markers = missing
    return raw


def _footer(content: Text, separator: str, file_head: FileHead) -> tuple[int, Sequence[Row]]:
    """The byte at which closing notes of another width than the data begin, and those notes."""
    lines = content[-HEAD_BYTES:].splitlines(keepends=True)[1:][-TAIL_ROWS:]
    tail = Dialect(separator).first_rows(b"".join(lines).decode(), TAIL_ROWS)
    if len(tail) != len(lines) or all(len(row) in (0, len(file_head.rows[0])) for row in tail):
        return len(content), []
    tail = [[cell.strip() for cell in row] for row in tail]
    start = footer_start(tail, Profile.of(tail))
    return max(len(content) - sum(map(len, lines[start:])), file_head.offset), tail[start:]


def _odd_quotes(content: Text, separator: str) -> bool:
    """Quoting that Arrow would take without complaint, but read wrongly."""
    head = content[:HEAD_BYTES]
    last_line = re.split(rb"[\r\n]", content[-HEAD_BYTES:].rstrip())[-1]
    return separator.encode() + b' "' in head or last_line.count(b'"') % 2 == 1


def _probe(content: Text, separator: str, width: int) -> list[Row]:
    """Rows from further down the file, the last ones included."""
    rows: list[Row] = []
    for step in range(1, PROBES + 1):
        end = len(content) * step // PROBES
        piece = content[max(end - PROBE_BYTES, 0) : end].decode(errors="ignore")
        lines = piece.splitlines()[1 : None if step == PROBES else -1]
        found = Dialect(separator, strict=False).first_rows("\n".join(lines[-25:]), 25)
        rows += [row for row in found if len(row) == width]
    return rows


def _type_of(name: str, cells: Sequence[str], options: ReadOptions) -> pa.DataType:
    """A type that Arrow can parse the column into without deciding anything that is in doubt."""
    distinct = set(cells)
    text = LABELS if len(distinct) < 0.7 * len(cells) else pa.string()
    values = distinct - markers_among(distinct)
    if not values or (options.kinds or {}).get(name) in ("category", "identifier", "text"):
        return text
    if options.date_format:
        return text
    if all(map(_WHOLE.fullmatch, values)):
        return text if hints_of(name).code else pa.int64()
    if all(map(_FRACTION.fullmatch, values)) and options.decimal != ",":
        doubtful = all(map(_GROUPED.fullmatch, values)) or hints_of(name).dotted
        return text if doubtful else pa.float64()
    return pa.timestamp("ms") if all(map(_ISO.fullmatch, values)) else text


def _parse(
    body: Callable[[], pa.NativeFile],
    separator: str,
    quoted: bool,
    types: list[pa.DataType],
    sample: Sequence[Sequence[str]],
    missing: set[str],
) -> pa.Table | None:
    """A column that does not fit its type after all is read again as text."""
    names = [str(at) for at in range(len(types))]
    for attempt in range(4):
        try:
            table = csv.read_csv(
                body(),
                csv.ReadOptions(column_names=names, block_size=BLOCK_BYTES),
                csv.ParseOptions(delimiter=separator, newlines_in_values=quoted),
                csv.ConvertOptions(
                    column_types=dict(zip(names, types, strict=True)),
                    null_values=["", *missing],
                    check_utf8=False,
                ),
            )
        except pa.ArrowException as error:
            if (failed := re.match(r"In CSV column #(\d+)", str(error))) is None:
                return None
            misfits = [int(failed[1])] if attempt < 2 else list(range(len(types)))
        else:
            misfits = [
                at for at, cells in enumerate(sample) if _lost_zeros(table.column(at), cells)
            ]
            if not misfits:
                return table
        types = [pa.string() if at in misfits else kind for at, kind in enumerate(types)]
    return None


def _lost_zeros(column: pa.ChunkedArray, cells: Sequence[str]) -> bool:
    """Whether numbers that were all equally long in the sample are shorter elsewhere, as 01234."""
    lengths = set(map(len, filter(str.isdecimal, cells))) if column.type == pa.int64() else set()
    if len(lengths) != 1 or (length := lengths.pop()) < 2:
        return False
    return bool((pc.min(column).as_py() or 0) < 10 ** (length - 1))


def _swallowed_rows(table: pa.Table, separator: str) -> bool:
    """Whether a cell holds a line break and a row's worth of separators: an unclosed quote?"""
    for column in table.columns:
        if column.type not in (LABELS, pa.string()):
            continue
        for chunk in column.chunks:
            cells = chunk.dictionary if column.type == LABELS else chunk
            letters = cells.buffers()[2].to_pybytes() if len(cells) else b""
            if b"\n" in letters or b"\r" in letters:
                broken = cells.filter(pc.match_substring_regex(cells, r"[\r\n]"))
                most = pc.max(pc.count_substring(broken, separator)).as_py() or 0
                if most >= table.num_columns - 1:
                    return True
    return False
