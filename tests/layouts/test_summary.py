from itertools import combinations, product

import numpy as np
import pytest

from recommender.data.tree import Tree
from recommender.layouts.summary import node_budget, optimum
from recommender.layouts.summary.optimum import Summaries
from recommender.layouts.summary.tidy import tidy
from scripts.tree_families import FAMILIES, grow

OBJECTIVES = ("entropy", "hamming", "depth")


def every_summary(tree, node):
    """Each summary of the subtree, as the lists of nodes that are drawn as one."""
    yield [tree.descendants(node).tolist()]
    children = tree.children(node).tolist()
    sizes = [0, *range(2, len(children) + 1)] if children else []
    for others in (chosen for size in sizes for chosen in combinations(children, size)):
        lump = [[n for child in others for n in tree.descendants(child)]] if others else []
        shown = [list(every_summary(tree, child)) for child in children if child not in others]
        for choice in product(*shown):
            yield [[node], *lump, *(group for part in choice for group in part)]


def value(tree, groups, objective, beta):
    weights, total = tree.weights / tree.weights.sum(), 0.0
    for group in groups:
        if (share := weights[group].sum()) > 0:
            total -= share * np.log2(share)
        if objective == "hamming" and len(group) > 1:
            total += beta * share
        if objective == "depth":
            total += beta * weights[group] @ (tree.depth[group] - tree.depth[group].min())
    return total


def groups_of(tree, parts):
    return [
        [
            n
            for top in part.members
            for n in ([top] if part.kind == "node" else tree.descendants(top))
        ]
        for part in parts
    ]


def random_tree(seed, count):
    rng = np.random.default_rng(seed)
    parent = [-1] + [rng.integers(min(node, 2 + seed % 7)) for node in range(1, count)]
    weights = rng.lognormal(0, 1.5, count) * (rng.random(count) < 0.8)
    return Tree(parent, weights=weights + (np.arange(count) == count - 1))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(20))
def test_every_size_equals_brute_force(objective, seed):
    tree, beta = random_tree(seed, 4 + seed % 7), (0.5, 2, 10)[seed % 3]
    values = {}
    for groups in every_summary(tree, tree.root):
        values.setdefault(len(groups), []).append(value(tree, groups, objective, beta))
    for limit in (3, len(tree)):
        found = Summaries(tree, limit, objective, beta)
        assert found.proven
        for count in range(1, limit + 1):
            best = (max if objective == "entropy" else min)(values[count])
            parts = found.summary(count)
            groups = groups_of(tree, parts)
            assert len(parts) == count
            assert sorted(n for group in groups for n in group) == list(range(len(tree)))
            assert value(tree, groups, objective, beta) == pytest.approx(best, abs=1e-9)
            assert found.values[count - 1] == pytest.approx(best, abs=1e-9)
            cost = 0 if objective == "entropy" else beta * found.distortion(parts)
            assert found.entropy(parts) + cost == pytest.approx(best, abs=1e-9)


def test_the_published_case_in_which_a_prefix_is_not_enough():
    tree = Tree([-1, 0, 0, 0, 2, 3], weights=[1, 2, 8, 3, 4, 11])
    assert Summaries(tree, 4).values[3] == pytest.approx(1.547636, abs=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(4))
def test_capping_light_groups_loses_nothing(family, seed, monkeypatch):
    tree = grow(family, 400, seed, weighted=True)
    if seed % 2:
        tree = Tree(tree.parent, weights=np.random.default_rng(seed).lognormal(0, seed, len(tree)))
    pruned = Summaries(tree, 25).values
    monkeypatch.setattr(node_budget, "_ROUNDS", 0)
    assert pruned == pytest.approx(Summaries(tree, 25).values, abs=1e-12)


@pytest.mark.parametrize("objective", OBJECTIVES[1:])
@pytest.mark.parametrize("seed", [0, 7, 14, 1])
def test_large_families_come_close_and_say_they_are_unproven(objective, seed, monkeypatch):
    tree = random_tree(seed, 15)
    monkeypatch.setattr(optimum, "LARGEST_EXHAUSTIVE", 14)
    exact = Summaries(tree, 15, objective)
    monkeypatch.setattr(optimum, "LARGEST_EXHAUSTIVE", 1)
    close = Summaries(tree, 15, objective)
    assert exact.proven and not close.proven
    entropy, distortion = close.curve
    assert entropy + 10 * distortion == pytest.approx(exact.values, abs=0.01)


def test_a_tidy_drawing_gives_each_tip_a_row_and_crosses_no_branches():
    shape, rows = tidy(Summaries(grow("folders", 500, weighted=True), 40).summary(40))
    assert sorted(rows[shape.is_leaf]) == list(range(shape.leaves))
    for node in range(len(shape)):
        below = shape.descendants(node)
        assert np.ptp(rows[below]) == shape.leaf_counts[node] - 1
