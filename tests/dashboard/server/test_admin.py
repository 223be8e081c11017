"""`chartfit admin`, beside an app that has the same data directory."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from dashboard.cli import main
from dashboard.server import visitors
from dashboard.server.context import services
from dashboard.server.disk import FORMAT, Disk
from dashboard.server.saved import SavedWork
from dashboard.server.settings import Settings
from tests.dashboard.server.clients import TABLE, act, admin, page_text, snapshot, upload

HERE = Path(__file__).parent
OWNER = "6dc5d2122c482c21b3053ef1bbe61c54"


@pytest.fixture
def data(tmp_path):
    return Path(shutil.copytree(HERE / "format-3", tmp_path / "data"))


def user_id(client):
    return re.search(r'"([0-9a-f]{8})"', page_text(client, "/saved"))[1]


def owners(data):
    return {one["owner"]: one for one in json.loads(admin(data, "list", "--json").stdout)["owners"]}


def test_work_is_restored_to_the_id_on_an_empty_saved_page(make_app, tmp_path):
    server, data = make_app(), tmp_path / "data"
    before, after = server.test_client(), server.test_client()
    chart = f"/chart?data={upload(before)}&technique=scatter"
    act(before, "save_view", {"name": "Tall", "board": "new", "board_name": "Weekly"}, chart)
    old, new = user_id(before), user_id(after)
    assert f"User {old}: 1 upload, 1 view, 1 board" in admin(data, "list").stdout
    assert admin(data, "reassign", old, new).exit_code == 0
    for name in ("people.csv", "Tall", "Weekly"):
        assert name in page_text(after, "/saved") and name not in page_text(before, "/saved")
    [(owner, listed)] = owners(data).items()
    assert listed["bytes"] == services(server).store.disk.quota.used_by(owner) == 4 * 4096
    assert json.loads(admin(data, "check", "--json").stdout) == {"sound": True, "findings": []}


def test_a_proxys_user_is_named_by_name(make_app, data):
    assert admin(data, "reassign", OWNER[:8], "user:ada").exit_code == 0
    client = make_app(user_header="X-User").test_client()
    assert client.get("/api/boards", headers={"X-User": "ada"}).json[0]["name"] == "Weekly"


def test_deleting_asks_first_and_spares_other_users(make_app, data):
    upload(make_app().test_client())
    before = snapshot(data)
    for answer in ("n\n", ""):
        refused = admin(data, "delete", OWNER[:8], input=answer)
        assert refused.exit_code == 2 and "Weekly" in refused.stderr
        assert snapshot(data) == before
    assert admin(data, "delete", OWNER[:8], input="y\n").exit_code == 0
    assert [path.read_bytes() for path in data.glob("uploads/*/*/*")] == [TABLE]
    assert not [*data.glob("views/*"), *data.glob("boards/*"), *data.glob("readings/*")]


def test_a_damaged_record_is_left_by_reassign_and_deleted_by_its_id(data):
    [view] = data.glob("views/*")
    view.write_bytes(cut := view.read_bytes()[:-30])
    done = json.loads(admin(data, "reassign", OWNER, "user:ada", "--json").stdout)
    assert (len(done["moved"]), done["left"][0]["id"], view.read_bytes()) == (2, view.stem, cut)
    view.write_bytes(b"")
    assert owners(data)[None]["views"][0]["damaged"]
    assert json.loads(admin(data, "delete", view.stem, "--yes", "--json").stdout)["bytes"] == 4096
    assert admin(data, "check").exit_code == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("delete", "-y", ""), "not a user ID"),
        (("delete", "-y", OWNER[:7]), "not a user ID"),
        (("delete", "-y", "../views"), "not a user ID"),
        (("delete", "-y", OWNER[:8]), "more digits"),
        (("delete", "-y", "abcdef01"), "Nothing is stored"),
        (("reassign", OWNER, "abcdef01"), "Saved page"),
        (("reassign", OWNER, "ab" * 16), "not their personal key"),
        (("reassign", OWNER, OWNER[:9]), "same user"),
    ],
)
def test_an_unclear_user_is_refused(data, arguments, words):
    visitors.remember(data, OWNER[:8] + "0" * 24)
    before, refused = snapshot(data), admin(data, *arguments)
    assert refused.exit_code == 2 and words in refused.stderr and snapshot(data) == before
    assert f"User {OWNER[:9]}:" in admin(data, "list").stdout


def test_only_the_latest_visitors_are_remembered(tmp_path, monkeypatch):
    monkeypatch.setattr(visitors, "MOST_VISITORS", 2)
    for at, digit in enumerate("cab"):
        visitors.remember(tmp_path, digit * 32)
        os.utime(tmp_path / "visitors" / (digit * 32), (at, at))
    assert visitors.remembered(tmp_path) == {"a" * 32, "b" * 32}


def test_names_cannot_steer_the_terminal(data):
    name = "\x1b[2J\nUser 00000000\u202e[red]"
    SavedWork(Disk(Settings(data_dir=data))).views.change(
        next(data.glob("views/*")).stem, OWNER, name=name
    )
    (data / "\x9b2J").touch()
    assert r"\x1b[2J\nUser 00000000\u202e[red]" in admin(data, "list").stdout
    assert r"\x9b2J" in admin(data, "check").stdout
    assert owners(data)[OWNER]["views"][0]["name"] == name


@pytest.mark.parametrize("format", range(1, FORMAT + 1))
def test_every_format_is_sound_and_only_a_server_upgrades_it(tmp_path, format):
    data = Path(shutil.copytree(HERE / f"format-{format}", tmp_path / "data"))
    before = snapshot(data)
    assert admin(data, "check").exit_code == 0 and len(owners(data)) == 1
    assert snapshot(data) == before
    if format < FORMAT:
        marker = (data / "chartfit.json").read_bytes()
        assert "earlier Chartfit" in admin(data, "reassign", OWNER, "user:ada").stderr
        assert admin(data, "delete", "-y", next(data.glob("boards/*")).stem).exit_code == 0
        assert (data / "chartfit.json").read_bytes() == marker and list(owners(data)) == [OWNER]
    Disk(Settings(data_dir=data))
    assert admin(data, "reassign", OWNER, "user:ada").exit_code == 0
    assert json.loads((data / "chartfit.json").read_text())["format"] == FORMAT
    assert (
        json.loads(next(data.glob("uploads/*/upload.json")).read_text())["layout_rules"] == format
    )


def test_check_knows_every_folder(data):
    sound = {
        f"signed-out/1797722538-{OWNER}": "",
        "signed-out/1797722538-in": "",
        f"visitors/{OWNER}": "",
        f"databases/{OWNER}.json": '{"format": 2, "tables": [["public", "orders"]]}',
        f"incoming/{OWNER}.upload": "under way",
    }
    notes = {"signed-out/notes.txt": "", "incoming/old.part": "", f"readings/{OWNER}/x": ""}
    for name, text in (sound | notes).items():
        (data / name).parent.mkdir(exist_ok=True)
        (data / name).write_text(text)
    os.utime(data / "incoming/old.part", (0, 0))
    checked = admin(data, "check", "--json")
    assert checked.exit_code == 0 and len(json.loads(checked.stdout)["findings"]) == len(notes)

    damaged = [data / "chartfit.json", *data.glob("databases/*"), *data.glob("uploads/*/*/*")]
    for path in damaged:
        path.write_text('{"format": 2, "tables": [7]}')
    damaged += data.glob("readings/*/*.json")
    damaged[-1].unlink()
    before, checked = snapshot(data), admin(data, "check", "--json")
    found = {data / one["path"] for one in json.loads(checked.stdout)["findings"] if one["damaged"]}
    assert (checked.exit_code, found, snapshot(data)) == (1, set(damaged), before)


@pytest.mark.parametrize("command", [["list"], ["check"], ["delete", "-y", OWNER]])
def test_a_wrong_or_newer_directory_is_refused_and_left_alone(data, tmp_path, command):
    (data / "chartfit.json").write_text(json.dumps({"format": FORMAT + 1}))
    before = snapshot(tmp_path)
    for folder in (tmp_path / "typo", tmp_path, data):
        done = CliRunner().invoke(main, ["admin", *command], env={"CHARTFIT_DATA_DIR": str(folder)})
        assert done.exit_code == 2 and str(folder) in done.stderr
    assert snapshot(tmp_path) == before


@pytest.mark.skipif(sys.platform == "win32" or os.geteuid() != 0, reason="needs root")
def test_what_root_writes_belongs_to_the_servers_account(data):
    for path in (data, *data.rglob("*")):
        os.chown(path, 4321, 4321)
    assert admin(data, "reassign", OWNER, "user:ada").exit_code == 0
    assert {path.stat().st_uid for path in data.rglob("*")} == {4321}
