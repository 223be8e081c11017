"""The area chart: its layers against pandas, and what it says of gaps, ends and negatives."""

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender import ChartfitError, chart
from recommender.semantics.parts import parts_of

COLUMNS = ["day", "sales", "shop"]
MONTHS = pd.date_range("2022-01-01", periods=24, freq="MS")


def orders(rows=3_000):
    random = np.random.default_rng(1)
    days = pd.Timestamp("2023-01-20") + pd.to_timedelta(random.integers(0, 500, rows), "D")
    weights = 0.5 ** np.arange(12)
    shops = random.choice([*"abcdefghijkl"], rows, p=weights / weights.sum())
    return pd.DataFrame({"day": days, "shop": shops, "sales": random.gamma(2, 30, rows).round(2)})


def monthly(name="sales"):
    values = np.random.default_rng(2).uniform(5, 40, 72)
    return pd.DataFrame({"month": MONTHS.repeat(3), "shop": [*"abc"] * 24, name: values})


def rules(one):
    return [caution.rule for caution in one.cautions]


@pytest.mark.parametrize("engine", ["memory", "duckdb", "dask"])
def test_the_layers_and_other_add_up_to_all_rows(engine, tmp_path):
    frame = orders()
    frame.loc[::50, "shop"] = None
    frame.to_parquet(tmp_path / "orders.parquet", row_group_size=800)
    data = recommender.read(tmp_path / "orders.parquet", engine=engine)
    drawn = chart(data, "area", COLUMNS, unit="month", series=4).values()
    shop = frame.shop.where(frame.shop.isin([*"abc"]) | frame.shop.isna(), "Other")
    month = frame.day.dt.to_period("M").dt.start_time
    expected = frame.groupby([month, shop.fillna("(missing)")]).sales.sum().unstack(fill_value=0)
    np.testing.assert_allclose(drawn.pivot(index="day", columns="shop", values="sales"), expected)


def test_thin_layers_limit_it_and_are_folded():
    tuned = chart(orders(), "area", COLUMNS, (400, 150))
    forced = chart(orders(), "area", COLUMNS, (400, 150), series=10)
    assert tuned.params["series"] < 8 and tuned.verdict == "good"
    assert forced.verdict != "good" and "under 3 px thick" in forced.legibility
    assert any(fix.sufficient for fix in forced.fixes)


def test_shares_add_up_to_one():
    drawn = chart(orders(), "area", COLUMNS, mode="share").values()
    np.testing.assert_allclose(drawn.groupby("day").share.sum(), 1)


def test_incomplete_ends_are_pale_and_outside_the_finding():
    one = chart(orders(), "area", COLUMNS, unit="month")
    assert [shape.x0[:7] for shape in one.figure().layout.shapes] == ["2023-01", "2024-05"]
    assert "(Feb 2023)" in one.why and "(May 2024)" in one.why
    assert rules(one) == ["unfinished_period"]


def test_a_month_without_figures_is_a_gap_and_one_without_orders_is_zero():
    frame = monthly()
    one = chart(frame[frame.month != MONTHS[9]].drop(50), "area", ["month", "sales", "shop"])
    assert MONTHS[9] not in set(one.values().month)
    assert np.isnan(one.figure().data[0].y).sum() == 2
    assert "A gap" in one.why and "missing (c)" in one.why
    events = orders()
    drawn = chart(events[events.day.dt.month != 9], "area", COLUMNS, unit="month").values()
    assert set(drawn.sales[drawn.day == "2023-09-01"]) == {0}


def test_negative_parts_hang_below_zero_and_are_no_shares():
    frame = monthly("profit")
    frame.loc[frame.shop == "b", "profit"] *= -1
    one = chart(frame, "area", ["month", "profit", "shop"])
    fills = {trace.name: trace.y for trace in one.figure().data if trace.fill}
    assert np.nanmax(fills["b"]) == 0 <= min(np.nanmin(fills["a"]), np.nanmin(fills["c"]))
    np.testing.assert_allclose(one.figure().data[-1].y[:-1], frame.groupby("month").profit.sum())
    with pytest.raises(ChartfitError, match="negative"):
        chart(frame, "area", ["month", "profit", "shop"], mode="share")


def test_like_columns_are_stacked_and_their_total_is_warned_of():
    wide = monthly().pivot(index="month", columns="shop", values="sales").add_suffix(" sales")
    wide = wide.assign(**{"total sales": wide.sum(axis=1)}).reset_index()
    chosen = chart(wide, "area", series=2)
    np.testing.assert_allclose(chosen.values().groupby("month").value.sum(), wide["total sales"])
    assert rules(chosen) == []
    assert rules(chart(wide, "area", list(wide))) == ["total_column_among_parts"]


@pytest.mark.parametrize("name", ["unemployment rate", "temperature"])
def test_what_does_not_add_up_is_never_chosen_and_is_warned_of(name):
    data = recommender.read(monthly(name))
    assert parts_of(data) is None
    (caution,) = chart(data, "area", ["month", name, "shop"]).cautions
    assert (caution.rule, caution.fix.technique) == ("rate_summed", "line")


def test_a_level_is_taken_at_the_end_of_each_period():
    frame = monthly("population")
    drawn = chart(frame, "area", ["month", "population", "shop"], unit="year").values()
    assert drawn.population.sum() == pytest.approx(
        frame.population[frame.month.dt.month == 12].sum()
    )


def test_a_click_on_a_layer_filters_by_it():
    one = chart(monthly(), "area", ["month", "sales", "shop"])
    name = one.figure().data[3].name
    assert [c.text for c in one.filters_at({"curveNumber": 3})] == [
        f"Only {name}",
        f"Without {name}",
    ]
