"""Reading a table in a process of its own, which may crash or be stopped without harm.

A database's views are programs by whoever made the file, and one call of a function in them can
outlast any request to stop. Parsers written in C can crash on a damaged file.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from recommender.errors import ChartfitError
from recommender.processes.worker import Crashed, OutOfMemory, OutOfTime, Worker
from recommender.reading import limits
from recommender.reading.sources import Source

# A table, and plain facts about it.
Reply = tuple[pa.Table, dict[str, Any]]

# Arrow's own allocator and BLAS threads reserve memory that would count against the limit.
_LEAN = {"ARROW_DEFAULT_MEMORY_POOL": "system", "OPENBLAS_NUM_THREADS": "1"}


@contextmanager
def on_disk(source: Source) -> Iterator[Path]:
    """The file's absolute path, or that of a temporary copy if it is in memory."""
    if isinstance(source.content, Path):
        yield source.content.absolute()
        return
    with tempfile.TemporaryDirectory(prefix="chartfit-") as folder:
        (path := Path(folder, "data")).write_bytes(source.content)
        yield path


def read_isolated(reader: Callable[..., Reply], what: str, size: int, **arguments: Any) -> Reply:
    """`reader(**arguments)`, within the time and memory that a file of `size` bytes is allowed."""
    seconds, call = limits.isolated_seconds(size), (reader, arguments, what)
    try:
        with closing(Worker(_LEAN)) as worker:
            table, facts = worker.call(
                _restricted, (*call, limits.isolated_memory(size)), seconds, f"Reading the {what}"
            )
    except OutOfTime:
        raise ChartfitError(
            f"Reading the {what} was stopped after {seconds:,.0f} seconds, the limit for a file "
            "of its size. Choose a stored table rather than a view, or save the data as CSV."
        ) from None
    except (Crashed, OutOfMemory):
        raise ChartfitError(
            f"The {what} is damaged or needs too much memory: its reader broke off. "
            "Save it again, or as CSV."
        ) from None
    with limits.refusing_damage(what):
        table.validate(full=True)
    return table, facts


def _restricted(
    reader: Callable[..., Reply], arguments: dict[str, Any], what: str, memory: int
) -> Reply:
    """The worker's side. It can write no file."""
    if sys.platform != "win32":
        import resource

        for limit, most in ((resource.RLIMIT_DATA, memory), (resource.RLIMIT_FSIZE, 0)):
            with suppress(ValueError, OSError):  # A lower limit is in force already.
                resource.setrlimit(limit, (most, most))
    with limits.refusing_damage(what):
        try:
            return reader(**arguments)
        except MemoryError as error:
            raise ChartfitError(
                f"The {what} needs more memory than a file of its size may take. "
                "Save the table as CSV or Parquet."
            ) from error
