"""How well an everyday technique suits some columns."""

from dataclasses import dataclass

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.metrics.visibility import visibility_model
from recommender.plotting import theme
from recommender.ranking.relations import Relation
from recommender.ranking.rule import rule, rules_in
from recommender.semantics.grain import is_an_experiment
from recommender.semantics.groupings import groups_well
from recommender.semantics.meaning import frequency_column, is_calendar_category, is_sequence
from recommender.techniques.basic import bar, heatmap
from recommender.techniques.basic.density import too_crowded_for_points
from recommender.techniques.basic.line import MOST_TUNED_LINES
from recommender.techniques.basic.line.series import is_series
from recommender.techniques.crowded.clipped_scatter.viewport import is_projected, numbers
from recommender.techniques.crowded.cluster_scatter.discs import unit
from recommender.techniques.view import View

# A rule applies once for each of its limits that is passed.
COLOURS = {
    "bar": (4, 8, 8),
    "line": (MOST_TUNED_LINES,),
    "scatter": (len(theme.PALETTE),),
    "histogram": (3, 3),
}
FEW_VALUES = {
    "scatter": (12, 8),
    "density": (12, 8, 8),
    "clipped_scatter": (8, 8),
    "box": (12, 5, 5, 5),
    "histogram": (8,),
    "line": (3, 3),
}
INEXACT = {
    **dict.fromkeys(("histogram", "parallel_coordinates", "sunburst"), 1),
    **dict.fromkeys(("pie", "gyrolayout", "clipped_scatter"), 2),
    "cluster_scatter": 3,
}
MOST_STEPS_AS_BARS, MOST_GROUPED_BARS, MOST_STEPS_AVERAGED = 12, 40, 120
CASES_FOR_A_BOX = 5
MANY_ROWS, CROWD = 1_000, 5_000


@dataclass(frozen=True)
class Shown:
    """Columns in a technique's roles. It `hides_link` if it averages a link in the spread away."""

    technique: str
    view: View
    hides_link: bool = False
    relation: Relation | None = None

    @property
    def folded(self) -> bool:
        """Whether several columns are stacked into one, so that no one column is its subject."""
        view = self.view
        several = self.technique == "bar" and (len(view.all("y")) > 1 or not view.role("x"))
        return several or bool(view.all("periods"))

    @property
    def x(self) -> Column | None:
        return None if self.folded else self.view.role("x")

    @property
    def colours(self) -> int:
        colour = self.view.role("colour")
        shaded = colour is None or (self.technique == "scatter" and colour.continuous)
        return 0 if colour is None or shaded or self.folded else colour.sample_distinct


def _cells(view: View) -> int:
    across, down = (min(c.sample_distinct, heatmap.MOST_WHEN_FOLDED) for c in (view.x, view.y))
    return across * down


@rule("Averages hide a link that lies only in the spread.")
def averaged_away(shown: Shown) -> bool:
    return shown.hides_link


@rule("Rounded measurements are no groups to compare.", "bar", "box")
def measurements_as_groups(shown: Shown) -> bool:
    return shown.x is not None and not groups_well(shown.x)


@rule("A grid of cells is for categories, and hides how numbers vary.", "heatmap")
def numbers_as_cells(shown: Shown) -> int:
    view = shown.view
    counted = not view.role("colour") and Kind.NUMBER in (view.x.kind, view.y.kind)
    return counted + 2 * sum(not groups_well(column) for column in (view.x, view.y))


@rule("A line needs time, or five or more steps that run like time.", "line")
def line_without_sequence(shown: Shown) -> bool:
    x, view = shown.x, shown.view
    if x is None or x.kind is Kind.TIME:
        return False
    if not view.all("y") or x.sample_distinct < 5:
        return True
    if not x.continuous:
        return not is_calendar_category(x)
    return not is_sequence(x) or (x.sample_distinct > MOST_STEPS_AVERAGED and not is_series(view))


@rule("A distribution needs several cases in each group.", "box", "histogram")
def too_few_for_a_spread(shown: Shown) -> bool:
    view = shown.view
    if shown.technique == "histogram":
        return view.data.rows < 15 * shown.colours
    cases = min(view.y.present, len(view.y.sample))
    return shown.x is not None and (
        cases < CASES_FOR_A_BOX * shown.x.sample_distinct or view.y is frequency_column(view.data)
    )


