"""What a tuned chart gives: its title, its figure, and the numbers behind it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.data.column import Kind
from recommender.data.dataset import Dataset
from recommender.pipeline import styling
from recommender.pipeline.facets import Panels
from recommender.pipeline.rows import filter_statement
from recommender.pipeline.tuning import Tuned, each_panel
from recommender.plotting import words
from recommender.plotting.description import FigureDescription
from recommender.plotting.end_labels import with_end_labels
from recommender.plotting.figure import Captions, describe_figure
from recommender.plotting.multiples import small_multiples
from recommender.plotting.plot import Plot
from recommender.techniques.view import Values

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure


def default_title(tuned: Tuned) -> str:
    subject, phrase = tuned.technique.title(tuned.panel.whole), tuned.chart.panels.phrase
    more = [*filter(None, [phrase, _moment(tuned.view.data)])]
    subject = f"“{subject}”" if more and subject.endswith("?") else subject
    title = ", ".join(filter(None, [subject, *more]))
    return worded(tuned, title)[:1] + title[1:]


def worded(tuned: Tuned, text: str) -> str:
    """Sentences about the chart, with a capital where one opens with a column's label."""
    return words.sentences(text, tuned.view.data, tuned.panel.whole.data)


def _moment(data: Dataset) -> str:
    """The one year, month or day that a filter has left, without which a ranking says little."""
    picked = (data.column(c.column) for c in data.conditions if c.op in ("latest", "=="))
    times = (c for c in picked if c.kind is Kind.TIME and c.present and c.low == c.high)
    return next((column.shown(column.low) for column in times), "")


def title(tuned: Tuned) -> str:
    return tuned.chart.labels.get("title") or default_title(tuned)


def plots(tuned: Tuned, quick: bool = False) -> list[Plot | None]:
    technique = tuned.technique
    drawn = each_panel(technique.sketch if quick else technique.plot, tuned.chart.panels.views)
    return styling.coloured(tuned.chart, drawn)


def style_notes(tuned: Tuned) -> list[str]:
    """What the style asks for that cannot be shown."""
    style = tuned.chart.style
    asked = not tuned.screened and ("highlight" in style or "notes" in style)
    return styling.unshown(tuned.chart, plots(tuned)) if asked else []


@dataclass(frozen=True)
class Drawing:
    """Each panel's finished plot, and the words around them. A figure and a slide start from it."""

    tuned: Tuned
    plots: Sequence[Plot | None]
    captions: Captions

    @property
    def panels(self) -> Panels:
        return self.tuned.chart.panels

    def values(self, panel: int) -> dict[str, Any]:
        return _named_once(list(self.tuned.technique.values(self.panels.views[panel])))

    def figure(self) -> "Figure":
        return self.description().figure()

    def description(self) -> FigureDescription:
        if self.panels.grid is not None:
            return small_multiples(self.plots, self.panels.names, self.panels.grid, self.captions)
        plot, size = self.plots[0], self.tuned.view.size
        assert plot is not None
        if self.tuned.chart.style.get("line_labels") != "legend":
            plot = with_end_labels(plot, size)
        return describe_figure(plot, size, self.captions)


def draw(
    tuned: Tuned,
    quick: bool = False,
    warnings: Sequence[str] = (),
    filters: str | None = None,
    titled: bool = True,
) -> "Figure":
    return drawing(tuned, quick, warnings, filters, titled).figure()


def drawing(
    tuned: Tuned,
    quick: bool = False,
    warnings: Sequence[str] = (),
    filters: str | None = None,
    titled: bool = True,
) -> Drawing:
    """`filters` takes the place of the usual statement of them."""
    labels, panels, drawn = tuned.chart.labels, tuned.chart.panels, plots(tuned, quick)
    filters = filter_statement(tuned.view.data) if filters is None else filters
    statements = labels.get("subtitle", ""), filters
    captions = Captions(
        title(tuned) if titled else "", statements, labels.get("source", ""), labels, warnings
    )
    drawn = [plot and replace(plot, remark=worded(tuned, plot.remark)) for plot in drawn]
    drawn = styling.annotated(tuned.chart, drawn)
    if panels.name_colours:
        drawn = [plot and replace(plot, legend=None) for plot in drawn]
    return Drawing(tuned, drawn, captions)


def values(tuned: Tuned) -> "DataFrame":
    """A row for each mark, after a column for its panel if there are several."""
    import pandas as pd

    technique, facet, panels = tuned.technique, tuned.chart.facet, tuned.chart.panels
    found = each_panel(lambda view: list(technique.values(view)), panels.views)
    tables = []
    for at, columns in enumerate(found):
        if columns and facet is not None and facet.name not in dict(columns):
            columns.insert(
                0, (facet.name, np.repeat(panels.cells[at : at + 1], len(columns[0][1])))
            )
        if columns:
            tables.append(pd.DataFrame(_named_once(columns)))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _named_once(columns: Values) -> dict[str, Any]:
    """A column in two roles is listed once; another of the same name gets a number."""
    named: dict[str, Any] = {}
    for name, cells in columns:
        if name in named and not np.array_equal(named[name], cells):
            name = next(
                f"{name} ({n})" for n in range(2, len(named) + 3) if f"{name} ({n})" not in named
            )
        named[name] = cells
    return named
