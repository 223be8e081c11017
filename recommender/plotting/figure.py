"""From plots to a figure: the axes, legend, colour bar and labels are added here, once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from recommender.plotting.axes import LabelAxis, ValueAxis, axis_title
from recommender.plotting.canvas import colorbar, describe_canvas
from recommender.plotting.description import FigureDescription
from recommender.plotting.plot import Axis, Plot, Trace
from recommender.spec import Size

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# What a margin grows by when an axis that has no title is given one.
TITLE_ROOM = 26


@dataclass(frozen=True)
class Captions:
    """The plain text around a plot. `axes` holds titles for the roles x and y."""

    title: str = ""
    statements: Sequence[str] = ()
    source: str = ""
    axes: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()

    def axis_titles(self, plot: Plot) -> tuple[str | None, str | None]:
        """The titles chosen for the horizontal and the vertical axis."""
        x, y = self.axes.get("x"), self.axes.get("y")
        return (y, x) if plot.flipped else (x, y)


def plotly_axis(axis: Axis, length: int, upright: bool) -> dict[str, Any] | None:
    if isinstance(axis, ValueAxis):
        return axis.plotly(length, upright)
    return axis.plotly() if isinstance(axis, LabelAxis) else None if axis is None else dict(axis)


def figure(plot: Plot, size: Size, captions: Captions | None = None) -> "Figure":
    """The plot in an area of exactly `size`."""
    return describe_figure(plot, size, captions).figure()


def describe_figure(plot: Plot, size: Size, captions: Captions | None = None) -> FigureDescription:
    captions = captions or Captions()
    axes = [plotly_axis(plot.x, size[0], False), plotly_axis(plot.y, size[1], True)]
    margins = {**label_margins(plot), **plot.margins}
    titled = zip(axes, captions.axis_titles(plot), size, ("bottom", "left"), strict=True)
    for axis, title, length, side in titled:
        if axis is not None and title and axis.get("visible", True):
            if "title" not in axis and side in margins:
                margins[side] += TITLE_ROOM
            axis["title"] = axis_title(title, length)
    traces = plot.traces
    if plot.colour_bar is not None:
        bar, margins["right"] = colorbar(size, plot.colour_bar.title, **plot.colour_bar.ticks)
        traces = _with_colour_bar(traces, bar)
    options: dict[str, Any] = {**margins, **plot.layout}
    placed_legend = options.pop("legend", None)
    if plot.legend is not None:
        options |= {"legend": plot.legend.labels, "legend_title": plot.legend.title}
        options["legend_above"] = plot.legend.above
        if not plot.legend.toggles:
            placed_legend = {"itemclick": False, "itemdoubleclick": False}
    drawn = describe_canvas(
        size,
        captions.title,
        traces,
        x=axes[0],
        y=axes[1],
        subtitle=plot.remark,
        statements=captions.statements,
        warnings=captions.warnings,
        source=captions.source,
        **options,
    )
    if not placed_legend:
        return drawn
    legend = {**drawn.layout.get("legend", {}), **placed_legend}
    return replace(drawn, layout={**drawn.layout, "legend": legend})


def label_margins(plot: Plot) -> dict[str, int]:
    sides = {"bottom": plot.x, "left": plot.y}
    return {side: axis.margin for side, axis in sides.items() if isinstance(axis, LabelAxis)}


def _with_colour_bar(traces: Sequence[Trace], bar: Mapping[str, Any]) -> list[Trace]:
    """The first trace that has a scale of colours shows it for all."""
    done: list[Trace] = []
    shown: dict[str, Any] = {"colorbar": bar}
    for trace in traces:
        if trace.get("type") == "heatmap":
            trace, shown = {**trace, **shown}, {"showscale": False}
        elif trace.get("marker", {}).get("showscale"):
            trace, shown = {**trace, "marker": {**trace["marker"], **shown}}, {"showscale": False}
        done.append(trace)
    return done


def plot_of(drawn: "Figure") -> Plot:
    """The plot in a finished figure, for a technique that draws one itself."""
    layout = drawn.layout.to_plotly_json()
    edges = layout.pop("margin", {})
    usual = {side: edges.get(side[0], 80) for side in ("left", "right", "bottom")}
    remark, margins = getattr(drawn, "_frame", ("", usual))
    for made_anew in ("title", "width", "height"):
        layout.pop(made_anew, None)
    plot = Plot([trace.to_plotly_json() for trace in drawn.data], remark=remark, margins=margins)
    return replace(plot, x=layout.pop("xaxis", {}), y=layout.pop("yaxis", {}), layout=layout)
