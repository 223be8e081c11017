"""Puts the gate before every route, and signs people in and out."""

import logging
import re
from urllib.parse import quote, urlencode

from flask import Flask, Response, g, request

from dashboard.server import identity, plain_pages
from dashboard.server.context import url
from dashboard.server.disk import is_id
from dashboard.server.gate import SESSION_SECONDS, SIGN_IN, Gate
from recommender import ChartfitError

log = logging.getLogger("chartfit")


def gate_of(server: Flask) -> Gate:
    return server.extensions["chartfit.gate"]


def install(server: Flask, gate: Gate) -> None:
    """Guards by default: a route added later is covered without being listed anywhere."""
    server.extensions["chartfit.gate"] = gate
    server.before_request(lambda: _guard(gate))
    server.after_request(identity.remember_key)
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
        return plain_pages.page(401, action=_login_url(wanted.removesuffix("?")))
    return plain_pages.refusal(denial.status, denial.message)


def _sign_in(gate: Gate) -> Response:
    wanted = request.args.get("next", "/")
    action = _login_url(wanted)
    if request.method != "POST":
        return plain_pages.page(200, action=action)
    client = gate.client(request)
    if wait := gate.attempts.begin(client):
        refused = plain_pages.page(429, f"Too many wrong passwords. Try again in {wait} s.", action)
        refused.headers["Retry-After"] = str(wait)
        return refused
    if not gate.is_password(request.form.get("password", "")):
        log.warning("wrong password from %r", client[:45])
        return plain_pages.page(401, "That is not the password.", action)
    gate.attempts.forgive(client)
    response = _see(wanted if _is_own_path(wanted) else "/")
    identity.set_cookie(response, gate.session_cookie, gate.new_session(), SESSION_SECONDS)
    return response


def _sign_out(gate: Gate) -> Response:
    response = _see("/login")
    identity.set_cookie(response, gate.session_cookie, "", 0)
    return response


def _switch_key() -> Response:
    key = request.form.get("key", "").strip().lower()
    if not is_id(key):
        raise ChartfitError("That is not a personal key. Go back, and paste all 32 characters.")
    identity.use_key(key)
    return _see("/saved")


def _see(path: str) -> Response:
    return Response(status=303, headers={"Location": url(path)})


def _login_url(wanted: str) -> str:
    return url("login?" + urlencode({"next": wanted}))


def _is_own_path(path: str) -> bool:
    """Browsers read "//host" and "/\\host" as another site, and skip control characters."""
    return re.fullmatch(r"/(?![/\\])[!-~]*", path) is not None
