"""Runs the app on waitress, and stops it without cutting an answer short."""

import errno
import logging
import select
import socket
import time
from typing import Any

from dash import Dash
from waitress import create_server, wasyncore

from dashboard.server.access import gate_of
from dashboard.server.context import services
from dashboard.server.request_body import channel_class
from dashboard.server.settings import DEFAULT_PORT, MB, Settings, parse_address
from recommender import ChartfitError

GRACE_SECONDS = 20
_PORTS_TO_TRY = 20

log = logging.getLogger("chartfit")


class Server:
    """Listens from the moment it is made; answers during `run`, until `stop`."""

    def __init__(self, app: Dash) -> None:
        self.app = app
        settings, store = services(app.server).settings, services(app.server).store
        listener = _listen(settings)
        self.url = f"http://{_reachable(settings.host)}:{listener.getsockname()[1]}"
        self.url += settings.url_prefix
        self._stopping = False
        self._sockets: dict[int, Any] = {}
        self._waitress = create_server(
            app.server,
            map=self._sockets,
            sockets=[listener],
            threads=settings.threads,
            ident="Chartfit",
            connection_limit=_connection_limit(),
            recv_bytes=2**18,
            outbuf_overflow=64 * MB,  # past this an answer would need the disk, which may be full
            max_request_body_size=2**62,  # request_body.py applies the limits, with a clear message
            clear_untrusted_proxy_headers=False,  # the gate decides whom to trust
        )
        self._waitress.channel_class = channel_class(gate_of(app.server), store.disk)

    def first_page(self) -> str:
        """The recommendations for the one file named on the command line, else the start page."""
        named = services(self.app.server).store.named_on_command_line()
        return self.url + (f"/recommendations?data={named[0].ref}" if len(named) == 1 else "/")

    def run(self) -> None:
        while not self._stopping:
            self._poll(1.0)
        log.info("stopping: finishing the requests under way")
        wasyncore.dispatcher.close(self._waitress)  # only the listening socket
        deadline = time.monotonic() + GRACE_SECONDS
        self._poll(0)
        while self._close_idle_connections() and time.monotonic() < deadline:
            self._poll(0.05)
        self._waitress.task_dispatcher.shutdown(timeout=1)
        for channel in list(self._waitress.active_channels.values()):
            channel.handle_close()
        wasyncore.close_all(self._sockets)
        log.info("stopped")

    def stop(self) -> None:
        """Safe to call from a signal handler or another thread."""
        if not self._stopping:
            self._waitress.pull_trigger()
            self._stopping = True

    def _poll(self, seconds: float) -> None:
        wasyncore.loop(seconds, use_poll=True, map=self._sockets, count=1)

    def _close_idle_connections(self) -> int:
        """Returns how many are left: receiving a request, working on it, or sending its answer."""
        for channel in list(self._waitress.active_channels.values()):
            if channel.request is None and not channel.requests and not channel.total_outbufs_len:
                channel.handle_close()
        return len(self._waitress.active_channels)


def _connection_limit() -> int:
    """A browser opens six. A process often may hold 1,024 files; Windows has only `select`, which
    fails past 512 sockets."""
    return 900 if hasattr(select, "poll") else 500


def _listen(settings: Settings) -> socket.socket:
    """On the chosen port; if none was chosen, on the first free one from the default up."""
    host = settings.host.strip("[]")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    both = host == "::" and socket.has_dualstack_ipv6()
    first = DEFAULT_PORT if settings.port is None else settings.port
    for port in range(first, first + (_PORTS_TO_TRY if settings.port is None else 1)):
        try:
            return socket.create_server(
                (host, port), family=family, backlog=1024, dualstack_ipv6=both
            )
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise ChartfitError(
                    f"Chartfit cannot listen on {host}, port {port}: {error.strerror}. "
                    "Check --host and --port."
                ) from None
    raise ChartfitError(f"Port {first} is in use. Choose another with --port.")


def _reachable(host: str) -> str:
    """How a browser on this machine writes `host`."""
    address = parse_address(host)
    if address is None:
        return host or "127.0.0.1"
    if address.version == 4:
        return "127.0.0.1" if address.is_unspecified else str(address)
    return "[::1]" if address.is_unspecified else f"[{address}]"
