from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist
from sklearn.cluster import AgglomerativeClustering
from sklearn.metrics import adjusted_rand_score

from recommender.layouts.hipp.circles import members, pack
from recommender.layouts.hipp.clustering import CLUSTERINGS, medoid, pam, split, sturges
from recommender.layouts.hipp.hierarchy import build_hierarchy
from recommender.layouts.hipp.placement import place_clustered, place_projected
from recommender.layouts.projections import project


def assert_apart_and_inside(circles):
    assert (np.abs(circles.centres) + circles.radii <= 1).all()
    gaps = np.abs(circles.centres[:, None] - circles.centres) + 9 * np.eye(len(circles.radii))
    assert (gaps >= circles.radii[:, None] + circles.radii).all()


@pytest.mark.parametrize(("rows", "groups"), [(150, 8), (1_000, 10), (10_000, 14), (2, 2)])
def test_sturges_gives_the_papers_counts(rows, groups):
    assert sturges(rows) == groups


@settings(max_examples=25)
@given(
    seed=st.integers(0, 999),
    rows=st.integers(2, 150),
    coarse=st.booleans(),
    clustering=st.sampled_from(list(CLUSTERINGS)),
    method=st.sampled_from(["pca", "lamp", "plmp", "lsp", "force"]),
    groups=st.sampled_from([0, 2, 5]),
    cluster_first=st.booleans(),
)
def test_nesting_holds(seed, rows, coarse, clustering, method, groups, cluster_first):
    points = np.random.default_rng(seed).standard_cauchy(size=(rows, 4))
    points = np.sign(points) if coarse else points
    if cluster_first:
        placement = place_clustered(build_hierarchy(points, clustering, groups), points, method)
    else:
        places = project(points, method)
        placement = place_projected(build_hierarchy(places, clustering, groups), places)
    hierarchy = placement.hierarchy
    leaves = [group for group in range(len(hierarchy)) if not hierarchy.children(group)]
    assert sorted(np.concatenate([hierarchy.rows(leaf) for leaf in leaves])) == list(range(rows))
    for group in range(len(hierarchy)):
        circles = members(placement, group)
        assert_apart_and_inside(circles)
        assert hierarchy.find(hierarchy.address(group)) == group
        if children := hierarchy.children(group):
            inside = np.concatenate([hierarchy.rows(child) for child in children])
            assert sorted(inside) == sorted(hierarchy.rows(group))
            assert np.ptp(circles.radii**2 / hierarchy.size[children]) < 1e-12
        elif hierarchy.size[group] > np.sqrt(rows):
            assert np.ptp(placement.places[hierarchy.rows(group)], axis=0).max() < 1e-9


@pytest.mark.parametrize("clustering", CLUSTERINGS)
def test_duplicate_rows_end_in_one_leaf(clustering):
    points = np.ones((20_000, 3))
    assert len(build_hierarchy(points, clustering)) == 1
    points[12_345] = 2
    assert build_hierarchy(points, clustering).size.tolist() == [20_000, 19_999, 1]


@pytest.mark.parametrize("clustering", CLUSTERINGS)
def test_clear_groups_are_found_beyond_the_sample(clustering):
    truth = np.arange(5_200) % 4
    points = np.eye(4)[truth] * 30 + np.random.default_rng(0).normal(size=(5_200, 4))
    assert adjusted_rand_score(truth, split(points, 4, clustering)) == 1


def test_agglomerative_agrees_with_scikit_learn():
    points = np.random.default_rng(1).normal(size=(90, 3))
    expected = AgglomerativeClustering(7).fit_predict(points)
    assert adjusted_rand_score(expected, split(points, 7, "agglomerative")) == 1


@given(st.integers(0, 999))
def test_no_single_swap_improves_the_medoids(seed):
    points = np.random.default_rng(seed).normal(size=(14, 2))
    distances = cdist(points, points)
    found = pam(distances, 3)
    swaps = [[*kept, row] for kept in combinations(found, 2) for row in range(14)]
    best = min(distances[medoids].min(axis=0).sum() for medoids in swaps)
    assert distances[found].min(axis=0).sum() == pytest.approx(best)
    assert medoid(points) == distances.sum(axis=1).argmin()


@pytest.mark.parametrize("scatter", [0, 1e-12, 1])
def test_a_crowd_with_an_outlier_is_spread_without_shrinking_to_dust(scatter):
    places = np.random.default_rng(2).normal(size=(300, 2)) * scatter
    places[0] *= 1e4
    circles = pack(places, np.ones(300), 0.3)
    assert_apart_and_inside(circles)
    assert (circles.radii**2).sum() > 0.1


@settings(max_examples=25)
@given(seed=st.integers(0, 999), count=st.integers(6, 30))
def test_two_islands_of_groups_stay_apart(seed, count):
    random = np.random.default_rng(seed)
    island = np.arange(count) % 2
    places = random.normal(size=(count, 2)) + np.outer(island, [15, 0])
    circles = pack(places, random.integers(10, 30, count), 0.62, keep_distances=True)
    assert_apart_and_inside(circles)
    drawn = np.column_stack([circles.centres.real, circles.centres.imag])
    assert np.corrcoef(pdist(places), pdist(drawn))[0, 1] > 0.95
    gaps = cdist(drawn, drawn) - circles.radii - circles.radii[:, None]
    assert gaps[island == 0][:, island == 1].min() > circles.radii.mean()
    assert (circles.radii**2).sum() > 0.05


def test_spreading_keeps_the_arrangement():
    places = np.random.default_rng(3).uniform(size=(12, 2))
    circles = pack(places, np.arange(1, 13), 0.6)
    assert np.corrcoef(circles.centres.real, places[:, 0])[0, 1] > 0.85


@pytest.mark.parametrize("address", ["0", "99", "1.x", "-1", "1..1", "²", "1" * 5_000])
def test_an_address_that_does_not_exist_finds_nothing(address):
    hierarchy = build_hierarchy(np.random.default_rng(4).normal(size=(50, 3)), "agglomerative")
    assert hierarchy.find(address) is None
