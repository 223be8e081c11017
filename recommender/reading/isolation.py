"""Reading a table in a process of its own, which may crash or be stopped without harm.

A database's views are programs by whoever made the file, and one call of a function in them can
outlast any request to stop. Parsers written in C can crash on a damaged file.
"""

import importlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from recommender.errors import ChartfitError
from recommender.progress import detail
from recommender.reading import limits
from recommender.reading.sources import Source

# A table, and facts about it that JSON can hold.
Reply = tuple[pa.Table, dict[str, Any]]

_START = (
    "import json, sys; request = json.load(sys.stdin); sys.path[:] = request.pop('paths'); "
    f"from {__name__} import serve; serve(**request)"
)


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
    seconds = limits.isolated_seconds(size)
    request: bytes | None = json.dumps(
        {
            "paths": [os.path.abspath(path) for path in sys.path],
            "reader": [reader.__module__, reader.__name__],
            "arguments": arguments,
            "what": what,
            "seconds": seconds,
            "memory": limits.isolated_memory(size),
        }
    ).encode()
    # Arrow's own allocator and BLAS threads reserve memory that would count against the limit.
    lean = {"ARROW_DEFAULT_MEMORY_POOL": "system", "OPENBLAS_NUM_THREADS": "1"}
    deadline, output = time.monotonic() + seconds, None
    with subprocess.Popen(
        [sys.executable, "-P", "-B", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | lean,
    ) as child:
        try:
            while output is None and time.monotonic() < deadline:
                detail(f"Reading the {what}")
                with suppress(subprocess.TimeoutExpired):
                    output = child.communicate(request, timeout=0.5)[0]
                request = None
        finally:
            child.kill()
    if output is None:
        raise ChartfitError(
            f"Reading the {what} was stopped after {seconds:,.0f} seconds, the limit for a file "
            "of its size. Choose a stored table rather than a view, or save the data as CSV."
        )
    if child.returncode:
        raise ChartfitError(
            f"The {what} is damaged or needs too much memory: its reader broke off. "
            "Save it again, or as CSV."
        )
    end = output.index(b"\n")
    facts = json.loads(output[:end])
    if "refusal" in facts:
        raise ChartfitError(facts["refusal"])
    with limits.refusing_damage(what):
        table = pa.ipc.open_stream(pa.py_buffer(output)[end + 1 :]).read_all()
        table.validate(full=True)
    return table, facts


def serve(
    reader: list[str], arguments: dict[str, Any], what: str, seconds: float, memory: int
) -> None:
    """The child's side: a line of JSON, then the table as an Arrow stream."""
    read = getattr(importlib.import_module(reader[0]), reader[1])
    with os.fdopen(os.dup(1), "wb") as output:
        os.dup2(2, 1)  # What a library prints must not end up in the reply.
        _restrict(seconds, memory)
        try:
            with limits.refusing_damage(what):
                table, facts = _within_memory(read, arguments, what)
        except ChartfitError as error:
            output.write(json.dumps({"refusal": str(error)}).encode() + b"\n")
            return
        # Padded, so that Arrow's buffers stay aligned.
        line = json.dumps(facts).encode()
        output.write(line + b" " * (-(len(line) + 1) % 64) + b"\n")
        with pa.ipc.new_stream(output, table.schema) as stream:
            stream.write_table(table)


def _within_memory(read: Callable[..., Reply], arguments: dict[str, Any], what: str) -> Reply:
    try:
        return read(**arguments)
    except MemoryError as error:
        raise ChartfitError(
            f"The {what} needs more memory than a file of its size may take. "
            "Save the table as CSV or Parquet."
        ) from error


def _restrict(seconds: float, memory: int) -> None:
    if sys.platform == "win32":
        return
    import resource
    import signal

    signal.alarm(int(seconds) + 5)  # In case the parent is no longer there to stop it.
    for limit, most in (
        (resource.RLIMIT_DATA, memory),
        (resource.RLIMIT_FSIZE, 0),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError, OSError):  # A lower limit is in force already.
            resource.setrlimit(limit, (most, most))
