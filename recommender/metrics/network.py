"""What limits a drawing of nodes and links: discs that touch, and lines that cross."""

import numpy as np
from numpy.typing import NDArray


def clear_discs(centres: NDArray, radii: NDArray) -> NDArray[np.bool_]:
    """Which discs overlap no other."""
    gaps = np.hypot(*(axis[:, None] - axis for axis in centres.T)) - radii - radii[:, None]
    np.fill_diagonal(gaps, 0)
    return (gaps >= 0).all(axis=1)


def link_crossings(tails: NDArray, heads: NDArray, ends: NDArray) -> NDArray[np.int64]:
    """How many other segments cross each. Links that meet at a node, by `ends`, do not count."""
    (x, y), (dx, dy) = tails.T[:, :, None], (heads - tails).T[:, :, None]

    def side(points: NDArray) -> NDArray:
        return dx * (points[:, 1] - y) - dy * (points[:, 0] - x)

    # Rounding must not make the links of a straight chain cross each other.
    straddles = side(tails) * side(heads) < -1e-9
    crossing = straddles & straddles.T
    for own in ends.T:
        for other in ends.T:
            crossing &= own[:, None] != other
    return crossing.sum(axis=1)
