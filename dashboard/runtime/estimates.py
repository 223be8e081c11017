"""Cards from a sample, for the gallery to show while the rows of a long table are counted.

They are made by jobs under keys of their own, which only the gallery and its thumbnails ask for.
"""

from dataclasses import dataclass, field

import recommender
from dashboard.links import Query, Size, Transform
from dashboard.runtime import charts
from dashboard.runtime.request import PageRequest, Pending
from dashboard.server.context import store
from recommender import Cancelled, Caveat, ChartfitError, Dataset, Result

# In a thumbnail's query, this names the job whose chart is meant.
ESTIMATE, BEFORE_OPENING, ONCE_OPEN = "estimate", "early", "open"
# A filter that leaves fewer of the sample's rows leaves too few to go by.
FEWEST_ROWS = 2_000


@dataclass(frozen=True)
class Estimate:
    """`data` is the estimated table before any filter."""

    stage: str
    data: Dataset
    result: Result
    shown_to: set[str] = field(default_factory=set)


def stage_of(query: Query) -> str:
    """The estimate that a thumbnail's query asks for; nothing for the counted chart."""
    return query.choice(ESTIMATE, (BEFORE_OPENING, ONCE_OPEN), "")


def _key(request: PageRequest, size: Size, stage: str) -> tuple[object, ...]:
    return ESTIMATE, stage, charts.ranking_key(request, size)


def made(request: PageRequest, size: Size, stage: str) -> Estimate | None:
    """The estimate, or `Pending`. A failure is left for the counting to meet and to explain."""
    source, ref = store(), request.query.get("data")
    transform, rank = Transform.parse(request.query), charts.ranker(request, size)

    def work() -> Estimate | None:
        if (data := source.estimate(ref)) is None:
            return None
        if transform.where and (transform.apply(data).estimated_from or 0) < FEWEST_ROWS:
            return None
        recommender.suggest(data)
        return Estimate(stage, data, result) if (result := rank(data)).recommended else None

    try:
        return request.require(_key(request, size, stage), work, "Reading your data")
    except Cancelled:
        raise
    except ChartfitError:
        return None


def before_opening(request: PageRequest, size: Size) -> Estimate | None:
    """For a file that is yet to be read. The reading waits for it, as it would take every core."""
    ref = request.query.get("data")
    if not request.jobs.known(_key(request, size, BEFORE_OPENING)):
        # A filter's chip gives its rows, which are not to be a guess.
        plain = not Transform.parse(request.query)
        if not plain or request.jobs.known(charts.opening_key(ref)) or not store().is_unread(ref):
            return None
    return _at_once(request, made(request, size, BEFORE_OPENING))


def ranking_or_estimate(
    request: PageRequest, data: Dataset, size: Size, estimate: Estimate | None
) -> tuple[Result | None, Estimate | None]:
    """The counted ranking if it is ready, and else the given estimate or a new one, if any."""
    if data.estimated_from:
        return None, estimate
    estimate = estimate or _once_open(request, size, data, start=False)
    try:
        return charts.ranking(request, size), None
    except Pending:
        return None, estimate or _once_open(request, size, data, start=True)
    except Cancelled:
        raise
    except ChartfitError as refusal:
        # The controls and the preview stay, as they are how the user gets out of this.
        return Result([], [], (Caveat(refusal),)), None


def _once_open(request: PageRequest, size: Size, data: Dataset, start: bool) -> Estimate | None:
    """For a table whose ranking is under way. The job is begun only with `start`."""
    known = request.jobs.known(_key(request, size, ONCE_OPEN))
    if not (known or (start and data.can_be_estimated)):
        return None
    progress = request.progress
    try:
        return _at_once(request, made(request, size, ONCE_OPEN))
    except Pending:
        request.progress = progress
        return None


def _at_once(request: PageRequest, estimate: Estimate | None) -> Estimate | None:
    """A request that brings a tab its estimate waits for nothing else."""
    if estimate is not None and request.tab not in estimate.shown_to:
        estimate.shown_to.add(request.tab)
        request.timeout = 0
    return estimate
