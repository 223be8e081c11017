"""The table: its cells against pandas, what it leaves out, and the warnings on its columns."""

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender import ChartfitError, chart
from recommender.techniques.basic.table import cells

RANDOM = np.random.default_rng(3)
ORDERS = pd.DataFrame(
    {
        "order id": [f"A-{at:04}" for at in RANDOM.permutation(900)],
        "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(RANDOM.integers(0, 190, 900), "D"),
        "shop": RANDOM.choice([f"shop <b>{at}" for at in range(30)], 900),
        "channel": RANDOM.choice(["web", "store", None], 900),
        "sales": RANDOM.gamma(2, 300, 900).round(2),
        "price": RANDOM.uniform(1, 9, 900).round(2),
        "profit": RANDOM.normal(0, 50, 900).round(2),
    }
)


@pytest.fixture(scope="module", params=["memory", "duckdb", "dask"])
def data(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("orders") / "orders.parquet"
    ORDERS.to_parquet(path, row_group_size=250)
    return recommender.read(path, engine=request.param)


def test_each_column_is_combined_as_suits_it(data):
    one = chart(data, "table", ["shop", "channel", "sales", "price"], rows=12)
    groups = ORDERS.groupby(["shop", "channel"], dropna=False)
    wanted = groups.agg({"sales": "sum", "price": "mean"}).nlargest(12, "sales").reset_index()
    assert list(one.values().shop) == list(wanted.shop)
    np.testing.assert_allclose(one.values()[["sales", "price"]], wanted[["sales", "price"]])
    assert one.notes == [f"Shows the highest 12 of {len(groups)} rows by Total sales."]
    assert one.warnings == []


@pytest.mark.parametrize("order", ["ascending", "descending"])
@pytest.mark.parametrize("sort", ["profit", "day", "order id"])
def test_single_rows_are_the_first_of_their_order(data, sort, order, monkeypatch):
    monkeypatch.setattr(cells, "STEP", 150)
    one = chart(data, "table", ["order id", "day", "shop", "profit"], sort=sort, order=order)
    wanted = ORDERS.sort_values(sort, ascending=order == "ascending", kind="stable")
    assert list(one.values()["order id"]) == list(wanted["order id"][: one.params["rows"]])


def test_a_narrow_table_names_the_columns_it_leaves_out_and_keeps_the_sorted_one():
    one = chart(ORDERS, "table", list(ORDERS), (340, 300), sort="profit")
    assert one.verdict == "good" and list(one.values())[-1] == "profit"
    left_out = [name for name in ORDERS if name not in one.values()]
    assert left_out and all(name in one.notes[1].lower() for name in left_out)
    crowded = chart(ORDERS, "table", list(ORDERS), (340, 300), rows=60)
    assert crowded.verdict == "poor" and any(fix.sufficient for fix in crowded.fixes)
    with pytest.raises(ChartfitError, match="does not show 'price'"):
        chart(ORDERS, "table", ["shop", "sales"], sort="price")


def test_numbers_keep_their_units_and_bars_start_at_one_zero():
    frame = pd.DataFrame({"shop": [*"abc"], "profit": ["$1,200", "-$300", None]})
    frame["margin"] = ["12.5%", "-3%", "0%"]
    traces = chart(frame, "table", list(frame)).figure().data
    texts = [[t.replace("&#36;", "$").replace("&#37;", "%") for t in o.text or ()] for o in traces]
    assert ["$1,200", "-$300", "–"] in texts and ["12.5%", "-3.0%", "0.0%"] in texts
    bars = next(trace for trace in traces if trace.type == "bar")
    assert bars.x[0] == pytest.approx(-4 * bars.x[1]) and bars.x[2] == 0


def test_text_stays_text_and_a_click_on_a_row_filters():
    one = chart(ORDERS, "table", ["shop", "sales"])
    assert "<b>" not in str([(t.text, t.hovertext) for t in one.figure().data])
    point = {"curveNumber": len(one.figure().data) - 1, "y": 2}
    assert one.filters_at(point)[0].text == f"Only {one.values().shop[2]}"


def test_a_rate_that_is_summed_and_an_unfinished_month_are_warned_of():
    frame = ORDERS.rename(columns={"price": "discount rate"})
    (caution,) = chart(frame, "table", ["shop", "sales", "discount rate"], aggregate="sum").cautions
    assert (caution.rule, caution.fix.params["aggregate"]) == ("rate_summed", "usual")
    months = chart(ORDERS, "table", ["day", "sales", "profit"], unit="month")
    assert [caution.rule for caution in months.cautions] == ["unfinished_period"]


@pytest.mark.parametrize("technique", ["table", "number", "area"])
@pytest.mark.parametrize(
    ("rule", "name", "labels"),
    [
        ("totals_among_parts", "region", ["North", "South", "Total"]),
        ("mixed_units", "currency", ["USD", "EUR", "JPY"]),
    ],
)
def test_rows_that_do_not_belong_together_are_warned_of(technique, rule, name, labels):
    parts = np.random.default_rng(0).gamma(9, 9, (12, 2)).round(2)
    months = pd.date_range("2024-01-01", periods=12, freq="MS").repeat(3)
    sales = np.column_stack([parts, parts.sum(axis=1) * (100 if name == "currency" else 1)]).ravel()
    frame = pd.DataFrame({"month": months, name: labels * 12, "sales": sales})
    columns = {"table": [name], "number": ["month"], "area": ["month", name]}[technique]
    (caution,) = chart(frame, technique, [*columns, "sales"]).cautions
    assert caution.rule == rule and chart(frame, caution.fix.spec).warnings == []


def test_equal_numbers_do_not_run_from_one_row_to_another():
    frame = pd.DataFrame({"team": ["A", "B", "C"], "score": 5.5})
    finding = recommender.chart(frame, "table", ["team", "score"]).finding
    assert finding == "Score is the same throughout (5.5)."
