"""Buttons that ask for a name or a board before they act. `assets/saving.js` shows the dialog."""

import json
from typing import Any

from dash import html

from dashboard.components.elements import attrs, button, href
from dashboard.server.board_tiles import LONGEST_NOTE, NOTE, StoredTile
from dashboard.server.names import LONGEST
from dashboard.server.request_body import UPLOAD_PATH

SMALL = "button quiet small"


def save_button() -> html.Button:
    """Saves the chart at the page's address. The name starts as the page's heading."""
    return _asking("Save", "save_view", "Save this view", "button", name=None, boards="optional")


def pin_button(view_id: str, name: str) -> html.Button:
    title = f"Pin {name} on a board"
    return _asking("Pin", "pin", title, SMALL, id=view_id, boards="required", submit="Pin")


def new_board_button() -> html.Button:
    return _asking("New board", "new_board", "New board", "button", name="", submit="Create")


def make_board_button() -> html.Button:
    """For the recommendations, whose data, filters and screen it takes from the address."""
    return button("Make a dashboard", "make_board", None, "button primary small")


def add_heading_button() -> html.Button:
    return _asking("Add a heading", "add_heading", "Add a heading", "button", name="", submit="Add")


def add_note_button() -> html.Button:
    form = {"text": "", "longest": LONGEST_NOTE, "submit": "Add"}
    return _asking("Add a note", "add_note", "Add a note", "button", **form)


def reword_button(tile: StoredTile, text: str) -> html.Button:
    form = {"text": text, "longest": LONGEST_NOTE} if tile.kind == NOTE else {"name": text}
    return _asking("✎", "reword_tile", f"Reword {text[:80]}", "tile-control", id=tile.id, **form)


def replace_button(ref: str, name: str) -> html.Button:
    """Opens the browser's file chooser (see assets/boards.js)."""
    about = attrs(data_replace=ref, data_upload=href(UPLOAD_PATH), aria_label=f"Replace {name}")
    return html.Button("Replace", type="button", className=SMALL, **about)


def rename_button(noun: str, id: str, name: str, style: str = SMALL) -> html.Button:
    title = f"Rename {name}"
    return _asking("Rename", f"rename_{noun}", title, style, id=id, name=name, submit="Rename")


def delete_button(noun: str, id: str, name: str, effect: str, style: str = SMALL) -> html.Button:
    labels = {"data_confirm": f"Delete {name}? {effect}", "aria_label": f"Delete {name}"}
    return button("Delete", f"delete_{noun}", {"id": id}, style, **labels)


def _asking(label: str, action: str, title: str, style: str, **form: Any) -> html.Button:
    form = {"action": action, "title": title, "submit": "Save", "longest": LONGEST, **form}
    if "boards" in form:
        form["boardsAt"] = href("/api/boards")
    attributes = attrs(data_ask=json.dumps(form), aria_label=title, aria_haspopup="dialog")
    return html.Button(label, type="button", className=style, **attributes)
