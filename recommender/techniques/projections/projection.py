"""The flat map: one point for each row, limited like a scatterplot by points hiding each other."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.metrics.projection import neighbour_distance
from recommender.metrics.visibility import Overlap, visibility_model
from recommender.plotting import theme, words
from recommender.plotting.aggregates import COUNT
from recommender.plotting.lettering import escape
from recommender.plotting.plot import Plot
from recommender.plotting.scales import Scale
from recommender.spec import Change, Size
from recommender.techniques.common import glyphs
from recommender.techniques.common.glyphs import Marks, Placed, Plane
from recommender.techniques.common.row_numbers import row_values
from recommender.techniques.panels import ActionsPanel, Panel
from recommender.techniques.projections import base, summaries
from recommender.techniques.projections.base import MapTechnique
from recommender.techniques.projections.layout import MapLayout
from recommender.techniques.projections.search import Picture
from recommender.techniques.settings import Setting
from recommender.techniques.view import Measurement, Values, View

MOST_NAMED = 5_000
# Similar rows lie close if they are, on average, at most this share of the usual distance apart.
CLOSE = 0.5


def _marks(layout: MapLayout) -> tuple[Marks, np.ndarray]:
    """The rows with ties merged, and the first row of each mark."""

    def merge() -> tuple[Marks, np.ndarray]:
        x, y = _positions(layout)
        return glyphs.merge_ties(x, y, layout.labels.slots[layout.labels.codes])

    return layout.cached(("marks", layout.method, layout.label), merge)


def _positions(layout: MapLayout) -> np.ndarray:
    """The x and y of each row, centred, in a unit that makes the longer side 1."""
    places = layout.places
    low, high = places.min(axis=0), places.max(axis=0)
    # Rounding joins rows that differ only by the last digits of a matrix product.
    return ((places - (low + high) / 2) / ((high - low).max() or 1)).round(10).T


def _geometry(view: View) -> Placed:
    """Both axes have the same scale: on a map, distance must mean the same in every direction."""
    marks, glyph = _marks(MapLayout.of(view))[0], view["glyph"]
    room = np.maximum(np.array(view.size) - glyph, 1)
    half = room * ((np.array([np.ptp(marks.x), np.ptp(marks.y)]) / room).max() or 1) / 2
    x, y = (Scale("", -side, side) for side in half.tolist())
    return Plane(x, y, view.size, glyph, view["shape"]).place(marks)


def _overlap(view: View) -> tuple[Overlap, float]:
    """How far the points cover each other, and the visibility index of the rows."""

    def count() -> tuple[Overlap, float]:
        placed = _geometry(view)
        return placed.overlap, placed.visibility

    layout, drawn = MapLayout.of(view), (view.size, view["glyph"], view["shape"])
    return layout.cached(("overlap", layout.method, layout.label, *drawn), count)


def _hint(layout: MapLayout) -> str:
    """How to read the map; it claims that similar rows lie close only if they do."""
    apart = layout.cached(
        ("neighbour distance", layout.method),
        lambda: neighbour_distance(layout.features.points, layout.places),
    )
    # A handful of rows are all far apart, however true the map is.
    close = apart <= CLOSE or layout.quality.stress <= 0.1
    return (
        f"Similar {base.noun(layout)}s {'lie close' if close else 'often lie far apart here'}; "
        "the directions mean nothing. Drag a box to sum up those inside it."
    )


def _box(selection: str) -> list[float] | None:
    try:
        box = [float(part) for part in selection.split(",")]
    except ValueError:
        return None
    return box if len(box) == 4 and all(map(math.isfinite, box)) else None


def _selected(view: View) -> np.ndarray | None:
    if (box := _box(view["selection"])) is None:
        return None
    x, y = _positions(MapLayout.of(view))
    return np.flatnonzero((box[0] <= x) & (x <= box[1]) & (box[2] <= y) & (y <= box[3]))


def _hover(layout: MapLayout) -> tuple[np.ndarray, str]:
    marks, first = _marks(layout)
    numbers = layout.row_numbers(first)
    equal = "<br>Equal rows here: %{customdata[1]:,}" * bool(marks.counts.max() > 1)
    if len(marks) > MOST_NAMED:
        return np.column_stack([numbers, marks.counts]), "Row %{customdata[0]:,}" + equal
    names = np.array([*map(escape, summaries.row_names(layout, first))], object)
    return np.column_stack([numbers, marks.counts, names]), "%{customdata[2]}" + equal


def _highlights(view: View, plane: Plane) -> list[dict[str, Any]]:
    """Outlines of the selected box and of the chosen row."""
    layout, line = MapLayout.of(view), {"color": theme.INK, "width": 1.5}
    shapes = []
    if box := _box(view["selection"]):
        corners = dict(zip(("x0", "x1", "y0", "y1"), box, strict=True))
        shapes.append({"type": "rect", **corners, "line": {**line, "dash": "dot"}})
    if (row := layout.row_of(view["row"])) is not None:
        x, y = _positions(layout)[:, row]
        reach = plane.glyph / 2 + 4
        ring = {"x0": -reach, "x1": reach, "y0": -reach, "y1": reach, "xanchor": x, "yanchor": y}
        pixels = {"xsizemode": "pixel", "ysizemode": "pixel"}
        shapes.append({"type": "circle", **ring, **pixels, "line": line})
    return shapes


class Projection(MapTechnique):
    name = "projection"
    label = "Similarity map"
    purpose = "Flattens many columns, texts, images or sounds so that similar rows lie close."
    limit = "Points hide each other when there are many, and flattening distorts distances."
    familiarity = 0.5
    suits_many_rows = False
    explored = ("method",)
    threshold = glyphs.MIN_VISIBILITY
    settings = (
        *base.SETTINGS,
        glyphs.GLYPH,
        replace(glyphs.SHAPE, default="circle"),
        base.ROW,
        Setting(
            "selection",
            "Selected box",
            "text",
            "Left, right, bottom, top.",
            "",
            control=False,
            of_rows=True,
        ),
    )
    metrics = (
        glyphs.READABILITY,
        *base.METRICS,
        glyphs.CLEAR_SHARE,
        glyphs.VISIBILITY,
    )

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement]:
        view = self.decided(view)
        # A map keeps its proportions and gathers its rows, so it uses only part of the window.
        rows, side = max(base.mapped_rows(view), 1), 0.8 * min(view.size)
        glyph = view["glyph"] or glyphs.largest_glyph(
            lambda glyph: visibility_model(rows, side, glyph), view["min_visibility"], view.size
        )
        share = visibility_model(rows, side, glyph)
        sentence = f"Going by their number, {words.percent(share)} of the points should be visible."
        estimate = base.unmeasured(view, share, sentence, glyphs.glyph_detail(glyph))
        return view.having(glyph=glyph).settings, estimate

    def quickest(self, view: View) -> dict[str, Any]:
        return {"method": "pca", "glyph": min(9, min(view.size) - 1), "selection": ""}

    def tune(self, view: View) -> Mapping[str, Any]:
        view = self.decided(view)
        glyph = view["glyph"] or glyphs.tuned_glyph(
            lambda glyph: _overlap(view.having(glyph=glyph))[0],
            view["min_visibility"],
            view.size,
        )
        return view.having(glyph=glyph).settings

    def measure(self, view: View) -> Measurement:
        layout, (overlap, visibility), glyph = MapLayout.of(view), _overlap(view), view["glyph"]
        rows, marks = len(layout.features.points), overlap.marks
        tied = f"Equal rows share a point: {rows:,} rows make {words.count(marks, 'point')}."
        crowded = (glyph == 1 or "glyph" not in view.given) and overlap.readability < view[
            "min_visibility"
        ]
        way_out = "The map of groups (hierarchical_projection) has room for any number of rows."
        drawn = Measurement(
            overlap.readability,
            glyphs.overlap_sentence(overlap, glyph),
            {"clear_share": overlap.clear, "visibility": visibility},
            notes=(tied,) * (marks < rows) + (way_out,) * crowded,
            detail=glyphs.glyph_detail(glyph),
        )
        return base.with_quality(layout, layout.quality, drawn)

    def picture(self, layout: MapLayout, size: Size) -> Picture:
        return Picture(layout.quality.overall, layout.places)

    def title(self, view: View) -> str:
        return f"Map of {base.subject(MapLayout.of(view))}"

    def plot(self, view: View) -> Plot:
        layout, placed = MapLayout.of(view), _geometry(view)
        labels, plane = layout.labels, placed.plane
        if len(placed.marks) <= glyphs.MOST_SVG_MARKS:
            traces, images = placed.traces(labels.colours, labels.entries, *_hover(layout)), []
        else:
            traces, images = labels.legend_traces(), [placed.picture(labels.colours)]
        # The directions of a map mean nothing, so it has a border but no ticks.
        bare = {"showticklabels": False, "showgrid": False, "showline": True, "mirror": True}
        x, y = (
            {**bare, "range": plane.value_at(axis, [0, side]).tolist()}
            for axis, side in enumerate(view.size)
        )
        options: dict[str, Any] = {
            "images": images,
            "shapes": _highlights(view, plane),
            "dragmode": "select",
        }
        options["meta"], margins = {"crisp": plane.crisp}, {"left": 16, "bottom": 16}
        remark = base.caption(view, lambda: _hint(layout))
        return Plot(traces, x, y, labels.legend, remark=remark, margins=margins, layout=options)

    def values(self, view: View) -> Values:
        """Equal rows share a point, which goes by the first of them."""
        marks, first = _marks(layout := MapLayout.of(view))
        order = np.argsort(first)
        positions = layout.features.positions[first[order]]
        yield from row_values(view.data, positions, summaries.naming_column(layout))
        yield from layout.labels.values(layout.labels.codes[first[order]])
        yield from (
            ("across", marks.x[order]),
            ("up", marks.y[order]),
            (COUNT, marks.counts[order]),
        )

    def remedies(self, view: View) -> Iterable[Change]:
        if view["glyph"] > 1:
            yield Change({"glyph": None}, text="Let Chartfit choose the point size")
        yield from self.larger_windows(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "glyph":
            return glyphs.narrowed_glyph(view)
        return super().narrow(view, setting)

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        return base.choose_row(view, point)

    def brush(self, view: View, box: Mapping[str, Sequence[float]]) -> Change | None:
        try:
            sides = [f"{side:.5f}" for axis in "xy" for side in sorted(map(float, box[axis]))]
        except (KeyError, TypeError, ValueError):
            sides = []
        return Change({"selection": ",".join(sides) if _box(",".join(sides)) else None})

    def panels(self, view: View) -> list[Panel]:
        layout, rows = MapLayout.of(view), _selected(view)
        same = {name: view[name] for name in ("label", "standardize")}
        nested = Change(same, None, "hierarchical_projection", view.names, "Show it as groups")
        actions: tuple[Change, ...] = (nested,)
        if rows is not None:
            actions = (Change({"selection": None}, text="Clear the selection"), nested)
        name = "the map" if rows is None else "the selection"
        rows = np.arange(len(layout.features.points)) if rows is None else rows
        return [
            *summaries.row_panels(layout, view["row"]),
            ActionsPanel(f"{words.count(len(rows), base.noun(layout))} in {name}", actions),
            *(summaries.group_panels(layout, rows, name) if len(rows) else ()),
        ]


TECHNIQUE = Projection()
