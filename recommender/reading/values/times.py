"""Columns of dates and times as people write them, with one date order for a whole column."""

import re
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.data.table import DAY
from recommender.reading.values.dates import ORDERS, WrittenDate, parse_date
from recommender.reading.values.texts import spread_sample

Floats = NDArray[np.float64]

CENTURY_DAYS = 36_525
# Hours ahead of UTC.
ZONES = {
    **dict.fromkeys(("", "Z", "UTC", "GMT", "WET"), 0),
    **{"BST": 1, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3, "IST": 5.5},
    **{"SGT": 8, "HKT": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
    **{"EDT": -4, "EST": -5, "CDT": -5, "CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8},
}
# Written to mean the same to Python and to Arrow's RE2.
MOMENT = (
    r"^(?P<date>.*?)(?:(?:^|T|,? +(?:at )?)(?P<hour>[01]?[0-9]|2[0-4]):(?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))? ?(?P<half>[AaPp]\.?[Mm]\.?)? ?"
    rf"(?P<zone>(?:{'|'.join(filter(None, ZONES))})?(?: ?[-+][0-9]{{1,2}}(?::?[0-9]{{2}})?)?))?$"
)
_FISCAL = r"^(?P<fy>FY ?)?(?P<year>[12][0-9]{3})(?:[-/–](?:19|20)?(?P<next>[0-9]{2}))?$"
_moment = re.compile(MOMENT)
_COMPACT = r"([12][0-9]{3})([01][0-9])([0-3][0-9])[-T:_ ]([0-2][0-9]):?([0-5][0-9])"
_COMPACT_END = r"(?:\.[0-9]+)?(?:Z|[-+][0-9:]{2,5})?"
# What programs write, turned into a date followed by a clock and a zone.
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        # JavaScript and Java name the zone after its offset.
        (r"([-+][0-9]{2}:?[0-9]{2}|Z)(?: \([^()]+\)|\[[A-Za-z/_]+\])$", r"\1"),
        # C and Unix put the year last: Wed Oct 10 20:19:24 UTC 2018.
        (r"^([A-Za-z ]{7,8} +[0-9]{1,2}) ([0-9:]{8}[-+ A-Z0-9]*) ([12][0-9]{3})$", r"\1 \3 \2"),
        # Web server logs and SAS: 10/Oct/2000:13:55:36.
        (r"^\[?([0-9]{2}/?[A-Za-z]{3}/?[0-9]{2,4}):([-+0-9:. ]+)\]?$", r"\1 \2"),
        # Oracle and the Nordic countries write the clock with points.
        (r"([-./][0-9]{2,4} [0-9]{1,2})\.([0-9]{2})\.([0-9]{2})", r"\1:\2:\3"),
        (r"([-./][0-9]{2,4} [0-9]{1,2})[.h]([0-9]{2})$", r"\1:\2"),
        (r"(:[0-9]{2}) Uhr$", r"\1"),
        # ISO's basic form and its kin: 20160101T001000Z, 20160101:0010, 20160101 00:10.
        (rf"^{_COMPACT}:?([0-5][0-9])({_COMPACT_END})$", r"\1-\2-\3 \4:\5:\6\7"),
        (rf"^{_COMPACT}(Z?)$", r"\1-\2-\3 \4:\5\6"),
    )
]
_DATE = (
    r"(?:[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}|[0-9]{4}-[0-9]{2}"
    r"|(?:[0-9]{1,2}[- ])?[A-Za-z]{3,9}\.?[- ](?:[0-9]{1,2},? )?[0-9]{4})"
    r"(?:[ T][0-9]{1,2}:[0-9:.]+(?: ?[AaPp][Mm])?(?:Z|[-+][0-9]{2}:[0-9]{2})?)?"
)
# An interval, or a date with a second one: "/", a dash or small words such as "as of" join them.
_PAIR = re.compile(
    rf"^({_DATE})(?:(?:/|--| ?[–~] ?| - | [a-z]{{1,5}}(?: [a-z]{{1,3}})? ){_DATE}"
    r"(?: \([A-Z/]+\))?|/P[0-9T][0-9A-Z.]+)$"
)
# ISO 8601 as programs write it, which needs no respelling.
_ISO_CLOCKED = r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ](?:[01][0-9]|2[0-4]):[0-5][0-9]:[0-5][0-9]"
_ISO = re.compile(
    rf"{_ISO_CLOCKED}(?P<fraction>(?:\.[0-9]+)?)(?P<zone>Z|[-+][0-9]{{2}}:[0-9]{{2}}|)"
)
_ALIKE = {".": r"\.", "+": "[-+]", "-": "[-+]", ":": ":", "Z": "Z"}
_PLAIN = re.compile(r"[0-9]{4,8}(?:\.[0-9]+)?")


