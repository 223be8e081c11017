"""Cuts a question into the stretches that each mean one thing: a column, a value or a cue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from recommender.asking import names, values
from recommender.asking.names import Match
from recommender.asking.tokens import Sort, Token, singular, tokens_of, words_in
from recommender.asking.vocabulary import (
    FILLER,
    LONGEST_CUE,
    WEAK,
    is_known,
    rewrites,
    vocabulary_for,
)
from recommender.data.dataset import Dataset

LONGEST_SPAN, LONGEST_PART = 40, 8
CUE, WEAK_CUE, PLAIN_NUMBER, DOUBTFUL = 0.9, 0.45, 0.6, 0.3
# Each further word in a span earns this, so that "over time" beats "over" and a column "Time".
JOINED = 0.15
# Matches within this of the best one are its rivals.
TIE = 0.045
# Cues that may also be a part of a column's name, as "rate" and "month" often are.
_YIELDING = (WEAK, "rows", "country", "place", "rate", "ratio", "chart.scatter", "times.", "bins")


class Means(Enum):
    COLUMN = auto()
    VALUE = auto()
    CUE = auto()
    NUMBER = auto()
    DATE = auto()
    NOTHING = auto()


@dataclass(eq=False)
class Span:
    """`means` is the likeliest reading; the others are kept, for its neighbours to overrule it."""

    tokens: Sequence[Token]
    text: str
    means: Means = Means.NOTHING
    score: float = 0.0
    cues: frozenset[str] = frozenset()
    columns: list[Match] = field(default_factory=list)
    values: list[Match] = field(default_factory=list)
    # Whether some part of the reading rests on it.
    used: bool = False
    # The name of the column, if this is the value or the number of a filter on it.
    filters: str = ""

    @property
    def word(self) -> str:
        return " ".join(token.word for token in self.tokens)

    @property
    def clause(self) -> int:
        return self.tokens[0].clause

    @property
    def number(self) -> float | None:
        if len(self.tokens) == 1 and self.tokens[0].sort is Sort.NUMBER:
            return float(self.word) if len(self.word) < 30 else None
        return float(spelt) if self.means is Means.CUE and (spelt := self.under("number")) else None

    def is_cue(self, *cues: str) -> bool:
        return self.means is Means.CUE and not self.cues.isdisjoint(cues)

    def under(self, family: str) -> str:
        """Of a cue such as "unit.month", the part after its family."""
        own = (cue.partition(".")[2] for cue in sorted(self.cues) if cue.startswith(family + "."))
        return next(own, "")


def _best(matches: Sequence[Match]) -> list[Match]:
    ranked = sorted(matches, key=lambda match: -match.score)
    once = {(match.column.name, match.values): match for match in reversed(ranked)}
    tied = (match for match in ranked if match.score >= ranked[0].score - TIE)
    return [match for match in tied if match == once[match.column.name, match.values]]


class Cutter:
    """Finds the cut of one question whose spans score highest together."""

    def __init__(self, data: Dataset, text: str) -> None:
        self.text, self.columns, self.values = text, names.Finder(data), values.Finder(data)
        self.own_words = {singular(word) for word in words_in(data.name.rpartition(".")[0])}
        tokens = list(tokens_of(text))
        self.vocabulary = vocabulary_for(tokens, self.columns.names.holding)
        self.tokens = [*map(self._corrected, self._rewritten(tokens))]

    def _is_named(self, word: str) -> bool:
        return singular(word) in self.columns.names.holding or bool(self.values.whole([word], ""))

    def _rewritten(self, tokens: Sequence[Token]) -> Iterator[Token]:
        at = 0
        while at < len(tokens):
            for end in range(min(at + 3, len(tokens)), at, -1):
                meant = rewrites().get(tuple(token.word for token in tokens[at:end]))
                if meant and not any(self._is_named(token.word) for token in tokens[at:end]):
                    yield from (tokens[at]._replace(word=w, end=tokens[end - 1].end) for w in meant)
                    break
            else:
                yield tokens[at]
            at = end

    def _corrected(self, token: Token) -> Token:
        """A slip in a cue, unless the word may mean something in this table."""
        word = token.word
        if token.sort is not Sort.WORD or token.quoted or is_known(word):
            return token
        if self.vocabulary.cues_of((word,)) or self.columns.alike(word) or self._is_named(word):
            return token
        return token._replace(word=self.vocabulary.corrected(word) or word)

    def cut(self) -> list[Span]:
        count = len(self.tokens)
        best: list[tuple[float, list[Span]]] = [(0.0, [])] * (count + 1)
        for start in reversed(range(count)):
            options = []
            for end in range(start + 1, min(start + LONGEST_SPAN, count) + 1):
                span = self._span(self.tokens[start:end])
                if span.means is not Means.NOTHING or end == start + 1:
                    total = span.score * (end - start) + JOINED * (end - start - 1) + best[end][0]
                    options.append((total, [span, *best[end][1]]))
            best[start] = max(options, key=lambda option: option[0])
        return best[0][1]

    def _span(self, tokens: Sequence[Token]) -> Span:
        span = Span(tokens, self.text[tokens[0].start : tokens[-1].end])
        words = [token.word for token in tokens if token.sort is not Sort.SIGN]
        unbroken = tokens[0].clause == tokens[-1].clause
        if unbroken and len(tokens) <= LONGEST_CUE:
            span.cues = self.vocabulary.cues_of(tuple(token.word for token in tokens))
        if Sort.SIGN not in (tokens[0].sort, tokens[-1].sort):
            around = self.text[max(tokens[0].start - 2, 0) : tokens[-1].end + 4]
            span.columns = self.columns.whole(words, around)
            span.values = self.values.whole(words, around)
            if unbroken and len(words) <= LONGEST_PART and not span.columns:
                self._guess(span, words)
        span.score, span.means = max(self._readings(span), key=lambda reading: reading[0])
        return span

    def _guess(self, span: Span, words: Sequence[str]) -> None:
        def is_filler(word: str) -> bool:
            cues = self.vocabulary.cues_of((word,))
            return not cues.isdisjoint({FILLER, "by", "versus"}) and WEAK not in cues

        if self._is_a_code(span) and not span.values:
            span.values = self.values.alike(words)
        if is_filler(words[0]) or is_filler(words[-1]) or all(map(str.isdigit, words)):
            return
        found = self.columns.partly(words)
        # "Years of experience" for "Experience (years)".
        if (telling := [word for word in words if word not in ("of", "the")]) != words:
            found += self.columns.partly(telling)
        if not found and len(words) == 1:
            found = self.columns.by_content(words[0], span.cues)
        span.columns = _best(found)
        if not (span.values or span.cues) and singular(words[0]) not in self.own_words:
            span.values = self.values.alike(words)

    def _readings(self, span: Span) -> Iterator[tuple[float, Means]]:
        first, single = span.tokens[0], len(span.tokens) == 1
        quoted = all(token.quoted for token in span.tokens)
        yield 0.0, Means.NOTHING
        if span.columns:
            # A column "A" must not take every article.
            article = FILLER in span.cues and span.text.islower() and WEAK not in span.cues
            yield DOUBTFUL if article and not quoted else span.columns[0].score, Means.COLUMN
        if span.values:
            yield DOUBTFUL if self._is_doubtful(span, quoted) else span.values[0].score, Means.VALUE
        if span.cues and not quoted and not (span.values and self._is_a_code(span)):
            yields = single and any(cue.startswith(_YIELDING) for cue in span.cues)
            firm = not span.cues.isdisjoint({"where", "count"}) or span.under("unit")
            yield WEAK_CUE if yields and not firm else CUE, Means.CUE
        if single and first.sort in (Sort.NUMBER, Sort.DATE):
            yield PLAIN_NUMBER, Means[first.sort.name]

    def _is_a_code(self, span: Span) -> bool:
        """ "US" and "IN" are no pronoun and no preposition."""
        return span.text.isupper() and not self.text.isupper() and len(span.text) > 1

    def _is_doubtful(self, span: Span, quoted: bool) -> bool:
        """Whether the words are more likely meant in their everyday sense than as that value."""
        if quoted or self._is_a_code(span):
            return False
        if all(self.vocabulary.cues_of((t.word,)) or t.sort is Sort.NUMBER for t in span.tokens):
            return bool(span.cues) or len(span.tokens) == 1 or span.text.islower()
        return False
