"""What a question's words become. The numbers are checked against pandas."""

import json

import numpy as np
import pandas as pd
import pytest

import recommender
from tests.asking import corpus as typed
from tests.asking import tables

SHOP, STAFF, WORLD = tables.shop(), tables.staff(), tables.countries()
DATA = {
    "shop": recommender.read(SHOP),
    "staff": recommender.read(STAFF),
    "world": recommender.read(WORLD),
    "wide": recommender.read(tables.wide_countries()),
}
DAY, JOB = "Order Date", "How satisfied are you with your job?"


def first(table, text, **more):
    result = recommender.ask(DATA[table], text, **more)
    assert result.recommended, result.notes
    return result.recommended[0]


def written(chart):
    """Its technique, its columns in the order of their roles, and its aggregate."""
    aggregate = chart.params.get("aggregate")
    return " | ".join(filter(None, [chart.technique, ", ".join(chart.columns), aggregate]))


@pytest.mark.parametrize(
    ("table", "text", "expected"),
    [
        ("shop", "average price by region", "bar | Region, Unit Price | mean"),
        ("shop", "revenue per month", "line | Order Date, Sales | sum"),
        ("shop", "slaes by regoin", "bar | Region, Sales | sum"),
        ("shop", "avrage profit by categories", "bar | Category, Profit | mean"),
        ("shop", "units sold by shipping method", "bar | Ship Mode, Quantity | sum"),
        ("shop", "sales by product category", "bar | Category, Sales | sum"),
        ("shop", "highest price by category", "bar | Category, Unit Price | max"),
        ("shop", "which region has the highest sales?", "bar | Region, Sales | sum"),
        ("shop", "median sales by segment", "bar | Segment, Sales | median"),
        ("shop", "orders over time", "line | Order Date | count"),
        ("shop", "number of orders by ship mode", "bar | Ship Mode | count"),
        ("shop", "how many customers per region", "bar | Region, Customer Name | distinct"),
        ("shop", "sales and profit by region", "bar | Region, Sales, Profit | sum"),
        ("shop", "profit per unit by city", "bar | City, Profit, Quantity | ratio"),
        ("shop", "cumulative sales", "line | Order Date, Sales | running_total"),
        ("shop", "sales by ship date", "line | Ship Date, Sales | sum"),
        ("shop", "sales by day of the week", "bar | Order Date, Sales | sum"),
        ("shop", "share of sales by segment", "pie | Segment, Sales"),
        ("shop", "distribution of profit", "histogram | Profit"),
        ("shop", "distribution of price by category", "box | Category, Unit Price"),
        ("shop", "boxplot of profit by segment", "box | Segment, Profit"),
        ("shop", "treemap of sales by region and city", "treemap | Region, City, Sales"),
        ("shop", "total sales", "number | Sales | sum"),
        ("staff", "weight against height", "scatter | height_cm, weight_kg"),
        ("staff", "height on the y axis, age on the x axis", "scatter | age, height_cm"),
        ("staff", "pay vs experience", "scatter | years_of_experience, annualSalary"),
        ("staff", "job satisfaction by team", f"bar | team, {JOB} | mean"),
        ("staff", "attrition rate by overtime", "bar | OverTime, Attrition | count"),
        ("staff", "heaviest team", "bar | team, weight_kg | mean"),
        ("world", "life expectancy in France", "line | year, lifeExp | mean"),
        ("world", "gdp per capita vs life expectancy", "scatter | lifeExp, gdpPercap"),
        ("world", "map of life expectancy", "choropleth | country, lifeExp | mean"),
        ("wide", "population by country in 2005", "bar | country, 2005 | mean"),
    ],
)
def test_words_find_their_columns_and_their_chart(table, text, expected):
    assert written(first(table, text)) == expected


