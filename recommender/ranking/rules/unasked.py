"""Charts that are drawn on request, but never offered as a discovery."""

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.ranking.rule import rule, rules_in
from recommender.ranking.rules.interest import names_rows
from recommender.ranking.rules.suitability import MANY_ROWS, Shown
from recommender.ranking.trivial import WORTH_A_LOOK
from recommender.semantics.coordinates import coordinate_pair
from recommender.semantics.meaning import frequency_column
from recommender.semantics.shapes import TABULATED, meaning_of
from recommender.techniques.basic.density import too_crowded_for_points
from recommender.techniques.hierarchy.source import own_size
from recommender.techniques.view import View

# The role of the number that each technique combines. Without one it counts rows.
COMBINED = {"bar": "y", "line": "y", "box": "y", "heatmap": "colour", "pie": "size"}
NUMBER_AXES = ("histogram", "scatter", "density", "clipped_scatter", "cluster_scatter")
TIGHT, FEWEST_ON_A_CURVE = 0.95, 250
FEWEST_ROWS = {"histogram": 15, "box": 15, "scatter": 10, "clipped_scatter": 10}


def _combined(shown: Shown) -> tuple[Column, ...]:
    return shown.view.all(COMBINED.get(shown.technique, ""))


def _is_sized(view: View) -> bool:
    """Whether a number, and not the count of rows, gives a tree's tiles their size."""
    return bool(view.role("size") or own_size(view.data))


@rule("A link that holds by construction is no discovery.")
def no_discovery(shown: Shown) -> bool:
    trivial = shown.relation.trivial if shown.relation else None
    return trivial is not None and trivial.rule not in WORTH_A_LOOK


@rule("A few hundred rows need no density map, unless a tight curve hides its points.", "density")
def density_of_few_rows(shown: Shown) -> bool:
    rows, found = shown.view.data.rows, shown.relation
    if rows >= MANY_ROWS:
        return False
    tight = found is not None and found.strength >= TIGHT and rows >= FEWEST_ON_A_CURVE
    return not (tight and too_crowded_for_points(shown.view))


@rule("A handful of rows has no distribution and no pattern.", *FEWEST_ROWS)
def handful_of_rows(shown: Shown) -> bool:
    data = shown.view.data
    if data.rows >= FEWEST_ROWS[shown.technique]:
        return False
    # Bare numbers have no other chart.
    bare = not data.chartable(Kind.CATEGORY, Kind.TIME)
    return not (bare and len(shown.view.columns) >= min(len(data.chartable()), 2))


@rule("Tiles that all stand for the same number of rows compare nothing.", "treemap", "sunburst")
def equal_tiles(shown: Shown) -> bool:
    tree = shown.view.data.tree
    if tree is None or not tree.incidental or _is_sized(shown.view):
        return False
    sizes = tree.weights[tree.is_leaf]
    return bool(np.mean(sizes == np.median(sizes)) >= 0.9)


@rule("Cases are summed up, not listed with a mark for each name.", *COMBINED)
def mark_for_each_case(shown: Shown) -> bool:
    data = shown.view.data
    named = any(names_rows(data, column) for column in shown.view.columns)
    return named and meaning_of(data).shape not in TABULATED


@rule("A circle hides the order of ordered bands.", "pie")
def pie_of_bands(shown: Shown) -> bool:
    return any(column.ordered for column in shown.view.all("colour"))


@rule(
    "Counting the rows of a panel, series or summary shows only how the table was laid out.",
    *("bar", "line", "heatmap", "pie", "histogram", "density"),
    *("parallel_sets", "treemap", "sunburst"),
)
def rows_of_a_table(shown: Shown) -> bool:
    view, name = shown.view, shown.technique
    if _combined(shown) or view.all("periods") or view.all("answers"):
        return False
    meaning = meaning_of(view.data)
    if meaning.shape not in TABULATED:
        return False
    if name in ("treemap", "sunburst"):
        return view.data.tree is not None and view.data.tree.incidental and not _is_sized(view)
    if name in NUMBER_AXES:
        laid_down = (meaning.clock, *meaning.keys, frequency_column(view.data))
        return any(column in laid_down for column in (*view.all("x"), *view.all("y")))
    return True


@rule(
    "A code is a name: it has no average, and no place on a number axis.", *COMBINED, *NUMBER_AXES
)
def code_as_number(shown: Shown) -> bool:
    view = shown.view
    axes = (*view.all("x"), *view.all("y")) if shown.technique in NUMBER_AXES else ()
    return any(
        column.kind is Kind.NUMBER and column.role is ColumnRole.CODE
        for column in (*axes, *_combined(shown))
    )


@rule("The average or spread of a coordinate is no place.", *COMBINED, "histogram")
def coordinate_combined(shown: Shown) -> bool:
    columns = shown.view.all("x") if shown.technique == "histogram" else _combined(shown)
    return any(column.role is ColumnRole.COORDINATE for column in columns)


@rule("Latitude against longitude on plain axes is a distorted map.", *NUMBER_AXES, "heatmap")
def map_on_plain_axes(shown: Shown) -> bool:
    pair = coordinate_pair(shown.view.data)
    return pair is not None and {pair.latitude.name, pair.longitude.name} <= {*shown.view.names}


@rule("A running total is shown as a line, or as bars of its latest value.")
def running_total_pooled(shown: Shown) -> bool:
    view = shown.view
    allowed = view.all("y") + view.all("periods") if shown.technique in ("line", "bar") else ()
    running = [c for c in view.columns if c.role is ColumnRole.RUNNING_TOTAL and c not in allowed]
    # One among many columns of an overview does little harm.
    return 3 * len(running) >= len(view.columns) > 0


RULES = rules_in(globals())
