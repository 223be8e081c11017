"""Plain text at places in a plot, for charts that are mostly words and numbers."""

from collections.abc import Sequence

from recommender.plotting import theme
from recommender.plotting.lettering import FONT_SIZE, escape
from recommender.plotting.plot import Trace

# Plotly names the side of the point on which the text lies.
_POSITIONS = {"left": "middle right", "right": "middle left", "centre": "middle center"}


def text_marks(
    placed: Sequence[tuple[float, float, str]],
    align: str = "left",
    size: float = FONT_SIZE,
    colour: str = theme.INK,
    bold: bool = False,
) -> Trace:
    """Single lines of text, each at its x and y. They are escaped here."""
    return {
        "type": "scatter",
        "mode": "text",
        "x": [x for x, _, _ in placed],
        "y": [y for _, y, _ in placed],
        "text": [escape(text) for _, _, text in placed],
        "textposition": _POSITIONS[align],
        "textfont": {"size": size, "color": colour, "weight": 600 if bold else 400},
        "cliponaxis": False,
        "showlegend": False,
        "hoverinfo": "skip",
    }
