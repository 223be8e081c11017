"""Makes background jobs, such as curves and advice, yield to the charts that people wait for.

Python runs one thread at a time, so on a busy server every background job slows every chart.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Work that has gone on for longer than this is slow, and nothing waits for it.
BRIEF_SECONDS = 0.5
# However busy the server is, a background job runs this often.
LONGEST_WAIT_SECONDS = 2.0
_LOOK_AGAIN_SECONDS = 0.1


class Scheduler:
    def __init__(self) -> None:
        self._since: dict[int, float] = {}  # the threads that are running, and from when
        self._changed = threading.Condition()

    def busy(self) -> bool:
        with self._changed:
            return any(time.monotonic() - since < BRIEF_SECONDS for since in self._since.values())

    @contextmanager
    def running(self) -> Iterator[None]:
        """Background jobs wait for this block, unless it turns out to be slow."""
        with self._changed:
            self._since[threading.get_ident()] = time.monotonic()
        try:
            yield
        finally:
            with self._changed:
                del self._since[threading.get_ident()]
                self._changed.notify()

    def yield_to_others(self, stopped: Callable[[], bool]) -> None:
        """From inside `running`: pause until nothing else is."""
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        with self._changed:
            self._since[threading.get_ident()] = -float("inf")
            while self.busy() and not stopped() and time.monotonic() < deadline:
                self._changed.wait(_LOOK_AGAIN_SECONDS)
            self._since[threading.get_ident()] = time.monotonic()
