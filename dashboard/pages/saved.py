"""A user's own boards, views and uploads."""

from datetime import datetime
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.components import saving
from dashboard.components.elements import button, folded, href, link, page_head
from dashboard.links import GALLERY, Query
from dashboard.pages.board import delete_button as delete_board_button
from dashboard.runtime.request import PageRequest
from dashboard.server.context import saved, settings, store, user
from dashboard.server.identity import personal_key
from dashboard.server.saved import Board, SavedView
from dashboard.server.settings import spell_bytes
from dashboard.server.store import Entry
from recommender import ChartfitError, counted


def layout(request: PageRequest) -> html.Div:
    request.title = "Saved"
    boards = [_board(board) for board in saved().boards.owned_by(user())]
    views = [_view(view) for view in saved().views.owned_by(user())]
    uploads = [_upload(entry) for entry in store().list(user()) if entry.origin == "upload"]
    head = page_head("Saved", "Only you see this list. Colleagues can open what you link them to.")
    return html.Div(
        [
            html.Div([head, _sign_out()], className="spread"),
            _section("Views", views, "Open a chart and press Save to keep it here."),
            _section(
                "Boards",
                boards,
                "Open some data and press “Make a dashboard”, or start from an empty board.",
                saving.new_board_button(),
            ),
            _section("Uploads", uploads, "Files that you upload are kept here.", _room()),
            _other_browser(),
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
        spell_bytes(entry.size),
        entry.created,
        saving.replace_button(entry.ref, entry.name),
        saving.rename_button("upload", entry.ref, entry.name),
        saving.delete_button("upload", entry.ref, entry.name, effect),
    )


def _room() -> html.Span:
    used, most = spell_bytes(store().disk.used()), spell_bytes(settings().max_disk)
    return html.Span(f"{used} of {most} in use on this server", className="muted")


def _sign_out() -> html.Form | None:
    if not settings().password:
        return None
    submit = html.Button("Sign out", className="button")
    return html.Form(submit, action=href("/logout"), method="post")


def _other_browser() -> html.Details | None:
    if (key := personal_key()) is None:
        return None
    field = dmc.TextInput(label="Key from another browser", name="key", required=True, w=320)
    submit = html.Button("Use that key", className="button")
    return folded(
        "Use your saved work in another browser",
        html.P(
            "This browser knows your work by the personal key below. Keep a copy to get your "
            "work back after clearing cookies. Whoever has the key can change and delete it."
        ),
        html.Div([html.Code(key, id="key"), button("Copy", "copy", "key")], className="buttons"),
        html.P("Entering another key replaces this one, so copy it first if you have work here."),
        html.Form([field, submit], action=href("/api/key"), method="post", className="buttons"),
        style="box",
    )
