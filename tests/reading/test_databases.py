"""SQLite and DuckDB files, and open connections."""

import gzip
import sqlite3
from contextlib import closing

import duckdb
import pytest

from recommender import ChartfitError, read
from recommender.reading import limits
from recommender.reading.databases import rows
from tests.reading.tables import cells, said

SHOP = """
CREATE TABLE about (note TEXT); INSERT INTO about VALUES ('a shop');
CREATE TABLE "the ""big"" one" (region TEXT, amount DOUBLE);
INSERT INTO "the ""big"" one" VALUES ('North', 1.5), ('South', 2), ('North', NULL);
CREATE VIEW sums AS SELECT region, sum(amount) AS amount FROM "the ""big"" one" GROUP BY 1 ORDER BY 1;
"""  # noqa: E501
COUNTING = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)"
both = pytest.mark.parametrize("form", ["sqlite", "duckdb"])


def database(folder, form, script):
    path = folder / f"shop.{form}"
    with closing({"sqlite": sqlite3, "duckdb": duckdb}[form].connect(str(path))) as connection:
        (connection.executescript if form == "sqlite" else connection.execute)(script)
    return path


@both
def test_the_largest_table_opens_and_a_view_can_be_chosen(tmp_path, form):
    logged = "PRAGMA journal_mode=WAL;" * (form == "sqlite")
    path = database(tmp_path, form, logged + SHOP).rename(tmp_path / "50% #1?.csv")
    before = path.read_bytes()
    data = read(path)
    assert cells(data) == {"region": ["North", "South", "North"], "amount": [1.5, 2, None]}
    assert data.sheets == ("about", 'the "big" one', "sums")
    assert said(data, "The database also has")
    assert cells(read(data, sheet="SUMS")) == {"region": ["North", "South"], "amount": [1.5, 2]}
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]
    with pytest.raises(ChartfitError, match="no table or view 'x'"):
        read(gzip.compress(before), sheet="x")


@both
def test_a_damaged_database_is_refused(tmp_path, form):
    content = database(tmp_path, form, SHOP).read_bytes()
    with pytest.raises(ChartfitError, match="damaged"):
        read(content[: len(content) // 3])


@both
def test_an_endless_view_is_stopped(tmp_path, form, monkeypatch):
    path = database(tmp_path, form, f"CREATE VIEW v AS {COUNTING} SELECT min(i) FROM n")
    monkeypatch.setattr(limits, "ISOLATED_SECONDS", 2)
    with pytest.raises(ChartfitError, match="was stopped after"):
        read(path)


@pytest.mark.parametrize(
    ("form", "view"),
    [("sqlite", f"{COUNTING} SELECT i FROM n"), ("duckdb", "FROM range(1000000000000)")],
)
def test_a_view_of_endless_rows_is_refused(tmp_path, form, view, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MEGABYTE)
    with pytest.raises(ChartfitError, match="more than 1 MB"):
        read(database(tmp_path, form, f"CREATE VIEW v AS {view}"))


@pytest.mark.parametrize("view", ["read_csv('{}')", "read_text('{}')", "glob('{}*')"])
def test_a_view_reads_no_other_file(tmp_path, view):
    (other := tmp_path / "other.csv").write_text("a,b\n1,2\n")
    with pytest.raises(ChartfitError, match=r"cannot be read \(Permission Error"):
        read(database(tmp_path, "duckdb", f"CREATE VIEW v AS FROM {view.format(other)}"))


def test_a_view_loads_no_extension(tmp_path):
    path = database(tmp_path, "sqlite", f"CREATE VIEW v AS SELECT load_extension('{tmp_path}/x')")
    with pytest.raises(ChartfitError, match=r"unsafe use|no such function"):
        read(path)


def test_a_view_may_use_the_functions_of_sqlite(tmp_path):
    path = database(tmp_path, "sqlite", "CREATE VIEW v AS SELECT json_extract('[7]', '$[0]') AS x")
    assert cells(read(path)) == {"x": [7]}


def test_duckdb_keeps_its_types(tmp_path):
    script = """CREATE SCHEMA s; CREATE TABLE s.t AS SELECT 'b'::ENUM('c', 'b', 'a') AS step,
    1.25::DECIMAL(5, 2) AS price, DATE '2024-03-05' AS day, {'x': 2} AS point, [1] AS list,
    uuid() AS key, 5::HUGEINT AS big, now() AS moment, INTERVAL 1 DAY AS span;
    INSERT INTO s.t (step) VALUES ('c')"""
    data = read(database(tmp_path, "duckdb", script))
    assert data.sheets == ("s.t",)
    assert data.column("step").order[:2] == ("c", "b")
    assert cells(data)["price"] == [1.25, None]
    assert data.column("day").kind == "time"


def test_rows_still_in_the_log_are_read(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "live.db")) as live:
        live.executescript("PRAGMA journal_mode=WAL;" + SHOP)
        assert read(path).rows == 3


def test_a_connection_with_types_that_change_between_batches(monkeypatch):
    monkeypatch.setattr(rows, "BATCH_ROWS", 2)
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("CREATE TABLE t (price, cost, late, photo)")
        values = [(1, 1, None, b"ab"), (2, 2, None, "x"), (2.5, "n/a", 7, None), (4, "3.5", 9, "y")]
        connection.executemany("INSERT INTO t VALUES (?, ?, ?, ?)", values)
        assert cells(read(connection, query="SELECT * FROM t")) == {
            "price": [1, 2, 2.5, 4],
            "cost": [1, 2, None, 3.5],
            "late": [None, None, 7, 9],
            "photo": ["2 bytes", "x", None, "y"],
        }
        assert connection.in_transaction
        for query, words in [(None, "needs a query"), ("SELECT * FROM u", "no such table")]:
            with pytest.raises(ChartfitError, match=words):
                read(connection, query=query)
    with pytest.raises(ChartfitError, match="needs an open database connection"):
        read("shop.sqlite", query="SELECT 1")


def test_a_table_named_like_a_search_index_is_not_taken_for_its_workings(tmp_path):
    script = "CREATE VIRTUAL TABLE notes USING fts5(a); CREATE TABLE notes_2024 AS SELECT 1 AS n"
    assert read(database(tmp_path, "sqlite", script)).sheets == ("notes", "notes_2024")


def test_duckdb_types_that_arrow_lacks(tmp_path):
    columns = "INTERVAL 2 DAY AS wait, 0.1::FLOAT AS f, 12::BIGNUM AS b, sum(7) AS s"
    script = f"CREATE TABLE t AS SELECT {columns}, {2**127 - 1}::HUGEINT AS id"
    data = read(database(tmp_path, "duckdb", script))
    expected = {"wait": [172_800], "f": [0.1], "b": [12], "s": [7], "id": [str(2**127 - 1)]}
    assert (cells(data), data.column("wait").unit) == (expected, "s")
