"""The marks of parallel sets. Axis values are pixels from the top left of the plot area."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.layouts.ribbons import Ribbons, ease, lay_ribbons
from recommender.plotting import theme, words
from recommender.plotting.aggregates import COUNT
from recommender.plotting.lettering import LINE_HEIGHT, escape, label, text_width
from recommender.plotting.plot import Plot, Trace
from recommender.techniques.categorical.parallel_sets import highlight
from recommender.techniques.categorical.parallel_sets.diagram import LABEL_SIZE, SLANT, Diagram
from recommender.techniques.common.polygons import polygons
from recommender.techniques.view import Values, View

# These keep a figure under about 2 MB.
_MOST_STRANDS, _MOST_POINTS, _MOST_TARGETS = 12_000, 60_000, 1_800
_MOST_PARTS, _MOST_BAR_LETTERS = 3_000, 150_000
_HALO = ", ".join(f"{x}px {y}px 2px white" for x in (-1, 0, 1) for y in (-1, 0, 1))
_HOVER_WIDTH = 280
_TOO_MANY = f"Only the {_MOST_STRANDS:,} widest strands are drawn."


@dataclass(frozen=True)
class Strands(Ribbons):
    """The strands of all gaps, thickest first. `colour` is twice the hue, plus 1 if dimmed."""

    gap: NDArray


def _strands(diagram: Diagram, flows: Sequence[NDArray]) -> Strands:
    laid = [
        lay_ribbons(flow.reshape(*flow.shape[:2], -1), diagram.bars[gap], diagram.bars[gap + 1])
        for gap, flow in enumerate(flows)
    ]
    parts = {f.name: np.concatenate([getattr(r, f.name) for r in laid]) for f in fields(Ribbons)}
    parts["gap"] = np.repeat(np.arange(len(laid)), [len(ribbons.rows) for ribbons in laid])
    kept = np.argsort(-parts["rows"], kind="stable")[:_MOST_STRANDS]
    return Strands(**{name: values[kept] for name, values in parts.items()})


def _course(diagram: Diagram, strands: Strands, steps: NDArray) -> tuple[NDArray, NDArray]:
    """Each strand's upper edge at these shares of its run."""
    start, end = diagram.lefts[strands.gap] + diagram.bar_width, diagram.lefts[strands.gap + 1]
    rise = strands.right_top - strands.left_top
    x = start[:, None] + np.outer(end - start, steps)
    return x, strands.left_top[:, None] + np.outer(rise, ease(steps))


