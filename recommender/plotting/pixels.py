"""Where a plot's marks lie in its area, for text that must point at them or keep clear of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from recommender.data.table import Floats
from recommender.plotting.axes import LabelAxis, ValueAxis
from recommender.plotting.plot import Plot, Trace
from recommender.spec import Size


def numbers(values: Any) -> Floats:
    """A trace's coordinates, with times in milliseconds and NaN for gaps."""
    array = np.asarray(() if values is None else values)
    if array.dtype.kind == "M":
        return np.where(np.isnat(array), np.nan, array.astype("datetime64[ms]").astype(np.int64))
    return array.astype(float)


def points(trace: Trace) -> tuple[Floats, Floats]:
    """The places of a trace's marks, without its gaps."""
    x, y = numbers(trace.get("x")), numbers(trace.get("y"))
    if x.shape != y.shape:
        return np.empty(0), np.empty(0)
    known = np.isfinite(x) & np.isfinite(y)
    return x[known], y[known]


@dataclass(frozen=True)
class Frame:
    """A plot's two axes at its size. Pixels count from the top left."""

    axes: tuple[ValueAxis | LabelAxis, ValueAxis | LabelAxis]
    size: Size

    @classmethod
    def of(cls, plot: Plot, size: Size) -> "Frame | None":
        """None for a plot whose axes show no values and no labels."""
        if isinstance(plot.x, ValueAxis | LabelAxis) and isinstance(plot.y, ValueAxis | LabelAxis):
            return cls((plot.x, plot.y), size)
        return None

    def pixels(self, x: Any, y: Any) -> tuple[Floats, Floats]:
        across, up = self._share(0, x), self._share(1, y)
        down = up if isinstance(self.axes[1], LabelAxis) else 1 - up
        return across * self.size[0], down * self.size[1]

    def _share(self, side: int, values: Any) -> Floats:
        axis, values = self.axes[side], np.asarray(values, float)
        if isinstance(axis, LabelAxis):
            return (values + 0.5) / max(len(axis.labels), 1)
        ends = np.array(axis.span, float)
        with np.errstate(all="ignore"):
            values, ends = (np.log(values), np.log(ends)) if axis.scale.log else (values, ends)
            return (values - ends[0]) / (ends[1] - ends[0])

    def anchor(self, x: float, y: float) -> dict[str, Any]:
        """The place of an annotation, which on a log axis is the logarithm."""
        place: dict[str, Any] = {"xref": "x", "yref": "y"}
        for letter, axis, value in zip("xy", self.axes, (x, y), strict=True):
            place[letter] = float(value)
            if isinstance(axis, ValueAxis) and axis.scale.time:
                place[letter] = str(axis.scale.plotted(np.array([value]))[0])
            elif isinstance(axis, ValueAxis) and axis.scale.log:
                place[letter] = float(np.log10(value))
        return place
