"""The routes that are not pages: uploading, the list of a user's boards, and health."""

from flask import Flask, Response, jsonify, request

from dashboard.server.context import saved, store, user
from dashboard.server.request_body import UPLOAD_PATH, SpooledBody
from recommender import ChartfitError


def install(server: Flask) -> None:
    server.add_url_rule(UPLOAD_PATH, "upload", _upload, methods=["PUT"])
    server.add_url_rule(UPLOAD_PATH, "room", _room)
    server.add_url_rule("/api/boards", "boards", _boards)
    server.add_url_rule("/health", "health", _health)


def _upload() -> tuple[Response, int]:
    name, body = request.args.get("name", ""), request.environ["wsgi.input"]
    if isinstance(body, SpooledBody):
        entry = store().adopt(body.incoming(), name, user())
    else:
        # The store applies the limit on uploads, with a message that names it.
        request.max_content_length = 2**63
        entry = store().add(request.stream, name, user(), request.content_length)
    return jsonify(ref=entry.ref, name=entry.name), 201


def _room() -> Response:
    """Lets a browser learn that a file will be refused before it sends it."""
    size = request.args.get("bytes", -1, type=int)
    if size < 0:
        raise ChartfitError("Give the size of the file as bytes=N.")
    store().disk.check_upload(size, user())
    return jsonify(fits=True)


def _boards() -> Response:
    boards = saved().boards.owned_by(user())
    return jsonify([{"id": board.id, "name": board.name} for board in boards])


def _health() -> tuple[Response, int]:
    trouble = store().disk.trouble()
    return jsonify(status=trouble or "ok"), 503 if trouble else 200
