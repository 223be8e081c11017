"""One request for a page: what the browser said, checked, and the work the page is waiting for."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from dashboard.links import Query, Size
from dashboard.runtime.jobs import Job, Jobs
from recommender import Cancelled

# How long a request waits for its work before it answers with progress instead.
TIMEOUT_SECONDS = 0.8
EAGER_TIMEOUT_SECONDS = 0.06
DEFAULT_WINDOW = (1280, 900)

T = TypeVar("T")


class Pending(Exception):
    """The page cannot be built until a job finishes."""


class Redirect(Exception):
    """The page is better named by the address that this carries."""


@dataclass
class PageRequest:
    jobs: Jobs
    query: Query
    tab: str = ""
    window: Size = DEFAULT_WINDOW
    settled: bool = True  # the browser is asking again for the same address
    sliding: bool = False  # a slider led here, and may move on at any moment
    cancelled: bool = False
    timeout: float = TIMEOUT_SECONDS
    path: str = "/"
    title: str = ""
    refusal: str = ""  # why a page that is still shown has no chart
    offers: list[dict[str, str]] = field(default_factory=list)  # links that a click opens as a menu
    done: str = ""  # what an action tells the user when it has succeeded
    progress: dict[str, Any] | None = None
    unfinished: bool = False
    wanted: set[Hashable] = field(default_factory=set)
    awaited: list[Job] = field(default_factory=list)
    started: float = field(default_factory=time.monotonic)

    def require(self, key: Hashable, work: Callable[[], T], doing: str, reads: bool = False) -> T:
        """The result of `work`, or `Pending` if it takes longer than a request should."""
        if self.cancelled and not self.jobs.known(key):
            raise Cancelled("You stopped this before it was finished.")
        job = self._wait(key, work, reads=reads)
        if not job.finished.is_set():
            self.progress = {"share": job.share, "message": job.message or doing}
            raise Pending
        return job.result()

    def defer(self, key: Hashable, work: Callable[[], T], eager: bool = False) -> T | None:
        """For what the page can do without. Unless `eager`, it starts once the user is still."""
        if not self.jobs.known(key) and (self.cancelled or not (self.settled or eager)):
            self.unfinished |= not self.cancelled
            return None
        job = self._wait(key, work, EAGER_TIMEOUT_SECONDS if eager else 0.0, background=not eager)
        return job.result() if job.finished.is_set() else None

    def _wait(
        self,
        key: Hashable,
        work: Callable[[], Any],
        most: float = float("inf"),
        background: bool = False,
        reads: bool = False,
    ) -> Job:
        self.wanted.add(key)
        job = self.jobs.want(key, work, self.tab, background, reads)
        if job.is_slow and most == float("inf"):
            self.jobs.scheduler.step_back()
        left = self.timeout - (time.monotonic() - self.started)
        if not job.finished.wait(max(0.0, min(left, most))):
            self.unfinished = True
            self.awaited.append(job)
        return job
