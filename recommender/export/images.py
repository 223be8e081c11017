"""Charts as PNG, SVG and PDF files."""

import os
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from recommender.errors import ChartfitError
from recommender.plotting.page import CRISP, is_crisp
from recommender.ranking.recommendation import Recommendation

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

IMAGE_FORMATS = ("png", "svg", "pdf")
# Two device pixels to a CSS pixel, as on most screens and enough for a slide.
PNG_SCALE = 2


def to_image(chart: Recommendation, format: str = "png") -> bytes:
    """The chart as a PNG, SVG or PDF file, drawn by a Chrome or Chromium on this machine."""
    if format not in IMAGE_FORMATS:
        raise ChartfitError(f"An image is one of {', '.join(IMAGE_FORMATS)}, not {format!r}.")
    if find_spec("kaleido") is None:
        raise ChartfitError(
            'Images need the "images" extra. In Chartfit\'s folder, run: pip install ".[images]". '
            "HTML needs nothing more."
        )
    figure = chart.figure()
    image = _render(figure, format)
    if format == "svg" and is_crisp(figure):
        image = image.replace(b">", f"><style>{CRISP}</style>".encode(), 1)
    return image


def _render(figure: "Figure", format: str) -> bytes:
    import kaleido
    from kaleido.errors import ChromeNotFoundError

    size = {"width": figure.layout.width, "height": figure.layout.height}
    options: Any = {"format": format, "scale": PNG_SCALE if format == "png" else 1, **size}
    # Left on, MathJax is fetched from the internet.
    browser = {"mathjax": False, "path": os.environ.get("CHARTFIT_BROWSER")}
    try:
        return kaleido.calc_fig_sync(figure, opts=options, kopts=browser)
    except ChromeNotFoundError:
        raise ChartfitError(
            "Images are drawn by Chrome or Chromium, and neither was found. Install one, or name "
            "it in CHARTFIT_BROWSER. HTML needs no browser."
        ) from None
    except Exception as error:
        raise ChartfitError(
            f"The browser could not draw the image ({type(error).__name__}). Check that Chrome or "
            "Chromium starts on this machine, or export HTML."
        ) from error