def is_time(cell: str) -> bool:
    """Whether a trimmed cell is a date, a time of day, or both."""
    if len(cell) > 80 or cell.removeprefix("-").replace(".", "", 1).isdecimal():
        return False
    if _ISO.fullmatch(cell):
        return parse_date(cell[:10]) is not None
    if len(cell) > 10 and (pair := _PAIR.match(cell)):
        cell = pair[1]
    for pattern, replacement in _RESPELLINGS if len(cell) > 12 else ():
        cell = pattern.sub(replacement, cell)
    if ":" not in cell:
        return parse_date(cell) is not None
    if (match := _moment.match(cell)) is None:
        return False
    return parse_date(match["date"]) is not None if match["date"] else bool(match["hour"])


def newly_recognised(cells: pa.Array, column: "WrittenTimes") -> pa.Array | None:
    """The cells that version 1 of the layout rules did not know as times, if there are any."""
    compact = any(re.match(_COMPACT, cell or "") for cell in cells[:20].to_pylist())
    if not (compact or column.pair or column.plain):
        return None
    spelled = pc.match_substring_regex(cells, f"{_PAIR.pattern}|^{_COMPACT}")
    return pc.or_(spelled, pc.is_in(cells, pa.array(column.plain, cells.type))).fill_null(False)


def plain_date(cell: str) -> WrittenDate | None:
    """What a number means among dates: a year, a spreadsheet's day number, or 20240131."""
    if not _PLAIN.fullmatch(cell):
        return None
    number = float(cell)
    for count in COUNTS:
        if count.name in ("year", "serial", "yyyymmdd") and count.low <= number <= count.high:
            days = count.milliseconds(np.array([number]))[0] / DAY
            if np.isfinite(days) and (count.name == "serial" or number.is_integer()):
                return WrittenDate((days, days, days), count.grain)
    return None


@dataclass(frozen=True)
class WrittenTimes:
    """Cells taken apart, before the date order is known. What is no time is NaN."""

    days: dict[str, Floats]
    clock: Floats
    grain: str
    zones: tuple[str, ...]
    short_years: bool
    past: bool
    # Each cell's grain, if they differ; a cell that held two dates; those that were plain numbers.
    grains: NDArray[np.str_] | None = None
    pair: str | None = None
    plain: tuple[str, ...] = ()

    @property
    def orders(self) -> list[str]:
        """The date orders that explain the most cells."""
        explained = {order: np.isfinite(days).sum() for order, days in self.days.items()}
        return [order for order in ORDERS if explained[order] == max(explained.values())]

    @property
    def order_matters(self) -> bool:
        return not all(np.array_equal(self.days["dmy"], d, True) for d in self.days.values())

    @property
    def recognised(self) -> NDArray[np.bool_]:
        """Which cells are times under some order."""
        return np.logical_or.reduce([np.isfinite(days) for days in self.days.values()])

    def values(self, order: str, only: str | None = None) -> pa.Array:
        """The times, or `only` those of one grain."""
        moments = self.days[order] * DAY + self.clock
        if only:
            grains = self.grain if self.grains is None else self.grains
            moments = np.where(grains == only, moments, np.nan)
        return timestamps(moments)


def timestamps(milliseconds: Floats) -> pa.Array:
    missing = ~np.isfinite(milliseconds)
    whole = np.round(np.where(missing, 0, milliseconds)).astype(np.int64)
    return pa.array(whole, pa.timestamp("ms"), mask=missing)


def _first_of_pairs(cells: pa.Array, sample: Sequence[str]) -> tuple[pa.Array, str | None]:
    """The cells without any second date, and one that had two. Such a cell is a long one."""
    longest = pc.max(pc.binary_length(cells)).as_py() or 0
    if longest <= max(map(len, sample), default=0) and not any(map(_PAIR.match, sample)):
        return cells, None
    pairs = cells.filter(pc.match_substring_regex(cells, _PAIR.pattern))
    if not len(pairs):
        return cells, None
    return pc.replace_substring_regex(cells, _PAIR.pattern, r"\1"), pairs[0].as_py()


