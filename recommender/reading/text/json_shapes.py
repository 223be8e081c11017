"""Where the table lies in a JSON document, in any of the shapes that programs write."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from recommender.data.caveats import Caveat
from recommender.formatting import quoted
from recommender.reading import limits
from recommender.reading.layout_rules import may_correct
from recommender.reading.notes import Notes, listed
from recommender.reading.values.times import is_time

KEY = "(key)"
# The keys or records by which an object's shape is judged.
SAMPLE = 50
_COMPACT_MONTH = re.compile(r"(?:1[7-9]|20)\d\d(?:0[1-9]|1[0-2])")
# As pandas writes an index of times.
_MILLISECONDS = re.compile(r"[0-9]{8,10}000")
_DIGITS_OF_TIME = re.compile(r"(?:1[7-9]|2[01])\d\d(?:\d\d){0,2}|[0-9]{8,10}000")


def find_table(document: Any, notes: Notes) -> list[Any] | dict[str, list[Any]]:
    """The rows or the columns."""
    if isinstance(document, list):
        if len(document) == 2 and isinstance(document[0], dict) and _all(document[1], dict):
            notes.add("The rows were taken from the list that follows the JSON's opening details.")
            return document[1]
        return document
    rows, names = document.get("data"), document.get("columns")
    if _all(rows, list) and _all(names, str) and all(len(row) == len(names) for row in rows):
        return [dict(zip(names, row, strict=True)) for row in rows]
    # Within keyed records, an object is a field of its record and not a table of its own.
    objects = [] if _are_records(document) else list(_objects(document, ""))
    series = [(path, part) for path, part in objects if _is_series(part)]
    series = series if series and may_correct(since=2) else []
    if found := [*_lists_of_records(document, ""), *series]:
        return _largest(found, notes)
    parts = list(document.values())
    if _are_columns(document):
        return dict(document)
    # In a table of objects, every one might hold lists; columns stand beside other details.
    inner = [key for key, part in document.items() if _are_columns(part) and len(part) > 1]
    if (inner and len(inner) < len(parts)) or len(inner) == len(parts) == 1:
        notes.add(f"The columns were taken from {quoted(inner[0])} in the JSON.")
        return dict(document[inner[0]])
    dated = {key: part for key, part in document.items() if _is_period(key)}
    if len(parts) / 2 < len(dated) < len(parts) and _are_records(dated) and may_correct(since=2):
        details = listed(key for key in document if key not in dated)
        notes.add(f"The rows are the JSON's entries for periods, without {details}.")
        return _of_keyed(dated, notes)
    keyed = [(path, part) for path, part in objects if _are_records(part)]
    # A record's keys are fields, such as "home" and "away"; a table has more than its envelope.
    keyed = [(path, part) for path, part in keyed if len(part) >= len(document)]
    if keyed and may_correct(since=2):
        return _largest(keyed, notes)
    return _of_keyed(document, notes) if _all(parts, dict) else [document]


def _largest(found: list[tuple[str, Any]], notes: Notes) -> list[Any] | dict[str, list[Any]]:
    path, rows = max(found, key=lambda named: len(named[1]))
    notes.add(f"The rows were taken from {quoted(path)} in the JSON.")
    if others := [p for p, part in found if len(part) > 1 and not f"{p}.".startswith(f"{path}.")]:
        notes.add(Caveat(f"The JSON also has rows under {listed(others)}, which were left out."))
    return rows if isinstance(rows, list) else _of_keyed(rows, notes)


def _of_keyed(entries: dict[str, Any], notes: Notes) -> list[Any] | dict[str, list[Any]]:
    """A row for each key; or a column, if the entries are keyed by row number as pandas does."""
    parts = list(entries.values())
    numbered = _all(parts, dict) and all(key.isdecimal() for key in parts[0])
    if numbered and (parts[0] or not may_correct(since=2)):
        rows = dict.fromkeys(chain.from_iterable(parts))
        limits.check_padding(len(rows) * len(parts) - sum(map(len, parts)))
        columns = {name: [part.get(row) for row in rows] for name, part in entries.items()}
        dated = all(map(_is_period, rows)) and may_correct(since=2)
        return {KEY: _keys(list(rows), notes), **columns} if dated else columns
    return [
        {KEY: key, **(part if isinstance(part, dict) else {} if part is None else {"value": part})}
        for key, part in zip(_keys(list(entries), notes), parts, strict=True)
    ]


def _keys(keys: list[str], notes: Notes) -> list[str]:
    if all(map(_MILLISECONDS.fullmatch, keys)):
        notes.about(KEY, "read as Unix times in milliseconds.")
        return np.array(list(map(int, keys)), "datetime64[ms]").astype(str).tolist()
    if not all(map(_COMPACT_MONTH.fullmatch, keys)):
        return keys
    notes.about(KEY, f"keys such as {quoted(keys[0])} were read as a year and a month.")
    return [f"{key[:4]}-{key[4:]}" for key in keys]


def _is_period(key: str) -> bool:
    return len(key) < 40 and bool(_DIGITS_OF_TIME.fullmatch(key) or is_time(key))


def _is_series(entries: dict[str, Any]) -> bool:
    """Values or records that are keyed by period."""
    lists = any(isinstance(part, list) for part in islice(entries.values(), SAMPLE))
    return len(entries) > 1 and not lists and all(map(_is_period, islice(entries, SAMPLE)))


def _are_records(entries: dict[str, Any]) -> bool:
    """Several objects that mostly have the same fields."""
    parts = list(islice(entries.values(), SAMPLE))
    if len(parts) < 2 or not _all(parts, dict):
        return False
    fields = Counter(chain.from_iterable(parts))
    return sum(count for count in fields.values() if count > 1) > fields.total() / 2


def _objects(document: dict[str, Any], path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for key, value in document.items():
        if isinstance(value, dict):
            yield path + key, value
            if path.count(".") < 3 and not (_is_series(value) or _are_records(value)):
                yield from _objects(value, f"{path}{key}.")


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
