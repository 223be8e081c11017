"""Tables that an engine counts where they lie: on disk with DuckDB, or on a Dask cluster."""

from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.large import files
from recommender.reading.options import ReadOptions

# For each engine: its name, the extra that installs it, and the modules it needs.
EXTRAS = {
    "duckdb": ("DuckDB", "large", ("duckdb", "narwhals")),
    "dask": ("Dask", "cluster", ("dask", "distributed", "narwhals", "narwhals_dask")),
}
# Text up to this size gets every repair of the ordinary reader before an engine receives it.
REPAIRED_BYTES = 32 * limits.MEGABYTE


def read_large(
    source: Any,
    name: str | None,
    options: ReadOptions,
    read_small: Callable[[ReadOptions], Dataset],
) -> Dataset | None:
    """The dataset on the engine that was asked for or that its size calls for, else None.

    What an engine cannot scan itself, such as a workbook, is read by `read_small` and handed over.
    """
    is_dask = type(source).__module__.partition(".")[0] in ("dask", "dask_expr")
    found = files.find(source, name) if isinstance(source, Path) else None
    engine = _engine(options, is_dask, found)
    if engine == "memory" and not (is_dask or (found and found.is_one_table(options))):
        return None
    if engine != "memory":
        _require(engine)
    from recommender.reading.large import opening

    if is_dask:
        return opening.open_frame(source, name or "data", engine, options)
    if found and (found.folder or found.format == "parquet" or found.bytes > REPAIRED_BYTES):
        if options.column_range:
            raise ChartfitError(
                "A column range is for sheets and text files that are read into memory. "
                "Leave it out, and choose the columns for each chart."
            )
        return opening.open_files(found, engine, options)
    in_memory = replace(options, engine="memory", scheduler=None)
    return opening.move_to_engine(lambda: read_small(in_memory), engine, options)


def _engine(options: ReadOptions, is_dask: bool, found: files.Files | None) -> str:
    if options.scheduler and options.engine not in (None, "dask"):
        raise ChartfitError(
            f"A scheduler is for the dask engine, not for {options.engine}. Give one of the two."
        )
    if options.engine:
        return options.engine
    if options.scheduler or is_dask:
        return "dask"
    if found is None or found.bytes <= files.memory_budget():
        return "memory"
    fits_anyway = found.folder is None and found.bytes <= limits.FILE_BYTES
    return "memory" if fits_anyway and not _installed("duckdb") else "duckdb"


def _installed(engine: str) -> bool:
    return all(find_spec(module) for module in EXTRAS[engine][2])


def _require(engine: str) -> None:
    if not _installed(engine):
        label, extra, _ = EXTRAS[engine]
        raise ChartfitError(
            f'This table is to be counted by {label}, which comes with the "{extra}" extra. '
            f'In Chartfit\'s folder, run: pip install ".[{extra}]"'
        )
