"""Subtotals among the rows, found by arithmetic.

Those of a report are left out. A total that is a record like the others, such as "Total" beside
"Men" and "Women", stays: `semantics.totals` keeps it apart in each chart, and it can be charted.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.caveats import Caveat
from recommender.data.table import Floats
from recommender.formatting import counted
from recommender.properties import cached_property
from recommender.reading.grid.arrow_cells import (
    blanks,
    has_empty_cells,
    is_text,
    rows_of,
    texts,
    written_cells,
)
from recommender.reading.grid.cell_types import (
    JUDGED_COLUMNS,
    LONGEST_VALUE,
    CellType,
    cell_type,
)
from recommender.reading.grid.closing_totals import TOTAL, without_closing_totals
from recommender.reading.grid.sums import luck_of_outline, outline_levels, sums_of_rows_above
from recommender.reading.layout_rules import may_correct
from recommender.reading.notes import Notes, listed
from recommender.reading.values.numbers import parse_numbers
from recommender.reading.values.texts import trimmed
from recommender.semantics.lexicon import listed as listed_words
from recommender.semantics.lexicon import means, mentions, pattern
from recommender.semantics.totals import BY_CHANCE

# The rows up to which subtotals are looked for: those that are named as such, and any.
MOST_ROWS, MOST_UNNAMED_ROWS = 50_000, 5_000
# The columns that are judged: the first labels, and the first and last numbers.
MOST_LABELS, OUTER_NUMBERS = 4, 6
# How far above "Total for Rent" the row "Rent" is looked for.
SECTION_ROWS = 100
_HOLDS_TOTAL = f"(?i){pattern('total')}"


class _Report:
    """A table as columns of labels and of amounts, which are parsed only when asked for."""

    def __init__(self, table: pa.Table, kinds: Mapping[int, CellType]) -> None:
        self.table = table
        numbers = [at for at, kind in kinds.items() if kind is CellType.NUMBER]
        self.numbers = sorted({*numbers[:OUTER_NUMBERS], *numbers[-OUTER_NUMBERS:]})
        judged = range(min(table.num_columns, JUDGED_COLUMNS))
        self.keys = [at for at in judged if kinds.get(at) is not CellType.NUMBER]
        # "Total" may also stand in a first column of years or account numbers.
        self.labels = [at for at in sorted({0, *self.keys})[:MOST_LABELS] if is_text(table[at])]

    def amounts(self, at: int) -> Floats:
        column = self.table.column(at)
        if is_text(column):
            cells = texts(column).combine_chunks()
            column = pc.if_else(pc.equal(cells, ""), None, cells)
            with suppress(pa.ArrowInvalid):
                # 1.200 may be a thousand and more, beside 950.
                points = pc.find_substring(cells, ".").to_numpy()
                decimals = (pc.binary_length(cells).to_numpy() - points - 1)[points >= 0]
                if not len(decimals) or (decimals != 3).any():
                    column = column.cast(pa.float64())
            if is_text(column):
                written = parse_numbers(column)
                grouped = pc.any(pc.match_substring(written.ambiguous, ".")).as_py()
                column = written.values(written.decimal or ("," if grouped else "."))
        values = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        return np.where(np.abs(values) < 1e18, values, np.nan)

    @cached_property
    def values(self) -> Floats:
        return np.column_stack([self.amounts(at) for at in self.numbers])

    @cached_property
    def words(self) -> list[Sequence[str]]:
        return list(rows_of(self.table.select(self.labels)))

    @cached_property
    def gaps(self) -> np.ndarray:
        """For each row, how many of its labels and dates are blank."""
        keys = self.keys[: 2 * MOST_LABELS] or [0]
        return np.asarray(np.sum([blanks(self.table[at]).to_numpy() for at in keys], axis=0))

    def label(self, row: int) -> str:
        return next(filter(None, self.words[row]), "")


def without_totals(table: pa.Table, kinds: Mapping[int, CellType], notes: Notes) -> pa.Table:
    """Without closing totals and the subtotals of a report. Totals that stay are noted."""
    body = without_closing_totals(table, notes)
    if not 2 < body.num_rows <= MOST_ROWS or body.num_columns < 2:
        return body
    report = _Report(body, kinds)
    if not report.labels:
        return body
    rest = _without_named(report, notes)
    if rest is None and body.num_rows <= MOST_UNNAMED_ROWS:
        rest = _without_groups(report, table[body.num_rows :], notes)
    return body if rest is None else rest


def _named_rows(report: _Report) -> dict[int, str]:
    """The rows with a word for a total in a label, and that label."""
    found: dict[int, str] = {}
    for at in reversed(report.labels):
        written = written_cells(report.table[at])
        likely = trimmed(written.filter(pc.match_substring_regex(written, _HOLDS_TOTAL)))
        likely = likely.unique().to_pylist()
        if named := [
            label for label in likely if len(label) <= LONGEST_VALUE and mentions(label, "total")
        ]:
            cells = texts(report.table[at])
            rows = np.flatnonzero(pc.is_in(cells, pa.array(named)).to_numpy())
            # A label that every row has, such as "Population, total", sets none apart.
            if len(named) > 1 or len(rows) < len(cells):
                found |= zip(rows.tolist(), cells.take(rows).to_pylist(), strict=True)
    return dict(sorted(found.items()))


def _unlabelled_rows(report: _Report) -> list[int]:
    """The rows with no label at all, if they are few and never follow each other."""
    if not report.keys or not has_empty_cells(report.table[report.keys[0]]):
        return []
    rows = np.flatnonzero(report.gaps == min(len(report.keys), 2 * MOST_LABELS))
    return rows.tolist() if len(rows) > 1 and np.diff(rows[:-1], prepend=-2).min() > 1 else []


def _section_starts(report: _Report, row: int, label: str) -> list[int]:
    """The first row above "Total for Rent" that is called "Rent", if one is near."""
    if TOTAL.fullmatch(label):
        return []
    above = range(max(row - SECTION_ROWS, 0), row)
    return [at for at in above if (own := report.label(at)) and own != label and own in label][:1]


def _without_named(report: _Report, notes: Notes) -> pa.Table | None:
    """Deals with the sums that are called totals or have no label. None if there are none."""
    named, unlabelled = _named_rows(report), _unlabelled_rows(report)
    # Among the data, a "Sum" or a firm's name may be a row like any other.
    plain = [row for row, label in named.items() if _is_plainly_total(label)]
    if not report.numbers or not (named or unlabelled):
        _note_kept([named[row] for row in plain], notes, proven=False)
        return None
    candidates = {row: _section_starts(report, row, label) for row, label in named.items()}
    sums = sums_of_rows_above(report.values, dict.fromkeys(unlabelled, ()) | candidates)
    # A row that adds up in far fewer columns than the others does so by luck.
    usual = np.median([found.share for found in sums.values() if found.parts > 1] or [0])
    sums = {row: found for row, found in sums.items() if 2 * found.share >= usual}
    # A few sums among many such rows are luck, and so are those of one row alone.
    for rows in (unlabelled, [*named]):
        if 3 * sum(row in sums for row in rows) < len(rows):
            sums = {row: found for row, found in sums.items() if row not in rows}
    if not any(found.parts > 1 for found in sums.values()):
        last = report.table.num_rows - 1
        below = sums_of_rows_above(report.values[::-1], {last - row: () for row in named})
        proven = [last - row for row, found in below.items() if found.parts > 1][::-1]
        proven = [row for row in proven if row in named and 3 * len(proven) >= len(named)]
        _note_kept([named[row] for row in proven or plain], notes, proven=bool(proven))
        return report.table if proven else None
    uses = Counter(named.values())
    records = len(report.keys) > 1 and any(
        uses[named[row]] > 1 and not report.gaps[row] and not _is_subtotal(named[row])
        for row in sums
        if row in named
    )
    labels = [named.get(row) or report.label(row) for row in sums]
    if records or np.median([found.share for found in sums.values()]) < 1 / 3:
        _note_kept(labels, notes, proven=True)
        return report.table
    _note_left_out(labels, notes)
    _note_kept([label for row, label in named.items() if row not in sums], notes, proven=False)
    rest = report.table.take([row for row in range(report.table.num_rows) if row not in sums])
    return rest if report.table.num_rows - 1 in sums else without_closing_totals(rest, notes)


def _is_plainly_total(label: str) -> bool:
    """Whether it is a word for a total, or ends in one that means nothing else, unlike "Somme"."""
    last = label.rpartition(" ")[2]
    ending = TOTAL.fullmatch(last) and means(last, "all")
    return bool(TOTAL.fullmatch(label) or ending) and not re.match(r"(?i)sums?\b", last)


def _is_subtotal(label: str) -> bool:
    """Unlike "Total", a "Subtotal" is never a category."""
    return bool(TOTAL.fullmatch(label)) and label.casefold() not in listed_words("all")


def _without_groups(report: _Report, closing: pa.Table, notes: Notes) -> pa.Table | None:
    """Deals with groups that each begin or end with their sum, whatever it is called."""
    if (
        report.table.num_rows < 5
        or cell_type(texts(report.table[0][:1])[0].as_py()) is not CellType.TEXT
    ):
        return None
    for at in report.numbers[-2:]:
        values = report.amounts(at)
        for step in (1, -1):
            if (levels := outline_levels(values[::step])) is None or levels.count(0) < 2:
                continue
            luck, levels = luck_of_outline(values[::step], levels), levels[::step]
            heads = [row for row, level in enumerate(levels) if level < max(levels)]
            parts = [row for row, level in enumerate(levels) if level == max(levels)]
            labels = [report.label(row) for row in range(len(levels))]
            closed = _closes(closing, at, float(np.nansum(values[parts])))
            recur = len({labels[row] for row in parts}) < len(parts)
            if not (closed or luck < (0.1 if recur else BY_CHANCE)):
                continue
            if len(report.keys) == 1 and step == 1 and (closed or recur) and may_correct(since=2):
                return _as_paths(report.table, labels, levels, notes)
            sparse = report.gaps[heads].min() > report.gaps[parts].max()
            if step == -1 and (closed or sparse):
                _note_left_out([labels[row] for row in heads], notes)
                return report.table.take(parts)
            # With a full second column of labels, or with paths, this is a hierarchy.
            if (len(report.keys) == 1 and not labels[1].startswith(labels[0])) or report.gaps.any():
                _note_kept([labels[row] for row in heads], notes, proven=True)
            return None
    return None


def _closes(closing: pa.Table, column: int, total: float) -> bool:
    """Whether the closing row that was left out has this total."""
    if not closing.num_rows:
        return False
    written = parse_numbers(texts(closing[column]).combine_chunks())
    found = (written.values(mark)[0].as_py() or 0 for mark in ".,")
    return any(abs(value - total) <= 0.002 * abs(total) for value in found)


def _as_paths(table: pa.Table, labels: list[str], levels: list[int], notes: Notes) -> pa.Table:
    """The innermost rows of a compact pivot table, each named after its groups too."""
    path: list[str] = []
    paths, deepest = {}, max(levels)
    for row, (label, level) in enumerate(zip(labels, levels, strict=True)):
        path[level:] = [label]
        if level == deepest:
            paths[row] = " > ".join(path)
    _note_left_out([label for row, label in enumerate(labels) if row not in paths], notes)
    notes.add(f"Rows were named after their groups: {listed(paths.values(), 1)}.")
    return table.take([*paths]).set_column(0, table.column_names[0], pa.array([*paths.values()]))


def _called(labels: Iterable[str]) -> str:
    names = list(dict.fromkeys(filter(None, labels)))
    return f"called {listed(names, 3)}" if names else "without a label"


def _note_left_out(labels: Sequence[str], notes: Notes) -> None:
    notes.add(
        Caveat(
            f"Left out {counted(len(labels), 'row')} {_called(labels)}: "
            "such rows are totals of others, which sums would count twice."
        )
    )


def _note_kept(labels: Sequence[str], notes: Notes, proven: bool) -> None:
    if labels:
        claim = "Such rows add up others, so" if proven else "If such rows are totals,"
        notes.add(
            Caveat(
                f"Kept {counted(len(labels), 'row')} {_called(labels)} among the data. "
                f"{claim} sums over all rows count their parts twice."
            )
        )
