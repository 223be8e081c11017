import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from tests.pipeline.orders import ORDERS, REGIONS

DATA = recommender.read(ORDERS)


def offers(chart, **point):
    return {change.text: chart.changed(change).data.rows for change in chart.filters_at(point)}


def only_and_without(column, value):
    rows = int((ORDERS[column] == value).sum())
    return {f"Only {value}": rows, f"Without {value}": len(ORDERS) - rows}


def colours(chart):
    traces = chart.figure().data
    if chart.technique == "pie":
        return dict(zip(traces[0].labels, traces[0].marker.colors, strict=True))
    lines = chart.technique in ("line", "histogram")
    return {t.name: t.line.color if lines else t.marker.color for t in traces if t.name}


def test_a_bar_offers_its_group_and_its_colour():
    chart = recommender.chart(DATA, "bar", ["region", "channel"], orientation="horizontal")
    figure = chart.figure()
    region, channel = figure.layout.yaxis.ticktext[2], figure.data[1].name
    expected = only_and_without("region", region) | only_and_without("channel", channel)
    assert offers(chart, curveNumber=1, x=17, y=2) == expected
    assert offers(chart, curveNumber=1, legend=True) == only_and_without("channel", channel)


def test_a_slice_is_found_in_any_panel():
    chart = recommender.chart(DATA, "pie", ["region"], facet="channel")
    region = chart.figure().data[2].labels[1]
    assert offers(chart, curveNumber=2, pointNumber=1) == only_and_without("region", region)
    assert offers(chart, curveNumber=0, label=region, legend=True) == only_and_without(
        "region", region
    )


def test_other_and_missing_keep_the_rows_of_their_bars():
    chart = recommender.chart(DATA, "bar", ["customer"], bars=4, orientation="vertical")
    for at, rows in enumerate(chart.values()["count"]):
        expected = [rows, len(ORDERS) - rows][at == 4 :]
        assert [*offers(chart, curveNumber=0, x=at).values()] == expected


def test_leaving_out_two_values_makes_one_filter():
    chart = recommender.chart(DATA, "bar", ["region"], orientation="vertical")
    for _ in range(2):
        chart = chart.changed(chart.filters_at({"curveNumber": 0, "x": 0})[1])
    assert chart.spec.where == (("region", "not in", ("North", "East")),)


@given(
    st.dictionaries(
        st.sampled_from(["curveNumber", "x", "y", "label", "pointNumber"]),
        st.none()
        | st.floats()
        | st.integers(-1, 3)
        | st.text(max_size=2)
        | st.lists(st.integers()),
    )
)
def test_any_point_gives_offers_in_pairs(point):
    for technique in ("bar", "pie"):
        assert len(recommender.chart(DATA, technique, ["region"]).filters_at(point)) in (0, 2)


@pytest.mark.parametrize(
    ("technique", "columns"),
    [
        ("bar", ["channel", "region"]),
        ("line", ["day", "sales", "region"]),
        ("scatter", ["sales", "profit", "region"]),
        ("histogram", ["sales", "region"]),
        ("pie", ["region", "sales"]),
    ],
)
@given(kept=st.sets(st.sampled_from(REGIONS), min_size=1))
def test_a_category_keeps_its_colour(technique, columns, kept):
    before = colours(recommender.chart(DATA, technique, columns))
    after = colours(recommender.chart(DATA, technique, columns, where=[("region", "in", kept)]))
    assert after and after.items() <= before.items()


def test_the_leaders_of_many_keep_their_colours_in_a_wide_table():
    sizes = np.random.default_rng(1).permutation(30) * 100 + 100
    years = {str(year): sizes + year for year in range(2015, 2021)}
    data = recommender.read(pd.DataFrame({"land": [f"land {n}" for n in range(30)], **years}))
    chart = recommender.chart(data, "line", ["land", *years])
    before = colours(chart)
    without_first = chart.filters_at({"curveNumber": 0, "legend": True})[1]
    after = colours(chart.changed(without_first))
    assert len(set(after.values())) == len(after) == 8
    assert len(after.items() & before.items()) == 7


def test_an_ordered_category_keeps_its_place_on_the_ramp():
    asked = {"columns": ["sales", "profit", "weekday"], "derive": {"weekday": "weekday([day])"}}
    before = colours(recommender.chart(DATA, "scatter", **asked))
    where = [("weekday", "in", ["Tuesday", "Sunday"])]
    assert (
        colours(recommender.chart(DATA, "scatter", where=where, **asked)).items() < before.items()
    )


@pytest.mark.parametrize("step", ["D", "MS", "250ms"])
def test_a_bar_of_one_time_keeps_its_rows(step):
    times = pd.date_range("2024-01-01", periods=3, freq=step).repeat([2, 3, 4])
    chart = recommender.chart(pd.DataFrame({"at": times}), "bar", ["at"], orientation="vertical")
    assert [*offers(chart, curveNumber=0, x=1).values()] == [3, 6]


@pytest.mark.parametrize(
    ("technique", "clicked"),
    [
        ("cluster_scatter", {"selected": 1}),
        ("projection", {"row": 3, "selection": "0,1,0,1"}),
        ("hierarchical_projection", {"focus": "1"}),
    ],
)
def test_a_click_into_a_layout_is_dropped_when_the_filters_change(technique, clicked):
    data, where = recommender.read(ORDERS.dropna().head(80)), [("region", "!=", "West")]
    chart = recommender.chart(data, technique, ["sales", "profit"], **clicked)
    assert chart.changed(recommender.Change(where=[])).given == clicked
    assert chart.changed(recommender.Change(where=where)).given == {}
    assert recommender.chart(data, chart.spec, where=where).given == {}
    assert recommender.chart(data, chart.spec, where=where, **clicked).given == clicked
