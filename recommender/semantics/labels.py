"""The labels of a table's columns: readable, never two alike, and the user's own where given."""

import difflib
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.labels import Naming, is_common, readable, written
from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.semantics import places
from recommender.semantics.lexicon import folded, spoken_in, words_of

# "By country" says all that "by country name" does, but a first name is no first.
_KINDS_OF_NAME = ("first", "last", "middle", "full", "given", "family", "short", "long", "file")
# Headers that say only that a column names things.
_BLAND = ("entity", "name", "geo")
_UNUSED = "A label was given for"


def with_labels(data: Dataset, stated: Mapping[str, str]) -> Dataset:
    """The dataset whose columns know their labels, which are worked out when first needed.

    A label for a column that is not there is only noted, since next month's file may lack it.
    """
    columns, names = data.columns, {column.name for column in data.columns}
    stated = {name if name in names else name.strip(): text for name, text in stated.items()}
    own = {name: text for name, text in stated.items() if name in names and text}
    shown = Counter(own.get(name, name) for name in names)
    if doubled := [text for text in own.values() if shown[text] > 1]:
        raise ChartfitError(
            f"Two columns would be labelled {quoted(doubled[0])}. Give each a label of its own."
        )
    notes = [note for note in data.notes if not note.startswith(_UNUSED)]
    for name in [name for name in stated if name not in names][:3]:
        close = difflib.get_close_matches(name[:200], names, 1)
        hint = f" Did you mean {quoted(close[0])}?" if close else ""
        notes.append(f"{_UNUSED} {quoted(name)}, but there is no such column.{hint}")
    namings = cache(partial(_namings, columns, own))

    def naming_of(name: str) -> Naming:
        return namings()[name]

    named = tuple(replace(c, find_naming=partial(naming_of, c.name)) for c in columns)
    return replace(data, columns=named, notes=tuple(notes))


def _namings(columns: tuple[Column, ...], own: Mapping[str, str]) -> dict[str, Naming]:
    spoken = spoken_in(tuple(column.name for column in columns))
    english = sum(all(map(is_common, words_of(column.name))) for column in columns)
    german = any(language.code == "de" for language in spoken) and 2 * english <= len(columns)

    def common(word: str) -> bool:
        known = is_common(word) or any(folded(word) in one.vocabulary for one in spoken)
        # German nouns keep their capitals.
        return known and not german

    found = {}
    for column in columns:
        takes_unit = partial(_takes_unit, column)
        guess = readable(column.name, takes_unit, common, _is_country)
        if column.name in own:
            given = written(own[column.name], takes_unit, common)
            found[column.name] = replace(given, unit=given.unit or guess.unit)
        else:
            found[column.name] = guess
    # A name that is restored may be what a third column was going to be called.
    restored = set(own)
    while doubled := _alike({name: one.caption for name, one in found.items()}) - restored:
        found |= {name: Naming.verbatim(name, found[name].unit) for name in doubled}
        restored |= doubled
    plainer = {
        c.name: found[c.name].phrase if c.name in restored else _plainer(c, found[c.name].phrase)
        for c in columns
    }
    vague = _alike(plainer)
    for name, one in found.items():
        exact = replace(one, phrase=one.with_unit, stated="")
        found[name] = exact if name in vague else replace(one, phrase=plainer[name])
    vague = _alike({name: one.phrase for name, one in found.items()})
    return found | {name: replace(found[name], phrase=found[name].caption) for name in vague}


def _alike(texts: Mapping[str, str]) -> set[str]:
    times = Counter(text.casefold() for text in texts.values())
    return {name for name, text in texts.items() if times[text.casefold()] > 1}


def _takes_unit(column: Column, unit: str) -> bool:
    """Under "pct", 0.4 is more likely 40% than 0.4%."""
    if column.kind is not Kind.NUMBER or column.unit not in ("", unit):
        return False
    return unit != "%" or column.unit == "%" or bool((abs(column.sample_present) > 1).any())


def _is_country(text: str) -> bool:
    return places.is_country(text)


def _plainer(column: Column, phrase: str) -> str:
    if column.kind not in (Kind.CATEGORY, Kind.IDENTIFIER):
        return phrase
    if phrase in _BLAND:
        labels = [*map(column.label, dict.fromkeys(column.sample_present.tolist()))][:300]
        return "country" if len(labels) >= 5 and places.are_countries(labels) else phrase
    subject = phrase.removesuffix(" name")
    return (
        subject
        if is_common(last := subject.split(" ")[-1]) and last not in _KINDS_OF_NAME
        else phrase
    )
