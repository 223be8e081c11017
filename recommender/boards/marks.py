"""A tile's figure for a browser, with the marks that a click picked out standing out."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from recommender.data.conditions import Condition
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis
from recommender.plotting.plot import Plot, Trace

FADED = 0.25


def still(figure: dict[str, Any]) -> dict[str, Any]:
    """Without zooming and hidden traces, after which the figure would not be the one measured."""
    layout = dict(figure["layout"])
    layout["legend"] = {**layout.get("legend", {}), "itemclick": False, "itemdoubleclick": False}
    return {**figure, "layout": layout if "scene" in layout else {**layout, "dragmode": False}}


def emphasis(plots: Sequence[Plot], picked: Sequence[Condition]) -> Iterator[dict[str, Any]]:
    """For each trace, the options that fade the marks whose rows do not meet `picked`."""
    for plot in plots:
        for trace in plot.traces:
            yield _by_legend(plot, trace, picked) or _by_axis(plot, trace, picked)


def _by_legend(plot: Plot, trace: Trace, picked: Sequence[Condition]) -> dict[str, Any]:
    if plot.legend is None:
        return {}
    chosen = [condition in picked for condition in plot.legend.conditions]
    if not any(chosen):
        return {}
    if trace.get("type") == "pie":
        return {"pull": [0.08 * own for own in chosen]}
    others = [
        theme.legend_name(label)
        for label, own in zip(plot.legend.labels, chosen, strict=False)
        if not own
    ]
    return {"opacity": FADED} if trace.get("name") in others else {}


def _by_axis(plot: Plot, trace: Trace, picked: Sequence[Condition]) -> dict[str, Any]:
    for name, axis in (("x", plot.x), ("y", plot.y)):
        if isinstance(axis, LabelAxis) and trace.get("type") == "bar" and name in trace:
            places = [at for at, condition in enumerate(axis.conditions) if condition in picked]
            if places:
                kept = np.flatnonzero(np.isin(np.round(trace[name]), places)).tolist()
                return {"selectedpoints": kept, "unselected": {"marker": {"opacity": FADED}}}
    return {}
