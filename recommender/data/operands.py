"""The value of a condition, which may have come as text, in the terms of its column."""

import datetime
import math
import re
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from recommender.data.column import Column
from recommender.data.dates import DAY, HOUR, date_part, month_start
from recommender.data.derivations import is_encodable
from recommender.errors import ChartfitError
from recommender.formatting import quoted

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
UNITS = ("day", "week", *MONTHS_IN)

_NUMBER = re.compile(r"[-+]?([0-9]{1,300}(\.[0-9]{0,300})?|\.[0-9]{1,300})([eE][-+]?[0-9]{1,3})?")
_PERIOD = re.compile(r"([0-9]{1,4})(?:\.0)?|([0-9]{4})(?:-(0?[1-9]|1[0-2])|[- ]?[Qq]([1-4]))")
_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?")
_NANOSECONDS = re.compile(r":[0-9]{2}\.[0-9]{6}([0-9]{1,3})")
_TRUTHS = {"true": ("true", "yes", "y", "1"), "false": ("false", "no", "n", "0")}
_EPOCH = datetime.datetime(1970, 1, 1)


class Span(NamedTuple):
    """The times from `first` to `last`, both included. `months` is set for a calendar period."""

    first: float
    last: float
    months: range | None = None


def refusal(column: Column, value: Any, way_out: str) -> ChartfitError:
    shown = "such a long number" if _is_huge(value) else quoted(str(value))
    return ChartfitError(f"{quoted(column.name)} cannot be compared with {shown}. {way_out}")


def _is_huge(value: Any) -> bool:
    return isinstance(value, int) and value.bit_length() > 1_000


def exact_number(value: Any) -> Decimal | None:
    """The number that `value` is or spells, with all its digits."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        number = Decimal(text) if _NUMBER.fullmatch(text) else None
    elif isinstance(value, float) and not value.is_integer():
        number = Decimal(repr(value))
    else:
        number = None if _is_huge(value) else Decimal(value)
    return number if number is not None and math.isfinite(number) else None


def as_number(column: Column, value: Any) -> Decimal:
    if isinstance(value, str) and value.strip().lower() in _TRUTHS:
        return Decimal(value.strip().lower() == "true")
    if (number := exact_number(value)) is None:
        raise refusal(column, value, "It holds numbers: give one such as 1200 or 12.5.")
    return number


def as_float(column: Column, value: Any) -> float:
    """The number, in single precision if the column came so: there 9.99 is 9.98999977."""
    number = float(as_number(column, value))
    with np.errstate(over="ignore"):
        single = float(np.float32(number))
        if single == number or not math.isfinite(single):
            return number
        sample = column.unfiltered.sample_present
        fits = (sample.astype(np.float32) == sample).all()
    # Whole numbers, halves and quarters fit in single precision whatever they came in.
    return single if fits and (sample * 256 % 1).any() else number


def as_text(column: Column, value: Any) -> str:
    if _is_huge(value) or not is_encodable(str(value)):
        raise refusal(column, value, "Give one of its values as text.")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def as_labels(column: Column, value: Any) -> tuple[str, ...]:
    """The labels that `value` may stand for. Truth values and numbers have several spellings."""
    text, number = as_text(column, value), exact_number(value)
    if text.lower() in _TRUTHS:
        known = [str(label) for label in column.unfiltered.frequencies.values]
        if text not in known:
            return tuple(label for label in known if label.lower() in _TRUTHS[text.lower()])
    elif number is not None and (order := column.order) and text not in order:
        return (text, *(label for label in order if exact_number(label) == number))
    return (text,)


def as_span(column: Column, value: Any) -> Span:
    """An instant, or a whole month, quarter or year."""
    text = as_text(column, value).strip()
    if column.grain == "clock":
        if not (clock := _CLOCK.fullmatch(text)):
            raise refusal(column, value, "It holds times of day: give one such as 09:30.")
        time = int(clock[1]) * HOUR + int(clock[2]) * 60_000 + Decimal(clock[3] or 0) * 1_000
        return Span(float(time), float(time))
    if period := _PERIOD.fullmatch(text):
        year, month, quarter = period[1] or period[2], period[3], period[4]
        first = int(month) - 1 if month else 3 * int(quarter) - 3 if quarter else 0
        return _months((int(year) - 1970) * 12 + first, 1 if month else 3 if quarter else 12)
    try:
        # Reading keeps times as their clocks showed them, so a zone is set aside here too.
        moment = datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        examples = "2024-03-15, 2024-03-15 09:30, 2024-03, 2024-Q1 or 2024"
        raise refusal(column, value, f"It holds times: give one such as {examples}.") from None
    micros = (moment - _EPOCH) // datetime.timedelta(microseconds=1)
    finer = _NANOSECONDS.search(text)
    nanos = micros * 1_000 + (int(finer[1].ljust(3, "0")) if finer else 0)
    # A time that is stored in nanoseconds may become a neighbouring float.
    floats = nanos / 1_000_000, float(nanos) / 1e6, float(nanos / 1_000) / 1e3
    return Span(min(floats), max(floats))


def _months(first: int, count: int) -> Span:
    start, end = month_start([first, first + count]).tolist()
    return Span(start, math.nextafter(end, -math.inf), range(first, first + count))


def period_start(time: float, unit: str) -> float:
    """When the day, week (from Monday), month, quarter or year that holds `time` begins."""
    if unit in MONTHS_IN:
        month = int(date_part("months", time)[0])
        return float(month_start(month - month % MONTHS_IN[unit]))
    back = date_part("weekday", time)[0] - 1 if unit == "week" else 0
    return float((time // DAY - back) * DAY)
