"""A few words change a chart as the whole question would have made it."""

import pytest

import recommender
from tests.asking import tables

SHOP, STAFF = recommender.read(tables.shop()), recommender.read(tables.staff())


def after(data, *steps):
    chart = None
    for text in steps:
        result = recommender.ask(data, text, chart=chart)
        assert result.recommended, result.notes
        chart = result.recommended[0]
    return chart


@pytest.mark.parametrize(
    ("start", "steps", "whole"),
    [
        ("sales by city", "only furniture", "furniture sales by city"),
        ("sales by city", "only toys | only garden", "garden sales by city"),
        ("toys sales by city in 2023", "all categories", "sales by city in 2023"),
        ("toys sales by city in 2023", "remove the filters", "sales by city"),
        ("sales by city", "since 2023 | until 2023", "sales by city in 2023"),
        ("sales by city", "above 900", "total sales by city with sales above 900"),
        ("sales by city", "average", "average sales by city"),
        ("sales by city", "profit instead", "profit by city"),
        ("sales by city", "add profit", "sales and profit by city"),
        ("sales by city", "by segment", "sales by segment"),
        ("sales by city", "split by segment", "sales by city and segment"),
        ("sales by city and segment", "remove segment", "sales by city"),
        ("sales by city", "top 3", "top 3 cities by sales"),
        ("top 3 cities by sales", "only toys", "top 3 cities by sales for toys"),
        ("top 3 cities by sales", "profit instead", "top 3 cities by profit"),
        ("sales by region", "as a pie", "pie of sales by region"),
        ("sales by region", "as a line", "sales over time by region"),
        ("sales by region", "per quarter", "quarterly sales by region"),
        ("weekly sales", "per month", "monthly sales"),
        ("monthly sales", "by region", "monthly sales by region"),
        ("monthly sales", "one panel per region | no panels", "monthly sales"),
        ("quarterly sales", "as bars", "bar chart of sales per quarter"),
        ("sales by city", "average profit by segment", "average profit by segment"),
    ],
)
def test_steps_lead_where_the_whole_question_does(start, steps, whole):
    stepped, direct = after(SHOP, start, *steps.split("|")), after(SHOP, whole)
    assert (stepped.technique, stepped.columns) == (direct.technique, direct.columns)
    assert stepped.values().equals(direct.values())


def test_the_parts_of_a_scatterplot():
    steps = "weight vs height", "colour by team", "swap the axes", "size by salary"
    roles = {role: names[0] for role, names in after(STAFF, *steps).spec.encoding.items()}
    assert roles == {"x": "weight_kg", "y": "height_cm", "colour": "team", "size": "annualSalary"}


def test_a_filter_keeps_the_settings_labels_and_size_of_any_chart():
    base = recommender.chart(
        SHOP, "treemap", ["Region", "City", "Sales"], (500, 400), gap=4, labels={"title": "Ours"}
    )
    for given in (base, base.spec):
        (chart,) = recommender.ask(SHOP, "only toys", chart=given).recommended
        assert chart.spec == base.spec.changed(
            recommender.Change(where=[("Category", "==", "Toys")])
        )


def test_words_that_change_nothing_say_so():
    base = after(SHOP, "sales by city")
    assert not recommender.ask(SHOP, "banana", chart=base).recommended
    assert not recommender.ask(SHOP, "only Atlantis", chart=base).recommended
    assert "as it is" in recommender.ask(SHOP, "as bars", chart=base).notes[0]
