"""What makes a stored record sound, and what can still be told of one that is not."""

import json
import re
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

Record = dict[str, Any]
T = TypeVar("T")

_LATEST_TIME = 1e11
_OWNER = re.compile(rb'^ ?"owner": "([\w-]+)"|[{,] ?"owner": "([\w-]+)"', re.MULTILINE)
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")


class Damaged(Exception):
    """Says what is wrong with a record, without quoting it."""


def parse(path: Path, newest_format: int) -> tuple[int, Record]:
    """The format and the fields of the record at `path`. An absent one raises as `open` does."""
    try:
        record = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise
    except OSError as error:
        raise Damaged(f"it cannot be read ({error.strerror})") from None
    except (ValueError, RecursionError):
        raise Damaged("it is cut short, or is not JSON") from None
    version = record.pop("format", None) if isinstance(record, dict) else None
    if type(version) is not int or not 1 <= version <= newest_format:
        raise Damaged("it has no format that this version reads")
    return version, record


def typed(kind: type[T], record: Record, id: object) -> T:
    """The dataclass `kind` stored as `id`, if every field is what it declares."""
    declared = {field.name: field for field in fields(kind)}  # type: ignore[arg-type]
    if not set(record) <= set(declared):
        raise Damaged("it has an unknown field")
    for name, field in declared.items():
        if name in record:
            if not _fits(record[name], field.type):
                raise Damaged(f"its field {name!r} has an impossible value")
        elif field.default is MISSING and field.default_factory is MISSING:
            raise Damaged(f"its field {name!r} is missing")
    if record["id"] != id:
        raise Damaged("it holds the id of another record")
    if any(_HALF_CHARACTER.search(text) for name, text in record.items() if name.endswith("name")):
        raise Damaged("its name is not valid text")
    return kind(**record)


def owner_in(path: Path) -> str | None:
    """Whose a record is. This is often still legible in a damaged one."""
    try:
        found = _OWNER.search(path.read_bytes())
    except OSError:
        return None
    return (found[1] or found[2]).decode() if found else None


def _fits(value: object, declared: Any) -> bool:
    if declared is float:  # the only fractions in records are times
        return type(value) in (int, float) and 0 <= value < _LATEST_TIME  # type: ignore[operator]
    if declared is int:
        return type(value) is int and 0 <= value < 2**63
    if get_origin(declared) is dict and isinstance(value, dict):
        return all(_fits(one, get_args(declared)[1]) for one in value.values())
    # A list is not looked into: a board shows a damaged tile as such, among its sound ones.
    return declared is Any or isinstance(value, get_origin(declared) or declared)
