"""Figures on the page: at their exact size, and never without words for those who cannot see."""

from typing import Any

from dash import dcc, html

from dashboard.components.elements import attrs, scroller
from recommender import PALETTE, PLOT_CONFIG, Curve, number, percent

_NO_TOOLS = ["toImage", "lasso2d", "select2d", "autoScale2d"]
_CONFIG: Any = {**PLOT_CONFIG, "modeBarButtonsToRemove": _NO_TOOLS}
_PICTURE: Any = {**PLOT_CONFIG, "staticPlot": True}
MUTED, GRID, GOOD = "#566173", "#e8ebee", "#14653f"


def exact(figure: dict[str, Any], alt_text: str, name: str | None = None) -> html.Div:
    """A figure of exactly the pixels that were measured. With a `name`, clicks reach the server."""
    return scroller(_graph(figure, name), alt_text, "stage", role="figure")


def fitted(figure: dict[str, Any], alt_text: str, room: int, name: str | None = None) -> html.Div:
    """The figure, shrunk as a whole if it is wider than `room`."""
    width, height = (figure["layout"].get(side) for side in ("width", "height"))
    if not (width and height and width > room):
        return exact(figure, alt_text, name)
    shrunk = {"transform": f"scale({room / width:.4f})", "transformOrigin": "0 0", "width": width}
    frame = {"width": room, "height": round(height * room / width)}
    holder = html.Div(html.Div(_graph(figure, name), style=shrunk), style=frame, className="shrunk")
    return scroller(holder, alt_text, "stage", role="figure")


def _graph(figure: dict[str, Any], name: str | None) -> dcc.Graph:
    layout = dict(figure["layout"])
    if "scene" in layout:
        # The turn that the user gave a 3D view survives a change of settings.
        layout["scene"] = {"uirevision": "turned", **layout["scene"]}
    # A trace that a click on the legend hid would leave the metrics untrue.
    layout["legend"] = {**layout.get("legend", {}), "itemclick": False, "itemdoubleclick": False}
    meta = layout.get("meta")
    return dcc.Graph(
        figure={**figure, "layout": layout},
        config=_CONFIG if name else {**_CONFIG, "displayModeBar": False},
        responsive=False,
        style={"width": layout.get("width"), "height": layout.get("height")},
        className="figure crisp" if isinstance(meta, dict) and meta.get("crisp") else "figure",
        **({"id": {"graph": name}} if name else {}),  # type: ignore[arg-type]
    )


def sketch(traces: list[dict[str, Any]], alt_text: str, height: int, **layout: Any) -> html.Div:
    """A still figure about a chart, as wide as its place on the page."""
    axis = {"gridcolor": GRID, "zeroline": False, "fixedrange": True, "automargin": True}
    for name in ("xaxis", "yaxis"):
        layout[name] = axis | layout.get(name, {})
    style = {
        "font": {"family": "system-ui, sans-serif", "size": 11, "color": MUTED},
        "margin": {"l": 40, "r": 10, "t": 10, "b": 36},
        "showlegend": False,
    }
    graph = dcc.Graph(
        figure={"data": traces, "layout": style | layout},
        config=_PICTURE,
        responsive=True,
        style={"height": height},
        className="figure",
    )
    return html.Div(graph, role="img", **attrs(aria_label=alt_text))


def readability_curve(curve: Curve, current: float, readability: float, threshold: float) -> Any:
    """The curve through the chart on show, which may have moved along it since it was made."""
    points = dict(zip(curve.values, curve.readability, strict=True)) | {current: readability}
    values = sorted(points)
    label = f"{curve.label} ({curve.unit})" if curve.unit else curve.label
    line = {"color": PALETTE[0], "width": 2}
    dot = {"size": 11, "color": PALETTE[5], "line": {"width": 2, "color": "white"}}
    traces: list[dict[str, Any]] = [
        {"x": values, "y": [points[v] for v in values], "mode": "lines", "line": line},
        {"x": [current], "y": [readability], "mode": "markers", "marker": dot, "cliponaxis": False},
    ]
    level = {"xref": "paper", "x0": 0, "x1": 1, "y0": threshold, "y1": threshold}
    told = ", ".join(f"{percent(points[value])} at {number(value, 4)}" for value in values)
    ticks: dict[str, Any] = {}
    if curve.log and values[0] > 0:
        ticks = {"type": "log", "dtick": "D2" if values[-1] <= 300 * values[0] else 1}
    elif 1 < values[-1] - values[0] <= 6 and all(value % 1 == 0 for value in values):
        ticks = {"dtick": 1}
    return sketch(
        traces,
        f"Readable share by {label}: {told}. The target is {percent(threshold)}.",
        150,
        xaxis={
            "title": {"text": label, "standoff": 4, "font": {"size": 12}},
            "showgrid": False,
            **ticks,
        },
        yaxis={"range": [0, 1.04], "tickformat": ".0%", "dtick": 0.5, "ticklabelstandoff": 6},
        shapes=[{"type": "line", **level, "line": {"color": GOOD, "width": 1, "dash": "dash"}}],
    )
