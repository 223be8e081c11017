"""From one label to the code of a country, a US state or a US county."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from recommender.semantics import atlas
from recommender.semantics.lexicon import folded, listed, means
from recommender.semantics.lexicon.languages import languages

_WORD = re.compile(r"[^\W\d_]+")
_ASIDE = re.compile(r"\s*[(\[（].*?[)\]）]")
_SHORT = {"st": "saint", "ste": "sainte", "rep": "republic", "dem": "democratic", "fed": "federal"}
_SHORT |= {"is": "islands", "isl": "islands"}
# Each shares its name with a neighbour, so no word beside that name may be passed over.
_TWINS = ("CG", "KR")
# Counties that were given a new code without a change of outline.
_RENUMBERED = {"12025": "12086", "46113": "46102", "02270": "02158"}


def _words(text: str) -> list[str]:
    """Initials, as in "U.S.A.", are one word, and "NewYork" is two."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200])
    text = re.sub(r"\b(\w)\. ?(?=\w\b)", r"\1", folded(text))
    return [_SHORT.get(word, word) for word in _WORD.findall(text)]


def _entries(key: str) -> Iterable[str]:
    return (entry for language in languages() for entry in language.written.get(key, ()))


@cache
def _word_list(*keys: str) -> frozenset[str]:
    return frozenset(
        word for key in keys for text in _entries(key) for word in folded(text).split()
    )


@lru_cache(maxsize=4_096)
def name_key(text: str, without: tuple[str, ...] = ("name_filler",)) -> str:
    """What the spellings of a name share: "Congo, Dem. Rep.", "Democratic Republic of Congo"."""
    return " ".join(sorted(word for word in _words(text) if word not in _word_list(*without)))


@cache
def _names(regions: str, key: str) -> dict[str, str]:
    pairs = (entry.split(":", 1) for entry in _entries(key))
    return atlas.listing(regions)["names"] | {name_key(name): code for code, name in pairs}


def _code(label: str, digits: int) -> str:
    """A code in capitals, or a number with the zeros that reading it as a number took away."""
    label = label.strip()
    return label.zfill(digits) if label.isdecimal() else label.upper()


def country(label: str) -> str | None:
    """The ISO 3166 alpha-2 code for a name, or for any of that standard's three codes."""
    if found := atlas.listing(atlas.COUNTRIES)["abbreviations"].get(_code(label, 3)):
        return found
    names = _names(atlas.COUNTRIES, "country_name")
    if found := names.get(name_key(label)):
        return found
    bare = _ASIDE.sub("", label)
    found = names.get(name_key(bare)) or names.get(name_key(bare, ("name_filler", "state_form")))
    return None if found in _TWINS else found


def state(label: str) -> str | None:
    """The FIPS code for a state's name, postal abbreviation or FIPS code."""
    code = _code(label, 2).removeprefix("US-").removeprefix("0400000US").replace(".", "")
    # Tables of counties list a state as its county 000.
    code = code.zfill(5)[:2] if re.fullmatch(r"\d\d?000", code) else code
    found = atlas.listing(atlas.STATES)["abbreviations"].get(code)
    return found or _names(atlas.STATES, "state_name").get(name_key(_ASIDE.sub("", label)))


def county_key(name: str) -> str:
    """Without spaces, since "De Kalb" and "DeKalb" are both in use."""
    return "".join(_words(name))


def counties_named(name: str) -> list[str]:
    """The FIPS codes of the counties of that name, in any state."""
    names, key = atlas.listing(atlas.COUNTIES)["names"], county_key(name)
    forms = (key.removesuffix(form.replace(" ", "")) for form in ("", *listed("county_form")))
    return next((names[form] for form in forms if form in names), [])


def county(label: str, within: str | None = None) -> str | None:
    """The FIPS code for such a code, for "Cook County, IL", or for a name `within` a state."""
    label = label.strip().removeprefix("0500000US")
    if label.isdecimal():
        code = within + label.zfill(3) if within and len(label) <= 3 else label.zfill(5)
        code = _RENUMBERED.get(code, code)
        return code if code in atlas.places(atlas.COUNTIES) else None
    name, _, ending = label.rpartition(",")
    if name and (named := state(ending)):
        label, within = name, named
    found = [code for code in counties_named(label) if code.startswith(within or "")]
    return found[0] if len(found) == 1 else None


def is_aggregate(label: str, regions: str) -> bool:
    """Whether a label that names none of these regions stands for several, as "World" does."""
    if means(label, "all"):
        return True
    if regions != atlas.COUNTRIES:
        wider = regions == atlas.COUNTIES and state(label) is not None
        return regions in (atlas.STATES, atlas.COUNTIES) and (wider or country(label) == "US")
    known = atlas.listing(regions)["aggregates"]
    if label.strip() in known or name_key(label) in known:
        return True
    return not _word_list("group_of_countries").isdisjoint(_words(label))
