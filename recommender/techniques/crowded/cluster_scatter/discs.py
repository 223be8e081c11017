"""From rows to screen cells to soft clusters to discs: the geometry that is counted and drawn."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.column import Column
from recommender.data.table import Bins, Floats, Ints, Slotted
from recommender.layouts.clusters import channels as perceived
from recommender.layouts.clusters.assignment import Soft
from recommender.layouts.clusters.cells import pool
from recommender.layouts.clusters.distortion import Distortion
from recommender.layouts.clusters.optimise import (
    Clustering,
    Fidelity,
    Seeds,
    choose_seeds,
    fidelity,
    merge_coincident,
    optimise,
)
from recommender.metrics.clutter import uncovered_discs
from recommender.metrics.visibility import Overlap
from recommender.plotting import theme
from recommender.plotting.aggregates import require_rows
from recommender.plotting.channels import Channels
from recommender.plotting.scales import Scale
from recommender.properties import cached_property
from recommender.techniques.basic.scatter import channels_of
from recommender.techniques.common.glyphs import Plane
from recommender.techniques.view import View

MOST_CLUSTERS, MOST_BETA = 400, 1e7
# The area of a smaller disc is hard to judge; a still smaller one is enlarged so that it shows.
LEGIBLE, SMALLEST = 8, 3
MOST_INK = 0.14
# Discs shrink to clear their neighbours until those too small to judge hold this share of the rows.
MAY_BE_SMALL = 0.05
SIZE_STEPS = 16
# At β = 1/D a round cluster of distortion D is about to melt into its neighbours.
_BETA_TIMES_DISTORTION = 5
_CLUSTER_ROUNDS = 7_000


@dataclass(frozen=True)
class Budget:
    """How many pooled cells are clustered, for how many rounds, and whether all rows count."""

    cells: int
    rounds: int
    all_rows: bool = True


PREVIEW, DRAFT, FULL = Budget(600, 8, all_rows=False), Budget(1_500, 15), Budget(5_000, 70)


@dataclass(frozen=True)
class Cells:
    """The occupied pixels: their slots under `keys`, as perceived marks, with their row counts."""

    slots: tuple[Ints, ...]
    marks: Distortion
    counts: Floats

    @cached_property
    def spread(self) -> float:
        """The variance of the rows' places."""
        return _variance(self.slots[:2], self.counts)


@dataclass(frozen=True)
class Discs:
    """The clusters on screen, the largest first. `centres` are in pixels from the lower left.

    `spread_kept` is the variance of the discs' places over that of the rows' places.
    """

    clustering: Clustering
    fidelity: Fidelity
    centres: Floats
    diameters: Floats
    rows: int
    spread_kept: float

    @property
    def shares(self) -> Floats:
        return self.fidelity.shares

    @cached_property
    def clear_share(self) -> float:
        """The share of discs with half of their area to themselves; less cannot be judged."""
        return Overlap.of(uncovered_discs(self.centres, self.diameters)).clear

    @property
    def legible_share(self) -> float:
        """The share of the rows whose disc is large enough to judge by its area."""
        small = self.shares[self.diameters < LEGIBLE].sum() / self.shares.sum()
        return float(1 - small)

    @property
    def legibility(self) -> float:
        return min(self.clear_share, self.legible_share)


