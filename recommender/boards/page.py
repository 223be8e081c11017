"""A board as one web page that needs no network."""

import html
from collections.abc import Sequence
from functools import partial

from recommender.boards import grid
from recommender.boards.tiles import Tile
from recommender.plotting.lettering import FONT
from recommender.plotting.notebook import framed
from recommender.plotting.page import CRISP, html_document, is_crisp
from recommender.plotting.theme import FAINT, INK, PLOT_CONFIG, WARNING
from recommender.spec import Size

MARGIN, TITLE_HEIGHT = 16, 44
_STYLE = (
    f"body{{margin:{MARGIN}px;font:{grid.NOTE_SIZE}px/{grid.NOTE_LINE}px {FONT};color:{INK};"
    "background:#f5f7fa;overflow-wrap:anywhere}h1{margin:0 0 12px;font-size:22px;line-height:32px}"
    f"h2{{margin:0;font-size:{grid.HEADING_SIZE}px;line-height:{grid.HEADING_LINE}px}}"
    ".board{position:relative}.board>*{position:absolute;box-sizing:border-box}"
    ".tile{overflow:hidden;border-radius:10px;background:#fff;box-shadow:0 0 0 1px #dde2ea}"
    f".text{{padding:{grid.NOTE_PADDING}px;overflow:auto}}p{{margin:0;white-space:pre-line}}"
    f".text h2{{font-size:15px}}.text h2+p{{color:{FAINT}}}.crisp {CRISP}"
    f".problem{{padding:4px 12px;color:{WARNING}}}"
)


def _tile(tile: Tile, number: int) -> str:
    place = 'style="left:{}px;top:{}px;width:{}px;height:{}px"'.format(*tile.box)
    if tile.chart is None or tile.drawn is None:
        heading = f"<h2>{html.escape(tile.heading)}</h2>" * bool(tile.heading)
        if not tile.note:
            return f"<div {place}>{heading}</div>"
        return f'<div class="tile text" {place}>{heading}<p>{html.escape(tile.note)}</p></div>'
    config = {**PLOT_CONFIG, "displayModeBar": False}
    plot = tile.drawn.to_html(
        full_html=False, include_plotlyjs=False, config=config, div_id=f"chart-{number}"
    )
    problem = f'<p class="problem">{html.escape(tile.problem)}</p>' * bool(tile.problem)
    return (
        f'<div class="tile{" crisp" * is_crisp(tile.drawn)}" {place} role="figure" '
        f'aria-label="{html.escape(tile.chart.alt_text)}">{plot}{problem}</div>'
    )


def board_page(title: str, size: Size, tiles: Sequence[Tile], library: str = "") -> str:
    shown = "".join(_tile(tile, number) for number, tile in enumerate(tiles, 1))
    body = (
        f"<h1>{html.escape(title)}</h1>"
        f'<div class="board" style="width:{size[0]}px;height:{size[1]}px">{shown}</div>'
    )
    return html_document(title, _STYLE, body, library, size[0] + 2 * MARGIN)


def board_frame(title: str, size: Size, tiles: Sequence[Tile]) -> str:
    """The page as a notebook's display."""
    return framed(partial(board_page, title, size, tiles), size[1] + TITLE_HEIGHT + 3 * MARGIN)
