"""How strongly two columns depend on each other, in any shape, and whether chance explains it.

Values are replaced by ranks, so skew and outliers do not matter. Each column is then described by
a few waves over its ranks (or by its categories), and the correlations between the waves of two
columns are tested in blocks: one wave against one is a rise or fall, many against one a curve,
many against the second a change of spread, and many against many a ring or clusters.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import NormalDist
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from recommender.data.samples import codes_of
from recommender.data.table import Floats, Ints
from recommender.properties import cached_property

Shape = Literal["none", "rises", "falls", "curve", "spread", "pattern"]

RANK_SLOTS = 64
WAVES = 16
MOST_CATEGORIES = 40
FEWEST_ROWS = 5
# The chance that a table of pure noise gets any claim, and about how many tests a pair undergoes.
FALSE_ALARMS = 0.003
TESTS = 12
# The one plainest test of a pair gets a larger part of that chance than the many others.
HEAD_START = 0.45
# A wave this tall rests on a few rows, and products of two such waves are far from normal.
SPIKE = 3.5
# What a shape's strength counts for: the simpler account wins unless the other is clearly better.
PLAINNESS = {"rises": 1.0, "falls": 1.0, "curve": 0.7, "spread": 0.5, "pattern": 0.42}


@lru_cache(maxsize=4)
def _shuffled(rows: int) -> Ints:
    return np.random.default_rng(0).permutation(rows)


@dataclass(frozen=True)
class Coded:
    """A column's sample as codes: one for each different value, rising if `ordered`; -1 missing."""

    codes: Ints
    ordered: bool

    @classmethod
    def of(cls, values: NDArray[Any], ordered: bool) -> "Coded":
        return cls(codes_of(values), ordered)

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.codes + 1)[1:]

    @cached_property
    def ranks(self) -> Floats:
        """Each row's mid-rank from 0 to 1; NaN if missing."""
        middles = (np.cumsum(self.counts) - self.counts / 2) / max(self.counts.sum(), 1)
        return np.append(middles, np.nan)[self.codes]

    @cached_property
    def slots(self) -> Ints:
        """Coarser codes: rank bins, or the commonest categories first with the rare ones pooled."""
        if self.ordered:
            if len(self.counts) <= RANK_SLOTS:
                return self.codes
            return self._rank_bins(RANK_SLOTS)
        order = np.argsort(-self.counts, kind="stable")
        common = int(np.count_nonzero(self.counts >= (2 if len(self.codes) < 60 else 5)))
        place = np.append(np.minimum(np.argsort(order), min(common, MOST_CATEGORIES)), -1)
        return place[self.codes]

    @cached_property
    def order(self) -> Ints:
        """The rows that have a value, by value.

        Ties are shuffled, or the order of the file would pass for a link.
        """
        shuffled = _shuffled(len(self.codes))
        # A stable sort of narrow integers takes linear time.
        codes = self.codes[shuffled].astype(np.min_scalar_type(-len(self.counts) - 1))
        return shuffled[np.argsort(codes, kind="stable")][len(codes) - self.counts.sum() :]

    def coarse(self, count: int) -> Ints:
        """At most `count` codes."""
        if not self.ordered or len(self.counts) <= count:
            return np.minimum(self.slots, count - 1)
        return self._rank_bins(count)

    def _rank_bins(self, count: int) -> Ints:
        return np.fmax(self.ranks * count, -1).astype(np.int64)


@dataclass(frozen=True)
class Dependence:
    """`strength` is on the scale of a correlation, less what chance gives. `z` is the evidence.

    With `reverse`, the first column follows from the second rather than the second from the first.
    """

    strength: float = 0.0
    z: float = 0.0
    shape: Shape = "none"
    reverse: bool = False


def required_z(comparisons: int) -> float:
    """The evidence that the best of so many pairs needs before it is more than luck."""
    return -NormalDist().inv_cdf(FALSE_ALARMS / (TESTS * max(comparisons, 1)))


def z_of_chi_squared(statistic: Any, freedom: Any) -> Any:
    """Wilson and Hilferty's normal score of a chi-squared value."""
    ninth = 2 / (9 * freedom)
    return ((statistic / freedom) ** (1 / 3) - 1 + ninth) / ninth**0.5


