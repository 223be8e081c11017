"""Cells that list several choices, such as "Python; SQL; R"."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.table import Ints

SEPARATORS = (";", "|", "\n", ",")
# Lists are recognised from so many different cells, of which this share must have a separator.
MOST_CELLS, WITH_SEPARATOR = 500, 0.2
# The commonest choices, so many of them, make up this share of all that is listed.
USUAL_CHOICES, USUAL_SHARE = 100, 0.7
# This share of what is listed is found both at the start of a cell and after a separator.
MOVING_SHARE = 0.3
# Two pieces that are never apart, in so many different cells, are one choice.
INSEPARABLE = 3
MOST_COMMAS = 8

# Stands in for a separator inside a choice while the cells are split.
_KEPT = "\x1f"


@dataclass(frozen=True)
class Separator:
    """The `sign` between choices. It does not part brackets, nor the pairs in `joined`."""

    sign: str
    joined: tuple[tuple[str, str], ...] = ()

    def split(self, cells: Sequence[str]) -> tuple[Ints, Ints, list[str]]:
        """For each choice in each cell, the cell's number and its own; then the choices."""
        texts, sign = pa.array(cells, pa.large_string()), re.escape(self.sign)
        inside = rf"(\([^()]*){sign}([^()]*\))" + r"|(\d),(\d{3}\b)" * (self.sign == ",")
        kept = rf"\1\3{_KEPT}\2\4" if self.sign == "," else rf"\1{_KEPT}\2"
        for _ in range(MOST_COMMAS):
            if not pc.any(pc.match_substring_regex(texts, inside)).as_py():
                break
            texts = pc.replace_substring_regex(texts, inside, kept)
        for pair in self.joined:
            first, second = (piece.replace(self.sign, _KEPT) for piece in pair)
            texts = pc.replace_substring(texts, f"{first}, {second}", f"{first}{_KEPT} {second}")
        lists = pc.split_pattern(texts, self.sign)
        pieces = pc.utf8_trim_whitespace(lists.flatten())
        filled = pc.not_equal(pieces, "")
        coded = pieces.filter(filled).dictionary_encode()
        owners = pc.list_parent_indices(lists).filter(filled).to_numpy()
        choices = [text.replace(_KEPT, self.sign) for text in coded.dictionary.to_pylist()]
        return owners, coded.indices.to_numpy().astype(np.int64), choices

    def lists(self, cells: Sequence[str]) -> list[list[str]]:
        owners, codes, choices = self.split(cells)
        found: list[list[str]] = [[] for _ in cells]
        for owner, code in zip(owners.tolist(), codes.tolist(), strict=True):
            found[owner].append(choices[code])
        return [listed for listed in found if listed]


def has_separators(cells: Sequence[str]) -> list[str]:
    """The signs that enough of these different cells hold."""
    least = max(3, WITH_SEPARATOR * len(cells))
    whole = "".join(cells)
    return [s for s in SEPARATORS if s in whole and sum(s in cell for cell in cells) >= least]


def find_separator(cells: Sequence[str]) -> Separator | None:
    """How the cells list their choices; None for names, addresses, paths and prose."""
    cells = list(dict.fromkeys(cells))
    cells = cells[:: len(cells) // MOST_CELLS + 1]
    for sign in has_separators(cells):
        separator = Separator(sign)
        if sign == ",":
            separator = Separator(sign, _inseparable(separator.lists(cells)))
        if _are_choices(separator.lists(cells)):
            return separator
    return None


def separator_of(data: Dataset, column: Column) -> Separator | None:
    """The same of a column, judged by the sample of all its rows."""

    def find() -> Separator | None:
        values = column.unfiltered.sample_present
        return find_separator(values.tolist()) if values.dtype == object else None

    if column.continuous:
        return None
    return data.unfiltered.cached(("separator", column.name), find)


def _inseparable(lists: Sequence[list[str]]) -> tuple[tuple[str, str], ...]:
    """Pieces that follow one other piece only, and either always do or read as its sequel."""
    times = Counter(piece for listed in lists for piece in listed)
    pairs = Counter(pair for listed in lists for pair in pairwise(listed))
    capitals = sum(listed[0][0].isupper() for listed in lists) > 0.8 * len(lists)
    found = (
        (first, second)
        for (first, second), count in pairs.most_common()
        if count == times[second]
        if count == times[first] >= INSEPARABLE or (capitals and second.split()[0].islower())
    )
    return tuple(found)[:USUAL_CHOICES]


def _are_choices(lists: Sequence[list[str]]) -> bool:
    """Choices recur, in any number and at any place. A town and its state keep their places."""
    times = Counter(piece for listed in lists for piece in listed)
    several = [listed for listed in lists if len(listed) > 1]
    if len(several) < 3 or sum(len(set(one)) < len(one) for one in several) > 0.1 * len(several):
        return False
    usual = {piece: count for piece, count in times.most_common(USUAL_CHOICES) if count > 1}
    first, later = {one[0] for one in lists}, {piece for one in lists for piece in one[1:]}
    moving = [usual[piece] for piece in first & later & usual.keys()]
    worded = sum(n for piece, n in usual.items() if len(piece) < 3 or any(map(str.isalpha, piece)))
    return (
        len({len(listed) for listed in lists}) > 1
        and len(moving) > 1
        and worded >= USUAL_SHARE * times.total()
        and sum(moving) >= MOVING_SHARE * times.total()
    )
