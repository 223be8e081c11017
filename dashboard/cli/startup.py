"""A quick start for the commands that read a file. On a small one, imports are most of the work.

All of this changes the whole process, so the command line does it and the library does not.
"""

import atexit
import gc
import os
import sys
from collections.abc import Mapping
from typing import Any

import recommender

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


def load_library(params: Mapping[str, Any]) -> None:
    """Import what a command with these arguments needs, unless the process has done so already."""
    if "pyarrow" in sys.modules:
        return
    # Modules live as long as the process. To search them for garbage, while they load and again
    # on exit, would take a fifth of the command's time.
    gc.disable()
    try:
        if not may_need_pandas(params):
            _start_arrow_without_pandas()
        _ = recommender.read, recommender.recommend
    finally:
        gc.freeze()
        gc.enable()
    atexit.register(gc.freeze)


def may_need_pandas(params: Mapping[str, Any]) -> bool:
    """Whether Arrow may meet pandas' objects: in typed files, on Dask, or in an export."""
    files = [params["file"]] if isinstance(params["file"], str) else [*params["file"]]
    # The last argument of `chart` may be a file too.
    if (last := params.get("technique")) and (not files or os.path.exists(last)):
        files.append(last)
    on_dask = params.get("engine") == "dask" or params.get("scheduler")
    return bool(not all(map(_is_text, files)) or on_dask or params.get("out"))


def _is_text(name: str) -> bool:
    """The reader goes by the content, so a typed file may have any name. A pipe is left unread."""
    if not (name.lower().endswith(_TEXT_SUFFIXES) and os.path.isfile(name)):
        return False
    try:
        with open(name, "rb") as file:
            return b"\0" not in file.read(4096)
    except OSError:
        return False


class _NoPandas:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def _start_arrow_without_pandas() -> None:
    """Arrow looks for pandas once on the way in and once on the way out, and does without it if
    it finds none. Anything else can still import pandas afterwards."""
    import pyarrow as pa

    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        pa.array([0.0]).to_numpy()
    finally:
        sys.meta_path.remove(finder)
