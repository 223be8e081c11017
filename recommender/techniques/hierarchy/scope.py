"""The tree that a view is about, and the part of it that the user has gone into."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.tree import Floats, Nodes, Tree
from recommender.errors import ChartfitError
from recommender.plotting import theme, words
from recommender.reading.options import ReadOptions
from recommender.reading.trees import with_tree
from recommender.reading.trees.draft import ADDED_ROOT
from recommender.techniques.hierarchy.naming import Names
from recommender.techniques.view import View

T = TypeVar("T")

# A branch with more than this share is coloured by its own branches.
_DOMINANT = 0.5


def own_columns(data: Dataset) -> tuple[Column, ...]:
    """The columns that the dataset's tree was read from, its weight last."""
    assert data.tree is not None
    names = (*data.tree.columns, data.tree.weight_name)
    return tuple(column for name in names for column in data.columns if column.name == name)


def is_own_tree(data: Dataset, columns: tuple[Column, ...]) -> bool:
    return not columns or (data.tree is not None and set(columns) == set(own_columns(data)))


def _from_columns(data: Dataset, columns: tuple[Column, ...]) -> tuple[Tree, tuple[str, ...]]:
    weighed = len(columns) > 1 and columns[-1].kind is Kind.NUMBER
    if data.tree is not None and {column.name for column in columns} == set(data.tree.columns):
        return Tree(data.tree.parent, data.tree.labels), ()
    names = tuple(column.name for column in columns)
    options = (
        ReadOptions(levels=names[:-1], weight=names[-1]) if weighed else ReadOptions(levels=names)
    )
    found = with_tree(replace(data, columns=columns, tree=None, notes=()), options)
    if found.tree is None:
        raise ChartfitError(" ".join([*found.notes, "Choose other columns."]))
    return found.tree, found.notes[2:]


def names_of(view: View) -> Names:
    """The whole tree, with the means to name its nodes."""
    data = view.data
    if is_own_tree(data, view.columns):
        if (tree := data.tree) is None:
            raise ChartfitError("This data holds no hierarchy. Choose the columns of its levels.")
        return data.cached("tree names", lambda: Names(tree))
    return data.cached(("tree names", view.names), lambda: Names(_built(view)[0]))


def _built(view: View) -> tuple[Tree, tuple[str, ...]]:
    return view.data.cached(("tree", view.names), lambda: _from_columns(view.data, view.columns))


def tree_notes(view: View) -> tuple[str, ...]:
    """What was repaired in a tree made for this view; the dataset reports on its own."""
    return () if is_own_tree(view.data, view.columns) else _built(view)[1]


def focus_of(view: View) -> int:
    return view.data.cached(
        ("tree focus", view.names, view["focus"]), lambda: names_of(view).find(view["focus"])
    )


@dataclass(frozen=True)
class Scope:
    """`tree` lies under the focus, `without` some branches; `numbers` are its nodes' numbers in
    the whole tree, which `names` knows."""

    view: View
    names: Names
    tree: Tree
    numbers: Nodes
    focus: int
    without: tuple[int, ...]

    @classmethod
    def of(cls, view: View) -> "Scope":
        names, focus = names_of(view), focus_of(view)
        listed = set(view.settings.get("without", "").split())
        children = names.tree.children(focus).tolist() if listed else []
        without = tuple(child for child in children if str(child) in listed)
        key = ("subtree", view.names, focus, without)
        tree, numbers = view.data.cached(key, lambda: names.tree.subtree(focus, without))
        return cls(view, names, tree, numbers, focus, without)

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, kept for this part of the tree whatever the other settings."""
        return self.view.data.cached((key, self.view.names, self.focus, self.without), compute)

    def name(self, node: int) -> str:
        return self.names.name(int(self.numbers[node]))

    @property
    def weighted(self) -> bool:
        """Whether sizes come from weights, and not from counting leaves."""
        tree = self.tree
        wanted = self.view.settings.get("weighted", True)
        return bool(wanted and tree.weight_name and tree.totals[tree.root] > 0)

    @property
    def totals(self) -> Floats:
        return self.tree.totals if self.weighted else self.tree.leaf_counts.astype(float)

    @property
    def title(self) -> str:
        whole = self.names.tree
        if self.focus != whole.root:
            subject = words.brief(self.names.name(self.focus), 60)
        elif whole.labels[whole.root] in ("", ".", ADDED_ROOT):
            levels = [words.brief(name, 24) for name in whole.columns]
            subject = " › ".join(levels) if 1 < len(levels) < 4 else self.view.data.name
        else:
            top = whole.top_down[: 1 + (whole.child_counts[whole.root] == 1)].tolist()
            subject = words.brief(" › ".join(map(self.names.name, top)), 60)
        subject = f"The rest of {subject}" if self.without else subject
        return f"{subject}, by {words.brief(whole.weight_name or '')}" if self.weighted else subject

    @property
    def finding(self) -> str:
        tree, totals = self.tree, self.totals
        size = f"{words.count(len(tree), 'item')} on {words.count(tree.height + 1, 'level')}"
        forks = tree.top_down[tree.child_counts[tree.top_down] > 1]
        if not len(forks):
            return f"A hierarchy of {size}, without branches."
        children = tree.children(int(forks[0]))
        largest = int(children[totals[children].argmax()])
        share = words.percent(totals[largest] / totals[tree.root])
        name, what = (
            words.brief(self.name(largest)),
            "the total" if self.weighted else "the end items",
        )
        if (totals[children] == totals[largest]).sum() > 1:
            return f"A hierarchy of {size}; its largest branches each hold {share} of {what}."
        if self.weighted:
            return f"A hierarchy of {size}; the largest branch, {name}, holds {share} of {what}."
        return f"A hierarchy of {size}; “{name}” has the most end items, {share} of them."


def branch_colours(tree: Tree, totals: Floats) -> Nodes:
    """Each node's place in the palette, that of its main branch; -1 above the branches."""
    branches = [tree.root]
    for _ in range(200):
        heaviest = max(branches, key=totals.__getitem__)
        dominant = totals[heaviest] > _DOMINANT * totals[tree.root]
        if not dominant or tree.is_leaf[heaviest]:
            break
        branches.remove(heaviest)
        branches += tree.children(heaviest).tolist()
    ranked = np.array(branches)[np.argsort(-totals[branches], kind="stable")]
    marks = np.zeros(len(tree))
    marks[ranked] = np.arange(len(ranked)) % len(theme.PALETTE) + 1
    return tree.sum_above(marks).astype(np.int64) - 1


def tint(branch: int, strength: float) -> str:
    """A branch's colour, mixed with white."""
    colour = theme.OTHER if branch < 0 else theme.PALETTE[branch]
    return "#" + bytes(theme.blend(("#ffffff", colour), strength)).hex()
