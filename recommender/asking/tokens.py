"""A question, a column's name or a value, cut into words, numbers, dates and signs."""

import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from recommender.semantics.lexicon import folded

LONGEST_NAME = 300
# Chinese, Japanese and Korean join their words, so each character is a token.
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_TOKEN = re.compile(
    r"(?P<date>[0-9]{4}-[01][0-9](?:-[0-3][0-9])?|[0-9]{1,2}[/.][0-9]{1,2}[/.][0-9]{4})(?![0-9])"
    r"|(?P<number>(?:(?<![^\s=<>(])-)?"
    r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+)(?:\.[0-9]+)?)"
    rf"|(?P<word>[{_UNSPACED}]|[^\W0-9_{_UNSPACED}]+)"
    r"|(?P<sign>[<>!=]=|[<>=≤≥≠#%&+]|(?<=[0-9\s])[-–](?=[0-9\s]))"
    r"|(?P<stop>[,;.|?!\n，。、])"
    r"|(?P<quote>[\"“”„«»])"
    r"|(?<=\w)['’]s\b"
)
_HUMP = re.compile(r"(?<=[a-zß-ÿ])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_ENDINGS = ("ability", "ation", "able", "ing", "ate", "est", "ed", "er", "ly", "e", "y", "i")


class Sort(Enum):
    WORD = auto()
    NUMBER = auto()
    DATE = auto()
    SIGN = auto()


class Token(NamedTuple):
    """`word` is folded. `clause` counts the commas and full stops before it."""

    word: str
    sort: Sort
    start: int
    end: int
    clause: int = 0
    quoted: bool = False


def tokens_of(text: str) -> Iterator[Token]:
    clause, quoted = 0, False
    for match in _TOKEN.finditer(text):
        group, start = match.lastgroup, match.start()
        clause += group == "stop"
        quoted ^= group == "quote"
        if group == "word":
            for part in _HUMP.split(match[0]):
                yield Token(folded(part), Sort.WORD, start, start + len(part), clause, quoted)
                start += len(part)
        elif group in ("date", "number", "sign"):
            word = match[0].replace(",", "").replace("–", "-")
            yield Token(word, Sort[group.upper()], start, match.end(), clause, quoted)


def words_in(name: str) -> tuple[str, ...]:
    """The words and numbers of a name or value."""
    if name.isascii() and name.isalpha() and (name.islower() or name.istitle()):
        return (name.lower(),)
    return tuple(t.word for t in tokens_of(name[:LONGEST_NAME]) if t.sort is not Sort.SIGN)


@lru_cache(maxsize=16_384)
def singular(word: str) -> str:
    if len(word) <= 3 or not word.endswith("s") or word.endswith(("ss", "us", "is")):
        return word
    if word.endswith("ies"):
        return word[:-3] + "y" if len(word) > 4 else word[:-1]
    return word[:-2] if word.endswith(("sses", "xes", "ches", "shes", "uses")) else word[:-1]


def key_of(words: Iterable[str]) -> str:
    """What "Sub-Category", "sub category" and "subcategories" have in common."""
    *start, last = [*map(singular, words)] or [""]
    # The "S" of "size S" is no plural ending.
    joined = "".join(start) + last
    return (joined if last == "s" else singular(joined)).replace("ie", "y")


@lru_cache(maxsize=16_384)
def root(word: str) -> str:
    """What "rated" and "ratings", or "shipping" and "ship", have in common."""
    word = singular(word)
    for _ in range(2):
        ending = next((e for e in _ENDINGS if word.endswith(e) and len(word) - len(e) >= 3), "")
        word = word.removesuffix(ending)
    return word[:-1] if len(word) > 3 and word[-1] == word[-2] else word


def is_slip(typed: str, meant: str) -> bool:
    """Whether a few wrong, missing or swapped letters explain it. The first letter must be right:
    "height" is no slip for "weight"."""
    most = 2 if min(len(typed), len(meant)) >= 8 else 1
    if typed[0] != meant[0] or abs(len(typed) - len(meant)) > most or not meant.isalpha():
        return False
    if len(typed) < 5 and (len(meant) < 5 or len(typed) < 4):
        return len(typed) > 2 and sorted(typed) == sorted(meant) and _within(typed, meant, 1)
    return _within(typed, meant, most)


def _within(a: str, b: str, edits: int) -> bool:
    same = next((at for at, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), None)
    if same is None or not edits:
        return same is None and abs(len(a) - len(b)) <= edits
    a, b = a[same:], b[same:]
    rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:])] + [(a[2:], b[2:])] * (a[:2] == b[1::-1])
    return any(_within(*rest, edits - 1) for rest in rests)
