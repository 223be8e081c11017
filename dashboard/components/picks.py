"""The charts that the user has chosen for a report or a comparison. They travel in the address."""

from typing import Any
from urllib.parse import urlencode

from dash import html

from dashboard.components.elements import download, link
from dashboard.links import COMPARE, Query, View
from recommender import counted

PICK = "pick"
MOST_PICKS = 20


def carried(query: Query, base: str) -> str:
    """The query `base` with the picks of the present page."""
    return Query(base).changed({PICK: query.all(PICK)})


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


def side_by_side(one: View, other: View) -> str:
    return urlencode([("data", one.data), *one.pairs("a."), *other.pairs("b.")])


def tray(path: str, query: Query) -> list[Any]:
    views = [View.parse(pick) for pick in query.all(PICK)]
    if not views:
        return []
    parts: list[Any] = [html.Strong(f"{counted(len(views), 'chart')} chosen")]
    if len(views) > 1 and views[-2].data == views[-1].data:
        words = "Compare" if len(views) == 2 else "Compare the last two"
        parts.append(link(words, COMPARE, side_by_side(*views[-2:]), "button"))
    return [
        *parts,
        download("Download a report", "/export/report", carried(query, ""), "button primary"),
        link("Clear", path, query.changed({PICK: None}), "button quiet"),
    ]
