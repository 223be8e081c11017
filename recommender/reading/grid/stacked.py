"""Tables that stand below each other, with blank rows between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from recommender.reading.grid.arrow_cells import rows_of
from recommender.reading.grid.cell_types import (
    JUDGED_COLUMNS,
    CellType,
    Profile,
    Row,
    cell_at,
    cell_type,
    extent,
    filled,
)
from recommender.reading.grid.closing_totals import TOTAL
from recommender.reading.grid.header_lines import DETAIL
from recommender.reading.layout_rules import may_correct

# The search ends after so many gaps in a row that open no table.
IDLE_GAPS = 10
MOST_TABLES = 50
# The rows that are judged on either side of a gap.
ABOVE, BELOW = 30, 10


@dataclass(frozen=True)
class LaterTable:
    """The blank row above a table and its header row, both from 0."""

    gap: int
    header: int
    name: str


def later_tables(table: pa.Table, blank: np.ndarray, names: Row) -> list[LaterTable]:
    """The tables that follow the one whose columns are `names`."""
    found: list[LaterTable] = []
    start = idle = 0
    judged = table.select(range(min(table.num_columns, JUDGED_COLUMNS)))
    names = names[:JUDGED_COLUMNS]
    gaps = np.flatnonzero(blank[1:-1]) + 1
    for gap in gaps[~blank[gaps + 1]].tolist():
        if gap < start:
            continue
        above = rows_of(judged[max(gap - ABOVE, start) : gap])
        below = rows_of(judged[gap : gap + BELOW])
        at = _header_below(above, below, names)
        if not found and (at is not None) != _has_other_names(above, below, names):
            # Where the first table ends decides which unnamed columns it has.
            earlier = _first_wide(below) if at is None else None
            at = at if may_correct(since=2) else earlier
        if at is None:
            idle += 1
        else:
            found.append(LaterTable(gap, gap + at, table_name(below[:at], below[at])))
            start, names, idle = gap + at + 1, below[at], 0
        if idle == IDLE_GAPS or len(found) == MOST_TABLES:
            break
    return found


def tables_above(rows: Sequence[Row], header_row: int) -> dict[int, str]:
    """The names of the tables above a header, by their own header rows. Rows count from 1."""
    rows = [[cell.strip() for cell in row] for row in rows[: max(header_row - 1, 0)]]
    return {at + 1: table_name(rows[:at], rows[at]) for at, _ in _blocks_with_tables(rows)}


def end_of_main_table(rows: Sequence[Row]) -> int:
    """Where the first table ends, if it is longer than a second that follows; else the end."""
    if all(map(any, rows)):
        return len(rows)
    for at, end in _blocks_with_tables(rows):
        rest = rows[end:]
        second = _header_below(rows[at + 1 : end][-ABOVE:], rest[:BELOW], rows[at])
        if second is not None and end - at > sum(filled(row) > 1 for row in rest):
            return end
    return len(rows)


def table_name(above: Sequence[Row], names: Row) -> str:
    """The title that stands over a table, or else its first column names."""
    used = [at for at, row in enumerate(above) if any(row)]
    if used and filled(above[used[-1]]) == 1 and (len(used) == 1 or not any(above[used[-1] - 1])):
        return "".join(above[used[-1]]).strip()
    return ", ".join([name for name in names if name][:3])


def _blocks_with_tables(rows: Sequence[Row]) -> Iterator[tuple[int, int]]:
    """The header and the end of each run of filled rows that is a table, not a list of details."""
    start = 0
    for end in [*(at for at, row in enumerate(rows) if not any(row)), len(rows)]:
        wide = [at for at in range(start, end) if filled(rows[at]) > 1]
        start = end + 1
        if not wide or end - wide[0] < 3 or rows[wide[0]][0].startswith("#"):
            continue
        block = rows[wide[0] : end][:ABOVE]
        if any(DETAIL.match(row[0]) for row in block[:3]):
            continue
        words = all(cell_type(cell) is CellType.TEXT for cell in block[0] if cell)
        fullest = filled(block[0]) >= max(3, *map(filled, block))
        if _is_headed(block) or (words and fullest and len(block) > 4):
            yield wide[0], end


def _is_headed(rows: Sequence[Row]) -> bool:
    """Whether the first row has words or years where the others have numbers."""
    profile = Profile.of(rows)
    years = all(
        kind is CellType.NUMBER and cell_type(cell_at(rows[0], at)) is CellType.PERIOD
        for at, kind in profile.values.items()
    )
    return profile.has_names(rows[0]) or (years and len(profile.values) > 1)


def _first_wide(rows: Sequence[Row]) -> int:
    return next(at for at, row in enumerate(rows) if filled(row) > 1)


def _has_other_names(above: Sequence[Row], below: Sequence[Row], names: Row) -> bool:
    """The only sign of a second table in version 1 of the layout rules."""
    below = [row for row in below[:6] if filled(row) > 1]
    if len(below) < 2 or sum(map(any, above)) < 2:
        return False
    if list(filter(None, below[0])) == list(filter(None, names)):
        return False
    first, second = Profile.of([(), *above]), Profile.of(below)
    return bool(first.has_names(below[0]) and second.values and second.has_names(below[0]))


def _header_below(above: Sequence[Row], below: Sequence[Row], names: Row) -> int | None:
    """Which of the rows below a gap is the header of another table, if one is."""
    wide = [at for at, row in enumerate(below) if filled(row) > 1]
    above = [row for row in above if any(row)]
    if not wide or len(above) < 2:
        return None
    rows = [below[at] for at in wide]
    # The rows end with the next gap, below which a third table may begin.
    gap = next((at for at in range(wide[0] + 2, len(below)) if not any(below[at])), len(below))
    rows = rows[: sum(at < gap for at in wide)]
    if len(rows) < 2:
        return None
    if list(filter(None, rows[0])) == list(filter(None, names)):
        # A header that is repeated on each page has no total above it.
        return wide[0] if TOTAL.fullmatch(next(filter(None, above[-1]))) else None
    first = Profile.of([(), *above])
    values, words = first.tally(rows[0])
    if first.echoes(rows[0]) or DETAIL.match(rows[0][0]):
        return None
    wider = min(filled(rows[0]), extent(rows[1])) > max(map(extent, [names, *above]))
    if _is_headed(rows):
        titled = any(map(any, below[: wide[0]]))
        return wide[0] if words > values or not values or wider or titled else None
    return wide[0] if wider and not values else None
