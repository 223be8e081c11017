"""The natural order of categories: months, weekdays, rating scales, bands of age or income."""

import math
import re
from collections.abc import Sequence
from typing import Any

from recommender.reading.values.dates import MONTH_NUMBERS, MONTHS, WEEKDAYS, places
from recommender.semantics.lexicon import folded, listed
from recommender.semantics.scales import attitude_ranks, scale_ranks, scale_words

MOST_ORDERED = 400

_RANKS = [
    *(places(names, 3) for names in MONTHS),
    *(places(names, 2) for names in WEEKDAYS),
    *scale_ranks(),
]
_OFF_SCALE = re.compile(
    r"other|others|unknown|na|n a|none|missing|all|total|dont know|do not know|not sure|unsure|"
    r"no opinion|no answer|refused|not applicable|not stated|prefer not to \w+|"
    r"otros?|outros?|autres?|sonstiges?|ns nc|no sabe|nao sei|nao sabe|nsp|ne sais? pas|"
    r"sans opinion|weiss nicht|keine angabe|"
)
_BELOW = re.compile(r"^(?:<|≤|under|less than|below|up to|fewer than|younger than|unter|bis)")
_ABOVE = re.compile(r"^(?:>|≥|over|more than|above|older than|uber)|\+|or (?:more|over|older)")
_AMOUNT = re.compile(r"((?:(?<![\w ])-)?\d{1,15}(?:,\d{3})*(?:\.\d+)?)(k\b|m\b)?", re.ASCII)
_BAND_WORDS = re.compile(
    r"under|less|than|below|fewer|younger|unter|bis|over|more|above|older|uber|inf|"
    r"\b(?:up|to|or|and|st|nd|rd|th)\b|[\W\d_]|s\b"
)


_DAY_OF_YEAR = re.compile(r"(?:(\d\d?) )?([^\W\d]{3,12})(?: (\d\d?))?")


def natural_order(labels: Sequence[str], ranked: bool = False) -> tuple[str, ...] | None:
    """The labels in their natural order, with "Other" and the like last; None if they have none.

    Bare letters, and numbers after any word, are in order only if the column is named as `ranked`.
    """
    if not 2 <= len(labels) <= MOST_ORDERED or max(map(len, labels)) > 80:
        return None
    words = {label: scale_words(label) for label in labels}
    scales: list[Any] = [*_RANKS, attitude_ranks(words), _days(words), _bands(words, ranked)]
    scales.append(_grades(labels, ranked))
    found = []
    spellings = {*labels, *words.values()}
    for ranks in scales:
        if spellings.isdisjoint(ranks):
            continue
        keyed = {label: ranks.get(label, ranks.get(word)) for label, word in words.items()}
        placed = [label for label in sorted(labels) if keyed[label] is not None]
        rest = [label for label in sorted(labels) if keyed[label] is None]
        unexplained = sum(not _OFF_SCALE.fullmatch(words[label]) for label in rest)
        # Two bare letters, such as M and S, are more likely to be initials than sizes.
        initials = all(len(label) < 3 and label.isalpha() for label in placed)
        if len(placed) >= 2 + (initials or unexplained) and unexplained <= (not initials):
            found.append((unexplained, (*sorted(placed, key=keyed.__getitem__), *rest)))
    # Related languages share most of a scale, so the one that explains every label wins.
    return min(found, key=lambda order: order[0])[1] if found else None


def _days(words: dict[str, str]) -> dict[str, tuple[int, int]]:
    """Ranks of days that name no year, such as "3-Feb" and "Jan 15"."""
    matches = {label: _DAY_OF_YEAR.fullmatch(text) for label, text in words.items()}
    return {
        label: (MONTH_NUMBERS[match[2]], int(match[1] or match[3]))
        for label, match in matches.items()
        if match and match[2] in MONTH_NUMBERS and (match[1] or match[3])
    }


def _grades(labels: Sequence[str], ranked: bool) -> dict[str, tuple[str, int]]:
    """Ranks of capitals from one stretch of the alphabet, such as A+, A, B and C-."""
    grades = [label for label in labels if re.fullmatch("[A-Z][-+]?", label)]
    letters = {ord(grade[0]) for grade in grades}
    if len(letters) < 3 or max(letters) - min(letters) > len(letters):
        return {}
    if not ranked and max(map(len, grades)) == 1:
        return {}
    return {grade: (grade[0], ("+", "", "-").index(grade[1:])) for grade in grades}


def _bands(words: dict[str, str], ranked: bool) -> dict[str, tuple[float, ...]]:
    """Ranks of labels such as "18-29", "> 60", "Q3" or "2 - Fair" by the numbers in them."""
    ranks, wordings, named = {}, set(), True
    for label in words:
        text = folded(label)
        amounts = [
            float(digits.replace(",", "")) * {"": 1, "k": 1e3, "m": 1e6}[suffix]
            for digits, suffix in _AMOUNT.findall(text)
        ]
        if amounts:
            side = -1 if _BELOW.search(text) or "-inf" in text else 1 if _ABOVE.search(text) else 0
            ranks[label] = (amounts[0], side, *amounts[1:], -math.inf)
            numbered = re.match(r"\d\d?(?:[.):]| -| =) ", text)
            named &= len(amounts) == 1 and not side and text[0].isalpha() and text[-1].isdigit()
            wordings.add("" if numbered else _BAND_WORDS.sub("", _AMOUNT.sub("", text)))
    # "Model 3" and "Civic 1500" hold numbers but are no scale, and nor is a long list of sizes.
    wordings.discard("")
    if len(wordings) != 1:
        return {} if wordings or (named and not ranked) else ranks
    steps = wordings.pop() in listed("step")
    return ranks if steps or (len(ranks) <= 24 and (ranked or not named)) else {}
