"""Makes background jobs, such as curves and advice, yield to the charts that people wait for.

Python runs one thread at a time, so on a busy server every background job slows every chart. For
the same reason, slow jobs that people do wait for take turns, and let quick pages go first.
"""

import gc
import sys
import threading
import time
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager

# Work that has gone on for longer than this is slow, and nothing waits for it.
BRIEF_SECONDS = 0.5
# However busy the server is, a background job runs this often.
LONGEST_WAIT_SECONDS = 2.0
# A job that has run for so long shares these few turns with the others that have.
SLOW_SECONDS = 1.0
SLOW_AT_ONCE = 2
# A turn lapses by itself: its holder may be waiting for a result that another slow job is making.
TURN_SECONDS = 0.5
# After giving way to a page, a slow job runs for at least this share of the time that it lost.
CATCH_UP = 0.5
_LOOK_AGAIN_SECONDS = 0.1
# A quick page gives up the interpreter at each call into NumPy or Arrow. Beside a long job in pure
# Python it would wait the default 5 ms every time, and a second in all.
SWITCH_SECONDS = 0.0005


def switch_threads_often() -> None:
    """For a process that does nothing but serve, as it holds for all its threads."""
    sys.setswitchinterval(SWITCH_SECONDS)


def shorten_collections() -> None:
    """For such a process, once it is set up: the garbage collector leaves out all that exists now.

    Going through the imported libraries would now and then hold up a request for 0.2 s.
    """
    gc.freeze()


class Scheduler:
    def __init__(self) -> None:
        self._since: dict[int, float] = {}  # the threads that are running, and from when
        self._background: set[int] = set()  # those of them that answer no request
        self._changed = threading.Condition(lock := threading.RLock())
        self._page_done = threading.Condition(lock)
        self._turns: dict[int, float] = {}  # the threads that have a turn, and until when
        self._queue: list[int] = []
        self._queue_changed = threading.Condition()

    def busy(self, but: Container[int] = ()) -> bool:
        with self._changed:
            others = (since for thread, since in self._since.items() if thread not in but)
            return any(time.monotonic() - since < BRIEF_SECONDS for since in others)

    @contextmanager
    def running(self, background: bool = False) -> Iterator[None]:
        """Background jobs wait for this block, unless it turns out to be slow."""
        thread = threading.get_ident()
        with self._changed:
            self._since[thread] = time.monotonic()
            if background:
                self._background.add(thread)
        try:
            yield
        finally:
            with self._changed:
                del self._since[thread]
                self._background.discard(thread)
                self._notify()

    def step_back(self) -> None:
        """This thread's request turns out to await slow work, so nothing is to wait for it."""
        with self._changed:
            if threading.get_ident() in self._since:
                self._since[threading.get_ident()] = -float("inf")
                self._notify()

    def _notify(self) -> None:
        self._changed.notify()
        self._page_done.notify_all()

    def yield_to_pages(self) -> float:
        """For a slow job: pause for the pages being built. Returns when it may next be asked to."""
        start = time.monotonic()
        with self._changed:
            while self.busy(but=self._background) and time.monotonic() < start + BRIEF_SECONDS:
                self._page_done.wait(_LOOK_AGAIN_SECONDS)
        return (now := time.monotonic()) + CATCH_UP * (now - start)

    def yield_to_others(self, stopped: Callable[[], bool]) -> None:
        """From inside `running`: pause until nothing else is."""
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        with self._changed:
            self._since[threading.get_ident()] = -float("inf")
            while self.busy() and not stopped() and time.monotonic() < deadline:
                self._changed.wait(_LOOK_AGAIN_SECONDS)
            self._since[threading.get_ident()] = time.monotonic()

    def take_turn(self, stopped: Callable[[], bool]) -> None:
        """For a slow job: go on if it has a turn, and else queue for the next."""
        thread = threading.get_ident()
        with self._queue_changed:
            if thread in self._current_turns():
                return
            self._queue.append(thread)
            while not stopped():
                if self._queue[0] == thread and len(self._current_turns()) < SLOW_AT_ONCE:
                    self._turns[thread] = time.monotonic() + TURN_SECONDS
                    break
                self._queue_changed.wait(_LOOK_AGAIN_SECONDS)
            self._queue.remove(thread)
            self._queue_changed.notify_all()

    def _current_turns(self) -> dict[int, float]:
        now = time.monotonic()
        self._turns = {thread: until for thread, until in self._turns.items() if until > now}
        return self._turns
