"""What the planners share: the monitor, an example shown whole, and its check of a formula."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from recommender.plotting import words
from recommender.plotting.canvas import canvas
from recommender.spec import Size

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# The screen that Urribarri (2014) takes as the largest window.
MONITOR = (1920, 1080)
MONITOR_NAME = f"an ordinary monitor ({MONITOR[0]:,} × {MONITOR[1]:,} px)"
# A formula and a count disagree if they are this far apart, or half as far across the target.
DISAGREEMENT = 0.1


def fits_monitor(size: Size) -> bool:
    return size[0] <= MONITOR[0] and size[1] <= MONITOR[1]


def contradiction(formula: float, counted: float | None, wanted: float) -> list[str]:
    """A warning if the example's own count does not bear the formula out."""
    if counted is None:
        return []
    across = (formula >= wanted) != (counted >= wanted)
    if abs(formula - counted) < DISAGREEMENT / (1 + across):
        return []
    return [
        f"The formula is too {'hopeful' if formula > counted else 'gloomy'} here: it says "
        f"{words.percent(formula)}, but {words.percent(counted)} were counted on the example. "
        "Go by the count."
    ]


def plan_verdict(formula: float, counted: float | None, wanted: float, size: Size) -> str:
    """ "fair" if formula and count disagree on whether the target is met."""
    shares = [formula, counted or 0] if contradiction(formula, counted, wanted) else [formula]
    if max(shares) < wanted or not fits_monitor(size):
        return "poor"
    return "good" if min(shares) >= wanted else "fair"


def shrinkage(size: Size, longest: int | None) -> float:
    """The scale at which no side is longer than `longest`."""
    return 1.0 if longest is None else min(1.0, longest / max(size))


def example_figure(
    size: Size,
    scale: float,
    title: str,
    subtitle: str,
    images: Sequence[dict[str, Any]],
    traces: Sequence[Any] = (),
    **more: Any,
) -> "Figure":
    """A bare example of `size`, drawn whole at `scale`."""
    if scale < 1:
        subtitle += f" Shown whole, at {words.percent(scale)} of its size."
        # Pages keep the pixels of the upper layer sharp, which would drop most of them here.
        images = [{**image, "layer": "below"} for image in images]
    shown = max(round(size[0] * scale), 10), max(round(size[1] * scale), 10)
    margins: dict[str, Any] = {"left": 16, "bottom": 16, "right": max(16, 264 - shown[0])}
    return canvas(shown, title, traces, subtitle=subtitle, images=images, **margins, **more)
