"""The rows that a click has picked in parallel sets, followed across all axes."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from recommender.data.table import Groups
from recommender.errors import ChartfitError
from recommender.plotting import words
from recommender.semantics.associations import slot_codes
from recommender.techniques.categorical.parallel_sets.axis import Axis, axis_of
from recommender.techniques.categorical.parallel_sets.chain import Chain
from recommender.techniques.view import View

# A pick is an axis and one of its slots. A bar is one pick, and a ribbon two.
Pick = tuple[Axis, int]


def encode(wanted: Mapping[str, str]) -> str:
    return json.dumps(wanted, ensure_ascii=False)


def decode(text: str) -> dict[str, str]:
    """Column names and category labels, from column=category or a JSON object."""
    try:
        wanted = (
            json.loads(text) if text.startswith("{") else dict([text.split("=", 1)] * bool(text))
        )
    except (ValueError, RecursionError):
        wanted = None
    if wanted is None or len(wanted) > 2:
        raise ChartfitError(
            "The setting highlight must name one or two categories, "
            'as column=category or as {"column": "category"}.'
        )
    return {name: str(label) for name, label in wanted.items()}


def picks_of(view: View) -> list[Pick]:
    """Nothing is picked if a category is not on its axis, as after folding."""
    picks = []
    for name, label in decode(view["highlight"]).items():
        axis = axis_of(view.data.column(name), view["categories"])
        if label not in axis.labels:
            return []
        picks.append((axis, axis.labels.index(label)))
    return picks


def describe(picks: Sequence[Pick]) -> str:
    return " and ".join(
        f"{words.name(axis.column)} is “{words.brief(axis.labels[slot], 60)}”"
        for axis, slot in picks
    )


def _count_rows(view: View, axes: Sequence[Axis], picks: Sequence[Pick], rows: int) -> NDArray:
    """Rows by the slots of `axes`, and last by whether they are picked (0) or not (1)."""
    keys = list(dict.fromkeys(axis.key for axis in [*axes, *(axis for axis, _ in picks)]))
    if rows < view.data.rows:
        groups = Groups(tuple(slot_codes(view.data, keys, rows)), np.ones(rows, dtype=np.int64))
    else:
        groups = view.data.group(keys)
    slots = dict(zip(keys, groups.keys, strict=True))
    passed = np.zeros(len(groups.counts), dtype=int)
    for axis, slot in picks:
        passed |= slots[axis.key] != slot
    grid = np.zeros([*(axis.key.slots for axis in axes), 2], dtype=np.int64)
    np.add.at(grid, (*(slots[axis.key] for axis in axes), passed), groups.counts)
    return grid


def flows(view: View, chain: Chain, picks: Sequence[Pick]) -> list[NDArray]:
    """For each gap, rows by left category, right category, colour and pick, in drawn order."""
    found, rows = [], int(chain.tables[0].sum())
    for gap in range(len(chain.tables)):
        roles = [gap, gap + 1, *([0] if view["anchor"] else [])]
        grid = _count_rows(view, [chain.axes[at] for at in roles], picks, rows)
        grid = grid[np.ix_(*(chain.slots[at] for at in roles))]
        found.append(grid if view["anchor"] else grid[:, :, None])
    return found
