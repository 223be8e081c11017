"""PostgreSQL in the library and on the command line, against a real server."""

import json
import sqlite3
import sys
import traceback
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import recommender
from dashboard.cli import main
from recommender import ChartfitError, PostgresAddress, PostgresDatabase, TableName, read
from tests.dashboard.server.clients import wait_until
from tests.postgres_server import PASSWORD, SECRET, free_port, silent_port
from tests.reading.tables import cells, kinds_of, said

ODD = 'sales."Odd ""one"".<b>; --"'
BUSY = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'chartfit'"


def refusal(*arguments, **options):
    with pytest.raises(ChartfitError) as caught:
        read(*arguments, **options)
    assert SECRET not in "".join(traceback.format_exception(caught.value))
    return str(caught.value)


def test_tables_views_and_odd_names(postgres):
    data = read(postgres.address, table="orders")
    assert (data.name, data.rows, data.notes) == ("orders", 60, ())
    assert sum(cells(data)["amount"]) == float(postgres.sql("SELECT sum(amount) FROM orders"))
    assert kinds_of(read(data, kinds={"region": "text"}))["region"] == "text"
    for spelling in ("sales.by_region", "BY_REGION", '"sales"."by_region"'):
        assert read(postgres.address, table=spelling).name == "sales.by_region"
    assert cells(read(postgres.address, table=ODD)) == {'a "b" %s {0}': [1]}
    assert "has no rows" in refusal(postgres.address, table="nothing")
    for options in ({}, {"table": "hidden"}):
        offered = refusal(postgres.address, **options).partition("The database has")[2]
        assert "“orders”" in offered and ODD in offered and "hidden" not in offered


def test_types(postgres):
    columns = {
        "1234.50::numeric(8, 2)": 1234.5,
        "'NaN'::numeric": None,
        "123456789012345678901234::numeric": "123456789012345678901234",
        "0.1::real": 0.1,
        "'12.34'::money": 12.34,
        "'-5.67'::net_price": -5.67,
        "true": "true",
        "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid": "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
        """'{"a": 1}'::jsonb""": '{"a": 1}',
        "ARRAY['x', NULL]": '["x",null]',
        "ARRAY['huge'::size]": '["huge"]',
        "ARRAY[[1, 2], [3, 4]]": "[[1,2],[3,4]]",
        "ROW(1, 'x')": '{"f1":1,"f2":"x"}',
        "'1 day 90 seconds'::interval": 86_490,
        "'2024-07-01 10:30+00'::timestamptz": "2024-07-01 12:30",
        "'2024-02-29'::date": "2024-02-29",
        "'infinity'::date": None,
        "'-infinity'::timestamptz": None,
        "'0044-03-15 BC'::timestamp": None,
        "'10:15+02'::timetz": "10:15",
        "'abc'::bytea": "3 bytes",
        "'127.0.0.1'::inet": "127.0.0.1",
        "'red'::char(6)": "red",
        "NULL": None,
    }
    data = read(postgres.address, query="SELECT " + ", ".join(f"{c} AS v" for c in columns))
    assert dict(zip(columns, (v for (v,) in cells(data).values()), strict=True)) == columns
    assert [column.unit for column in data.columns if column.unit] == ["s"]
    assert said(data, "Europe/Berlin") and said(data, "outside the years 1 to 9999")


def test_an_enum_keeps_its_order(postgres):
    query = "SELECT unnest('{huge,tiny,NULL,middling}'::size[])::shirt AS fit"
    data = read(postgres.address, query=query)
    assert cells(data) == {"fit": ["huge", "tiny", None, "middling"]}
    assert tuple(data.column("fit").order) == ("tiny", "middling", "huge")


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("DELETE FROM orders", "runs no DELETE"),
        ("COMMIT; DELETE FROM orders", "several statements"),
        (
            "SELECT 1 /* /* */ ' */) q; COMMIT; DELETE FROM orders; SELECT * FROM (SELECT 1 -- '",
            "multiple commands",
        ),
        ("WITH gone AS (DELETE FROM orders RETURNING *) SELECT * FROM gone", "data-modifying"),
        ("SELECT * INTO other FROM orders", "INTO is not allowed"),
        ("SELECT wipe()", "read-only transaction"),
        ("SELECT nextval('tickets')", "read-only transaction"),
        ("SELECT set_config('transaction_read_only', 'off', true), wipe()", "before any query"),
        ("SELECT set_config('transaction_read_only', NULL, true), wipe()", "read.only"),
        ("SELECT nope FROM orders", 'refused: column "nope" does not exist'),
        (" ; -- nothing", "is empty"),
    ],
)
def test_a_query_changes_nothing(postgres, query, words):
    with pytest.raises(ChartfitError, match=words):
        read(postgres.address, query=query)
    assert postgres.sql("SELECT count(*), bool_or(is_called) FROM orders, tickets") == "60|f"


