"""How much memory there is: on the machine, in its container, and for this process."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_limit_of_this_worker: int | None = None


@cache
def machine_memory() -> int:
    """The bytes of memory on this machine, or the limit of its container if that is lower."""
    import psutil

    return min([psutil.virtual_memory().total, *cgroup_limits(Path("/"))])


def cgroup_limits(root: Path) -> Iterator[int]:
    """The memory limits of this process's control group and of those above it, in v1 and v2."""
    try:
        lines = (root / "proc/self/cgroup").read_text(encoding="utf-8").splitlines()
    except (OSError, ValueError):
        return
    for line in lines:
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        # A container may see its own group at the top of the mount, whatever its path is.
        path = PurePosixPath(group.lstrip("/"))
        for folder in (path, *path.parents):
            with suppress(OSError, ValueError):  # "max" is no limit
                yield int((root / "sys/fs/cgroup" / mount / folder / name).read_bytes())


def reading_memory() -> int:
    """The bytes that reading may take: a worker's own limit, or else half of what there is."""
    return _limit_of_this_worker or machine_memory() // 2


def set_worker_limit(limit: int) -> None:
    global _limit_of_this_worker
    _limit_of_this_worker = limit


def memory_of(pids: Iterable[int]) -> int:
    """The bytes that these processes hold; on Linux, without the files that they map."""
    import psutil

    total = 0
    for pid in pids:
        with suppress(psutil.Error):
            held = psutil.Process(pid).memory_info()
            total += held.rss - getattr(held, "shared", 0)
    return total
