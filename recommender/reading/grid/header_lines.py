"""The lines around a header: group names, units, rulings and details."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from recommender.formatting import counted, quoted
from recommender.reading.grid.cell_types import CellType, Profile, Row, cell_at, cell_type, filled
from recommender.reading.layout_rules import may_correct
from recommender.reading.notes import Notes, listed
from recommender.reading.values.missing import is_marker
from recommender.semantics.lexicon import has_word, pattern

DETAIL = re.compile(
    r"(?i).*:$|(?:data )?source$|title$|author$|report$|exported|generated|created (?:by|on)|"
    r"last updated|downloaded|sep="
)
_ANSWER = re.compile(rf"(?i){pattern('answer_line')}")
_UNIT = re.compile(
    r"[(\[].{1,20}[)\]]|[%$€£°].{0,3}|[kcmµn]?[gmlsLVAWJN][²³23]?|[^\W\d]{1,4}/[^\W\d]{1,4}[²³23]?|"
    r"(?i:usd|eur|gbp|kwh|hz|hpa|pa|ppm|mph|lbs?|pcs|min|sec|deg ?[cf]?|years|days|units?|percent)"
)


@dataclass(frozen=True)
class Header:
    """`row` counts from 1, with 0 for none; the data begins after `skipped` rows."""

    row: int
    skipped: int
    names: list[str]
    units: dict[int, str] = field(default_factory=dict)


def with_neighbours(
    rows: Sequence[Row], at: int, first: int, profile: Profile, notes: Notes
) -> Header:
    """The header at `at`, completed from a line of group names above or a second line below."""
    names, units, top, end = list(rows[at]), {}, at, at + 1
    if names[0].startswith("#") and len(names[0]) > 1 and not names[0].startswith("# of"):
        names[0] = names[0].lstrip("# ")
    if names[0] == "#" and all(len(row) == len(names) - 1 for row in rows[first:] if row):
        names = names[1:] if len(names) > 2 else names  # NumPy writes "# x y".
    if at and filled(rows[at - 1]) and _spans(rows[at - 1], names):
        names, top = _joined(rows[at - 1], names, keep=names), at - 1
        notes.add(f"Row {at} groups the columns; it was used to tell repeated names apart.")
    known = first > 0 and holds_import_tags(rows[first - 1])
    if first == end < len(rows) and _asks_for_answers(rows[end], rows[end + 1 :]):
        first, known = first + 1, True
    while end < min(first, at + 3) and (known or _is_second_line(rows[end], names, profile)):
        line = rows[end]
        if _is_ruling(line):
            notes.add(f"Skipped row {end + 1}, which only rules off or tags the header.")
        elif holds_units(line):
            units = {n: cell.strip("()[]") for n, cell in enumerate(line) if _UNIT.fullmatch(cell)}
            notes.add(f"Row {end + 1} was read as units: {listed(dict.fromkeys(units.values()))}.")
        else:
            names = _joined(names, line, keep=names)
            notes.add(f"Row {end + 1} ({listed(filter(None, line), 2)}) is a second header line.")
        end += 1
    keys = _index_names(rows[end], rows[at], profile) if at + 1 < end == first - 1 else []
    if keys := keys or _dimension_names(rows[end:], names, profile):
        names[: len(keys)], end = keys, end + 1
        columns = "columns" if len(keys) > 1 else "column"
        notes.add(f"Row {end} names the first {columns}: {listed(keys)}.")
    if (details := _details(rows[end:first], profile)) > 1:
        notes.add(f"Skipped {counted(details, 'row')} of details below the header.")
        end += details
    note_above(rows[:top], notes)
    return Header(at + 1, end, names, units)


def _index_names(row: Row, header: Row, profile: Profile) -> list[str]:
    """Below a header of several lines, pandas names the index in a line of its own."""
    keys = list(row[: filled(row)])
    if not keys or not all(keys) or len(keys) == len(row) or profile.echoes(row):
        return []
    # Below a named column of labels, it would be the heading of a section.
    unnamed = not any(header[: len(keys)]) and all(r[0] for r in profile.rows[-2:])
    return keys if unnamed or _details([row], profile) else []


def _dimension_names(body: Sequence[Row], names: Row, profile: Profile) -> list[str]:
    """A crosstab names its row labels one line below its columns, and has no values there."""
    row = body[0] if body else []
    keys = list(row[: filled(row)])
    if not keys or not profile.values or len(keys) > min(profile.values) or profile.echoes(row):
        return []
    if any(cell_type(key) is not CellType.TEXT for key in keys):
        return []
    # With others like it, the row is the heading of a section or has its values missing.
    if any(profile.tally(other) == (0, 0) and filled(other) for other in body[1:-3]):
        return []
    periods = all(cell_type(cell_at(names, at)) is CellType.PERIOD for at in profile.values)
    dated = periods and has_word(names[0], "year", "date", "moment")
    unnamed = len(keys) > 1 and not all(names[: len(keys)])
    return keys if (dated or unnamed) and may_correct(since=2) else []


def _asks_for_answers(row: Row, below: Sequence[Row]) -> bool:
    """Whether this is the line in which a survey tool writes "Response" below each question."""
    marked = [at for at, cell in enumerate(row) if _ANSWER.fullmatch(cell)]
    if not marked or any(cell_at(other, at) == row[at] for other in below for at in marked):
        return False
    return (len(marked) > 1 or not row[0] or filled(row) == 1) and may_correct(since=2)


def holds_import_tags(row: Row) -> bool:
    """Whether each cell is a JSON object, as in the last header line of Qualtrics."""
    tags = all(cell[:2] == '{"' and cell[-1] == "}" for cell in row if cell)
    return tags and filled(row) > 1 and may_correct(since=2)


def _details(rows: Sequence[Row], profile: Profile) -> int:
    """How many of these rows, in a series over time, begin with a word such as "Unit"."""
    if profile.values.get(0) is not CellType.PERIOD:
        return 0
    return len(list(takewhile(lambda row: cell_type(cell_at(row, 0)) is CellType.TEXT, rows)))


def _is_ruling(row: Row) -> bool:
    """The dashes of Markdown and of database clients, or a line of #tags."""
    cells = [cell for cell in row if cell]
    tags = len(cells) > 1 and all(re.fullmatch(r"#[a-z][\w +]*", cell) for cell in cells)
    dashes = all(re.fullmatch(r":?[-+=]+:?", cell) for cell in cells)
    return tags or holds_import_tags(row) or (dashes and any(len(cell) > 2 for cell in cells))