def _ribbon_traces(diagram: Diagram, strands: Strands, hues: Sequence[str]) -> list[Trace]:
    steps = int(np.clip(_MOST_POINTS // (2 * len(strands.rows)), 2, 20))
    x, y = _course(diagram, strands, np.linspace(0, 1, steps))
    x, y = np.hstack([x, x[:, ::-1]]), np.hstack([y, y[:, ::-1] + strands.thickness[:, None]])
    opacity = 0.75 if (strands.colour % 2).any() else 0.5
    traces = []
    for colour in sorted(np.unique(strands.colour), key=lambda colour: -(colour % 2)):
        hue, dimmed, mine = hues[int(colour) // 2], colour % 2, strands.colour == colour
        fill = theme.translucent(hue, 0.1 if dimmed else opacity)
        edge = theme.translucent(hue, 0 if dimmed else 0.5)
        traces.append(polygons(x[mine], y[mine], fill, "ribbons", color=edge, width=0.4))
    return traces


def _boxes(left: NDArray, width: float, top: NDArray, height: NDArray) -> tuple[NDArray, NDArray]:
    x = left[:, None] + np.array([0, width, width, 0, 0])
    return x, top[:, None] + np.outer(height, [0, 0, 1, 1, 0])


def _bar_traces(diagram: Diagram, mixes: Sequence[NDArray], hues: Sequence[str]) -> list[Trace]:
    """Each bar shows its mix of colours, so a category that decides the anchor is of one colour."""
    left = np.repeat(diagram.lefts, [len(bars.tops) for bars in diagram.bars])
    top = np.concatenate([bars.tops for bars in diagram.bars])
    height = np.concatenate([bars.heights for bars in diagram.bars])
    rows = np.concatenate(mixes).reshape(len(left), -1)
    parts = rows * (height / np.maximum(rows.sum(axis=1), 1))[:, None]
    tops = top[:, None] + np.cumsum(parts, axis=1) - parts
    drawn = np.zeros(parts.shape, dtype=bool)
    drawn.flat[np.argsort(-parts, axis=None, kind="stable")[:_MOST_PARTS]] = True
    traces = []
    for colour in np.flatnonzero(rows.any(axis=0)):
        mine = drawn[:, colour] & (parts[:, colour] > 0.05)
        x, y = _boxes(left[mine], diagram.bar_width, tops[mine, colour], parts[mine, colour])
        fill = theme.translucent(hues[int(colour) // 2], 0.2 if colour % 2 else 1)
        traces.append(polygons(x, y, fill, "mix", color=fill))
    x, y = _boxes(left, diagram.bar_width, top, height)
    # Where the thinnest parts of a mix are left out, grey shows through in their place.
    ground = [polygons(x, y, theme.OTHER, "ground", color=theme.OTHER)] * bool(parts[~drawn].any())
    return [*ground, *traces, polygons(x, y, "rgba(0,0,0,0)", "bars", color=theme.INK, width=0.8)]


def _label_trace(diagram: Diagram) -> Trace:
    starts = diagram.lefts + diagram.bar_width - 1
    sides = ["middle right"] * len(starts)
    if diagram.legend_margin:
        starts[0], sides[0] = 1, "middle left"
    placed = [
        (round(start, 1), round(middle, 1), "<br>".join(map(escape, lines)), side)
        for start, side, bars, labels in zip(
            starts, sides, diagram.bars, diagram.labels, strict=True
        )
        for middle, lines in zip(bars.middles, labels, strict=True)
        if lines
    ]
    x, y, text, side = zip(*placed, strict=True) if placed else ((), (), (), ())
    font = {"size": LABEL_SIZE, "color": "#10161c", "shadow": _HALO}
    style = {"textposition": side, "textfont": font, "cliponaxis": False}
    # Plotly drops text anchored outside the plot, so an unseen marker pushes it off the bar.
    style |= {"marker": {"size": 4, "opacity": 0}, "name": "labels"}
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": x,
        "y": y,
        "text": text,
        "hoverinfo": "skip",
    } | style


def _titles(diagram: Diagram) -> tuple[list[dict[str, Any]], int, int]:
    """The axes' names, and the room that they need above the plot and to its right."""
    texts, slanted = diagram.titles
    place = {"y": 1, "yref": "paper", "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    style = {"align": "left", "borderpad": 0, "yshift": 6, "xshift": -6 if slanted else -1}
    style |= {"textangle": -SLANT if slanted else 0}
    titles = [
        {"x": left, "text": "<br>".join(map(escape, lines)), **place, **style}
        for left, lines in zip(diagram.lefts.tolist(), texts, strict=True)
        if lines
    ]
    if not slanted:
        return titles, (LINE_HEIGHT + 1) * max(map(len, texts)) + 10, diagram.margin
    lengths = np.array([text_width("".join(lines)) for lines in texts])
    reach = (diagram.lefts + lengths * math.cos(math.radians(SLANT))).max() + 12 - diagram.size[0]
    return (
        titles,
        round(lengths.max() * math.sin(math.radians(SLANT))) + 18,
        max(diagram.margin, round(reach)),
    )


def _targets(
    x: Any, width: Any, top: Any, height: Any, texts: Any, points: Any, name: str
) -> Trace:
    """Unseen rectangles that take the pointer, since a filled trace has only one hover text."""
    numbers = {"x": x, "width": width, "base": top, "y": height}
    return {
        "type": "bar",
        "name": name,
        **{key: np.round(values, 1).tolist() for key, values in numbers.items()},
        "marker": {"color": "rgba(0,0,0,0)", "line": {"width": 0}},
        "hovertext": texts,
        "hovertemplate": "%{hovertext}<extra></extra>",
        "customdata": points,
    }


def _named(diagram: Diagram, axis: int, place: int) -> str:
    chain = diagram.chain
    category = chain.axes[axis].labels[chain.slots[axis][place]]
    name = label(words.brief(chain.axes[axis].column.caption, 90), _HOVER_WIDTH, 3)
    return f"{name}: <b>{label(category, _HOVER_WIDTH, 3)}</b>"


def _letters(text: str) -> int:
    """Its length as sent, where a letter beyond ASCII takes six."""
    return len(json.dumps(text))


def _share(rows: int, total: int, of: str = "all") -> str:
    return escape(f"{words.count(int(rows), 'row')}, {words.percent(rows / total)} of {of}")


def _bar_targets(diagram: Diagram, mixes: Sequence[NDArray], anchored: bool) -> Trace:
    chain, total, found = diagram.chain, int(mixes[0].sum()), []
    for axis, (bars, mix) in enumerate(zip(diagram.bars, mixes, strict=True)):
        for place, by_hue in enumerate(mix.sum(axis=2)):
            lines = [_named(diagram, axis, place), _share(by_hue.sum(), total)]
            told = min(3, int(np.count_nonzero(by_hue))) if anchored and axis > 0 else 0
            for hue in np.argsort(-by_hue)[:told]:
                share = words.percent(by_hue[hue] / by_hue.sum())
                lines.append(escape(f"{share} are “{words.brief(chain.labels(0)[hue])}”"))
            if mix[..., 1].any():
                lines.append(f"{mix[place, :, 0].sum():,} highlighted")
            height = max(bars.heights[place], 10)
            box = diagram.lefts[axis] + diagram.bar_width / 2, diagram.bar_width + 8
            found.append(
                (*box, bars.middles[place] - height / 2, height, "<br>".join(lines), [axis, place])
            )
    found = sorted(found, key=lambda target: -target[3])[:_MOST_TARGETS]
    letters = np.cumsum([_letters(target[4]) for target in found])
    found = found[: np.searchsorted(letters, _MOST_BAR_LETTERS) + 1]
    x, width, top, height, texts, points = zip(*found, strict=True)
    return _targets(x, width, top, height, texts, points, "categories")


def _ribbon_targets(diagram: Diagram, strands: Strands, anchored: bool) -> Trace:
    """Each strand is covered by a few upright slices."""
    texts, points, letters = [], [], 0
    named, hues = cache(partial(_named, diagram)), diagram.chain.labels(0)
    ribbon = cache(partial(_ribbon_text, diagram, named))
    hue = cache(lambda colour: label(hues[colour // 2], _HOVER_WIDTH, 2))
    parts = strands.gap, strands.left, strands.right, strands.colour, strands.rows
    for gap, left, right, colour, rows in zip(
        *(p[:_MOST_TARGETS].tolist() for p in parts), strict=True
    ):
        own = f"<br>{rows:,} of them in this colour: {hue(colour)}" if anchored and gap else ""
        texts.append(ribbon(gap, left, right) + own)
        points.append([gap, left, right])
        if (letters := letters + _letters(texts[-1])) > 150 * _MOST_TARGETS:
            break
    slices = int(np.clip(min(_MOST_TARGETS // len(texts), 200 * _MOST_TARGETS // letters), 1, 7))
    x, y = (edge[: len(texts)] for edge in _course(diagram, strands, np.linspace(0, 1, slices + 1)))
    x = np.clip(x, x[:, :1] + 4, x[:, -1:] - 4)
    thickness = strands.thickness[: len(texts), None]
    height = np.maximum(thickness, np.maximum(np.abs(np.diff(y)) / 2, 3))
    top = (y[:, 1:] + y[:, :-1] + thickness - height) / 2
    boxes = (x[:, 1:] + x[:, :-1]) / 2, np.maximum(np.diff(x), 0.1), top, height
    repeated = ([item for item in items for _ in range(slices)] for items in (texts, points))
    return _targets(*(part.ravel() for part in boxes), *repeated, "strands")  # type: ignore[call-arg]


def _ribbon_text(
    diagram: Diagram, named: Callable[[int, int], str], gap: int, left: int, right: int
) -> str:
    """What all strands of a ribbon have in common."""
    table = diagram.chain.tables[gap]
    rows, source = table[left, right], words.brief(diagram.chain.labels(gap)[left], 24)
    lines = [named(gap, left), named(gap + 1, right), _share(rows, table.sum())]
    lines[-1] += escape(f" and {words.percent(rows / table[left].sum())} of “{source}”")
    return "<br>".join(lines)


def strand_notes(view: View, diagram: Diagram) -> tuple[str, ...]:
    """The note that there are more strands than are drawn, or no note."""
    chain = diagram.chain
    colours = (len(chain.slots[0]) if view["anchor"] else 1) * (1 + bool(view["highlight"]))
    # Strands are dear to count, and most charts cannot have that many.
    if colours * sum(map(np.count_nonzero, chain.tables)) <= _MOST_STRANDS:
        return ()
    strands = sum(map(np.count_nonzero, highlight.flows(view, chain, highlight.picks_of(view))))
    return (_TOO_MANY,) if strands > _MOST_STRANDS else ()


def values(view: View, diagram: Diagram) -> Values:
    """A row for each strand. Only the columns of its two ends and of its colour are filled."""
    chain, picks = diagram.chain, highlight.picks_of(view)
    strands = _strands(diagram, highlight.flows(view, chain, picks))
    order = np.lexsort((strands.colour, strands.right, strands.left, strands.gap))
    for at, axis in enumerate(chain.axes):
        ends = [strands.gap == at, strands.gap == at - 1]
        otherwise = strands.colour // 2 if at == 0 and view["anchor"] else -1
        place = np.select(ends, [strands.left, strands.right], otherwise)
        yield axis.name, np.array([*chain.labels(at), None], object)[place[order]]
    if picks:
        yield "highlighted", strands.colour[order] % 2 == 0
    yield COUNT, strands.rows[order]


def plot(view: View, diagram: Diagram, pointer: bool = True) -> Plot:
    """Without `pointer`, the plot has no hover texts and takes no clicks."""
    chain, picks, anchored = diagram.chain, highlight.picks_of(view), bool(view["anchor"])
    flows = highlight.flows(view, chain, picks)
    mixes = [flows[0].sum(axis=1), *(flow.sum(axis=0) for flow in flows)]
    hues = [chain.axes[0].colours[slot] for slot in chain.slots[0]] if anchored else [theme.MAIN]
    strands = _strands(diagram, flows)
    traces = [*_ribbon_traces(diagram, strands, hues), *_bar_traces(diagram, mixes, hues)]
    traces.append(_label_trace(diagram))
    if pointer:
        traces += [
            _ribbon_targets(diagram, strands, anchored),
            _bar_targets(diagram, mixes, anchored),
        ]
    remarks = ["A ribbon's width shows how many rows have both values."]
    if anchored:
        remarks.append("Colours follow the first column.")
    if picks:
        rows = words.count(int(mixes[0][..., 0].sum()), "row")
        remarks = [f"Highlighted: {rows} where {highlight.describe(picks)}."]
    if len(strands.rows) == _MOST_STRANDS:
        remarks.append(_TOO_MANY)
    titles, top, right = _titles(diagram)
    margins = {"left": max(12, diagram.legend_margin), "right": right, "top": top}
    layout = {"annotations": titles, "barmode": "overlay", "dragmode": False}
    return Plot.in_pixels(
        view.size, traces, remark=" ".join(remarks), margins=margins, layout=layout
    )
