"""Who uses how much of the data directory, and whether there is room for more."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from dashboard.server.errors import NoRoom
from dashboard.server.records import owner_in
from dashboard.server.settings import MB, Settings, spell_bytes

# Every file costs a block, so many tiny records cannot slip under a limit.
BLOCK = 4096
# Whatever else is full, each user may keep this much in views and boards: about 500 of them.
USER_RESERVE = 2 * MB
# Anyone can become a new user by clearing cookies, so all those reserves together are bounded.
RESERVE = 250 * MB

_SAVED_WORK = ("views", "boards")
_COUNTED = ("uploads", "readings", *_SAVED_WORK, "incoming")
_WAY_OUT = "Nothing already saved was harmed. Delete what you no longer need under Saved"


class Quota:
    """Sizes come from the disk each time, since `chartfit admin` may have changed it."""

    def __init__(self, settings: Settings) -> None:
        self._root = settings.data_dir
        self.max_disk, self.per_user = settings.max_disk, settings.user_quota
        # The owner of each upload under way, by the file that receives it.
        self.receiving: dict[Path, str | None] = {}
        self._owners: dict[str, dict[str, tuple[object, str | None]]] = {}

    def used(self) -> int:
        """Bytes stored, and promised to uploads under way."""
        return sum(bytes_of(self._root / folder) for folder in _COUNTED)

    def used_by(self, owner: str) -> int:
        """Reading options are shared by everyone who has a link, and count for nobody."""
        arriving = [str(path) for path, sender in self.receiving.copy().items() if sender == owner]
        uploads = [path for path, whose in self._owned("uploads") if whose == owner]
        return sum(map(bytes_of, arriving + uploads)) + self._saved_work()[owner]

    def check_upload(self, more: int, owner: str | None) -> None:
        """Uploads stop short of the limit, to leave room for the records that go with them."""
        self._check_user(more, owner)
        self._check_total(more + min(self.max_disk // 20, RESERVE))

    def check_record(self, more: int, owner: str | None) -> None:
        if owner is not None:
            saved = self._saved_work()
            if saved[owner] + more <= USER_RESERVE and saved.total() + more <= RESERVE:
                return
        self._check_user(more, owner)
        self._check_total(more)

    def _check_user(self, more: int, owner: str | None) -> None:
        if owner is None or self.per_user is None:
            return
        if (used := self.used_by(owner)) + more > self.per_user:
            raise NoRoom(
                f"There is no room for this: each user may keep {spell_bytes(self.per_user)} "
                f"here, and you have {spell_bytes(used)}. {_WAY_OUT}, or ask the administrator "
                "to raise --max-disk-per-user."
            )

    def _check_total(self, more: int) -> None:
        if self.used() + more > self.max_disk:
            raise NoRoom(
                f"There is no room for this: the server keeps at most "
                f"{spell_bytes(self.max_disk)}. {_WAY_OUT}, or ask the administrator to raise "
                "--max-disk."
            )

    def _saved_work(self) -> Counter[str | None]:
        sizes: Counter[str | None] = Counter()
        for folder in _SAVED_WORK:
            for path, owner in self._owned(folder):
                sizes[owner] += bytes_of(path)
        return sizes

    def _owned(self, folder: str) -> Iterator[tuple[str, str | None]]:
        """Each entry with its owner. Only records that changed since the last call are read."""
        before = self._owners.get(folder, {})
        now: dict[str, tuple[object, str | None]] = {}
        with suppress(FileNotFoundError), os.scandir(self._root / folder) as entries:
            for entry in entries:
                record = os.path.join(entry, "upload.json") if folder == "uploads" else entry.path
                with suppress(OSError):
                    stat, known = os.stat(record), before.get(entry.path)
                    stamp = stat.st_ino, stat.st_mtime_ns, stat.st_size
                    fresh = known is not None and known[0] == stamp
                    now[entry.path] = stamp, known[1] if known and fresh else owner_in(Path(record))
        self._owners[folder] = now
        return ((path, owner) for path, (_, owner) in now.items())


def bytes_of(path: str | Path) -> int:
    """What a file or a folder counts for. One that is gone or cannot be read counts for nothing."""
    try:
        if not os.path.isdir(path):
            return max(os.stat(path).st_size, BLOCK)
        with os.scandir(path) as entries:
            return sum(BLOCK if entry.is_symlink() else bytes_of(entry.path) for entry in entries)
    except OSError:
        return 0
