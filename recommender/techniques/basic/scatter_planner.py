"""Planning a scatterplot before there is data, with the paper's model of visibility."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.errors import ChartfitError
from recommender.metrics import visibility as model
from recommender.plotting import theme, words
from recommender.plotting.axes import scale_axis
from recommender.plotting.canvas import canvas
from recommender.plotting.scales import Scale
from recommender.properties import cached_property
from recommender.techniques.common import glyphs, planning
from recommender.techniques.settings import Setting

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

QUANTITIES = (
    Setting("points", "Number of points", "int", "One for each row.", None, 1, 1e9, log=True),
    Setting("window", "Window side", "int", "The side of a square plot.", None, 10, 1e5, unit="px"),
    Setting("glyph", "Point size", "int", "The side of a square point.", None, 1, 200, unit="px"),
    Setting(
        "visibility",
        "Share visible",
        "float",
        "Points that show a pixel.",
        None,
        0.001,
        0.999,
        0.01,
    ),
)
# The steps of the two case studies in Urribarri (2014), as arguments for `plan_scatter`.
CASE_STUDIES: dict[str, tuple[tuple[str, dict[str, float]], ...]] = {
    "1,058 points: a smaller point is enough": (
        ("Points of 16 px", {"points": 1058, "window": 400, "glyph": 16}),
        ("Which size shows 9 in 10?", {"points": 1058, "window": 400, "visibility": 0.9}),
    ),
    "300,000 points: no point size helps": (
        ("The smallest points", {"points": 300_000, "window": 400, "glyph": 1}),
        ("On a full screen", {"points": 300_000, "window": 1080, "glyph": 1}),
        ("Which window shows 9 in 10?", {"points": 300_000, "glyph": 1, "visibility": 0.9}),
    ),
}
PREVIEW_POINTS = 1_000_000
PREVIEW_WINDOW = 2_400


@dataclass(frozen=True)
class Plan:
    """Four quantities that agree under the model. `solved` names the one that was computed.

    A solved quantity is rounded to the side that meets the `wanted` visibility, and `exact` is
    its value before rounding. `visibility` is the model's value for the rounded numbers.
    """

    points: int
    window: int
    glyph: int
    solved: str
    exact: float
    wanted: float

    @property
    def visibility(self) -> float:
        return model.visibility_model(self.points, self.window, self.glyph)

    @property
    def feasible(self) -> bool:
        """Whether the model meets the wanted visibility, on a screen of any size."""
        return self.visibility >= self.wanted

    @property
    def fits_monitor(self) -> bool:
        return planning.fits_monitor((self.window, self.window))

    @property
    def verdict(self) -> str:
        """ "good" if the model, the example's count and an ordinary monitor all allow it."""
        size = self.window, self.window
        return planning.plan_verdict(self.visibility, self.counted, self.wanted, size)

    @property
    def warnings(self) -> list[str]:
        found = planning.contradiction(self.visibility, self.counted, self.wanted)
        if self.fits_monitor:
            return found
        side = min(planning.MONITOR)
        there = words.percent(model.visibility_model(self.points, side, self.glyph))
        too_large = (
            f"No ordinary monitor is that large. One of {planning.MONITOR[0]:,} × {side:,} px has "
            f"room for {side:,} × {side:,} px, where the formula gives {there}."
        )
        return [too_large, *found]

    @property
    def advice(self) -> list[str]:
        """What to change, or else what to use in place of a scatterplot."""
        if self.verdict == "good":
            return []
        side = min(planning.MONITOR)
        enough = f"which the formula finds enough for {words.percent(self.wanted)}"
        window = min(self.window, side)
        glyph = math.floor(model.model_glyph(self.points, window, self.wanted))
        needed = math.ceil(model.model_side(self.points, 1, self.wanted))
        if 1 <= glyph < self.glyph:
            return [f"Use points of {glyph} px in {window:,} × {window:,} px, {enough}."]
        if window < needed <= side:
            return [f"Use points of 1 px in {needed:,} × {needed:,} px, {enough}."]
        if needed <= side and not self.fits_monitor:
            return [f"Use a window of {side:,} × {side:,} px, {enough}."]
        if needed <= side and self.glyph > 1:
            return ["Try smaller points, and go by the count on the example."]
        return [
            "Use a density map, which shades each spot by its number of rows.",
            "Or use a clustered scatterplot, which gathers the rows into discs.",
        ]

    @property
    def sentence(self) -> str:
        points, window = words.count(self.points, "point"), f"{self.window:,} × {self.window:,} px"
        share, wanted = words.percent(self.visibility), words.percent(self.wanted)
        if self.solved == "visibility":
            return f"About {share} of {points} of {self.glyph} px would be visible in {window}."
        if not self.feasible:
            return (
                f"{wanted.capitalize()} is out of reach: even with {points} of {self.glyph} px in "
                f"{window}, only about {share} would be visible."
            )
        return {
            "points": f"Up to {points} of {self.glyph} px fit {window} with {wanted} visible.",
            "window": f"{points} of {self.glyph} px need {window} for {wanted} to be visible.",
            "glyph": f"Points of up to {self.glyph} px keep {wanted} of {points} visible "
            f"in {window}.",
        }[self.solved]

    @cached_property
    def _sample(self) -> glyphs.Placed | None:
        if self.points > PREVIEW_POINTS or not self.glyph < self.window <= PREVIEW_WINDOW:
            return None
        x, y = np.random.default_rng(0).normal(size=(2, self.points))
        scales = (Scale("", values.min(), values.max()) for values in (x, y))
        plane = glyphs.Plane(next(scales), next(scales), (self.window, self.window), self.glyph)
        return plane.place(glyphs.Marks(x, y, np.ones(self.points, np.int64)))

    @property
    def counted(self) -> float | None:
        """The visibility counted on the preview's points, which the model only estimates."""
        return None if self._sample is None else self._sample.visibility

    @property
    def clear_share(self) -> float | None:
        """The share of the preview's points that have half of their area to themselves."""
        return None if self._sample is None else self._sample.overlap.clear

    def preview(self, longest: int | None = None) -> "Figure | None":
        """A seeded bell-shaped cloud at these sizes, or None if that is too large to draw.

        A window of more than `longest` pixels is shrunk to that.
        """
        if (placed := self._sample) is None:
            return None
        scale = planning.shrinkage(placed.plane.size, longest)
        few = self.points <= glyphs.MOST_SVG_MARKS and scale == 1
        x, y = ({"visible": False, "range": axis.span} for axis in placed.plane.value_axes)
        return planning.example_figure(
            placed.plane.size,
            scale,
            f"Example: {words.count(self.points, 'random point')}",
            glyphs.overlap_sentence(placed.overlap, self.glyph),
            [] if few else [placed.picture()],
            placed.traces() if few else [],
            meta={"crisp": True},
            x=x,
            y=y,
        )

    def region(self, size: tuple[int, int] = (440, 320)) -> "Figure":
        """The windows and point sizes that reach the wanted visibility, with this plan marked."""
        tallest = max(20, self.glyph * 1.5)
        least = model.model_side(self.points, 1, self.wanted)
        narrow, wide = min(self.window, least, 2000) / 2, max(self.window, least, 1000) * 2
        windows = np.geomspace(narrow, wide, 60)
        border = [model.model_glyph(self.points, window, self.wanted) for window in windows]
        line: dict[str, Any] = {"type": "scatter", "mode": "lines", "x": windows, "y": border}
        line |= {"fill": "tozeroy", "fillcolor": theme.translucent(theme.MAIN, 0.18)}
        line |= {"line": {"color": theme.MAIN}}
        line["hovertemplate"] = "Window %{x:,.0f} px: points up to %{y:.1f} px<extra></extra>"
        here = {"type": "scatter", "mode": "markers+text", "x": [self.window], "y": [self.glyph]}
        here |= {"text": ["Your plan"], "textposition": "top center", "hoverinfo": "skip"}
        side = min(planning.MONITOR)
        monitor = {"type": "line", "x0": side, "x1": side, "yref": "paper", "y0": 0, "y1": 1}
        monitor["line"] = {"color": theme.FAINT, "width": 1, "dash": "dash"}
        return canvas(
            size,
            f"What works for {words.count(self.points, 'point')}",
            [line, {**here, "marker": {"color": theme.ACCENT, "size": 11}}],
            subtitle=f"In the blue area the formula gives at least {words.percent(self.wanted)}. "
            "An ordinary monitor ends at the dashed line.",
            shapes=[monitor],
            x=scale_axis(Scale("Window side in px", narrow, wide, log=True), size[0]),
            y=scale_axis(Scale("Point size in px", 0, tallest), size[1], upright=True),
        )


def plan_scatter(
    points: Any = None, window: Any = None, glyph: Any = None, visibility: Any = None
) -> Plan:
    """Given any three of the quantities, find the fourth. `window` is a side, or a pair."""
    if isinstance(window, tuple | list) and len(window) == 2:
        window = round(math.sqrt(math.prod(QUANTITIES[1].number(side) for side in window)))
    asked = zip(QUANTITIES, (points, window, glyph, visibility), strict=True)
    known: dict[str, Any] = {q.name: q.number(value) for q, value in asked if value is not None}
    if len(known) != 3:
        raise ChartfitError(
            "Give exactly three of points, window, glyph and visibility, "
            f"not {len(known)}; the planner finds the fourth."
        )
    (solved,) = {quantity.name for quantity in QUANTITIES} - set(known)
    solve: Any = {
        "points": model.model_points,
        "window": model.model_side,
        "glyph": model.model_glyph,
        "visibility": model.visibility_model,
    }[solved]
    exact = solve(*known.values())
    wanted = known.pop("visibility", glyphs.MIN_VISIBILITY.default)
    if solved != "visibility":
        known[solved] = max(1, math.ceil(exact) if solved == "window" else math.floor(exact))
    return Plan(**known, solved=solved, exact=exact, wanted=wanted)
