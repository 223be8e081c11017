"""From the words of a question to its `Intent`, and what was left over."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from recommender.asking.dates import COMPARISONS, Dates
from recommender.asking.fields import AGGREGATES, LEADS, ROLES, Fields
from recommender.asking.filters import Filters
from recommender.asking.intent import Intent, Sentence, column_of, is_cue, use
from recommender.asking.logic import unexpressed
from recommender.asking.spans import Cutter, Means, Span
from recommender.asking.tokens import singular, words_in
from recommender.data.column import Column
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.semantics.lexicon import has_word
from recommender.techniques import NAMES

LONGEST_QUESTION = 400
MOST_SEARCHES, MOST_BINS = 3, 100
# The cues that speak of the whole question, wherever they stand.
_FLAGS = {
    *("versus", "relation", "varies", "distribution", "over_time", "moves", "share", "rate"),
    *("which", "how_much", "ratio", "add", "instead", "remove", "swap", "log", "bins"),
}
_OFF = {"trend": "none", "reference": "none", "intervals": "false"}
_OF_FILTERS = (
    *COMPARISONS,
    "dated",
    "ordinal.",
    "contains",
    "missing",
    "previous",
    "or_",
    "times.",
)
_BEFORE_A_VERB = ("was", "were", "been", "who", "that")


@dataclass(frozen=True)
class Parsed:
    """`unused` are the runs of words that mean nothing here; `gaps` those that were needed."""

    intent: Intent
    sentence: Sentence
    unused: tuple[str, ...]
    gaps: dict[str, str]


def checked(text: object) -> str:
    if not isinstance(text, str):
        raise ChartfitError(f"A question is text, not {repr(text)[:80]}.")
    if len(text) > LONGEST_QUESTION:
        raise ChartfitError(
            f"A question may have {LONGEST_QUESTION} characters, and this one has {len(text):,}. "
            "Ask for one chart at a time."
        )
    return text.encode(errors="replace").decode()


def parse(
    data: Dataset,
    text: str,
    shown: Column | None = None,
    before: Sequence[Condition] = (),
    refines: bool = False,
) -> Parsed:
    """`shown` and `before` are the number and the filters of a chart that is being refined."""
    cutter = Cutter(data, text)
    parsed = _parse(cutter, Intent(data, refines=refines, shown=shown, before=before))
    searched = [cutter.values.search(run) for run in parsed.unused[:MOST_SEARCHES] if len(run) > 1]
    if not any(searched):
        return parsed
    return _parse(cutter, Intent(data, refines=refines, shown=shown, before=before))


def _parse(cutter: Cutter, intent: Intent) -> Parsed:
    sentence = Sentence(cutter.cut(), cutter.text)
    _set_aside_own_words(sentence, cutter.own_words)
    _set_aside_verbs(sentence)
    filters = Filters(sentence, intent)
    _bins(sentence, intent)
    _target(sentence, intent)
    filters.read_ranking()
    Dates(sentence, intent).read()
    filters.read()
    _whole_question(sentence, intent)
    Fields(sentence, intent).read()
    _ranking_or_extreme(intent)
    unused = tuple(sentence.between(run[0], run[-1]) for run in _runs(sentence, intent, cutter))
    gaps = [*_gaps(sentence, intent, cutter), *unexpressed(sentence, intent.refines)]
    return Parsed(intent, sentence, unused, dict(gaps))


def _set_aside_own_words(sentence: Sentence, own: set[str]) -> None:
    """The words of the file's name say what the rows are, unless a column is called just that."""
    for span in sentence:
        guessed = span.means is Means.VALUE and not span.values[0].column.unfiltered.varies
        lead = sentence.before(span)
        source = span.means is Means.COLUMN and lead is not None and lead.word == "from"
        named = (source or span.means is Means.VALUE) and singular(span.word) in own
        if guessed or (named and span.score < 1):
            span.means, span.cues = Means.CUE, frozenset({"rows"})


def _set_aside_verbs(sentence: Sentence) -> None:
    """In "were paid in cash", "paid" is no synonym for a column of pay."""
    for span in sentence:
        link = sentence.after(span)
        value = sentence.after(link) if is_cue(link, "within", "by", "where") else None
        guessed = span.means is Means.COLUMN and span.columns[0].guessed
        lead = sentence.before(span)
        verb = is_cue(lead, "denial") or (lead is not None and lead.word in _BEFORE_A_VERB)
        if guessed and verb and value is not None and value.means is Means.VALUE:
            span.means = Means.NOTHING


def _bins(sentence: Sentence, intent: Intent) -> None:
    """ "8 bins", "bins of 500"; and "500 intervals", which are far too many to be their number."""
    for span in sentence:
        if not span.is_cue("bins", "bin_width"):
            continue
        intent.cues.add("bins")
        following = sentence.after(span)
        following = sentence.after(following) if is_cue(following, "within", "==") else following
        for size in (following, sentence.before(span)):
            if size is not None and not size.used and (number := size.number) and number > 0:
                wide = span.is_cue("bin_width") or number > MOST_BINS or number % 1
                intent.bin_width = number if wide else math.nan
                intent.settings |= {} if wide else {"bins": int(number)}
                use(size)
                break


