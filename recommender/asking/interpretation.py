"""How a question was read, as its user is told."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from recommender.asking.parsing import LONGEST_QUESTION, Parsed
from recommender.asking.spans import Means, Span
from recommender.formatting import brief, listing, quoted
from recommender.ranking.result import Result

MOST_ALTERNATIVES = 3


@dataclass(frozen=True)
class Alternative:
    """Another `meaning` that some `words` may have, and the `question` that asks for it."""

    words: str
    meaning: str
    question: str


@dataclass(frozen=True)
class Interpretation:
    """`refusal` says why there is no answer, and `suggestions` are then questions that have one.

    `remarks` are the guesses that were made, and `unused` the words that had no effect.
    """

    text: str
    refusal: str = ""
    remarks: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    suggestions: tuple[str, ...] = ()

    @property
    def sentences(self) -> tuple[str, ...]:
        """All of it in plain text."""
        said = [self.refusal, *self.remarks]
        if self.unused and not self.refusal:
            said.append(f"Not used: {listing([*map(quoted, self.unused)], 8)}.")
        said += [f"{quoted(one.words)} may also mean {one.meaning}." for one in self.alternatives]
        if self.suggestions:
            said.append(f"Try: {'; '.join(self.suggestions)}.")
        return tuple(filter(None, said))


@dataclass(frozen=True, kw_only=True)
class AskResult(Result):
    """The answer first, then other charts that may serve. None if the question was not read."""

    interpretation: Interpretation

    def to_dict(self) -> dict[str, Any]:
        written = {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in asdict(self.interpretation).items()
        }
        return super().to_dict() | {"interpretation": written}


def alternatives(parsed: Parsed) -> tuple[Alternative, ...]:
    found = (one for span in parsed.sentence.spans if span.used for one in _rivals(parsed, span))
    fitting = [one for one in found if len(one.question) <= LONGEST_QUESTION]
    return tuple(dict.fromkeys(fitting))[:MOST_ALTERNATIVES]


def _rivals(parsed: Parsed, span: Span) -> Iterator[Alternative]:
    text, counted = parsed.sentence.text, parsed.intent.counted
    before, after = text[: span.tokens[0].start], text[span.tokens[-1].end :]
    if span.tokens[0].quoted:
        before, after = before[:-1], after[1:]

    def reworded(meaning: str, words: str) -> Alternative:
        return Alternative(span.text, meaning, f"{before}{words}{after}")

    if span.means is Means.COLUMN and span.columns:
        column = span.columns[0].column
        if column is counted and column.distinct < column.present:
            name = brief(column.name)
            yield reworded(f"the different values of {name}", f"distinct “{column.name}”")
        elif column is not counted:
            others = [m.column for m in span.columns[1:] if not parsed.intent.field_of(m.column)]
            others = [c for c in others if c.continuous == column.continuous]
            yield from (reworded(brief(other.name), f"“{other.name}”") for other in others)
    elif span.means is Means.VALUE:
        for match in span.values[1:]:
            name, label = match.column.name, match.values[0]
            yield reworded(f"{brief(name)} {quoted(label)}", f"“{name}” = “{label}”")
