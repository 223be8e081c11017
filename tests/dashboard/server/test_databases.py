"""The tables of a PostgreSQL database that the administrator shares."""

import json
import logging
from dataclasses import replace
from urllib.parse import quote

import pytest

from dashboard.cli.serve import settings_from_environment
from dashboard.runtime import boards
from dashboard.server import databases
from dashboard.server.context import services
from dashboard.server.settings import DatabaseSetting
from recommender import ChartfitError, PostgresAddress, PostgresDatabase
from tests.dashboard.server.clients import act, ask, fetch, page_text, upload, view_of
from tests.postgres_server import SECRET, free_port, silent_port


@pytest.fixture
def sharing(make_app, postgres):
    def make(*tables, address=postgres.address, **settings):
        shop = DatabaseSetting("shop", PostgresAddress(address), tables)
        app = make_app(databases=(shop,), **settings)
        return app.test_client(), services(app).store

    return make


def offered(client, store):
    page_text(client, "/")
    return {table.name: table for table in store.databases[0].tables}


def test_a_table_is_picked_charted_saved_and_exported(sharing, postgres, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    client, store = sharing(database_max_rows=50)
    ref = offered(client, store)["orders"].id
    query = view_of(ref, "bar", ("region", "amount"), (600, 400)).query()
    pages = [page_text(client, at) for at in (f"/recommendations?data={ref}", f"/chart?{query}")]
    assert all("Read from the database shop" in p and "first 50 rows" in p for p in pages)
    assert "refusal" not in act(client, "save_view", {"name": "By region"}, f"/chart?{query}")
    code = fetch(client, f"/export/python?{query}").text
    assert "'postgresql://USER@HOST/DATABASE', table='orders', max_rows=50" in code
    stored = [path.read_text() for path in (tmp_path / "data").rglob("*.json")]
    shown = "".join([*pages, page_text(client, "/"), code, caplog.text, *stored])
    assert SECRET not in shown and "clerk" not in shown and postgres.place not in shown

    client, store = sharing()
    assert '"graph": "chart"' in page_text(client, f"/chart?{query}")
    client, store = sharing("sales.*")
    assert "not on the server" in page_text(client, f"/chart?{query}")


def test_only_the_listed_tables_are_offered_and_no_option_reaches_another(sharing, caplog):
    client, store = sharing("orders", "sales.by_*", "ordres")
    tables = offered(client, store)
    assert list(tables) == ["orders", "sales.by_region"] and "ordres" in caplog.text
    ref = tables["orders"].id
    assert store.open(store.reread(ref, "ann", sheet="sales.nothing")).rows == 60
    for option in ("table", "query", "max_rows"):
        with pytest.raises(ChartfitError, match="not a reading option"):
            store.reread(ref, "ann", **{option: "SELECT 1"})


def test_the_copy_is_kept_until_a_refresh_which_is_limited(sharing, postgres, monkeypatch):
    postgres.sql("SET ROLE clerk; CREATE TABLE stock AS SELECT generate_series(1, 5) * 1.5 AS kg")
    client, store = sharing("stock")
    table = offered(client, store)["stock"]

    def refresh():
        return act(client, "refresh_table", {"id": table.id, "seen": table.version})

    assert store.open(table.id).rows == 5
    postgres.sql("INSERT INTO stock VALUES (9)")
    other = store.reread(table.id, "ann", kinds={"kg": "category"})
    assert "Refresh it again in" in refresh()["refusal"]
    assert store.open(table.id).rows == store.open(other).rows == 5
    monkeypatch.setattr(databases, "REFRESH_SECONDS", 0)
    assert "refusal" not in refresh()
    assert store.open(table.id).rows == store.open(other).rows == 6
    postgres.sql("DROP TABLE stock")
    assert "does not exist" in refresh()["refusal"] and store.open(table.id).rows == 6


def test_a_database_that_is_down_and_comes_back(sharing, postgres, monkeypatch, caplog):
    gallery = f"/recommendations?data={offered(*sharing())['orders'].id}"
    postgres.sql("ALTER ROLE clerk NOLOGIN")
    try:
        client, _ = sharing()
        pages = [page_text(client, "/"), page_text(client, gallery)]
    finally:
        postgres.sql("ALTER ROLE clerk LOGIN")
    assert all("cannot be reached" in page and "clerk" not in page for page in pages)
    assert "Drop a file here" in pages[0] and gallery in pages[0]
    assert "not permitted to log in" in caplog.text and SECRET not in caplog.text
    assert "cannot be reached" in page_text(client, gallery)
    monkeypatch.setattr(databases, "RETRY_SECONDS", 0)
    assert "60 rows" in page_text(client, gallery)


def test_the_start_page_does_not_wait_for_a_silent_database(sharing):
    with silent_port() as port:
        client, _ = sharing(address=f"postgresql://127.0.0.1:{port}/shop")
        answer = ask(client, "/")
    assert answer["again"] and not answer["progress"]
    assert "Drop a file here" in json.dumps(answer) and "Asking the database" in json.dumps(answer)


def test_an_address_from_a_user_is_never_connected_to(make_app, monkeypatch):
    made = []
    monkeypatch.setattr(PostgresDatabase, "__post_init__", lambda self: made.append(self))
    client, address = make_app().test_client(), f"postgresql://127.0.0.1:{free_port()}/shop"
    refs = [upload(client, address.encode(), name) for name in ("Pasted cells.txt", quote(address))]
    for ref in (*refs, quote(address)):
        page = f"/recommendations?data={ref}&read.sheet=orders&table=orders&query=TABLE+orders"
        act(client, "reread", {}, page)
        assert "fault of its own" not in page_text(client, page)
        assert "refusal" in act(client, "refresh_table", {"id": ref})
    assert not made


def test_connections_come_from_variables_and_a_file(monkeypatch, tmp_path):
    (tmp_path / "list").write_text(f"# Payroll\n\nhr = postgresql://me:{SECRET}@c/people\n")
    monkeypatch.setenv("CHARTFIT_DATABASE", f"a=postgres://me:x, {SECRET}@a,b/x,postgres://b/shop")
    monkeypatch.setenv("CHARTFIT_DATABASE_FILE", str(tmp_path / "list"))
    monkeypatch.setenv("CHARTFIT_DATABASE_TABLE", "hr=pay scale, hr=staff.*")
    settings = settings_from_environment()
    assert [(one.name, one.address.keywords["host"], one.tables) for one in settings.databases] == [
        ("a", "a,b", ()),
        ("shop", "b", ()),
        ("hr", "c", ("pay scale", "staff.*")),
    ]
    assert SECRET not in repr(settings)
    for variable, value, words in [
        ("CHARTFIT_DATABASE", "hr=postgres://b/x", "one name"),
        ("CHARTFIT_DATABASE_TABLE", "typo=orders", "The names are: hr"),
        ("CHARTFIT_DATABASE", f"x=mysql://me:{SECRET}@b", "does not start with"),
    ]:
        monkeypatch.setenv(variable, value)
        with pytest.raises(ChartfitError, match=words) as caught:
            settings_from_environment()
        assert SECRET not in str(caught.value)


def test_a_board_reads_an_old_copy_again_and_says_when(sharing, monkeypatch):
    client, store = sharing("orders")
    table = offered(client, store)["orders"]
    address = act(client, "make_board", None, f"/recommendations?data={table.id}")["go"]
    assert "orders, read from shop on" in page_text(client, address)
    first = table.copy.read_at
    table.copy = replace(table.copy, read_at=first - boards.OLDEST_COPY_SECONDS - 1)
    monkeypatch.setattr(databases, "REFRESH_SECONDS", 0)
    assert "data-plot" in page_text(client, address) and table.copy.read_at > first
