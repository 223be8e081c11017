"""The rows that an answer shows: those asked for, of a panel's latest period, and the top N."""

from typing import Any

from recommender.asking.casting import Cast
from recommender.asking.intent import Field, Intent, membership
from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.conditions import Condition
from recommender.data.filters import RANKINGS
from recommender.ranking.questions.base import MOST_BARS, Subject
from recommender.semantics.totals import totals_of
from recommender.techniques.common.aggregates import natural_aggregate

MANY_BARS = 60
_RANKED_AS = {"median": "mean", "last": "max"}


def conditions_for(
    intent: Intent, cast: Cast, table: Subject, ranked: Field | None = None, cut: bool = False
) -> tuple[Condition, ...]:
    """With `cut`, only the leaders of a `ranked` column that has too many values."""
    where, clock = list(intent.where), table.meaning.clock
    value = cast.ranks_by or next(iter(cast.numbers), None)
    timeless = clock is not None and all(one.column != clock.name for one in where)
    if value is not None and timeless and cast.time is None and _is_of_now(intent, table, value):
        where += table.latest(value.column)
    if ranked is None:
        return tuple(where)
    ranking, column = intent.ranking, ranked.column
    rows = table.data.where(*where)
    crowded = not column.ordered and not rows.column(column.name).has_at_most(MANY_BARS)
    crowded &= bool(ranking or value) and cut
    if size := (ranking and ranking.size) or MOST_BARS * crowded:
        where += _without_totals(table, column, where)
        op = "bottom" if ranking and ranking.lowest else "top"
        where.append(Condition(column.name, op, _order(cast, table, size, value, column)))
    return tuple(where)


def _without_totals(table: Subject, ranked: Column, where: list[Condition]) -> list[Condition]:
    """The checks see only the leaders, among which totals may stand without their parts."""
    if any(one.column == ranked.name and one.op in ("==", "in") for one in where):
        return []
    own = (totals for totals in totals_of(table.data) if totals.column == ranked.name)
    leaving = (membership(ranked.name, totals.values, negated=True) for totals in own)
    return [condition for condition in leaving if condition not in where]


def _is_of_now(intent: Intent, table: Subject, value: Field) -> bool:
    """Whether a panel is asked how things stand, and not about all its periods together."""
    column = value.column
    if column.kind is not Kind.NUMBER or not column.present or intent.says("counted"):
        return False
    amount = column.role is ColumnRole.AMOUNT
    if value.aggregate:
        return value.aggregate == "sum" and column.adds_across and not amount
    return not amount or len(table.meaning.keys) == 1


def _order(cast: Cast, table: Subject, size: int, value: Field | None, ranked: Column) -> Any:
    if value is None or value.column.kind is not Kind.NUMBER or value.column is ranked:
        return size
    usual = natural_aggregate(table.data, value.column)
    how = value.aggregate or ("sum" if usual == "last" and not cast.time else usual)
    return size, value.column.name, how if how in RANKINGS else _RANKED_AS.get(how, "sum")
