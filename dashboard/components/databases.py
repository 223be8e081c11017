"""Shared database tables: the list to pick from, and when the one on show was read."""

from datetime import datetime
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from dashboard.components.elements import button, link
from dashboard.links import GALLERY
from dashboard.server.context import store
from dashboard.server.databases import SharedDatabase, SharedTable
from recommender import Extract, counted


def table_list(database: SharedDatabase, listing: bool) -> html.Section:
    parts: list[Component] = [html.H2(f"Tables in {database.name}")]
    if database.problem:
        parts.append(html.P(database.problem, className="notice error", role="status"))
    elif not database.tables:
        none = "This database offers no tables. Ask the administrator to share some."
        words = "Asking the database for its tables…" if listing else none
        parts.append(html.P(words, className="box muted", role="status"))
    if database.tables:
        parts.append(html.Ul([_row(table) for table in database.tables], className="files box"))
    return html.Section(parts)


def freshness(ref: str) -> html.Div | None:
    """When the table behind `ref` was read, and a way to read it again. None for a file."""
    table = store().shared_table(ref)
    if table is None or (copy := table.copy) is None:
        return None
    words: list[Component] = [
        html.Span(f"Read from the database {table.database.name} on {_when(copy)}.")
    ]
    if copy.truncated:
        words.append(
            html.Strong(
                f" Only its first {counted(copy.rows, 'row')} are shown, the server's limit: "
                "counts and totals leave out the rest."
            )
        )
    again = refresh_button(table, "Refresh", "button small")
    return html.Div([html.P(words), again], className="notice spread", id="freshness")


def refresh_button(table: SharedTable, words: str, style: str) -> html.Button:
    return button(words, "refresh_table", {"id": table.id, "seen": table.version}, style)


def _row(table: SharedTable) -> html.Li:
    parts: list[Component] = [link(table.name, GALLERY, urlencode({"data": table.id}))]
    if (copy := table.copy) is not None:
        rows = "first " * copy.truncated + counted(copy.rows, "row")
        parts.append(html.Span(f"{rows} · read on {_when(copy)}", className="muted"))
    return html.Li(parts)


def _when(copy: Extract) -> str:
    moment = datetime.fromtimestamp(copy.read_at).astimezone()
    return f"{moment.day} {moment:%b %Y at %H:%M:%S %Z}"