def _target(sentence: Sentence, intent: Intent) -> None:
    for span in sentence:
        link = sentence.after(span)
        size = sentence.after(link) if is_cue(link, "within", "==") else link
        if "target" not in span.cues:
            continue
        if span.means is Means.CUE and size is not None and (number := size.number) is not None:
            scale = sentence.after(size)
            times = scale.under("times") if scale else ""
            intent.settings["target"] = number * float(times or 1)
            use(span, size, scale if times else None)
        elif span.means is Means.CUE:
            span.means = Means.COLUMN if span.columns else Means.NOTHING


def _whole_question(sentence: Sentence, intent: Intent) -> None:
    named: list[tuple[bool, int, str]] = []
    for span in sentence:
        if span.means is not Means.CUE:
            continue
        # "And Asia" adds to a chart; "only Europe and Asia" does not.
        joins = span.is_cue("and") and span is not sentence.spans[0]
        intent.cues |= set() if joins else span.cues & _FLAGS
        if setting := span.under("set"):
            name, _, value = setting.partition(".")
            removed = is_cue(sentence.before(span), "remove")
            intent.settings[name] = _OFF.get(name, "") if removed else value
            use(sentence.before(span) if removed else None)
        if (technique := span.under("chart")) in NAMES:
            named.append(("weak" in span.cues or len(span.tokens) == 1, len(named), technique))
    intent.technique = min(named)[2] if named else ""


def _ranking_or_extreme(intent: Intent) -> None:
    """ "Highest price by region" is a maximum; "which region has the highest price" a ranking."""
    ranking, fields = intent.ranking, intent.fields
    if ranking is None or ranking.size or intent.says("which") or not fields:
        return
    number, *groups = fields
    plain = number.column.continuous and not (number.aggregate or number.column.adds_across)
    if plain and all(one.lead for one in groups):
        number.aggregate, intent.ranking = "min" if ranking.lowest else "max", None


def _is_left_over(sentence: Sentence, intent: Intent, span: Span) -> bool:
    # The words that "heavier than" is rewritten to have one place in the text.
    if any(one.used and one.tokens[0].start == span.tokens[0].start for one in sentence.spans):
        return False
    if span.means is not Means.CUE:
        return True
    # A part of a filter that found nothing to apply to would change the answer.
    if span.is_cue("not"):
        return not (span.is_cue("remove") and (intent.refines or sentence.after(span) is None))
    return all(cue.startswith(_OF_FILTERS) for cue in span.cues)


def _runs(sentence: Sentence, intent: Intent, cutter: Cutter) -> Iterator[list[Span]]:
    def key(span: Span) -> tuple[bool, int]:
        return _is_left_over(sentence, intent, span) and not _names_the_table(
            span, cutter
        ), span.clause

    for (left, _), run in groupby(sentence.spans, key):
        if left:
            yield list(run)


def _names_the_table(span: Span, cutter: Cutter) -> bool:
    word = singular(span.word)
    subjects = (c for c in cutter.columns.data.columns[:20] if has_word(c.name, "subject"))
    stated = (c.label(c.frequencies.values[0]) for c in subjects if c.present and not c.varies)
    return word in cutter.own_words or any(word in map(singular, words_in(s)) for s in stated)


def _gaps(sentence: Sentence, intent: Intent, cutter: Cutter) -> Iterator[tuple[str, str]]:
    """The unknown words that stand where a number, a grouping or a value is needed."""
    for run in _runs(sentence, intent, cutter):
        lead, following, text = sentence.before(run[0]), sentence.after(run[-1]), run[0]
        words = sentence.between(run[0], run[-1])
        while is_cue(lead, "within") and lead is not None and lead.word == "of":
            lead = sentence.before(lead)
        if any(span in intent.nouns or span.means is Means.NUMBER for span in run):
            continue
        if lead is not None and lead.used and lead.is_cue("not"):
            continue
        if is_cue(lead, "only", "not") or (is_cue(lead, "within") and text.text[:1].isupper()):
            yield "value", words
        elif lead is not None and lead.tokens[0].start == text.tokens[0].start:
            # "Longest", where no column is a length.
            yield "number", words
        elif column_of(following) is not None:
            continue
        elif is_cue(lead, *LEADS, *ROLES, "relation"):
            yield "group", words
        elif is_cue(lead, *AGGREGATES) or not _may_be_rows(run, intent):
            yield "number", words


def _may_be_rows(run: list[Span], intent: Intent) -> bool:
    """A plural may say what the rows are, where the question is one that counts them."""
    counts = intent.says("counted", "distribution", "share") or intent.technique or intent.ranking
    plural = any(singular(span.word) != span.word or has_word(span.word, "thing") for span in run)
    return bool(counts and plural) or intent.says("counted")
