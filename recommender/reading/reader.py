"""`read`: any source to a dataset."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from recommender.data.column import Kind
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable
from recommender.errors import ChartfitError
from recommender.progress import report
from recommender.reading import limits
from recommender.reading.databases.addresses import check_not_an_address
from recommender.reading.databases.postgres import extract_of
from recommender.reading.databases.rows import is_connection, read_query
from recommender.reading.frames import read_frame
from recommender.reading.large import read_large
from recommender.reading.layout_rules import HELD_BACK_NOTE, following
from recommender.reading.media import read_media, with_media
from recommender.reading.options import ReadOptions
from recommender.reading.own_outlines import carrying, with_outlines
from recommender.reading.parsers import finish, parse_file
from recommender.reading.raw import RawTable
from recommender.reading.sources import Source, unpack
from recommender.reading.stacking import FileList, stack_files, stack_sheets
from recommender.reading.trees import read_directory, with_tree
from recommender.reading.values.retyping import with_derived_kind, with_kinds
from recommender.semantics.labels import with_labels
from recommender.semantics.roles import with_roles

# The options that only make sense while there is still a file to read.
_FILE_OPTIONS = (
    "encoding",
    "separator",
    "header_row",
    "sheet",
    "layout_rules",
    "stack",
    "column_range",
)
_BY_COLUMN = ("kinds", "roles", "labels")
# These change how charts look, and no value.
_OF_LOOKS = frozenset({"labels", "rows_are", "palette"})


def read(
    source: Any,
    sheet: str | int | None = None,
    kinds: Mapping[str, str] | None = None,
    *,
    name: str | None = None,
    names: Sequence[str] | None = None,
    table: str | None = None,
    query: str | None = None,
    max_rows: int | None = None,
    timeout: float | None = None,
    **options: Any,
) -> Dataset:
    """Read a table or a hierarchy, and decide what kind each column is.

    `source` is the path of a file or folder; a pandas, Polars or Arrow table; pasted cells (text
    with a line break), bytes or an open file; an open DB-API connection, with a `query`; or a
    `Dataset`. `name` is the file's own name, if it is stored under another. `sheet` also chooses
    the table or view of a database file. The options (see `OPTIONS`) override guesses: `encoding`,
    `separator`, `header_row`, `sheet`, `column_range`, `decimal`, `date_order`, `date_format`,
    `kinds`, `roles`, `levels`, `weight`, `outlines`, `engine` and `scheduler`. Whatever was
    guessed or repaired is in the dataset's `notes`. `labels` and `rows_are` say what charts call
    the columns and the rows, and `palette` gives their colours.

    A list of paths is stacked into one table, with a column for the files' names; `names` are their
    own, if they are stored under others. `stack=True` does the same with a workbook's sheets.

    A `postgresql://` address takes a `table` or a `query`, of which at most `max_rows` rows are
    read within `timeout` seconds. Elsewhere, `table` is another name for `sheet`.
    """
    if (outlines := options.pop("outlines", None)) is not None:
        options |= {"table": table, "query": query, "max_rows": max_rows, "timeout": timeout}
        data = read(source, sheet, kinds, name=name, names=names, **options)
        return with_outlines(data, outlines, read)
    if table is not None and sheet is not None:
        raise ChartfitError("`table` and `sheet` mean the same. Give one of the two.")
    chosen = ReadOptions.of(sheet=sheet if table is None else table, kinds=kinds, **options)
    if (extract := extract_of(source, chosen.sheet, query, max_rows, timeout)) is not None:
        others = replace(chosen, sheet=None).given()
        dataset = read(extract.raw(), name=name or extract.name, **others)
        return replace(dataset, source=extract.address, selection=extract.selection)
    if query is not None or is_connection(source):
        source = read_query(source, query)
    if isinstance(source, Dataset):
        again = _read_again(source, name, chosen)
        if source.outlines is None or again is source:
            return again
        return carrying(again, source.outlines, source.given.get("outlines"))
    path = _as_path(source)
    check_not_an_address(path)
    try:
        if _are_paths(source):
            source = FileList.of(source, names)
        elif names is not None:
            raise ChartfitError("names goes with a list of paths. For one file, give name.")
        with following(chosen.layout_rules) as rules:
            dataset = _read(source if path is None else path, name, chosen)
    except OSError as error:
        raise ChartfitError(
            f"{name or str(source)[:300]!r} cannot be read: {error.strerror or error}. "
            "Check the path and who may open it."
        ) from error
    except MemoryError as error:
        raise ChartfitError(
            "The table does not fit in memory. Save it as CSV or Parquet and choose DuckDB."
        ) from error
    if rules.held_back:
        dataset = replace(dataset, notes=(HELD_BACK_NOTE, *dataset.notes))
    if isinstance(source, FileList):
        stored = [str(one.absolute()) for one in source.paths]
        dataset = replace(dataset, files=dict(zip(stored, names or stored, strict=True)))
    origin = None if path is None else str(path.absolute())
    dataset = replace(dataset, name=name or dataset.name, given=chosen.given(), source=origin)
    return with_roles(with_labels(dataset, chosen.labels or {}), chosen.roles or {})


def _are_paths(source: Any) -> bool:
    listed = isinstance(source, list | tuple) and len(source) > 0
    return listed and all(isinstance(item, str | os.PathLike) for item in source)


def _as_path(source: Any) -> Path | None:
    if isinstance(source, str) and not source.strip():
        raise ChartfitError("There is nothing to read. Give the path of a file, or paste cells.")
    if isinstance(source, str) and set(source).isdisjoint("\r\n"):
        if source.startswith(("http://", "https://")):
            raise ChartfitError("Chartfit reads no web addresses. Download the file and open that.")
        return Path(os.path.expanduser(source.replace("\0", "")))
    return Path(source) if isinstance(source, os.PathLike) else None


def _read(source: Any, name: str | None, options: ReadOptions) -> Dataset:
    large = read_large(source, name, options, lambda small: _read_in_memory(source, name, small))
    return _read_in_memory(source, name, options) if large is None else large


def _read_in_memory(source: Any, name: str | None, options: ReadOptions) -> Dataset:
    if isinstance(source, FileList):
        return stack_files(source, options)
    if isinstance(source, RawTable):
        return finish(source, name or "query", options)
    if isinstance(source, Path):
        return _read_path(source, name, options)
    if hasattr(source, "read") and not hasattr(source, "columns"):
        name = name or Path(str(getattr(source, "name", "data"))).name
        source = _content_of(source)
    if isinstance(source, str):
        content = source.encode(errors="replace")
        return _read_file(Source(name or "Pasted cells", content), replace(options, encoding=None))
    if isinstance(source, bytes | bytearray | memoryview):
        return _read_file(Source(name or "data", bytes(source)), options)
    return finish(read_frame(source), name or "data", options)


def _content_of(stream: Any) -> str | bytes:
    blocks, size = [], 0
    try:
        while block := stream.read(16 * limits.MEGABYTE):
            blocks.append(block)
            limits.check_bytes(size := size + len(block), limits.FILE_BYTES)
    except ValueError as error:
        raise ChartfitError(f"The open file cannot be read ({error}). Give its path.") from error
    return block.join(blocks)


def _read_path(path: Path, name: str | None, options: ReadOptions) -> Dataset:
    if (collection := read_media(path, options, read)) is not None:
        return with_kinds(collection, options)
    if path.is_dir():
        return with_kinds(read_directory(path, options), options)
    dataset = _read_file(Source.of_path(path, name), options)
    # A file stored under another name is an upload: what lies beside it is not its author's.
    return with_media(dataset, path) if name in (None, path.name) else dataset


def _read_file(packed: Source, options: ReadOptions) -> Dataset:
    report(0.0, f"Reading {packed.name}")
    source, form = unpack(packed)
    if options.stack and form == "workbook":
        return replace(stack_sheets(source, options), name=packed.name)
    parsed = parse_file(source, form, options)
    if isinstance(parsed, RawTable):
        return finish(parsed, packed.name, options)
    return with_kinds(replace(parsed, name=packed.name), options)


def _read_again(dataset: Dataset, name: str | None, options: ReadOptions) -> Dataset:
    """The dataset with further overrides: from its file if that is still there."""
    if not (changes := options.given()):
        return dataset if name is None else replace(dataset, name=name)
    if dataset.as_read is not None:
        return _transformed_again(dataset, dataset.as_read, name or dataset.name, options)
    earlier = {} if "sheet" in changes else dict(dataset.given)
    earlier.pop("outlines", None)
    given = {**earlier, **changes}
    given |= {key: {**earlier.get(key, {}), **changes.get(key, {})} for key in _BY_COLUMN}
    restyled = _OF_LOOKS.issuperset(changes)
    if not restyled and dataset.source is not None and os.path.exists(dataset.source):
        return replace(read(dataset.source, name=dataset.name, **given), name=name or dataset.name)
    if dataset.files and all(map(os.path.exists, dataset.files)):
        paths, names = list(dataset.files), list(dataset.files.values())
        return read(paths, name=name or dataset.name, names=names, **given)
    too_late = [key for key in (*_FILE_OPTIONS, "decimal", "date_order") if key in changes]
    if "date_format" in changes and "time" not in changes.get("kinds", {}).values():
        too_late.append("date_format")
    in_place = isinstance(dataset.table, MemoryTable) or {*changes} <= {"roles", *_OF_LOOKS}
    if too_late or not in_place:
        raise ChartfitError(
            f"This dataset has no file to read again with another {(too_late or [*changes])[0]}. "
            "Give the option to `read` together with the original data."
        )
    dataset = with_kinds(dataset, options)
    if options.levels or options.weight:
        dataset = with_tree(replace(dataset, tree=None), ReadOptions(**given))
    dataset = replace(dataset, name=name or dataset.name, given=ReadOptions(**given).given())
    return with_roles(with_labels(dataset, given["labels"]), given["roles"])


def _transformed_again(
    dataset: Dataset, as_read: Dataset, name: str, options: ReadOptions
) -> Dataset:
    """The data is read with the overrides, and then derived from and filtered as it was before."""
    kinds = dict(options.kinds or {})
    derived = {column: kinds.pop(column, None) for column in dataset.derivations}
    fresh = _read_again(as_read, name, replace(options, kinds=kinds or None))
    fresh = fresh.derive(**dataset.derivations)
    for column, kind in derived.items():
        fresh = with_derived_kind(fresh, column, Kind(kind or dataset.column(column).kind))
    return fresh.where(*dataset.conditions)
