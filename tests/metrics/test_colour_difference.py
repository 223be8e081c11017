"""Differences between colours, and the theme's colours by that measure."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.metrics.colour_difference import contrast_on_white, differences, told_apart
from recommender.plotting import theme


def test_known_values():
    assert differences(["#000000", "#ffffff"])[0, 1] == pytest.approx(100, abs=0.1)
    # The palest grey that passes WCAG's 4.5 to 1.
    assert contrast_on_white("#767676") == pytest.approx(4.54, abs=0.01)


def test_red_and_green_of_one_lightness_are_confused():
    assert told_apart(["#d62728", "#2ca02c", "#1f77b4"]).tolist() == [False, False, True]


@pytest.mark.parametrize(
    "colours", [theme.PALETTE, *(theme.shades(theme.ORDERED, steps) for steps in range(3, 10))]
)
def test_the_theme_has_no_faint_colour_and_no_two_alike(colours):
    assert min(map(contrast_on_white, [*colours, theme.OTHER])) >= 3
    assert told_apart([*colours, theme.OTHER, theme.MISSING]).all()


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.integers(0, 200), min_size=1, max_size=16, unique=True))
def test_values_picked_from_many_get_strong_colours_of_their_own(ranks):
    colours = theme.ranked_colours(ranks)
    assert len(set(colours)) == len(ranks) and min(map(contrast_on_white, colours)) >= 3
    assert len(ranks) > len(theme.PALETTE) or told_apart(colours).all()