@pytest.mark.parametrize(
    ("words", "kept"),
    [
        ("in 2024", SHOP[DAY].dt.year == 2024),
        ("for 2022 and 2024, for toys", (SHOP[DAY].dt.year != 2023) & (SHOP.Category == "Toys")),
        ("not in 2022", SHOP[DAY].dt.year != 2022),
        ("after 2022", SHOP[DAY] >= "2023"),
        ("until 2023", SHOP[DAY] < "2024"),
        ("since March", SHOP[DAY] >= "2024-03"),
        ("since December", SHOP[DAY] >= "2023-12"),
        ("in Q2 2023", SHOP[DAY].between("2023-04-01", "2023-06-30")),
        ("in the third quarter of 2022", SHOP[DAY].between("2022-07-01", "2022-09-30")),
        ("between Nov and February 2023", SHOP[DAY].between("2022-11-01", "2023-02-28")),
        ("from 2023-03-05 to 2023-03-09", SHOP[DAY].between("2023-03-05", "2023-03-09")),
        ("before 15th of March 2022", SHOP[DAY] < "2022-03-15"),
        ("on March 3, 2023", SHOP[DAY] == "2023-03-03"),
        ("in the last 3 months", SHOP[DAY] >= "2024-09"),
        ("last month", SHOP[DAY].between("2024-10-01", "2024-10-31")),
        ("last year", SHOP[DAY].dt.year == 2023),
        ("this year", SHOP[DAY].dt.year == 2024),
        ("with ship date after 2023", SHOP["Ship Date"] >= "2024"),
        ("for furniture", SHOP.Category == "Furniture"),
        ("in New York", SHOP.City == "New York"),
        ("in York", SHOP.City == "York"),
        ("except Leeds, York and Bath", ~SHOP.City.isin(["Leeds", "York", "Bath"])),
        ("where region is not West", SHOP.Region != "West"),
        ("for first class", SHOP["Ship Mode"] == "First Class"),
        ("for article 17", SHOP.Product == "Article 17"),
        ("for order A-12999", SHOP["Order ID"] == "A-12999"),
        ('where product contains "7"', SHOP.Product.str.contains("7")),
        ("where discount is above 10%", SHOP.Discount > 0.1),
        ("with sales over 1.2k", SHOP.Sales > 1_200),
        ("with sales of at least 1,500", SHOP.Sales >= 1_500),
        ("where profit < -5", SHOP.Profit < -5),
        ("with price between 20 and 50", SHOP["Unit Price"].between(20, 50)),
        ("where quantity is 3", SHOP.Quantity == 3),
        ("with 6 or more units", SHOP.Quantity >= 6),
    ],
)
def test_filters_keep_the_rows_that_pandas_keeps(words, kept):
    result = recommender.ask(DATA["shop"], f"total sales by segment {words}")
    assert result.recommended and not result.interpretation.unused, result.notes
    drawn = result.recommended[0].values().groupby("Segment", observed=True).Sales.sum()
    assert drawn.to_dict() == pytest.approx(SHOP[kept].groupby("Segment").Sales.sum().to_dict())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("top 10 products by sales", SHOP.groupby("Product").Sales.sum().nlargest(10)),
        ("bottom five cities by profit", SHOP.groupby("City").Profit.sum().nsmallest(5)),
        ("3 cheapest products", SHOP.groupby("Product")["Unit Price"].mean().nsmallest(3)),
        ("top products", SHOP.groupby("Product").Sales.sum().nlargest(10)),
        ("top 4 products by average profit", SHOP.groupby("Product").Profit.mean().nlargest(4)),
        (
            "top 3 cities by sales in 2023",
            SHOP[SHOP[DAY].dt.year == 2023].groupby("City").Sales.sum().nlargest(3),
        ),
    ],
)
def test_the_top_and_the_bottom_are_those_of_pandas(text, expected):
    values = first("shop", text).values()
    assert dict(values.itertuples(index=False)) == pytest.approx(expected.to_dict())


def test_one_number_can_rank_and_another_be_shown():
    leaders = SHOP.groupby("Product").Sales.sum().nlargest(5).index
    values = first("shop", "profit of the top 5 products by sales").values()
    expected = SHOP.groupby("Product").Profit.sum()[leaders].to_dict()
    assert dict(values.itertuples(index=False)) == pytest.approx(expected)


