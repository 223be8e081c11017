"""No "not", "or" or comparison is dropped or turned round. Rows are checked against pandas."""

import pandas as pd
import pytest

import recommender
from tests.asking import tables

SHOP = tables.shop(900)
SHOP = SHOP.assign(Returned=SHOP.index.map(lambda at: "No" if at % 3 else "Yes"))
SHOP = SHOP.assign(Size=[*"SML"] * 300, parcel_g=SHOP.index * 7.5)
DATA = recommender.read(SHOP)
YEAR, TOYS, LEEDS = SHOP["Order Date"].dt.year, SHOP.Category == "Toys", SHOP.City == "Leeds"
NORTH = SHOP.City.isin(["Leeds", "York"])


def answer(text, data=DATA, **more):
    result = recommender.ask(data, text, **more)
    assert result.recommended, result.notes
    return result.recommended[0]


@pytest.mark.parametrize(
    ("words", "kept"),
    [
        ("for everything but toys", ~TOYS),
        (", neither Leeds nor York", ~NORTH),
        (", not including Leeds or York", ~NORTH),
        ("except in Leeds and in York", ~NORTH),
        ("except toys and Leeds", ~TOYS & ~LEEDS),
        ("without toys, for Leeds", ~TOYS & LEEDS),
        (", not toys but garden", SHOP.Category == "Garden"),
        ("for customers who didn't travel by first class", SHOP["Ship Mode"] != "First Class"),
        (", exclude orders with discount above 10%", SHOP.Discount <= 0.1),
        ("not before 2023", YEAR >= 2023),
        ("where size != 'S'", SHOP.Size != "S"),
        (", not returned", SHOP.Returned == "No"),
        (", only returned", SHOP.Returned == "Yes"),
        (", profit < 50 and quantity > 2", (SHOP.Profit < 50) & (SHOP.Quantity > 2)),
        ("with parcel above 4 kg", SHOP.parcel_g > 4_000),
    ],
)
def test_the_rows_are_those_that_were_meant(words, kept):
    chart = answer(f"total sales by segment {words}")
    assert list(chart.columns) == ["Segment", "Sales"]
    assert chart.values().Sales.sum() == pytest.approx(SHOP[kept].Sales.sum())


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("sales by city for toys or profit above 30", "“or”"),
        ("sales by city where profit < 5 or profit > 90", "“or”"),
        ("sales by city with profit not between 10 and 30", "not between"),
        ("sales by city not from 2022 to 2023", "not from"),
        ("sales by city excluding postage in 2023", "excluding postage"),
        ("sales by city without discount", "without discount"),
        ("sales by city, excluding the top 2", "excluding"),
        ("sales by city with above average profit", "above average"),
        ("top 10% of products by sales", "top 10%"),
        ("number of orders by city, under 30", "under 30"),
        ("5 tallest products", "tallest"),
    ],
)
def test_what_no_filter_expresses_is_refused(text, named):
    result = recommender.ask(DATA, text)
    assert not result.recommended and named in result.interpretation.refusal


def test_a_list_replaces_a_filter_and_only_a_leading_and_widens_it():
    base = answer("sales by segment in Hull")
    for words, cities in [("only Leeds and York", {"Leeds", "York"}), ("and Ely", {"Hull", "Ely"})]:
        assert set(answer(words, chart=base).spec.where[0].value) == cities


def test_the_size_of_a_ranking_may_stand_apart():
    expected = SHOP.groupby("City").Profit.sum().nsmallest(3).index
    assert set(answer("which 3 cities have the lowest profit").values().City) == set(expected)


def test_groups_of_countries_are_not_among_the_top_countries():
    latest = tables.countries().query("year == 2020")[["country", "pop"]]
    blocs = {"World": 1, "High income": 0.6, "Low & middle income": 0.4, "OECD members": 0.5}
    totals = pd.DataFrame(
        {"country": [*blocs], "pop": [x * latest["pop"].sum() for x in blocs.values()]}
    )
    chart = answer("top 3 countries by population", pd.concat([latest, totals]))
    assert set(chart.values().country) == set(latest.nlargest(3, "pop").country)


def test_a_month_that_the_data_lacks_is_the_nearest_one():
    january = SHOP[SHOP["Order Date"] < "2022-02"]
    chart = answer("total sales between Jan 15 and Feb 15", january)
    expected = january[january["Order Date"] >= "2022-01-15"].Sales.sum()
    assert chart.values().Sales.sum() == pytest.approx(expected)


def test_an_open_band_is_found_by_its_comparison():
    frame = tables.staff().assign(age=["18-29", "30-44", "45-60", "> 60"] * 100)
    chart = answer("number of people by team, over 60", frame)
    assert [(one.column, one.value) for one in chart.spec.where] == [("age", "> 60")]


def test_words_without_their_usual_sense_name_no_column():
    assert not recommender.ask(DATA, "sales by department").recommended
    frame = tables.staff().assign(method=["Cash", "Card"] * 200)
    assert "annualSalary" not in answer("how many were paid in cash, by team", frame).columns
    assert "blank" in recommender.ask(DATA, "sales by city, blank").interpretation.unused
