"""What limits the everyday charts, what tuning does about it, and their colours and panels."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from recommender import PALETTE, chart
from recommender.metrics.colour_difference import told_apart
from recommender.plotting.axes import scale_axis
from recommender.plotting.lettering import text_width
from recommender.plotting.scales import Scale

MONTHS = list(pd.date_range("2024", periods=12, freq="MS").month_name())


def ranking(sales):
    return pd.DataFrame({"shop": [f"shop {at}" for at in range(len(sales))], "sales": sales})


@pytest.fixture
def regions():
    steps = np.arange(20.0)
    north = pd.DataFrame({"region": "north", "step": steps, "sales": 100 + 10 * steps})
    frame = pd.concat([north, north.assign(region="south", sales=100 + steps)])
    return frame.assign(margin=1 - frame.sales / 1000)


def test_a_skewed_ranking_keeps_all_its_bars():
    one = chart(ranking(1e4 / np.arange(1, 26) ** 1.5), "bar", ["shop", "sales"], (760, 460))
    assert (one.verdict, one.params["bars"]) == ("good", 25)


def test_a_tail_too_short_to_compare_is_folded():
    frame = ranking([1e6, *range(100, 119)])
    assert chart(frame, "bar", ["shop", "sales"], bars=20).verdict != "good"
    tuned = chart(frame, "bar", ["shop", "sales"])
    assert tuned.verdict == "good" and 2 < tuned.params["bars"] < 20
    assert tuned.values()["sales"].sum() == frame.sales.sum()


def test_bars_of_zero_are_not_too_short():
    assert chart(ranking([9, 5, *[0] * 10]), "bar", ["shop", "sales"], bars=12).readability == 1


def test_a_column_dwarfed_by_another_cannot_be_compared():
    frame = ranking(np.arange(1, 9) * 1e6).assign(staff=np.arange(8) + 3.5)
    one = chart(frame, "bar", encoding={"x": "shop", "y": ["sales", "staff"]}, bars=8)
    assert one.verdict != "good" and one.legibility.startswith("8 of the 16 bars")


def test_number_columns_are_coloured_in_the_order_given():
    frame = ranking([3.5, 4, 5]).assign(tax=[2.5, 1, 2], costs=[1.5, 2, 3])
    given = ["tax", "sales", "costs"]
    traces = chart(frame, "bar", encoding={"x": "shop", "y": given}).figure().data
    assert [(t.name.lower(), t.marker.color) for t in traces] == list(
        zip(given, PALETTE, strict=False)
    )
    assert sorted(traces[0].y) == sorted(frame.tax)


def test_too_many_ordered_colours_are_counted_and_tuned_away():
    rows = [(day, month, 10.0 * at + day) for at, month in enumerate(MONTHS) for day in range(9)]
    frame = pd.DataFrame(rows, columns=["day", "month", "level"])
    roles = {"x": "day", "y": "level", "colour": "month"}
    crowded, tuned = (chart(frame, "line", encoding=roles, series=n) for n in (10, None))
    assert crowded.verdict != "good" and "colour blindness" in crowded.legibility
    assert tuned.verdict == "good"
    assert told_apart([trace.line.color for trace in tuned.figure().data]).all()


def test_panels_that_name_the_colours_need_no_legend(regions):
    roles = {"x": "step", "y": "sales", "colour": "region"}
    one = chart(regions, "line", encoding=roles, facet="region")
    assert one.title.count("region") == 1 and not one.figure().layout.showlegend


def test_a_line_has_one_scale_of_its_own_in_all_panels(regions):
    roles = {"x": "step", "y": ["sales", "margin"]}
    traces = chart(regions, "line", encoding=roles, facet="region", relative=True).figure().data
    assert [max(t.y) for t in traces if t.name == "Sales"] == pytest.approx([1, 0.1])


def test_a_histogram_that_is_flat_in_its_panel_is_not_good():
    weights = np.random.default_rng(0).normal(size=5000)
    frame = pd.DataFrame({"weight": weights, "kind": ["rare"] * 20 + ["usual"] * 4980})
    one = chart(frame, "histogram", ["weight"], facet="kind")
    assert one.verdict == "poor" and "rare" in one.legibility and "px high" in one.legibility


@pytest.mark.parametrize("length", [60, 75, 120, 400])
@pytest.mark.parametrize(("low", "high"), [(240, 114_000), (6e4, 1.3e9), (0.002, 0.9), (410, 460)])
def test_log_ticks_never_touch(low, high, length):
    axis = scale_axis(Scale("", low, high, log=True), length)
    places = np.log(np.array(axis["tickvals"]) / low) / np.log(high / low) * length
    labels = list(zip(places, map(text_width, axis["ticktext"]), strict=True))
    assert labels and all(
        a + wide / 2 + 4 < b - next_ / 2 for (a, wide), (b, next_) in pairwise(labels)
    )


def test_equal_values_are_not_said_to_spread():
    equal = pd.DataFrame({"price": [1.5] * 6})
    assert chart(equal, "histogram", ["price"]).legibility == "All rows lie in one bar."
