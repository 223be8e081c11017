"""A sheet or file that sums up the others, and would count everything twice."""

import re
from collections.abc import Sequence

import numpy as np

from recommender.data.arrow_values import to_floats
from recommender.data.column import Kind
from recommender.reading.grid.closing_totals import TOTAL
from recommender.reading.stacking.parts import Part
from recommender.reading.values.columns import Interpretation

# Below this many rows, a part may be as long and as large as the others together by chance.
FEWEST_REPEATED = 10


def is_called_total(part: Part) -> bool:
    return any(map(TOTAL.fullmatch, re.split(r"[\W_]+", part.sheet or part.file)))


def find_summary(parts: Sequence[Part], stack: Interpretation) -> Part | None:
    """The part that adds up the rest, if it is called a total or has as many rows as they do."""
    rows = np.array([part.raw.table.num_rows for part in parts])
    repeats = (2 * rows == rows.sum()) & (rows >= FEWEST_REPEATED)
    suspects = repeats | np.array([is_called_total(part) for part in parts])
    if len(parts) < 3 or not suspects.any():
        return None
    adds_up = []
    for rule in stack.rules:
        if rule.kind is Kind.NUMBER:
            values = np.nan_to_num(to_floats(stack.table[rule.name]))
            sums = np.add.reduceat(values, np.cumsum(rows) - rows)
            adds_up.append(np.isclose(2 * sums, sums.sum(), rtol=1e-6) & (sums != 0))
    # Prices and rates do not add up, so one column is proof enough.
    found = np.flatnonzero(suspects & np.any(adds_up, axis=0))
    return parts[found[0]] if len(found) else None