def _fields(cells: pa.Array) -> tuple[list[pa.Array], str | None]:
    """The groups of `MOMENT` in each cell, and a cell that had two dates."""
    sample = [cell[:200] for cell in spread_sample(cells)[::7].to_pylist()]
    cells, pair = _first_of_pairs(cells, sample)
    # Only a date with a clock is respelled.
    clocked = (pc.max(pc.binary_length(cells)).as_py() or 0) > 10 or ":" in "".join(sample)
    for pattern, replacement in _RESPELLINGS if clocked else ():
        if len(cells) < 2_000 or any(map(pattern.search, sample)):
            cells = pc.replace_substring_regex(cells, pattern.pattern, replacement)
    return pc.extract_regex(cells, MOMENT).flatten(), pair


def _iso_fields(cells: pa.Array) -> list[pa.Array] | None:
    """The same groups cut out by position, if all cells are ISO times laid out like the first."""
    first = cells[:100].drop_null()[:1].to_pylist()
    if not (match := first and len(first[0]) < 80 and _ISO.fullmatch(first[0])):
        return None
    end = "".join(_ALIKE.get(sign, "[0-9]") for sign in match["fraction"] + match["zone"])
    if pc.match_substring_regex(cells, f"^{_ISO_CLOCKED}{end}$").false_count:
        return None
    letters, zone = cells.cast(pa.binary()), match.start("zone")
    spans = [(0, 10), (11, 13), (14, 16), (17, zone), (zone, zone), (zone, match.end())]
    return [pc.binary_slice(letters, *span).view(pa.string()) for span in spans]


def parse_times(
    cells: pa.Array, utc: bool | None = None, past: bool = False, dated: bool = False
) -> WrittenTimes:
    """Split trimmed cells into date and clock. Each different date is parsed once.

    Unless `utc` says otherwise, times are converted to UTC only if their zones differ. If the
    dates are all `past`, a two-digit year that would lie in the future is a century earlier.
    Plain numbers count as dates beside other dates, or if the column is known to be `dated`.
    """
    fields, pair = _iso_fields(cells), None
    if fields is None:
        fields, pair = _fields(cells)
    date, hour, minute, second, half, zone = (field.fill_null("") for field in fields)
    written = date.dictionary_encode()
    texts = written.dictionary.to_pylist()
    dates, plain = [parse_date(text) for text in texts], []
    for at, text in enumerate(texts) if dated or any(dates) else ():
        if dates[at] is None and (found := plain_date(text)):
            dates[at] = found
            plain.append(text)
    known = [date for date in dates if date]
    table = np.array([date.days if date else (None,) * 3 for date in dates], float).reshape(-1, 3)
    if past:
        short = np.array([bool(date and date.short_year) for date in dates], bool)
        table[short[:, None] & (table > time.time() * 1000 / DAY)] -= CENTURY_DAYS
    days = table[written.indices.to_numpy()]
    grains = {date.grain for date in known}
    if not known:
        timed = pc.and_(pc.equal(date, ""), pc.not_equal(hour, ""))
        days[timed.to_numpy(zero_copy_only=False)], grains = 0, {"clock"}
    hours = _floats(hour)
    if pc.not_equal(half, "").true_count:
        halved = pc.not_equal(half, "").to_numpy(zero_copy_only=False)
        late = pc.starts_with(half, "p", ignore_case=True).to_numpy(zero_copy_only=False)
        hours = np.where(halved, hours % 12 + 12 * late, hours)
    seconds = 3600 * hours + 60 * _floats(minute) + _floats(pc.replace_substring(second, ",", "."))
    zones = zone.dictionary_encode()
    named = tuple(name for name in zones.dictionary.to_pylist() if name)
    if len({_offset(name) for name in named}) > 1 if utc is None else utc:
        offsets = np.array([_offset(name) for name in zones.dictionary.to_pylist()])
        seconds = seconds - offsets[zones.indices.to_numpy()]
    else:
        named = named[:1]
    each = np.array([date.grain if date else "" for date in dates]) if len(grains) > 1 else None
    return WrittenTimes(
        dict(zip(ORDERS, days.T, strict=True)),
        1000 * seconds,
        next((grain for grain in ("", "month", "quarter", "year", "clock") if grain in grains), ""),
        named,
        any(date.short_year for date in known),
        past,
        None if each is None else each[written.indices.to_numpy()],
        pair,
        tuple(plain),
    )


def _floats(digits: pa.Array) -> Floats:
    return pc.if_else(pc.equal(digits, ""), "0", digits).cast(pa.float64()).to_numpy()


