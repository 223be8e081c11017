"""Lets long work report how far it is, and lets whoever watches it stop it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context

from recommender.errors import Interrupted

Watcher = Callable[[float, str], None]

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


def subtask(start: float, end: float, message: str | None = None) -> AbstractContextManager[None]:
    """Reports from 0 to 1 inside the block go out as `start` to `end`, under `message` if given."""
    outside = copy_context()
    return watch_progress(
        lambda share, own: outside.run(report, start + share * (end - start), message or own)
    )
