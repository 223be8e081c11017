"""One opened group as nested circles: the geometry that is measured, and its drawing."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from recommender.layouts.hipp.circles import Circles, members
from recommender.plotting import theme, words
from recommender.plotting.lettering import escape, shorten, text_width
from recommender.spec import Size
from recommender.techniques.projections import attributes, media_panels, summaries, texts
from recommender.techniques.projections.base import noun
from recommender.techniques.projections.layout import Recipe

MOST_CIRCLES = 4_000
# Spreading is the cost of opening a group, so only this many groups show their inside.
MOST_OPENED = 130
LEAST_WIDTH = 4
LEAST_INNER_RADIUS = 1.0
MOST_ICONS = 120
LEAST_ICON = 14
LEAST_NAMED_RADIUS = 9
LEAST_LETTERS = 10


@dataclass(frozen=True)
class Family:
    """What lies directly inside a group, in pixels: `groups`, or else a leaf's `rows`."""

    circles: Circles
    groups: range
    rows: np.ndarray

    def __len__(self) -> int:
        return len(self.circles.radii)


def family(recipe: Recipe, group: int, centre: complex, radius: float) -> Family:
    placement = recipe.placement
    unit = recipe.cached(("circles", group, *recipe.layout), lambda: members(placement, group))
    hierarchy = placement.hierarchy
    return Family(unit.inside(centre, radius), hierarchy.children(group), hierarchy.rows(group))


def outermost(recipe: Recipe, focus: int, size: Size) -> Family:
    """The members of the opened group, which fills the plot area."""
    found = family(recipe, focus, complex(*size) / 2, min(size) / 2 - 1)
    if len(found) <= MOST_CIRCLES:
        return found
    # Only equal rows make so large a leaf. The first of them lie in the middle: enlarge those.
    first = Circles(found.circles.centres[:MOST_CIRCLES], found.circles.radii[:MOST_CIRCLES])
    first = Circles(first.centres - first.centres.mean(), first.radii)
    zoom = 0.48 * min(size) / (np.abs(first.centres) + first.radii).max()
    return Family(first.inside(complex(*size) / 2, zoom), found.groups, found.rows[:MOST_CIRCLES])


def inner(recipe: Recipe, top: Family) -> list[Family]:
    """The families further in, a whole level at a time while there is room for one."""
    found: list[Family] = []
    level = [top]
    while groups := [
        (group, centre, radius)
        for each in level
        for group, centre, radius in zip(
            each.groups, each.circles.centres, each.circles.radii, strict=False
        )
        if radius * 0.5 / np.sqrt(_member_count(recipe, group)) >= LEAST_INNER_RADIUS
    ]:
        circles = sum(map(len, found)) + sum(_member_count(recipe, each[0]) for each in groups)
        if len(found) + len(groups) > MOST_OPENED or circles > MOST_CIRCLES:
            break
        level = [family(recipe, *each) for each in groups]
        found += level
    return found


def _member_count(recipe: Recipe, group: int) -> int:
    hierarchy = recipe.placement.hierarchy
    return len(hierarchy.children(group)) or int(hierarchy.size[group])


def readable_share(recipe: Recipe, top: Family) -> float:
    """The share of the rows whose outermost circle is wide enough to see and to click."""
    sizes = recipe.placement.hierarchy.size[top.groups] if top.groups else None
    return float(np.average(2 * top.circles.radii >= LEAST_WIDTH, weights=sizes))


def gist(recipe: Recipe, group: int) -> str:
    """A few plain words on what is in a group."""
    rows, features = recipe.placement.hierarchy.rows(group), recipe.features
    if features.words is not None:
        return ", ".join(texts.keywords(features.words, rows, 3))
    if recipe.label:
        code, share = recipe.labels.commonest(rows)
        name = recipe.labels.names[code]
        # A bare "3" beside the group's own number would say nothing.
        name = f"{recipe.label} {name}" if name.isdigit() else name
        return name if share > 0.5 else f"mixed, {words.percent(share)} {name}"
    return attributes.distinction(features, rows) if features.attributes else ""


def _colours(recipe: Recipe, each: Family) -> list[str]:
    labels, hierarchy = recipe.labels, recipe.placement.hierarchy
    commonest = [labels.commonest(hierarchy.rows(group))[0] for group in each.groups]
    return [labels.colours[slot] for slot in labels.slots[commonest or labels.codes[each.rows]]]


def _trace(recipe: Recipe, families: list[Family], fill: float, line: float) -> dict[str, Any]:
    centres = np.concatenate([each.circles.centres for each in families])
    radii = np.concatenate([each.circles.radii for each in families])
    colours = [colour for each in families for colour in _colours(recipe, each)]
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


