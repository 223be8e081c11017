"""Checks the form of what the browser sends. Nothing from there is taken on trust."""

from typing import Any, TypeVar

from dash.exceptions import PreventUpdate

from dashboard.links import Query, Size
from dashboard.runtime.jobs import Jobs
from dashboard.runtime.request import DEFAULT_WINDOW, PageRequest
from dashboard.server.context import route

MAX_TAB_LENGTH = 40
WINDOW_SIDES = (240, 4000)

T = TypeVar("T")


def part(message: Any, name: str, kind: type[T], default: T | None = None) -> T:
    """One entry of a message. A message that our own scripts cannot have sent is ignored."""
    value = message.get(name, default) if isinstance(message, dict) else None
    if not isinstance(value, kind):
        raise PreventUpdate
    return value


def parse_request(jobs: Jobs, message: Any) -> PageRequest:
    """A request with an empty query: parsing that can be refused, so the caller does it."""
    return PageRequest(
        jobs,
        Query(),
        path=route(part(message, "path", str)),
        tab=part(message, "tab", str, "")[:MAX_TAB_LENGTH],
        window=_window(part(message, "window", list, [])),
        settled=part(message, "settled", bool, False),
        sliding=part(message, "sliding", bool, False),
        cancelled=part(message, "cancel", bool, False),
    )


def _window(sides: list[Any]) -> Size:
    if len(sides) != 2 or not all(type(side) is int for side in sides):
        return DEFAULT_WINDOW
    width, height = (min(max(side, WINDOW_SIDES[0]), WINDOW_SIDES[1]) for side in sides)
    return width, height
