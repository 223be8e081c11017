"""The headers that tell a browser what a page of ours may do."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from flask import Flask, Response, request

# Flask and Dash ask the system, and Windows' registry may call a script plain text, which a browser
# then refuses to run.
_CONTENT_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".map": "application/json",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".ico": "image/x-icon",
    ".woff2": "font/woff2",
}
ASSET_PATHS = ("/assets/", "/_dash-component-suites/")


def content_security_policy(script_hashes: Sequence[str]) -> str:
    """Nothing is loaded from, or sent to, another site, and no script runs but ours."""
    directives = {
        "default-src": "'self'",
        # Plotly's WebGL traces compile their drawing code at run time.
        "script-src": " ".join(["'self'", "'unsafe-eval'", *script_hashes]),
        # Plotly and Mantine style their elements inline.
        "style-src": "'self' 'unsafe-inline'",
        "img-src": "'self' data: blob:",
        "media-src": "'self' data: blob:",
        "font-src": "'self' data:",
        "object-src": "'none'",
        "base-uri": "'none'",
        "form-action": "'self'",
        "frame-ancestors": "'none'",
    }
    return "; ".join(f"{name} {sources}" for name, sources in directives.items())


def install(server: Flask, script_hashes: Sequence[str]) -> None:
    headers = {
        "Content-Security-Policy": content_security_policy(script_hashes),
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "DENY",
        # A link is the key to its data, so it must not travel as a referrer.
        "Referrer-Policy": "same-origin",
        "Cross-Origin-Resource-Policy": "same-origin",
        "Cache-Control": "no-store",
    }

    @server.after_request
    def add_headers(response: Response) -> Response:
        for name, value in headers.items():
            response.headers.setdefault(name, value)
        if request.path.startswith(ASSET_PATHS) and response.status_code in (200, 206):
            ending = PurePosixPath(request.path).suffix
            response.mimetype = _CONTENT_TYPES.get(ending, "application/octet-stream")
        return response
