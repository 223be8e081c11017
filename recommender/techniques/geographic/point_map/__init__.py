"""The point map, limited by points that hide each other, which then become counted cells."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.metrics.visibility import Overlap
from recommender.plotting import words
from recommender.plotting.aggregates import COUNT, PLAIN
from recommender.plotting.plot import Plot
from recommender.semantics.coordinates import Coordinates, coordinate_pair, in_range, is_named
from recommender.semantics.lexicon import has_word
from recommender.semantics.meaning import adds_up_over_rows, is_code
from recommender.spec import Change
from recommender.techniques.base import Technique
from recommender.techniques.basic.scatter import LARGEST_BUBBLE, NO_TIME
from recommender.techniques.common import glyphs
from recommender.techniques.common.fitting import TRIM
from recommender.techniques.geographic.point_map import cells, figures, findings, framing, points
from recommender.techniques.roles import ANY, NUMBER, Encoded, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

POINTS, CELLS = "points", "cells"
# Smaller points are lost among the outlines, and smaller bubbles all look alike.
SMALLEST_POINT, SMALLEST_BUBBLE, LARGEST_POINT = 2, 8, 9
# The smoothed edge of a circle blurs the count, so points are round where nearly all show anyway.
ROUND_FROM = 0.99
# So few places stay points however they overlap.
FEW_PLACES = 100
# Tuned cells are so large that about this many fill the window.
CELLS_IN_WINDOW, SMALLEST_CELL, SEEN_AREA = 3_500, 7, 9


def _names_rows(column: Column) -> bool:
    if column.continuous:
        return False
    varied = column.sample_distinct > max(len(column.sample_present) / 2, 12)
    return varied or column.kind is not Kind.CATEGORY


def _overlap(view: View) -> Overlap:
    plain = view.having(min_visibility=None, marks=POINTS, cell=None, aggregate=None)
    key = "point overlap", view.split and view.split.key
    return plain.cached(key, lambda: points.overlap_of(points.lay_out(view)))


def _tuned_glyph(view: View) -> int:
    most = LARGEST_BUBBLE if view.role("size") else LARGEST_POINT
    wanted = view["min_visibility"]
    return glyphs.tuned_glyph(lambda g: _overlap(view.having(glyph=g)), wanted, view.size, most)


def _crowded(view: View) -> bool:
    if not points.can_be_listed(view):
        return True
    least = min(SMALLEST_BUBBLE if view.role("size") else SMALLEST_POINT, min(view.size) - 1)
    overlap = _overlap(view.having(glyph=least))
    return overlap.marks > FEW_PLACES and overlap.readability < view["min_visibility"]


def _subject(view: View, unit: bool = False) -> str:
    """What the colours of cells show."""
    if (measure := cells.lay_out(view).measure) is None:
        return f"Commonest {words.name(view.all('colour')[0])}"
    return measure.axis_title() if unit else measure.title()


class PointMap(Technique):
    name = "point_map"
    label = "Map of points"
    takes = "a latitude and a longitude, and perhaps columns for colour and size"
    purpose = "Shows where things are, from their latitude and longitude."
    limit = "Points hide each other where they are close, and then become counted cells."
    goals = (Goal.DISTRIBUTION, Goal.GROUPS)
    familiarity = 0.95
    takes_screened = False
    marks_overlap = True
    threshold = glyphs.MIN_VISIBILITY
    roles = (
        Role("latitude", "Latitude", NUMBER, settings=("swap", "trim")),
        Role("longitude", "Longitude", NUMBER, settings=("swap", "trim")),
        Role("colour", "Colour", NO_TIME, required=False, settings=("aggregate",)),
        Role("size", "Size", NUMBER, required=False, settings=("aggregate", "glyph")),
        Role("label", "Name under the pointer", ANY, required=False),
    )
    settings = (
        Setting(
            "marks",
            "Draw",
            "choice",
            "Cells count the rows where points would hide each other.",
            choices=((POINTS, "A point for each place"), (CELLS, "Counted cells")),
        ),
        glyphs.GLYPH,
        replace(glyphs.SHAPE, default=None, advanced=True),
        Setting(
            "cell", "Cell size", "int", "Large cells hold more rows.", None, 4, 80, 1, unit="px"
        ),
        Setting(
            "aggregate",
            "Combine a cell's rows by",
            "choice",
            "How the rows of one cell become one number.",
            choices=tuple(PLAIN.items()),
        ),
        replace(TRIM, help="Zooms in on the bulk of the places, where a few lie far from it."),
        Setting(
            "swap",
            "Swap latitude and longitude",
            "bool",
            "For a file that has each under the other's name.",
            advanced=True,
        ),
    )
    metrics = (
        replace(
            glyphs.READABILITY,
            label="Marks you can make out",
            help=f"{glyphs.READABILITY.help} A cell needs {SEEN_AREA} pixels.",
        ),
        glyphs.CLEAR_SHARE,
        glyphs.VISIBILITY,
        Metric("marks", "Points or cells drawn", "Rows in one place share one.", format="count"),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        """By their names, or else the first two numbers if the user has called them coordinates."""
        stated = [c for c in columns if c.kind is Kind.NUMBER and c.role is ColumnRole.COORDINATE]
        y = next((c for c in columns if is_named(c, "latitude")), None)
        x = next((c for c in columns if is_named(c, "longitude") and c is not y), None)
        y = y or next((c for c in stated if c is not x), None)
        x = x or next((c for c in stated if c is not y), None)
        if y is None or x is None:
            return None
        found: dict[str, list[Column]] = {"latitude": [y], "longitude": [x]}
        for column in sorted((c for c in columns if c not in (x, y)), key=lambda c: c.continuous):
            wishes = ["label"] if _names_rows(column) else ["colour", "label"]
            if column.continuous:
                amount = column.kind is Kind.NUMBER and column.adds_across and column.low >= 0
                wishes = ["size", "colour"] if amount else ["colour", "size"]
            role = next((role for role in wishes if role not in found), None)
            if role is None or column.kind is Kind.TIME:
                return None
            found[role] = [column]
        return found

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        same = encoded["latitude"][0] is encoded["longitude"][0]
        return "The latitude and the longitude must be two columns." if same else None

    def choose(self, data: Dataset) -> Proposal:
        if (pair := coordinate_pair(data)) is None:
            raise ChartfitError(
                f"The technique {self.name} needs {self.takes}, and this data has none to offer. "
                "Give two columns the roles latitude and longitude, or choose another technique."
            )
        # A row's number tells a reader nothing about its point.
        worded = (c for c in data.columns if _names_rows(c) and not is_code(c))
        names = sorted(worded, key=lambda c: not has_word(c.name, "node_name"))
        return Proposal((pair.latitude, pair.longitude, *names[:1]), 0.8)

    def tune(self, view: View) -> Mapping[str, Any]:
        if view["swap"] is None:
            view = view.having(swap=Coordinates(*framing.position_columns(view)).swapped)
        if view["trim"] is None:
            view = view.having(trim=framing.wants_trim(view))
        shape = view["shape"] or ("circle" if view.role("size") else None)
        view = view.having(shape=shape or "square")
        if view["marks"] is None:
            asked = [kind for kind, name in ((POINTS, "glyph"), (CELLS, "cell")) if view[name]]
            view = view.having(marks=asked[0] if asked else CELLS if _crowded(view) else POINTS)
        if view["marks"] == POINTS:
            view = view.having(glyph=view["glyph"] or _tuned_glyph(view))
            roomy = shape is None and _overlap(view).shown >= ROUND_FROM
            return (view.having(shape="circle") if roomy else view).settings
        number = view.role("colour") or view.role("size")
        how = "count" if number is None or not number.continuous else "mean"
        how = "sum" if number and how == "mean" and adds_up_over_rows(view.data, number) else how
        side = max(SMALLEST_CELL, round((view.width * view.height / CELLS_IN_WINDOW) ** 0.5))
        return view.having(cell=view["cell"] or side, aggregate=view["aggregate"] or how).settings

    def measure(self, view: View) -> Measurement:
        return self._of_points(view) if view["marks"] == POINTS else self._of_cells(view)

    def _of_points(self, view: View) -> Measurement:
        laid, overlap, glyph = points.lay_out(view), _overlap(view), view["glyph"]
        visibility = laid.placed.visibility if laid.exact else overlap.shown
        notes = _position_notes(view, laid.rows, laid.beyond)
        notes += glyphs.tie_notes(laid.rows, overlap.marks, visibility)
        blurred = not laid.placed.plane.crisp and overlap.shown < ROUND_FROM
        return Measurement(
            overlap.readability,
            glyphs.overlap_sentence(overlap, glyph),
            {"clear_share": overlap.clear, "visibility": visibility, "marks": overlap.marks},
            findings.of_points(view, laid),
            notes + points.channels_of(view).notes,
            detail=glyphs.glyph_detail(glyph),
            estimated=("readability", "clear_share", "visibility") * blurred,
        )

    def _of_cells(self, view: View) -> Measurement:
        laid = cells.lay_out(view)
        seen, count = float(np.mean(laid.areas >= SEEN_AREA)), len(laid.areas)
        notes = _position_notes(view, rows := int(laid.rows.sum()), laid.beyond)
        if view.role("colour") and (size := view.role("size")):
            notes += (f"Cells are all of one size, so {words.name(size)} is not shown.",)
        why = "" if view.given & {"marks", "cell"} else "Points would hide each other, so "
        sentence = (
            f"{why}{words.count(rows, 'row')} are counted in {words.count(count, 'cell')}, of "
            f"which {words.percent(seen)} can be seen."
        )
        finding = findings.of_cells(laid, _subject(view))
        notes += laid.categories.notes(view.data) if laid.categories else ()
        return Measurement(seen, sentence, {"marks": count}, finding, notes, detail=0.8)

    def title(self, view: View) -> str:
        if view["marks"] == CELLS:
            return f"{_subject(view)} by location"
        latitude, longitude = map(words.name, framing.position_columns(view))
        return f"Locations by {latitude} and {longitude}{points.channels_of(view).phrase}"

    def plot(self, view: View, quick: bool = False) -> Plot:
        if view["marks"] == POINTS:
            return figures.of_points(view, quick)
        return figures.of_cells(view, _subject(view, unit=True), quick)

    def sketch(self, view: View) -> Plot:
        return self.plot(view, quick=True)

    def values(self, view: View) -> Values:
        if view["marks"] == POINTS:
            yield from points.values(view, marks := points.lay_out(view))
            yield COUNT, marks.placed.marks.counts
            return
        laid, (latitude, longitude) = cells.lay_out(view), framing.position_columns(view)
        yield from ((latitude.name, laid.latitudes), (longitude.name, laid.longitudes))
        if laid.categories is not None:
            yield laid.categories.column.name, laid.categories.cells(laid.values.astype(int))
        elif laid.measure is not None and laid.measure.column is not None:
            yield laid.measure.name, laid.values
        yield COUNT, laid.rows.astype(np.int64)

    def remedies(self, view: View) -> Iterable[Change]:
        if view["marks"] == CELLS:
            yield Change({"cell": None}, text="Use cells of the usual size")
            return
        if (glyph := _tuned_glyph(view)) != view["glyph"]:
            yield Change({"glyph": glyph}, text=f"Use points of {glyph} px")
        if not view["trim"]:
            yield Change({"trim": True}, text="Zoom in on the bulk of the places")
        yield Change({"marks": CELLS}, text="Count the points in cells")
        if points.can_be_listed(view):
            yield from self.larger_windows(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        counted, number = view["marks"] == CELLS, view.role("colour") or view.role("size")
        if setting.name == "glyph" and not counted:
            return glyphs.narrowed_glyph(view)
        shown = {"glyph": False, "shape": not counted, "cell": counted}
        shown["aggregate"] = counted and number is not None and number.continuous
        return replace(setting, control=shown.get(setting.name, setting.control))


def _position_notes(view: View, drawn: int, beyond: int) -> tuple[str, ...]:
    """Why rows are not on the map, or may be in the wrong place."""
    latitude, longitude = framing.position_columns(view)
    possible, placed = in_range(view.data, latitude, longitude).rows, framing.rows_of(view).rows
    causes = {
        "without a possible latitude and longitude": view.data.rows - possible,
        "at 0, 0, which stands for an unknown place": possible - placed,
        "far from the rest, beyond the map": beyond,
        "without a value for the colour or size": placed - beyond - drawn,
    }
    notes = [f"Left out: {words.count(n, 'row')} {cause}." for cause, n in causes.items() if n > 0]
    y, x = words.name(latitude), words.name(longitude)
    if view["swap"]:
        notes.append(
            f"The columns are swapped: {y} is drawn as the latitude, {x} as the longitude."
        )
    elif framing.look_swapped(view):
        notes.append(
            f"These places are at sea or in Antarctica, and would be on land with {y} and {x} "
            "swapped. If they should be, turn on the setting swap."
        )
    return tuple(notes)


TECHNIQUE = PointMap()
