"""Notes on the data and its charts: those that may change the numbers, and the routine ones."""

from collections.abc import Sequence

from dash import html

from dashboard.components.elements import scroller
from recommender import Caveat


def routine(notes: Sequence[str]) -> list[str]:
    return [note for note in notes if not isinstance(note, Caveat)]


def listed(notes: Sequence[str]) -> html.Ul | None:
    return html.Ul([html.Li(note) for note in notes], className="notes") if notes else None


def caveats(notes: Sequence[str]) -> html.Div | None:
    """Never folded. Many of them scroll, so that they do not push the charts off the screen."""
    found = [note for note in notes if isinstance(note, Caveat)]
    if not found:
        return None
    title = f"{len(found)} things to know" if len(found) > 1 else "Good to know"
    parts = [html.Strong(title), scroller(listed(found), "Notes that may change the numbers")]
    return html.Div(parts, className="caveats")
