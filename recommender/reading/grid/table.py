"""Rows of text cells, from a file or a sheet, to a table."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, zip_longest

import pyarrow as pa

from recommender.data.caveats import Caveat
from recommender.errors import ChartfitError
from recommender.formatting import counted, listing, quoted
from recommender.reading import limits
from recommender.reading.column_letters import column_number
from recommender.reading.grid.body import tidy
from recommender.reading.grid.cell_types import Row
from recommender.reading.grid.headers import Header, find_header
from recommender.reading.grid.side_by_side import tables_beside
from recommender.reading.grid.stacked import table_name, tables_above
from recommender.reading.notes import Notes
from recommender.reading.raw import RawTable

# Rows that may come before the data, comments included.
HEAD_ROWS = 1_000
BATCH_CELLS = 100_000


def read_grid(
    rows: Iterable[Row | pa.Table],
    header_row: int | None,
    notes: Notes,
    column_range: str | None = None,
    left: int = 0,
) -> RawTable:
    """The rows begin at the column `left`, counted from 0.

    After the first `HEAD_ROWS + header_row`, a run of rows may come as a table of text.
    """
    rows = iter(rows)
    head: list[Row] = []
    for row in islice(rows, HEAD_ROWS + (header_row or 0)):
        limits.check_shape(0, len(row))
        head.append(row)
    beside = tables_beside(head, left)
    if column_range:
        first, last = (column_number(end.encode()) - left for end in column_range.split(":"))
        wanted = slice(max(first - 1, 0), max(last, 0))
        head, rows = [row[wanted] for row in head], (_within(row, wanted) for row in rows)
        if not any(map(any, head)):
            raise ChartfitError(f"The columns {column_range} are empty. Choose another range.")
        notes.add(f"Only the columns {column_range} were read.")
    header = find_header(head, header_row, notes)
    header = _with_row_names(header, head[header.skipped :], notes)
    table, overlong = _to_arrow(chain(head[header.skipped :], rows), header)
    raw = tidy(table, header, notes)
    if overlong := [row for row in overlong if not raw.header_rows or row < min(raw.header_rows)]:
        notes.add(
            Caveat(
                f"{counted(len(overlong), 'row')} had more cells than the header, first row "
                f"{overlong[0]:,}. If a cell there holds the separator, put it in quotation marks."
            )
        )
    if others := tables_above(head, header.row) | raw.header_rows:
        own = table_name(head[: max(header.row - 1, 0)], raw.table.column_names)
        raw.header_rows = dict(sorted((others | {header.row: own}).items()))
        choices = [f"{row} for {quoted(name)}" for row, name in others.items()]
        notes.add(
            Caveat(
                f"There are {len(raw.header_rows)} tables, and only {quoted(own)} was read. "
                f"For another, set the header row: {listing(choices, 12)}."
            )
        )
    raw.column_ranges = beside
    if column_range:
        raw.options["column_range"] = column_range
    elif beside:
        choices = [f"{letters} for {quoted(name)}" for letters, name in beside.items()]
        notes.add(
            Caveat(
                f"{len(beside)} blocks of columns stand side by side, and were read as one table. "
                f"For one alone, set the column range: {listing(choices, 12)}."
            )
        )
    return raw


def _within(row: Row | pa.Table, wanted: slice) -> Row | pa.Table:
    if isinstance(row, pa.Table):
        return row.select(range(row.num_columns)[wanted])
    return row[wanted]


def _with_row_names(header: Header, body: list[Row], notes: Notes) -> Header:
    """R writes no name above its row names, so every row is one cell longer than the header."""
    body = [row for row in body if row]
    longer = all(len(row) == len(header.names) + 1 and row[-1].strip() for row in body)
    if not (header.names and len(body) > 1 and longer and len({r[0] for r in body}) == len(body)):
        return header
    notes.add("The header is one name short, so the first column was read as row names.")
    units = {at + 1: unit for at, unit in header.units.items()}
    return Header(header.row, header.skipped, ["rownames", *header.names], units)


def _batches(rows: Iterator[Row | pa.Table]) -> Iterator[list[Row] | pa.Table]:
    batch: list[Row] = []
    widest = 0
    for row in rows:
        if isinstance(row, pa.Table):
            yield from (batch, row) if batch else (row,)
            batch, widest = [], 0
            continue
        batch.append(row)
        widest = max(widest, len(row), 1)
        if len(batch) * widest > BATCH_CELLS:
            yield batch
            batch, widest = [], 0
    if batch:
        yield batch


def _columns(batch: list[Row] | pa.Table) -> list[pa.Array]:
    if isinstance(batch, pa.Table):
        return [column.combine_chunks() for column in batch.columns]
    return [pa.array(column, pa.string()) for column in zip_longest(*batch)]


def _to_arrow(rows: Iterator[Row | pa.Table], header: Header) -> tuple[pa.Table, list[int]]:
    """The cells, and the numbers of the rows that have more than the header."""
    named = len(header.names)
    batches, count, cells, width = [], 0, 0, named
    overlong: list[int] = []
    for batch in _batches(rows):
        lengths = (
            [batch.num_columns] * len(batch) if isinstance(batch, pa.Table) else [*map(len, batch)]
        )
        first = header.skipped + count + 1
        count, cells, width = count + len(batch), cells + sum(lengths), max(width, max(lengths))
        limits.check_shape(count, width)
        limits.check_padding(count * width - cells)
        columns = _columns(batch)
        if named:
            beyond = zip(
                *(column.fill_null("").to_pylist() for column in columns[named:]), strict=True
            )
            overlong.extend(at for at, row in enumerate(beyond, first) if "".join(row).strip())
        batches.append((len(batch), columns))
    joined = [
        pa.chunked_array(
            [part[at] if at < len(part) else pa.nulls(size, pa.string()) for size, part in batches],
            pa.string(),
        )
        for at in range(width)
    ]
    return pa.table(joined, names=[str(at) for at in range(width)]), overlong
