"""Runs work off the request threads, so that it can report progress and be cancelled.

Browser tabs that want the same thing share one job. A job stops at its next progress report once
no tab wants it: the tab moved on (a stale slider position), cancelled, or went silent. It also
stops at its time limit.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any

from dashboard.runtime.scheduler import SLOW_SECONDS, Scheduler
from recommender import (
    Cancelled,
    ChartfitError,
    FormulaMistake,
    TemporaryFailure,
    watch_progress,
    weigh,
)

MAX_RUNNING = 48
MAX_BACKGROUND = 128
MAX_FINISHED = 128
MAX_FINISHED_BYTES = 128 * 2**20
# A tab has this long to come for a result of any size, which would else be made again forever.
COLLECT_SECONDS = 5.0
# A tab in the background may run its timers only once a minute.
SILENCE_SECONDS = 90.0
# Thumbnails and downloads name no tab, and ask again at once for as long as they are wanted.
NO_TAB = ""
NO_TAB_SILENCE_SECONDS = 10.0
KEEP_SECONDS = 30.0
# A temporary failure is not kept as a result: work is tried again this long after it was said.
RETRY_SECONDS = 2.0
WEIGHED_DEPTH = 8
TIDY_EVERY_SECONDS = 0.25

log = logging.getLogger("chartfit.pages")


def unexpected(error: Exception) -> ChartfitError:
    """Log a fault, and give a refusal without its message, which may tell of the server."""
    log.error("fault in a page", exc_info=error)
    return ChartfitError(
        "Chartfit ran into a fault of its own here. Your data is unharmed. Try other settings or "
        "another chart; the server's log has the details."
    )


class Job:
    """With a `scheduler` it pauses at its reports: in the `background` for all other work, and else
    for its turn and for quick pages once it is slow. It may run for `seconds`, not counting those
    pauses.
    """

    def __init__(
        self,
        scheduler: Scheduler | None = None,
        background: bool = False,
        seconds: float = math.inf,
    ) -> None:
        self._scheduler, self._background, self._seconds = scheduler, background, seconds
        self._slow_from = self._next_yield = time.monotonic() + SLOW_SECONDS
        self._started = time.monotonic()  # moved on by each pause
        self._paused = False
        self._ending = threading.Lock()
        self.finished = threading.Event()
        self.share = 0.0
        self.message = ""
        self.tabs: set[str] = set()
        self.last_wanted = time.monotonic()
        self.stopped = False
        self.bytes = 0
        self._value: Any = None
        self._refusal: ChartfitError | None = None
        self.retry_at = float("inf")

    @property
    def on_show(self) -> bool:
        return bool(self.tabs - {NO_TAB})

    @property
    def is_slow(self) -> bool:
        return time.monotonic() > self._slow_from and not self.finished.is_set()

    def result(self) -> Any:
        if isinstance(self._refusal, TemporaryFailure):
            self.retry_at = min(self.retry_at, time.monotonic() + RETRY_SECONDS)
        if self._refusal is not None:
            raise copy(self._refusal)
        return self._value

    def run(self, work: Callable[[], Any]) -> None:
        try:
            with watch_progress(self._on_report), self._scheduled():
                value = work()
            self._finish(value, None)
        # Refusals are copied, as a traceback would keep the work's data alive.
        except (FormulaMistake, TemporaryFailure) as refusal:
            self._finish(None, copy(refusal))
        except ChartfitError as error:
            self._finish(None, ChartfitError(str(error)))
        except Exception as error:
            self._finish(None, unexpected(error))

    def end_if_overdue(self) -> None:
        """Its tabs are told at once, though the work itself goes on until its next report."""
        overdue = not self._paused and time.monotonic() - self._started > self._seconds
        if overdue and not self.finished.is_set():
            log.warning("a job was ended at the time limit")
            message = (
                f"This was stopped after {self._seconds:,g} seconds, the limit here. "
                "Choose fewer columns, filter the rows, or try a simpler chart."
            )
            self._finish(None, ChartfitError(message))

    def _finish(self, value: Any, refusal: ChartfitError | None) -> None:
        size = 0 if refusal else weigh(value, WEIGHED_DEPTH)
        with self._ending:
            if not self.finished.is_set():
                self._value, self._refusal, self.bytes = value, refusal, size
                self.last_wanted = time.monotonic()
                self.finished.set()

    @contextmanager
    def _scheduled(self) -> Iterator[None]:
        if self._scheduler is None or not self._background:
            yield
            return
        with self._scheduler.running(background=True):
            self._on_report(0.0, "")
            yield

    def _pause(self, scheduler: Scheduler) -> None:
        if not (self._background or self.is_slow):
            return
        before, self._paused = time.monotonic(), True
        if self._background:
            scheduler.yield_to_others(lambda: self.stopped)
        else:
            scheduler.take_turn(lambda: self.stopped)
            if time.monotonic() >= self._next_yield:
                self._next_yield = scheduler.yield_to_pages()
        self._started += time.monotonic() - before
        self._paused = False

    def _on_report(self, share: float, message: str) -> None:
        self.end_if_overdue()
        if self.finished.is_set():
            raise Cancelled("The work was stopped at its time limit.")
        if self._scheduler is not None:
            self._pause(self._scheduler)
        silence = NO_TAB_SILENCE_SECONDS if self.tabs == {NO_TAB} else SILENCE_SECONDS
        if self.stopped or time.monotonic() - self.last_wanted > silence:
            self.stopped = True
            raise Cancelled("The work was stopped. Reload the page to start it again.")
        self.share, self.message = share, message


class Jobs:
    """The jobs of one app. A result is kept only for long enough to be collected."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._seconds = seconds
        self._jobs: dict[Hashable, Job] = {}
        self._slots = threading.BoundedSemaphore(MAX_RUNNING)
        self._background_slots = threading.BoundedSemaphore(MAX_BACKGROUND)
        self._lock = threading.Lock()
        self._next_tidy = 0.0
        self.scheduler = Scheduler()

    def want(
        self,
        key: Hashable,
        work: Callable[[], Any],
        tab: str,
        background: bool = False,
        reads: bool = False,
    ) -> Job:
        """The job with this key, started now unless it is running or has just finished.

        One that `reads` only waits for a worker or a database, which have limits of their own.
        """
        with self._lock:
            self._forget_old()
            job = self._jobs.get(key)
            if job is None or job.stopped or time.monotonic() >= job.retry_at:
                job = self._jobs[key] = self._start(work, background, reads)
            job.end_if_overdue()
            job.tabs.add(tab)
            job.last_wanted = time.monotonic()
            return job

    def known(self, key: Hashable) -> bool:
        with self._lock:
            return key in self._jobs and not self._jobs[key].stopped

    def release(self, tab: str, keep: Collection[Hashable] = ()) -> None:
        """The tab now wants only the jobs in `keep`."""
        with self._lock:
            for key, job in self._jobs.items():
                if tab in job.tabs and key not in keep:
                    job.tabs.remove(tab)
                    job.stopped |= not job.tabs and not job.finished.is_set()

    def _start(self, work: Callable[[], Any], background: bool, reads: bool) -> Job:
        slots = self._background_slots if background else self._slots
        if not slots.acquire(blocking=False):
            raise ChartfitError("The server is busy with other work. Try again in a moment.")
        job = Job() if reads else Job(self.scheduler, background, self._seconds)

        def run() -> None:
            try:
                job.run(work)
            finally:
                slots.release()

        threading.Thread(target=run, name="chartfit-job", daemon=True).start()
        return job

    def _forget_old(self) -> None:
        if time.monotonic() < self._next_tidy:
            return
        self._next_tidy = time.monotonic() + TIDY_EVERY_SECONDS
        finished = [(key, job) for key, job in self._jobs.items() if job.finished.is_set()]
        finished.sort(key=lambda item: (not item[1].on_show, -item[1].last_wanted))
        held = 0
        for place, (key, job) in enumerate(finished):
            keep = SILENCE_SECONDS if job.on_show else KEEP_SECONDS
            if held + job.bytes > MAX_FINISHED_BYTES:
                keep = COLLECT_SECONDS
            if place >= MAX_FINISHED or time.monotonic() - job.last_wanted > keep:
                del self._jobs[key]
            else:
                held += job.bytes
