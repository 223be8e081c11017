"""The search boxes of a chart's searchable settings, and links to what they find."""

from typing import Any

from dash import html

from dashboard.components import fields
from dashboard.components.controls import FIND
from dashboard.components.elements import link
from dashboard.components.regions import region
from dashboard.runtime import charts
from dashboard.runtime.charts import DrawnChart
from dashboard.runtime.request import PageRequest
from recommender import Change, Setting

MOST_MATCHES = 8
LONGEST_SEARCH = 200


def _searchable(drawn: DrawnChart) -> list[Setting]:
    return [setting for setting in drawn.controls if setting.searchable]


def boxes(request: PageRequest, drawn: DrawnChart) -> list[Any]:
    return [
        fields.text(
            fields.field_id(FIND + setting.name),
            setting.label,
            request.query.get(FIND + setting.name),
            placeholder="Type a name to search",
            className="search",
        )
        for setting in _searchable(drawn)
    ]


def matches(request: PageRequest, drawn: DrawnChart) -> html.Div:
    typed = [
        (s.name, request.query.get(FIND + s.name)[:LONGEST_SEARCH]) for s in _searchable(drawn)
    ]
    typed = [(name, text) for name, text in typed if text.strip()]

    def search() -> list[Change]:
        return [
            Change({name: value}, text=label)
            for name, text in typed
            for value, label in drawn.chart.options(name, text)[:MOST_MATCHES]
        ]

    def show(found: list[Change]) -> list[Any]:
        links = [
            link(match.text, *charts.destination(request.query, drawn, match), "button small")
            for match in found
        ]
        return links or [html.P("Nothing has that name.", className="muted", role="status")]

    if not typed:
        return region("matches")
    return charts.deferred_region(
        request, "matches", ("find", drawn.key, *typed), search, show, eager=True
    )
