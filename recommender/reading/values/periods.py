"""Wide tables: columns named after years, quarters, months or days."""

import re
from collections import defaultdict
from collections.abc import Sequence

from recommender.data.table import DAY
from recommender.formatting import counted, quoted
from recommender.reading.notes import Notes
from recommender.reading.values.dates import MONTH_NUMBERS, NOMINAL_YEAR, parse_date
from recommender.semantics.lexicon import folded

_YEAR = re.compile(r"(?<![0-9])(?:1[7-9]|2[01])[0-9]{2}(?![0-9])")


def find_periods(names: Sequence[str], date_order: str | None, notes: Notes) -> dict[str, float]:
    """The largest set of like-named number columns that stand for times, with those times."""
    families = [*_dates(names, date_order), *_years(names), _months(names)]
    unrepeated = [family for family in families if len(set(family.values())) == len(family)]
    periods = max([{}, *unrepeated], key=len)
    if len(periods) < (2 if all(name.isdecimal() for name in periods) else 3):
        return {}
    ordered = sorted(periods, key=periods.__getitem__)
    notes.add(
        f"{counted(len(ordered), 'column')}, {quoted(ordered[0])} to {quoted(ordered[-1])}, "
        "are named after times and can be charted as a trend."
    )
    return {name: periods[name] for name in ordered}


def _start(text: str) -> float:
    date = parse_date(text)
    assert date is not None and date.days[0] is not None
    return float(date.days[0] * DAY)


def _dates(names: Sequence[str], date_order: str | None) -> list[dict[str, float]]:
    """The names that are whole dates, once for each date order."""
    dates = {name: date.days for name in names if (date := parse_date(name))}
    places = {"dmy": [0], "mdy": [1], "ymd": [2]}.get(date_order or "", [1, 0])
    return [
        {name: float(day * DAY) for name, days in dates.items() if (day := days[at]) is not None}
        for at in places
    ]


def _years(names: Sequence[str]) -> list[dict[str, float]]:
    """The names that hold a year, grouped by the rest of their wording."""
    families: dict[str, dict[str, float]] = defaultdict(dict)
    for name in names:
        if len(years := set(_YEAR.findall(name))) == 1:
            wording = re.sub(r"^(\{\})[-/][0-9]{2}$", r"\1", _YEAR.sub("{}", name))
            families[wording][name] = _start(f"{years.pop()}-01")
    # Among c1 to c5000, the names c1700 to c2199 are no years.
    numbered = {re.sub("[0-9]+", "{}", name) for name in names if not _YEAR.search(name)}
    return [family for wording, family in families.items() if wording not in numbered]


def _months(names: Sequence[str]) -> dict[str, float]:
    months = {name: MONTH_NUMBERS.get(folded(name).rstrip(".")) for name in names}
    found, year, last = {}, NOMINAL_YEAR, 0
    for name, month in months.items():
        if month:
            # A financial year runs on from December into January.
            year, last = year + (month < last and last == 12), month
            found[name] = _start(f"{year}-{month}")
    return found
