"""What a card has of a chart: a picture of its own size, and one finding."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender.ranking import headlines
from tests.pipeline.orders import ORDERS

DATA = recommender.read(ORDERS)
CHARTS = [("bar", ["region", "sales"], None), ("line", ["day", "sales"], "channel")]


@settings(max_examples=6)
@given(st.sampled_from(CHARTS), st.integers(280, 1000), st.integers(220, 500))
def test_a_thumbnail_has_the_size_asked_for_and_the_marks_of_its_chart(made, width, height):
    chart = recommender.chart(DATA, *made[:2], facet=made[2])
    small, full = chart.thumbnail((width, height)), chart.figure()
    assert (small.layout.width, small.layout.height) == (width, height)
    for one, other in zip(small.data, full.data, strict=True):
        if one.mode != "text" if one.type == "scatter" else True:
            np.testing.assert_equal([one.x, one.y], [other.x, other.y])


def test_a_box_that_is_too_small_is_refused():
    with pytest.raises(recommender.ChartfitError, match="at least 160"):
        recommender.chart(DATA, "bar", ["region"]).thumbnail((50, 50))


def test_a_link_is_put_in_numbers_that_hold():
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"co2": random.uniform(0, 100, 400)})
    frame["heat"] = frame.co2 * 3 + random.normal(0, 40, 400)
    said = recommender.chart(frame, "scatter", ["co2", "heat"]).headline
    pattern = r"averages (\S+) where .* is (\S+) or more, against (\S+) where it is under (\S+)\.$"
    high, top, low, bottom = map(float, re.search(pattern, said).groups())
    assert high == pytest.approx(frame.heat[frame.co2 >= top].mean(), rel=0.005)
    assert low == pytest.approx(frame.heat[frame.co2 < bottom].mean(), rel=0.005)


def test_a_full_stop_in_a_name_ends_no_sentence():
    said = ["Avg. pay is 3 for St. Ives and “a. b”.", "It rises."]
    assert headlines.split(" ".join(said), ["Avg. pay"]) == said


def shelves(count):
    names = [f"Haushaltswaren {at}" for at in range(count)]
    return pd.DataFrame({"shelf": names * 9, "sales": np.arange(9 * count) + 0.5}), names


@pytest.mark.parametrize("technique", ["bar", "box"])
def test_marks_lie_down_to_keep_their_labels_unless_told_to_stand(technique):
    frame, names = shelves(5)
    made = recommender.chart(frame, technique, ["shelf", "sales"], size=(1000, 500))
    assert made.params["orientation"] == "vertical"
    ticks = made.thumbnail((330, 260)).layout.yaxis.ticktext
    assert sorted(text.replace("<br>", " ") for text in ticks) == names
    told = recommender.chart(frame, technique, ["shelf", "sales"], orientation="vertical")
    assert all(text.endswith("…") for text in told.thumbnail((330, 260)).layout.xaxis.ticktext)


def test_a_small_table_has_the_whole_width_and_only_the_rows_that_fit():
    made = recommender.chart(shelves(22)[0], "table", ["shelf", "sales"], size=(1000, 560))
    small = made.thumbnail((330, 260))
    assert len(small.data[-1].y) <= 260 / 20 and small.layout.margin.l < 25
