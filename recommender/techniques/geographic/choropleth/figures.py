"""A choropleth's traces, and what is said beside them."""

from collections import defaultdict

import numpy as np

from recommender.data.conditions import Condition
from recommender.plotting import theme, words
from recommender.plotting.lettering import escape
from recommender.plotting.plot import Legend, Plot, Trace
from recommender.semantics.regions import Regions
from recommender.techniques.geographic.choropleth.geometry import Geometry
from recommender.techniques.geographic.choropleth.shading import NOUNS, Shading, in_all_panels
from recommender.techniques.geographic.drawing import (
    LAND,
    hover_trace,
    marker_trace,
    outline_trace,
    swatches,
)
from recommender.techniques.view import View

NO_DATA = "No data"
HATCHING = {"shape": "/", "size": 5, "solidity": 0.12, "fgcolor": theme.MISSING, "bgcolor": LAND}
# Regions of fewer pixels than this, at the median, get hairlines between them.
CROWDED_AREA = 150
BORDER, DOT_RIM = "#7d8892", 0.6
MOST_NAMED = 12


def filter_values(regions: Regions) -> dict[int, list[str | float]]:
    """For each region the values that name it, unless one of them also names another."""
    named, places = defaultdict[int, list[int]](list), defaultdict[int, set[int]](set)
    for slot, place in zip(regions.slots[0].tolist(), regions.places.tolist(), strict=True):
        named[place].append(slot)
        places[slot].add(place)
    return {
        place: [regions.keys[0].values[slot] for slot in dict.fromkeys(slots)]
        for place, slots in named.items()
        if all(len(places[slot]) == 1 for slot in slots)
    }


def names_of(regions: Regions) -> list[str]:
    """As the table writes a region's name, and in words where it has only a code."""
    names = list(regions.outlines.labels)
    for label, place in zip(regions.labels[::-1], regions.places[::-1].tolist(), strict=True):
        spelled = len(label) > 3 and not (label.isupper() or any(map(str.isdigit, label)))
        if place >= 0 and spelled and regions.state is None:
            names[place] = label
    return names


def left_off(shading: Shading) -> tuple[list[str], list[str]]:
    """The labels in these rows that were not matched, and those that are aggregates."""
    regions, entries = shading.regions, shading.entries
    lost = [regions.labels[at] for at in entries[regions.places[entries] < 0]]
    wholes = regions.aggregates
    return [one for one in lost if one not in wholes], [one for one in lost if one in wholes]


def _listed(labels: list[str], most: int) -> str:
    return words.listing([f"“{words.brief(label, 60)}”" for label in labels], most)


def match_notes(shading: Shading) -> list[str]:
    regions, (unmatched, wholes) = shading.regions, left_off(shading)
    name, (one, several), notes = words.name(regions.column), NOUNS[regions.kind], []
    if unmatched:
        count, listed = words.count(len(unmatched), "value"), _listed(unmatched, MOST_NAMED)
        notes.append(f"Left out, as no {one} matches: {count} of {name}, {listed}.")
    if wholes:
        notes.append(f"Left out, as totals or groups of {several}: {_listed(wholes, 4)}.")
    places = regions.places[shading.entries]
    if len(twice := np.flatnonzero(np.bincount(places[places >= 0]) > 1)):
        labels = [regions.labels[at] for at in shading.entries[places == twice[0]]]
        more = f", and the like holds for {len(twice) - 1:,} more" * (len(twice) > 1)
        notes.append(f"{_listed(labels, 4)} are one {one} and are combined{more}.")
    return notes


def _remark(geometry: Geometry) -> str:
    said, insets = [], geometry.frame.insets
    if len(geometry.dots.regions):
        said.append(f"Dots stand for small {NOUNS[geometry.shading.regions.kind][1]}.")
    if shrunk := [inset.name for inset in insets if inset.scale < 1]:
        verb = "are" if len(shrunk) > 1 else "is"
        said.append(f"Of the insets, {words.listing(shrunk)} {verb} at a smaller scale.")
    if unmatched := left_off(geometry.shading)[0]:
        said.append(f"Not matched: {_listed(unmatched, 2)}.")
    return " ".join(said)


def _shapes(geometry: Geometry) -> list[Trace]:
    """From the lowest class up, which is the order in which their pixels were counted."""
    frame, traces = geometry.frame, []
    slots = geometry.slots[frame.rings.owners]
    width = 0.25 if np.median(geometry.areas[geometry.framed]) < CROWDED_AREA else 0.6
    # A white line would rub out small islands, but a grey one would darken thousands of counties.
    line = BORDER if frame.borders is None else "white"
    for slot in np.unique(slots).tolist():
        fill = geometry.classes.colours[slot] if slot >= 0 else LAND
        more = {} if slot >= 0 else {"fillpattern": HATCHING}
        traces.append(outline_trace(frame.rings.only(slots == slot), fill, line, width, **more))
    if frame.borders is not None:
        traces.append(outline_trace(frame.borders, None, "white", 1))
    if len((dots := geometry.dots).regions):
        colours = [geometry.classes.colours[slot] for slot in geometry.slots[dots.regions]]
        rim = {"width": DOT_RIM, "color": theme.FAINT}
        marker = {"size": geometry.dot - DOT_RIM, "color": colours, "line": rim}
        traces.append(marker_trace(dots.x, dots.y, marker, hoverinfo="skip"))
    return traces


def _hover(geometry: Geometry, names: list[str]) -> Trace:
    shading, spots = geometry.shading, geometry.hover
    texts = {
        at: f"<b>{escape(words.brief(names[at], 60))}</b><br>"
        + (escape(words.brief(shading.text(at), 80)) if geometry.slots[at] >= 0 else NO_DATA)
        for at in np.unique(spots.regions).tolist()
    }
    labels, carried = [texts[at] for at in spots.regions.tolist()], spots.regions.astype(np.int32)
    return hover_trace(spots.x, spots.y, labels, customdata=carried[:, None])


def plot(view: View, geometry: Geometry, legend_title: str, hover: bool) -> Plot:
    shading, classes, regions = geometry.shading, geometry.classes, geometry.shading.regions
    order = list(range(len(classes.labels)))[::-1]
    conditions: tuple[Condition | None, ...] = ()
    if shading.categories is not None:
        used = in_all_panels(view)
        order = np.unique(used[~np.isnan(used)]).astype(int).tolist()
        conditions = shading.categories.conditions(order)
    labels, colours = [classes.labels[at] for at in order], [classes.colours[at] for at in order]
    if geometry.areas[geometry.slots < 0].any():
        labels, colours = [*labels, NO_DATA], [*colours, LAND]
    traces, names = [*_shapes(geometry), *swatches(labels, colours)], names_of(regions)

    def pick(region: int) -> tuple[str, Condition] | None:
        values = filter_values(regions).get(region) if region in shading.shown else None
        return (names[region], Condition(regions.column.name, "in", (*values,))) if values else None

    return Plot.in_pixels(
        view.size,
        [*traces, _hover(geometry, names)] if hover else traces,
        upward=True,
        legend=Legend(legend_title, labels, conditions, toggles=False),
        remark=_remark(geometry),
        layout={"dragmode": False, "hoverdistance": geometry.reach},
        pick=pick,
    )
