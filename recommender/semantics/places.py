"""Countries, the regions that hold them, and currencies, by the names that Babel has for them."""

from collections.abc import Iterable
from functools import cache

from recommender.semantics.lexicon import words_of

LANGUAGES = ("en", "es", "pt", "fr", "de", "zh", "ja")
# Among the territories, these are no countries: numbered regions aside.
_BLOCS = ("EU", "EZ", "UN", "QO")
_SHORT_NAMES = ("US", "USA", "UK", "UAE")
COUNTRY_SHARE = 0.6


@cache
def _territories(language: str) -> dict[tuple[str, ...], str]:
    from babel import Locale

    return {words_of(name): code for code, name in Locale(language).territories.items()}


def _is_region(code: str) -> bool:
    return code.isdigit() or code in _BLOCS


def _language_of(labels: list[tuple[str, ...]]) -> str | None:
    short = set(map(words_of, _SHORT_NAMES))
    for language in LANGUAGES:
        known = _territories(language)
        if sum(label in known or label in short for label in labels) >= COUNTRY_SHARE * len(labels):
            return language
    return None


def are_countries(labels: Iterable[str]) -> bool:
    """Whether most of these name a country or a part of the world."""
    words = [words_of(label) for label in labels]
    # Short codes and numbered labels are told apart without loading every language's names.
    texts = ("".join(label) for label in words)
    spelled = any(text.isalpha() and (len(text) > 3 or not text.isascii()) for text in texts)
    return len(set(words)) > 1 and spelled and _language_of(words) is not None


def is_country(name: str) -> bool:
    """Whether it is the English name of a country or of a part of the world."""
    return words_of(name) in _territories("en")


def regions_and_countries(labels: list[str]) -> tuple[set[str], set[str]]:
    """In a list of countries: the parts of the world, and the labels known to be countries."""
    words = [words_of(label) for label in labels]
    known = _territories(_language_of(words) or LANGUAGES[0])
    codes = {label: known[w] for label, w in zip(labels, words, strict=True) if w in known}
    regions = {label for label, code in codes.items() if _is_region(code)}
    return regions if 3 * len(regions) < len(labels) else set(), codes.keys() - regions


@cache
def country_codes() -> frozenset[str]:
    """The two-letter and three-letter codes of ISO 3166."""
    from babel.core import get_global

    short = {code for code in _territories("en").values() if not _is_region(code)}
    aliases = get_global("territory_aliases")
    return frozenset(
        short | {old for old, new in aliases.items() if old.isalpha() and new[0] in short}
    )


@cache
def currency_codes() -> frozenset[str]:
    """The codes of ISO 4217."""
    from babel.core import get_global

    return frozenset(get_global("all_currencies"))
