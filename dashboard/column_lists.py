"""Keeps links short: a long list of columns travels as one value that gives their positions.

`@0-398.400-799~3fa4c1` is every column of 800 but one. The end is a digest of the names, so that a
published file whose columns have moved is refused and not silently charted with other ones.
"""

import hashlib
import re
from collections.abc import Sequence
from itertools import groupby
from urllib.parse import urlencode

from recommender import ChartfitError

# Characters of a link. Proxies commonly refuse 8 kB, and one link may hold several charts.
LONGEST_LIST = 400
_RUN = r"[0-9]{1,7}(?:-[0-9]{1,7})?"
_PACKED = re.compile(rf"@({_RUN}(?:\.{_RUN})*)~([0-9a-f]{{6}})")


def packed(known: Sequence[str], names: Sequence[str]) -> tuple[str, ...]:
    """`names` as they are if they are short, or not all among the `known` columns."""
    if len(urlencode({"column": names}, doseq=True)) <= LONGEST_LIST:
        return tuple(names)
    places = {name: place for place, name in enumerate(known)}
    if not places.keys() >= set(names):
        return tuple(names)
    distinct = list(dict.fromkeys(names))
    runs = []
    for _, run in groupby(enumerate(distinct), lambda item: places[item[1]] - item[0]):
        first, *rest = (places[name] for _, name in run)
        runs.append(f"{first}-{rest[-1]}" if rest else str(first))
    return (f"@{'.'.join(runs)}~{_digest(distinct)}",)


def unpacked(known: Sequence[str], values: Sequence[str]) -> list[str]:
    """The names that a link's `column` values stand for."""
    match = _PACKED.fullmatch(values[0]) if len(values) == 1 else None
    if match is None or values[0] in known:
        return list(values)
    names: list[str] = []
    for run in match[1].split("."):
        first, _, last = run.partition("-")
        names += known[int(first) : int(last or first) + 1]
        if len(names) > len(known):
            break
    if _digest(names) != match[2]:
        raise ChartfitError(
            "The columns of this file have changed since the link was made. Choose them again."
        )
    return names


def _digest(names: Sequence[str]) -> str:
    return hashlib.blake2b(ascii(list(names)).encode(), digest_size=3).hexdigest()
