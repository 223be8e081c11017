"""Which row names the columns."""

import re
from collections.abc import Sequence
from itertools import pairwise

from recommender.data.caveats import Caveat
from recommender.errors import ChartfitError
from recommender.formatting import counted
from recommender.reading.grid.cell_types import (
    CellType,
    Profile,
    Row,
    cell_at,
    cell_type,
    extent,
    filled,
)
from recommender.reading.grid.header_lines import (
    DETAIL,
    Header,
    holds_import_tags,
    holds_units,
    note_above,
    with_neighbours,
)
from recommender.reading.grid.stacked import end_of_main_table
from recommender.reading.layout_rules import may_correct
from recommender.reading.notes import Notes
from recommender.reading.values.numbers import suffix_of
from recommender.semantics.lexicon import has_word, pattern

__all__ = ["Header", "find_header"]

# Rows searched for the header, after any opening comments.
SEARCHED_ROWS = 100
_LINK = re.compile(rf"(?i)\W*(?:{pattern('link')}\b(?!-)|https?://)")


def find_header(written: Sequence[Row], given: int | None, notes: Notes) -> Header:
    """The header among the first rows of a table."""
    guessing = Notes()
    header = _guess(written, guessing)
    # Naming the row that was found anyway keeps what was found around it, such as its units.
    if given is not None and (given != header.row or not given):
        return _given(written, given, notes)
    for sentence in guessing:
        notes.add(sentence)
    return header


def _guess(written: Sequence[Row], notes: Notes) -> Header:
    start = _after_comments(written)
    rows = [[cell.strip() for cell in row] for row in written[: start + SEARCHED_ROWS]]
    if (end := end_of_main_table(rows)) < len(rows) and may_correct(since=2):
        rows = rows[:end]
    used = [at for at in range(start, len(rows)) if filled(rows[at])]
    if not used:
        raise ChartfitError("The table is empty: it has no filled cells. Check the export.")
    if below := _below_import_tags(rows, used):
        profile, first = Profile.of([(), *(rows[at] for at in below)]), below[0]
    else:
        profile = Profile.of([rows[at] for at in used])
        first = _first_data_row(rows, used, profile)
    above = [at for at in used if at < first]
    if len(above) > 1 and rows[above[0]][0].startswith("#") and profile.has_names(rows[above[1]]):
        above = above[1:] if start or len(rows[above[0]][0]) > 1 else above
    at = _best_names(rows, above, profile)
    if at is None:
        note_above(rows[:first], notes)
        notes.add(
            Caveat(
                "No row looks like column names, so the columns are numbered. "
                "If one is, set the header row."
            )
        )
        return Header(0, first, [])
    return with_neighbours(rows, at, first, profile, notes)


def _given(rows: Sequence[Row], row: int, notes: Notes) -> Header:
    if row > len(rows):
        raise ChartfitError(
            f"The header row is set to {row:,}, but the table has {counted(len(rows), 'row')}."
        )
    note_above(rows[: max(row - 1, 0)], notes)
    return Header(row, row, [cell.strip() for cell in rows[row - 1]] if row else [])


def _after_comments(rows: Sequence[Row]) -> int:
    """Where to start looking. The last comment stays in: it may be the header."""
    opening = (at for at, row in enumerate(rows) if filled(row) and not row[0].startswith("#"))
    first = next(opening, None)
    return 0 if first is None else max(first - 1, 0)


def _below_import_tags(rows: Sequence[Row], used: list[int]) -> list[int]:
    """The rows below a line of tags that closes the header: they are data, however few."""
    tagged = [place for place, at in enumerate(used[:5]) if holds_import_tags(rows[at])]
    return used[tagged[0] + 1 :] if len(tagged) == 1 and tagged[0] else []


def _first_data_row(rows: Sequence[Row], used: list[int], profile: Profile) -> int:
    if not profile.values:
        return _first_row_of_words(rows, used, profile)
    data = [profile.is_data(rows[at]) for at in used]
    for place in [place for place, is_data in enumerate(data) if is_data][:12]:
        data[place] = not _numeric_names(rows, used, place, profile)
    if True not in data:
        return used[-1] + 1
    first = data.index(True)
    above = rows[used[first - 1]] if first else [""]
    headed = profile.has_names(above) and not DETAIL.match(above[0])
    # Details such as "Rows, 40" look like data. The real header then follows, above a longer table.
    for place in range(first + 1, min(first + 20, len(used) - 1)):
        if data[place] or not data[place + 1] or not profile.has_names(rows[used[place]]):
            continue
        gap = used[place] > used[place - 1] + 1
        pairs = all(filled(rows[at]) <= 2 for at in used[:place]) and len(used) > 2 * place
        repeated = rows[used[place]] == above
        if not repeated and ((gap and pairs) or (not headed and (gap or place == first + 1))):
            return used[place + 1]
    return used[first]


def _first_row_of_words(rows: Sequence[Row], used: list[int], profile: Profile) -> int:
    """In a table without numbers, the first full row is the header unless its words recur."""
    for at in used:
        row = rows[at]
        apart = at != used[-1] and not filled(rows[at + 1])
        detail = filled(row) < profile.typical and (apart or DETAIL.match(row[0]))
        comment = row and row[0].startswith("# ") and filled(row) != profile.typical
        if profile.is_wide(row) and not (detail or comment):
            return at if profile.echoes(row) >= 0.5 and filled(row) > 1 else at + 1
    return used[0] + 1


