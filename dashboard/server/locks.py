"""Locks between processes. The system holds them, so they end with the process, however it ends.

`server.lock` keeps a second server out of a data directory. `write.lock` is held for each change,
which lets `chartfit admin` work beside the server.
"""

import errno
import json
import logging
import os
import socket
import sys
import threading
import time
import weakref
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from dashboard.server.errors import InUse
from dashboard.server.names import showable

SERVER_LOCK, WRITE_LOCK = "server.lock", "write.lock"
# Windows frees the locks of a killed process a moment after it has gone.
START_SECONDS = 1.0
WRITE_SECONDS = 20.0
# Windows lets nobody read a locked byte, so the locked one lies past the holder's description.
_LOCKED_BYTE = 2**20

log = logging.getLogger("chartfit")


class ServerLock:
    """Held until nothing refers to it. Apps in one process share it."""

    def __init__(self, root: Path, descriptor: int) -> None:
        weakref.finalize(self, _release, descriptor, os.getpid())
        if not _take(descriptor, START_SECONDS):
            raise InUse(
                f"The data directory {root} is in use by {_holder(root / SERVER_LOCK)}. Two "
                "servers on it would disagree about what is saved. Stop that one, or choose "
                "another --data-dir."
            )
        since = datetime.now().astimezone().isoformat(" ", "seconds")
        holder = {"pid": os.getpid(), "host": socket.gethostname(), "since": since}
        with suppress(OSError):  # on a full disk the lock holds without a name
            os.ftruncate(descriptor, 0)
            os.lseek(descriptor, 0, os.SEEK_SET)
            os.write(descriptor, json.dumps(holder).encode())


_held: "weakref.WeakValueDictionary[tuple[int, int], ServerLock]" = weakref.WeakValueDictionary()
_taking = threading.Lock()


def lock_for_server(root: Path) -> ServerLock | None:
    """Raises `InUse` if another process has it. None if the directory takes no new file."""
    with _taking:
        if (descriptor := _open(root / SERVER_LOCK)) is None:
            log.warning("cannot create %s, so a second server would not be refused", SERVER_LOCK)
            return None
        stat = os.fstat(descriptor)
        if held := _held.get((stat.st_dev, stat.st_ino)):
            os.close(descriptor)
            return held
        _held[stat.st_dev, stat.st_ino] = held = ServerLock(root, descriptor)
        return held


class WriteLock:
    """Re-entrant, and exclusive among threads and among processes."""

    def __init__(self, root: Path) -> None:
        self._path = root / WRITE_LOCK
        self._threads = threading.RLock()
        self._depth = 0
        self._descriptor: int | None = None

    def __enter__(self) -> None:
        self._threads.acquire()
        self._depth += 1
        if self._depth > 1:
            return
        try:
            # Opened each time, as processes forked from one would share a descriptor's lock.
            self._descriptor = _open(self._path)
            if self._descriptor is not None and not _take(self._descriptor, WRITE_SECONDS):
                raise InUse(
                    "Another process is changing the data directory, so this was not done. "
                    "Try again in a moment."
                )
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_error: object) -> None:
        try:
            self._depth -= 1
            if self._depth == 0 and (descriptor := self._descriptor) is not None:
                self._descriptor = None
                _release(descriptor, os.getpid())
        finally:
            self._threads.release()


def give_to_folder_owner(created: int | Path, folder: Path) -> None:
    """What root writes with `chartfit admin` must stay readable to the server's account."""
    if sys.platform != "win32" and os.geteuid() == 0:
        with suppress(OSError):
            owner = folder.stat()
            os.chown(created, owner.st_uid, owner.st_gid)


def _open(path: Path) -> int | None:
    with suppress(OSError):
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600)
        give_to_folder_owner(descriptor, path.parent)
        return descriptor
    for access in (os.O_RDWR, os.O_RDONLY):
        with suppress(OSError):
            return os.open(path, access)
    return None


def _take(descriptor: int, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while True:
        try:
            _set_lock(descriptor, True)
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EACCES):
                log.warning("the data directory cannot be locked: %s", error.strerror)
                return True
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.005)
        else:
            return True


def _release(descriptor: int, taker: int) -> None:
    # A forked child that exits must not unlock for its parent.
    if taker == os.getpid():
        with suppress(OSError):
            _set_lock(descriptor, False)
    os.close(descriptor)


def _set_lock(descriptor: int, locked: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK if locked else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if locked else fcntl.LOCK_UN)


def _holder(path: Path) -> str:
    try:
        holder = json.loads(path.read_bytes())
        said = f"process {holder['pid']} on {holder['host']}, since {holder['since']}"
    except (OSError, ValueError, KeyError, TypeError):
        return "another Chartfit"
    return f"another Chartfit ({showable(said)})"
