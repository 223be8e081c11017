"""Saving, pinning, renaming and deleting. Whether the user may is decided where it is stored."""

from collections.abc import Callable

from dashboard.components.elements import href
from dashboard.filters import Form
from dashboard.links import View
from dashboard.runtime import board_actions
from dashboard.runtime.request import PageRequest
from dashboard.server.context import saved, store, user
from dashboard.server.names import clean_name

NEW_BOARD = "new"


def _save_view(request: PageRequest, form: Form) -> None:
    view, name = View.parse(request.query), clean_name(form.get("name"))
    store().entry(view.data)
    board = _chosen_board(form) if form.get("board") else None
    kept = saved().save_view(user(), name, view.query())
    if board:
        saved().pin(board, user(), kept.id)
    request.done = f"{'Saved and pinned' if board else 'Saved'}. It is on the “Saved” page."


def _pin(request: PageRequest, form: Form) -> None:
    view = saved().views.get(form.get("id"))
    saved().pin(_chosen_board(form), user(), view.id)
    request.done = "Pinned."


def _chosen_board(form: Form) -> str:
    if form.get("board") == NEW_BOARD:
        return saved().boards.add(user(), form.get("board_name")).id
    return saved().boards.own(form.get("board"), user()).id


def _new_board(_request: PageRequest, form: Form) -> None:
    saved().boards.add(user(), form.get("name"))


def _delete_board(_request: PageRequest, form: Form) -> str:
    saved().boards.delete(form.get("id"), user())
    return href("/saved")


ACTIONS: dict[str, Callable[[PageRequest, Form], str | None]] = {
    "save_view": _save_view,
    "rename_view": lambda _, form: saved().views.rename(form.get("id"), user(), form.get("name")),
    "delete_view": lambda _, form: saved().views.delete(form.get("id"), user()),
    "new_board": _new_board,
    "rename_board": lambda _, form: saved().boards.rename(form.get("id"), user(), form.get("name")),
    "delete_board": _delete_board,
    **board_actions.ACTIONS,
    "pin": _pin,
    "rename_upload": lambda _, form: store().rename(form.get("id"), user(), form.get("name")),
    "delete_upload": lambda _, form: store().delete(form.get("id"), user()),
}
