"""Tables with one column for each level. Rows may stop early, and may share a path."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from recommender.data.caveats import Caveat
from recommender.data.column import LISTED_VALUES, Column
from recommender.data.dataset import Dataset
from recommender.data.tree import Floats, Nodes
from recommender.errors import ChartfitError
from recommender.formatting import counted
from recommender.reading.options import ReadOptions
from recommender.reading.trees.draft import Draft
from recommender.reading.trees.nesting import level_table, nested_categories
from recommender.reading.trees.parents import find_parents
from recommender.reading.trees.paths import column_separator, read_paths
from recommender.reading.trees.placement import ByGroup, ByRow, Placement, gather, grouped_amounts
from recommender.reading.trees.table_columns import all_texts, all_values, describe, weight_column
from recommender.semantics.links import has_several_starts, link_ends

BLANK = "(blank)"
# Above this many rows the table is asked for counts, where it can be, and not for its rows.
_FEW_ROWS = 20_000


@dataclass(frozen=True)
class _Paths:
    """`codes[level, path]` indexes `names[level]`, or is -1; `rows` counts each path's rows.

    `placement` is told the node at which each path ends.
    """

    codes: Nodes
    names: list[list[str]]
    rows: Floats
    weights: Floats | None
    placement: Callable[[Nodes], Placement]


def find_levels(data: Dataset, options: ReadOptions) -> Draft | None:
    if data.rows < 3:
        return None
    columns, incidental = level_table(data) or (nested_categories(data), True)
    if not columns or _are_link_ends(data, columns):
        return None
    return _read_levels(data, options, columns, incidental)


def _are_link_ends(data: Dataset, levels: list[Column]) -> bool:
    """In a sparse network most things have one link, and so seem to lie within its other end."""
    ends = link_ends(data)
    return ends is not None and set(ends) <= set(levels) and has_several_starts(*ends)


def chosen_levels(data: Dataset, options: ReadOptions) -> Draft:
    """The user's levels: level columns, one column of paths, or an id and its parent."""
    columns = [data.column(name) for name in dict.fromkeys(options.levels or ())]
    if not any(column.present for column in columns):
        raise ChartfitError("The columns chosen as levels are empty. Choose others.")
    if len(columns) == 1 and (separator := column_separator(columns[0])):
        return read_paths(data, options, columns[0], separator, incidental=False)
    if len(columns) == 2 and (linked := find_parents(data, options, among=columns)):
        return linked
    return _read_levels(data, options, columns, incidental=False)


def _read_levels(
    data: Dataset, options: ReadOptions, columns: list[Column], incidental: bool
) -> Draft:
    names = [column.name for column in columns]
    # A chosen hierarchy is as likely to sit in an ordinary table as a found one.
    weight = weight_column(data, options, names, incidental or len(data.columns) > len(names) + 3)
    grouped = data.rows > _FEW_ROWS and all(c.has_at_most(LISTED_VALUES) for c in columns)
    paths = (_grouped_paths if grouped else _row_paths)(data, columns, weight)
    notes: list[str] = []
    if not grouped and not incidental:
        _fill_outline(paths.codes, notes)
    parent, labels, ends = _grow(paths, notes)
    draft = Draft(
        parent, labels, incidental=incidental, notes=notes, placement=paths.placement(ends)
    )
    draft.levels = tuple(names)
    repeats = int(paths.rows[ends >= 0].sum()) - len(np.unique(ends[ends >= 0]))
    if paths.weights is not None:
        draft.weights, draft.weight_name = gather(ends, paths.weights, len(labels)), weight
        if repeats:
            notes.append(f"Added up {counted(repeats, 'row')} with a repeated path.")
    elif repeats:
        draft.weights, draft.weight_name = gather(ends, paths.rows, len(labels)), "rows"
    return describe(draft, " › ".join(names), names, weight)


def _encode(values: list[str]) -> tuple[Nodes, list[str]]:
    """A number for each value in order of appearance, -1 for blanks, and the values numbered."""
    seen = {"": -1}
    codes = [seen.setdefault(value, len(seen) - 1) for value in values]
    return np.array(codes, dtype=np.int64), list(seen)[1:]


def _row_paths(data: Dataset, columns: list[Column], weight: str | None) -> _Paths:
    codes, names = zip(*(_encode(all_texts(data, column)) for column in columns), strict=True)
    weights = None if weight is None else all_values(data, weight)
    rows = np.ones(data.rows)
    placement = partial(ByRow.of, data.table, amounts=rows if weights is None else weights)
    return _Paths(np.array(codes), list(names), rows, weights, placement)


def _grouped_paths(data: Dataset, columns: list[Column], weight: str | None) -> _Paths:
    keys = [column.levels(LISTED_VALUES, missing=True) for column in columns]
    groups, amounts = grouped_amounts(data.table, keys, weight)
    codes = [np.where(at < len(k.values), at, -1) for at, k in zip(groups.keys, keys, strict=True)]
    names = [[c.label(value) for value in k.values] for c, k in zip(columns, keys, strict=True)]
    weights = None if weight is None else amounts
    placement = partial(ByGroup, keys, groups.keys, weight=weight)
    return _Paths(np.array(codes), names, groups.counts.astype(float), weights, placement)


def _fill_outline(codes: Nodes, notes: list[str]) -> None:
    """Spreadsheets often name a group once, and leave the cells below it blank."""
    leading = np.cumsum(codes >= 0, axis=0) == 0
    leading &= ~leading[-1]
    if leading[0, 0] or leading[0].mean() < 0.4:
        return
    for level, blank in zip(codes, leading, strict=True):
        level[:] = level[np.maximum.accumulate(np.where(blank, 0, np.arange(len(level))))]
    notes.append("Blank cells at the start of a row were read as repeating the row above.")


def _grow(paths: _Paths, notes: list[str]) -> tuple[Nodes, list[str], Nodes]:
    """Parents and labels, level by level, and the node at which each path ends."""
    continues = np.cumsum(paths.codes[::-1] >= 0, axis=0)[::-1] > 0
    ends = np.full(paths.codes.shape[1], -1)
    parents: list[Nodes] = []
    labels: list[str] = []
    for codes, names, going in zip(paths.codes, paths.names, continues, strict=True):
        base = len(names) + 1
        steps = (ends[going] + 1) * base + codes[going] + 1
        nodes, inverse = np.unique(steps, return_inverse=True)
        ends[going] = len(labels) + inverse
        parents.append(nodes // base - 1)
        labels += [names[code - 1] if code else BLANK for code in (nodes % base).tolist()]
    if gaps := int(paths.rows[((paths.codes < 0) & continues).any(axis=0)].sum()):
        notes.append(f"In {counted(gaps, 'row')} a level is empty; it is shown as {BLANK}.")
    if empty := int(paths.rows[ends < 0].sum()):
        notes.append(
            Caveat(f"The hierarchy leaves out {counted(empty, 'row')} with no level filled in.")
        )
    return np.concatenate(parents), labels, ends
