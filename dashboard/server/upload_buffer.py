"""An upload on its way to the disk, held to the limits as it grows."""

import os
from contextlib import suppress
from pathlib import Path
from typing import IO

from dashboard.server.disk import Disk, claim, move, writing
from dashboard.server.quota import BLOCK
from dashboard.server.settings import MB
from recommender import ChartfitError

_CHUNK = 2**20
# An upload of unknown length is checked against the limit on disk use this often.
_CHECK_EVERY = 16 * MB


class UploadBuffer:
    """A file that is erased on `close`, unless `keep` has moved it into place."""

    def __init__(self, disk: Disk, expected: int | None = None, owner: str | None = None) -> None:
        self.size, self._owner = 0, owner
        self._disk, self._expected, self._checked = disk, expected, expected or 0
        self._path = disk.staging_path().with_suffix(".upload")
        with disk.lock, writing():
            disk.check_upload(expected or 0, owner)
            self._file = self._path.open("xb")
            disk.quota.receiving[self._path] = owner
            try:
                claim(self._file)
                # The announced length counts as used at once, so that two uploads cannot both
                # be promised the last of the room.
                self._file.truncate(expected or 0)
            except OSError:
                self.close()
                raise

    def append(self, chunk: bytes) -> None:
        self._disk.check_upload_size(self.size + len(chunk))
        with writing():
            self._file.write(chunk)
        self.size += len(chunk)
        if self.size > self._checked + _CHECK_EVERY:
            self._checked = self.size
            self._disk.quota.check_upload(BLOCK, self._owner)

    def fill(self, stream: IO[bytes]) -> None:
        while chunk := stream.read(_CHUNK):
            self.append(chunk)

    def finish(self) -> None:
        """Check that the whole file came and still fits, and wait until the disk has it."""
        if self._expected is not None and self.size != self._expected:
            raise ChartfitError("The upload was cut short, and was not kept. Send it again.")
        if self.size == 0:
            raise ChartfitError("This file is empty. Choose a file that holds a table.")
        with writing():
            self._file.flush()
            os.fsync(self._file.fileno())
        if self._expected is None:
            self._disk.quota.check_upload(BLOCK, self._owner)

    def keep(self, target: Path) -> None:
        self._file.close()
        move(self._path, target)

    def close(self) -> None:
        with suppress(OSError):  # a full disk fails again on the last flush
            self._file.close()
        with suppress(OSError):
            self._path.unlink()
        self._disk.quota.receiving.pop(self._path, None)
