"""A board: saved views side by side. Anyone with its link sees it; its owner arranges it."""

from dash import html
from dash.development.base_component import Component

from dashboard.components import saving
from dashboard.components.cards import view_card
from dashboard.components.elements import button, download, link, page_head
from dashboard.components.picks import MOST_PICKS, PICK
from dashboard.links import Query, View
from dashboard.runtime.request import PageRequest
from dashboard.server.context import saved, store, user
from dashboard.server.saved import Board, SavedView
from recommender import ChartfitError, counted


def layout(request: PageRequest) -> html.Div:
    board = saved().boards.get(request.query.get("id"))
    views, own = saved().pinned(board), board.owner == user()
    request.title = board.name
    buttons: list[Component] = [button("Copy link", "copy")]
    if 0 < len(views) <= MOST_PICKS:
        picks = Query().changed({PICK: [view.query for view in views]})
        buttons.append(download("Download report", "/export/report", picks))
    if own:
        buttons += [
            saving.rename_button("board", board.id, board.name, "button"),
            delete_button(board, "button"),
        ]
    back = link("Saved", "/saved", style="back") if own else None
    head = page_head(board.name, f"A board of {counted(len(views), 'view')}.", back)
    pins = [
        html.Div([_card(view), _arranging(board, view, place) if own else None], className="pin")
        for place, view in enumerate(views)
    ]
    return html.Div(
        [
            html.Div([head, html.Div(buttons, className="buttons")], className="spread"),
            html.H2("Views", className="unseen"),
            html.Div(pins, className="cards") if pins else _empty(own),
        ],
        className="page board",
    )


def delete_button(board: Board, style: str) -> html.Button:
    effect = "Its link will stop working. Its views stay saved."
    return saving.delete_button("board", board.id, board.name, effect, style)


def _card(pinned: SavedView) -> Component:
    try:
        view = View.parse(pinned.query)
        store().entry(view.data)
        return view_card(view, pinned.name)
    except ChartfitError as error:
        message = html.P(str(error), className="muted")
        return html.Div([html.H3(pinned.name), message], className="box stack")


def _arranging(board: Board, view: SavedView, place: int) -> html.Div:
    def control(label: str, action: str) -> html.Button:
        value = {"board": board.id, "id": view.id}
        return button(label, action, value, saving.SMALL, aria_label=f"{label}: {view.name}")

    earlier = control("Move earlier", "move_up") if place else None
    return html.Div([earlier, control("Unpin", "unpin")], className="buttons")


def _empty(own: bool) -> html.P:
    hint = " Open a chart, press Save and choose this board." if own else ""
    return html.P(f"Nothing is pinned here yet.{hint}", className="box muted")
