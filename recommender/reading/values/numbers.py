"""Numbers as people write them: 1.234,5  $1,200  (45)  26%  1 000 kg  1.2k  45,-  7.5 p."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from recommender.properties import cached_property

_SPACE = "[ \u00a0\u202f\u2009]"
_SIGN = "[-+−–]"
_CURRENCY = (
    r"(?:US|AU|CA|NZ|HK|[ACRS])?\$|[€£¥￥₹₩₽₺₪₫₱₦฿¢]|USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|BRL|SEK|"
    r"NOK|DKK|PLN|CZK|MXN|ZAR|kr\.?|zł|Kč|Rs\.?|NZD|HKD|SGD|RUB|TRY|HUF|RON|UAH|KRW|IDR|AED|ILS|"
    r"руб\.?|р\.|грн\.?|лв\.?|₴|Ft|lei|TL|Rp\.?|Fr\.|원"
)
_POWERS = {
    **dict.fromkeys(("k", "K", "thousand", "Tsd.", "тыс."), 3),
    **dict.fromkeys(("万", "만"), 4),
    **dict.fromkeys(("M", "mn", "MM", "million", "Million", "Mio", "Mio.", "mln", "млн"), 6),
    **dict.fromkeys(("億", "亿", "억"), 8),
    **dict.fromkeys(("B", "bn", "Bn", "billion", "Billion", "Mrd", "Mrd.", "млрд"), 9),
    **dict.fromkeys(("tn", "trillion", "Trillion"), 12),
}
# Without a currency these would be metres, a flag and tonnes.
_MONEY_POWERS = {"m": 6, "b": 9, "T": 12}
_SCALE = "|".join(word.replace(".", r"\.") for word in (*_POWERS, *_MONEY_POWERS))
# A debit on a bank statement, and the minus of Japanese accounts.
WORDED_MINUS = "D[Rr]|[▲△]"
# Statistics offices flag figures as provisional, estimated, revised or a break in the series.
_FOOTNOTE = rf"\*+|†|{_SPACE}?\[[a-z0-9 ]{{1,8}}\]|{_SPACE}?\([a-z]\)| [bdepru]{{1,3}}"
_MEASURES = (
    r"[%％‰円元]|°[CF]?|℃|[kmµ]?g|[kcmµn]?m[²³23]?|[md]?[lL]|lbs?|oz|t|ft|in|mi|ha|km/h|m/s|mph|"
    r"[kMG]?Wh?|[kMG]?Hz|[kKMGT]i?B|[kKMG]b|[km]?V|mA|k?cal|[hk]?Pa|bar|psi|ppm|dB|hp|rpm|bpm|px|pcs|"
    r"m?s|sec|mins?|minutes|h|hrs|hours|days|years|units|″"
)
_SUFFIX = rf"{_CURRENCY}|{_MEASURES}|[CD][Rr]|(?:{_SCALE})(?:{_SPACE}?(?:{_CURRENCY}|円))?"
_DIGITS = rf"(?:[0-9](?:[0-9.,'’]|{_SPACE}[0-9]{{3}})*|[.,][0-9]+)"
# Written to mean the same to Python and to Arrow's RE2.
NUMBER = (
    rf"^(?P<before>\(?{_SIGN}?{_SPACE}?(?:(?:{_CURRENCY}|[%\\▲△]){_SPACE}*)?\(?{_SIGN}?)"
    rf"(?P<digits>{_DIGITS})(?P<power>(?:[eE][-+]?[0-9]{{1,3}})?)"
    rf"(?P<after>\)?-?(?:{_SPACE}?(?:{_SUFFIX}))??\)?-?)(?P<flag>(?:{_FOOTNOTE})?)$"
)
# In 45,- and 45.– the dash stands for "no cents", not for a minus.
_NO_CENTS = r"([0-9][.,])[-–—]+"
# A value known only to lie below or above a limit: <1, ≥ 100.
BOUND = r"^(?:[<>]=?|[≤≥＜＞]) ?"
_BELOW = r"^[<≤＜]"
INFINITY = r"(?i)^[-+]?(?:inf|infinity|∞)$"
_FULL_WIDTH = dict(zip("０１２３４５６７８９．，－", "0123456789.,-", strict=True))
_NARROW = str.maketrans(_FULL_WIDTH)


def _spelling(decimal: str, thousands: str) -> str:
    """Digits with this decimal mark, grouped in threes or the Indian way (12,34,567)."""
    group = f"(?:[{thousands}'’]|{_SPACE})"
    whole = (
        rf"[0-9]*|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
    )
    if decimal == ",":
        whole = whole.rpartition("|")[0]
    return rf"^(?:{whole})(?:[{decimal}][0-9]*)?$"


SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
OTHER_MARK = {".": ",", ",": "."}

# The commonest spelling after whole numbers. With three decimals, the point may group thousands.
_POINTED = re.compile(r"-?[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})")
_number = re.compile(NUMBER)
_no_cents = re.compile(_NO_CENTS)
_scaled = re.compile(rf"({_CURRENCY})?({_SCALE})({_CURRENCY}|円)?")
_unit = re.compile(f"{_CURRENCY}|{_MEASURES}")
_infinity = re.compile(INFINITY)
_spellings = {mark: re.compile(pattern) for mark, pattern in SPELLINGS.items()}


def decimal_marks(cell: str) -> str:
    """The decimal marks under which a trimmed cell is a number: both, one or none."""
    if cell.isdecimal():
        return ".,"
    if len(cell) > 400:
        return ""
    if _POINTED.fullmatch(cell):
        return "."
    if (match := _match(cell)) is None:
        return ".," if _infinity.match(cell) else ""
    return "".join(mark for mark, form in _spellings.items() if form.match(match["digits"]))


def _match(cell: str) -> re.Match[str] | None:
    cell = _no_cents.sub(r"\g<1>0", cell if cell.isascii() else cell.translate(_NARROW))
    match = _number.match(cell)
    return match if match and _meaning(f"{match['before']}|{match['after']}").valid else None


def is_unit(text: str) -> bool:
    """Whether the text is a currency or a unit, or one for each of another: W/m2, €/month."""
    above, slash, below = text.partition("/")
    return _unit.fullmatch(above.strip()) is not None and bool(below or not slash)


def is_currency(unit: str) -> bool:
    return re.fullmatch(_CURRENCY, unit) is not None


def suffix_of(cell: str) -> str:
    """The unit or scale that follows the digits of a number."""
    match = _match(cell[:400])
    return match["after"].strip(" )-") if match else ""


@dataclass(frozen=True)
class WrittenNumbers:
    """Cells taken apart, before the decimal mark is known. What is no number is null."""

    digits: pa.Array
    power: pa.Array
    negative: pa.Array
    valid: dict[str, pa.Array]
    units: tuple[str, ...] = ()
    # What stood around the digits, and whether that included a scale or a footnote mark.
    frames: tuple[str, ...] = ()
    scaled: bool = False
    flagged: bool = False
    # If any cell gives only a limit: which do, and which of those lie below it.
    bounded: pa.Array | None = None
    below: pa.Array | None = None

    def only_with(self, mark: str) -> pa.Array:
        return pc.and_not(self.valid[mark], self.valid[OTHER_MARK[mark]])

    @property
    def decimal(self) -> str | None:
        """The decimal mark that these cells prove, if any."""
        points, commas = (self.only_with(mark).true_count for mark in ".,")
        return None if not points + commas else "." if points >= commas else ","

    @cached_property
    def ambiguous(self) -> pa.Array:
        """The digits, such as 1.234, whose value depends on the decimal mark."""
        either = self.digits.filter(pc.and_(self.valid["."], self.valid[","]))
        either = either.filter(pc.invert(pc.ascii_is_decimal(either)))
        return either.filter(pc.match_substring_regex(either, "[.,]"))

    def values(self, decimal: str, strict: bool = False) -> pa.Array:
        """As floats. Unless `strict`, a cell that only the other mark explains is read by that."""
        values = self._under(decimal)
        if not strict and self.only_with(OTHER_MARK[decimal]).true_count:
            values = pc.coalesce(values, self._under(OTHER_MARK[decimal]))
        if self.below is not None:
            # Half the limit is the usual stand-in for a value too small to report.
            halved = pc.and_not(self.below, self.negative)
            values = pc.if_else(halved, pc.divide(values, 2.0), values)
        return pc.if_else(self.negative, pc.subtract(0.0, values), values)

    def _under(self, mark: str) -> pa.Array:
        digits = pc.if_else(self.valid[mark], self.digits, None)
        if pc.ascii_is_decimal(digits).false_count:
            digits = pc.replace_substring_regex(digits, f"[^0-9{mark}]", "")
            digits = pc.replace_substring(digits, ",", ".")
        return pc.binary_join_element_wise(digits, self.power, "").cast(pa.float64())


def _split_alike(cells: pa.Array) -> pa.Array | None:
    """The parts of `NUMBER`, if all cells are plain decimals that end as the first one does.

    Sheets give such columns, and the whole pattern takes several times as long over them.
    """
    first = next(filter(None, cells[:20].to_pylist()), "")
    if (match := _number.match(first[:400])) is None:
        return None
    plain = r"^(?P<before>-?)(?P<digits>[0-9]+(?:\.[0-9]+)?)(?P<power>)"
    parts = pc.extract_regex(cells, rf"{plain}(?P<after>\Q{match['after']}\E)(?P<flag>)$")
    return parts if parts.null_count == cells.null_count else None


def _split(cells: pa.Array) -> tuple[pa.Array, pa.Array | None, pa.Array | None]:
    """The parts of `NUMBER`, the cells that are limits, and those that lie below theirs."""
    if pc.string_is_ascii(cells).false_count:
        for wide, narrow in _FULL_WIDTH.items():
            cells = pc.replace_substring(cells, wide, narrow)
    # Spelled as an overflow, infinity passes through the same steps as any number.
    cells = pc.replace_substring_regex(cells, r"(?i)^([-+]?)(?:inf|infinity|∞)$", r"\11e999")
    cells = pc.replace_substring_regex(cells, _NO_CENTS, r"\10")
    parts, bounded, below = pc.extract_regex(cells, NUMBER), None, None
    if parts.null_count > cells.null_count and pc.match_substring_regex(cells, BOUND).true_count:
        parts = pc.extract_regex(pc.replace_substring_regex(cells, BOUND, ""), NUMBER)
        bounded = pc.and_(pc.match_substring_regex(cells, BOUND), parts.is_valid()).fill_null(False)
        below = pc.match_substring_regex(cells, _BELOW).fill_null(False)
    return parts, bounded, below


def parse_numbers(cells: pa.Array) -> WrittenNumbers:
    """Split trimmed cells into sign, digits and unit."""
    if not pc.ascii_is_decimal(cells).false_count:
        present = cells.is_valid()
        nothing, no = pa.repeat("", len(cells)), pa.repeat(False, len(cells))
        return WrittenNumbers(cells, nothing, no, dict.fromkeys(".,", present))
    parts, bounded, below = _split_alike(cells), None, None
    if parts is None:
        parts, bounded, below = _split(cells)
    before, digits, power, after, flag = parts.flatten()
    frames = pc.binary_join_element_wise(before, after, "|").dictionary_encode()
    written = frames.dictionary.to_pylist()
    meanings = [_meaning(frame) for frame in written]
    signs = [meaning.negative if meaning.valid else None for meaning in meanings]
    negative = pa.array(signs, pa.bool_()).take(frames.indices)
    if scaled := any(meaning.power for meaning in meanings):
        powers = pa.array([f"e{meaning.power}" for meaning in meanings]).take(frames.indices)
        power = pc.if_else(pc.equal(power, ""), powers, power)
    valid = {
        mark: pc.and_(pc.match_substring_regex(digits, form), negative.is_valid()).fill_null(False)
        for mark, form in SPELLINGS.items()
    }
    units = tuple(dict.fromkeys(meaning.unit for meaning in meanings if meaning.unit))
    flagged = pc.not_equal(flag, "").true_count > 0
    return WrittenNumbers(
        digits, power, negative, valid, units, tuple(written), scaled, flagged, bounded, below
    )


class _Meaning(NamedTuple):
    valid: bool
    negative: bool = False
    unit: str = ""
    power: int = 0


@lru_cache(maxsize=1024)
def _meaning(frame: str) -> _Meaning:
    """What the signs before and after the digits say, given as "before|after"."""
    if frame.count("(") != frame.count(")"):
        return _Meaning(False)
    negative = re.search(f"[-−–(]|{WORDED_MINUS}", frame.replace("IDR", "")) is not None
    unit = re.sub(rf"{_SIGN}|{_SPACE}|[()|▲△]|(?<![A-Z])[CD][Rr]\)?$", "", frame)
    # Japanese code pages keep the yen sign where others have the backslash.
    unit = unit.replace("％", "%").replace("\\", "¥")
    if _unit.fullmatch(unit) or (scaled := _scaled.fullmatch(unit)) is None:
        return _Meaning(True, negative, unit)
    currency = scaled[1] or scaled[3] or ""
    power = _POWERS.get(scaled[2]) or (_MONEY_POWERS[scaled[2]] if currency else 0)
    return _Meaning(power > 0, negative, currency, power)
