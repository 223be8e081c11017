from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.errors import ChartfitError
from recommender.layouts.clusters import channels, quadratic
from recommender.layouts.clusters.assignment import Hard, Soft
from recommender.layouts.clusters.cells import pool
from recommender.layouts.clusters.distortion import Distortion
from recommender.layouts.clusters.medians import k_medians, manhattan, quantile_of_sorted
from recommender.layouts.clusters.optimise import (
    choose_seeds,
    fidelity,
    likeliest,
    merge_coincident,
    optimise,
    rate_distortion_curve,
    seed_centres,
)

CHANNELS = {
    "position 1D": lambda r, n: channels.position(r.random(n)),
    "position 2D": lambda r, n: channels.position(r.random((n, 2))),
    "position 3D": lambda r, n: channels.position(r.random((n, 3))),
    "luminance": lambda r, n: channels.luminance(r.random(n), 0.5),
    "hue": lambda r, n: channels.hue(r.integers(0, 4, n), 0.1),
    "colour": lambda r, n: channels.colour(r.random((n, 3))),
    "shape": lambda r, n: channels.shape(r.integers(0, 3, n), 0.2),
    "angle": lambda r, n: channels.angle(r.normal(0, 35, n)),
    "length": lambda r, n: channels.length(r.random(n)),
    "area": lambda r, n: channels.area(r.random(n), 2),
}


def plane(points):
    return Distortion((channels.position(points),))


def apart(*parts, integrality=1):
    distortion = Distortion(parts, integrality)
    return distortion.distance(distortion.marks())[0, 1]


@pytest.mark.parametrize(
    ("channel", "expected"),
    [
        (channels.position([0.2, 0.7]), 0.5),
        (channels.position([[0, 0], [3, 4]]), 5),
        (channels.position([[0, 0, 0], [0, 3, 8]]), 5),
        (channels.luminance([0.9, 0.6]), 0.3),
        (channels.hue([0, 5]), 1),
        (channels.shape([2, 2]), 0),
        (channels.colour([[0, 0, 0], [1, 1, 1]]), 1),
        (channels.angle([350, 10]), 20 / 180),
        (channels.length([1, 4]), 3),
        (channels.area([1, 4]), 4**0.7 - 1),
    ],
)
def test_each_channel_has_the_papers_distance(channel, expected):
    assert apart(channel) == pytest.approx(expected)


def test_cielab_of_the_primaries():
    published = [[53.24, 80.09, 67.20], [87.73, -86.18, 83.18], [32.30, 79.19, -107.86]]
    assert channels.cielab(np.eye(3)) == pytest.approx(np.array(published), abs=0.02)


def test_channels_combine_by_weight_and_integrality():
    parts = channels.length([0, 3]), channels.luminance([0, 2], weight=4)
    assert apart(*parts, integrality=1) == pytest.approx(11)
    assert apart(*parts, integrality=2) == pytest.approx(5)
    with pytest.raises(ChartfitError, match="from 1 to 2"):
        Distortion(parts, 3)


@pytest.mark.parametrize("integrality", [1, 1.5, 2])
@pytest.mark.parametrize("name", CHANNELS)
def test_the_centroid_is_a_minimum_of_its_distortion(name, integrality):
    random = np.random.default_rng(1)
    distortion = Distortion((CHANNELS[name](random, 41),), integrality)
    weights = random.random(41)
    fit = optimise(distortion, weights, distortion.marks([0]), Hard(), rounds=300, tolerance=1e-12)
    nearby = fit.centres + random.normal(0, 0.003, (200, fit.centres.shape[1]))
    rivals = np.vstack([nearby, distortion.marks()])
    cost = distortion.cost(fit.centres)[0] @ weights
    assert cost <= (distortion.cost(rivals) @ weights).min() + 1e-6


@given(
    seed=st.integers(0, 10_000),
    names=st.lists(st.sampled_from(list(CHANNELS)), min_size=1, max_size=3),
    integrality=st.sampled_from([1, 1.4, 2]),
    rooted=st.booleans(),
    assignment=st.sampled_from([Hard(), Soft(1), Soft(30), Soft(1e5)]),
)
def test_the_objective_never_rises(seed, names, integrality, rooted, assignment):
    random = np.random.default_rng(seed)
    distortion = Distortion(tuple(CHANNELS[n](random, 60) for n in names), integrality, rooted)
    weights = random.integers(1, 9, 60).astype(float)
    start = seed_centres(distortion, weights, 5, seed)
    fit = optimise(distortion, weights, start, assignment, rounds=25, tolerance=0)
    assert np.diff(fit.objective).max() <= 1e-9 * max(1, fit.objective[0])


