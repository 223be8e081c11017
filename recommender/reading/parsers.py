"""The parser for each format of file, and the step from its raw table to a dataset."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pyarrow as pa

from recommender.data.cells import side_by_side
from recommender.data.dataset import Dataset
from recommender.data.samples import SAMPLE_ROWS
from recommender.data.table import sample_positions
from recommender.progress import report
from recommender.reading.frames import read_parquet
from recommender.reading.notes import Notes
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable
from recommender.reading.sources import Source
from recommender.reading.text import json_records
from recommender.reading.text.decoding import open_utf8, to_utf8, unwrapped
from recommender.reading.text.delimited import read_delimited
from recommender.reading.text.on_disk import Text
from recommender.reading.trees import read_tree_text, with_tree
from recommender.reading.values.columns import interpret

# A longer text is looked at as a hierarchy only if its beginning is one.
_TREE_PROBE_BYTES = 200_000


def parse_file(source: Source, form: str, options: ReadOptions) -> RawTable | Dataset:
    """The table in an unpacked file; or the dataset, if its text spells out a hierarchy."""
    if form == "text":
        return _read_text(source, options)
    if form == "html":
        from recommender.reading.text.html_tables import read_web_table

        page, encoding = to_utf8(source.read(), options.encoding, notes := Notes())
        raw = read_web_table(page, options, notes)
        raw.options["encoding"] = encoding
        return raw
    if form == "workbook":
        from recommender.reading.workbooks.sheets import read_workbook

        return read_workbook(source, options, Notes())
    if form in ("sqlite", "duckdb"):
        from recommender.reading.databases.files import read_database

        return read_database(source, form, options)
    if form != "parquet":
        from recommender.reading.statistical import read_statistical

        return read_statistical(source, form, options)
    content = source.content
    with (
        pa.BufferReader(content) if isinstance(content, bytes) else pa.OSFile(str(content)) as file
    ):
        return read_parquet(file)


def _read_text(source: Source, options: ReadOptions) -> RawTable | Dataset:
    notes = Notes()
    if not options.separator:
        json_records.check_size(source, options.encoding)
    with open_utf8(source, options.encoding, notes) as (content, encoding):
        content = unwrapped(content, notes)
        as_table = options.separator is not None or options.header_row is not None
        if not as_table and (tree := _as_tree(content, source.name, options)) is not None:
            in_effect = {**tree.options, "encoding": encoding}
            return replace(tree, notes=(*notes, *tree.notes), options=in_effect)
        if not options.separator and json_records.is_json(content, source.suffix):
            raw = json_records.read_json(bytes(content), options, notes)
        else:
            raw = read_delimited(content, source.suffix, options, notes)
    raw.options["encoding"] = encoding
    return raw


def _as_tree(content: Text, name: str, options: ReadOptions) -> Dataset | None:
    """Decoding a million rows only to learn that they are no hierarchy would be wasted."""
    head = content[:_TREE_PROBE_BYTES]
    if len(content) > len(head) and not head.lstrip().startswith((b"{", b"[", b"(", b"#")):
        lines = head.rpartition(b"\n")[0].decode()
        if lines and read_tree_text(lines, name, options) is None:
            return None
    return read_tree_text(bytes(content).decode(), name, options)


def finish(raw: RawTable, name: str, options: ReadOptions) -> Dataset:
    report(0.7, "Deciding what the columns hold")
    if options.sheet is not None and not raw.sheets:
        raw.notes.add("A sheet was asked for, but this is no workbook and has none.")
    if options.stack and not raw.sheets:
        raw.notes.add("Nothing was stacked, as this is no workbook. To stack files, give several.")
    elif options.stack and "header_row" not in raw.options:
        raw.notes.add("Nothing was stacked: only sheets and files can be, not a database's tables.")
    if options.column_range and "column_range" not in raw.options:
        raw.notes.add("The column range was not used: it is for sheets and delimited text.")
    # The search for a tree needs the sample's row numbers, which another core can draw meanwhile.
    rows = raw.table.num_rows
    jobs: list[Callable[[], Any]] = [
        lambda: interpret(raw, options),
        lambda: sample_positions(rows, SAMPLE_ROWS),
    ]
    dataset = replace(
        side_by_side(jobs, rows)[0].dataset(name),
        sheets=raw.sheets,
        header_rows=raw.header_rows,
        column_ranges=raw.column_ranges,
        stackable=raw.stackable,
        outlines=raw.outlines,
    )
    return with_tree(dataset, options)
