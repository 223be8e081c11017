"""Office's number formats and date serials, for numbers as Chartfit writes them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from recommender.data.table import DAY, Floats
from recommender.export.documents.native.text import unescaped

GENERAL = "General"
# The serials of 1970-01-01, of 1900-03-01 (before which Excel's calendar is wrong) and of 10000.
EPOCH, FIRST_SERIAL, END_SERIAL = 25_569, 61, 2_958_466
_SIGNS = {"k": 1, "M": 2, "B": 3, "T": 4, " million": 2, " billion": 3, " trillion": 4}
_WRITTEN = re.compile(r"[-−]?(\D*?)[-−]?(\d[\d,]*(?:\.(\d+))?)(\D*)")


def serials(times: Any) -> Floats:
    """Days as Office counts them."""
    moments = np.asarray(times, "datetime64[ms]")
    return np.where(np.isnat(moments), np.nan, moments.astype(np.int64) / DAY + EPOCH)


def moments(days: Floats) -> Any:
    return ((days - EPOCH) * DAY).round().astype("datetime64[ms]")


def in_calendar(days: Floats) -> bool:
    return not ((days < FIRST_SERIAL) | (days >= END_SERIAL)).any()


def date_unit(days: Floats) -> str:
    """The longest of "years", "months" and "days" at whose starts all lie, or else nothing."""
    times = moments(days[~np.isnan(days)])
    units = {"years": "Y", "months": "M", "days": "D"}
    starts = (n for n, u in units.items() if (times.astype(f"datetime64[{u}]") == times).all())
    return next(starts, "")


def date_format(days: Floats) -> str:
    formats = {"years": "yyyy", "months": "mmm yyyy", "days": "yyyy-mm-dd"}
    return formats.get(date_unit(days), "yyyy-mm-dd hh:mm:ss")


def _literal(text: str) -> str:
    text = re.sub(r'["\\\x00-\x1f]', "", text)[:24]
    return f'"{text}"' if text else ""


def _digits(decimals: int, grouped: bool = True) -> str:
    return ("#,##0" if grouped else "0") + ("." + "0" * decimals) * (decimals > 0)


def _decimals(value: float) -> int:
    return len(f"{value:.10f}".rstrip("0").partition(".")[2])


def format_showing(value: float, text: str) -> str | None:
    """The format in which `value` reads as `text`, such as "$12.3k", if there is one."""
    if not (parts := _WRITTEN.fullmatch(text)) or not math.isfinite(value):
        return None
    before, written, decimals, after = parts.groups("")
    shown, digits = float(written.replace(",", "")), _digits(len(decimals), "," in written)
    readings = [(1.0, _literal(after))]
    if after.startswith("%"):
        readings.insert(0, (0.01, "%" + _literal(after[1:])))
    for sign, power in _SIGNS.items():
        if after.startswith(sign):
            readings.append((1000.0**power, "," * power + _literal(after)))
    for scale, ending in readings:
        if abs(abs(value) / scale - shown) <= 0.501 * 10.0 ** -len(decimals):
            return _literal(before) + digits + ending
    return None


@dataclass(frozen=True)
class Notation:
    """How the numbers of one axis are written."""

    prefix: str = ""
    suffix: str = ""
    percent: bool = False
    grouped: bool = True

    @classmethod
    def of(cls, axis: Mapping[str, Any]) -> "Notation":
        """That of a plotly axis, from its options or else from the text of a tick."""
        form = axis.get("tickformat") or ""
        prefix, suffix = (unescaped(axis.get(key)) for key in ("tickprefix", "ticksuffix"))
        percent = form.endswith("%")
        for value, text in [*zip(axis.get("tickvals", ()), axis.get("ticktext", ()), strict=False)][
            -1:
        ]:
            if parts := _WRITTEN.fullmatch(unescaped(text)):
                percent = (format_showing(value, parts[0]) or "").endswith("0%")
                prefix = prefix or parts[1]
                suffix = suffix or ("" if percent else re.sub(r"^[kMBT]\b", "", parts[4]))
        return cls(
            prefix or "$" * ("$" in form), suffix, percent, axis.get("separatethousands", True)
        )

    def _around(self, digits: str, sign: str = "") -> str:
        return _literal(self.prefix) + digits + "%" * self.percent + _literal(sign + self.suffix)

    def ticks(self, step: float, largest: float) -> str:
        """The format of multiples of `step`."""
        if self.percent:
            return self._around(_digits(_decimals(100 * step)))
        if largest >= 1e15 or step < 1e-8:
            return "0.0E+00"
        power = int(math.log10(largest) // 3) if largest >= 1e4 else 0
        while power and _decimals(step / 1000**power) > 2:
            power -= 1
        digits = _digits(_decimals(step / 1000**power), self.grouped) + "," * power
        form = self._around(digits, " kMBT"[power].strip())
        return f"{form};-{form};{self._around('0')}" if power else form

    def powers(self, low: float) -> str:
        """The format of the powers of ten from `low` up."""
        small = self._around(GENERAL if low < 1 and not self.percent else "0")
        if self.percent:
            return small
        return (
            f"[>=1000000]{self._around('#,##0,,', 'M')};[>=1000]{self._around('0,', 'k')};{small}"
        )

    def cells(self, values: Floats) -> str:
        """The format of a column of a sheet. It shows three or more figures of a usual value."""
        sizes = np.abs(values[np.isfinite(values) & (values != 0)]) * (100 if self.percent else 1)
        usual = float(np.median(sizes)) if len(sizes) else 1.0
        if not 1e-6 < usual < 1e15:
            return GENERAL
        most = max(2 - self.percent, 2 - math.floor(math.log10(usual)))
        exact = (d for d in range(most) if np.allclose(sizes, sizes.round(d), 1e-12, 0))
        return self._around(_digits(next(exact, most), self.grouped))
