"""A figure as plain traces and a layout, from which come a plotly Figure and a page's JSON."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# The typed arrays that plotly.js takes. It has none of 64-bit integers.
_TYPED = ("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8")


@dataclass(frozen=True)
class FigureDescription:
    """`frame` holds the remark and the margins that the layout was made from."""

    traces: Sequence[Any]
    layout: Mapping[str, Any]
    frame: tuple[str, Mapping[str, int]]

    def figure(self) -> "Figure":
        from plotly.graph_objects import Figure

        figure = Figure(list(self.traces), dict(self.layout))
        # Lets `plot_of` take the figure apart again.
        figure._frame = self.frame
        return figure

    def plotly_json(self) -> dict[str, Any]:
        """What `figure().to_plotly_json()` draws, without plotly's checking and copying it all."""
        return {"data": [*map(_encoded, self.traces)], "layout": _encoded(self.layout)}


def _encoded(value: Any) -> Any:
    """A copy without unset attributes, and with its arrays of numbers in base64."""
    if isinstance(value, Mapping):
        given = ((name, item) for name, item in value.items() if item is not None)
        # An axis takes its range as a list only.
        return {name: _encoded(list(item) if name == "range" else item) for name, item in given}
    if isinstance(value, np.ndarray):
        return _typed_array(value)
    if isinstance(value, list | tuple):
        nested = value and isinstance(value[0], Mapping | list)
        return [*map(_encoded, value)] if nested else [*value]
    return value


def _typed_array(array: np.ndarray) -> Any:
    if array.size and array.dtype.kind in "iu" and array.dtype.itemsize == 8:
        low, high = array.min(), array.max()
        shorter = (np.iinfo(f"{array.dtype.kind}{size}") for size in (1, 2, 4))
        fitting = (each.dtype for each in shorter if each.min <= low and high <= each.max)
        array = array.astype(next(fitting, array.dtype))
    code = f"{array.dtype.kind}{array.dtype.itemsize}"
    if code not in _TYPED or not array.size:
        return array.copy()
    typed = {"dtype": code, "bdata": base64.b64encode(array.tobytes()).decode()}
    return typed | ({"shape": ", ".join(map(str, array.shape))} if array.ndim > 1 else {})
