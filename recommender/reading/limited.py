"""Reading for a program that must outlive any file: in workers, within limits."""

import gc
import logging
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext, suppress
from pathlib import Path
from typing import Any, TypeVar

from recommender.data.dataset import Dataset
from recommender.data.estimates import estimate_note
from recommender.errors import Interrupted, TemporaryFailure
from recommender.processes.memory import reading_memory, set_worker_limit
from recommender.processes.pool import Crowded, Pool, Spares
from recommender.processes.worker import Crashed, OutOfMemory, OutOfTime
from recommender.reading import limits
from recommender.reading.large import files, is_scanned, reservations
from recommender.reading.layout_rules import following
from recommender.reading.options import ReadOptions
from recommender.reading.own_outlines import with_outlines
from recommender.reading.transfer import Parcel, with_labels_and_roles

T = TypeVar("T")

GIGABYTE = 1_000 * limits.MEGABYTE
_SAMPLE = b"x,y,kind,day\n1.5,2,a,2024-01-01\n2.5,3,b,2024-01-02\n3.5,5,a,2024-01-03\n"
_SMALLER = "Keep only the rows and columns you need, or save it as plain CSV or Parquet."

log = logging.getLogger("chartfit.workers")


class LimitedReader:
    """Reads files in worker processes, so that none can stall or exhaust this one.

    All its reads together may hold `memory` bytes, by default half of the machine's or its
    container's. Each may take `seconds`, or that long for each gigabyte of a larger file. Past a
    limit, or if the worker crashes, a `ChartfitError` says so. Progress is reported as by `read`,
    and a watcher that cancels ends the worker at once.

    A Parquet or large CSV table is left on disk if it would not fit beside the other reads, or
    would take more than `table_memory` bytes once it is read.
    """

    def __init__(
        self,
        memory: int | None = None,
        seconds: float = limits.READ_SECONDS,
        table_memory: int | None = None,
    ) -> None:
        self.table_memory = table_memory
        self.memory, self.seconds = memory or reading_memory(), seconds
        self._pool = Pool(_SPARES, self.memory)

    def warm(self) -> None:
        """Start a worker now, so that the first file does not wait for one."""
        _SPARES.warm()

    def read(self, source: Any, name: str | None = None, **options: Any) -> Dataset:
        """As `read`. Only a `Path`, or a list of them, goes to a worker."""
        from recommender.reading.reader import read

        if (outlines := options.pop("outlines", None)) is not None:
            return with_outlines(self.read(source, name, **options), outlines, self.read)
        paths = source if isinstance(source, list) else [source]
        if not paths or not all(isinstance(path, Path) for path in paths):
            return read(source, name=name, **options)
        if options.get("scheduler") or options.get("engine") == "dask":
            return self._read_for_dask(source, name, options)
        with ExitStack() as cleanup:
            scratch = cleanup.enter_context(closing(_Scratch()))
            parcel = self._parcel((source, name, options), paths, name, scratch.path)
            data = parcel.opened(scratch.close)
            if parcel.is_on_disk:
                cleanup.pop_all()
        return data

    def estimate(
        self, source: Path | Dataset, name: str | None = None, **options: Any
    ) -> Dataset | None:
        """A stand-in for a very long table, whose numbers are estimated from a sample; or None.

        `source` is a dataset as `read` gave it, or the path of Parquet with the options of `read`.
        A path's rows are not scanned, so its sample is a rougher one, and a sorted table has none.
        """
        if isinstance(source, Dataset):
            if not source.can_be_estimated:
                return None
            table = source.table.estimate()  # type: ignore[attr-defined]
            notes = estimate_note(table.sample.rows, table.rows), *source.notes
            return with_labels_and_roles(source.on_table(table), notes=notes)
        parcel = self._call(_glance, (source, name, options), [source], name, None)
        return None if parcel is None else parcel.opened(lambda: None)

    def stackable_groups(
        self, paths: Sequence[Path], names: Sequence[str] | None = None
    ) -> list[list[int]]:
        """As `stackable_groups`."""
        with closing(_Scratch()) as scratch:
            return self._call(_stackable_groups, (paths, names), paths, "the files", scratch.path)

    def _parcel(
        self,
        request: tuple[Any, ...],
        paths: Sequence[Path],
        name: str | None,
        scratch: Path | None,
    ) -> Parcel:
        """A worker measures a large table, and this process, which knows all reads, finds room."""
        answer = self._call(_read_or_measure, request, paths, name, scratch)
        if isinstance(answer, Parcel):
            return answer
        with reservations.reserve(answer, self.memory, self.table_memory) as shortage:
            try:
                if shortage is None:
                    return self._call(_read, (*request, None), paths, name, scratch)
            except Interrupted as refusal:
                # The system ends a worker without a word when the machine runs out of memory.
                if not isinstance(refusal.__context__, OutOfMemory | Crashed):
                    raise
                shortage = "the memory ran out when that was tried"
        return self._call(_read, (*request, shortage), paths, name, scratch)

    def _read_for_dask(self, source: Any, name: str | None, options: dict[str, Any]) -> Dataset:
        """The connection belongs to this process. What the cluster cannot scan, a worker reads."""
        from recommender.reading.large import read_large
        from recommender.reading.reader import read

        if isinstance(source, Path) and is_scanned(files.find(source, name)):
            return read(source, name=name, **options)
        chosen = ReadOptions.of(**{key: options[key] for key in options if key != "names"})
        in_memory = options | {"engine": "memory", "scheduler": None}
        data = read_large(source, name, chosen, lambda _: self.read(source, name, **in_memory))
        assert data is not None
        return with_labels_and_roles(data, given=chosen.given())

    def _call(
        self,
        function: Callable[..., T],
        arguments: tuple[Any, ...],
        paths: Sequence[Path],
        name: str | None,
        scratch: Path | None,
    ) -> T:
        seconds = self.seconds * max(1, sum(map(_size, paths)) / GIGABYTE)
        folder = None if all(path.is_absolute() for path in paths) else os.getcwd()
        call = function, arguments, self.memory, folder, scratch
        try:
            return self._pool.call(_within, call, seconds, f"Reading {name or paths[0].name}")
        except (OutOfTime, OutOfMemory, Crashed, OSError) as error:
            log.warning("a read was ended: %r", error)
            lasting = type(error) in (OutOfTime, OutOfMemory)
            refusal = Interrupted if lasting else TemporaryFailure
            raise refusal(self._explanation(error, seconds)) from None

    def _explanation(self, error: Exception, seconds: float) -> str:
        if isinstance(error, OutOfTime):
            limit = f"{round(seconds, 1):,g} seconds"
            return f"Reading the file was stopped after {limit}, the limit here. {_SMALLER}"
        if isinstance(error, Crowded):
            return (
                "There is not enough memory to read the file while others are being read. "
                "Try again in a few minutes."
            )
        if isinstance(error, OutOfMemory):
            limit = f"{self.memory // limits.MEGABYTE:,} MB"
            return f"Reading the file takes more than {limit} of memory, the limit here. {_SMALLER}"
        if isinstance(error, Crashed):
            return (
                "Reading the file broke off: it may be damaged, or the machine ran out of memory. "
                "Try again, or save it again as CSV."
            )
        return (
            f"No process could be started to read the file ({getattr(error, 'strerror', '')}). "
            "Try again in a few minutes. If this lasts, tell the administrator."
        )


