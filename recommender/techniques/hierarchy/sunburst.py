"""The sunburst, limited by the arcs that become too thin to tell apart."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.data.tree import Nodes
from recommender.layouts.sunburst import SMALLEST_OUTLINED, Arcs, arcs
from recommender.plotting import theme, words
from recommender.plotting.lettering import escape, label, shorten, text_width
from recommender.plotting.plot import Plot
from recommender.spec import Change
from recommender.techniques.hierarchy.base import (
    DRILL_HINT,
    FOCUS,
    NODES,
    WEIGHTED,
    TreeTechnique,
    deepest_readable,
    visible_sentence,
)
from recommender.techniques.hierarchy.scope import Scope, tint
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Measurement, Values, View

THINNEST_TUNED_RING = 3
# The longest arcs are shapes that answer the pointer; any others are sent as one picture.
MOST_SHAPES = 2_500
MOST_LABELS = 150
LABEL_SIZE = 11
_STRENGTHS = (0.62, 0.42)
COLOURS = [tint(b, strength) for b in range(-1, len(theme.PALETTE)) for strength in _STRENGTHS]


def _arcs(view: View) -> Arcs:
    scope = Scope.of(view)
    return arcs(scope.tree, min(view.size) / 2, view["depth"], scope.weighted)


def _middles(scope: Scope, found: Arcs, nodes: Nodes) -> tuple[np.ndarray, np.ndarray]:
    """The radius in pixels, and the angle in degrees from the top, of each arc's middle."""
    radius = found.hub + (scope.tree.depth[nodes] - 0.5) * found.ring
    return radius, 360 * (found.start[nodes] + found.sweep[nodes] / 2)


def _shapes(
    scope: Scope, found: Arcs, nodes: Nodes, fills: Nodes, texts: list[str]
) -> list[dict[str, Any]]:
    radius, angle = _middles(scope, found, nodes)
    is_hub = nodes == scope.tree.root
    outlined = found.outlined[nodes]
    return [
        {
            "type": "barpolar",
            "base": np.where(is_hub, 0, radius - found.ring / 2).round(2).tolist(),
            "r": np.where(is_hub, found.hub, found.ring).astype(np.float32),
            "theta": angle.astype(np.float32),
            "width": (360 * found.sweep[nodes]).astype(np.float32),
            "marker": {
                "color": fills[nodes].astype(np.int8),
                "colorscale": theme.colorscale(COLOURS),
                "cmin": 0,
                "cmax": len(COLOURS) - 1,
                "line": {"color": "white", "width": np.where(outlined, 0.7, 0).astype(np.float32)},
            },
            "customdata": scope.numbers[nodes].tolist(),
            "hovertext": texts,
            "hoverinfo": "text",
        }
    ]


def _picture(scope: Scope, found: Arcs, nodes: Nodes, fills: Nodes) -> dict[str, Any]:
    width, height = scope.view.size
    pixels = np.zeros((height, width), dtype=np.uint8)
    depth = scope.tree.depth[nodes]
    order = np.argsort(depth + found.start[nodes])
    starts, nodes = (depth + found.start[nodes])[order], nodes[order]
    x = np.arange(width) + 0.5 - width / 2
    for top in range(0, height, 256):
        y = (np.arange(top, min(top + 256, height)) + 0.5 - height / 2)[:, None]
        ring = np.maximum(np.floor((np.hypot(x, y) - found.hub) / found.ring) + 1, 0)
        place = ring + np.arctan2(x, y) / (2 * np.pi) % 1
        at = np.searchsorted(starts, place, side="right") - 1
        inside = (at >= 0) & (place - starts[at] < found.sweep[nodes[at]])
        # The first pixel of an outlined arc stays blank, as the line between it and the last.
        along = (place - starts[at]) * 2 * np.pi * np.hypot(x, y)
        inside &= (along >= 1) | ~found.outlined[nodes[at]]
        pixels[top : top + 256] = np.where(inside, fills[nodes[at]] + 1, 0)
    return theme.picture(pixels, COLOURS)


def _labels(scope: Scope, found: Arcs, nodes: Nodes) -> list[dict[str, Any]]:
    """Names along the radius, or along the ring where that leaves more room."""
    (width, height), tree = scope.view.size, scope.tree
    common = {"xref": "paper", "yref": "paper", "showarrow": False, "font": {"size": LABEL_SIZE}}
    common |= {"xanchor": "center", "yanchor": "middle"}
    centre = label(scope.name(tree.root), 1.7 * found.hub, 2, LABEL_SIZE)
    labels = [{**common, "x": 0.5, "y": 0.5, "text": centre}] if found.hub > 16 else []
    nodes = nodes[nodes != tree.root][: 4 * MOST_LABELS]
    for node, radius, angle in zip(nodes, *_middles(scope, found, nodes), strict=True):
        length = 2 * np.pi * (radius - found.ring / 4) * found.sweep[node]
        if min(length, found.ring) < 11 or not tree.labels[node]:
            continue
        # Straight text leaves a curved ring once it is longer than this chord.
        chord = min(length, 2 * np.sqrt(radius * max(found.ring - LABEL_SIZE, 0))) - 6
        name, along = scope.name(node), chord > found.ring - 6
        room = chord if along else found.ring - 6
        text = shorten(name, room, LABEL_SIZE)
        if text_width(name, LABEL_SIZE) > room and len(text) < 6:
            continue
        x, y = radius * np.sin(np.radians(angle)), radius * np.cos(np.radians(angle))
        turn = (angle + (90 if along else 0)) % 180 - 90
        place = {"x": 0.5 + x / width, "y": 0.5 + y / height, "textangle": round(float(turn), 1)}
        labels.append({**common, **place, "text": escape(text)})
    return labels[:MOST_LABELS]


