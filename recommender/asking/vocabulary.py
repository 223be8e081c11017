"""The words of questions, from one file for each language in `words/`."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from recommender.asking.tokens import Token, is_slip, key_of, singular, tokens_of, words_in
from recommender.semantics.lexicon.languages import languages

Phrase = tuple[str, ...]
LONGEST_CUE = 6
SHORTEST_CORRECTED = 6
FILLER, WEAK = "filler", "weak"


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """`cues` says what each phrase may mean in a question; `en.toml` explains them."""

    cues: Mapping[Phrase, frozenset[str]]
    words: frozenset[str]

    def cues_of(self, phrase: Phrase) -> frozenset[str]:
        """Also of its plural, and of "barchart" for "bar chart"."""
        *start, last = phrase
        found = self.cues.get(phrase) or self.cues.get((*start, singular(last)))
        if not found and not start and len(last) >= SHORTEST_CORRECTED:
            found = _run_together().get(singular(last))
        return found or frozenset()

    def corrected(self, word: str) -> str | None:
        if len(word) < SHORTEST_CORRECTED:
            return None
        long = (w for w in (*self.words, *_run_together()) if len(w) >= SHORTEST_CORRECTED)
        return min((meant for meant in long if is_slip(word, meant)), default=None)


@cache
def _files() -> dict[str, dict]:
    paths = sorted((files(__package__) / "words").iterdir(), key=lambda path: path.name)
    return {p.name.removesuffix(".toml"): tomllib.loads(p.read_text("utf-8")) for p in paths}


def _phrases(listed: str) -> list[Phrase]:
    texts = re.split(r",\s+", listed.strip())
    return [tuple(token.word for token in tokens_of(text)) or (text,) for text in texts]


@cache
def _own(code: str) -> Vocabulary:
    cues: dict[Phrase, frozenset[str]] = {}
    for cue, listed in _files()[code]["cues"].items():
        for at, phrase in enumerate(_phrases(listed), 1):
            name = f"number.{at}" if cue == "number_words" else cue
            cues[phrase] = cues.get(phrase, frozenset()) | {name}
    return Vocabulary(cues, frozenset(word for phrase in cues for word in phrase))


@cache
def _run_together() -> dict[str, frozenset[str]]:
    named = _own("en").cues.items()
    return {"".join(p): c for p, c in named if any(n.startswith("chart.") or n in "xy" for n in c)}


@cache
def _with_english(code: str) -> Vocabulary:
    english, other = _own("en"), _own(code)
    return Vocabulary({**english.cues, **other.cues}, english.words | other.words)


def vocabulary_for(tokens: Sequence[Token], is_name: Mapping[str, object]) -> Vocabulary:
    """English, and the language that explains more of the words that are in no column's name."""
    words = {token.word for token in tokens if token.word.isalpha()}
    words -= {word for word in words if singular(word) in is_name}
    english = words & _own("en").words

    def lead(code: str) -> tuple[int, int]:
        own = words & _own(code).words
        return len(own - english) - len(english - own), len(own)

    best = max(_files(), key=lead) if words - english else "en"
    return _with_english(best) if lead(best)[0] > 0 else _own("en")


@cache
def rewrites() -> dict[Phrase, Phrase]:
    written = _files()["en"]["rewrites"].items()
    return {phrase: words_in(meant) for meant, listed in written for phrase in _phrases(listed)}


@cache
def _synonyms() -> dict[str, list[Phrase]]:
    found: dict[str, list[Phrase]] = {}
    for line in _files()["en"]["synonyms"].strip().splitlines():
        group = _phrases(line)
        for phrase in group:
            for form in {key_of(phrase), *_comparatives(phrase)}:
                found.setdefault(form, []).extend(other for other in group if other != phrase)
    return found


def _comparatives(phrase: Phrase) -> list[str]:
    return [key_of([re.sub("y$", "i", phrase[0]) + "er"])] if len(phrase) == 1 else []


def synonyms_of(words: Iterable[str]) -> list[Phrase]:
    return _synonyms().get(key_of(words), [])


@cache
def _same_values() -> dict[str, list[str]]:
    lines = _files()["en"]["same_values"].strip().splitlines()
    groups = [[*map(key_of, _phrases(line))] for line in lines]
    return {key: group for group in groups for key in group if len(key) > 1}


def same_values(words: Iterable[str]) -> list[str]:
    """The keys of the values that these words are another name for."""
    return _same_values().get(key_of(words), [])


def is_weak(word: str) -> bool:
    return WEAK in _own("en").cues_of((word,))


def is_known(word: str) -> bool:
    """Whether it is a word in its own right, and so no slip for another."""
    listed = word in _own("en").words or word in languages()[0].vocabulary
    return listed or bool(synonyms_of([word]))
