"""Parquet as pandas, Polars, Spark and Delta Lake write it, on every engine."""

import datetime
import json
import pickle

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from recommender import ChartfitError, read
from recommender.reading.large import parquet
from tests.reading.tables import cells, kinds_of, said

engines = pytest.mark.parametrize("engine", [None, "duckdb", "dask"])


def write(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path)


def commit(root, version, *actions):
    (root / "_delta_log").mkdir(exist_ok=True)
    (root / "_delta_log" / f"{version:020}.json").write_text("\n".join(map(json.dumps, actions)))


def overwritten_twice(root):
    for version in range(3):
        write(root / "shop=a b" / f"{version}.parquet", price=[version + 0.5] * 100)
        add = {"path": f"shop=a%20b/{version}.parquet", "partitionValues": {"shop": "a b"}}
        remove = {"path": f"shop=a%20b/{version - 1}.parquet"}
        commit(root, version, {"add": add}, {"remove": remove})


@engines
def test_a_delta_table_has_only_its_current_rows(tmp_path, engine):
    overwritten_twice(root := tmp_path / "table")
    for folder in (root, root / "shop=a b", tmp_path):
        data = read(folder, engine=engine)
        assert (data.rows, data.column("price").summary.total) == (100, 250)
        assert data.where(("shop", "==", "a b")).rows == 100
        assert said(data, "version 2")


def test_a_delta_checkpoint_stands_for_the_commits_before_it(tmp_path):
    overwritten_twice(tmp_path)
    (tmp_path / "_delta_log" / f"{0:020}.json").unlink()
    with pytest.raises(ChartfitError, match="lacks some commits"):
        read(tmp_path)
    write(tmp_path / "kept.parquet", price=[7.5])
    kind = pa.struct({"path": pa.string(), "partitionValues": pa.map_(pa.string(), pa.string())})
    paths = ["shop=a%20b/1.parquet", "kept.parquet"]
    adds = pa.array([{"path": path, "partitionValues": [("shop", "c")]} for path in paths], kind)
    write(tmp_path / "_delta_log" / f"{1:020}.checkpoint.parquet", add=adds)
    data = read(tmp_path, engine="duckdb")
    assert data.column("price").summary.total == 257.5
    assert data.where(("shop", "==", "c")).rows == 1


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ({"add": {"path": "shop=a b/2.parquet", "deletionVector": {"cardinality": 1}}}, "deletion"),
        ({"metaData": {"configuration": {"delta.columnMapping.mode": "name"}}}, "column mapping"),
        ({"protocol": {"readerFeatures": ["future"]}}, "future"),
        ({"add": {"path": "../other.parquet"}}, "outside"),
        ({"add": {"path": "gone.parquet"}}, "lacks its file"),
        ({"remove": {"path": "shop=a b/2.parquet"}}, "no rows"),
        ([], "damaged"),
    ],
)
def test_a_delta_table_that_cannot_be_followed_is_refused(tmp_path, action, words):
    overwritten_twice(tmp_path)
    commit(tmp_path, 3, action)
    with pytest.raises(ChartfitError, match=words):
        read(tmp_path)


def test_a_hudi_table_is_refused(tmp_path):
    write(tmp_path / "a.parquet", price=[1.5])
    (tmp_path / ".hoodie").mkdir()
    with pytest.raises(ChartfitError, match="Hudi"):
        read(tmp_path)


@engines
def test_partitions_written_by_polars(tmp_path, engine):
    frame = pl.DataFrame({"shop": ["a", "a", "b"], "n": [1, 2, 2], "price": [1.5, 2.5, 4.0]})
    frame.write_parquet(tmp_path / "t", partition_by=["shop", "n"])
    assert cells(read(tmp_path / "t", engine=engine)) == cells(read(frame))


@engines
def test_only_folders_within_the_table_are_columns_and_keep_their_zeros(tmp_path, engine):
    root = tmp_path / "y=7" / "table"
    for code in ("00501", "10001"):
        write(root / f"zip={code}" / "0.parquet", y=[1.5, 2.5])
    write(root.parent / "other" / "shop=a" / "0.parquet", y=[1.5, 2.5])
    (root / "desktop.ini").write_text("[.ShellClassInfo]")
    (root / "README.md").write_text("About")
    data = read(root, engine=engine)
    assert data.column("y").summary.total == 8
    assert data.where(("zip", "==", "00501")).rows == 2
    assert said(data, "README.md")
    for source in (root.parent / "other", root / "zip=00501" / "0.parquet"):
        assert read(source, engine=engine).column("y").summary.total == 4


