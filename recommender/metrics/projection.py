"""How faithful a flat map is to the rows it shows (Dias and Minghim, "xHiPP", section II-B)."""

from dataclasses import dataclass

import numpy as np

from recommender.metrics.distances import blocks, distance_matrix, neighbours, seeded_rows

EXACT_ROWS = 3_000
SAMPLED_ROWS = 1_500
SAMPLED_NEIGHBOURHOODS = 600
UNLABELLED = -1


@dataclass(frozen=True)
class Quality:
    """The four measures. Hit and silhouette are None without two different labels."""

    stress: float
    neighborhood_preservation: float
    neighborhood_hit: float | None
    silhouette: float | None
    neighbours: int
    estimated: bool

    @property
    def overall(self) -> float:
        """The measures' mean. Stress counts half, as maps are read for their neighbourhoods."""
        parts = [1 - self.stress, self.neighborhood_preservation]
        if self.neighborhood_hit is not None and self.silhouette is not None:
            parts += [self.neighborhood_hit, self.silhouette]
        return max(0.0, (sum(parts) - parts[0] / 2) / (len(parts) - 0.5))


def stress(points: np.ndarray, places: np.ndarray) -> float:
    """Stress at the map's best scale: √(1 − (Σdδ)² / (Σd²·Σδ²)), so the unit does not matter."""
    from scipy.spatial.distance import pdist

    true, drawn = pdist(points), pdist(places)
    if not true.any() or not drawn.any():
        # At a scale of 0, any map of equal rows is exact.
        return float(true.any())
    true, drawn = true / true.max(), drawn / drawn.max()
    return float(np.sqrt(max(0.0, 1 - (true @ drawn) ** 2 / ((true @ true) * (drawn @ drawn)))))


def distance_correlation(points: np.ndarray, places: np.ndarray) -> float | None:
    """Spearman's correlation of drawn with true distances; None if the true ones are all alike."""
    from scipy.spatial.distance import pdist

    true, drawn = pdist(points), pdist(places)
    if not true.any() or np.ptp(true := _ranks(true)) == 0:
        return None
    if not drawn.any() or np.ptp(drawn := _ranks(drawn)) == 0:
        return 0.0
    return float(np.corrcoef(true, drawn)[0, 1])


def _ranks(distances: np.ndarray) -> np.ndarray:
    """Mean ranks; distances that differ only by rounding are tied."""
    rounded = (distances / distances.max()).round(10)
    _, codes, counts = np.unique(rounded, return_inverse=True, return_counts=True)
    return (counts.cumsum() - (counts - 1) / 2)[codes]


def neighbour_distance(points: np.ndarray, places: np.ndarray) -> float:
    """How far the map puts a row from the row most like it, in mean distances between rows."""
    some = seeded_rows(len(points), SAMPLED_NEIGHBOURHOODS, 103)
    distances = distance_matrix(places[some])
    usual = distances.sum() / (len(some) * (len(some) - 1))
    nearest = np.take_along_axis(distances, neighbours(points[some], 1), axis=1)
    return float(nearest.mean() / usual) if usual else 0.0


def disparity(places: np.ndarray, others: np.ndarray) -> float:
    """Procrustes disparity: 0 if two maps differ only by a shift, turn, mirror or zoom, up to 1."""
    one, other = places - places.mean(axis=0), others - others.mean(axis=0)
    if not one.any() or not other.any():
        return float(one.any() != other.any())
    one, other = one / np.abs(one).max(), other / np.abs(other).max()
    shared = np.linalg.svd(one.T @ other, compute_uv=False).sum()
    return float(1 - shared**2 / ((one**2).sum() * (other**2).sum()))


def neighborhood_preservation(true: np.ndarray, drawn: np.ndarray) -> float:
    """The share of a row's `true` neighbours that are also its nearest on the map."""
    both = np.sort(np.hstack([true, drawn]), axis=1)
    return float((both[:, 1:] == both[:, :-1]).sum(axis=1).mean() / true.shape[1])


def neighborhood_hit(
    places: np.ndarray, labels: np.ndarray, count: int, of: np.ndarray | None = None
) -> float:
    """The share of a row's `count` nearest rows on the map that carry its label."""
    return _alike(labels if of is None else labels[of], labels[neighbours(places, count, of)])


def _alike(own: np.ndarray, around: np.ndarray) -> float:
    return float((around == own[:, None]).mean())


def silhouette(places: np.ndarray, labels: np.ndarray) -> float:
    """Rousseeuw's mean silhouette of the labels on the map; a label's only row counts 0."""
    order = np.argsort(labels, kind="stable")
    _, starts, codes, sizes = np.unique(
        labels[order], return_index=True, return_inverse=True, return_counts=True
    )
    distances = distance_matrix(places[order])
    total = 0.0
    for block in blocks(len(codes), len(codes)):
        sums = np.add.reduceat(distances[block], starts, axis=1)
        own = (np.arange(len(sums)), codes[block])
        mates = sizes[codes[block]] - 1
        within = sums[own] / np.maximum(mates, 1)
        sums[own] = np.inf
        between = (sums / sizes).min(axis=1)
        widest = np.maximum(within, between)
        counts = (mates > 0) & (widest > 0) & np.isfinite(between)
        total += float(((between - within)[counts] / widest[counts]).sum())
    return total / len(codes)


def true_neighbours(points: np.ndarray, count: int) -> np.ndarray:
    """The neighbourhoods that `quality` looks for on a map. They are the same for every map."""
    return neighbours(points, min(count, len(points) - 1), _samples(len(points))[1])


def quality(
    points: np.ndarray,
    places: np.ndarray,
    labels: np.ndarray | None,
    count: int,
    true: np.ndarray | None = None,
) -> Quality:
    """Measure a map with neighbourhoods of `count` rows; `labels` are integer codes.

    Past `EXACT_ROWS` it takes seeded samples. A sampled row's neighbours are still sought
    among all rows: within a sample they would lie farther off and flatter the map. A caller that
    has kept the `true_neighbours` passes them as `true`.
    """
    count = min(count, len(points) - 1)
    pairs, centres = _samples(len(points))
    true = true_neighbours(points, count) if true is None else true
    drawn = neighbours(places, count, centres)
    hit, separation = _label_quality(places, labels, drawn)
    return Quality(
        stress=stress(points[pairs], places[pairs]),
        neighborhood_preservation=neighborhood_preservation(true, drawn),
        neighborhood_hit=hit,
        silhouette=separation,
        neighbours=count,
        estimated=len(points) > EXACT_ROWS,
    )


def _samples(rows: int) -> tuple[np.ndarray, np.ndarray]:
    if rows <= EXACT_ROWS:
        return np.arange(rows), np.arange(rows)
    # Seeds of their own: a projection's landmarks are placed better than its other rows.
    return seeded_rows(rows, SAMPLED_ROWS, 101), seeded_rows(rows, SAMPLED_NEIGHBOURHOODS, 102)


def _label_quality(
    places: np.ndarray, labels: np.ndarray | None, drawn: np.ndarray
) -> tuple[float | None, float | None]:
    """`drawn` are the neighbours on the map, which serve here too if every row has a label."""
    if labels is None:
        return None, None
    labelled = labels != UNLABELLED
    places, labels = places[labelled], labels[labelled]
    if not len(labels) or labels.min() == labels.max():
        return None, None
    pairs, centres = _samples(len(labels))
    if not labelled.all():
        drawn = neighbours(places, min(drawn.shape[1], len(labels) - 1), centres)
    return _alike(labels[centres], labels[drawn]), silhouette(places[pairs], labels[pairs])
