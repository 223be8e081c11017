"""Columns that are aligned with spaces, where a cell may hold spaces or be empty."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from recommender.reading.layout_rules import may_correct
from recommender.reading.text.dialects import NO_SEPARATOR
from recommender.reading.text.on_disk import Text
from recommender.reading.values.numbers import decimal_marks

HEAD_BYTES = 64_000
JUDGED_LINES, LONGEST_LINE = 300, 2_000
# Titles above the table that may be spaced out like its rows.
MOST_TITLES = 3
_GAP = re.compile(r"(?<=\S) {2,}(?=\S)")
_RULING = re.compile(r"[-=+ ]+")


def aligned_as_tabs(content: Text, separator: str, given: bool) -> bytes | None:
    """The text with tabs between its cells, if it is aligned and `separator` splits it worse."""
    if separator != " " and (given or separator not in (",", NO_SEPARATOR)):
        return None
    head = content[:HEAD_BYTES]
    if b"  " not in head or b"\t" in head:
        return None
    lines = head.decode(errors="ignore").splitlines()[: -1 if len(content) > len(head) else None]
    if not (block := _block(lines[:JUDGED_LINES])):
        return None
    # Commas that part cells are in the header too; those of 1,200 are not.
    if separator == "," and any("," in line for line in lines[: lines.index(block[0]) + 1][-2:]):
        return None
    if separator == " " and (b'"' in head or _splits_at_any_space(block)):
        return None
    cuts = _cuts(_below_titles(block))
    width = max(len(cuts) + 1, _spaced_width(block))
    if width < 2 or not may_correct(since=2):
        return None
    rows = (_cells(line.decode(), cuts, width) for line in bytes(content).splitlines())
    return "".join("\t".join(map(_quoted, row)) + "\n" for row in rows).encode()


def _block(lines: Sequence[str]) -> list[str]:
    """From the first to the last line with a wide gap, if most lines have one."""
    lines = [x for x in lines if x.strip() and not x.startswith("# ") and not _RULING.fullmatch(x)]
    spaced = [at for at, line in enumerate(lines) if _GAP.search(line)]
    if len(spaced) < 3 or len(spaced) < 0.6 * len(lines):
        return []
    return lines[spaced[0] : spaced[-1] + 1]


def _splits_at_any_space(block: Sequence[str]) -> bool:
    """Whether all lines have as many words, but for the corner above R's row names."""
    names, *rows = (len(line.split()) for line in block)
    return set(rows) == {names} or (set(rows) == {names + 1} and block[0].startswith(" "))


def _spaced_width(block: Sequence[str]) -> int:
    """The number of cells, if wide gaps alone part each line alike and set numbers apart."""
    rows = [_GAP.split(line.strip()) for line in block]
    if len({len(row) for row in rows}) > 1:
        return 0
    numeric = any(all(map(decimal_marks, column[1:])) for column in zip(*rows, strict=True))
    return len(rows[0]) if numeric else 0


def _ink(block: Sequence[str]) -> np.ndarray:
    width = min(max(map(len, block)), LONGEST_LINE)
    return np.asarray(np.array([[*line[:width].ljust(width)] for line in block]) != " ")


def _fields(ink: np.ndarray) -> list[list[int]]:
    """The start and end of each stretch in which some line has text."""
    edges = np.flatnonzero(np.diff(ink.any(axis=0), prepend=False, append=False))
    return list(edges.reshape(-1, 2).tolist())


def _below_titles(block: Sequence[str]) -> Sequence[str]:
    """Without opening lines that run across the wide gaps of the others."""
    ink, most = _ink(block), max(min(MOST_TITLES, len(block) - 3), 0)
    gaps = [(a, b) for (_, a), (b, _) in pairwise(_fields(ink[most:])) if b - a > 1]
    closed = [sum(ink[at:, a:b].any(axis=0).all() for a, b in gaps) for at in range(most + 1)]
    # A header with a name for each column stays, whatever closes a gap below it.
    return block[closed.index(0) :] if len(_GAP.split(block[0])) <= len(gaps) else block


def _cuts(block: Sequence[str]) -> list[int]:
    """The positions at which every line has a space between two of its columns."""
    ink = _ink(block)
    cuts = []
    for (left, gap), (start, end) in pairwise(_fields(ink)):
        # A single space may part words that are equally long in each line, as in a date and time.
        wide = (~ink[:, gap - 1] | ~ink[:, start]).mean() > 0.5
        numbers = any(
            all(decimal_marks(line[a:b].strip() or "0") for line in block[1:])
            for a, b in ((left, gap), (start, end))
        )
        # The first word of a right-aligned name has nothing below it.
        named = ink[0, start:end].any()
        used = ink[1:, start:end].any() and ink[1:, left:gap].any()
        if start - gap > 1 or (named and used and (wide or numbers)):
            cuts.append(start - 1)
    return cuts


def _cells(line: str, cuts: Sequence[int], width: int) -> list[str]:
    """A title, a note or a row with an overlong cell does not keep to the columns."""
    if len(cuts) + 1 == width and not any(line[at : at + 1].strip() for at in cuts):
        cells = [line[a:b].strip() for a, b in pairwise([0, *cuts, len(line)])]
        if _GAP.search(line) or all(cells) or sum(map(bool, cells)) == 1:
            return cells
    if _RULING.fullmatch(line):
        return ["---"] * width
    cells = _GAP.split(line.strip())
    if len(cells) < width == len(words := line.split()) and decimal_marks(words[-1]):
        return words
    return cells


def _quoted(cell: str) -> str:
    return '"{}"'.format(cell.replace('"', '""')) if '"' in cell or "\t" in cell else cell
