"""One written date taken apart, and the names of months and weekdays in common languages."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from recommender.semantics.lexicon import folded

MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari mars april maj juni juli augusti september oktober november december",
    "januar februar marts april maj juni juli august september oktober november desember",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad "
    "grudzien",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada "
    "grudnia",
    "ocak subat mart nisan mayıs haziran temmuz agustos eylul ekim kasım aralık",
    "январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
)
WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "segunda terca quarta quinta sexta sabado domingo",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
)
ORDERS = ("dmy", "mdy", "ymd")
# Two-digit years below this are in the 2000s.
CENTURY_PIVOT = 50
# Months and days that name no year are placed in this one.
NOMINAL_YEAR = 2000


def places(names: str, shortest: int) -> dict[str, int]:
    """Each name and each of its abbreviations, with its place counted from 1."""
    return {
        name[:length]: place
        for place, name in enumerate(names.split(), 1)
        for length in range(shortest, len(name) + 1)
    }


MONTH_NUMBERS = {"mrz": 3, "mrt": 3} | {
    name: month for names in reversed(MONTHS) for name, month in places(names, 3).items()
}


class WrittenDate(NamedTuple):
    """The days since 1970 that a text means under each of `ORDERS` (None: no such date)."""

    days: tuple[float | None, float | None, float | None]
    grain: str = ""
    short_year: bool = False


_YEAR = r"(?P<y>[12]\d{3})"
_ANY_YEAR = r"(?P<y>[12]\d{3}|'?\d\d)"
_NAME = r"(?P<name>[a-zıа-я]{3,12})\.?"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th|er|\.)?"
_GAP = r"(?: de |, |[-/ ]|)"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"{_YEAR}(?P<gap>[-/.]|\. )(?P<m>\d\d?)(?P=gap)(?P<d>\d\d?)\.?",
        rf"{_YEAR}[年년] ?(?:(?P<m>\d\d?)[月월] ?(?:(?P<d>\d\d?)[日일])?)?",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_NAME}[-/ ]{_DAY}(?:, ?|[-/ ]){_ANY_YEAR}",
        rf"{_YEAR}[-/ ]{_NAME}(?:[-/ ]{_DAY})?",
        rf"{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_YEAR}(?:[-/]|[- ]?m)(?P<m>\d\d?)",
        rf"(?P<m>\d\d?)[-/]{_YEAR}",
        rf"{_YEAR}[-/ ]?[kt](?P<q>[1-4])",
        rf"(?P<q>[1-4])(?:q|\. quartal ){_YEAR}",
        rf"{_YEAR}[-/ ]?q(?P<q>[1-4])",
        rf"q(?P<q>[1-4])[-/ ]{_ANY_YEAR}",
        rf"{_YEAR}-?w(?P<w>\d\d)",
    )
]
_NUMERIC = re.compile(r"(\d\d?)([-/.]|\. )(\d\d?)\2([12]\d{3}|\d\d)", re.ASCII)
_WEEKDAY = re.compile(r"([a-z]{2,10})(?:-feira)?\.?,? (?:den )?(.*)")
_WEEKDAY_NAMES = {name for names in WEEKDAYS for name in places(names, 2)}
_EPOCH = datetime.date(1970, 1, 1).toordinal()


@lru_cache(maxsize=4096)
def parse_date(text: str) -> WrittenDate | None:
    """A date, week, month or quarter in any usual spelling, without a time of day."""
    if not 5 <= len(text) <= 48:
        return None
    text = " ".join(folded(text).split()).removesuffix(" г.")
    # "Mar" may be March or a Spanish Tuesday, so the whole text is tried first.
    if (date := _parse(text)) or not (named := _WEEKDAY.fullmatch(text)):
        return date
    return _parse(named[2]) if named[1] in _WEEKDAY_NAMES else None


def _parse(text: str) -> WrittenDate | None:
    if match := _NUMERIC.fullmatch(text):
        return _numeric(*match.groups())
    for form in _FORMS:
        if (match := form.fullmatch(text)) and (date := _spelled_out(match.groupdict())):
            return date
    return None


def _numeric(first: str, gap: str, second: str, last: str) -> WrittenDate | None:
    short = len(last) == 2
    if short and gap == "." and len(first + second) < 4:
        return None  # 1.2.10 is a version
    days = (
        _days(last, int(second), int(first)),
        _days(last, int(first), int(second)),
        _days(first, int(second), int(last)) if short and len(first) == 2 else None,
    )
    return WrittenDate(days, "", short) if days != (None, None, None) else None


def _spelled_out(parts: dict[str, str | None]) -> WrittenDate | None:
    year, day = (parts["y"] or "").lstrip("'"), parts.get("d")
    if week := parts.get("w"):
        try:
            days = datetime.date.fromisocalendar(int(year), int(week), 1).toordinal() - _EPOCH
        except ValueError:
            return None
        return WrittenDate((days, days, days))
    if quarter := parts.get("q"):
        month, grain = 3 * int(quarter) - 2, "quarter"
    elif name := parts.get("name"):
        month, grain = MONTH_NUMBERS.get(name, 0), "month"
    else:
        month, grain = int(parts.get("m") or 1), "month" if parts.get("m") else "year"
    if (found := _days(year, month, int(day or 1))) is None:
        return None
    return WrittenDate((found, found, found), "" if day else grain, len(year) == 2)


def _days(year: str, month: int, day: int) -> int | None:
    full = int(year)
    if len(year) == 2:
        full += 2000 if full < CENTURY_PIVOT else 1900
    try:
        return datetime.date(full, month, day).toordinal() - _EPOCH
    except ValueError:
        return None
