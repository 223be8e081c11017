"""Many lines or shapes as one plotly trace, which is far quicker than a trace for each."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.plotting.plot import Trace


def with_gaps(rows: NDArray[Any], gap: Any = np.nan) -> NDArray[Any]:
    """The rows end to end, with a gap after each."""
    return np.column_stack([rows, np.full(len(rows), gap, rows.dtype)]).ravel()


def polylines(x: NDArray[Any], y: NDArray[Any], **style: Any) -> Trace:
    """A line through each row of `x` and `y`. It does not answer the pointer."""
    x, y = (with_gaps(side.astype(np.float32)) for side in (x, y))
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip", **style}


def polygons(x: NDArray[Any], y: NDArray[Any], fill: str, name: str, **outline: Any) -> Trace:
    """The same, filled."""
    line = {"width": 0, "simplify": False, **outline}
    return polylines(x, y, fill="toself", fillcolor=fill, line=line, name=name)


def corners(boxes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The x and y of the corners of boxes that are given as left, top, right and bottom."""
    return boxes[:, [0, 2, 2, 0]], boxes[:, [1, 1, 3, 3]]
