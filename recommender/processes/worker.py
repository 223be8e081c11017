"""One worker process, as its parent sees it."""

import json
import logging
import math
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from recommender.processes import channel, child
from recommender.processes.memory import memory_of
from recommender.progress import detail, report

T = TypeVar("T")

CHECK_EVERY_SECONDS = 0.05
LOW_PRIORITY = 5
# Windows has no signals for a closed pipe, and macOS ignores them.
HAS_LIFELINE = sys.platform == "linux"

# A fresh interpreter, as a fork of a process with threads may hang. Ctrl+C is for the parent.
_START = (
    "import json, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "sys.path[:], *rest = json.loads(sys.argv[1]); "
    f"from {child.__name__} import serve; serve(*rest)"
)

log = logging.getLogger("chartfit.workers")


class OutOfTime(Exception):
    """The call was not answered in time."""


class OutOfMemory(Exception):
    """The call took more memory than it may."""


class Crashed(Exception):
    """The worker ended without an answer: it crashed, or was killed."""


class WorkerFault(Exception):
    """The call raised something other than a refusal. Its traceback has been logged."""


class Worker:
    """Runs one call at a time. Whoever starts it must `close` it; it never outlives its parent."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self._lifeline: int | None
        theirs, self._lifeline = os.pipe() if HAS_LIFELINE else (None, None)
        start = json.dumps([[os.path.abspath(path) for path in sys.path], os.getpid(), theirs])
        try:
            self._process = subprocess.Popen(
                [_python(), "-P", "-B", "-c", _START, start],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, **(environment or {})},
                pass_fds=() if theirs is None else (theirs,),
            )
        except OSError:
            self._cut_lifeline()
            raise
        finally:
            if theirs is not None:
                os.close(theirs)
        self.ready = True  # whether it can take a further call
        # Its own process and those that it starts. On Windows, `_process` may be only a launcher.
        self._pids = {self._process.pid}
        self._unwanted_answers = 0
        self._begun = math.inf
        self._messages: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        threading.Thread(target=self._listen, name="chartfit-worker", daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def busy_seconds(self) -> float:
        """How long the present call has run, without the time that the worker took to start."""
        return max(0.0, time.monotonic() - self._begun)

    def memory(self) -> int:
        return memory_of(list(self._pids))

    def prepare(self, function: Callable[[], Any]) -> None:
        """Have it run `function` ahead of the next call, without waiting for that."""
        self._unwanted_answers += 1
        self._send(function, ())

    def call(
        self,
        function: Callable[..., T],
        arguments: tuple[Any, ...],
        seconds: float,
        doing: str,
        check: Callable[[], None] = lambda: None,
    ) -> T:
        """`function(*arguments)` in the worker, whose progress is reported here.

        `check` is called many times a second, and may raise to give the call up.
        """
        deadline, self.ready, self._begun = time.monotonic() + seconds, False, math.inf
        self._send(function, arguments)
        while True:
            detail(doing)
            check()
            if time.monotonic() > deadline:
                raise OutOfTime
            try:
                kind, content = self._messages.get(timeout=CHECK_EVERY_SECONDS)
            except Empty:
                continue
            if kind == "process":
                self._pids.add(content)
                child.tell_parent(kind, content)
            elif kind == "ended":
                self._pids.discard(content)
            elif kind == "gone":
                raise self._loss(content)
            elif self._unwanted_answers:
                self._unwanted_answers -= kind not in ("begun", "progress")
            elif kind == "begun":
                self._begun = time.monotonic()
            elif kind == "progress":
                report(content[0], doing := content[1])
            else:
                return self._outcome(kind, content)

    def lower_priority(self) -> None:
        """It cannot be raised again."""
        import psutil

        for pid in list(self._pids):
            with suppress(psutil.Error):
                process = psutil.Process(pid)
                if sys.platform == "win32":
                    process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
                else:
                    process.nice(process.nice() + LOW_PRIORITY)

    def close(self) -> None:
        self.ready = False
        self._process.kill()
        self._process.wait()
        self._cut_lifeline()
        with suppress(OSError):
            self._process.stdin.close()  # type: ignore[union-attr]
        for pid in self._pids:
            child.tell_parent("ended", pid)

    def abandon(self) -> None:
        """In a fork of the parent, which must not keep the worker alive."""
        self._cut_lifeline()

    def _cut_lifeline(self) -> None:
        lifeline, self._lifeline = self._lifeline, None
        if lifeline is not None:
            os.close(lifeline)

    def _send(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        with suppress(OSError):  # It has died, which the listener will tell.
            channel.send(self._process.stdin, (function, arguments))  # type: ignore[arg-type]

    def _listen(self) -> None:
        """In a thread, since Windows cannot wait on a pipe with a timeout.

        It reads past the buffer, whose lock a fork of this process would inherit held.
        """
        with self._process.stdout as replies:  # type: ignore[union-attr]
            try:
                while True:
                    self._messages.put(channel.receive(replies.raw))  # type: ignore[union-attr]
            except Exception as error:
                self._messages.put(("gone", error.with_traceback(None)))

    def _loss(self, error: Exception) -> Exception:
        if isinstance(error, MemoryError):
            return OutOfMemory()
        if not isinstance(error, EOFError | OSError):
            return error
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        return Crashed(f"exit status {self._process.returncode}")

    def _outcome(self, kind: str, content: Any) -> Any:
        if kind == "no memory":
            raise OutOfMemory
        if kind == "fault":
            log.error("fault in a worker\n%s", content)
            raise WorkerFault
        self.ready = True
        if kind == "refusal":
            raise content
        return content


def _python() -> str:
    """A server that embeds Python, such as uWSGI, gives its own program as `sys.executable`."""
    if os.path.basename(sys.executable or "").lower().startswith(("python", "pypy")):
        return sys.executable
    beside = os.path.join(sys.exec_prefix, "bin", "python3")
    return beside if os.path.exists(beside) else sys.executable
