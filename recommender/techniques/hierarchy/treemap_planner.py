"""Planning a treemap before there is data: the paper's model, on a tree of the given shape."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.data.tree import Tree
from recommender.errors import ChartfitError
from recommender.layouts.treemap import Tiles, tile
from recommender.metrics.treemap_model import TreemapModel, treemap_model
from recommender.plotting import theme, words
from recommender.properties import cached_property
from recommender.spec import Size, parse_size
from recommender.techniques.common import planning
from recommender.techniques.hierarchy.prediction import require_possible
from recommender.techniques.settings import Setting

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

TREEMAP_QUANTITIES = (
    Setting("nodes", "Number of items", "int", "Every item, the groups too.", None, 1, 1e6),
    Setting("height", "Height", "int", "The steps on the longest way down.", None, 0, 1_000),
    Setting(
        "shape",
        "Shape",
        "choice",
        "How the items are spread over the groups.",
        "even",
        choices=(("even", "Groups of equal size"), ("uneven", "Groups of unequal size")),
    ),
    Setting("gap", "Gap", "int", "The space around each tile.", 1, 0, 50, unit="px"),
    Setting("min_tile", "Smallest tile", "int", "Smaller ones are left out.", 1, 1, 100, unit="px"),
)
_WANTED = Setting("visibility", "Share visible", "float", "", 0.9, 0.001, 1)
TILINGS = {"slice_dice": "slices", "squarified": "squarish tiles"}
PREVIEW_PIXELS = 3840 * 2160
GROUP_COLOUR = "#dfe3e8"


def example_tree(nodes: int, height: int, shape: str) -> Tree:
    """A tree of exactly so many nodes and edges down, whose levels grow by one factor.

    An "even" one deals each level's nodes out equally; an "uneven" one by seeded log-normal lots.
    """
    powers, low, high = np.arange(height + 1), 1.0, nodes ** (1 / max(height, 1))
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if (middle**powers).sum() <= nodes else (low, middle)
    ends = np.floor(np.cumsum(low**powers) + 0.5).astype(np.int64)
    sizes, random = np.diff(ends, prepend=0), np.random.default_rng(0)
    parents = [np.array([-1])]
    for end, groups, count in zip(ends, sizes, sizes[1:], strict=False):
        lots = np.cumsum(random.lognormal(0, 1.2, groups) if shape == "uneven" else np.ones(groups))
        places = (np.arange(count) + 0.5) / count * lots[-1]
        parents.append(end - groups + np.searchsorted(lots, places))
    return Tree(np.concatenate(parents))


@dataclass(frozen=True)
class TreemapPlan:
    """The model's answer for slices, beside counts on an example tree with equal leaves."""

    nodes: int
    height: int
    shape: str
    gap: int
    min_tile: int
    window: Size
    wanted: float

    @cached_property
    def tree(self) -> Tree:
        return example_tree(self.nodes, self.height, self.shape)

    @cached_property
    def _model(self) -> TreemapModel:
        return treemap_model(self.tree, self.gap, self.min_tile)

    @cached_property
    def _tightest(self) -> "TreemapPlan":
        """The same at the paper's best limits of gap and tile."""
        if self.gap <= 1 and self.min_tile == 1:
            return self
        return replace(self, gap=min(self.gap, 1), min_tile=1)

    @cached_property
    def _tiles(self) -> dict[str, Tiles]:
        return {
            name: tile(self.tree, self.window, name, self.gap, self.min_tile) for name in TILINGS
        }

    @property
    def visible_nodes(self) -> float:
        """The model's share of nodes that get a pixel each way."""
        return self._model.visible_nodes(self.window)

    @property
    def needs(self) -> Size:
        """The window in which the model shows every node."""
        return self._model.needs

    @property
    def counted(self) -> float:
        """The share of the example's nodes that get a tile, in slices."""
        return self._tiles["slice_dice"].share

    @property
    def counted_squarified(self) -> float:
        return self._tiles["squarified"].share

    @property
    def feasible(self) -> bool:
        return self.visible_nodes >= self.wanted

    @property
    def ruled_out(self) -> bool:
        """The paper's test: too few show even at the best limits, on a whole monitor."""
        return self._tightest._model.visible_nodes(planning.MONITOR) < self.wanted

    @property
    def verdict(self) -> str:
        return planning.plan_verdict(self.visible_nodes, self.counted, self.wanted, self.window)

    @property
    def sentence(self) -> str:
        share = words.percent(self.visible_nodes)
        return (
            f"By the formula, {share} of {words.count(self.nodes, 'item')} get a slice in "
            f"{_pixels(self.window)}. Room for every slice and gap takes {_pixels(self.needs)}."
        )

    @property
    def warnings(self) -> list[str]:
        found = planning.contradiction(self.visible_nodes, self.counted, self.wanted)
        if not planning.fits_monitor(self.window):
            found.append(f"The window is larger than {planning.MONITOR_NAME}.")
        if not self.gap:
            found.append("Without a gap, groups are covered and small tiles run together.")
        return found

    @property
    def advice(self) -> list[str]:
        """The changes that are enough, each counted on the example."""
        if self.verdict == "good":
            return []
        tightest, fits = self._tightest, planning.fits_monitor(self.window)
        limits = "" if tightest is self else " with the smallest gap and tiles"
        plans = [("", self), (limits, tightest)] * fits
        plans.append(
            (f"{limits} on {planning.MONITOR_NAME}", replace(tightest, window=planning.MONITOR))
        )
        found = []
        for tiling, name in TILINGS.items():
            for how, plan in plans:
                if (share := plan._tiles[tiling].share) >= self.wanted:
                    found.append(f"Use {name}{how}: {words.percent(share)} on the example.")
                    break
        return found or [
            f"No treemap shows {words.percent(self.wanted)} of the example on "
            f"{planning.MONITOR_NAME}. Use a summary tree, or look at one branch at a time."
        ]

    def to_dict(self) -> dict[str, Any]:
        keys = (
            *("nodes", "height", "shape", "gap", "min_tile", "window", "visible_nodes", "needs"),
            *("counted", "counted_squarified", "ruled_out", "verdict", "sentence", "warnings"),
            "advice",
        )
        return {key: getattr(self, key) for key in keys}

    def preview(self, longest: int | None = None, tiling: str = "slice_dice") -> "Figure | None":
        """The example's tiles, shrunk to `longest` pixels; None if that is too large to draw."""
        if tiling not in TILINGS:
            raise ChartfitError(f"The tiling must be {' or '.join(TILINGS)}, not {tiling!r}.")
        if self.window[0] * self.window[1] > PREVIEW_PIXELS:
            return None
        tree, tiles = self.tree, self._tiles[tiling]
        branch = tree.sum_above(np.where(tree.depth == 1, np.arange(len(tree)) - 1, 0))
        paints = np.where(tree.is_leaf, 3 + branch % len(theme.PALETTE), 1 + tree.depth % 2)
        pixels = np.zeros(self.window[::-1], np.uint8)
        # Parents come before their children, which are painted over them.
        for (left, top, right, bottom), paint in zip(
            tiles.boxes[tiles.visible].tolist(), paints[tiles.visible].tolist(), strict=True
        ):
            pixels[top:bottom, left:right] = paint
        return planning.example_figure(
            self.window,
            planning.shrinkage(self.window, longest),
            f"Example in {TILINGS[tiling]}",
            f"{words.percent(tiles.share).capitalize()} of the items get a tile; groups are grey.",
            [theme.picture(pixels[::-1], (GROUP_COLOUR, theme.MISSING, *theme.PALETTE))],
        )


def _pixels(size: Size) -> str:
    return f"{size[0]:,} × {size[1]:,} px"


def plan_treemap(
    nodes: Any,
    height: Any,
    window: Any = (800, 600),
    shape: str = "even",
    gap: Any = 1,
    min_tile: Any = 1,
    visibility: Any = 0.9,
) -> TreemapPlan:
    """How much of a tree of so many `nodes`, `height` edges deep, a treemap would show.

    `window` is a pair, or the side of a square. `visibility` is the share that is wanted.
    """
    asked = zip(TREEMAP_QUANTITIES, (nodes, height, shape, gap, min_tile), strict=True)
    known = {quantity.name: quantity.parse(value, None) for quantity, value in asked}  # type: ignore[arg-type]
    require_possible(known["nodes"], known["height"])
    size = parse_size((window, window) if isinstance(window, int | float) else window)
    return TreemapPlan(**known, window=size, wanted=_WANTED.number(visibility))