def _offset(zone: str) -> float:
    """Seconds ahead of UTC."""
    if (match := re.search(r"([-+])(\d\d?):?(\d\d)?$", zone)) is None:
        return 3600 * ZONES[zone]
    return int(match[1] + "1") * (3600 * int(match[2]) + 60 * int(match[3] or 0))


def are_fiscal_years(sample: Sequence[str]) -> bool:
    """Such as 2019/20, 2019-2020 or FY2019. 2010-11 could be a month, but 2012-13 could not."""
    spans = [re.fullmatch(_FISCAL, cell) for cell in sample]
    return bool(spans) and all(
        span
        and ((int(span["year"]) + 1) % 100 == int(span["next"]) if span["next"] else span["fy"])
        for span in spans
    )


def fiscal_starts(cells: pa.Array) -> pa.Array:
    years = pc.extract_regex(cells, _FISCAL).flatten()[1].cast(pa.float64())
    return timestamps(from_years(years.to_numpy(zero_copy_only=False)))


def from_years(years: Floats) -> Floats:
    """Milliseconds at which the years begin; a fraction is that share of the year.

    Twelfths, also rounded to two decimals, are months: counted in days, 2000.083 is in January.
    """
    years = np.where((years >= 1) & (years <= 9999), years, np.nan)
    months = np.round(12 * years)
    if not (np.abs(12 * years - months) > 0.05).any():
        return _from_months(months)
    return _from_months(12 * np.floor(years)) + np.round(years % 1 * 365.25) * DAY


def _from_months(months: Floats) -> Floats:
    since_1970 = np.nan_to_num(months - 12 * 1970).astype(np.int64).astype("datetime64[M]")
    return np.where(np.isnan(months), np.nan, since_1970.astype("datetime64[ms]").astype(float))


def from_digits(numbers: Floats) -> Floats:
    """Milliseconds for dates written as 20240131."""
    with np.errstate(invalid="ignore"):
        year, month, day = numbers // 10_000, numbers // 100 % 100, numbers % 100
    real = (year >= 1000) & (year <= 2999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(real, 12 * year + month - 1, np.nan)
    moments = _from_months(months) + (day - 1) * DAY
    return np.where(moments < _from_months(months + 1), moments, np.nan)


def _with_clock(numbers: Floats, parts: int) -> Floats:
    """Milliseconds for 20240131 followed by two digits for each part of the clock."""
    clock = numbers % 100**parts * 100 ** (3 - parts)
    hour, minute, second = clock // 10_000, clock // 100 % 100, clock % 100
    seconds = 3600 * hour + 60 * minute + second
    real = (minute < 60) & (second < 60) & (seconds <= 86_400)
    return np.where(real, from_digits(numbers // 100**parts) + 1000 * seconds, np.nan)


@dataclass(frozen=True)
class Count:
    """A way to write a time as a plain number, and the range in which that is believable."""

    name: str
    words: str
    low: float
    high: float
    grain: str = ""

    def milliseconds(self, numbers: Floats) -> Floats:
        if self.name == "year":
            return from_years(numbers)
        if self.name in ("yyyymm", "yyyymmdd"):
            return from_digits(numbers if self.name == "yyyymmdd" else 100 * numbers + 1)
        if self.name.startswith("yyyymmddhh"):
            return _with_clock(numbers, (len(self.name) - 8) // 2)
        if self.name == "serial":
            # Spreadsheets count days from 30 December 1899.
            return np.round((numbers - 25_569) * 86_400) * 1000
        return numbers * {"unix_s": 1000, "unix_ms": 1, "unix_us": 1e-3, "unix_ns": 1e-6}[self.name]


COUNTS = (
    Count("year", "years", 1000, 2500, "year"),
    Count("serial", "a spreadsheet's day numbers", 15_000, 75_000),
    Count("yyyymm", "year and month (202401)", 150_001, 220_012, "month"),
    Count("yyyymmdd", "year, month and day (20240131)", 15_000_101, 22_001_231),
    Count("yyyymmddhh", "date and hour (2024013114)", 1.9e9, 2.1e9),
    Count("yyyymmddhhmm", "date and time (202401311405)", 1.9e11, 2.1e11),
    Count("yyyymmddhhmmss", "date and time (20240131140509)", 1.9e13, 2.1e13),
    Count("unix_s", "seconds since 1970", 3e8, 4.2e9),
    Count("unix_ms", "milliseconds since 1970", 3e11, 4.2e12),
    Count("unix_us", "microseconds since 1970", 3e14, 4.2e15),
    Count("unix_ns", "nanoseconds since 1970", 3e17, 4.2e18),
)
