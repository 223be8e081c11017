"""Charts as PNG, SVG and PDF files."""

import os
from collections.abc import Sequence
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
SLIDE_PIXELS, MOST_SCALE = 2400, 4


def to_image(chart: Recommendation, format: str = "png") -> bytes:
    """The chart as a PNG, SVG or PDF file, drawn by a Chrome or Chromium on this machine."""
    if format not in IMAGE_FORMATS:
        raise ChartfitError(f"An image is one of {', '.join(IMAGE_FORMATS)}, not {format!r}.")
    figure = chart.figure()
    (image,) = _render([(figure, PNG_SCALE if format == "png" else 1)], format)
    if format == "svg" and is_crisp(figure):
        image = image.replace(b">", f"><style>{CRISP}</style>".encode(), 1)
    return image


def picture_scale(figure: "Figure") -> float:
    """The device pixels to a CSS pixel at which a figure stays sharp when it fills a slide."""
    return min(MOST_SCALE, SLIDE_PIXELS / max(figure.layout.width, 1.5 * figure.layout.height))


def draw_pictures(figures: Sequence["Figure"]) -> list[bytes]:
    """PNG files for a document, all from one start of the browser."""
    return (
        _render([(figure, picture_scale(figure)) for figure in figures], "png") if figures else []
    )


def _render(scaled: Sequence[tuple["Figure", float]], format: str) -> list[bytes]:
    if find_spec("kaleido") is None:
        raise ChartfitError(
            'Images need the "images" extra. In Chartfit\'s folder, run: pip install ".[images]". '
            "HTML needs nothing more."
        )
    import asyncio
    from concurrent.futures import ThreadPoolExecutor

    from kaleido import Kaleido
    from kaleido.errors import ChromeNotFoundError

    async def draw() -> list[bytes]:
        images = []
        # Left on, MathJax is fetched from the internet.
        async with Kaleido(n=1, mathjax=False, path=os.environ.get("CHARTFIT_BROWSER")) as browser:
            for figure, scale in scaled:
                size = {"width": figure.layout.width, "height": figure.layout.height}
                options: Any = {"format": format, "scale": scale, **size}
                images.append(await browser.calc_fig(figure, opts=options))
        return images

    try:
        # In a thread of its own, as a notebook's already runs an event loop.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(lambda: asyncio.run(draw())).result()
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
