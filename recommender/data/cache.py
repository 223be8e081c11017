"""A cache bounded in bytes, and the one that holds computed results for the whole process."""

import sys
import threading
from collections import OrderedDict, deque
from collections.abc import Callable, Hashable, Mapping
from itertools import islice
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

DEFAULT_BYTES = 256 * 2**20
# A long container is weighed by its first items.
WEIGHED_ITEMS = 64


def weigh(value: Any, depth: int = 6) -> int:
    """About how many bytes `value` keeps alive."""
    if isinstance(value, np.ndarray):
        return value.nbytes * (8 if value.dtype == object else 1)
    if depth == 0 or getattr(value, "shared", False):
        return 64
    items: Any = ()
    if isinstance(value, Mapping):
        items = value.values()
    elif isinstance(value, list | tuple | set | frozenset):
        items = value
    elif hasattr(value, "__dict__") and not callable(value):
        items = list(vars(value).values())
    first = [weigh(item, depth - 1) for item in islice(items, WEIGHED_ITEMS)]
    return sys.getsizeof(value) + (sum(first) * len(items) // len(first) if first else 0)


class Cache:
    """Forgets what was used longest ago. Threads that want the same result compute it once.

    `release` is told of each value that is forgotten. With `keep_newest`, the newest value stays
    even if it alone is past the limit.
    """

    def __init__(
        self,
        limit: int = DEFAULT_BYTES,
        size_of: Callable[[Any], int] | None = None,
        release: Callable[[Any], None] = lambda _: None,
        keep_newest: bool = False,
    ) -> None:
        self.limit = limit
        self.used = 0
        self._size_of, self._release, self._keep_newest = size_of, release, keep_newest
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._pending: dict[Hashable, threading.Event] = {}
        self._unwanted: deque[Callable[[Any], bool]] = deque()
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def drop(self, unwanted: Callable[[Any], bool]) -> None:
        """Forget the entries whose key is `unwanted`.

        The garbage collector calls this at any moment, even inside the lock, so it never waits.
        """
        self._unwanted.append(unwanted)
        if self._lock.acquire(blocking=False):
            try:
                self._purge()
            finally:
                self._lock.release()

    def _purge(self) -> None:
        while self._unwanted:
            for key in list(filter(self._unwanted.popleft(), self._entries)):
                self._evict(key)

    def _evict(self, key: Hashable) -> None:
        value, size = self._entries.pop(key)
        self.used -= size
        self._release(value)

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        while True:
            with self._lock:
                self._purge()
                if key in self._entries:
                    self._entries.move_to_end(key)
                    return self._entries[key][0]
                if (pending := self._pending.get(key)) is None:
                    self._pending[key] = threading.Event()
                    break
            pending.wait()
        try:
            value = compute()
            self._keep(key, value)
            return value
        finally:
            with self._lock:
                self._pending.pop(key).set()

    def _keep(self, key: Hashable, value: Any) -> None:
        size = self._size_of(value) if self._size_of else weigh(value) + weigh(key)
        with self._lock:
            self._purge()
            if size <= self.limit or self._keep_newest:
                self._entries[key] = value, size
                self.used += size
            while self.used > self.limit and len(self._entries) > self._keep_newest:
                self._evict(next(iter(self._entries)))


RESULTS = Cache()


def set_cache_limit(limit: int) -> None:
    """Let counts and layouts that are kept for reuse take at most `limit` bytes."""
    RESULTS.limit = limit
