"""Points on a plane: one geometry for counting which glyphs show, and for drawing them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.table import Bins, Floats, Ints
from recommender.errors import ChartfitError
from recommender.metrics.visibility import Overlap, bands, uncovered_shares
from recommender.plotting import theme, words
from recommender.plotting.axes import ValueAxis
from recommender.plotting.scales import Scale
from recommender.properties import cached_property
from recommender.spec import Size
from recommender.techniques.settings import Metric, Setting, threshold
from recommender.techniques.view import View

# Tuning stops here: larger points pass the index but look like a heap of tiles.
LARGEST_TUNED = 12
# Points up to this size are too small to give up for a clear share; larger ones must keep it
# within `CLEAR_MARGIN` of the threshold.
SMALL, CLEAR_MARGIN = 3, 0.15
# Where no size meets the threshold, this few points of 1 px would look like an empty chart. They
# grow up to `COMFORTABLE` while that costs next to nothing.
SPARSE, COMFORTABLE, NEGLIGIBLE = 5_000, 4, 0.05
# From this size on a point has room for a darker rim of 1 px, which sets it off from neighbours.
RIMMED = 5
# Past this many marks a browser is slow with SVG, and the marks are sent as a picture.
MOST_SVG_MARKS = 20_000

GLYPH = Setting(
    "glyph", "Point size", "int", "Smaller points hide each other less.", None, 1, 64, 1, unit="px"
)
SHAPE = Setting(
    "shape",
    "Point shape",
    "choice",
    "Round points cover a little less than square ones.",
    "square",
    choices=(("square", "Square"), ("circle", "Round")),
)
MIN_VISIBILITY = threshold(0.9, "min_visibility")
READABILITY = Metric(
    "readability",
    "Points you can make out",
    "The share of points with at least one pixel to themselves; rows with equal values are one "
    "point. Those that are more than half covered count for at most 40% of the points.",
    "The lesser of the merged marks' visibility index and clear_share + 0.4.",
)
CLEAR_SHARE = Metric(
    "clear_share",
    "Points at least half clear",
    "The share of points with at least half of their area to themselves. The others lie in clumps.",
    "Merged marks that own half of their pixels ÷ all marks, counted pixel by pixel.",
)
VISIBILITY = Metric(
    "visibility",
    "Rows with a pixel of their own",
    "The share of rows whose point has at least one pixel that no other point covers. Rows with "
    "equal values always hide each other, so they lower this share and no other.",
    "Visibility index: glyphs that own a pixel ÷ all glyphs, counted pixel by pixel.",
)


@dataclass(frozen=True)
class Marks:
    """Points by their values. `counts` says how many rows each stands for.

    `colours` holds each mark's place in a list of colours. `scales` shrinks marks to that share
    of the glyph's side.
    """

    x: Floats
    y: Floats
    counts: Ints
    colours: Ints | None = None
    scales: Floats | None = None

    def __len__(self) -> int:
        return len(self.x)


def merge_ties(x: Floats, y: Floats, colours: Ints | None = None) -> tuple[Marks, Ints]:
    """One mark for rows equal in place and colour, and the first row of each mark."""
    keys = [x, y] if colours is None else [x, y, colours]
    order = np.lexsort(keys[::-1])
    fresh = np.ones(len(x), bool)
    fresh[1:] = np.logical_or.reduce([key[order][1:] != key[order][:-1] for key in keys])
    first, counts = order[fresh], np.diff(np.flatnonzero(fresh), append=len(x))
    return Marks(x[first], y[first], counts, None if colours is None else colours[first]), first


@dataclass(frozen=True)
class Plane:
    """Two scales laid over a plot area, with room at the edges for glyphs of one size."""

    x: Scale
    y: Scale
    size: Size
    glyph: int
    shape: str = "square"

    def __post_init__(self) -> None:
        if self.glyph >= min(self.size):
            raise ChartfitError(
                f"Points of {self.glyph} px do not fit a window of {self.size[0]} × "
                f"{self.size[1]} px. Use a smaller glyph or a larger size."
            )

    def corner_bins(self, x: str = "", y: str = "") -> tuple[Bins, Bins]:
        """The keys whose slots are the glyphs' corner pixels, for the named columns."""
        across, up = (side - self.glyph + 1 for side in self.size)
        return self.x.bins(x, across, centred=True), self.y.bins(y, up, centred=True)

    def value_at(self, axis: int, pixels: Any) -> Floats:
        """The values that lie so many pixels along axis 0 (x) or 1 (y)."""
        bins = self.corner_bins()[axis]
        low, high = bins.span
        values = low + (np.asarray(pixels) - self.glyph / 2) * ((high - low) / bins.scale)
        return 10**values if bins.log else values

    @property
    def value_axes(self) -> tuple[ValueAxis, ValueAxis]:
        across, up = (self.value_at(at, [0, side]).tolist() for at, side in enumerate(self.size))
        return ValueAxis(self.x, across), ValueAxis(self.y, up)

    @property
    def crisp(self) -> bool:
        """Whether the glyphs are drawn as squares, whose edges a page should not blur."""
        return self.shape == "square" or self.glyph <= 3

    def place(self, marks: Marks, corners: Sequence[Ints] = ()) -> "Placed":
        """`corners` are the marks' slots in `corner_bins`, if those are known."""
        across, up = self.corner_bins()
        x, y = corners or (across.locate(marks.x), up.locate(marks.y))
        if marks.scales is None:
            return Placed(self, marks, x, y, self.glyph)
        sides = np.maximum(np.round(self.glyph * marks.scales), min(3, self.glyph)).astype(int)
        inset = (self.glyph - sides) // 2
        return Placed(self, marks, x + inset, y + inset, sides)


