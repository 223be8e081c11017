"""Columns whose values stand in the names of folders, as Hive writes them: year=2024/."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from urllib.parse import unquote

import pyarrow as pa

Values = Mapping[str, str | None]

_NULL = "__HIVE_DEFAULT_PARTITION__"
# Only what would be written the same again is a number, so 00501 keeps its zeros.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def values_in(folder: PurePath) -> dict[str, str | None]:
    pairs = (part.partition("=") for part in folder.parts)
    return {
        unquote(key): None if value == _NULL else unquote(value)
        for key, sign, value in pairs
        if key and sign
    }


def schema_of(files: Sequence[Values]) -> pa.Schema:
    whole: dict[str, bool] = {}
    for values in files:
        for key, value in values.items():
            fits = value is None or _INTEGER.fullmatch(value) is not None
            whole[key] = whole.get(key, True) and fits
    return pa.schema((key, pa.int64() if fits else pa.string()) for key, fits in whole.items())
