"""Sign-ins: signed cookies, and the list of those that were ended before their time.

Only a sign-out is stored, so people can sign in on a full disk, to delete something.
"""

import hashlib
import logging
import threading
import time
from contextlib import suppress
from pathlib import Path

from itsdangerous import BadData, TimestampSigner

from dashboard.server.disk import new_id

SESSION_SECONDS = 30 * 24 * 3600

log = logging.getLogger("chartfit")


class Sessions:
    """`folder` has an empty file, named SIGN_IN_TIME-ID, for each session that was ended."""

    def __init__(self, folder: Path, key: bytes) -> None:
        self._folder = folder
        self._signer = TimestampSigner(key, digest_method=hashlib.sha256)
        self._unwritten: set[str] = set()
        self._lock = threading.Lock()

    def begin(self) -> str:
        """The cookie of a new session."""
        return self._signer.sign(new_id()).decode()

    def is_live(self, cookie: str) -> bool:
        name = self._name(cookie)
        return not (name is None or name in self._unwritten or (self._folder / name).exists())

    def end(self, cookie: str) -> None:
        """What the disk refuses is held in memory, and written with the next sign-out."""
        if (name := self._name(cookie)) is None:
            return
        with self._lock:
            self._unwritten.add(name)
            try:
                self._folder.mkdir(mode=0o700, exist_ok=True)
                self._forget_expired()
                for waiting in list(self._unwritten):
                    (self._folder / waiting).touch(0o600)
                    self._unwritten.remove(waiting)
            except OSError as error:
                log.error("cannot store a sign-out, which a restart would undo: %s", error.strerror)

    def _name(self, cookie: str) -> str | None:
        """From what was signed, since one signature can be spelled in several ways."""
        try:
            id, began = self._signer.unsign(cookie, SESSION_SECONDS, return_timestamp=True)
        except BadData:
            return None
        return f"{int(began.timestamp())}-{id.decode()}"

    def _forget_expired(self) -> None:
        oldest = int(time.time()) - SESSION_SECONDS
        for path in self._folder.iterdir():
            with suppress(ValueError):
                if int(path.name.partition("-")[0]) < oldest:
                    path.unlink(missing_ok=True)
