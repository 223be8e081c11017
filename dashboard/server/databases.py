"""Database tables that the administrator shares. A browser knows them by id alone.

Only `list_tables`, `extract` and `refresh` connect. They are for jobs, not a request's own thread.
"""

import hmac
import json
import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from dashboard.server.disk import Disk
from dashboard.server.names import showable
from dashboard.server.settings import DatabaseSetting, Settings
from recommender import (
    LAYOUT_RULES,
    Cancelled,
    ChartfitError,
    DatabaseUnavailable,
    Extract,
    PostgresDatabase,
    TableName,
    report,
)

LISTING_SECONDS = 60
REFRESH_SECONDS = 30
# A failure is repeated for this long before the database is asked again.
RETRY_SECONDS = 10
READS_AT_ONCE = 2
_FIRST_LAYOUT_RULES = 2

log = logging.getLogger("chartfit")


class SharedTable:
    """The copy of one table that all users see. `version` changes when the copy does."""

    def __init__(self, database: "SharedDatabase", table: TableName) -> None:
        self.database, self.table, self.name = database, table, showable(str(table))
        self.id = database.id_of(table)
        self.copy: Extract | None = None
        self.attempts = 0
        self._failure, self._tried = "", -math.inf
        self._reading = threading.Semaphore()

    @property
    def version(self) -> str:
        """Pages keep a failure under its version, so one that may be retried gets a new one."""
        if self.copy is not None:
            return repr(self.copy.read_at)
        return f"unread-{self.attempts - self._failed_just_now()}"

    def extract(self) -> Extract:
        """The copy, which is read first if there is none."""
        if self.copy is not None:
            return self.copy
        with _turn(self._reading):
            if self.copy is not None:
                return self.copy
            self.check_refresh()
            return self._fetch()

    def refresh(self, seen: str) -> None:
        """Read it again, unless that was done since version `seen`. A failure keeps the copy."""
        with _turn(self._reading):
            if self.version == seen:
                self.check_refresh()
                self._fetch()

    def check_refresh(self) -> None:
        if self._failed_just_now():
            raise ChartfitError(self._failure)
        wait = self._tried + REFRESH_SECONDS - time.monotonic()
        if wait > 0 and not self._failure:
            raise ChartfitError(
                f"This table was read a moment ago. Refresh it again in {math.ceil(wait)} s."
            )

    def _failed_just_now(self) -> bool:
        return bool(self._failure) and time.monotonic() - self._tried < RETRY_SECONDS

    def _fetch(self) -> Extract:
        try:
            copy = self.database.fetch(self.table)
        except Cancelled:
            raise
        except ChartfitError as refusal:
            self._failure, self._tried = str(refusal), time.monotonic()
            self.attempts += 1
            raise
        self._failure, self._tried, self.copy = "", time.monotonic(), copy
        self.attempts += 1
        return copy


class SharedDatabase:
    """One named connection. Its list of tables is stored, so links work from the first request."""

    def __init__(self, setting: DatabaseSetting, settings: Settings, disk: Disk) -> None:
        self.name, self._patterns, self._disk = setting.name, setting.tables, disk
        self._database = PostgresDatabase(
            setting.address, settings.database_max_rows, settings.database_timeout
        )
        self._reads = threading.Semaphore(READS_AT_ONCE)
        self._listing = threading.Semaphore()
        self._path = disk.root / "databases" / f"{self._digest('listing')}.json"
        self.tables: list[SharedTable] = []
        self.by_id: dict[str, tuple[SharedTable, int]] = {}
        self.problem = ""
        self.listed_at = -math.inf
        self._offer([TableName(*t) for t in (disk.read(self._path) or {}).get("tables", ())])

    @property
    def listing_is_due(self) -> bool:
        age = time.monotonic() - self.listed_at
        return age > (RETRY_SECONDS if self.problem else LISTING_SECONDS)

    def list_tables(self) -> None:
        """A failure becomes `problem`, and the tables of the last list stay on offer."""
        with _turn(self._listing):
            if not self.listing_is_due:
                return
            try:
                with self._discreetly():
                    found = self._database.tables()
            except Cancelled:
                raise
            except ChartfitError as refusal:
                self.problem = str(refusal)
            else:
                self._adopt(found)
            self.listed_at = time.monotonic()

    def fetch(self, table: TableName) -> Extract:
        with _turn(self._reads), self._discreetly():
            extract = self._database.fetch(table)
        try:
            return extract.on_disk()
        except OSError as error:
            raise ChartfitError(
                f"The server cannot keep a copy of the table ({error.strerror}). "
                "Tell the administrator."
            ) from None

    def id_of(self, table: TableName, rules: int = LAYOUT_RULES) -> str:
        """As for a published file, there is an id for each version of the layout rules."""
        return f"d-{self._digest(rules, *table)}"

    def _adopt(self, found: list[TableName]) -> None:
        before, self.problem = [shared.table for shared in self.tables], ""
        self._offer(found)
        if (offered := [shared.table for shared in self.tables]) != before:
            with suppress(ChartfitError):  # On a full disk they are offered all the same.
                self._disk.write(self._path, {"tables": offered})
        if self.listed_at == -math.inf:
            for pattern in self._patterns:
                if not any(table.matches(pattern) for table in found):
                    log.warning("database %s has no readable table %r", self.name, pattern)

    def _offer(self, found: list[TableName]) -> None:
        known = {shared.table: shared for shared in self.tables}
        tables = [
            known.get(table) or SharedTable(self, table)
            for table in found
            if not self._patterns or any(map(table.matches, self._patterns))
        ]
        self.by_id = {
            self.id_of(shared.table, rules): (shared, rules)
            for shared in tables
            for rules in range(_FIRST_LAYOUT_RULES, LAYOUT_RULES + 1)
        }
        self.tables = tables

    def _digest(self, *parts: object) -> str:
        text = json.dumps(["database", self.name, *parts])
        return hmac.new(self._disk.secret, text.encode(), "sha256").hexdigest()[:32]

    @contextmanager
    def _discreetly(self) -> Iterator[None]:
        """Where the database is, and as whom the server signs in, is for the log alone."""
        try:
            yield
        except DatabaseUnavailable as error:
            log.warning("database %s: %s", self.name, error)
            raise ChartfitError(
                f"The database “{self.name}” cannot be reached at the moment. Try again shortly. "
                "If this lasts, tell the administrator: the server's log has the cause."
            ) from None


@contextmanager
def _turn(turns: threading.Semaphore) -> Iterator[None]:
    while not turns.acquire(timeout=0.1):
        report(0.0, "Waiting for the database")
    try:
        yield
    finally:
        turns.release()
