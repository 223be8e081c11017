"""One user's files leave room for the others."""

import errno
import io
import os
import shutil
from contextlib import closing

import pytest

from dashboard.app import serving
from dashboard.server import quota
from dashboard.server.errors import NoRoom
from dashboard.server.saved import SavedWork
from dashboard.server.settings import Settings
from dashboard.server.store import Store
from dashboard.server.upload_buffer import UploadBuffer
from tests.dashboard.server.clients import SocketClient, page_text, upload


@pytest.fixture
def make_store(tmp_path):
    return lambda **settings: Store(Settings(data_dir=tmp_path, **settings))


def add(store, size, owner, announced=True):
    return store.add(
        io.BytesIO(b"1\n" * (size // 2)), "a.csv", owner, size if announced else None
    ).ref


def test_only_a_shared_server_has_a_quota_by_default():
    assert Settings().user_quota is None
    assert Settings(open=True, max_disk=400).user_quota == 100
    assert Settings(max_disk_per_user=0).user_quota == 0


@pytest.mark.parametrize("announced", [True, False])
def test_a_user_at_their_quota_stops_nobody_else_and_can_make_room(make_store, announced):
    store = make_store(max_disk_per_user=100_000)
    first = add(store, 60_000, "ada", announced)
    with pytest.raises(NoRoom, match=r"each user may keep 100 kB.*--max-disk-per-user"):
        add(store, 60_000, "ada", announced)
    add(store, 60_000, "bob", announced)
    assert store.disk.quota.used_by("ada") == 60_000 + quota.BLOCK
    store.delete(first, "ada")
    add(store, 60_000, "ada", announced)


def test_an_upload_under_way_counts_for_its_sender(make_store):
    store = make_store(max_disk_per_user=100_000)
    with closing(UploadBuffer(store.disk, 60_000, "ada")):
        with pytest.raises(NoRoom):
            add(store, 60_000, "ada")
        add(store, 60_000, "bob")
    add(store, 60_000, "ada")


def test_the_server_knows_the_sender_before_the_body(tmp_path):
    with serving(Settings(data_dir=tmp_path, port=0, max_disk_per_user=100_000)) as url:
        ada, bob, content = SocketClient(url), SocketClient(url), b"1\n" * 30_000
        upload(ada, content)
        assert ada.get("/api/upload?bytes=60000").status_code == 507
        assert ada.put("/api/upload?name=a.csv", data=content).status_code == 507
        assert ada.put("/api/upload?name=a.csv", data=iter([content])).status_code == 507
        upload(bob, content)
        assert "You use 64.1 kB of your 100 kB" in page_text(ada, "/saved")


def test_uploads_leave_room_for_reading_options(make_store):
    store, refs = make_store(max_disk=200_000), []
    with pytest.raises(NoRoom):
        while True:
            refs.append(add(store, 20, "ada"))
    store.reread(refs[0], "bob", header_row=1)
    assert store.disk.used() <= 200_000


def test_over_every_limit_each_user_still_saves_renames_and_deletes(make_store, monkeypatch):
    monkeypatch.setattr(quota, "USER_RESERVE", 3 * quota.BLOCK)
    monkeypatch.setattr(quota, "RESERVE", 7 * quota.BLOCK)
    ref = add(make_store(), 60_000, "ada")
    store = make_store(max_disk=10_000, max_disk_per_user=10_000)
    saved = SavedWork(store.disk)
    for user in ("ada", "bob"):
        views = [saved.save_view(user, "View", f"data={ref}") for _ in range(2)]
        board = saved.boards.add(user, "Board")
        saved.pin(board.id, user, views[0].id)
        with pytest.raises(NoRoom):
            saved.save_view(user, "One too many", f"data={ref}")
        with pytest.raises(NoRoom):
            saved.set_filters(board.id, user, ref, "x" * 9_000)
    saved.save_view("new browser", "View", "")
    with pytest.raises(NoRoom):
        saved.save_view("another new browser", "View", "")
    saved.views.rename(views[0].id, "bob", "A longer name than before")
    saved.views.delete(views[0].id, "bob")
    store.rename(ref, "ada", "Mine")
    store.delete(ref, "ada")
    assert store.list("ada") == []


def no_space(*_arguments, **_keywords):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_deleting_needs_no_room_at_all(make_store, monkeypatch):
    store = make_store()
    ref = add(store, 60_000, "ada")
    monkeypatch.setattr(os, "replace", no_space)
    store.delete(ref, "ada")
    assert store.disk.used() == 0


def test_health_fails_on_a_full_disk_but_not_at_the_limit(make_app, monkeypatch):
    client, usage = make_app(max_disk=1).test_client(), shutil.disk_usage(".")._replace(free=0)
    for name, full in (
        ("shutil.disk_usage", lambda _: usage),
        ("tempfile.TemporaryFile", no_space),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(name, full)
            answer = client.get("/health")
        assert (answer.status_code, answer.json) == (503, {"status": "the disk is full"})
    assert client.get("/health").status_code == 200
