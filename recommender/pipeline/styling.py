"""A specification's style, applied to the plots of whichever technique drew them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from recommender.formatting import listing, quoted
from recommender.pipeline.chart import Chart
from recommender.plotting import highlights, notes, palettes, theme
from recommender.plotting.highlights import Entry
from recommender.plotting.plot import Plot
from recommender.style import STANDARD, Note
from recommender.techniques.common.limits import Limit, colour_limit
from recommender.techniques.view import Goal

Plots = Sequence[Plot | None]


def palette_of(chart: Chart) -> str:
    """The chart's own, or else the one that its data was read with."""
    return chart.style.get("palette") or chart.view.data.given.get("palette") or STANDARD


def column_names(chart: Chart) -> dict[str, str]:
    return {column.caption: column.name for column in chart.view.columns}


def _swaps(chart: Chart, plot: Plot) -> dict[str, str]:
    """The standard colours that the plot uses, each with the one that takes its place."""
    if any(trace.get("type") == "candlestick" for trace in plot.traces):
        # Its key names its colours.
        return {}
    swaps = dict(zip(theme.PALETTE, palettes.colours_of(palette_of(chart)), strict=True))
    if Goal.HIERARCHY in chart.technique.goals:
        return swaps
    used = palettes.colours_in(plot)
    listed = {highlights.colour_of(plot, e.label) for e in highlights.series(plot, {})}
    if theme.ACCENT not in listed and theme.PALETTE[4] not in used:
        # Here red is no category's colour, but marks outliers or negative values.
        used.discard(theme.ACCENT)
    return {old: new for old, new in swaps.items() if old in used}


def palette_limit(chart: Chart, drawn: Plots) -> Limit:
    """How well the colours in use can be told from each other, and from the page."""
    swaps = {
        old: new
        for plot in _highlighted(chart, drawn)
        if plot
        for old, new in _swaps(chart, plot).items()
    }
    colours = list(swaps.values())
    if (limit := colour_limit(colours)).readability < 1:
        return limit
    with_page = colour_limit([*colours, "#ffffff"]).readability
    return limit if with_page == 1 else Limit(with_page, "A colour is too pale to see on white.")


def highlightable(chart: Chart, drawn: Plots) -> tuple[list[Entry], list[Entry]]:
    """The series of all panels, and the labels of their bars."""
    names, plots = column_names(chart), [plot for plot in drawn if plot]
    series = dict.fromkeys(entry for plot in plots for entry in highlights.series(plot, names))
    bars = dict.fromkeys(entry for plot in plots for entry in highlights.bars(plot, names))
    return list(series), list(bars)


@dataclass(frozen=True)
class StyleChoices:
    """What a style can say of one chart. `series` and `bars` hold keys with their labels.

    `note_fields` are the parts of a note that name a mark, and none if it can have no notes.
    """

    series: Sequence[Entry]
    bars: Sequence[Entry]
    note_fields: tuple[str, ...]
    names_lines: bool

    @classmethod
    def of(cls, chart: Chart, drawn: Plots) -> "StyleChoices":
        first = next(plot for plot in drawn if plot)
        lines = len(drawn) == 1 and first.legend is not None and first.legend.of_lines
        return cls(*highlightable(chart, drawn), notes.note_fields(first), lines)


def _highlighted(chart: Chart, drawn: Plots) -> Plots:
    if wanted := chart.style.get("highlight"):
        series, bars = highlightable(chart, drawn)
        of_series = [key for key in wanted if any(entry.among([key]) for entry in series)]
        of_bars = [k for k in wanted if k not in of_series and any(e.among([k]) for e in bars)]
        names = column_names(chart)
        drawn = [p and highlights.highlighted(p, names, of_series, of_bars) for p in drawn]
    return drawn


def coloured(chart: Chart, drawn: Plots) -> list[Plot | None]:
    """The plots in the chart's palette, with its highlights."""
    drawn = _highlighted(chart, drawn)
    if palette_of(chart) != STANDARD:
        tints = Goal.HIERARCHY in chart.technique.goals
        drawn = [plot and palettes.repainted(plot, _swaps(chart, plot), tints) for plot in drawn]
    return list(drawn)


def _places(chart: Chart, drawn: Plots) -> Mapping[Note, tuple[int, notes.Point]]:
    """The panel and the point of each note that has one. Unless it says, the first that fits."""
    found: dict[Note, tuple[int, notes.Point]] = {}
    names = column_names(chart)
    for note in chart.style.get("notes", ()):
        for at, (plot, panel) in enumerate(zip(drawn, chart.panels.names, strict=True)):
            meant = not panel or note.panel in ("", panel)
            if plot and meant and (point := notes.locate(plot, note, names)):
                found.setdefault(note, (at, point))
    return found


def annotated(chart: Chart, drawn: Plots) -> list[Plot | None]:
    places, done = _places(chart, drawn), []
    for at, (plot, view) in enumerate(zip(drawn, chart.panels.views, strict=True)):
        own = [(note.text, point) for note, (panel, point) in places.items() if panel == at]
        done.append(plot and notes.with_notes(plot, view.size, own))
    return done


def unshown(chart: Chart, drawn: Plots) -> list[str]:
    """Sentences on the highlights and notes whose marks are not there, as after a filter."""
    known = [entry for listed in highlightable(chart, drawn) for entry in listed]
    lost = [k for k in chart.style.get("highlight", ()) if not any(e.among([k]) for e in known)]
    said = [f"There is no bar, line or colour {listing([*map(quoted, lost)])} to highlight."]
    places = _places(chart, drawn)
    return said * bool(lost) + [
        f"The note {quoted(note.text, 40)} is not shown: no mark is at {quoted(note.at, 40)}."
        for note in chart.style.get("notes", ())
        if note not in places
    ]
