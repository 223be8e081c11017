"""A page of the data's rows, under each column's kind, its role and a plain description of it."""

from collections.abc import Sequence
from typing import Any

from dash import html

import recommender
from dashboard.components import fields, meaning, paging
from dashboard.components.elements import attrs, scroller
from dashboard.components.row_browser import Browsing
from dashboard.links import Query
from recommender import Dataset, RowPage

KIND = "kind."
PAGES = paging.Pages("from", 16)
LONGEST_CELL = 120
KIND_LABELS = {
    "number": "Number",
    "category": "Category",
    "time": "Date or time",
    "identifier": "Code or name",
    "text": "Free text",
}


def describe(data: Dataset, first: int) -> dict[str, Any]:
    """What the preview says, as plain data. On a large table it takes a while."""
    columns = data.columns[first : first + PAGES.size]
    summary = recommender.entropy_summary(data, exact=False)
    return {
        "notes": summary.notes,
        "columns": [c.to_dict() | {"words": summary.columns[c.name].words} for c in columns],
    }


def preview(
    data: Dataset, described: dict[str, Any], page: RowPage, path: str, query: Query
) -> list:
    columns, browsing = described["columns"], Browsing.parse(query, data)
    first = PAGES.first(query, len(data.columns))
    head = html.Tr([html.Td(), *(browsing.heading(c["name"], path, query) for c in columns)])
    about = [
        _row("Kind", [_kind(column, data) for column in columns]),
        _row("Meaning", [_role(column, data) for column in columns]),
        _row("In short", [_words(column) for column in columns]),
        _row("Values", [_counts(column, data.rows) for column in columns]),
    ]
    rows = [
        _row(f"{number:,}", [cell(value) for value in row.values()], "cells")
        for number, row in enumerate(page.rows, page.first + 1)
    ]
    table = html.Table([html.Thead(head), html.Tbody(about + rows)], className="table preview")
    return [
        scroller(table, "Preview of the data", "framed"),
        html.Div(
            [browsing.pager(page, path, query), PAGES.pager(len(data.columns), first, path, query)],
            className="spread",
        ),
        *(html.P(note, className="muted") for note in described["notes"]),
    ]


def _row(title: str, cells: Sequence[Any], style: str = "") -> html.Tr:
    return html.Tr([html.Th(title, scope="row"), *map(html.Td, cells)], className=style)


def _kind(column: dict[str, Any], data: Dataset) -> Any:
    if column["name"] in data.derivations:
        return f"{KIND_LABELS[column['kind']]}, from a formula"
    identity = fields.field_id(KIND + column["name"], "reading")
    label = attrs(aria_label=f"Kind of {column['name']}")
    return fields.select(identity, None, KIND_LABELS.items(), column["kind"], size="xs", **label)


def _role(column: dict[str, Any], data: Dataset) -> Any:
    name, role = column["name"], column["role"]
    return meaning.role_choice(data, meaning.PREVIEW_MEANS, name, role, None, size="xs")


def _words(column: dict[str, Any]) -> html.Span:
    words = column["words"]
    hint = f"Entropy: {column['entropy_bits']:.2f} bits"
    return html.Span(words[:1].upper() + words[1:], title=hint, className="words")


def _counts(column: dict[str, Any], rows: int) -> str:
    missing = column["missing"]
    gaps = "none missing" if not missing else f"{missing:,} of {rows:,} missing"
    return f"{column['distinct']:,} different, {gaps}"


def cell(value: Any) -> Any:
    if value is None:
        return html.Em("missing", className="muted")
    text = f"{value:.8g}" if isinstance(value, float) else str(value)
    return text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 1] + "…"
