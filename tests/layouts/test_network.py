from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from recommender.layouts.network.grouping import communities, matrix_order
from recommender.layouts.network.packing import tiles
from recommender.layouts.network.placement import place_nodes, shapes_of
from recommender.metrics.network import clear_discs, link_crossings

few = settings(max_examples=40, deadline=None, derandomize=True)


def cross(p, q, r, s):
    """Whether pq and rs meet inside both, by solving for the point in exact fractions."""
    (ax, ay), (bx, by), (cx, cy) = (
        [*map(Fraction, np.subtract(*v).tolist())] for v in ((q, p), (s, r), (r, p))
    )
    if not (determinant := ax * by - ay * bx):
        return False
    return 0 < (cx * by - cy * bx) / determinant < 1 and 0 < (cx * ay - cy * ax) / determinant < 1


def brute_force(tails, heads, ends):
    counts = [0] * len(ends)
    for a, b in combinations(range(len(ends)), 2):
        if set(ends[a]).isdisjoint(ends[b]) and cross(tails[a], heads[a], tails[b], heads[b]):
            counts[a], counts[b] = counts[a] + 1, counts[b] + 1
    return counts


@few
@given(st.integers(0, 10**6), st.sampled_from([4, 1000]))
def test_crossings_equal_brute_force(seed, grid):
    rng = np.random.default_rng(seed)
    points, ends = rng.integers(0, grid, (12, 2)).astype(float), rng.integers(0, 12, (20, 2))
    tails, heads = points[ends.T]
    assert link_crossings(tails, heads, ends).tolist() == brute_force(tails, heads, ends)


def test_a_complete_graph_on_a_circle_has_a_crossing_for_every_four_nodes():
    angles = np.arange(9) * 2 * np.pi / 9
    points, ends = np.c_[np.cos(angles), np.sin(angles)], np.array([*combinations(range(9), 2)])
    assert link_crossings(*points[ends.T], ends).sum() == 2 * 126


def test_discs_that_overlap_are_not_clear():
    centres, radii = np.array([[0, 0], [5, 0], [20, 0], [26, 0]]), np.full(4, 3.0)
    assert clear_discs(centres, radii).tolist() == [False, False, True, True]


@few
@given(st.lists(st.integers(3, 300), min_size=1, max_size=40))
@example([3] * 900)
def test_tiles_fill_the_window_without_overlap(amounts):
    found = tiles(sorted(amounts, reverse=True), (800, 600))
    low, high = found[:, :2], found[:, :2] + found[:, 2:]
    shared = (np.minimum(high, high[:, None]) - np.maximum(low, low[:, None])).clip(0).prod(axis=2)
    assert shared.sum() == pytest.approx(800 * 600) == shared.trace()
    assert (high <= (800.001, 600.001)).all()


@pytest.mark.parametrize("side", [5, 16])
def test_a_grid_and_its_neighbours_are_laid_out_without_crossings(side):
    parts = [nx.grid_2d_graph(side, side), nx.cycle_graph(6), nx.path_graph(2)]
    ends = np.array(nx.disjoint_union_all(parts).edges)
    centres = place_nodes(shapes_of(ends, np.zeros(ends.max() + 1, int)), (800, 600))
    assert not link_crossings(*centres[ends.T], ends).any()
    assert ((centres >= 0) & (centres <= (800, 600))).all()


def test_planted_groups_are_found_and_stand_together_in_a_matrix():
    shuffled = np.random.default_rng(0).permutation(30)
    ends = shuffled[np.array(nx.planted_partition_graph(3, 10, 0.9, 0.05, seed=1).edges)]
    planted = shuffled.argsort() // 10
    found, modularity = communities(30, ends, np.ones(len(ends)))
    assert len(set(zip(found, planted, strict=True))) == len(set(found)) == 3 and modularity > 0.5
    weights = np.zeros((30, 30))
    weights[tuple(ends.T)] = 1
    assert np.count_nonzero(np.diff(planted[matrix_order(weights)])) == 2