def basis(shares: Floats, ordered: bool, most: int) -> Floats:
    """Up to `most` functions of the slots, with mean 0 and orthonormal under `shares` (all > 0)."""
    return _basis(shares.tobytes(), ordered, most)


# A column without gaps has the same shares in each of its pairs.
@lru_cache(maxsize=256)
def _basis(packed: bytes, ordered: bool, most: int) -> Floats:
    shares = np.frombuffer(packed)
    if ordered:
        middles = np.cumsum(shares) - shares / 2
        raw = np.cos(np.pi * np.outer(middles, np.arange(min(most + 1, len(shares)))))
    else:
        raw = np.eye(len(shares), min(most + 1, len(shares)), 1)
        raw[:, 0] = 1
    root = np.sqrt(shares)[:, None]
    q, r = np.linalg.qr(raw * root)
    return (q * np.where(r.diagonal() < 0, -1, 1) / root)[:, 1:]


def _table(x: Ints, y: Ints, weights: Floats | None = None) -> Floats:
    """Joint counts of the rows that have both, without empty lines."""
    across, down = x.max() + 2, y.max() + 2
    table = np.bincount((x + 1) * down + y + 1, weights, across * down).reshape(across, down)
    table = table[1:, 1:]
    return table[table.any(axis=1)][:, table.any(axis=0)].astype(float)


def _poisson_deviance() -> tuple[Floats, Floats]:
    means, seen = np.geomspace(1e-4, 60, 80)[:, None], np.arange(1, 200)
    chances = np.exp(seen * np.log(means) - means - np.cumsum(np.log(seen)))
    return np.log(means[:, 0]), (chances * 2 * seen * np.log(seen / means)).sum(axis=1)


_LOG_MEANS, _DEVIANCES = _poisson_deviance()


def association(x: Ints, y: Ints, weights: Floats | None = None) -> Dependence:
    """The G test of two sets of codes, against what G comes to by chance in so thin a table.

    The strength is the root of the share of the lesser entropy that the two have in common.
    """
    table = _table(x, y, weights)
    if min(table.shape) < 2:
        return Dependence()
    rows, across, down = table.sum(), table.sum(axis=1), table.sum(axis=0)
    expected, seen = np.outer(across, down) / rows, table > 0
    g = max(0.0, 2 * float((table[seen] * np.log(table[seen] / expected[seen])).sum()))
    parts = ((expected, 1), (across, -1), (down, -1), (rows, 1))
    chance = sum(s * np.interp(np.log(m), _LOG_MEANS, _DEVIANCES).sum() for m, s in parts)
    chance = max(chance, 1.0)
    most = min(-2 * float(side @ np.log(side / rows)) for side in (across, down))
    # Foretelling a column that hardly varies is no feat, so its entropy counts as half a nat.
    most = max(most, rows)
    share = min(1.0, max(0.0, g - chance) / max(most - chance, 1e-9))
    return Dependence(math.sqrt(share), float(z_of_chi_squared(g, chance)), "pattern")


def _explained(links: Floats, rows: float, shape: Shape, reverse: bool) -> Dependence:
    """How much of one wave is explained by several of the other column's, by Bartlett's test."""
    waves, share = len(links), min(float(links @ links), 1 - 1e-9)
    z = z_of_chi_squared(-(rows - (waves + 4) / 2) * math.log1p(-share), waves)
    adjusted = 1 - (1 - share) * (rows - 1) / max(rows - 1 - waves, 1)
    return Dependence(math.sqrt(max(adjusted, 0)), float(z), shape, reverse)


def _favoured(test: Dependence) -> Dependence:
    return Dependence(test.strength, test.z + HEAD_START, test.shape, test.reverse)


def _blocks(links: Floats, rows: float, x: Coded, y: Coded) -> Iterator[Dependence]:
    if x.ordered and y.ordered:
        yield _favoured(
            _explained(links[:1, 0], rows, "rises" if links[0, 0] > 0 else "falls", False)
        )
    for cause, effect, block, reverse in ((x, y, links, False), (y, x, links.T, True)):
        if not effect.ordered:
            continue
        sizes = {min(n, len(block)) for n in (2, 5, WAVES)} if cause.ordered else {len(block)}
        for waves in sizes:
            test = _explained(block[:waves, 0], rows, "curve", reverse)
            yield test if cause.ordered else _favoured(test)
        if block.shape[1] > 1:
            yield _explained(block[: 1 if cause.ordered else None, 1], rows, "spread", reverse)
    for waves in (2, 4, 8):
        block = links[: waves if x.ordered else None, : waves if y.ordered else None]
        if block.size > 1 and rows >= 3 * block.size:
            statistic = (rows - 1) * float((block**2).sum())
            excess = max(0.0, (statistic - block.size) / rows)
            z = z_of_chi_squared(statistic, block.size)
            # The strongest single correlation between mixtures of the waves caps the strength.
            share = min(excess, np.linalg.eigvalsh(block.T @ block)[-1]) if z > 2 else excess
            yield Dependence(math.sqrt(share), float(z), "pattern")


