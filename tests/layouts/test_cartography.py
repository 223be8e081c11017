"""Projections keep areas, and pixels are owned as a plain test of each would say."""

import numpy as np
import pytest

from recommender.data.outlines import Rings
from recommender.layouts.cartography import pixels
from recommender.layouts.cartography.projections import (
    EARTH_RADIUS_KM,
    Azimuthal,
    EqualEarth,
    longitude_span,
)
from recommender.plotting.classes import Classes
from recommender.semantics import atlas


@pytest.mark.parametrize("projection", [EqualEarth(), Azimuthal(20, 50), Azimuthal(170, -30)])
def test_a_small_patch_keeps_its_area(projection):
    random, step = np.random.default_rng(0), 1e-4
    x, y = random.uniform(-160, 160, 200), random.uniform(-80, 80, 200)
    at, east, north = (np.array(projection(x + a, y + b)) for a, b in np.eye(3, 2, -1) * step)
    area = np.linalg.det(np.stack([east - at, north - at]).T)
    assert area == pytest.approx(np.radians(step) ** 2 * np.cos(np.radians(y)), rel=1e-3)


@pytest.mark.parametrize(
    ("code", "known"), [("BR", 8.51e6), ("RU", 17.1e6), ("ZA", 1.22e6), ("FJ", 18_300)]
)
@pytest.mark.parametrize("meridian", [0, 11, -150])
def test_a_country_has_its_area_wherever_the_map_is_cut(code, known, meridian):
    rings = EqualEarth(meridian).rings(atlas.outlines(atlas.COUNTRIES).rings)
    area = rings.areas[rings.owners == atlas.places(atlas.COUNTRIES)[code]].sum()
    assert area * EARTH_RADIUS_KM**2 == pytest.approx(known, rel=0.04)


def test_the_shortest_arc_may_cross_the_date_line():
    assert longitude_span(np.array([170.0, -176, 178])) == pytest.approx((177, 14))


def inside(ring, x, y):
    """By the angle through which the ring turns around each point."""
    rays = (ring[:, 0] + 1j * ring[:, 1])[:, None, None] - (x + 1j * y)
    return np.abs(np.angle(np.roll(rays, 1, axis=0) / rays).sum(axis=0)) > np.pi


@pytest.mark.parametrize("seed", range(8))
def test_pixels_belong_to_the_uppermost_shape_around_their_centre(seed):
    random, (y, x) = np.random.default_rng(seed), np.indices((30, 40)) + 0.5
    expected, polygons, layers = np.full((30, 40), pixels.NOBODY), [], random.permutation(4)
    for owner in np.argsort(layers):
        turn = np.linspace(0, 2 * np.pi, 9)[:-1] * random.choice([-1, 1])
        star = np.column_stack([np.cos(turn), np.sin(turn)]) * random.uniform(4, 18, (8, 1))
        outer, hole = np.array([star, 0.4 * star]) + random.uniform(0, 40, 2)
        expected[inside(outer, x, y) & ~inside(hole, x, y)] = owner
        polygons.append((owner, [outer, hole]))
    assert np.array_equal(pixels.painted(Rings.of_polygons(polygons), (40, 30), layers), expected)


@pytest.mark.parametrize("spacing", [None, "even", "log", "quantile"])
def test_any_numbers_get_rising_breaks_and_different_labels(spacing):
    random = np.random.default_rng(0)
    for _ in range(150):
        values = random.lognormal(0, random.choice([0.01, 1, 4]), random.integers(1, 200))
        values = (values - random.choice([0, 0, 1, 1e4])) * 10.0 ** random.integers(-6, 12)
        values = values.round() if random.random() < 0.3 else values
        values[: random.choice([0, len(values) // 2])] = 0
        most = int(random.integers(2, 10))
        classes = Classes.of(values, most, spacing)
        assert np.all(np.diff(classes.breaks) > 0)
        count = len(classes.breaks) + 1
        assert len(set(classes.labels)) == len(set(classes.colours)) == count <= most
        assert {0, count - 1} <= set(classes.locate(values))


def test_classes_suit_the_spread():
    random = np.random.default_rng(0)
    assert Classes.of(random.uniform(0, 100, 200)).breaks == (20, 40, 60, 80)
    skewed = Classes.of(values := random.lognormal(14, 2.5, 200))
    assert skewed.spacing == "log"
    assert np.bincount(skewed.locate(values)).max() < 100
    assert all(f"{one:.0f}".rstrip("0") in "1235" for one in skewed.breaks)
    signed = Classes.of(random.normal(0, 2, 200))
    assert signed.breaks == tuple(-one for one in signed.breaks[::-1])
    assert 0 in signed.breaks
