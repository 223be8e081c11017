import json
import re
import shutil
from pathlib import Path

import pytest

from dashboard.server.context import services
from dashboard.server.disk import FORMAT
from dashboard.server.saved import MOST_PINS
from tests.dashboard.server.clients import act, fetch, page_text, upload

FORMAT_1, FORMAT_2 = (Path(__file__).parent / f"format-{number}" for number in (1, 2))
# The personal key of the user who made those directories.
FORMAT_1_KEY = "0123456789abcdef0123456789abcdef"


@pytest.fixture
def server(make_app):
    return make_app()


@pytest.fixture
def ada(server):
    return server.test_client()


@pytest.fixture
def chart(ada):
    return f"/chart?data={upload(ada)}&technique=scatter&size=400x300&set.glyph=6"


def save(client, chart, name, **form):
    outcome = act(client, "save_view", {"name": name, **form}, chart)
    assert "refusal" not in outcome, outcome


def board_of(server, client):
    return services(server).saved.boards.get(client.get("/api/boards").json[0]["id"])


def pinned(server, client):
    saved = services(server).saved
    return [saved.views.get(tile.id) for tile in saved.tiles(board_of(server, client))]


def test_a_board_opens_for_others_after_a_restart_but_is_not_listed(make_app, server, ada, chart):
    save(ada, chart, "First view", board="new", board_name="Weekly")
    board = board_of(server, ada)
    save(ada, chart, "Second view", board=board.id)
    bob = make_app().test_client()
    page = page_text(bob, f"/board?id={board.id}")
    assert page.index("First view") < page.index("Second view")
    assert "set.glyph=6" in page and "arrange=1" not in page
    report = fetch(bob, re.search(r'/export/report[^"]+', page)[0])
    assert report.text.count('role="figure"') == 2
    assert "Weekly" in page_text(ada, "/saved")
    assert "Weekly" not in page_text(bob, "/saved") and bob.get("/api/boards").json == []


def test_the_owner_arranges_renames_and_deletes(server, ada, chart):
    act(ada, "new_board", {"name": "Weekly"})
    board = board_of(server, ada).id
    for name in ("One", "Two", "Three"):
        save(ada, chart, name, board=board)
    one, two, three = board_of(server, ada).pins

    def names():
        return [view.name for view in pinned(server, ada)]

    act(ada, "move_tile", {"id": three, "by": -1}, f"/board?id={board}")
    act(ada, "rename_view", {"id": one, "name": " Uno\n"})
    assert names() == ["Uno", "Three", "Two"]
    act(ada, "remove_tile", {"id": one}, f"/board?id={board}")
    act(ada, "delete_view", {"id": two})
    assert names() == ["Three"]
    for _ in range(2):
        act(ada, "pin", {"board": board, "id": one})
    assert names() == ["Three", "Uno"]
    act(ada, "delete_board", {"id": board})
    assert "may have deleted it" in page_text(ada, f"/board?id={board}")
    assert "Uno" in page_text(ada, "/saved")


def test_nobody_else_can_change_anything(server, ada, chart, tmp_path):
    save(ada, chart, "Mine", board="new", board_name="Weekly")
    board, bob = board_of(server, ada), server.test_client()
    ids = {"view": board.pins[0], "board": board.id, "upload": chart.split("=")[1][:32]}
    attempts = [(f"{verb}_{noun}", id) for noun, id in ids.items() for verb in ("rename", "delete")]
    attempts += [(name, ids["view"]) for name in ("pin", "save_view")]
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.json")}
    for name, id in attempts:
        form = {"id": id, "name": "Taken", "board": board.id}
        assert "Only the person" in act(bob, name, form, chart)["refusal"]
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.json")} == before


@pytest.mark.parametrize(
    ("form", "words"),
    [
        (None, "Type a name"),
        ({"name": " \t"}, "Type a name"),
        ({"name": ["a"]}, "Type a name"),
        ({"name": "n" * 201}, "too long"),
        ({"name": "View", "board": "../chartfit"}, "not on the server"),
        ({"name": "View", "board": "new"}, "Type a name"),
    ],
)
def test_a_bad_form_is_explained_and_saves_nothing(ada, chart, tmp_path, form, words):
    assert words in act(ada, "save_view", form, chart)["refusal"]
    assert not list(tmp_path.glob("data/views/*")) + list(tmp_path.glob("data/boards/*"))


def test_a_full_board_refuses_one_more_view(server, ada, chart):
    save(ada, chart, "View", board="new", board_name="Weekly")
    board = board_of(server, ada).id
    for _ in range(MOST_PINS - 1):
        save(ada, chart, "View", board=board)
    assert "Remove one" in act(ada, "save_view", {"name": "More", "board": board}, chart)["refusal"]
    assert len(board_of(server, ada).pins) == MOST_PINS


def test_a_board_whose_data_was_deleted_says_so(server, ada, chart):
    save(ada, chart, "Orphan", board="new", board_name="Weekly")
    act(ada, "delete_upload", {"id": chart.split("=")[1][:32]})
    page = page_text(ada, f"/board?id={board_of(server, ada).id}")
    assert "Orphan" in page and "may have been deleted" in page


def test_a_data_directory_of_format_1_still_opens(make_app, tmp_path):
    """Never rewrite this directory: a later format gets one of its own beside it."""
    shutil.copytree(FORMAT_1, tmp_path / "data")
    server = make_app()
    client = server.test_client()
    client.set_cookie("chartfit_key", FORMAT_1_KEY)
    listed = page_text(client, "/saved")
    assert all(name in listed for name in ("The team", "Height and weight", "Weekly"))

    [view] = pinned(server, client)
    ref = view.query.split("&")[0].removeprefix("data=")
    data = services(server).store.open(ref).to_dict()
    assert ref in listed and data["rows"] == 12
    assert [column["kind"] for column in data["columns"]] == ["number", "number", "category"]
    assert '"data-metric": "visibility"' in page_text(client, f"/chart?{view.query}")


def test_an_older_directory_takes_the_present_format_and_keeps_its_secret(make_app, tmp_path):
    shutil.copytree(FORMAT_1, tmp_path / "data")
    make_app()
    old, new = (
        json.loads((folder / "chartfit.json").read_text())
        for folder in (FORMAT_1, tmp_path / "data")
    )
    assert new == {"format": FORMAT, "secret": old["secret"]}


def test_a_data_directory_of_format_2_still_opens_with_its_roles(make_app, tmp_path):
    """Never rewrite this directory either."""
    shutil.copytree(FORMAT_2, tmp_path / "data")
    server = make_app()
    client = server.test_client()
    client.set_cookie("chartfit_key", FORMAT_1_KEY)
    [view] = pinned(server, client)
    ref = view.query.split("&")[0].removeprefix("data=")
    assert ref in page_text(client, "/saved")
    assert services(server).store.open(ref).column("weight").role == "amount"
    assert "Total weight" in page_text(client, f"/chart?{view.query}")
