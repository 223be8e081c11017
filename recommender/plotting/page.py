"""Charts with their reasons as one web page that needs no network."""

import html
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from recommender.plotting.theme import FAINT, INK, PLOT_CONFIG, WARNING

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# Browsers take the oldest WebGL figure's context away when a ninth is drawn.
WEBGL_FIGURES = 8
WEBGL_TRACES = {"scattergl", "parcoords", "splom", "scatterpolargl"}
CRISP = ".point{shape-rendering:crispEdges}"
_STYLE = (
    f"body{{margin:16px;font:15px/1.45 system-ui,sans-serif;color:{INK};background:#fff}}"
    "h1{font-size:22px}h2{font-size:16px;margin:0 0 4px}section{margin-bottom:28px;overflow-x:auto}"
    f"p{{margin:4px 0;max-width:52em}}.aside{{color:{FAINT}}}.crisp {CRISP}"
    f".warning{{color:{WARNING};font-weight:600}}"
    "@media print{section{break-inside:avoid;overflow:visible}}"
)
# The page may run its own scripts and nothing else, so it cannot call out.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:"
)


class Shown(Protocol):
    """What a page needs of a chart."""

    @property
    def definition(self) -> Any: ...
    @property
    def why(self) -> str: ...
    @property
    def warnings(self) -> list[str]: ...
    @property
    def alt_text(self) -> str: ...
    @property
    def advice(self) -> list[str]: ...
    @property
    def estimated(self) -> list[str]: ...
    def figure(self) -> "Figure": ...
    def thumbnail(self) -> "Figure": ...


def is_crisp(figure: "Figure") -> bool:
    return isinstance(figure.layout.meta, dict) and bool(figure.layout.meta.get("crisp"))


def _is_estimate(chart: Shown) -> bool:
    return "readability" in chart.estimated


def figures(charts: Iterable[Shown], quick: bool = False) -> list["Figure"]:
    """Each chart's figure. With `quick`, layouts that ranking left unrun stay unrun."""
    drawn, contexts = [], 0
    for chart in charts:
        figure = chart.thumbnail() if quick and _is_estimate(chart) else chart.figure()
        uses_webgl = any(trace.type in WEBGL_TRACES for trace in figure.data)
        contexts += uses_webgl
        drawn.append(chart.thumbnail() if uses_webgl and contexts > WEBGL_FIGURES else figure)
    return drawn


def _section(chart: Shown, figure: "Figure", number: int, heading: str) -> str:
    plot = figure.to_html(
        full_html=False, include_plotlyjs=False, config=PLOT_CONFIG, div_id=f"chart-{number}"
    )
    advice = "".join(f'<p class="aside">{html.escape(line)}</p>' for line in chart.advice)
    warned = " ".join(chart.warnings)
    warning = f'<p class="warning" role="note">{html.escape(warned)}</p>' if warned else ""
    reason = chart.why.removeprefix(warned).lstrip()
    return (
        f"<section>{f'<h2>{html.escape(heading)}</h2>' if heading else ''}"
        f'<div class="{"crisp" if is_crisp(figure) else ""}" role="figure" '
        f'aria-label="{html.escape(chart.alt_text)}">{plot}</div>'
        f"{warning}<p>{html.escape(reason)}</p>{advice}</section>"
    )


def html_page(
    title: str, charts: Sequence[Shown], drawn: Sequence["Figure"], top: str = "", library: str = ""
) -> str:
    """`library` is a script to hold in place of plotly.js."""
    sections = [
        _section(chart, figure, at, f"{at}. {chart.definition.label}" if len(charts) > 1 else "")
        for at, (chart, figure) in enumerate(zip(charts, drawn, strict=True), 1)
    ]
    body = top + ("".join(sections) or "<p>There is no chart to show.</p>")
    return html_document(title, _STYLE, body, library)


def html_document(
    title: str, style: str, body: str, library: str = "", width: int | str = "device-width"
) -> str:
    from plotly.offline import get_plotlyjs

    scale = ",initial-scale=1" * isinstance(width, str)
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width={width}{scale}">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{html.escape(title)}</title><style>{style}</style>"
        f"<script>{library or get_plotlyjs()}</script></head>"
        f"<body><main>{body}</main></body></html>"
    )
