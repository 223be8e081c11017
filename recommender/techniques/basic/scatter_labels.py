"""The text on a scatterplot's points: the numbers of tied rows, and what hovering shows."""

from typing import Any

import numpy as np

from recommender.data.column import Kind
from recommender.plotting import words
from recommender.plotting.axes import hover_field
from recommender.plotting.lettering import escape
from recommender.techniques.common.glyphs import Placed
from recommender.techniques.view import View

MOST_COUNT_LABELS = 120


def count_labels(placed: Placed) -> list[dict[str, Any]]:
    """The number of tied rows, written on marks that have room for it."""
    counts, plane = placed.marks.counts, placed.plane
    sides = np.broadcast_to(placed.sides, len(counts))
    tied = (counts > 1) & (counts < 100) & (sides >= 11)
    if not 0 < tied.sum() <= MOST_COUNT_LABELS:
        return []
    return [
        {
            "type": "scatter",
            "mode": "text",
            "x": plane.x.plotted(plane.value_at(0, (placed.x + sides / 2)[tied])),
            "y": plane.y.plotted(plane.value_at(1, (placed.y + sides / 2)[tied])),
            "text": [str(count) for count in counts[tied]],
            "textfont": {"size": 9, "color": "white"},
            "hoverinfo": "skip",
            "showlegend": False,
        }
    ]


def hover(view: View, placed: Placed) -> tuple[np.ndarray, str]:
    """Each mark's true values and row count, and the template that shows them."""
    marks, scales = placed.marks, (placed.plane.x, placed.plane.y)
    fields: list[Any] = [marks.x, marks.y]
    lines = [hover_field(scale, f"customdata[{at}]") for at, scale in enumerate(scales)]
    for at, column in enumerate((view.x, view.y)):
        if column.kind is Kind.TIME:
            fields[at] = np.array([column.shown(value) for value in fields[at]], object)
    if marks.counts.max() > 1:
        fields.append(marks.counts)
        rows = escape(words.capitalised(words.row_noun(view.data).many))
        lines.append(f"{rows}: %{{customdata[2]:,}}")
    return np.column_stack(fields), "<br>".join(lines)
