"""The tiles of a board, and the controls that arrange them (see assets/boards.js)."""

import json
from typing import Any

from dash import html

from dashboard.components import saving
from dashboard.components.elements import attrs, button, link
from dashboard.links import CHART
from dashboard.server import board_tiles
from dashboard.server.board_tiles import StoredTile
from recommender import PLOT_CONFIG, Tile, TileSpec

PLOT_OPTIONS = json.dumps({**PLOT_CONFIG, "displayModeBar": False, "doubleClick": False})


def _size(box: tuple[int, ...]) -> dict[str, int]:
    return {"width": box[2], "height": box[3]}


def placeholder(box: tuple[int, ...]) -> html.Div:
    return html.Div(className="tile placeholder", style=_size(box))


def text_tile(tile: Tile) -> html.Div:
    """Its height is a least one, since the reader's font may be wider than the one measured."""
    style = {"width": tile.box[2], "minHeight": tile.box[3]}
    if tile.note:
        return html.Div(html.P(tile.note), className="tile tile-text", style=style)
    return html.Div(html.H2(tile.heading), className="tile-heading", style=style)


def spoiled_tile(tile: Tile, query: str, remedy: Any) -> html.Div:
    title = link(tile.heading, CHART, query) if query else tile.heading
    parts = [html.H3(title), html.P([tile.problem, " ", remedy], className="muted")]
    about = attrs(aria_label=tile.heading)
    return html.Div(
        parts, className="tile tile-text", style=_size(tile.box), tabIndex=0, role="group", **about
    )


def chart_tile(
    tile: Tile, id: str, title: str, figure: str, alt_text: str, query: str, remedy: Any
) -> html.Div:
    """The link lies over the figure's own title."""
    about = attrs(data_plot=figure, data_tile=id, aria_label=alt_text)
    words = html.Span(title, className="unseen")
    parts = [
        html.Div(className="tile-plot", role="img", **about),
        link(words, CHART, query, "tile-link") if query else None,
        html.P([tile.problem, remedy], className="tile-problem") if tile.problem else None,
    ]
    return html.Div(parts, className="tile", style=_size(tile.box))


def enlarge_button(tile: StoredTile, title: str, size: tuple[int, ...]) -> html.Button:
    value = {"id": tile.id, "width": size[0], "height": size[1]}
    label = f"Enlarge {title}"
    return button("Enlarge", "enlarge_tile", value, "button small", aria_label=label)


def controls(tile: StoredTile, title: str, width: int, board_width: int) -> html.Div:
    """Each has a button, so all that can be dragged can be done by keyboard too."""
    name = title[:80]

    def control(sign: str, words: str, action: str, **value: int) -> html.Button:
        labels = {"aria_label": f"{words}: {name}", "title": words}
        marks = {"data_focus": f"{tile.id} {words}", **labels}
        return button(sign, action, {"id": tile.id, **value}, "tile-control", **marks)

    parts: list[Any] = [
        html.Span("⠿", className="tile-grip", title="Drag to move", **attrs(aria_hidden="true")),
        control("←", "Move earlier", "move_tile", by=-1),
        control("→", "Move later", "move_tile", by=1),
    ]
    sizeable = tile.kind != board_tiles.DAMAGED
    if sizeable and board_width >= TileSpec.TABLET:
        parts += [
            control("W−", "Narrower", "resize_tile", columns=-1, rows=0),
            control("W+", "Wider", "resize_tile", columns=1, rows=0),
        ]
    if sizeable and not tile.is_text:
        parts += [
            control("H−", "Shorter", "resize_tile", columns=0, rows=-1),
            control("H+", "Taller", "resize_tile", columns=0, rows=1),
        ]
    if sizeable and tile.kind != board_tiles.VIEW:
        parts.append(saving.reword_button(tile, title))
    parts.append(control("×", "Remove", "remove_tile"))
    if sizeable and board_width >= TileSpec.TABLET:
        parts.append(html.Span(className="tile-corner", title="Drag to resize"))
    return html.Div(
        parts, className="tile-controls", style={"width": width}, **attrs(data_tile=tile.id)
    )
