"""A user's own boards, views and uploads."""

from datetime import datetime
from typing import Any

from dash import html

from dashboard.components import account, saving
from dashboard.components.elements import link, page_head
from dashboard.links import GALLERY, Query
from dashboard.pages.board import delete_button as delete_board_button
from dashboard.runtime.request import PageRequest
from dashboard.server import visitors
from dashboard.server.context import saved, store, user
from dashboard.server.inventory import Inventory
from dashboard.server.saved import Board, SavedView
from dashboard.server.settings import spell_bytes
from dashboard.server.store import Entry
from recommender import ChartfitError, counted


def layout(request: PageRequest) -> html.Div:
    request.title = "Saved"
    boards = [_board(board) for board in saved().boards.owned_by(user())]
    views = [_view(view) for view in saved().views.owned_by(user())]
    uploads = [_upload(entry) for entry in store().list(user()) if entry.origin == "upload"]
    if not (boards or views or uploads):
        visitors.remember(store().disk.root, user())
    head = page_head("Saved", "Only you see this list. Colleagues can open what you link them to.")
    return html.Div(
        [
            html.Div([head, account.sign_out()], className="spread"),
            _damage(),
            _section("Views", views, "Open a chart and press Save to keep it here."),
            _section(
                "Boards",
                boards,
                "Open some data and press “Make a dashboard”, or start from an empty board.",
                saving.new_board_button(),
            ),
            _section("Uploads", uploads, "Files that you upload are kept here.", _room()),
            account.identity(),
        ],
        className="page saved",
    )


def _section(title: str, rows: list[html.Li], when_empty: str, beside: Any = None) -> html.Section:
    empty = html.P(when_empty, className="box empty")
    body = html.Ul(rows, className="files box") if rows else empty
    head = html.Div([html.H2(title), beside], className="spread")
    return html.Section([head, body], className="stack", id=title.lower())


def _row(opener: html.A, about: str, created: float, *buttons: html.Button) -> html.Li:
    day = datetime.fromtimestamp(created)
    facts = html.Span(f"{about} · {day.day} {day:%b %Y}", className="muted")
    return html.Li([opener, facts, html.Div(list(buttons), className="buttons")])


def _view(view: SavedView) -> html.Li:
    try:
        source = store().entry(Query(view.query).get("data")).name
    except ChartfitError:
        source = "Its data is no longer on the server"
    return _row(
        link(view.name, "/chart", view.query),
        source,
        view.created,
        saving.pin_button(view.id, view.name),
        saving.rename_button("view", view.id, view.name),
        saving.delete_button("view", view.id, view.name, "It also leaves your boards."),
    )


def _board(board: Board) -> html.Li:
    return _row(
        link(board.name, "/board", f"id={board.id}"),
        counted(len(saved().tiles(board)), "tile"),
        board.created,
        saving.rename_button("board", board.id, board.name),
        delete_board_button(board, saving.SMALL),
    )


def _upload(entry: Entry) -> html.Li:
    effect = "Its saved views and links to its charts will stop working."
    return _row(
        link(entry.name, GALLERY, f"data={entry.ref}"),
        spell_bytes(entry.size) + " · Its reading options were lost" * entry.lost_options,
        entry.created,
        saving.replace_button(entry.ref, entry.name),
        saving.rename_button("upload", entry.ref, entry.name),
        saving.delete_button("upload", entry.ref, entry.name, effect),
    )


def _damage() -> html.P | None:
    if not (count := len(Inventory(store().disk).damaged(user()))):
        return None
    return html.P(
        f"{counted(count, 'damaged item')} of yours cannot be listed. Nothing was deleted: give "
        "the administrator your user ID, and ask for a restore from a backup.",
        className="box",
        id="damaged",
    )


def _room() -> html.Span:
    quota = store().disk.quota
    said = f"{spell_bytes(quota.used())} of {spell_bytes(quota.max_disk)} in use on this server"
    if quota.per_user is not None:
        own, most = spell_bytes(quota.used_by(user())), spell_bytes(quota.per_user)
        said = f"You use {own} of your {most} · {said}"
    return html.Span(said, className="muted")
