"""How much lines and discs of different sizes cover one another, counted on pixels."""

import numpy as np

# Pixel columns looked at between two axes. More change the result by less than 0.01.
PROBES = 24


def line_clutter(heights: np.ndarray, width: int, height: int) -> float:
    """Of the pixels that parallel-coordinate lines ink, the share inked by more than one.

    `heights` has one row a line and one column an axis, from 0 to 1. Lines are one pixel thick.
    Segments that join the same two pixels count once, as equal rows do in a scatterplot.
    """
    pixels = np.round(heights * (height - 1)).astype(np.int64)
    gap = width / (heights.shape[1] - 1)
    inked = shared = 0
    for left, right in zip(pixels.T[:-1], pixels.T[1:], strict=True):
        cover = _cover(*np.divmod(np.unique(left * height + right), height), gap, height)
        inked += int(np.count_nonzero(cover))
        shared += int(np.count_nonzero(cover > 1))
    return shared / max(inked, 1)


def _cover(left: np.ndarray, right: np.ndarray, gap: float, height: int) -> np.ndarray:
    """How many segments pass through each pixel of the probed columns."""
    along = ((np.arange(PROBES) + 0.5) / PROBES)[:, None]
    middle = left + along * (right - left) + 0.5
    reach = np.hypot(1, (right - left) / gap) / 2
    offsets = np.arange(PROBES)[:, None] * (height + 1)
    enter, leave = (
        np.bincount(
            (np.clip(np.floor(end + 0.5), 0, height).astype(np.int64) + offsets).ravel(),
            minlength=PROBES * (height + 1),
        )
        for end in (middle - reach, middle + reach)
    )
    return np.cumsum(enter - leave)


def uncovered_discs(centres: np.ndarray, diameters: np.ndarray) -> np.ndarray:
    """For each disc, the share of its pixels that no other covers."""
    radii = diameters / 2
    corners = np.floor(centres - radii[:, None]).astype(int)
    origin, sides = corners.min(axis=0), np.ceil(diameters).astype(int) + 2
    cover = np.zeros((corners - origin + sides[:, None]).max(axis=0), dtype=np.int16)
    stamps = []
    for corner, side, centre, radius in zip(corners, sides, centres, radii, strict=True):
        across, up = (corner - centre)[:, None] + np.arange(side) + 0.5
        mask = across[:, None] ** 2 + up**2 <= radius**2
        x, y = corner - origin
        window = cover[x : x + side, y : y + side]
        window += mask
        stamps.append((window, mask))
    return np.array([(window[mask] == 1).mean() for window, mask in stamps])


def visible_discs(centres: np.ndarray, diameters: np.ndarray) -> np.ndarray:
    """Which discs own a pixel that no other covers."""
    return uncovered_discs(centres, diameters) > 0