def test_rate_and_distortion_equal_their_definitions():
    random = np.random.default_rng(2)
    points, weights = random.random((700, 2)), random.random(700)
    fit = optimise(plane(points), weights, points[:100], Soft(40), rounds=3)
    cost = ((fit.centres[:, None] - points) ** 2).sum(axis=2)
    given_x = fit.shares[:, None] * np.exp(-40 * cost)
    given_x /= given_x.sum(axis=0)
    joint = given_x * weights / weights.sum()
    point = fidelity(fit, plane(points), weights)
    assert point.distortion == pytest.approx((joint * cost).sum())
    assert point.rate_bits == pytest.approx(
        (joint * np.log2(given_x / joint.sum(axis=1, keepdims=True))).sum()
    )
    assert fit.membership(plane(points)) == pytest.approx(given_x)


@pytest.mark.parametrize("p", [0.5, 0.3, 0.1])
@pytest.mark.parametrize("beta", [2.5, 4, 7])
def test_a_binary_source_has_its_closed_form_curve(p, beta):
    def entropy(q):
        return -q * np.log2(q) - (1 - q) * np.log2(1 - q)

    source, weights = Distortion((channels.hue([0, 1]),), 1), np.array([1 - p, p])
    fit = optimise(
        source, weights, source.marks(), Soft(beta), rounds=2000, tolerance=0, move=False
    )
    point = fidelity(fit, source, weights)
    assert point.distortion == pytest.approx(1 / (1 + np.exp(beta)), abs=1e-6)
    assert point.rate_bits == pytest.approx(entropy(p) - entropy(point.distortion), abs=1e-6)


@pytest.mark.parametrize("assignment", [Soft(1e9), Hard()])
def test_large_beta_agrees_with_k_means_from_the_same_start(assignment):
    from sklearn.cluster import KMeans

    points = np.random.default_rng(3).normal(size=(600, 2))
    start = seed_centres(plane(points), np.ones(600), 8)
    fit = optimise(plane(points), np.ones(600), start, assignment, rounds=300, tolerance=0)
    k_means = KMeans(8, init=start, n_init=1, tol=0).fit(points)
    assert fit.centres == pytest.approx(k_means.cluster_centers_, abs=1e-6)


@pytest.mark.parametrize(("of_critical", "merged"), [(0.8, True), (1.5, False)])
def test_centroids_merge_below_the_critical_beta(of_critical, merged):
    points, weights = np.random.default_rng(4).normal(size=(400, 2)) * [3, 1], np.ones(400)
    beta = of_critical / (2 * np.linalg.eigvalsh(np.cov(points.T)).max())
    fit = optimise(plane(points), weights, points[:6], Soft(beta), rounds=500, tolerance=0)
    joined = merge_coincident(fit, plane(points), 0.01)
    assert (len(joined.centres) == 1) == merged
    assert joined.shares.sum() == pytest.approx(1)


def test_the_curve_trades_rate_for_distortion():
    points, weights = np.random.default_rng(5).normal(size=(500, 2)), np.ones(500)
    start = seed_centres(plane(points), weights, 12)
    curve = rate_distortion_curve(plane(points), weights, start, np.geomspace(0.7, 20, 6))
    assert np.all(np.diff([point.rate_bits for point in curve]) > 0)
    assert np.all(np.diff([point.distortion for point in curve]) < 0)


def test_seeding_stops_when_the_marks_run_out():
    points = np.repeat([[0.0, 0], [1, 1], [2, 0]], 5, axis=0)
    assert len(seed_centres(plane(points), np.ones(15), 10)) == 3


@given(st.integers(0, 1000), st.integers(3, 200))
def test_pooling_keeps_each_categorys_mass_and_centre(seed, limit):
    random = np.random.default_rng(seed)
    points, codes = random.lognormal(size=(500, 2)).round(1), random.integers(0, 3, 500)
    weights = random.integers(1, 50, 500).astype(float)
    marks = Distortion((channels.position(points), channels.hue(codes)))
    cells, mass = pool(marks, weights, limit)
    assert len(cells) <= limit
    for code in range(3):
        own = cells.marks()[:, 2] == code
        assert mass[own].sum() == weights[codes == code].sum()
        moment = weights[codes == code] @ points[codes == code]
        assert mass[own] @ cells.marks()[own, :2] == pytest.approx(moment)