@rule("Shares and averages of a row or two each are mostly noise.", "bar", "heatmap", "line")
def thin_marks(shown: Shown) -> bool:
    x, view, rows = shown.x, shown.view, shown.view.data.rows
    if x is None:
        return False
    if shown.technique == "heatmap":
        return rows < (0.5 if view.role("colour") else 2) * _cells(view)
    if shown.technique == "bar":
        return bool(shown.colours) and not view.role("y") and rows < 6 * x.sample_distinct
    points = x.sample_distinct * max(shown.colours, 1)
    return x.kind is Kind.NUMBER and rows < 5 * points and not is_series(view)


@rule(
    "A course over time or many steps is read best from a line.",
    *("bar", "box", "histogram", "scatter", "density", "cluster_scatter"),
)
def better_as_a_line(shown: Shown) -> int:
    if (x := shown.x) is None:
        return 0
    timed, steps = x.kind is Kind.TIME, x.sample_distinct
    if shown.technique == "bar":
        return (timed and steps > 4) + (x.continuous and steps > MOST_STEPS_AS_BARS)
    return timed or (shown.technique == "scatter" and is_sequence(x) and steps == len(x.sample))


@rule("On an axis with only a few values, marks fall into stripes.", *FEW_VALUES)
def few_values(shown: Shown) -> int:
    view, name = shown.view, shown.technique
    if shown.folded or (name == "clipped_scatter" and is_projected(view)):
        return 0
    axes = view.all("y") if name == "box" else view.all("x")
    if name in ("scatter", "density", "clipped_scatter"):
        axes = numbers(view)
    fewest = min(column.sample_distinct for column in axes)
    if name == "scatter" and view.data.rows <= 8 * fewest:
        return 0
    return sum(fewest <= limit for limit in FEW_VALUES[name])


@rule("Many colours are hard to tell apart.", *COLOURS)
def many_colours(shown: Shown) -> int:
    count = sum(shown.colours > limit for limit in COLOURS[shown.technique])
    if shown.technique == "bar" and shown.x is not None and shown.view.role("y"):
        bars = min(shown.x.sample_distinct, bar.MOST_WHEN_FOLDED) * shown.colours
        count += bars > MOST_GROUPED_BARS
    return count


@rule("Free text makes poor labels.", "bar")
def texts_as_labels(shown: Shown) -> bool:
    return shown.x is not None and shown.x.kind is Kind.TEXT


@rule("Bars start at zero, so averages that differ by a few percent look alike.", "bar")
def alike_averages(shown: Shown) -> bool:
    value = shown.view.role("y")
    if shown.folded or value is None or not value.continuous or value.adds_across:
        return False
    values = value.sample_present
    return len(values) > 0 and values.std() < 0.1 * abs(values.mean())


@rule("An experiment's groups are judged by their spread, which an average hides.", "bar")
def averages_of_an_experiment(shown: Shown) -> bool:
    x, value, data = shown.x, shown.view.role("y"), shown.view.data
    if x is None or value is None or shown.colours or value.role is not ColumnRole.MEASUREMENT:
        return False
    enough = data.rows >= CASES_FOR_A_BOX * x.sample_distinct
    return enough and value.sample_distinct > FEW_VALUES["box"][0] and is_an_experiment(data)


@rule("Different numbers share an axis badly, the more so without groups or a like size.", "bar")
def unlike_numbers(shown: Shown) -> int:
    view = shown.view
    if not shown.folded or view.all("answers") or view.data.rows == 1:
        return 0
    sizes = [max(abs(column.low), abs(column.high)) for column in view.all("y")]
    return 1 + 2 * (not view.role("x")) + 2 * (max(sizes) > 20 * min(sizes))


@rule("A few cells are compared more exactly as bars.", "heatmap")
def small_grid(shown: Shown) -> int:
    return sum(_cells(shown.view) <= limit for limit in (30, 12))


@rule("One box alone says less than a histogram.", "box")
def lone_box(shown: Shown) -> bool:
    return shown.x is None


@rule("Where every row can have a point, points say more.", "density", "cluster_scatter")
def points_would_do(shown: Shown) -> int:
    view, rows = shown.view, shown.view.data.rows
    if shown.technique == "cluster_scatter":
        return 3 * (visibility_model(min(view.x.present, view.y.present), unit(view), 3) >= 0.9)
    if rows >= CROWD or too_crowded_for_points(view):
        return 0
    return 1 if rows >= MANY_ROWS else 4


@rule(
    "Angles, overlaid shapes and mixed axes are read less exactly than lengths and points.",
    *INEXACT,
)
def inexact_marks(shown: Shown) -> int:
    plain = shown.technique == "histogram" and not shown.colours
    plain |= shown.technique == "clipped_scatter" and not is_projected(shown.view)
    return 0 if plain else INEXACT[shown.technique]


RULES = rules_in(globals())
