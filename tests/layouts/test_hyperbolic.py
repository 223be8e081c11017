import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from recommender.data.tree import Tree
from recommender.layouts.hyperbolic import gyrovectors as gyro
from recommender.layouts.hyperbolic.bands import band_directions, spiral_directions
from recommender.layouts.hyperbolic.gyrolayout import gyrolayout, hemisphere_radii
from recommender.layouts.hyperbolic.voronoi import tessellate
from scripts.tree_families import FAMILIES, grow

points = st.tuples(*[st.floats(-0.57, 0.57)] * 3).map(np.array)
factors = st.floats(-1.5, 1.5)


def gyr(u, v, w):
    return gyro.rotate(gyro.gyration(u, v), w)


def same(a, b):
    assert_allclose(a, b, atol=1e-8)


@given(points, points, points)
def test_the_gyrogroup_laws(u, v, w):
    same(gyro.add(np.zeros(3), u), u)
    same(gyro.add(-u, u), 0)
    same(gyro.add(-u, gyro.add(u, v)), v)
    same(gyro.add(u, v), gyr(u, v, gyro.add(v, u)))
    same(gyro.add(u, gyro.add(v, w)), gyro.add(gyro.add(u, v), gyr(u, v, w)))
    same(gyr(gyro.add(u, v), v, w), gyr(u, v, w))
    assert gyro.gamma(gyro.add(u, v)) == pytest.approx(gyro.gamma(u) * gyro.gamma(v) * (1 + u @ v))


@given(points, factors, factors)
def test_the_scaling_laws(v, s, t):
    same(gyro.scale(s + t, v), gyro.add(gyro.scale(s, v), gyro.scale(t, v)))
    same(gyro.scale(s * t, v), gyro.scale(s, gyro.scale(t, v)))


@given(points, points, points)
def test_refocusing_keeps_the_klein_distance(u, v, focus):
    cosh = (1 - u @ v) / np.sqrt((1 - u @ u) * (1 - v @ v))
    assert np.cosh(gyro.distance(u, v)) == pytest.approx(cosh)
    same(gyro.distance(gyro.refocus(u, focus), gyro.refocus(v, focus)), gyro.distance(u, v))


def even_points(count, whole):
    z = 1 - (np.arange(count) + 0.5) / count * (2 if whole else 1)
    angle = np.arange(count) * np.pi * (3 - np.sqrt(5))
    return np.column_stack(
        [np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z]
    )


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("count", [2, 3, 4, 7, 12, 20])
@pytest.mark.parametrize("skew", [0, 1.2])
def test_voronoi_cells_have_their_areas_when_points_are_counted(whole, count, skew):
    shares = np.random.default_rng(count).lognormal(0, skew, count)
    cells = tessellate(shares, whole)
    probes = even_points(100_000, whole)
    owner = (2 * probes @ cells.sites.T + cells.weights).argmax(axis=1)
    assert_allclose(np.bincount(owner) / len(probes), shares / shares.sum(), rtol=0.05)
    centres = np.array([probes[owner == cell].mean(axis=0) for cell in range(count)])
    assert_allclose(centres / np.linalg.norm(centres, axis=1)[:, None], cells.centroids, atol=0.01)
    assert np.linalg.norm(cells.centroids - cells.sites, axis=1).mean() < 0.1


@pytest.mark.parametrize("shares", [[1e4, 1], [1e4, 1, 1, 1], [1e3, 1e3] + [1] * 18])
def test_a_leaf_beside_a_giant_still_gets_its_cell(shares):
    shares = np.array(shares) / sum(shares)
    assert_allclose(tessellate(shares).areas, shares, rtol=0.05)


def test_bands_spread_a_large_family_evenly_over_the_hemisphere():
    directions = band_directions(np.full(400, 1 / 400), np.zeros(400, int), np.zeros(400, bool))
    owner = (even_points(20_000, False) @ directions.T).argmax(axis=1)
    assert directions[:, 2].min() > 0
    assert_allclose(np.bincount(owner), 50, rtol=0.4)


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("count", [21, 200, 1000])
@pytest.mark.parametrize("skew", [0, 1, 2.5])
def test_a_spiral_neither_piles_up_children_nor_leaves_rings(whole, count, skew):
    shares = np.sort(np.random.default_rng(count).lognormal(0, skew, count))[::-1]
    sites = spiral_directions(shares / shares.sum(), np.zeros(count, int), np.full(count, whole))
    nearest = np.arccos(np.sort(sites @ sites.T)[:, -2])
    even_spacing = np.sqrt(2 * np.pi * (1 + whole) / count)
    assert nearest.min() > 0.5 * even_spacing
    assert len(np.unique(sites[:, 2])) == count
    assert whole or sites[:, 2].min() > 0


@pytest.mark.parametrize("family", FAMILIES)
def test_refocusing_is_a_translation_that_turns_nothing(family):
    layout = gyrolayout(grow(family, 200, seed=3), tessellations=0)
    first, _ = layout.seen_from(1)
    for focus in (0, 7, 150):
        same(layout.seen_from(focus, upright=1)[0], gyro.refocus(first, first[focus]))


def test_radii_follow_the_rule_and_never_shrink_up_a_chain():
    star = hemisphere_radii(Tree([-1, 0, 0, 0]))
    assert np.sinh(star[0]) ** 2 == pytest.approx(1.8 * 3 * (np.cosh(0.0141) - 1))
    assert_allclose(hemisphere_radii(Tree([-1, 0, 1, 2])), 0.0141)


@pytest.mark.parametrize("family", FAMILIES)
def test_children_lie_on_the_far_hemisphere_from_any_focus(family):
    tree = grow(family, 200, seed=3)
    layout, radii = gyrolayout(tree, tessellations=6), hemisphere_radii(tree)
    first, links = layout.seen_from(tree.root)
    assert links.tolist() == tree.depth.tolist()
    nodes = np.flatnonzero(tree.depth > 1)
    above = tree.parent[nodes]
    same(gyro.distance(first[nodes], first[above]), radii[above])
    forward = gyro.refocus(first[nodes], first[above])
    assert (gyro.dot(forward, gyro.refocus(first[tree.parent[above]], first[above])) <= 1e-9).all()

    moved, _ = layout.seen_from(len(tree) - 1)
    same(moved[-1], 0)
    same(gyro.distance(moved[:, None], moved), gyro.distance(first[:, None], first))


def test_a_deep_tree_stays_inside_the_ball_and_exact_around_a_far_focus():
    tree = Tree(np.arange(20_000) - 1)
    points, _ = gyrolayout(tree).seen_from(19_000)
    assert (np.linalg.norm(points, axis=1) < 1).all()
    same(gyro.distance(points[18_900], points[19_100]), 200 * 0.0141)
