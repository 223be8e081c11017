"""What goes on the page: the answers to the table's questions, then what else stands out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from recommender.data.caveats import Caveat
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError, Interrupted
from recommender.pipeline.encoding import find_columns, resolve
from recommender.plotting import words
from recommender.progress import report
from recommender.ranking import questions
from recommender.ranking.candidates import Candidate, Candidates, candidates
from recommender.ranking.interest import UNKNOWN, Interest, columns_interest
from recommender.ranking.lookahead import decoding_ahead
from recommender.ranking.offers import Offer, Request
from recommender.ranking.questions import Asked
from recommender.ranking.questions.base import Answer, Subject
from recommender.ranking.scored import Scored
from recommender.ranking.search import Entry, Lead, Rivals, Search, measure
from recommender.ranking.weights import WEIGHTS
from recommender.semantics.meaning import frequency_column
from recommender.semantics.shapes import Shape
from recommender.techniques import all_techniques, get_technique

# A table of so few rows has no more than a few charts to give.
SHORT_TABLE, CHARTS_OF_A_SHORT_TABLE = 10, 3

# The charts from best to worst, those ruled out, and notes on the search.
Ranking = tuple[list[Scored], list[Scored], tuple[str, ...]]


def rank(request: Request, names: Sequence[str], top: int) -> Ranking:
    if names:
        return _for_columns(request, names, top)
    with decoding_ahead(request.data):
        return _for_dataset(request, top)


def _for_dataset(request: Request, top: int) -> Ranking:
    report(0, "Working out what the table is about")
    subjects = questions.subjects(request.data, request.about, request.size)
    answers = [*_answers(request, questions.ask(request.data, subjects))]
    report(0, "Looking for links between the columns")
    searched = replace(request, data=_rows_to_search(subjects[0]))
    found = candidates(searched.data)
    # Discoveries lead where the table has no questions of its own, or the user has a goal.
    tree, shape = request.data.tree, subjects[0].meaning.shape
    open_ended = shape is Shape.MEASUREMENTS or (tree is not None and not tree.incidental)
    follow = bool(answers) and not open_ended and not request.goal
    search = Search([*answers, *_discoveries(searched, found, follow)], request.goal, found.kin)
    short = follow and subjects[0].data.rows <= SHORT_TABLE
    search.run(min(top, CHARTS_OF_A_SHORT_TABLE) if short else top)
    charts, notes = search.recommended, list(found.notes)
    notes += map(Caveat, dict.fromkeys(filter(None, (c.interest.omission for c in charts))))
    if not charts and not search.rejected:
        notes.append(
            "There is nothing to chart unasked: every column is an identifier, free text, empty or "
            "always the same. Choose columns yourself, or change a column's kind."
        )
    elif not found.linked and not follow and _links_were_sought(searched.data, found):
        notes.append("Nothing stands out between the columns beyond what chance could give.")
    if request.goal and charts and not any(request.goal in _served(chart) for chart in charts):
        notes.append(
            Caveat(
                f"No chart of this data shows “{request.goal.label}”; these are the best others."
            )
        )
    return _never_empty(charts, search.rejected, notes)


def _served(chart: Scored) -> tuple[object, ...]:
    return chart.tuned.technique.serves(chart.tuned.view)


def _answers(request: Request, asked: Sequence[Asked]) -> Iterator[Rivals]:
    for one in asked:
        own = replace(request, data=one.data.where(*one.answer.where))
        if offers := tuple(_offers(own, one.answer, Interest(one.interest, question=one.name))):
            yield Rivals(offers)


def _offers(request: Request, answer: Answer | None, interest: Interest) -> Iterator[Offer]:
    """The answer and its simpler forms, but for those whose columns do not suit the chart."""
    while answer is not None:
        technique, spec = get_technique(answer.technique), answer.spec(request.size)
        try:
            encoding = resolve(technique, request.data, spec)
            own = replace(interest, omission=answer.omission)
            yield request.offer(technique, encoding, own, spec.settings)
        except Interrupted:
            raise
        except ChartfitError:
            pass
        answer = answer.simpler


def _rows_to_search(subject: Subject) -> Dataset:
    """The entities of a panel are compared at one time: its rows of all years are no cases."""
    single = len(subject.meaning.keys) == 1 and subject.main and not subject.data.periods
    return (
        subject.data.where(*subject.latest(subject.main))
        if single and subject.main
        else subject.data
    )


def _discoveries(request: Request, found: Candidates, follow: bool) -> Iterator[Entry]:
    """After the questions, only what reveals something is worth a place."""
    shown = WEIGHTS["after_questions"] if follow else 1.0
    idle = WEIGHTS["idle_after_questions"] if follow else 1.0
    for offer in request.proposed(found, shown):
        yield Rivals((offer,))
    for candidate in found.sets:
        link, value = candidate.interest.relation, candidate.interest.value
        share = shown if link is not None and link.real and link.trivial is None else idle
        yield Lead(
            request, replace(candidate, interest=replace(candidate.interest, value=share * value))
        )


def _never_empty(good: list[Scored], rejected: list[Scored], notes: list[str]) -> Ranking:
    """If nothing is readable, the least bad chart is still the answer, with its honest verdict."""
    rejected = sorted(rejected, key=lambda chart: -chart.score)
    if rejected and not good:
        good, rejected = rejected[:1], rejected[1:]
        notes.insert(0, Caveat("No chart is fully readable at this size. This one comes closest."))
    return good, rejected, tuple(notes)


def _links_were_sought(data: Dataset, found: Candidates) -> bool:
    """Whether it is a table of cases, in which finding no link is news."""
    pairs = any(len(candidate.columns) > 1 for candidate in found.sets)
    return pairs and data.rows >= 10 and not (data.tree or data.periods or frequency_column(data))


def _for_columns(request: Request, names: Sequence[str], top: int) -> Ranking:
    """Every technique that takes exactly these columns, the conventional one first."""
    columns = find_columns(request.data, names)
    interest = columns_interest(request.data, columns)
    # The user's choice is interest enough.
    chosen = Candidate(columns, replace(interest, value=max(interest.value, UNKNOWN)))
    offers, outcomes = list(request.suit(chosen, all_techniques())), []
    for suitable in (True, False):
        for done, offer in enumerate(o for o in offers if (o.ceiling > 0) == suitable):
            report(done / len(offers), f"Measuring: {offer.technique.label}")
            outcomes.append(measure(offer, request.goal, keep_columns=True))
        charts = [chart for chart in outcomes if isinstance(chart, Scored)]
        if good := [chart for chart in charts if chart.tuned.verdict == "good"]:
            break
    if not charts:
        listed = words.listing([f"{column.name!r} ({column.kind})" for column in columns], 8)
        refusals = [outcome for outcome in outcomes if isinstance(outcome, ChartfitError)]
        raise next(iter(refusals), ChartfitError(f"No chart shows {listed}. Choose fewer columns."))
    good.sort(key=lambda chart: (-chart.score, -chart.tuned.technique.familiarity))
    unreadable = [chart for chart in charts if chart.tuned.verdict != "good"]
    return _never_empty(good[:top], unreadable, [])
