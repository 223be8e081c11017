"""Draws what a technique shows beside its chart, without knowing which technique it is."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dash import html

from dashboard.components import figures
from dashboard.components.elements import attrs, download, scroller, table
from dashboard.components.preview import cell
from recommender import (
    ActionsPanel,
    Change,
    FigurePanel,
    MediaPanel,
    Panel,
    Recommendation,
    RowsPanel,
    TextPanel,
    TrailPanel,
    counted,
)

LISTED_ROWS = 20
LISTED_COLUMNS = 30

# Makes the link for a change, in a style.
Linker = Callable[[Change, str], Any]


@dataclass(frozen=True)
class Prepared:
    """A panel with the slow part of showing it done: its figure as data, or its first rows."""

    panel: Panel
    content: Any = None


def prepare(chart: Recommendation) -> list[Prepared]:
    return [Prepared(panel, _content(chart, panel)) for panel in chart.panels()]


def above(prepared: list[Prepared], linker: Linker) -> list[Any]:
    """What steers the chart: breadcrumbs and buttons."""
    parts: list[Any] = []
    for panel in (one.panel for one in prepared):
        if isinstance(panel, TrailPanel) and panel.steps:
            parts.append(_trail(panel, linker))
        elif isinstance(panel, ActionsPanel) and panel.actions:
            links = [linker(action, "button small") for action in panel.actions]
            title = html.Span(panel.title, className="muted")
            parts.append(html.Div([title, *links], className="buttons"))
    return parts


def below(prepared: list[Prepared], view_query: str, room: int) -> list[Any]:
    return [
        html.Section(
            [html.H2(one.panel.title), *_body(one, place, view_query, room)],
            className=f"box stack panel {'wide' if isinstance(one.panel, RowsPanel) else ''}",
        )
        for place, one in enumerate(prepared)
        if not isinstance(one.panel, TrailPanel | ActionsPanel)
    ]


def _content(chart: Recommendation, panel: Panel) -> Any:
    if isinstance(panel, FigurePanel):
        return panel.figure.to_plotly_json()
    if isinstance(panel, RowsPanel):
        names = [column.name for column in chart.data.columns]
        return chart.data.records(panel.positions[:LISTED_ROWS], names[:LISTED_COLUMNS])
    return None


def _trail(panel: TrailPanel, linker: Linker) -> html.Nav:
    *way, here = panel.steps
    steps = [html.Li(linker(step, "")) for step in way]
    steps.append(html.Li(here.text, **attrs(aria_current="location")))
    return html.Nav(html.Ol(steps), className="trail", **attrs(aria_label="Where you are"))


def _body(prepared: Prepared, place: int, view_query: str, room: int) -> list[Any]:
    panel = prepared.panel
    if isinstance(panel, TextPanel):
        return [html.Ul([html.Li(line) for line in panel.lines], className="notes")]
    assert isinstance(panel, FigurePanel | MediaPanel | RowsPanel)
    caption = html.P(panel.caption, className="muted") if panel.caption else None
    if isinstance(panel, FigurePanel):
        name = f"panel-{place}" if panel.clickable else None
        return [
            figures.fitted(prepared.content, f"{panel.title}. {panel.caption}", room, name),
            caption,
        ]
    if isinstance(panel, MediaPanel):
        return [_media(panel), caption]
    return [caption, *_rows(panel, prepared.content, f"{view_query}&panel={place}")]


def _media(panel: MediaPanel) -> Any:
    source = f"data:{panel.mime};base64,{base64.b64encode(panel.content).decode()}"
    words = panel.caption or panel.title
    if panel.mime.startswith("audio/"):
        return html.Audio(src=source, controls=True, **attrs(aria_label=words))
    return html.Img(src=source, alt=words, className="media")


def _rows(panel: RowsPanel, records: list[dict[str, Any]], query: str) -> list[Any]:
    if not records:
        return [html.P("There are no rows here.", className="muted")]
    rows = [[cell(value) for value in record.values()] for record in records]
    everything = counted(len(panel.positions), "row")
    shown = f"The first {len(rows)} of " if len(rows) < len(panel.positions) else ""
    return [
        scroller(table(list(records[0]), rows, "rows"), panel.title, "framed short"),
        html.Div(
            [
                html.Span(shown + everything, className="muted"),
                download("Download these rows (CSV)", "/export/rows", query, "button small"),
            ],
            className="spread",
        ),
    ]
