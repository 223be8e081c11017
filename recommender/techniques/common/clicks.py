"""What a clicked point carries. It comes from a browser, so nothing about it is taken on trust."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def carried(point: Mapping[str, Any]) -> Any:
    """The first field of the point's `customdata`."""
    fields = point.get("customdata")
    if isinstance(fields, Mapping):
        # A row of a typed array reaches the server as an object keyed by position.
        return fields.get("0")
    if isinstance(fields, list | tuple | np.ndarray):
        return fields[0] if len(fields) else None
    return fields


def clicked_number(point: Mapping[str, Any], allowed: range) -> int | None:
    """The whole number that the point carries first, if it is one of those `allowed`."""
    value = carried(point)
    if isinstance(value, bool) or not isinstance(value, int | float | np.number):
        return None
    return int(value) if allowed.start <= value < allowed.stop and value == int(value) else None
