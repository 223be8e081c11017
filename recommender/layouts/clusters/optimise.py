"""The optimiser: assign, re-weigh, move the centroids, and repeat.

Hard assignment makes it Lloyd's algorithm (k-means, k-medians or k-modes, as the distortion
has it); soft assignment makes it Blahut–Arimoto with moving centroids.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from recommender.layouts.clusters.assignment import BLOCK, Assignment, Soft, log_shares
from recommender.layouts.clusters.distortion import Distortion
from recommender.layouts.clusters.quadratic import QuadraticMarks, Round, is_quadratic

Step = tuple[float, np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Clustering:
    """Centroids with their shares p(c), and the objective after each round."""

    centres: np.ndarray
    shares: np.ndarray
    assignment: Assignment
    objective: tuple[float, ...] = ()

    def membership(self, distortion: Distortion) -> np.ndarray:
        """p(c|x) for the distortion's marks, one row a cluster."""
        return self.assignment.assign(distortion.cost(self.centres), self.shares)[0]


@dataclass(frozen=True)
class Fidelity:
    """A point in the rate-distortion plane, and the shares p(c) that come with it."""

    rate_bits: float
    distortion: float
    shares: np.ndarray


@dataclass(frozen=True)
class Seeds:
    """Centres in the order of their choice, and the mean cost to the nearest after each.

    The first few are what a smaller count would have given.
    """

    centres: np.ndarray
    costs: np.ndarray

    def first(self, count: int) -> "Seeds":
        return Seeds(self.centres[:count], self.costs[:count])


def choose_seeds(distortion: Distortion, weights: np.ndarray, count: int, seed: int = 0) -> Seeds:
    """Greedy k-means++ (Arthur and Vassilvitskii 2007). Fewer come back if the marks run out."""
    random, marks = np.random.default_rng(seed), distortion.marks()
    chosen: list[int] = []
    left: list[float] = []
    least, odds = np.full(len(distortion), np.inf), weights
    while len(chosen) < count and (running := odds.cumsum())[-1]:
        draws = random.random(4 if chosen else 1) * running[-1]
        trials = running.searchsorted(draws, side="right")
        costs = distortion.cost(marks[trials])
        totals = np.minimum(costs, least, out=costs) @ weights
        best = totals.argmin()
        chosen.append(trials[best])
        left.append(totals[best])
        least = costs[best]
        odds = weights * least
    return Seeds(marks[chosen], np.array(left) / weights.sum())


def seed_centres(
    distortion: Distortion, weights: np.ndarray, count: int, seed: int = 0
) -> np.ndarray:
    return choose_seeds(distortion, weights, count, seed).centres


def optimise(
    distortion: Distortion,
    weights: np.ndarray,
    start: np.ndarray,
    assignment: Assignment,
    *,
    rounds: int = 100,
    tolerance: float = 1e-5,
    move: bool = True,
) -> Clustering:
    """Lower the assignment's objective from the centres `start`; it never rises on the way.

    With `move` off the centres are a fixed alphabet, as in the original Blahut–Arimoto.
    """
    source = weights / weights.sum()
    centres, shares = start, np.full(len(start), 1 / len(start))
    step = _stepper(distortion, source, len(start), assignment, move)
    history: list[float] = []
    for _ in range(rounds):
        objective, shares, centres = step(centres, shares)
        history.append(objective)
        if len(history) > 1 and history[-2] - objective <= tolerance * abs(objective):
            break
    return Clustering(centres, shares, assignment, tuple(history))


def _stepper(
    distortion: Distortion, source: np.ndarray, clusters: int, assignment: Assignment, move: bool
) -> Callable[[np.ndarray, np.ndarray], Step]:
    """One round: from centres and shares to their objective, and the next shares and centres."""
    if isinstance(assignment, Soft) and is_quadratic(distortion):
        marks, beta = QuadraticMarks(distortion, source, clusters), assignment.beta

        def by_products(centres: np.ndarray, shares: np.ndarray) -> Step:
            done = marks.round(centres, shares, beta)
            return done.objective, done.shares, done.centres if move else centres

        return by_products
    blocks, mass = list(_blocks(distortion, clusters)), np.empty((clusters, len(source)))

    def by_memberships(centres: np.ndarray, shares: np.ndarray) -> Step:
        objective = 0.0
        for rows, block in blocks:
            membership, parts = assignment.assign(block.cost(centres), shares)
            np.multiply(membership, source[rows], out=mass[:, rows])
            objective += float(parts @ source[rows])
        return objective, mass.sum(axis=1), distortion.centroids(mass, centres) if move else centres

    return by_memberships


