"""How far apart colours look, with full colour vision and with each kind of colour blindness."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

# The least difference at which a mark can be matched to its entry in a legend.
DISTINCT = 6.0

# On linear RGB: full vision, then Machado, Oliveira and Fernandes's (2009) protanopia,
# deuteranopia and tritanopia.
_VISIONS = np.array(
    [
        np.eye(3),
        [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
        [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
        [[1.2555, -0.0767, -0.1788], [-0.0784, 0.9308, 0.1476], [0.0047, 0.6914, 0.3039]],
    ]
)
# Ottosson's Oklab: linear RGB to cone responses, and their cube roots to lightness and hue.
_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]])
_OKLAB = np.array([[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])


def _linear(colour: str) -> NDArray[np.float64]:
    """The red, green and blue light of a colour such as "#0072b2"."""
    encoded = np.array([*bytes.fromhex(colour[1:])]) / 255
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def contrast_on_white(colour: str) -> float:
    """WCAG's contrast ratio, from 1 for white to 21 for black."""
    return float(1.05 / (_linear(colour) @ [0.2126, 0.7152, 0.0722] + 0.05))


@lru_cache(maxsize=1024)
def _appearance(colour: str) -> NDArray[np.float64]:
    """A colour in Oklab, with a row for each kind of vision."""
    return np.cbrt((_VISIONS @ _linear(colour)).clip(0, 1) @ _CONES.T) @ _OKLAB.T


def differences(colours: Sequence[str]) -> NDArray[np.float64]:
    """Each pair's distance in the vision that parts them least. Black to white is 100."""
    seen = np.array([_appearance(colour) for colour in colours]).reshape(-1, len(_VISIONS), 3)
    return 100 * np.linalg.norm(seen[:, None] - seen, axis=-1).min(axis=-1)


def told_apart(colours: Sequence[str]) -> NDArray[np.bool_]:
    """Which of the colours cannot be taken for another of them."""
    return (differences(colours) < DISTINCT).sum(axis=1) == 1
