"""The data directory: its format version, its limits, and writes that are whole or absent."""

import errno
import json
import logging
import os
import re
import secrets
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from dashboard.server.errors import NoRoom, TooLarge
from dashboard.server.settings import MB, Settings, spell_bytes
from recommender import ChartfitError

# Format 2 adds the roles of columns to the reading options, and the layout rules to each upload.
# Format 3 adds tiles and filters to boards, and to an upload what replacing its file needs.
FORMAT = 3
FOLDERS = ("uploads", "readings", "views", "boards", "incoming")
# Uploads stop this far short of a full disk, so that saving a view or a new name still works.
HEADROOM = 8 * MB
# Every file costs a block, so many tiny records cannot slip under the limit.
BLOCK = 4096
_ABANDONED_AFTER = 3600

log = logging.getLogger("chartfit")
Record = dict[str, Any]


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
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise _disk_full() from None
        raise NoRoom(
            f"The server could not store this ({error.strerror}). Nothing already saved was "
            "harmed. Ask the administrator to check the data directory."
        ) from None


class Disk:
    """Everything is first written under `incoming/`, flushed, and then renamed into place."""

    def __init__(self, settings: Settings) -> None:
        self.root = settings.data_dir
        self.max_upload, self.max_disk = settings.max_upload, settings.max_disk
        self.lock = threading.RLock()
        try:
            self.secret = self._prepare()
        except OSError as error:
            raise ChartfitError(
                f"The data directory {self.root} cannot be used ({error.strerror}). "
                "Choose another with --data-dir."
            ) from None
        self._sweep()

    def used(self) -> int:
        """Bytes stored, and promised to uploads under way."""
        return sum(_bytes_under(self.root / folder) for folder in FOLDERS)

    def check_upload(self, size: int) -> None:
        """Refuse an upload of `size` bytes unless it is within every limit."""
        self.check_upload_size(size)
        self.check_quota(size + BLOCK)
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

    def check_quota(self, more: int) -> None:
        if self.used() + more > self.max_disk:
            raise NoRoom(
                f"There is no room for this: the server keeps at most "
                f"{spell_bytes(self.max_disk)}. Nothing already saved was harmed. Delete uploads "
                "that you no longer need under Saved, or ask the administrator to raise --max-disk."
            )

    def staging_path(self) -> Path:
        return self.root / "incoming" / f"{new_id()}.part"

    def read(self, path: Path, of_format_1: Record | None = None) -> Record | None:
        """The record at `path`; None if it is absent, or damaged, which is logged.

        `of_format_1` has the fields that went without saying in that format.
        """
        try:
            record = json.loads(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError):
            record = None
        version = record.pop("format", None) if isinstance(record, dict) else None
        if version not in range(1, FORMAT + 1):
            log.warning("skipping the unreadable record %s", path.relative_to(self.root))
            return None
        return {**(of_format_1 or {}), **record} if version == 1 else record

    def write(self, path: Path, record: Record) -> None:
        """Create or replace a record. A new one counts against the limit on disk use."""
        with self.lock, writing():
            if not path.exists():
                self.check_quota(BLOCK)
            staged = self.staging_path()
            try:
                write_record(staged, record)
                path.parent.mkdir(exist_ok=True)
                move(staged, path)
            finally:
                staged.unlink(missing_ok=True)

    def remove(self, path: Path) -> None:
        """Delete a record or a folder; a folder vanishes at once, however long erasing takes."""
        with writing():
            if path.is_dir():
                doomed = self.staging_path()
                move(path, doomed)
                shutil.rmtree(doomed, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)

    def _prepare(self) -> bytes:
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        marker = self.root / "chartfit.json"
        if not marker.exists():
            _create_once(marker, {"secret": secrets.token_hex(32)})
        version, secret = self._read_marker(marker)
        for folder in FOLDERS:
            (self.root / folder).mkdir(mode=0o700, exist_ok=True)
        if version < FORMAT:
            # An older Chartfit must refuse the directory, rather than skip the newer records.
            write_record(staged := self.staging_path(), {"secret": secret.hex()})
            move(staged, marker)
        return secret

    def _read_marker(self, marker: Path) -> tuple[int, bytes]:
        try:
            record = json.loads(marker.read_bytes())
            if record["format"] > FORMAT:
                raise ChartfitError(
                    f"The data directory {self.root} has format {record['format']}, from a newer "
                    f"Chartfit; this one reads format {FORMAT}. Upgrade Chartfit, or choose "
                    "another --data-dir."
                )
            return record["format"], bytes.fromhex(record["secret"])
        except (ValueError, KeyError, TypeError):
            raise ChartfitError(
                f"{marker} is damaged. Restore it from a backup, or delete it: saved work stays, "
                "but links to published files change and everyone signs in again."
            ) from None

    def _sweep(self) -> None:
        """Erase what a killed server left half-written, sparing what a living one is writing."""
        for path in (self.root / "incoming").iterdir():
            with suppress(OSError):
                if path.suffix == ".upload":
                    with path.open("rb") as file:
                        claim(file)
                    path.unlink()
                elif path.suffix == ".part" and _is_abandoned(path):
                    shutil.rmtree(path) if path.is_dir() else path.unlink()


def claim(file: IO[bytes]) -> None:
    """Mark an open file as in use until it is closed; OSError if another process has it."""
    # Windows needs no lock: it refuses to delete a file that is open.
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def write_record(path: Path, record: Record) -> None:
    """Write a new file, readable by its owner alone, and wait until the disk has it."""
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    with open(descriptor, "w", encoding="ascii") as file:
        json.dump({"format": FORMAT, **record}, file, indent=1)
        file.write("\n")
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
    """Of several workers that start together, the first one's record stands."""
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


def _is_abandoned(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > _ABANDONED_AFTER


def _bytes_under(folder: str | Path) -> int:
    total = 0
    with suppress(FileNotFoundError), os.scandir(folder) as entries:
        for entry in entries:
            with suppress(FileNotFoundError):
                if entry.is_dir(follow_symlinks=False):
                    total += _bytes_under(entry.path)
                else:
                    total += max(entry.stat().st_size, BLOCK)
    return total


def _disk_full() -> NoRoom:
    return NoRoom(
        "The server's disk is full, so this was not stored. Nothing already saved was harmed. "
        "Delete uploads that you no longer need under Saved, or tell the administrator."
    )
