"""JSON records and JSON Lines."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.reading import limits
from recommender.reading.grid.table import read_grid
from recommender.reading.notes import Notes
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable, text_of
from recommender.reading.text.json_lines import read_regular_lines

SUFFIXES = (".json", ".jsonl", ".ndjson", ".geojson")
_COMMENTS = r"(?:[\s,]|(?://|#)[^\r\n]*+)*+"
_OPENING = re.compile(rb'(?:\s|(?://|#)[^\r\n]*+)*+(?:\{\s*["}]|\[\s*(?:\{\s*["}]|\[|\]\s*$))')
_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
_NO_BRACKET = bytes(set(range(256)) - set(b"[]{}"))
_GAP = re.compile(_COMMENTS)
_LIBERTIES = re.compile(rb"(" + _STRING.pattern + rb")|//[^\r\n]*|,(?=\s*+[\]}])")


class _InvalidJson(ChartfitError):
    pass


def is_json(content: bytes, suffix: str) -> bool:
    return bool(_OPENING.match(content) or (suffix in SUFFIXES and re.match(rb"\s*[\[{]", content)))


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
    if (table := read_regular_lines(content)) is not None:
        return RawTable.of_arrow(table, notes)
    try:
        documents = list(_documents(content.decode()))
    except _InvalidJson:
        documents = list(_documents(_LIBERTIES.sub(rb"\1", content).decode()))
        notes.add("Comments and commas before a closing bracket were skipped in the JSON.")
    found = documents if len(documents) > 1 else _table_in(documents[0], notes)
    if isinstance(found, dict):
        return _of_columns(found, notes)
    if found and all(isinstance(row, list) for row in found):
        rows = ([text_of(value) or "" for value in row] for row in found)
        return read_grid(rows, options.header_row, notes)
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


def _table_in(document: Any, notes: Notes) -> list[Any] | dict[str, list[Any]]:
    """The rows or the columns, in any of the shapes that programs write."""
    if isinstance(document, list):
        if len(document) == 2 and isinstance(document[0], dict) and _all(document[1], dict):
            notes.add("The rows were taken from the list that follows the JSON's opening details.")
            return document[1]
        return document
    rows, names = document.get("data"), document.get("columns")
    if _all(rows, list) and _all(names, str) and all(len(row) == len(names) for row in rows):
        return [dict(zip(names, row, strict=True)) for row in rows]
    if lists := list(_lists_of_records(document, "")):
        path, records = max(lists, key=lambda found: len(found[1]))
        notes.add(f"The rows were taken from {quoted(path)} in the JSON.")
        return records
    parts = list(document.values())
    if _are_columns(document):
        return dict(document)
    # In a table of objects, every one might hold lists; columns stand beside other details.
    inner = [key for key, part in document.items() if _are_columns(part) and len(part) > 1]
    if (inner and len(inner) < len(parts)) or len(inner) == len(parts) == 1:
        notes.add(f"The columns were taken from {quoted(inner[0])} in the JSON.")
        return dict(document[inner[0]])
    if _all(parts, dict):
        if all(key.isdecimal() for key in parts[0]):
            keys = dict.fromkeys(chain.from_iterable(parts))
            limits.check_padding(len(keys) * len(parts) - sum(map(len, parts)))
            return {name: [part.get(key) for key in keys] for name, part in document.items()}
        return [{"(key)": key, **part} for key, part in document.items()]
    return [document]


def _are_columns(part: Any) -> bool:
    columns = list(part.values()) if isinstance(part, dict) else []
    return _all(columns, list) and len(set(map(len, columns))) == 1


def _all(values: Any, kind: type) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(v, kind) for v in values)


def _lists_of_records(document: dict[str, Any], path: str) -> Iterator[tuple[str, list[Any]]]:
    for key, value in document.items():
        if _all(value, dict):
            yield path + key, value
        elif isinstance(value, dict) and path.count(".") < 3:
            yield from _lists_of_records(value, f"{path}{key}.")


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
