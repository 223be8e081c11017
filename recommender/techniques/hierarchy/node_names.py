"""Nodes in plain words: their names and paths, and finding one from what a user typed."""

import json
import re
from collections.abc import Iterable

import numpy as np

from recommender.data.labels import Naming
from recommender.data.tree import Nodes, Tree
from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.plotting import words
from recommender.plotting.lettering import escape
from recommender.properties import cached_property

STEP = " › "
LONGEST_PATH = 40
_HOVER_LINE = 70
# What all of a figure's hover texts may take, so that the figure stays small.
HOVER_BYTES = 800_000
# Numbers from here on hold only under the filters that they were given under.
RENUMBERED = 10**9
_REFERENCE = re.compile(r"#([0-9]{1,18})")
_SEPARATORS = (r"\s*›\s*|\s+>\s+", "/", r"\\", r"\.")


def _folded(text: str) -> str:
    return text.casefold().replace("_", " ")


class NodeNames:
    """`whole` names the same tree before any filter. `notes` tell what was repaired in it."""

    def __init__(
        self, tree: Tree, notes: tuple[str, ...] = (), whole: "NodeNames | None" = None
    ) -> None:
        self.tree, self.notes, self.whole = tree, notes, whole
        # The label and the unit of the weights, which a table's column may know better.
        self.weight = Naming.verbatim(tree.weight_name or "")
        # After a slider has moved, a figure shows nearly the same nodes as the last one did.
        self._last_hovers: dict[int, tuple[str, int]] = {}

    def reference(self, node: int) -> str:
        """How a setting or a link points at exactly one node, the same under any filter."""
        return f"#{self.tree.origins[node]}"

    @cached_property
    def _in_preorder(self) -> tuple[Nodes, Nodes]:
        """The leaves in depth-first order, and their places in that order."""
        leaves = np.flatnonzero(self.tree.is_leaf)
        leaves = leaves[np.argsort(self.tree.preorder[leaves])]
        return leaves, self.tree.preorder[leaves]

    @cached_property
    def _named_parent(self) -> list[int]:
        """Each node's nearest ancestor that has a name, or -1."""
        above = self.tree.parent.copy()
        unnamed = np.array([not label for label in self.tree.labels])
        while (climbing := np.flatnonzero((above >= 0) & unnamed[above])).size:
            above[climbing] = above[above[climbing]]
        return above.tolist()

    def name(self, node: int) -> str:
        """A node's label. A group that has none goes by its first and last leaves."""
        tree = self.tree
        if label := tree.labels[node]:
            return label
        if node == tree.root:
            return "All"
        leaves, places = self._in_preorder
        first = int(np.searchsorted(places, tree.preorder[node]))
        ends = dict.fromkeys(leaves[[first, first + tree.leaf_counts[node] - 1]].tolist())
        return " … ".join(filter(None, (tree.labels[leaf] for leaf in ends))) or "(unnamed)"

    def path(self, node: int) -> list[str]:
        """The names from the top down to `node`, the first ones cut from a very long path."""
        steps = [self.name(node)]
        while (node := self._named_parent[node]) >= 0:
            if len(steps) == LONGEST_PATH:
                return ["…", *reversed(steps)]
            steps.append(self.tree.labels[node])
        return steps[::-1]

    def amount(self, weight: float) -> str:
        """A weight with its name and its share of the whole tree."""
        share = words.percent(weight / self.tree.totals[self.tree.root])
        shown = words.with_unit(words.number(weight, 4), self.weight.unit)
        return f"{words.brief(self.weight.caption)}: {shown} ({share})"

    def path_lines(self, node: int) -> list[str]:
        lines = [""]
        for step in self.path(node):
            step = words.brief(step, 120)
            if lines[-1] and len(lines[-1]) + len(step) > _HOVER_LINE:
                lines.append("")
            lines[-1] += step + STEP
        return [*lines[:-1], lines[-1].removesuffix(STEP)]

    def hover(self, node: int) -> str:
        """The full path, the weight and the size of a node, escaped."""
        tree, lines = self.tree, self.path_lines(node)
        if tree.weight_name:
            lines.append(self.amount(tree.totals[node]))
        if inside := int(tree.sizes[node]) - 1:
            lines.append(f"{words.count(inside, 'item')} inside")
        return "<br>".join(map(escape, lines))

    def hovers(self, nodes: Iterable[int], budget: int = HOVER_BYTES) -> list[str]:
        """Hover texts for as many of the first `nodes` as fit the `budget` of bytes."""
        texts, known, written = [], self._last_hovers, {}
        for node in nodes:
            text, size = written[node] = known.get(node) or self._sized_hover(node)
            if (budget := budget - size) < 0:
                break
            texts.append(text)
        self._last_hovers = written
        return texts

    def _sized_hover(self, node: int) -> tuple[str, int]:
        text = self.hover(node)
        # Plotly's JSON spends six bytes on each angle bracket and slash.
        return text, len(json.dumps(text)) + 5 * sum(map(text.count, "<>/"))

    def search(self, query: str, most: int = 20) -> list[int]:
        """Nodes whose name holds `query`: exact matches, then beginnings, then the largest."""
        tree, wanted = self.tree, _folded(query.strip())
        if (node := self._referred(query)) is not None:
            return [node]
        if not wanted:
            return tree.top_down[:most].tolist()
        folded = enumerate(map(_folded, tree.labels))
        found = {
            n: (text != wanted) + (not text.startswith(wanted))
            for n, text in folded
            if wanted in text
        }
        nodes = np.array(list(found), dtype=np.int64)
        best = nodes[
            np.lexsort((-tree.sizes[nodes], np.array(list(found.values()))))[:most]
        ].tolist()
        return best or self._at_path(query)[:most]

    def find(self, text: str) -> tuple[int, str]:
        """The node that a setting means; or, with a note, the nearest that the filters left."""
        if (node := self._match(text)) is not None:
            return node, ""
        if self.whole is not None:
            *above, wanted = self.whole.tree.lineage(self.whole.find(text)[0])
            left = [node for origin in above if (node := self._referred(f"#{origin}")) is not None]
            node = left[-1] if left else self.tree.root
            lost, shown = quoted(self.whole.name(wanted)), quoted(self.name(node))
            note = f"The filters leave nothing of {lost}, so {shown} takes its place."
            return node, note * bool(above)
        if _REFERENCE.fullmatch(text) and self.tree.origins[0] >= RENUMBERED:
            return self.tree.root, "The item that was opened belongs to other filters."
        close = self.search(text, 1)
        hint = f"Did you mean {self.name(close[0])!r}?" if close else "Give a name or a path in it."
        raise ChartfitError(
            f"The hierarchy has no item {words.brief(text, 80)!r} to focus on. {hint}"
        )

    def _match(self, text: str) -> int | None:
        """By reference, name, path or bare number; lastly by a name in another case."""
        if not text:
            return self.tree.root
        if (node := self._referred(text)) is not None:
            return node
        if found := self._named(text) or self._at_path(text):
            return min(found, key=self.tree.depth.__getitem__)
        if (node := self._referred("#" + text)) is not None:
            return node
        close = self.search(text, 1)
        return close[0] if close and _folded(self.tree.labels[close[0]]) == _folded(text) else None

    def _referred(self, text: str) -> int | None:
        if (match := _REFERENCE.fullmatch(text)) is None:
            return None
        return next(iter(np.flatnonzero(self.tree.origins == int(match[1])).tolist()), None)

    def _named(self, name: str) -> list[int]:
        return [node for node, label in enumerate(self.tree.labels) if label == name]

    def _at_path(self, text: str) -> list[int]:
        for separator in _SEPARATORS:
            steps = [step for step in re.split(separator, text) if step]
            named = self._named(steps[-1]) if len(steps) > 1 else []
            if found := [node for node in named if self.path(node)[-len(steps) :] == steps]:
                return found
        return []
