"""How faithful the nested circles are to the data, measured where they are drawn."""

import numpy as np

from recommender.metrics.distances import seeded_rows
from recommender.metrics.projection import Quality, distance_correlation, quality, true_neighbours
from recommender.progress import report
from recommender.techniques.projections.circles import Family, inner
from recommender.techniques.projections.layout import MapLayout

COMPARED_ROWS = 300


def _plane(centres: np.ndarray) -> np.ndarray:
    return np.column_stack([centres.real, centres.imag])


def row_places(layout: MapLayout, families: list[Family]) -> np.ndarray:
    """For each row of the first family, the centre of the smallest circle that holds it."""
    rows = layout.placement.hierarchy.rows
    places = np.zeros(len(layout.features.points), complex)
    for each in families:
        if not each.groups:
            places[each.rows] = each.circles.centres
        for group, centre in zip(each.groups, each.circles.centres, strict=False):
            places[rows(group)] = centre
    return _plane(places[families[0].rows])


def rows_drawn(families: list[Family]) -> int:
    """How many rows have a circle of their own."""
    return sum(len(each) for each in families if not each.groups)


def drawn_quality(layout: MapLayout, top: Family) -> Quality | None:
    """The quality of the opened group as drawn; a single row has none."""
    if len(top.rows) < 2:
        return None
    families = [top, *inner(layout, top)]

    def measure() -> Quality:
        report(0.85, "Measuring how faithful the map is")
        order = np.argsort(top.rows)
        rows, places = top.rows[order], row_places(layout, families)[order]
        if rows_drawn(families) < len(rows):
            # Rows in one circle are equally near. Chance picks among them, not the file's order.
            places += np.random.default_rng(0).normal(0, 1e-7, places.shape)
        codes = layout.labels.codes[rows] if layout.label else None
        # With nearly all rows for neighbours, any map would keep them.
        count = min(layout.groups, max(1, len(rows) // 3)) if top.parent else layout.groups
        points, key = layout.features.points[rows], (top.parent, count, *layout.params)
        true = layout.cached(("true neighbours", *key), lambda: true_neighbours(points, count))
        return quality(points, places, codes, count, true)

    # The window changes the measures only through which circles show their inside.
    drawn = tuple(each.parent for each in families)
    return layout.cached(("drawn quality", layout.label, drawn, *layout.params), measure)


def arrangement(layout: MapLayout, top: Family) -> float | None:
    """The rank correlation of the distances between the outermost circles with the true ones."""

    def measure() -> float | None:
        points, places = layout.features.points, _plane(top.circles.centres)
        if not top.groups:
            some = seeded_rows(len(top), COMPARED_ROWS)
            return distance_correlation(points[top.rows[some]], places[some])
        rows = layout.placement.hierarchy.rows
        means = np.array([points[rows(group)].mean(axis=0) for group in top.groups])
        return distance_correlation(means, places)

    return layout.cached(("arrangement", top.parent, *layout.params), measure)
