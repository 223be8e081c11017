"""Whether a table fits in memory now, given what is free and what other reads will take."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from recommender.processes.memory import free_memory
from recommender.reading import limits

# Reading and ranking take about three times a table's bytes at their peak.
PEAK_FACTOR = 3
# The other half is for a wrong estimate, and for whoever else counts on the same free memory.
USABLE_SHARE = 0.5


class Claim(NamedTuple):
    """A table's bytes. One that is `pressing` would lose repairs on disk, and may take all room."""

    table_bytes: int
    pressing: bool = False


# It says why memory is short, or holds the memory and gives None.
Reserve = Callable[[Claim], AbstractContextManager[str | None]]

_lock = threading.Lock()
_reserved = 0


@contextmanager
def reserve(
    claim: Claim, read_limit: int | None = None, table_limit: int | None = None
) -> Iterator[str | None]:
    """A `Reserve` among this process's reads, which together may take `read_limit`.

    What a read has filled already counts twice until it ends, which errs on the safe side.
    """
    global _reserved
    need = PEAK_FACTOR * claim.table_bytes
    with _lock:
        shortage = _shortage(claim, need, read_limit, table_limit)
        held = 0 if shortage else need
        _reserved += held
    try:
        yield shortage
    finally:
        with _lock:
            _reserved -= held


def _shortage(
    claim: Claim, need: int, read_limit: int | None, table_limit: int | None
) -> str | None:
    share, over = USABLE_SHARE, "over half of"
    if claim.pressing:
        share, over, read_limit, table_limit = 1.0, "more than", None, None
    if table_limit is not None and claim.table_bytes > table_limit:
        return (
            f"it would take about {limits.megabytes(claim.table_bytes)}, and open tables may take "
            f"{limits.megabytes(table_limit)} here"
        )
    rooms = {"is free": free_memory(), "reading may take here": read_limit}
    for what, room in rooms.items():
        if room is not None and need > share * (room - _reserved):
            others = " while other files are read" if _reserved else ""
            return (
                f"working on it there would take about {limits.megabytes(need)}, {over} "
                f"the {limits.megabytes(max(room - _reserved, 0))} that {what}{others}"
            )
    return None


reserver: ContextVar[Reserve] = ContextVar("reserver", default=reserve)


@contextmanager
def reserving_by(other: Reserve) -> Iterator[None]:
    """For a worker, whose parent alone knows of all the reads."""
    token = reserver.set(other)
    try:
        yield
    finally:
        reserver.reset(token)
