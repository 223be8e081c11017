"""Tables in which each row names its parent, in any order."""

import re
from collections.abc import Sequence

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.tree import Nodes, depths_below_roots
from recommender.errors import ChartfitError
from recommender.reading.options import ReadOptions
from recommender.reading.trees.draft import Draft
from recommender.reading.trees.placement import ByRow
from recommender.reading.trees.table_columns import (
    LABEL_NAMES,
    NotATree,
    all_texts,
    all_values,
    as_texts,
    by_preference,
    describe,
    weight_column,
)
from recommender.semantics.lexicon import has_word, listed, means
from recommender.semantics.links import has_several_starts, link_ends

_NO_PARENT = {"0", "-1", "-", "#", "n/a", *listed("no_parent")}
# As in a pedigree, with parent1 and parent2.
_ONE_OF_SEVERAL = re.compile(r"[^\W\d_]\d$")
# A wider table is about more than its tree.
_WIDEST_TREE_TABLE = 6
_MANY_ROWS = 20_000


def find_parents(data: Dataset, options: ReadOptions, among: Sequence[Column] = ()) -> Draft | None:
    is_edge_list = len(data.columns) <= 3 and all(
        any(means(column.name, end) for column in data.columns)
        for end in ("link_start", "link_end")
    )
    # Links that meet again are a network, and not a faulty tree.
    if is_edge_list and (ends := link_ends(data)) and has_several_starts(*ends):
        is_edge_list = False
    for strict in (True, False):
        for column in among or data.columns:
            named = has_word(column.name, "parent" if strict else "superior")
            named |= not strict and is_edge_list and means(column.name, "link_start")
            # Giving the column a kind is the way to have it read as an ordinary one.
            if (
                not named
                or _ONE_OF_SEVERAL.search(column.name)
                or column.name in (options.kinds or {})
            ):
                continue
            if (ids := _id_column(data, column, among or data.columns)) is not None:
                return read_parents(data, options, ids, column, strict)
    return None


def _could_be_key(column: Column) -> bool:
    fractional = column.kind is Kind.NUMBER and not column.whole
    return column.kind is not Kind.TIME and not fractional and len(column.sample_present) > 0


def _id_column(data: Dataset, parents: Column, among: Sequence[Column]) -> Column | None:
    """The column of all but unique values to which most of the parents refer."""
    if not _could_be_key(parents):
        return None
    candidates = [
        column
        for column in among
        if column is not parents
        and _could_be_key(column)
        and (data.rows < _MANY_ROWS or _look_alike(column, parents))
        and column.sample_distinct >= min(0.8 * len(column.sample), len(column.sample) - 1)
        and (column.kind is not Kind.NUMBER or _is_named_as_key(column, data))
    ]
    if not candidates:
        return None
    named = [value for value in all_texts(data, parents) if value]
    if _is_flag_or_count(named):
        return None
    named = [value for value in named if value.lower() not in _NO_PARENT] or named
    best, most = None, 0
    for column in candidates[:8]:
        ids = set(all_texts(data, column))
        if (found := sum(value in ids for value in named)) > most:
            best, most = column, found
    # An edge list never lists its root as a child, so the root's children find no match.
    is_edge_list = best is not None and len(set(named) - set(all_texts(data, best))) == 1
    return best if 2 * most >= len(named) or is_edge_list else None


