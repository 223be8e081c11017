"""How the ribbons between two axes cover and cross each other."""

import numpy as np
from numpy.typing import NDArray


def clear_widths(tops: NDArray, thickness: NDArray) -> NDArray:
    """The part of each ribbon's thickness that no other covers, at each upright cut.

    `tops[cut, ribbon]` is the ribbon's upper edge there.
    """
    count = len(thickness)
    edges = np.hstack([tops, tops + thickness])
    order = np.argsort(edges, axis=1)
    cuts = np.arange(len(edges))[:, None]
    layers = np.cumsum(np.where(order < count, 1, -1), axis=1)[:, :-1]
    # Going down a cut: the length passed so far that lies in exactly one ribbon.
    alone = np.zeros(edges.shape)
    alone[cuts, order[:, 1:]] = np.cumsum(np.diff(edges[cuts, order]) * (layers == 1), axis=1)
    return alone[:, count:] - alone[:, :count]


def rival_crossings(starts: NDArray, ends: NDArray, thickness: NDArray, asked: NDArray) -> NDArray:
    """For each ribbon in `asked`, how many that are at least half as thick cross it."""
    crossed = (starts[asked, None] - starts) * (ends[asked, None] - ends) < 0
    return np.count_nonzero(crossed & (2 * thickness >= thickness[asked, None]), axis=1)
