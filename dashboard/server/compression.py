"""Compresses answers, and lets browsers keep the scripts and styles."""

import gzip

from flask import Flask, Response, request

from dashboard.server.headers import ASSET_PATHS
from dashboard.server.settings import MB
from recommender import Cache

_SMALLEST = 1000
_YEAR = 365 * 24 * 3600
_TEXT = ("text/", "application/json", "application/javascript", "image/svg+xml")


def install(server: Flask) -> None:
    packed_assets = Cache(32 * MB, len)

    @server.after_request
    def compress(response: Response) -> Response:
        is_asset = request.path.startswith(ASSET_PATHS)
        if is_asset and response.status_code in (200, 304):
            _let_browser_keep(response)
        if not _is_compressible(response, is_asset):
            return response
        response.vary.add("Accept-Encoding")
        response.direct_passthrough = False
        body = response.get_data()
        if len(body) < _SMALLEST or not request.accept_encodings["gzip"]:
            return response
        if is_asset:
            packed = packed_assets.get((len(body), hash(body)), lambda: _gzip(body, 6))
        else:
            packed = _gzip(body, 1)  # someone is waiting: speed counts for more than size
        response.set_data(packed)
        response.content_encoding = "gzip"
        return response


def _let_browser_keep(response: Response) -> None:
    """For a year if the address changes with the file; otherwise the browser asks each time."""
    versioned = "m" in request.args or response.cache_control.max_age == _YEAR
    rule = f"max-age={_YEAR}, immutable" if versioned else "no-cache"
    response.headers["Cache-Control"] = f"private, {rule}"


def _is_compressible(response: Response, is_asset: bool) -> bool:
    return (
        response.status_code == 200
        and not response.content_encoding
        and (response.mimetype or "").startswith(_TEXT)
        and (is_asset or not response.is_streamed)
    )


def _gzip(body: bytes, level: int) -> bytes:
    return gzip.compress(body, level, mtime=0)
