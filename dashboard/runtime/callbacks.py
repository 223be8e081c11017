"""Wires the router, the actions and the downloads into a Dash app."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State

from dashboard.components import shell
from dashboard.examples import EXAMPLES
from dashboard.runtime import actions, downloads
from dashboard.runtime.jobs import Jobs
from dashboard.runtime.router import Page, Router
from dashboard.server.context import services


def install(app: Dash, pages: Mapping[str, Page]) -> None:
    """Give `app` its layout, callbacks and routes. Nothing is shared between apps."""
    jobs = Jobs(services(app.server).settings.job_timeout)
    router = Router(pages, jobs)
    for example in EXAMPLES:
        services(app.server).store.provide(example.ref, example.name, example.load)
    app.index_string = shell.DOCUMENT
    app.layout = shell.layout

    @app.callback(Output("response", "data"), Input("request", "data"), prevent_initial_call=True)
    def respond(message: Any) -> dict[str, Any]:
        return router.respond(message)

    @app.callback(Output("outcome", "data"), Input("action", "data"), prevent_initial_call=True)
    def act(action: Any) -> dict[str, Any]:
        return actions.perform(jobs, action)

    _wire_scripts(app)
    downloads.install(app.server, jobs)


def _wire_scripts(app: Dash) -> None:
    control = {"write": ALL, "also": ALL}
    listeners: dict[str, list[Any]] = {
        "moved": [Input("url", "href")],
        "responded": [Input("response", "data")],
        "acted": [Input("outcome", "data")],
        "changed": [
            Input({"field": ALL, **control}, "value"),
            Input({"switch": ALL, **control}, "checked"),
        ],
        "pointed": [Input({"graph": ALL}, "clickData"), Input({"graph": ALL}, "selectedData")],
    }
    ends = [State({"range": ALL}, end) for end in ("min", "max")]
    listeners["ranged"] = [Input({"range": ALL}, "value"), *ends]
    for name, inputs in listeners.items():
        app.clientside_callback(ClientsideFunction("chartfit", name), *inputs)
