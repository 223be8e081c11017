"""Puts the dashboard together. Each app has its own store, gate and callbacks."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from dash import Dash
from flask import Flask

import recommender
from dashboard.pages import PAGES
from dashboard.runtime import callbacks
from dashboard.server import access, compression, error_handlers, headers, logs, routes
from dashboard.server.context import Services, services
from dashboard.server.gate import Gate
from dashboard.server.http_server import Server
from dashboard.server.prefix import under_prefix
from dashboard.server.request_body import LARGEST_MESSAGE
from dashboard.server.saved import SavedWork
from dashboard.server.settings import Settings
from dashboard.server.store import Store


def create_app(settings: Settings | None = None) -> Dash:
    """The dashboard. Its `server` is the WSGI application."""
    settings = settings or Settings()
    recommender.set_cache_limit(settings.cache - settings.dataset_cache)
    server = _guarded_server(settings)
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Chartfit",
        update_title=None,
        assets_folder=str(assets_folder()),
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{settings.url_prefix}/",
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
        shared_storage=None,
    )
    error_handlers.install(app)
    callbacks.install(app, PAGES)
    # Last, as the policy lists the scripts of the callbacks that run in the browser.
    headers.install(server, app.csp_hashes())
    _import_libraries()
    return app


def assets_folder() -> Path:
    """Inside the package in a wheel; beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / "assets" if (package / "assets").is_dir() else package.parent / "assets"


def _import_libraries() -> None:
    """Before any thread runs: Plotly takes a pandas that another thread is still importing for a
    finished one. It also spares the first user the wait."""
    for name in ("pandas", "plotly.graph_objects", "plotly.io.json"):
        import_module(name)
    recommender.all_techniques()


def _guarded_server(settings: Settings) -> Flask:
    """Made before Dash adds its own hooks, so that the gate runs ahead of them all."""
    server = Flask(__name__, static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_MESSAGE
    server.wsgi_app = under_prefix(server.wsgi_app, settings.url_prefix)  # type: ignore[method-assign,assignment]
    store = Store(settings)
    store.reader.warm()
    server.extensions["chartfit"] = Services(settings, store, SavedWork(store.disk))
    logs.install(server)
    access.install(server, Gate(settings, store.disk.secret))
    compression.install(server)
    routes.install(server)
    return server


@contextmanager
def serving(settings: Settings) -> Iterator[str]:
    """Serve from a thread for the length of the block. Yields the URL, with no closing slash."""
    server = Server(create_app(settings))
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield server.url
    finally:
        server.stop()
        thread.join()
        services(server.app.server).store.disk.close()
