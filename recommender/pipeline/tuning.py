"""Tuning a chart, and measuring it: each panel at its real size, all with the same settings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from recommender.errors import ChartfitError, NoValues
from recommender.formatting import brief, counted
from recommender.pipeline.chart import Chart
from recommender.pipeline.facets import Panels
from recommender.pipeline.styling import palette_limit, palette_of
from recommender.plotting.comparison import Comparison, few_rows
from recommender.plotting.multiples import merge_remarks
from recommender.plotting.palettes import is_safe
from recommender.progress import detail
from recommender.techniques.base import Technique
from recommender.techniques.view import Measurement, View

T = TypeVar("T")

# A chart is "fair" down to this share of its threshold.
FAIR = 2 / 3
# Settings are tuned on the fullest panel, and then on whichever they serve worst.
MOST_ROUNDS = 3
PANELS_WITH_NOTES = 3
PANELS_WITH_GUIDES = 4

Settings = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Tuned:
    """A chart with every setting decided, and how readable it is in its `worst` panel."""

    chart: Chart
    measurement: Measurement
    worst: int = 0
    screened: bool = False

    @property
    def technique(self) -> Technique:
        return self.chart.technique

    @property
    def view(self) -> View:
        return self.chart.view

    @property
    def panel(self) -> View:
        """The view that limits the chart, and that the technique is asked about."""
        return self.chart.panels.views[self.worst]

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


def tune(chart: Chart, screening: bool = False) -> Tuned:
    """Tune and measure; for ranking (`screening`), by the technique's cheap estimate if any."""
    technique, view = chart.technique, chart.view
    if not view.data.rows and view.data.tree is None:
        raise ChartfitError("The table has no rows, so there is nothing to draw.")
    if screening and (estimate := technique.screen(chart.panels.views[0])) is not None:
        return Tuned(chart.having(_open(view, estimate[0])), estimate[1], screened=True)
    # The chart itself is not cached: it would keep its dataset alive.
    key = "tuned", technique.name, view.given, chart.facet and chart.facet.name
    settings, measurement, worst = view.cached(key, lambda: _tune(technique, chart.panels))
    chart = chart.having(settings)
    return Tuned(chart, _in_palette(chart, measurement), worst)


def _in_palette(chart: Chart, measurement: Measurement) -> Measurement:
    """Techniques measure the standard colours. Others that look alike lower the readability."""
    if is_safe(palette := palette_of(chart)):
        return measurement
    key = (
        palette,
        chart.style.get("highlight"),
        chart.technique.name,
        chart.facet and chart.facet.name,
    )
    limit = chart.view.cached(
        key, lambda: palette_limit(chart, each_panel(chart.technique.sketch, chart.panels.views))
    )
    if limit.readability >= measurement.readability:
        return measurement
    return replace(measurement, readability=limit.readability, sentence=limit.sentence)


def _open(view: View, chosen: Settings) -> Settings:
    return {name: value for name, value in chosen.items() if name not in view.given}


def each_panel(work: Callable[[View], T], views: Sequence[View]) -> list[T | None]:
    """The work's result for each panel, and None for one that has nothing to draw."""
    results: list[T | None] = []
    for view in views:
        try:
            results.append(work(view))
        except NoValues:
            results.append(None)
            if results.count(None) == len(views):
                raise
    return results


def _tune(technique: Technique, panels: Panels) -> tuple[Settings, Measurement, int]:
    views = panels.views
    waiting = sorted(range(len(views)), key=lambda at: -views[at].data.rows)
    rounds: list[tuple[Settings, Measurement, int]] = []
    while len(rounds) < MOST_ROUNDS:
        if panels.grid:
            detail("Measuring each panel")
        view = views[waiting.pop(0)]
        try:
            settings = _open(view, technique.tune(view))
        except NoValues:
            if waiting:
                continue
            raise
        measured = each_panel(technique.measure, panels.having(**settings).views)
        rounds.append((settings, *_together(panels, measured)))
        _, whole, worst = rounds[-1]
        if whole.readability >= view[technique.threshold.name] or worst not in waiting:
            break
        waiting.insert(0, waiting.pop(waiting.index(worst)))
    settings, whole, worst = max(rounds, key=lambda outcome: outcome[1].readability)
    said = _comparison(technique, panels.having(**settings)), whole.finding, whole.guides
    return settings, replace(whole, finding=" ".join(filter(None, said))), worst


def _comparison(technique: Technique, panels: Panels) -> str:
    """Which panel is highest and which lowest, by the technique's measure."""
    view = panels.views[0]
    if view.split is None or (measure := technique.panel_measure(view)) is None:
        return ""
    assert panels.groups is not None
    data, key = view.split.whole, view.split.key
    axes = [(panels.groups, np.arange(key.slots))]
    compared = Comparison.of(data, axes, *measure.grid(data, [key]), few_rows(measure))
    sentence = compared.extremes(measure.title(), measure)
    return sentence and f"Taking each panel as a whole: {sentence}"


def _panel_guides(guides: Mapping[str, str]) -> str:
    said = [f"In the panel {brief(name)}: {own}" for name, own in guides.items() if own]
    if (more := len(said) - PANELS_WITH_GUIDES) > 0:
        said[PANELS_WITH_GUIDES:] = [f"See the chart for {counted(more, 'more panel')}."]
    return " ".join(said)


def _together(panels: Panels, measured: Sequence[Measurement | None]) -> tuple[Measurement, int]:
    """The measurement of the whole chart, which is as readable as its worst panel, and that."""
    drawn = {at: one for at, one in enumerate(measured) if one is not None}
    worst = min(drawn, key=lambda at: drawn[at].readability)
    whole, names = drawn[worst], panels.names
    if panels.grid is not None:
        fullest = max(drawn, key=lambda at: panels.views[at].data.rows)
        alike = len({one.sentence for one in drawn.values()}) == 1
        where = "every panel" if alike else f"the hardest panel, {brief(names[worst])}"
        finding = drawn[fullest].finding
        whole = replace(
            whole,
            sentence=f"In {where}: {whole.sentence}",
            metrics={
                **whole.metrics,
                "panel_readability": {names[at]: one.readability for at, one in drawn.items()},
            },
            finding=finding and f"In the panel {brief(names[fullest])}: {finding}",
            guides=_panel_guides({names[at]: one.guides for at, one in drawn.items()}),
            notes=(
                *merge_remarks(
                    {names[at]: one.notes for at, one in drawn.items()}, PANELS_WITH_NOTES
                ),
                *(
                    f"{brief(names[at])} has nothing to draw."
                    for at, one in enumerate(measured)
                    if not one
                ),
            ),
            detail=min(one.detail for one in drawn.values()),
        )
    return replace(whole, notes=whole.notes + panels.notes), worst
