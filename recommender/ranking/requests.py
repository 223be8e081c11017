"""The questions that users ask of their data. Arguments are checked here."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.ranking.offers import choose
from recommender.ranking.rank import rank
from recommender.ranking.recommendation import Recommendation
from recommender.ranking.result import Result
from recommender.ranking.tuning import arranged, find_columns, open_view, tune
from recommender.reading import read
from recommender.semantics.entropy import EntropySummary, summarise
from recommender.spec import parse_size
from recommender.techniques import get_technique
from recommender.techniques.base import Technique
from recommender.techniques.view import Goal, View

Names = Sequence[str] | str | None
MOST_CHARTS = 200


def _names(columns: Names) -> list[str]:
    try:
        return [] if columns is None else [columns] if isinstance(columns, str) else list(columns)
    except TypeError:
        raise ChartfitError(f"columns must be a list of names, not {columns!r}.") from None


def recommend(
    data: Any,
    columns: Names = None,
    goal: str | None = None,
    size: Sequence[int] | str = (800, 600),
    top: int = 10,
) -> Result:
    """Rank the charts for `data`, each tuned to a plot area of `size` CSS pixels.

    `data` is a dataset or whatever `read` takes. With `columns`, the charts show exactly those.
    """
    if goal is not None and goal not in list(Goal):
        raise ChartfitError(f"There is no goal {goal!r}. Choose one of {', '.join(Goal)}.")
    if not isinstance(top, Integral) or int(top) < 1:
        raise ChartfitError(f"top must be a whole number of at least 1, not {top!r}.")
    area, wanted = parse_size(size), None if goal is None else Goal(goal)
    return rank(read(data), _names(columns) or None, wanted, area, min(int(top), MOST_CHARTS))


def _view(
    data: Dataset,
    technique: Technique,
    columns: Names,
    size: Sequence[int] | str,
    settings: Mapping[str, Any],
) -> View:
    area = parse_size(size)
    if names := _names(columns):
        chosen = arranged(technique, data, find_columns(data, names))
        return open_view(technique, data, chosen, area, settings)
    proposal = choose(technique, data, area)
    return open_view(technique, data, proposal.columns, area, {**proposal.settings, **settings})


def chart(
    data: Any,
    technique: str,
    columns: Names = None,
    size: Sequence[int] | str = (800, 600),
    **settings: Any,
) -> Recommendation:
    """One chart. The `settings` given are kept and the others tuned.

    Without `columns`, it chooses those that the technique shows best.
    """
    found = get_technique(technique)
    return Recommendation(tune(found, _view(read(data), found, columns, size, settings)))


def entropy_summary(data: Any, columns: Names = None, exact: bool | None = None) -> EntropySummary:
    """The entropy of each column, and what each pair of columns shares."""
    return summarise(read(data), _names(columns) or None, exact)


def is_slow(
    data: Any,
    technique: str,
    columns: Names = None,
    size: Sequence[int] | str = (800, 600),
    **settings: Any,
) -> bool:
    """Whether `chart` with the same arguments may take seconds. It checks them as `chart` does."""
    found = get_technique(technique)
    return found.is_slow(_view(read(data), found, columns, size, settings))
