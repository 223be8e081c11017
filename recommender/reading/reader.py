"""`read`: any source to a dataset."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from recommender.data.column import Kind
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable
from recommender.errors import ChartfitError
from recommender.progress import report
from recommender.reading import limits
from recommender.reading.databases.rows import is_connection, read_query
from recommender.reading.frames import read_frame, read_parquet
from recommender.reading.large import read_large
from recommender.reading.layout_rules import HELD_BACK_NOTE, following
from recommender.reading.media import read_media, with_media
from recommender.reading.notes import Notes
from recommender.reading.options import ReadOptions
from recommender.reading.own_outlines import carrying, with_outlines
from recommender.reading.raw import RawTable
from recommender.reading.sources import Source, unpack
from recommender.reading.text import json_records
from recommender.reading.text.decoding import to_utf8, unwrapped
from recommender.reading.text.delimited import read_delimited
from recommender.reading.trees import read_directory, read_tree_text, with_tree
from recommender.reading.values.columns import interpret
from recommender.reading.values.retyping import with_derived_kind, with_kinds
from recommender.semantics.labels import with_labels
from recommender.semantics.roles import with_roles

# The options that only make sense while there is still a file to read.
_FILE_OPTIONS = ("encoding", "separator", "header_row", "sheet", "layout_rules")
_BY_COLUMN = ("kinds", "roles", "labels")
# These change how charts look, and no value.
_OF_WORDING = frozenset({"labels", "rows_are"})
# A longer text is looked at as a hierarchy only if its beginning is one.
_TREE_PROBE_BYTES = 200_000


def read(
    source: Any,
    sheet: str | int | None = None,
    kinds: Mapping[str, str] | None = None,
    *,
    name: str | None = None,
    query: str | None = None,
    **options: Any,
) -> Dataset:
    """Read a table or a hierarchy, and decide what kind each column is.

    `source` is the path of a file or folder; a pandas, Polars or Arrow table; pasted cells (text
    with a line break), bytes or an open file; an open DB-API connection, with a `query`; or a
    `Dataset`. `name` is the file's own name, if it is stored under another. `sheet` also chooses
    the table or view of a database file. The options (see `OPTIONS`) override guesses: `encoding`,
    `separator`, `header_row`, `sheet`, `decimal`, `date_order`, `date_format`,
    `kinds`, `roles`, `levels`, `weight`, `outlines`, `engine` and `scheduler`. `labels` and
    `rows_are` say what charts call the columns and the rows. Whatever was guessed or repaired is
    in the dataset's `notes`.
    """
    if (outlines := options.pop("outlines", None)) is not None:
        data = read(source, sheet, kinds, name=name, query=query, **options)
        return with_outlines(data, outlines, read)
    chosen = ReadOptions.of(sheet=sheet, kinds=kinds, **options)
    if query is not None or is_connection(source):
        source = read_query(source, query)
    if isinstance(source, Dataset):
        again = _read_again(source, name, chosen)
        if source.outlines is None or again is source:
            return again
        return carrying(again, source.outlines, source.given.get("outlines"))
    path = _as_path(source)
    try:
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
    origin = None if path is None else str(path.absolute())
    dataset = replace(dataset, name=name or dataset.name, given=chosen.given(), source=origin)
    return with_roles(with_labels(dataset, chosen.labels or {}), chosen.roles or {})


def _as_path(source: Any) -> Path | None:
    if isinstance(source, str) and not source.strip():
        raise ChartfitError("There is nothing to read. Give the path of a file, or paste cells.")
    if isinstance(source, str) and set(source).isdisjoint("\r\n"):
        if source.startswith(("http://", "https://")):
            raise ChartfitError("Chartfit reads no web addresses. Download the file and open that.")
        return Path(os.path.expanduser(source.replace("\0", "")))
    return Path(source) if isinstance(source, os.PathLike) else None


def _read(source: Any, name: str | None, options: ReadOptions) -> Dataset:
    large = read_large(source, name, options, lambda small: _read(source, name, small))
    if large is not None:
        return large
    if isinstance(source, RawTable):
        return _finish(source, name or "query", options)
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
    return _finish(read_frame(source), name or "data", options)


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
    if form == "text":
        return _read_text(source, packed.name, options)
    if form == "html":
        from recommender.reading.text.html_tables import read_web_table

        page, encoding = to_utf8(source.read(), options.encoding, notes := Notes())
        raw = read_web_table(page, options, notes)
        raw.options["encoding"] = encoding
        return _finish(raw, packed.name, options)
    if form == "workbook":
        from recommender.reading.workbooks.sheets import read_workbook

        return _finish(read_workbook(source, options, Notes()), packed.name, options)
    if form in ("sqlite", "duckdb"):
        from recommender.reading.databases.files import read_database

        return _finish(read_database(source, form, options), packed.name, options)
    if form != "parquet":
        from recommender.reading.statistical import read_statistical

        return _finish(read_statistical(source, form, options), packed.name, options)
    content = source.content
    with (
        pa.BufferReader(content) if isinstance(content, bytes) else pa.OSFile(str(content)) as file
    ):
        raw = read_parquet(file)
    return _finish(raw, packed.name, options)


def _read_text(source: Source, name: str, options: ReadOptions) -> Dataset:
    notes = Notes()
    content, encoding = to_utf8(source.read(), options.encoding, notes)
    content = unwrapped(content, notes)
    as_table = options.separator is not None or options.header_row is not None
    if not as_table and (tree := _as_tree(content, source.name, options)) is not None:
        in_effect = {**tree.options, "encoding": encoding}
        tree = replace(tree, name=name, notes=(*notes, *tree.notes), options=in_effect)
        return with_kinds(tree, options)
    if not options.separator and json_records.is_json(content, source.suffix):
        raw = json_records.read_json(content, options, notes)
    else:
        raw = read_delimited(content, source.suffix, options, notes)
    del content
    raw.options["encoding"] = encoding
    return _finish(raw, name, options)


def _as_tree(content: bytes, name: str, options: ReadOptions) -> Dataset | None:
    """Decoding a million rows only to learn that they are no hierarchy would be wasted."""
    head = content[:_TREE_PROBE_BYTES]
    if len(content) > len(head) and not head.lstrip().startswith((b"{", b"[", b"(", b"#")):
        lines = head.rpartition(b"\n")[0].decode()
        if lines and read_tree_text(lines, name, options) is None:
            return None
    return read_tree_text(content.decode(), name, options)


def _finish(raw: RawTable, name: str, options: ReadOptions) -> Dataset:
    report(0.7, "Deciding what the columns hold")
    if options.sheet is not None and not raw.sheets:
        raw.notes.add("A sheet was asked for, but this is no workbook and has none.")
    dataset = replace(
        interpret(raw, options).dataset(name), sheets=raw.sheets, header_rows=raw.header_rows
    )
    return with_tree(replace(dataset, outlines=raw.outlines), options)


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
    reworded = _OF_WORDING.issuperset(changes)
    if not reworded and dataset.source is not None and os.path.exists(dataset.source):
        return replace(read(dataset.source, name=dataset.name, **given), name=name or dataset.name)
    too_late = [key for key in (*_FILE_OPTIONS, "decimal", "date_order") if key in changes]
    if "date_format" in changes and "time" not in changes.get("kinds", {}).values():
        too_late.append("date_format")
    in_place = isinstance(dataset.table, MemoryTable) or {*changes} <= {"roles", *_OF_WORDING}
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
