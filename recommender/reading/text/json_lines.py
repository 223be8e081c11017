"""The fast path for JSON Lines: Arrow parses records that keep the shape of a sample."""

import json
from typing import Any

import pyarrow as pa
from pyarrow import json as arrow_json

from recommender.reading import limits

SMALL_BYTES = 100_000
PROBES = 8
PROBE_BYTES = 16_000
BLOCK_BYTES = 4_000_000
MOST_FIELDS = 500


def read_regular_lines(content: bytes) -> pa.Table | None:
    """The table, or None if it is small, no JSON Lines, or has a record of another shape."""
    if len(content) < SMALL_BYTES or not content.startswith(b"{"):
        return None
    try:
        records = _sample(content)
        fields = pa.array(records).type
        if not pa.types.is_struct(fields) or not 0 < (width := _width(fields)) <= MOST_FIELDS:
            return None
        # Records that leave out most fields would be padded far beyond the file's own size.
        if width * content.count(b"{") > len(content) + limits.MEGABYTE:
            return None
        return arrow_json.read_json(
            pa.BufferReader(content),
            arrow_json.ReadOptions(block_size=BLOCK_BYTES),
            arrow_json.ParseOptions(pa.schema(fields), unexpected_field_behavior="error"),
        )
    except (ValueError, TypeError, OverflowError, RecursionError, pa.ArrowException):
        return None


def _sample(content: bytes) -> list[Any]:
    lines = content[:PROBE_BYTES].split(b"\n")[:-1]
    for step in range(1, PROBES + 1):
        end = len(content) * step // PROBES
        lines += content[max(end - PROBE_BYTES, 0) : end].split(b"\n")[1:-1]
    return [json.loads(line) for line in lines if line.strip()]


def _width(kind: pa.DataType) -> float:
    """How many columns it makes. Lists are shown as their text, which Arrow does not keep."""
    if pa.types.is_struct(kind):
        return sum(_width(field.type) for field in kind) or float("inf")
    return float("inf") if pa.types.is_list(kind) else 1
