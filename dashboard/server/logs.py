"""Logs that help an administrator and hold nothing of users' data.

A line names the route's pattern, never the address asked for, since ids and column names travel
in addresses. An error is logged by its type and place, since its message may quote a cell.
"""

import logging
import time
import traceback
from types import TracebackType

from flask import Flask, Response, g, request

from dashboard.server.headers import ASSET_PATHS
from dashboard.server.settings import Settings

log = logging.getLogger("chartfit")
_METHODS = ("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH")


class DiscreetFormatter(logging.Formatter):
    """Leaves the message out of every traceback, whichever library logs it."""

    def formatException(
        self,
        ei: tuple[type[BaseException], BaseException, TracebackType | None]
        | tuple[None, None, None],
    ) -> str:
        return describe(ei[1]) if ei[1] else ""


def describe(error: BaseException) -> str:
    return "".join(traceback.format_tb(error.__traceback__)) + type(error).__name__


def to_standard_error(settings: Settings) -> None:
    level = settings.log_level or ("warning" if settings.local else "info")
    handler = logging.StreamHandler()
    handler.setFormatter(DiscreetFormatter("%(asctime)s %(levelname)s %(message)s"))
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    log.setLevel(level.upper())
    # It warns whenever a request waits for a thread, which any page load can cause.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)


def install(server: Flask) -> None:
    @server.before_request
    def start_clock() -> None:
        g.started = time.perf_counter()

    @server.after_request
    def log_request(response: Response) -> Response:
        routine = request.endpoint == "health" or request.path.startswith(ASSET_PATHS)
        log.log(
            logging.DEBUG if routine and response.status_code < 400 else logging.INFO,
            "%s %s %d %.0fms %dB user=%s%s",
            request.method if request.method in _METHODS else "OTHER",
            g.get("callback") or request.url_rule or "(no route)",
            response.status_code,
            1000 * (time.perf_counter() - g.started),
            response.content_length or 0,
            g.get("user", "-")[:8],
            f" denied: {g.denied}" if "denied" in g else "",
        )
        return response
