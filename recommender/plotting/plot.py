"""What a technique draws into one panel: marks, and what is needed to read them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from recommender.data.conditions import Condition
from recommender.plotting.axes import LabelAxis, ValueAxis
from recommender.spec import Size

# A mapping is an axis in plotly's own terms, and None a hidden one.
Axis = ValueAxis | LabelAxis | Mapping[str, Any] | None
Trace = dict[str, Any]


@dataclass(frozen=True)
class Legend:
    """The plain `labels` of the traces, whose names are `theme.legend_name` of them.

    `conditions` says for each label what a click on it can filter by. It stands `above` a plot
    that has no width to spare. Unless it `toggles`, a click on an entry hides nothing. One
    `of_lines` may give way to names at their ends.
    """

    title: str
    labels: Sequence[str]
    conditions: Sequence[Condition | None] = ()
    above: bool = False
    toggles: bool = True
    of_lines: bool = False


@dataclass(frozen=True)
class ColourBar:
    """The key to a heat map's shades, or to those of the trace that has `marker.showscale`."""

    title: str
    ticks: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Plot:
    """Plotly traces on two axes. All other text is plain.

    `remark` is what a reader of the figure alone must know. With `flipped`, the role x runs
    down the side. `margins` (left, right, top, bottom) replace those that the axes would get,
    and `layout` holds plotly's own options, such as images and shapes. For marks that stand at no
    label, `pick` turns the number that one carries in `customdata` into its label and filter.
    """

    traces: Sequence[Trace]
    x: Axis = None
    y: Axis = None
    legend: Legend | None = None
    colour_bar: ColourBar | None = None
    remark: str = ""
    flipped: bool = False
    margins: Mapping[str, int] = field(default_factory=dict)
    layout: Mapping[str, Any] = field(default_factory=dict)
    pick: Callable[[int], tuple[str, Condition] | None] | None = None

    @classmethod
    def along(
        cls, labels: LabelAxis, values: ValueAxis, traces: Sequence[Trace], **more: Any
    ) -> "Plot":
        """Marks that stand at labels and reach along an axis of values, upright or lying down."""
        if labels.across:
            return cls(traces, labels, values, **more)
        return cls(traces, values, labels, flipped=True, **more)

    @classmethod
    def in_pixels(
        cls, size: Size, traces: Sequence[Trace], upward: bool = False, **more: Any
    ) -> "Plot":
        """Marks on hidden axes that count pixels from the top left, or else from the bottom."""
        hidden = {"visible": False, "fixedrange": True}
        down = [0, size[1]] if upward else [size[1], 0]
        more["margins"] = {"left": 16, "bottom": 16, **more.get("margins", {})}
        return cls(traces, {**hidden, "range": [0, size[0]]}, {**hidden, "range": down}, **more)
