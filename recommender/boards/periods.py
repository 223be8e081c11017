"""Keeps a recommended chart on the newest periods, as rows or columns for later ones arrive."""

from collections.abc import Sequence
from dataclasses import replace

from recommender.boards.filters import under_filters
from recommender.data.column import Kind
from recommender.data.conditions import RANKED, Condition
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError, Interrupted
from recommender.ranking.questions import subjects
from recommender.ranking.questions.base import MOST_COLOURS, Subject
from recommender.spec import ChartSpec

# The role in which a ranking or a map of a wide table has its period.
_VALUE_ROLES = {"bar": "y", "choropleth": "colour"}
# A subject has a plot area, which plays no part in its choice of a period.
_ANY_SIZE = (540, 250)


def is_end_date(condition: Condition, data: Dataset) -> bool:
    return condition.op in ("<", "<=") and data.column(condition.column).kind is Kind.TIME


def _on_latest_rows(data: Dataset, spec: ChartSpec, where: Sequence[Condition]) -> ChartSpec:
    """Of a table with a row for each entity and period."""
    fixed = [c for c in spec.where if c.op == "==" or c[1:] == ("latest", None)]
    fixed = [c for c in fixed if c.column not in spec.derive and data.column(c.column).continuous]
    if not fixed:
        return spec
    table = subjects(data, None, _ANY_SIZE)[0]
    if (clock := table.meaning.clock) is None or fixed[-1].column != clock.name:
        return spec
    at = spec.where.index(fixed[-1])
    before = under_filters(data, replace(spec, where=spec.where[:at]), where).where
    rows = data.derive(**spec.derive).where(*before, (clock.name, "not missing"))
    shown = map(rows.column, (*spec.encoding.get("y", ()), *spec.columns))
    value = next((c for c in shown if c.kind is Kind.NUMBER and c.present), None)
    latest = replace(table, data=rows).latest(value) if value else []
    return replace(spec, where=(*spec.where[:at], *(latest or fixed[-1:]), *spec.where[at + 1 :]))


def _on_latest_columns(table: Subject, spec: ChartSpec) -> ChartSpec:
    """Of a table with a column for each period."""
    periods = [column.name for column in table.periods]
    if "periods" in spec.encoding:
        return replace(spec, encoding={**spec.encoding, "periods": periods})
    role = _VALUE_ROLES.get(spec.technique, "")
    names, latest = spec.encoding.get(role, ()), table.latest_period()
    if not names or latest is None or not set(names) <= set(table.data.periods):
        return spec
    if len(names) > 1:
        newest = periods[-max(len(names), MOST_COLOURS) :]
        return replace(spec, encoding={**spec.encoding, role: newest})

    def ranked_anew(condition: Condition) -> Condition:
        value = condition.value
        if condition.op in RANKED and isinstance(value, tuple) and value[1:2] == names:
            return condition._replace(value=(value[0], latest.name, *value[2:]))
        return condition

    where = tuple(map(ranked_anew, spec.where))
    return replace(spec, encoding={**spec.encoding, role: latest.name}, where=where)


def up_to_date(data: Dataset, spec: ChartSpec, where: Sequence[Condition] = ()) -> ChartSpec:
    """A chart from `plan_board` or `tile_choices`, on the periods that `data` has now.

    One of a single period moves to the last that is well filled under the board's filters.
    """
    try:
        if data.periods:
            return _on_latest_columns(subjects(data, None, _ANY_SIZE)[0], spec)
        return _on_latest_rows(data, spec, where)
    except Interrupted:
        raise
    except ChartfitError:
        return spec  # fitting it will say what is wrong
