"""Times read by a format: the user's own, or a rare one that fits a column set to be times."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa

from recommender.errors import ChartfitError
from recommender.reading.values import kinds, numbers, times
from recommender.reading.values.dates import CENTURY_PIVOT, MONTH_NUMBERS, NOMINAL_YEAR
from recommender.reading.values.hints import Hints
from recommender.reading.values.missing import is_marker
from recommender.reading.values.texts import Texts
from recommender.semantics.lexicon import folded

LONGEST_FORMAT, LONGEST_CELL = 60, 100
# The share of a column's values that a format must explain, unless it was given for that column.
FITTING_SHARE = 0.8
# Too easily mistaken for codes or labels to be tried unasked.
_RARE_FORMATS = (
    *("%Y", "%Y%m%d", "%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%m%d%y", "%Y%j", "%Y-%j"),
    *("%Y_%m_%d", "%Y %m %d", "%d %m %Y", "%m.%Y", "%Y%m%d_%H%M%S", "%Y-%m-%d_%H-%M-%S"),
    *("%b", "%d %b", "%d-%b", "%d. %b", "%d.%m.", "%d/%m", "%m/%d", "%m-%d", "%I %p", "%I%p"),
)
_SPREADSHEET = {"yyyy": "%Y", "yy": "%y", "mmmm": "%b", "mmm": "%b", "mm": "%m", "m": "%m"}
_SPREADSHEET |= {"dddd": "%A", "ddd": "%a", "dd": "%d", "d": "%d", "hh": "%H", "h": "%H"}
_SPREADSHEET |= {"ss": "%S", "am/pm": "%p"}
_TOKEN = re.compile("|".join(sorted(_SPREADSHEET, key=len, reverse=True)), re.IGNORECASE)
_DIGITS = {"Y": 4, "j": 3, **dict.fromkeys("ymdHMS", 2)}
_EPOCH = datetime.datetime(1970, 1, 1)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905


@dataclass(frozen=True)
class DateFormat:
    """A `strptime` pattern, and the user's spelling of it."""

    pattern: str
    written: str

    def has(self, letters: str) -> bool:
        return not _directives(self.pattern).isdisjoint(letters)

    @property
    def grain(self) -> str:
        if self.has("djUWV"):
            return ""
        return "month" if self.has("mb") else "year" if self.has("YyG") else "clock"

    @property
    def lacks_year(self) -> bool:
        return not self.has("YyG") and self.grain != "clock"

    def fits(self, sample: Sequence[str]) -> float:
        """The share of the cells that it explains."""
        return float(np.isfinite(self._milliseconds(sample)).mean()) if sample else 0.0

    def values(self, cells: pa.Array) -> pa.Array:
        return times.timestamps(self._milliseconds(cells.to_pylist()))

    def _milliseconds(self, cells: Sequence[str | None]) -> np.ndarray:
        pattern, ending, width = self.pattern, "", 0
        if re.fullmatch(r"(?:%[YjymdHMS])+", pattern):
            width = sum(_DIGITS[letter] for letter in pattern[1::2])
        if not self.has("YyG"):
            pattern, ending = f"{pattern}|%Y", f"|{NOMINAL_YEAR if self.lacks_year else 1970}"
        if self.has("UWV") and not self.has("aAuw"):
            pattern, ending = f"{pattern}|%u", f"{ending}|1"
        named, short = self.has("b"), self.has("y")
        found = np.full(len(cells), np.nan)
        for at, cell in enumerate(cells):
            if not cell or len(cell) > LONGEST_CELL:
                continue
            # As a number, 01022024 has lost its zero. A year has none to lose.
            cell = cell.zfill(width) if len(cell) == width - 1 and pattern[1] != "Y" else cell
            if width and len(cell) != width:
                continue
            try:
                text = _with_english_month(cell) if named else cell
                moment = datetime.datetime.strptime(text + ending, pattern)
                if short and moment.year >= 2000 + CENTURY_PIVOT:
                    moment = moment.replace(year=moment.year - 100)
            except ValueError:
                continue
            since = moment.replace(tzinfo=None) - _EPOCH
            found[at] = (
                1000 * (since - (moment.utcoffset() or datetime.timedelta())).total_seconds()
            )
        return found


@lru_cache(maxsize=64)
def _directives(pattern: str) -> frozenset[str]:
    return frozenset(re.findall("%(.)", pattern))


def _with_english_month(cell: str) -> str:
    """The last word that names a month is the month: "mar" before it is a Spanish Tuesday."""
    for word in reversed([*re.finditer(r"[^\W\d_]{3,}", cell)]):
        if month := MONTH_NUMBERS.get(folded(word[0])):
            return cell[: word.start()] + _MONTHS[month - 1] + cell[word.end() :]
    return cell


def date_format(written: str) -> DateFormat:
    """From `strptime`'s spelling (%d.%m.%Y) or a spreadsheet's (DD.MM.YYYY hh:mm)."""
    pattern = written.strip()
    if "%" not in pattern:
        pattern = _TOKEN.sub(lambda token: _SPREADSHEET[token[0].lower()], pattern)
        pattern = re.sub(r"(?<=%H)([^%]?)%m|%m(?=[^%]?%S)", r"\1%M", pattern)
        pattern = pattern.replace("%H", "%I") if "%p" in pattern else pattern
    pattern = pattern.replace("%B", "%b").replace("%F", "%Y-%m-%d").replace("%T", "%H:%M:%S")
    pattern = pattern.replace("%-", "%")
    letters = [letter for letter in re.findall("%(.?)", pattern) if letter != "%"]
    known = set(letters) <= set("YyGmbdjUWVaAuwHIMSfpzZ") and len(set(letters)) == len(letters)
    if not (letters and known) or len(written) > LONGEST_FORMAT:
        raise ChartfitError(
            f"{written[:LONGEST_FORMAT]!r} is no date format. Name each part once, "
            "as in DD.MM.YYYY hh:mm or %d.%m.%Y %H:%M."
        )
    return DateFormat(pattern, written)


def _rare_format(sample: Sequence[str]) -> DateFormat | None:
    """The first of the rare formats that explains the most cells, if that is nearly all."""
    best = max(map(date_format, _RARE_FORMATS), key=lambda known: known.fits(sample))
    return best if best.fits(sample) >= FITTING_SHARE else None


def format_of(
    texts: Texts, hints: Hints, kind: str | None, given: DateFormat | None
) -> DateFormat | None:
    """The given format if it fits; else, for a column that must be times, any that does."""
    sample = [cell for cell in texts.sample if not is_marker(cell)]
    digits = all(map(numbers.decimal_marks, sample))
    if given and (kind or hints.date or hints.date_key or not digits):
        share = given.fits(sample)
        if share >= FITTING_SHARE or (kind and share and not all(map(times.is_time, sample))):
            return given
    if not kind or not sample or any(map(times.is_time, sample)) or times.are_fiscal_years(sample):
        return None
    with suppress(ValueError):
        if digits and kinds.forced_count(np.array(sample, float)):
            return None
    return _rare_format(sample)
