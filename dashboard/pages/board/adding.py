"""What an owner can add to a board: a heading, a note, a recommended chart or a saved view."""

from typing import Any

from dash import html

import recommender
from dashboard.components import saving
from dashboard.components.elements import button, folded, link
from dashboard.components.regions import region
from dashboard.links import GALLERY, Query, View
from dashboard.runtime import charts
from dashboard.runtime.boards import OpenBoard
from dashboard.server.context import saved, store, user

MOST_VIEWS = 30
STYLE = "button small"


def layout(opened: OpenBoard) -> html.Div:
    suggested = [_suggestions(opened, *source) for source in opened.sources.items()]
    texts = [saving.add_heading_button(), saving.add_note_button()]
    hint = html.Span(
        "Drag a tile by its grip or its corner, or use its buttons.", className="muted"
    )
    return html.Div(
        [
            html.Div([*texts, hint], className="buttons"),
            folded("Add a chart", *suggested, region("saved-views", *_views(opened)), style="box"),
        ],
        className="stack board-adding",
    )


def _suggestions(opened: OpenBoard, source: str, ref: str) -> html.Div:
    datasets, name = store(), store().entry(ref).name
    shown = {_subject(slot.view) for slot in opened.slots if slot.view and slot.source == source}

    def find() -> list[tuple[str, View]]:
        found = recommender.tile_choices(datasets.open(ref))
        return [(title, View(ref, spec)) for title, spec in found]

    def show(found: list[tuple[str, View]]) -> list[Any]:
        buttons = [
            button(title, "add_chart", {"query": view.query()}, STYLE, aria_label=f"Add {title}")
            for title, view in found
            if _subject(view) not in shown
        ]
        more = link("Make another…", GALLERY, Query().changed({"data": ref}), "button quiet small")
        return [html.P(f"From {name}"), html.Div([*buttons, more], className="buttons")]

    key, waiting = ("tile choices", charts.data_key(ref)), html.P("Looking for charts…")
    return charts.deferred_region(opened.request, f"add-{source}", key, find, show, waiting)


def _subject(view: View) -> tuple[str, frozenset[str]]:
    return view.spec.technique, frozenset(view.spec.columns)


def _views(opened: OpenBoard) -> list[Any]:
    board = opened.board
    views = [view for view in saved().views.owned_by(user()) if view.id not in board.pins]
    buttons = [
        button(v.name, "pin", {"board": board.id, "id": v.id}, STYLE, aria_label=f"Add {v.name}")
        for v in views[:MOST_VIEWS]
    ]
    if not buttons:
        return [html.P("Any chart can be added from its own page: press Save.", className="muted")]
    return [html.P("Your saved views"), html.Div(buttons, className="buttons")]
