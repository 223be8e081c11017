"""The best k-node summary for every k up to a limit, in one pass.

Maximum entropy follows Karloff and Shirley; the rate-distortion objectives, which minimise
H + β·D, follow Bardera et al.
"""

from dataclasses import dataclass

import numpy as np

from recommender.data.tree import Floats, Nodes, Tree
from recommender.layouts.summary import families
from recommender.layouts.summary.families import Family, Members, information
from recommender.layouts.summary.node_budget import NodeBudget
from recommender.progress import report
from recommender.properties import cached_property

# Up to this many children, every subset is tried as the "others".
LARGEST_EXHAUSTIVE = 10
# With more nodes than this, rate-distortion looks into the heaviest groups only.
LARGEST_SEARCHED = 1_500


@dataclass(frozen=True)
class Part:
    """One node of a summary: a `node` kept alone, a whole `subtree`, or several `others`.

    `members` are the tree's nodes at its top, and `parent` is the place of the part above it.
    """

    kind: str
    members: Nodes
    parent: int
    share: float


@dataclass(frozen=True)
class _Opened:
    table: Floats
    candidates: Nodes
    others: Members


class Summaries:
    """`summary(k)` for any k up to `limit`; `proven` says whether each is surely the best."""

    def __init__(
        self,
        tree: Tree,
        limit: int,
        objective: str = "entropy",
        beta: float = 10.0,
        weighted: bool = True,
    ) -> None:
        self.tree, self.limit, self.objective = tree, min(limit, len(tree)), objective
        weights = tree.weights if weighted and tree.totals[tree.root] > 0 else tree.is_leaf
        self._own = weights / weights.sum()
        self._mass = tree.sum_below(self._own)
        # The weighted levels lost when a subtree is drawn as its top node.
        self._levels_lost = np.maximum(tree.sum_below(self._mass) - self._mass, 0)
        self._beta, self._sign = (0.0, 1) if objective == "entropy" else (beta, -1)
        self._distortion = self._levels_lost if objective == "depth" else self._mass
        self._closed = self._sign * information(self._mass)
        self._closed -= self._beta * self._distortion * ~tree.is_leaf
        self._opened: dict[int, _Opened] = {}
        self.proven = True
        self._search()

    def summary(self, count: int) -> list[Part]:
        """The parts of the best summary with `count` nodes, parents before their children."""
        parts: list[Part] = []
        waiting = [(self.tree.root, min(count, self.limit), -1)]
        while waiting:
            node, budget, above = waiting.pop()
            if budget == 1:
                parts.append(self._contract(np.array([node]), above))
                continue
            place, opened = len(parts), self._opened[node]
            parts.append(Part("node", np.array([node]), above, float(self._own[node])))
            shown = opened.candidates[~opened.others[budget - 1]].tolist()
            children = self.tree.children(node)
            others = children[~np.isin(children, shown)]
            if len(others):
                parts.append(self._contract(others, place))
            tables = [self._table(child) for child in shown]
            counts = families.allocate(tables, budget - 1 - bool(len(others)))
            waiting += [(child, k, place) for child, k in zip(shown, counts, strict=True)]
        return parts

    def entropy(self, parts: list[Part]) -> float:
        shares = np.array([part.share for part in parts])
        # A lone share can fall short of 1 by a rounding error, which is no information.
        return float(information(shares).sum()) if np.count_nonzero(shares) > 1 else 0.0

    def distortion(self, parts: list[Part]) -> float:
        """Mean levels lost for the depth objective; else the share of weight that is contracted."""
        return float(sum(self._distortion[p.members].sum() for p in parts if p.kind != "node"))

    @cached_property
    def curve(self) -> tuple[Floats, Floats]:
        """The entropy and the distortion of the summaries with 1 to `limit` nodes."""
        summaries = [self.summary(count) for count in range(1, self.limit + 1)]
        return (
            np.array([self.entropy(parts) for parts in summaries]),
            np.array([self.distortion(parts) for parts in summaries]),
        )

    @property
    def values(self) -> Floats:
        """The objective for 1 to `limit` nodes: H, or H + β·D."""
        return np.maximum(self._sign * self._table(self.tree.root)[1:], 0)

    @property
    def full_entropy(self) -> float:
        """The entropy of the whole tree, which no summary exceeds."""
        return max(0.0, float(information(self._own).sum()))

    def _contract(self, members: Nodes, above: int) -> Part:
        alone = "node" if self.tree.is_leaf[members[0]] else "subtree"
        kind = "others" if len(members) > 1 else alone
        return Part(kind, members, above, float(self._mass[members].sum()))

    def _table(self, node: int) -> Floats:
        opened = self._opened.get(node)
        return np.array([-np.inf, self._closed[node]]) if opened is None else opened.table

    def _search(self) -> None:
        """Solve with few nodes allowed in light groups, and allow more while that might help."""
        tree = self.tree
        groups = np.flatnonzero(~tree.is_leaf & (tree.depth < self.limit - 1))
        depth, mass = tree.depth[groups], self._mass[groups]
        room = np.minimum(self.limit - 1 - depth, tree.sizes[groups] - 1)
        if self.objective != "entropy":
            self._search_heaviest(groups, room)
            return
        node_budget = NodeBudget(self.limit, depth, mass, self._own[groups])
        while not node_budget.suffices(self._solve(groups, np.minimum(node_budget.nodes(), room))):
            node_budget.relax(self.values)

    def _search_heaviest(self, groups: Nodes, room: Nodes) -> None:
        """Rate-distortion has no such bound, so a large tree is searched where its weight is."""
        if self.tree.child_counts[groups].sum() <= LARGEST_SEARCHED:
            self._solve(groups, room)
            return
        self.proven = False
        heaviest = np.lexsort((self.tree.depth[groups], -self._mass[groups]))[: 3 * self.limit]
        groups, room = groups[heaviest], room[heaviest]
        fair = np.ceil(10 * self.limit * self._mass[groups]).astype(np.int64) + 3
        if len(self._solve(groups, np.minimum(fair, room))) < self.limit:
            self._solve(groups, room)

    def _solve(self, groups: Nodes, budgets: Nodes) -> Floats:
        """The values when each group may have at most its budget of nodes below it."""
        self._opened = {}
        order = np.argsort(-self.tree.depth[groups], kind="stable")
        order = order[budgets[order] > 0]
        for done, place in enumerate(order.tolist()):
            if done % 50 == 0:
                report(done / len(order), "Summarising the tree")
            node = int(groups[place])
            self._opened[node] = self._open(node, int(budgets[place]))
        return self.values

    def _open(self, node: int, budget: int) -> _Opened:
        candidates, rest = self._candidates(node, budget)
        family = Family(
            tables=[self._table(child) for child in candidates.tolist()],
            masses=self._mass[candidates],
            costs=self._beta * self._distortion[candidates],
            has_rest=len(rest) > 0,
            rest_mass=float(self._mass[rest].sum()),
            rest_cost=self._beta * float(self._distortion[rest].sum()),
            budget=budget,
        )
        if self.objective == "entropy":
            best = families.search_near_prefixes(family)
        elif len(candidates) <= LARGEST_EXHAUSTIVE and not family.has_rest:
            best = families.search_subsets(family)
        else:
            best, self.proven = families.search_tangents(family), False
        reach = np.flatnonzero(np.isfinite(best.values))[-1] + 1
        below = best.values[1:reach] + self._sign * information(self._own[node])
        table = np.concatenate([[-np.inf, self._closed[node]], below])
        return _Opened(table, candidates, best.others[:reach])

    def _candidates(self, node: int, budget: int) -> tuple[Nodes, Nodes]:
        """The children worth showing, heaviest first, and the rest."""
        children = self.tree.children(node)
        children = children[np.argsort(-self._mass[children], kind="stable")]
        # Entropy never shows a child lighter than the heaviest `budget` + 1. A low rate can also
        # be had by showing the lightest.
        heavy = budget + 1 if self.objective == "entropy" else max(budget, LARGEST_EXHAUSTIVE)
        light = len(children) if self.objective == "entropy" else max(heavy, len(children) - budget)
        return np.append(children[:heavy], children[light:]), children[heavy:light]
