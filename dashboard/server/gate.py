"""Decides from a request's headers alone whether it may come in, and who sent it."""

import hashlib
import hmac
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from werkzeug import Request

from dashboard.server.rate_limit import LoginRateLimiter
from dashboard.server.sessions import Sessions
from dashboard.server.settings import Settings, is_loopback, parse_address

_READ_ONLY = ("GET", "HEAD", "OPTIONS")


@dataclass(frozen=True)
class Denial:
    """`reason` goes to the log, and `message` to the user."""

    status: int
    reason: str
    message: str


UNKNOWN_HOST = Denial(
    400,
    "unknown host",
    "Chartfit does not answer to this host name. The administrator can add it with --allowed-host.",
)
OTHER_SITE = Denial(
    403, "other origin", "This request came from another site. Open Chartfit and try it there."
)
NOT_LOCAL = Denial(
    403,
    "not local",
    "This Chartfit serves only the machine that it runs on. To share it, the administrator "
    "sets a password, --user-header or --open.",
)
NO_PROXY_USER = Denial(
    403,
    "no user from a trusted proxy",
    "Open Chartfit through your organisation's sign-in address. If you did, ask the "
    "administrator to check --user-header and --trusted-proxy.",
)
SIGN_IN = Denial(401, "not signed in", "You are not signed in. Reload the page to sign in.")


class Gate:
    def __init__(self, settings: Settings, secret: bytes) -> None:
        self.settings = settings
        self.attempts = LoginRateLimiter()
        self._proxies = settings.proxy_networks()
        self._hosts = {_host_name(host) for host in ("localhost", *settings.allowed_hosts)}
        if not is_loopback(settings.host):
            self._hosts |= {_host_name(settings.host), socket.gethostname().lower()}
        # The password is part of the key, so changing it signs everyone out.
        key = hmac.digest(secret, b"session:" + _encoded(settings.password or ""), "sha256")
        self.sessions = Sessions(settings.data_dir / "signed-out", key)
        # Cookies ignore ports, so two servers on one machine need different names.
        self.session_cookie = "chartfit_session_" + hmac.digest(secret, b"name", "sha256").hex()[:8]

    def denial(self, request: Request) -> Denial | None:
        if not self._knows(request.headers.get("Host", "")):
            return UNKNOWN_HOST
        if request.method not in _READ_ONLY and not _is_same_origin(request):
            return OTHER_SITE
        if self.settings.local and not all(map(is_loopback, _hops(request))):
            return NOT_LOCAL
        if self.settings.user_header and not self.proxy_user(request):
            return NO_PROXY_USER
        if self.settings.password and not self.sessions.is_live(self.session_of(request)):
            return SIGN_IN
        return None

    def proxy_user(self, request: Request) -> str | None:
        if self.settings.user_header and self._trusts(request.remote_addr or ""):
            return request.headers.get(self.settings.user_header, "").strip() or None
        return None

    def client(self, request: Request) -> str:
        """The nearest address that is not a trusted proxy; anything before it may be made up."""
        hops = _hops(request)
        return next((hop for hop in reversed(hops) if not self._trusts(hop)), hops[0])

    def is_password(self, given: str) -> bool:
        wanted = hashlib.sha256(_encoded(self.settings.password or "")).digest()
        return hmac.compare_digest(hashlib.sha256(_encoded(given)).digest(), wanted)

    def session_of(self, request: Request) -> str:
        return request.cookies.get(self.session_cookie, "")

    def _knows(self, host: str) -> bool:
        # The check is against DNS rebinding, which needs a name: a bare address is safe.
        name = _host_name(host)
        return bool(name) and (name in self._hosts or parse_address(name) is not None)

    def _trusts(self, hop: str) -> bool:
        address = parse_address(hop)
        return address is not None and any(address in network for network in self._proxies)


def _hops(request: Request) -> list[str]:
    """The addresses that the request says it passed, ending with the one that it came from."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    return [*(hop.strip() for hop in forwarded if hop.strip()), request.remote_addr or ""]


def _is_same_origin(request: Request) -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):
        return site in ("same-origin", "none")
    origin = request.headers.get("Origin")
    # Browsers name the origin of every request that writes; without one, this is a script.
    return origin is None or origin.lower().partition("://")[2] == request.headers["Host"].lower()


def _host_name(host: str) -> str:
    try:
        return (urlsplit(f"//{host}").hostname or "").rstrip(".") if "@" not in host else ""
    except ValueError:
        return ""


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")
