"""The first page: bring a table, or pick one."""

from contextlib import suppress
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from dash import html

from dashboard.components.databases import table_list
from dashboard.components.elements import attrs, button, folded, href, link, page_head
from dashboard.components.regions import region
from dashboard.examples import EXAMPLES, Example
from dashboard.links import GALLERY
from dashboard.runtime.preload import preload
from dashboard.runtime.request import PageRequest
from dashboard.server.context import store, user
from dashboard.server.settings import spell_bytes
from recommender import ChartfitError

# More would push the examples out of sight.
RECENT_FILES = 5
FORMATS = (
    "CSV, Excel, ODS, JSON, Parquet, SQLite, DuckDB, SPSS, Stata, SAS, a tree, "
    "or a zip of pictures or sounds"
)


def layout(request: PageRequest) -> html.Div:
    with suppress(ChartfitError):  # a busy server is warm already
        preload(request.jobs)
    entries = [entry for entry in store().list(user()) if entry.origin != "example"]
    own = [entry for entry in entries if entry.origin == "upload"]
    shared = [entry for entry in entries if entry.origin != "upload"]
    head = page_head(
        "Which chart fits your data?",
        "Bring a table. Chartfit checks how readable each chart would be on your screen, "
        "sets up the best ones, and tells you why.",
    )
    return html.Div(
        [
            head,
            _drop_zone(),
            _files("Ready to open", shared),
            _databases(request),
            _files("Your files", own[:RECENT_FILES], _all_files(len(own))),
            html.Section(
                [
                    html.H2("Or try an example"),
                    html.Ul([_example(example) for example in EXAMPLES], className="examples"),
                ]
            ),
            html.P(
                ["No data yet? ", link("Plan a chart from its size alone", "/planner"), "."],
                className="muted centred",
            ),
        ],
        className="page start",
    )


def _databases(request: PageRequest) -> html.Div | None:
    """The tables known so far. A region, so that a late list leaves pasted cells alone."""
    sections = []
    for database in store().databases:
        if database.listing_is_due:
            key = "tables", database.name, database.listed_at
            with suppress(ChartfitError):
                request.defer(key, database.list_tables, eager=True)
        sections.append(table_list(database, database.listing_is_due))
    return region("databases", *sections, className="databases") if sections else None


def _drop_zone() -> html.Section:
    cells = html.Textarea(
        id="cells",
        rows=6,
        placeholder="Copy the cells, with their column names, and paste them here",
        **attrs(aria_label="Pasted cells"),
    )
    return html.Section(
        [
            html.Span(className="emblem emblem-upload"),
            html.H2("Drop a file here"),
            html.P(FORMATS, className="muted"),
            html.P("Drop several at once to stack those with the same columns.", className="muted"),
            button("Choose a file", "browse", style="button primary large"),
            folded("Paste cells from a spreadsheet", cells, button("Use these cells", "paste")),
        ],
        id="drop",
        className="drop",
        **attrs(data_upload=href("/api/upload"), data_next=href(GALLERY)),
    )


def _example(example: Example) -> html.Li:
    words = html.Span([html.Strong(example.name), html.Span(example.about, className="muted")])
    icon = html.Span(className=f"emblem emblem-{example.icon}")
    return html.Li(link([icon, words], GALLERY, f"data={example.ref}", "example"))


def _files(title: str, entries: list[Any], beside: Any = None) -> html.Section | None:
    if not entries:
        return None
    rows = [_file(entry) for entry in entries]
    head = html.Div([html.H2(title), beside], className="spread")
    return html.Section([head, html.Ul(rows, className="files box")])


def _all_files(count: int) -> html.A | None:
    return link(f"All {count:,} files", "/saved") if count > RECENT_FILES else None


def _file(entry: Any) -> html.Li:
    day = datetime.fromtimestamp(entry.created)
    parts = [
        link(entry.name, GALLERY, urlencode({"data": entry.ref})),
        html.Span(f"{spell_bytes(entry.size)} · {day.day} {day:%b %Y}", className="muted"),
    ]
    if entry.origin == "upload":
        question = f"Delete {entry.name}? Links to its charts will stop working."
        labels = {"data_confirm": question, "aria_label": f"Delete {entry.name}"}
        parts.append(button("Delete", "delete", entry.ref, "button quiet small", **labels))
    return html.Li(parts)
