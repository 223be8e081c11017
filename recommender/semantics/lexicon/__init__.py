"""What names and labels mean: one file of phrases for each language, grouped by concept.

Text is matched without case or accents, as whole words, the longest phrase first. `en.toml` says
what each concept is for.
"""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

LONGEST_TEXT = 300
SHORTEST_STEM, SHORTEST_HEAD = 3, 4

Phrase = tuple[str, ...]


def folded(text: str) -> str:
    """In lower case, and without the accents of Latin letters."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", letters))


@lru_cache(maxsize=8_192)
def words_of(text: str) -> Phrase:
    """The folded words of a name written in any style: "unitPrice", "unit_price"."""
    spaced = re.sub(r"(?<=[a-zà-ÿ])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:LONGEST_TEXT])
    return tuple(re.findall(r"[^\W\d_]+", folded(spaced)))


@dataclass(frozen=True)
class _Lexicon:
    phrases: dict[Phrase, frozenset[str]]
    # Words that may end a compound, as in German, and those of scripts that have no spaces.
    heads: dict[str, frozenset[str]]
    pieces: dict[str, frozenset[str]]
    longest: int


@cache
def _lexicon() -> _Lexicon:
    phrases: dict[Phrase, frozenset[str]] = {}
    plurals: dict[Phrase, frozenset[str]] = {}
    heads: dict[str, frozenset[str]] = {}
    pieces: dict[str, frozenset[str]] = {}
    for path in sorted(files(__name__).iterdir(), key=lambda path: path.name):
        language = tomllib.loads(path.read_text("utf-8")) if path.name.endswith(".toml") else {}
        for concept, listed in language.get("concepts", {}).items():
            for phrase in filter(None, map(words_of, listed.split(","))):
                if not language.get("spaces", True):
                    _add(pieces, "".join(phrase), concept)
                    continue
                _add(phrases, phrase, concept)
                endings = language.get("plurals", ()) if len(phrase[-1]) >= SHORTEST_STEM else ()
                forms = [phrase[-1] + ending for ending in endings]
                for form in forms:
                    _add(plurals, (*phrase[:-1], form), concept)
                if (
                    language.get("compounds")
                    and len(phrase) == 1
                    and len(phrase[0]) >= SHORTEST_HEAD
                ):
                    for form in (*phrase, *forms):
                        _add(heads, form, concept)
    return _Lexicon(plurals | phrases, heads, pieces, max(map(len, phrases)))


def _add(table: dict, key: object, concept: str) -> None:
    table[key] = table.get(key, frozenset()) | {concept}


@lru_cache(maxsize=8_192)
def concepts(text: str) -> frozenset[str]:
    """The concepts of all the phrases in a name or label."""
    lexicon, words, found, at = _lexicon(), words_of(text), set[str](), 0
    while at < len(words):
        ends = range(min(len(words), at + lexicon.longest), at, -1)
        end = next((end for end in ends if words[at:end] in lexicon.phrases), None)
        found |= lexicon.phrases[words[at:end]] if end else _within(words[at], lexicon)
        at = end or at + 1
    return frozenset(found)


def _within(word: str, lexicon: _Lexicon) -> set[str]:
    tails = (word[at:] for at in range(SHORTEST_STEM, len(word)))
    found = set(next((lexicon.heads[tail] for tail in tails if tail in lexicon.heads), ()))
    for piece in () if word.isascii() else sorted(lexicon.pieces, key=len, reverse=True):
        if piece in word:
            found |= lexicon.pieces[piece]
            word = word.replace(piece, " ")
    return found


def mentions(text: str, *wanted: str) -> bool:
    """Whether some phrase in the text has one of these concepts."""
    return not concepts(text).isdisjoint(wanted)


def means(text: str, *wanted: str) -> bool:
    """Whether the whole text is one phrase with one of these concepts."""
    lexicon, words = _lexicon(), words_of(text)
    found = lexicon.phrases.get(words) or lexicon.pieces.get("".join(words), frozenset())
    return not found.isdisjoint(wanted)
