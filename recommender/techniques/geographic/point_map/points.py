"""A glyph for each place, counted and drawn as the scatterplot's are."""

from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column
from recommender.data.statistics import combine
from recommender.data.table import Exact, Floats, Key
from recommender.errors import NoValues
from recommender.metrics.visibility import Overlap, uncovered_shares
from recommender.plotting import words
from recommender.plotting.channels import Channels
from recommender.plotting.lettering import escape
from recommender.plotting.plot import Trace
from recommender.plotting.scales import Scale
from recommender.semantics.coordinates import LATITUDES, LONGITUDES
from recommender.techniques.basic.scatter import ties_matter
from recommender.techniques.common.glyphs import MOST_SVG_MARKS, Marks, Placed, Plane
from recommender.techniques.geographic.point_map.framing import (
    frame_of,
    key_over,
    position_columns,
    rows_of,
)
from recommender.techniques.view import Values, View

# Where places are too many to list, they are counted in steps of about half a pixel.
STEPS_PER_PIXEL, MOST_STEPS = 2, 1_000_000


@dataclass(frozen=True)
class Points:
    """The marks in sight, which are those `kept` of the groups that `keys` make.

    If they are `exact`, the rows of a mark have the very same position.
    """

    placed: Placed
    longitudes: Floats
    latitudes: Floats
    keys: list[Key]
    kept: np.ndarray
    exact: bool
    beyond: int

    @property
    def rows(self) -> int:
        return int(self.placed.marks.counts.sum())


def channels_of(view: View) -> Channels:
    return Channels(view.role("colour"), view.role("size"))


def can_be_listed(view: View) -> bool:
    return ties_matter(view, *position_columns(view))


def lay_out(view: View) -> Points:
    frame, channels, (y, x) = frame_of(view), channels_of(view), position_columns(view)
    keys: list[Key] = [Exact(x.name), Exact(y.name)]
    if not (exact := can_be_listed(view)):
        per_degree = STEPS_PER_PIXEL * np.radians(frame.window.scale)
        steps = (int(min((c.high - c.low) * per_degree, MOST_STEPS)) + 1 for c in (x, y))
        bins = [key_over(x, LONGITUDES, next(steps)), key_over(y, LATITUDES, next(steps))]
        keys = [*bins]
    groups = rows_of(view).group(keys := keys + channels.keys)
    longitudes, latitudes = groups.keys[:2]
    if not exact:
        middles = [(key.edges()[1:] + key.edges()[:-1]) / 2 for key in bins]
        longitudes, latitudes = middles[0][longitudes], middles[1][latitudes]
    across, up = frame.pixels(longitudes, latitudes)
    if not (kept := frame.window.holds(across, up)).any():
        raise NoValues("No row has a position on the map and a value for each of its columns.")
    slots = [key[kept] for key in groups.keys[2:]]
    marks = Marks(across[kept], up[kept], groups.counts[kept], *channels.decode(slots))
    # On these scales, a value is its own pixel.
    scales = (Scale("", view["glyph"] / 2, side - view["glyph"] / 2) for side in view.size)
    placed = Plane(next(scales), next(scales), view.size, view["glyph"], view["shape"]).place(marks)
    beyond = int(groups.counts[~kept].sum())
    return Points(placed, longitudes[kept], latitudes[kept], keys, kept, exact, beyond)


def overlap_of(points: Points) -> Overlap:
    placed = points.placed
    if points.exact:
        return placed.overlap
    where = placed.x, placed.y, placed.plane.size, placed.sides, placed.plane.shape
    return Overlap.of(uncovered_shares(*where, stacked=placed.marks.counts > 1), points.rows)


def numbers(view: View, points: Points) -> list[tuple[Column, Floats]]:
    """Each mark's value in the number columns that colour or size it."""
    shown = dict.fromkeys(c for c in (*view.all("colour"), *view.all("size")) if c.continuous)
    return [(c, combine(rows_of(view), points.keys, c, "mean").values[points.kept]) for c in shown]


def names(view: View, points: Points) -> list[str]:
    """For each mark, the label of a row in its place; none if the rows are too many to look at."""
    label, data, (y, x) = view.role("label"), rows_of(view), position_columns(view)
    if label is None or not points.exact or data.rows > 5 * MOST_SVG_MARKS:
        return []
    rows = data.sample([x.name, y.name, label.name], data.rows)[1]
    found: dict[tuple[float, float], dict[str, None]] = {}
    for across, up, value in zip(rows[x.name], rows[y.name], rows[label.name], strict=True):
        if value is not None and value == value:
            found.setdefault((across, up), {})[label.label(value)] = None
    places = zip(points.longitudes, points.latitudes, strict=True)
    return [words.listing([*map(words.brief, found.get(place, ()))], 2) for place in places]


def traces(view: View, points: Points) -> list[Trace]:
    channels, counts = channels_of(view), points.placed.marks.counts
    fields = [points.latitudes, points.longitudes]
    lines = ["%{customdata[0]:.5~f}, %{customdata[1]:.5~f}"]
    shown = [(escape(words.brief(column.title)), own) for column, own in numbers(view, points)]
    for title, own in shown + [("Rows", counts.astype(float))] * bool(counts.max() > 1):
        lines.append(f"{title}: %{{customdata[{len(fields)}]:,.8~r}}")
        fields.append(own)
    if labels := names(view, points):
        lines.insert(0, f"<b>%{{customdata[{len(fields)}]}}</b>")
        fields.append(np.array([*map(escape, labels)], object))
    carried = np.column_stack(fields)
    return points.placed.traces(channels.colours, channels.names, carried, "<br>".join(lines))


def values(view: View, points: Points) -> Values:
    latitude, longitude = position_columns(view)
    if labels := names(view, points):
        yield view.all("label")[0].name, np.array(labels, object)
    yield from ((latitude.name, points.latitudes), (longitude.name, points.longitudes))
    yield from channels_of(view).category_cells(points.placed.marks.colours)
    yield from ((column.name, own) for column, own in numbers(view, points))
