"""The numbers that a chart draws equal pandas: every aggregate, filtered and in panels."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from tests.pipeline.orders import ORDERS, REGIONS

FRAME = ORDERS.assign(
    month=ORDERS.day.dt.to_period("M").dt.start_time, margin=ORDERS.profit / ORDERS.sales
).sort_values("day")
AGGREGATES = {
    "mean": (["margin"], lambda g: g.margin.mean()),
    "median": (["sales"], lambda g: g.sales.median()),
    "sum": (["sales"], lambda g: g.sales.sum(min_count=1)),
    "min": (["profit"], lambda g: g.profit.min()),
    "max": (["profit"], lambda g: g.profit.max()),
    "count": ([], lambda g: g.size()),
    "last": (["sales"], lambda g: g.sales.last()),
    "distinct": (["customer"], lambda g: g.customer.nunique().replace(0, np.nan)),
    "share": (["sales"], lambda g: g.sales.sum(min_count=1) / g.obj.sales.sum()),
    "ratio": (["profit", "sales"], lambda g: g.profit.sum() / g.sales.sum()),
}
choices = given(
    st.lists(st.sampled_from(REGIONS), min_size=2, unique=True),
    st.sampled_from(["2023-01-01", "2023-11-15"]),
    st.sampled_from([None, "channel"]),
)


@pytest.fixture(scope="module", params=["memory", "duckdb", "dask"])
def data(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("orders") / "orders.parquet"
    ORDERS.to_parquet(path, row_group_size=250)
    return recommender.read(path, engine=request.param)


def drawn(data, technique, columns, how, regions, since, facet, **more):
    where = [("region", "in", regions), ("day", ">=", since)]
    more |= {"where": where, "derive": {"margin": "[profit] / [sales]"}, "facet": facet}
    values = recommender.chart(data, technique, columns, aggregate=how, **more).values()
    return values.set_index(list(values.columns[:-1])).iloc[:, 0].sort_index()


def rows(regions, since, how=""):
    kept = FRAME[FRAME.region.isin(regions) & (FRAME.day >= since)]
    return kept.dropna(subset=["profit", "sales"]) if how == "ratio" else kept


def assert_equal(found, expected):
    expected = expected.dropna().sort_index()
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found, expected.astype(float), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("how", AGGREGATES)
@settings(max_examples=2)
@choices
def test_bars(data, how, regions, since, facet):
    columns, oracle = AGGREGATES[how]
    keys = [*filter(None, [facet]), "region"]
    found = drawn(data, "bar", ["region", *columns], how, regions, since, facet)
    assert_equal(found, oracle(rows(regions, since, how).groupby(keys)))


@pytest.mark.parametrize("how", ["last", "distinct", "ratio", "share", "running_total", "change"])
def test_lines_in_panels(data, how):
    columns, oracle = AGGREGATES.get(how, AGGREGATES["sum"])
    asked = REGIONS[1:], "2023-05-10"
    found = drawn(data, "line", ["day", *columns], how, *asked, "channel", unit="month")
    expected = oracle(rows(*asked, how).groupby(["channel", "month"])).dropna()
    if how in ("distinct", "share", "running_total", "change"):
        # A month without rows counts as zero.
        expected = (
            expected.reset_index("channel").groupby("channel").resample("MS").sum().iloc[:, -1]
        )
    if how in ("running_total", "change"):
        lines = expected.groupby("channel")
        expected = lines.cumsum() if how == "running_total" else lines.diff()
    assert_equal(found, expected)


def test_the_cells_of_a_heat_map(data):
    columns = ["channel", "region", "customer"]
    found = drawn(data, "heatmap", columns, "distinct", REGIONS, "2023-01-01", None)
    assert_equal(found, FRAME.groupby(columns[:2]).customer.nunique())


@pytest.mark.parametrize("engine", ["memory", "duckdb", "dask"])
def test_without_dates_the_last_value_is_the_last_in_the_file(engine, tmp_path, monkeypatch):
    monkeypatch.setattr("recommender.data.statistics.FIRST_STEP", 3)
    (frame := ORDERS[["region", "profit"]]).to_parquet(tmp_path / "t.parquet")
    data = recommender.read(tmp_path / "t.parquet", engine=engine)
    chart = recommender.chart(data, "bar", ["region", "profit"], aggregate="last")
    expected = frame.groupby("region").profit.last()
    assert_equal(chart.values().set_index("region").profit.sort_index(), expected)
    assert "last one in the file" in chart.why


def test_rows_that_share_the_last_date_are_added_up_or_averaged():
    days = pd.to_datetime(["2024-01-01", "2024-01-02", "2024-01-02", "2024-01-01"])
    frame = pd.DataFrame({"day": days, "town": [*"aaab"], "stock": [9.0, 2, 4, 1]})
    for name, value in (("stock", 6), ("price", 3)):
        table = frame.rename(columns={"stock": name})
        chart = recommender.chart(table, "bar", ["town", name], aggregate="last")
        assert chart.values()[name].tolist() == [value, 1]
