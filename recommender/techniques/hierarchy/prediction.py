"""Will a Gyrolayout show a whole tree? Answered from its nodes and height alone."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.errors import ChartfitError
from recommender.metrics.gyrolayout_visibility import PREDICTED_SIDE, SURE, fitted_predictor
from recommender.plotting import theme, words
from recommender.plotting.figure import figure
from recommender.plotting.plot import Legend, Plot
from recommender.spec import Size
from recommender.techniques.settings import Setting

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_COUNTS = (
    Setting("nodes", "Items", "int", "All items, groups too.", minimum=1, maximum=1e12),
    Setting("height", "Height", "int", "Steps on the longest way down.", minimum=0, maximum=1e12),
)
_PREDICTIONS = {
    "complete": "will probably be seen whole",
    "partial": "will probably lose some items at the rim",
    "uncertain": "is too near the dividing line to say whether it will be seen whole",
}


@dataclass(frozen=True)
class TreePlan:
    """`predicted` is "complete", "partial" or "uncertain". All of it is a model's guess."""

    nodes: int
    height: int
    predicted: str
    chance_complete: float

    @property
    def sentence(self) -> str:
        return (
            f"A tree of {words.count(self.nodes, 'item')} and height {self.height:,} "
            f"{_PREDICTIONS[self.predicted]} in a Gyrolayout of {PREDICTED_SIDE:,} px."
        )

    @property
    def caption(self) -> str:
        return (
            "Each small mark is a generated tree that the line was fitted to. The line is right "
            f"for {words.percent(fitted_predictor().accuracy)} of other generated trees; in the "
            "grey band it is uncertain."
        )

    def to_dict(self) -> dict[str, Any]:
        keys = ("nodes", "height", "predicted", "chance_complete", "sentence")
        return {key: getattr(self, key) for key in keys}

    def figure(self, size: Size = (440, 280)) -> "Figure":
        """This tree against the dividing line, among the trees that the line was fitted to."""
        fit, height = fitted_predictor(), max(self.height, 1)
        span = np.array([min(10, self.nodes / 2), max(3e5, self.nodes * 3)])
        tallest = max(height * 3, max(tree[1] for tree in fit.trees) * 1.5)
        band = np.append(fit.heights_at(SURE, span), fit.heights_at(1 - SURE, span[::-1]))
        line = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
        shade = {"fill": "toself", "fillcolor": theme.translucent(theme.OTHER, 0.22)}
        traces = [
            {
                **line,
                **shade,
                "x": [*span, *span[::-1]],
                "y": band,
                "line": {"width": 0},
                "showlegend": False,
            },
            {
                **line,
                "x": span,
                "y": fit.heights_at(0.5, span),
                "line": {"color": theme.INK, "width": 1.5},
                "showlegend": False,
            },
            _marks("Seen whole", [t for t in fit.trees if t[2]], theme.MAIN, "circle", 5),
            _marks("Seen in part", [t for t in fit.trees if not t[2]], theme.PALETTE[1], "x", 5),
            _marks("Your tree", [(self.nodes, height)], theme.INK, "star", 16),
        ]
        x, y = (
            _log_axis("Items in the tree", *span),
            _log_axis("Height (steps from the top)", 0.8, tallest),
        )
        return figure(Plot(traces, x, y, Legend("", [trace["name"] for trace in traces[2:]])), size)


def _marks(name: str, trees: list[Any], colour: str, symbol: str, size: int) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [tree[0] for tree in trees],
        "y": [tree[1] for tree in trees],
        "marker": {"color": colour, "symbol": symbol, "size": size},
        "hovertemplate": "%{x:,} items, height %{y:,}",
    }


def _log_axis(title: str, low: float, high: float) -> dict[str, Any]:
    return {"type": "log", "title": {"text": title}, "range": np.log10([low, high]), "dtick": 1}


def require_possible(nodes: int, height: int) -> None:
    if not min(nodes - 1, 1) <= height < nodes:
        raise ChartfitError(
            f"No tree of {words.count(nodes, 'item')} has height {height:,}. Give a height from "
            f"{min(nodes - 1, 1)} to {nodes - 1:,}."
        )


def plan_gyrolayout(nodes: Any, height: Any) -> TreePlan:
    """The prediction for a tree of so many `nodes` whose longest way down has `height` edges."""
    nodes, height = (s.parse(v, None) for s, v in zip(_COUNTS, (nodes, height), strict=True))  # type: ignore[arg-type]
    require_possible(nodes, height)
    fit = fitted_predictor()
    return TreePlan(nodes, height, fit.predict(nodes, height), fit.chance_complete(nodes, height))
