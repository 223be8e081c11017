"""Paths such as a/b/c, a\\b\\c, a.b.c and a > b > c, told apart from what merely resembles them."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from recommender.data.caveats import Caveat
from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.table import Levels
from recommender.data.tree import Floats, Nodes
from recommender.formatting import counted
from recommender.reading.options import ReadOptions
from recommender.reading.trees.draft import Draft
from recommender.reading.trees.placement import ByGroup, ByRow, gather
from recommender.reading.trees.table_columns import all_texts, all_values, describe, weight_column
from recommender.semantics.lexicon import pattern

SEPARATORS = (" > ", "/", "\\", ".")
JUDGED = 400
# Among so few paths, the share that begin alike says little.
_FEW = 8
_PLAIN_STEP = re.compile(r"[\w.:-]+")
_PATH_NAME = re.compile(pattern("path"), re.I)
# An ordinary table is not worth reading more different paths from than this.
_MOST_INCIDENTAL = 20_000
_NOT_PATHS = re.compile(
    r"""://|^www\.|^[\w-]+(\.[\w-]+)*\.(com|org|net)/  # web addresses
    |^[^\s/\\]+@[^\s/\\]+\.\w+$                        # e-mail addresses
    |^(?=.*\s)[^/]*\d/\d[^/]*$                        # a fraction among words
    |^\#?(n/a|y/n|w/o|and/or)$
    |(^|\s)\d{1,4}[/.](\d{1,2}|[a-z]{3})[/.]\d{1,4}(\s|:|T\d|$)  # a date among other text""",
    re.VERBOSE | re.IGNORECASE,
)
# Decimals, fractions, versions and network addresses, perhaps with a short prefix or a unit.
_NUMERIC = re.compile(r"([^\W\d]{1,3}\W?|[$£€(+-] ?)?\d[\W\d]*([^\W\d]{1,4}([/ ][^\W\d]{1,4})?)?")


def path_separator(values: Sequence[str], expected: bool = False) -> str | None:
    """The separator that makes most of `values` paths with shared beginnings, if any does.

    Where paths are `expected`, one shared beginning is evidence enough.
    """
    values = list(dict.fromkeys(value for value in values if value))
    if expected and len(values) == 1:
        return _lone_separator(values[0])
    for separator in SEPARATORS:
        joined = [value for value in values if separator in value]
        # Files at the top of a folder have no separator, but are rarely most of a listing.
        if len(joined) >= max(2, len(values) * (0.7 if separator == "." else 0.4)):
            return separator if _are_paths(joined, values, separator, expected) else None
    return None


def _lone_separator(value: str) -> str | None:
    """With nothing to compare it to, only a long run of plain names is a path."""
    for separator in SEPARATORS:
        *steps, _ = value.lstrip(separator).split(separator, JUDGED)
        if len(steps) >= _FEW and all(map(_PLAIN_STEP.fullmatch, steps)):
            return separator
    return None


def _is_no_path(value: str) -> bool:
    return bool(_NOT_PATHS.search(value) or _NUMERIC.fullmatch(value[:60]))


def _are_paths(joined: list[str], values: list[str], separator: str, expected: bool) -> bool:
    unlike = sum(map(_is_no_path, joined))
    if unlike > len(joined) / 2 and separator != " > ":
        return False
    parts = [value.strip(separator).split(separator) for value in joined]
    groups = {separator.join(steps[:-1]) for steps in parts}
    listed = not groups.isdisjoint(value.strip(separator) for value in values)
    tops = len({steps[0] for steps in parts})
    deep = sum(len(steps) > 2 for steps in parts) / len(parts)
    few = expected and len(parts) <= _FEW and tops < len(parts)
    if tops > len(parts) * (0.75 if deep or separator == " > " else 0.5) and not (listed or few):
        return False
    if separator == ".":
        # Host names and file names end alike; sentences and initials have spaces.
        endings = len({steps[-1] for steps in parts}) / len(parts)
        spaced = sum(" " in value for value in joined) / len(joined)
        return spaced < 0.2 and (listed or (deep > 0.3 and endings > 0.5))
    prose = sum(value.count(" ") > 3 * len(s) for value, s in zip(joined, parts, strict=True))
    return separator == " > " or (
        prose < len(parts) / 2 and (listed or expected or len(groups) > 1)
    )


def from_paths(
    paths: Sequence[str], separator: str, values: Floats | None, name: str | None
) -> Draft:
    """The tree of `paths` and the groups they imply. A repeated path is one node."""
    return _grow(paths, separator, values, name)[0]


def _grow(
    paths: Sequence[str], separator: str, values: Floats | None, name: str | None
) -> tuple[Draft, Nodes]:
    """That tree, and the node at which each path ends."""
    parent: list[int] = []
    labels: list[str] = []
    children: dict[tuple[int, str], int] = {}

    def child(above: int, label: str) -> int:
        node = children.setdefault((above, label), len(parent)) if label else above
        if node == len(parent):
            parent.append(above)
            labels.append(label)
        return node

    groups: dict[str, int] = {}
    ends = []
    for path in paths:
        group, _, last = path.rpartition(separator)
        if (node := groups.get(group)) is None:
            node = -1
            for step in group.split(separator):
                node = child(node, step.strip())
            groups[group] = node
        ends.append(child(node, last.strip()))
    weights = None if values is None else gather(ends, values, len(parent))
    draft = Draft(parent, labels, weights, name)
    tally = Counter(ends)
    if blank := tally.pop(-1, 0):
        draft.notes.append(
            Caveat(f"The hierarchy leaves out {counted(blank, 'row')} without a path.")
        )
    if (repeats := len(ends) - blank - len(tally)) and name != "rows":
        draft.notes.append(Caveat(f"{counted(repeats, 'repeated path')} merged with the first."))
    return draft, np.array(ends, dtype=np.int64)


def column_separator(column: Column) -> str | None:
    if column.continuous or column.sample.dtype != object:
        return None
    values = column.sample_present
    named = bool(_PATH_NAME.fullmatch(column.name))
    return path_separator(values[:: len(values) // JUDGED + 1].tolist(), named)


def find_paths(data: Dataset, options: ReadOptions) -> Draft | None:
    for column in data.columns:
        if (separator := column_separator(column)) is None:
            continue
        unique = column.sample_distinct > 0.8 * len(column.sample)
        incidental = not unique or len(data.columns) > 4
        if not incidental or (column.sample_distinct > 4 and column.has_at_most(_MOST_INCIDENTAL)):
            return read_paths(data, options, column, separator, incidental)
    return None


def read_paths(
    data: Dataset, options: ReadOptions, column: Column, separator: str, incidental: bool
) -> Draft:
    weight = weight_column(data, options, [column.name], incidental)
    if weight is None and incidental:
        found = data.table.frequencies(column.name, _MOST_INCIDENTAL)
        counts = np.asarray(found.counts, dtype=float)
        draft, ends = _grow([str(value) for value in found.values], separator, counts, "rows")
        draft.placement = ByGroup([Levels(column.name, found.values)], [np.arange(len(ends))], ends)
    else:
        values = None if weight is None else all_values(data, weight)
        draft, ends = _grow(all_texts(data, column), separator, values, weight)
        draft.placement = ByRow.of(data.table, ends, values)
    draft.incidental = incidental
    how = f"{column.name!r} holds paths split at '{separator.strip()}'"
    return describe(draft, how, [column.name], weight)
