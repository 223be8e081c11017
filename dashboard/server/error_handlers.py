"""Answers bad requests with a message, and faults with a reference to the log."""

import logging
import secrets

from dash import Dash
from flask import Response, g, request
from werkzeug.exceptions import BadRequest, HTTPException

from dashboard.server import plain_pages
from dashboard.server.errors import status_of
from dashboard.server.logs import describe
from recommender import ChartfitError

log = logging.getLogger("chartfit")


def install(app: Dash) -> None:
    app.server.before_request(lambda: _check_callback(app))
    app.server.register_error_handler(ChartfitError, _refused)
    app.server.register_error_handler(HTTPException, _bad_request)
    app.server.register_error_handler(Exception, _fault)


def _check_callback(app: Dash) -> None:
    """Dash trusts the shape of a callback request, and fails on any other."""
    if request.path != "/_dash-update-component" or request.method != "POST":
        return
    try:
        body = request.get_json(silent=True)
    except RecursionError:
        body = None
    output = body.get("output") if isinstance(body, dict) else None
    callback = app.callback_map.get(output) if isinstance(output, str) else None
    if body is None or callback is None or not _fits(body, callback):
        raise BadRequest("The server does not know this request. Reload the page.")
    function = callback["callback"]
    g.callback = f"{function.__module__.removeprefix('dashboard.')}.{function.__name__}"


def _fits(body: dict, callback: dict) -> bool:
    def has_all(part: str) -> bool:
        given = body.get(part, [])
        if not isinstance(given, list) or len(given) != len(callback[part]):
            return False
        # A pattern-matching input is a list of such entries.
        entries = [e for item in given for e in (item if isinstance(item, list) else [item])]
        return all(map(_names_a_property, entries))

    changed, outputs = body.get("changedPropIds", []), body.get("outputs")
    return (
        "callback" in callback
        and has_all("inputs")
        and has_all("state")
        and (_names_a_property(outputs) or isinstance(outputs, list))
        and isinstance(changed, list)
        and all(isinstance(name, str) for name in changed)
    )


def _names_a_property(entry: object) -> bool:
    return (
        isinstance(entry, dict)
        and isinstance(entry.get("id"), str | dict)
        and isinstance(entry.get("property"), str)
    )


def _refused(error: ChartfitError) -> Response:
    return plain_pages.refusal(status_of(error), str(error))


def _bad_request(error: HTTPException) -> Response:
    return plain_pages.refusal(error.code or 400, error.description or error.name)


def _fault(error: Exception) -> Response:
    reference = secrets.token_hex(4)
    log.error("fault %s\n%s", reference, describe(error))
    return plain_pages.refusal(
        500, f"Something went wrong on the server. Its log has the details under {reference}."
    )