def test_semicolons_that_end_no_statement(postgres):
    query = """WITH t AS (SELECT 'a;''b' AS "c;", $x$d;$x$ e, E'f\\';' g) /* ; */ TABLE t; -- ;"""
    assert cells(read(postgres.address, query=query)) == {"c;": ["a;'b"], "e": ["d;"], "g": ["f';"]}


def test_the_row_limit_is_said_only_when_rows_are_left_out(postgres):
    query = "SELECT amount FROM orders ORDER BY amount DESC"
    whole, cut = (read(postgres.address, query=query, max_rows=rows) for rows in (60, 59))
    assert not whole.notes and "only the first 59 rows" in cut.notes[0]
    assert cells(cut)["amount"] == sorted(cells(whole)["amount"], reverse=True)[:59]
    for limit in ({"max_rows": 0}, {"max_rows": "5"}, {"timeout": float("nan")}):
        assert "must be" in refusal(postgres.address, table="orders", **limit)


def test_a_query_cannot_lift_the_time_limit(postgres):
    query = "SELECT set_config('statement_timeout', '0', false), pg_sleep(600)"
    assert "time limit of 1 s" in refusal(postgres.address, query=query, timeout=1)
    wait_until(lambda: postgres.sql(BUSY) == "0", 20)


def test_cancelling_stops_the_query_on_the_server(postgres):
    def watcher(*_):
        if postgres.sql(f"{BUSY} AND wait_event = 'PgSleep'") == "1":
            raise recommender.Cancelled("Stopped.")

    with recommender.watch_progress(watcher):
        assert refusal(postgres.address, query="SELECT pg_sleep(600)") == "Stopped."
    wait_until(lambda: postgres.sql(BUSY) == "0", 20)


def test_a_server_that_is_down_silent_or_refusing(postgres):
    start = f"postgresql://clerk:{SECRET}@"
    assert "password authentication failed" in refusal(start + postgres.place, table="orders")
    assert "Connection refused" in refusal(f"{start}127.0.0.1:{free_port()}/shop", table="t")
    with silent_port() as port:
        address = f"{start}127.0.0.1:{port}/shop?connect_timeout=600"
        assert "did not answer in time" in refusal(address, table="t", timeout=0.1)


@pytest.mark.parametrize("way", ["encoded", "plain", "parameter", "variable", "file"])
def test_each_way_to_give_the_password_works_and_shows_it_nowhere(
    postgres, way, monkeypatch, tmp_path
):
    bare = f"postgresql://clerk@{postgres.place}"
    address = {
        "encoded": postgres.address + "\n",
        "plain": f"postgres+psycopg://clerk:{PASSWORD}@{postgres.place}",
        "parameter": f"{bare}?password={PASSWORD}",
    }.get(way, bare)
    if way == "variable":
        monkeypatch.setenv("PGPASSWORD", PASSWORD)
    if way == "file":
        escaped = PASSWORD.replace("\\", "\\\\").replace(":", "\\:")
        (tmp_path / ".pgpass").touch(0o600)
        (tmp_path / ".pgpass").write_text(f"*:*:*:clerk:{escaped}\n", encoding="utf-8")
        monkeypatch.setenv("HOME", str(tmp_path))
    data = read(address, table="orders")
    assert (data.source, data.rows) == (bare, 60)
    assert SECRET not in repr([vars(data), PostgresDatabase(address)])


def test_an_exported_script_runs_without_holding_the_password(postgres, monkeypatch):
    data = read(postgres.address, query="SELECT * FROM orders", max_rows=30)
    chart = recommender.chart(data, "bar", ["region", "amount"])
    code = recommender.to_code(chart)
    assert SECRET not in code and recommender.to_code(chart, postgres.address) == code
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    exec(code, made := {"__name__": "script"})
    assert made["chart"].values().equals(chart.values())


