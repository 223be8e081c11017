"""What a page needs from the app that is answering the request. Nothing here is global."""

from dataclasses import dataclass

from flask import Flask, current_app, g

from dashboard.server.saved import SavedWork
from dashboard.server.settings import Settings
from dashboard.server.store import Store


@dataclass(frozen=True)
class Services:
    settings: Settings
    store: Store
    saved: SavedWork


def services(server: Flask | None = None) -> Services:
    """The services of `server`, or of the one that is answering."""
    return (server or current_app).extensions["chartfit"]


def settings() -> Settings:
    return services().settings


def store() -> Store:
    return services().store


def saved() -> SavedWork:
    return services().saved


def user() -> str:
    """An opaque id of whoever is asking. It is safe to store, and grants nothing by itself."""
    return g.user


def url(path: str = "") -> str:
    """The address at which a browser finds `path`, URL prefix included."""
    return f"{settings().url_prefix}/{path.lstrip('/')}"


def route(pathname: str | None) -> str:
    """A browser's path without the URL prefix or a closing slash: "/chart"."""
    path = f"/{(pathname or '').strip('/')}/"
    return "/" + path.removeprefix(f"{settings().url_prefix}/").strip("/")
