"""A column's name as a reader should see it: "body_mass_g" is "Body mass (g)"."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

from recommender.data.labels.vocabulary import (
    COMMON_ENDINGS,
    COMMON_WORDS,
    CURRENCY_SIGNS,
    SCALES,
    SPELLINGS,
    UNITS,
    UNITS_BESIDE,
)
from recommender.formatting import capitalised

LONGEST_NAME = 300

_IDENTIFIER = re.compile(r"[^\W_][\w. -]*")
_GAP = re.compile(r"[_ ]+|(?<=[^\W\d_]{2})\.+(?=[^\W\d_]{2})")
_KEBAB = re.compile(r"[a-z]{3,}(-[a-z]{3,})+")
_HUMP = re.compile(r"(?<=[^\W\d_][a-zß-ÿ])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_][^\W_]*")
_BRACKETED = re.compile(r"(.*\S)\s*[(\[](?:in )?([^()\[\]]+)[)\]]")
# What follows the noun that a phrase is about.
_AFTER_HEAD = re.compile(r" (?:of|in|for|by|as|at|to|from|with|where) | \(|,")
_SINGULAR_IN_S = re.compile(r"(?:ss|us|is|ics|gas|species|series)$")

Judge = Callable[[str], bool]


@dataclass(frozen=True)
class Naming:
    """`caption` stands alone, as on an axis, and `phrase` inside a sentence.

    `unit` is the one that the name states, such as "g" or "$", and `stated` how the caption
    writes it, such as "USD".
    """

    caption: str
    phrase: str
    unit: str = ""
    stated: str = ""

    @property
    def with_unit(self) -> str:
        """The phrase with the unit that the caption has."""
        return f"{self.phrase} ({self.stated})" if self.stated else self.phrase

    @classmethod
    def verbatim(cls, name: str, unit: str = "") -> "Naming":
        return cls(name, name, unit)


def is_common(word: str) -> bool:
    """Whether a word in lower case is ordinary English, and so needs no capital."""
    forms = word, word.removesuffix("s"), word.removesuffix("es"), re.sub("ies$", "y", word)
    return any(form in COMMON_WORDS or form.endswith(COMMON_ENDINGS) for form in forms)


def is_plural(phrase: str) -> bool:
    """Whether it takes a plural verb: "total sales" does, "number of rows" and a rate do not."""
    *before, head = _AFTER_HEAD.split(phrase, 1)[0].split(" ")
    # A capital inside the phrase marks a name, such as United States.
    head = head if before else head.lower()
    ordinary = head.islower() and head.endswith("s") and is_common(head)
    return ordinary and "per" not in before and not _SINGULAR_IN_S.search(head)


def _never(_text: str) -> bool:
    return False


@lru_cache(maxsize=4_096)
def plain_naming(name: str, numeric: bool) -> Naming:
    """The naming of a column of which nothing is known but its name."""
    return readable(name, lambda unit: numeric and unit != "%")


def readable(
    name: str, takes_unit: Judge, common: Judge = is_common, is_place: Judge = _never
) -> Naming:
    """A programmer's name spelled out. What a person wrote keeps its words.

    `takes_unit` says whether the values can be in a unit that the name seems to end in. Words that
    are `common` lose their capital inside a sentence; a word that `is_place` never does.
    """
    text = " ".join(name.split())
    if not text or len(text) > LONGEST_NAME or not _is_latin(text):
        return Naming.verbatim(name)
    if not _IDENTIFIER.fullmatch(text) or (" " in text and "_" not in text):
        naming = written(text, takes_unit, common)
        opening = text.split()[0]
        plain = text.islower() and opening.isalpha() and len(opening) > 2 and opening not in UNITS
        return replace(naming, caption=capitalised(text)) if plain else naming
    parts = text.split("-") if _KEBAB.fullmatch(text) else filter(None, _GAP.split(text))
    words = [word for part in parts for word in _humps(part)]
    if len(words) == 1 and text.lower() not in SPELLINGS and _is_symbol(text):
        return Naming.verbatim(name)
    words, unit, stated = _without_unit(words, takes_unit)
    # Between humps and dots, capitals only mark where words begin.
    marks = "_" not in text and (text[0].islower() or common(words[-1].lower()))
    several = len(words) > 1 and not is_place(" ".join(words))
    if several and marks:
        words = [w.lower() if w.istitle() and w[1:] and not is_place(w) else w for w in words]
    elif several and words[-1].istitle() and common(words[-1].lower()):
        words = [w.lower() if w.istitle() and w[1:] and common(w.lower()) else w for w in words]
    words = [_spelled(word, text.isupper(), common) for word in words]
    phrase = _in_sentence(" ".join(words), common)
    caption = phrase if words[0] in SPELLINGS.values() else capitalised(phrase)
    return Naming(f"{caption} ({stated})" if stated else caption, phrase, unit, stated)


def written(text: str, takes_unit: Judge, common: Judge = is_common) -> Naming:
    """A label that a person wrote. Only inside a sentence may it lose capitals and its unit."""
    if bracketed := _BRACKETED.fullmatch(text):
        stated = bracketed[2]
        found = stated if stated in (*CURRENCY_SIGNS, "%", "g", "m") else UNITS.get(stated.lower())
        words = re.findall(r"\w+", bracketed[1].lower())
        fits = stated not in UNITS_BESIDE or not UNITS_BESIDE[stated][1].isdisjoint(words)
        if found and fits and SCALES.isdisjoint(words) and takes_unit(found):
            return Naming(text, _in_sentence(bracketed[1], common), found, stated)
    return Naming(text, _in_sentence(text, common))


def _is_latin(text: str) -> bool:
    letters = filter(str.isalpha, text)
    return text.isascii() or all("LATIN" in unicodedata.name(char, "") for char in letters)


def _humps(part: str) -> list[str]:
    whole = part.lower() in SPELLINGS or part.startswith("Mc")
    return [part] if whole else _HUMP.split(part)


def _is_symbol(word: str) -> bool:
    """Such as "x" or "v12", in which a capital might mean something else."""
    return sum(map(str.isalpha, word)) < 3


def _without_unit(words: list[str], takes_unit: Judge) -> tuple[list[str], str, str]:
    """The words before a closing unit, the unit, and how the caption states it."""
    *rest, last = (word.lower() for word in words)
    unit, beside = UNITS_BESIDE.get(last, ("", set()))
    unit = unit if beside.intersection(rest) else UNITS.get(last, "")
    kept = words[: len(rest) - (rest[-1:] == ["in"])]
    # "Price per kg" is not in kilograms, nor is "mg_kg".
    compound = bool(rest) and (rest[-1] in ("per", "by", "of", "sq", *UNITS) or rest[-1].isdigit())
    if not (unit and kept) or compound or not SCALES.isdisjoint(rest) or not takes_unit(unit):
        return words, "", ""
    return kept, unit, last.upper() if unit in CURRENCY_SIGNS else unit


def _spelled(word: str, shouted: bool, common: Judge) -> str:
    lower = word.lower()
    if lower in SPELLINGS:
        return SPELLINGS[lower]
    ordinary = len(word) > 1 and common(lower) and (len(word) > 4 or is_common(lower))
    return lower if shouted and ordinary else word


def _in_sentence(text: str, common: Judge) -> str:
    """In lower case, if all its capitals are on ordinary words. Questions and paths keep them."""
    capitals = [
        word
        for word in _WORD.findall(text)
        if word.istitle() and word.isalpha() and len(word) > 1 and word not in SPELLINGS.values()
    ]
    if (
        text.endswith("?")
        or re.search(r"[A-Z]\.[A-Z]", text)
        or not all(common(word.lower()) for word in capitals)
    ):
        return text
    return _WORD.sub(lambda word: word[0].lower() if word[0] in capitals else word[0], text)
