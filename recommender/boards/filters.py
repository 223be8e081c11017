"""How a board's filters combine with those of one tile."""

from collections.abc import Sequence

from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.semantics.totals import Totals, totals_of
from recommender.spec import Change, ChartSpec


def _rows_for_total(data: Dataset, total: Totals, where: Sequence[Condition]) -> list[Condition]:
    """The total row while it still stands for the rows that pass `where`, and else those rows."""
    grand = Condition(total.column, "==", total.grand)
    on_members = [condition for condition in where if condition.column == total.column]
    picks = [c.value if c.op == "in" else (c.value,) for c in on_members if c.op in ("in", "==")]
    if picks and not all(total.grand in values for values in picks):
        return []
    if len(picks) == len(on_members) and data.where(*where, grand).rows:
        return [grand]
    return [Condition(total.column, "not in", total.values)]


def under_filters(data: Dataset, spec: ChartSpec, where: Sequence[Condition]) -> ChartSpec:
    """`spec` with a board's filters ahead of its own, which then pick from the rows that remain.

    A chart of the table's total row, such as "World", turns to the members that are left.
    """
    if not where:
        return spec
    own: list[Condition] = []
    for condition in spec.where:
        totals = totals_of(data) if condition.op == "==" else ()
        total = next((t for t in totals if condition == (t.column, "==", t.grand)), None)
        own += _rows_for_total(data.derive(**spec.derive), total, where) if total else [condition]
    return spec.changed(Change(where=[*where, *own]))
