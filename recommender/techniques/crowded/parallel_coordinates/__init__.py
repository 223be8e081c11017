"""Parallel coordinates: the rows while they can be followed, else k-medians with bands."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.layouts.clusters.medians import Medians
from recommender.plotting import theme, words
from recommender.plotting.aggregates import COUNT
from recommender.plotting.groups import typed
from recommender.plotting.plot import Plot
from recommender.spec import Change
from recommender.techniques.base import Technique
from recommender.techniques.common.column_choice import full_numbers, related_numbers
from recommender.techniques.common.row_numbers import row_values, unused
from recommender.techniques.common.side_panels import (
    chosen_cluster,
    found_rows,
    sample_of,
    toggled_cluster,
)
from recommender.techniques.crowded.parallel_coordinates import brushing, figures
from recommender.techniques.crowded.parallel_coordinates import lines as geometry
from recommender.techniques.crowded.parallel_coordinates.lines import PREVIEW_ROWS, Lines
from recommender.techniques.panels import ActionsPanel, Panel, TextPanel
from recommender.techniques.roles import ALL_COLUMNS, CATEGORY, SCALE, Encoded, Role
from recommender.techniques.settings import Metric, Setting, threshold
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

MOST_CLUSTERS = 30
MOST_PROPOSED_AXES, MOST_CHOSEN_AXES = 8, 16
# Between closer axes, neither slopes nor numbers can be read.
LEAST_GAP = 30
# Below this gap readability falls with its square, and meets the default threshold at the least.
AMPLE_GAP = 42
# Tuning adds clusters while each removes at least this share of the distortion.
WORTHWHILE = 0.07
TUNED_CLUSTERS = range(3, 9)
# More clusters than the palette has colours share a ramp; thin lines show this many of its shades.
SHADES = 5


class ParallelCoordinates(Technique):
    name = "parallel_coordinates"
    label = "Parallel coordinates"
    faceted = False
    takes = "two or more number columns, and perhaps one category for colour"
    purpose = "Shows many numbers at once: each row is a line across one axis for each column."
    limit = "Lines cover each other when there are many; similar rows are then drawn as bands."
    goals = (Goal.GROUPS, Goal.RELATIONSHIP, Goal.COMPARISON)
    familiarity = 0.45
    threshold = threshold(0.5)
    takes_screened = False
    roles = (
        Role("axes", "Axes", SCALE, most=ALL_COLUMNS.most, settings=("selected",)),
        Role("colour", "Colour", CATEGORY, required=False, settings=("selected",)),
    )
    settings = (
        Setting(
            "clusters",
            "Clusters",
            "int",
            "Similar rows are drawn as one line in a band. 0 draws the rows themselves.",
            None,
            0,
            MOST_CLUSTERS,
            1,
        ),
        Setting(
            "bands",
            "Bands",
            "choice",
            "How much of each cluster its band covers.",
            "range",
            choices=(
                ("range", "Lowest to highest"),
                ("quartiles", "Middle half"),
                ("none", "None"),
            ),
        ),
        Setting(
            "order",
            "Order of axes",
            "choice",
            "A relation shows only between neighbouring axes.",
            "related",
            choices=(("related", "Related columns together"), ("given", "As given")),
        ),
        Setting(
            "brush",
            "Brushed ranges",
            "text",
            'Picks out the rows within a range on some axes, as JSON: {"price": [10, 20]}.',
            "",
            control=False,
        ),
        chosen_cluster(MOST_CLUSTERS),
    )
    metrics = (
        Metric(
            "readability",
            "Lines in the clear",
            "The share of the drawn lines' ink that belongs to one line only. It is lower if the "
            f"axes are less than {AMPLE_GAP} px apart, or if there are more clusters than colours.",
            "1 − pixels inked by several lines ÷ pixels inked.",
        ),
        Metric(
            "clutter",
            "Clutter if every row is drawn",
            "The share of the ink in which lines would lie on top of each other.",
            "Pixels inked by several lines ÷ pixels inked, counted between the axes.",
        ),
        Metric(
            "distortion",
            "Distance from row to line (axis lengths)",
            "How far a row runs from the line that stands for it, in axis lengths over all axes.",
            "The mean over rows of Σ |xᵢ − cᵢ| ÷ (maxᵢ − minᵢ) (Bardera et al. 2017).",
            "number",
        ),
        Metric(
            "neighbour_correlation",
            "Relation of neighbouring axes",
            "From 0 (none) to 1 (one column follows from the other).",
            "The mean absolute rank correlation of neighbours, in up to 1,000 rows.",
            "number",
        ),
        Metric("brushed_rows", "Rows brushed", "Rows within every brushed range.", format="count"),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        found = super().encode(data, columns)
        return None if found is None or self.conflict(data, found) else found

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        return "Choose at least two axes." if len(encoded["axes"]) < 2 else None

    def propose(self, data: Dataset) -> Iterable[Proposal]:
        if len(full_numbers(data)) >= 4 and data.rows >= 10:
            yield related_numbers(data, MOST_PROPOSED_AXES)

    def choose(self, data: Dataset) -> Proposal | None:
        return related_numbers(data, MOST_CHOSEN_AXES) if len(full_numbers(data)) >= 2 else None

    def prefer(self, view: View) -> Mapping[str, Any]:
        # Among thousands of rows, every cluster has some that reach far: the ranges all overlap.
        return {"bands": "quartiles"} if view.data.rows > 2_000 else {}

    def suitability(self, view: View) -> float:
        return float(len(view.all("axes")) > 2)

    def tune(self, view: View) -> Mapping[str, Any]:
        if view["clusters"] is not None:
            return {}
        if _rows_fit(view):
            return {"clusters": 0}
        view = view.having(clusters=_elbow(view))
        while view["clusters"] > 2 and _tangled(view):
            view = view.having(clusters=view["clusters"] - 1)
        return {"clusters": view["clusters"]}

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement] | None:
        if view["clusters"] == 0 or (view["clusters"] is None and _rows_fit(view)):
            return None
        guess = min(_fewest_clusters(view) + 1, len(theme.PALETTE))
        view = view.having(clusters=view["clusters"] or guess)
        return {"clusters": view["clusters"]}, _measure(view, *_preview(view))

    def measure(self, view: View) -> Measurement:
        measured, brush = _measure(view, *_drawn(view)), brushing.brushes(view)
        left_out = view.data.rows - brushing.count_within(view, {})
        notes = words.left_out(left_out, geometry.axes(view)[0]) + measured.notes
        notes += brushing.idle_notes(view)
        brushed = {"brushed_rows": brushing.count_within(view, brush)} if brush else {}
        return replace(measured, notes=notes, metrics={**measured.metrics, **brushed})

    def title(self, view: View) -> str:
        names = [words.name(column) for column in geometry.axes(view)[0]]
        subject = words.listing(names) if len(names) <= 4 else f"{len(names)} columns"
        return f"{subject} side by side{geometry.channels(view).phrase}"

    def plot(self, view: View) -> Plot:
        return figures.plot(view, *_drawn(view))

    def sketch(self, view: View) -> Plot:
        return figures.plot(view, *(_preview(view) if view["clusters"] else _drawn(view)))

    def values(self, view: View) -> Values:
        """A row for each line; for a cluster, one for its median and each edge of its band."""
        (lines, clusters), columns = _drawn(view), geometry.axes(view)[0]
        if clusters is None:
            yield from row_values(view.data, lines.positions, columns)
            yield from geometry.channels(view).category_cells(lines.hues)
            return
        drawn = geometry.profiles(view, clusters)
        cluster = np.repeat(np.arange(len(clusters.centres)), len(drawn))
        heights = np.stack(list(drawn.values()), axis=1).reshape(len(cluster), -1)
        yield unused(view.data, "cluster"), cluster + 1
        yield unused(view.data, "line"), np.resize(list(drawn), len(cluster))
        for column, cells in zip(columns, geometry.values_at(view, heights).T, strict=True):
            yield column.name, typed(column, cells)
        if lines.hues is not None:
            commonest = np.array([*map(np.argmax, geometry.colour_votes(lines.hues, clusters))])
            yield from geometry.channels(view).category_cells(commonest[cluster])
        yield COUNT, np.bincount(clusters.labels)[cluster]

    def is_slow(self, view: View) -> bool:
        return len(view.columns) > 30 or view.data.rows > 2_000_000

    def remedies(self, view: View) -> Iterable[Change]:
        for change in self.retunings(view):
            count = change.settings["clusters"]
            yield replace(change, text=f"Gather the rows into {count} clusters" if count else "")
        if len(names := [c.name for c in geometry.axes(view)[0]]) > view.width // LEAST_GAP + 1:
            kept = names[: max(view.width // (2 * LEAST_GAP) + 1, 2)]
            kept += [column.name for column in view.all("colour")]
            text = f"Show only {words.listing([words.brief(name) for name in kept])}"
            yield Change({"brush": None}, technique=self.name, columns=tuple(kept), text=text)
        yield from self.larger_windows(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        return (
            replace(setting, control=view["clusters"] > 0) if setting.name == "bands" else setting
        )

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        return toggled_cluster(view, point, view["clusters"])

    def brush(self, view: View, box: Mapping[str, Sequence[float]]) -> Change | None:
        return brushing.dragged(view, box)

    def panels(self, view: View) -> list[Panel]:
        lines, clusters = _drawn(view)
        if (chosen := figures.picked(view, lines, clusters)) is None:
            hints = ["Drag a box over a stretch of an axis. Boxes on further axes narrow it down."]
            hints += ["Click a dot on a thick line to see that cluster's rows."] * bool(clusters)
            return [TextPanel("Pick out rows", tuple(hints))]
        actions = brushing.clearings(view)
        actions.append(Change({"brush": None, "selected": None}, text="Show all rows"))
        return [
            ActionsPanel("Picked out", tuple(actions)),
            found_rows(view, "Rows picked out", lines.positions[chosen], lines.looked_at),
        ]


def _rows_fit(view: View) -> bool:
    few = view.data.rows <= geometry.most_lines(view)
    return few and 1 - geometry.row_clutter(view) >= view["min_readability"]


def _fewest_clusters(view: View) -> int:
    return min(max(len(geometry.channels(view).names), TUNED_CLUSTERS[0]), len(theme.PALETTE))


def _elbow(view: View) -> int:
    """The number of clusters past which another hardly brings the lines closer to the rows."""

    def distortion(count: int) -> float:
        return geometry.medians(view.having(clusters=count), PREVIEW_ROWS, 3).distortion

    count = _fewest_clusters(view)
    while count < TUNED_CLUSTERS[-1] and distortion(count + 1) < (1 - WORTHWHILE) * distortion(
        count
    ):
        count += 1
    return count


def _tangled(view: View) -> bool:
    clusters = geometry.medians(view, geometry.clustered_rows(view))
    return 1 - geometry.median_clutter(view, clusters) < view["min_readability"]


def _drawn(view: View) -> tuple[Lines, Medians | None]:
    if not view["clusters"]:
        return geometry.lines(view, geometry.most_lines(view)), None
    size = geometry.clustered_rows(view)
    return geometry.lines(view, size), geometry.medians(view, size)


def _preview(view: View) -> tuple[Lines, Medians]:
    return geometry.lines(view, PREVIEW_ROWS), geometry.medians(view, PREVIEW_ROWS, 1)


def _finding(columns: Sequence[Column], related: np.ndarray) -> str:
    at = int(np.abs(related).argmax())
    if abs(related[at]) < 0.3:
        return "No two neighbouring columns are clearly related."
    first, second = words.name(columns[at]), words.name(columns[at + 1])
    way = "rise together" if related[at] > 0 else "move in opposite directions"
    return f"Of the neighbouring columns, {first} and {second} {way} most clearly."


def _measure(view: View, lines: Lines, clusters: Medians | None) -> Measurement:
    (columns, related), clutter = geometry.axes(view), geometry.row_clutter(view)
    overlap = f"{words.percent(clutter)} of the ink"
    if clusters is None:
        clear, distortion, detail = 1 - clutter, 0.0, 1.0
        sentence = f"Each row is a line, and lines lie on top of each other in {overlap}."
    else:
        clear, distortion = 1 - geometry.median_clutter(view, clusters), clusters.distortion
        detail = 1 - 0.7 * distortion / lines.spread if lines.spread else 1.0
        count = len(clusters.centres)
        sentence = (
            f"Similar rows are gathered into {words.count(count, 'cluster')}, whose lines share "
            f"{words.percent(1 - clear)} of their ink; drawn one by one, the rows would cover each "
            f"other in {overlap}."
        )
        if count > len(theme.PALETTE) and SHADES / count < clear:
            clear = SHADES / count
            sentence = f"{count} clusters are too many to tell apart by colour. {sentence}"
    gap = view.width / (len(columns) - 1)
    if (room := (gap / AMPLE_GAP) ** 2) < clear:
        sentence = f"The {len(columns)} axes are only {words.number(gap, 2)} px apart. {sentence}"
    estimated = ["clutter"] * (view.data.rows > geometry.most_lines(view))
    notes = geometry.channels(view).notes
    if lines.looked_at < view.data.rows:
        estimated += ["distortion"] * (clusters is not None)
        notes += (f"It is drawn from {sample_of(view, lines.looked_at)}.",)
    metrics = {"clutter": clutter, "distortion": distortion}
    return Measurement(
        min(clear, room),
        sentence,
        {**metrics, "neighbour_correlation": float(np.abs(related).mean())},
        _finding(columns, related),
        notes,
        detail=float(detail),
        estimated=(*estimated, *["neighbour_correlation"] * (view.data.rows > 1_000)),
        columns=tuple(c.name for c in (*columns, *view.all("colour"))),
    )


TECHNIQUE = ParallelCoordinates()
