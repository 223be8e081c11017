"""The axis of lengths, which holds the bars of all panels with their guides."""

import numpy as np

from recommender.techniques.basic.bar.geometry import Bars, lay_out
from recommender.techniques.basic.bar.guides import bounds, guides
from recommender.techniques.view import View


def _own_reach(view: View, bars: Bars) -> tuple[float, float]:
    held = [*bars.reach, *guides(view, bars).values]
    if (ends := bounds(view, bars)) is not None:
        # A bar that runs past the edge takes its interval with it.
        shown = np.array(ends)[:, bars.values <= bars.reach[1]]
        held += shown[~np.isnan(shown)].tolist()
    return min(held), max(held)


def _reach(view: View) -> tuple[float, float]:
    return _own_reach(view, lay_out(view))


def shared_reach(view: View, bars: Bars) -> tuple[float, float]:
    """The reach of the bars of all panels."""
    return _own_reach(view, bars) if view.split is None else view.extent(_reach)


def length_range(view: View, bars: Bars) -> tuple[float, float]:
    """The ends of the axis of lengths, which leave room for a number beyond the longest bar."""
    if bars.mode == "share":
        return 0, 1
    low, high = shared_reach(view, bars)
    pad = (high - low or 1) * min(0.3, 20 / view.height if bars.axis.across else 48 / view.width)
    return low - pad * (low < 0), high + pad
