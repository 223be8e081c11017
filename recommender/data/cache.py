"""A cache bounded in bytes, and the one that holds computed results for the whole process."""

import sys
import threading
import weakref
from collections import OrderedDict, deque
from collections.abc import Callable, Hashable, Mapping
from itertools import count, islice
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

T = TypeVar("T")

DEFAULT_BYTES = 256 * 2**20
# A long container is weighed by its first items.
WEIGHED_ITEMS = 64
_PLAIN = frozenset({str, int, float, bool, type(None)})


def weigh(value: Any, depth: int = 6) -> int:
    """About how many bytes `value` keeps alive."""
    if type(value) in _PLAIN:
        return sys.getsizeof(value) if depth else 64
    if isinstance(value, np.ndarray):
        return value.nbytes * (8 if value.dtype == object else 1)
    if depth == 0 or getattr(value, "shared", False):
        return 64
    items: Any = ()
    if isinstance(value, (list, tuple, set, frozenset)):
        items = value
    elif isinstance(value, Mapping):
        items = value.values()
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

    def __contains__(self, key: object) -> bool:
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

    def clear(self) -> None:
        self.drop(lambda _: True)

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


class Store(Protocol):
    def __contains__(self, key: object) -> bool: ...

    def get(self, key: Hashable, compute: Callable[[], T]) -> T: ...

    def clear(self) -> None: ...


class Memo:
    """Keeps every result, for an owner whose own size allows for them. Each is computed once."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._pending: dict[Hashable, threading.Lock] = {}

    def __contains__(self, key: object) -> bool:
        return key in self._values

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._values:
            try:
                with self._pending.setdefault(key, threading.Lock()):
                    if key not in self._values:
                        self._values[key] = compute()
            finally:
                self._pending.pop(key, None)
        return self._values[key]

    def clear(self) -> None:
        """They stay, since they go with their owner."""


class _Receipt:
    """Stands in the cache for a value that is held elsewhere."""

    def __init__(self, nbytes: int) -> None:
        self.nbytes = nbytes

    def __sizeof__(self) -> int:
        return self.nbytes


class ResultScope:
    """One owner's part of `RESULTS`. It is dropped once nothing refers to the scope."""

    shared: ClassVar[bool] = True
    _tokens = count()

    def __init__(self) -> None:
        self._token = next(self._tokens)
        self._owned: weakref.WeakKeyDictionary[_Receipt, Any] = weakref.WeakKeyDictionary()
        weakref.finalize(self, _drop_scope, self._token).atexit = False

    def __reduce__(self) -> tuple[Any, ...]:
        return ResultScope, ()

    def __contains__(self, key: object) -> bool:
        return (self._token, key) in RESULTS

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        return RESULTS.get((self._token, key), compute)

    def own(self, key: Hashable, compute: Callable[[], T], size_of: Callable[[T], int]) -> T:
        """As `get`, for a value that refers back to the owner, which the cache would keep alive.

        The scope holds the value for as long as the cache holds a receipt of its size.
        """

        def issue() -> _Receipt:
            value = compute()
            self._owned[receipt := _Receipt(size_of(value))] = value
            return receipt

        return self._owned[self.get(key, issue)]

    def owned(self) -> list[Any]:
        receipts = (reference() for reference in self._owned.keyrefs())
        return [self._owned[receipt] for receipt in receipts if receipt is not None]

    def clear(self) -> None:
        _drop_scope(self._token)


def _drop_scope(token: int) -> None:
    RESULTS.drop(lambda key: key[0] == token)
