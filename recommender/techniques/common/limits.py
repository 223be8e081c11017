"""The things that limit a chart, of which the tightest gives its readability and its sentence."""

from collections.abc import Sequence
from typing import NamedTuple

from recommender.metrics.colour_difference import told_apart

# A few marks that all read as "next to nothing" do no harm, so this share counts as all.
ENOUGH_COMPARABLE = 0.7
# One pair of colours that look alike is enough to mislead, however many others there are.
WITH_ALIKE_COLOURS = 0.7


class Limit(NamedTuple):
    """How readable a chart is in one respect, from 0 to 1, and that in plain words."""

    readability: float
    sentence: str


def tightest(*limits: Limit) -> Limit:
    """The lowest limit, and of equal ones the first."""
    return min(limits, key=lambda limit: limit.readability)


def colour_limit(colours: Sequence[str]) -> Limit:
    """The share of the colours drawn that can be told from all the others."""
    count = len(colours)
    if not (alike := count - int(told_apart(colours).sum())):
        return Limit(1.0, "No two colours look alike.")
    sentence = f"{alike} of the {count} colours look like another, at least with colour blindness."
    return Limit(min(1 - alike / count, WITH_ALIKE_COLOURS), sentence)


def label_sentence(legible: int, labels: int) -> str:
    return f"{f'Only {legible}' if legible else 'None'} of the {labels} labels could be read."


def comparable(marks: int, slight: int, numbered: bool) -> float:
    """How well marks can be compared when `slight` of them are too short or too pale to differ.

    One such mark is simply the least. Each further one is lost, or half lost if it is `numbered`.
    """
    lost = max(slight - 1, 0) * (0.5 if numbered else 1)
    return min(1.0, (1 - lost / max(marks, 1)) / ENOUGH_COMPARABLE)
