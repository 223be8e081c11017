"""Where Dask's tasks run: on a cluster, or in threads of this process."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from os.path import exists
from typing import Any

import dask
import distributed

from recommender.errors import ChartfitError, ClusterUnavailable, Interrupted
from recommender.progress import detail

CONNECT_SECONDS = 3
# How long a cluster may be without a worker: at the start, and in the middle of a count.
FIRST_WORKER_SECONDS, NEXT_WORKER_SECONDS = 5, 30
REPORT_EVERY_SECONDS = 0.2

_clients: dict[str, distributed.Client] = {}
_last_failure: dict[str, float] = {}
_connecting = threading.Lock()


def _connect(address: str) -> distributed.Client:
    """One connection for each address, shared by all datasets."""
    asked = time.monotonic()
    with _connecting:
        if address in _clients and _clients[address].status == "running":
            return _clients[address]
        absent = ChartfitError(
            f"No Dask scheduler answers at {address[:200]!r}. Give its address, such as "
            "tcp://127.0.0.1:8786, or start one with `dask scheduler`."
        )
        # Those who waited for a failed attempt share its outcome, rather than each take a turn.
        if _last_failure.get(address, asked) > asked:
            raise absent
        disconnect(address)
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            _last_failure[address] = time.monotonic()
            raise absent from error
        _clients[address] = client
        return client


def disconnect(address: str) -> None:
    """Close the connection to a scheduler, if there is one."""
    if (client := _clients.pop(address, None)) is not None:
        with suppress(OSError):
            client.close()


def _away() -> ClusterUnavailable:
    return ClusterUnavailable(
        "The Dask cluster is away: its scheduler does not answer. The data stays open, so try "
        "again when it is back."
    )


@contextmanager
def _explaining(client: distributed.Client | None) -> Iterator[None]:
    """Turns Dask's failures into refusals."""
    try:
        yield
    except ChartfitError:
        raise
    except distributed.KilledWorker as error:
        raise Interrupted(
            "Workers of the Dask cluster keep dying on one task, probably for lack of memory. "
            "Give them more, or split the data into smaller parts."
        ) from error
    except Exception as error:
        # A client that has lost its scheduler fails in many ways.
        if client is not None and client.status != "running":
            raise _away() from error
        if isinstance(error, CancelledError | OSError):
            raise ClusterUnavailable(
                f"The Dask cluster stopped answering or lost the data ({type(error).__name__}). "
                "Check that it runs and that the files are in place, then try again."
            ) from error
        raise


class Cluster:
    """The cluster at `address`; else the one that the user has connected to; else threads."""

    def __init__(self, address: str | None) -> None:
        self._address = address
        try:
            self._client = _connect(address) if address else distributed.default_client()
        except ValueError:
            self._client = None

    @property
    def client(self) -> distributed.Client | None:
        """A running client, which is a new one if the scheduler has been away; None for threads."""
        if self._client is not None and self._client.status != "running":
            try:
                address = self._address
                self._client = _connect(address) if address else distributed.default_client()
            except (ChartfitError, ValueError) as error:
                raise _away() from error
        return self._client

    def check_workers(self, paths: Sequence[str] = ()) -> None:
        """Refuse now, in plain words, what would otherwise fail deep inside a task."""
        if self.client is None:
            return
        try:
            self.client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise self._without_workers() from None
        if None in self.client.run(find_spec, "recommender", on_error="ignore").values():
            raise ChartfitError(
                "A worker of the Dask cluster lacks Chartfit. Install it on each, with the "
                '"cluster" extra.'
            )
        for path in paths:
            if False in self.client.run(exists, path, on_error="ignore").values():
                raise ChartfitError(
                    f"A worker of the Dask cluster cannot see {path!r}. Put the data on storage "
                    "that every worker has under the same path."
                )

    def _without_workers(self) -> ClusterUnavailable:
        return ClusterUnavailable(
            "The Dask cluster has no workers. Start one with `dask worker ADDRESS`."
        )

    def compute(self, tasks: Sequence[Any], doing: str) -> list[Any]:
        client = self.client
        with _explaining(client):
            if client is not None:
                return self._on_cluster(client, tasks, doing)
            # Dask's documented form: (start, start_state, pretask, posttask, finish).
            watch = (None, None, lambda *_: detail(doing), None, None)
            return list(dask.compute(*tasks, scheduler="threads", callbacks=[watch]))

    def _on_cluster(
        self, client: distributed.Client, tasks: Sequence[Any], doing: str
    ) -> list[Any]:
        futures = client.compute(list(tasks))
        staffed = time.monotonic()
        try:
            while not _finished(futures):
                detail(doing)
                if client.status != "running":
                    raise ConnectionError
                if client.nthreads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > NEXT_WORKER_SECONDS:
                    raise self._without_workers()
            return client.gather(futures)
        finally:
            # Work that nobody waits for any more is dropped by the scheduler.
            for future in futures:
                future.release()


class Persisted(Sequence[Any]):
    """The tasks that `make` gives, with their results held by the workers.

    The scheduler replaces what a worker loses. What a scheduler loses by restarting is made again
    here, when it is next needed.
    """

    def __init__(self, cluster: Cluster, make: Callable[[], list[Any]]) -> None:
        self._cluster, self._make = cluster, make
        self._lock = threading.Lock()
        self._tasks: list[Any] | None = None
        self._client: distributed.Client | None = None
        self._futures: list[distributed.Future] = []

    def _current(self) -> list[Any]:
        client = self._cluster.client
        with self._lock, _explaining(client):
            lost = client is not self._client or any(one.cancelled() for one in self._futures)
            if self._tasks is None or lost:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    tasks = self._make() if client is None else client.persist(self._make())
                self._tasks, self._client = tasks, client
                self._futures = distributed.futures_of(tasks)
            return self._tasks

    def __len__(self) -> int:
        return len(self._current())

    def __iter__(self) -> Iterator[Any]:
        return iter(self._current())

    def __getitem__(self, at: Any) -> Any:
        return self._current()[at]


def _finished(futures: Sequence[distributed.Future]) -> bool:
    deadline = time.monotonic() + REPORT_EVERY_SECONDS
    while not all(future.done() and future.status != "lost" for future in futures):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.005)
    return True
