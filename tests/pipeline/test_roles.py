from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender import ChartfitError
from tests.pipeline.orders import ORDERS

DATA = recommender.read(ORDERS)
BASIC = ["bar", "line", "scatter", "histogram", "box", "heatmap", "pie", "density"]


@pytest.mark.parametrize("columns", [["region", "channel"], ["channel", "region"]])
def test_a_heat_map_keeps_the_order_of_its_columns(columns):
    chart = recommender.chart(DATA, "heatmap", columns)
    assert chart.columns == columns and chart.figure().layout.xaxis.title.text.lower() == columns[0]


def test_roles_by_hand_overrule_the_techniques_own():
    chart = recommender.chart(DATA, "scatter", ["day", "sales"], encoding={"size": "profit"})
    assert dict(chart.spec.encoding) == {"x": ("day",), "y": ("sales",), "size": ("profit",)}
    assert chart.title.endswith("sized by profit")
    turned = recommender.chart(DATA, "scatter", encoding={"x": "sales", "y": "day"})
    assert turned.figure().layout.yaxis.type == "date"


def test_a_swap_takes_settings_and_titles_along():
    chart = recommender.chart(DATA, "scatter", ["sales", "profit"], log_x=True, labels={"x": "In"})
    swapped = chart.changed(chart.swap)
    assert swapped.columns == ["profit", "sales"] and swapped.given == {"log_y": True}
    assert swapped.figure().layout.yaxis.title.text == "In"
    assert swapped.changed(swapped.swap).spec == chart.spec
    bars = recommender.chart(DATA, "bar", ["region"])
    assert bars.changed(bars.swap).params["orientation"] != bars.params["orientation"]


def test_a_column_that_has_another_role_changes_places():
    chart = recommender.chart(DATA, "bar", ["region", "channel", "sales"])
    assert chart.changed(chart.with_role("x", "channel")).columns == ["channel", "region", "sales"]
    assert chart.changed(chart.with_role("colour", None)).columns == ["region", "sales"]


def test_the_aggregate_follows_the_roles():
    chart = recommender.chart(DATA, "bar", ["region", "profit"], aggregate="max")
    margin = chart.changed(chart.with_role("per", "sales"))
    assert margin.title == "Profit as a share of sales by region"
    assert chart.changed(chart.with_role("y", "customer")).params["aggregate"] == "distinct"


@settings(max_examples=120)
@given(st.sampled_from(BASIC), st.data())
def test_any_choice_that_a_page_offers_gives_a_chart_or_a_refusal(technique, draw):
    chart = recommender.chart(DATA, technique, size=(500, 400))
    for _ in range(3):
        role = draw.draw(st.sampled_from(chart.roles))
        picked = draw.draw(st.lists(st.sampled_from(role.choices), max_size=min(role.most, 2)))
        changes = [chart.with_role(role.name, picked), chart.swap]
        changes += [recommender.Change(facet=name) for name in ("channel", "day")]
        changes += [
            recommender.Change({setting.name: value})
            for setting in chart.controls
            for value, _ in setting.choices
        ]
        with suppress(ChartfitError):
            chart = chart.changed(draw.draw(st.sampled_from([c for c in changes if c])))
    assert chart.figure().data and len(chart.values()) and "nan" not in chart.why.split()
    assert recommender.chart(DATA, chart.spec).to_dict()["metrics"] == chart.metrics


def test_no_swap_is_offered_for_totals_that_run_along_the_horizontal_axis():
    columns = ["day", "region", "sales"]
    assert recommender.chart(DATA, "heatmap", columns, aggregate="sum").swap
    assert recommender.chart(DATA, "heatmap", columns, aggregate="running_total").swap is None
