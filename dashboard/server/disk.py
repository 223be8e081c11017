"""The data directory: its format version, its limits, and writes that are whole or absent."""

import errno
import json
import logging
import os
import re
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Literal, TypeVar

from dashboard.server.errors import NoRoom, TooLarge
from dashboard.server.locks import ServerLock, WriteLock, give_to_folder_owner, lock_for_server
from dashboard.server.quota import BLOCK, Quota, bytes_of
from dashboard.server.records import Damaged, Record, parse
from dashboard.server.settings import MB, Settings, spell_bytes
from recommender import ChartfitError

# Format 2 adds the roles of columns to the reading options, and the layout rules to each upload.
# Format 3 adds tiles and filters to boards, and to an upload what replacing its file needs.
FORMAT = 3
FOLDERS = ("uploads", "readings", "views", "boards", "incoming")
# Uploads stop this far short of a full disk, so that saving a view or a new name still works.
HEADROOM = 8 * MB
# With less than this free, the disk counts as full.
LEAST_FREE = 1 * MB
MARKER = "chartfit.json"
_ABANDONED_AFTER = 3600
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

log = logging.getLogger("chartfit")
T = TypeVar("T")
# A server has the directory to itself. Beside it, an editor changes records and a reader nothing.
Role = Literal["server", "editor", "reader"]


def new_id() -> str:
    """128 random bits, in one case so that no file system confuses two ids."""
    return secrets.token_hex(16)


