"""Tables from an office whose repeats and round numbers invite a wrong total."""

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender.semantics.totals import totals_of
from tests.ranking.misleading import PLACES, generator, panel


def dates(count):
    return np.datetime64("2023-01-01") + np.sort(generator(1).integers(0, 365, count))


def first_bars(frame, by):
    page = recommender.recommend(frame).recommended
    chart = next(c for c in page if c.technique == "bar" and by in c.spec.columns)
    return chart.values().set_index(by).iloc[:, 0].to_dict()


@pytest.mark.parametrize("parties", [3, 4])
def test_a_figure_repeated_for_each_party_makes_no_party_a_total(parties):
    frame = panel([*"wxyz"[:parties]], "Votes").rename(columns={"Year": "Party"})
    frame["Population"] = generator().integers(40_000, 60_000, len(PLACES)).repeat(parties)
    data = recommender.read(frame)
    assert not totals_of(data)
    assert not data.column("Population").adds_across


@pytest.mark.parametrize(
    "costs", [[5, 3, 2], [90, 50, 30, 20, 70, 45], [12, 40, 25, 15, 33, 8, 61, 19]]
)
def test_round_numbers_that_happen_to_add_up_are_no_total(costs):
    frame = pd.DataFrame({"Team": [*"abcdefgh"[: len(costs)]], "Cost": np.multiply(costs, 1_000)})
    assert not totals_of(recommender.read(frame))


def test_an_order_total_on_each_of_its_lines_is_not_summed():
    random = generator()
    order = random.integers(0, 80, 240)
    frame = pd.DataFrame({"Order ID": order + 1_000, "Date": dates(80)[order]})
    frame["Product"] = random.choice(PLACES, 240)
    frame["Order total"] = random.gamma(3, 40, 80).round(2)[order]
    frame["Line total"] = random.gamma(3, 10, 240).round(2)
    roles = recommender.understand(frame).roles
    assert (roles["Order total"], roles["Line total"]) == ("measurement", "amount")


def test_standing_payments_are_summed():
    payee = generator().integers(0, 5, 120)
    frame = pd.DataFrame({"Date": dates(120), "Payee": np.array(PLACES)[payee]})
    frame["Amount"] = np.array([900, 35, 13, 22, 210])[payee]
    assert first_bars(frame, "Payee") == frame.groupby("Payee").Amount.sum().to_dict()


@pytest.mark.parametrize("hours", ["Hours", "Horas", "Heures", "Stunden"])
def test_the_hours_of_a_timesheet_are_summed(hours):
    random = generator()
    frame = pd.DataFrame({"Date": dates(300), "Who": random.choice(PLACES, 300)})
    frame[hours] = random.choice([2, 4, 6, 8], 300)
    assert first_bars(frame, "Who") == frame.groupby("Who")[hours].sum().to_dict()


def test_the_value_of_a_stock_is_summed():
    random = generator()
    stock, cost = random.integers(0, 400, 60), random.gamma(2, 9, 60).round(2)
    frame = pd.DataFrame({"Shelf": random.choice(PLACES, 60), "Qty on hand": stock})
    frame["Unit cost"] = cost
    worth = pd.Series(stock * cost).groupby(frame.Shelf).sum().to_dict()
    assert first_bars(frame, "Shelf") == pytest.approx(worth)


def test_a_column_without_values_can_be_asked_about():
    frame = panel().assign(Sales=np.inf, Cost=1.5)
    assert recommender.recommend(frame, about="Sales").understanding.about == "Sales"
