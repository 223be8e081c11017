"""What `where` accepts, refuses, says and keeps. The engines' answers are in tests/engines."""

import datetime
import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender import ChartfitError
from recommender.data.cache import RESULTS
from recommender.data.conditions import OPERATORS

ROWS = 120
AT = np.arange(ROWS)
FRAME = pd.DataFrame(
    {
        "region": np.array(["North", "East", "West", "South", "Centre"])[AT % 5],
        "day": pd.date_range("2023-09-06", periods=ROWS, freq="4D"),
        "sales": AT * 12.5,
        "price": np.float32(AT % 9 * 1.11),
        "paid": AT % 3 == 0,
        "member": np.where(AT % 4, "No", "Yes"),
        "floor": AT % 12,
        "order_id": 2**60 + AT * 7,
        "ticket": AT * 9 + 1,
        "opens": [f"{hour:02d}:30" for hour in AT % 24],
        "year": 2020 + AT % 5,
        "stamp": pd.date_range("2024-01-01", periods=ROWS, freq="1001ms", unit="ns"),
        "local": pd.date_range("2024-01-01", periods=ROWS, freq="h", tz="Europe/Paris"),
    }
)
KINDS = {"floor": "category", "ticket": "identifier"}


@pytest.fixture(scope="module")
def data():
    return recommender.read(FRAME, kinds=KINDS, name="shop")


@pytest.mark.parametrize(
    ("condition", "mask"),
    [
        (("sales", "<", "12.6"), AT < 2),
        (("sales", "==", np.float64(25)), AT == 2),
        (("price", "==", 3.33), AT % 9 == 3),
        (("price", ">=", "3.33"), AT % 9 >= 3),
        (("paid", "==", True), FRAME["paid"]),
        (("paid", "!=", "True"), ~FRAME["paid"]),
        (("member", "==", True), AT % 4 == 0),
        (("floor", "in", [2, 3.0, "4", "5.0"]), FRAME["floor"].between(2, 5)),
        (("floor", ">", 8.5), FRAME["floor"] > 8),
        (("order_id", "==", 2**60 + 7), AT == 1),
        (("order_id", "<=", str(2**60 + 14)), AT <= 2),
        (("ticket", ">=", "100"), FRAME["ticket"] >= 100),
        (("ticket", "contains", 10), FRAME["ticket"].astype(str).str.contains("10")),
        (("opens", "<=", "9:30"), AT % 24 <= 9),
        (("opens", "==", datetime.time(23, 30)), AT % 24 == 23),
        (("year", ">", 2022), FRAME["year"] > 2022),
        (("year", "latest"), FRAME["year"] == 2024),
        (("sales", "latest"), AT == ROWS - 1),
        (("day", "==", datetime.date(2023, 9, 10)), AT == 1),
        (("day", "<", datetime.datetime(2023, 9, 10, 0, 1)), AT < 2),
        (("day", "<=", np.datetime64("2023-09")), AT < 7),
        (("day", "==", pd.Period("2023Q3")), AT < 7),
        (("day", "between", ["2023 Q4", 2023]), FRAME["day"].between("2023-10-01", "2023-12-31")),
        (("stamp", "in", FRAME["stamp"][::2]), AT % 2 == 0),
        (("local", ">", FRAME["local"][5]), AT > 5),
        (("region", "top", "2"), FRAME["region"].isin(["Centre", "East"])),
    ],
    ids=lambda value: " ".join(value[:2]) if isinstance(value, tuple) else "",
)
def test_values_are_taken_in_the_terms_of_their_column(data, condition, mask):
    assert data.where(condition).table.source_rows().tolist() == np.flatnonzero(mask).tolist()


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        (("regoin", "==", "North"), "no column 'regoin'. Did you mean 'region'"),
        (("sales", ">", "plenty"), "“sales” cannot be compared with “plenty”. It holds numbers"),
        (("sales", ">", "nan"), "It holds numbers"),
        (("sales", "contains", "1"), "looks in text"),
        (("region", ">", 3), "no order but the alphabet's"),
        (("floor", ">", "roof"), "Its values run 0, 1, 2"),
        (("day", "==", "03/04/2024"), "such as 2024-03-15"),
        (("day", "==", "2024-13"), "It holds times"),
        (("opens", "==", "2024"), "such as 09:30"),
        (("day", "latest", "fortnight"), "day, week, month, quarter, year"),
        (("sales", "latest", "month"), "holds no dates"),
        (("region", "latest"), "have no order"),
        (("region", "top", 0), "whole number from 1"),
        (("region", "top", (3, "member")), "ranks by a number column"),
        (("region", "top", (3, "sales", "median")), "sum, mean, min, max"),
    ],
)
def test_refusals_name_the_way_out(data, condition, message):
    with pytest.raises(ChartfitError, match=message):
        data.where(condition)