def plane(view: View) -> Plane:
    """The scales, with a margin for discs at the very edge."""
    x, y = Scale.of(view.x, view["log_x"]), Scale.of(view.y, view["log_y"])
    return Plane(x, y, view.size, min(17, min(view.size) // 2))


def unit(view: View) -> float:
    """The pixels in one unit of distance, so that β means the same at any size."""
    return math.sqrt(view.width * view.height)


def keys(view: View) -> list[Slotted]:
    found = [*plane(view).corner_bins(view.x.name, view.y.name), *channels_of(view).keys]
    if channels_of(view).size:
        size = found[-1]
        assert isinstance(size, Bins)
        found[-1] = Bins(size.column, size.low, size.high, SIZE_STEPS)
    return found


def distortion(view: View, slots: Sequence[Ints]) -> Distortion:
    """The view's encodings choose the distortion: position, then hue or colour, then area."""
    encoded, weight = channels_of(view), view["channel_weight"] ** view["integrality"]
    parts = [perceived.position(np.column_stack(slots[:2]) / unit(view))]
    if encoded.names:
        parts.append(perceived.hue(slots[2], weight))
    elif encoded.colour:
        parts.append(perceived.colour(ramp(encoded)[slots[2]], weight))
    if encoded.size:
        parts.append(perceived.area((slots[-1] + 0.5) / SIZE_STEPS, weight))
    return Distortion(tuple(parts), view["integrality"])


def ramp(encoded: Channels) -> Floats:
    return np.array([theme.rgb(colour) for colour in encoded.colours]) / 255


def cells(view: View, all_rows: bool = True) -> Cells:
    def count() -> Cells:
        if all_rows:
            groups = view.data.group(keys(view))
            slots, counts = groups.keys, groups.counts
        else:
            located = np.array([k.locate(view.data.column(k.column).sample) for k in keys(view)])
            slots = tuple(located[:, located.min(axis=0) >= 0])
            counts = np.ones(len(slots[0]), np.int64)
        require_rows(counts, view.columns)
        return Cells(slots, distortion(view, slots), counts.astype(float))

    return view.data.cached(("screen cells", space(view), all_rows), count)


def pooled(view: View, budget: Budget) -> tuple[Distortion, Floats]:
    def compute() -> tuple[Distortion, Floats]:
        found = cells(view, budget.all_rows)
        return pool(found.marks, found.counts, budget.cells)

    return view.data.cached(("pooled cells", space(view), budget), compute)


def seeds(view: View, budget: Budget) -> Seeds:
    """The seeds of any larger number of clusters begin with these, so they serve if at hand."""
    key, count = ("cluster seeds", space(view), budget), view["clusters"]
    known = (n for n in range(count, MOST_CLUSTERS + 1) if view.data.is_cached((key, n)))
    most = next(known, count)
    found = view.data.cached((key, most), lambda: choose_seeds(*pooled(view, budget), most))
    return found.first(count)


def natural_beta(view: View, budget: Budget) -> float:
    """A β at which the clusters stay apart, yet share the rows between neighbours."""
    spread = seeds(view, budget).costs[-1]
    beta = _BETA_TIMES_DISTORTION / max(spread, _BETA_TIMES_DISTORTION / MOST_BETA)
    return float(f"{beta:.2g}")


def discs(view: View, budget: Budget = FULL) -> Discs:
    def compute() -> Discs:
        marks, counts = pooled(view, budget)
        soft = Soft(view["beta"] or natural_beta(view, budget))
        # With many clusters, each has few cells and settles in fewer rounds.
        rounds = min(budget.rounds, _CLUSTER_ROUNDS // view["clusters"])
        fit = optimise(marks, counts, seeds(view, budget).centres, soft, rounds=rounds)
        fit = merge_coincident(fit, marks, 1.5 / unit(view))
        if budget is FULL:
            marks, counts = cells(view).marks, cells(view).counts
        counted = fidelity(fit, marks, counts)
        centres = fit.centres[:, :2] * unit(view) + plane(view).glyph / 2
        order = np.argsort(-counted.shares, kind="stable")
        fit = replace(fit, centres=fit.centres[order], shares=fit.shares[order])
        counted, centres = replace(counted, shares=counted.shares[order]), centres[order]
        rows = int(counts.sum()) if budget.all_rows else min(view.x.present, view.y.present)
        spread = cells(view, budget.all_rows).spread
        kept = min(_variance(centres.T, counted.shares) / spread, 1.0) if spread > 1 else 1.0
        return Discs(fit, counted, centres, _diameters(view, centres, counted.shares), rows, kept)

    key = ("discs", space(view), budget, view["clusters"], view["beta"])
    return view.data.cached(key, compute)


def colour_slots(view: View, found: Discs) -> Ints:
    """Each disc's place among the colours."""
    encoded, centres = channels_of(view), found.clustering.centres
    if encoded.colour is None:
        return np.zeros(len(centres), np.int64)
    if encoded.names:
        return centres[:, 2].astype(np.int64)
    steps = perceived.cielab(ramp(encoded)) / 100
    return np.linalg.norm(centres[:, None, 2:5] - steps, axis=2).argmin(axis=1)


def areas(found: Discs) -> Floats:
    """Each disc's value of the size column, as a share of its range."""
    return found.clustering.centres[:, -1] ** (1 / perceived.STEVENS_AREA_EXPONENT)


def centre_values(view: View, found: Discs) -> list[tuple[Column, Floats]]:
    """The discs' values of x and y, then of any number that colours or sizes them."""
    encoded, key = channels_of(view), keys(view)
    across, up = (plane(view).value_at(axis, found.centres[:, axis]) for axis in (0, 1))
    values = [(view.x, across), (view.y, up)]
    if encoded.colour and isinstance(key[2], Bins):
        edges, slots = key[2].edges(), colour_slots(view, found)
        values.append((encoded.colour, (edges[slots] + edges[slots + 1]) / 2))
    if encoded.size and isinstance(key[-1], Bins):
        values.append((encoded.size, key[-1].low + areas(found) * (key[-1].high - key[-1].low)))
    return values


def _variance(axes: Iterable[Floats | Ints], weights: Floats) -> float:
    weights = weights / weights.sum()
    return float(sum(weights @ (axis - weights @ axis) ** 2 for axis in axes))


def space(view: View) -> tuple[object, ...]:
    """All that decides where the marks are and how far apart they look."""
    names = ("log_x", "log_y", "third", "channel_weight", "integrality")
    return *view.role_names.items(), view.size, *(view[name] for name in names)


def _diameters(view: View, centres: Floats, shares: Floats) -> Floats:
    """Area in proportion to share, at a scale where most discs just clear their neighbours."""
    diameters = np.sqrt(4 * shares / np.pi)
    scale = min(math.sqrt(MOST_INK) * unit(view), min(view.size) / 4 / diameters.max())
    if len(centres) > 1:
        apart = np.linalg.norm(centres[:, None] - centres, axis=2)
        np.fill_diagonal(apart, np.inf)
        touching = (2 * apart / np.maximum(diameters[:, None] + diameters, 1e-12)).min(axis=1)
        # One dense spot must not shrink every disc to a dot; there they may overlap.
        small = np.sort(diameters)[np.searchsorted(np.sort(shares).cumsum(), MAY_BE_SMALL)]
        least = min(0.6 * scale, (LEGIBLE + 0.5) / max(small, 1e-12))
        scale = min(scale, max(np.quantile(touching, 0.25), least))
    return np.maximum(diameters * scale, SMALLEST)
