"""Lets long work report how far it is, and lets whoever watches it stop it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

from recommender.errors import Interrupted

Watcher = Callable[[float, str], None]
T = TypeVar("T")
ITEMS_A_REPORT = 200

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_share: ContextVar[float] = ContextVar("share", default=0.0)


class Cancelled(Interrupted):
    """Raised by a watcher to stop the work at its next report."""


@contextmanager
def watch_progress(watcher: Watcher) -> Iterator[None]:
    """Send the reports made inside the block to `watcher(share_done, message)`."""
    token = _watcher.set(watcher)
    _share.set(0.0)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(share_done: float, message: str) -> None:
    """Tell the watcher, if there is one, how far the work is. It may raise `Cancelled`."""
    if (watcher := _watcher.get()) is not None:
        _share.set(share_done)
        watcher(share_done, message)


def detail(message: str) -> None:
    """Say what is going on inside the step that was last reported. It may raise `Cancelled`."""
    report(_share.get(), message)


def paced(items: Iterable[T], message: str) -> Iterator[T]:
    """The items, with a `detail` now and then if they are many, so that the work can be stopped."""
    for count, item in enumerate(items, 1):
        if not count % ITEMS_A_REPORT:
            detail(message)
        yield item


def subtask(start: float, end: float, message: str | None = None) -> AbstractContextManager[None]:
    """Reports from 0 to 1 inside the block go out as `start` to `end`, under `message` if given."""
    outside = copy_context()
    return watch_progress(
        lambda share, own: outside.run(report, start + share * (end - start), message or own)
    )
