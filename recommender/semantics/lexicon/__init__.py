"""What names and labels mean: one file of phrases for each language, grouped by concept.

Text is matched without case or accents, as whole words, the longest phrase first. `en.toml` says
what each concept is for.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache

from recommender.semantics.lexicon.languages import (
    SHORTEST_HEAD,
    SHORTEST_STEM,
    Language,
    languages,
)
from recommender.semantics.lexicon.spelling import REMEMBERED, Phrase, folded, words_of

__all__ = [
    "MOST_HEADERS",
    "concepts",
    "folded",
    "has_word",
    "listed",
    "means",
    "mentions",
    "pattern",
    "spoken_in",
    "words_of",
]

LONGEST_PHRASE, LONGEST_WORD = 5, 40
# The headers that are asked which language a table is in.
MOST_HEADERS = 60


@lru_cache(maxsize=REMEMBERED)
def concepts(text: str, among: tuple[str, ...] = ()) -> frozenset[str]:
    """The concepts of all the phrases in a name or label, which may stand `among` other headers.

    A false friend, such as "media", counts only where other words show its language, or where it
    stands alone and nothing shows any.
    """
    return _concepts(words_of(text), _spoken(among[:MOST_HEADERS]))


# Numbered columns have the same words, and so share one entry.
@lru_cache(maxsize=REMEMBERED)
def _concepts(words: Phrase, around: frozenset[Language]) -> frozenset[str]:
    found, at, spoken = set[str](), 0, _languages_of(set(words)) | around
    if not spoken and (known := _senses(words, frozenset(languages()), whole=True)):
        return frozenset(known)
    while at < len(words):
        ends = range(min(len(words), at + LONGEST_PHRASE), at, -1)
        senses = ((end, _senses(words[at:end], spoken, end - at == len(words))) for end in ends)
        end, known = next((pair for pair in senses if pair[1]), (at + 1, set[str]()))
        found |= known or _within(words[at], spoken)
        at = end
    return frozenset(found)


def mentions(text: str, *wanted: str) -> bool:
    """Whether some phrase in the text has one of these concepts."""
    return not concepts(text).isdisjoint(wanted)


def means(text: str, *wanted: str) -> bool:
    """Whether the whole text is one phrase with one of these concepts."""
    return not _meanings(words_of(text)).isdisjoint(wanted)


@lru_cache(maxsize=REMEMBERED)
def _meanings(words: Phrase) -> frozenset[str]:
    return frozenset(_senses(words, frozenset(languages()), whole=True))


@cache
def listed(*wanted: str) -> dict[str, int]:
    """The folded phrases of these concepts or lists of words, each with its place among them.

    They are as the files have them, without plurals: "customer" names a thing, "customers" a count.
    """
    texts = dict.fromkeys(" ".join(words_of(text)) for text in _written(wanted))
    return {text: at for at, text in enumerate(texts)}


def has_word(text: str, *wanted: str) -> bool:
    """Whether one of the text's words is `listed` under one of these."""
    return not listed(*wanted).keys().isdisjoint(words_of(text))


@cache
def pattern(*wanted: str) -> str:
    """What is `listed`, with or without accents, as a regular expression for Python and Arrow."""
    forms = dict.fromkeys(form for text in _written(wanted) for form in (text, folded(text)))
    return "(?:{})".format("|".join("[ _.-]?".join(map(re.escape, f.split())) for f in forms))


def spoken_in(headers: tuple[str, ...]) -> frozenset[Language]:
    """The languages that a table's headers show."""
    return _spoken(headers[:MOST_HEADERS])


def _written(wanted: tuple[str, ...]) -> Iterator[str]:
    for name in wanted:
        for language in languages():
            for text in language.written.get(name, ()):
                phrase = words_of(text)
                if phrase not in language.false_friends or name not in language.phrases.get(
                    phrase, ()
                ):
                    yield text


@lru_cache(maxsize=1_024)
def _spoken(texts: tuple[str, ...]) -> frozenset[Language]:
    return _languages_of({word for text in texts for word in words_of(text)})


def _languages_of(words: set[str]) -> frozenset[Language]:
    """The languages that have one of these words, which for all but English is no English word."""
    english, *others = languages()
    words = {word for word in words if len(word) > 1}
    foreign = words - english.vocabulary
    found = {
        language
        for language in others
        if any((word,) not in language.false_friends for word in foreign & language.vocabulary)
    }
    return frozenset(found | {english} if words & english.vocabulary else found)


def _senses(phrase: Phrase, spoken: frozenset[Language], whole: bool = False) -> set[str]:
    """A phrase that is listed itself is not also taken for the plural of another."""
    meant = [
        language
        for language in languages()
        if language in spoken or phrase not in language.false_friends
        if whole or phrase not in language.alone
    ]
    found = {concept for language in meant for concept in language.phrases.get(phrase, ())}
    return found or {concept for language in meant for concept in language.plurals.get(phrase, ())}


def _within(word: str, spoken: frozenset[Language]) -> set[str]:
    """The concepts in a word that is not listed: a compound, or words written without spaces."""
    if not word.isascii() and (found := _pieces(word)):
        return found
    for language in languages() if SHORTEST_HEAD < len(word) <= LONGEST_WORD else ():
        if language.compounds:
            respelled = word
            for long, short in language.respellings.items():
                respelled = respelled.replace(long, short)
            forms = (_compound(form, language, spoken) for form in dict.fromkeys((word, respelled)))
            found = next(filter(None, forms), set())
        else:
            found = _run_together(word, language)
        if found:
            return found
    return set()


def _entry(word: str, language: Language) -> set[str]:
    if (word,) in language.alone:
        return set()
    return language.phrases.get((word,)) or language.plurals.get((word,), set())


def _run_together(word: str, language: Language) -> set[str]:
    """Two words of one language, as in "totalsales"."""
    for at in range(SHORTEST_STEM, len(word) - SHORTEST_STEM + 1):
        parts = word[:at], word[at:]
        if all(p in language.vocabulary and (p,) not in language.false_friends for p in parts):
            return _entry(parts[0], language) | _entry(parts[1], language)
    return set()


def _compound(word: str, language: Language, spoken: frozenset[Language]) -> set[str]:
    """The last part says what it is; only a few first parts, such as "Gesamt", add to that."""
    found = set[str]().union(*(_entry(w, language) for w in language.leading if word.startswith(w)))
    for at in (0, *range(SHORTEST_STEM, len(word) - SHORTEST_HEAD + 1)):
        stem, head = word[:at], word[at:]
        native = language in spoken or stem in language.vocabulary or stem.endswith(("en", "s"))
        if (entry := _entry(head, language)) and (native or (head,) not in language.false_friends):
            return found | entry
    return found


@cache
def _unspaced() -> list[tuple[str, frozenset[str]]]:
    found: dict[str, frozenset[str]] = {}
    for language in languages():
        for phrase, named in () if language.spaces else language.phrases.items():
            if phrase not in language.alone:
                found["".join(phrase)] = found.get("".join(phrase), frozenset()) | named
    return sorted(found.items(), key=lambda piece: -len(piece[0]))


def _pieces(word: str) -> set[str]:
    found: set[str] = set()
    for piece, named in _unspaced():
        if piece in word:
            found |= named
            word = word.replace(piece, " ")
    return found
