"""A summary tree as a labelled node-link drawing, read from left to right."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from recommender.data.tree import Floats, Tree
from recommender.layouts.summary.optimum import Part
from recommender.layouts.summary.tidy import tidy
from recommender.plotting import theme, words
from recommender.plotting.lettering import escape, shorten, text_width
from recommender.plotting.plot import Legend, Plot
from recommender.techniques.hierarchy.scope import Scope, others_name

# Rows are comfortable at ROW pixels apart. Names touch when they are closer than their size.
ROW = 14
LABEL_SIZE = 11
_LOOSEST_ROW = 34
# From a node's centre to its label, and from the label to the children.
_INDENT, _LINK = 9, 22
_TIP_ROOM = 130
# Fewer letters than this of a longer name do not say what it is.
_LEGIBLE = 8
KINDS: dict[str, tuple[str, dict[str, Any]]] = {
    "node": ("One item", {"symbol": "circle", "size": 8, "color": theme.MAIN}),
    "subtree": ("Folded branch", {"symbol": "triangle-right", "size": 12, "color": theme.ACCENT}),
    "others": ("Several, merged", {"symbol": "square-open", "size": 9, "color": theme.FAINT}),
}


@dataclass(frozen=True)
class SummaryLayout:
    """Where each part is, in pixels, and the `labels` and `details` that fit beside it."""

    parts: list[Part]
    shape: Tree
    x: Floats
    y: Floats
    labels: list[str]
    details: list[str]
    # For each part that has a name, whether it can be read.
    legible: np.ndarray
    pitch: float


def _name(scope: Scope, part: Part, is_tip: bool) -> str:
    if part.kind == "others":
        return others_name(part.members)
    node = int(part.members[0])
    return scope.name(node) if is_tip or scope.tree.labels[node] else ""


def _detail(scope: Scope, part: Part, share: float) -> str:
    inside = int(scope.tree.sizes[part.members].sum())
    folded = part.kind != "node" and inside > len(part.members)
    amount = f"{share:.1%}" if 0.0005 <= share < 0.1 else words.percent(share)
    amount = "<0.1%" if 0 < share < 0.0005 else amount
    return amount + (f", {words.count(inside, 'item')}" if folded else "")


def lay_out(scope: Scope, parts: list[Part]) -> SummaryLayout:
    (width, height), (shape, rows) = scope.view.size, tidy(parts)
    tips = shape.is_leaf
    names = [_name(scope, part, tip) for part, tip in zip(parts, tips, strict=True)]
    wanted = np.array([text_width(name, LABEL_SIZE) for name in names])
    x, rooms = _indents(shape, wanted, width)
    # The first and last rows keep half a line clear, however close the rest are.
    tight = max(height - ROW, 1) / max(shape.leaves - 1, 1)
    pitch = min(height / shape.leaves, tight, _LOOSEST_ROW)
    y = (height - pitch * (shape.leaves - 1)) / 2 + rows * pitch
    labels, details, fits = [], [], np.zeros(len(parts), dtype=bool)
    for at, (part, name) in enumerate(zip(parts, names, strict=True)):
        label = shorten(name, rooms[at], LABEL_SIZE)
        fits[at] = (wanted[at] <= rooms[at] or len(label) > _LEGIBLE) and x[at] <= width
        detail = _detail(scope, part, shape.totals[at])
        roomy = wanted[at] + text_width(detail, LABEL_SIZE) + 8 <= rooms[at]
        labels.append(label if len(label) > 3 or fits[at] else "")
        details.append(detail if tips[at] and roomy else "")
    if pitch < LABEL_SIZE:
        for at in _crowded_out(shape, x, y, labels, details):
            labels[at], details[at], fits[at] = "", "", False
    legible = fits[wanted > 0] if wanted.any() else fits
    return SummaryLayout(parts, shape, x, y, labels, details, legible, pitch)


def _crowded_out(
    shape: Tree, x: Floats, y: Floats, labels: list[str], details: list[str]
) -> list[int]:
    """The parts whose text would run into another's, or for a tip, over a marker.

    Groups keep theirs first, then the heavier tips.
    """
    texts = [" · ".join(filter(None, pair)) for pair in zip(labels, details, strict=True)]
    ends = x + np.array([text_width(text, LABEL_SIZE) for text in texts]) + _INDENT
    kept, dropped = np.zeros(len(x), dtype=bool), []
    for at in np.lexsort((-shape.totals, shape.is_leaf)).tolist():
        apart = np.abs(y - y[at])
        texts_hit = kept & (apart < LABEL_SIZE) & (x < ends[at]) & (x[at] < ends)
        markers_hit = (apart < LABEL_SIZE / 2) & (x > x[at] + _INDENT) & (x < ends[at])
        if texts_hit.any() or (shape.is_leaf[at] and markers_hit.any()):
            dropped.append(at)
        else:
            kept[at] = bool(texts[at])
    return dropped


def _indents(shape: Tree, wanted: Floats, width: int) -> tuple[Floats, Floats]:
    """Each node's x and the room for its label. Groups' names are cut until the tips have room."""
    tips, tip_room = shape.is_leaf, min(_TIP_ROOM, width / 2)
    for longest in (240, 180, 140, 110, 90, 75, 62, 45, 30, 0):
        rooms = np.minimum(wanted, longest)
        steps = np.where(tips, 0, rooms + _INDENT * (rooms > 0) + _LINK)
        x = shape.sum_above(steps) - steps
        if x.max() + tip_room <= width:
            break
    # Spare width lengthens the links; a lack of it shortens them.
    depth = np.maximum(shape.depth, 1)
    spare = ((width - x - np.minimum(wanted, 260) - 130) / depth)[tips].min()
    lacking = ((width - x - tip_room) / depth)[tips].min()
    x = 7 + x + shape.depth * (lacking if lacking < 0 else np.clip(spare, 0, 70))
    return x, np.where(tips, width - x - _INDENT, rooms)


def _links(drawn: SummaryLayout) -> list[dict[str, Any]]:
    """Elbows from the end of a parent's label, thicker for a larger share."""
    shape, x, y = drawn.shape, drawn.x, drawn.y
    written = np.array([text_width(label, LABEL_SIZE) for label in drawn.labels])
    ends = x + np.where(written > 0, written + _INDENT + 3, 0)
    nodes = shape.by_parent
    widths = np.round(1 + 5 * np.sqrt(shape.totals[nodes]) * min(1, drawn.pitch / ROW))
    traces = []
    for width in np.unique(widths).tolist():
        child = nodes[widths == width]
        above, gap = shape.parent[child], np.full(len(child), np.nan)
        bend = (ends[above] + x[child] - 3) / 2
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "x": np.column_stack([ends[above], bend, bend, x[child], gap]).ravel(),
                "y": np.column_stack([y[above], y[above], y[child], y[child], gap]).ravel(),
                "line": {"color": theme.MISSING, "width": width},
                "hoverinfo": "skip",
                "showlegend": False,
            }
        )
    return traces


