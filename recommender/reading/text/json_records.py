"""JSON records and JSON Lines."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.grid.table import read_grid
from recommender.reading.layout_rules import may_correct
from recommender.reading.notes import Notes
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable, text_of
from recommender.reading.sources import Source
from recommender.reading.text.decoding import PROBE_BYTES, to_utf8, unwrapped
from recommender.reading.text.geojson import features_of, read_features
from recommender.reading.text.json_lines import read_regular_lines
from recommender.reading.text.json_shapes import find_table
from recommender.reading.text.on_disk import Text

SUFFIXES = (".json", ".jsonl", ".ndjson", ".geojson")
_COMMENTS = r"(?:[\s,]|(?://|#)[^\r\n]*+)*+"
_PREAMBLE = rb"(?:\s|(?://|#)[^\r\n]*+)*+"
_NO_OPENING = re.compile(_PREAMBLE + rb"[^\[{/]")
_OPENING = re.compile(_PREAMBLE + rb'(?:\{\s*["}]|\[\s*(?:\{\s*["}]|\[|\]\s*$))')
_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
_NO_BRACKET = bytes(set(range(256)) - set(b"[]{}"))
_GAP = re.compile(_COMMENTS)
_LIBERTIES = re.compile(rb"(" + _STRING.pattern + rb")|//[^\r\n]*|,(?=\s*+[\]}])")


class _InvalidJson(ChartfitError):
    pass


def is_json(text: Text, suffix: str) -> bool:
    if _NO_OPENING.match(text[:PROBE_BYTES]):
        return False
    content = bytes(text)
    return bool(_OPENING.match(content) or (suffix in SUFFIXES and re.match(rb"\s*[\[{]", content)))


def check_size(source: Source, encoding: str | None) -> None:
    """Refuse a JSON file that is too large by its beginning, before the rest is read."""
    if source.size <= limits.JSON_BYTES:
        return
    head = source.head(PROBE_BYTES)
    try:
        text = to_utf8(head, encoding, Notes())[0]
    except ChartfitError:  # Cut within a character, or no text: reading it all will tell.
        return
    if is_json(unwrapped(text, Notes()), source.suffix):
        # The limit is on UTF-8, which may take half or a quarter of the file's bytes.
        width = max(1, round(len(head) / len(text)))
        limits.check_bytes(source.size // width, limits.JSON_BYTES, "The JSON")


def check_json(content: bytes) -> None:
    """Refuse what is too large or too deep before any parser sees it."""
    limits.check_bytes(len(content), limits.JSON_BYTES, "The JSON")
    # Brackets within strings can only add to the depth, so look past them only when it matters.
    if (
        _depth(content) > limits.JSON_DEPTH
        and _depth(_STRING.sub(b"", content)) > limits.JSON_DEPTH
    ):
        raise _too_deep()


def _depth(content: bytes) -> int:
    brackets = np.frombuffer(content.translate(None, _NO_BRACKET), np.uint8)
    # Both opening brackets have the second bit set, and neither closing one has.
    steps = (brackets & 2).astype(np.int8) - 1
    return int(np.cumsum(steps, dtype=np.int32).max(initial=0))


def _too_deep() -> ChartfitError:
    return ChartfitError(
        f"The JSON is nested more than {limits.JSON_DEPTH} levels deep, which is the limit. "
        "Save it as a flat list of records."
    )


def read_json(content: bytes, options: ReadOptions, notes: Notes) -> RawTable:
    check_json(content)
    geographic = b'"FeatureCollection"' in content
    if not geographic and (table := read_regular_lines(content)) is not None:
        return RawTable.of_arrow(table, notes)
    try:
        documents = list(_documents(content.decode()))
    except _InvalidJson:
        documents = list(_documents(_LIBERTIES.sub(rb"\1", content).decode()))
        notes.add("Comments and commas before a closing bracket were skipped in the JSON.")
    features = features_of(documents[0]) if len(documents) == 1 else None
    if features and may_correct(since=3):
        records, outlines = read_features(features, notes)
        if any(records):
            return replace(_of_records(records, notes), outlines=outlines)
    found = documents if len(documents) > 1 else find_table(documents[0], notes)
    if isinstance(found, dict):
        return _of_columns(found, notes)
    if found and all(isinstance(row, list) for row in found):
        rows = ([text_of(value) or "" for value in row] for row in found)
        return read_grid(rows, options.header_row, notes, options.column_range)
    return _of_records(found, notes)


def _of_records(found: list[Any], notes: Notes) -> RawTable:
    records = [
        _flat(row) if isinstance(row, dict) else {"value": row} for row in found if row is not None
    ]
    names = dict.fromkeys(chain.from_iterable(records))
    limits.check_shape(len(records), len(names))
    limits.check_padding(len(records) * len(names) - sum(map(len, records)))
    return _of_columns({name: [record.get(name) for record in records] for name in names}, notes)


def _documents(text: str) -> Iterator[Any]:
    """One value, or one after another as in JSON Lines."""
    decoder, at = json.JSONDecoder(strict=False), 0
    while (at := at + len(_GAP.match(text, at)[0])) < len(text):  # type: ignore[index]
        try:
            document, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            cut = error.pos >= len(text.rstrip()) - 5 or error.msg.startswith("Unterminated")
            raise _InvalidJson(
                f"The JSON is not valid on line {error.lineno:,}, column {error.colno:,} "
                f"({error.msg.removesuffix(' at')}). "
                + ("The file seems cut short; download it again." if cut else "Correct it there.")
            ) from error
        except RecursionError:
            raise _too_deep() from None
        except ValueError as error:
            raise ChartfitError("A number in the JSON has too many digits. Shorten it.") from error
        yield document


def _flat(record: dict[str, Any], depth: int = 0) -> dict[str, Any]:
    """With nested objects spread into dotted names."""
    if dict not in map(type, record.values()):
        return record
    if depth > limits.JSON_DEPTH:
        raise _too_deep()
    flat = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat.update({f"{key}.{name}": part for name, part in _flat(value, depth + 1).items()})
        else:
            flat[key] = value
    return flat


def _of_columns(columns: dict[str, list[Any]], notes: Notes) -> RawTable:
    limits.check_shape(0, len(columns))
    names = [name.encode(errors="replace").decode() for name in columns]
    return RawTable.of_arrow(pa.table(list(map(_array, columns.values())), names=names), notes)


def _array(values: list[Any]) -> pa.Array:
    types = set(map(type, values)) - {type(None)}
    try:
        if types <= {int, float} or types in ({str}, {bool}):
            return pa.array(values)
    except (pa.ArrowException, OverflowError, UnicodeError):
        pass  # Integers beyond 64 bits, or halves of surrogate pairs: both survive as text.
    return pa.array([text_of(value) for value in values], pa.string())
