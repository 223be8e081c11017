"""Draws a treemap's tiles. Plotly's own treemap lays itself out, and takes seconds at this size."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.tree import Nodes
from recommender.layouts.treemap import Tiles
from recommender.plotting import theme, words
from recommender.plotting.lettering import escape, shorten, text_width
from recommender.plotting.plot import Trace
from recommender.techniques.common.polygons import corners, polygons
from recommender.techniques.hierarchy.node_names import STEP
from recommender.techniques.hierarchy.scope import Scope, tint

HEADER = 15
LABEL_SIZE = 11
# With more tiles or layers than this, they are sent as one picture.
MOST_SHAPES = 15_000
MOST_LAYERS = 150
MOST_HOVERED = 2_500
MOST_LABELS = 600
# Without gaps a tile needs this many pixels each way, for an edge and a face within it.
SMALLEST_EDGED = 3
# The strength of a branch's colour: for open groups by depth, for end items, for groups whose
# contents are too small to draw, and two for edges.
_STRENGTHS = (0.18, 0.3, 0.55, 0.48, 0.85, 0.76)
_LEAF, _CLOSED, _EDGE = 2, 3, 4
_BREAKS = re.compile(r"(?<=[ _./-])|(?<=[a-z])(?=[A-Z])")


def distinct(scope: Scope, tiles: Tiles, gap: int) -> NDArray[np.bool_]:
    """The tiles that can be told from their neighbours.

    A gap sets off every tile. Without one, a tile needs room for an edge, and a group is covered
    by its contents unless it has a heading.
    """
    if gap:
        return tiles.visible
    roomy = ((tiles.boxes[:, 2:] - tiles.boxes[:, :2]) >= SMALLEST_EDGED).all(axis=1)
    apart = roomy & (innermost(scope, tiles.visible) | tiles.headed)
    apart[scope.tree.root] = True
    return apart


def paint(scope: Scope, tiles: Tiles, gap: int) -> tuple[list[Trace], list[dict[str, Any]]]:
    """The traces, or the picture, that show every visible tile, parents under their children."""
    tree = scope.tree
    nodes = tree.top_down[tiles.visible[tree.top_down]]
    tips, boxes = innermost(scope, tiles.visible)[nodes], tiles.boxes[nodes]
    shade = np.where(tree.is_leaf[nodes], _LEAF, np.where(tips, _CLOSED, tree.depth[nodes] % 2))
    levels, branches = 2 * np.where(tips, tree.height, tree.depth[nodes]), scope.branches[nodes]
    if gap == 0:
        # A face covers all of its tile but the right and lower edge. Smaller tiles are all edge.
        faced = distinct(scope, tiles, gap)[nodes]
        under = np.where(faced, _EDGE, np.where(tips, _EDGE + nodes % 2, shade))
        boxes = np.vstack([boxes, boxes[faced] - (0, 0, 1, 1)])
        shade, levels = np.append(under, shade[faced]), np.append(levels, levels[faced] + 1)
        branches = np.append(branches, branches[faced])
    fills = (branches + 1) * len(_STRENGTHS) + shade
    colours = [tint(b, s) for b in range(-1, len(theme.PALETTE)) for s in _STRENGTHS]
    layers = levels * len(colours) + fills
    if len(boxes) <= MOST_SHAPES and len(used := np.unique(layers)) <= MOST_LAYERS:
        traces = []
        for layer in used.tolist():
            level, fill = divmod(layer, len(colours))
            name = "faces" if level % 2 else "tiles"
            traces.append(polygons(*corners(boxes[layers == layer]), colours[fill], name))
        return traces, []
    pixels = np.zeros(scope.view.size[::-1], dtype=np.uint8)
    order = np.argsort(levels, kind="stable")
    for (x0, y0, x1, y1), fill in zip(boxes[order].tolist(), fills[order].tolist(), strict=True):
        pixels[y0:y1, x0:x1] = fill + 1
    return [], [{**theme.picture(pixels[::-1], colours), "layer": "below"}]


def innermost(scope: Scope, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which of the `chosen` nodes have no chosen child."""
    covered = np.zeros(len(chosen) + 1, dtype=bool)
    covered[scope.tree.parent[chosen]] = True
    return chosen & ~covered[:-1]


def _areas(tiles: Tiles) -> Nodes:
    return (tiles.boxes[:, 2:] - tiles.boxes[:, :2]).prod(axis=1)


