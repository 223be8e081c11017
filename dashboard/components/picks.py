"""The charts that the user has chosen for a report or a comparison. They travel in the address."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from dash import html

from dashboard.components.download_menu import download_menu
from dashboard.components.elements import download, link
from dashboard.links import COMPARE, OWN, Query, Transform, View
from recommender import counted

PICK = "pick"
MOST_PICKS = 20


def carried(query: Query, base: str) -> str:
    """The query `base` with the picks of the present page."""
    return Query(base).changed({PICK: query.all(PICK)})


def onward(query: Query, view: View) -> str:
    """The query of a chart that follows from the present one."""
    return Query(carried(query, view.query())).changed({OWN: query.all(OWN)})


def toggle(path: str, query: Query, view: View, title: str, style: str, words: str) -> Any:
    picks, this = query.all(PICK), view.query()
    if this in picks:
        picks.remove(this)
        words, style = "✓ Chosen", f"{style} chosen"
    elif len(picks) < MOST_PICKS:
        picks.append(this)
    else:
        return None
    return link(words, path, query.changed({PICK: picks}), style, aria_label=f"{words}: {title}")


def side_by_side(one: View, other: View, own: Sequence[str] = ()) -> str:
    marks = [(OWN, mark) for mark in dict.fromkeys(own)]
    return urlencode([("data", one.data), *one.pairs("a."), *other.pairs("b."), *marks])


def own_marks(query: Query, *views: View) -> list[str]:
    """The marks of those filters and new columns of `views` that the user did not ask for."""
    asked = Transform.parse(query).unmarked(query.all(OWN)).marks()
    return [mark for view in views for mark in view.transform.marks() if mark not in asked]


def tray(path: str, query: Query) -> list[Any]:
    views = [View.parse(pick) for pick in query.all(PICK)]
    if not views:
        return []
    parts: list[Any] = [html.Strong(f"{counted(len(views), 'chart')} chosen")]
    if len(views) > 1 and views[-2].data == views[-1].data:
        words = "Compare" if len(views) == 2 else "Compare the last two"
        both = side_by_side(views[-2], views[-1], own_marks(query, *views[-2:]))
        parts.append(link(words, COMPARE, both, "button"))
    return [
        *parts,
        download("Download a report", "/export/report", carried(query, ""), "button primary"),
        *download_menu(carried(query, ""), style="button"),
        link("Clear", path, query.changed({PICK: None}), "button quiet"),
    ]
