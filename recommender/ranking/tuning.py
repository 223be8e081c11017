"""From a request for one chart to its tuned and measured view."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.spec import Size
from recommender.techniques.base import Technique
from recommender.techniques.view import Measurement, View

# A chart is "fair" down to this share of its threshold.
FAIR = 2 / 3


@dataclass(frozen=True, eq=False)
class Tuned:
    """A view with every setting decided, and how readable it is."""

    technique: Technique
    view: View
    measurement: Measurement
    screened: bool = False

    @property
    def readability(self) -> float:
        return float(self.measurement.readability)

    @property
    def threshold(self) -> float:
        return self.view[self.technique.threshold.name]

    @property
    def verdict(self) -> str:
        if self.readability >= self.threshold:
            return "good"
        return "fair" if self.readability >= FAIR * self.threshold else "poor"

    @property
    def given(self) -> dict[str, Any]:
        return {
            name: value for name, value in self.view.settings.items() if name in self.view.given
        }


def find_columns(data: Dataset, names: Sequence[str] | str) -> tuple[Column, ...]:
    """The named columns, each once."""
    return tuple(dict.fromkeys(map(data.column, [names] if isinstance(names, str) else names)))


def arranged(technique: Technique, data: Dataset, columns: Sequence[Column]) -> tuple[Column, ...]:
    """The columns in the technique's order, or a refusal that says what it takes."""
    if (found := technique.arrange(data, columns)) is not None:
        return found
    got = ", ".join(f"{column.name!r} ({column.kind})" for column in columns[:8]) or "no column"
    raise ChartfitError(
        f"The technique {technique.name} needs {technique.takes}, but got {got}. "
        "Choose other columns, or change a column's kind."
    )


def open_view(
    technique: Technique,
    data: Dataset,
    columns: tuple[Column, ...],
    size: Size,
    settings: Mapping[str, Any],
) -> View:
    """The view before tuning, with `settings` checked against the declared ones."""
    declared = {setting.name: setting for setting in technique.all_settings}
    for name in settings:
        if name not in declared:
            raise ChartfitError(
                f"The technique {technique.name} has no setting {repr(name)[:80]}. "
                f"Its settings are {', '.join(declared)}."
            )
    given = {
        n: declared[n].parse(value, data) for n, value in settings.items() if value is not None
    }
    defaults = {name: setting.default for name, setting in declared.items()}
    return View(data, columns, size, defaults | given, frozenset(given))


def tune(technique: Technique, view: View, screening: bool = False) -> Tuned:
    """Tune and measure; for ranking (`screening`), by the technique's cheap estimate if any."""
    if not view.data.rows and view.data.tree is None:
        raise ChartfitError("The table has no rows, so there is nothing to draw.")

    def settled(chosen: Mapping[str, Any]) -> View:
        return view.having(**{n: value for n, value in chosen.items() if n not in view.given})

    if screening and (estimate := technique.screen(view)) is not None:
        return Tuned(technique, settled(estimate[0]), estimate[1], screened=True)

    # The view itself is not cached: it would keep its dataset alive.
    def measure() -> tuple[Mapping[str, Any], Measurement]:
        done = settled(technique.tune(view))
        return done.settings, technique.measure(done)

    settings, measurement = view.cached(("tuned", technique.name, view.given), measure)
    return Tuned(technique, view.having(**settings), measurement)
