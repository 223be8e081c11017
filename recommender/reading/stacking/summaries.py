"""A sheet or file that sums up or repeats others, and would count everything twice."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from recommender.data.arrow_values import to_floats
from recommender.data.column import Kind
from recommender.formatting import quoted
from recommender.reading.grid.closing_totals import TOTAL
from recommender.reading.stacking.parts import Part
from recommender.reading.values.columns import Interpretation

# Below this many rows, a part may be as long and as large as the others together by chance.
FEWEST_REPEATED = 10


def is_called_total(part: Part) -> bool:
    return any(map(TOTAL.fullmatch, re.split(r"[\W_]+", part.sheet or part.file)))


def find_summary(parts: Sequence[Part], stack: Interpretation) -> Part | None:
    """The part that adds up the rest, if it is called a total or has as many rows as they do."""
    rows, shares = _rows(parts), _shares_added_up(parts, stack)
    # Prices and rates do not add up to a total, but they do where the rows are repeated.
    totals = np.array([is_called_total(part) for part in parts]) & (shares > 0)
    repeats = (2 * rows == rows.sum()) & (rows >= FEWEST_REPEATED) & (shares > 0.5)
    found = np.flatnonzero(totals | repeats)
    return parts[found[0]] if len(found) else None


def doubts(parts: Sequence[Part], stack: Interpretation) -> Iterator[str]:
    """A warning for each part that was kept, but may count twice."""
    shares = _shares_added_up(parts, stack)
    for at, part in enumerate(parts):
        label = quoted(part.label)
        if twin := next((p for p in parts[:at] if p.raw.table.equals(part.raw.table)), None):
            yield (
                f"{label} has the same rows as {quoted(twin.label)}. If it is a copy, leave it "
                "out with a filter."
            )
        elif shares[at] or is_called_total(part):
            yield f"If {label} sums up the others, leave it out with a filter."


def _rows(parts: Sequence[Part]) -> np.ndarray:
    return np.array([part.raw.table.num_rows for part in parts])


def _shares_added_up(parts: Sequence[Part], stack: Interpretation) -> np.ndarray:
    """For each part, the share of the columns in which its sum is that of all other parts."""
    rows, adds_up = _rows(parts), []
    for rule in stack.rules if len(parts) > 2 else ():
        if rule.kind is Kind.NUMBER:
            values = np.nan_to_num(to_floats(stack.table[rule.name]))
            # The sum of a constant, such as a quantity of 1, only counts the rows.
            if values.min() < values.max():
                sums = np.add.reduceat(values, np.cumsum(rows) - rows)
                adds_up.append(np.isclose(2 * sums, sums.sum(), rtol=1e-6) & (sums != 0))
    return np.mean(adds_up, axis=0) if adds_up else np.zeros(len(parts))
