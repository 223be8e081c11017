"""Charts as files: a page that needs no network, an image, or code that makes the chart again."""

import html
import os
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from recommender.errors import ChartfitError
from recommender.plotting.theme import FAINT, INK, PLOT_CONFIG

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from recommender.ranking.recommendation import Recommendation

IMAGE_FORMATS = ("png", "svg", "pdf")
# Two device pixels to a CSS pixel, as on most screens and enough for a slide.
PNG_SCALE = 2
# Browsers take the oldest WebGL figure's context away when a ninth is drawn.
WEBGL_FIGURES = 8
WEBGL_TRACES = {"scattergl", "parcoords", "splom", "scatterpolargl"}
TALLEST_NOTEBOOK_FRAME = 1_000

_CRISP = ".point{shape-rendering:crispEdges}"
_STYLE = (
    f"body{{margin:16px;font:15px/1.45 system-ui,sans-serif;color:{INK};background:#fff}}"
    "h1{font-size:22px}h2{font-size:16px;margin:0 0 4px}section{margin-bottom:28px;overflow-x:auto}"
    f"p{{margin:4px 0;max-width:52em}}.aside{{color:{FAINT}}}.crisp {_CRISP}"
    "@media print{section{break-inside:avoid;overflow:visible}}"
)
# The page may run its own scripts and nothing else, so it cannot call out.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:"
)


def _is_crisp(figure: "Figure") -> bool:
    return isinstance(figure.layout.meta, dict) and bool(figure.layout.meta.get("crisp"))


def _is_estimate(chart: "Recommendation") -> bool:
    return "readability" in chart.estimated


def _figures(charts: Iterable["Recommendation"], quick: bool = False) -> list["Figure"]:
    """Each chart's figure. With `quick`, layouts that ranking left unrun stay unrun."""
    figures, contexts = [], 0
    for chart in charts:
        figure = chart.thumbnail() if quick and _is_estimate(chart) else chart.figure()
        uses_webgl = any(trace.type in WEBGL_TRACES for trace in figure.data)
        contexts += uses_webgl
        figures.append(chart.thumbnail() if uses_webgl and contexts > WEBGL_FIGURES else figure)
    return figures


def _section(chart: "Recommendation", figure: "Figure", number: int, heading: str) -> str:
    plot = figure.to_html(
        full_html=False, include_plotlyjs=False, config=PLOT_CONFIG, div_id=f"chart-{number}"
    )
    advice = "".join(f'<p class="aside">{html.escape(line)}</p>' for line in chart.advice)
    return (
        f"<section>{f'<h2>{html.escape(heading)}</h2>' if heading else ''}"
        f'<div class="{"crisp" if _is_crisp(figure) else ""}" role="figure" '
        f'aria-label="{html.escape(chart.alt_text)}">{plot}</div>'
        f"<p>{html.escape(chart.why)}</p>{advice}</section>"
    )


def _page(
    title: str, charts: Sequence["Recommendation"], figures: Sequence["Figure"], top: str = ""
) -> str:
    from plotly.offline import get_plotlyjs

    sections = [
        _section(chart, figure, at, f"{at}. {chart.definition.label}" if len(charts) > 1 else "")
        for at, (chart, figure) in enumerate(zip(charts, figures, strict=True), 1)
    ]
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width,initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{html.escape(title)}</title><style>{_STYLE}</style>"
        f"<script>{get_plotlyjs()}</script></head>"
        f"<body><main>{top}{''.join(sections) or '<p>There is no chart to show.</p>'}</main>"
        "</body></html>"
    )


def to_html(chart: "Recommendation") -> str:
    """One self-contained page with the chart and its reason."""
    chart = chart.measured()
    return _page(chart.title, [chart], [chart.figure()])


def report_html(charts: Iterable["Recommendation"], title: str) -> str:
    """One self-contained page with several charts and their reasons."""
    measured = [chart.measured() for chart in charts]
    return _page(title, measured, _figures(measured), f"<h1>{html.escape(title)}</h1>")


def notebook_html(charts: Sequence["Recommendation"]) -> str:
    """The charts in a frame of their own, clear of the notebook's styles and module loader."""
    figures = _figures(charts, quick=True)
    height = min(40 + sum(figure.layout.height + 130 for figure in figures), TALLEST_NOTEBOOK_FRAME)
    # Quotes and ampersands are all that an attribute needs escaped.
    page = _page("Chartfit", charts, figures).replace("&", "&amp;").replace('"', "&quot;")
    return (
        '<iframe title="Chartfit" sandbox="allow-scripts allow-downloads" '
        f'style="width:100%;height:{height}px;border:0" srcdoc="{page}"></iframe>'
    )


def to_image(chart: "Recommendation", format: str = "png") -> bytes:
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
    if format == "svg" and _is_crisp(figure):
        image = image.replace(b">", f"><style>{_CRISP}</style>".encode(), 1)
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


def to_code(chart: "Recommendation", source: str | None = None) -> str:
    """A Python script that makes this very chart from the file `source`.

    Without `source` it names the file that was read. Every value is written with `repr`, so text
    from the data stays text.
    """
    chart = chart.measured()
    data = chart.data
    reading = [repr(str(source or data.source or data.name))]
    reading += [f"{name}={value!r}" for name, value in data.given.items()]
    arguments = ["data", repr(chart.technique)]
    if chart.asked_columns:
        arguments.append(f"columns={chart.asked_columns!r}")
    arguments.append(f"size={chart.size!r}")
    arguments += [f"{name}={value!r}" for name, value in chart.given.items()]
    free = {name: value for name, value in chart.params.items() if name not in chart.given}
    shown = [f"    # {name}={value!r}," for name, value in free.items() if value not in (None, "")]
    lines = ["import recommender", ""]
    if not (source or data.source):
        lines.append("# Put the path of your file, or your DataFrame, in place of this name.")
    lines += [f"data = recommender.read({', '.join(reading)})", "chart = recommender.chart("]
    lines += [f"    {argument}," for argument in arguments]
    lines += ["    # Tuned or left at their defaults. Uncomment one to fix it.", *shown] * bool(
        shown
    )
    lines += [")", "figure = chart.figure()", "", 'if __name__ == "__main__":']
    lines += ["    print(chart.why)", "    figure.show(config=recommender.PLOT_CONFIG)", ""]
    return "\n".join(lines)
