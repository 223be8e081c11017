"""The columns that a question names, each with its aggregate and its part in the chart."""

from dataclasses import dataclass

from recommender.asking.intent import (
    Field,
    Intent,
    Sentence,
    column_of,
    is_cue,
    is_time,
    names_rows,
    time_of,
    use,
)
from recommender.asking.names import WHOLE, Match
from recommender.asking.spans import Means, Span
from recommender.asking.tokens import singular, words_in
from recommender.data.column import Column, Kind
from recommender.formatting import brief, quoted
from recommender.plotting.periods import period_count
from recommender.ranking.questions.base import MOST_BARS
from recommender.semantics.groupings import groups_well
from recommender.semantics.lexicon import has_word
from recommender.semantics.naming import is_money

AGGREGATES = ("mean", "median", "sum", "max", "min", "running_total", "change")
ROLES = ("x", "y", "colour", "size", "facet")
LEADS = ("split", "versus", "divided", "per", "by")
# Hours are compared as times of day once the data spans more days than this.
LONGEST_HOURLY = 7


@dataclass
class Pending:
    """What has been said of a column that is yet to be named."""

    aggregate: str = ""
    role: str = ""
    lead: str = ""
    counting: bool = False


class Fields:
    def __init__(self, sentence: Sentence, intent: Intent) -> None:
        self.sentence, self.intent = sentence, intent
        self.pending = Pending()
        self.last: Field | None = None

    def read(self) -> None:
        self._drop_modifiers()
        clause = 0
        for span in self.sentence:
            if span.clause != clause:
                self._settle(ending=True)
                clause = span.clause
            if span.means is Means.COLUMN:
                self._column(span)
            elif span.means is Means.CUE and not self._time(span):
                self._cue(span)
            elif span.means is Means.NOTHING and self.pending.counting:
                self._noun(span)
        self._settle(ending=True)

    def _drop_modifiers(self) -> None:
        """In "product category" and "type of cylinder", only one word names a column."""
        for span in self.sentence:
            following = self.sentence.after(span)
            column, other = column_of(span), column_of(following)
            if column is None:
                continue
            partial = span.columns[0].score < WHOLE
            if partial and self._introduces_a_filter(span):
                span.used = True
            elif partial and "weak" in span.cues:
                onward = self.sentence.after(following) if is_cue(following, "within") else None
                beside = column_of(self.sentence.before(span)) or column_of(onward)
                span.used = beside is not None and not any(m.column is beside for m in span.columns)
            elif other is not None and following is not None and not following.used:
                span.used = self._only_describes(span, column, other)
                if span.used and names_rows(column) and is_time(other):
                    self._count_unless_measured()

    def _count_unless_measured(self) -> None:
        """ "Books published per year" asks how many."""
        columns = filter(None, map(column_of, self.sentence))
        if not (self.intent.ranking or any(one.kind is Kind.NUMBER for one in columns)):
            self.intent.cues.add("counted")

    def _introduces_a_filter(self, span: Span) -> bool:
        """ "By city for customers who …" asks for no column "Customer type"."""
        sentence = self.sentence
        grouped = any(one.is_cue("by") for one in sentence.spans)
        framed = is_cue(sentence.before(span), "within") and is_cue(
            sentence.after(span), "which", "where"
        )
        return grouped and framed and singular(span.word) != span.word

    def _only_describes(self, span: Span, column: Column, following: Column) -> bool:
        if names_rows(column):
            return True
        if singular(span.word) != span.word and not column.continuous:
            return False
        if column.continuous:
            # "By sales channel", unlike "cheapest products".
            return is_cue(self.sentence.before(span), "by") and not following.continuous
        loose = span.columns[0].score < WHOLE or not column.has_at_most(MOST_BARS)
        return loose and not following.continuous

    # Cues.

    def _cue(self, span: Span) -> None:
        pending, following = self.pending, self.sentence.after(span)
        if role := self._role(span):
            self._place(span, role)
        elif span.is_cue("count", "distinct"):
            self._count(span)
        elif aggregate := next((one for one in AGGREGATES if span.is_cue(one)), ""):
            self._settle()
            pending.aggregate = aggregate
        elif lead := next((one for one in LEADS if span.is_cue(one)), ""):
            self._settle()
            again = pending.lead == "split" and lead in ("by", "per")
            pending.lead = pending.lead if again else lead
        elif span.is_cue("and") and self.last is not None and column_of(following):
            pending.lead = pending.lead or (self.last.lead if self.last.lead != "per" else "by")
            pending.aggregate = pending.aggregate or self.last.aggregate * (not self.last.lead)
        elif span.is_cue("rows") and pending.counting:
            self._noun(span)

    def _role(self, span: Span) -> str:
        following = self.sentence.after(span)
        if span.is_cue("several") and following is not None and following.under("chart"):
            plural = following.word.endswith("s")
            return "facet" * plural
        return next((role for role in ROLES if span.is_cue(role)), "")

    def _place(self, span: Span, role: str) -> None:
        """ "Price on the y axis" looks back; "y axis price" and "coloured by region" look on."""
        self._settle()
        lead, following = self.sentence.before(span), self.sentence.after(span)
        backward = is_cue(lead, "within", "to") or (lead is not None and lead.word == "as")
        last = self.last
        if last is not None and role == "facet":
            backward &= groups_well(last.column)
        if backward and last is not None and not is_cue(following, "by", "per"):
            last.role = role
        else:
            self.pending.role = role

    def _count(self, span: Span) -> None:
        earlier = column_of(self.sentence.before(span))
        if span.is_cue("distinct"):
            self.pending.aggregate = "distinct"
        elif earlier is not None and earlier.kind is Kind.NUMBER and _is_a_count(earlier):
            # "Bedroom count" is the column itself.
            return
        self.pending.counting = True

    def _noun(self, span: Span) -> None:
        """What is counted has no column, and so is the rows."""
        self.intent.cues.add("counted")
        self.intent.nouns.append(span)
        self.pending, self.last = Pending(), None

    def _settle(self, ending: bool = False) -> None:
        """What no column has followed belongs to the one before: "prix moyen par région"."""
        pending, last = self.pending, self.last
        if pending.counting:
            self.intent.cues.add("counted")
            self.last = None
        elif pending.aggregate and last and last.column.kind is Kind.NUMBER and not last.lead:
            last.aggregate = last.aggregate or pending.aggregate
        elif pending.aggregate:
            self.intent.aggregate = pending.aggregate
        pending.aggregate, pending.counting = "", False
        if ending:
            fits = last is not None and (pending.role != "facet" or groups_well(last.column))
            if pending.role and last is not None and fits and not last.role:
                last.role = pending.role
            elif pending.role == "facet":
                self.intent.cues.add("panels")
            self.pending, self.last = Pending(), None

    # Time.

    def _time(self, span: Span) -> bool:
        """A unit of time or a part of a date, as in "per month" and "by weekday"."""
        unit, part, intent = span.under("unit"), span.under("part"), self.intent
        if not (unit or part):
            return False
        named = [m.column for m in span.columns if is_time(m.column) or m.column.order]
        dates = [one.column for one in intent.fields if one.column.kind is Kind.TIME]
        column = next(iter([*named, *dates]), None) or time_of(intent.data)
        if column is None and intent.data.periods:
            intent.cues.add("over_time")
        elif column is None or column.kind is not Kind.TIME:
            return self._named_unit(span, column, unit or part)
        elif part := part or self._part(column, unit):
            self._settle()
            self._attach(intent.date_part(column, part))
        else:
            intent.unit = unit
            self.last = intent.add(Field(column, lead="by")) if named else None
            self.pending = Pending(self.pending.aggregate, counting=self.pending.counting)
        use(span)
        return True

    def _named_unit(self, span: Span, column: Column | None, unit: str) -> bool:
        """A table without dates may still have a column for that unit."""
        if column is not None and unit in map(singular, words_in(column.name)):
            span.columns = [Match(WHOLE, column)]
        if not span.columns:
            span.means = Means.NOTHING
            return True
        span.means = Means.COLUMN
        self._column(span)
        return True

    def _part(self, column: Column, unit: str) -> str:
        """A unit that colours the chart, or hours over many days, is a part of the date."""
        second = self.intent.unit or self.pending.role in ("colour", "facet")
        daily = unit == "hour" and period_count(column, "day") > LONGEST_HOURLY
        return unit if daily or (second and unit in ("year", "quarter", "month", "day")) else ""

    # Columns.

    def _column(self, span: Span) -> None:
        span.columns.sort(key=self._preference)
        match, pending, intent = span.columns[0], self.pending, self.intent
        column, plural = match.column, singular(span.word) != span.word
        use(span)
        if len(span.tokens) < len(words_in(column.name)) and plural and self._is_a_noun(column):
            span.columns = []
            if pending.counting or not pending.lead:
                self._noun(span)
            return
        if match.guessed and intent.field_of(column) is None:
            intent.remarks.append(f"{quoted(span.text)} is read as {brief(column.name)}.")
        if pending.aggregate and not (column.continuous or pending.lead or pending.counting):
            # "Total customers" counts them; "average city" asks for what cannot be.
            pending.counting = pending.aggregate == "sum" and plural
            pending.aggregate = "" if pending.counting else pending.aggregate
            intent.no_number = None if pending.counting else column
        if pending.counting and column.kind is Kind.NUMBER:
            pending.counting = False
            if not _is_a_count(column):
                pending.aggregate = pending.aggregate or "count"
        elif pending.counting:
            if names_rows(column) and not pending.aggregate:
                intent.cues.add("counted")
                intent.counted = column
                self.pending, self.last = Pending(), None
                return
            different = plural or pending.aggregate or not column.has_at_most(12)
            pending.aggregate, pending.counting = "distinct" * bool(different), False
            intent.cues |= set() if different else {"counted"}
        self._attach(column)

    def _is_a_noun(self, column: Column) -> bool:
        """ "Orders" are the rows, and not the column "Order date"."""
        if column.kind is Kind.TIME:
            return not self.pending.lead
        names = has_word(column.name, "identifier", "numbering", "node_name", "leading_code")
        return self.pending.counting and not names and not column.adds_across

    def _attach(self, column: Column) -> None:
        pending = self.pending
        combined = column.kind is Kind.NUMBER or pending.aggregate == "distinct"
        aggregate = pending.aggregate * (combined and not is_time(column))
        lead = "by" if pending.lead == "per" and column.kind is not Kind.NUMBER else pending.lead
        # In "panels of price against size for each city", the panels wait for the city.
        waits = pending.role == "facet" and not (groups_well(column) or pending.lead == "by")
        waits |= pending.role == "facet" and bool(aggregate or self._opens_a_pair(column))
        self.last = self.intent.add(Field(column, aggregate, pending.role * (not waits), lead))
        self.pending = Pending("" if aggregate else pending.aggregate, "facet" * waits)

    def _opens_a_pair(self, column: Column) -> bool:
        """Whether it is the second number of a pair, as after "weight by"."""
        first = self.last is not None and not self.last.lead and self.last.column.continuous
        return first and column.kind is Kind.NUMBER and not groups_well(column)

    def _preference(self, match: Match) -> tuple[bool, ...]:
        """Among columns that the words suit alike, those that suit their place in the question."""
        column, pending = match.column, self.pending
        others = (s for s in self.sentence.spans if s.means is Means.COLUMN and len(s.columns) == 1)
        number = column.kind is Kind.NUMBER
        if pending.counting:
            wanted = names_rows(column) or column.kind is Kind.IDENTIFIER
        elif pending.aggregate or pending.lead == "versus":
            wanted = number
        elif pending.lead or pending.role or self.intent.ranking:
            wanted = column.kind is Kind.CATEGORY
        else:
            wanted = number or names_rows(column)
        repeated = any(span.columns[0].column is column for span in others)
        again = self.intent.field_of(column) is not None and not repeated
        return not repeated, again, not wanted, column.kind is Kind.TIME, not column.chartable


def _is_a_count(column: Column) -> bool:
    """Whether "the number of" it is the column itself, as with bedrooms or passengers."""
    return column.whole and (groups_well(column) or not is_money(column))
