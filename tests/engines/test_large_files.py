"""Files too large for memory are read as small ones are, and say what they leave out."""

import gc
import gzip
import tempfile
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import dask.dataframe as dd
import duckdb
import narwhals as nw
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import recommender
from recommender import ChartfitError
from recommender.data import lazy, lazy_rows
from recommender.data.expressions import Field
from recommender.data.table import Bins, Exact
from recommender.reading import large, limits
from recommender.reading.large import duckdb_engine, lines, pieces, reservations, text
from recommender.reading.large.working_copy import WorkingCopy
from tests.benchmarks.tables import mixed_table

ROWS = 1_200


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(large, "REPAIRED_BYTES", 0)
    monkeypatch.setattr(lines, "BLOCK_BYTES", 9_000)
    monkeypatch.setattr(text, "HEAD_BYTES", 12_000)
    monkeypatch.setattr(text, "RUN_BYTES", 300)


def contents(data):
    return [(c.name, c.kind, c.unit) for c in data.columns], data.records(np.arange(data.rows))


def assert_read_alike(path, **options):
    data = recommender.read(path, engine="duckdb", **options)
    expected = recommender.read(path, engine="memory", **options)
    assert data.table.lazy
    assert contents(data) == contents(expected)
    for found, wanted in zip(data.columns, expected.columns, strict=True):
        assert found.frequencies.values == wanted.frequencies.values
        assert found.missing == wanted.missing
    return data


