"""Panels that several techniques share: a small curve, and picking out rows."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.table import NESTED_SAMPLE
from recommender.plotting import theme, words
from recommender.plotting.figure import figure
from recommender.plotting.plot import Axis, Legend, Plot, Trace
from recommender.spec import Change
from recommender.techniques.common.clicks import clicked_number
from recommender.techniques.panels import RowsPanel
from recommender.techniques.settings import Setting
from recommender.techniques.view import View

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

MOST_SEARCHED = 1_000_000
# The margins of a small figure that has no axes.
TIGHT = {"left": 8, "right": 8, "top": 0, "bottom": 8}

Rows = Mapping[str, NDArray[Any]]


def curve_size(view: View) -> tuple[int, int]:
    return min(max(view.width, 240), 420), 200


def curve_traces(
    x: Sequence[float] | NDArray[Any],
    y: Sequence[float] | NDArray[Any],
    current: tuple[float, float],
    hover: str,
    colour: str = theme.MAIN,
    name: str = "",
) -> list[dict[str, Any]]:
    """A line, and a dot where the chart now stands. `hover` is an escaped template."""
    shared = {"type": "scatter", "legendgroup": colour, "hovertemplate": f"{hover}<extra></extra>"}
    line = {"mode": "lines", "x": list(x), "y": list(y), "line": {"color": colour, "width": 2}}
    dot = {"mode": "markers", "x": [current[0]], "y": [current[1]], "cliponaxis": False}
    marker = {"color": colour, "size": 11, "line": {"color": theme.INK, "width": 1.5}}
    return [
        {**shared, **line, "name": theme.legend_name(name), "showlegend": bool(name)},
        {**shared, **dot, "name": "This chart", "showlegend": False, "marker": marker},
    ]


def curve_figure(
    view: View, traces: Sequence[Trace], x: Axis, y: Axis, legend: Legend | None = None
) -> "Figure":
    return figure(Plot(traces, x, y, legend, layout={"dragmode": False}), curve_size(view))


def picked_rows(view: View, title: str, pick: Callable[[Rows], NDArray[np.bool_]]) -> RowsPanel:
    """The rows for which `pick` holds, looked for in a sample if the table is large."""
    size = view.data.rows if view.data.rows <= MOST_SEARCHED else NESTED_SAMPLE
    positions, rows = view.data.sample(view.names, size)
    return found_rows(view, title, positions[pick(rows)], len(positions))


def found_rows(view: View, title: str, found: NDArray[Any], looked_at: int) -> RowsPanel:
    """The rows at the positions `found`, with a word on the sample if not all were looked at."""
    where = f" in {sample_of(view, looked_at)}" if looked_at < view.data.rows else ""
    return RowsPanel(title, found, f"{words.count(len(found), 'row')}{where}.")


def sample_of(view: View, looked_at: int) -> str:
    """How captions and notes name a sample."""
    return f"a random sample of {looked_at:,} of the {view.data.rows:,} rows"


def chosen_cluster(most: int) -> Setting:
    help = "Shows the rows of one cluster: 1 is the largest, and 0 none."
    return Setting(
        "selected", "Chosen cluster", "int", help, 0, 0, most, control=False, of_rows=True
    )


def toggled_cluster(view: View, point: Mapping[str, Any], most: int) -> Change | None:
    """A click on a cluster chooses it, and a second one lets it go."""
    if (number := clicked_number(point, range(1, most + 1))) is None:
        return None
    return Change({"selected": None if number == view["selected"] else number})
