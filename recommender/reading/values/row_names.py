"""Which text or code names the rows of a short table in which no category does."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa

from recommender.data.column import Kind
from recommender.reading.values.kinds import SMALL_TABLE
from recommender.reading.values.rules import Typed

MOST_ROWS = 120
# The share of the rows with a name of their own: in the column, and in a category that will do.
OWN_NAMES, NAMED_ALREADY = 0.75, 0.9
# In characters, on average. More letters than enough make no better a name.
LONGEST_NAME, ENOUGH_LETTERS = 150, 20
# In a longer table, P001, P002 and so on only number the cases.
MOST_NUMBERED = 30
# E-mail addresses, and telephone or account numbers.
_CONTACT = r"[^@\s]+@\S+|\+?[0-9]{10,}"


def find_row_names(typed: Sequence[Typed], chosen: Collection[str]) -> int | None:
    """The position of the wordiest column that could label bars, of those not `chosen` a kind."""
    rows = len(typed[0][0])
    if not 2 <= rows <= MOST_ROWS or not any(rule.kind is Kind.NUMBER for _, rule in typed):
        return None
    letters = {}
    grouped = any(rule.kind is Kind.CATEGORY for _, rule in typed)
    for at, (array, rule) in enumerate(typed):
        if not (pa.types.is_string(array.type) or pa.types.is_dictionary(array.type)):
            continue
        names = array.drop_null().to_pylist()
        own = len(set(names)) / rows
        if rule.kind is Kind.CATEGORY:
            if own >= NAMED_ALREADY and any(map(str.isalpha, "".join(names))):
                return None
        elif own >= OWN_NAMES and rule.name not in chosen and _can_label(names, rule.kind, grouped):
            letters[at] = min(sum(map(str.isalpha, "".join(names))) // rows, ENOUGH_LETTERS)
    return max(letters, key=letters.__getitem__, default=None)


def _can_label(names: Sequence[str], kind: Kind, grouped: bool) -> bool:
    """Where a category already groups the rows, bare numbers and a pile of remarks are no gain."""
    if grouped and (_mostly(r"[0-9.]+", names) or (kind is Kind.TEXT and len(names) > SMALL_TABLE)):
        return False
    short = np.mean([len(name) for name in names]) <= LONGEST_NAME
    return bool(short) and not (_mostly(_CONTACT, names) or _number_rows(names))


def _mostly(pattern: str, names: Sequence[str]) -> bool:
    return sum(re.fullmatch(pattern, name[:300]) is not None for name in names) > len(names) / 2


def _number_rows(names: Sequence[str]) -> bool:
    prefix = r"\D*" if len(names) > MOST_NUMBERED else "#?"
    matches = [re.fullmatch(rf"{prefix}([0-9]{{1,15}})[.)]?", name) for name in names]
    numbers = sorted(int(match[1]) for match in matches if match)
    return len(numbers) >= max(2, 0.8 * len(names)) and bool(np.median(np.diff(numbers)) == 1)