def _spans(above: Row, names: Row) -> bool:
    """Whether the row above can complete the names: it is no mere title, and they need it."""
    counts = Counter(names)
    lacking = any(
        (name and counts[name] > 1) or (not name and cell_at(above, at))
        for at, name in enumerate(names)
    )
    return lacking and filled(above[1:]) > 0 and not DETAIL.match(above[0])


def _joined(upper: Row, lower: Row, keep: Row) -> list[str]:
    """The names in `keep` where they are unique, else both lines together."""
    counts, group, names = Counter(keep), "", []
    for at in range(max(len(upper), len(lower))):
        own, top, bottom = cell_at(keep, at), cell_at(upper, at), cell_at(lower, at)
        group = top or (group if bottom else "")
        # A name that spans several columns is as ambiguous in its first as in the others.
        spans = keep is upper and not cell_at(upper, at + 1) and cell_at(lower, at + 1)
        unique = own and counts[own] == 1 and not spans
        names.append(own if unique else " ".join(dict.fromkeys(filter(None, (group, bottom)))))
    return names


def holds_units(row: Row) -> bool:
    cells = [cell for cell in row if cell and cell != "-"]
    # "A, n/a, n/a" is a row of data, though it looks like amperes and m/s.
    units = [cell for cell in cells if _UNIT.fullmatch(cell)]
    return len(units) > len(cells) / 2 and not all(map(_is_missing, cells[1:] or cells))


def _is_missing(cell: str) -> bool:
    return is_marker(cell) and not re.fullmatch(r"[(\[](?!x|c).*", cell, re.IGNORECASE)


def _is_second_line(row: Row, names: Row, profile: Profile) -> bool:
    values, words = profile.tally(row)
    if not filled(row) or values > words:
        return False
    if _is_ruling(row):
        return True
    # Survey tools leave the respondent's number blank in the line that lists the answers.
    unlabelled = not row[0] and all(other[0] for other in profile.rows if other != row)
    completes = any(cell and not cell_at(names, at) for at, cell in enumerate(row))
    dashes = all(cell in ("", "-") for cell in row) and 0 not in profile.values
    if unlabelled and (words or completes or dashes):
        return True
    if profile.echoes(row) > 0.5:
        return False
    different = {cell_at(row, at) for at in profile.values} - {""}
    # A lone label such as "A" is a row without values, not amperes.
    units = holds_units(row) and (any(row[1:]) or 0 in profile.values)
    return units or (words > 1 and len(different) > 1)


def note_above(rows: Sequence[Row], notes: Notes) -> None:
    if titles := [" ".join(filter(None, row)) for row in rows if "".join(row).strip()]:
        notes.add(f"Skipped {counted(len(titles), 'row')} above the table: {quoted(titles[0])}.")
