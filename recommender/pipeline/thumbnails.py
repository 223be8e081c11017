"""A tuned chart drawn again for the box of a card.

It is not tuned again: a coarser period or fewer bars would be another chart than the one that the
card opens. Only the settings that are lengths on the screen follow the size, and bars
lie down where their labels would be lost otherwise.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from recommender.errors import ChartfitError, Interrupted
from recommender.pipeline import output, styling
from recommender.pipeline.tuning import Tuned, each_panel
from recommender.plotting import compact
from recommender.plotting.compact import EDGE, LINE
from recommender.plotting.figure import Captions, figure
from recommender.plotting.grid import Grid
from recommender.plotting.multiples import small_multiples
from recommender.plotting.plot import Plot
from recommender.spec import Size
from recommender.techniques.common.fitting import ORIENTATION
from recommender.techniques.view import View

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

SMALLEST_BOX = (160, 120)
# From this size on there is room for the titles of the axes.
ROOMY_BOX = (600, 300)
SMALLEST_AREA, SMALLEST_PANEL = 40, 12
# What axes usually take, as the first guess.
USUAL_MARGINS = (66, 40)
MOST_ROUNDS = 3


def thumbnail(tuned: Tuned, box: Size) -> "Figure":
    """A figure of exactly `box`, margins included, without a title."""
    from plotly.graph_objects import Figure

    if box[0] < SMALLEST_BOX[0] or box[1] < SMALLEST_BOX[1]:
        raise ChartfitError(
            f"A thumbnail needs at least {SMALLEST_BOX[0]} × {SMALLEST_BOX[1]} px, "
            f"not {box[0]} × {box[1]}."
        )
    area = box[0] - USUAL_MARGINS[0], box[1] - USUAL_MARGINS[1]
    # The margins are known only once it is drawn, and labels depend on the area that they leave.
    for rounds_left in reversed(range(MOST_ROUNDS)):
        traces, layout, key = _draw(tuned, area, box)
        edges = layout["margin"]
        room = (
            max(box[0] - edges["l"] - edges["r"], SMALLEST_AREA),
            max(box[1] - edges["t"] - edges["b"], SMALLEST_AREA),
        )
        if not rounds_left or all(0 <= a - b <= LINE for a, b in zip(room, area, strict=True)):
            break
        area = room
    area = min(area[0], room[0]), min(area[1], room[1])
    for side, (near, far) in enumerate((("l", "r"), ("t", "b"))):
        spare = box[side] - area[side] - edges[near] - edges[far]
        edges[near] = max(edges[near] + spare // 2, 0)
        edges[far] = max(box[side] - area[side] - edges[near], 0)
    if key:
        placed = compact.key_annotation(key, edges["l"], edges["t"])
        layout["annotations"] = [*layout.get("annotations", ()), placed]
    compact.make_legible(traces, layout, area)
    return Figure(traces, layout | {"width": box[0], "height": box[1]})


def _draw(tuned: Tuned, area: Size, box: Size) -> tuple[list[Any], dict[str, Any], list[str]]:
    """Traces, layout and the lines of the key, for a plot area of this size."""
    panels = tuned.chart.panels
    grid = panels.grid and _grid(area, panels.grid.count)
    size, named = grid.panel if grid else area, box[0] >= ROOMY_BOX[0] and box[1] >= ROOMY_BOX[1]
    plots = _plots(tuned, size)
    key = [] if panels.name_colours else compact.key([*filter(None, plots)], box[0] - 2 * EDGE)
    # Panels always get one title for all their axes, and so need its room.
    plots = [plot and compact.compact(plot, size, box, named or bool(grid)) for plot in plots]
    if grid:
        drawn = small_multiples(plots, panels.names, grid, Captions()).figure()
    else:
        assert plots[0] is not None
        drawn = figure(plots[0], area, Captions(axes=tuned.chart.labels if named else {}))
    layout = drawn.layout.to_plotly_json()
    layout.pop("title", None)
    layout["showlegend"] = False
    above = max(plot.margins.get("top", 0) for plot in plots if plot)
    layout["margin"]["t"] = max(above, EDGE) + LINE * len(key)
    return [trace.to_plotly_json() for trace in drawn.data], layout, key


def _grid(area: Size, count: int) -> Grid:
    grid = Grid.fitted(area, count)
    if min(grid.panel) < SMALLEST_PANEL:
        raise ChartfitError(f"Its {count} panels need more room than this. Open it to see them.")
    return grid


def _plots(tuned: Tuned, size: Size) -> list[Plot | None]:
    views = [_resized(tuned, view, size) for view in tuned.chart.panels.views]
    technique = tuned.technique
    may_turn = ORIENTATION in technique.settings and ORIENTATION.name not in tuned.chart.given
    try:
        plots = each_panel(lambda view: technique.sketch(technique.shrunk(view)), views)
        if may_turn and any(plot and compact.reads_better_lying(plot, size) for plot in plots):
            plots = each_panel(
                technique.sketch, [v.having(orientation="horizontal") for v in views]
            )
        return styling.coloured(tuned.chart, plots)
    except Interrupted:
        raise
    except ChartfitError:
        # A technique that refuses so small an area still has marks that scale with their axes.
        return output.plots(tuned, quick=True)


def _resized(tuned: Tuned, view: View, size: Size) -> View:
    scale = math.sqrt(size[0] * size[1] / (view.width * view.height))
    lengths = {
        setting.name: max(round(value * min(scale, 1)), min(value, 2), setting.minimum or 0)
        for setting in tuned.technique.settings
        if setting.unit == "px" and isinstance(value := view[setting.name], int)
    }
    return replace(view.having(**{name: int(px) for name, px in lengths.items()}), size=size)
