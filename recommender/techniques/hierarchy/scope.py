"""The part of a tree that the user has gone into, with its words, colours and values."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from recommender.data.tree import Floats, Nodes, Tree
from recommender.plotting import theme, words
from recommender.properties import cached_property
from recommender.reading.trees.draft import ADDED_ROOT
from recommender.techniques.hierarchy.node_names import STEP, NodeNames
from recommender.techniques.hierarchy.source import focus_of, names_of, tree_key
from recommender.techniques.view import Values, View

T = TypeVar("T")

# A branch with more than this share is coloured by its own branches.
_DOMINANT = 0.5


@dataclass(frozen=True)
class Scope:
    """`tree` lies under the focus, `without` some branches; `numbers` are its nodes' numbers in
    the whole tree, which `names` knows."""

    view: View
    names: NodeNames
    tree: Tree
    numbers: Nodes
    focus: int
    without: tuple[int, ...]

    @classmethod
    def of(cls, view: View) -> "Scope":
        names, focus = names_of(view), focus_of(view)
        listed = set(view.settings.get("without", "").split())
        children = names.tree.children(focus).tolist() if listed else []
        without = tuple(child for child in children if str(names.tree.origins[child]) in listed)
        key = ("subtree", tree_key(view), focus, without)
        tree, numbers = view.data.cached(key, lambda: names.tree.subtree(focus, without))
        return cls(view, names, tree, numbers, focus, without)

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, kept for this part of the tree whatever the other settings."""
        return self.view.data.cached((key, tree_key(self.view), self.focus, self.without), compute)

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

    @cached_property
    def branches(self) -> Nodes:
        """Each node's place in the palette, as in the same chart without its filters."""
        if self.names.whole is None:
            return branch_colours(self.tree, self.totals)
        whole, origins = self.names.whole.tree, self.names.tree.origins
        tree, numbers = whole.subtree(origins[self.focus] if self.view["focus"] else whole.root)
        colours = np.full(len(whole), -1)
        colours[numbers] = branch_colours(tree, tree.totals if self.weighted else tree.leaf_counts)
        return colours[origins[self.numbers]]

    def values(self, nodes: Nodes, merged: Mapping[int, Nodes] | None = None) -> Values:
        """A row for each node. A row that is `merged` stands for some of its node's children."""
        whole, tree = self.names.tree, self.tree
        paths = [self.names.path(node) for node in self.numbers[nodes].tolist()]
        for depth, level in enumerate(whole.levels):
            if level:
                yield level, [path[depth] if depth < len(path) else None for path in paths]
        depths = whole.depth[self.numbers[nodes]]
        ends, totals = tree.leaf_counts[nodes], tree.totals[nodes]
        for at, members in (merged or {}).items():
            paths[at].append(others_name(members))
            depths[at] += 1
            ends[at], totals[at] = tree.leaf_counts[members].sum(), tree.totals[members].sum()
        yield "path", [*map(STEP.join, paths)]
        if self.weighted:
            yield str(tree.weight_name), totals
        yield from (("end items", ends), ("depth", depths))

    @property
    def title(self) -> str:
        whole, named = self.names.tree, {column.name: column for column in self.view.data.columns}
        if self.focus != whole.root:
            subject = words.brief(self.names.name(self.focus), 60)
        elif whole.labels[whole.root] in ("", ".", ADDED_ROOT):
            levels = [words.brief(named[n].caption if n in named else n, 24) for n in whole.columns]
            subject = " › ".join(levels) if 1 < len(levels) < 4 else self.view.data.name
        else:
            top = whole.top_down[: 1 + (whole.child_counts[whole.root] == 1)].tolist()
            subject = words.brief(" › ".join(map(self.names.name, top)), 60)
        subject = f"The rest of {subject}" if self.without else subject
        weight = self.names.weight.phrase
        return f"{subject}, by {words.brief(weight)}" if self.weighted else subject

    @property
    def extent(self) -> str:
        tree = self.tree
        levels = words.count(tree.height + 1, "level")
        return f"A hierarchy of {words.count(len(tree), 'item')} on {levels}"

    @property
    def largest_branch(self) -> int | None:
        """The heaviest child of the first node that has several."""
        tree = self.tree
        forks = tree.top_down[tree.child_counts[tree.top_down] > 1]
        if not len(forks):
            return None
        children = tree.children(int(forks[0]))
        return int(children[self.totals[children].argmax()])

    @property
    def finding(self) -> str:
        tree, totals, size, largest = self.tree, self.totals, self.extent, self.largest_branch
        if largest is None:
            return f"{size}, without branches."
        children = tree.children(int(tree.parent[largest]))
        share = words.percent(totals[largest] / totals[tree.root])
        name, what = (
            words.brief(self.name(largest)),
            "the total" if self.weighted else "the end items",
        )
        if (totals[children] == totals[largest]).sum() > 1:
            return f"{size}; its largest branches each hold {share} of {what}."
        if self.weighted:
            return f"{size}; the largest branch, {name}, holds {share} of {what}."
        return f"{size}; “{name}” has the most end items, {share} of them."


def others_name(members: Nodes) -> str:
    return f"{len(members):,} others"


def branch_colours(tree: Tree, totals: Floats | Nodes) -> Nodes:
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
