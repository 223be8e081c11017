"""One server has a data directory, and one process at a time changes it."""

import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from dashboard.server import locks
from dashboard.server.disk import Disk
from dashboard.server.errors import InUse
from dashboard.server.saved import SavedWork
from dashboard.server.settings import Settings
from tests.dashboard.server.clients import ROOT, clean_environment, server_process


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(locks, "START_SECONDS", 0)


def test_a_second_server_is_told_who_has_the_directory_until_that_one_is_killed(tmp_path):
    with server_process(tmp_path) as first:
        others = [
            subprocess.Popen(
                [sys.executable, *arguments],
                cwd=ROOT,
                env=clean_environment(CHARTFIT_DATA_DIR=str(tmp_path)),
                stderr=subprocess.PIPE,
                text=True,
            )
            for arguments in (
                ["-m", "dashboard", "serve", "--no-browser", "--port", "0"],
                ["-c", "import dashboard.wsgi"],
            )
        ]
        try:
            for other in others:
                said = other.communicate(timeout=120)[1]
                assert other.returncode == 2 and "Traceback" not in said
                assert f"process {first.pid} on" in said
        finally:
            for other in others:
                other.kill()
    Disk(Settings(data_dir=tmp_path))
    assert str(os.getpid()) in (tmp_path / "server.lock").read_text()


def as_another_process(root):
    """The system tells locks apart by their descriptors."""
    return locks.ServerLock(root, os.open(root / "server.lock", os.O_RDWR))


def test_an_app_holds_the_lock_until_the_last_in_its_process_closes(tmp_path):
    for disk in [Disk(Settings(data_dir=tmp_path)) for _ in range(2)]:
        with pytest.raises(InUse):
            as_another_process(tmp_path)
        disk.close()
    as_another_process(tmp_path)


def test_writers_that_share_only_the_directory_lose_no_pin(tmp_path):
    both = [SavedWork(Disk(Settings(data_dir=tmp_path), role)) for role in ("server", "editor")]
    board = both[0].boards.add("ada", "Board").id
    views = [both[0].save_view("ada", "View", "").id for _ in range(18)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda at: both[at % 2].pin(board, "ada", views[at]), range(18)))
    assert sorted(both[1].boards.get(board).pins) == sorted(views)


def test_a_stuck_writer_is_not_awaited_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "WRITE_SECONDS", 0)
    stuck, other = locks.WriteLock(tmp_path), locks.WriteLock(tmp_path)
    with stuck, stuck, pytest.raises(InUse, match="Try again"), other:
        pass
    with other:
        pass


def test_windows_locks_a_byte_that_leaves_the_holder_legible(tmp_path, monkeypatch):
    locked = {}

    def locking(descriptor, mode, _length):
        byte = os.lseek(descriptor, 0, os.SEEK_CUR)
        if locked.setdefault(byte, descriptor) != descriptor:
            raise OSError(errno.EACCES, "Permission denied")
        if mode == "unlock":
            del locked[byte]

    msvcrt = SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock")
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setattr(locks, "sys", SimpleNamespace(platform="win32"))
    held = locks.lock_for_server(tmp_path)
    with pytest.raises(InUse, match=f"process {os.getpid()}"):
        as_another_process(tmp_path)
    assert min(locked) > (tmp_path / "server.lock").stat().st_size
    del held
    assert not locked