def _size(path: Path) -> int:
    """A file that cannot be found counts as empty; `read` will say what is wrong with it."""
    with suppress(OSError, ValueError):
        return sum(p.stat().st_size for p in (path.rglob("*") if path.is_dir() else [path]))
    return 0


class _Scratch:
    """A folder for a worker's temporary files, which a worker that is ended cannot delete.

    Unless it is closed before, it goes when the program ends, even in the middle of a read.
    """

    def __init__(self) -> None:
        self.path: Path | None = None
        with suppress(OSError):  # Most files are read without one.
            self.path = Path(tempfile.mkdtemp(prefix="chartfit-"))
            weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def close(self) -> None:
        if self.path is not None:
            shutil.rmtree(self.path, ignore_errors=True)


# What follows runs in the worker.


def _within(
    function: Callable[..., T],
    arguments: tuple[Any, ...],
    memory: int,
    folder: str | None,
    scratch: Path | None,
) -> T:
    set_worker_limit(memory)
    tempfile.tempdir = None if scratch is None else str(scratch)
    if folder is not None:
        os.chdir(folder)
    return function(*arguments)


class _NeedsRoom(Exception):
    """Its argument is the claim of a table that is not to be read without a reservation."""


def _read_or_measure(
    source: Path | list[Path], name: str | None, options: dict[str, Any]
) -> Parcel | reservations.Claim:
    def ask(claim: reservations.Claim) -> AbstractContextManager[None]:
        raise _NeedsRoom(claim)

    try:
        return _read_by(ask, source, name, options)
    except _NeedsRoom as need:
        return need.args[0]


def _read(
    source: Path | list[Path], name: str | None, options: dict[str, Any], shortage: str | None
) -> Parcel:
    return _read_by(lambda _: nullcontext(shortage), source, name, options)


def _read_by(
    reserve: reservations.Reserve,
    source: Path | list[Path],
    name: str | None,
    options: dict[str, Any],
) -> Parcel:
    from recommender.reading.reader import read

    with reservations.reserving_by(reserve):
        return Parcel.of(read(source, name=name, **options))


def _glance(path: Path, name: str | None, options: dict[str, Any]) -> Parcel | None:
    from recommender.reading.large.glance import glance

    chosen = ReadOptions.of(**options)
    with following(chosen.layout_rules):
        data = glance(path, name, chosen)
    return None if data is None else Parcel.of(data)


def _stackable_groups(paths: Sequence[Path], names: Sequence[str] | None) -> list[list[int]]:
    from recommender.reading.stacking import stackable_groups

    return stackable_groups(paths, names)


def _prepare() -> None:
    from recommender.reading.reader import read

    read(_SAMPLE)
    gc.freeze()  # The collection after each call then skips the libraries.


_SPARES = Spares(_prepare)
