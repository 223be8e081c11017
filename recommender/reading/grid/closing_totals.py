"""The last rows of a table, where they sum up or average the others."""

import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.caveats import Caveat
from recommender.formatting import quoted
from recommender.reading.grid.arrow_cells import blanks, rows_of, texts
from recommender.reading.grid.cell_types import CellType, Row, cell_type
from recommender.reading.notes import Notes
from recommender.reading.values import numbers
from recommender.semantics.lexicon import mentions, pattern

TOTAL = re.compile(rf"(?i){pattern('total')}s? ?(?::|\(.*\)|\*+)?")
_SUMMARY = re.compile(rf"(?i).*\b{pattern('total')}s?\b.*|all(?: (?!other)\w+)?|overall")
_AVERAGE = re.compile(rf"(?i){pattern('average')}:?")


def without_closing_totals(table: pa.Table, notes: Notes) -> pa.Table:
    for _ in range(3):
        if table.num_rows < 2 or (label := _closing_total(table)) is None:
            break
        notes.add(Caveat(f"Left out the closing {label} row, which sums up the others."))
        table = table.slice(0, table.num_rows - 1)
    return table


def _names_a_summary(cell: str) -> bool:
    return bool(_SUMMARY.fullmatch(cell) or _AVERAGE.fullmatch(cell)) or mentions(cell, "total")


def _closing_total(table: pa.Table) -> str | None:
    """What the last row is called, if it is a total of the rows above."""
    last = rows_of(table.select(range(min(table.num_columns, 200))).slice(table.num_rows - 1))[0]
    words = [at for at, cell in enumerate(last) if cell_type(cell) is CellType.TEXT]
    above = table.slice(0, table.num_rows - 1)
    if not any(map(numbers.decimal_marks, filter(None, last))):
        return None
    if not words:
        unlabelled = (
            not last[0] and table.num_rows > 3 and not pc.any(blanks(above.column(0))).as_py()
        )
        return "unnamed total" if unlabelled and _adds_up(above, last) else None
    for at in words:
        if not _names_a_summary(last[at][:200]):
            continue
        # Where "Total" is one of the categories, or the name of a firm, it occurs above as well.
        if pc.any(pc.equal(texts(above.column(at)), last[at])).as_py():
            return None
        plainly = TOTAL.fullmatch(last[at]) and at == words[0] and len(words) == 1
        plainly = plainly or (TOTAL.fullmatch(last[at]) and at == 0 and last[at] != "Total")
        plainly = plainly and not (last[at] == "Total" and _below_all(above[:1000], last))
        if plainly or _adds_up(above, last) or (len(words) == 1 and _averages(above, last)):
            return quoted(last[at])
    return None


def _number_columns(above: pa.Table, last: Row) -> Iterator[pa.Array]:
    """A few columns of numbers under either decimal mark, each led by its last value."""
    for at in [at for at, cell in enumerate(last) if cell and numbers.decimal_marks(cell)][:8]:
        cells = pa.concat_arrays([pa.array([last[at]]), *texts(above.column(at)).chunks])
        written = numbers.parse_numbers(cells)
        yield from map(written.values, ".,")


def _sums(above: pa.Table, last: Row) -> list[tuple[float, float, int]]:
    """The last value, the sum and the count of each such column."""
    return [
        (values[0].as_py() or 0, total, pc.count(values[1:]).as_py())
        for values in _number_columns(above, last)
        if (total := pc.sum(values[1:]).as_py())
    ]


def _below_all(above: pa.Table, last: Row) -> bool:
    """Neither a sum nor an average is less than each of its positive parts; a firm may be."""
    found = [
        0 < values[0].as_py() < (pc.min(values[1:]).as_py() or 0)
        for values in _number_columns(above, last)
        if values[0].is_valid
    ]
    return bool(found) and all(found)


def _adds_up(above: pa.Table, last: Row) -> bool:
    return any(abs(value - total) <= 0.002 * abs(total) for value, total, _ in _sums(above, last))


def _averages(above: pa.Table, last: Row) -> bool:
    named = any(_AVERAGE.fullmatch(cell) for cell in last)
    # A Total row may stand between the data and the average, so try without the row above too.
    tables = (above, above.slice(0, above.num_rows - 1)) if named else ()
    sums = [found for table in tables for found in _sums(table, last)]
    return any(abs(value * n - total) <= 0.005 * abs(total) for value, total, n in sums)
