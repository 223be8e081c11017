"""Stored boards: arranging, filtering, damage, and data that changes under them."""

import io
import json
import shutil
from pathlib import Path
from urllib.parse import urlencode

import pandas as pd
import pytest

from dashboard.server.context import services
from tests.boards.shop import as_csv, harvests, orders
from tests.dashboard.server.clients import act, fetch, finished, page_text, upload
from tests.dashboard.server.test_saved import FORMAT_1_KEY

TABLE = orders(200)
COUNT, BY_REGION, PROFIT = (
    "number&column=day&set.scope=whole",
    "bar&column=region&column=sales",
    "bar&column=channel&column=profit",
)


class Owner:
    """A user with a board of three charts."""

    def __init__(self, server, ref=None):
        self.server, self.client = server, server.test_client()
        self.ref = ref or upload(self.client, as_csv(TABLE), "orders.csv")
        self.saved = services(server).saved
        act(self.client, "new_board", {"name": "Weekly"})
        self.id = self.client.get("/api/boards").json[0]["id"]
        self.address = f"/board?id={self.id}"
        for chart in (COUNT, BY_REGION, PROFIT):
            self.act("add_chart", query=f"data={self.ref}&technique={chart}")

    def act(self, name, /, more="", **form):
        outcome = act(self.client, name, form, self.address + more)
        assert "refusal" not in outcome, outcome
        return outcome

    def filter(self, *conditions):
        return "&" + urlencode({"data": self.ref, "where": conditions}, True)

    @property
    def tiles(self):
        return self.saved.tiles(self.saved.boards.get(self.id))

    def shown(self, more="", client=None):
        return tile_texts(client or self.client, self.address + more)


def tile_texts(client, address):
    parts = finished(client, address)["regions"]
    texts = [part["json"] for part in parts if part["id"].startswith("tile-")]
    return [json.dumps(json.loads(text), ensure_ascii=False) for text in texts]


def counts(text, rows):
    return f") is {rows:,}" in text


@pytest.fixture
def ada(make_app):
    return Owner(make_app())


def test_the_owner_arranges_and_nobody_else_can(ada, tmp_path):
    ada.act("add_heading", name="Sales")
    ada.act("add_note", text="First line\n<b>second</b>")
    count, bars, profit, heading, note = (tile.id for tile in ada.tiles)
    ada.act("move_tile", id=heading, to=0)
    ada.act("move_tile", id=count, by=1)
    ada.act("resize_tile", id=bars, columns=2, rows=-2)
    ada.act("remove_tile", id=profit)
    sizes = [(tile.id, tile.width, tile.height) for tile in ada.tiles]
    assert sizes == [(heading, 12, 1), (bars, 8, 7), (count, 3, 7), (note, 12, 1)]

    before, bob = (tmp_path / f"data/boards/{ada.id}.json").read_bytes(), ada.server.test_client()
    form = {"id": note, "by": -1, "name": "x", "text": "x", "source": ada.ref}
    for name in (
        "move_tile",
        "remove_tile",
        "reword_tile",
        "add_note",
        "keep_filters",
        "drop_filter",
    ):
        assert "Only the person" in act(bob, name, form, ada.address)["refusal"]
    assert "tile-controls" not in page_text(bob, f"{ada.address}&arrange=1")
    assert (tmp_path / f"data/boards/{ada.id}.json").read_bytes() == before


def test_a_viewer_narrows_or_overrides_the_filters_of_the_board_in_the_link_alone(ada):
    north, web = TABLE.region == "North", TABLE.channel == "Web"
    ada.act("keep_filters", ada.filter("region in North"))
    bob = ada.server.test_client()
    assert counts(ada.shown(ada.filter("channel in Web"), bob)[0], (north & web).sum())
    assert counts(ada.shown(ada.filter("region in East"), bob)[0], (TABLE.region == "East").sum())
    dated = ada.shown(ada.filter("day >= 2024-01-01"), bob)[0]
    assert counts(dated, (north & (TABLE.day >= "2024")).sum())
    assert counts(ada.shown()[0], north.sum())
    ada.act("drop_filter", source=ada.ref, filter="region in North")
    assert counts(ada.shown(client=bob)[0], len(TABLE))


def test_the_web_page_has_the_tiles_and_states_the_filters(ada):
    ada.act("add_note", text="<b>Draft</b>")
    page = fetch(ada.client, f"/export/board/html?id={ada.id}{ada.filter('region in North')}").text
    assert "is North)</h1>" in page and "&lt;b&gt;Draft" in page
    assert page.count('role="figure"') == 3 and counts(page, (TABLE.region == "North").sum())


