"""A tile of the window for each component: rows of them, the largest first."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# A row has room for a node with its name above or below it.
LOWEST_ROW = 44
# Names run across, so a tile is best this much wider than high.
ASPECT = 1.5


def tiles(amounts: Sequence[float], size: tuple[int, int]) -> NDArray[np.float64]:
    """Left, top, width and height for each of falling `amounts`, with areas about in proportion."""
    width, height = size
    areas = np.array(amounts) * width * height / sum(amounts)

    def distortion(row: list[float]) -> float:
        return float(np.abs(np.log(np.array(row) / (sum(row) / width) ** 2 / ASPECT)).max())

    rows: list[list[float]] = []
    for area in areas.tolist():
        if rows and distortion([*rows[-1], area]) <= distortion(rows[-1]):
            rows[-1].append(area)
        else:
            rows.append([area])
    heights = np.array([max(sum(row) / width, LOWEST_ROW) for row in rows], float)
    heights *= height / heights.sum()
    found = []
    for row, top, tall in zip(rows, heights.cumsum() - heights, heights, strict=True):
        widths = np.array(row) * width / sum(row)
        found += [(x, top, w, tall) for x, w in zip(widths.cumsum() - widths, widths, strict=True)]
    return np.array(found)
