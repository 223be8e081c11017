"""Numbers in a question, as filters: "above 10%", "between 20 and 50", "4 or more rooms"."""

from recommender.asking.dates import COMPARISONS
from recommender.asking.intent import (
    Intent,
    Sentence,
    column_of,
    is_cue,
    membership,
    use,
)
from recommender.asking.logic import OPPOSITE, negation_of
from recommender.asking.spans import Means, Span
from recommender.asking.tokens import singular, words_in
from recommender.data.column import Column, Kind
from recommender.data.conditions import Condition
from recommender.semantics.groupings import groups_well

# Units in the smallest of their kind, for a number that is typed in another than its column's.
_UNITS: tuple[dict[str, float], ...] = (
    {"mg": 1, "g": 1e3, "gram": 1e3, "kg": 1e6, "kilo": 1e6, "lb": 453_592.37, "tonne": 1e9},
    {"mm": 1, "cm": 10, "m": 1e3, "metre": 1e3, "meter": 1e3, "km": 1e6, "mile": 1_609_344},
    {"ms": 1, "sec": 1e3, "second": 1e3, "min": 6e4, "minute": 6e4, "hour": 3.6e6, "day": 8.64e7},
)


def _plain(number: float) -> int | float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _factor(typed: str, column: Column) -> float | None:
    """From a typed unit to the one that the column has, or that ends its name."""
    own = singular("".join(words_in(column.unit or column.name)[-1:]))
    units = next((units for units in _UNITS if own in units and singular(typed) in units), None)
    return units[singular(typed)] / units[own] if units else None


