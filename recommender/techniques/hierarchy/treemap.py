"""The treemap, limited by the tiles that become too small to draw."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.layouts.treemap import Tiles, tile
from recommender.metrics.treemap_model import TreemapModel, treemap_model
from recommender.plotting import words
from recommender.plotting.plot import Plot
from recommender.spec import LONGEST_SIDE, MOST_PIXELS, Change, Size, fits_a_screen
from recommender.techniques.hierarchy import tile_drawing
from recommender.techniques.hierarchy.base import (
    DRILL_HINT,
    FOCUS,
    NODES,
    WEIGHTED,
    TreeTechnique,
    visible_sentence,
)
from recommender.techniques.hierarchy.scope import Scope
from recommender.techniques.panels import ActionsPanel, Panel
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Measurement, Values, View

# Gaps and smallest tiles, from the most comfortable down to the paper's best limits.
SPACINGS = ((2, 6), (2, 4), (1, 4), (1, 2), (1, 1))
# How far the sliders go.
_USEFUL = {"gap": 10, "min_tile": 20}
_SHAPING = ("tiling", "gap", "min_tile", "headings")


def _tiles(view: View, size: Size | None = None) -> Tiles:
    scope, size = Scope.of(view), size or view.size
    tiling, gap, least, headings = (view[name] for name in _SHAPING)
    shape = size, tiling, gap, least, scope.weighted, tile_drawing.HEADER * headings
    return scope.cached(("tiles", shape), lambda: tile(scope.tree, *shape))


def _readability(view: View, size: Size | None = None) -> float:
    return float(tile_drawing.distinct(Scope.of(view), _tiles(view, size), view["gap"]).mean())


def _model(view: View) -> TreemapModel:
    scope, spacing = Scope.of(view), (view["gap"], view["min_tile"])
    return scope.cached(("treemap model", spacing), lambda: treemap_model(scope.tree, *spacing))


def _filled(view: View, **settings: Any) -> View:
    """The view with `settings` wherever the user left the choice open."""
    return view.having(**{n: value for n, value in settings.items() if n not in view.given})


def window_for_everything(view: View) -> Size | None:
    """A window in which every tile is drawn, if a screen could be it."""
    scope = Scope.of(view)
    totals, cell = scope.totals, (view["min_tile"] + view["gap"]) ** 2
    if totals.min() <= 0:
        return None
    if view["tiling"] == "slice_dice":
        # Slices often lack room one way only, and the model knows which.
        needs = _model(view).needs
        size = max(view.width, needs[0]), max(view.height, needs[1])
        if fits_a_screen(size) and _tiles(view, size).share == 1:
            return size

    def window(scale: float) -> Size:
        return math.ceil(view.width * scale), math.ceil(view.height * scale)

    def shows_all(scale: float) -> bool:
        return _tiles(view, window(scale)).share == 1

    area = view.width * view.height
    # No tiling can do with less than the smallest item's area.
    low = max(1, math.sqrt(cell * totals.max() / totals.min() / area))
    high = 0.999 * min(LONGEST_SIDE / max(view.size), math.sqrt(MOST_PIXELS / area))
    if low > high or not shows_all(high):
        return None
    for _ in range(7 if len(totals) < 20_000 else 3):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if shows_all(middle) else (middle, high)
    return window(high)


def _show_everything(view: View) -> list[Change]:
    if _readability(view) == 1:
        return []
    # In no window does a group show without a gap around its contents.
    view = view.having(gap=max(view["gap"], 1))
    if _tiles(view).share == 1 or (size := window_for_everything(view)) is None:
        return []
    text = f"Make the chart {size[0]:,} × {size[1]:,} px to show every item"
    return [Change({name: view[name] for name in _SHAPING}, size, text=text)]


class Treemap(TreeTechnique):
    name = "treemap"
    label = "Treemap"
    purpose = "Shows a hierarchy as boxes within boxes, each as large as its share."
    limit = "Small items vanish when their boxes get thinner than a pixel."
    familiarity = 0.75
    shows_crossed = True
    settings = (
        FOCUS,
        Setting(
            "tiling",
            "Tiles",
            "choice",
            "Squarish tiles are easier to see and compare. Slices keep the items in their order.",
            "squarified",
            choices=(("squarified", "Squarish"), ("slice_dice", "Slices")),
        ),
        Setting("gap", "Gap", "int", "The space around each tile.", None, 0, 50, 1, unit="px"),
        Setting(
            "min_tile",
            "Smallest tile",
            "int",
            "A tile that would be narrower or lower than this is not drawn.",
            None,
            1,
            100,
            1,
            unit="px",
        ),
        WEIGHTED,
        Setting("headings", "Name the groups", "bool", "Give large groups a strip for their name."),
    )
    metrics = (
        Metric(
            "readability",
            "Items you can tell apart",
            "The share of all items, groups too, whose tile is set off from its neighbours. "
            "Without a gap, that takes a tile of 3 px each way, or a group's heading.",
            "Tiles with a gap or an edge around them ÷ nodes.",
        ),
        Metric(
            "visible_nodes",
            "Items with a tile",
            "The share of all items, groups too, that get a tile, however small or covered.",
            "Rectangles drawn ÷ nodes.",
        ),
        Metric(
            "visible_nodes_model",
            "Formula's guess",
            "What a formula expects of slices with equal items. It ignores weights and the "
            "squarish tiling, so the count decides.",
            "Nodes handed at least 1 × 1 px, in proportion to their needs; Urribarri (2014).",
            model=True,
        ),
        Metric(
            "visible_weight",
            "Total you can see",
            "The share of the total that has a tile: its own, or that of a group whose contents "
            "are all too small to draw.",
        ),
        Metric(
            "itemised_weight",
            "Total split into single items",
            "The share of the total that belongs to items whose own tile can be told apart.",
        ),
        *(
            Metric(
                f"full_{side}_model",
                f"{side.title()} to show all (px)",
                f"The {side} at which the formula's slices show every item.",
                "The root's smallest rectangle, M; Urribarri (2014).",
                format="count",
                model=True,
            )
            for side in ("width", "height")
        ),
        NODES,
    )

    def tune(self, view: View) -> Mapping[str, Any]:
        """Spend room on comfort only while that hides next to nothing."""
        needed = view[self.threshold.name]
        best = _filled(view, gap=1, min_tile=1, headings=view["tiling"] == "squarified")
        if _readability(best) < needed:
            bare = _filled(best, headings=False)
            return (bare if _readability(bare) >= needed else best).settings
        enough = max(needed, _tiles(best).share - 0.002)
        for gap, least in SPACINGS[-2::-1]:
            roomier = _filled(best, gap=gap, min_tile=least)
            if _tiles(roomier).share < enough or _readability(roomier) < needed:
                break
            best = roomier
        return best.settings

    def measure(self, view: View) -> Measurement:
        scope, tiles, model = Scope.of(view), _tiles(view), _model(view)
        tree = scope.tree
        weights = tree.weights if scope.weighted else tree.is_leaf
        apart = tile_drawing.distinct(scope, tiles, view["gap"])
        # The top's own tile is the whole chart, and stands for nothing in it.
        closed = tile_drawing.innermost(scope, tiles.visible) & (tree.depth > 0)
        seen = np.where(closed, scope.totals, weights)[tiles.visible].sum()
        metrics = {
            "visible_nodes": tiles.share,
            "visible_nodes_model": model.visible_nodes(view.size),
            "visible_weight": min(seen / weights.sum(), 1.0),
            "itemised_weight": weights[apart].sum() / weights.sum(),
            "full_width_model": model.needs[0],
            "full_height_model": model.needs[1],
            "nodes": len(tree),
        }
        reason = f"the rest would get tiles under {view['min_tile']} px"
        if merged := int(tiles.visible.sum() - apart.sum()):
            reason = f"without a gap, {merged:,} more cannot be told from the tiles around them"
        sentence = visible_sentence(int(apart.sum()), len(tree), reason)
        notes = []
        if weightless := int((scope.totals == 0).sum()):
            notes.append(f"No tile is drawn for the {words.count(weightless, 'item')} of size 0.")
        if tiles.share < view[self.threshold.name]:
            notes.append(
                "By the formula, slices of equal items would need "
                f"{model.needs[0]:,} × {model.needs[1]:,} px to show everything."
            )
        # Tiles of a few pixels are there, but say little.
        detail = min(1, 0.5 + math.sqrt(view.width * view.height / tree.leaves) / 24)
        return self.measured(
            view, Measurement(apart.mean(), sentence, metrics, scope.finding, tuple(notes), detail)
        )

    def plot(self, view: View) -> Plot:
        seen = self.sketch(view)
        targets = tile_drawing.targets(Scope.of(view), _tiles(view))
        return replace(seen, traces=[*seen.traces, targets])

    def sketch(self, view: View) -> Plot:
        scope, tiles = Scope.of(view), _tiles(view)
        traces, images = tile_drawing.paint(scope, tiles, view["gap"])
        traces += tile_drawing.labels(scope, tiles)
        layout = {"images": images, "barmode": "overlay", "dragmode": False}
        return Plot.in_pixels(view.size, traces, remark=DRILL_HINT, layout=layout)

    def values(self, view: View) -> Values:
        scope = Scope.of(view)
        return scope.values(scope.tree.top_down[_tiles(view).visible[scope.tree.top_down]])

    def remedies(self, view: View) -> Iterable[Change]:
        """The paper's order: a smaller gap, a smaller tile, a larger window."""
        gap, least = view["gap"] > 1, view["min_tile"] > 1
        if view["gap"] == 0:
            yield Change({"gap": 1}, text="Leave a gap of 1 px between the tiles")
        if gap:
            yield Change({"gap": 1}, text="Use a smaller gap, of 1 px")
        if least:
            yield Change({"min_tile": 1}, text="Allow smaller tiles, down to 1 px")
        if gap and least:
            yield Change(
                {"gap": 1, "min_tile": 1}, text="Use a smaller gap and smaller tiles, of 1 px"
            )
        yield from self.helpful_windows(view, lambda size: _readability(view, size))
        yield from _show_everything(view)
        if view["tiling"] != "squarified":
            yield Change({"tiling": "squarified"}, text="Use squarish tiles")
        if Scope.of(view).weighted:
            yield Change({"weighted": False}, text="Give every end item the same area")
        yield self.summary_instead(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name in _USEFUL:
            return replace(setting, maximum=max(_USEFUL[setting.name], view[setting.name]))
        return super().narrow(view, setting)

    def panels(self, view: View) -> list[Panel]:
        # An unreadable chart has this among its advice already.
        readable = _readability(view) >= view[self.threshold.name]
        offers = _show_everything(view) if readable else []
        return super().panels(view) + [ActionsPanel("Some items are hidden", (o,)) for o in offers]


TECHNIQUE = Treemap()