def german_export(ending="\r\n"):
    rows = [
        f"{1 + row % 28:02}.{1 + row % 12:02}.2023; {['Köln', 'Gießen'][row % 2]} ;"
        f"{'k.A.' if row % 50 == 7 else f'1.{row % 1000:03},5 €'};0{1000 + row % 9}"
        for row in range(ROWS)
    ]
    return ending.join(
        ["Umsätze je Tag;;;", "", "Datum;Stadt;Umsatz;PLZ", *rows, "Quelle: Kasse;;;", ""]
    )


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("windows.csv", german_export().encode("cp1252")),
        ("marked.csv", german_export("\n").encode("utf-8-sig")),
        ("mac.csv", german_export("\r").encode()),
        ("wide.csv", german_export().encode("utf-16")),
        ("packed.csv.gz", gzip.compress(german_export().encode())),
        ("declared.csv", ("sep=;\n" + german_export("\n")).encode()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_untidy_text_is_read_as_in_memory(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    data = assert_read_alike(tmp_path / name)
    assert data.rows == ROWS
    assert data.records(np.array([1]))[0] == {
        "Datum": "2023-02-02",
        "Stadt": "Gießen",
        "Umsatz": 1001.5,
        "PLZ": "01001",
    }


def test_quoted_line_breaks_survive_the_edges_of_blocks(tmp_path):
    remarks = [f'line one, "{row % 7}"\nline two\n' * (row % 3) + "end" for row in range(ROWS)]
    pd.DataFrame({"remark": remarks, "amount": np.arange(ROWS) / 8}).to_csv(
        tmp_path / "a.csv", index=False
    )
    assert assert_read_alike(tmp_path / "a.csv").rows == ROWS


def test_what_is_lost_is_counted_on_all_rows(tmp_path):
    rows = [f"{row / 8},{'ab'[row % 2]}" for row in range(20_000)]
    rows[9_001], rows[9_002], rows[15_001] = "oops,a", "12..5x,b", "1,a,extra"
    (tmp_path / "a.csv").write_text("\n".join(["amount,group", *rows]))
    data = recommender.read(tmp_path / "a.csv", engine="duckdb")
    assert (data.rows, data.column("amount").missing) == (19_999, 2)
    assert "Skipped 1 line with too many or too few cells." in data.notes
    assert "“amount”: in all, 2 unreadable cells counted as missing." in data.notes


def test_threads_read_what_one_thread_reads(tmp_path, monkeypatch):
    random = np.random.default_rng(0)
    odd = ["oops,a", "1,a,extra", "", " 2 , b", "NaN,Gießen", '3,"a\nb"', "inf,", "7"]
    rows = [f"{row / 8},{'ab'[row % 2]}" for row in range(8_000)]
    for row in random.integers(2_000, 8_000, 40):
        rows[row] = odd[row % len(odd)]
    (tmp_path / "a.csv").write_text("\n".join(["amount,group", *rows, "Source: till,"]), "utf-8")
    readings = []
    for threads in (1, 3):
        monkeypatch.setattr(text, "thread_count", lambda threads=threads: threads)
        data = recommender.read(tmp_path / "a.csv", engine="duckdb")
        readings.append((contents(data), data.notes))
    assert readings[0] == readings[1]
    assert any("unreadable" in note for note in data.notes)


@pytest.mark.parametrize("size", [1, 2, 3, 7])
def test_blocks_of_ascii_are_decoded_like_the_rest(tmp_path, size):
    content = "a,é\nplain,text\n€,1\n".encode() + b"cut \xe2\x82,short\nend,\xc3"
    (tmp_path / "a.csv").write_bytes(content)
    blocks = lines.Lines(tmp_path / "a.csv", None, "utf-8", ",", 2)._blocks(size)
    assert b"".join(blocks) == content.decode(errors="replace").encode()


def test_an_unclosed_quote_is_refused(tmp_path):
    rows = [f"{row / 8},{'ab'[row % 2]}" for row in range(20_000)]
    rows[9_001] = '1,"a'
    (tmp_path / "a.csv").write_text("\n".join(["amount,group", *rows]))
    with pytest.raises(ChartfitError, match="never closed"):
        recommender.read(tmp_path / "a.csv", engine="duckdb")


STEPS = range(60)
STORED = {
    "date": [date(1965, 1, 1) + timedelta(400 * step) for step in STEPS],
    "nanoseconds": pa.array(
        [10**18 + 123_456_789_123 * step for step in STEPS], pa.timestamp("ns")
    ),
    "utc": [datetime(2024, 1, 1, tzinfo=UTC) + timedelta(hours=step) for step in STEPS],
    "zoned": pd.date_range("2024-03-30", periods=60, freq="h", tz="Europe/Berlin"),
    "clock": [time(step % 24, step) for step in STEPS],
    "duration": [timedelta(seconds=step * 1.5) for step in STEPS],
    "decimal": [Decimal(step) / 4 for step in STEPS],
    "single": np.arange(60, dtype=np.float32) / 7,
    "unsigned": np.arange(60, dtype=np.uint8) ** 2 % 50,
    "year": [1990 + step % 30 for step in STEPS],
    "class": [step % 3 for step in STEPS],
    "padded": [[" a", "a", "b ", "", "NULL"][step % 5] for step in STEPS],
    "written": [f"${step},000" for step in STEPS],
    "declared": pa.array(["low", "high"] * 30).dictionary_encode(),
    "nested": [{"a": step / 2, "b": {"c": "xy"[step % 2]}} for step in STEPS],
    "list": [[step % 2] for step in STEPS],
    "empty": pa.nulls(60),
    "X": [step % 7 / 2 for step in STEPS],
}


@pytest.mark.parametrize("name", STORED)
def test_every_stored_type_is_read_as_in_memory(tmp_path, name):
    table = pa.table({name: STORED[name], "x": np.arange(60) / 3})
    pq.write_table(table, tmp_path / "a.parquet")
    assert_read_alike(tmp_path / "a.parquet")


def test_overrides_win(tmp_path):
    pq.write_table(mixed_table(300), tmp_path / "a.parquet")
    data = assert_read_alike(tmp_path / "a.parquet", kinds={"rating": "category", "cost": "text"})
    assert data.column("rating").order == ("1", "2", "3", "4", "5")
    assert recommender.read(data, kinds={"rating": "number"}).column("rating").high == 5


def test_size_alone_brings_in_duckdb_and_tidy_parquet_is_not_copied(tmp_path, monkeypatch):
    pq.write_table(mixed_table(3_000), tmp_path / "a.parquet")
    assert not hasattr(recommender.read(tmp_path / "a.parquet").table, "engine")
    monkeypatch.setattr(large, "SMALL_TABLE_BYTES", 0)
    monkeypatch.setattr(reservations, "free_memory", lambda: 100_000)
    monkeypatch.setattr(pieces, "JUDGED_WHOLE_CELLS", 1)
    data = recommender.read(tmp_path / "a.parquet")
    assert not isinstance(data.table.engine.stored, WorkingCopy)
    assert data.column("order_id").kind == "identifier"
    assert "DuckDB counts all 3,000 rows" in data.notes[0]
    assert "judged on 2,000 rows" in data.notes[1]


@pytest.mark.parametrize("engine", [None, "duckdb", "dask"])
def test_a_partitioned_folder_is_one_table(tmp_path, engine):
    table = mixed_table(500)
    pq.write_to_dataset(table, tmp_path / "orders", partition_cols=["region", "rating"])
    (tmp_path / "orders" / "_SUCCESS").touch()
    data, expected = recommender.read(tmp_path / "orders", engine=engine), recommender.read(table)
    assert data.rows == 500
    for name in ("region", "rating", "price"):
        assert data.column(name).frequencies.values == expected.column(name).frequencies.values
        assert data.column(name).missing == expected.column(name).missing


def test_parts_may_add_columns_but_not_disagree(tmp_path):
    pq.write_table(pa.table({"a": [1.5, 2.5]}), tmp_path / "1.parquet")
    pq.write_table(pa.table({"b": [7.5], "a": [4]}), tmp_path / "2.parquet")
    data = recommender.read(tmp_path, engine="duckdb")
    assert [(c.summary.total, c.missing) for c in data.columns] == [(8, 0), (7.5, 2)]
    pq.write_table(pa.table({"a": ["text"]}), tmp_path / "3.parquet")
    with pytest.raises(ChartfitError, match="do not form one table"):
        recommender.read(tmp_path, engine="duckdb")


def test_a_folder_of_csv_parts(tmp_path):
    frame = mixed_table(600).to_pandas()
    for part, start in enumerate((0, 200, 400, 600)):
        frame[start : start + 200].to_csv(tmp_path / f"{part}.csv", index=False)
    assert recommender.read(tmp_path).tree is not None
    for engine in ("duckdb", "memory"):
        data = recommender.read(tmp_path, engine=engine)
        assert data.column("price").summary.total == pytest.approx(frame["price"].sum())
    (tmp_path / "9.csv").write_text("other,names\n1,2\n")
    with pytest.raises(ChartfitError, match=r"do not form one table.*9\.csv"):
        recommender.read(tmp_path, engine="duckdb")


def test_a_dask_frame_keeps_its_index_and_its_order_of_categories():
    sizes = pd.Categorical(["big", "tiny", "mid"] * 20, ["mid", "tiny", "big"], ordered=True)
    days = pd.date_range("2024-01-01", periods=60, name="day")
    frame = pd.DataFrame({"size": sizes, 7: np.arange(60) / 4}, days)
    data = recommender.read(dd.from_pandas(frame, npartitions=4))
    assert contents(data) == contents(recommender.read(frame))
    assert data.column("size").order == ("mid", "tiny", "big")
    assert data.column("7").summary.total == frame[7].sum()


@pytest.mark.parametrize(("engine", "extra"), [("duckdb", "large"), ("dask", "cluster")])
def test_a_missing_engine_is_named_with_its_install_command(monkeypatch, engine, extra):
    monkeypatch.setattr(large, "find_spec", lambda module: None)
    with pytest.raises(ChartfitError, match=rf'pip install "\.\[{extra}\]"'):
        recommender.read(mixed_table(10), engine=engine)


def test_without_duckdb_memory_is_tried_as_far_as_it_goes(tmp_path, monkeypatch):
    pq.write_table(mixed_table(3_000), tmp_path / "a.parquet")
    monkeypatch.setattr(large, "find_spec", lambda module: None)
    monkeypatch.setattr(large, "SMALL_TABLE_BYTES", 0)
    monkeypatch.setattr(reservations, "free_memory", lambda: 1_000)
    assert recommender.read(tmp_path / "a.parquet").rows == 3_000
    monkeypatch.setattr(limits, "FILE_BYTES", 2_000)
    with pytest.raises(ChartfitError, match=r"\[large\]"):
        recommender.read(tmp_path / "a.parquet")


def test_duckdb_opens_its_own_files_only(tmp_path):
    for name in ("a[1].parquet", "a1.parquet"):
        pq.write_table(mixed_table(len(name)), tmp_path / name)
    table = recommender.read(tmp_path / "a[1].parquet", engine="duckdb").table
    assert table.group([Exact("order_id")]).counts.sum() == len("a[1].parquet")
    with pytest.raises(duckdb.PermissionException):
        table.engine._connection.read_parquet(str(tmp_path / "a1.parquet")).fetchall()


def test_a_file_that_goes_away_is_a_refusal(tmp_path):
    pq.write_table(mixed_table(50), tmp_path / "a.parquet")
    data = recommender.read(tmp_path / "a.parquet", engine="duckdb")
    (tmp_path / "a.parquet").unlink()
    with pytest.raises(ChartfitError, match="open it again"):
        data.table.group([Bins("price", 0, 9, 3)])


def test_answers_are_bounded(monkeypatch):
    data = recommender.read(mixed_table(500), engine="duckdb")
    monkeypatch.setattr(lazy, "MOST_GROUPS", 100)
    monkeypatch.setattr(lazy_rows, "MOST_GROUPS", 100)
    with pytest.raises(ChartfitError, match="more than 100 groups"):
        data.table.group([Exact("price")])


def test_a_query_reports_progress_and_can_be_called_off(monkeypatch):
    data, heard = recommender.read(mixed_table(500), engine="duckdb"), []
    engine = data.table.engine
    monkeypatch.setattr(duckdb_engine, "REPORT_EVERY_SECONDS", 0.01)

    def call_off(share, message):
        heard.append(message)
        raise recommender.Cancelled("Stopped.")

    def endless(rows):
        sql = "SELECT sum(c0 * range) FROM t, range(10000000000)"
        return nw.from_native(rows.to_native().query("t", sql))

    with recommender.watch_progress(call_off), pytest.raises(recommender.Cancelled):
        engine.ask([Field("price")], endless, "Counting")
    assert heard[0].startswith("Counting: ")
    assert data.table.group([Bins("price", 0, 9, 3)]).counts.sum() == 500


def test_the_working_copy_goes_with_the_dataset(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    data = recommender.read(mixed_table(50), engine="duckdb")
    assert list(tmp_path.rglob("*.parquet"))
    del data
    gc.collect()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("free", "cores", "limit"),
    [(0, 8, "238"), (10**9, 8, "476"), (10**11, 8, "953"), (10**11, 2, "381"), (10**11, 1, "238")],
)
def test_duckdb_takes_less_on_a_small_machine(tmp_path, monkeypatch, free, cores, limit):
    monkeypatch.setattr(duckdb_engine.os, "cpu_count", lambda: cores)
    monkeypatch.setattr(duckdb_engine, "free_memory", lambda: free)
    with duckdb_engine._connect([str(tmp_path / "a.parquet")], tmp_path) as connection:
        [(mebibytes,)] = connection.sql("SELECT current_setting('memory_limit')").fetchall()
    assert mebibytes.startswith(limit)
