"""Scans that answer many questions at once, against the in-memory table and the plain queries."""

import datetime
import decimal
import pickle

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender.data import lazy_rows, rehearsal, shared_scans
from recommender.data.agenda import Agenda, Postponed, postponing
from recommender.data.expressions import Field, call
from recommender.data.table import Bins, Edges, Levels, Months, sample_positions
from recommender.reading.large import duckdb_engine, parquet, scanning
from recommender.reading.transfer import Parcel
from tests.benchmarks.tables import mixed_table
from tests.engines.test_equal_answers import assert_same_groups, awkward_table

KEYS = [
    Bins("height", -3, 3, 7),
    Bins("height", 0.1, 9, 300, log=True, missing=True),
    Bins("n", -3, 39, 400, centred=True),
    Edges("n", (0.0, 10.0), missing=True),
    Months("when", 638, 4, 2),
    Levels("colour", ("green", "灰色", "absent")),
    Levels("colour", ("red",), other=True, missing=True),
    Levels("n", (0.0, 7.0), other=True),
    Levels("height", (0.0,), missing=True),
    Levels("passed", ("true", "false")),
    Levels("*", ()),
]
AGGREGATES = [(name, how) for name in ("height", "n") for how in ("count", "sum", "min", "max")]
TESTS = [None, call(">", Field("n"), 20.0), call("in", Field("colour"), ("absent",))]


@pytest.fixture(scope="module", autouse=True)
def every_table_is_long():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shared_scans, "LONG_TABLE", 1)
        patch.setattr(rehearsal, "REHEARSED_ROWS", 1)
        patch.setattr(parquet, "PIECE_ROWS", 1_000)
        patch.setattr(scanning, "BATCH_ROWS", 700)
        patch.setattr(duckdb_engine, "thread_count", lambda: 2)
        yield


def written(folder, table, group_rows=1_000):
    pq.write_table(table, path := folder / "table.parquet", row_group_size=group_rows)
    return path


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    return written(tmp_path_factory.mktemp("awkward"), awkward_table())


@pytest.fixture(scope="module", params=["duckdb", "dask"])
def pair(request, awkward):
    return recommender.read(awkward, engine=request.param), recommender.read(awkward)


def passes_of(monkeypatch):
    """The list to which every pass of DuckDB's engine over the rows is added."""
    passes = []
    for name in ("scan", "_run"):

        def spy(*arguments, name=name, real=getattr(duckdb_engine.DuckEngine, name)):  # noqa: B008
            passes.append(name)
            return real(*arguments)

        monkeypatch.setattr(duckdb_engine.DuckEngine, name, spy)
    return passes


def test_the_survey_finds_the_profile_and_the_sample(pair):
    data, expected = pair
    for found, wanted in zip(data.columns, expected.columns, strict=True):
        assert vars(found.summary) == pytest.approx(vars(wanted.summary), nan_ok=True)
        assert found.frequencies.values == wanted.frequencies.values
        np.testing.assert_array_equal(found.frequencies.counts, wanted.frequencies.counts)
        np.testing.assert_array_equal(found.sample, wanted.sample)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(TESTS),
            st.lists(st.sampled_from(KEYS), min_size=1, max_size=2, unique=True),
            st.lists(st.sampled_from(AGGREGATES), max_size=3, unique=True),
        ),
        min_size=3,
        max_size=8,
    )
)
def test_groups_that_share_a_scan_are_those_in_memory(pair, questions):
    def rows(data, test):
        return data if test is None else data.passing(test)

    (data, expected), agenda = pair, Agenda()
    data.forget()
    for test, keys, aggregates in questions:
        table = rows(data, test).table
        with pytest.raises(Postponed), postponing(agenda, False):
            table.group(keys, aggregates)
    data.table.scans.answer_all(agenda.questions, "", lambda *_: None)
    for test, keys, aggregates in questions:
        found, wanted = rows(data, test), rows(expected, test)
        with postponing(Agenda(), False):
            assert_same_groups(found, wanted, keys, aggregates)