_texts = st.text(st.characters(exclude_categories=["Cs", "Cc"]) | st.sampled_from("@:/?#&=%'\\ "))


@given(_texts, st.booleans())
def test_any_encoded_password_reaches_the_driver_alone(password, as_parameter):
    written = quote(password := SECRET + password, safe="")
    rest = f"me@db/x?password={written}" if as_parameter else f"me:{written}@db/x"
    address = PostgresAddress(f"postgresql://{rest}")
    assert str(address) == "postgresql://me@db/x"
    escaped = password.replace("\\", "\\\\").replace("'", "\\'")
    assert f"password='{escaped}'" in address.connection_string()


@given(
    _texts, _texts, st.sampled_from(["me:{}@db:1/x", "me@db:1/x?password={}", "db?a=1&password={}"])
)
def test_a_password_that_is_not_encoded_is_never_shown(before, after, form):
    try:
        shown = repr(PostgresAddress("postgresql://" + form.format(before + SECRET + after)))
    except ChartfitError as error:
        shown = str(error)
    assert SECRET not in shown


@pytest.mark.parametrize(
    "rest", ["/x", "[::1]:5/x", "a:1,b:2/x", "me%40work@db/a%20b?sslmode=require", "%2Frun%2Fpg/x"]
)
def test_an_address_as_shown_means_the_same(rest):
    address = PostgresAddress(f"postgresql://{rest}")
    assert PostgresAddress(str(address)).keywords == address.keywords


@given(_texts.filter(bool), _texts.filter(bool))
def test_a_table_is_found_by_its_name_as_shown(schema, name):
    assert TableName.parse(str(table := TableName(schema, name))) == table


@pytest.mark.parametrize(
    "source",
    [
        f"postgresql://me:{SECRET}/shop",
        f"postgresql://127.0.0.1/shop;password={SECRET}",
        f"mysql://me:{SECRET}@127.0.0.1/shop",
        f"host=127.0.0.1 password={SECRET}",
        Path(f"postgresql://me:{SECRET}@127.0.0.1/shop"),
    ],
)
def test_what_is_no_usable_address_is_not_quoted(source):
    assert "postgresql://user@host" in refusal(source, table="orders")


def test_a_missing_driver_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "adbc_driver_postgresql", None)
    assert '".[postgres]"' in refusal("postgresql://127.0.0.1/shop", table="orders")


def test_table_also_chooses_in_a_database_file(tmp_path):
    with closing(sqlite3.connect(tmp_path / "shop.db")) as file:
        file.executescript("CREATE TABLE a AS SELECT 1 x; CREATE TABLE b AS SELECT 2 y")
    assert cells(read(tmp_path / "shop.db", table="b")) == {"y": [2]}


def test_the_command_line(postgres):
    def run(*arguments):
        result = CliRunner().invoke(main, arguments)
        assert SECRET not in result.output
        return result

    limited = run("profile", postgres.address, "--table", "orders", "--max-rows", "7", "--json")
    assert json.loads(limited.stdout)["rows"] == 7
    assert "amount" in run("chart", postgres.address, "bar", "--query", "TABLE orders").stdout
    assert "sales.by_region" in run("profile", postgres.address).output
    assert run("profile", "orders", postgres.address).exit_code == 2
    assert "--database" in run("serve", postgres.address).output


def test_pairs_in_brackets_are_no_negative_numbers(postgres):
    query = "SELECT point(1, 200) p, numrange(1, 3, '()') r, ROW(1, 2) c, o FROM orders o LIMIT 1"
    found = cells(read(postgres.address, query=query))
    assert (found["p"], found["r"], found["c"]) == (["(1, 200)"], ["(1, 3)"], ['{"f1":1,"f2":2}'])
    assert found["o"] == ['{"region":"East","amount":37.25}']


def test_an_address_in_the_place_of_a_technique_is_not_quoted():
    result = CliRunner().invoke(main, ["chart", __file__, f"postgresql://me:{SECRET}@localhost/x"])
    assert result.exit_code == 2 and SECRET not in result.output
