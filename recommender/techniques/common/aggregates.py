"""The setting that says how rows are combined, and its default."""

from dataclasses import replace

from recommender.data.column import Column
from recommender.plotting.aggregates import AGGREGATES, Measure
from recommender.semantics.meaning import adds_up_over_rows
from recommender.techniques.settings import Setting
from recommender.techniques.view import View

AGGREGATE = Setting(
    "aggregate",
    "Combine rows by",
    "choice",
    "How the rows of one group become one number. Totals suit only amounts that add up.",
    choices=tuple(AGGREGATES.items()),
)


def chosen_aggregate(view: View, column: Column | None) -> str:
    """The aggregate that was given, or else the sum of what adds up and the mean of the rest."""
    summed = column is not None and adds_up_over_rows(view.data, column)
    return Measure.of(column, view["aggregate"] or ("sum" if summed else None)).how


def narrowed_aggregate(setting: Setting, column: Column | None) -> Setting:
    """The aggregate's control, hidden where there is no number to combine."""
    return replace(setting, control=column is not None) if setting is AGGREGATE else setting
