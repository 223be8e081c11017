"""A full disk leaves nothing behind, and what it refused works once there is room."""

import errno
import shutil
from pathlib import Path

import pytest

from dashboard.components.preview import KIND
from dashboard.runtime import jobs
from dashboard.server import disk
from dashboard.server.context import services
from dashboard.server.settings import Settings
from recommender import ChartfitError
from tests.dashboard.server.clients import TABLE, act, upload


@pytest.fixture
def fill_disk(monkeypatch):
    def write_nothing(path, _record):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    return lambda: monkeypatch.setattr(disk, "write_record", write_nothing)


def test_a_refused_change_works_once_there_is_room(make_app, fill_disk, monkeypatch):
    client, write_record = make_app().test_client(), disk.write_record
    chart = f"/chart?data={upload(client)}"
    change = "reread", {"name": KIND + "height", "value": "category"}, chart
    monkeypatch.setattr(jobs, "RETRY_SECONDS", 0)
    fill_disk()
    assert "disk is full" in act(client, *change)["refusal"]
    monkeypatch.setattr(disk, "write_record", write_record)
    assert "refusal" not in act(client, *change)


def test_a_refused_replacement_leaves_only_the_old_file(make_app, fill_disk, tmp_path):
    client = (server := make_app()).test_client()
    old, new = upload(client), upload(client, TABLE + b"150.5,50.25,red\n")
    store = services(server).store
    fill_disk()
    with pytest.raises(ChartfitError, match="disk is full"):
        store.replace_file(old, store.entry(old).owner, new)
    assert [path.read_bytes() for path in tmp_path.glob("data/uploads/*/*/*")] == [TABLE]


def test_an_upgrade_without_room_names_the_way_out(fill_disk, tmp_path):
    data = Path(shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "data"))
    fill_disk()
    with pytest.raises(ChartfitError, match="Free some room"):
        disk.Disk(Settings(data_dir=data))
    assert disk.read_marker(data)[0] == 1 and not list(data.glob("incoming/*"))
