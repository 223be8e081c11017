"""What the techniques that combine rows share: their roles, their setting and its default."""

from collections.abc import Sequence
from dataclasses import replace

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.plotting.aggregates import AGGREGATES, STEPWISE, Measure
from recommender.semantics.grain import clock_of
from recommender.semantics.groupings import is_grouping
from recommender.semantics.meaning import adds_up_over_rows
from recommender.semantics.row_nouns import ROW, row_noun
from recommender.techniques.roles import NUMBER, Encoded, Role, Sort
from recommender.techniques.settings import Setting
from recommender.techniques.view import View

AGGREGATE = Setting(
    "aggregate",
    "Combine rows by",
    "choice",
    "How the rows of one group become one number. Totals suit only amounts that add up.",
    choices=tuple(AGGREGATES.items()),
)
GROUPING = Sort("a category column, or one with few values", is_grouping)
PER = Role("per", "Divided by", NUMBER, required=False, settings=("aggregate",))


def value_role(name: str, label: str, most: int = 1) -> Role:
    """The column to combine. It may be of any kind, since different values can be counted."""
    return Role(name, label, required=False, most=most, settings=("aggregate",), combined=True)


def chosen_aggregate(view: View, column: Column | None, summed: bool | None = None) -> str:
    """The aggregate that was given, or else the one that suits the column's role."""
    if view["aggregate"]:
        return view["aggregate"]
    if view.role(PER.name):
        return "ratio"
    if column is None or column.kind is not Kind.NUMBER:
        return "count" if column is None else "distinct"
    usual = natural_aggregate(view.data, column)
    return "sum" if summed else "mean" if summed is not None and usual == "sum" else usual


def natural_aggregate(data: Dataset, column: Column) -> str:
    """Amounts are summed, levels and running totals taken at their latest, the rest averaged."""
    return "sum" if adds_up_over_rows(data, column) else "last" if column.adds_across else "mean"


def measure_of(view: View, column: Column | None, clock: Column | None = None) -> Measure:
    """How the view combines `column`. Shares are of all panels together."""
    how, total = chosen_aggregate(view, column), 1.0
    if how == "share":
        total = view.whole.data.rows if column is None else column.summary.total
    step = natural_aggregate(view.data, column) if how == "change" and column else "sum"
    clock = (clock or clock_of(view.data)) if "last" in (how, step) else None
    noun = ROW if view.folded or (column and how != "count") else row_noun(view.data)
    return Measure(column, how, view.role(PER.name), total, clock, step, noun)


def overall_measure(view: View, columns: Sequence[Column]) -> Measure | None:
    """The view's measure, if it still means something for all rows of a panel together."""
    if view.folded or len(columns) > 1:
        return None
    measure = measure_of(view, column := next(iter(columns), None))
    # A level, such as a population, does not add up over time.
    level = column is not None and measure.stacks and natural_aggregate(view.data, column) == "last"
    return None if level or measure.how in ("last", *STEPWISE) else measure


def narrowed_aggregate(view: View, setting: Setting, column: Column | None) -> Setting:
    """The aggregate's control with the choices that these columns allow; others as they are."""
    if setting.name != AGGREGATE.name:
        return setting
    allowed = set(AGGREGATES) - {"ratio"}
    if view.role(PER.name) or (column is not None and column.kind is not Kind.NUMBER):
        allowed = set()
    elif column is None:
        allowed = {"count", "share", *STEPWISE}
    elif column.low < 0:
        allowed.remove("share")
    if not view.x.ordered:
        allowed -= set(STEPWISE)
    choices = tuple(c for c in setting.choices if c[0] in allowed or c[0] == view["aggregate"])
    return replace(setting, choices=choices, control=len(choices) > 1)


def several_conflict(encoded: Encoded) -> str | None:
    """Why the columns in the role y cannot each get marks of their own, if they cannot."""
    if encoded.get("colour") or encoded.get(PER.name):
        return "Colours and ratios go with one number. Keep one, or use panels in place of colour."
    if any(column.kind is not Kind.NUMBER for column in encoded["y"]):
        return "Columns that are shown side by side must all be numbers."
    return None
