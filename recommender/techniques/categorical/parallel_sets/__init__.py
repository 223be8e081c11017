"""Parallel sets, ordered, spaced and filtered by entropy (Alsakran et al. 2014)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable
from recommender.layouts.axis_order import SUBSET_LIMIT
from recommender.plotting import words
from recommender.plotting.plot import Plot
from recommender.spec import Change
from recommender.techniques.categorical import selection
from recommender.techniques.categorical.base import CategoricalTechnique
from recommender.techniques.categorical.parallel_sets import (
    drawing,
    interaction,
    measurement,
    tuning,
)
from recommender.techniques.categorical.parallel_sets.measurement import measure_diagram
from recommender.techniques.categorical.parallel_sets.tuning import diagram_of
from recommender.techniques.panels import Panel
from recommender.techniques.settings import Setting, threshold
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

MOST_AXES = 200
MOST_CATEGORIES = 40
_ARRANGING = ("order", "sort_categories", "spacing")

SETTINGS = (
    Setting(
        "anchor",
        "Colour by",
        "column",
        "This column stands first and colours the ribbons. It is never left out.",
    ),
    Setting(
        "order",
        "Order of the axes",
        "choice",
        "Related columns side by side show the most. By hand starts from the columns as listed.",
        "mutual_information",
        choices=(
            ("mutual_information", "Related columns together"),
            ("crossings", "Fewest crossings"),
            ("file", "As in the file"),
            ("manual", "By hand"),
        ),
    ),
    Setting(
        "axes",
        "Most axes",
        "int",
        "Keeps the columns that tell most about the colouring column.",
        minimum=2,
        maximum=MOST_AXES,
        step=1,
    ),
    Setting(
        "categories",
        "Most categories on an axis",
        "int",
        "The rarest categories beyond this are folded into “Other”.",
        minimum=2,
        maximum=MOST_CATEGORIES,
        step=1,
    ),
    selection.MIN_ENTROPY,
    Setting(
        "sort_categories",
        "Untangle the categories",
        "bool",
        "Sorts each axis so that few ribbons cross. When off, the order is alphabetical.",
        True,
    ),
    Setting(
        "free_order",
        "Also move ordered categories",
        "bool",
        "Lets untangling reorder categories that have a natural order, such as age groups.",
        False,
        advanced=True,
    ),
    Setting(
        "spacing",
        "Space between axes",
        "choice",
        "Pairs with many combinations of values (high joint entropy) need more room.",
        "joint_entropy",
        choices=(("joint_entropy", "Wider where busy"), ("even", "Even")),
        advanced=True,
    ),
    selection.FIT,
    Setting("sequence", "Axes by hand", "text", "Column names, left to right.", "", control=False),
    Setting("highlight", "Highlight", "text", "The category that was clicked.", "", control=False),
)


class ParallelSets(CategoricalTechnique):
    name = "parallel_sets"
    label = "Parallel sets"
    most = MOST_AXES
    purpose = "Shows how the categories of several columns go together, as ribbons of rows."
    limit = "Ribbons get thin, steep and tangled, and labels run out of room."
    goals = (Goal.RELATIONSHIP, Goal.COMPOSITION, Goal.GROUPS)
    familiarity = 0.6
    settings = SETTINGS
    threshold = threshold(measurement.READABLE)
    metrics = measurement.METRICS

    def propose(self, data: Dataset) -> Iterable[Proposal]:
        columns = [c for c in selection.comparable(data) if selection.is_categorical(c)]
        if len(columns) > selection.MOST_PROPOSED:
            # The last column is often the outcome.
            columns = [*columns[: selection.MOST_PROPOSED - 1], columns[-1]]
        if sum(column.varies for column in columns) < 3:
            return
        linked = float(selection.linkage(selection.screened(data, columns)).max())
        # The more of the table is categories, the more this chart is what the file is about.
        interest = (0.25 + 0.75 * min(1, 2 * linked) ** 0.5) * (
            0.4 + 0.6 * selection.categorical_share(data)
        )
        yield Proposal(tuple(columns), interest, {"fit": True})

    def choose(self, data: Dataset) -> Proposal | None:
        columns = selection.comparable(data)
        if sum(map(selection.is_categorical, columns)) >= 3:
            columns = [*filter(selection.is_categorical, columns)]
        columns = selection.most_linked(data, columns, MOST_AXES)
        return Proposal(tuple(columns), 0.5, {"fit": True}) if len(columns) >= 2 else None

    def suitability(self, view: View) -> float:
        if any(column.kind in (Kind.IDENTIFIER, Kind.TEXT) for column in view.columns):
            return 0.0
        categories = sum(not c.continuous or selection.is_categorical(c) for c in view.columns)
        return float(categories >= max(2, len(view.columns) / 2))

    def tune(self, view: View) -> Mapping[str, Any]:
        chosen: dict[str, Any] = {}
        if view["sequence"] and "order" not in view.given:
            chosen["order"] = "manual"
        if view["anchor"] is None:
            chosen["anchor"] = self._anchor(view.having(**chosen)).name
        return chosen | tuning.fitting_settings(view.having(**chosen))

    def _anchor(self, view: View) -> Column:
        if view["order"] == "manual" and (view["sequence"] or not view["fit"]):
            return [*tuning.sequence_of(view), *view.columns][0]
        if view["order"] == "file" and not view["fit"]:
            return selection.in_file_order(view.data, view.columns)[0]
        return selection.likely_outcome(view.data, view.columns)

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement] | None:
        if view.data.rows <= tuning.TUNING_ROWS:
            return None
        chosen = self.tune(view)
        view = view.having(**chosen)
        return chosen, measure_diagram(view, diagram_of(view, tuning.TUNING_ROWS))

    def measure(self, view: View) -> Measurement:
        measured = measure_diagram(view, diagram := diagram_of(view))
        return replace(measured, notes=measured.notes + drawing.strand_notes(view, diagram))

    def is_slow(self, view: View) -> bool:
        if not isinstance(view.data.table, MemoryTable):
            return True
        capped = view["fit"] and "min_entropy" not in view.given
        axes = view["axes"] or (tuning.MOST_TUNED_AXES if capped else MOST_AXES)
        return min(axes, len(view.columns)) > SUBSET_LIMIT or view.data.rows > 3_000_000

    def title(self, view: View) -> str:
        columns = tuning.shown_columns(view)
        names = [words.name(column) for column in columns]
        brief = len(names) <= 4 and sum(map(len, names[1:])) <= 60
        if not view["anchor"]:
            return f"How {words.listing(names) if brief else f'{len(names)} columns'} go together"
        others = words.listing(names[1:]) if brief else words.count(len(names) - 1, "other column")
        return f"How {names[0]} goes with {others}"

    def plot(self, view: View) -> Plot:
        return drawing.plot(view, diagram_of(view))

    def sketch(self, view: View) -> Plot:
        return drawing.plot(view, diagram_of(view, tuning.TUNING_ROWS), pointer=False)

    def values(self, view: View) -> Values:
        return drawing.values(view, diagram_of(view))

    def remedies(self, view: View) -> Iterable[Change]:
        if not view["sort_categories"]:
            yield Change({"sort_categories": True}, text="Untangle the categories")
        if view["order"] in ("file", "manual"):
            best = {s.name: s.default for s in SETTINGS if s.name in _ARRANGING}
            yield Change(best, text="Put related columns together, untangled and spaced to suit")
        if "categories" in view.given:
            yield Change({"categories": None}, text="Let Chartfit fold the rare categories")
        if view["spacing"] != "even" and diagram_of(view).readability < view["min_readability"]:
            yield Change({"spacing": "even"}, text="Space the axes evenly")
        free = replace(view.having(fit=True, axes=None), given=view.given - {"min_entropy"})
        if "categories" not in view.given:
            free = free.having(categories=None)
        if (axes := tuning.fitting_settings(free)["axes"]) < view["axes"]:
            yield Change({"axes": axes}, text=f"Show only the {axes} most telling columns")
        if diagram_of(view).uncrossed >= view["min_readability"]:
            yield from self.larger_windows(view)
        if len(view.columns) > 2:
            yield Change(technique="association_matrix", columns=view.names)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "min_entropy":
            return selection.narrow_floor(view, 2, tuning.anchor_of(view))
        if setting.name == "axes":
            most = max(len(tuning.passing_columns(view)), view["axes"])
            return replace(setting, maximum=most, control=most > 2)
        if setting.name == "anchor":
            columns = filter(None, [*view.columns, tuning.anchor_of(view), *view.data.chartable()])
            names = dict.fromkeys(column.name for column in columns)
            return replace(setting, choices=(("", "None"), *((name, name) for name in names)))
        if setting.name == "free_order":
            return replace(setting, control=any(column.ordered for column in view.columns))
        return setting

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        return interaction.follow_click(view, point)

    def panels(self, view: View) -> list[Panel]:
        chain = diagram_of(view).chain
        return [*interaction.actions(view, chain), interaction.entropy_curve(view, chain)]


TECHNIQUE = ParallelSets()
