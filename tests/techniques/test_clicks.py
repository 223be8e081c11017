import numpy as np
import pytest

from recommender.techniques.common.clicks import clicked_number


@pytest.mark.parametrize("fields", [2, 2.0, [2, "x"], (2,), np.array([2, 7]), {"0": 2, "1": 7}])
def test_every_form_that_plotly_sends_gives_the_number(fields):
    assert clicked_number({"customdata": fields}, range(1, 3)) == 2


@pytest.mark.parametrize(
    "fields", [None, [], {}, "2", True, 0, 3, 1.5, float("nan"), float("inf"), 10**400, [[2]]]
)
def test_anything_else_is_no_click(fields):
    assert clicked_number({"customdata": fields}, range(1, 3)) is None
