"""Rows as heights on ordered axes, their k-medians, and their clutter."""

from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column
from recommender.data.table import Bins, Floats, Ints
from recommender.errors import ChartfitError
from recommender.layouts.axis_order import best_path
from recommender.layouts.clusters.medians import Medians, k_medians
from recommender.metrics.clutter import line_clutter
from recommender.plotting.aggregates import require_rows
from recommender.plotting.channels import Channels
from recommender.plotting.scales import Scale
from recommender.properties import cached_property
from recommender.techniques.common.column_choice import ranks
from recommender.techniques.view import View

# Rows that are given to clusters, and so set the bands. Ranking looks at fewer.
CLUSTERED_ROWS, PREVIEW_ROWS = 100_000, 600
# Ordering the axes compares all their pairs.
MOST_AXES = 1_000
MOST_LINES, MOST_VERTICES = 3_000, 30_000
MEDIAN_WIDTH = 3
_BAND_EDGES: dict[str, dict[str, float]] = {
    "range": {"lowest": 0, "highest": 1},
    "quartiles": {"lower quartile": 0.25, "upper quartile": 0.75},
    "none": {},
}


@dataclass(frozen=True)
class Lines:
    """The complete rows among the `looked_at`: one height an axis, from 0 to 1."""

    heights: Floats
    values: Floats
    positions: Ints
    hues: Ints | None
    looked_at: int

    @cached_property
    def spread(self) -> float:
        """The distortion if one line stood for all."""
        return float(np.abs(self.heights - np.median(self.heights, axis=0)).sum(axis=1).mean())


def channels(view: View) -> Channels:
    return Channels(view.role("colour"))


def axes(view: View) -> tuple[tuple[Column, ...], Floats]:
    """The columns from left to right, and the rank correlation of each with the next."""

    def arrange() -> tuple[list[int], Floats]:
        scores = ranks(scaled)
        lengths = np.maximum(np.linalg.norm(scores, axis=1), 1e-12)
        correlation = scores @ scores.T / lengths / lengths[:, None]
        order = list(range(len(scaled)))
        if view["order"] == "related":
            order = list(best_path(np.abs(correlation), proof_limit=0).order)
        return order, correlation[order[:-1], order[1:]]

    scaled = view.all("axes")
    if len(scaled) > MOST_AXES:
        raise ChartfitError(
            f"Parallel coordinates take at most {MOST_AXES:,} axes, not {len(scaled):,}. "
            "Choose fewer columns, or a projection."
        )
    order, related = view.data.cached(("parallel axes", view.names, view["order"]), arrange)
    return tuple(scaled[at] for at in order), related


def span(column: Column) -> tuple[float, float]:
    """The values at the foot and the head of a column's axis."""
    scale = Scale.of(column)
    return Bins(column.name, scale.low, scale.high, 1).span


def most_lines(view: View) -> int:
    return max(min(MOST_LINES, MOST_VERTICES // len(view.columns)), 20)


def lines(view: View, size: int) -> Lines:
    def take() -> Lines:
        columns, key = axes(view)[0], channels(view).colour_key
        low, high = np.array([span(column) for column in columns]).T
        positions, rows = view.data.sample(view.names, size)
        values = np.column_stack([rows[column.name] for column in columns])
        complete = ~np.isnan(values).any(axis=1)
        require_rows(complete, columns)
        values = values[complete]
        hues = None if key is None else key.locate(rows[key.column][complete])
        heights = (values - low) / (high - low)
        return Lines(heights, values, positions[complete], hues, len(positions))

    size = min(size, view.data.rows)
    return view.data.cached(("parallel lines", view.names, view["order"], size), take)


def clustered_rows(view: View) -> int:
    """How many rows to cluster, within a bound on memory for very many axes."""
    return min(CLUSTERED_ROWS, max(2_000_000 // len(view.columns), 100))


def medians(view: View, size: int, starts: int = 6) -> Medians:
    def cluster() -> Medians:
        found = lines(view, size)
        return k_medians(found.heights, view["clusters"], starts, hues=found.hues)

    size = min(size, view.data.rows)
    key = ("k-medians", view.names, view["order"], view["clusters"], size, starts)
    return view.data.cached(key, cluster)


def profiles(view: View, clusters: Medians) -> dict[str, Floats]:
    """The heights of each cluster's median line, then of its band's lower and upper edge."""
    shares = {"median": 0.5, **_BAND_EDGES[view["bands"]]}
    return {name: clusters.quantiles[share] for name, share in shares.items()}


def values_at(view: View, heights: Floats) -> Floats:
    """Heights on the axes as values of their columns."""
    low, high = np.array([span(column) for column in axes(view)[0]]).T
    return low + heights * (high - low)


def colour_votes(hues: Ints, clusters: Medians) -> list[Ints]:
    """For each cluster, its number of rows of each colour."""
    return [np.bincount(hues[clusters.labels == at]) for at in range(len(clusters.centres))]


def row_clutter(view: View) -> float:
    def count() -> float:
        return line_clutter(lines(view, most_lines(view)).heights, *view.size)

    return view.data.cached(("line clutter", view.names, view["order"], view.size), count)


def median_clutter(view: View, clusters: Medians) -> float:
    return line_clutter(clusters.centres, *(side // MEDIAN_WIDTH for side in view.size))