def _plot(view: View, most_shapes: int) -> Plot:
    scope, found = Scope.of(view), _arcs(view)
    nodes = scope.tree.top_down[found.visible[scope.tree.top_down]]
    nodes = nodes[np.argsort(-found.sweep[nodes], kind="stable")]
    fills = (scope.branches + 1) * 2 + (scope.tree.depth + 1) % 2
    texts = scope.names.hovers(scope.numbers[nodes[:most_shapes]].tolist())
    shaped, rest = np.split(nodes, [len(texts)])
    layout = {
        "images": [_picture(scope, found, rest, fills)] if len(rest) else [],
        "annotations": _labels(scope, found, nodes),
        "polar": {
            "barmode": "overlay",
            "bgcolor": "rgba(0,0,0,0)",
            "radialaxis": {"visible": False, "range": [0, min(view.size) / 2]},
            "angularaxis": {"visible": False, "direction": "clockwise", "rotation": 90},
        },
        # Plotly reports no clicks on a polar chart that cannot be dragged.
        "dragmode": "zoom",
    }
    return Plot(_shapes(scope, found, shaped, fills, texts), remark=DRILL_HINT, layout=layout)


class Sunburst(TreeTechnique):
    name = "sunburst"
    label = "Sunburst"
    purpose = "Shows a hierarchy as rings around its top, one ring for each level."
    limit = "Small items run together, then vanish, as their arcs get thinner."
    familiarity = 0.65
    shows_crossed = True
    settings = (
        FOCUS,
        Setting(
            "depth",
            "Rings",
            "int",
            "How many levels are drawn around the centre.",
            None,
            1,
            4096,
            1,
        ),
        WEIGHTED,
    )
    metrics = (
        Metric(
            "readability",
            "Items you can tell apart",
            "The share of the items on the rings drawn whose arc has room for an outline. Levels "
            "beyond the last ring do not count against it.",
            f"Arcs at least {SMALLEST_OUTLINED} px long and thick ÷ nodes within the rings.",
        ),
        Metric(
            "visible_nodes",
            "Share of the tree shown",
            "The share of all items, groups too, whose arc is at least a pixel long and thick.",
            "Arcs drawn ÷ nodes.",
        ),
        NODES,
    )

    def tune(self, view: View) -> Mapping[str, Any]:
        """The number of rings that shows the most: more of them leave less room for each."""
        if view["depth"] is not None:
            return {}
        room = int(min(view.size) / 2 * 7 / 8 / THINNEST_TUNED_RING)
        most = max(1, min(Scope.of(view).tree.height, room))
        depths = np.unique(np.linspace(1, most, 16).round().astype(int)).tolist()
        return {"depth": max(depths, key=lambda depth: _arcs(view.having(depth=depth)).share)}

    def measure(self, view: View) -> Measurement:
        scope, found = Scope.of(view), _arcs(view)
        tree = scope.tree
        beyond = len(tree) - found.within_rings
        reason = f"the rest are under {SMALLEST_OUTLINED} px, and run together or vanish"
        where = " on these rings" * bool(beyond)
        sentence = visible_sentence(int(found.outlined.sum()), found.within_rings, reason, where)
        if beyond:
            sentence += (
                f" Beyond the last ring lie {words.percent(beyond / len(tree))} of all items."
            )
        metrics = {"visible_nodes": found.share, "nodes": len(tree)}
        detail = min(1, np.pi * min(view.size) / tree.leaves / 12) * min(1, found.ring / 20)
        detail *= (found.within_rings / len(tree)) ** 0.5
        return self.measured(
            view, Measurement(found.clear_share, sentence, metrics, scope.finding, detail=detail)
        )

    def plot(self, view: View) -> Plot:
        return _plot(view, MOST_SHAPES)

    def sketch(self, view: View) -> Plot:
        return _plot(view, MOST_SHAPES // 6)

    def values(self, view: View) -> Values:
        scope = Scope.of(view)
        return scope.values(scope.tree.top_down[_arcs(view).visible[scope.tree.top_down]])

    def remedies(self, view: View) -> Iterable[Change]:
        def share(rings: int) -> float:
            return _arcs(view.having(depth=rings)).clear_share

        drawn = min(view["depth"], Scope.of(view).tree.height)
        if rings := deepest_readable(drawn, share, view[self.threshold.name]):
            yield Change({"depth": rings}, text=f"Draw only {words.count(rings, 'ring')}")
        yield from self.larger_windows(view)
        if Scope.of(view).weighted:
            yield Change({"weighted": False}, text="Give every end item the same angle")
        yield self.summary_instead(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "depth":
            deepest = min(Scope.of(view).tree.height, min(view.size) // 2)
            return replace(setting, maximum=max(2, deepest, view["depth"]))
        return super().narrow(view, setting)


TECHNIQUE = Sunburst()