def _hover(scope: Scope, part: Part) -> str:
    names, members = scope.names, scope.numbers[part.members]
    if part.kind != "others":
        return names.hover(int(members[0])) + "<br>Click to open" * (part.kind == "subtree")
    totals = names.tree.totals[members]
    largest = [words.brief(names.name(node), 24) for node in members[np.argsort(-totals)[:3]]]
    rest = [f"{len(members) - 3:,} more"] * (len(members) > 3)
    lines = [*names.path_lines(int(names.tree.parent[members[0]])), words.listing(largest + rest)]
    lines += [names.amount(totals.sum())] if names.tree.weight_name else []
    return "<br>".join(map(escape, [*lines, "Click to open"]))


def plot(scope: Scope, drawn: SummaryLayout, remark: str) -> Plot:
    """A marker's `customdata` is its place among the parts."""
    found, kinds, shrink = _links(drawn), [], np.clip(drawn.pitch / ROW, 0.5, 1)
    for kind, (name, marker) in KINDS.items():
        if places := [at for at, part in enumerate(drawn.parts) if part.kind == kind]:
            kinds.append(name)
            found.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": name,
                    "x": drawn.x[places],
                    "y": drawn.y[places],
                    "marker": {
                        **marker,
                        "size": marker["size"] * shrink,
                        "line": {"width": 2 * (kind == "others")},
                    },
                    "customdata": places,
                    "hovertext": [_hover(scope, drawn.parts[at]) for at in places],
                    "hoverinfo": "text",
                    "cliponaxis": False,
                }
            )
    faint = f'<span style="color:{theme.FAINT}">'
    texts = [
        escape(label) + (f"{faint} · {escape(detail)}</span>" if detail else "")
        for label, detail in zip(drawn.labels, drawn.details, strict=True)
    ]
    style = {"textposition": "middle right", "textfont": {"size": LABEL_SIZE}, "hoverinfo": "skip"}
    places_ = {"x": drawn.x + _INDENT, "y": drawn.y, "text": texts, "showlegend": False}
    found.append({"type": "scatter", "mode": "text", **places_, **style})
    key = Legend("", kinds, above=True, toggles=False) if len(kinds) > 1 else None
    return Plot.in_pixels(
        scope.view.size, found, legend=key, remark=remark, layout={"dragmode": False}
    )