def _group_hover(recipe: Recipe, group: int) -> str:
    hierarchy, labels, features = recipe.placement.hierarchy, recipe.labels, recipe.features
    rows = hierarchy.rows(group)
    lines = [f"{hierarchy.name(group)}: {words.count(len(rows), noun(recipe))}"]
    if labels.legend:
        code, share = labels.commonest(rows)
        title, name = words.brief(labels.title), words.brief(labels.names[code])
        lines.append(f"{title}: {name} ({words.percent(share)})")
    if features.words is not None:
        lines.append(", ".join(texts.keywords(features.words, rows, 6)))
    if features.attributes:
        lines.append(attributes.distinction(features, rows))
    return "<br>".join(escape(line) for line in [*lines, "Click to open it."] if line)


def _pointable(recipe: Recipe, top: Family) -> dict[str, Any]:
    """Hover text, and what a click sends back: a group's address or a row's number."""
    if top.groups:
        targets: list[Any] = [recipe.placement.hierarchy.address(group) for group in top.groups]
        text = [_group_hover(recipe, group) for group in top.groups]
    else:
        labels = recipe.labels
        targets = (recipe.features.positions[top.rows] + 1).tolist()
        names = zip(summaries.row_names(recipe, top.rows), labels.codes[top.rows], strict=True)
        text = [f"{escape(n)}<br>{escape(words.brief(labels.names[code]))}" for n, code in names]
    return {"customdata": [[each] for each in targets], "hovertext": text, "hoverinfo": "text"}


def traces(recipe: Recipe, top: Family, chosen_row: int) -> list[dict[str, Any]]:
    """The outermost circles, which take the clicks, then whatever lies inside them."""
    outer = _trace(recipe, [top], *((0.13, 1.5) if top.groups else (0.85, 0)))
    outer |= _pointable(recipe, top)
    if not top.groups:
        chosen = recipe.features.positions[top.rows] == chosen_row - 1
        outer["marker"]["line"] = {"color": theme.INK, "width": (3 * chosen).tolist()}
    within = inner(recipe, top)
    groups, rows = [f for f in within if f.groups], [f for f in within if not f.groups]
    drawn = [outer]
    if groups:
        drawn.append(_trace(recipe, groups, 0.18 if rows else 0.5, 0.6))
    if rows:
        drawn.append(_trace(recipe, rows, 0.9, 0))
    return drawn + recipe.labels.legend_traces()


def _icon_side(top: Family, radius: float) -> float:
    return min(0.6 * radius, 56) if top.groups else min(1.25 * radius, 96)


def icons(recipe: Recipe, top: Family) -> list[dict[str, Any]]:
    """Each group's medoid, or each row's own image or spectrogram, inside its circle."""
    if recipe.data.media is None or len(top) > MOST_ICONS:
        return []
    hierarchy, images = recipe.placement.hierarchy, []
    for at, (centre, radius) in enumerate(zip(top.circles.centres, top.circles.radii, strict=True)):
        rows = hierarchy.rows(top.groups[at]) if top.groups else top.rows[at : at + 1]
        side = _icon_side(top, radius)
        if side >= LEAST_ICON and (
            source := media_panels.icon(recipe.data, summaries.typical_row(recipe, rows))
        ):
            # A group's members gather in its middle, so its picture keeps to the lower edge.
            drop = (radius - 0.6 * side) * bool(top.groups)
            place = {"x": centre.real, "y": centre.imag - drop, "sizex": side, "sizey": side}
            anchors = {"xref": "x", "yref": "y", "xanchor": "center", "yanchor": "middle"}
            images.append({"source": source, **place, **anchors, "layer": "above"})
    return images


def _fitted(text: str, room: float) -> str:
    """As much of a gist as fits, or none if only a stub of a word would be left."""
    short = shorten(text, room, 11)
    if short == text or len(short) > LEAST_LETTERS:
        return short
    first = text.split(",")[0]
    return first if text_width(first, 11) <= room else ""


def captions(recipe: Recipe, top: Family) -> list[dict[str, Any]]:
    """Each group's number, and its gist where that fits, near the top of its circle."""
    found = []
    circles = zip(top.groups, top.circles.centres, top.circles.radii, strict=False)
    for number, (group, centre, radius) in enumerate(circles, 1):
        if radius < LEAST_NAMED_RADIUS:
            continue
        room = 1.7 * radius - text_width(f"{number} ") - 6
        told = _fitted(gist(recipe, group), room)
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
