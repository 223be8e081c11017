"""Workers that share one limit on memory, and a warm one that waits for the next call."""

import atexit
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from recommender.processes.worker import OutOfMemory, Worker
from recommender.progress import report

T = TypeVar("T")

# Once a call has run for this long, another worker is warmed for the next.
SPARE_AFTER_SECONDS = 0.5
# A call that has run for this long gets a low priority, and its worker is not used again.
SLOW_SECONDS = 5.0
# Nor is one that a call left larger than this: only its end returns all its memory.
MOST_IDLE_BYTES = 250_000_000
MOST_IDLE = 2
# So many calls run at once that each has this much of the limit, within the bounds below.
BYTES_FOR_A_CALL = 500_000_000
FEWEST_AT_ONCE, MOST_AT_ONCE = 2, 8
# After this wait for its turn, one further call at a time is tried, in case it is a quick one.
OVERTAKE_AFTER_SECONDS = 0.5


class Crowded(OutOfMemory):
    """The calls passed the limit together, and this one was the largest."""


class _NotQuick(Exception):
    """A call that went ahead of its turn has turned out to be slow."""


class Spares:
    """Idle workers that have run `prepare`. They hold nothing of any call, so pools share them."""

    def __init__(self, prepare: Callable[[], Any]) -> None:
        self._prepare = prepare
        self._idle: list[Worker] = []
        self._lock = threading.Lock()
        atexit.register(self.close)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._abandon)

    def warm(self) -> None:
        """Start a worker unless one is waiting. A failure shows when one is needed."""
        with self._lock, suppress(OSError):
            if not self._idle:
                self._idle.append(worker := Worker())
                worker.prepare(self._prepare)

    def take(self) -> Worker:
        with self._lock:
            while self._idle:
                if (worker := self._idle.pop()).alive:
                    return worker
                worker.close()
        return Worker()

    def give_back(self, worker: Worker) -> None:
        if worker.ready and worker.memory() <= MOST_IDLE_BYTES:
            with self._lock:
                if len(self._idle) < MOST_IDLE:
                    self._idle.append(worker)
                    return
        worker.close()
        self.warm()

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def _abandon(self) -> None:
        """A server that forks after loading the app leaves its workers with the first process."""
        for worker in self._idle:
            worker.abandon()
        self._idle, self._lock = [], threading.Lock()


class Pool:
    """When its calls together hold more than `memory` bytes, the largest is ended."""

    def __init__(self, spares: Spares, memory: int) -> None:
        self._spares, self._memory = spares, memory
        at_once = min(MOST_AT_ONCE, max(FEWEST_AT_ONCE, memory // BYTES_FOR_A_CALL))
        self._slots = threading.Semaphore(at_once)
        self._overtaking = threading.Semaphore()
        self._held: dict[Worker, int] = {}

    def call(
        self, function: Callable[..., T], arguments: tuple[Any, ...], seconds: float, doing: str
    ) -> T:
        """As `Worker.call`. The wait for a turn does not count towards `seconds`.

        Slow calls must not keep a quick one waiting, and only running it tells which it is. So it
        may be begun ahead of its turn, ended, and made again.
        """
        with suppress(_NotQuick), self._turn(may_overtake=True) as early:
            return self._run(function, arguments, seconds, doing, early)
        with self._turn(may_overtake=False):
            return self._run(function, arguments, seconds, doing, early=False)

    def _run(
        self,
        function: Callable[..., T],
        arguments: tuple[Any, ...],
        seconds: float,
        doing: str,
        early: bool,
    ) -> T:
        worker, slow = self._spares.take(), False

        def check() -> None:
            nonlocal slow
            self._check_memory(worker)
            if worker.busy_seconds > SPARE_AFTER_SECONDS:
                self._spares.warm()
            if not slow and worker.busy_seconds > SLOW_SECONDS:
                if early:
                    raise _NotQuick
                slow = True
                worker.lower_priority()

        try:
            return worker.call(function, arguments, seconds, doing, check)
        finally:
            worker.ready &= not slow
            self._held.pop(worker, None)
            self._spares.give_back(worker)

    @contextmanager
    def _turn(self, may_overtake: bool) -> Iterator[bool]:
        """Yields whether the call is ahead of its turn."""
        taken, patient_until = self._slots, time.monotonic() + OVERTAKE_AFTER_SECONDS
        while not self._slots.acquire(timeout=0.1):
            impatient = may_overtake and time.monotonic() > patient_until
            if impatient and self._overtaking.acquire(blocking=False):
                taken = self._overtaking
                break
            report(0.0, "Waiting while other files are read")
        try:
            yield taken is self._overtaking
        finally:
            taken.release()

    def _check_memory(self, worker: Worker) -> None:
        self._held[worker] = own = worker.memory()
        if own > self._memory:
            raise OutOfMemory
        held = list(self._held.values())
        if sum(held) > self._memory and own == max(held):
            raise Crowded