class Ranges:
    def __init__(self, sentence: Sentence, intent: Intent) -> None:
        self.sentence, self.intent = sentence, intent
        self.before, self.after = sentence.before, sentence.after

    def _amount(self, span: Span | None, column: Column) -> tuple[float, Span] | None:
        """A number with its "k" or "%", in the column's terms, and the last span of it."""
        if span is None or span.used or (number := span.number) is None:
            return None
        sign = self.after(span)
        if sign is not None and not sign.used and (factor := _factor(sign.word, column)):
            return float(f"{number * factor:.12g}"), sign
        if sign is None or sign.used or sign.means is not Means.CUE:
            return number, span
        if sign.is_cue("percent"):
            return number / 100 if abs(column.high) <= 1 else number, sign
        # "5 m" is a length, unless the column holds millions.
        scaled = number * float(sign.under("times") or 1)
        fits = len(sign.word) > 1 or scaled <= 100 * abs(column.high)
        return (scaled if fits else number), sign if sign.under("times") else span

    def _subject(self, first: Span, number: Span, compared: bool) -> Span | None:
        """The column that a number is said of: just before it, just after it, or named earlier."""

        def holds(span: Span | None) -> bool:
            column = column_of(span)
            if column is None or column.kind is Kind.TIME:
                return False
            if column.kind is Kind.NUMBER or (compared and column.order):
                return compared or first is not number or _has_value(column, number)
            return any(match.column is column for match in number.values)

        earlier = self.before(first)
        while is_cue(earlier, "==", "not", "within") and earlier and not earlier.used:
            earlier = self.before(earlier)
        later = self.after(number)
        while later and (later.under("times") or later.is_cue("percent", "or_more", "or_less")):
            later = self.after(later)
        counts = later is not None and not later.used and holds(later)
        if holds(earlier) and not (counts and is_cue(self.before(first), "where")):
            return earlier
        if counts or not compared:
            return later if counts else None
        spans = self.sentence.spans
        named = [s for s in spans[: spans.index(first)] if holds(s) and _is_number(s)]
        return named[-1] if named else None

    def read(self, span: Span) -> None:
        lead = self.before(span)
        lead = lead if is_cue(lead, "between", "==", *COMPARISONS) else None
        joiner = self.after(span)
        while joiner and joiner.under("times"):
            joiner = self.after(joiner)
        ranged = is_cue(lead, "between") or is_cue(joiner, "to")
        compared = ranged or is_cue(lead, *COMPARISONS) or is_cue(joiner, "or_more", "or_less")
        subject = self._subject(lead or span, span, compared)
        if lead is not None and self._open_band(span, lead, subject):
            return
        if subject is None and compared:
            self._unbound(span, lead)
        if (column := column_of(subject)) is None or not (low := self._amount(span, column)):
            return
        amounts, tail = [low], self.after(low[1], across=not compared)
        while tail and len(amounts) < (2 if ranged else 1 if compared else 50):
            joined = tail.is_cue("and", "to", "versus")
            if not (more := self._amount(self.after(tail) if joined else tail, column)):
                break
            amounts.append(more)
            tail = self.after(more[1], across=not compared)
        numbers = [_plain(number) for number, _ in amounts]
        negation = negation_of(self.sentence, lead or span, subject)
        op = next((op for op in COMPARISONS if is_cue(lead, op)), "==")
        if is_cue(tail, "or_more", "or_less"):
            op = ">=" if is_cue(tail, "or_more") else "<="
            use(tail)
        if ranged and len(numbers) == 2:
            # No filter keeps what is outside a range, so the negation is left to be refused.
            negation = None
            self.intent.where.append(Condition(column.name, "between", (*sorted(numbers),)))
        elif op == "==":
            self.intent.where.append(membership(column.name, numbers, bool(negation)))
        else:
            op = OPPOSITE[op] if negation else op
            self.intent.where.append(Condition(column.name, op, numbers[0]))
        spans, span.filters = self.sentence.spans, column.name
        use(*spans[spans.index(span) : spans.index(amounts[-1][1]) + 1], lead, negation)
        for _, unit in amounts:
            unit.means = (
                Means.NOTHING if unit.means is Means.COLUMN and unit.number is None else unit.means
            )
        if subject is not None and len(numbers) == 1 + ranged:
            self._spend(subject, later=spans.index(subject) > spans.index(span))

    def _open_band(self, span: Span, lead: Span, subject: Span | None) -> bool:
        """ "Over 60" is the value "> 60" or "60+" of a column of bands."""
        signs = ">≥+" if lead.is_cue(">", ">=") else "<≤" if lead.is_cue("<", "<=") else ""
        for match in span.values:
            if column_of(subject) in (None, match.column) and set(signs) & set(match.values[0]):
                negation, span.filters = (
                    negation_of(self.sentence, lead, subject),
                    match.column.name,
                )
                self.intent.where.append(membership(span.filters, match.values, bool(negation)))
                use(span, lead, negation, subject)
                return True
        return False

    def _unbound(self, span: Span, lead: Span | None) -> None:
        """On a chart's page, "above 100" is said of the number that the chart shows."""
        if self.intent.shown is not None and (amount := self._amount(span, self.intent.shown)):
            op = next((op for op in COMPARISONS if is_cue(lead, op)), None)
            if op is not None:
                negation, span.filters = (
                    negation_of(self.sentence, lead or span),
                    self.intent.shown.name,
                )
                op = OPPOSITE[op] if negation else op
                self.intent.where.append(Condition(span.filters, op, _plain(amount[0])))
                use(span, amount[1], lead, negation)

    def _spend(self, subject: Span, later: bool) -> None:
        """A column that is named only to filter by is not shown: "where discount is above 5"."""
        lead, others = self.before(subject), [s for s in self.sentence if s is not subject]
        grouped = is_cue(lead, "by", "split", "versus") and not is_cue(lead, "within")
        measured = any(_is_number(span) or span.is_cue("count") for span in others)
        spans = self.sentence.spans
        opens = lead is None and not any(map(column_of, spans[: spans.index(subject)]))
        if later or is_cue(lead, "where", "only") or (measured and not grouped and not opens):
            use(subject)
            self.intent.filtered.append(subject.columns[0].column)


def _is_number(span: Span) -> bool:
    column = column_of(span)
    return column is not None and column.kind is Kind.NUMBER


def _has_value(column: Column, span: Span) -> bool:
    """ "4 bedrooms" is a filter; "3 prices" is not."""
    return groups_well(column) and span.number in column.frequencies.values
