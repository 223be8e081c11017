"""Dates and periods in a question, as filters: "in 2024", "since March", "the last 3 months"."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from recommender.asking.intent import (
    Intent,
    Sentence,
    column_of,
    is_cue,
    is_time,
    membership,
    time_of,
    use,
)
from recommender.asking.logic import OPPOSITE, negation_of
from recommender.asking.spans import Means, Span
from recommender.data import operands
from recommender.data.column import Column, Kind, time_label
from recommender.data.conditions import Condition
from recommender.data.dates import DAY
from recommender.formatting import quoted
from recommender.plotting.periods import period_start, typical_gap
from recommender.reading.values.dates import CENTURY_PIVOT, MONTHS, places
from recommender.semantics.lexicon import has_word

FIRST_YEAR, LAST_YEAR = 1500, 2200
MOST_PERIODS = 1_000
GUESSED = 0.8
YEAR = 365 * DAY
END_OF_DAY = "T23:59:59.999"
COMPARISONS = (">", ">=", "<", "<=")
_MONTHS = {name: at for names in MONTHS for at, name in enumerate(names.split(), 1)}
_MONTHS |= places(MONTHS[0], 3)

Convert = Callable[[str], str | int]


@dataclass(frozen=True)
class Moment:
    """A decade, year, quarter, month or day, and the spans from `first` to `last` that say it."""

    first: Span
    last: Span
    year: int | None = None
    quarter: int | None = None
    month: int | None = None
    day: int | None = None
    years: int = 1

    def bound(self, upper: bool) -> str:
        """As a condition names its first or its last period."""
        year = f"{(self.year or 0) + (self.years - 1) * upper:04d}"
        if self.quarter or not self.month:
            return f"{year}-Q{self.quarter}" if self.quarter else year
        day = f"-{self.day:02d}{END_OF_DAY * upper}" if self.day else ""
        return f"{year}-{self.month:02d}{day}"


def _whole(span: Span | None, low: int, high: int) -> int | None:
    if span is None or span.used or not re.fullmatch("[0-9]{1,4}", span.text):
        return None
    return int(span.text) if low <= int(span.text) <= high else None


def _month(span: Span) -> int | None:
    """One that is a value of the table is filtered as such."""
    exact = span.means is not Means.NOTHING and span.score > GUESSED
    return None if exact else _MONTHS.get(span.word)


class Dates:
    def __init__(self, sentence: Sentence, intent: Intent) -> None:
        self.sentence, self.intent, self.data = sentence, intent, intent.data

    def read(self) -> None:
        for span in self.sentence:
            if span.is_cue("previous", "latest"):
                self._recent(span)
            elif (moment := self._moment(span)) is not None:
                self._period(moment)

    # What a date is.

    def _moment(self, span: Span | None) -> Moment | None:
        if span is None or span.used:
            return None
        if span.means is Means.DATE:
            return self._written(span)
        return self._with_year(self._part_of_a_year(span)) or self._year(span)

    def _written(self, span: Span) -> Moment | None:
        parts = [*map(int, re.split("[-/.]", span.word))]
        if "-" not in span.word:
            first, second, year = parts
            monthly = second > 12 or (first <= 12 and self.data.options.get("date_order") == "mdy")
            parts = [year, first, second] if monthly else [year, second, first]
        year, month, *day = parts
        moment = Moment(span, span, year, None, month, day[0] if day else None)
        return self._valid(moment) if month and day != [0] else None

    def _valid(self, moment: Moment) -> Moment | None:
        try:
            datetime.date(moment.year or 2000, moment.month or 1, moment.day or 1)
        except ValueError:
            return None
        return moment

    def _part_of_a_year(self, span: Span) -> Moment | None:
        after = self.sentence.after
        following = after(span)
        if "quarter" in span.cues and following and (quarter := _whole(following, 1, 4)):
            return Moment(span, following, quarter=quarter)
        if span.under("ordinal") and following and "unit.quarter" in following.cues:
            return Moment(span, following, quarter=int(span.under("ordinal")))
        if day := _whole(span, 1, 31):
            while is_cue(following, "ordinal_ending") or (following and following.word == "of"):
                following = after(following)
            if following is None or not (month := _month(following)):
                return None
            return self._valid(Moment(span, following, month=month, day=day))
        if not (month := _month(span)):
            return None
        if following and (day := _whole(following, 1, 31)):
            last = after(following) if is_cue(after(following), "ordinal_ending") else following
            return self._valid(Moment(span, last or following, month=month, day=day))
        return Moment(span, span, month=month)

    def _with_year(self, moment: Moment | None) -> Moment | None:
        if moment is None:
            return None
        last = self.sentence.after(moment.last, across=bool(moment.day))
        last = self.sentence.after(last) if last and last.word in ("of", "de") else last
        year = _whole(last, FIRST_YEAR, LAST_YEAR)
        return self._valid(replace(moment, last=last, year=year)) if last and year else moment

    def _year(self, span: Span) -> Moment | None:
        following = self.sentence.after(span)
        if following and following.word == "s" and (decade := _whole(span, 0, LAST_YEAR)):
            decade += 0 if decade > 99 else 2000 if decade < CENTURY_PIVOT else 1900
            return None if decade % 10 else Moment(span, following, decade, years=10)
        if not (year := _whole(span, FIRST_YEAR, LAST_YEAR)):
            return None
        part = self._part_of_a_year(following) if following and not following.used else None
        return replace(part, first=span, year=year) if part else Moment(span, span, year)

    # What it is compared with.

    def _column(self, lead: Span | None, first: Span) -> tuple[Column | None, Span | None]:
        """The column that the date is about, and the span that names it just before."""
        subject = self.sentence.before(lead or first)
        subject = self.sentence.before(subject) if is_cue(subject, "==") else subject
        if (named := column_of(subject)) is not None and is_time(named):
            return named, subject
        columns = (column_of(span) for span in self.sentence.spans)
        mentioned = next((c for c in columns if c is not None and c.kind is Kind.TIME), None)
        return mentioned or time_of(self.data), None

    def _is_an_amount(self, lead: Span | None, moment: Moment) -> bool:
        """In "weight above 2000" the number is a weight; in "sales after 2000" it is a year."""
        before = self.sentence.before(lead or moment.first)
        named = column_of(self.sentence.before(before) if is_cue(before, "==") else before)
        if moment.first is not moment.last or not moment.year or moment.month or named is None:
            return False
        if named.kind is not Kind.NUMBER or is_time(named) or named.name in self.data.periods:
            return False
        if lead is None or not lead.is_cue("between", "==", *COMPARISONS):
            return False
        column = time_of(self.data)
        dated = self.data.periods or (column is not None and _covers(column, moment.year))
        return not (lead.is_cue("dated") or (dated and lead.is_cue("between")))

    def _period(self, moment: Moment) -> None:
        lead = self.sentence.before(moment.first)
        lead = (
            lead if is_cue(lead, "between", "within", "not", "only", "==", *COMPARISONS) else None
        )
        if self._is_an_amount(lead, moment):
            return
        moments, ranged = [moment], False
        while joiner := self.sentence.after(moments[-1].last, across=True):
            joined = joiner.is_cue("to", "and", "versus")
            if not (more := self._moment(self.sentence.after(joiner) if joined else joiner)):
                break
            moments.append(more)
            if ranged := joiner.is_cue("to") or is_cue(lead, "between"):
                break
        column, subject = self._column(lead, moment.first)
        bare = lead is None and moment.first is moment.last and not moment.month
        if bare and column is not None and not _covers(column, moment.year or 0):
            return
        tail = self.sentence.after(moments[-1].last)
        op = next((op for op in COMPARISONS if is_cue(lead, op)), "")
        if is_cue(tail, "or_more", "or_less"):
            op = ">=" if is_cue(tail, "or_more") else "<="
        elif lead is not None and lead.is_cue("within") and op == ">=":
            op, tail = "", None
        else:
            tail = None
        start = lead if lead is not None and lead.is_cue(*COMPARISONS) else moment.first
        negation = None if ranged else negation_of(self.sentence, start, subject)
        op = "between" if ranged else OPPOSITE.get(op, "not in") if negation else op or "in"
        if self._apply(column, op, moments[-2:] if ranged else moments):
            spans = self.sentence.spans
            use(*spans[spans.index(moment.first) : spans.index(moments[-1].last) + 1])
            use(None if is_cue(lead, "not") else lead, tail, negation)
            moment.first.filters = column.name if column is not None else ""
            use(subject if not is_cue(self.sentence.before(subject), "by", "split") else None)

    def _apply(self, column: Column | None, op: str, moments: list[Moment]) -> bool:
        if self.data.periods:
            return self._pick_periods(op, moments)
        if column is None or column.grain == "clock":
            return False
        if column.kind is not Kind.TIME:
            if not has_word(column.name, "year") or any(m.month or m.quarter for m in moments):
                return False
            self._filter(column, op, moments, lambda text: _year_number(column, text))
            return True
        self._filter(column, op, self._dated(column, moments), str)
        return True

    def _filter(self, column: Column, op: str, moments: list[Moment], convert: Convert) -> None:
        first, last, name = moments[0], moments[-1], column.name
        wide = first.day or first.years > 1
        if op == "between" or (op == "in" and wide and len(moments) == 1):
            value = convert(first.bound(False)), convert(last.bound(True))
            self.intent.where.append(Condition(name, "between", value))
        elif op in COMPARISONS:
            self.intent.where.append(Condition(name, op, convert(first.bound(op in (">", "<=")))))
        else:
            values = [
                convert(replace(one, year=(one.year or 0) + later, years=1).bound(False))
                for one in moments
                for later in range(one.years)
            ]
            self.intent.where.append(membership(name, values, op == "not in"))
            if len(moments) > 1 and op == "in" and not first.day:
                unit = "quarter" if first.quarter else "month" if first.month else "year"
                self.intent.compared_unit = unit

    def _dated(self, column: Column, moments: list[Moment]) -> list[Moment]:
        """A month without a year takes that of the date after it, or else the data's latest."""
        end, dated = column.high, list[Moment]()
        for moment in reversed(moments):
            if moment.year is None and end == end:
                year = int(time_label(end, "year"))
                later = operands.as_span(column, replace(moment, year=year, day=None).bound(False))
                # Where neither year has that month, the nearer one: "from January to February".
                gap = column.low - (later.last - YEAR)
                passed = later.first > end and (bool(dated) or gap < later.first - end)
                moment = replace(moment, year=year - passed)
                if not dated and time_label(column.low, "year") != time_label(column.high, "year"):
                    said = quoted(self.sentence.between(moment.first, moment.last))
                    self.intent.remarks.append(f"{said} is taken to be in {moment.year}.")
            moment = self._valid(moment) or replace(moment, day=None)
            end = operands.as_span(column, moment.bound(True)).last
            dated.insert(0, moment)
        return dated

    def _pick_periods(self, op: str, moments: list[Moment]) -> bool:
        """In a wide table a date picks columns."""
        clock = Column("", Kind.TIME, self.data.table)
        latest = int(time_label(max(self.data.periods.values()), "year"))
        moments = [replace(moment, year=moment.year or latest, day=None) for moment in moments]
        ends = [[operands.as_span(clock, m.bound(end)) for end in (False, True)] for m in moments]
        spans = [(first.first, last.last) for first, last in ends]
        start, end = spans[0][0], spans[-1][1]

        def kept(time: float) -> bool:
            tests = {">": time > end, ">=": time >= start, "<": time < start, "<=": time <= end}
            listed = any(first <= time <= last for first, last in spans)
            return {**tests, "between": start <= time <= end}.get(op, listed == (op == "in"))

        picked = [self.data.column(name) for name, at in self.data.periods.items() if kept(at)]
        self.intent.periods += picked
        return bool(picked)

    def _recent(self, span: Span) -> None:
        """Counted back from the data's last date, so that the answer does not depend on today."""
        size = self.sentence.after(span)
        given = size and size.number
        unit_span, count = self.sentence.after(size) if given else size, int(given or 1)
        unit, column = unit_span and unit_span.under("unit"), time_of(self.data)
        if not unit or not 1 <= count <= MOST_PERIODS:
            return
        if self.data.periods:
            self.intent.periods += map(self.data.column, [*self.data.periods][-count:])
        elif column is None or not column.present or column.grain == "clock":
            return
        elif column.kind is Kind.TIME and unit in operands.UNITS:
            self.intent.where.append(self._last_periods(column, unit, count, span))
        elif column.kind is Kind.NUMBER and unit == "year" and has_word(column.name, "year"):
            self.intent.where.append(Condition(column.name, ">", int(column.high) - count))
        else:
            return
        span.filters = column.name if column is not None else ""
        use(span, size, unit_span)

    def _last_periods(self, column: Column, unit: str, count: int, span: Span) -> Condition:
        def start(later: int) -> float:
            return float(period_start(np.array([column.high]), unit, later)[0])

        def named(time: float) -> str:
            return time_label(max(time, -6e13), unit if unit in operands.MONTHS_IN else "")

        ends = f"The data ends on {column.label(column.high)}"
        self.intent.remarks.append(f"{ends}, and “{span.text} …” counts back from there.")
        if count > 1:
            return Condition(column.name, ">=", named(start(1 - count)))
        slack = 3 * max(min(typical_gap(column), 31 * DAY), DAY) / (1 + bool(column.grain))
        unfinished = start(1) - column.high > slack and column.grain != unit
        if span.is_cue("previous") and unfinished and column.low < start(0):
            if unit in operands.MONTHS_IN:
                return Condition(column.name, "==", named(start(-1)))
            ending = named(start(0) - DAY) + END_OF_DAY
            return Condition(column.name, "between", (named(start(-1)), ending))
        return Condition(column.name, "latest", unit)


def _covers(column: Column, year: int) -> bool:
    if not (column.continuous and column.present):
        return False
    if column.kind is Kind.TIME:
        low, high = (int(time_label(end, "year")) for end in (column.low, column.high))
        return low <= year <= high + 1
    return column.low <= _year_number(column, str(year)) <= column.high + 1


def _year_number(column: Column, text: str) -> int:
    """A column may hold years of two digits."""
    short = column.continuous and column.high < 100
    return int(text) - (1900 if column.low >= CENTURY_PIVOT else 2000) * short
