"""The tree that a view is about: the dataset's own, or one made from the columns in its roles."""

import zlib
from collections.abc import Sequence
from dataclasses import replace

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.tree import Tree
from recommender.errors import ChartfitError, Interrupted
from recommender.reading.options import ReadOptions
from recommender.reading.trees import with_tree
from recommender.techniques.hierarchy.node_names import RENUMBERED, NodeNames
from recommender.techniques.view import View

NO_TREE = "This data holds no hierarchy. Choose the columns of its levels."


def are_own_levels(data: Dataset, levels: Sequence[Column]) -> bool:
    """Whether they mean the dataset's tree: they are its columns, or there are none."""
    names = tuple(column.name for column in levels)
    return data.tree is not None and names in ((), data.tree.columns)


def own_size(data: Dataset) -> str | None:
    """The column that weighs the dataset's tree."""
    name = data.unfiltered.tree and data.unfiltered.tree.weight_name
    return next((column.name for column in data.columns if column.name == name), None)


def tree_key(view: View) -> tuple[tuple[str, ...], str | None]:
    """The levels, if they are not the dataset's own, and the size."""
    levels, size = view.role_names.get("levels", ()), view.role("size")
    name = size.name if size else None if levels else own_size(view.data)
    return () if are_own_levels(view.data, view.all("levels")) else levels, name


def names_of(view: View) -> NodeNames:
    """The whole tree, with the means to name its nodes."""
    return _names(view.data, *tree_key(view))


def _names(data: Dataset, levels: tuple[str, ...], size: str | None) -> NodeNames:
    def build() -> NodeNames:
        names = (_read if data.unfiltered is data else _filtered)(data, levels, size)
        for column in data.columns:
            if column.name == names.tree.weight_name:
                names.weight = replace(column.naming, unit=column.shown_unit)
        return names

    return data.cached(("tree names", levels, size), build)


def _read(data: Dataset, levels: tuple[str, ...], size: str | None) -> NodeNames:
    if not levels:
        if (tree := data.tree) is None:
            raise ChartfitError(NO_TREE)
        if size == own_size(data):
            return NodeNames(tree)
        if tree.source is not None:
            tree, repairs = tree.source.sized_by(data.table, size)
            return NodeNames(tree, tuple(repairs))
        if size is None:
            return NodeNames(Tree(tree.parent, tree.labels))
        levels = tree.columns
    columns = tuple(map(data.column, dict.fromkeys([*levels, *filter(None, [size])])))
    bare = replace(data, columns=columns, tree=None, notes=())
    found = with_tree(bare, ReadOptions(levels=levels, weight=size))
    if found.tree is None:
        raise ChartfitError(" ".join([*found.notes, "Choose other columns."]))
    return NodeNames(found.tree, found.notes[2:])


def _filtered(data: Dataset, levels: tuple[str, ...], size: str | None) -> NodeNames:
    """Pruned from the tree of all rows, so that nodes keep their numbers and their colours."""
    try:
        whole = _names(data.unfiltered, levels, size)
    except Interrupted:
        raise
    except ChartfitError:
        # All rows may be too many for a tree. No other filter's nodes then share these numbers.
        alone = _read(data, levels, size)
        alone.tree.origins += RENUMBERED * (1 + zlib.crc32(repr(data.conditions).encode()) % 10**8)
        return alone
    tree = data.tree if whole.tree is data.unfiltered.tree else whole.tree.of_rows(data.table)
    if tree is None:
        raise ChartfitError(NO_TREE)
    return NodeNames(tree, tuple(f"Of all rows: {note}" for note in whole.notes), whole)


def find_focus(view: View) -> tuple[int, str]:
    """The node that the user has gone into, and a note if a filter has removed it."""
    key = "tree focus", tree_key(view), view["focus"]
    return view.data.cached(key, lambda: names_of(view).find(view["focus"]))


def focus_of(view: View) -> int:
    return find_focus(view)[0]
