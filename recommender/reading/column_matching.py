"""Whether two tables have the same columns, so that one can continue the other."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

# Exports gain or lose a column from one month to the next.
LEAST_SHARED = 0.75
_UNNAMED = re.compile(r"column\d+")

ColumnKey = tuple[str, int]


def column_keys(names: Iterable[str]) -> list[ColumnKey]:
    """The names without case, spaces and underscores, numbered where that makes two alike."""
    seen: Counter[str] = Counter()
    keys = []
    for name in names:
        plain = re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", name).casefold())
        keys.append((plain, seen[plain]))
        seen[plain] += 1
    return keys


def same_columns(first: Iterable[str], second: Iterable[str]) -> bool:
    """Whether they share most of their columns. Without headers, they must be equally wide."""
    one, other = set(column_keys(first)), set(column_keys(second))
    if all(_UNNAMED.fullmatch(name) for name, _ in one & other):
        return bool(one) and one == other
    return len(one & other) >= LEAST_SHARED * len(one | other)
