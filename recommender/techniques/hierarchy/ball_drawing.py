"""Draws a Gyrolayout: in three dimensions for the page, and flat for a thumbnail."""

from typing import Any

import numpy as np

from recommender.data.tree import Floats, Nodes
from recommender.layouts.hyperbolic import gyrovectors
from recommender.plotting import theme
from recommender.plotting.lettering import escape, shorten, text_width
from recommender.plotting.plot import Plot
from recommender.techniques.hierarchy.ball import FILL, MOST_LINKED, Ball
from recommender.techniques.hierarchy.scope import tint

MOST_LABELS = 22
AREA_A_LABEL = 9_000
# Coordinates travel as 16-bit whole numbers.
_UNIT = 30_000
# The marker size that Plotly draws one pixel across in three dimensions, given as a list. A
# diamond gets the area of the circle.
_SIZE_A_PIXEL = {"circle": 1.168, "diamond": 0.826}


def _places(ball: Ball, nodes: Nodes, flat: bool) -> dict[str, Any]:
    whole = np.round(ball.points[nodes] * _UNIT).astype(np.int16)
    return _coordinates(whole, flat)


def _coordinates(points: np.ndarray, flat: bool) -> dict[str, Any]:
    x, y, z = np.ascontiguousarray(points.T)
    return (
        {"type": "scatter", "x": x, "y": z}
        if flat
        else {"type": "scatter3d", "x": x, "y": y, "z": z}
    )


def _lines(points: Floats, colour: str, width: float, flat: bool) -> dict[str, Any]:
    """One polyline for each row of `points`."""
    parted = np.concatenate([points, np.full((len(points), 1, 3), np.nan)], axis=1)
    line = {"mode": "lines", "line": {"color": colour, "width": width}, "hoverinfo": "skip"}
    return {**_coordinates(parted.reshape(-1, 3).astype(np.float32), flat), **line}


def _outline(flat: bool) -> list[dict[str, Any]]:
    """The rim, and three tilted great circles that show the ball's depth and how it is turned."""
    angle = np.linspace(0, 2 * np.pi, 97)
    rim = np.column_stack([np.cos(angle), 0 * angle, np.sin(angle)]) * _UNIT
    tilt = np.array([0.95, 0.17, 0.05, 0.26])
    circles = np.stack([np.roll(rim, shift, axis=1) for shift in range(3)])
    circles = gyrovectors.rotate(tilt / np.linalg.norm(tilt), circles)
    return [_lines(circles, theme.GRID, 2, flat), _lines(rim[None], theme.MISSING, 2, flat)]


