"""What a clipped scatterplot looks at: two columns or a projection, and the window on each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.samples import SAMPLE_ROWS
from recommender.data.table import NESTED_SAMPLE, Floats, Ints
from recommender.layouts.clipping.projection import Cloud, best_plane
from recommender.layouts.clipping.window import Axis, Window
from recommender.plotting import words
from recommender.plotting.aggregates import require_rows
from recommender.plotting.channels import Channels
from recommender.plotting.scales import Scale
from recommender.techniques.common.glyphs import Marks, merge_ties
from recommender.techniques.view import View

PROJECTED_ROWS = 10_000
SEARCHED_ROWS = 2_000


@dataclass(frozen=True)
class ClippedAxis:
    """One axis: its whole range, and the window on it."""

    scale: Scale
    axis: Axis
    window: Window

    @property
    def limits(self) -> tuple[float, float]:
        """The window, less any part of it that lies beyond the data."""
        window = self.window
        if window.half_width >= window.full_half_width:
            return self.scale.low, self.scale.high
        reach = window.half_width * (1 + 1e-13)
        low, high = window.centre - reach, window.centre + reach
        return max(low, self.scale.low), min(high, self.scale.high)

    @property
    def zoom(self) -> float:
        low, high = self.limits
        return (self.scale.high - self.scale.low) / (high - low) if high > low else 1.0

    def opened(self) -> "ClippedAxis":
        """The same axis with nothing clipped."""
        window = self.window
        whole = {"half_width": window.full_half_width, "information": window.full_information}
        return replace(self, window=replace(window, **whole))

    def beyond(self, values: Floats) -> Ints:
        """-1 for values below the window, 1 for those above it, else 0."""
        low, high = self.limits
        return (values > high).astype(np.int64) - (values < low)


@dataclass(frozen=True)
class Viewport:
    """Both axes, and how many rows were looked at to place the windows.

    `marks` are those rows, each mark with the position of its first row. For two columns they
    are left out unless asked for, as the table can count all rows. `weights` has a row for each
    number column and a column for each axis.
    """

    sides: tuple[ClippedAxis, ...]
    looked_at: int
    marks: Marks | None = None
    positions: Ints | None = None
    weights: Floats | None = None

    @property
    def information(self) -> float:
        return sum(side.window.information for side in self.sides)

    def opened(self) -> "Viewport":
        return replace(self, sides=tuple(side.opened() for side in self.sides))


def numbers(view: View) -> tuple[Column, ...]:
    """The horizontal and the vertical column; or more, which are mixed into two axes."""
    return *view.all("x"), *view.all("y"), *view.all("numbers")


def channels(view: View) -> Channels:
    return Channels(view.role("colour"))


def is_projected(view: View) -> bool:
    return len(numbers(view)) > 2


def viewport_of(view: View) -> Viewport:
    """The view's windows, after the search for a projection if it has more than two numbers."""
    if not is_projected(view):
        sides = tuple(_column_side(view, column, NESTED_SAMPLE) for column in numbers(view))
        return Viewport(sides, min(view.data.rows, NESTED_SAMPLE))
    key = ("clipped plane", *view.role_names.items(), view["resolution"], view["projection"])
    return view.data.cached(key, lambda: _projected(view))


def quick_viewport(view: View) -> Viewport:
    """A stand-in for ranking: the small sample, and no search for a projection."""
    if is_projected(view):
        return viewport_of(view.having(projection="principal"))
    sides = tuple(_column_side(view, column, SAMPLE_ROWS) for column in numbers(view))
    sample = {column.name: column.sample for column in view.columns}
    x, y = (sample[column.name] for column in numbers(view))
    complete = ~np.isnan(x + y)
    marks, _ = merge_ties(x[complete], y[complete], _colours(view, sample, complete))
    return Viewport(sides, len(x), marks)


def unclipped(view: View) -> Viewport:
    """What the chart would be without this technique: the whole range, or plain PCA."""
    return viewport_of(view.having(projection="principal")).opened()


def _column_side(view: View, column: Column, size: int) -> ClippedAxis:
    def sorted_out() -> Axis:
        values = view.data.sample([column.name], size)[1][column.name]
        values = values[~np.isnan(values)]
        # A sample may miss the very outliers that matter, but the summary knows the extremes.
        missed = [end for end in (column.low, column.high) if end not in values]
        return Axis.of(np.append(values, missed))

    scale = Scale.of(column)
    axis = view.data.cached(("clipped axis", column.name, min(size, view.data.rows)), sorted_out)
    key = ("clipped window", column.name, size, view["resolution"])
    return ClippedAxis(
        scale, axis, view.data.cached(key, lambda: axis.best_window(view["resolution"]))
    )


def _colours(view: View, rows: Mapping[str, NDArray[Any]], kept: NDArray[np.bool_]) -> Ints | None:
    key = channels(view).colour_key
    return None if key is None else key.locate(rows[key.column][kept])


@dataclass(frozen=True)
class _Sample:
    """The complete rows among those `looked_at`, and the `fewer` on which a plane is sought."""

    cloud: Cloud
    fewer: Cloud
    positions: Ints
    colours: Ints | None
    looked_at: int


def _sample(view: View) -> _Sample:
    positions, sample = view.data.sample(view.names, PROJECTED_ROWS)
    rows = np.column_stack([sample[column.name] for column in numbers(view)])
    complete = ~np.isnan(rows).any(axis=1)
    require_rows(complete, numbers(view))
    cloud, colours = Cloud.of(rows[complete]), _colours(view, sample, complete)
    fewer = replace(cloud, points=cloud.points[:: -(-len(cloud.points) // SEARCHED_ROWS)])
    return _Sample(cloud, fewer, positions[complete], colours, len(positions))


def _projected(view: View) -> Viewport:
    sample = view.data.cached(("clipped sample", *view.role_names.items()), lambda: _sample(view))
    cloud, resolution = sample.cloud, view["resolution"]
    plane = cloud.principal_plane(resolution)
    if view["projection"] == "best":
        weights = best_plane(sample.fewer, resolution).weights
        found = cloud.plane(weights, resolution, cloud.narrowest(resolution))
        plane = max(plane, found, key=lambda one: one.information)
    coordinates = (cloud.points @ plane.weights).T
    sides = tuple(
        ClippedAxis(Scale(_axis_title(view, weights), values.min(), values.max()), axis, window)
        for weights, values, axis, window in zip(
            plane.weights.T, coordinates, cloud.axes(plane.weights), plane.windows, strict=True
        )
    )
    marks, first = merge_ties(coordinates[0], coordinates[1], sample.colours)
    return Viewport(sides, sample.looked_at, marks, sample.positions[first], plane.weights)


def _axis_title(view: View, weights: Floats) -> str:
    """The heaviest terms of the sum that an axis shows."""
    names = [words.brief(column.phrase, 20) for column in numbers(view)]
    heavy = [at for at in np.argsort(-np.abs(weights)) if abs(weights[at]) >= 0.05]
    terms = [f"{'+−'[int(weights[at] < 0)]} {abs(weights[at]):.2f} {names[at]}" for at in heavy[:2]]
    return " ".join(terms).removeprefix("+ ") + " …" * (len(heavy) > 2)
