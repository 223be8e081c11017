"""Room for nodes and their names. A box is its centre and its half width and height."""

import numpy as np
from numpy.typing import NDArray

GAP = 4
ROUNDS, ROUNDS_A_SEARCH = 60, 6
# Where a name may stand, by preference: below, above, beside, and at the corners.
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def _offsets(radius: float, half: NDArray) -> NDArray:
    reach = np.where(_SIDES.all(axis=1), 0.75 * radius, radius)[:, None]
    return _SIDES * (reach + half + (2, 1))


def spread(centres: NDArray, radii: NDArray, names: NDArray, size: tuple[int, int]) -> NDArray:
    """The nodes nudged apart within the window. The first keep room below them for `names`."""
    from scipy.spatial import KDTree

    count, centres = len(centres), centres.copy()
    owner = np.append(np.arange(count), np.arange(len(names)))
    halves = np.vstack([np.column_stack([radii, radii]), names]) + GAP / 2
    below = [_offsets(radius, half)[0] for radius, half in zip(radii, names, strict=False)]
    offsets = np.vstack([np.zeros((count, 2)), *below])
    low, high = halves[:count].copy(), size - halves[:count]
    np.maximum.at(low, owner, halves - offsets)
    np.minimum.at(high, owner, size - halves - offsets)
    for done in range(ROUNDS):
        boxes = (centres := centres.clip(low, high))[owner] + offsets
        if done % ROUNDS_A_SEARCH == 0:
            reach = 2 * halves.max(axis=0) + 3 * GAP
            a, b = KDTree(boxes / reach).query_pairs(1, np.inf, output_type="ndarray").T
            a, b = a[owner[a] != owner[b]], b[owner[a] != owner[b]]
        depth = halves[a] + halves[b] - np.abs(boxes[a] - boxes[b])
        if not (hit := np.flatnonzero(depth.min(axis=1) > 0.5)).size:
            break
        # Each pair parts the short way. Owners decide the side, or a node and its name would trap.
        one, other, axis = owner[a[hit]], owner[b[hit]], depth[hit].argmin(axis=1)
        way = np.where(centres[one, axis] > centres[other, axis], 1, -1)
        push = way * (0.5 * depth[hit, axis].clip(max=2 * GAP) + 0.2)
        np.add.at(centres, (one, axis), push)
        np.add.at(centres, (other, axis), -push)
    return centres.clip(low, high)


def place_names(
    centres: NDArray, radii: NDArray, ends: NDArray, names: NDArray, size: tuple[int, int]
) -> NDArray[np.float64]:
    """The centre of a name for each of the first nodes, clear of nodes and of earlier names.

    It is NaN where there is no such place.
    """
    places = np.full((len(names), 2), np.nan)
    crowding = _crowding(centres, ends)
    for node, half in enumerate(names):
        tried = centres[node] + _offsets(radii[node], half)
        free = ((tried >= half) & (tried <= size - half)).all(axis=1)
        to_discs = np.linalg.norm((np.abs(tried[:, None] - centres) - half).clip(0), axis=2) - radii
        free &= (to_discs >= 0).all(axis=1)
        free &= ~(np.abs(tried[:, None] - places) < names + half + (3, 0)).all(axis=2).any(axis=1)
        # A name that touches a second node could be taken for that one's.
        to_discs[:, node] = np.inf
        if free.any():
            merit = to_discs.min(axis=1).clip(max=GAP) - 3 * crowding[node]
            places[node] = tried[np.where(free, merit, -np.inf).argmax()]
    return places


def _crowding(centres: NDArray, ends: NDArray) -> NDArray:
    """For each node and side, about the share of its links that leave that way."""
    own, other = np.vstack([ends, ends[:, ::-1]]).T
    span = centres[other] - centres[own]
    along = span / np.hypot(*span.T).clip(1e-9)[:, None]
    crowding = np.zeros((len(centres), len(_SIDES)))
    np.add.at(crowding, own, along @ (_SIDES.T / np.hypot(*_SIDES.T)) > 0.5)
    # A name at a corner is less plainly its node's.
    return crowding / np.bincount(own)[:, None] + 0.3 * _SIDES.all(axis=1)