@dataclass(frozen=True)
class Placed:
    """Marks with the corner pixel and the side of each glyph; y counts from the bottom."""

    plane: Plane
    marks: Marks
    x: Ints
    y: Ints
    sides: int | Ints

    @cached_property
    def uncovered(self) -> Floats:
        return uncovered_shares(self.x, self.y, self.plane.size, self.sides, self.plane.shape)

    @property
    def overlap(self) -> Overlap:
        """How far the marks cover each other, with ties merged."""
        return Overlap.of(self.uncovered)

    @property
    def readability(self) -> float:
        return self.overlap.readability

    @property
    def visibility(self) -> float:
        """The index as defined, on rows: a row that is tied with another is hidden."""
        counts = self.marks.counts
        return float(np.count_nonzero(self.uncovered[counts == 1]) / counts.sum())

    def traces(
        self,
        colours: Sequence[str] = (theme.MAIN,),
        names: Sequence[str] = (),
        customdata: NDArray[Any] | None = None,
        hover: str = "",
    ) -> list[dict[str, Any]]:
        """SVG traces whose pixels are those counted: one for each of `names`, or one for all.

        A mark that stands for several rows is drawn darker. `hover` is an escaped template.
        """
        marks, plane = self.marks, self.plane
        sides = np.broadcast_to(self.sides, len(marks))
        x = plane.x.plotted(plane.value_at(0, self.x + sides / 2))
        y = plane.y.plotted(plane.value_at(1, self.y + sides / 2))
        slots = np.zeros(len(marks), int) if marks.colours is None else marks.colours
        opacity, rims = self._opacity(), _rim_colours(colours)
        traces = []
        for slot, name in enumerate(names or [""]):
            own = slots == slot if names else np.ones(len(marks), bool)
            side: Any = sides[own].astype(np.int8) if np.ndim(self.sides) else self.sides
            # A stroke straddles the outline, so the marker shrinks to keep within its pixels.
            rim = (side >= RIMMED) * (np.int8(1) if np.ndim(side) else 1)
            marker: dict[str, Any] = {
                # Up to 3 px a circle covers the same pixels as a square, but would be drawn paler.
                "symbol": plane.shape if plane.glyph > 3 else "square",
                "size": side - rim,
                "color": colours[slot],
                "opacity": opacity[own] if np.ndim(opacity) else opacity,
                "line": {"width": rim, "color": rims[slot]},
            }
            if not names and len(colours) > 1:
                ramp = {"cmin": 0, "cmax": len(colours) - 1, "color": slots.astype(np.int16)}
                marker |= {**ramp, "colorscale": theme.colorscale(colours)}
                marker["line"] |= {**ramp, "colorscale": theme.colorscale(rims)}
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "x": x[own],
                    "y": y[own],
                    "name": theme.legend_name(name),
                    "showlegend": bool(name),
                    "marker": marker,
                    "customdata": None if customdata is None else customdata[own],
                    "hovertemplate": f"{hover}<extra>%{{fullData.name}}</extra>" if hover else None,
                }
            )
        return traces

    def _opacity(self) -> Any:
        least = 0.62 if self.plane.glyph > 3 else 0.8
        if (most := self.marks.counts.max()) == 1:
            return least + 0.15
        return (least + (1 - least) * np.log(self.marks.counts) / np.log(most)).astype(np.float32)

    def picture(self, colours: Sequence[str] = (theme.MAIN,)) -> dict[str, Any]:
        """The same glyphs as one layout image, for more marks than SVG can take."""
        (width, height), shape = self.plane.size, self.plane.shape
        slots = np.zeros(len(self.x), int) if self.marks.colours is None else self.marks.colours
        turn = _painting_order(len(slots))
        top = np.zeros((height, width), np.int32)
        sides = np.broadcast_to(self.sides, len(slots))
        for side in np.unique(self.sides):
            corners, own = np.zeros_like(top), sides == side if np.ndim(self.sides) else slice(None)
            corners[self.y[own], self.x[own]] = turn[own]
            reach = 1
            # From the narrowest band to the widest, so that each goes on from the last one's smear.
            for low, high, left, right in sorted(bands(int(side), shape), key=lambda b: -b[2]):
                corners, reach = _smeared(corners.T, right - left, reach).T, right - left
                spread = _smeared(corners, high - low)
                area = top[low:, left:]
                np.maximum(area, spread[: height - low, : width - left], out=area)
        paint = np.zeros(len(slots) + 1, np.uint8)
        paint[turn] = slots + 1
        pixels = paint[top]
        # The picture's palette has 255 places.
        if self.plane.glyph < RIMMED or 2 * len(colours) > 255:
            return theme.picture(pixels, colours)
        around = np.pad(top, 1)
        beside = around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]
        pixels[top > np.minimum.reduce(beside)] += len(colours)
        return theme.picture(pixels, [*colours, *_rim_colours(colours)])