SCALARS = st.one_of(
    st.text(st.characters(), max_size=12),
    st.integers(),
    st.floats(),
    st.booleans(),
    st.none(),
    st.dates(),
    st.sampled_from(["2024", "0", "1e999", "1e-999", "sales", "mean", "week", "\udc80", 10**400]),
)


@settings(max_examples=500)
@given(
    st.sampled_from(list(FRAME)),
    st.sampled_from(OPERATORS),
    SCALARS | st.lists(SCALARS, max_size=3),
)
def test_any_condition_is_applied_or_refused_and_can_be_described(data, name, op, value):
    with suppress(ChartfitError):
        assert data.where((name, op, value)).rows <= ROWS
    with suppress(ChartfitError):
        assert data.column(name).phrase in data.describe((name, op, value))


@pytest.mark.parametrize(
    ("condition", "phrase"),
    [
        (("region", "in", ["North", "East"]), "region is North or East"),
        (("region", "not in", ["North", None]), "region is not North or missing"),
        (("region", "in", list("abcdefg")), "region is a, b, c or 4 others"),
        (("region", "contains", "or"), "region contains “or”"),
        (("region", "not missing"), "region is not missing"),
        (("sales", ">=", "100"), "sales is at least 100"),
        (("sales", "between", [0.5, 25_000]), "sales is between 0.5 and 25,000"),
        (("paid", "==", True), "paid is true"),
        (("day", "==", 2024), "day is in 2024"),
        (("year", "==", 2024), "year is 2024"),
        (("day", ">=", "2024-Q2"), "day is 2024 Q2 or later"),
        (
            ("day", "between", ["2024-01-01", "2024-03-31T23:59:59.999"]),
            "day is from 2024-01-01 to 2024-03-31",
        ),
        (("opens", "<", "9:30"), "opens is before 09:30"),
        (("day", "latest", "month"), "latest month of day (2024-12)"),
        (("day", "latest"), "latest day (2024-12-25)"),
        (("region", "top", (10, "sales")), "region is in the top 10 by total sales"),
        (("sales", "top", 5), "top 5 rows by sales"),
        (("gone", "<", 3), "gone is below 3"),
    ],
)
def test_conditions_in_words(data, condition, phrase):
    assert data.describe(condition) == phrase


def test_a_filtered_dataset_knows_where_it_came_from(data):
    conditions = ("region", "!=", "West"), ("sales", "top", 10)
    found = data.where(*conditions)
    assert [tuple(condition) for condition in found.conditions] == list(conditions)
    assert found.where(*conditions) is found is data.where(list(conditions))
    assert found.unfiltered is data is data.unfiltered is data.where()
    assert found.column("sales").unfiltered is data.column("sales")
    assert (found.name, found.notes, found.given) == (data.name, data.notes, data.given)


@pytest.mark.parametrize("from_file", [False, True])
def test_reading_again_keeps_filters_and_derived_columns(from_file, tmp_path):
    FRAME.to_csv(path := tmp_path / "shop.csv", index=False)
    data = recommender.read(path if from_file else FRAME).where(("floor", "<", 4))
    data = data.derive(when="year(day)", half="sales / 2").where(("when", "==", 2024))
    again = recommender.read(data, kinds={"floor": "category", "when": "category"})
    again = recommender.read(again, kinds={"member": "text"})
    kinds = [again.column(name).kind for name in ("floor", "when", "member")]
    assert kinds == ["category", "category", "text"]
    assert (again.conditions, again.derivations) == (data.conditions, data.derivations)
    assert again.records(np.arange(data.rows), ["half"]) == data.records(AT[: data.rows], ["half"])
    assert again.unfiltered.rows == ROWS


def test_threads_share_one_filtered_dataset(data):
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda _: data.derive(t="sales * 3").where(("t", ">", 99)), range(16))
    assert len(set(found)) == 1


def test_filters_are_counted_in_the_cache_and_released():
    data = recommender.read(pd.DataFrame({"x": np.arange(100_000) + 0.5}))
    gc.collect()
    before = RESULTS.used
    found = data.derive(y="x * 2").where(("x", ">", 50_000))
    assert found.column("y").low == 100_001
    # Its row numbers, the derived column, and the half of that which was gathered.
    assert RESULTS.used - before > 8 * (50_000 + 100_000 + 50_000)
    found = weakref.ref(found)
    data.forget()
    assert found() is None and RESULTS.used <= before


def test_cached_filters_are_bounded_and_do_not_keep_their_table_alive(monkeypatch):
    monkeypatch.setattr(RESULTS, "limit", 2_000_000)
    data = recommender.read(pd.DataFrame({"x": np.arange(100_000) + 0.5}))
    found = [weakref.ref(data.where(("x", ">", low))) for low in range(10)]
    assert [one() is not None for one in found] == [False] * 8 + [True] * 2
    table = weakref.ref(data.table)
    del data
    gc.collect()
    assert table() is None
