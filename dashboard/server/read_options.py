"""Reading options, kinds and roles, stored under their own hash so that they never change."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

from dashboard.server.disk import Disk, is_id
from dashboard.server.records import Damaged, Record
from recommender import ROLES_OF_KIND, ChartfitError, Dataset

Options = dict[str, Any]

# Not `engine` or `scheduler`: where the server connects is the administrator's choice alone.
CHOOSABLE = frozenset(
    "encoding separator header_row sheet decimal date_order kinds roles levels weight".split()  # noqa: SIM905
) | {"date_format", "stack", "column_range", "files", "apart", "outlines", "labels", "rows_are"}
_LONGEST = 200_000


def merged(options: Options, changes: Options) -> Options:
    """`options` with `changes` applied. None undoes a choice, of an option or for one column."""
    if unknown := sorted(set(changes) - CHOOSABLE):
        raise ChartfitError(
            f"{unknown[0]!r} is not a reading option. Choose from {', '.join(sorted(CHOOSABLE))}."
        )
    result = {**options, **changes}
    for option in ("kinds", "roles", "labels"):
        if isinstance(changes.get(option), dict):
            chosen = {**options.get(option, {}), **changes[option]}
            result[option] = {name: value for name, value in chosen.items() if value is not None}
    text = json.dumps({name: value for name, value in result.items() if value not in (None, {})})
    if len(text) > _LONGEST:
        raise ChartfitError("These reading options are too long to keep. Choose fewer.")
    return json.loads(text)


def with_possible_roles(options: Options, data: Dataset) -> Options:
    """`options` without the roles of columns that `data` lacks, or has as another kind."""
    allowed = {column.name: ROLES_OF_KIND[column.kind] for column in data.columns}
    unfit = [name for name, role in options["roles"].items() if role not in allowed.get(name, ())]
    return merged(options, {"roles": dict.fromkeys(unfit)})


def key_of(options: Options) -> str:
    text = json.dumps(options, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16] if options else ""


def is_well_formed(options: Options) -> bool:
    """Whether the server can handle them. The reader judges the values that it is given."""
    files, by_column = options.get("files", []), [options.get(o, {}) for o in ("kinds", "roles")]
    return (
        set(options) <= CHOOSABLE
        and all(isinstance(chosen, dict) for chosen in by_column)
        and all(isinstance(value, str) for chosen in by_column for value in chosen.values())
        and isinstance(files, list)
        and all(map(is_id, files))
    )


def options_in(record: Record, key: str) -> Options:
    """The key is a hash of the options, so any change to them shows."""
    options = record.get("options")
    if not isinstance(options, dict) or key_of(options) != key:
        raise Damaged("its options are not those that were stored")
    return options


class ReadOptionsStore:
    def __init__(self, disk: Disk) -> None:
        self._disk = disk

    def find(self, source: str, key: str) -> Options | None:
        if not key:
            return {}
        if not re.fullmatch(r"[0-9a-f]{16}", key):
            return None
        return self._disk.load(self.path(source, key), lambda record: options_in(record, key))

    def all(self, source: str) -> dict[str, Options]:
        keys = sorted(path.stem for path in self._folder(source).glob("*.json"))
        return {key: options for key in keys if (options := self.find(source, key))}

    def keep(self, source: str, options: Options) -> None:
        key = key_of(options)
        if self.find(source, key) is None:
            self._disk.write(self.path(source, key), {"options": options})

    def forget(self, source: str) -> None:
        self._disk.remove(self._folder(source))

    def path(self, source: str, key: str) -> Path:
        return self._folder(source) / f"{key}.json"

    def _folder(self, source: str) -> Path:
        return self._disk.root / "readings" / source