def test_a_panel_is_ranked_in_its_latest_period_and_not_summed_over_all():
    expected = WORLD[WORLD.year == 2020].set_index("country")["pop"].nlargest(5).to_dict()
    for table in ("world", "wide"):
        values = first(table, "top 5 countries by population").values()
        assert dict(values.itertuples(index=False)) == pytest.approx(expected)


def test_the_total_of_a_level_is_that_of_the_latest_period():
    total = first("world", "total population").values()["pop"].iloc[0]
    assert total == WORLD[WORLD.year == 2020]["pop"].sum()


def test_guides_are_asked_for_and_removed():
    chart = first("shop", "monthly sales with a trend line and a target of 50k")
    assert (chart.params["trend"], chart.params["target"]) == ("straight", 50_000)
    assert first("shop", "remove the trend line", chart=chart).params["trend"] == "none"


def test_years_that_are_compared_get_a_line_each():
    values = first("shop", "monthly sales 2022 vs 2023").values()
    march = SHOP[SHOP[DAY].dt.month == 3].groupby(SHOP[DAY].dt.year).Sales.sum()
    drawn = values[values.month == "March"].Sales
    assert sorted(drawn) == pytest.approx(sorted(march[[2022, 2023]]))


def test_units_of_time_colours_and_panels():
    assert first("shop", "quarterly profit").params["unit"] == "quarter"
    assert first("shop", "monthly sales by category").spec.encoding["colour"] == ("Category",)
    assert first("staff", "weight against height, one panel per team").spec.facet == "team"
    assert first("staff", "age vs height coloured by team").spec.encoding["colour"] == ("team",)
    assert first("staff", "histogram of age with 9 bins").params["bins"] == 9
    compared = first("world", "life expectancy of France, Japan and the UK since 2000")
    assert set(compared.values().country) == {"France", "Japan", "United Kingdom"}
    assert first("wide", "France and Spain since 2010").spec.encoding["periods"][0] == "2010"


@pytest.mark.parametrize(
    "text",
    [
        "promedio de Sales por Region",
        "média de Sales por Region",
        "Sales moyenne par Region",
        "durchschnittlicher Umsatz nach Region",
        "media di Sales per Region",
        "gemiddelde Sales per Region",
        "genomsnittlig Sales per Region",
        "gennemsnitlig Sales pr. Region",
        "Sales keskiarvo Region mukaan",
        "średnia Sales według Region",
        "průměr Sales podle Region",
        "среднее Sales по Region",
        "Region bazında ortalama Sales",
        "rata-rata Sales menurut Region",
        "按Region的平均Sales",
        "Region別の平均Sales",
        "Region별 평균 Sales",
    ],
)
def test_the_common_words_of_other_languages(text):
    result = recommender.ask(DATA["shop"], text)
    assert written(result.recommended[0]) == "bar | Region, Sales | mean"
    assert not result.interpretation.unused


def test_names_in_a_script_without_spaces():
    frame = SHOP[[DAY, "Region", "Sales"]].set_axis(["日期", "地区", "销售额"], axis=1)
    assert (
        written(recommender.ask(frame, "销售额趋势").recommended[0]) == "line | 日期, 销售额 | sum"
    )
    assert len(recommender.ask(frame, "销售额前3名地区").recommended[0].values()) == 3


@pytest.mark.parametrize(
    ("table", "text", "named"),
    [
        ("shop", "happiness by region", "happiness"),
        ("shop", "average temperature by region", "temperature"),
        ("shop", "sales by planet", "planet"),
        ("shop", "sales by region in Atlantis", "Atlantis"),
        ("shop", "refunds over time", "refunds"),
        ("shop", "what is the weather tomorrow", "weather"),
        ("shop", "sales in 1999 by region", "No row is left"),
        ("shop", "average city by region", "not read as numbers"),
        ("shop", "map of sales", "cannot show"),
        ("shop", "", "no column"),
        ("staff", "salary over the years", "no dates"),
        ("world", "population by calendar month", "year"),
    ],
)
def test_what_cannot_be_read_gives_no_chart_and_three_questions_that_can(table, text, named):
    result = recommender.ask(DATA[table], text)
    assert not result.recommended and named in result.interpretation.refusal
    assert len(result.interpretation.suggestions) == 3
    for question in result.interpretation.suggestions:
        other = recommender.ask(DATA[table], question)
        assert other.recommended and not other.interpretation.unused


