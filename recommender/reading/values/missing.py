"""The words and signs that people write where a value is missing."""

import re
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

# These patterns are written to mean the same to Python and to Arrow's RE2.
_WORDS = (
    r"n[./]?a\.?|n[./]?d\.?|k\.?a\.?|nan|nat|null|none|nil|missing|unknown|undefined|no data|"
    r"not (?:available|applicable|reported|stated|known)|suppressed|tbd|tbc|x+|\\n|<na>|"
    r"0000-00-00(?: 00:00:00)?|9999-12-31(?: [0-9:]{8})?|\(null\)|\(blank\)|: ?[bcdenpuz]{1,2}"
)
_SIGNS = r"[$€£]? ?[-–—−]+ ?€?|[.…*?:/_#·]+"
_FLAGS = r"\[[a-z]{1,4}\]|\([a-z]{1,2}\)|#[a-z/0]+[!?]?"
MARKER = rf"(?i)^(?:{_WORDS}|{_SIGNS}|{_FLAGS}|)$"

# Among words, only these are sure to come from a program and not to name a category.
MACHINE_MARKERS = ("", "#N/A", "NaN", "nan", "NULL", "\\N", "<NA>")

_marker = re.compile(MARKER)


def is_marker(cell: str) -> bool:
    """Whether a trimmed cell would mean "no value" among numbers or dates."""
    return _marker.match(cell) is not None


def markers_among(cells: Iterable[str]) -> set[str]:
    return set(filter(_marker.match, set(cells)))


def are_markers(cells: pa.Array) -> pa.Array:
    return pc.match_substring_regex(cells, MARKER)
