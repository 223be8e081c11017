"""Rows of numbers that are the sums of the rows next to them. Missing numbers are NaN."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from recommender.data.table import Floats
from recommender.semantics.arithmetic import rounding

# How many earlier sections a total may span, short of the whole table.
MOST_SECTIONS = 200
DEEPEST_OUTLINE = 5


@dataclass(frozen=True)
class Sum:
    """A row that adds up `parts` others in this `share` of its columns."""

    parts: int
    share: float


def _fits(sums: Floats, totals: Floats, slack: Floats | float, terms: Floats) -> np.ndarray:
    """Equal but for rounding, which never explains more than a hundredth."""
    size = np.abs(totals)
    allowed = np.minimum(slack * np.minimum(terms + 1, 3 * np.sqrt(terms)), size / 100)
    return np.asarray(np.abs(sums - totals) <= allowed + 1e-9 * size + 1e-9)


def sums_of_rows_above(values: Floats, candidates: Mapping[int, Sequence[int]]) -> dict[int, Sum]:
    """The candidate rows that add up the rows above them, not counting other such sums.

    A run begins at the top, below another candidate, below a row without numbers, or at a row
    that the candidate maps to. Allowing any beginning would let too many rows match by luck.
    """
    slack = np.array([rounding(column[~np.isnan(column)]) for column in values.T])
    empty = np.asarray(np.isnan(values).all(axis=1))
    running = np.zeros((len(values) + 1, values.shape[1]))
    counts = np.zeros(len(values) + 1)
    starts: list[int] = []
    found: dict[int, Sum] = {}
    sections: list[Floats] = []
    for at, row in enumerate(np.nan_to_num(values)):
        if at in candidates and not empty[at]:
            begins = np.array([*starts[: -MOST_SECTIONS - 1 : -1], *candidates[at], 0])
            terms = counts[at] - counts[begins]
            fits = _fits(running[at] - running[begins], row, slack, terms[:, None])
            telling = row != 0 if row.any() else ~np.isnan(values[at])
            shares = fits[:, telling].mean(axis=1) * (terms > 0)
            if shares[best := int(shares.argmax())]:
                found[at] = Sum(int(terms[best]) if row.any() else 1, float(shares[best]))
        if at not in found and at - 1 in found and _is_balance(row, sections, slack):
            found[at] = Sum(2, 1.0)
        if at in found:
            sections.append(row)
        if at in found or at in candidates or empty[at]:
            starts.append(at + 1)
        running[at + 1] = running[at] + (0 if at in found else row)
        counts[at + 1] = counts[at] + (at not in found and not empty[at])
    return found


def _is_balance(row: Floats, totals: Sequence[Floats], slack: Floats) -> bool:
    """Whether a row is an earlier total less or plus the last, as a profit is."""
    if len(totals) < 2 or np.abs(row / slack).max() < 200:
        return False
    earlier = np.array(totals[-6:-1])
    results = np.concatenate([earlier - totals[-1], earlier + totals[-1]])
    return bool(_fits(results, row, slack, np.zeros(1)).all(axis=1).any())


def outline_levels(values: Floats) -> list[int] | None:
    """Each row's level from 0, if the rows are wholly groups that each begin with their sum."""
    values = np.nan_to_num(values)
    running = values.cumsum()
    # Most tables are ruled out by their first row. Equal values would pass for groups of one.
    gaps = [
        np.abs(running[1:] - values[0] * times).min() for times in range(2, DEEPEST_OUTLINE + 1)
    ]
    depths = [at + 1 for at, gap in enumerate(gaps) if gap <= abs(values[0]) * (at + 1) / 100]
    if not depths or (values[1:] == values[:-1]).mean() > 0.7:
        return None
    slack = rounding(values[:50])

    def split(start: int, end: int, below: int) -> list[int] | None:
        if not below:
            return [0] * (end - start)
        levels: list[int] = []
        while start < end:
            # Every level below a group repeats its sum once.
            sums = running[start + below : end] - running[start]
            terms = np.arange(below, below + len(sums), dtype=float)
            fits = _fits(sums, values[start] * below, slack, terms)
            if not values[start] or not fits.any():
                return None
            gaps = np.where(fits, np.abs(sums - values[start] * below), np.inf).round(6)
            stop = start + below + int(gaps.argmin()) + 1
            while stop < end and not values[stop]:
                stop += 1
            if (inner := split(start + 1, stop, below - 1)) is None:
                return None
            levels += [0, *(level + 1 for level in inner)]
            start = stop
        return levels

    return next(filter(None, (split(0, len(values), below) for below in depths)), None)


def luck_of_outline(values: Floats, levels: Sequence[int]) -> float:
    """Roughly how likely it is that such groups add up by chance. Round numbers often do."""
    values = np.nan_to_num(values)
    unit = 2 * rounding(values)
    step = unit * np.gcd.reduce(np.round(values / unit).clip(-1e15, 1e15).astype(np.int64))
    parts = np.abs(values[np.array(levels) == max(levels)])
    groups = sum(level < max(levels) for level in levels)
    # A group of one is no evidence: neighbours are often equal.
    telling = min(groups, len(parts) - levels.count(max(levels) - 1))
    return float(min(step / max(np.median(parts), step), 1) ** telling)
