"""One opened group as nested circles: the geometry that is measured, and its drawing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from recommender.layouts.hipp.circles import Circles, members
from recommender.layouts.hipp.hierarchy import Hierarchy
from recommender.plotting import theme, words
from recommender.plotting.aggregates import COUNT
from recommender.plotting.lettering import escape, shorten, text_width
from recommender.spec import Size
from recommender.techniques.common.row_numbers import unused
from recommender.techniques.projections import attributes, media_panels, summaries, texts
from recommender.techniques.projections.base import noun
from recommender.techniques.projections.layout import MapLayout
from recommender.techniques.view import Values

T = TypeVar("T")

MOST_CIRCLES = 4_000
# Spreading is the cost of opening a group, so only this many groups show their inside.
MOST_OPENED = 130
LEAST_WIDTH = 4
# In a narrower group, the number covers most of what is inside.
LEAST_GROUP_WIDTH = 24
LEAST_INNER_RADIUS = 1.0
MOST_ICONS = 120
LEAST_ICON = 14
LEAST_NAMED_RADIUS = 9
LEAST_LETTERS = 13
# A group goes by a label alone only if this share of its rows carry it.
PURE = 0.9


@dataclass(frozen=True)
class Family:
    """What lies directly inside the group `parent`, in pixels: `groups`, or a leaf's `rows`."""

    parent: int
    circles: Circles
    groups: range
    rows: np.ndarray

    def __len__(self) -> int:
        return len(self.circles.radii)


def family(layout: MapLayout, group: int, centre: complex, radius: float) -> Family:
    placement = layout.placement
    unit = layout.cached(("circles", group, *layout.params), lambda: members(placement, group))
    hierarchy = placement.hierarchy
    return Family(
        group, unit.inside(centre, radius), hierarchy.children(group), hierarchy.rows(group)
    )


def outermost(layout: MapLayout, focus: int, size: Size) -> Family:
    """The members of the opened group, which fills the plot area."""
    found = family(layout, focus, 0, 1)
    # Only equal rows make a larger leaf. The first of them lie in the middle.
    first = Circles(found.circles.centres[:MOST_CIRCLES], found.circles.radii[:MOST_CIRCLES])
    rows = found.rows if found.groups else found.rows[:MOST_CIRCLES]
    return replace(found, circles=first.fitted(*size), rows=rows)


def inner(layout: MapLayout, top: Family) -> list[Family]:
    """The families further in, a whole level at a time while there is room for one."""
    found: list[Family] = []
    level, hierarchy = [top], layout.placement.hierarchy
    while groups := [
        (group, centre, radius)
        for each in level
        for group, centre, radius in zip(
            each.groups, each.circles.centres, each.circles.radii, strict=False
        )
        if radius * 0.5 / np.sqrt(_member_count(hierarchy, group)) >= LEAST_INNER_RADIUS
    ]:
        circles = sum(map(len, found)) + sum(_member_count(hierarchy, each[0]) for each in groups)
        if len(found) + len(groups) > MOST_OPENED or circles > MOST_CIRCLES:
            break
        level = [family(layout, *each) for each in groups]
        found += level
    return found


def _member_count(hierarchy: Hierarchy, group: int) -> int:
    return len(hierarchy.children(group)) or int(hierarchy.size[group])


def readable_share(layout: MapLayout, top: Family) -> float:
    """The share of the rows whose outermost circle is wide enough to read and to click."""
    if not top.groups:
        return float(np.mean(2 * top.circles.radii >= LEAST_WIDTH))
    sizes = layout.placement.hierarchy.size[top.groups]
    return float(np.average(2 * top.circles.radii >= LEAST_GROUP_WIDTH, weights=sizes))


def _kept(layout: MapLayout, find: Callable[[MapLayout, int], T], group: int) -> T:
    """What is found from all the rows of a group holds in any window."""
    return layout.cached((find, group, layout.label, *layout.params), lambda: find(layout, group))


