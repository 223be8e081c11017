"""How well a technique for many columns, a tree or a crowd suits some columns."""

from recommender.data.column import Kind
from recommender.ranking.rule import rule, rules_in
from recommender.ranking.rules.suitability import Shown
from recommender.techniques.categorical.selection import is_categorical
from recommender.techniques.crowded.clipped_scatter.viewport import numbers
from recommender.techniques.hierarchy.base import are_crossed
from recommender.techniques.hierarchy.source import are_own_levels
from recommender.techniques.projections.columns import has_own_features

# The columns that a technique needs to be at its best, and how much each missing one counts.
ENOUGH_COLUMNS = {
    "association_matrix": (8, 2),
    "entropy_cloud": (10, 1),
    "parallel_sets": (3, 5),
    "parallel_coordinates": (4, 4),
    "clipped_scatter": (4, 4),
    "projection": (7, 1),
    "hierarchical_projection": (7, 1),
}
ROWS_TO_CLUSTER = 100


@rule("A few columns fit on plain axes, which say more than an overview.", *ENOUGH_COLUMNS)
def few_columns(shown: Shown) -> int:
    view, name = shown.view, shown.technique
    count = len(view.all("axes") or view.columns)
    if name == "clipped_scatter" and (count := len(numbers(view))) == 2:
        return 0
    if name in ("projection", "hierarchical_projection"):
        if any(has_own_features(view.data, column) for column in view.columns):
            return 0
        count = sum(column.kind is Kind.NUMBER for column in view.columns)
    enough, each = ENOUGH_COLUMNS[name]
    return each * max(enough - count, 0)


@rule("Numbers lose their detail when cut into categories.", "entropy_cloud", "parallel_sets")
def numbers_as_categories(shown: Shown) -> float:
    columns = shown.view.columns
    return sum(c.continuous and not is_categorical(c) for c in columns) / len(columns)


@rule("A few rows need no groups within groups.", "hierarchical_projection")
def few_rows_to_cluster(shown: Shown) -> bool:
    return shown.view.data.rows < ROWS_TO_CLUSTER


@rule(
    "Columns that were not read as a hierarchy have plainer charts.",
    *("treemap", "sunburst", "summary_tree", "gyrolayout"),
)
def borrowed_levels(shown: Shown) -> bool:
    return not are_own_levels(shown.view.data, shown.view.all("levels"))


@rule("Categories that only cross each other are no hierarchy.", "treemap", "sunburst")
def crossed_levels(shown: Shown) -> bool:
    return are_crossed(shown.view)


@rule("A summary is second best where a treemap has room for the whole tree.", "summary_tree")
def room_for_the_tree(shown: Shown) -> bool:
    from recommender.techniques.hierarchy.summary_tree import fits_a_treemap

    return fits_a_treemap(shown.view)


RULES = rules_in(globals())
