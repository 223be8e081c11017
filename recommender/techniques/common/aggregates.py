"""What the techniques that combine rows share: their roles, their setting and its default."""

from collections.abc import Sequence
from dataclasses import replace

from recommender.data.column import Column, Kind
from recommender.plotting.aggregates import AGGREGATES, STEPWISE, Measure
from recommender.semantics.groupings import is_grouping
from recommender.semantics.meaning import adds_up_over_rows, is_stock, time_order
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
    """The aggregate that was given, or else the sum of what adds up and the mean of the rest."""
    if view["aggregate"]:
        return view["aggregate"]
    if view.role(PER.name):
        return "ratio"
    if column is None or column.kind is not Kind.NUMBER:
        return "count" if column is None else "distinct"
    return "sum" if (adds_up_over_rows(view.data, column) if summed is None else summed) else "mean"


def measure_of(view: View, column: Column | None, clock: Column | None = None) -> Measure:
    """How the view combines `column`. Shares are of all panels together."""
    how, total = chosen_aggregate(view, column), 1.0
    if how == "share":
        total = view.whole.data.rows if column is None else column.summary.total
    averaged = how == "change" and column is not None and not adds_up_over_rows(view.data, column)
    clock = (clock or time_order(view.data)) if how == "last" else None
    return Measure(column, how, view.role(PER.name), total, clock, averaged)


def overall_measure(view: View, columns: Sequence[Column]) -> Measure | None:
    """The view's measure, if it still means something for all rows of a panel together."""
    if view.folded or len(columns) > 1:
        return None
    measure = measure_of(view, column := next(iter(columns), None))
    # A stock, such as a population, does not add up over time.
    stock = column is not None and measure.stacks and is_stock(column)
    return None if stock or measure.how in ("last", *STEPWISE) else measure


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
