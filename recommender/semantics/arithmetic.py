"""Columns that are computed from others: sums, products and multiples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import Floats

MOST_COLUMNS, MOST_ROWS, FEWEST_ROWS = 40, 120, 4
# The share of rows in which an identity must hold; a few may have been corrected by hand.
HOLDS = 0.9
PROBED_ROWS = 5


@dataclass(frozen=True)
class Identity:
    """`result` is the sum of `terms`, or a fixed multiple of their product."""

    form: Literal["sum", "product"]
    result: str
    terms: tuple[str, ...]

    @property
    def names(self) -> frozenset[str]:
        return frozenset((self.result, *self.terms))


def identities(data: Dataset) -> tuple[Identity, ...]:
    """What holds, within rounding, on some rows of the sample."""

    def find() -> tuple[Identity, ...]:
        columns = [c for c in data.chartable(Kind.NUMBER) if c.name not in data.periods]
        columns = [c for c in columns if 2 * len(c.sample_present) > len(c.sample)][:MOST_COLUMNS]
        if len(columns) < 2:
            return ()
        values = np.array([column.sample for column in columns])
        values = values[:, ~np.isnan(values).any(axis=0)]
        values = values[:, :: max(values.shape[1] // MOST_ROWS, 1)]
        if values.shape[1] < FEWEST_ROWS:
            return ()
        slack = np.array([rounding(row) for row in values])
        with np.errstate(all="ignore"):
            return (*_sums(columns, values, slack), *_products(columns, values, slack))

    return data.cached("identities", find)


def rounding(values: Floats) -> float:
    """The most by which these values may have been rounded."""
    for decimals in range(7):
        if np.allclose(values, values.round(decimals), rtol=1e-13, atol=0):
            return 0.5 * 10.0**-decimals
    return 5e-8


def _is_sum(values: Floats, slack: Floats, result: int, terms: Sequence[int]) -> bool:
    parts, allowed = values[list(terms)], slack[[result, *terms]].sum()
    gap, noise = np.abs(values[result] - parts.sum(axis=0)), 1e-7 * np.abs(values[result])
    if np.count_nonzero(fits := gap <= allowed + noise) < HOLDS * len(gap) - 1:
        return False
    # Rounding must not be able to explain a term away, as it can among a few small numbers.
    if parts.std(axis=1).min() < 3 * allowed:
        fits = gap <= noise
    return bool(fits.mean() >= HOLDS and (fits & (parts != 0).all(axis=0)).any() | (len(terms) > 2))


def _sums(columns: Sequence[Column], values: Floats, slack: Floats) -> Iterator[Identity]:
    """Pairs first, then longer sums of the columns that are no sums themselves."""
    count, probe = len(columns), values[:, :PROBED_ROWS]
    gaps = np.abs(probe[:, None, None] - probe[None, :, None] - probe[None, None, :])
    near = gaps <= 3 * slack.max() + 1e-7 * np.abs(probe)[:, None, None]
    found: dict[int, list[tuple[int, ...]]] = {}
    for result, a, b in np.argwhere(near.sum(axis=-1) >= probe.shape[1] - 1).tolist():
        if a < b and result not in (a, b) and _is_sum(values, slack, result, (a, b)):
            found.setdefault(result, []).append((a, b))
    for result in np.argsort(np.abs(values).sum(axis=1), kind="stable").tolist():
        rest = [at for at in range(count) if at != result and at not in found]
        guesses = [] if result in found else [rest, *_runs(result, rest)]
        if guesses and values.shape[1] >= len(rest) + 3 > 5:
            weights = np.linalg.lstsq(values[rest].T, values[result], rcond=None)[0]
            guesses.append([at for at, w in zip(rest, weights, strict=True) if round(w) == 1])
        for terms in guesses:
            if len(terms) > 2 and _is_sum(values, slack, result, terms):
                found[result] = [tuple(terms)]
                break
    for result, ways in found.items():
        for way in ways:
            yield Identity("sum", columns[result].name, tuple(columns[at].name for at in way))


def _runs(result: int, rest: Sequence[int]) -> list[list[int]]:
    """The columns just before a total, and those just after it."""
    before, after = [at for at in rest if at < result], [at for at in rest if at > result]
    return [
        side[:length]
        for side in (before[::-1], after)
        for length in range(3, min(len(side), 12) + 1)
    ]


def _products(columns: Sequence[Column], values: Floats, slack: Floats) -> Iterator[Identity]:
    """Multiples of one column, then products of two that are no multiples of earlier ones."""
    logs, errors = np.log(np.abs(values)), slack[:, None] / np.abs(values)
    whole = (slack == 0.5)[:, None]

    def holds(result: int, *terms: int) -> bool:
        ratio = logs[result] - logs[list(terms)].sum(axis=0)
        known = np.isfinite(ratio)
        if known.sum() < max(FEWEST_ROWS + len(terms), len(ratio) / 2):
            return False
        # A whole number that is a factor was counted, not rounded.
        allowed = errors[result] + (errors * ~whole)[list(terms)].sum(axis=0)
        allowed = np.minimum(allowed[known], 0.02) + 1e-4
        varied = min(logs[term][known].std() for term in terms) > 5 * np.median(allowed)
        return (
            varied
            and (np.abs(ratio[known] - np.median(ratio[known])) <= 2 * allowed).mean() >= HOLDS
        )

    probe = logs[:, np.argsort(-np.isfinite(logs).sum(axis=0), kind="stable")[:PROBED_ROWS]]
    copies = set()
    for a, b in combinations(range(len(columns)), 2):
        if a not in copies and np.ptp(probe[a] - probe[b]) < 0.1 and holds(b, a):
            copies.add(b)
            yield Identity("product", columns[b].name, (columns[a].name,))
    spread = np.ptp(probe[:, None, None] - probe[None, :, None] - probe[None, None, :], axis=-1)
    for result, a, b in np.argwhere(spread < 0.1).tolist():
        if a < b and result not in (a, b) and not copies & {a, b} and holds(result, a, b):
            yield Identity("product", columns[result].name, (columns[a].name, columns[b].name))