def _counted(clustering: Clustering, distortion: Distortion, source: np.ndarray) -> Round:
    """A round in which the centres stay."""
    centres, prior, assignment = clustering.centres, clustering.shares, clustering.assignment
    if isinstance(assignment, Soft) and is_quadratic(distortion):
        marks = QuadraticMarks(distortion, source, len(centres))
        return replace(marks.round(centres, prior, assignment.beta), centres=centres)
    shares, mean_cost, objective = np.zeros(len(centres)), 0.0, 0.0
    for rows, block in _blocks(distortion, len(shares)):
        cost = block.cost(centres)
        membership, parts = assignment.assign(cost, prior)
        shares += membership @ source[rows]
        mean_cost += float(np.einsum("cx,cx->x", membership, cost) @ source[rows])
        objective += float(parts @ source[rows])
    return Round(objective, mean_cost, shares, centres)


def fidelity(clustering: Clustering, distortion: Distortion, weights: np.ndarray) -> Fidelity:
    """Count I(X;C) and ⟨d⟩ on any marks, in bounded memory."""
    done = _counted(clustering, distortion, weights / weights.sum())
    shares, mean_cost, objective = done.shares, done.mean_cost, done.objective
    used = shares > 0
    rate = -float(shares[used] @ np.log(shares[used]))
    if isinstance(clustering.assignment, Soft):
        # The objective measures p(c|x) against the prior shares; I(X;C) uses the resulting ones.
        prior = log_shares(clustering.shares[used])
        rate += objective - clustering.assignment.beta * mean_cost + shares[used] @ prior
    return Fidelity(max(float(rate / np.log(2)), 0.0), mean_cost, shares)


def membership_of(clustering: Clustering, distortion: Distortion, cluster: int) -> np.ndarray:
    """p(c|x) for one cluster and any number of marks."""
    blocks = _blocks(distortion, len(clustering.centres))
    return np.concatenate([clustering.membership(block)[cluster].copy() for _, block in blocks])


def likeliest(clustering: Clustering, distortion: Distortion) -> np.ndarray:
    """The cluster that each mark belongs to most."""
    found = [
        clustering.membership(b).argmax(axis=0)
        for _, b in _blocks(distortion, len(clustering.centres))
    ]
    return np.concatenate([np.zeros(0, np.intp), *found])


def nearest(distortion: Distortion, centres: np.ndarray) -> np.ndarray:
    """The centre of least cost for each mark; the first of equals."""
    found, least = np.zeros(len(distortion), np.intp), np.full(len(distortion), np.inf)
    for rows, block in _blocks(distortion, 4):
        for at in range(len(centres)):
            (cost,) = block.cost(centres[at : at + 1])
            np.putmask(found[rows], cost < least[rows], at)
            np.minimum(cost, least[rows], out=least[rows])
    return found


def belongs_most(clustering: Clustering, distortion: Distortion, cluster: int) -> np.ndarray:
    """Which marks belong most to one cluster. Its nearest rivals rule out most of them cheaply."""
    centres = clustering.centres
    rivals = np.argsort(distortion.of(centres).cost(centres[[cluster]])[0], kind="stable")[:9]
    near = replace(clustering, centres=centres[rivals], shares=clustering.shares[rivals])
    found = rivals[likeliest(near, distortion)] == cluster
    found[found] = likeliest(clustering, distortion.of(distortion.marks(found))) == cluster
    return found


def rate_distortion_curve(
    distortion: Distortion, weights: np.ndarray, start: np.ndarray, betas: np.ndarray
) -> list[Fidelity]:
    """The rate and distortion reached from the same centres at each β."""
    fits = (optimise(distortion, weights, start, Soft(beta), rounds=25) for beta in betas)
    return [fidelity(fit, distortion, weights) for fit in fits]


def merge_coincident(clustering: Clustering, distortion: Distortion, within: float) -> Clustering:
    """Join centroids that cannot be told apart, as happens when β is small."""
    close = distortion.of(clustering.centres).distance(clustering.centres) <= within
    owner = np.full(len(close), -1)
    for index in np.argsort(-clustering.shares, kind="stable"):
        if owner[index] < 0:
            owner[close[index] & (owner < 0)] = index
    shares = np.bincount(owner, clustering.shares, len(owner))
    kept = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 1e-12)]
    return Clustering(
        clustering.centres[kept], shares[kept], clustering.assignment, clustering.objective
    )


def _blocks(distortion: Distortion, clusters: int) -> Iterator[tuple[slice, Distortion]]:
    step = max(BLOCK // clusters, 256)
    for first in range(0, len(distortion), step):
        rows = slice(first, first + step)
        yield rows, distortion.of(distortion.marks(rows))
