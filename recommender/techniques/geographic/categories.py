"""The commonest category in each region or cell of a map."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from recommender.data.dataset import Dataset
from recommender.data.table import Floats, Ints, Levels, Slotted
from recommender.plotting.groups import Grouping


def commonest(
    data: Dataset,
    keys: Sequence[Slotted],
    place_of: Callable[[Sequence[Ints]], Ints],
    count: int,
    categories: Grouping,
) -> tuple[Floats, Floats]:
    """For each of `count` places its slot of `categories`, or NaN, and its rows.

    `place_of` gives the place of the keys' slots, or -1.
    """
    every = key = categories.key
    if isinstance(key, Levels) and key.other:
        # Many rare categories must not win together, as "Other".
        rest = (value for value in categories.column.frequencies.values if value not in key.values)
        every = replace(key, values=(*key.values, *rest))
    groups = data.group([*keys, every])
    places = place_of(groups.keys[:-1])
    table, kept = np.zeros((count, every.slots), np.int32), places >= 0
    np.add.at(table, (places[kept], groups.keys[-1][kept]), groups.counts[kept])
    rows = table.sum(axis=1).astype(float)
    return np.where(rows > 0, table.argmax(axis=1).clip(max=key.slots - 1), np.nan), rows