def _neighbours(x: Coded, y: Coded, reverse: bool) -> Dependence:
    """Whether rows that are next to each other in x are alike in y.

    This sees curves too wavy for the waves, and categories too many to test one by one.
    """
    order, scores = x.order, y.ranks.take(x.order)
    if (gaps := np.isnan(scores)).any():
        order, scores = order[~gaps], scores[~gaps]
    scores -= scores.mean()
    products = scores[1:] * scores[:-1]
    if not x.ordered:
        products = products[np.diff(x.codes.take(order)) == 0]
    variance = float(scores @ scores) / len(scores)
    if len(products) < 20 or np.abs(scores).max() ** 2 >= SPIKE**2 * variance:
        return Dependence()
    share = min(1.0, max(0.0, float(products.mean()) / variance))
    return Dependence(math.sqrt(share), share * math.sqrt(len(products)), "curve", reverse)


def _tamed(waves: Floats, column: Coded) -> Floats:
    """The first two waves, and the later ones up to the first spike, as a long tail makes them."""
    spikes = np.flatnonzero(np.abs(waves).max(axis=0) > SPIKE)
    return waves[:, : max(2, spikes[0])] if column.ordered and len(spikes) else waves


def _tests(x: Coded, y: Coded) -> Iterator[Dependence]:
    table = _table(x.slots, y.slots)
    if (rows := table.sum()) < FEWEST_ROWS or not table.size:
        return
    if min(table.shape) >= 2:
        most = int(max(1, min(WAVES, rows // 8)))
        across, down = (
            basis(table.sum(axis=1 - at) / rows, c.ordered, most if c.ordered else MOST_CATEGORIES)
            for at, c in enumerate((x, y))
        )
        if min(np.abs(across).max(), np.abs(down).max()) > SPIKE:
            across, down = _tamed(across, x), _tamed(down, y)
        waves = (across[:, :2] if x.ordered else across, down[:, :2] if y.ordered else down)
        spiky = all(np.abs(own).max() > SPIKE for own in waves)
        if spiky or not (x.ordered or y.ordered):
            first, second = (c.coarse(8) if c.ordered else c.slots for c in (x, y))
            yield _favoured(association(first, second))
        else:
            yield from _blocks(across.T @ table @ down / rows, rows, x, y)
    for cause, effect, reverse in ((x, y, False), (y, x, True)):
        if effect.ordered and len(cause.counts) > WAVES:
            yield _neighbours(cause, effect, reverse)


def _merit(test: Dependence) -> float:
    # A faint curve read backwards is a fan seen from the side.
    sideways = test.shape == "curve" and test.reverse and test.strength < 0.6
    return test.strength * PLAINNESS["pattern" if sideways else test.shape]


def dependence(x: Coded, y: Coded, least_z: float) -> Dependence:
    """The plainest strong account of how x and y go together.

    Its shape is "none" if no test reaches `least_z`.
    """
    tests = list(_tests(x, y))
    surest = max(tests, key=lambda test: test.z, default=Dependence())
    if surest.z < least_z:
        return Dependence(surest.strength, surest.z)
    # Once a link is certain, lesser evidence may choose between its descriptions.
    sure = [test for test in tests if test.z >= min(least_z, 3)]
    spreads = sorted(test.strength for test in sure if test.shape == "spread")
    if len(spreads) == 2 and spreads[0] > 0.75 * spreads[1]:
        # Each column's spread changes with the other, as in a ring or a cross.
        sure = [replace(t, shape="pattern") if t.shape == "spread" else t for t in sure]
    best = max(sure, key=_merit)
    return Dependence(best.strength, surest.z, best.shape, best.reverse)
