import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.metrics.clutter import line_clutter, uncovered_discs, visible_discs


def painted_clutter(heights, width, height):
    """Paint every pixel whose centre is within half a pixel of a line."""
    gap = width // (heights.shape[1] - 1)
    x, y = np.meshgrid(np.arange(gap) + 0.5, np.arange(height))
    pixels = np.round(heights * (height - 1))
    covers = []
    for axis in range(heights.shape[1] - 1):
        cover = np.zeros_like(x)
        for left, right in set(map(tuple, pixels[:, axis : axis + 2])):
            slope = (right - left) / gap
            cover += np.abs(y - left - slope * x) / np.hypot(1, slope) < 0.5
        covers.append(cover)
    return np.count_nonzero(np.array(covers) > 1) / np.count_nonzero(covers)


@pytest.mark.parametrize("rows", [10, 80, 400])
def test_line_clutter_matches_painted_pixels(rows):
    heights = np.random.default_rng(rows).beta(2, 3, (rows, 4))
    assert line_clutter(heights, 300, 200) == pytest.approx(
        painted_clutter(heights, 300, 200), abs=0.02
    )


def test_parallel_and_repeated_lines_are_no_clutter():
    heights = np.repeat(np.linspace(0, 1, 20), 3)[:, None] * np.ones(3)
    assert line_clutter(heights, 300, 200) == 0


@given(st.integers(0, 1000), st.integers(1, 25))
def test_uncovered_discs_match_a_full_painting(seed, count):
    random = np.random.default_rng(seed)
    centres, diameters = random.uniform(0, 30, (count, 2)), random.uniform(2, 20, count)
    x, y = np.mgrid[-15:45, -15:45] + 0.5
    masks = np.array(
        [np.hypot(x - a, y - b) <= d / 2 for (a, b), d in zip(centres, diameters, strict=True)]
    )
    expected = (masks & (masks.sum(axis=0) == 1)).sum(axis=(1, 2)) / masks.sum(axis=(1, 2))
    assert uncovered_discs(centres, diameters) == pytest.approx(expected)
    assert visible_discs(centres, diameters).tolist() == (expected > 0).tolist()
