"""The rows below the header, without blank rows, closing notes and totals."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.formatting import counted, quoted
from recommender.reading.grid.cell_types import CellType, Profile, Row, cell_at, cell_type, filled
from recommender.reading.grid.headers import Header
from recommender.reading.notes import Notes, listed
from recommender.reading.raw import RawTable, unique_names
from recommender.reading.values import numbers
from recommender.reading.values.texts import trimmed
from recommender.semantics.lexicon import pattern

TAIL_ROWS = 60
# Up to this many rows, totals among the data are looked for as well.
SEARCHED_FOR_TOTALS = 50_000
_TOTAL = re.compile(rf"(?i){pattern('total')}s? ?(?::|\(.*\)|\*+)?")
_SUMMARY = re.compile(rf"(?i).*\b{pattern('total')}s?\b.*|all(?: (?!other)\w+)?|overall")
_AVERAGE = re.compile(rf"(?i){pattern('average')}:?")
_REMARK = re.compile(
    rf"(?i){pattern('remark')}(?: \d)? ?[:：]|"
    r"©|copyright |\*+ ?\w+ |# |[_=+-]{4,}$|```|\(?\d+ rows?\b|(?:generated|exported) (?:on|by|at) "
)
_FOOTNOTE = re.compile(r"(?i)[(\[]?\w{1,2}[)\]] |\d\.? \w+ |#|(?:foot)?notes?$|sources?$|end of ")


def tidy(table: pa.Table, header: Header, notes: Notes) -> RawTable:
    """Name the columns and drop what is not data."""
    table = _without_footer(table, header.names, notes)
    table = _without_interruptions(table, header.names, notes)
    names = [cell_at(header.names, at) for at in range(table.num_columns)]
    kept = [at for at, name in enumerate(names) if name or not _is_empty(table.column(at))]
    if dropped := len(names) - len(kept):
        notes.add(f"Left out {counted(dropped, 'column')} with no name and no values.")
    table = _without_totals(table.select(kept), notes)
    table = table.rename_columns(unique_names([names[at] for at in kept], notes))
    named = dict(zip(kept, table.column_names, strict=True))
    units = {named[at]: unit for at, unit in header.units.items() if at in named}
    return RawTable(table, notes, {"header_row": header.row}, units=units)


def _is_text(column: pa.ChunkedArray) -> bool:
    return pa.types.is_string(column.type) or pa.types.is_dictionary(column.type)


def _text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return trimmed(column.cast(pa.string())).fill_null("")


def _blank(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.equal(_text(column), "") if _is_text(column) else column.is_null()


def _is_empty(column: pa.ChunkedArray) -> bool:
    return all(pc.all(_blank(part), min_count=0).as_py() for part in (column[:100], column))


def _rows(table: pa.Table) -> list[Row]:
    return list(zip(*(_text(column).to_pylist() for column in table.columns), strict=True))


def _blank_in_all(columns: Sequence[pa.ChunkedArray], rows: int) -> np.ndarray:
    """The rows in which all these columns are blank. One full column of numbers settles it."""
    blank = np.ones(rows, bool)
    for column in sorted(columns, key=lambda column: (_is_text(column), column.null_count)):
        blank &= _blank(column).to_numpy()
        if not blank.any():
            break
    return blank


def _without_footer(table: pa.Table, names: Row, notes: Notes) -> pa.Table:
    blank = _blank_in_all(table.columns, table.num_rows)
    judged = table.select(range(min(table.num_columns, 200)))
    end = _second_table(judged, blank, names, notes)
    used = np.flatnonzero(~blank[:end])
    end = int(used[-1]) + 1 if len(used) else 0
    tail = _rows(judged[max(end - TAIL_ROWS, 0) : end])
    start = footer_start(tail, Profile.of([(), *_rows(judged[: min(end, 30)])]))
    if len(tail) - start == end:
        return table.slice(0, end)
    note_footer(tail[start:], notes)
    while start and not filled(tail[start - 1]):
        start -= 1
    return table.slice(0, end - len(tail) + start)


def footer_start(tail: Sequence[Row], profile: Profile) -> int:
    """Where the notes begin among the last rows of a table; their number if there are none."""
    end = len(tail)
    while end and (not profile.is_data(tail[end - 1]) or _is_remark(tail[end - 1], profile)):
        end -= 1
    return next((at for at in range(end, len(tail)) if _opens_footer(tail, at, profile)), len(tail))


def note_footer(rows: Sequence[Row], notes: Notes) -> None:
    remarks = [" ".join(filter(None, row)) for row in rows if filled(row)]
    worded = [text for text in remarks if re.search(r"\w\w", text.replace("_", ""))] or remarks
    if remarks:
        notes.add(f"Skipped {counted(len(remarks), 'row')} below the table: {quoted(worded[0])}.")


def _second_table(table: pa.Table, blank: np.ndarray, names: Row, notes: Notes) -> int:
    """The first gap below which other column names and other data follow, else the end."""
    for gap in (np.flatnonzero(blank[1:-1] & ~blank[2:]) + 1)[:10]:
        above = _rows(table[max(gap - 30, 0) : gap])
        below = [row for row in _rows(table[gap : gap + 6]) if filled(row) > 1]
        if len(below) < 2 or sum(map(bool, map(filled, above))) < 2:
            continue
        first, second = Profile.of([(), *above]), Profile.of(below)
        same = list(filter(None, below[0])) == list(filter(None, names))
        if not same and first.has_names(below[0]) and second.values and second.has_names(below[0]):
            notes.add(
                f"A second table ({listed(filter(None, below[0]), 3)}) follows the first and was "
                "left out. To read it instead, set the header row."
            )
            return int(gap)
    return table.num_rows


def _first(row: Row) -> str:
    return next(filter(None, row), "")


def _is_remark(row: Row, profile: Profile) -> bool:
    narrow = filled(row) < profile.typical or filled(row) <= 2
    if not narrow or not _REMARK.match(_first(row)):
        return False
    return (
        sum(bool(_REMARK.match(_first(other))) for other in profile.rows) <= len(profile.rows) / 2
    )


def _opens_footer(tail: Sequence[Row], at: int, profile: Profile) -> bool:
    """Whether a row after the last full one is a note, rather than data with values missing."""
    row = tail[at]
    if not filled(row):
        return False
    if _is_remark(row, profile):
        return True
    values, words = profile.tally(row)
    if values or profile.echoes(row) or (filled(row) > 2 and profile.is_wide(row)):
        return False
    column = list(row).index(_first(row))
    longest = max(
        (len(cell_at(other, column)) for other in profile.rows if other != row), default=0
    )
    sentence = len(row[column]) > 1.5 * longest and row[column].count(" ") >= 3
    after_gap = at > 0 and not filled(tail[at - 1]) and (bool(profile.values) or " " in row[column])
    misplaced = column in profile.values and words > 0
    return sentence or after_gap or misplaced or _FOOTNOTE.match(row[column]) is not None


def _without_interruptions(table: pa.Table, names: Row, notes: Notes) -> pa.Table:
    """Without blank rows, comments and repeats of the header."""
    if not table.num_rows:
        return table
    first, *others = table.columns
    alone = _blank_in_all(others, table.num_rows)
    found = {}
    if alone.any():
        found["blank row"] = alone & _blank(first).to_numpy()
    if alone.any() and others and _is_text(first):
        hashed = pc.starts_with(_text(first), "#").to_numpy()
        if not (hashed & ~alone).any():
            found["comment row"] = alone & hashed
    if others and len(names) > 1 and all(map(_is_text, table.columns)):
        found["repeated header row"] = _repeats(table, names)
    for what, rows in found.items():
        if rows.any():
            notes.add(f"Skipped {counted(int(rows.sum()), what)} within the table.")
    dropped = np.any(list(found.values()), axis=0)
    return table.filter(pa.array(~dropped)) if dropped.any() else table


def _repeats(table: pa.Table, names: Row) -> np.ndarray:
    same = np.ones(table.num_rows, bool)
    for column, name in zip(table.columns, names, strict=False):
        same &= pc.equal(_text(column), name).to_numpy()
        if not same.any():
            break
    return same


def _without_totals(table: pa.Table, notes: Notes) -> pa.Table:
    for _ in range(3):
        if table.num_rows < 2 or (label := _closing_total(table)) is None:
            break
        notes.add(f"Left out the closing {label} row, which sums up the others.")
        table = table.slice(0, table.num_rows - 1)
    if table.num_rows <= SEARCHED_FOR_TOTALS:
        _note_inner_totals(table, notes)
    return table


def _closing_total(table: pa.Table) -> str | None:
    """What the last row is called, if it is a total of the rows above."""
    last = _rows(table.select(range(min(table.num_columns, 200))).slice(table.num_rows - 1))[0]
    words = [at for at, cell in enumerate(last) if cell_type(cell) is CellType.TEXT]
    above = table.slice(0, table.num_rows - 1)
    if not any(map(numbers.decimal_marks, filter(None, last))):
        return None
    if not words:
        unlabelled = (
            not last[0] and table.num_rows > 3 and not pc.any(_blank(above.column(0))).as_py()
        )
        return "unnamed total" if unlabelled and _adds_up(above, last) else None
    for at in words:
        if not (_SUMMARY.fullmatch(last[at][:200]) or _AVERAGE.fullmatch(last[at])):
            continue
        # Where "Total" is one of the categories, or the name of a firm, it occurs above as well.
        if pc.any(pc.equal(_text(above.column(at)), last[at])).as_py():
            return None
        plainly = _TOTAL.fullmatch(last[at]) and at == words[0] and len(words) == 1
        plainly = plainly or (_TOTAL.fullmatch(last[at]) and at == 0 and last[at] != "Total")
        plainly = plainly and not (last[at] == "Total" and _below_all(above[:1000], last))
        if plainly or _adds_up(above, last) or (len(words) == 1 and _averages(above, last)):
            return quoted(last[at])
    return None


def _number_columns(above: pa.Table, last: Row) -> Iterator[pa.Array]:
    """A few columns of numbers under either decimal mark, each led by its last value."""
    for at in [at for at, cell in enumerate(last) if cell and numbers.decimal_marks(cell)][:8]:
        cells = pa.concat_arrays([pa.array([last[at]]), *_text(above.column(at)).chunks])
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


def _note_inner_totals(table: pa.Table, notes: Notes) -> None:
    called = rf"(?i)^(?:.{{1,30}} )?{pattern('total')}s?:?$"
    for column in [column for column in table.columns[:4] if _is_text(column)]:
        cells = _text(column)
        totals = cells.filter(pc.match_substring_regex(cells, called))
        # Among the data, a lump sum is a row like any other.
        totals = totals.filter(pc.invert(pc.match_substring_regex(totals, r"(?i)\bsums?:?$")))
        if len(totals):
            notes.add(
                f"Kept {counted(len(totals), 'row')} called "
                f"{listed(totals.unique().to_pylist(), 2)} "
                "among the data. If such rows are totals, sums count their parts twice."
            )
            return
