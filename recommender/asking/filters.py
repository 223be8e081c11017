"""The filters in a question: values that are named, missing values, and the top N."""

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
from recommender.asking.logic import OPPOSITE, negation_of
from recommender.asking.names import Match
from recommender.asking.ranges import Ranges
from recommender.asking.spans import Means, Span
from recommender.asking.tokens import singular
from recommender.data.column import Column
from recommender.data.conditions import MOST_VALUES, Condition
from recommender.formatting import brief, quoted
from recommender.semantics.lexicon import means
from recommender.semantics.roles import is_flag

_LEADS = ("within", "only", "not", "==", "and", "where", "versus", "between")
_AMONG = ("for", "among")
USUAL_TOP = 10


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
            near += [one for one in self.sentence if self._counts_groups(one)]
            size = next((one for one in near if self._is_a_size(one)), None)
            count = int(size.number or 0) if size else USUAL_TOP if span.is_cue("top") else None
            if self.intent.ranking is None or count:
                self.intent.ranking = Ranking(span.is_cue("lowest"), count)
            use(size)

    def _counts_groups(self, span: Span) -> bool:
        """ "Which 3 cities have the fewest"."""
        following = self.after(span)
        if following is None or (column := column_of(following)) is None:
            return False
        return not column.continuous and singular(following.word) != following.word

    def _is_a_size(self, span: Span) -> bool:
        number = span.number
        whole = number is not None and number.is_integer() and 1 <= number <= min(MOST_VALUES, 999)
        compared = is_cue(self.before(span), "==", *COMPARISONS)
        return whole and not compared and not is_cue(self.after(span), "percent")

    def read(self) -> None:
        for span in self.sentence:
            if span.means is Means.NUMBER or span.number is not None:
                Ranges(self.sentence, self.intent).read(span)
            elif span.is_cue("contains"):
                self._contains(span)
            elif span.is_cue("missing"):
                self._missing(span)
            elif span.is_cue("filter", "all"):
                self._cleared(span)
        self._values()
        for span in self.sentence:
            self._flag(span)

    def _flag(self, span: Span) -> None:
        """A column of yes and no: "only smokers", "not returned". Named twice, it keeps both."""
        if (column := column_of(span)) is None or not is_flag(column.unfiltered):
            return
        lead, negation = self.before(span), negation_of(self.sentence, span)
        others = [column_of(one) for one in self.sentence.spans if one is not span]
        picks = is_cue(lead, "only", "where") or (lead is not None and lead.word in _AMONG)
        picks = picks and not any(
            one.is_cue("relation", "varies", "versus") for one in self.sentence.spans
        )
        if column in others:
            use(negation)
        elif negation or (picks and (self.intent.refines or any(others))):
            labels = map(column.label, column.unfiltered.frequencies.values[:2])
            for label in (x for x in labels if (x == "0" or means(x, "no")) == bool(negation)):
                self.intent.where.append(Condition(column.name, "==", label))
                span.filters = column.name
                use(span, negation)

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
        span.filters = column.name
        use(span, first, subject if column_of(subject) else None)

    def _missing(self, span: Span) -> None:
        subject = self.after(span) if column_of(self.after(span)) else self._subject_of(span)
        if (column := column_of(subject)) is not None:
            negation, span.filters = negation_of(self.sentence, span, subject), column.name
            self.intent.where.append(
                Condition(column.name, "not missing" if negation else "missing")
            )
            use(span, subject, negation)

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
            goes_on = last is not None and self._continues(last, span, match.column)
            ordered = match.column.order and is_cue(lead, *COMPARISONS)
            negation = negation_of(self.sentence, lead if lead and ordered else span, subject)
            negated = bool(negation) or (negated and goes_on)
            span.filters = match.column.name
            if lead is not None and ordered and self._compare(span, match, lead, negated):
                use(span, lead, subject, negation)
                continue
            named.setdefault((match.column, negated), []).extend(match.values)
            if match.guessed:
                meant = f"{brief(match.column.name)} {quoted(match.values[0])}"
                self.intent.remarks.append(f"{quoted(span.text)} is read as {meant}.")
            joins = negated and is_cue(lead, "or")
            use(span, subject, negation, lead if joins or is_cue(lead, "only", "versus") else None)
            last = span
        for (column, negated), labels in named.items():
            several = len(set(labels)) > 1 and not negated
            if not (several and column.unfiltered.has_at_most(len(set(labels)))):
                self.intent.where.append(membership(column.name, labels, negated))
            if several:
                self.intent.compared.append(Field(column, lead="split"))

    def _continues(self, last: Span, span: Span, column: Column) -> bool:
        """Whether two values are of one list, which a "not" before the first governs whole."""
        links, earlier = [], self.before(span, across=True)
        while earlier is not None and earlier is not last:
            links.append(earlier)
            earlier = self.before(earlier, across=True)
        if last.filters == column.name:
            return all(one.is_cue("and", "within") for one in links)
        return len(links) == 1 and links[0].is_cue("and")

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
        return subject, lead

    def _compare(self, span: Span, match: Match, lead: Span, negated: bool) -> bool:
        """On ordered values: "since March", "at least Good"."""
        op = next((op for op in COMPARISONS if lead.is_cue(op)), None)
        if op is None or (lead.is_cue("within") and not is_cue(self.after(span), "to")):
            return False
        self.intent.where.append(
            Condition(match.column.name, OPPOSITE[op] if negated else op, match.values[0])
        )
        return True


def _breadth(match: Match) -> tuple[bool, int]:
    return not match.column.varies, match.column.sample_distinct
