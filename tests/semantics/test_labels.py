import numpy as np
import pandas as pd
import pytest

import recommender
from recommender import ChartfitError


def table(*names, **options):
    return recommender.read(pd.DataFrame({name: [1.5, 20.25, 7.5] for name in names}), **options)


@pytest.mark.parametrize(
    ("name", "caption", "phrase"),
    [
        ("body_mass_g", "Body mass (g)", "body mass"),
        ("lifeExp", "Life exp", "life exp"),
        ("gdpPercap", "GDP percap", "GDP percap"),
        ("co2_per_km", "CO2 per km", "CO2 per km"),
        ("mpg", "MPG", "MPG"),
        ("Sepal.Length", "Sepal length", "sepal length"),
        ("UNIT_PRICE", "Unit price", "unit price"),
        ("salary_in_usd", "Salary (USD)", "salary"),
        ("gdp_million_usd", "GDP million USD", "GDP million USD"),
        ("pop_m", "Pop m", "pop m"),
        ("Expense Area", "Expense Area", "expense area"),
        ("Revenue ($)", "Revenue ($)", "revenue"),
        ("United_Kingdom", "United Kingdom", "United Kingdom"),
        ("ChinaSales", "China sales", "China sales"),
        ("Anzahl", "Anzahl", "Anzahl"),
        ("How old are you?", "How old are you?", "How old are you?"),
        *(
            (name, name, name)
            for name in ("x", "v12", "pH", "iPhone", "2019", "цена_товара", "人口")
        ),
    ],
)
def test_a_name_is_spelled_out(name, caption, phrase):
    (column,) = table(name).columns
    assert (column.name, column.caption, column.phrase) == (name, caption, phrase)


def test_two_columns_never_share_a_label():
    random = np.random.default_rng(0)
    spellings = ["unit_price", "unitPrice", "Unit price", "UNIT_PRICE", "unit.price", "Unit Price"]
    spellings += ["unit_price_usd", "unit_price_eur", "Unit price (USD)", "unit price"]
    for _ in range(25):
        names = random.choice(spellings, 5, replace=False).tolist()
        data = table(*names).derive(Unit_Price=f"[{names[0]}] * 2")
        assert len({c.caption for c in data.columns}) == len({c.phrase for c in data.columns}) == 6


def test_fractions_are_not_called_percent():
    frame = pd.DataFrame({"won_pct": [0.2, 0.5, 0.7], "lost_pct": [20.5, 50, 70]})
    assert [column.shown_unit for column in recommender.read(frame).columns] == ["", "%"]


def orders(key="order_id", repeat=1):
    return pd.DataFrame(
        {
            key: [f"A{at // repeat:03}" for at in range(40)],
            "sales_region": ["North", "South", "North", "East"] * 10,
            "order_date": pd.date_range("2024-01-01", periods=40, freq="9D"),
            "net_usd": np.arange(40) * 100.5,
            "tax_usd": np.arange(40) * 7.5,
        }
    )


def test_a_label_reaches_the_chart_and_its_code_but_not_its_values():
    data = recommender.read(orders(), labels={"net_usd": "Takings"})
    chart = recommender.chart(
        data, "bar", ["sales_region", "net_usd"], where=[("tax_usd", ">", 0)], aggregate="mean"
    )
    figure = chart.figure()
    assert chart.title == "Average takings by sales region"
    assert "East<br>&#36;2,110" in figure.data[0].hovertext
    assert "Only 39 of 40 orders: tax (USD) is above 0." in chart.alt_text
    assert (figure.layout.xaxis.title.text, figure.layout.yaxis.tickprefix) == ("Sales region", "$")
    assert figure.data[0].text[0] == "$2,110"
    assert chart.columns == list(chart.values()) == ["sales_region", "net_usd"]
    assert "labels={'net_usd': 'Takings'}" in recommender.to_code(chart)


@pytest.mark.parametrize(
    ("technique", "first"),
    [("line", "order_date"), ("area", "order_date"), ("bar", "sales_region")],
)
def test_columns_in_a_legend_have_labels_there_and_names_in_the_values(technique, first):
    chart = recommender.chart(
        orders(), technique, encoding={"x": first, "y": ["net_usd", "tax_usd"]}
    )
    assert {"Net (USD)", "Tax (USD)"} <= {trace.name for trace in chart.figure().data}
    assert set(chart.values()["column"]) == {"net_usd", "tax_usd"}


def test_no_technique_shows_a_raw_name():
    random = np.random.default_rng(1)
    frame = pd.DataFrame({f"raw_{n}": random.normal(9, 1, 60) for n in ("one", "two", "three")})
    frame = frame.assign(raw_kind=[*"abc"] * 20, raw_sort=[*"pq"] * 30, raw_side=[*"uuvv"] * 15)
    data, drawn = recommender.read(frame), 0
    for technique in recommender.all_techniques():
        try:
            chart = recommender.chart(data, technique.name)
        except ChartfitError:
            continue
        drawn += 1
        said = chart.figure().to_json() + chart.why + chart.title
        assert "raw_" not in said, technique.name
    assert drawn > 12


@pytest.mark.parametrize(
    ("frame", "options", "rows"),
    [
        (orders(), {}, "orders"),
        (orders("PersonID"), {}, "people"),
        (orders(repeat=2), {}, "rows"),
        (orders("id"), {}, "rows"),
        (orders(repeat=2), {"rows_are": "order lines"}, "order lines"),
    ],
)
def test_rows_are_named_only_where_that_is_certain(frame, options, rows):
    data = recommender.read(frame, **options)
    assert (
        recommender.chart(data, "bar", "sales_region").title == f"Number of {rows} by sales region"
    )


def test_labels_can_be_given_later_and_faults_are_told():
    data = recommender.read(table("a_b", "c_d", labels={"a_b": "First"}), labels={"cd": "Second"})
    assert [column.caption for column in data.columns] == ["First", "C d"]
    assert data.notes[-1].endswith("no such column. Did you mean “c_d”?")
    with pytest.raises(ChartfitError, match="Two columns would be labelled"):
        table("a", "b", labels={"a": "b"})


@pytest.mark.parametrize(
    ("name", "opening"),
    [
        ("sales", "Total sales are"),
        ("sales_of_tea", "Total sales of tea are"),
        ("profit", "Total profit is"),
        ("bonus", "Total bonus is"),
        ("cost_of_orders", "Total cost of orders is"),
        ("United_States", "Total United States is"),
        ("vendas", "Total vendas is"),
    ],
)
def test_a_finding_agrees_with_its_subject(name, opening):
    frame = pd.DataFrame({"shop": list("abab"), name: [1.5, 2.5, 3.5, 9.5]})
    data = recommender.read(frame, roles={name: "amount"})
    assert recommender.chart(data, "bar", ["shop", name], aggregate="sum").finding.startswith(
        opening
    )


def test_a_renamed_column_is_described_suggested_and_asked_for_by_its_label():
    frame = pd.DataFrame(
        {"shop_area": list("abc") * 20, "rev": [at * 37 % 101 + 0.5 for at in range(60)]}
    )
    data = recommender.read(
        frame, labels={"rev": "Takings ($)"}, rows_are="orders", roles={"rev": "amount"}
    )
    sentence = recommender.understand(data).sentence
    assert "one order" in sentence and "Takings" in sentence and "rev" not in sentence
    question = recommender.suggest(data)[0]
    assert question == "total takings by shop area"
    assert set(recommender.ask(data, question).recommended[0].columns) == {"rev", "shop_area"}
