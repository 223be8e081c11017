"""How much memory there is and is free: on the machine, in its container, and for this process."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

# Taken to be free where the system does not tell.
FREE_IF_UNKNOWN = 2_000_000_000
# For control groups v1 and v2: the mount, the files of the limits, the file of the use, and the
# entries of memory.stat for the cache that the kernel gives up before it ends a process.
_V1 = (
    "memory",
    ("memory.limit_in_bytes",),
    "memory.usage_in_bytes",
    ("total_inactive_file", "total_active_file"),
)
_V2 = (
    "",
    ("memory.max", "memory.high"),
    "memory.current",
    ("inactive_file", "active_file", "slab_reclaimable"),
)
# The limits of `ulimit -v` and `ulimit -d`, and the entries of /proc/self/status they bound.
_PROCESS_LIMITS = {"Max address space": "VmSize", "Max data size": "VmData"}

_limit_of_this_worker: int | None = None


@cache
def machine_memory() -> int:
    """The bytes of memory on this machine, or the limit of its container if that is lower."""
    if (total := _entries(Path("/proc/meminfo")).get("MemTotal")) is None:
        import psutil

        total = psutil.virtual_memory().total
    return min([total, *cgroup_limits(Path("/"))])


def free_memory(root: Path = Path("/")) -> int:
    """The bytes that this process could take now, by the tightest of its limits."""
    in_groups = (limit - used for limit, used in _cgroups(root))
    return max(0, min([_available(root), *in_groups, *_left_to_this_process(root)]))


def cgroup_limits(root: Path) -> Iterator[int]:
    """The memory limits of this process's control group and of those above it, in v1 and v2."""
    return (limit for limit, _ in _cgroups(root))


def _cgroups(root: Path) -> Iterator[tuple[int, int]]:
    """Each limit, and how much of it is in use for anything but cache."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit_files, use_file, caches = _V1 if controllers else _V2
        # A container may see its own group at the top of the mount, whatever its path is.
        path = PurePosixPath(group.lstrip("/"))
        for above in (path, *path.parents):
            folder = root / "sys/fs/cgroup" / mount / above
            for limit in filter(None, (_number(folder / name) for name in limit_files)):
                stat = _entries(folder / "memory.stat")
                cache = sum(stat.get(name, 0) for name in caches)
                yield limit, max(_number(folder / use_file) - cache, 0)


def _available(root: Path) -> int:
    """What the system can give without swapping, all other users and processes considered."""
    if (available := _entries(root / "proc/meminfo").get("MemAvailable")) is not None:
        return available
    import psutil

    try:
        return psutil.virtual_memory().available
    except (psutil.Error, OSError, RuntimeError, KeyError):
        return FREE_IF_UNKNOWN


def _left_to_this_process(root: Path) -> Iterator[int]:
    limits, used = _text(root / "proc/self/limits"), _entries(root / "proc/self/status")
    for name, entry in _PROCESS_LIMITS.items():
        if soft := re.search(rf"{name} +(\d+)", limits):
            yield int(soft[1]) - used.get(entry, 0)


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except (OSError, ValueError):
        return ""


def _number(path: Path) -> int:
    """0 if the file is absent or holds a word, such as "max" for no limit."""
    text = _text(path).strip()
    return int(text) if text.isdecimal() else 0


def _entries(path: Path) -> dict[str, int]:
    """Lines such as "MemAvailable: 512 kB" or "active_file 4096", in bytes."""
    found = re.findall(r"(?m)^(\w+):?[ \t]+(\d+)( kB)?$", _text(path))
    return {name: int(number) * (1024 if unit else 1) for name, number, unit in found}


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
