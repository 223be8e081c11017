"""Listings of files: one path a line, the output of find, du and git ls-tree, or a real folder."""

import codecs
import os
import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from recommender.data.caveats import Caveat
from recommender.errors import ChartfitError
from recommender.formatting import counted, quoted
from recommender.progress import report
from recommender.reading.layout_rules import may_correct
from recommender.reading.trees.draft import Draft
from recommender.reading.trees.paths import JUDGED, SEPARATORS, from_paths, path_separator
from recommender.reading.trees.table_columns import MOST_ROWS
from recommender.semantics.lexicon import pattern

_GIT = re.compile(r"[0-7]{6} (?:blob|tree|commit) [0-9a-f]{4,64}(?: +(\d+|-))?\t(.+)")
_SIZED = re.compile(r" *(\d+(?:[.,]\d+)?(?:[BKMGTPk]i?B?)?)(?:\t| +)([^\t]+)")
_FIND_LS = re.compile(r" *\d+ +\d+ [-dlpscb][-rwxsStT]{9}\S? +(?:\S+ +){3}(\d+) (?: *\S+ ){3}(.+)")
_SPACED_CELLS = re.compile(r"\S  +\S|[^>] -?\d[\d.]*$")
# "#recycle/old.txt" is a path, but "# made by ./list.sh" and "#files" are comments.
_COMMENTS = re.compile(r"(?:\s*+#(?:[ \t#!][^\r\n]*+|[^\r\n/\\]*+)[\r\n])++")
_HEADERS = re.compile(pattern("path", "listing"), re.I)


def parse_listing(text: str, name: str, weight: str | None) -> Draft | None:
    comments = _COMMENTS.match(text)
    if not comments:
        return _parse(text, name)
    draft = _parse(text[comments.end() :], name)
    if draft is None:
        return None
    if not may_correct(since=2):
        return _parse(text, name)
    lines = [line.strip() for line in comments[0].splitlines() if line.strip()]
    draft.notes.append(
        f"Skipped {counted(len(lines), 'comment')} above the paths: {quoted(lines[0])}."
    )
    return draft


def _parse(text: str, name: str) -> Draft | None:
    head = [line for line in text[:200_000].splitlines()[:JUDGED] if line.strip()]
    head = head[:-1] if len(text) > 200_000 and len(head) > 1 else head
    if not head:
        return None
    for form in (_GIT, _FIND_LS, _SIZED):
        rows = [match for line in head if (match := form.fullmatch(line))]
        if form.fullmatch(head[0]) and len(rows) > 0.9 * len(head):
            paths = [row[2] for row in rows]
            separator = _listing_separator(paths) if form is _SIZED else "/"
            return _sized_listing(text, form, separator) if separator else None
    if _is_table(head, name) or (separator := _listing_separator(head)) is None:
        return None
    lines = [line for line in text.splitlines() if line.strip()]
    draft = from_paths(lines, separator, None, None)
    draft.notes.insert(0, f"Read as a hierarchy: one path a line, split at '{separator.strip()}'.")
    return draft


def _listing_separator(paths: list[str]) -> str | None:
    if all(path == "." or path.startswith("./") for path in paths):
        return "/"
    # A first line that is no path may be a column's name, above units such as mg/l and mg/dl.
    headless = any(separator in paths[0] for separator in SEPARATORS)
    return None if _has_cells(paths) else path_separator(paths, expected=headless)


def _has_cells(lines: list[str]) -> bool:
    """Whether they are a table's rows. Titles and notes may make many lines exceptions."""
    shares = {sign: sum(sign in line for line in lines) / len(lines) for sign in ',;\t|"'}
    return shares["\t"] > 0.2 or max(shares.values()) > 0.5 or _is_aligned(lines)


def _is_aligned(lines: list[str]) -> bool:
    """Whether spaces part cells: runs of them, or one before a closing number."""
    return sum(bool(_SPACED_CELLS.search(line)) for line in lines) > 0.7 * len(lines)


def _is_table(lines: list[str], name: str) -> bool:
    """Whether the first line is a column's name, and not the top of the paths below it."""
    first = lines[0].strip()
    if any(line.startswith(first) for line in lines[1:]):
        return False
    tabular = name.lower().removesuffix(".gz").endswith((".csv", ".tsv"))
    return bool(_HEADERS.fullmatch(first)) or (tabular and not re.search(r"[/\\.>]", first))


def _sized_listing(text: str, form: re.Pattern[str], separator: str) -> Draft:
    matches = [form.fullmatch(line) for line in text.splitlines() if line.strip()]
    rows = [match for match in matches if match]
    if form is _SIZED and rows[-1][2] == "total":
        rows.pop()
    paths = [_unquote(row[2]) if form is _GIT else row[2].split(" -> ")[0] for row in rows]
    sizes = np.array([_size(row[1]) for row in rows])
    sized = not np.isnan(sizes).all()
    draft = from_paths(paths, separator, sizes if sized else None, "size" if sized else None)
    # du prints a folder after its contents, with their total.
    draft.cumulative = form is _SIZED and any(
        inner.startswith(outer.rstrip(separator) + separator) for inner, outer in pairwise(paths)
    )
    draft.notes.insert(
        0, "Read as a hierarchy: a listing of paths" + (" and sizes." if sized else ".")
    )
    if skipped := matches.count(None):
        draft.notes.append(Caveat(f"Skipped {counted(skipped, 'line')} that did not list a file."))
    return draft


def _size(text: str | None) -> float:
    if text is None or text == "-":
        return np.nan
    number = text.rstrip("BKMGTPki")
    power = "BKMGTP".index(text[len(number) :][:1].upper() or "B")
    return float(number.replace(",", ".")) * 1024**power


def _unquote(path: str) -> str:
    """Git quotes unusual names, and writes their bytes in octal."""
    if not (path.startswith('"') and path.endswith('"')):
        return path
    raw = codecs.decode(path[1:-1].encode(), "unicode_escape", "replace")
    return raw.encode("latin-1", "replace").decode(errors="replace")


def walk_directory(folder: Path) -> Draft:
    parent, labels, sizes = [-1], [folder.name or str(folder)], [np.nan]
    waiting, unreadable = [(str(folder), 0)], 0
    while waiting:
        path, node = waiting.pop()
        report(0, f"Listing files: {len(parent):,} so far")
        try:
            with os.scandir(path) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as fault:
            if node == 0:
                raise ChartfitError(
                    f"Cannot list {folder}: {fault.strerror}. Check its name and permissions."
                ) from None
            unreadable += 1
            continue
        for entry in entries:
            try:
                inner = entry.is_dir(follow_symlinks=False)
                sizes.append(0 if inner else entry.stat(follow_symlinks=False).st_size)
            except OSError:
                unreadable += 1
                continue
            if inner:
                waiting.append((entry.path, len(parent)))
            parent.append(node)
            labels.append(os.fsencode(entry.name).decode(errors="replace"))
        if len(parent) > MOST_ROWS:
            raise ChartfitError(f"{folder} holds over {MOST_ROWS:,} files. Choose a folder in it.")
    if len(parent) == 1:
        raise ChartfitError(f"The folder {folder} is empty. Choose one that holds files.")
    notes = ["Read as a hierarchy: the folder's files, with their sizes in bytes."]
    if unreadable:
        notes.append(Caveat(f"{counted(unreadable, 'item')} in it could not be read."))
    return Draft(parent, labels, np.array(sizes, dtype=float), "size", notes=notes)