def is_id(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch(r"[0-9a-f]{32}", text) is not None


@contextmanager
def writing() -> Iterator[None]:
    """Turn a failed write into a message for the user, and a log line for the administrator."""
    try:
        yield
    except OSError as error:
        log.error("cannot write to the data directory: %s", error.strerror)
        if error.errno in _FULL:
            raise _disk_full() from None
        raise NoRoom(
            f"The server could not store this ({error.strerror}). Nothing already saved was "
            "harmed. Ask the administrator to check the data directory."
        ) from None


class Disk:
    """Everything is first written under `incoming/`, flushed, and then renamed into place."""

    def __init__(self, settings: Settings, role: Role = "server") -> None:
        self.root, self.max_upload = settings.data_dir, settings.max_upload
        self.quota, self.lock = Quota(settings), WriteLock(self.root)
        self.secret, self._role, self._format = b"", role, FORMAT
        self._reported: set[tuple[Path, str]] = set()
        self._server_lock: ServerLock | None = None
        try:
            self._prepare() if role == "server" else self._visit()
        except OSError as error:
            way_out = (
                "Free some room on its disk, for instance with `chartfit admin delete`."
                if error.errno in _FULL
                else "Choose another with --data-dir."
            )
            raise ChartfitError(
                f"The data directory {self.root} cannot be used ({error.strerror}). {way_out}"
            ) from None
        except Damaged:
            raise ChartfitError(
                f"{self.root / MARKER} is damaged. Restore it from a backup, or delete it: saved "
                "work stays, but links to published files change and everyone signs in again."
            ) from None

    def close(self) -> None:
        """Let another server have the directory."""
        self._server_lock = None

    def used(self) -> int:
        return self.quota.used()

    def trouble(self) -> str | None:
        """Why nothing could be saved at the moment, if that is so."""
        try:
            if shutil.disk_usage(self.root).free < LEAST_FREE:
                return "the disk is full"
            # Only a write finds a read-only mount, a quota of the system or a lack of inodes.
            with tempfile.TemporaryFile(dir=self.root / "incoming") as probe:
                probe.write(bytes(BLOCK))
        except OSError as error:
            full = error.errno in _FULL
            return "the disk is full" if full else "the data directory cannot be written"
        return None

    def check_upload(self, size: int, owner: str | None = None) -> None:
        """Refuse an upload of `size` bytes unless it is within every limit."""
        self.check_upload_size(size)
        self.quota.check_upload(max(size, BLOCK) + BLOCK, owner)
        with writing():
            if size + HEADROOM > shutil.disk_usage(self.root).free:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def check_upload_size(self, size: int) -> None:
        if size > self.max_upload:
            raise TooLarge(
                f"This file is larger than the {spell_bytes(self.max_upload)} that this server "
                "accepts. Save it as Parquet or compress it, leave out some rows, or ask the "
                "administrator to raise --max-upload."
            )

    def staging_path(self) -> Path:
        return self.root / "incoming" / f"{new_id()}.part"

    def load(
        self, path: Path, build: Callable[[Record], T], of_format_1: Record | None = None
    ) -> T | None:
        """What `build` makes of the record at `path`; None if absent, or damaged, which is logged.

        `build` may raise `Damaged` too. `of_format_1` has the fields that went without saying in
        that format.
        """
        try:
            version, record = parse(path, FORMAT)
            return build({**(of_format_1 or {}), **record} if version == 1 else record)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except Damaged as fault:
            if self._role == "server" and (path, str(fault)) not in self._reported:
                self._reported.add((path, str(fault)))
                log.warning(
                    "skipping the damaged record %s: %s", path.relative_to(self.root), fault
                )
            return None

    def write(self, path: Path, record: Record) -> None:
        """Create or replace a record. Only what it adds counts against the limits."""
        if self._format < FORMAT:
            # That version's server takes no lock, and would skip the record as damaged.
            raise ChartfitError(
                f"{self.root} is still in the format of an earlier Chartfit, whose server may be "
                "running. Start this version's server on it once, then run this again."
            )
        with self.lock, writing():
            more = max(len(_as_text(record)), BLOCK) - bytes_of(path)
            if more > 0 and self._role == "server":
                self.quota.check_record(more, record.get("owner"))
            self._put(path, record)

    def remove(self, path: Path) -> None:
        """Delete a record or a folder; a folder vanishes at once, however long erasing takes."""
        with writing():
            if path.is_dir():
                doomed = self.staging_path()
                try:
                    move(path, doomed)
                except OSError as error:
                    if error.errno not in _FULL:
                        raise
                    shutil.rmtree(path)  # even a new name can take room
                shutil.rmtree(doomed, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)

    def _put(self, path: Path, record: Record) -> None:
        staged = self.staging_path()
        try:
            write_record(staged, record)
            path.parent.mkdir(exist_ok=True)
            move(staged, path)
        finally:
            staged.unlink(missing_ok=True)

    def _prepare(self) -> None:
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (self.root / MARKER).exists():
            _create_once(self.root / MARKER, {"secret": secrets.token_hex(32)})
        version, self.secret = read_marker(self.root)
        self._server_lock = lock_for_server(self.root)
        self._make_folders()
        if version < FORMAT:
            # An older Chartfit must refuse the directory, rather than skip the newer records.
            with self.lock:
                self._put(self.root / MARKER, {"secret": self.secret.hex()})
        self._sweep()

    def _visit(self) -> None:
        """Open a directory that a server made, and may be using."""
        if not {MARKER, "uploads"} & set(os.listdir(self.root)):
            raise ChartfitError(
                f"{self.root} is not a Chartfit data directory. Give the server's --data-dir."
            )
        try:
            self._format, self.secret = read_marker(self.root)
        except (Damaged, FileNotFoundError):
            if self._role == "reader":
                return
            raise Damaged from None
        if self._role == "editor":
            self._make_folders()

    def _make_folders(self) -> None:
        for folder in FOLDERS:
            if not (self.root / folder).is_dir():
                (self.root / folder).mkdir(mode=0o700)
                give_to_folder_owner(self.root / folder, self.root)

    def _sweep(self) -> None:
        """Erase what a killed server left half-written, sparing what a living one is writing."""
        for path in (self.root / "incoming").iterdir():
            with suppress(OSError):
                if path.suffix == ".upload":
                    with path.open("rb") as file:
                        claim(file)
                    path.unlink()
                elif path.suffix == ".part" and is_abandoned(path):
                    shutil.rmtree(path) if path.is_dir() else path.unlink()


def read_marker(root: Path) -> tuple[int, bytes]:
    """The directory's format and secret. A newer format is refused."""
    version, record = parse(root / MARKER, sys.maxsize)
    if version > FORMAT:
        raise ChartfitError(
            f"The data directory {root} has format {version}, from a newer Chartfit; this one "
            f"reads format {FORMAT}. Upgrade Chartfit, or choose another --data-dir."
        )
    with suppress(ValueError, KeyError, TypeError):
        if secret := bytes.fromhex(record["secret"]):
            return version, secret
    raise Damaged("it has no secret")


def claim(file: IO[bytes]) -> None:
    """Mark an open file as in use until it is closed; OSError if another process has it."""
    # Windows needs no lock: it refuses to delete a file that is open.
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def write_record(path: Path, record: Record) -> None:
    """Write a new file, readable by its owner alone, and wait until the disk has it."""
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    with open(descriptor, "w", encoding="ascii", newline="") as file:
        give_to_folder_owner(descriptor, path.parent)
        file.write(_as_text(record))
        file.flush()
        os.fsync(file.fileno())


def move(source: Path, target: Path) -> None:
    """Rename in one step, and make the new name survive a power cut."""
    os.replace(source, target)
    # Windows cannot open a folder, and some network file systems cannot flush one.
    with suppress(OSError):
        descriptor = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _create_once(path: Path, record: Record) -> None:
    """Of several servers that start together, the first one's record stands."""
    staged = path.with_name(f"{new_id()}.part")
    try:
        write_record(staged, record)
        try:
            os.link(staged, path)
        except FileExistsError:
            pass
        except OSError:  # a file system without hard links
            move(staged, path)
    finally:
        staged.unlink(missing_ok=True)


def is_abandoned(path: Path) -> bool:
    try:
        return time.time() - path.stat().st_mtime > _ABANDONED_AFTER
    except FileNotFoundError:
        return False


def _as_text(record: Record) -> str:
    return json.dumps({"format": FORMAT, **record}, indent=1) + "\n"


def _disk_full() -> NoRoom:
    return NoRoom(
        "The server's disk is full, so this was not stored. Nothing already saved was harmed. "
        "Delete uploads that you no longer need under Saved, or tell the administrator."
    )
