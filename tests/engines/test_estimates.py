"""A long table as its sample tells of it, before and after it is opened."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from recommender.data import estimates
from recommender.data.estimates import SampledTable
from recommender.data.memory import MemoryTable
from recommender.data.table import Levels
from recommender.reading.large import glance, parquet
from recommender.reading.options import ReadOptions
from tests.benchmarks.tables import mixed_table

ROWS = 12_000


def test_a_sample_answers_as_its_rows_repeated_would():
    sample = pa.table({"kind": ["a", "b", "a", None, "a", "b"], "x": [1, 2, None, 2, 1, 1.0]})
    table, whole = (
        SampledTable(MemoryTable(sample), 42),
        MemoryTable(pa.concat_tables([sample] * 7)),
    )
    keys = [Levels("kind", ("a", "b"), missing=True)]
    asked = [("x", how) for how in ("count", "sum", "min", "max", "distinct")]
    np.testing.assert_equal(vars(table.group(keys, asked)), vars(whole.group(keys, asked)))
    np.testing.assert_equal(table.spectrum("kind"), whole.spectrum("kind"))
    np.testing.assert_equal(vars(table.frequencies("x", 5)), vars(whole.frequencies("x", 5)))
    assert table.summary("x") == whole.summary("x")


def test_a_key_stays_a_key():
    assert SampledTable(MemoryTable(pa.table({"id": range(50)})), 5_000).distinct("id") == 5_000


@given(st.sets(st.integers(0, 999), max_size=30))
def test_rows_are_repeated_only_if_the_sample_runs_out(positions):
    table = SampledTable(MemoryTable(pa.table({"n": range(20)})), 1_000)
    taken = table.take(["n"], np.array(sorted(positions), np.int64))["n"]
    assert len(taken) == len(positions)
    assert (np.diff(taken) >= (len(positions) <= 20)).all()


@pytest.fixture
def glance_at(tmp_path, monkeypatch):
    monkeypatch.setattr(estimates, "ESTIMATED_ROWS", ROWS)
    monkeypatch.setattr(parquet, "PIECE_ROWS", 400)
    monkeypatch.setattr(glance, "MOST_RUN_ROWS", 20)

    def look(table):
        pq.write_table(table, tmp_path / "t.parquet", row_group_size=400)
        return glance.glance(tmp_path / "t.parquet", None, ReadOptions())

    return look


@pytest.fixture(scope="module")
def orders():
    return mixed_table(ROWS).select(["order_id", "date", "channel", "product", "cost"])


@pytest.mark.parametrize("order", ["order_id", "channel"])
def test_a_glance_comes_close(glance_at, orders, order):
    data = glance_at(orders.sort_by(order))
    assert (data.rows, data.estimated_from) == (ROWS, 2_000)
    assert "estimates, from a sample of 2,000" in data.notes[0]
    found = recommender.chart(data, "bar", ["channel", "cost"], aggregate="sum").values()
    wanted = orders.to_pandas().groupby("channel")["cost"].sum()
    assert dict(zip(found["channel"], found["cost"], strict=True)) == pytest.approx(
        dict(wanted), 0.2
    )


@pytest.mark.parametrize("order", ["date", "product"])
def test_no_glance_where_the_first_rows_of_each_piece_would_mislead(glance_at, orders, order):
    assert glance_at(orders.sort_by(order)) is None


def test_a_short_table_is_not_estimated(glance_at, orders):
    assert glance_at(orders[1:]) is None
    assert recommender.LimitedReader().estimate(recommender.read(orders)) is None
