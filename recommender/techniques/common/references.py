"""Reference lines: the average or the median, and a target."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.moments import present
from recommender.data.quantiles import is_exact
from recommender.data.statistics import combine
from recommender.data.table import Edges, Floats, Slotted
from recommender.errors import ChartfitError
from recommender.plotting import theme, words
from recommender.plotting.aggregates import require_rows
from recommender.plotting.guides import Level, Units
from recommender.techniques.settings import Setting
from recommender.techniques.view import Measurement, View

REFERENCE = Setting(
    "reference",
    "Reference line",
    "choice",
    "A labelled line to compare the marks with.",
    "none",
    choices=(("none", "None"), ("average", "Average"), ("median", "Median")),
)
TARGET = Setting("target", "Target", "float", "A labelled line at this value.", "", -1e15)
REFERENCES = (REFERENCE, TARGET)
# Further out than this, the arithmetic of an axis overflows.
FURTHEST_TARGET = 1e100


@dataclass(frozen=True)
class Guides:
    """What a view's guides add to it: lines across the plot, and plain sentences."""

    levels: tuple[Level, ...] = ()
    findings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __add__(self, other: "Guides") -> "Guides":
        return Guides(
            self.levels + other.levels, self.findings + other.findings, self.notes + other.notes
        )

    @property
    def values(self) -> list[float]:
        """What the axis must hold."""
        return [level.value for level in self.levels]

    def added_to(self, measured: Measurement) -> Measurement:
        return replace(measured, guides=" ".join(self.findings), notes=measured.notes + self.notes)


def is_set(view: View, *settings: Setting) -> bool:
    return any(view.settings.get(one.name, one.default) != one.default for one in settings)


def offered(view: View, setting: Setting, applies: bool) -> Setting:
    """A guide's control shows where it applies, and while it is set, so that it can be unset."""
    return replace(setting, control=applies or is_set(view, setting))


def left_out(what: str, cause: str) -> Guides:
    return Guides(notes=(f"No {what} is drawn: {cause}.",))


def reference_line(name: str, value: float, units: Units) -> Guides:
    """`name` says which average it is, such as "Average of the bars"."""
    if not np.isfinite(value):
        return left_out("reference line", "the values are too large to combine")
    level = Level(name, float(value), units.show(value))
    return Guides((level,), (f"{name}: {level.shown}.",))


def reference_of_marks(view: View, values: Floats, marks: str, units: Units) -> Guides:
    """The average or median of the values drawn, each counting once."""
    if not len(values):
        return left_out("reference line", f"there are no {marks} to take it from")
    how = view[REFERENCE.name]
    value = np.mean(values) if how == "average" else np.median(values)
    return reference_line(f"{how.capitalize()} of the {marks}", float(value), units)


def placed_rows(view: View) -> list[Slotted]:
    """Keys of one slot that keep the rows which have a place on each of the view's scales."""
    return [present(column) for column in view.columns if column.continuous]


def reference_of_rows(view: View, column: Column) -> Guides:
    how = view[REFERENCE.name]
    found = combine(view.data, placed_rows(view), column, "mean" if how == "average" else how)
    require_rows(found.rows, view.columns)
    line = reference_line(f"{how.capitalize()} of the rows", found.values[0], Units(column))
    if how == "median" and not is_exact(column):
        line += Guides(notes=("The median line comes from all rows, in very narrow bins.",))
    return line


def target_line(
    view: View,
    units: Units,
    reached: Callable[[float], str],
    log: bool = False,
    share: bool = False,
) -> Guides:
    """`reached` says who reaches a value: "3 of the 5 bars reach". A `share` ends at 100%."""
    if not is_set(view, TARGET):
        return Guides()
    value, notes = view[TARGET.name], tuple[str, ...]()
    if value > FURTHEST_TARGET:
        raise ChartfitError(f"The target {value:g} is too far out to draw. Choose a nearer one.")
    if log and value <= 0:
        return left_out("target", "a log axis has no place for zero or less")
    if share and not 0 <= value <= 100:
        return left_out("target", "that of a share lies between 0 and 1, such as 0.4 for 40%")
    if share and value > 1:
        value, notes = value / 100, (f"The target {value:g} is read as {value:g}%.",)
    level = Level("Target", value, units.show(value, 6), theme.WARNING, "dash")
    return Guides((level,), (f"{reached(value)} the target of {level.shown}.",), notes)


def marks_reaching(values: Floats, target: float, mark: str) -> str:
    """ "3 of the 5 bars reach". A sum that falls short by rounding alone counts."""
    reached = int(np.count_nonzero(values >= target - 1e-12 * abs(target)))
    return _reaching(reached, len(values), mark)


def _reaching(reached: int, count: int, mark: str) -> str:
    if count == 1:
        return f"The one {mark} {'reaches' if reached else 'does not reach'}"
    if count == 2 and reached != 1:
        return f"Both {mark}s reach" if reached else f"Neither {mark} reaches"
    which = "All" if reached == count else f"{reached:,} of the" if reached else "None of the"
    return f"{which} {words.count(count, mark)} reach{'es' * (reached < 2)}"


def row_guides(view: View, column: Column, log: bool) -> Guides:
    """The reference and the target of a chart whose axis shows the rows' own values."""
    if not is_set(view, *REFERENCES):
        return Guides()
    if column.kind is not Kind.NUMBER:
        return left_out("reference line or target", f"{words.name(column)} is not a number")

    def reached(target: float) -> str:
        keys = [*placed_rows(view), Edges(column.name, (target,))]
        below, above = view.data.group(keys).dense(keys).ravel().tolist()
        return _reaching(above, below + above, "row")

    reference = reference_of_rows(view, column) if is_set(view, REFERENCE) else Guides()
    return reference + target_line(view, Units(column), reached, log)


@dataclass(frozen=True)
class _RangeOfGuides:
    column: str
    log: bool

    def __call__(self, view: View) -> tuple[float, float]:
        values = row_guides(view, view.data.column(self.column), self.log).values
        return min(values, default=np.inf), max(values, default=-np.inf)


def row_guide_values(view: View, column: Column, log: bool) -> list[float]:
    """What an axis must hold for the `row_guides` of every panel."""
    if not is_set(view, *REFERENCES):
        return []
    return [end for end in view.extent(_RangeOfGuides(column.name, log)) if np.isfinite(end)]
