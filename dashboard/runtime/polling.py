"""Spares the server from building a page again for a tab that only awaits background jobs."""

import threading
import time
from collections.abc import Collection, Hashable
from dataclasses import dataclass

from dashboard.runtime.jobs import Job
from dashboard.runtime.scheduler import LONGEST_WAIT_SECONDS


@dataclass(frozen=True)
class _Wait:
    page: Hashable
    jobs: Collection[Job]
    since: float


class PollThrottle:
    """Remembers each tab's last response for a moment. Forgetting one only costs a rebuilt page."""

    def __init__(self) -> None:
        self._waits: dict[str, _Wait] = {}
        self._lock = threading.Lock()

    def note(self, tab: str, page: Hashable, jobs: Collection[Job]) -> None:
        """The tab was sent `page`, less what `jobs` will add; with none, they are yet to start."""
        now = time.monotonic()
        with self._lock:
            recent = (w for w in self._waits.items() if now - w[1].since < LONGEST_WAIT_SECONDS)
            self._waits = {**dict(recent), tab: _Wait(page, jobs, now)}

    def forget(self, tab: str) -> None:
        with self._lock:
            self._waits.pop(tab, None)

    def can_wait(self, tab: str, page: Hashable, busy: bool) -> bool:
        """Whether the tab has nothing new to see, or others have more need of the server."""
        with self._lock:
            wait = self._waits.get(tab)
        if not wait or wait.page != page or time.monotonic() - wait.since > LONGEST_WAIT_SECONDS:
            return False
        idle = bool(wait.jobs) and not any(job.finished.is_set() for job in wait.jobs)
        return busy or idle
