import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from recommender.metrics import visibility
from recommender.techniques.basic import scatter


def raster(corners, size, shape):
    """How much of each (x, y, side) glyph is its own, by painting every pixel of every one."""

    def pixels(x, y, side):
        for i, j in np.ndindex(side, side):
            if shape == "square" or np.hypot(i + 0.5 - side / 2, j + 0.5 - side / 2) <= side / 2:
                yield x + i, y + j

    cover = np.zeros(size, int)
    for glyph in corners:
        for pixel in pixels(*glyph):
            cover[pixel] += 1
    return np.array([np.mean([cover[at] == 1 for at in pixels(*glyph)]) for glyph in corners])


def index(points, size, glyph, shape, least=1e-9):
    """The share of glyphs that own at least that much of themselves."""
    shares = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    corners = np.floor(shares * (np.array(size) - glyph) + 0.5).astype(int)
    return np.mean(raster([(x, y, glyph) for x, y in corners], size, shape) >= least)


@pytest.mark.parametrize(
    ("points", "side", "glyph", "expected"),
    [
        (1_058, 400, 16, 0.2977),
        (1_058, 400, 5, 0.9264),
        (300_000, 400, 1, 0.0362),
        (300_000, 1_080, 1, 0.4871),
        (300_000, 2_155, 1, 0.8999),
    ],
)
def test_the_model_gives_the_published_values_and_inverts(points, side, glyph, expected):
    share = visibility.visibility_model(points, side, glyph)
    assert share == pytest.approx(expected, abs=5e-5)
    assert visibility.model_points(side, glyph, share) == pytest.approx(points)
    assert visibility.model_side(points, glyph, share) == pytest.approx(side)
    assert visibility.model_glyph(points, side, share) == pytest.approx(glyph)


shapes = st.sampled_from(["square", "circle"])


@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(0, 20), st.integers(1, 10)), min_size=1),
    shapes,
)
def test_glyphs_of_mixed_sizes_equal_a_raster(corners, shape):
    x, y, sides = np.array(corners).T
    found = visibility.uncovered_shares(x, y, (40, 30), sides, shape)
    expected = raster(corners, (40, 30), shape)
    assert found == pytest.approx(expected)
    assert np.array_equal(visibility.visible_glyphs(x, y, (40, 30), sides, shape), expected > 0)


@pytest.mark.parametrize("shape", ["square", "circle"])
@pytest.mark.parametrize(
    ("listed", "shifted"),
    [(np.inf, 0), (0, np.inf), (0.5, np.inf), (0, 0)],
    ids=["listed", "shifted", "both", "summed"],
)
def test_each_way_of_counting_equals_a_raster(monkeypatch, listed, shifted, shape):
    monkeypatch.setattr(visibility, "MOST_LISTED", listed)
    monkeypatch.setattr(visibility, "MOST_SHIFTED", shifted)
    random, size = np.random.default_rng(0), np.array([40, 30])
    for count, choices in [(0, [3]), (1, [30]), (9, [12]), (40, [1, 2, 7]), (60, [4])]:
        sides, stacked = random.choice(choices, count), random.random(count) < 0.2
        x, y = random.integers(0, size[:, None] - sides + 1)
        corners = np.column_stack([x, y, sides])
        expected = raster([*corners, *corners[stacked]], size, shape)[:count]
        glyph = sides if len(choices) > 1 else choices[0]
        found = visibility.uncovered_shares(x, y, size, glyph, shape, stacked)
        assert found == pytest.approx(expected)
    # Counts of glyphs on a pixel must not wrap around to one.
    heap = np.zeros(257, int)
    assert not visibility.uncovered_shares(heap, heap, size, 2, shape).any()


@given(st.integers(0, 99), st.integers(1, 9), st.tuples(*[st.integers(12, 70)] * 2), shapes)
def test_a_chart_counts_what_a_raster_counts(seed, glyph, size, shape):
    points = np.random.default_rng(seed).normal(size=(60, 2)).round(1) + 0.05
    frame = pd.DataFrame(points, columns=["x", "y"])
    chart = recommender.chart(frame, "scatter", ["x", "y"], size, glyph=glyph, shape=shape)
    assert chart.metrics["visibility"] == pytest.approx(index(points, size, glyph, shape))
    merged = np.unique(points, axis=0), size, glyph, shape
    clear = index(*merged, least=0.5)
    assert chart.metrics["clear_share"] == pytest.approx(clear)
    assert chart.readability == pytest.approx(min(index(*merged), clear + 0.4))


@pytest.mark.parametrize("glyph", [1, 4])
def test_counting_by_pixel_equals_a_raster(monkeypatch, glyph):
    monkeypatch.setattr(scatter, "MOST_MERGED", 10)
    points = np.random.default_rng(1).normal(size=(400, 2))
    frame = pd.DataFrame(points, columns=["x", "y"])
    chart = recommender.chart(frame, "scatter", ["x", "y"], (90, 60), glyph=glyph)
    assert chart.metrics["visibility"] == pytest.approx(index(points, (90, 60), glyph, "square"))
    clear = index(points, (90, 60), glyph, "square", least=0.5)
    assert chart.metrics["clear_share"] == pytest.approx(clear)
