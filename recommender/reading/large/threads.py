"""Blocks of a file worked on side by side. Arrow releases the GIL, so threads are enough."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

import pyarrow as pa

from recommender.processes.memory import free_memory, reading_memory
from recommender.reading import limits

T = TypeVar("T")
R = TypeVar("R")

# One thread writes what they make, and cannot keep up with more.
MOST_THREADS = 4
# Each thread holds a few blocks, which must stay a small part of what reading may take.
BYTES_FOR_A_THREAD = 500 * limits.MEGABYTE


def thread_count() -> int:
    room = min(reading_memory(), free_memory())
    return max(1, min(pa.cpu_count(), MOST_THREADS, room // BYTES_FOR_A_THREAD))


def map_ahead(function: Callable[[T], R], items: Iterable[T], threads: int) -> Iterator[R]:
    """As `map`, but up to `threads` further results are worked out while one is in use."""
    if threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads, "chartfit-read") as pool:
        running: deque[Future[R]] = deque()
        for item in items:
            running.append(pool.submit(copy_context().run, function, item))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
