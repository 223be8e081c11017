"""One language's file, read into tables of phrases with their plurals."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import product

from recommender.semantics.lexicon.spelling import Phrase, words_of

SHORTEST_STEM, SHORTEST_HEAD = 3, 4
# A phrase of the first concept is also one of the second.
IMPLIED = {"average": "relative", "profit": "money"}


@dataclass(frozen=True, eq=False)
class Language:
    """`en.toml` explains the settings. `written` holds both of a file's tables, as they stand."""

    code: str
    written: dict[str, list[str]]
    phrases: dict[Phrase, set[str]]
    plurals: dict[Phrase, set[str]]
    # The single words of both tables, by which the language is recognised.
    vocabulary: frozenset[str]
    false_friends: frozenset[Phrase]
    alone: frozenset[Phrase]
    leading: Phrase
    spaces: bool
    compounds: bool
    respellings: dict[str, str]


@cache
def languages() -> tuple[Language, ...]:
    """All of them, English first."""
    paths = [path for path in files(__package__).iterdir() if path.name.endswith(".toml")]
    paths.sort(key=lambda path: (path.name != "en.toml", path.name))
    return tuple(_read(path.name.removesuffix(".toml"), path.read_text("utf-8")) for path in paths)


def _read(code: str, text: str) -> Language:
    stored = tomllib.loads(text)
    concepts, endings = stored.get("concepts", {}), stored.get("plurals", {})
    written = {
        name: _split(listed) for name, listed in (concepts | stored.get("words", {})).items()
    }
    phrases: dict[Phrase, set[str]] = {}
    for concept in concepts:
        for phrase in map(words_of, written[concept]):
            phrases.setdefault(phrase, set()).update({concept, IMPLIED.get(concept, concept)})
    plurals: dict[Phrase, set[str]] = {}
    for phrase, found in phrases.items():
        for form in _forms(phrase, endings):
            plurals.setdefault(form, set()).update(found)

    def marked(setting: str) -> frozenset[Phrase]:
        listed = map(words_of, _split(stored.get(setting, "")))
        return frozenset(form for phrase in listed for form in (phrase, *_forms(phrase, endings)))

    every = [*plurals, *(words_of(text) for listed in written.values() for text in listed)]
    return Language(
        code,
        written,
        phrases,
        plurals,
        frozenset(phrase[0] for phrase in every if len(phrase) == 1),
        marked("false_friends"),
        marked("alone"),
        words_of(stored.get("leading", "")),
        stored.get("spaces", True),
        stored.get("compounds", False),
        stored.get("respellings", {}),
    )


def _split(listed: str) -> list[str]:
    return [text for text in re.split(r"\s*,\s*", listed.strip()) if text]


def _forms(phrase: Phrase, endings: Mapping[str, list[str]]) -> Iterator[Phrase]:
    """The phrase with its first or last word in the plural, and run together into one word."""
    if len(phrase) == 1:
        yield from ((form,) for form in _plurals(phrase[0], endings))
        return
    first, *middle, last = phrase
    for start, end in product(*([word, *_plurals(word, endings)] for word in (first, last))):
        yield (start, *middle, end)
    # Short ones, such as "no of" and "to date", would spell other words.
    if min(map(len, phrase)) >= SHORTEST_STEM:
        yield ("".join(phrase),)


def _plurals(word: str, endings: Mapping[str, list[str]]) -> list[str]:
    ending = max((end for end in endings if word.endswith(end)), key=len, default=None)
    if ending is None or len(word) < SHORTEST_STEM:
        return []
    return [word.removesuffix(ending) + plural for plural in endings[ending]]
