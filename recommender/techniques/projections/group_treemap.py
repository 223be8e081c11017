"""The treemap beside the multilevel map: a tile for each leaf, striped by its mix of labels."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.data.tree import Tree
from recommender.layouts.treemap import Tiles, tile
from recommender.plotting import theme, words
from recommender.plotting.figure import figure
from recommender.plotting.lettering import escape, text_width
from recommender.plotting.plot import Plot
from recommender.techniques.common.polygons import corners, polygons
from recommender.techniques.common.side_panels import TIGHT
from recommender.techniques.projections.layout import MapLayout

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

SIZE = (440, 300)
LEAST_TILE = 3
MOST_TARGETS = 400


@dataclass(frozen=True)
class GroupTreemap:
    """The tiles of the whole hierarchy, and for each drawn tile without drawn parts its stripes."""

    tree: Tree
    tiles: Tiles
    stripes: np.ndarray  # left, top, right, bottom, colour


def tile_groups(layout: MapLayout) -> GroupTreemap:
    def lay_out() -> GroupTreemap:
        hierarchy = layout.placement.hierarchy
        tree = hierarchy.tree()
        tiles = tile(tree, SIZE, gap=1, min_tile=LEAST_TILE)
        # A family with a tile too small to draw is shown whole, so that no row goes missing.
        hidden = np.bincount(tree.parent[1:], ~tiles.visible[1:] * tree.totals[1:], len(tree))
        whole = tree.is_leaf | (hidden > 0.02 * tree.totals)
        tiles = replace(tiles, visible=tiles.visible & (tree.sum_above(whole) == whole))
        stripes = [
            _stripes(tiles.boxes[group], layout.labels.mix(hierarchy.rows(group)))
            for group in np.flatnonzero(whole & tiles.visible).tolist()
        ]
        return GroupTreemap(tree, tiles, np.vstack(stripes))

    return layout.cached(("group treemap", layout.label, *layout.params), lay_out)


def _stripes(box: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The box cut along its longer side in proportion to the counts."""
    slots = np.flatnonzero(counts)
    axis = int(box[3] - box[1] > box[2] - box[0])
    cuts = box[axis] + (box[axis + 2] - box[axis]) * counts[slots].cumsum() / counts.sum()
    stripes = np.tile(np.append(box, 0).astype(float), (len(slots), 1))
    stripes[1:, axis], stripes[:, axis + 2], stripes[:, 4] = cuts[:-1], cuts, slots
    return stripes


def _targets(layout: MapLayout, found: GroupTreemap, focus: int) -> dict[str, Any]:
    """Unseen points over the top groups, and over those beside and inside the opened one."""
    hierarchy, labels = layout.placement.hierarchy, layout.labels
    path = hierarchy.path(focus)
    near = [child for group in path for child in hierarchy.children(group) if child not in path]
    groups = [group for group in near or [focus] if found.tiles.visible[group]][:MOST_TARGETS]
    x, y, owners, text = [], [], [], []
    for group in groups:
        mix = labels.mix(hierarchy.rows(group))
        lines = [f"{hierarchy.name(group)}: {words.count(int(mix.sum()), 'row')}"]
        for slot in np.argsort(-mix, kind="stable")[: min(3, len(labels.entries), (mix > 0).sum())]:
            lines.append(
                f"{words.percent(mix[slot] / mix.sum())} {words.brief(labels.entries[slot])}"
            )
        left, top, right, bottom = found.tiles.boxes[group]
        for across in _spots(left, right):
            for down in _spots(top, bottom):
                x.append(across)
                y.append(down)
                owners.append([hierarchy.address(group)])
                text.append("<br>".join(map(escape, lines)))
    points = {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": {"opacity": 0}}
    return {**points, "customdata": owners, "hovertext": text, "hoverinfo": "text"}


def _spots(start: float, end: float) -> list[float]:
    count = max(1, round((end - start) / 14))
    return (start + (np.arange(count) + 0.5) * (end - start) / count).round(1).tolist()


def _numbers(layout: MapLayout, found: GroupTreemap) -> list[dict[str, Any]]:
    notes = []
    for number, group in enumerate(layout.placement.hierarchy.children(0), 1):
        left, top, right, bottom = found.tiles.boxes[group].tolist()
        if right - left > text_width(str(number)) + 8 and bottom - top > 18:
            place = {"x": left + 1, "y": top + 1, "xanchor": "left", "yanchor": "top"}
            style = {"showarrow": False, "bgcolor": "white", "borderpad": 0, "font": {"size": 11}}
            notes.append({**place, **style, "text": f"<b>{number}</b>"})
    return notes


def treemap_figure(layout: MapLayout, focus: int) -> "Figure":
    """The whole hierarchy, with the opened group outlined."""
    found = tile_groups(layout)
    traces = [
        polygons(*corners(own), colour, "stripes")
        for slot, colour in enumerate(layout.labels.colours)
        if len(own := found.stripes[found.stripes[:, 4] == slot])
    ]
    if focus:
        path = [g for g in layout.placement.hierarchy.path(focus) if found.tiles.visible[g]]
        x, y = (side[:, [0, 1, 2, 3, 0]] for side in corners(found.tiles.boxes[path[-1:]]))
        traces.append(polygons(x, y, "rgba(0,0,0,0)", "opened", color=theme.INK, width=3))
    traces.append(_targets(layout, found, focus))
    options = {"annotations": _numbers(layout, found)}
    return figure(Plot.in_pixels(SIZE, traces, margins=TIGHT, layout=options), SIZE)
