"""Tables that an engine counts where they lie: on disk with DuckDB, or on a Dask cluster."""

from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from recommender.data.caveats import Caveat
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.large import files
from recommender.reading.large.footprint import footprint_of
from recommender.reading.large.reservations import Claim, reserver
from recommender.reading.options import ReadOptions

# For each engine: its name, the extra that installs it, and the modules it needs.
EXTRAS = {
    "duckdb": ("DuckDB", "large", ("duckdb", "narwhals")),
    "dask": ("Dask", "cluster", ("dask", "distributed", "narwhals", "narwhals_dask")),
}
# Text up to this size gets every repair of the ordinary reader before an engine receives it.
REPAIRED_BYTES = 32 * limits.MEGABYTE
# Up to this size a table stays in memory however little is free: DuckDB would take no less.
SMALL_TABLE_BYTES = 32 * limits.MEGABYTE
_UNREPAIRED = Caveat(
    "For lack of memory, the file was not searched for subtotals, further tables or irregular "
    "lines to repair. If it has any, choose the memory engine, or read it when more is free."
)


def read_large(
    source: Any,
    name: str | None,
    options: ReadOptions,
    read_small: Callable[[ReadOptions], Dataset],
) -> Dataset | None:
    """The dataset on the engine that was asked for or that the free memory calls for.

    None leaves the source to the ordinary reader. What an engine cannot scan itself, such as a
    workbook, is read by `read_small` and handed over.
    """
    is_dask = type(source).__module__.partition(".")[0] in ("dask", "dask_expr")
    found = files.find(source, name) if isinstance(source, Path) else None
    engine = _named_engine(options, is_dask)
    if engine is None:
        if found is None or (found.folder and not found.is_one_table(options)):
            return None
        return _read_where_it_fits(found, options, read_small)
    if engine == "memory" and not (is_dask or (found and found.is_one_table(options))):
        return None
    if engine != "memory":
        _require(engine)
    from recommender.reading.large import opening

    if is_dask:
        return opening.open_frame(source, name or "data", engine, options)
    if found and is_scanned(found):
        return _scan(found, engine, options)
    in_memory = replace(options, engine="memory", scheduler=None)
    return opening.move_to_engine(lambda: read_small(in_memory), engine, options)


def _read_where_it_fits(
    found: files.Files, options: ReadOptions, read_small: Callable[[ReadOptions], Dataset]
) -> Dataset:
    """In memory if there is room, and else on DuckDB, with a note that says why."""

    def in_memory() -> Dataset:
        return _scan(found, "memory", options) if found.folder else read_small(options)

    # Only the ordinary reader repairs text, and only it takes a column range.
    repairable = found.format == "text" and not found.is_large
    if repairable and options.column_range:
        return in_memory()
    size = footprint_of(found, options.separator)
    if size.bytes <= SMALL_TABLE_BYTES and not found.is_large:
        return in_memory()
    if size.bytes > size.limit:
        reason = (
            f"it would take about {limits.megabytes(size.bytes)}, and the limit for that is "
            f"{limits.megabytes(size.limit)}"
        )
    elif not _installed("duckdb"):
        return in_memory()
    else:
        try:
            claim = Claim(size.bytes, pressing=repairable)
            with reserver.get()(claim) as shortage, limits.regular_only(found.is_large):
                if shortage is None:
                    return in_memory()
            reason = shortage
        except limits.Irregular:
            reason = "some lines are irregular, and repairing so long a file would be slow"
        except (limits.TooLarge, MemoryError):
            reason = "it turned out to be too large for that"
    _require("duckdb")
    data = _scan(found, "duckdb", options, f"The table is not read into memory: {reason}.")
    return replace(data, notes=(*data.notes, _UNREPAIRED)) if repairable else data


def _scan(found: files.Files, engine: str, options: ReadOptions, why: str = "") -> Dataset:
    from recommender.reading.large import opening

    if options.column_range:
        raise ChartfitError(
            f"{why} A column range is for sheets and text files that are read into memory. "
            "Leave it out, and choose the columns for each chart.".lstrip()
        )
    return opening.open_files(found, engine, options, why)


def is_scanned(found: files.Files | None) -> bool:
    """Whether an engine reads these files itself, rather than be handed their values."""
    return bool(
        found and (found.folder or found.format == "parquet" or found.bytes > REPAIRED_BYTES)
    )


def _named_engine(options: ReadOptions, is_dask: bool) -> str | None:
    if options.scheduler and options.engine not in (None, "dask"):
        raise ChartfitError(
            f"A scheduler is for the dask engine, not for {options.engine}. Give one of the two."
        )
    return options.engine or ("dask" if options.scheduler or is_dask else None)


def _installed(engine: str) -> bool:
    return all(find_spec(module) for module in EXTRAS[engine][2])


def _require(engine: str) -> None:
    if not _installed(engine):
        label, extra, _ = EXTRAS[engine]
        raise ChartfitError(
            f'This table is to be counted by {label}, which comes with the "{extra}" extra. '
            f'In Chartfit\'s folder, run: pip install ".[{extra}]"'
        )
