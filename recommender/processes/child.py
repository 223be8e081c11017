"""The worker's own side: it answers calls until its parent ends it, or is gone."""

import gc
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from recommender.errors import ChartfitError
from recommender.processes import channel
from recommender.progress import watch_progress

REPORT_EVERY_SECONDS = 0.1
REPORT_EVERY_SHARE = 0.01

_replies: IO[bytes] | None = None
_sending = threading.Lock()


def tell_parent(kind: str, content: Any) -> None:
    """Does nothing in a process that is no worker."""
    if _replies is not None:
        with _sending:
            channel.send(_replies, (kind, content))


def serve(parent: int, lifeline: int | None) -> None:
    global _replies
    _replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not end up in a reply.
    _end_with(parent, lifeline)
    _be_expendable()
    tell_parent("process", os.getpid())
    while True:
        try:
            function, arguments = channel.receive(sys.stdin.buffer)
        except EOFError:
            os._exit(0)
        _answer(function, arguments)
        gc.collect()  # An idle worker is to hold no data and no open file.


def _answer(function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    last = -1.0, 0.0

    def forward(share: float, message: str) -> None:
        nonlocal last
        now = time.monotonic()
        if abs(share - last[0]) >= REPORT_EVERY_SHARE or now - last[1] >= REPORT_EVERY_SECONDS:
            last = share, now
            tell_parent("progress", (share, message))

    tell_parent("begun", None)
    try:
        with watch_progress(forward):
            tell_parent("result", function(*arguments))
    except ChartfitError as refusal:
        tell_parent("refusal", _portable(refusal))
    except MemoryError:
        tell_parent("no memory", None)
    except Exception as error:
        # Without the message, which could quote data.
        frames = "".join(traceback.format_tb(error.__traceback__))
        tell_parent("fault", frames + type(error).__name__)


def _portable(refusal: ChartfitError) -> ChartfitError:
    try:
        return pickle.loads(pickle.dumps(refusal))
    except Exception:
        return ChartfitError(str(refusal))


def _end_with(parent: int, lifeline: int | None) -> None:
    """`lifeline` is a pipe that nothing is written to, and that only the parent holds open."""
    if sys.platform == "linux" and lifeline is not None:
        import fcntl

        # The kernel sends SIGIO when the pipe closes, which ends even a parser that holds the
        # interpreter. PR_SET_PDEATHSIG would come as soon as the starting thread ends.
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGIO])
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        if os.getppid() != parent:
            os._exit(0)
        return

    def watch() -> None:
        import psutil

        with suppress(psutil.NoSuchProcess):
            watched = psutil.Process(parent)
            while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def _be_expendable() -> None:
    """Linux is to end this process first when memory runs out, and a crash leaves no core file."""
    if sys.platform == "linux":
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_bytes(b"1000")
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
