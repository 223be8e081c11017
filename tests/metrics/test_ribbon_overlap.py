import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.metrics.ribbon_overlap import clear_widths, rival_crossings


@settings(max_examples=30)
@given(st.integers(1, 12), st.integers(0, 999))
def test_clear_widths_are_the_pixels_that_one_ribbon_covers(count, seed):
    random = np.random.default_rng(seed)
    tops, thickness = random.integers(0, 40, (3, count)), random.integers(1, 12, count)
    below = np.arange(60) - tops[..., None]
    covers = (below >= 0) & (below < thickness[:, None])
    alone = covers & (covers.sum(axis=1, keepdims=True) == 1)
    np.testing.assert_allclose(clear_widths(tops, thickness), alone.sum(axis=2))


def test_a_much_thinner_ribbon_is_no_rival():
    starts, ends, thickness = np.array([[0, 20, 40], [40, 20, 0], [10, 5, 1]])
    assert rival_crossings(starts, ends, thickness, thickness > 0).tolist() == [1, 1, 2]
