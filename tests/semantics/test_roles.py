"""Each column's role: from its values, from its name, or as the user states it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender.semantics.arithmetic import identities
from tests.semantics import tables

SEEDS = st.integers(0, 10_000)


def roles(frame, **options):
    return {column.name: column.role for column in recommender.read(frame, **options).columns}


@settings(max_examples=10)
@given(SEEDS)
def test_a_product_tells_quantity_price_and_amount_without_names(seed):
    frame = tables.orders(200, seed)[["Unit price", "Sales", "Quantity"]].set_axis([*"pqr"], axis=1)
    assert roles(frame) == {"p": "rate", "q": "amount", "r": "amount"}


@settings(max_examples=10)
@given(SEEDS, st.integers(2, 5))
def test_a_sum_of_columns_is_found_and_its_terms_add_up(seed, terms):
    values = np.random.default_rng(seed).uniform(1, 500, (60, terms + 1)).round(2)
    frame = pd.DataFrame(values, columns=[*"pqruvw"[: terms + 1]])
    frame["z"] = frame.iloc[:, :terms].sum(axis=1).round(2)
    (found,) = identities(recommender.read(frame))
    assert (found.form, found.result, found.terms) == ("sum", "z", (*"pqruv"[:terms],))
    assert [*roles(frame).values()] == ["amount"] * terms + ["measurement", "amount"]


@settings(max_examples=20)
@given(SEEDS, st.integers(8, 200))
def test_unrelated_numbers_have_no_identity(seed, rows):
    values = np.random.default_rng(seed).lognormal(4, 1, (rows, 6)).round(1)
    assert identities(recommender.read(pd.DataFrame(values, columns=[*"pqruvw"]))) == ()


@settings(max_examples=10)
@given(SEEDS)
def test_what_rises_within_each_group_is_a_running_total(seed):
    frame = tables.running(seed=seed).sample(frac=1, random_state=seed)
    assert roles(frame)["c"] == "running_total"
    frame["c"] = frame.sort_values("a").groupby("b")["c"].diff()
    assert roles(frame)["c"] == "measurement"


def test_yearly_growth_is_no_running_total():
    frame = pd.DataFrame({"Year": range(1980, 2020), "Sales": (1.1 ** np.arange(40)).round(2)})
    assert roles(frame)["Sales"] == "amount"


def test_a_figure_repeated_on_every_row_of_its_group_does_not_add_up():
    frame = tables.orders()
    frame["Budget"] = frame["Department"].map(
        dict(zip(tables.TREES, range(900, 99, -70), strict=True))
    )
    assert not recommender.read(frame).column("Budget").adds_across


def test_the_one_number_beside_debit_and_credit_is_an_amount():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"p": rng.choice(["Soll", "Haben"], 80), "q": rng.uniform(1, 900, 80)})
    assert roles(frame)["q"] == "amount"


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("ingresos", "amount"),
        ("ventas por habitante", "rate"),
        ("Chiffre d'affaires", "amount"),
        ("Einwohner", "level"),
        ("população", "level"),
        ("Preço unitário", "rate"),
        ("Cumulative cases", "running_total"),
        ("销售额", "amount"),
        ("Latitude", "coordinate"),
        ("Blorp", "measurement"),
    ],
)
def test_names_decide_where_values_cannot(name, role):
    assert roles(pd.DataFrame({name: np.random.default_rng(0).uniform(2, 80, 50)}))[name] == role


def test_a_number_of_which_nothing_is_known_is_never_summed_unasked():
    frame = tables.orders()[["Order date", "Department", "Profit"]].rename(columns={"Profit": "q"})
    charts = [c for c in recommender.recommend(frame).recommended if "q" in c.columns]
    assert charts and all(chart.params.get("aggregate") != "sum" for chart in charts)


def test_a_stated_role_changes_the_first_chart():
    frame = tables.orders()[["Order date", "Department", "Profit"]].rename(columns={"Profit": "q"})
    first = recommender.recommend(recommender.read(frame, roles={"q": "amount"})).recommended[0]
    assert (first.technique, first.params["aggregate"]) == ("line", "sum")
    assert first.values()["q"].sum() == pytest.approx(frame["q"].sum())


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ({"Sales": "sum"}, "sum"),
        ({"Channel": "amount"}, "kind category"),
        ({"Salez": "rate"}, "Salez"),
    ],
)
def test_a_role_that_cannot_be_is_refused(stated, cause):
    with pytest.raises(recommender.ChartfitError, match=cause):
        recommender.read(tables.orders(), roles=stated)


def test_a_level_is_taken_at_its_latest_and_not_summed_over_the_years():
    frame = tables.panel()
    shown = recommender.chart(frame, "bar", ["Union", "Population"]).values()
    last = frame[frame["Year"] == frame["Year"].max()].groupby("Union")["Population"].sum()
    assert dict(shown.to_numpy()) == last.to_dict()
