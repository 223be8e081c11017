"""Says how fresh the data behind a board is."""

from datetime import datetime
from typing import Any

from dash import html

from dashboard.components import saving
from dashboard.components.databases import refresh_button
from dashboard.server.context import store, user
from dashboard.server.file_stacks import others_in
from recommender import counted


def moment(seconds: float) -> str:
    when = datetime.fromtimestamp(seconds).astimezone()
    return f"{when.day} {when:%b %Y at %H:%M %Z}"


def data_age(ref: str, controls: bool) -> html.Span:
    """With `controls`, also the way to newer data for those who have one."""
    entry = store().entry(ref)
    parts: list[Any] = [f"From the example “{entry.name}”"]
    if entry.origin == "published":
        parts = [f"{entry.name}, last changed on {moment(entry.created)}"]
    elif (table := store().shared_table(ref)) and (copy := table.copy):
        parts = [f"{entry.name}, read from {table.database.name} on {moment(copy.read_at)}"]
        if copy.truncated:
            rows = counted(copy.rows, "row")
            parts.append(html.Strong(f" Only its first {rows} are counted, the server's limit."))
        if controls:
            parts.append(refresh_button(table, "Refresh", saving.SMALL))
    elif entry.origin == "upload":
        parts = [f"{entry.name}, uploaded on {moment(entry.created)}"]
        # The files of a stack are replaced one by one, from the list of uploads.
        if controls and entry.owner == user() and not others_in(entry.options):
            parts.append(saving.replace_button(entry.ref, entry.name))
    return html.Span(parts, className="data-age")
