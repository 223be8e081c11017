"""The sheets or files of a stack: what they are called, and their order."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import PurePath

from recommender.reading.notes import Notes
from recommender.reading.raw import RawTable, unique_names
from recommender.reading.values.dates import MONTH_NUMBERS
from recommender.semantics.lexicon import folded

_ENDING = re.compile(r"(?i)(?<=.)\.[a-z][a-z0-9]{1,7}(?:\.(?:gz|bz2|xz|zip))?$")


@dataclass(frozen=True)
class Part:
    """One table. `file` is empty unless files are stacked, and `sheet` unless sheets are."""

    raw: RawTable
    file: str = ""
    sheet: str = ""

    @property
    def label(self) -> str:
        return part_label(self.file, self.sheet)

    @property
    def names(self) -> list[str]:
        return self.raw.table.column_names


def part_label(file: str, sheet: str) -> str:
    return ": ".join(filter(None, (file, sheet)))


def file_labels(names: Sequence[str]) -> list[str]:
    """Names without their endings. Where those repeat, the endings or folders tell them apart."""
    paths = [PurePath(name) for name in names]
    stems = [_ENDING.sub("", path.name) for path in paths]
    folders = [f"{path.parent.name}/{stem}" for path, stem in zip(paths, stems, strict=True)]
    for labels in (stems, [path.name for path in paths], folders):
        if max(Counter(labels).values()) == 1:
            return unique_names([label.removeprefix("/") for label in labels], Notes())
    return unique_names(stems, Notes())


def _shared_words(labels: Sequence[Sequence[str]]) -> int:
    """How many words they all begin with."""
    places = zip(*labels, strict=False)
    return len(list(takewhile(lambda words: len(set(words)) == 1, places)))


def in_order(labels: Sequence[str]) -> list[str]:
    """Each label once: by the calendar if all name months, and otherwise as they come."""
    labels = list(dict.fromkeys(labels))
    words = [re.findall(r"[^\W\d_]+|[0-9]{1,9}", folded(label)) for label in labels]
    # What they all begin or end with, such as "sales", says nothing of their order.
    start = _shared_words(words)
    end = _shared_words([own[start:][::-1] for own in words])
    months = {}
    for label, own in zip(labels, words, strict=True):
        own = own[start : len(own) - end]
        named = [MONTH_NUMBERS[word] for word in own if word in MONTH_NUMBERS]
        numbers = [word for word in own if word.isdecimal()]
        if len(named) != 1 or len(numbers) > 1 or len(own) > 1 + len(numbers):
            return labels
        # A number is the year, as in "Jan 24", or a place in the series, as in "01 Jan".
        years = [int(n) + 2000 * (len(n) < 3) for n in numbers]
        months[label] = years, named[0]
    return sorted(labels, key=months.__getitem__)
