"""The filters in a question: values that are named, ranges of numbers, and the top N."""

from collections.abc import Iterator

from recommender.asking.dates import COMPARISONS
from recommender.asking.intent import (
    EVERY_FILTER,
    Field,
    Intent,
    Ranking,
    Sentence,
    column_of,
    is_cue,
    membership,
    names_rows,
    use,
)
from recommender.asking.names import Match
from recommender.asking.spans import Means, Span
from recommender.data.column import Column, Kind
from recommender.data.conditions import MOST_VALUES, Condition
from recommender.formatting import brief, quoted
from recommender.semantics.groupings import groups_well

_OPPOSITE = {">": "<=", ">=": "<", "<": ">=", "<=": ">", "==": "!="}
_LEADS = ("within", "only", "not", "==", "and", "where", "versus", "between")
USUAL_TOP = 10


def _plain(number: float) -> int | float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


class Filters:
    def __init__(self, sentence: Sentence, intent: Intent) -> None:
        self.sentence, self.intent = sentence, intent
        self.before, self.after = sentence.before, sentence.after

    def read_ranking(self) -> None:
        """Before the dates, since "first" and "last" may open either."""
        for span in self.sentence:
            if not span.is_cue("highest", "lowest"):
                continue
            near = [one for one in (self.after(span), self.before(span)) if one and not one.used]
            size = next((one for one in near if self._is_a_size(one)), None)
            count = int(size.number or 0) if size else USUAL_TOP if span.is_cue("top") else None
            if self.intent.ranking is None or count:
                self.intent.ranking = Ranking(span.is_cue("lowest"), count)
            use(size)

    def _is_a_size(self, span: Span) -> bool:
        number = span.number
        whole = number is not None and number.is_integer() and 1 <= number <= min(MOST_VALUES, 999)
        compared = is_cue(self.before(span), "==", *COMPARISONS)
        return whole and not compared and not is_cue(self.after(span), "percent")

    def read(self) -> None:
        for span in self.sentence:
            if span.means is Means.NUMBER or span.number is not None:
                self._number(span)
            elif span.is_cue("contains"):
                self._contains(span)
            elif span.is_cue("missing"):
                self._missing(span)
            elif span.is_cue("filter", "all"):
                self._cleared(span)
        self._values()

    # Numbers.

    def _amount(self, span: Span | None, column: Column) -> tuple[float, Span] | None:
        """A number with its "k" or "%", in the column's terms, and the last span of it."""
        if span is None or span.used or (number := span.number) is None:
            return None
        sign = self.after(span)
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

    def _number(self, span: Span) -> None:
        lead = self.before(span)
        lead = lead if is_cue(lead, "between", "==", *COMPARISONS) else None
        joiner = self.after(span)
        while joiner and joiner.under("times"):
            joiner = self.after(joiner)
        ranged = is_cue(lead, "between") or is_cue(joiner, "to")
        compared = ranged or is_cue(lead, *COMPARISONS) or is_cue(joiner, "or_more", "or_less")
        subject = self._subject(lead or span, span, compared)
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
        negation = self.before(lead or span)
        negation = negation if is_cue(negation, "not") else None
        op = next((op for op in COMPARISONS if is_cue(lead, op)), "==")
        if is_cue(tail, "or_more", "or_less"):
            op = ">=" if is_cue(tail, "or_more") else "<="
            use(tail)
        if ranged and len(numbers) == 2:
            self.intent.where.append(Condition(column.name, "between", (*sorted(numbers),)))
        elif op == "==":
            self.intent.where.append(membership(column.name, numbers, bool(negation)))
        else:
            op = _OPPOSITE[op] if negation else op
            self.intent.where.append(Condition(column.name, op, numbers[0]))
        spans = self.sentence.spans
        use(*spans[spans.index(span) : spans.index(amounts[-1][1]) + 1], lead, negation)
        if subject is not None and len(numbers) == 1 + ranged:
            self._spend(subject, later=spans.index(subject) > spans.index(span))

    def _unbound(self, span: Span, lead: Span | None) -> None:
        """On a chart's page, "above 100" is said of the number that the chart shows."""
        if self.intent.shown is not None and (amount := self._amount(span, self.intent.shown)):
            op = next((op for op in COMPARISONS if is_cue(lead, op)), None)
            if op is not None:
                self.intent.where.append(Condition(self.intent.shown.name, op, _plain(amount[0])))
                use(span, amount[1], lead)

    def _spend(self, subject: Span, later: bool) -> None:
        """A column that is named only to filter by is not shown: "where discount is above 5"."""
        lead, others = self.before(subject), [s for s in self.sentence if s is not subject]
        grouped = is_cue(lead, "by", "split", "versus") and not is_cue(lead, "within")
        measured = any(_is_number(span) or span.is_cue("count") for span in others)
        if (
            later
            or is_cue(lead, "where", "only")
            or (measured and not grouped and lead is not None)
        ):
            use(subject)
            self.intent.filtered.append(subject.columns[0].column)

    # Text.

    def _contains(self, span: Span) -> None:
        subject, first = self.before(span), self.after(span)
        column = column_of(subject) or next(filter(names_rows, self.intent.data.columns), None)
        if column is None or column.continuous or first is None:
            return
        last = first
        while last.tokens[-1].quoted and (more := self.after(last)) and more.tokens[0].quoted:
            use(last := more)
        text = self.sentence.between(first, last)
        self.intent.where.append(Condition(column.name, "contains", text))
        use(span, first, subject if column_of(subject) else None)

    def _missing(self, span: Span) -> None:
        earlier, negated = self.before(span), False
        while is_cue(earlier, "not", "=="):
            negated, earlier = negated or is_cue(earlier, "not"), self.before(earlier)
        subject = self.after(span) if column_of(self.after(span)) else earlier
        if (column := column_of(subject)) is not None:
            self.intent.where.append(Condition(column.name, "not " * negated + "missing"))
            use(span, subject, self.before(span) if negated else None)

    def _cleared(self, span: Span) -> None:
        """On a chart's page: "remove the filters", "all regions"."""
        removal = self.before(span)
        removal = self.before(removal) if is_cue(removal, "all") or column_of(removal) else removal
        if span.is_cue("filter") and is_cue(removal, "remove"):
            named = self.before(span) if column_of(self.before(span)) else None
            self.intent.cleared.append(named.columns[0].column.name if named else EVERY_FILTER)
            use(span, removal, named)
        elif span.is_cue("all") and (column := column_of(self.after(span))):
            filtered = any(old.column == column.name for old in self.intent.before)
            self.intent.cleared += [column.name] * filtered
            use(self.after(span) if filtered else None)

    def _values(self) -> None:
        named: dict[tuple[Column, bool], list[str]] = {}
        negated, last = False, None
        for span, match in self._named_values():
            subject, lead = self._introduction(span, match.column)
            goes_on = last is not None and last in (
                self.before(span, True),
                self.before(lead, True),
            )
            negated = is_cue(lead, "not") or (negated and goes_on)
            if lead is not None and match.column.order and self._compare(span, match, lead):
                use(span, lead, subject)
                continue
            named.setdefault((match.column, negated), []).extend(match.values)
            if match.guessed:
                meant = f"{brief(match.column.name)} {quoted(match.values[0])}"
                self.intent.remarks.append(f"{quoted(span.text)} is read as {meant}.")
            use(span, subject, lead if is_cue(lead, "not", "only", "versus") else None)
            last = span
        for (column, negated), labels in named.items():
            several = len(set(labels)) > 1 and not negated
            if not (several and column.unfiltered.has_at_most(len(set(labels)))):
                self.intent.where.append(membership(column.name, labels, negated))
            if several:
                self.intent.compared.append(Field(column, lead="split"))

    def _named_values(self) -> Iterator[tuple[Span, Match]]:
        earlier: list[Column] = []
        for span in self.sentence:
            neighbours = [column_of(one) for one in (self._subject_of(span), self.after(span))]
            own = [match for match in span.values if match.column in neighbours]
            if span.means is not Means.VALUE and not self._is_meant(span, own):
                continue
            # Of several columns that have the value: the one named, or that of the other values.
            span.values.sort(key=lambda m: (m not in own, m.column not in earlier, *_breadth(m)))
            span.values[:] = own or span.values
            match, lead = span.values[0], self.before(span)
            casual = span.text.islower() and len(span.tokens) == 1 and not is_cue(lead, *_LEADS)
            if casual and not own and (names_rows(match.column) or self._is_loose(span, match)):
                span.means = Means.NOTHING
                continue
            span.means = Means.VALUE
            earlier.append(match.column)
            yield span, match

    def _is_loose(self, span: Span, match: Match) -> bool:
        """A word that merely occurs in one of many labels."""
        return match.guessed and not match.column.has_at_most(20)

    def _is_meant(self, span: Span, own: list[Match]) -> bool:
        """A value that is also an everyday word or a number needs its column or "only" before."""
        exact = [match for match in span.values if not match.guessed]
        if not exact or span.means is Means.COLUMN:
            return False
        if is_cue(self.before(span), "only", "==") and self.after(span) is None:
            return True
        if span.means is Means.NUMBER:
            return bool(own) or is_cue(self.before(span), "within", "only")
        follows = any(match.column is column_of(self._subject_of(span)) for match in own)
        ends = self.after(span) is None or is_cue(self.after(span), "by", "and", "over_time")
        return follows and (ends or span.text[:1].isupper())

    def _subject_of(self, span: Span) -> Span | None:
        earlier = self.before(span)
        while earlier is not None and earlier.is_cue("==", "not", "within", *COMPARISONS):
            earlier = self.before(earlier)
        return earlier

    def _introduction(self, span: Span, column: Column) -> tuple[Span | None, Span | None]:
        """The span that names the value's own column beside it, and the cue that leads to it."""
        subject, lead = self._subject_of(span), self.before(span)
        if column_of(subject) is not column or is_cue(self.before(subject), "by", "split"):
            subject = self.after(span) if column_of(self.after(span)) is column else None
        elif lead is subject:
            lead = self.before(subject)
        outer = self.before(lead)
        return subject, outer if is_cue(outer, "not") and is_cue(lead, "within") else lead

    def _compare(self, span: Span, match: Match, lead: Span) -> bool:
        """On ordered values: "since March", "at least Good"."""
        op = next((op for op in COMPARISONS if lead.is_cue(op)), None)
        if op is None or (lead.is_cue("within") and not is_cue(self.after(span), "to")):
            return False
        self.intent.where.append(Condition(match.column.name, op, match.values[0]))
        return True


def _breadth(match: Match) -> tuple[bool, int]:
    return not match.column.varies, match.column.sample_distinct


def _is_number(span: Span) -> bool:
    column = column_of(span)
    return column is not None and column.kind is Kind.NUMBER


def _has_value(column: Column, span: Span) -> bool:
    """ "4 bedrooms" is a filter; "3 prices" is not."""
    return groups_well(column) and span.number in column.frequencies.values
