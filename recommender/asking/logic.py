"""What a "not" applies to, and each "not", "or" and comparison that no filter expresses."""

from collections.abc import Iterator

from recommender.asking.intent import Sentence, column_of, is_cue, use
from recommender.asking.spans import Means, Span
from recommender.asking.tokens import singular

OPPOSITE = {">": "<=", ">=": "<", "<": ">=", "<=": ">"}
_LINKS = ("filler", "weak", "rows", "within", "==", "where", "which")


def negation_of(sentence: Sentence, span: Span, subject: Span | None = None) -> Span | None:
    """The "not" that governs a filter which starts at `span`, and whose column `subject` names.

    It reaches over a verb, as in "did not pay by card", and over what the rows are called, as in
    "exclude orders with a discount above 5"; but not in "excluding tax in 2024".
    """
    earlier, described, nouns = sentence.before(span), False, list[Span]()
    while earlier is not None and not earlier.filters:
        if earlier.is_cue("not"):
            use(*nouns)
            return None if earlier.used else earlier
        previous = sentence.before(earlier)
        unknown = earlier.means is Means.NOTHING
        verb = unknown and is_cue(previous, "denial")
        noun = described and (unknown or singular(earlier.word) != earlier.word)
        links = earlier.is_cue(*_LINKS) and not earlier.is_cue("and", "only")
        by_means = earlier.word == "by" and is_cue(sentence.before(previous), "denial")
        own = subject is not None and column_of(earlier) is column_of(subject)
        if not (verb or noun or links or by_means or own):
            return None
        described |= earlier.is_cue("where", "which")
        nouns += [earlier] * (noun and not unknown)
        earlier = previous
    return None


def unexpressed(sentence: Sentence, refines: bool) -> Iterator[tuple[str, str]]:
    """The words without which the chart would show other rows than were asked for."""
    for span in sentence:
        clause = [one for one in sentence.spans if one.clause == span.clause]
        earlier, later = clause[: clause.index(span)], clause[clause.index(span) + 1 :]
        left = next((one for one in reversed(earlier) if one.filters), None)
        right = next((one for one in later if one.filters), None)
        if span.is_cue("not"):
            following = sentence.after(span)
            removes = refines and span.is_cue("remove")
            of_the_chart = removes and is_cue(following, "facet", "colour", "log", "size")
            if (right is not None or is_cue(following, "highest", "lowest")) and not of_the_chart:
                yield "negation", sentence.between(span, later[-1])
            elif following is not None and column_of(following) is not None and not removes:
                yield "negation", sentence.between(span, following)
        elif span.is_cue(*OPPOSITE) and not span.is_cue("dated", "within"):
            if later and later[0].means is Means.NUMBER and not later[0].used:
                yield "comparison", sentence.between(span, later[0])
            elif later and later[0].is_cue("mean", "median") and not span.is_cue("by"):
                yield "relative", sentence.between(span, later[0])
        elif span.is_cue("top") and len(later) > 1 and later[1].is_cue("percent"):
            if later[0].number is not None:
                yield "relative", sentence.between(span, later[1])
        elif span.is_cue("or") and left is not None and right is not None:
            listed = left.filters == right.filters and left.means is right.means is Means.VALUE
            if not listed and earlier[-1].used:
                yield "or", span.text
