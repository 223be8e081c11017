"""Confidence intervals of averages and rates."""

import numpy as np

from recommender.data.table import Floats

CONFIDENCE = 0.95
_UPPER = (1 + CONFIDENCE) / 2


def student_margin(rows: Floats, sums: Floats, squares: Floats) -> Floats:
    """Half the width of Student's t interval of each mean; NaN for fewer than two rows."""
    from scipy.special import stdtrit

    rows = np.where(rows > 1, rows, np.nan)
    variance = np.maximum(squares - sums**2 / rows, 0) / (rows - 1)
    return stdtrit(rows - 1, _UPPER) * np.sqrt(variance / rows)


def wilson_interval(rates: Floats, rows: Floats | float) -> tuple[Floats, Floats]:
    """Wilson's score interval of each rate; NaN where there are no rows."""
    from scipy.special import ndtri

    pull = ndtri(_UPPER) ** 2 / np.where(np.greater(rows, 0), rows, np.nan)
    middle = (rates + pull / 2) / (1 + pull)
    margin = np.sqrt(pull * rates * (1 - rates) + pull**2 / 4) / (1 + pull)
    # Rounding must not put a rate of 0 or 1 outside its own interval.
    return np.clip(middle - margin, 0, rates), np.clip(middle + margin, rates, 1)
