"""The wording that questions share, such as "How satisfied are you with", and what is left."""

import re
from collections.abc import Sequence
from itertools import takewhile

# Without a mark that ends it, a shared opening or ending is lifted out from this length on.
SHORTEST_STEM = 15

_MARKED = re.compile(r"(.+(?:[?？:：…]|\.\.\.|(?= \[)|(?= [-–] )))(?=.*\w)", re.DOTALL)
_EDGES = " \n:-–_"


def marked_stem(name: str) -> str:
    """What stands before the item in "Stem [item]", "Stem? Item" or "Stem - item"."""
    bracketed = name.endswith("]") and " [" in name
    if bracketed:
        return name[: name.index(" [")]
    match = _MARKED.match(name[:1_000])
    return match[1] if match else ""


def lift_stem(names: Sequence[str]) -> tuple[str, list[str]]:
    """The shared wording, with … where each has its own, and the names without it."""
    if len(names) < 2:
        return "", list(names)
    opening = _shared_start(names)
    # The letter stands for the items, so that a mark at the very end counts.
    stem = marked_stem(opening + "x")
    if stem and (items := _items(names, len(stem), 0)):
        return stem.strip(_EDGES), items
    opening = opening[: max(opening.rfind(" "), opening.rfind("_")) + 1]
    ending = _shared_start([name[len(opening) :][::-1] for name in names])[::-1]
    ending = ending[ending.find(" ") :] if " " in ending else "?" * ending.endswith("?")
    if len(opening + ending) > SHORTEST_STEM and (
        items := _items(names, len(opening), len(ending))
    ):
        return f"{opening.strip(_EDGES)} …{ending}".strip(), items
    return "", list(names)


def _shared_start(texts: Sequence[str]) -> str:
    alike = takewhile(lambda pair: pair[0] == pair[1], zip(min(texts), max(texts), strict=False))
    return "".join(letter for letter, _ in alike)


def _items(names: Sequence[str], start: int, end: int) -> list[str]:
    items = [name[start : len(name) - end].strip(_EDGES) for name in names]
    items = [item[1:-1] if item[:1] + item[-1:] == "[]" else item for item in items]
    named = all(any(map(str.isalpha, item)) for item in items)
    return items if named and len(set(items)) == len(items) else []
