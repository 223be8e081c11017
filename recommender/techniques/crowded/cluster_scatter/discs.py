"""From rows to screen cells to soft clusters to discs: the geometry that is counted and drawn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.table import Bins, Floats, Ints, Slotted
from recommender.errors import ChartfitError
from recommender.layouts.clusters import channels as perceived
from recommender.layouts.clusters.assignment import Soft
from recommender.layouts.clusters.cells import pool
from recommender.layouts.clusters.distortion import Distortion
from recommender.layouts.clusters.optimise import (
    Clustering,
    Fidelity,
    fidelity,
    merge_coincident,
    optimise,
    seed_centres,
)
from recommender.metrics.clutter import visible_discs
from recommender.plotting import theme, words
from recommender.plotting.channels import Channels
from recommender.plotting.scales import Scale
from recommender.properties import cached_property
from recommender.techniques.common.glyphs import Plane
from recommender.techniques.view import View

MOST_BETA = 1e7
# The area of a smaller disc is hard to judge; a still smaller one is enlarged so that it shows.
LEGIBLE, SMALLEST = 8, 3
MOST_INK = 0.14
SIZE_STEPS = 16
# At β = 1/D a round cluster of distortion D is about to melt into its neighbours.
_BETA_TIMES_DISTORTION = 5
_CLUSTER_ROUNDS = 7_000


@dataclass(frozen=True)
class Effort:
    """How many pooled cells are clustered, for how many rounds, and whether all rows count."""

    cells: int
    rounds: int
    all_rows: bool = True


GLANCE, DRAFT, FULL = Effort(600, 8, all_rows=False), Effort(1_500, 15), Effort(5_000, 70)


@dataclass(frozen=True)
class Cells:
    """The occupied pixels: their slots under `keys`, as perceived marks, with their row counts."""

    slots: tuple[Ints, ...]
    marks: Distortion
    counts: Floats


@dataclass(frozen=True)
class Discs:
    """The clusters on screen, the largest first. `centres` are in pixels from the lower left."""

    clustering: Clustering
    fidelity: Fidelity
    centres: Floats
    diameters: Floats
    rows: int

    @property
    def shares(self) -> Floats:
        return self.fidelity.shares

    @cached_property
    def visibility(self) -> float:
        return float(visible_discs(self.centres, self.diameters).mean())

    @property
    def legible_share(self) -> float:
        """The share of the rows whose disc is large enough to judge by its area."""
        small = self.shares[self.diameters < LEGIBLE].sum() / self.shares.sum()
        return float(1 - small)

    @property
    def readability(self) -> float:
        return min(self.visibility, self.legible_share)


def plane(view: View) -> Plane:
    """The scales, with a margin for discs at the very edge."""
    x, y = Scale.of(view.columns[0], view["log_x"]), Scale.of(view.columns[1], view["log_y"])
    return Plane(x, y, view.size, min(17, min(view.size) // 2))


def channels(view: View) -> Channels:
    return Channels.of(view.columns[2:], number_as=view["third"])


def unit(view: View) -> float:
    """The pixels in one unit of distance, so that β means the same at any size."""
    return math.sqrt(view.width * view.height)


def keys(view: View) -> list[Slotted]:
    found = [*plane(view).corner_bins(*view.names[:2]), *channels(view).keys]
    if channels(view).size:
        size = found[-1]
        assert isinstance(size, Bins)
        found[-1] = Bins(size.column, size.low, size.high, SIZE_STEPS)
    return found


def distortion(view: View, slots: Sequence[Ints]) -> Distortion:
    """The view's encodings choose the distortion: position, then hue or colour, then area."""
    encoded, weight = channels(view), view["channel_weight"] ** view["integrality"]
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
            pairs = zip(keys(view), view.columns, strict=True)
            located = np.array([key.locate(column.sample) for key, column in pairs])
            slots = tuple(located[:, located.min(axis=0) >= 0])
            counts = np.ones(len(slots[0]), np.int64)
        if not len(counts):
            names = words.listing([repr(name) for name in view.names])
            raise ChartfitError(f"No row has a value for each of {names}. Choose other columns.")
        return Cells(slots, distortion(view, slots), counts.astype(float))

    return view.data.cached(("screen cells", _space(view), all_rows), count)


def pooled(view: View, effort: Effort) -> tuple[Distortion, Floats]:
    def compute() -> tuple[Distortion, Floats]:
        found = cells(view, effort.all_rows)
        return pool(found.marks, found.counts, effort.cells)

    return view.data.cached(("pooled cells", _space(view), effort), compute)


def seeds(view: View, effort: Effort) -> Floats:
    key = ("cluster seeds", _space(view), effort, view["clusters"])
    return view.data.cached(key, lambda: seed_centres(*pooled(view, effort), view["clusters"]))


def natural_beta(view: View, effort: Effort) -> float:
    """A β at which the clusters stay apart, yet share the rows between neighbours."""
    marks, counts = pooled(view, effort)
    spread = np.average(marks.cost(seeds(view, effort)).min(axis=0), weights=counts)
    beta = _BETA_TIMES_DISTORTION / max(spread, _BETA_TIMES_DISTORTION / MOST_BETA)
    return float(f"{beta:.2g}")


def discs(view: View, effort: Effort = FULL) -> Discs:
    def compute() -> Discs:
        marks, counts = pooled(view, effort)
        soft = Soft(view["beta"] or natural_beta(view, effort))
        # With many clusters, each has few cells and settles in fewer rounds.
        rounds = min(effort.rounds, _CLUSTER_ROUNDS // view["clusters"])
        fit = optimise(marks, counts, seeds(view, effort), soft, rounds=rounds)
        fit = merge_coincident(fit, marks, 1.5 / unit(view))
        if effort is FULL:
            marks, counts = cells(view).marks, cells(view).counts
        counted = fidelity(fit, marks, counts)
        centres = fit.centres[:, :2] * unit(view) + plane(view).glyph / 2
        order = np.argsort(-counted.shares, kind="stable")
        fit = replace(fit, centres=fit.centres[order], shares=fit.shares[order])
        counted, centres = replace(counted, shares=counted.shares[order]), centres[order]
        rows = int(counts.sum()) if effort.all_rows else min(c.present for c in view.columns[:2])
        return Discs(fit, counted, centres, _diameters(view, centres, counted.shares), rows)

    key = ("discs", _space(view), effort, view["clusters"], view["beta"])
    return view.data.cached(key, compute)


def _space(view: View) -> tuple[object, ...]:
    """All that decides where the marks are and how far apart they look."""
    names = ("log_x", "log_y", "third", "channel_weight", "integrality")
    return view.names, view.size, *(view[name] for name in names)


def _diameters(view: View, centres: Floats, shares: Floats) -> Floats:
    """Area in proportion to share, at a scale where most discs just clear their neighbours."""
    diameters = np.sqrt(4 * shares / np.pi)
    scale = min(math.sqrt(MOST_INK) * unit(view), min(view.size) / 4 / diameters.max())
    if len(centres) > 1:
        apart = np.linalg.norm(centres[:, None] - centres, axis=2)
        np.fill_diagonal(apart, np.inf)
        touching = (2 * apart / np.maximum(diameters[:, None] + diameters, 1e-12)).min(axis=1)
        # One dense spot must not shrink every disc to a dot; there they may overlap.
        scale = min(scale, max(np.quantile(touching, 0.25), scale * 0.6))
    return np.maximum(diameters * scale, SMALLEST)