PRICES = [at * 1.5 for at in range(40)]
FRAMES = {
    "named years": pd.DataFrame({"price": PRICES}, pd.RangeIndex(1980, 2020, name="year")),
    "unnamed years": pd.DataFrame({"price": PRICES}, range(1980, 2020)),
    "uneven years": pd.DataFrame({"price": PRICES}, [1900, *range(1981, 2020)]),
    "months": pd.DataFrame({"price": PRICES}, pd.period_range("2020-01", periods=40, freq="M")),
    "early years": pd.DataFrame({"price": PRICES}, pd.period_range("1500", periods=40, freq="Y")),
    "quarters": pd.DataFrame(
        {"price": PRICES, "when": [None, *pd.period_range("2020Q1", periods=39, freq="Q")]}
    ),
}


@engines
@pytest.mark.parametrize("name", FRAMES)
def test_the_index_and_periods_of_pandas(tmp_path, monkeypatch, name, engine):
    monkeypatch.setattr(parquet, "PIECE_ROWS", 10)
    FRAMES[name].to_parquet(tmp_path / "t.parquet", row_group_size=7)
    data, expected = read(tmp_path / "t.parquet", engine=engine), read(FRAMES[name])
    assert cells(data) == cells(expected) == cells(read(pa.table(FRAMES[name])))
    assert sorted(kinds_of(data).values()) == ["number", "time"]
    (time,) = (column for column in data.columns if column.name != "price")
    assert time.grain == name.split()[-1].removesuffix("s")


def test_an_unnamed_index_is_years_or_is_said_to_be_left_out():
    assert said(read(pd.Series([1.5, 2.5], [2001, 2002])), "look like years")
    assert said(read(pd.Series([1.5, 2.5], [10, 20])), "left out")
    assert not said(read(pd.Series([1.5, 2.5])), "index")


@engines
def test_int96_times_and_string_views(tmp_path, engine):
    times = [datetime.datetime(9999, 12, 31), datetime.datetime(1500, 1, 2)]
    shops = pa.array(["a", "b"], pa.string_view())
    table = pa.table({"until": times, "shop": shops})
    pq.write_table(table, tmp_path / "t.parquet", use_deprecated_int96_timestamps=True)
    for source in (tmp_path, tmp_path / "t.parquet"):
        data = read(source, engine=engine)
        assert cells(data) == {"until": ["9999-12-31", "1500-01-02"], "shop": ["a", "b"]}
        assert data.where(("until", ">", "2500-01-01"), ("shop", "==", "a")).rows == 1


def test_a_piece_reads_the_same_on_a_worker(tmp_path):
    times = pa.table({"until": [datetime.datetime(9999, 12, 31)]})
    pq.write_table(times, path := tmp_path / "t.parquet", use_deprecated_int96_timestamps=True)
    (piece,) = pickle.loads(pickle.dumps(parquet.ParquetTable([path], {path: {"k": "01"}}).pieces))
    rows = pa.concat_tables(piece.batches(["until", "k"])).to_pydict()
    assert rows == {**times.to_pydict(), "k": ["01"]}


def test_the_128_bit_integers_of_polars(tmp_path):
    frame = pl.DataFrame(
        {"amount": [5, None], "id": [2**100, 1]}, dict.fromkeys(("amount", "id"), pl.Int128)
    )
    nested = frame.with_columns(box=pl.struct("amount"), many=pl.concat_list("id"))
    found = cells(read(nested))
    assert found["amount"] == found["box.amount"] == [5, None]
    assert found["id"] == [str(2**100), "1"]
    frame.write_parquet(tmp_path / "t.parquet")
    for source in (tmp_path, tmp_path / "t.parquet", (tmp_path / "t.parquet").read_bytes()):
        with pytest.raises(ChartfitError, match="128-bit"):
            read(source)
