"""The rows below the header, without blank rows, closing notes and totals."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.caveats import Caveat
from recommender.formatting import counted, quoted
from recommender.reading.grid.arrow_cells import (
    blank_in_all,
    blanks,
    is_empty,
    is_text,
    rows_of,
    texts,
)
from recommender.reading.grid.cell_types import CellType, Profile, Row, cell_at, cell_type, filled
from recommender.reading.grid.closing_totals import without_closing_totals
from recommender.reading.grid.headers import Header
from recommender.reading.grid.packed_keys import with_keys_unpacked
from recommender.reading.grid.stacked import later_tables
from recommender.reading.grid.subtotals import without_totals
from recommender.reading.layout_rules import may_correct
from recommender.reading.notes import Notes
from recommender.reading.raw import RawTable, unique_names
from recommender.semantics.lexicon import pattern

TAIL_ROWS = 60
_REMARK = re.compile(
    rf"(?i){pattern('remark')}(?: \d)? ?[:：]|"
    r"©|copyright |\*+ ?\w+ |# |[_=+-]{4,}$|```|\(?\d+ rows?\b|(?:generated|exported) (?:on|by|at) "
)
_FOOTNOTE = re.compile(r"(?i)[(\[]?\w{1,2}[)\]] |\d\.? \w+ |#|(?:foot)?notes?$|sources?$|end of ")


def tidy(table: pa.Table, header: Header, notes: Notes, whole: bool = True) -> RawTable:
    """Name the columns and drop what is not data. Unless `whole`, these are a file's last rows."""
    blank = blank_in_all(table.columns, table.num_rows)
    later = later_tables(table, blank, header.names)
    end = later[0].gap if later else table.num_rows
    table, profile = _without_footer(table[:end], blank[:end], notes)
    table = _without_interruptions(table, header.names, notes)
    names = [cell_at(header.names, at) for at in range(table.num_columns)]
    kept = [at for at, name in enumerate(names) if name or not is_empty(table.column(at))]
    if (dropped := len(names) - len(kept)) and not later:
        notes.add(f"Left out {counted(dropped, 'column')} with no name and no values.")
    _note_side_by_side(table, names, kept, notes)
    table = table.select(kept)
    kinds = {place: profile.values[at] for place, at in enumerate(kept) if at in profile.values}
    table = without_totals(table, kinds, notes) if whole else without_closing_totals(table, notes)
    table = table.rename_columns(unique_names([names[at] for at in kept], notes))
    named = dict(zip(kept, table.column_names, strict=True))
    units = {named[at]: unit for at, unit in header.units.items() if at in named}
    if later and not whole:
        notes.add(
            Caveat(f"A second table ({quoted(later[0].name)}) follows the first and was left out.")
        )
    tables = {header.skipped + other.header + 1: other.name for other in later}
    table = with_keys_unpacked(table, notes) if whole else table
    return RawTable(table, notes, {"header_row": header.row}, units=units, header_rows=tables)


def _note_side_by_side(table: pa.Table, names: Row, kept: list[int], notes: Notes) -> None:
    """An empty column parts two tables if those on one side of it end earlier."""
    for place in range(2, len(kept) - 1):
        if kept[place] > kept[place - 1] + 1 and table.num_rows > 2:
            (last,) = rows_of(table.select(kept)[-1:])
            if any(last[:place]) != any(last[place:]) and (name := names[kept[place]]):
                notes.add(
                    Caveat(
                        f"The columns from {quoted(name)} on seem to be another table. They were "
                        "read with the first, but cells in one row may have nothing to do with "
                        "each other. To chart one table alone, set the column range."
                    )
                )
            return


def _without_footer(table: pa.Table, blank: np.ndarray, notes: Notes) -> tuple[pa.Table, Profile]:
    """The table without closing notes, and what its rows look like."""
    judged = table.select(range(min(table.num_columns, 200)))
    end = blank.tobytes().rfind(False) + 1
    tail = rows_of(judged[max(end - TAIL_ROWS, 0) : end])
    profile = Profile.of([(), *rows_of(judged[: min(end, 30)])])
    start = footer_start(tail, profile)
    if len(tail) - start == end:
        return table.slice(0, end), profile
    note_footer(tail[start:], notes)
    while start and not filled(tail[start - 1]):
        start -= 1
    return table.slice(0, end - len(tail) + start), profile


def footer_start(tail: Sequence[Row], profile: Profile) -> int:
    """Where the notes begin among the last rows of a table; their number if there are none."""
    end = len(tail)
    while end and (not profile.is_data(tail[end - 1]) or _is_remark(tail[end - 1], profile)):
        end -= 1
    start = next((at for at in range(end, len(tail)) if _opens_footer(tail, at, profile)), None)
    if start is None:
        return len(tail)
    # Where words are scattered below the numbers, a lone word that touches them is one of them.
    if not tail[start][0] and profile.tally(tail[start])[1]:
        while start > end and _is_lone_word(tail[start - 1], profile) and may_correct(since=2):
            start -= 1
    return start


def _is_lone_word(row: Row, profile: Profile) -> bool:
    return filled(row) == 1 and cell_type(_first(row)) is CellType.TEXT and not profile.echoes(row)


def note_footer(rows: Sequence[Row], notes: Notes) -> None:
    remarks = [" ".join(filter(None, row)) for row in rows if filled(row)]
    worded = [text for text in remarks if re.search(r"\w\w", text.replace("_", ""))] or remarks
    if remarks:
        notes.add(f"Skipped {counted(len(remarks), 'row')} below the table: {quoted(worded[0])}.")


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
    alone = blank_in_all(others, table.num_rows)
    found = {}
    if alone.any():
        found["blank row"] = alone & blanks(first).to_numpy()
    if alone.any() and others and is_text(first):
        hashed = pc.starts_with(texts(first), "#").to_numpy()
        if not (hashed & ~alone).any():
            found["comment row"] = alone & hashed
    if others and len(names) > 1 and all(map(is_text, table.columns)):
        found["repeated header row"] = _repeats(table, names)
    for what, rows in found.items():
        if rows.any():
            notes.add(Caveat(f"Skipped {counted(int(rows.sum()), what)} within the table."))
    dropped = np.any(list(found.values()), axis=0)
    return table.filter(pa.array(~dropped)) if dropped.any() else table


def _repeats(table: pa.Table, names: Row) -> np.ndarray:
    same = np.ones(table.num_rows, bool)
    for column, name in zip(table.columns, names, strict=False):
        same &= pc.equal(texts(column), name).to_numpy()
        if not same.any():
            break
    return same
