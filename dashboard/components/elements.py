"""Links, buttons, notices and other small parts that every page uses."""

import json
from typing import Any

from dash import html

from dashboard.server.context import url


def attrs(**attributes: Any) -> dict[str, Any]:
    """Keyword arguments for `data-*` and `aria-*` attributes."""
    return {
        name.replace("_", "-"): value for name, value in attributes.items() if value is not None
    }


def href(path: str, query: str = "") -> str:
    return url(path.lstrip("/") + (f"?{query}" if query else ""))


def link(children: Any, path: str, query: str = "", style: str = "", **attributes: Any) -> html.A:
    """A link that changes the page without loading it afresh."""
    return html.A(
        children, href=href(path, query), className=style, **attrs(data_go="", **attributes)
    )


def download(children: Any, path: str, query: str, style: str = "button") -> html.A:
    """A file that the server may need a while to make, or may refuse with a message."""
    return html.A(children, href=href(path, query), className=style, **attrs(data_download=""))


def button(
    children: Any, action: str, value: Any = None, style: str = "button", **attributes: Any
) -> html.Button:
    """A button for one of the actions in `assets/actions.js` or `dashboard.runtime.actions`."""
    data = attrs(data_action=action, data_value=json.dumps(value), **attributes)
    return html.Button(children, type="button", className=style, **data)


def folded(summary: Any, *children: Any, style: str = "", **properties: Any) -> html.Details:
    return html.Details(
        [html.Summary(summary), html.Div(list(children), className="fold-body")],
        className=f"fold {style}".strip(),
        **properties,
    )


def page_head(title: Any, lead: Any = None, above: Any = None) -> html.Header:
    parts = [above, html.H1(title), html.P(lead, className="lead") if lead else None]
    return html.Header([part for part in parts if part is not None], className="page-head")


def problem(title: str, message: str, *ways_out: Any) -> html.Section:
    return html.Section(
        [
            html.Div("!", className="problem-sign", **attrs(aria_hidden="true")),
            html.H1(title),
            html.P(message, role="alert"),
            html.Div(list(ways_out), className="buttons"),
        ],
        className="problem box",
    )


def scroller(child: Any, label: str, style: str = "", role: str = "group") -> html.Div:
    """Room for something wider than the screen, which the keyboard can scroll too."""
    return html.Div(
        child, className=f"scroller {style}", tabIndex=0, role=role, **attrs(aria_label=label)
    )


def table(header: list[Any], rows: list[list[Any]], style: str = "") -> html.Table:
    return html.Table(
        [
            html.Thead(html.Tr([html.Th(name, scope="col") for name in header])),
            html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows]),
        ],
        className=f"table {style}",
    )