@pytest.mark.parametrize("seed", range(24))
def test_k_medians_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    rows, count = 5 + seed % 4, 2 + seed % 2
    heights = random.random((rows, 1 + seed % 5)).round(1 + seed % 3)
    cost = {
        subset: np.abs(part - np.median(part, axis=0)).sum() if len(part) else 0
        for subset in product([False, True], repeat=rows)
        for part in [heights[list(subset)]]
    }
    best = min(
        sum(cost[tuple(label == cluster for label in labels)] for cluster in range(count))
        for labels in product(range(count), repeat=rows)
    )
    assert k_medians(heights, count).distortion == pytest.approx(best / rows)


@pytest.mark.parametrize("seed", range(8))
def test_k_medians_finds_the_same_optimum_when_rows_repeat(seed):
    """Doubling each row keeps the optimum, and takes the table beyond the exact search."""
    heights = np.random.default_rng(seed).random((8, 3))
    searched = k_medians(np.repeat(heights, 2, axis=0), 2, starts=30)
    assert searched.distortion == pytest.approx(k_medians(heights, 2).distortion)


@pytest.mark.parametrize("beta", [0.1, 3_000, 1e5])
@pytest.mark.parametrize(
    ("more", "count"), [([], 1), ([], 70), (["hue"], 70), (["colour", "area"], 9)]
)
def test_rounds_by_matrix_products_equal_those_by_memberships(more, count, beta, monkeypatch):
    random = np.random.default_rng(0)
    marks = Distortion(tuple(CHANNELS[name](random, 1_100) for name in ["position 2D", *more]))
    weights = random.integers(1, 1_000, len(marks)).astype(float)
    start, found = seed_centres(marks, weights, count), []
    # A centre out of every mark's reach must move all the same.
    start[-1, :2] = 1.05
    for fewest in (len(marks), len(marks) + 1):
        monkeypatch.setattr(quadratic, "FEWEST_MARKS", fewest)
        assert quadratic.is_quadratic(marks) == (not found)
        fit = optimise(marks, weights, start, Soft(beta), rounds=4)
        found.append([fit.centres, fit.objective, *vars(fidelity(fit, marks, weights)).values()])
    for quick, plain in zip(*found, strict=True):
        np.testing.assert_allclose(quick, plain, rtol=1e-8, atol=1e-9)


def test_a_centre_whose_hue_no_mark_has_is_equally_far_from_all_hues():
    random = np.random.default_rng(0)
    marks = Distortion(tuple(CHANNELS[name](random, 1_100) for name in ["position 2D", "hue"]))
    centres, weights = marks.marks(np.arange(3)), np.full(len(marks), 1 / len(marks))
    centres[0, 2], shares = 99, np.full(3, 1 / 3)
    cost = marks.cost(centres)
    membership, parts = Soft(5).assign(cost, shares)
    done = quadratic.QuadraticMarks(marks, weights, 3).round(centres, shares, 5)
    assert done.shares == pytest.approx(membership @ weights)
    assert done.objective == pytest.approx(parts @ weights)
    assert done.mean_cost == pytest.approx((membership * cost).sum(axis=0) @ weights)


def test_the_first_seeds_are_those_of_a_smaller_count_and_know_their_cost():
    random = np.random.default_rng(0)
    marks, weights = plane(random.random((200, 2))), random.random(200)
    few = choose_seeds(marks, weights, 30).first(7)
    assert np.array_equal(few.centres, seed_centres(marks, weights, 7))
    least = marks.cost(few.centres).min(axis=0)
    assert few.costs[-1] == pytest.approx(np.average(least, weights=weights))


@pytest.mark.parametrize("steps", [1, 3, 1_000])
@pytest.mark.parametrize("coloured", [False, True])
def test_k_medians_ends_where_the_general_optimiser_does(steps, coloured):
    random = np.random.default_rng(steps)
    heights = random.integers(steps, size=(150, 3)) / steps
    hues = random.integers(3, size=150) if coloured else None
    marks, weights = manhattan(heights, hues), np.ones(150)
    start = seed_centres(marks, weights, 6)
    labels = likeliest(optimise(marks, weights, start, Hard(), rounds=30, tolerance=1e-3), marks)
    medians = np.array([np.median(heights[labels == label], axis=0) for label in labels])
    found = k_medians(heights, 6, starts=1, hues=hues)
    assert np.array_equal(found.centres[found.labels], medians)
    assert found.distortion == pytest.approx(np.abs(heights - medians).sum(axis=1).mean())


@pytest.mark.parametrize("count", [1, 2, 7, 8])
def test_quantiles_of_sorted_rows_are_numpys(count):
    rows = np.sort(np.random.default_rng(count).random((3, count)))
    for share in (0, 0.25, 0.5, 0.75, 1):
        np.testing.assert_allclose(
            quantile_of_sorted(rows, share), np.quantile(rows, share, axis=1)
        )