@lru_cache(maxsize=2)
def _painting_order(marks: int) -> NDArray[np.int32]:
    """Each mark's turn, from 1. It is seeded and random, so that no colour always lies on top."""
    return np.random.default_rng(0).permutation(marks).astype(np.int32) + 1


def _rim_colours(colours: Sequence[str]) -> list[str]:
    return ["#" + bytes((theme.rgb(colour) * 0.45).astype(np.uint8)).hex() for colour in colours]


def _smeared(table: NDArray[np.int32], rows: int, reach: int = 1) -> NDArray[np.int32]:
    """The largest of each cell and the `rows - 1` before it, by doubling the `reach` so far."""
    while reach < rows:
        step, wider = min(reach, rows - reach), np.empty_like(table)
        wider[:step] = table[:step]
        np.maximum(table[step:], table[:-step], out=wider[step:])
        table, reach = wider, reach + step
    return table


def largest_glyph(
    readability: Callable[[int], float], wanted: float, size: Size, most: int = LARGEST_TUNED
) -> int:
    """The largest glyph that meets `wanted` while the next does not; 1 if none does."""
    low, high = 1, min(most, min(size) - 1)
    if readability(low) < wanted:
        return low
    if readability(high) >= wanted:
        return high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if readability(middle) >= wanted else (low, middle)
    return low


def tuned_glyph(
    overlap: Callable[[int], Overlap], wanted: float, size: Size, most: int = LARGEST_TUNED
) -> int:
    """The largest glyph that meets `wanted` and leaves most points clear."""
    counted = cache(overlap)
    best = counted(1)
    if best.readability < wanted:
        if best.marks > SPARSE:
            return 1
        wanted, most = best.readability - NEGLIGIBLE, COMFORTABLE

    def merit(glyph: int) -> float:
        one = counted(glyph)
        return min(one.readability, one.clear + CLEAR_MARGIN if glyph > SMALL else 1)

    return largest_glyph(merit, wanted, size, most)


def narrowed_glyph(view: View) -> Setting:
    """The point size, up to one that makes sense in this window."""
    return replace(GLYPH, maximum=min(max(40, view["glyph"]), min(view.size) - 1))


def glyph_detail(glyph: int) -> float:
    """How comfortable points of this size are to look at."""
    return min(1.0, 0.25 + 0.1875 * glyph)


def overlap_sentence(overlap: Overlap, glyph: int, noun: str = "points") -> str:
    shown, clear = words.percent(overlap.shown), words.percent(overlap.clear)
    if overlap.clear == 1:
        return f"At {glyph} px, all {noun} are at least half clear of the others."
    if overlap.readability < overlap.shown:
        return (
            f"At {glyph} px, only {clear} of the {noun} are at least half clear. "
            f"{shown.capitalize()} show at least a pixel, but slivers count only in part, which "
            f"leaves {words.percent(overlap.readability)}."
        )
    if overlap.shown < 0.5:
        hidden = words.percent(1 - overlap.shown)
        return f"At {glyph} px, {hidden} of the {noun} would be hidden, with no pixel of their own."
    if glyph == 1:
        return f"At 1 px, {shown} of the {noun} have their pixel to themselves."
    return (
        f"At {glyph} px, {shown} of the {noun} show at least a pixel, and {clear} are at least "
        "half clear."
    )


def tie_notes(rows: int, marks: int, visibility: float) -> tuple[str, ...]:
    """Why the index of the rows is lower than the shares of points."""
    note = (
        f"Rows with equal values share a point: {words.count(rows, 'row')} make "
        f"{words.count(marks, 'point')}, and {words.percent(visibility)} of the rows have a pixel "
        "of their own."
    )
    return (note,) * (marks < rows)
