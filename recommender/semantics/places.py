"""Countries, the regions that hold them, and currencies, by their names in the Unicode CLDR."""

from collections.abc import Iterable
from functools import cache

from recommender.semantics import atlas
from recommender.semantics.lexicon import words_of

LANGUAGES = ("en", "es", "pt", "fr", "de", "zh", "ja")
# Among the territories, these are no countries: numbered regions aside.
_BLOCS = ("EU", "EZ", "UN", "QO")
_SHORT_NAMES = ("US", "USA", "UK", "UAE")
COUNTRY_SHARE = 0.6


def _territories(language: str) -> dict[str, str]:
    return atlas.listing(atlas.TERRITORIES)["names"][language]


def _key(label: str) -> str:
    return " ".join(words_of(label))


def is_region(code: str) -> bool:
    return code.isdigit() or code in _BLOCS


def _language_of(labels: list[str]) -> str | None:
    short = set(map(_key, _SHORT_NAMES))
    for language in LANGUAGES:
        known = _territories(language)
        if sum(label in known or label in short for label in labels) >= COUNTRY_SHARE * len(labels):
            return language
    return None


def are_countries(labels: Iterable[str]) -> bool:
    """Whether most of these name a country or a part of the world."""
    words = [*map(_key, labels)]
    # Short codes and numbered labels are no names.
    texts = (label.replace(" ", "") for label in words)
    spelled = any(text.isalpha() and (len(text) > 3 or not text.isascii()) for text in texts)
    return len(set(words)) > 1 and spelled and _language_of(words) is not None


def is_country(name: str) -> bool:
    """Whether it is the English name of a country or of a part of the world."""
    return _key(name) in _territories("en")


def regions_and_countries(labels: list[str]) -> tuple[set[str], set[str]]:
    """In a list of countries: the parts of the world, and the labels known to be countries."""
    words = [*map(_key, labels)]
    known = _territories(_language_of(words) or LANGUAGES[0])
    codes = {label: known[w] for label, w in zip(labels, words, strict=True) if w in known}
    regions = {label for label, code in codes.items() if is_region(code)}
    return regions if 3 * len(regions) < len(labels) else set(), codes.keys() - regions


@cache
def country_codes() -> frozenset[str]:
    """The two-letter and three-letter codes of ISO 3166."""
    return frozenset(atlas.listing(atlas.TERRITORIES)["countries"])


@cache
def currency_codes() -> frozenset[str]:
    """The codes of ISO 4217."""
    return frozenset(atlas.listing(atlas.TERRITORIES)["currencies"])
