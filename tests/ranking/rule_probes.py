"""Ways to score one chart or some columns directly, without the search."""

from dataclasses import replace

from recommender.pipeline.encoding import automatic
from recommender.ranking import scores
from recommender.ranking.candidates import candidates
from recommender.ranking.interest import Interest, columns_interest
from recommender.ranking.offers import Request
from recommender.ranking.variety import Page
from recommender.techniques import get_technique
from recommender.techniques.view import Goal

SIZE = (800, 500)


def _columns(data, names):
    return [data.column(name) for name in names.split()]


def offer(data, technique, names, interest=None, goal=None):
    technique, columns = get_technique(technique), _columns(data, names)
    encoding = automatic(technique, data, technique.preferred_order(columns)) if columns else {}
    assert encoding is not None
    interest = interest or columns_interest(data, columns).shown_by(technique, data, encoding)
    return Request(data, SIZE, goal and Goal(goal)).offer(technique, encoding, interest, {})


def chart(data, technique, names="", goal=None):
    """The score of the chart if it is perfectly readable."""
    return offer(data, technique, names, goal=goal).ceiling


def fit(data, technique, names=None):
    """Its suitability alone; by default for all columns."""
    names = " ".join(column.name for column in data.columns) if names is None else names
    return offer(data, technique, names, Interest(1.0)).parts["suitability"]


def offered(data, technique, names=""):
    """Whether the search could offer it."""
    found = columns_interest(data, _columns(data, names))
    return offer(data, technique, names, replace(found, value=1.0, unasked=True)).ceiling > 0


def interest(data, names):
    return columns_interest(data, _columns(data, names)).value


def searched(data, names):
    """The interest that is left to these columns beside the rest of their table."""
    wanted = set(_columns(data, names))
    return next(one.interest.value for one in candidates(data).sets if set(one.columns) == wanted)


def proposed(data, technique):
    """The share of its own claim that is left to a technique's proposal."""
    offers = Request(data, SIZE).proposed(candidates(data))
    found = next(one for one in offers if one.technique.name == technique)
    return found.interest.value / next(iter(found.technique.propose(data))).interest


def variety(first, second):
    """Of the second chart below the first. Each is a technique and a letter for each column."""
    page = Page()
    page.add(first[0], frozenset(first[1]))
    return page.variety(second[0], frozenset(second[1]))


def counts(part):
    """Whether a chart that is worse in this part loses to one that is otherwise the same."""
    fair = dict.fromkeys(scores.WEIGHTS, 0.8)
    return scores.score(fair) > scores.score(fair | {part: 0.4})
