"""Which columns of a table are the levels of a hierarchy? Judged on the table's sample alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.tree import Nodes
from recommender.semantics.lexicon import has_word, pattern

_LEVEL_NAME = re.compile(rf"(?i){pattern('tree_level')}[ _.-]?\d+")
_MOST_COMPARED = 24


@dataclass(frozen=True, eq=False)
class _Level:
    column: Column
    codes: Nodes
    count: int

    @classmethod
    def of(cls, column: Column) -> "_Level":
        return cls(column, column.sampled.codes, column.sample_distinct)


def _exclusive(upper: Nodes, lower: Nodes, repeated_only: bool = False) -> float:
    """The share of the lower values that occur under one upper value only."""
    both = (upper >= 0) & (lower >= 0)
    if not both.any():
        return 0.0
    upper, lower = upper[both], lower[both]
    one_parent = np.zeros(lower.max() + 1, dtype=np.int64)
    one_parent[lower] = upper
    mixed = np.bincount(lower, one_parent[lower] != upper) > 0
    judged = np.bincount(lower) > repeated_only
    return float(1 - mixed[judged].mean()) if judged.any() else 0.0


def _is_text(column: Column) -> bool:
    return not column.continuous and column.sample.dtype == object


def level_table(data: Dataset) -> tuple[list[Column], bool] | None:
    """The levels of a table that is little else, and whether it has enough else to be ordinary.

    Names may recur in several branches, as towns' names do, but not in all, as in a cross table.
    """
    named = [column for column in data.columns if _LEVEL_NAME.fullmatch(column.name)]
    if len(named) > 1 and all(_is_text(column) for column in named):
        return [column for column in named if column.present], len(data.columns) - len(named) > 3
    texts = [c for c in data.columns if _is_text(c) and len(c.sample_present)]
    others = len(data.columns) - len(texts)
    if not 2 <= len(texts) <= 12 or others > 3 or any(map(_is_record_key, texts)):
        return None
    levels = [_Level.of(column) for column in texts]
    for order in (levels, levels[::-1]):
        if _form_paths(order):
            timed = any(column.kind is Kind.TIME for column in data.columns)
            if len(texts) == 2 and (timed or order is not levels or others > 2):
                return None
            return [level.column for level in order], timed or others > len(texts) - 1
    return None


def _is_record_key(column: Column) -> bool:
    values = column.sample_present[:50].tolist()
    odd = sum("@" in value or "://" in value or value.count(" ") > 12 for value in values)
    return 2 * odd > len(values) or has_word(column.name, "record_key")


def _form_paths(levels: list[_Level]) -> bool:
    """Whether the columns, in this order, narrow down to about one row for each path."""
    rows = len(levels[0].codes)
    path, exclusive, groups = levels[0].codes, [], [levels[0].count]
    for level in levels[1:]:
        # Anything lies within a constant, which is no evidence of nesting.
        exclusive += [_exclusive(path, level.codes)] if groups[-1] > 1 else []
        path = np.unique((path + 1) * (level.count + 1) + level.codes + 1, return_inverse=True)[1]
        groups.append(int(path.max()) + 1)
    # Once every row stands alone, further columns describe the rows and are no levels.
    narrows = groups[0] <= max(0.3 * rows, min(0.67 * rows, 10))
    narrows &= groups[-2] < groups[-1] and groups[-2] <= 0.9 * rows
    nested = min(exclusive, default=0) >= 0.3 and np.mean(exclusive) >= 0.6
    filled = np.array([level.codes >= 0 for level in levels])
    holes = (np.diff(filled.astype(int), axis=0, prepend=0) == 1).sum(axis=0) > 1
    distinct = groups[-1] >= 0.8 * rows
    if not (narrows and nested and distinct and holes.mean() <= 0.2):
        return False
    return not any(_are_links(upper, lower) for upper, lower in pairwise(levels))


def _are_links(upper: _Level, lower: _Level) -> bool:
    """Whether both columns name the same things, many of which would have several parents."""
    pairs = zip(upper.column.sample.tolist(), lower.column.sample.tolist(), strict=True)
    # A short branch is often padded by repeating its name.
    links = [(start, end) for start, end in pairs if start and end and start != end]
    starts, ends = {start for start, _ in links}, {end for _, end in links}
    shared = len(starts & ends) >= max(2, 0.3 * min(len(starts), len(ends)))
    return shared and _exclusive(upper.codes, lower.codes) < 0.9


def nested_categories(data: Dataset) -> list[Column]:
    """The longest chain of categories in which each lies within the one before."""
    columns = [c for c in data.columns if c.kind is Kind.CATEGORY and _is_text(c)]
    levels = [_Level.of(column) for column in columns[:_MOST_COMPARED]] if len(columns) > 1 else []
    chains: list[list[_Level]] = []
    for lower in sorted(filter(_divides, levels), key=lambda level: level.count):
        above = [chain for chain in chains if _nests(chain[-1], lower)]
        chains.append([*max(above, key=len, default=[]), lower])
    best = max(chains, key=lambda chain: (len(chain), chain[-1].count), default=[])
    return [level.column for level in best] if len(best) > 1 else []


def in_nesting_order(columns: Sequence[Column]) -> list[Column] | None:
    """The columns from widest to narrowest, if each mostly lies within the one before."""
    levels = sorted(map(_Level.of, columns), key=lambda level: level.count)
    nested = all(_exclusive(upper.codes, lower.codes) >= 0.8 for upper, lower in pairwise(levels))
    return [level.column for level in levels] if nested else None


def _divides(level: _Level) -> bool:
    """Whether values repeat, yet none is so common that anything would seem to nest in it."""
    tally = np.bincount(level.codes[level.codes >= 0], minlength=1)
    filled = tally.sum()
    return bool(
        filled >= max(len(level.codes) / 2, 1.5 * level.count) and tally.max() < 0.85 * filled
    )


def _nests(upper: _Level, lower: _Level) -> bool:
    finer = lower.count >= max(4, 1.4 * upper.count)
    return finer and _exclusive(upper.codes, lower.codes, repeated_only=True) >= 0.93
