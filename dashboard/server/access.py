"""Puts the gate before every route, and signs people in and out."""

import logging
import re
from urllib.parse import quote, urlencode

from flask import Flask, Response, g, jsonify, request

from dashboard.server import identity, plain_pages
from dashboard.server.context import url
from dashboard.server.gate import SIGN_IN, Gate
from dashboard.server.sessions import SESSION_SECONDS
from recommender import ChartfitError

# A proxy limits an answer's headers (nginx to 4 kB in all), so a longer link travels in bodies.
_LONGEST_LINK_IN_HEADER = 1_500

log = logging.getLogger("chartfit")


def gate_of(server: Flask) -> Gate:
    return server.extensions["chartfit.gate"]


def install(server: Flask, gate: Gate) -> None:
    """Guards by default: a route added later is covered without being listed anywhere."""
    server.extensions["chartfit.gate"] = gate
    server.before_request(lambda: _guard(gate))
    server.after_request(identity.remember_key)
    server.add_url_rule("/api/identity", "identity", _identity)
    if gate.settings.password:
        server.add_url_rule("/login", "login", lambda: _sign_in(gate), methods=["GET", "POST"])
        server.add_url_rule("/logout", "logout", lambda: _sign_out(gate), methods=["POST"])
    if not gate.settings.user_header:
        server.add_url_rule("/api/key", "key", _switch_key, methods=["POST"])


def _guard(gate: Gate) -> Response | None:
    if request.endpoint == "health":
        return None
    denial = gate.denial(request)
    if denial is None:
        identity.identify(gate.proxy_user(request))
        return None
    if denial is SIGN_IN and request.endpoint == "login":
        return None
    g.denied = denial.reason
    if denial is SIGN_IN and request.method == "GET" and plain_pages.wants_page():
        wanted = quote(request.path) + "?" + request.query_string.decode("latin-1")
        return _form(401, wanted.removesuffix("?"))
    return plain_pages.refusal(denial.status, denial.message)


def _sign_in(gate: Gate) -> Response:
    wanted = request.values.get("next", "/")
    wanted = wanted if _is_own_path(wanted) else "/"
    if request.method != "POST":
        return _form(200, wanted)
    client = gate.client(request)
    if wait := gate.attempts.begin(client):
        refused = _form(429, wanted, f"Too many wrong passwords. Try again in {wait} s.")
        refused.headers["Retry-After"] = str(wait)
        return refused
    if not gate.is_password(request.form.get("password", "")):
        log.warning("wrong password from %r", client[:45])
        return _form(401, wanted, "That is not the password.")
    gate.attempts.forgive(client)
    if typed := request.form.get("key", "").strip():
        try:
            identity.use_key(identity.typed_key(typed))
        except ChartfitError as refusal:
            return _form(400, wanted, str(refusal))
    # A browser has one session, so that signing out leaves none of its cookies working.
    gate.sessions.end(gate.session_of(request))
    response = _see(wanted)
    identity.set_cookie(response, gate.session_cookie, gate.sessions.begin(), SESSION_SECONDS)
    return response


def _sign_out(gate: Gate) -> Response:
    gate.sessions.end(gate.session_of(request))
    response = _see("/login")
    identity.set_cookie(response, gate.session_cookie, "", 0)
    identity.forget_key(response)
    return response


def _identity() -> Response:
    return jsonify(id=identity.short_id(), key=identity.personal_key())


def _switch_key() -> Response:
    try:
        identity.use_key(identity.typed_key(request.form.get("key", "")))
    except ChartfitError as refusal:
        return plain_pages.refusal(400, str(refusal), back=url("/saved"))
    return _see("/saved")


def _see(path: str) -> Response:
    if len(path) > _LONGEST_LINK_IN_HEADER:
        return plain_pages.forward(url(path))
    return Response(status=303, headers={"Location": url(path)})


def _form(status: int, wanted: str, message: str = "") -> Response:
    """The sign-in form, which leads on to the path `wanted`."""
    if len(wanted) > _LONGEST_LINK_IN_HEADER:
        return plain_pages.sign_in(status, message, url("login"), wanted)
    return plain_pages.sign_in(status, message, url("login?" + urlencode({"next": wanted})))


def _is_own_path(path: str) -> bool:
    """Browsers read "//host" and "/\\host" as another site, and skip control characters."""
    return re.fullmatch(r"/(?![/\\])[!-~]*", path) is not None
