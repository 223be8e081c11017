"""Filling the page: always take up what could still score highest, and measure only that."""

import heapq
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError, Interrupted
from recommender.pipeline.chart import Chart
from recommender.pipeline.encoding import find_columns
from recommender.pipeline.tuning import tune
from recommender.plotting import words
from recommender.progress import report
from recommender.ranking import scores
from recommender.ranking.candidates import Candidate, Candidates, candidates
from recommender.ranking.interest import UNKNOWN, columns_interest
from recommender.ranking.offers import Offer, Request
from recommender.ranking.scored import Scored
from recommender.ranking.variety import Page
from recommender.semantics.meaning import frequency_column
from recommender.techniques import all_techniques
from recommender.techniques.view import Goal

# Charts that score under this share of the best are padding, and are left off the page.
PADDING = 0.17
# On a table this long a measurement is dear, so a technique is given up after two rejections.
LONG_TABLE, MOST_REJECTIONS = 50_000, 2

# The charts from best to worst, those ruled out, and notes on the search.
Ranking = tuple[list[Scored], list[Scored], tuple[str, ...]]
Entry = Candidate | Offer | Scored


def _measure(offer: Offer, goal: Goal | None) -> Scored | ChartfitError:
    """The measured chart, or the refusal of a technique that these values do not suit after all."""
    try:
        return Scored(tune(Chart(offer.technique, offer.view), True), offer.interest, goal)
    except Interrupted:
        raise
    except ChartfitError as refusal:
        return refusal


class Search:
    """A best-first search. An entry's bound only falls as it is suited, measured and compared."""

    def __init__(self, request: Request, found: Candidates) -> None:
        self.request, self.page, self._kin = request, Page(), found.kin
        self.recommended: list[Scored] = []
        self.rejected: list[Scored] = []
        self._rejections: Counter[str] = Counter()
        self._queue: list[tuple[float, int, int, Entry]] = []
        self._arrivals = count()
        entries: list[Entry] = [*request.proposed(found), *found.sets]
        for entry in entries:
            self._push(entry)

    def _subject(self, entry: Entry) -> tuple[str | None, frozenset[str]]:
        """The technique, if known, and the columns that the chart is about; colour is not one."""
        if isinstance(entry, Candidate):
            technique, names = None, [column.name for column in entry.columns]
        elif isinstance(entry, Offer):
            technique, names = entry.technique.name, list(entry.view.names)
        else:
            technique, names = entry.tuned.technique.name, list(entry.tuned.view.names)
        colour = entry.interest.third.name if entry.interest.third else None
        return technique, frozenset(self._kin.get(n, n) for n in names if n != colour)

    def _bound(self, entry: Entry) -> float:
        if isinstance(entry, Candidate):
            best = scores.score({"interest": entry.interest.value})
        else:
            best = entry.ceiling if isinstance(entry, Offer) else entry.score
        return best * self.page.variety(*self._subject(entry))

    def _push(self, entry: Entry) -> None:
        if (bound := self._bound(entry)) > 0:
            # Among equals the furthest along goes first, or all would be measured to pick one.
            stage = (Scored, Offer, Candidate).index(type(entry))
            heapq.heappush(self._queue, (-bound, stage, next(self._arrivals), entry))

    def _try(self, offer: Offer) -> None:
        name = offer.technique.name
        if self.request.data.rows > LONG_TABLE and self._rejections[name] >= MOST_REJECTIONS:
            return
        chart = _measure(offer, self.request.goal)
        if isinstance(chart, ChartfitError):
            return
        if chart.tuned.verdict == "good":
            self._push(chart)
            return
        if not self._rejections[name]:
            self.rejected.append(chart)
        self._rejections[name] += 1

    def run(self, top: int) -> None:
        screened = [technique for technique in all_techniques() if technique.takes_screened]
        while self._queue and len(self.recommended) < top:
            stored, _, _, entry = heapq.heappop(self._queue)
            if self.recommended and -stored < PADDING * self.recommended[0].score:
                return
            if self._bound(entry) < -stored:
                self._push(entry)
            elif isinstance(entry, Candidate):
                for offer in self.request.suit(entry, screened):
                    self._push(offer)
            elif isinstance(entry, Offer):
                report(len(self.recommended) / top, f"Measuring: {entry.technique.label}")
                self._try(entry)
            else:
                name, subject = entry.tuned.technique.name, self._subject(entry)[1]
                variety = self.page.variety(name, subject)
                self.recommended.append(Scored(entry.tuned, entry.interest, entry.goal, variety))
                self.page.add(name, subject)


def _never_empty(good: list[Scored], rejected: list[Scored], notes: list[str]) -> Ranking:
    """If nothing is readable, the least bad chart is still the answer, with its honest verdict."""
    rejected = sorted(rejected, key=lambda chart: -chart.score)
    if rejected and not good:
        good, rejected = rejected[:1], rejected[1:]
        notes.insert(0, "No chart is fully readable at this size. This one comes closest.")
    return good, rejected, tuple(notes)


def _links_were_sought(data: Dataset, found: Candidates) -> bool:
    """Whether it is a table of cases, in which finding no link is news."""
    pairs = any(len(candidate.columns) > 1 for candidate in found.sets)
    return pairs and data.rows >= 10 and not (data.tree or data.periods or frequency_column(data))


def _for_dataset(request: Request, top: int) -> Ranking:
    report(0, "Looking for links between the columns")
    data, found = request.data, candidates(request.data)
    search, notes = Search(request, found), list(found.notes)
    search.run(top)
    charts = search.recommended
    if not charts and not search.rejected:
        notes.append(
            "There is nothing to chart unasked: every column is an identifier, free text, empty or "
            "always the same. Choose columns yourself, or change a column's kind."
        )
    elif not found.linked and _links_were_sought(data, found):
        notes.append("Nothing stands out between the columns beyond what chance could give.")
    if request.goal and charts and all(c.score_parts["goal"] == scores.OTHER_GOAL for c in charts):
        notes.append(
            f"No chart of this data shows “{request.goal.label}”; these are the best others."
        )
    return _never_empty(charts, search.rejected, notes)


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
            outcomes.append(_measure(offer, request.goal))
        charts = [chart for chart in outcomes if isinstance(chart, Scored)]
        if good := [chart for chart in charts if chart.tuned.verdict == "good"]:
            break
    if not charts:
        listed = words.listing([f"{column.name!r} ({column.kind})" for column in columns], 8)
        refusals = [outcome for outcome in outcomes if isinstance(outcome, ChartfitError)]
        raise next(iter(refusals), ChartfitError(f"No chart shows {listed}. Choose fewer columns."))
    good.sort(key=lambda chart: (-chart.score, -chart.tuned.technique.familiarity))
    return _never_empty(
        good[:top], [chart for chart in charts if chart.tuned.verdict != "good"], []
    )


def rank(request: Request, names: Sequence[str], top: int) -> Ranking:
    return _for_columns(request, names, top) if names else _for_dataset(request, top)