def describe_group(layout: MapLayout, group: int) -> str:
    """A few plain words on what is in a group."""
    return _kept(layout, _description, group)


def _description(layout: MapLayout, group: int) -> str:
    rows, features = layout.placement.hierarchy.rows(group), layout.features
    if features.words is not None:
        return ", ".join(texts.keywords(features.words, rows, 3))
    if layout.label:
        code, share = layout.labels.commonest(rows)
        name = layout.labels.names[code]
        # A bare "3" beside the group's own number would say nothing.
        name = f"{layout.data.column(layout.label).caption} {name}" if name.isdigit() else name
        if share <= 0.5:
            return f"mixed, {words.percent(share)} {name}"
        return name if share >= PURE else f"mostly {name}"
    return attributes.distinction(features, rows) if features.attributes else ""


def _codes(layout: MapLayout, families: list[Family]) -> np.ndarray:
    """The label of each circle: a row's own, or a group's commonest."""
    codes = layout.labels.codes
    return np.concatenate(
        [_kept(layout, _commonest, f.parent) if f.groups else codes[f.rows] for f in families]
    )


def _commonest(layout: MapLayout, parent: int) -> list[int]:
    hierarchy, labels = layout.placement.hierarchy, layout.labels
    return [labels.commonest(hierarchy.rows(group))[0] for group in hierarchy.children(parent)]


def values(layout: MapLayout, top: Family) -> Values:
    """A row for each circle, outermost first. That of a single row names the group it is in."""
    families, hierarchy = [top, *inner(layout, top)], layout.placement.hierarchy
    groups = np.concatenate([list(f.groups) or [f.parent] * len(f) for f in families])
    numbers = np.concatenate(
        [np.full(len(f), np.nan) if f.groups else layout.row_numbers(f.rows) for f in families]
    )
    centres = np.concatenate([f.circles.centres for f in families])
    yield unused(layout.data, "group"), [*map(hierarchy.address, groups)]
    yield unused(layout.data, "row"), numbers
    yield from layout.labels.values(_codes(layout, families))
    yield from (("across", centres.real), ("up", centres.imag))
    yield "radius", np.concatenate([f.circles.radii for f in families])
    yield COUNT, np.where(np.isnan(numbers), hierarchy.size[groups], 1)


def _trace(layout: MapLayout, families: list[Family], fill: float, line: float) -> dict[str, Any]:
    centres = np.concatenate([each.circles.centres for each in families])
    radii = np.concatenate([each.circles.radii for each in families])
    labels = layout.labels
    colours = [labels.colours[slot] for slot in labels.slots[_codes(layout, families)]]
    paler = {colour: theme.translucent(colour, fill) for colour in set(colours)}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": centres.real.round(2).tolist(),
        "y": centres.imag.round(2).tolist(),
        "marker": {
            # Half of an outline lies outside its marker.
            "size": np.maximum(2 * radii - line, 1).round(2).tolist(),
            "color": [paler[colour] for colour in colours],
            "opacity": 1,
            "line": {"color": colours if line else "white", "width": line},
        },
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _group_hover(layout: MapLayout, group: int) -> str:
    hierarchy, labels, features = layout.placement.hierarchy, layout.labels, layout.features
    rows = hierarchy.rows(group)
    lines = [f"{hierarchy.name(group)}: {words.count(len(rows), noun(layout))}"]
    if labels.legend:
        code, share = labels.commonest(rows)
        title, name = words.brief(labels.legend.title), words.brief(labels.names[code])
        lines.append(f"{title}: {name} ({words.percent(share)})")
    if features.words is not None:
        lines.append(", ".join(texts.keywords(features.words, rows, 6)))
    if features.attributes:
        lines.append(attributes.distinction(features, rows))
    return "<br>".join(escape(line) for line in [*lines, "Click to open it."] if line)