def _traces(ball: Ball, flat: bool = False) -> list[dict[str, Any]]:
    """Geodesics are straight in the Klein ball, so links are plain segments."""
    tree, ranked = ball.scope.tree, ball.drawn
    linked = ranked[: MOST_LINKED // 4 if flat else MOST_LINKED]
    texts = [] if flat else ball.scope.names.hovers(linked.tolist(), budget=600_000)
    answering = linked if flat else linked[: len(texts)]
    dots = ranked[len(answering) : MOST_LINKED if flat else None]
    children = linked[(linked != tree.root) & ball.visible[tree.parent[linked]]]

    found = _outline(flat)
    for branch in np.unique(ball.scope.branches[ranked]).tolist():
        ends = children[ball.scope.branches[children] == branch]
        segments = ball.points[np.column_stack([tree.parent[ends], ends])] * _UNIT
        found += [_lines(segments, tint(branch, 0.65), 2, flat)] * bool(len(ends))
        if len(small := dots[ball.scope.branches[dots] == branch]):
            marker = {**_marker(ball, small, "circle", flat), "color": tint(branch, 0.8)}
            plain = {"mode": "markers", "marker": marker, "hoverinfo": "skip", "name": "nodes"}
            found.append({**_places(ball, small, flat), **plain})
    for folded in (False, True):
        if len(places := np.flatnonzero(ball.folded[answering] == folded)):
            hover = [texts[at] for at in places] if texts else None
            found.append(_markers(ball, answering[places], hover, folded, flat))
    return found


def _marker(ball: Ball, nodes: Nodes, symbol: str, flat: bool) -> dict[str, Any]:
    sizes = ball.diameters[nodes] * (1 if flat else _SIZE_A_PIXEL[symbol])
    return {"symbol": symbol, "size": sizes.astype(np.float32), "opacity": 1, "line": {"width": 0}}


def _markers(
    ball: Ball, nodes: Nodes, texts: list[str] | None, folded: bool, flat: bool
) -> dict[str, Any]:
    colours = [theme.FAINT, *theme.PALETTE]
    return {
        **_places(ball, nodes, flat),
        "name": "nodes",
        "mode": "markers",
        "marker": {
            **_marker(ball, nodes, "diamond" if folded else "circle", flat),
            "color": (ball.scope.branches[nodes] + 1).astype(np.int8),
            "colorscale": theme.colorscale(colours),
            "cmin": 0,
            "cmax": len(colours) - 1,
        },
        "customdata": nodes.tolist(),
        "hovertext": texts,
        "hoverinfo": "skip" if flat else "text",
    }


def _labels(ball: Ball) -> list[dict[str, Any]]:
    """Names for the most prominent nodes, leaving out those that would collide at the start."""
    tree, taken, labels = ball.scope.tree, np.zeros((0, 3)), []
    named = [n for n in ball.ranked[:3000].tolist() if tree.labels[n] or ball.links[n] == 0]
    for node in named[:400]:
        text = shorten(ball.scope.names.name(node), 130, 11)
        (x, y), half = ball.on_screen[node], text_width(text, 11) * 0.54 + 5
        beside = np.abs(taken[:, 0] - x) < taken[:, 2] + half
        outside = abs(x) + half > ball.size[0] / 2 or y + 22 > ball.size[1] / 2
        if outside or (beside & (np.abs(taken[:, 1] - y) < 20)).any():
            continue
        taken = np.vstack([taken, (x, y, half)])
        place = dict(zip("xyz", (ball.points[node] * _UNIT).tolist(), strict=True))
        style = {"size": 11, "weight": 700 if ball.links[node] == 0 else 400}
        look = {
            "showarrow": False,
            "yshift": 13,
            "bgcolor": "rgba(255,255,255,0.7)",
            "borderpad": 0,
        }
        labels.append({**place, **look, "text": escape(text), "font": style})
        if len(labels) >= min(MOST_LABELS, ball.size[0] * ball.size[1] / AREA_A_LABEL):
            break
    return labels


def _scene(ball: Ball) -> dict[str, Any]:
    """An orthographic view, as the visibility measure assumes, that the ball just fills."""
    axis = {"visible": False, "range": [-_UNIT, _UNIT], "showspikes": False}
    # Plotly's orthographic camera spans two units of the scene's height.
    extent = 2 * FILL * min(ball.size) / ball.size[1]
    return {
        **dict.fromkeys(("xaxis", "yaxis", "zaxis"), axis),
        "aspectmode": "manual",
        "aspectratio": dict.fromkeys("xyz", extent),
        "camera": {"projection": {"type": "orthographic"}, "eye": {"x": 0, "y": -4, "z": 0}},
        "dragmode": "orbit",
        "annotations": _labels(ball),
    }


def plot(ball: Ball) -> Plot:
    hint = "Drag to turn, scroll to zoom, click an item to centre it."
    hint += " Diamonds have more behind them." * bool(ball.folded.any())
    return Plot(_traces(ball), remark=hint, layout={"scene": _scene(ball)})


def flat_plot(ball: Ball) -> Plot:
    reach = (side / min(ball.size) * _UNIT / FILL for side in ball.size)
    x, y = ({"visible": False, "range": [-end, end]} for end in reach)
    return Plot(_traces(ball, flat=True), x, y, margins={"left": 16, "bottom": 16})