def _look_alike(ids: Column, parents: Column) -> bool:
    """A glance at the samples, which spares a large ordinary table the full comparison."""
    texts = [as_texts(column, column.sample_present[:200]) for column in (ids, parents)]
    shapes = [
        {re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", t))[:4] for t in some} for some in texts
    ]
    return not shapes[0].isdisjoint(shapes[1])


def _is_flag_or_count(named: list[str]) -> bool:
    """Whether it tells if, or of how many, someone is a parent: a few digits, and often zero."""
    values = set(named)
    few = values == {"0", "1"} or (len(named) > 8 * len(values) and values <= set("0123456789"))
    return few and named.count("0") > max(1, len(named) / 10)


def _is_named_as_key(column: Column, data: Dataset) -> bool:
    return column is data.columns[0] or has_word(column.name, "node_key", "child")


def read_parents(
    data: Dataset, options: ReadOptions, ids: Column, parents: Column, strict: bool
) -> Draft:
    names, above = all_texts(data, ids), all_texts(data, parents)
    incidental = len(data.columns) > _WIDEST_TREE_TABLE and not options.levels
    try:
        parent, implied = _link(names, above, ids, parents)
    except NotATree as fault:
        if strict and not incidental and not _is_coincidence(names, above):
            raise ChartfitError(
                f"{fault} Correct that row; or, to read this as an ordinary table, set the kind "
                f"of {parents.name!r} to category."
            ) from None
        raise NotATree(f"{parents.name!r} was not read as a hierarchy. {fault}") from None
    used = [ids.name, parents.name]
    label = _label_column(data, used)
    labels = names if label is None else all_texts(data, label)
    weight = weight_column(data, options, used, incidental)
    weights = None
    if weight is not None:
        weights = np.append(all_values(data, weight), np.full(len(implied), np.nan))
    draft = Draft(parent, labels + implied, weights, weight, incidental=incidental)
    draft.placement = ByRow.of(data.table, np.arange(data.rows), weights)
    return describe(draft, f"each {ids.name!r} lies under its {parents.name!r}", used, weight)


def _is_coincidence(names: list[str], above: list[str]) -> bool:
    """Small numbers, such as a parent's age, match row numbers without forming a tree."""
    place = {name: row for row, name in enumerate(names)}
    lost = depths_below_roots(np.array([place.get(name, -1) for name in above])) < 0
    numeric = all(name.isdecimal() for name in above if name)
    one_root = sum(not name or name.lower() in _NO_PARENT for name in above) == 1
    repeated = len(names) > 12 and len(set(above)) < 0.8 * len(above)
    return numeric and repeated and not one_root and bool(lost.mean() > 0.5)


def _link(
    names: list[str], above: list[str], ids: Column, parents: Column
) -> tuple[Nodes, list[str]]:
    """Each row's parent row, and the names of roots that have no row of their own."""
    place: dict[str, int] = {}
    for row, name in enumerate(names):
        if name and place.setdefault(name, row) != row:
            raise NotATree(
                f"Row {row + 1} has a duplicate {ids.name!r}: {name!r} is also in row "
                f"{place[name] + 1}."
            )
    unknown = list(dict.fromkeys(name for name in above if name and name not in place))
    implied = [name for name in unknown if name.lower() not in _NO_PARENT]
    if [name.lower() for name in unknown] == ["root"] and above.count(unknown[0]) > 1:
        implied = unknown
    own_parent = [row for row, name in enumerate(above) if name and name == names[row]]
    has_root = "" in above or len(implied) < len(unknown)
    edge_list = len(implied) == 1 or has_word(ids.name, "child")
    if implied and (has_root or own_parent or not edge_list):
        raise NotATree(
            f"Row {above.index(implied[0]) + 1} has an unknown {parents.name!r}: no row has the "
            f"{ids.name!r} {implied[0]!r}."
        )
    place.update({name: len(names) + at for at, name in enumerate(implied)})
    parent = np.array([place.get(name, -1) for name in above] + [-1] * len(implied))
    if not has_root and len(own_parent) == 1:
        # Some tables mark the root by making it its own parent.
        parent[own_parent] = -1
    if (lost := np.flatnonzero(depths_below_roots(parent) < 0)).size:
        raise NotATree(_describe_cycle(parent, int(lost[0]), names))
    return parent, implied


def _describe_cycle(parent: Nodes, row: int, names: list[str]) -> str:
    visited: dict[int, int] = {}
    while row not in visited:
        visited[row] = len(visited)
        row = int(parent[row])
    cycle = [repr(names[member]) for member in list(visited)[visited[row] :]]
    shown = cycle if len(cycle) <= 6 else [*cycle[:5], "…"]
    return f"Row {row + 1} is in a cycle, as its own ancestor: {' → '.join([*shown, cycle[0]])}."


def _label_column(data: Dataset, used: list[str]) -> Column | None:
    if has_word(used[0], "node_name"):
        return None
    texts = [c for c in data.columns if c.name not in used and not c.continuous]
    texts = [c for c in texts if not has_word(c.name, "parent", "superior")]
    named = [*map(data.column, by_preference([c.name for c in texts], *LABEL_NAMES))]
    varied = [c for c in texts if c.sample_distinct > len(c.sample) / 2]
    numbered = all(str(value)[-1:].isdigit() for value in data.column(used[0]).sample_present[:20])
    return next(iter(named + (varied if numbered else [])), None)
