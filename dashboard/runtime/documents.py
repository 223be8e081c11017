"""The routes for PowerPoint, Excel and PDF files.

A server often has no browser to draw pictures with. So the user's asks for the figures that a file
needs, draws them, and posts the pictures with its request for the file.
"""

from collections.abc import Callable, Hashable
from functools import partial
from hashlib import sha256
from typing import Any

import flask
from flask import Response

import recommender
from dashboard.components.download_menu import FORMATS
from dashboard.components.picks import MOST_PICKS, PICK
from dashboard.links import View
from dashboard.runtime import charts
from dashboard.runtime.attachments import attachment
from dashboard.runtime.request import PageRequest
from dashboard.server.context import store
from recommender import ChartfitError

_OFFICE = "application/vnd.openxmlformats-officedocument"
MEDIA_TYPES = {
    "pptx": f"{_OFFICE}.presentationml.presentation",
    "xlsx": f"{_OFFICE}.spreadsheetml.sheet",
    "pdf": "application/pdf",
}

# Gives a key that changes whenever the file would, and a chart, a list of them or a board.
Find = Callable[[PageRequest], tuple[Hashable, Any]]


def routes(path: str, find: Find) -> dict[str, Callable[[PageRequest], Response]]:
    """Under `path`, each format's file and the figures that it needs."""
    return {
        f"{path}/{ending}{tail}": partial(respond, find, ending)
        for ending in FORMATS
        for tail, respond in (("", _file), ("/figures", _figures))
    }


def takes_pictures(path: str) -> bool:
    return path.rpartition("/")[2] in FORMATS


def picked(request: PageRequest) -> tuple[list[charts.DrawnChart], str]:
    """The chosen charts, and a title for them all."""
    views = [View.parse(pick) for pick in request.query.all(PICK)]
    if not 0 < len(views) <= MOST_PICKS:
        raise ChartfitError(f"A report holds 1 to {MOST_PICKS} charts. Choose some first.")
    found = [charts.drawn(request, view) for view in views]
    return found, f"Charts of {store().entry(views[0].data).name}"


def shown_or_picked(request: PageRequest) -> tuple[Hashable, Any]:
    if request.query.get("data") and not request.query.all(PICK):
        drawn = charts.drawn(request, View.parse(request.query))
        return drawn.key, drawn.chart
    found = picked(request)[0]
    return tuple(drawn.key for drawn in found), [drawn.chart for drawn in found]


def _document(find: Find, ending: str, request: PageRequest) -> tuple[Hashable, Any]:
    key, found = find(request)
    title = picked(request)[1] if isinstance(found, list) and request.query.all(PICK) else ""
    key = "document", ending, key
    return key, request.require(key, lambda: recommender.Document(found, ending, title), "")


def _figures(find: Find, ending: str, request: PageRequest) -> Response:
    from plotly.io.json import to_json_plotly

    key, document = _document(find, ending, request)

    def listed() -> str:
        return to_json_plotly(
            [
                {"key": name, "figure": f.to_plotly_json(), "scale": recommender.picture_scale(f)}
                for name, f in document.figures.items()
            ]
        )

    return Response(request.require((key, "figures"), listed, ""), mimetype="application/json")


def _file(find: Find, ending: str, request: PageRequest) -> Response:
    """Without a post, the pictures are left to a browser on the server, if it has one."""
    key, document = _document(find, ending, request)
    pictures, sent = None, None
    if flask.request.method == "POST":
        pictures = {name: file.read() for name, file in flask.request.files.items()}
        # Part of the key, so that nobody is given a file with another user's pictures.
        sent = frozenset((name, sha256(png).digest()) for name, png in pictures.items())
    content = request.require((key, "file", sent), lambda: document.write(pictures), "")
    return attachment(content, document.title, ending, MEDIA_TYPES[ending])
