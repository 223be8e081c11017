"""Filling the page: always take up what could still score highest, and measure only that."""

import heapq
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import count

from recommender.errors import ChartfitError, Interrupted
from recommender.pipeline.chart import Chart
from recommender.pipeline.tuning import tune
from recommender.progress import report
from recommender.ranking import scores
from recommender.ranking.candidates import Candidate
from recommender.ranking.checks import repaired
from recommender.ranking.interest import Interest
from recommender.ranking.offers import Offer, Request
from recommender.ranking.scored import Scored
from recommender.ranking.variety import Page
from recommender.ranking.weights import WEIGHTS
from recommender.techniques import offering_techniques
from recommender.techniques.view import Goal

# On a table this long a measurement is dear, so a technique is given up after two rejections.
LONG_TABLE, MOST_REJECTIONS = 50_000, 2


@dataclass(frozen=True)
class Lead:
    """Columns worth charting, for which no technique has been chosen yet."""

    request: Request
    candidate: Candidate

    @property
    def interest(self) -> Interest:
        return self.candidate.interest


@dataclass(frozen=True)
class Rivals:
    """Charts of the same columns, the most promising first. Only the best reaches the page."""

    offers: tuple[Offer, ...]

    @property
    def interest(self) -> Interest:
        return self.offers[0].interest


Entry = Lead | Rivals | Scored


def measure(offer: Offer, goal: Goal | None, keep_columns: bool = False) -> Scored | ChartfitError:
    """The chart, measured and repaired; or its refusal, if the values do not suit it."""
    try:
        tuned = tune(Chart(offer.technique, offer.view), True)
        tuned = repaired(tuned, keep_columns) if tuned.verdict == "good" else tuned
    except Interrupted:
        raise
    except ChartfitError as refusal:
        return refusal
    return Scored(tuned, offer.interest, goal)


class Search:
    """A best-first search. An entry's bound only falls as it is suited, measured and compared."""

    def __init__(self, entries: Iterable[Entry], goal: Goal | None, kin: Mapping[str, str]) -> None:
        self.recommended: list[Scored] = []
        self.rejected: list[Scored] = []
        self._goal, self._kin, self._page = goal, kin, Page()
        self._rejections: Counter[str] = Counter()
        self._queue: list[tuple[float, int, int, Entry]] = []
        self._arrivals = count()
        for entry in entries:
            self._push(entry)

    def _subject(self, entry: Entry) -> frozenset[str]:
        """The columns that the chart is about; colour is not one."""
        if isinstance(entry, Lead):
            names = tuple(column.name for column in entry.candidate.columns)
        else:
            names = (entry.offers[0] if isinstance(entry, Rivals) else entry.tuned).view.names
        colour = entry.interest.third.name if entry.interest.third else None
        return frozenset(self._kin.get(name, name) for name in names if name != colour)

    def _variety(self, entry: Entry) -> float:
        """Answers to different questions differ enough, unless they are the very same chart."""
        technique = entry.tuned.technique.name if isinstance(entry, Scored) else None
        if not entry.interest.question:
            return self._page.variety(technique, self._subject(entry))
        shown = (chart.tuned.chart.spec for chart in self.recommended)
        return float(not isinstance(entry, Scored) or entry.tuned.chart.spec not in shown)

    def _bound(self, entry: Entry) -> float:
        if isinstance(entry, Lead):
            best = scores.score({"interest": entry.interest.value})
        elif isinstance(entry, Rivals):
            # An answer's simpler form may be the more familiar chart, and so score higher.
            best = max(offer.ceiling for offer in entry.offers)
        else:
            best = entry.score
        return best * self._variety(entry)

    def _push(self, entry: Entry) -> None:
        if (bound := self._bound(entry)) > 0:
            # Among equals the furthest along goes first, or all would be measured to pick one.
            stage = (Scored, Rivals, Lead).index(type(entry))
            heapq.heappush(self._queue, (-bound, stage, next(self._arrivals), entry))

    def _suit(self, lead: Lead) -> None:
        screened = [technique for technique in offering_techniques() if technique.takes_screened]
        offers = [offer for offer in lead.request.suit(lead.candidate, screened) if offer.ceiling]
        if offers:
            self._push(Rivals((*sorted(offers, key=lambda offer: -offer.ceiling),)))

    def _choose(self, rivals: Rivals, least: float) -> None:
        best: Scored | None = None
        for offer in rivals.offers:
            # An answer's simpler forms are for when it cannot be read.
            if offer.ceiling <= (best.score if best else least) or (
                best and best.interest.question
            ):
                break
            chart = self._readable(offer)
            best = chart if chart and (best is None or chart.score > best.score) else best
        if best is not None:
            self._push(best)

    def _readable(self, offer: Offer) -> Scored | None:
        name = offer.technique.name
        hopeless = offer.view.data.rows > LONG_TABLE and self._rejections[name] >= MOST_REJECTIONS
        if hopeless and not offer.interest.question:
            return None
        # Only a technique's first rejection is reported, so a later one needs no count.
        threshold = offer.view[offer.technique.threshold.name]
        if self._rejections[name] and offer.technique.readability_bound(offer.view) < threshold:
            self._rejections[name] += 1
            return None
        if isinstance(chart := measure(offer, self._goal), ChartfitError):
            return None
        if chart.tuned.verdict == "good":
            return chart
        if not self._rejections[name]:
            self.rejected.append(chart)
        self._rejections[name] += 1
        return None

    def run(self, top: int) -> None:
        while self._queue and len(self.recommended) < top:
            stored, _, _, entry = heapq.heappop(self._queue)
            least = WEIGHTS["padding"] * self.recommended[0].score if self.recommended else 0
            if -stored < least:
                return
            if self._bound(entry) < -stored:
                self._push(entry)
            elif isinstance(entry, Lead):
                self._suit(entry)
            elif isinstance(entry, Rivals):
                report(len(self.recommended) / top, f"Measuring: {entry.offers[0].technique.label}")
                self._choose(entry, least)
            else:
                variety = self._variety(entry)
                self.recommended.append(Scored(entry.tuned, entry.interest, entry.goal, variety))
                self._page.add(entry.tuned.technique.name, self._subject(entry))