def test_filters_keep_to_their_own_dataset(ada):
    other = upload(ada.client, as_csv(TABLE[:50]), "few.csv")
    ada.act("add_chart", query=f"data={other}&technique={COUNT}")
    north = TABLE.region == "North"
    shown = ada.shown(ada.filter("region in North"))
    assert counts(shown[0], north.sum()) and counts(shown[3], 50)
    shown = ada.shown(ada.filter("region in North") + f"&on.{other}=where%3Dchannel+in+Web")
    assert counts(shown[0], north.sum()) and counts(shown[3], (TABLE[:50].channel == "Web").sum())


@pytest.mark.parametrize(
    "damage", [b"{", b'{"format": 2, "id": 1}', {"query": 7}, {"created": "x"}]
)
def test_editing_keeps_a_damaged_pin_and_it_spoils_only_itself(ada, tmp_path, damage):
    chart = f"/chart?data={ada.ref}&technique={BY_REGION}"
    act(ada.client, "save_view", {"name": "Pinned", "board": ada.id}, chart)
    view = tmp_path / f"data/views/{ada.tiles[-1].id}.json"
    sound = view.read_bytes()
    view.write_bytes(
        damage if type(damage) is bytes else json.dumps(json.loads(sound) | damage).encode()
    )
    board = tmp_path / f"data/boards/{ada.id}.json"
    record = json.loads(board.read_text())
    record["tiles"][2] = ["junk"]
    board.write_text(json.dumps(record))

    ada.act("move_tile", id=ada.tiles[0].id, by=1)
    ada.act("add_heading", name="More")
    assert ["damaged" in text for text in ada.shown()] == [False, False, True, True, False]
    assert "Weekly" in page_text(ada.client, "/saved")
    assert json.loads(board.read_text())["tiles"][2] == ["junk"]
    view.write_bytes(sound)
    assert "Pinned" in ada.shown()[3] and "data-plot" in ada.shown()[3]


def test_editing_keeps_the_tiles_of_data_that_is_gone(ada):
    ada.act("delete_upload", id=ada.ref)
    ada.act("add_note", text="Ask for the file")
    assert ["may have been deleted" in text for text in ada.shown()] == [True, True, True, False]


def test_next_months_file_keeps_the_board_and_a_lost_column_spoils_only_its_tiles(make_app):
    first = Owner(make_app())
    store, user = services(first.server).store, first.saved.boards.get(first.id).owner
    labels = {"profit": "Gain", "sales": "Takings"}
    ref = store.reread(
        first.ref, user, kinds={"profit": "number"}, roles={"profit": "amount"}, labels=labels
    )
    first.act("add_chart", query=f"data={ref}&technique={BY_REGION}")
    first.act("keep_filters", first.filter("profit > -1000"))
    assert counts(first.shown()[0], 200)

    new = upload(first.client, orders(260, 1).drop(columns="profit").to_parquet(), "next.parquet")
    assert "It lacks profit" in first.act("replace_upload", id=ref, by=new)["done"]
    for client in (first.client, make_app().test_client()):
        shown = first.shown(client=client)
        assert counts(shown[0], 260) and "no column 'profit'" in shown[2]
        assert ["data-plot" in text for text in shown] == [True, True, False, True]
        assert "takings" in shown[3].lower()
    assert "is not applied" in page_text(first.client, first.address)
    assert [entry.name for entry in store.list(user)] == ["next.parquet"]

    first.act("replace_upload", id=ref, by=upload(first.client, as_csv(TABLE), "orders.csv"))
    assert all("data-plot" in text for text in first.shown())
    assert store.entry(ref).options["roles"] == {"profit": "amount"}


@pytest.mark.parametrize(
    ("content", "name"),
    [(b"PK\x03\x04 cut", "a.xlsx"), (as_csv(TABLE[:0]), "a.csv"), (b"a,b\n1,2\n3,4\n", "a.csv")],
    ids=["unreadable", "no rows", "other columns"],
)
def test_a_bad_replacement_loses_nothing(ada, tmp_path, content, name):
    def stored():
        return {p: p.read_bytes() for p in (tmp_path / "data/uploads").rglob("*") if p.is_file()}

    before = stored()
    form = {"id": ada.ref, "by": upload(ada.client, content, name)}
    assert "The old file was kept" in act(ada.client, "replace_upload", form)["refusal"]
    assert stored() == before and counts(ada.shown()[0], 200)