def _heading(scope: Scope, node: int) -> str:
    """A group's name, and those of the only children that share its heading."""
    tree, names = scope.tree, [scope.name(node)]
    for _ in range(12):
        if tree.child_counts[node] != 1:
            break
        node = int(tree.children(node)[0])
        names += [] if tree.is_leaf[node] else [tree.labels[node]]
    return STEP.join(filter(None, dict.fromkeys(names)))


def _broken(name: str, room: float, most: int) -> list[str]:
    """A name on up to `most` lines, broken only between its words."""
    lines = [""]
    for word in _BREAKS.split(name[:200]):
        full = text_width((lines[-1] + word).strip(), LABEL_SIZE) > room
        fitted = text_width(lines[-1].strip(), LABEL_SIZE) <= room
        if lines[-1] and full and fitted and len(lines) < most:
            lines.append("")
        lines[-1] += word
    return [shorten(line, room, LABEL_SIZE) for line in lines]


def labels(scope: Scope, tiles: Tiles) -> list[dict[str, Any]]:
    """Names on the headings, and on the uncovered tiles that have room."""
    boxes, tips = tiles.boxes, innermost(scope, tiles.visible)
    roomy = ((boxes[:, 2:] - boxes[:, :2]) >= (26, 13)).all(axis=1)
    nodes = np.flatnonzero(roomy & (tips | tiles.headed))
    totals, placed = scope.totals, []
    for node in nodes[np.argsort(-_areas(tiles)[nodes], kind="stable")[:MOST_LABELS]].tolist():
        left, top, right, bottom = boxes[node].tolist()
        name, room = scope.name(node), right - left - 5
        if not tips[node]:
            text = f"<b>{escape(shorten(_heading(scope, node), room / 1.09, LABEL_SIZE))}</b>"
            placed.append((left + 3, top + HEADER / 2 + 1, text, "middle right"))
            continue
        rows = int((bottom - top) // (LABEL_SIZE * 1.3))
        lines = _broken(name, room, min(rows, 3))
        if lines[-1].endswith("…") and len("".join(lines)) < 5:
            continue
        amount = words.short_number(totals[node])
        if scope.weighted and rows > len(lines) and text_width(amount, LABEL_SIZE) < room:
            lines.append(amount)
        text = "<br>".join(map(escape, lines))
        placed.append(((left + right) / 2, (top + bottom) / 2, text, "middle center"))
    fields = dict(zip(("x", "y", "text", "textposition"), zip(*placed, strict=True), strict=False))
    style = {"type": "scatter", "mode": "text", "textfont": {"size": LABEL_SIZE}}
    return [{**style, **fields, "hoverinfo": "skip"}] if placed else []


def targets(scope: Scope, tiles: Tiles) -> dict[str, Any]:
    """Clear bars that answer the pointer. They never overlap, so the answer is exact.

    Where there are too many tiles, a group answers for all that it holds.
    """
    nodes = _answering(scope, tiles)
    texts = scope.names.hovers(scope.numbers[nodes].tolist())
    nodes = nodes[: len(texts)]
    chosen = np.zeros(len(scope.tree), dtype=bool)
    chosen[nodes] = True
    left, top, right, bottom = tiles.boxes[nodes].T.astype(np.float32)
    tips, headed = innermost(scope, chosen)[nodes], tiles.headed[nodes]
    kept = np.flatnonzero(tips | headed)
    return {
        "type": "bar",
        "x": ((left + right) / 2)[kept],
        "width": (right - left)[kept],
        "base": top[kept].tolist(),
        "y": np.where(tips, bottom - top, HEADER).astype(np.float32)[kept],
        "customdata": scope.numbers[nodes[kept]].tolist(),
        "hovertext": [texts[at] for at in kept],
        "hoverinfo": "text",
        "marker": {"color": "rgba(0,0,0,0)", "line": {"width": 0}},
    }


def _answering(scope: Scope, tiles: Tiles) -> Nodes:
    """Whole families of visible tiles, in the order of their parents' areas."""
    tree, areas = scope.tree, _areas(tiles)
    nodes = tree.by_parent[tiles.visible[tree.by_parent]]
    above = tree.parent[nodes]
    nodes = nodes[np.lexsort((-areas[nodes], above, tree.depth[nodes], -areas[above]))]
    if len(nodes) > MOST_HOVERED:
        cut_family = tree.parent[nodes[MOST_HOVERED]]
        nodes = nodes[:MOST_HOVERED]
        nodes = nodes if cut_family == tree.root else nodes[tree.parent[nodes] != cut_family]
    return np.append(tree.root, nodes)