def test_a_scan_reads_each_type_as_a_query_does(tmp_path, monkeypatch):
    moments = np.array([0, 1_700_000_000_123_456_789, 1_600_000_000_000_000_001, 5])
    cents = [decimal.Decimal(text) for text in ("0.07", "1.15", "-19.99", "1234567.89")]
    table = pa.table(
        {
            "day": pa.array([0, 19_000, None, 2**31 - 1], pa.int32()).cast(pa.date32()),
            "naive": pa.array(moments, pa.timestamp("ns")),
            "zoned": pa.array(moments, pa.timestamp("ns", "UTC")),
            "coarse": pa.array(
                [datetime.datetime(2020, 1, d) for d in (1, 2, 2, 9)], "timestamp[ms]"
            ),
            "money": pa.array(cents, pa.decimal128(18, 2)),
            "single": pa.array([0.1, np.inf, np.nan, -0.0], pa.float32()),
            "order_id": pa.array([2**62, 2**62 + 1, 2**62, None]),
            "empty": pa.array([None] * 4, pa.float64()),
            "code": [7, 7, None, 12],
        }
    )
    path, profiles = written(tmp_path, table, 3), []
    for long_table in (1, 5):
        monkeypatch.setattr(shared_scans, "LONG_TABLE", long_table)
        data = recommender.read(path, engine="duckdb", kinds={"code": "category"})
        assert data.table.engine.stored.paths == [str(path)]
        profiles.append(
            [
                repr((c.missing, c.low, c.high, c.frequencies.values, c.frequencies.counts))
                for c in data.columns
            ]
        )
    assert profiles[0] == profiles[1]


def test_what_duckdb_may_round_otherwise_is_left_to_it(tmp_path):
    fine = pa.array([decimal.Decimal("1.1"), 2], pa.decimal128(38, 18))
    data = recommender.read(
        written(tmp_path, pa.table({"fine": fine, "x": [1.5, 2.5]})), engine="duckdb"
    )
    asked = Field("x"), call("sqrt", Field("x")), call("log", Field("x")), Field("fine")
    assert [data.table.engine.can_scan([one]) for one in asked] == [True, True, False, False]
    assert data.column("fine").summary.total == pytest.approx(3.1)


@pytest.fixture(scope="module")
def orders(tmp_path_factory):
    columns = ["date", "region", "channel", "rating", "price", "cost"]
    return written(tmp_path_factory.mktemp("orders"), mixed_table(8_000).select(columns), 4_000)


def outline(result):
    return [(chart.spec, chart.why, round(chart.score, 9)) for chart in result.recommended]


def test_a_ranking_takes_few_scans_and_changes_nothing(orders, monkeypatch):
    monkeypatch.setattr(lazy_rows, "HELD_CELLS", 1)
    passes = passes_of(monkeypatch)
    found = recommender.recommend(recommender.read(orders, engine="duckdb"), top=6)
    assert passes == ["scan", "scan"]
    assert outline(found) == outline(recommender.recommend(orders, top=6))
    assert type(found.recommended[0].data.table).__name__ == "LazyTable"


def test_a_rehearsal_that_fails_costs_only_time(orders, monkeypatch):
    monkeypatch.setattr(rehearsal.Rehearsal, "group", lambda *_: 1 / 0)
    asked = {"columns": ["region", "cost"], "where": [("rating", ">", 2)]}
    found = recommender.recommend(recommender.read(orders, engine="duckdb"), **asked)
    assert outline(found) == outline(recommender.recommend(orders, **asked))


def test_a_scan_can_be_cancelled_and_made_again(orders):
    def stop(_share, message):
        if "%" in message:
            raise recommender.Cancelled("Stopped.")

    data, keys = recommender.read(orders, engine="duckdb"), [Bins("cost", 0, 50, 5)]
    with pytest.raises(recommender.Cancelled), recommender.watch_progress(stop):
        data.group(keys)
    assert data.group(keys).counts.sum() == data.rows


def test_the_survey_comes_along_from_the_worker(orders, monkeypatch):
    parcel = pickle.dumps(Parcel.of(recommender.read(orders, engine="duckdb")))
    passes, data = passes_of(monkeypatch), pickle.loads(parcel).opened(lambda: None)
    cost = pq.read_table(orders)["cost"].to_numpy()
    assert (data.column("cost").high, data.column("region").distinct) == (cost.max(), 5)
    np.testing.assert_array_equal(data.column("cost").sample, cost[sample_positions(8_000, 5_000)])
    assert not passes


@pytest.mark.parametrize("other", [{"x": [1.5, 2.5, 3.5] * 2}, {"other": [1.5, 2.5, 3.5]}])
def test_a_file_that_was_replaced_is_not_counted(tmp_path, other):
    path = written(tmp_path, pa.table({"x": [1.5, 2.5, 3.5]}))
    parcel = pickle.dumps(Parcel.of(recommender.read(path, engine="duckdb")))
    data = pickle.loads(parcel).opened(lambda: None)
    written(tmp_path, pa.table(other))
    with pytest.raises(recommender.Interrupted, match="has changed"):
        data.group([Bins("x", 0, 4, 2)])


def test_a_survey_that_can_ask_nothing_reads_nothing(orders, monkeypatch):
    data = recommender.read(orders, engine="duckdb").derive(scale="log([cost])")
    data.as_read.table.survey()
    passes = passes_of(monkeypatch)
    assert not data.table.survey().answers
    assert not passes