def test_the_boards_own_ranking_moves_on_and_a_saved_view_keeps_its_year(ada):
    ref = upload(ada.client, as_csv(harvests(2011, thin=True)), "farms.csv")
    ranking = f"data={ref}&technique=bar&column=farm&column=harvest&where=year+%3D%3D+2010"
    ada.act("add_chart", query=ranking)
    act(ada.client, "save_view", {"name": "Then", "board": ada.id}, f"/chart?{ranking}")
    ada.act("replace_upload", id=ref, by=upload(ada.client, as_csv(harvests(2014, True)), "f.csv"))
    own, pinned = ada.shown()[3:]
    assert "by farm, 2013" in own and "2010" not in own.partition("tile-link")[2]
    assert "ear is 2010" in pinned or "ear is in 2010" in pinned
    assert "by farm, 2005" in ada.shown(f"&on.{ref}=where%3Dyear+<%3D+2005")[3]


@pytest.mark.parametrize(
    "options", [{"separator": ","}, {"encoding": "utf-8"}, {"decimal": "."}, {"header_row": 1}]
)
@pytest.mark.parametrize("name", ["next.xlsx", "next.parquet"])
def test_options_for_a_text_file_do_not_keep_another_format_from_replacing_it(ada, options, name):
    store, user = services(ada.server).store, ada.saved.boards.get(ada.id).owner
    ref, content = store.reread(ada.ref, user, **options, labels={"sales": "Takings"}), io.BytesIO()
    TABLE[:90].to_excel(content, index=False) if "xlsx" in name else TABLE[:90].to_parquet(content)
    ada.act("replace_upload", id=ref, by=upload(ada.client, content.getvalue(), name))
    data = store.open(ref)
    assert (data.rows, data.column("sales").naming.caption) == (90, "Takings")


def test_a_board_says_that_it_shows_one_sheet_and_tells_its_owner_of_lost_values(make_app):
    server, content = make_app(), io.BytesIO()
    with pd.ExcelWriter(content) as book:
        TABLE.assign(sales=["ask Sam", *TABLE.sales[1:]]).to_excel(
            book, sheet_name="May", index=False
        )
        TABLE[:9].to_excel(book, sheet_name="June", index=False)
    ada = Owner(server)
    ada.act("replace_upload", id=ada.ref, by=upload(ada.client, content.getvalue(), "orders.xlsx"))
    own, others = (page_text(one, ada.address) for one in (ada.client, server.test_client()))
    assert "May" in others and "of 2 sheets" in others
    assert "ask Sam" in own and "ask Sam" not in others


def test_only_its_owner_replaces_an_upload(ada):
    bob = ada.server.test_client()
    form = {"id": ada.ref, "by": upload(bob, as_csv(TABLE[:9]))}
    assert "Only the person" in act(bob, "replace_upload", form)["refusal"]


def test_a_board_follows_a_published_file_and_says_how_fresh_it_is(make_app, tmp_path):
    (folder := tmp_path / "shared").mkdir()
    (folder / "orders.csv").write_bytes(as_csv(TABLE))
    server = make_app(publish=folder)
    ada = Owner(server, services(server).store.list("")[0].ref)
    assert counts(ada.shown()[0], 200)
    (folder / "orders.csv").write_bytes(as_csv(orders(230)))
    assert counts(ada.shown()[0], 230)
    assert "orders.csv, last changed on" in page_text(ada.client, f"{ada.address}&wall=1")


@pytest.mark.parametrize(("format", "tiles"), [(1, 1), (2, 1), (3, 5)])
def test_a_board_of_each_format_opens_whole_and_can_be_edited(make_app, tmp_path, format, tiles):
    """Never rewrite these directories."""
    shutil.copytree(Path(__file__).parent / f"format-{format}", tmp_path / "data")
    client = make_app().test_client()
    client.set_cookie("chartfit_key", FORMAT_1_KEY)
    address = f"/board?id={client.get('/api/boards').json[0]['id']}"
    shown = tile_texts(client, address)
    assert len(shown) == tiles and sum("data-plot" in text for text in shown) == min(tiles, 3)
    assert format < 3 or counts(shown[0], (orders(40, 1).channel != "Phone").sum())
    assert "refusal" not in act(client, "add_heading", {"name": "More"}, address)
    assert tile_texts(client, address)[:-1] == shown