def _pointable(layout: MapLayout, top: Family) -> dict[str, Any]:
    """Hover text, and what a click sends back: a group's address or a row's number."""
    if top.groups:
        targets: list[Any] = [layout.placement.hierarchy.address(group) for group in top.groups]
        text = [_kept(layout, _group_hover, group) for group in top.groups]
    else:
        labels = layout.labels
        targets = layout.row_numbers(top.rows).tolist()
        names = zip(summaries.row_names(layout, top.rows), labels.codes[top.rows], strict=True)
        text = [f"{escape(n)}<br>{escape(words.brief(labels.names[code]))}" for n, code in names]
    return {"customdata": [[each] for each in targets], "hovertext": text, "hoverinfo": "text"}


def traces(layout: MapLayout, top: Family, chosen_row: int) -> list[dict[str, Any]]:
    """The outermost circles, which take the clicks, then whatever lies inside them."""
    outer = _trace(layout, [top], *((0.13, 1.5) if top.groups else (0.85, 0)))
    outer |= _pointable(layout, top)
    if not top.groups:
        chosen = layout.row_numbers(top.rows) == chosen_row
        outer["marker"]["line"] = {"color": theme.INK, "width": (3 * chosen).tolist()}
    within = inner(layout, top)
    groups, rows = [f for f in within if f.groups], [f for f in within if not f.groups]
    drawn = [outer]
    if groups:
        drawn.append(_trace(layout, groups, 0.18 if rows else 0.5, 0.6))
    if rows:
        drawn.append(_trace(layout, rows, 0.9, 0))
    return drawn + layout.labels.legend_traces()


def _icon_side(top: Family, radius: float) -> float:
    return min(0.6 * radius, 56) if top.groups else min(1.25 * radius, 96)


def icons(layout: MapLayout, top: Family) -> list[dict[str, Any]]:
    """Each group's medoid, or each row's own image or spectrogram, inside its circle."""
    if layout.data.media is None or len(top) > MOST_ICONS:
        return []
    hierarchy, images = layout.placement.hierarchy, []
    for at, (centre, radius) in enumerate(zip(top.circles.centres, top.circles.radii, strict=True)):
        rows = hierarchy.rows(top.groups[at]) if top.groups else top.rows[at : at + 1]
        side = _icon_side(top, radius)
        if side >= LEAST_ICON and (
            source := media_panels.icon(layout.data, summaries.typical_row(layout, rows))
        ):
            # A group's members gather in its middle, so its picture keeps to the lower edge.
            drop = (radius - 0.6 * side) * bool(top.groups)
            place = {"x": centre.real, "y": centre.imag - drop, "sizex": side, "sizey": side}
            anchors = {"xref": "x", "yref": "y", "xanchor": "center", "yanchor": "middle"}
            images.append({"source": source, **place, **anchors, "layer": "above"})
    return images


def _fitted(text: str, room: float) -> str:
    """As much of a description as fits, or none if only a stub of a word would be left."""
    short = shorten(text, room, 11)
    if short == text or len(short) > LEAST_LETTERS:
        return short
    first = text.split(",")[0]
    return first if text_width(first, 11) <= room else ""


def captions(layout: MapLayout, top: Family) -> list[dict[str, Any]]:
    """Each group's number, and its description where that fits, near the top of its circle."""
    found = []
    circles = zip(top.groups, top.circles.centres, top.circles.radii, strict=False)
    for number, (group, centre, radius) in enumerate(circles, 1):
        if radius < LEAST_NAMED_RADIUS:
            continue
        room = 1.7 * radius - text_width(f"{number} ") - 6
        told = _fitted(describe_group(layout, group), room)
        found.append(
            {
                "x": centre.real,
                "y": centre.imag + max(0, radius - 9),
                "text": f"<b>{number}</b> {escape(told)}".strip(),
                "showarrow": False,
                "font": {"size": 11},
                "bgcolor": "rgba(255,255,255,0.88)",
                "borderpad": 1,
            }
        )
    return found
