"""The scale on which questions were answered: its steps, its middle, and what lies off it."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Literal

from recommender.semantics.lexicon import listed, means, words_of
from recommender.semantics.scales import Rating, attitude_ratings, rating_scales, scale_words

MOST_STEPS = 11
# The usual last steps of a numbered scale, by its first.
_TOPS = {0: (3, 4, 5, 6, 10), 1: (3, 4, 5, 6, 7, 9, 10)}
# Numbers that survey programs write for "don't know" and "refused".
_CODES = {-99, -98, -9, -8, -7, 77, 88, 97, 98, 99, 997, 998, 999}
_NUMBERED = re.compile(r"[(\[]?([-+]?\d{1,3})(?:[)\]]?$|(?:[.):\]]| ?[-–=]| )\s*(\D.*))", re.DOTALL)


@dataclass(frozen=True)
class AnswerScale:
    """`steps` rise, and each has a side: -1, 0 for neutral, or 1.

    `places` gives the step of each label. Those `aside`, such as "Don't know", have none.
    `basis` says how the scale is known.
    """

    steps: tuple[str, ...]
    sides: tuple[int, ...]
    places: Mapping[str, int]
    aside: tuple[str, ...]
    basis: Literal["words", "numbers", "yes", "order"]

    def reversed(self) -> "AnswerScale":
        last = len(self.steps) - 1
        places = {label: last - at for label, at in self.places.items()}
        sides = tuple(-side for side in self.sides[::-1])
        return replace(self, steps=self.steps[::-1], sides=sides, places=places)

    def on_side(self, side: int) -> list[str]:
        return [step for step, own in zip(self.steps, self.sides, strict=True) if own == side]


YES_NO = AnswerScale(("No", "Yes"), (-1, 1), {}, (), "yes")


def is_blank(label: str) -> bool:
    """Whether it is a sign that stands for an empty cell, such as "?"."""
    return not label.strip(" ?.-–—_*")


def is_non_answer(label: str) -> bool:
    words, phrases = words_of(label), listed("no_answer")
    return any(" ".join(words[:end]) in phrases for end in range(1, min(len(words), 5) + 1))


def truth_of(label: str) -> bool | None:
    """Whether a label says yes or no, if it says either."""
    if label in ("0", "1", "✓", "✔"):
        return label != "0"
    if any(map(str.isdigit, label)):
        return None
    text = " ".join(words_of(label))
    if means(label, "yes") or text in listed("ticked"):
        return True
    return False if means(label, "no") or text in listed("unticked") else None


def find_scale(
    answers: Sequence[Collection[str]], orders: Sequence[Sequence[str]] = ()
) -> AnswerScale | None:
    """The one scale of several questions, from the labels that each has and their known orders."""
    labels = [*dict.fromkeys(label for own in answers for label in own if not is_blank(label))]
    if not labels:
        return None
    scale = _yes_or_no(labels) or _worded(labels, 0) or _numbered(labels)
    if scale is None:
        ordered = _ordered(labels, orders) if len(orders) == len(answers) else None
        scale = _worded(labels, 1)
        # An unknown label is a step if the file puts it among the others, and else a stray.
        if scale is None or (ordered and set(ordered.steps[1:-1]) & set(scale.aside)):
            scale = ordered
    if scale is None or len(scale.steps) > MOST_STEPS:
        return None
    given = [[x for x in own if not is_blank(x) and not is_non_answer(x)] for own in answers]
    shared = all(2 * sum(x in scale.places for x in own) > len(own) for own in given if own)
    return scale if shared else None


def scale_of_steps(steps: Sequence[str], labels: Collection[str]) -> AnswerScale:
    """The scale of exactly these steps, split at its middle. All other labels lie aside."""
    ranks = {step.casefold(): at for at, step in enumerate(steps)}
    places = {label: ranks[label.casefold()] for label in labels if label.casefold() in ranks}
    aside = tuple(label for label in labels if label not in places and not is_blank(label))
    return AnswerScale(tuple(steps), _sides([None] * len(steps)), places, aside, "order")


def _sides(known: Sequence[int | None]) -> tuple[int, ...]:
    """Middling steps take the side that leaves the scale most nearly balanced."""
    if 0 in known:
        centre = float(known.index(0))
    else:
        lowest, highest = known.count(-1) - 0.5, len(known) - known.count(1) - 0.5
        centre = min(max((len(known) - 1) / 2, lowest), highest)
    return tuple((at > centre) - (at < centre) for at in range(len(known)))


def _yes_or_no(labels: Sequence[str]) -> AnswerScale | None:
    places = {label: int(truth) for label in labels if (truth := truth_of(label)) is not None}
    aside = tuple(label for label in labels if label not in places)
    fits = places and all(map(is_non_answer, aside))
    return replace(YES_NO, places=places, aside=aside) if fits else None


def _ratings(labels: Sequence[str]) -> dict[str, Rating]:
    """The labels that lie on the scale which has most of them."""
    worded = {x: (m[2] or "") if (m := _NUMBERED.fullmatch(x)) else x for x in labels}
    words = {label: scale_words(text.replace("_", " ")) for label, text in worded.items()}
    found = [{x: scale[w] for x, w in words.items() if w in scale} for scale in rating_scales()]
    return max([attitude_ratings(words), *found], key=len)


def _worded(labels: Sequence[str], strays: int) -> AnswerScale | None:
    ratings = _ratings(labels)
    aside = tuple(label for label in labels if label not in ratings)
    unknown = [label for label in aside if not is_non_answer(label)]
    rising = sorted(set(ratings.values()), key=lambda rating: rating.rank)
    if len(unknown) > strays or len(rising) < 2 + len(unknown):
        return None
    places = {label: rising.index(rating) for label, rating in ratings.items()}
    spellings: list[dict[str, str]] = [{} for _ in rising]
    for label, at in places.items():
        spellings[at].setdefault(scale_words(label), label)
    steps = tuple(" / ".join(own.values()) for own in spellings)
    return AnswerScale(steps, _sides([rating.side for rating in rising]), places, aside, "words")


def _numbered(labels: Sequence[str]) -> AnswerScale | None:
    """Whole numbers, some perhaps with words: "1 - Not at all", "2", "3"."""
    aside = [label for label in labels if is_non_answer(label)]
    matches = {label: _NUMBERED.fullmatch(label) for label in labels if label not in aside}
    numbers = {label: int(match[1]) for label, match in matches.items() if match}
    if len(numbers) < len(matches):
        return None
    used = set(numbers.values()) - _CODES
    if {1, 2, 3, 4, 5} <= used and not used & {6, 7, 10}:
        used -= {8, 9}
    if min(used, default=0) == -1 and max(used) > 3:
        used -= {-1}
    if len(used) < 2:
        return None
    low, high = min(*used, 1), max(used)
    if low < 0:
        high = max(high, -low)
        low = -high
    elif (high := next((top for top in _TOPS[low] if top >= high), 0)) == 0:
        return None
    if high - low >= MOST_STEPS:
        return None
    places = {label: number - low for label, number in numbers.items() if number in used}
    names = {places[label]: label for label in sorted(places, key=len)}
    steps = tuple(names.get(at, str(low + at)) for at in range(high - low + 1))
    aside += [label for label in numbers if label not in places]
    return _rising(AnswerScale(steps, _sides([None] * len(steps)), places, (*aside,), "numbers"))


def _ordered(labels: Sequence[str], orders: Sequence[Sequence[str]]) -> AnswerScale | None:
    """The order that the columns agree on, such as that of the codes behind SPSS's labels."""
    sorter: TopologicalSorter[str] = TopologicalSorter()
    kept = [[x for x in order if x in labels and not is_non_answer(x)] for order in orders]
    for order in kept:
        for lower, higher in pairwise(order):
            sorter.add(higher, lower)
    try:
        steps = list(sorter.static_order())
    except CycleError:
        return None
    fullest = {*max(kept, key=len)}
    if len(steps) < 3 or any(2 * len(fullest.intersection(own)) <= len(own) for own in kept if own):
        return None
    return _rising(scale_of_steps(steps, labels))


def _rising(scale: AnswerScale) -> AnswerScale:
    """Turned round if its words show that it begins at the good end."""
    ranks = [rating.rank for rating in _ratings([scale.steps[0], scale.steps[-1]]).values()]
    return scale.reversed() if len(ranks) == 2 and ranks[0] > ranks[1] else scale