def _numeric_names(rows: Sequence[Row], used: list[int], place: int, profile: Profile) -> bool:
    """Whether a row that looks like data is a header of years, dates, doses or 0, 1, 2."""
    row, earlier = rows[used[place]], [rows[at] for at in used[:place]]
    names = _unlike_the_data(rows, used, place, profile)
    if _is_run_of_years(row, [rows[at] for at in used[place + 1 : place + 6]]):
        fullest = not any(filled(other) >= filled(row) for other in earlier[-1:])
        if fullest != names and may_correct(since=2):
            return fullest
    return names


def _unlike_the_data(rows: Sequence[Row], used: list[int], place: int, profile: Profile) -> bool:
    row, earlier = rows[used[place]], [rows[at] for at in used[:place]]
    if any(filled(other) >= filled(row) for other in earlier) or profile.echoes(row) > 0.5:
        return False
    if profile.tally(row)[1] and not profile.echoes(row):
        return True
    cells = {
        at: row[at] for at in profile.values if cell_type(cell_at(row, at)) is not CellType.MISSING
    }
    if any(profile.values[at] is CellType.PERIOD for at in cells):
        return False
    if len(set(cells.values())) < len(cells) and not earlier:
        return False
    if all(cell_type(cell) is CellType.PERIOD for cell in cells.values()):
        return True
    others = [[cell_at(other, at) for at in cells] for other in profile.rows if other is not row]
    return len(cells) > 1 and _is_scale(list(cells.values()), others)


def _is_run_of_years(row: Row, below: Sequence[Row]) -> bool:
    """Evenly spaced years are names even above amounts that could be years themselves."""

    def is_run(cells: Row) -> bool:
        years = [cell for cell in cells[1:] if cell]
        years = [cells[0], *years] if cells[0].isdecimal() else years
        if len(years) < 3 or any(cell_type(cell) is not CellType.PERIOD for cell in years[:20]):
            return False
        return _steps(years) in ({1}, {-1}, {2}, {5}, {10})

    return bool(below) and is_run(row) and not any(map(is_run, below))


def _is_scale(cells: Row, others: Sequence[Row]) -> bool:
    """Whether numbers such as 1, 2, 3, 4 or 5 mg, 10 mg are unlike the rows below them."""
    below = [cell for other in others for cell in other]
    if all(suffixes := set(map(suffix_of, cells))):
        return bool(below) and suffixes.isdisjoint(map(suffix_of, below))
    if not (steps := _steps(cells)):
        return False
    fractional = sum(not cell.isdecimal() for cell in below if cell) > 0.7 * len(below)
    counting = steps == {1} and len(cells) > (2 if cells[0] == "0" else 3)
    counting &= sum(_steps(other) == {1} for other in others) < len(others) / 2
    return min(steps) > 0 and (fractional or counting)


def _steps(cells: Row) -> set[int]:
    whole = all(cell.isdecimal() and len(cell) < 10 for cell in cells)
    return {int(b) - int(a) for a, b in pairwise(cells)} if whole else set()


def _best_names(rows: Sequence[Row], above: list[int], profile: Profile) -> int | None:
    """Of the rows above the data, the one that names the most columns; the first, in a tie."""

    def worth(at: int) -> tuple[float, int, int]:
        row = rows[at]
        names = {cell for cell in row if cell and cell_type(cell) is not CellType.NUMBER}
        named = len(names) or filled(row) / 2
        gaps = sum(not filled(other) for other in rows[:at]) if not profile.echoes(row) else -1
        over_values = sum(bool(cell_at(row, column)) for column in profile.values)
        detail = bool(DETAIL.match(row[0])) and filled(row) <= 2
        return named + filled(row) + over_values - detail, gaps * profile.has_names(row), -at

    candidates = [
        at for at in above if profile.is_wide(rows[at]) or _over_values(rows[at], profile)
    ]
    # Rows of data whose values are all missing come before the first full one, too.
    fresh = [
        at for at in candidates if at == candidates[0] or not _is_gappy_data(rows[at], profile)
    ]
    fresh = [at for at in fresh if not _is_title(rows[at], rows[fresh[-1]], profile)]
    best = max(fresh, key=worth, default=None)
    if best is None or best == (last := fresh[-1]):
        return best
    as_good = worth(last)[0] >= worth(best)[0] and profile.has_names(rows[last])
    if as_good and not holds_units(rows[last]) and not holds_import_tags(rows[last]):
        # Series keys may stand between a sheet's link to its contents and the names.
        linked = any(_LINK.match(cell) for at in above if at < last for cell in rows[at][:1])
        dated = [at for at in fresh if has_word(rows[at][0], "date", "moment", "year")]
        keyed = dated == [last] and len(fresh) > 2 and 0 in profile.values
        if (linked or keyed) and may_correct(since=2):
            return last
    return best


def _is_title(row: Row, lowest: Row, profile: Profile) -> bool:
    """A sentence that its commas cut into more cells than the table has, above a row that fits."""
    width = max(map(extent, profile.rows), default=0)
    if not (extent(row) > width == filled(lowest) == extent(lowest) and profile.has_names(lowest)):
        return False
    prose = sum(cell.count(" ") for cell in row) >= 1.5 * filled(row)
    ragged = len(row) > max(map(len, profile.rows))
    title = (prose and ragged) if holds_units(lowest) else (prose or ragged)
    return title and may_correct(since=2)


def _over_values(row: Row, profile: Profile) -> bool:
    return not row[0] and profile.tally(row)[1] > len(profile.values) / 2


def _is_gappy_data(row: Row, profile: Profile) -> bool:
    only_markers = all(
        len(cell_at(row, at)) != 1 or not row[at].isalpha() for at in profile.values
    ) and profile.tally(row) == (0, 0)
    return bool(profile.values) and (only_markers or profile.echoes(row) > 0.5)