def test_a_real_word_is_no_slip_for_another():
    assert not recommender.ask(STAFF.drop(columns="height_cm"), "height by team").recommended


def test_guesses_and_unused_words_are_told():
    result = recommender.ask(DATA["shop"], "revenue by region, nicely formatted")
    assert result.interpretation.unused == ("nicely formatted",)
    assert result.notes == ("“revenue” is read as Sales.", "Not used: “nicely formatted”.")
    described = json.loads(json.dumps(result.to_dict()))
    assert described["interpretation"]["unused"] == ["nicely formatted"]


def test_an_ambiguous_word_gives_questions_for_its_other_meanings():
    result = recommender.ask(DATA["shop"], "office sales by region")
    (other,) = result.interpretation.alternatives
    both = result.recommended[0], first("shop", other.question)
    assert {chart.spec.where[0].value for chart in both} == {"Home Office", "Office Supplies"}
    frame = SHOP.rename(columns={"Sales": "Net value", "Profit": "Net gain"})
    result = recommender.ask(frame, "net by region")
    (other,) = result.interpretation.alternatives
    both = result.recommended[0], recommender.ask(frame, other.question).recommended[0]
    assert {chart.columns[1] for chart in both} == {"Net value", "Net gain"}


def test_a_named_chart_that_is_unreadable_keeps_its_place_beside_a_better_one():
    named, better = recommender.ask(DATA["shop"], "pie chart of sales by product").recommended
    assert (named.technique, named.verdict) == ("pie", "poor")
    assert (better.technique, better.verdict, better.columns) == ("bar", "good", named.columns)


def test_a_named_chart_that_cannot_show_the_columns_says_so():
    result = recommender.ask(DATA["shop"], "scatterplot of region and segment")
    assert result.recommended[0].technique == "bar" and "cannot show" in result.notes[0]


def test_an_answer_is_checked_and_what_was_asked_is_not_repaired_away():
    summed = first("world", "total life expectancy by continent")
    assert summed.params["aggregate"] == "sum" and summed.warnings
    towns = pd.DataFrame({"town": [*"ABCDE", "Total"], "sales": [5, 9, 2, 7, 4, 27]})
    (chart,) = recommender.ask(towns, "top 2 towns by sales").recommended
    assert set(chart.values().town) == {"B", "D"}


def test_an_answer_is_an_ordinary_specification():
    chart = first("shop", "sales by weekday in 2023", size=(500, 300))
    again = recommender.chart(DATA["shop"], chart.spec)
    assert again.size == (500, 300) and again.values().equals(chart.values())


def test_filters_in_force_stay():
    rows = DATA["shop"].where(("Region", "==", "West"))
    chart = recommender.ask(rows, "sales by city", where=[("Quantity", ">", 4)]).recommended[0]
    kept = SHOP[(SHOP.Region == "West") & (SHOP.Quantity > 4)]
    assert chart.values().Sales.sum() == pytest.approx(kept.Sales.sum())


def test_a_rare_value_among_many_is_found():
    names = [f"Lot {at}" for at in range(30_000)] + ["Lot 7"] * 30_000
    frame = pd.DataFrame({"lot": names, "bids": np.arange(60_000) / 4, "hall": ["A", "B"] * 30_000})
    chart = recommender.ask(frame, "total bids by hall for lot 29998").recommended[0]
    assert chart.values().bids.tolist() == [29_998 / 4]


def test_most_requests_that_people_typed_get_their_chart(corpus):
    missed, asked = typed.misses(corpus / "questions", in_steps=False)
    assert len(asked) == 290 and len(missed) <= 0.15 * len(asked)


def test_requests_in_steps_work_as_refinements(corpus):
    missed, asked = typed.misses(corpus / "questions", in_steps=True)
    assert len(asked) == 20 and len(missed) <= 0.15 * len(asked)
