"""Boxes set in centred rows, like words in a paragraph."""

import numpy as np
from numpy.typing import NDArray


def flow_layout(
    widths: NDArray, heights: NDArray, area: tuple[float, float], gap: float
) -> tuple[NDArray, NDArray] | None:
    """The left and bottom edge of each box, with y down, or None if they overflow the area.

    Boxes keep their order and stand on their row's bottom line. Spare room is shared out.
    """
    rows: list[list[int]] = []
    used = np.inf
    for box, width in enumerate(widths):
        if used + gap + width > area[0]:
            rows.append([])
            used = -gap
        rows[-1].append(box)
        used += gap + width
    tallest = np.array([heights[row].max() for row in rows])
    spare = area[1] - tallest.sum() - gap * (len(rows) - 1)
    if spare < 0 or widths.max() > area[0]:
        return None
    lines = np.cumsum(tallest + gap + spare / (len(rows) + 1)) - gap
    lefts, bottoms = np.zeros(len(widths)), np.zeros(len(widths))
    for row, line in zip(rows, lines, strict=True):
        extra = (area[0] - widths[row].sum() - gap * (len(row) - 1)) / (len(row) + 1)
        lefts[row] = np.cumsum(widths[row] + gap + extra) - widths[row] - gap
        bottoms[row] = line
    return lefts, bottoms
