"""What a question asks for, before anything that it leaves open is decided."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from recommender.asking.spans import Means, Span
from recommender.data.column import Column, Kind
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.data.formulas import column_reference
from recommender.semantics.grain import clock_of
from recommender.semantics.lexicon import has_word, words_of
from recommender.semantics.meaning import is_sequence
from recommender.semantics.shapes import meaning_of

# A column names the rows if at least this share of them bring a new value.
NAMING_SHARE, FEWEST_NAMED = 0.5, 12
_ARTICLES = ("the", "a", "an", "its", "their")
# In place of a column's name, it stands for the filters on all columns.
EVERY_FILTER = None


@dataclass(eq=False)
class Field:
    """A column with what was said of it. `lead` is the cue before it, such as "by" or "versus"."""

    column: Column
    aggregate: str = ""
    role: str = ""
    lead: str = ""


@dataclass
class Ranking:
    """The highest or lowest `size` values; without a size, all of them in order."""

    lowest: bool
    size: int | None = None
    # The name of the column whose values are ranked, if that is settled.
    of: str = ""


@dataclass
class Intent:
    """`cues` are those that speak of the whole question. `aggregate` was given without a column.

    `periods` are the columns of a wide table that a date has picked. `cleared` names the columns
    whose filters are to go.
    """

    data: Dataset
    fields: list[Field] = field(default_factory=list)
    cues: set[str] = field(default_factory=set)
    technique: str = ""
    # Whether the technique is only that of the chart being refined.
    inherited: bool = False
    aggregate: str = ""
    unit: str = ""
    # The unit of the periods that were set against each other: "2023 vs 2024".
    compared_unit: str = ""
    ranking: Ranking | None = None
    where: list[Condition] = field(default_factory=list)
    cleared: list[str | None] = field(default_factory=list)
    periods: list[Column] = field(default_factory=list)
    derive: dict[str, str] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    bin_width: float = math.nan
    # Columns of which several values were named, and those that were named only to filter by.
    compared: list[Field] = field(default_factory=list)
    filtered: list[Column] = field(default_factory=list)
    # The words for what is counted, and the column that names those things.
    nouns: list[Span] = field(default_factory=list)
    counted: Column | None = None
    # A column of labels that an aggregate was asked of.
    no_number: Column | None = None
    # Whether a chart is being refined, and its number and filters.
    refines: bool = False
    shown: Column | None = None
    before: Sequence[Condition] = ()
    # What was guessed, in sentences.
    remarks: list[str] = field(default_factory=list)

    def says(self, *cues: str) -> bool:
        return not self.cues.isdisjoint(cues)

    def field_of(self, column: Column) -> Field | None:
        return next((one for one in self.fields if one.column.name == column.name), None)

    def date_part(self, column: Column, part: str) -> Column:
        """A new column for the year, weekday or other part of these dates."""
        taken = {one.name for one in self.data.columns if one.name not in self.data.derived}
        name = part if part not in taken else f"{part} of {column.name}"
        self.derive[name] = f"{part}({column_reference(column.name)})"
        self.data = self.data.derive(**{name: self.derive[name]})
        return self.data.column(name)

    def add(self, new: Field) -> Field:
        """A column that is named twice is one field, with all that was said of it."""
        if (old := self.field_of(new.column)) is None:
            self.fields.append(new)
            return new
        old.aggregate, old.role = new.aggregate or old.aggregate, new.role or old.role
        return old

    def add_columns(self, columns: Sequence[Column]) -> list[Field]:
        """A field for each of these columns, which may be thousands."""
        known = {one.column.name: one for one in reversed(self.fields)}
        new = {c.name: Field(c) for c in columns if c.name not in known}
        self.fields += new.values()
        return [known.get(column.name) or new[column.name] for column in columns]


class Sentence:
    """The spans of a question, with ways to look at their neighbours."""

    def __init__(self, spans: Sequence[Span], text: str) -> None:
        self.spans, self.text = list(spans), text

    def __iter__(self) -> Iterator[Span]:
        """The spans that nothing has used when their turn comes."""
        return (span for span in self.spans if not span.used)

    def _neighbour(self, span: Span | None, step: int, across: bool) -> Span | None:
        if span is None:
            return None
        at = self.spans.index(span) + step
        while 0 <= at < len(self.spans) and (across or self.spans[at].clause == span.clause):
            if not (self.spans[at].means is Means.CUE and self.spans[at].word in _ARTICLES):
                return self.spans[at]
            at += step
        return None

    def before(self, span: Span | None, across: bool = False) -> Span | None:
        """The span before it, articles aside; only in the same clause, unless `across`."""
        return self._neighbour(span, -1, across)

    def after(self, span: Span | None, across: bool = False) -> Span | None:
        return self._neighbour(span, 1, across)

    def between(self, first: Span, last: Span) -> str:
        return self.text[first.tokens[0].start : last.tokens[-1].end]


def is_cue(span: Span | None, *cues: str) -> bool:
    return span is not None and span.is_cue(*cues)


def column_of(span: Span | None) -> Column | None:
    return span.columns[0].column if span is not None and span.means is Means.COLUMN else None


def use(*spans: Span | None) -> None:
    for span in filter(None, spans):
        span.used = True


def membership(name: str, values: Sequence[Any], negated: bool = False) -> Condition:
    if len(once := tuple(dict.fromkeys(values))) == 1:
        return Condition(name, "!=" if negated else "==", once[0])
    return Condition(name, "not in" if negated else "in", once)


def is_time(column: Column) -> bool:
    """Dates, or a number such as a year that runs as time does."""
    if column.kind is not Kind.NUMBER:
        return column.kind is Kind.TIME
    words = words_of(column.name)
    return bool(words) and has_word(words[-1], "calendar") and is_sequence(column)


def time_of(data: Dataset) -> Column | None:
    """The column that "over time" means."""
    clock = clock_of(data)
    if clock is not None and is_time(clock):
        return clock
    timed = [column for column in data.columns if is_time(column)]
    steps = [c for c in data.columns if c.order and has_word(c.name, "calendar")]
    timed.sort(key=lambda column: not has_word(column.name, "year"))
    return next(iter([*timed, *steps]), None) or meaning_of(data).clock


def names_rows(column: Column) -> bool:
    """Whether its values are the names of the rows themselves, and no groups of them."""
    own = column.unfiltered
    if own.continuous or own.sample_distinct < max(FEWEST_NAMED, NAMING_SHARE * len(own.sample)):
        return own.kind is Kind.IDENTIFIER and own.distinct == own.present
    return own.distinct >= NAMING_SHARE * own.present
