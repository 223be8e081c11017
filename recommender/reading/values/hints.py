"""What the name of a column says about its values."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from recommender.reading.layout_rules import may_correct
from recommender.reading.values.numbers import is_unit
from recommender.semantics.lexicon import concepts, has_word, listed, pattern, words_of

_CODES = ("code", "leading_code")
_GROUPS = ("group", "label", "predicted")
_MEASURES = ("measure", "count", "total", "average", "headline", "value")
_QUANTITIES = {"headline", "cost", "money", "result", "amount", "level", "price", "relative"}


@dataclass(frozen=True)
class Hints:
    identifier: bool
    code: bool
    # A code that has many digits, as a telephone number has; and a name that may mean "code".
    long_code: bool
    short_code: bool
    thing: bool
    label: bool
    measure: bool
    # Weaker than `measure`: the name may also be that of a flag or a group, as "paid" is.
    quantity: bool
    axis: bool
    year: bool
    date: bool
    calendar: bool
    # The word for a date stands somewhere in it, as in "OrderDateKey".
    date_key: bool
    outcome: bool
    duration: bool
    personal: bool
    prose: bool
    unnamed: bool
    dotted: bool
    ranked: bool
    bland: bool
    event: bool
    birth: bool
    # The first column of a table whose header leaves it without a name, as pandas and R do.
    corner: bool = False


@cache
def _measures() -> frozenset[str]:
    """Years, ranks and telephone numbers are measurements only in that they do not add up."""
    others = listed("axis", "year", "position", "numbering", "code", "flag")
    return frozenset(listed(*_MEASURES, "measurement").keys() - others.keys())


@cache
def _aggregate_openings() -> tuple[str, ...]:
    return tuple(f"{opening} " for opening in listed("aggregate"))


@cache
def _bland() -> re.Pattern[str]:
    return re.compile(rf"(?i)(?:[a-z]|{pattern('bland')})[ _.]?[0-9]*")


@lru_cache(maxsize=1_024)
def _ends_as_code(word: str) -> bool:
    """Compounds: Kundennummer, gemeentecode, postinumero, 商品コード."""
    stem = 2 if word.isascii() else 0
    return any(
        word.endswith(end) and len(word) >= max(len(end) + stem, 5 if stem else 0)
        for end in listed("code_ending")
    )


def _names_a_unit(name: str) -> bool:
    """As "DNI (W/m2)" does. One letter is too little: "Phone (W)" is the one at work."""
    match = re.search(r"\(([^()]{1,20})\)$", name)
    return bool(match and is_unit(match[1]) and not re.fullmatch("[A-Za-z]", match[1]))


def hints_of(name: str) -> Hints:
    spelled = name[:300].replace("#", " number ")
    every = words_of(spelled)
    words = words_of(re.sub(r"\([^()]*\)$", "", spelled)) or every or ("",)
    first, last, short, text = words[0], words[-1], len(words) <= 4, " ".join(words)
    things, numberings = listed("thing"), listed("numbering")
    measure = not _measures().isdisjoint(every) or "%" in name
    measure |= len(words) > 1 and first in numberings and last not in things
    # Alone, "No" may as well count the noes of a poll.
    bare = len(words) == 1 and last in listed("row_number")
    numbered = last in numberings and not bare
    numbered |= first in numberings and last in things and not has_word(text, "of")
    identifier = last in listed("identifier") or first == "id" or (numbered and not measure)
    identifier |= last.endswith("id") and last[:-2] in listed("thing", "owner")
    coded = last in listed(*_CODES)
    coded |= not measure and (first in listed("leading_code") or _ends_as_code(last))
    coded |= first in listed("short_code") and last in listed("thing", *_GROUPS)
    # Written out as an abbreviation, "Cód." is neither a fish nor cash on delivery.
    abbreviated = name[len(first) :].startswith(".") or not name[: len(first)].isascii()
    if first in listed("short_code") and abbreviated and not (measure or coded):
        coded = may_correct(since=2)
    aggregated = text.startswith(_aggregate_openings())
    figure = aggregated or _names_a_unit(spelled)
    if figure and (identifier or coded or last in things) and not may_correct(since=2):
        figure = aggregated = False
    measure |= aggregated
    bland = len(name) == 1 or bool(_bland().fullmatch(name))
    yearly = has_word(spelled, "year") or last.endswith((*listed("year_ending"),))
    yearly &= not has_word(spelled, "per")
    day = has_word(f"{first} {last}", "date") or last.endswith((*listed("date_ending"),))
    return Hints(
        identifier=short and identifier and not figure,
        code=len(words) <= 6 and coded and not figure,
        long_code=last in listed("long_code") and not figure,
        short_code=first in listed("short_code") and not measure,
        thing=last in things and len(words) <= 2 and not (measure or figure),
        label=last in listed(*_GROUPS) and short and not measure,
        measure=measure,
        quantity=not bare and not concepts(name).isdisjoint(_QUANTITIES),
        axis=has_word(text, "axis") or bland,
        year=yearly or any(sign in name for sign in listed("year_sign")),
        date=day or has_word(f"{first} {last}", "moment"),
        calendar=day,
        date_key=has_word(text, "date"),
        outcome=last in listed("predicted"),
        duration=has_word(text, "duration"),
        personal=last in listed("personal") or "".join(words[-2:]) in listed("personal"),
        prose=last in listed("prose"),
        unnamed=bare,
        dotted=short and last in listed("dotted_code") and not measure,
        ranked=has_word(text, "ranked"),
        bland=bland,
        event=last in listed("event"),
        birth=has_word(text, "birth"),
    )
