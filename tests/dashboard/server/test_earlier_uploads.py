"""What the first release stored keeps its columns, while new uploads get the corrected ones."""

import hmac
import json
import shutil
from pathlib import Path
from urllib.parse import urlencode

import pytest

from dashboard.server.context import services
from dashboard.server.names import stored_name
from dashboard.server.read_options import key_of
from recommender import ChartfitError, read
from recommender.reading.layout_rules import HELD_BACK_NOTE
from tests.dashboard.server.clients import TABLE, page_text, upload
from tests.dashboard.server.earlier_files import FILES

FORMAT_1 = Path(__file__).parent / "format-1"
ID, OWNER = "a" * 32, "ada"
# As the first release read them.
RELEASED = {
    "aligned.txt": {"Town name     Net sales   Cost": "text"},
    "keys.tsv": {"freq,unit,geo\\TIME_PERIOD": "category", "2020": "number", "2021": "number"},
    "crosstab.csv": {"Year": "category", "2020": "number", "2021": "number"},
    "title.csv": {
        "Sales by town": "category",
        "in euros": "number",
        "all shops": "number",
        "not audited": "category",
    },
    "link.csv": {"Back to contents": "time", "Data 1": "number", "Prices": "number"},
    "second.csv": {
        "town": "category",
        "sales": "number",
        "Column 3": "category",
        "Column 4": "category",
    },
    "years.csv": {
        "Column 1": "category",
        "Column 2": "number",
        "Column 3": "number",
        "Column 4": "number",
    },
    "survey.csv": {
        "Town?": "category",
        "Cycle?": "category",
        "Where to?": "category",
        "Column 4": "category",
    },
    "children.json": {"name": "text", "depth": "number"},
    "periods.json": {
        "(key)": "identifier",
        "unit": "category",
        "2024-01-01.low": "number",
        "2024-01-01.high": "number",
        "2024-01-02.low": "number",
        "2024-01-02.high": "number",
        "2024-01-03.low": "number",
        "2024-01-03.high": "number",
    },
    "index.parquet": {"sales": "number"},
    "limits.csv": {"town": "category", "share": "category"},
    "dates.csv": {"time": "category", "sales": "number"},
    "counts.csv": {"town": "category", "Count of Ticket ID": "identifier"},
}
# Once an identifier. The only names of a short table's rows are a category under any rules.
RELEASED["periods.json"]["(key)"] = "category"
CORRECTED = {
    "aligned.txt": {"Town name": "category", "Net sales": "number", "Cost": "number"},
    "keys.tsv": {
        "freq": "category",
        "unit": "category",
        "geo": "category",
        "2020": "number",
        "2021": "number",
    },
    "crosstab.csv": {"Town": "category", "2020": "number", "2021": "number"},
    "title.csv": {"town": "category", "sales": "number", "cost": "number"},
    "link.csv": {"Date": "time", "Texas": "number", "Brent": "number"},
    "second.csv": {"town": "category", "sales": "number"},
    "years.csv": {"town": "category", "2019": "number", "2020": "number", "2021": "number"},
    "survey.csv": {
        "Town?": "category",
        "Cycle?": "category",
        "Where to? Work": "category",
        "Where to? School": "category",
    },
    "children.json": {"name": "category", "wins": "number", "losses": "number"},
    "periods.json": {"(key)": "time", "low": "number", "high": "number"},
    "index.parquet": {"sales": "number", "year": "time"},
    "limits.csv": {"town": "category", "share": "number"},
    "dates.csv": {"time": "time", "sales": "number"},
    "counts.csv": {"town": "category", "Count of Ticket ID": "number"},
}


def columns(data):
    return {column.name: column.kind for column in data.columns}


def write(path, **record):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"format": 1, **record}))


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "data")


def store_earlier(folder, name, content):
    home = folder / "uploads" / ID
    about = {"name": name, "file_name": name, "size": len(content), "created": 1.0}
    write(home / "upload.json", id=ID, owner=OWNER, reading="", **about)
    (home / "original").mkdir()
    (home / "original" / stored_name(name)).write_bytes(content)


@pytest.mark.parametrize("name", FILES)
def test_an_earlier_upload_keeps_its_columns_and_a_new_one_is_corrected(make_app, folder, name):
    store_earlier(folder, name, FILES[name])
    server = make_app()
    store = services(server).store
    earlier, new = store.open(ID), store.open(upload(server.test_client(), FILES[name], name))
    assert columns(earlier) == RELEASED[name] != CORRECTED[name] == columns(new)
    assert HELD_BACK_NOTE in earlier.notes and HELD_BACK_NOTE not in new.notes


def test_a_saved_view_and_its_kinds_outlast_a_rename_new_options_and_a_restart(make_app, folder):
    store_earlier(folder, "keys.tsv", FILES["keys.tsv"])
    packed = next(iter(RELEASED["keys.tsv"]))
    options = {"kinds": {packed: "category"}}
    write(folder / "readings" / ID / f"{key_of(options)}.json", options=options)
    chart = {"data": f"{ID}.{key_of(options)}", "technique": "bar", "column": [packed, "2020"]}
    view = {"id": "b" * 32, "name": "Old", "owner": OWNER, "created": 1.0}
    write(folder / "views" / f"{view['id']}.json", query=urlencode(chart, doseq=True), **view)
    store = services(make_app()).store
    store.rename(ID, OWNER, "Renamed")
    changed = store.reread(ID, OWNER, decimal=".")

    server = make_app()
    assert columns(services(server).store.open(changed)) == RELEASED["keys.tsv"]
    saved = services(server).saved.views.get(view["id"])
    page = page_text(server.test_client(), f"/chart?{saved.query}")
    assert "data-metric" in page and "A,PC,Alder" in page


def test_an_earlier_upload_that_no_correction_touches_has_no_note(make_app, folder):
    store_earlier(folder, "people.csv", TABLE)
    assert HELD_BACK_NOTE not in services(make_app()).store.open(ID).notes


@pytest.mark.parametrize("named", [False, True])
def test_an_earlier_link_to_a_published_file_keeps_its_columns(make_app, folder, tmp_path, named):
    (shared := tmp_path.resolve() / "shared").mkdir()
    (file := shared / "keys.tsv").write_bytes(FILES["keys.tsv"])
    secret = bytes.fromhex(json.loads((folder / "chartfit.json").read_text())["secret"])
    digest = hmac.new(secret, f"published:{file if named else file.name}".encode(), "sha256")
    store = services(make_app(**{"files": (file,)} if named else {"publish": shared})).store
    assert columns(store.open(f"p-{digest.hexdigest()[:32]}")) == RELEASED["keys.tsv"]
    [listed] = store.list("nobody")
    assert columns(store.open(listed.ref)) == CORRECTED["keys.tsv"]


def test_unknown_rules_are_refused():
    with pytest.raises(ChartfitError, match="layout_rules must be a version"):
        read(TABLE, layout_rules=99)
